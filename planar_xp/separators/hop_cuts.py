"""A balanced separator of a connected region, from the hops to four of its far-apart vertices.

Those four are the *landmarks*. A *key* gives each vertex a number: its hops to one landmark, or the
difference between its hops to two. Along an edge, the first kind changes by at most one, and the
second by at most two. So the vertices with one value, or with two consecutive values, separate the
*near* side, with smaller keys, from the *far* side. Such a set is a *level*, and a histogram of the
key finds the best. A minimum cut in the *band*, a wide range of values round that level, then looks
for a bottleneck nearby.
"""

import math
from typing import NamedTuple

import numpy as np

from ..graph.topology import Neighbours
from ..runtime.compiling import Floats, Ints, Numbers, inlined, inner, signed
from .band_cuts import BAND, FAR, KEY, NEAR, SEPARATOR, SIDE, cut_band, place

LANDMARKS = 4
# A key is the hops to one landmark, less those to another. The last four have no other.
_PLUS = (0, 2, 0, 1, 0, 1, 0, 1, 2, 3)
_MINUS = (1, 3, 2, 3, 3, 2, 0, 0, 0, 0)
KEYS, _DIFFERENCES = len(_PLUS), 6
# The share of a region that one side may have: beside a level, and beside a minimum cut.
_LARGEST_SIDE, _LARGEST_CUT_SIDE = 0.7, 0.87
# This bounds the time until Ctrl-C is heard.
_LARGEST_BAND = 1 << 19
_WIDEST_REACH = 0.3


class Regions(NamedTuple):
    """A region's vertices are order[low:high], and it owns that part of `spare` and `side`.

    All its other neighbours are in separators. `hops` has a row for each landmark; `side` is the
    best split so far, by place in `order`. `graph`, `order` and `spare` are unsigned, for speed.
    """

    graph: Neighbours
    order: Ints
    spare: Ints
    hops: Ints
    state: Ints
    side: Numbers
    leaf_size: Ints


class Effort(NamedTuple):
    """How hard to look for a good cut.

    The first band takes in the share `reach` of its region on each side of the level, and later
    ones are wider. While the best cut has over `enough` times √size vertices, up to `trials` keys
    are tried. Hops are not trusted in a large component that has more than `densest` × mean degree
    × diameter² vertices.
    """

    reach: float
    enough: float
    trials: int
    densest: float


class Histograms(NamedTuple):
    """below[zero[key] + x] vertices have a key below x, for x from least[key] to beyond[key] + 1.

    The key's best level begins at start[key], and has cost[key].
    """

    below: Ints
    zero: Ints
    least: Ints
    beyond: Ints
    start: Ints
    cost: Floats


def histograms(size: int) -> Histograms:
    """Room for a region of this size. Only a long thin region touches much of it."""
    below = np.empty((KEYS + _DIFFERENCES) * (size + 4), np.int32)
    zero, least, beyond, start = np.empty((4, KEYS), np.int64)
    return Histograms(below, zero, least, beyond, start, np.empty(KEYS))


@inlined
def _cost(near: int, cut: int, size: int, largest_side: float) -> float:
    """The size of the cut, times a penalty for uneven sides. It is inf if a side is too large."""
    far = size - near - cut
    if max(near, far) > largest_side * size or cut == 0:
        return np.inf
    return cut * (0.5 * size) ** 2 / ((near + 0.25) * (far + 0.25))


@inlined
def _thickness(key: int) -> int:
    return 1 + (key < _DIFFERENCES)


@inner
def _count_keys(hops: Ints, vertices: Ints, counts: Histograms) -> None:
    below, zero, least, beyond, _, _ = counts
    for landmark in range(LANDMARKS):
        row, low, high = hops[landmark], 2**31, 0
        for v in vertices:
            low, high = min(low, row[v]), max(high, row[v])
        least[_DIFFERENCES + landmark], beyond[_DIFFERENCES + landmark] = low, high + 1
    end = 0
    for key in range(KEYS):
        if key < _DIFFERENCES:
            plus, minus = _DIFFERENCES + _PLUS[key], _DIFFERENCES + _MINUS[key]
            least[key], beyond[key] = least[plus] - beyond[minus] + 1, beyond[plus] - least[minus]
        zero[key], end = end - least[key], end + beyond[key] - least[key] + 2
    for at in range(end):
        below[at] = 0
    for v in vertices:
        a, b, c, d = hops[0, v], hops[1, v], hops[2, v], hops[3, v]
        values = (a - b, c - d, a - c, b - d, a - d, b - c, a + 0, b + 0, c + 0, d + 0)
        for key in range(KEYS):
            below[np.uint64(zero[key] + values[key] + 1)] += 1


