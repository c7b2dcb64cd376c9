"""The graph of a raster.

Its arcs are right by construction, so they skip the input gate and the copies that it makes.
"""

from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.doubts import warn
from ..runtime.memory import require_memory
from . import checks
from .arrays import Origin, cupy_origin_of, host_scalar, to_numpy
from .georeference import Georeference, Grid
from .lengths import Lengths, tolerance_of
from .raster_costs import COSTS, RasterCost, function_lengths, named_lengths
from .raster_doubts import doubt_about
from .raster_steps import Runs, list_arcs, possible_steps, steps_of
from .topology import Adjacency, Topology

CellSize: TypeAlias = float | tuple[float, float]
CONNECTIVITIES = (4, 8, 16)

# A cell's value and position, and the state of one search.
_BYTES_PER_CELL = 80
_BYTES_PER_ARC = 21
# With a function's arguments, its result and a few temporary arrays.
_BYTES_PER_ARC_OF_A_FUNCTION = 90


class Source(NamedTuple):
    """What a file adds to an array. A cell's value is its stored one × `scale` + `offset`."""

    name: str = "array"
    crs: str | None = None
    transform: tuple[float, ...] | None = None
    scale: float = 1.0
    offset: float = 0.0
    runs: Runs | None = None


_PLAIN_ARRAY = Source()


def check_options(cost: object, cell_size: object, nodata: object, connectivity: object) -> None:
    if not callable(cost):
        checks.choice("cost", cost, COSTS)
    width_and_height(cell_size)
    if not isinstance(nodata, Real | None):
        raise InputError(f"nodata must be a number, not {nodata!r}")
    if not isinstance(connectivity, Integral) or int(connectivity) not in CONNECTIVITIES:
        raise InputError(f"connectivity must be 4, 8 or 16, not {connectivity!r}")


def width_and_height(cell_size: object) -> tuple[float, float]:
    given: Any = to_numpy(cell_size).tolist() if hasattr(cell_size, "ndim") else cell_size
    sides = list(map(host_scalar, given)) if isinstance(given, tuple | list) else [given, given]
    if len(sides) != 2 or not all(isinstance(s, Real) and 0 < float(s) < np.inf for s in sides):
        raise InputError(
            f"cell_size must be a positive number or a pair (width, height), not {cell_size!r}"
        )
    return float(sides[0]), float(sides[1])


def lattice_arcs(rows: int, columns: int) -> tuple[Ints, Ints, Floats]:
    """Tails, heads and (x, y) positions of a grid: arcs east, then south, then their reverses."""
    cells = checks.count("the number of cells", rows * columns)
    row, column = np.divmod(np.arange(cells), max(columns, 1))
    west, north = np.flatnonzero(column < columns - 1), np.flatnonzero(row < rows - 1)
    tail = np.concatenate([west, north, west + 1, north + columns])
    return tail, np.roll(tail, len(tail) // 2), np.stack([column, row], axis=1).astype(float)


def raster_lengths(
    array: Any,
    cost: str | RasterCost,
    cell_size: CellSize,
    nodata: float | None,
    connectivity: int,
    source: Source = _PLAIN_ARRAY,
) -> tuple[Lengths, Origin | None]:
    """The lengths on their topology, and the library of a cost function's answer or CuPy cells."""
    nodata, connectivity = host_scalar(nodata), host_scalar(connectivity)
    check_options(cost, cell_size, nodata, connectivity)
    (width, height), connectivity = width_and_height(cell_size), int(connectivity)
    masked = isinstance(array, np.ma.MaskedArray)
    cells = checks.numeric("array", array.data if masked else array)
    if cells.ndim != 2:
        raise InputError(f"array must be two-dimensional, not of shape {cells.shape}")
    n = checks.count("the number of cells", cells.size)
    place = Georeference(source.crs, Grid(cells.shape[0], cells.shape[1], source.transform))
    if n == 0:
        cells = cells.reshape(0, 0)
    what = f"a raster of {n} cells with {connectivity} neighbours"
    require_memory(what, n * _BYTES_PER_CELL)
    present = _present(cells, np.ma.getmask(array) if masked and n else False, nodata)
    exits, m = possible_steps(present, connectivity)
    checks.count("the number of arcs", m, most=checks.MAX_ARCS)
    per_arc = _BYTES_PER_ARC_OF_A_FUNCTION if callable(cost) else _BYTES_PER_ARC
    require_memory(what, n * _BYTES_PER_CELL + m * per_arc)

    coords = _positions(cells.shape[0], cells.shape[1], width, height)
    steps = steps_of(connectivity, cells.shape[1], width, height)
    arcs, first_out = list_arcs(exits, m, steps)
    value = np.require(cells, np.float64, ("C", "A", "W", "E")).ravel()
    if (source.scale, source.offset) != (1, 0):
        value = value * source.scale + source.offset
    if callable(cost):
        length, dtype, origin = function_lengths(cost, value, steps, arcs, source.runs)
    else:
        length = named_lengths(cost, value, steps, arcs, source.runs)
        dtype, origin = value.dtype, None
    if doubt := doubt_about(cells, present, cost == "mean", source.scale, source.offset):
        warn(f"{source.name}: {doubt}")
    topology = Topology(n, arcs.tail, arcs.head, coords, georeference=place)
    lengths = Lengths(topology, length, tolerance_of(dtype))
    if first_out is not None:
        # The arcs are in order of their tails already, so a search needs no sorted copy of them.
        topology.cache["forward"] = Adjacency(first_out, arcs.head, np.arange(m, dtype=np.int32))
        vars(lengths)["by_tail"] = length
        topology.cache["why not planar"] = (
            "a raster's diagonal steps cross; use connectivity=4 (--connectivity 4)"
        )
    return lengths, origin or cupy_origin_of(array)


def _present(cells: Any, mask: Any, nodata: float | None) -> Bools:
    missing = ~np.isfinite(cells) | mask
    if nodata is not None:
        with np.errstate(over="ignore"):
            missing |= cells == nodata
    return ~missing


def _positions(rows: int, columns: int, width: float, height: float) -> Floats:
    if max((columns - 1) * width, (rows - 1) * height) == np.inf:
        raise InputError("cell_size is so large that the positions of the cells overflow")
    coords = np.empty((rows, columns, 2))
    coords[..., 0], coords[..., 1] = np.arange(columns) * width, np.arange(rows)[:, None] * height
    return coords.reshape(-1, 2)
