"""Nested dissection of a graph without a drawing.

A *region*, a part that is still to be cut, is a range of `order`. Cutting it rearranges the range
as one side, the other side, and the separator, so `order` ends as the order of elimination.

Each region picks two *landmarks*, vertices at opposite ends of it, by breadth-first search, and
keeps the two of the region that it was cut from. `hop_cuts` makes a separator from the hops to
those four. No side has more than a fixed share of its region, so O(log n) separators lie above any
vertex. Small regions, the *leaves*, are ordered by minimum degree.
"""

from functools import partial

import numpy as np

from ..graph.topology import Neighbours
from ..graph.traversal import breadth_first
from ..runtime.compiling import Ints, in_place, inlined, inner, signed
from ..runtime.indexing import filled, indices, inverse, unsigned
from ..runtime.threads import run_all
from . import leaves
from .band_cuts import COLUMNS, FAR, NEAR, SEPARATOR, place
from .hop_cuts import LANDMARKS, Effort, Histograms, Regions, choose_sides, histograms

LARGEST_TASK = 1 << 13
_UNSEEN = -1
# Where a minimum cut gains nothing, so many further levels of the dissection go without.
_LEVELS_UNIMPROVED = 3


@inner
def _search(work: Regions, hops: Ints, start: int, low: int) -> int:
    """List what `start` reaches in `spare`, from `low` on, and return the end of the list."""
    (first, vertex), queue = work.graph, work.spare
    queue[low], hops[start] = start, 0
    front, end = np.uint64(low), np.uint64(low + 1)
    while front < end:
        v, front = queue[front], front + np.uint64(1)
        further = hops[v] + 1
        for i in range(first[v], first[v + np.uint32(1)]):
            w = vertex[i]
            if hops[w] == _UNSEEN:
                hops[w], queue[end], end = further, w, end + np.uint64(1)
    return signed(end)


@inner
def _measure(work: Regions, landmark: int, start: int, low: int, high: int) -> int:
    """Count the hops from `start` within order[low:high], as `_search` does.

    Only the region is marked unseen, so the search stops at the separators round it.
    """
    hops = work.hops[landmark]
    for v in work.order[low:high]:
        hops[v] = _UNSEEN
    return _search(work, hops, start, low)


@inner
def _remotest(work: Regions, low: int, high: int, one: int, other: int) -> int:
    """The vertex furthest from two landmarks. Of several, one of least degree, such as a corner."""
    first, best, best_rating = work.graph.first, 0, -(2**62)
    for v in work.order[low:high]:
        hops = signed(work.hops[one, v]) + work.hops[other, v]
        rating = (hops << 31) - signed(first[v + np.uint32(1)] - first[v])
        if rating > best_rating:
            best, best_rating = signed(v), rating
    return best


@inlined
def _push(stack: Ints, size: int, low: int, high: int, depth: int, due: int) -> int:
    """Put the region order[low:high] on the stack, and return the new size.

    `depth` counts the pairs of landmarks chosen so far. While it is below `due`, the best level is
    not improved by a minimum cut.
    """
    stack[size, 0], stack[size, 1], stack[size, 2], stack[size, 3] = low, high, depth, due
    return size + 1


@inner
def _split_components(work: Regions, hops: Ints, end: int, stack: Ints, size: int) -> int:
    """Replace the region stack[size] by its components. The first is listed, up to `end`."""
    low, high = signed(stack[size, 0]), signed(stack[size, 1])
    depth, due = signed(stack[size, 2]), signed(stack[size, 3])
    size = _push(stack, size, low, end, depth, due)
    for v in work.order[low:high]:
        if hops[v] == _UNSEEN:
            start, end = end, _search(work, hops, signed(v), end)
            size = _push(stack, size, start, end, depth, due)
    for k in range(low, high):
        work.order[k] = work.spare[k]
    return size


@inner
def _sort_by_side(work: Regions, low: int, high: int) -> tuple[int, int]:
    """Returns where the far side starts, and where the separator does."""
    vertices, side, spare = work.order[low:high], work.side[low:high], work.spare[low:high]
    near = far = cut = np.uint64(0)
    for k in range(len(vertices)):
        v = vertices[k]
        vertices[near] = spare[far] = v
        near, far = near + np.uint64(side[k] == NEAR), far + np.uint64(side[k] == FAR)
        if side[k] == SEPARATOR:
            cut += np.uint64(1)
            spare[np.uint64(len(spare)) - cut] = v
            place(work.state, v, signed(SEPARATOR))
    for k in range(signed(far)):
        vertices[signed(near) + k] = spare[k]
    for k in range(signed(near + far), len(spare)):
        vertices[k] = spare[k]
    return low + signed(near), low + signed(near + far)


