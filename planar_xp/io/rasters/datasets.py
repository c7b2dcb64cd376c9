"""From GDAL's datasets to a `Raster`: one band, its missing cells, and what is said of it."""

import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import InputError
from ...runtime.compiling import Bools, Numbers
from ...runtime.memory import require_memory
from ..options import Options, option
from .enclosure import Enclosure, enclosure
from .measuring import Statements
from .raster import Raster, band_index, cells_equal_to, require_room
from .sidecars import Sidecars, sidecars_of

_CELLS_AT_ONCE = 1 << 21
_HEADER_BYTES = 1 << 22
_NO_TRANSFORM = (1, 0, 0, 0, 1, 0)
# A no-data value beyond this is a float's limit, written with however few digits.
_HUGE = 1e38


class Opened(NamedTuple):
    folder: Enclosure
    dataset: Any
    sidecars: Sidecars


class Band(NamedTuple):
    dataset: Any
    number: int


def contents(path: Path, stream: BinaryIO, driver: str) -> bytes:
    """The whole file. A long one is first refused by its header, if that is at the start."""
    size = stream.seek(0, os.SEEK_END)
    if size > _HEADER_BYTES:
        stream.seek(0)
        shape = 0, 0
        with enclosure(path) as folder, suppress(OSError, InputError):
            shape = folder.open(folder.add("start", stream.read(_HEADER_BYTES)), driver).shape
        require_room(path, shape, 1)
    require_memory(f"{path}: reading", 2 * size)
    stream.seek(0)
    return stream.read()


@contextmanager
def opened(path: Path, data: bytes, driver: str, name: str) -> Iterator[Opened]:
    """`name` is what GDAL takes the file to be called."""
    if not data:
        raise InputError(f"{path}: is empty")
    sidecars = sidecars_of(path, driver)
    with enclosure(path) as folder:
        folder.add_sidecars(name, sidecars)
        dataset = folder.open(folder.add(name, data), driver)
        _require_room_for(path, dataset)
        yield Opened(folder, dataset, sidecars)


def _require_room_for(path: Path, dataset: Any) -> None:
    if "complex" in dataset.dtypes[0]:
        raise InputError(f"{path}: a raster holds real numbers, not {dataset.dtypes[0]}")
    cell_bytes = dataset.count * np.dtype(dataset.dtypes[0]).itemsize
    require_room(path, dataset.shape, cell_bytes)
    require_memory(f"{path}: one tile", math.prod(dataset.block_shapes[0]) * cell_bytes)


def bands_of(path: Path, pages: list[Any]) -> list[Band]:
    """All but alpha. The order is that of the file's axes, with interleaved colours first."""
    for page in pages:
        _require_room_for(path, page)
    first = pages[0]
    numbers = range(1, first.count + 1 - _has_alpha(first))
    if first.tags(ns="IMAGE_STRUCTURE").get("INTERLEAVE") == "PIXEL":
        return [Band(page, number) for number in numbers for page in pages]
    return [Band(page, number) for page in pages for number in numbers]


def _has_alpha(dataset: Any) -> bool:
    return dataset.count in (2, 4) and dataset.colorinterp[-1].name == "alpha"


def raster_of(file: Opened, options: Options, bands: list[Band] | None = None) -> Raster:
    """The band that `layer` names. Equal bands, as of grey saved in colour, need no choice."""
    path, layer = file.folder.path, options.layer
    bands = bands or bands_of(path, [file.dataset])
    band = bands[0 if layer is None else band_index(path, len(bands), layer)]
    cells = _read(band, band.dataset.read)
    missing = _missing(band, cells) | _masked_by_sidecar(file, band)
    for other in bands[1:] if layer is None else ():
        values = _read(other, other.dataset.read)
        same = (values == cells) | (np.isnan(values) & np.isnan(cells))
        if not (same.all() or (same | (missing & _missing(other, values))).all()):
            band_index(path, len(bands), None)
    scale, offset = (x[band.number - 1] for x in (band.dataset.scales, band.dataset.offsets))
    if not (scale and math.isfinite(scale) and math.isfinite(offset)):
        file.folder.doubts.append(f"its scale of {scale:g} and offset of {offset:g} are ignored")
        scale, offset = 1.0, 0.0
    statements = _statements(file, band, options)
    return Raster(cells, missing, statements, scale, offset, tuple(file.folder.doubts))


