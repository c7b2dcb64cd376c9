"""Many pairs at once, by labels.

A vertex's *chain* lists the pivots of the fronts above it, from the root down, and then those of
its own front as far as itself. The last vertex of a path to be eliminated is on the chains of both
ends. So give each vertex two *labels*: its distances to and from each vertex c of its chain, by
paths whose other vertices are all eliminated before c. The distance of a pair is then the least sum
of the start's label and the end's, over the part that the two chains share: a (min,+) dot product.

Entry i of all labels together is one lane of a descent, which starts at the i-th vertex of every
chain. So labels are made a block of lanes at a time, used for every pair, and dropped: memory does
not grow with the height of the tree. Few pairs share a long part of their chains, so later blocks
serve fewer pairs and visit fewer fronts. The pairs that would need the last blocks are left to the
host, which climbs for each (`climbing.py`).
"""

import threading

import numpy as np

from ..backend.protocol import Meetings, Seeds
from ..elimination.factor import Factor
from ..elimination.plan import Plan
from ..elimination.routes import route_to
from ..elimination.sweeps import Sweeper, padded_lanes
from ..graph.arrays import Array
from ..graph.topology import bucket_sort
from ..methods import costs
from ..runtime.compiling import Ints, in_place, prefetch
from ..runtime.indexing import filled, gathered, indices, inverse
from ..runtime.memory import free_memory
from ..runtime.monitor import Monitor
from ..runtime.threads import thread_count
from .blocks import blocks_for, in_blocks
from .single_pairs import SinglePairs, climbing_seconds

# Predicted seconds: for an entry or a row of a sweep in one lane of 8 bytes, for a front on its
# route, for a pair in one block, and for a block whatever its size.
_PER_UPDATE, _PER_CELL, _PER_FRONT, _PER_MEETING, _PER_BLOCK = 7e-11, 1e-9, 3e-8, 4e-8, 3e-4
# A device has room for wide blocks, and each block costs it the same launches.
_WIDEST_ON_A_DEVICE = 1024
# So many fronts make one entry of the table of least depths.
_RUN = 8


def _least_depths(plan: Plan) -> Ints:
    """Row k holds the least depth in each 2^k consecutive runs of fronts."""
    rows = [np.minimum.reduceat(plan.depth, np.arange(0, len(plan.depth), _RUN))]
    while (half := 1 << len(rows) - 1) < len(rows[0]):
        rows.append(np.append(np.minimum(rows[-1][:-half], rows[-1][half:]), rows[-1][-half:]))
    return indices(np.stack(rows))


