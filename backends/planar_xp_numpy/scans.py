"""The loop of the kernels that reduce a descent: `accumulate`, `keep_nearest` and `list_within`.

These want sums or a few of the distances, and not a table. Each row is used up as soon as it is
swept, and is then needed only by the fronts below it. So the state is a stack with the rows of the
current front and its ancestors, and stays in cache.

A path from a source outside a subtree enters it through the boundary of its top front. So if no
length is negative, a front that has no seed, and whose boundary is beyond the limit in every lane,
is skipped with all below it.
"""

from typing import NamedTuple

import numpy as np

from planar_xp.backend.fronts import Route
from planar_xp.backend.nearest_lists import offer
from planar_xp.backend.protocol import COUNT, DISTANCE, INVERSE, LINEAR
from planar_xp.runtime.compiling import Bools, Floats, Ints, Numbers, in_place, inlined, signed
from planar_xp.runtime.indexing import filled, gathered, indices

from .rows import address, dot
from .simd import PlusTimes, Ring
from .sweeps import Visits, descend_front

# What to do with each pair, beside the decays of `accumulate`.
KEEP, LIST = LINEAR + 1, LINEAR + 2


class Stack(NamedTuple):
    """Where each front's pivots and boundary are in the stack, and the first front not below it."""

    rows: int
    row: Ints
    boundary: Ints
    after: Ints


@in_place
def _stack_up(level: Ints, first_row: Ints, row: Ints, after: Ints, path: Ints) -> None:
    height = 0
    for f in range(len(level)):
        for above in range(level[f], height):
            after[path[above]] = f
        path[level[f]], height, row[f] = f, level[f] + 1, 0
        if level[f]:
            parent = path[level[f] - 1]
            row[f] = row[parent] + first_row[parent + 1] - first_row[parent]


def stack_of(route: Route) -> Stack:
    pivots, (row, after, path) = np.diff(route.first_row), filled((3, len(route.fronts)))
    after.fill(len(after))
    _stack_up(route.level, route.first_row, row, after, path)
    moved = indices((row - route.first_row[:-1]).repeat(pivots) + np.arange(route.rows))
    return Stack(int((row + pivots).max(initial=0)), row, gathered(moved, route.boundary), after)


def targets_by_row(route: Route) -> Ints:
    target = filled(route.rows)
    target[route.targets] = np.arange(len(route.targets))
    return target


class Reduction(NamedTuple):
    """What becomes of the pairs. Arrays that a `job` does not use are empty.

    Of `sums` and `weights`, the one that goes by lane is transposed. `bound` is the limit of each
    lane, `terms` is scratch like it, and `is_near` tells by row of the stack if any lane is within.
    """

    job: int
    by_target: bool
    may_prune: bool
    target: Ints
    after: Ints
    bound: Floats
    terms: Floats
    is_near: Bools
    sums: Floats
    weights: Floats
    dist: Floats
    kept: Ints
    names: Ints
    listed_lane: Ints
    listed_target: Ints
    listed_dist: Floats


@inlined
def _add(reals: PlusTimes, x: Numbers, t: int, into: Reduction) -> None:
    terms, limit, lanes = into.terms, into.bound[0], np.uint64(len(into.terms))
    if into.job == COUNT:
        for j in range(lanes):
            terms[j] = 1.0 if x[j] <= limit else 0.0
    elif into.job == DISTANCE:
        for j in range(lanes):
            terms[j] = x[j] if x[j] <= limit else 0.0
    elif into.job == INVERSE:
        for j in range(lanes):
            terms[j] = 1 / np.float64(x[j] if (x[j] <= limit) & (x[j] != 0) else np.inf)
    else:
        for j in range(lanes):
            terms[j] = 1 - min(np.float64(x[j]), limit) / limit
    row = np.uint32(t)
    if into.by_target:
        for c in range(into.sums.shape[1]):
            into.sums[row, c] += dot(reals, address(terms), address(into.weights[c]), len(terms))
    else:
        for c in range(into.weights.shape[1]):
            weight, sums = into.weights[row, c], into.sums[c]
            for j in range(lanes):
                sums[j] += weight * terms[j]


@inlined
def _take(x: Numbers, t: int, into: Reduction, count: int) -> int:
    """Keep or list the pairs of one target. Returns the count of those listed so far."""
    last = into.dist.shape[1] - 1
    for lane in range(len(into.bound)):
        d = np.float64(x[np.uint64(lane)])
        if d > into.bound[np.uint64(lane)]:
            continue
        if into.job == LIST:
            if count < len(into.listed_dist):
                at = np.uint64(count)
                into.listed_lane[at], into.listed_target[at], into.listed_dist[at] = lane, t, d
            count += 1
        else:
            owner, candidate = (t, lane) if into.by_target else (lane, t)
            offer(into.dist, into.kept, owner, d, into.names[np.uint64(candidate)])
            if not into.by_target:
                into.bound[lane] = min(into.bound[lane], into.dist[lane, last])
    return count


def scan(
    ring: Ring,
    reals: PlusTimes,
    state: Numbers,
    side: Numbers,
    visits: Visits,
    seed_values: Numbers,
    seeds: Ints,
    into: Reduction,
    cursor: Ints,
    budget: int,
) -> None:
    """Go on for `budget` entries. `cursor` has the next front, and the count of pairs listed."""
    f, count, bound = cursor[0], cursor[1], into.bound
    while budget > 0 and f < len(seeds):
        here, budget = np.uint32(f), budget - 1
        is_needed = seeds[here] >= 0
        for i in range(visits.first_boundary[here], visits.first_boundary[here + np.uint32(1)]):
            is_needed |= into.is_near[np.uint32(visits.boundary[np.uint64(i)])]
        if not is_needed:
            f = signed(into.after[here])
            continue
        seed = address(seed_values) + seeds[here] * state.strides[0] if seeds[here] >= 0 else 0
        budget -= descend_front(ring, state, side, visits, f, seed)
        for k in range(visits.first_row[here + np.uint32(1)] - visits.first_row[here]):
            row, is_near = np.uint32(visits.row[here] + k), False
            x, t = state[row], signed(into.target[np.uint32(visits.first_row[here] + k)])
            for j in range(np.uint64(len(bound))):
                is_near |= x[j] <= bound[j]
            into.is_near[row] = is_near or not into.may_prune
            if is_near and t >= 0:
                if into.job < KEEP:
                    _add(reals, x, t, into)
                else:
                    count = _take(x, t, into, count)
        f += 1
    cursor[0], cursor[1] = f, count
