"""ESRI's ASCII grids and SRTM's tiles."""

import codecs
import math
import re
import zipfile
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...errors import InputError
from ..options import Options, option
from .datasets import contents, opened, raster_of
from .measuring import Statements
from .raster import Raster, decoding

_HEADER = re.compile(rb"(?:\s*+(?!nan\b|null\b)[a-z_]++[ \t]++\S++)*+", re.IGNORECASE)
_NUMBERS = re.compile(
    rb"(?:\s*+(?:[-+]?+(?:\d++[.,]?+\d*+|[.,]\d++)(?:e[-+]?+\d++)?+|nan|null|-?inf)(?!\S))*+\s*+",
    re.IGNORECASE,
)
_BYTES_AT_ONCE = 1 << 22
_TILE_NAME = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)


def asc_raster(path: Path, stream: BinaryIO, options: Options) -> Raster:
    with decoding(path, "an ESRI ASCII grid"):
        data = contents(path, stream, "AAIGrid").removeprefix(codecs.BOM_UTF8)
        with opened(path, data, "AAIGrid", "grid.asc") as file:
            _check_numbers(path, data, math.prod(file.dataset.shape))
            return raster_of(file, options)


def _check_numbers(path: Path, data: bytes, cells: int) -> None:
    """GDAL would read any word as 0, and ignore numbers that the header has no room for."""
    header = _HEADER.match(data)
    start, count = header.end() if header else 0, 0
    numbers = _NUMBERS.match(data, start)
    end = numbers.end() if numbers else start
    if rest := data[end : end + 40].rstrip(b"\x1a"):  # DOS ends a file with this.
        line, word = data.count(b"\n", 0, end) + 1, rest.split()[0].decode(errors="replace")
        raise InputError(f"{path}, line {line}: {word!r} is not a number")
    text = np.frombuffer(data, np.uint8)[start:end]
    for at in range(0, len(text), _BYTES_AT_ONCE):
        filled = text[at : at + _BYTES_AT_ONCE + 1] > ord(" ")
        count += int(np.count_nonzero(filled[1:] > filled[:-1]))
    if count != cells:
        raise InputError(f"{path}: holds {count} numbers, but its header promises {cells}")


def hgt_raster(path: Path, stream: BinaryIO, options: Options) -> Raster:
    """A tile holds nothing but heights. Its name says where it lies."""
    with decoding(path, "an SRTM tile"):
        tile = _TILE_NAME.search(path.name) or _TILE_NAME.search(_names_inside(path))
        if tile is None and options.cell_size is None:
            raise InputError(
                f"{path}: only a name such as N34W119.hgt tells where an SRTM tile lies; "
                f"rename it, or set {option('cell_size')}"
            )
        name = (tile[0].upper() if tile else "N00E000") + ".hgt"
        with opened(path, contents(path, stream, "SRTMHGT"), "SRTMHGT", name) as file:
            raster = raster_of(file, options)
    return raster if tile else raster._replace(statements=Statements())


def _names_inside(path: Path) -> str:
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return ""
    with zipfile.ZipFile(path) as archive:
        return " ".join(Path(name).name for name in archive.namelist())
