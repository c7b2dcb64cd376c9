"""The public pictures."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..cuts.min_cut import MinCut
from ..embedding.edges import sum_by_dart
from ..errors import InputError
from ..graph import checks
from ..graph.graph import Graph, checked_graph
from ..runtime.compiling import Bools, Floats, Ints
from ..separators.division import Division
from ..separators.separator import CycleSeparator
from .canvas import Canvas
from .library import matplotlib, rgba

_INK, _ACCENT, _UNREACHED = "#1f2937", "#d7191c", "#d0d0d0"
_ONE_SIDE, _OTHER_SIDE = "#74add8", "#f5c271"
_PIECE_COLOURS = (
    *("#8fbfe0", "#f7c884", "#9fd49a", "#c5b0e0", "#f2b5c8"),
    *("#85d4cc", "#e3de85", "#cdb39b", "#aab7c4", "#d9a3d9"),
)
# None is greyish, which stands for what no source reaches.
_CATCHMENT_COLOURS = (
    *("#4e9ad4", "#f2a541", "#5fb965", "#a283d1"),
    *("#e8739b", "#35b5ad", "#d3c93c", "#c4704f"),
)
_BANDS = 24
_UNLOADED = "#e4e7eb"
# If the highest load is so many times the median, the scale is logarithmic, down to this share.
_UNEVEN, _LEAST_SHARE = 20, 1e-4


def graph(g: Graph, *, positions: ArrayLike | None = None, ax: Any = None) -> Any:
    """Draw the edges of a graph, and return the axes.

    Parameters
    ----------
    positions : array_like, shape (n, 2) or (n, 3), optional
        By default ``g.coords``, or else ``tutte_embedding(g)``, or a grid drawing if that is
        crowded.
    ax : matplotlib.axes.Axes, optional
        By default those of a new pyplot figure.

    Examples
    --------
    >>> g = px.generators.delaunay(50)
    >>> px.plot.graph(g, positions=px.tutte_embedding(g)).figure.savefig("tutte.svg")
    """
    canvas = Canvas(g, positions, ax)
    canvas.wireframe(_INK)
    return canvas.finished(f"{g.n:,} vertices, {len(canvas.edges):,} edges")


def distances(
    g: Graph,
    dist: ArrayLike,
    *,
    path: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    ax: Any = None,
) -> Any:
    """Draw a distance field in bands of colour, with a path on top, and return the axes.

    Parameters
    ----------
    dist : array_like
        One value per vertex. Vertices at ``inf`` are grey.
    path : array_like of int, optional
        Vertices from the source to the target. A single vertex marks the source.
    positions, ax : optional
        As in `graph`.

    Examples
    --------
    >>> g = px.generators.terrain(px.generators.hills(60))
    >>> tree = px.shortest_paths(g, 0)
    >>> px.plot.distances(g, tree.dist, path=tree.path(g.n - 1)).figure.savefig("field.png")
    """
    values = _per_vertex("dist", dist, g).astype(np.float64)
    route = checks.vertices("path", () if path is None else path, g.n)
    canvas, reached = Canvas(g, positions, ax), np.isfinite(values)
    levels = _levels(values[reached])
    bands = len(levels) - 1
    colours = matplotlib("cm").viridis(np.linspace(0.05, 0.97, bands))
    band = np.searchsorted(levels[1:-1], values, side="right")
    canvas.paint(np.r_[colours, rgba(_UNREACHED)], np.where(reached, band, bands))
    _add_scale(canvas.ax, levels, colours, "distance")
    if len(route) > 1:
        canvas.route(route, _ACCENT, f"path of {len(route) - 1:,} arcs")
    ends: dict[str, Any] = {"markeredgecolor": _INK, "markeredgewidth": 1.2}
    canvas.markers(route[:1], "white", 8, "source", **ends)
    canvas.markers(route[1:][-1:], _ACCENT, 7, "target", marker="D", **ends)
    if not reached[canvas.edges].all():
        canvas.key(_UNREACHED, "unreachable")
    if len(route) < 2:
        return canvas.finished(f"Distances to {np.count_nonzero(reached):,} vertices")
    length = float(values[route[-1]]) - float(values[route[0]])
    return canvas.finished(f"Distances, and a path of length {length:,.8g}")


def catchments(
    g: Graph, nearest: ArrayLike, *, positions: ArrayLike | None = None, ax: Any = None
) -> Any:
    """Draw in one colour the vertices that share their nearest source, and return the axes.

    Parameters
    ----------
    nearest : array_like of int
        The source of each vertex, as in `ShortestPaths.nearest`. Vertices with -1 are grey.
    positions, ax : optional
        As in `graph`.

    Examples
    --------
    >>> g = px.generators.delaunay(300)
    >>> px.plot.catchments(g, px.shortest_paths(g, [0, 100, 200]).nearest).get_title()
    'Catchments of 3 source(s)'
    """
    owner = _per_vertex("nearest", nearest, g)
    reached = owner != -1
    owner = checks.vertices("nearest", np.where(reached, owner, 0), g.n)
    canvas, sources = Canvas(g, positions, ax), np.unique(owner[reached])
    region = np.searchsorted(sources, owner)
    touching = region[canvas.edges[reached[canvas.edges].all(axis=1)]]
    shade = np.full(g.n, len(_CATCHMENT_COLOURS))
    shade[reached] = _region_colours(len(sources), touching)[region[reached]]
    canvas.paint(rgba([*_CATCHMENT_COLOURS, _UNREACHED]), shade)
    size = np.clip(60 / np.sqrt(len(sources) + 1), 2, 7)
    canvas.markers(sources, "white", size, "source", markeredgecolor=_INK, markeredgewidth=size / 6)
    if not reached[canvas.edges].all():
        canvas.key(_UNREACHED, "not reached")
    return canvas.finished(f"Catchments of {len(sources):,} source(s)")


def loads(g: Graph, loads: ArrayLike, *, positions: ArrayLike | None = None, ax: Any = None) -> Any:
    """Draw each edge the darker and wider the more it carries, and return the axes.

    Parameters
    ----------
    loads : array_like
        One value per arc, as from `DistanceOracle.loads`. An edge shows the sum of the absolute
        values of its arcs, both ways.
    positions, ax : optional
        As in `graph`.

    Examples
    --------
    >>> g = px.Graph.undirected([0, 1, 2], [1, 2, 0], [1, 1, 5])
    >>> px.plot.loads(g, px.DistanceOracle(g).loads([0], [1, 2], [[10, 5]])).get_title()
    'Loads of up to 15 on 2 edge(s)'
    """
    by_arc, arcs = checks.numeric("loads", loads), len(checked_graph(g).tail)
    if by_arc.shape != (arcs,):
        raise InputError(f"loads must have one entry per arc, ({arcs},), not {by_arc.shape}")
    if not np.isfinite(by_arc).all():
        raise InputError("loads must be finite")
    canvas = Canvas(g, positions, ax)
    load = sum_by_dart(g._topology, np.abs(by_arc.astype(np.float64))).reshape(-1, 2).sum(axis=1)
    used, most = load > 0, load.max(initial=0)
    canvas.paint(rgba(_UNLOADED), np.zeros(g.n, int))
    if used.any():
        uneven = bool(most > _UNEVEN * np.median(load[used]))
        least = max(load[used].min(), _LEAST_SHARE * most)
        levels = np.geomspace(least, most, _BANDS + 1) if uneven else _levels(np.array([0, most]))
        share = np.linspace(0, 1, len(levels) - 1)
        colours = matplotlib("cm").inferno(0.85 - 0.75 * share)
        widest = np.clip(0.3 * canvas.spacing, 2.6, 9)
        widths = widest * (0.12 + 0.88 * share ** (2 if uneven else 1))
        canvas.ribbons(used, np.searchsorted(levels[1:-1], load, side="right"), colours, widths)
        _add_scale(canvas.ax, levels, colours, "load", logarithmic=uneven)
    if not used.all():
        canvas.key(_UNLOADED, "no load")
    return canvas.finished(f"Loads of up to {most:,.8g} on {np.count_nonzero(used):,} edge(s)")


def separator(
    g: Graph, separator: CycleSeparator, *, positions: ArrayLike | None = None, ax: Any = None
) -> Any:
    """Draw the result of `cycle_separator` and its two sides, and return the axes.

    Steps of the cycle that jump across a face are dotted. The options are those of `graph`.

    Examples
    --------
    >>> g = px.generators.delaunay(300)
    >>> px.plot.separator(g, px.cycle_separator(g)).figure.savefig("separator.png")
    """
    _require("separator", separator, CycleSeparator)
    inside = _per_vertex("separator.inside", separator.inside, g)
    canvas, cycle = Canvas(g, positions, ax), separator.cycle
    within = int(inside.sum())
    _paint_sides(canvas, inside, f"inside: {within:,}", f"outside: {g.n - within - len(cycle):,}")
    steps = _steps_round(cycle)
    near = canvas.are_near(steps)
    canvas.lines(steps[near], _ACCENT, 2, "cycle")
    canvas.lines(steps[~near], _INK, 0.7, "across a face", linestyle=":")
    canvas.dots(np.unique(steps[~near]), _ACCENT, 5)
    canvas.dots(cycle, _ACCENT, np.clip(0.45 * canvas.spacing, 2, 8))
    return canvas.finished(f"A cycle separator of {len(cycle):,} vertices")


def division(
    g: Graph, division: Division, *, positions: ArrayLike | None = None, ax: Any = None
) -> Any:
    """Draw the pieces of an `r_division` and the outlines of their holes, and return the axes.

    A piece's widest hole is black, and any further ones are red. The options are those of `graph`.

    Examples
    --------
    >>> g = px.generators.delaunay(300)
    >>> px.plot.division(g, px.r_division(g, 60)).figure.savefig("division.png")
    """
    _require("division", division, Division)
    pieces, arcs = division.pieces, len(checked_graph(g).tail)
    if sum(len(p.arcs) for p in pieces) != arcs or any(p.vertices[-1] >= g.n for p in pieces):
        raise InputError("division is of another graph than g")
    canvas = Canvas(g, positions, ax)
    shade, arc_shade = np.zeros(g.n, int), np.zeros(arcs, int)
    for piece, colour in zip(pieces, _piece_colours(division, g.n), strict=True):
        shade[piece.vertices] = arc_shade[piece.arcs] = colour
    canvas.paint(rgba(_PIECE_COLOURS), shade, canvas.by_edge(arc_shade))
    widest, further = [], []
    for piece in pieces:
        holes = sorted(piece.holes, key=lambda hole: -_width(canvas.points[hole]))
        widest += holes[:1]
        further += holes[1:]
    width = np.clip(12 / np.sqrt(len(pieces) + 1), 0.3, 1.1)
    _outline(canvas, widest, _INK, width, "boundary: each piece's widest hole")
    _outline(canvas, further, _ACCENT, 1.8 * width, f"further holes: {len(further):,}")
    largest = max((len(piece.vertices) for piece in pieces), default=0)
    return canvas.finished(f"{len(pieces):,} pieces of at most {largest:,} vertices")


def cut(g: Graph, cut: MinCut, *, positions: ArrayLike | None = None, ax: Any = None) -> Any:
    """Draw the result of `min_cut` and its two sides, and return the axes.

    The options are those of `graph`.

    Examples
    --------
    >>> g = px.Graph.undirected([0, 1, 2, 3], [1, 2, 3, 0], [5, 1, 2, 7])
    >>> px.plot.cut(g, px.min_cut(g, 0, 2)).get_title()
    'A cut of 2 edge(s) and capacity 3'
    """
    _require("cut", cut, MinCut)
    side = _per_vertex("cut.source_side", cut.source_side, g)
    canvas, near = Canvas(g, positions, ax), int(side.sum())
    _paint_sides(canvas, side, f"source side: {near:,}", f"target side: {g.n - near:,}")
    crossing = canvas.edges[side[canvas.edges[:, 0]] != side[canvas.edges[:, 1]]]
    canvas.lines(crossing, _ACCENT, 2.2, "cut")
    ends = crossing.ravel()
    if len(ends) and _width(canvas.points[ends]) < 0.03 * _width(canvas.points):
        # A cut round one vertex of a large graph would be hard to find.
        canvas.markers(ends[:1], _ACCENT, 30, markerfacecolor="none")
    return canvas.finished(f"A cut of {len(crossing):,} edge(s) and capacity {cut.value:,.8g}")


def _require(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")


def _per_vertex(name: str, values: ArrayLike, g: Graph) -> Any:
    array = checks.numeric(name, values)
    if array.shape != (checked_graph(g).n,):
        raise InputError(f"{name} must have one entry per vertex, ({g.n},), not {array.shape}")
    return array


def _levels(values: Floats) -> Floats:
    """Round numbers that bound the bands."""
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    locator = matplotlib("ticker").MaxNLocator(_BANDS, steps=[1, 2, 2.5, 4, 5, 10])
    return locator.tick_values(low, high if high > low else low + 1)


def _add_scale(
    ax: Any, levels: Floats, colours: Floats, label: str, *, logarithmic: bool = False
) -> None:
    colors = matplotlib("colors")
    norm = (colors.LogNorm if logarithmic else colors.Normalize)(levels[0], levels[-1])
    scale = matplotlib("cm").ScalarMappable(norm, colors.ListedColormap(colours))
    bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.01, 0.1, 0.025, 0.8)), label=label)
    bar.outline.set_visible(False)
    bar.ax.tick_params(labelsize=9)


def _paint_sides(canvas: Canvas, chosen: Bools, label: str, other_label: str) -> None:
    canvas.paint(rgba([_OTHER_SIDE, _ONE_SIDE]), chosen.astype(int))
    canvas.key(_ONE_SIDE, label)
    canvas.key(_OTHER_SIDE, other_label)


def _width(points: Floats) -> float:
    return float(np.hypot(*np.ptp(points, axis=0)))


def _steps_round(cycle: Ints) -> Ints:
    return np.stack([cycle, np.roll(cycle, -1)], axis=1)


def _outline(canvas: Canvas, holes: list[Ints], colour: str, width: float, label: str) -> None:
    if holes:
        steps = np.concatenate([_steps_round(hole) for hole in holes])
        canvas.lines(steps[canvas.are_near(steps)], colour, width, label)
        size = np.clip(0.4 * canvas.spacing, width, 7)
        canvas.dots(np.unique(steps), colour, size)


def _piece_colours(division: Division, n: int) -> list[int]:
    """Greedily, so that pieces that touch differ as long as colours are left."""
    taken_at, chosen, count = np.zeros(n, np.int64), [], len(_PIECE_COLOURS)
    for k, piece in enumerate(division.pieces):
        taken = int(np.bitwise_or.reduce(taken_at[piece.boundary]))
        chosen.append(_free_colour(k, taken, count))
        taken_at[piece.boundary] |= 1 << chosen[-1]
    return chosen


def _region_colours(regions: int, touching: Ints) -> Ints:
    """The same for regions, of which `touching` lists pairs."""
    pairs = np.unique(np.sort(touching[touching[:, 0] != touching[:, 1]], axis=1), axis=0)
    earlier: list[list[int]] = [[] for _ in range(regions)]
    for low, high in pairs.tolist():
        earlier[high].append(low)
    chosen: list[int] = []
    for k, neighbours in enumerate(earlier):
        taken = sum({1 << chosen[other] for other in neighbours})
        chosen.append(_free_colour(k, taken, len(_CATCHMENT_COLOURS)))
    return np.array(chosen, int)


def _free_colour(first_choice: int, taken: int, count: int) -> int:
    """The next colour whose bit is not set in `taken`, if there is one."""
    turns = [(first_choice + shift) % count for shift in range(count)]
    return next((colour for colour in turns if not taken >> colour & 1), turns[0])
