"""Searches that stop at a limit, and cost only what they reach.

Their arrays over all vertices stay with the topology, and each search wipes just the entries that
it wrote.

With negative lengths, a path may pass the limit and come back within it. `onward_prices` tells for
each vertex how far below 0 a path from it can go. The heap's key is the distance so far less that
price, which is the least distance that the path can still lead to. So once the least key is beyond
the limit, all that remains is too.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..graph.checks import EXACT_LIMIT
from ..graph.lengths import Lengths, inexact_error
from ..graph.topology import Adjacency
from ..runtime.compiling import Floats, Ints, in_place, inner, signed
from ..runtime.indexing import filled, first_at, gathered
from ..runtime.monitor import Monitor
from ..runtime.threads import checkpoint
from .dijkstra import Frontier, enqueue, settle_inline
from .heap import new_heap, pop, push

SCANS_PER_SLICE = 1 << 17
# Keys are rounded, so a search with prices goes past the limit by this share of their size.
_OVERSHOOT = 2.0**-36


class Reached(NamedTuple):
    """The vertices that a search settled. With prices, some may be beyond the limit."""

    vertex: Ints
    dist: Floats
    parent_arc: Ints


class Batch(NamedTuple):
    """What consecutive sources found: source start + i has the entries first[i] to first[i + 1]."""

    start: int
    first: Ints
    target: Ints
    dist: Floats


class _Goal(NamedTuple):
    """By vertex, `target` is its number as a target or -1; if empty, each vertex is its own.

    `best` has the least distances of targets so far, ascending, and starts filled with the limit.
    The search ends at its last entry, which it lowers only if it `narrows`.
    """

    target: Ints
    best: Floats
    narrows: bool
    limit: float
    overshoot: float


def _explore(
    adjacency: Adjacency,
    length: Floats,
    price: Floats,
    frontier: Frontier,
    order: Ints,
    goal: _Goal,
    size: int,
    count: int,
    most: int,
) -> tuple[int, int]:
    """Settle vertices into `order` until it has `most`. Returns the heap's size and their count."""
    heap, best, last = frontier.heap, goal.best, len(goal.best) - 1
    targets = first_at(best, goal.limit)  # type: ignore[arg-type]
    while size and count < most and heap.key[0] <= best[last] + goal.overshoot:
        u = np.uint32(heap.item[0])
        if frontier.settled[u]:
            size = pop(heap, size)
            continue
        size = settle_inline(adjacency, length, price, frontier, size, -1, 1)[0]
        order[np.uint64(count)], count = u, count + 1
        if goal.narrows and (len(goal.target) == 0 or goal.target[u] >= 0):
            found, at = frontier.dist[u], min(targets, last)
            while at and best[at - 1] > found:
                best[at], at = best[at - 1], at - 1
            best[at], targets = min(found, best[at]), targets + 1
    return size, count


def _wipe(frontier: Frontier, order: Ints, size: int, count: int) -> None:
    for i in range(count):
        v = np.uint32(order[i])
        frontier.dist[v], frontier.settled[v] = np.inf, False
    for i in range(size):
        frontier.dist[np.uint32(frontier.heap.item[i])] = np.inf


explore, explore_within = in_place(_explore), inner(_explore)
wipe, wipe_within = in_place(_wipe), inner(_wipe)


@in_place
def _search_each(
    adjacency: Adjacency,
    length: Floats,
    price: Floats,
    frontier: Frontier,
    order: Ints,
    goal: _Goal,
    sources: Ints,
    batch: Batch,
    cursor: Ints,
    budget: int,
) -> int:
    """Search for about `budget` scans, and return how many sources are now listed in `batch`.

    `cursor` has the heap's size and the count of a search that was paused, and all scans so far.
    """
    size, count, done, listed = cursor[0], cursor[1], 0, 0
    while batch.start + done < len(sources) and budget > 0:
        if count == 0:
            s = sources[batch.start + done]
            for i in range(len(goal.best)):
                goal.best[i] = goal.limit
            frontier.dist[s] = 0
            size = push(frontier.heap, 0, -price[s] if len(price) else 0.0, s)
        before, most = count, count + budget
        size, count = explore_within(
            adjacency, length, price, frontier, order, goal, size, count, most
        )
        budget, cursor[2] = budget - (count - before) - 1, cursor[2] + count - before
        if count == most:
            break
        for i in range(count):
            v = np.uint32(order[i])
            t = signed(goal.target[v]) if len(goal.target) else signed(v)
            batch.target[np.uint64(listed)], batch.dist[np.uint64(listed)] = t, frontier.dist[v]
            listed += (t >= 0) & (frontier.dist[v] <= goal.best[-1])
        wipe_within(frontier, order, size, count)
        size, count, done = 0, 0, done + 1
        batch.first[done] = listed
    cursor[0], cursor[1] = size, count
    return done


