"""Nested dissection by straight cuts through a drawing, each improved by a minimum cut.

A *region*, a part that is still to be cut, is a range of `order`. Lines in four directions are
tried on it, by counting its vertices into bins along each axis. `vertex_cuts.py` turns the best
line into a separator, and the range is rearranged as one side, the other side, and the separator.
So once all regions are small *leaves*, which `leaves.py` orders, `order` is the order of
elimination.
"""

import math
from functools import partial

import numpy as np

from ..graph.topology import Neighbours
from ..runtime.compiling import Floats, Ints, Numbers, in_place, inlined, inner, signed
from ..runtime.indexing import filled, unsigned
from ..runtime.threads import run_all
from . import leaves
from .vertex_cuts import COLUMNS, REGION, SIDE, Cutting, enlist_cut_edges, separate

_AXES, _BINS = 4, 32
# Below this size, minimum degree is as good as straight cuts.
_LEAF = 48
_LARGEST_TASK = 1 << 15
# The band has this many times the vertices that the straight cut touches.
_BAND_WIDTH = 3


@in_place
def _project(graph: Neighbours, points: Floats, keys: Numbers) -> None:
    """Fill `keys`: a vertex's position on four axes, then the greatest of it and its neighbours."""
    for v in range(len(keys)):
        x, y = points[v, 0], points[v, 1]
        keys[v, 0], keys[v, 1], keys[v, 2], keys[v, 3] = x + y, x - y, x, y
    for v in range(len(keys)):
        for axis in range(_AXES):
            keys[v, _AXES + axis] = keys[v, axis]
        for w in graph.vertex[graph.first[v] : graph.first[v + 1]]:
            for axis in range(_AXES):
                keys[v, _AXES + axis] = max(keys[v, _AXES + axis], keys[w, axis])


@inlined
def _bin(key: float, scale: Floats, axis: int) -> np.uint32:
    return np.uint32(min((key - scale[0, axis]) * scale[1, axis], _BINS))


@inner
def _best_line(keys: Numbers, vertices: Ints, scale: Floats, counts: Ints) -> tuple[int, int]:
    """The axis and the last bin of the near side; bin -1 if all vertices are at one point."""
    for axis in range(_AXES):
        scale[0, axis], scale[1, axis] = np.inf, -np.inf
    for v in vertices:
        for axis in range(_AXES):
            scale[0, axis] = min(scale[0, axis], keys[v, axis])
            scale[1, axis] = max(scale[1, axis], keys[v, axis])
    bins = min(_BINS, int(math.sqrt(len(vertices))) + 4)
    for axis in range(_AXES):
        scale[1, axis] = (bins - 0.01) / max(scale[1, axis] - scale[0, axis], 1e-30)
        for k in range(bins):
            counts[axis, k, 0] = counts[axis, k, 1] = 0
    for v in vertices:
        for axis in range(_AXES):
            counts[axis, _bin(keys[v, axis], scale, axis), 0] += 1
            counts[axis, _bin(keys[v, _AXES + axis], scale, axis), 1] += 1
    best, best_axis, best_bin = np.inf, 0, -1
    for axis in range(_AXES):
        # `near` counts the vertices before the line, and `clear` those of them with no neighbour
        # beyond it. The difference estimates the separator, which is weighed against the smaller
        # side.
        near = clear = 0
        for k in range(bins - 1):
            near, clear = near + counts[axis, k, 0], clear + counts[axis, k, 1]
            smaller = min(0.5 * (near + clear), len(vertices) - 0.5 * (near + clear))
            if 0 < near < len(vertices) and (near - clear + 1) / smaller < best:
                best, best_axis, best_bin = (near - clear + 1) / smaller, axis, k
    return best_axis, best_bin


@inlined
def _gather_side(work: Cutting, low: int, high: int, side: int) -> int:
    """Move one side to the front of order[low:high], without a branch, and return its end."""
    order, end = work.order, np.uint64(low)
    for i in range(np.uint64(low), np.uint64(high)):
        v = order[i]
        order[i], order[end] = order[end], v
        end += np.uint64(work.state[v, SIDE] == side)
    return signed(end)


