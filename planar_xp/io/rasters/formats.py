"""The formats that hold rasters."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ...graph.graph import Graph
from ...runtime.monitor import Monitor
from ..binary import open_seekable
from ..formats import Format
from ..options import Options
from .elevation_grids import asc_raster, hgt_raster
from .images import png_raster, tiff_raster
from .numpy_files import npy_raster, npz_raster
from .raster import Raster, raster_graph


def _raster_format(parse: Callable[[Path, BinaryIO, Options], Raster], suffixes: str) -> Format:
    def read_raster(path: Path, given: Options, monitor: Monitor) -> Graph:
        with open_seekable(path, monitor) as stream:
            raster = parse(path, stream, given)
        return raster_graph(path, raster, given)

    options = "cost", "cell_size", "nodata", "layer", "connectivity", "crs"
    return Format(read_raster, tuple(suffixes.split()), options)


FORMATS = {
    "tiff": _raster_format(tiff_raster, ".tif .tiff"),
    "png": _raster_format(png_raster, ".png"),
    "asc": _raster_format(asc_raster, ".asc"),
    "hgt": _raster_format(hgt_raster, ".hgt"),
    "npy": _raster_format(npy_raster, ".npy"),
    "npz": _raster_format(npz_raster, ".npz"),
}