class Nearby:
    """Searches up to `limit`, or only until they have the `k` nearest `targets`.

    `price` is the result of `onward_prices`. `targets` are distinct and ascending.
    """

    def __init__(
        self, lengths: Lengths, price: Floats, limit: float, targets: Ints | None = None, k: int = 0
    ) -> None:
        self._lengths, self._limit, self._k, n = lengths, limit, k, lengths.topology.n
        self._graph = lengths.topology.forward, lengths.by_tail, price
        self._depth = lengths.cache.cached("depth", lambda: float(price.max(initial=0)))
        self._target = filled(0 if targets is None or len(targets) == n else n)
        if targets is not None and len(self._target):
            self._target[targets] = np.arange(len(targets))

    def _goal(self) -> _Goal:
        limit, depth = self._limit, self._depth
        size = max(depth, self._lengths.largest if self._k or np.isinf(limit) else abs(limit))
        best = np.full(max(self._k, 1), limit)
        return _Goal(self._target, best, self._k > 0, limit, _OVERSHOOT * size if depth else 0.0)

    @contextmanager
    def _memory(self) -> Iterator[tuple[Frontier, Ints]]:
        """Lend a search its arrays, which it must wipe. After an error they are dropped."""
        topology = self._lengths.topology
        idle: list[tuple[Frontier, Ints]] = topology.cached("idle searches", list)
        try:
            memory = idle.pop()
        except IndexError:
            n, (parent, order) = topology.n, np.empty((2, topology.n), np.int32)
            heap = new_heap(n + len(topology.tail))
            memory = Frontier(np.full(n, np.inf), parent, np.zeros(n, bool), heap), order
        yield memory
        idle.append(memory)

    def _require_exact(self, dist: Floats) -> None:
        may_be_off = self._lengths.may_lose_exactness
        if may_be_off and dist.max(initial=0) + 2 * self._depth >= EXACT_LIMIT:
            raise inexact_error()

    def tree(self, sources: Ints, monitor: Monitor) -> Reached:
        """One search from the nearest of distinct `sources`."""
        goal, (forward, _, price) = self._goal(), self._graph
        with monitor.stage("dijkstra"), self._memory() as (frontier, order):
            frontier.dist[sources], frontier.parent[sources] = 0, -1
            size, count, most = enqueue(frontier, price, sources), 0, 0
            while count == most:
                monitor.advance(count, len(order))
                most += SCANS_PER_SLICE
                size, count = explore(*self._graph, frontier, order, goal, size, count, most)
            vertex = order[:count].copy()
            parent_arc = gathered(forward.arc, gathered(frontier.parent, vertex))
            reached = Reached(vertex, gathered(frontier.dist, vertex), parent_arc)
            wipe(frontier, order, size, count)
        monitor.count("scans", count)
        self._require_exact(reached.dist)
        return reached

    def batches(self, sources: Ints, part: range, monitor: Monitor) -> Iterator[Batch]:
        """A search from each of sources[part]. A batch is valid until the next is asked for."""
        goal, cursor, start = self._goal(), np.zeros(3, np.int64), part.start
        with self._memory() as memory:
            room = len(memory[1]) + SCANS_PER_SLICE + 1
            first = np.zeros(min(len(part), SCANS_PER_SLICE) + 1, np.int64)
            target, dist = np.empty(room, np.int32), np.empty(room)
            while start < part.stop:
                checkpoint()
                lists = sources[: part.stop], Batch(start, first, target, dist)
                done = _search_each(*self._graph, *memory, goal, *lists, cursor, SCANS_PER_SLICE)
                self._require_exact(dist[: first[done]])
                yield Batch(start, first[: done + 1], target[: first[done]], dist[: first[done]])
                start += done
        monitor.count("scans", int(cursor[2]))