@inner
def _find_levels(counts: Histograms, size: int) -> None:
    """Turn the counts into running totals, and find each key's cheapest level.

    Every key has a level of finite cost: the one with its median.
    """
    below = counts.below
    for key in range(KEYS):
        zero, counts.cost[key] = counts.zero[key], np.inf
        for at in range(zero + counts.least[key], zero + counts.beyond[key] + 1):
            below[at + 1] += below[at]
        for at in range(zero + counts.least[key], zero + counts.beyond[key]):
            cost = _cost(below[at], below[at + _thickness(key)] - below[at], size, _LARGEST_SIDE)
            if cost < counts.cost[key]:
                counts.cost[key], counts.start[key] = cost, at - zero


@inlined
def _band(counts: Histograms, key: int, size: int, reach: float) -> tuple[int, int]:
    """The first value of the band round the key's best level, and the first beyond it."""
    below, zero = counts.below, counts.zero[key]
    first = zero + counts.start[key]
    end, width = first + _thickness(key), min(reach * size, _LARGEST_BAND / 4)
    fewest = max(below[first] - width, (1 - _LARGEST_CUT_SIDE) * size)
    most = min(below[end] + width, _LARGEST_CUT_SIDE * size)
    while below[first] >= fewest and below[first - 1] >= fewest:
        first -= 1
    while below[end] <= most and below[end + 1] <= most:
        end += 1
    return first - zero, end - zero


@inlined
def _key(hops: Ints, key: int, v: int) -> int:
    return hops[_PLUS[key], v] - (key < _DIFFERENCES) * hops[_MINUS[key], v]


@inner
def _improve(
    work: Regions, low: int, high: int, key: int, first: int, beyond: int, best: float
) -> float:
    """Keep the minimum cut in a band if it costs less than `best`. Returns the lesser cost."""
    state, vertices, band = work.state, work.order[low:high], work.spare[low:high]
    shore = end = signed(0)
    for v in vertices:
        value = _key(work.hops, key, v)
        place(state, v, NEAR if value < first else FAR if value >= beyond else BAND)
        state[v, KEY] = value - first
        if first <= value < beyond:
            band[end], end = v, end + 1
            if value < first + _thickness(key):
                band[end - 1], band[shore], shore = band[shore], v, shore + 1
    if end > _LARGEST_BAND or not cut_band(work.graph, state, band[:end], shore, best):
        return best
    near = cut = signed(0)
    for v in vertices:
        near, cut = near + (state[v, SIDE] == NEAR), cut + (state[v, SIDE] == SEPARATOR)
    cost, side = _cost(near, cut, high - low, _LARGEST_CUT_SIDE), work.side[low:high]
    for k in range(high - low if cost < best else 0):
        side[k] = state[vertices[k], SIDE]
    return min(cost, best)


@inner
def choose_sides(
    work: Regions, low: int, high: int, effort: Effort, counts: Histograms, improve: bool
) -> bool:
    """Fill `side` with the best split found. Without `improve`, the first key gets no minimum cut.

    Returns whether the result is a large level that no minimum cut improved, as is typical of
    lattices.
    """
    vertices, side, size = work.order[low:high], work.side[low:high], high - low
    _count_keys(work.hops, vertices, counts)
    _find_levels(counts, size)
    best = plain = np.inf
    for trial in range(effort.trials):
        key = signed(0)  # A bare 0 would have each callee compiled twice.
        for other in range(KEYS):
            key = other if counts.cost[other] < counts.cost[key] else key
        if trial == 0:
            best = plain = counts.cost[key]
            for k in range(size):
                past = _key(work.hops, key, vertices[k]) - counts.start[key]
                side[k] = NEAR if past < 0 else FAR if past >= _thickness(key) else SEPARATOR
        elif best <= effort.enough * math.sqrt(size):
            break
        if improve or trial:
            reach = min(effort.reach * (trial + 1), _WIDEST_REACH)
            first, beyond = _band(counts, key, size, reach)
            best = _improve(work, low, high, key, first, beyond, best)
        counts.cost[key] = np.inf
    return best == plain and best > 0.5 * math.sqrt(size)
