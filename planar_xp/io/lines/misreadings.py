"""Signs that roads meet where their lines share no end, or share an end and do not meet."""

import numpy as np

from ...runtime.compiling import Floats, Ints
from ...runtime.extras import import_extra
from ...runtime.threads import checkpoint
from .shapes import Junctions, Shapes, as_complex, end_points

# Gaps are shares of the median line. The first is rounding, and the second a slip of the hand.
_TINY_GAP = 1e-5
_SMALL_GAP = 1e-2
# Real networks have a few dead ends that stop just short of a road.
_MANY = 0.02
_MOST_SAMPLES = 2000
_BATCH = 1 << 17
_SPLIT = (
    "so no path turns there; split the lines at their junctions, "
    "as OSMnx, shapely.node and QGIS's 'Split with lines' do"
)


def doubts(shapes: Shapes, junctions: Junctions) -> list[str]:
    """Each names an example, and says what to do."""
    shapely = import_extra("shapely", "lines")
    drawn = shapely.length(shapes.lines)
    usual = float(np.median(drawn[drawn > 0])) if drawn.any() else 0.0
    dead_ends = _dead_ends(junctions)
    found = []

    def report(vertices: Ints, problem: str, least: str = "") -> None:
        if len(vertices):
            example = tuple(junctions.coords[vertices[0]].tolist())
            found.append(f"{least}{len(vertices)} end(s), as at {example}, {problem}")

    near = _near_misses(junctions, dead_ends, usual)
    report(
        near,
        "nearly coincide with another but are not joined to it; snap them, "
        "as shapely.set_precision and QGIS's 'Snap geometries to layer' do",
    )
    inner = _on_inner_points(shapes, junctions)
    report(inner, f"lie on an inner point of another line, {_SPLIT}")
    if not found:
        touching = _on_segments(shapes, junctions, dead_ends, _TINY_GAP * usual)
        report(touching, f"touch another line between its points, {_SPLIT}", "at least ")
    report(
        _at_several_heights(shapes, junctions),
        "are joined although their heights (Z) differ; if they are on a bridge, merge its lines, "
        "and otherwise drop Z, as shapely.force_2d does",
    )
    return found


def _dead_ends(junctions: Junctions) -> Ints:
    """The vertices with one neighbour, however many lines lead to it."""
    n, (tail, head) = len(junctions.coords), junctions.ends.T
    vertex, neighbour = np.concatenate([tail, head]), np.concatenate([head, tail])
    some_neighbour = np.empty(n, neighbour.dtype)
    some_neighbour[vertex] = neighbour
    return np.flatnonzero(
        np.bincount(vertex[neighbour != some_neighbour[vertex]], minlength=n) == 0
    )


def _near_misses(junctions: Junctions, dead_ends: Ints, usual: float) -> Ints:
    coords, (tail, head) = junctions.coords, junctions.ends.T
    from scipy.spatial import KDTree

    n, tree = len(coords), KDTree(coords, balanced_tree=False)
    gap, other = np.empty(n), np.empty(n, np.int64)
    for start in range(0, n, _BATCH):
        batch = slice(start, start + _BATCH)
        found = tree.query(coords[batch], k=[2], distance_upper_bound=_SMALL_GAP * usual)
        gap[batch], other[batch] = found[0][:, 0], found[1][:, 0]
        checkpoint()
    # The ends of a short line are close, and joined.
    gap[tail[other[tail] == head]] = gap[head[other[head] == tail]] = np.inf
    missed = dead_ends[np.isfinite(gap[dead_ends])]
    rounded = np.flatnonzero(gap <= _TINY_GAP * usual)
    return np.union1d(missed, rounded) if len(missed) > _MANY * n else rounded


def _on_inner_points(shapes: Shapes, junctions: Junctions) -> Ints:
    places, points = as_complex(junctions.coords), as_complex(shapes.points)
    is_inner = np.ones(len(points), bool)
    is_inner[end_points(shapes.first)] = False
    inner, order = np.flatnonzero(is_inner), np.argsort(places)
    ascending, is_on = places[order], np.zeros(len(places), bool)
    for start in range(0, len(inner), _BATCH):
        point = inner[start : start + _BATCH]
        vertex = order[np.searchsorted(ascending[:-1], points[point])]
        same = places[vertex] == points[point]
        vertex, line = vertex[same], np.searchsorted(shapes.first, point[same], "right") - 1
        is_on[vertex[(junctions.ends[line] != vertex[:, None]).all(axis=1)]] = True
        checkpoint()
    return np.flatnonzero(is_on)


def _on_segments(shapes: Shapes, junctions: Junctions, dead_ends: Ints, gap: float) -> Ints:
    """Those in a sample of the dead ends that touch a line which does not end there."""
    shapely = import_extra("shapely", "lines")
    # The end of a tiny line touches the next line only because it is joined to it.
    tiny = junctions.ends[shapely.length(shapes.lines) <= 2 * gap]
    dead_ends = dead_ends[~np.isin(dead_ends, tiny)]
    sample = dead_ends[:: len(dead_ends) // _MOST_SAMPLES + 1]
    if not len(sample):
        return sample
    x, y = junctions.coords[sample].T
    tree = shapely.STRtree(shapely.box(x - gap, y - gap, x + gap, y + gap))
    is_on = np.zeros(len(junctions.coords), bool)
    for start in range(0, len(shapes.lines), _MOST_SAMPLES):
        line, which = tree.query(shapes.lines[start : start + _MOST_SAMPLES], "intersects")
        vertex = sample[which]
        is_on[vertex[(junctions.ends[start + line] != vertex[:, None]).all(axis=1)]] = True
        checkpoint()
    return np.flatnonzero(is_on)


def _at_several_heights(shapes: Shapes, junctions: Junctions) -> Ints:
    known = np.isfinite(shapes.end_heights)
    vertex, height = junctions.ends[known], shapes.end_heights[known]
    some_height: Floats = np.empty(len(junctions.coords))
    some_height[vertex] = height
    return np.unique(vertex[~np.isclose(height, some_height[vertex], atol=0.01)])