@inlined
def _has_shortcuts(work: Regions, effort: Effort, low: int, high: int) -> bool:
    """Whether a major component, just searched from its second landmark, is too few hops across.

    Long edges, as on the hull of a Delaunay graph, bend the levels far from any good cut.
    """
    n, diameter = len(work.order), float(work.hops[1, work.spare[high - 1]])
    most = effort.densest * len(work.graph.vertex) / n * diameter**2
    return high - low > max(n / 4, LARGEST_TASK / 4, most)


@in_place
def _dissect(
    work: Regions,
    effort: Effort,
    counts: Histograms,
    leaf: int,
    stack: Ints,
    size: int,
    whole: bool,
) -> tuple[int, float]:
    """Cut the `size` regions on `stack` down to leaves, or else take one step with the top one.

    Returns the number of regions left, and the sum of the cubes of the separators' sizes.
    """
    cubes, going = 0.0, True
    while size and going:
        size, going = size - 1, whole
        low, high = signed(stack[size, 0]), signed(stack[size, 1])
        depth, due = signed(stack[size, 2]), signed(stack[size, 3])
        if high - low <= leaf:
            if high > low:
                work.leaf_size[low] = high - low
            continue
        # The two pairs of rows of `hops` take turns, so the parent's landmarks stay in the other.
        own = 2 * (depth & 1)
        end = _measure(work, own, _remotest(work, low, high, 2 - own, 3 - own), low, high)
        if end < high:
            size = _split_components(work, work.hops[own], end, stack, size)
            continue
        _measure(work, own + 1, _remotest(work, low, high, own, own), low, high)
        # A whole component has no parent, so it goes round again for its second pair.
        if depth == 0:
            if _has_shortcuts(work, effort, low, high):
                return 0, np.inf
            size = _push(stack, size, low, high, depth + 1, due)
            continue
        if choose_sides(work, low, high, effort, counts, depth >= due) and depth >= due:
            due = depth + 1 + _LEVELS_UNIMPROVED
        first, second = _sort_by_side(work, low, high)
        size = _push(stack, size, first, second, depth + 1, due)
        size = _push(stack, size, low, first, depth + 1, due)
        cubes += float(high - second) ** 3
    return size, cubes


@in_place
def _renumber(graph: Neighbours, old: Ints, new: Ints, result: Neighbours) -> None:
    end = 0
    for v in range(len(old)):
        for i in range(graph.first[old[v]], graph.first[old[v] + 1]):
            result.vertex[end], end = new[graph.vertex[i]], end + 1
        result.first[v + 1] = end


def hop_order(graph: Neighbours, effort: Effort, allowed: float) -> Ints | None:
    """The vertices in the order of their elimination.

    None if hops mislead, or if the cubes of the separators' sizes add up to more than `allowed`.
    """
    # Numbered breadth first, neighbours are close in memory, and the last vertex is remote.
    n, old = len(graph.first) - 1, breadth_first(*graph).order
    given, graph = graph, Neighbours(filled(n + 1, 0), np.empty_like(graph.vertex))
    _renumber(given, old, inverse(old), graph)
    order, leaf_size = np.arange(n, dtype=np.int32), filled(n, 0)
    first, vertex, places, spare = map(unsigned, (*graph, order, filled(n)))
    hops, state, side = filled((LANDMARKS, n), 0), filled((n, COLUMNS), 0), np.zeros(n, np.uint8)
    hops[2] = order
    work = Regions(Neighbours(first, vertex), places, spare, hops, state, side, leaf_size)

    def dissect(regions: Ints, whole: bool) -> tuple[Ints, float]:
        room = int((regions[:, 1] - regions[:, 0]).max(initial=0))
        stack = np.empty((len(regions) + room + 2, 4), np.int32)
        stack[: len(regions)] = regions
        counts, leaf = histograms(room), leaves.LARGEST_LEAF
        size, cubes = _dissect(work, effort, counts, leaf, stack, len(regions), whole)
        return stack[:size].copy(), cubes

    regions = indices([[0, n, 0, 0]])
    # Large regions take one step a round, so that threads can share what comes of them.
    while (large := regions[:, 1] - regions[:, 0] > LARGEST_TASK).any():
        steps = run_all([partial(dissect, one[None], False) for one in regions[large]])
        allowed -= sum(cubes for _, cubes in steps)
        if allowed < 0:
            return None
        regions = np.concatenate([regions[~large], *(parts for parts, _ in steps)])
    task = np.cumsum(regions[:, 1] - regions[:, 0]) // LARGEST_TASK
    tasks = np.split(regions, np.flatnonzero(np.diff(task)) + 1)
    steps = run_all([partial(dissect, some, True) for some in tasks])
    if sum(cubes for _, cubes in steps) > allowed:
        return None
    leaves.order_leaves(graph, order, leaf_size)
    return old[order]
