"""How long the steps between a raster's cells are, given where the file puts them on a map.

Most maps are true to scale, and one width and height serve all cells. In degrees and in Mercator
the scale depends on the latitude alone, so each row is measured once. On any other false map, each
cell is placed on the globe. A step and its reverse always get the very same length.
"""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...graph.raster_steps import MOVES, Arcs, Runs
from ...graph.rasters import CellSize
from ...runtime.compiling import Bools, Floats
from ..ground import Ground
from ..options import Options, option

_EARTH_RADIUS = 6_371_008.8
_CELLS_AT_ONCE = 1 << 18
_SAMPLES_A_SIDE = 19
_METRES_PER_UNIT = {
    r"m|met(er|re)s?|masl|gpm": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"km|kilomet(er|re)s?": 1000.0,
    r"(us ?(survey )?|survey )(ft|foot|feet)|(ft|foot|feet) ?(us|survey)": 1200 / 3937,
    r"(international |intl )?(ft|foot|feet)": 0.3048,
    r"in|inch(es)?": 0.0254,
    r"yd|yards?": 0.9144,
    r"fathoms?": 1.8288,
}
# The two kinds of feet differ by less, and files say "ft" for both.
_SAME_UNIT_WITHIN = 1e-5


class Statements(NamedTuple):
    """What a file says of its place, and the unit of its values. `transform` is as in `Grid`."""

    crs: str | None = None
    transform: tuple[float, ...] | None = None
    unit: str | None = None


class Measures(NamedTuple):
    """`cell_size` holds in the middle, and everywhere if there are no `runs`."""

    cell_size: CellSize
    runs: Runs | None = None
    off_globe: Bools | bool = False
    height_factor: float = 1.0
    doubts: tuple[str, ...] = ()


class _Lattice(NamedTuple):
    """`steps` has the move on the map to the next row, and that to the next column."""

    rows: int
    columns: int
    corner: Floats
    steps: Floats

    def centres(self, cells: Floats) -> Floats:
        """From rows of (row, column) to rows of (x, y)."""
        return self.corner + (cells + 0.5) @ self.steps

    def samples(self) -> Floats:
        sides = (np.linspace(0, n - 1, _SAMPLES_A_SIDE) for n in (self.rows, self.columns))
        return self.centres(np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2))


def measure(path: Path, shape: tuple[int, ...], stated: Statements, options: Options) -> Measures:
    # A wrong `crs` is refused even where `cell_size` leaves no use for it.
    ground = None if options.crs is None else Ground(options.crs, path, "images")
    if options.cell_size is not None:
        return Measures(options.cell_size)
    if stated.transform is None:
        doubt = f"nothing gives the size of its cells, so it is 1; set {option('cell_size')}"
        return Measures(1.0, doubts=(doubt,) if options.crs or stated.crs else ())
    if ground is None and stated.crs is not None:
        ground = Ground(stated.crs, path, "images")
    a, b, c, d, e, f = stated.transform
    if not all(map(math.isfinite, stated.transform)) or not 0 < abs(a * e - b * d) < math.inf:
        raise InputError(f"{path}: its cells have no area on the map; set {option('cell_size')}")
    lattice = _Lattice(shape[0], shape[1], np.array([c, f]), np.array([[b, e], [a, d]]))
    with np.errstate(over="ignore", invalid="ignore"):
        measures = _horizontal(lattice, ground)
    if options.cost == "mean":
        return measures
    factor, doubts = _height_factor(stated.unit, ground, options)
    return measures._replace(height_factor=factor, doubts=measures.doubts + doubts)


def _horizontal(lattice: _Lattice, ground: Ground | None) -> Measures:
    if ground is None or not ground.on_globe:
        doubt = (
            "its cells look like degrees, but it does not say so, and they count as lengths; "
            f"set {option('cell_size')}, or {option('crs')} to one such as EPSG:4326"
        )
        return _as_drawn(lattice)._replace(doubts=(doubt,) * _looks_like_degrees(lattice))
    if not ground.must_measure(samples := lattice.samples()):
        return _as_drawn(lattice)
    height, width = _middle_cell(lattice, ground)
    past_a_pole = ground.in_degrees and np.isnan(ground.in_space(samples)).any()
    if past_a_pole or not (height > 0 and width >= 0):
        doubt = (
            f"it does not fit on the globe in {ground.crs.name}, so its cells count as drawn; "
            f"set {option('crs')} or {option('cell_size')}"
        )
        return _as_drawn(lattice)._replace(doubts=(doubt,))
    cell_size = width or height, height  # A row on a pole has no width.
    if ground.is_even_along_x and lattice.steps[1, 1] == 0:
        return Measures(cell_size, _runs_by_row(lattice, ground))
    return Measures(cell_size, *_runs_by_cell(lattice, ground))


