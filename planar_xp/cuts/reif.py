"""Reif's divide and conquer: the middle pair's shortest path splits the annulus for the others.

Each pair of the annulus (`annulus.py`) needs a shortest path between its two ends. Those paths can
be chosen not to cross. So once the middle pair has its path, the earlier pairs need only the
*strip* on one side of it, and the later pairs the strip on the other. The strips of one level of
this recursion overlap only on their paths, and there are O(log n) levels.
"""

import numpy as np

from ..embedding.rotation import dart_adjacency
from ..graph.ticks import UNREACHED
from ..graph.topology import Adjacency
from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import filled, gathered, indices
from ..runtime.monitor import Monitor
from ..search.dijkstra import Frontier, enqueue, settle
from ..search.heap import new_heap
from .annulus import Annulus, Shortest


@in_place
def _flood(graph: Adjacency, closed: Bools, seeds: Ints, found: Ints) -> int:
    """List and close the open vertices that open `seeds` reach."""
    front = end = 0
    for v in seeds:
        if not closed[v]:
            closed[v], found[end], end = True, v, end + 1
    while front < end:
        for v in graph.head[graph.first_out[found[front]] : graph.first_out[found[front] + 1]]:
            if not closed[v]:
                closed[v], found[end], end = True, v, end + 1
        front += 1
    return end


@in_place
def _trace(graph: Adjacency, tail: Ints, parent: Ints, v: int, source: int, darts: Ints) -> int:
    size = 0
    while v != source:
        darts[size] = graph.arc[parent[v]]
        v, size = tail[darts[size]], size + 1
    return size


class Reif(Shortest):
    """The least distance between left[i] and right[i], and its `darts`, over the pairs it is given.

    A strip is a list of vertices that holds a shortest path for each of its pairs. Between
    searches every vertex counts as settled, so a search costs only the size of its strip.
    """

    def __init__(self, annulus: Annulus, monitor: Monitor) -> None:
        self._annulus, self._monitor, n = annulus, monitor, annulus.n
        self._graph = dart_adjacency(n, annulus.tail)
        self._ticks, self._scratch = gathered(annulus.ticks, self._graph.arc), filled(n)
        heap = new_heap(len(annulus.tail) + 1, np.int64)
        self._frontier = Frontier(np.full(n, UNREACHED), filled(n), np.ones(n, bool), heap)
        self._report = monitor.tally(len(annulus.left))
        super().__init__(UNREACHED, indices(()))

    def _search(self, strip: Ints, source: int, target: int = -1) -> None:
        frontier, no_prices = self._frontier, self._ticks[:0]
        frontier.dist[strip], frontier.settled[strip], frontier.dist[source] = UNREACHED, False, 0
        size = enqueue(frontier, no_prices, indices([source]))
        while size:
            size, scans = settle(
                self._graph, self._ticks, no_prices, frontier, size, int(target), 1 << 19
            )
            self._monitor.count("scans", scans)
            self._report(0)
        frontier.settled[strip] = True
        self._monitor.count("searches")

    def _darts_to(self, v: int, source: int) -> Ints:
        parent, tail = self._frontier.parent, self._annulus.tail
        return self._scratch[
            : _trace(self._graph, tail, parent, int(v), int(source), self._scratch)
        ].copy()

    def _path(self, strip: Ints, i: int) -> Ints:
        """The vertices of pair i's shortest path."""
        source, target = self._annulus.left[i], self._annulus.right[i]
        self._search(strip, source, target)
        darts = self._darts_to(target, source)
        if self._frontier.dist[target] < self.least:
            self.least, self.darts = self._frontier.dist[target], darts
        self._report(1)
        return np.append(self._annulus.tail[darts], target)

    def through(self, strip: Ints, low: int, high: int, shared: int) -> None:
        """Finish the pairs from `low` to `high`, whose outer two paths meet at the vertex `shared`.

        The paths between them must pass through it too, so one search from it serves them all.
        """
        left, right = self._annulus.left[low : high + 1], self._annulus.right[low : high + 1]
        self._search(strip, shared)
        total = self._frontier.dist[left] + self._frontier.dist[right]
        i = int(np.argmin(total))
        if total[i] < self.least:
            halves = self._darts_to(left[i], shared), self._darts_to(right[i], shared)
            self.least, self.darts = total[i], np.concatenate(halves)
        self._report(high - low - 1)

    def solve(self, strip: Ints, low: int, high: int) -> None:
        """The pairs from `low` to `high`."""
        first = self._path(strip, low)
        if high > low:
            self._between(strip, low, high, first, self._path(strip, high))

    def _between(self, strip: Ints, low: int, high: int, below: Ints, above: Ints) -> None:
        if high - low < 2:
            return
        shared = np.intersect1d(below, above, assume_unique=True)
        if len(shared):
            self.through(strip, low, high, shared[0])
            return
        middle = (low + high) // 2
        path = self._path(strip, middle)
        lower = self._side(strip, path, below, slice(low, middle))
        upper = self._side(strip, path, above, slice(middle + 1, high + 1))
        self._between(lower, low, middle, below, path)
        self._between(upper, middle, high, path, above)

    def _side(self, strip: Ints, path: Ints, bound: Ints, pairs: slice) -> Ints:
        """The strip between `path` and `bound`, the earlier path on the side of these `pairs`.

        It has both paths, and all that the pairs' ends reach within `strip` without meeting `path`.
        """
        closed = self._frontier.settled
        closed[strip], closed[path] = False, True
        seeds = np.concatenate([self._annulus.left[pairs], self._annulus.right[pairs]])
        found = self._scratch[: _flood(self._graph, closed, seeds, self._scratch)]
        side = np.concatenate([path, found, bound[~closed[bound]]])
        closed[strip] = True
        return side


def reif(annulus: Annulus, monitor: Monitor) -> Reif:
    search = Reif(annulus, monitor)
    with monitor.stage("reif"):
        search.solve(np.arange(annulus.n, dtype=np.int32), 0, len(annulus.left) - 1)
    return search