def _read(band: Band, read: Callable[..., Numbers]) -> Numbers:
    """Some rows at a time, so that Ctrl-C is heard."""
    (rows, columns), tile = band.dataset.shape, band.dataset.block_shapes[0][0]
    step = (_CELLS_AT_ONCE // (columns * tile) + 1) * tile
    windows = (((top, min(top + step, rows)), (0, columns)) for top in range(0, rows, step))
    parts = [read(band.number, window=window) for window in windows]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _missing(band: Band, cells: Numbers) -> Bools:
    """GDAL heeds only one of a mask, a no-data value and alpha. Here each of them counts."""
    dataset, missing = band.dataset, np.zeros(cells.shape, bool)
    flags = {flag.name for flag in dataset.mask_flag_enums[band.number - 1]}
    nodata = dataset.nodatavals[band.number - 1]
    is_exact = flags == {"nodata"} and nodata is not None and cells.dtype.kind != "f"
    if not (is_exact or flags & {"all_valid", "alpha"}):
        missing |= _read(band, dataset.read_masks) == 0
    # With both flags, a cell is missing only if all its colours match.
    if nodata is not None and not flags >= {"nodata", "per_dataset"}:
        missing |= cells_equal_to(cells, nodata)
        if _HUGE < abs(nodata) < math.inf:
            missing |= np.abs(cells / np.float64(nodata) - 1) < 1e-2
    if _has_alpha(dataset):
        missing |= _read(Band(dataset, dataset.count), dataset.read) == 0
    return missing


def _masked_by_sidecar(file: Opened, band: Band) -> Bools | bool:
    folder = file.folder
    if not file.sidecars.mask or band.dataset is not file.dataset:
        return False
    with suppress(OSError, InputError):
        mask = folder.open(folder.add("mask.tif", file.sidecars.mask), "GTiff")
        if mask.shape == file.dataset.shape:
            _require_room_for(folder.path, mask)
            return _read(Band(mask, min(band.number, mask.count)), mask.read) == 0
    folder.doubts.append("the .msk file beside it is no TIFF of the same size, and is ignored")
    return False


def _statements(file: Opened, band: Band, options: Options) -> Statements:
    # A later page may leave its place to the first.
    placed = band.dataset if band.dataset.transform[:6] != _NO_TRANSFORM else file.dataset
    transform, crs = tuple(placed.transform[:6]), placed.crs or file.dataset.crs
    prj, doubts = file.sidecars.prj.decode("utf-8-sig", "replace").strip(), []
    if prj and not crs:
        crs = _crs_in_prj(file.folder, prj)
        if not crs and options.crs is None:
            doubts.append(f"the .prj file beside it cannot be understood; set {option('crs')}")
    if transform == _NO_TRANSFORM and (placed.gcps[0] or placed.rpcs or file.sidecars.world):
        doubts.append(
            f"its control points or world file give no size of a cell; set {option('cell_size')}"
        )
    if options.cell_size is None:
        file.folder.doubts += doubts
    unit = (band.dataset.units[band.number - 1] or "").strip()
    if not unit and (found := re.search(r"(?im)^zunits[ \t]+(feet|meters)", prj)):
        unit = found[1]
    return Statements(
        crs.to_wkt(version="WKT2_2019") if crs else None,
        None if transform == _NO_TRANSFORM else transform,
        None if unit.lower() in ("", "unknown", "unspecified", "none") else unit,
    )


def _crs_in_prj(folder: Enclosure, prj: str) -> Any:
    """GDAL knows ESRI's old and new .prj files, but looks for one only beside an ASCII grid."""
    with suppress(ValueError):
        return folder.rasterio.CRS.from_wkt(prj)
    folder.add("one cell.prj", prj.encode())
    grid = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"
    return folder.open(folder.add("one cell.asc", grid), "AAIGrid").crs