def _as_drawn(lattice: _Lattice) -> Measures:
    down, across = lattice.steps
    width, height = math.hypot(*across), math.hypot(*down)
    if abs(down @ across) <= 1e-12 * width * height:
        return Measures((width, height))
    sheared = np.hypot(*(np.array(MOVES) @ lattice.steps).T)
    return Measures((width, height), lambda arcs: sheared[arcs.step])


def _looks_like_degrees(lattice: _Lattice) -> bool:
    x, y = lattice.samples().T
    if not (x.min() >= -361 and x.max() <= 361 and np.abs(y).max() <= 90.001):
        return False
    height, width = np.hypot(*lattice.steps.T)
    # A grid that starts at 0 with fair-sized cells is more likely a model or a building site.
    largest = 0.1 if lattice.corner[0] == 0 else 1
    return bool(max(height, width) < largest or abs(width * lattice.columns - 360) <= width)


def _middle_cell(lattice: _Lattice, ground: Ground) -> list[float]:
    """Its height and width on the ground, from a tenth of it, so as not to pass a pole."""
    middle = lattice.centres(np.array([[lattice.rows - 1, lattice.columns - 1]]) / 2)
    reach = lattice.steps / 20
    return (10 * ground.distances(middle - reach, middle + reach)).tolist()


def _runs_by_row(lattice: _Lattice, ground: Ground) -> Runs:
    table = np.zeros((lattice.rows, len(MOVES)))
    for k, (down, across) in enumerate(MOVES):
        if (down, across) < (0, 0):
            continue  # Filled in with its reverse.
        back = MOVES.index((-down, -across))
        for start in range(0, lattice.rows - down, _CELLS_AT_ONCE):
            rows = np.arange(start, min(start + _CELLS_AT_ONCE, lattice.rows - down))
            cells = np.c_[rows, np.zeros(len(rows))]
            ends = lattice.centres(cells), lattice.centres(np.add(cells, (down, across)))
            table[rows, k] = table[rows + down, back] = ground.distances(*ends)
    return lambda arcs: table[arcs.tail // lattice.columns, arcs.step]


def _runs_by_cell(lattice: _Lattice, ground: Ground) -> tuple[Runs, Bools]:
    """Also the cells that are nowhere, like the corners of a map of the world."""
    n = lattice.rows * lattice.columns
    points = np.empty((3, n))
    for start in range(0, n, _CELLS_AT_ONCE):
        ids = np.arange(start, min(start + _CELLS_AT_ONCE, n))
        points[:, ids] = ground.in_space(lattice.centres(np.c_[divmod(ids, lattice.columns)])).T

    def runs(arcs: Arcs) -> Floats:
        # Bending the straight line to the Earth's curve is far cheaper than finding a geodesic.
        chord = np.sqrt(sum((axis[arcs.head] - axis[arcs.tail]) ** 2 for axis in points))
        angle = 2 * np.arcsin(np.minimum(chord / (2 * _EARTH_RADIUS), 1))
        return angle * (_EARTH_RADIUS / ground.metres_per_unit)

    return runs, np.isnan(points[0]).reshape(lattice.rows, lattice.columns)


def _height_factor(
    unit: str | None, ground: Ground | None, options: Options
) -> tuple[float, tuple[str, ...]]:
    """What turns heights into the map's unit, and doubts about it."""
    axes = [] if ground is None else ground.crs.axis_info
    vertical = [axis for axis in axes if axis.direction in ("up", "down")]
    metres = _metres_in(unit or "")
    if vertical and (metres is None or options.crs is not None):
        metres = vertical[0].unit_conversion_factor
    if metres is not None and ground is not None and axes and axes[0].unit_name != "unknown":
        factor = metres / ground.metres_per_unit
        return 1.0 if abs(factor - 1) < _SAME_UNIT_WITHIN else factor, ()
    if not unit or metres == 1 or callable(options.cost):
        return 1.0, ()
    doubt = (
        f"its values are in {unit[:40]!r}, and count as heights in the unit of the map; "
        f"if that is wrong, set {option('cell_size')} in their unit"
    )
    return 1.0, (doubt,)


def _metres_in(unit: str) -> float | None:
    words = " ".join(re.findall(r"[^\s_()-]+", unit[:80].lower()))
    for spellings, metres in _METRES_PER_UNIT.items():
        if re.fullmatch(rf"({spellings})\.?( (above .*|a\.?m?\.?s\.?l\.?|msl))?", words):
            return metres
    return None
