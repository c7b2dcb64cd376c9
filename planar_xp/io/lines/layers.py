"""Reading a layer with GDAL, which never sees the user's own path.

GDAL picks a driver by a file's content and takes some paths for addresses, so a file could send it
to a server or to another file. Each reader therefore copies the data into an empty folder, under a
fixed name, and checks there that it is what its format says. GDAL opens only that copy.
"""

import pickle
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, abridged
from ...runtime.compiling import Numbers
from ...runtime.extras import import_extra
from ...runtime.memory import require_memory
from ...runtime.monitor import Monitor
from ...runtime.threads import checkpoint
from ..options import Column, option
from ..text import explaining_read_errors, shown
from . import gdal_process
from .line_records import warn

# GDAL does not hear Ctrl-C, so a larger copy is read by a process that can be stopped.
MOST_BYTES_IN_PROCESS = 1 << 24
_BATCH = 1 << 16
_LEAST_FREE_BYTES = 1 << 24
# Warnings about nothing that a graph uses.
_HARMLESS = ("Measured (M) geometry", "Several features with id", "Non-conformant content")


class Layer(NamedTuple):
    """Record r has the Shapely geometry `geometries[r]`, or None, and the values `column(c)[r]`."""

    source: object
    geometries: Numbers
    crs: str | None
    names: list[str]
    column: Callable[[int], Numbers]
    in_memory: bool = False


class PrivateCopy:
    """The file at `path` on its way through `folder`."""

    def __init__(self, path: Path, folder: Path, monitor: Monitor) -> None:
        self.path, self.folder, self.monitor = path, folder, monitor
        self._size = 0

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {problem}")

    def damaged(self, detail: object) -> InputError:
        return self.error(f"the file is truncated or damaged: {self._without_folder(detail)}")

    def write(self, name: str, content: Iterable[bytes]) -> Path:
        target = self.folder / name
        with explaining_read_errors(self.path), target.open("wb") as stream:
            for chunk in content:
                if shutil.disk_usage(self.folder).free < len(chunk) + _LEAST_FREE_BYTES:
                    raise self.error(f"no room for a copy in {self.folder.parent}; set TMPDIR")
                self._size += stream.write(chunk)
                checkpoint()
        return target

    def read(self, address: str, **settings: Any) -> Layer:
        """`settings` are those of pyogrio's `raw.read`."""
        if self._size <= MOST_BYTES_IN_PROCESS or getattr(sys, "frozen", False):
            result, messages = gdal_process.answer(address, settings)
        else:
            result, messages = self._answer_of_helper(address, settings)
        if isinstance(result, str):
            if "codec can't decode" in result:
                raise self.error(f"the text needs another {option('encoding')}: {result}")
            if result.startswith("Layer "):
                raise self.error(f"{option('layer')}: {result}")
            raise self.damaged(result)
        if messages := [text for text in messages if not text.startswith(_HARMLESS)]:
            warn(self.path, f"GDAL reports: {self._without_folder(abridged(messages, 3))}")
        crs, names, wkb, columns = result
        if wkb is None:
            raise self.error("the layer is a table without geometries")
        return Layer(self.path, _parsed(wkb), crs, names, columns.__getitem__)

    def choose_layer(self, names: list[str], with_lines: list[str], given: Column | None) -> str:
        if given is None and len(with_lines) == 1:
            return with_lines[0]
        if isinstance(given, str):
            for matches in ([given], [name for name in names if name.lower() == given.lower()]):
                if len(matches) == 1 and matches[0] in names:
                    return matches[0]
        elif given is not None and given <= len(names):
            return names[given - 1]
        listed = abridged(list(map(shown, names if given or not with_lines else with_lines)), 25)
        if given is not None:
            raise self.error(f"{option('layer')}: {given!r} is none of the layers {listed}")
        if with_lines:
            raise self.error(f"several layers hold lines; set {option('layer')} to one of {listed}")
        raise self.error("no layer holds lines" + f" (there are {listed})" * bool(names))

    def _answer_of_helper(self, address: str, settings: dict[str, Any]) -> tuple[Any, list[str]]:
        exchange = self.folder / "exchange"
        exchange.write_bytes(pickle.dumps((sys.path, address, settings)))
        command = [sys.executable, "-P", gdal_process.__file__, str(exchange)]
        quiet = subprocess.DEVNULL
        # In a session of its own, a terminal's Ctrl-C reaches only the caller, which stops it.
        with subprocess.Popen(command, stdin=quiet, stderr=quiet, start_new_session=True) as helper:
            try:
                while helper.poll() is None:
                    checkpoint()
                    with suppress(subprocess.TimeoutExpired):
                        helper.wait(0.1)
            finally:
                helper.kill()
        if helper.returncode:
            raise self.error(
                f"GDAL ended with status {helper.returncode}; "
                "the file is damaged, or too large for the memory"
            )
        require_memory(f"{self.path}: the lines", 4 * exchange.stat().st_size)
        with exchange.open("rb") as stream:
            return pickle.load(stream)

    def _without_folder(self, message: object) -> str:
        return str(message).replace(str(self.folder / "lines"), self.path.stem)[:400]


def _parsed(wkb: Numbers) -> Numbers:
    """What is no valid geometry, such as a line of one point, becomes None."""
    shapely = import_extra("shapely", "lines")
    geometries = np.empty(len(wkb), object)
    for start in range(0, len(wkb), _BATCH):
        batch = slice(start, start + _BATCH)
        with np.errstate(invalid="ignore"):
            geometries[batch] = shapely.from_wkb(wkb[batch], on_invalid="ignore")
        checkpoint()
    return geometries