@inner
def _bisect(
    work: Cutting, keys: Numbers, low: int, high: int, scale: Floats, counts: Ints
) -> tuple[int, int]:
    """Cut order[low:high]. Returns where the second side starts, and where the separator does."""
    vertices, near, end = work.order[low:high], 0, low
    axis, last = _best_line(keys, vertices, scale, counts)
    for i, v in enumerate(vertices):
        far = _bin(keys[v, axis], scale, axis) > last if last >= 0 else 2 * i >= len(vertices)
        work.state[v, SIDE], near = far, near + (not far)
    for v in vertices:
        if not work.state[v, SIDE] and _bin(keys[v, _AXES + axis], scale, axis) > last:
            end = enlist_cut_edges(work, v, end)
    smaller = min(near, len(vertices) - near)
    band = min(_BAND_WIDTH * (end - low), 3 * smaller // 4)
    separate(work, low, end, band)
    first = _gather_side(work, low, high, 0)
    second = _gather_side(work, first, high, 1)
    for i in range(np.uint64(first), np.uint64(high)):
        work.state[work.order[i], REGION] = first if signed(i) < second else -1
    return first, second


@in_place
def _dissect(
    work: Cutting,
    keys: Numbers,
    scale: Floats,
    counts: Ints,
    stack: Ints,
    size: int,
    whole: bool,
    leaf: int,
    leaf_size: Ints,
) -> float:
    """With `whole`, cut the `size` regions on `stack` down to leaves. Else cut the top one once.

    Its two sides then replace it on the stack. Returns the sum of the cubes of the separators'
    sizes.
    """
    cubes = 0.0
    while size:
        size -= 1
        low, high = stack[size, 0], stack[size, 1]
        if high - low > leaf or not whole:
            first, second = _bisect(work, keys, low, high, scale, counts)
            stack[size, 0], stack[size, 1] = first, second
            stack[size + 1, 0], stack[size + 1, 1] = low, first
            size, cubes = size + 2, cubes + float(high - second) ** 3
        elif high > low:
            leaf_size[low] = high - low
        if not whole:
            break
    return cubes


def _axes(graph: Neighbours, points: Floats) -> Numbers:
    keys, points = np.empty((len(points), 2 * _AXES), np.float32), points / 2 - points[:1] / 2
    # A power of two keeps whole coordinates exact, and with them the diagonals of a grid.
    _project(graph, np.ldexp(points, -math.frexp(np.abs(points).max(initial=0))[1]), keys)
    return keys


def geometric_order(
    graph: Neighbours, points: Floats, parts: Ints, most_work: float
) -> Ints | None:
    """The vertices in the order of their elimination, or None if the cuts are poor.

    No edge joins two of the ranges of vertices that `parts` bound. The cubes of the
    separators' sizes may add up to `most_work` times n^1.5.
    """
    n, keys = len(points), _axes(graph, points)
    order = np.arange(n, dtype=np.int32)
    first, vertex, places, band = map(unsigned, (*graph, order, filled(n)))
    state = np.zeros((n, COLUMNS), np.int32)
    work = Cutting(Neighbours(first, vertex), places, state, band, filled(2 * n))
    state[:, REGION] = parts[:-1].repeat(np.diff(parts))
    allowed = most_work * (np.diff(parts) ** 1.5).sum()
    cubes: list[float] = []
    leaf, leaf_size = min(_LEAF, leaves.LARGEST_LEAF), filled(n, 0)

    def dissect(regions: Ints, whole: bool) -> Ints:
        scale, counts = np.empty((2, _AXES)), filled((_AXES, _BINS + 1, 2), 0)
        stack = np.empty((len(regions) + 1 + whole * np.diff(regions).max(), 2), np.int32)
        stack[: len(regions)] = regions
        cubes.append(
            _dissect(work, keys, scale, counts, stack, len(regions), whole, leaf, leaf_size)
        )
        return stack[:2]

    regions = np.stack([parts[:-1], parts[1:]], axis=1)
    # Large regions are cut once a round, so that threads can share what comes of them.
    while (large := np.diff(regions)[:, 0] > _LARGEST_TASK).any():
        halves = run_all([partial(dissect, one[None], False) for one in regions[large]])
        if sum(cubes) > allowed:
            return None
        regions = np.concatenate([regions[~large], *halves])
    task = np.cumsum(np.diff(regions)) // (_LARGEST_TASK // 2)
    tasks = np.split(regions, np.flatnonzero(np.diff(task)) + 1)
    run_all([partial(dissect, some, True) for some in tasks if len(some)])
    if sum(cubes) > allowed:
        return None
    leaves.order_leaves(graph, order, leaf_size)
    return order