@in_place
def _count_shared(
    front_of: Ints, first_pivot: Ints, depth: Ints, least: Ints, s: Ints, t: Ints, shared: Ints
) -> None:
    """Set shared[i] to the count of vertices that the chains of places s[i] and t[i] share.

    A front's `depth` counts the pivots above it. Take the fronts after the lower place's, in
    preorder, up to and including the higher place's. If the chains part, all of those lie below the
    last shared front and one is its child, so their least depth is the answer. If not, the answer
    is the length of the shorter chain. `least` gives the least depth over whole runs of fronts, and
    the rest are read.
    """
    for i in range(len(s)):
        prefetch(front_of, s[min(i + 8, len(s) - 1)])
        prefetch(front_of, t[min(i + 8, len(s) - 1)])
        early = np.uint32(min(s[i], t[i]))
        own, high = np.uint32(front_of[early]), front_of[np.uint32(max(s[i], t[i]))] + 1
        count, low = depth[own] + early - first_pivot[own] + 1, own + 1
        first, end = -(-low // _RUN), high // _RUN
        if first < end:
            k = 0
            while 2 << k <= end - first:
                k += 1
            count = min(count, least[k, first], least[k, end - (1 << k)])
        for f in range(low, min(first * _RUN, high)):
            count = min(count, depth[np.uint32(f)])
        for f in range(max(end * _RUN, low), high):
            count = min(count, depth[np.uint32(f)])
        shared[i] = count


def _shared_chains(plan: Plan, sources: Ints, targets: Ints) -> Ints:
    shared, least = filled(len(sources)), plan.cache.cached("least", lambda: _least_depths(plan))
    ends = gathered(plan.place, sources), gathered(plan.place, targets)
    _count_shared(plan.front_of, plan.forest.first_pivot, plan.depth, least, *ends, shared)
    return shared


@in_place
def _last_blocks(parent: Ints, fronts: Ints, blocks: Ints, last: Ints) -> None:
    """Raise `last` to the most blocks that any pair with an end in or below each front needs."""
    for i in range(len(fronts)):
        last[np.uint32(fronts[i])] = max(last[np.uint32(fronts[i])], blocks[i])
    for f in range(len(parent) - 1, -1, -1):
        if parent[f] >= 0:
            last[np.uint32(parent[f])] = max(last[np.uint32(parent[f])], last[f])


def _fetching_seconds(factor: Factor) -> float:
    """What it costs before the host can climb at all."""
    pace = factor.backend.pace
    if factor.backend.threaded or factor.has_host_copy:
        return 0.0
    if pace is None or 2 * factor.nbytes > free_memory():
        return np.inf
    return factor.nbytes / pace.bytes_per_second


def _block_seconds(factor: Factor) -> float:
    return _PER_BLOCK + costs.launching_seconds(factor.backend, factor.plan.n)


def _blocks_that_pay(factor: Factor, sources: Ints, targets: Ints, blocks: Ints, width: int) -> int:
    """How many blocks to sweep, so that those and the climbs of the other pairs cost least."""
    plan, most = factor.plan, int(blocks.max())
    lanes = width * np.dtype(factor.dtype).itemsize / 8
    per_front = np.diff(plan.forest.first_entry) * _PER_UPDATE + plan.pivots * _PER_CELL
    per_front, last = per_front * lanes + _PER_FRONT, filled(len(per_front), 0)
    for ends in sources, targets:
        _last_blocks(plan.forest.parent, plan.fronts_of(ends), blocks, last)

    def beyond(counts: Ints, weights: Array = None) -> Array:
        """By k: the total over those whose count is more than k."""
        return np.append(np.cumsum(np.bincount(counts, weights, most + 1)[:0:-1])[::-1], 0)

    pairs = beyond(blocks)
    sweeping = beyond(last, per_front) * factor.side_count + pairs * _PER_MEETING
    # All is in seconds of one of the host's threads, which share the climbs.
    threads = thread_count()
    sweeping *= threads / costs.kernel_cores(factor.backend)
    sweeping += _block_seconds(factor) * (1 if factor.backend.threaded else threads)
    climbing = pairs * climbing_seconds(factor)
    climbing[pairs > 0] += threads * _fetching_seconds(factor)
    return int(np.argmin(np.cumsum(sweeping) - sweeping + climbing))


def _by_labels(
    factor: Factor,
    sources: Ints,
    targets: Ints,
    shared: Ints,
    width: int,
    threads: int,
    monitor: Monitor,
) -> Array:
    """For pairs in descending order of `shared`, none of which is 0."""
    plan, backend, xp = factor.plan, factor.backend, factor.backend.xp
    lanes, lock = padded_lanes(factor, width), threading.Lock()
    best = backend.upload(np.full(len(shared), np.inf, factor.dtype))
    starts = np.arange(0, shared[0], width)
    counts = np.searchsorted(-shared, -starts).tolist()
    # A route is costly to make, so blocks share one until the pairs that are left have fallen to a
    # half, or to an eighth on a device, which would otherwise wait for the host.
    shrinking = 2 if backend.pace is None else 8
    served, routes = [counts[0]], dict[int, tuple[Array, ...]]()
    for count in counts[1:]:
        served.append(served[-1] if shrinking * count > served[-1] else count)

    def prepare(count: int) -> tuple[Array, ...]:
        route = route_to(plan, np.concatenate([sources[:count], targets[:count]]))
        depth = gathered(plan.depth, route.fronts)
        height = int((depth + np.diff(route.first_row)).max())
        return route, depth, height, backend.upload(route.targets)

    def handle(sweeper: Sweeper, i: int) -> None:
        count, listed, first = counts[i], served[i], i * width
        with lock:
            if listed not in routes:
                routes.clear()
                routes[listed] = prepare(listed)
            route, depth, height, rows = routes[listed]
        # The seeds have a row for each position in a chain, so a front's begin at its depth. Lane j
        # starts at position first + j.
        start = np.full((height, lanes), np.inf, factor.dtype)
        np.fill_diagonal(start[first:], 0)
        seeds = Seeds(backend.upload(start), depth)
        ups = downs = sweeper.descend(route, seeds)
        if not factor.is_symmetric:
            ups = sweeper.state("up", route.rows, lanes)
            sweeper.kernels.descend(ups, sweeper.up_side, route, seeds)
        used = backend.upload(np.minimum(shared[:count] - first, width))
        found = backend.upload(np.full(count, np.inf, factor.dtype))
        pairs = Meetings(rows[:count], rows[listed : listed + count], used)
        sweeper.kernels.meet(found, ups, downs, pairs)
        with lock:
            best[:count] = xp.minimum(best[:count], found)

    in_blocks(factor, len(starts), threads, handle, monitor)
    return best


def pair_distances(
    factor: Factor, single: SinglePairs, sources: Ints, targets: Ints, monitor: Monitor
) -> Array:
    plan, backend, xp = factor.plan, factor.backend, factor.backend.xp
    planning = _block_seconds(factor) + _PER_FRONT * len(plan.pivots)
    # Without a pace, nothing tells how a backend's kernels compare with climbing.
    may_climb = backend.threaded or backend.pace is not None
    if len(sources) == 0 or (
        may_climb
        and len(sources) * climbing_seconds(factor) + _fetching_seconds(factor) < 2 * planning
    ):
        found = single.distances(sources, targets, monitor)
        return backend.upload(found.astype(factor.answer_dtype, copy=False))
    shared = _shared_chains(plan, sources, targets)
    height = int(shared.max())
    order = bucket_sort(height - shared, height + 1)[1]
    sources, targets, shared = (gathered(x, order) for x in (sources, targets, shared))
    most = None if backend.threaded else _WIDEST_ON_A_DEVICE
    width, threads = blocks_for(factor, max(height, 1), factor.side_count * plan.n, most)
    reach = height if width else 0
    if width and may_climb:
        reach = width * _blocks_that_pay(factor, sources, targets, -(-shared // width), width)
    climbed, joined = np.searchsorted(-shared, [-reach, 0]).tolist()
    found = np.full(len(order), np.inf, factor.answer_dtype)
    found[:climbed] = single.distances(sources[:climbed], targets[:climbed], monitor)
    with backend.active():
        result, part = backend.upload(found), slice(climbed, joined)
        if climbed < joined:
            ends = sources[part], targets[part], shared[part]
            result[part] = xp.astype(
                _by_labels(factor, *ends, width, threads, monitor), result.dtype
            )
        return xp.take(result, backend.upload(inverse(order)))
