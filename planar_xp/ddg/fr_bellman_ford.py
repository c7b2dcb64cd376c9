"""Bellman-Ford on a dense distance graph, with Monge searches (Fakcharoenphol and Rao).

A round relaxes all arcs of all cliques at once (`relaxing.py`), and each vertex takes its best
offer. A label only falls, and records the entry that lowered it, whose row is the vertex's parent.
When a round changes nothing, the labels are the distances. A negative cycle would keep them
falling, so the parents are searched for one at doubling intervals.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..backend.protocol import Backend, MongeEntries
from ..backend.registry import resolve
from ..errors import NegativeCycleError
from ..graph.arrays import Array, to_numpy
from ..graph.ticks import ABSENT, LONGEST, UNREACHED
from ..graph.topology import Topology, bucket_sort
from ..monge.blocks import BatchedSearch, block_table
from ..runtime.compiling import Ints
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor
from .cliques import Cliques
from .regions import Region
from .relaxing import ON_HOST, relaxation


class Labels(NamedTuple):
    """By vertex: its label, and the row and column of the entry that gave it, or -1."""

    dist: Array
    row: Array
    column: Array


class Rounds:
    """Rounds of relaxation, in which everything stays on the backend."""

    def __init__(self, cliques: Cliques, search: str, backend: Backend) -> None:
        self.backend = backend = resolve("numpy", None) if search in ON_HOST else backend
        self._relax, columns = relaxation(cliques, search, backend)
        # A vertex may be a column of several blocks. Its results are gathered into a block of one
        # column, so that the same kernel picks the best of them.
        first, order = bucket_sort(indices(cliques.column_vertex[columns]), cliques.n)
        table = block_table(first[:-1], 1, 1, np.diff(first), 1, first[:-1], True)
        self._choose = BatchedSearch(table, "int64", backend)
        self._order, self._column, self._row_vertex, self._zeros = (
            backend.upload(array.astype(np.int64))
            for array in (order, columns[order], cliques.row_vertex, 0 * order)
        )

    def start(self, dist: Ints) -> Labels:
        none = self.backend.upload(np.full(len(dist), -1, np.int64))
        return Labels(self.backend.upload(dist), none, none)

    def next(self, labels: Labels) -> tuple[Labels, Array]:
        """The labels after one more round, and which of them changed."""
        xp = self.backend.xp
        self._found = found = self._relax(xp.take(labels.dist, self._row_vertex))
        offers = MongeEntries(xp.take(found.value, self._order), None, self._zeros)
        best = self._choose(offers, ABSENT)
        changed = (best.value < labels.dist) & (best.value < UNREACHED // 2)
        row = xp.take(found.row, xp.take(self._order, best.row))
        new = best.value, row, xp.take(self._column, best.row)
        return Labels(
            *(xp.where(changed, *pair) for pair in zip(new, labels, strict=True))
        ), changed

    def entries_read(self) -> int:
        return int(self.backend.xp.sum(self._found.reads))


def fr_bellman_ford(
    cliques: Cliques,
    dist: Ints,
    search: str,
    backend: Backend,
    monitor: Monitor,
    witness: "Witness",
) -> Ints:
    """Lower the labels `dist` until a round changes nothing. Every vertex is in some clique."""
    if cliques.n == 0:
        return dist
    with backend.active():
        return _until_stable(cliques, Rounds(cliques, search, backend), dist, monitor, witness)


def _until_stable(
    cliques: Cliques, rounds: Rounds, dist: Ints, monitor: Monitor, witness: "Witness"
) -> Ints:
    xp, labels, done, next_check = rounds.backend.xp, rounds.start(dist), 0, 4
    while True:
        for _ in range(rounds.backend.rounds_per_poll):
            (labels, changed), done = rounds.next(labels), done + 1
        # One number tells the host whether anything changed, and how low that is.
        lowest = int(xp.min(xp.where(changed, labels.dist, xp.full_like(labels.dist, ABSENT))))
        if lowest == ABSENT:
            monitor.count("rounds", done)
            monitor.count("entries_read", rounds.entries_read())
            return to_numpy(labels.dist)
        if done >= next_check or lowest < -2 * LONGEST:
            witness.raise_if_negative(cliques, Labels(*map(to_numpy, labels)))
            next_check *= 2
        monitor.advance(done, done + 8)


class Witness(NamedTuple):
    """What it takes to turn a negative cycle of the cliques into arcs of the graph."""

    region: Callable[[int], Region]
    topology: Topology
    ticks: Ints

    def raise_if_negative(self, cliques: Cliques, labels: Labels) -> None:
        """Raise NegativeCycleError if the labels prove that there is a negative cycle.

        A cycle of parents is one proof. A label lower than any simple path can be is another: the
        walk that led to it must hold such a cycle.
        """
        own = np.arange(cliques.n)
        ancestor = parent = np.where(labels.row < 0, own, cliques.row_vertex[labels.row])
        for _ in range(cliques.n.bit_length()):
            ancestor = ancestor[ancestor]
        circling = ancestor[labels.row[ancestor] >= 0]
        if len(circling) == 0 and labels.dist.min() >= -2 * LONGEST:
            return
        v, seen = int(circling[0] if len(circling) else np.argmin(labels.dist)), {}
        while v not in seen and labels.row[v] >= 0:
            row, column = labels.row[v], labels.column[v]
            region = self.region(cliques.row_region[row])
            seen[v] = region.path(cliques.row_local[row], cliques.column_local[column])
            v = int(parent[v])
        raise NegativeCycleError(self._simple_cycle(np.concatenate([*seen.values()][::-1])))

    def _simple_cycle(self, walk: Ints) -> list[int]:
        path: list[int] = []
        place = {int(self.topology.tail[walk[0]]): 0}
        for arc, v in zip(walk.tolist(), self.topology.head[walk].tolist(), strict=True):
            path.append(arc)
            if place.setdefault(v, len(path)) < len(path):
                cycle = path[place[v] :]
                if self.ticks[cycle].sum() < 0:
                    return cycle
                del path[place[v] :]
                for passed in self.topology.head[cycle[:-1]].tolist():
                    del place[passed]
        raise AssertionError("a negative walk holds a negative cycle")
