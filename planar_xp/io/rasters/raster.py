"""What raster formats share: limits, the choice of a band, and missing cells."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError, PlanarXPError
from ...graph.checks import MAX_VERTICES
from ...graph.graph import Graph
from ...graph.rasters import Source, raster_lengths
from ...runtime.compiling import Bools, Numbers
from ...runtime.doubts import warn
from ...runtime.memory import require_memory
from ..options import Options, option
from .measuring import Statements, measure

# With four arcs a cell. More arcs are checked once the missing cells are known.
_BYTES_PER_CELL = 170


class Raster(NamedTuple):
    """The cells as stored, what the file says about them, and what to warn of."""

    cells: Numbers
    missing: Bools | bool = False
    statements: Statements = Statements()
    scale: float = 1.0
    offset: float = 0.0
    doubts: tuple[str, ...] = ()


@contextmanager
def decoding(path: Path, format: str) -> Iterator[None]:
    """Decoders raise errors of many types for a damaged file."""
    try:
        yield
    except (PlanarXPError, ImportError, MemoryError):
        raise
    except Exception as error:
        # rasterio keeps GDAL's own words in the cause, and those name the copy in memory.
        reason = re.sub(r"/vsimem/\w+/", "", str(error.__cause__ or error))
        raise InputError(f"{path}: is truncated, damaged or not {format} ({reason})") from error


def require_room(path: Path, shape: Sequence[int], bytes_per_cell: int) -> None:
    """Refuse a declared size before any cell is read."""
    cells, size = math.prod(shape), " x ".join(map(str, shape))
    if cells > MAX_VERTICES or not all(0 <= side <= MAX_VERTICES for side in shape):
        raise InputError(f"{path}: a raster of {size} exceeds the limit of {MAX_VERTICES} cells")
    require_memory(f"{path}: a raster of {size} cells", cells * (_BYTES_PER_CELL + bytes_per_cell))


def chosen_band(path: Path, bands: Numbers, layer: str | int | None) -> Numbers:
    """One of `bands`, by its number. Equal bands, as of grey saved in colour, need no choice."""
    if layer is None and all(np.array_equal(band, bands[0]) for band in bands[1:]):
        return bands[0]
    return bands[band_index(path, len(bands), layer)]


def band_index(path: Path, count: int, layer: str | int | None) -> int:
    if layer is None or isinstance(layer, str) or layer > count:
        raise InputError(
            f"{path}: has {count} band(s); set {option('layer')} to a number from 1 to {count}"
        )
    return layer - 1


def cells_equal_to(cells: Numbers, value: float) -> Bools:
    """The value counts as rounded to the cells' type, since -3.40282347e38 is meant so."""
    with np.errstate(over="ignore"):
        return cells == float(value)


def raster_graph(path: Path, raster: Raster, options: Options) -> Graph:
    cells, cost = raster.cells, options.cost or "surface"
    measured = measure(path, cells.shape, raster.statements, options)
    missing = raster.missing | measured.off_globe
    if options.nodata is not None:
        missing = missing | cells_equal_to(cells, options.nodata)
    source = Source(
        str(path),
        options.crs or raster.statements.crs,
        raster.statements.transform,
        raster.scale * measured.height_factor,
        raster.offset * measured.height_factor,
        measured.runs,
    )
    graph = object.__new__(Graph)
    try:
        # Huge cells overflow to inf, which closes an arc, or to what `Graph` refuses.
        with np.errstate(over="ignore", invalid="ignore"):
            graph._lengths, graph._origin = raster_lengths(
                np.ma.MaskedArray(cells, missing),
                cost,
                measured.cell_size,
                None,
                options.connectivity or 4,
                source,
            )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    graph._topology.labels = np.arange(graph.n)
    if doubts := [*raster.doubts, *measured.doubts]:
        warn(f"{path}: {'. Also, '.join(doubts)}")
    return graph
