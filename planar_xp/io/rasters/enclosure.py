"""Runs GDAL on a raster without letting the raster send it anywhere else.

GDAL follows names: a path can be an address, a file can be a description of other files, and the
overviews or mask beside a file are opened by whichever driver knows them. So GDAL never sees the
user's path. It gets a copy in a folder in memory, under a name of ours, with one driver allowed.
Beside the copy lie only sidecars that cannot name a file.
"""

import logging
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ...errors import InputError
from ...runtime.extras import import_extra
from .sidecars import Sidecars, harmless_aux

_SETTINGS = {
    "AAIGRID_DATATYPE": "Float64",  # Otherwise digits beyond float32 are lost.
    "GDAL_DISABLE_READDIR_ON_OPEN": "FALSE",
    "GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE",
    "GDAL_PAM_ENABLED": "YES",
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO",  # Leave the checks for damage to libpng.
    "GTIFF_IGNORE_READ_ERRORS": "NO",
    "GTIFF_REPORT_COMPD_CS": "YES",
}
_NO_OVERVIEWS = "/vsimem/planar-xp/no overviews"


class Enclosure:
    """A folder in memory, and the datasets opened in it. `path` is for messages only."""

    def __init__(self, path: Path, rasterio: Any, stack: ExitStack) -> None:
        self.path, self.rasterio, self._stack = path, rasterio, stack
        self._folder = uuid.uuid4().hex
        self.doubts: list[str] = []

    def add(self, name: str, data: bytes) -> str:
        file = self.rasterio.MemoryFile(data, dirname=self._folder, filename=name)
        return self._stack.enter_context(file).name

    def add_sidecars(self, name: str, sidecars: Sidecars) -> None:
        for suffix, data in (".wld", sidecars.world), (".prj", sidecars.prj):
            if data:
                self.add(Path(name).stem + suffix, data)
        if (aux := harmless_aux(sidecars.aux)) is None:
            self.doubts.append("the .aux.xml file beside it cannot be understood, and is ignored")
            aux = ElementTree.Element("PAMDataset")
        # A TIFF can name a file of overviews, which GDAL opens when asked for a mask. This wins.
        overviews = ElementTree.SubElement(aux, "Metadata", domain="OVERVIEWS")
        ElementTree.SubElement(overviews, "MDI", key="OVERVIEW_FILE").text = _NO_OVERVIEWS
        self.add(name + ".aux.xml", ElementTree.tostring(aux, "unicode").encode())

    def open(self, added: str, driver: str) -> Any:
        dataset = self._stack.enter_context(self.rasterio.open(added, driver=driver))
        if dataset.get_tag_item("OVERVIEW_FILE", "OVERVIEWS") not in (None, _NO_OVERVIEWS):
            raise InputError(f"{self.path}: refers to another file, which is not followed")
        return dataset


class _Listener(logging.Handler):
    """Hears of tags that GDAL skips because the file ends too soon, and keeps it off stderr."""

    def __init__(self, doubts: list[str]) -> None:
        super().__init__()
        self._doubts = doubts

    def emit(self, record: logging.LogRecord) -> None:
        doubt = "some of its tags cannot be read, and are ignored; is it truncated?"
        if "IO error during reading" in record.getMessage() and doubt not in self._doubts:
            self._doubts.append(doubt)


@contextmanager
def enclosure(path: Path) -> Iterator[Enclosure]:
    rasterio = import_extra("rasterio", "images")
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(session=rasterio.session.DummySession(), **_SETTINGS))
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)
        warnings.filterwarnings("ignore", category=rasterio.errors.NodataShadowWarning)
        folder = Enclosure(path, rasterio, stack)
        logger, listener = logging.getLogger("rasterio"), _Listener(folder.doubts)
        logger.addHandler(listener)
        stack.callback(logger.removeHandler, listener)
        yield folder
