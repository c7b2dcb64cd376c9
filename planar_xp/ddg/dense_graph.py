"""A dense distance graph in ticks: its cliques, and what searches need prepared.

The graph has only the boundary vertices of a division. Each piece is replaced by a *clique*: an arc
between each two of its ports (`separators/partition.py`), as long as their distance within the
piece. Any path between boundary vertices falls into such stretches, so their distances are the same
as in the whole graph. Lengths are *ticks*, the integers of `graph/ticks.py`.

`matrices` has each piece's distances as one plain matrix. The Monge searches need them hole by
hole, which `cliques` provides on first use.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from ..backend.protocol import Backend
from ..embedding.edges import edges_of
from ..embedding.embed import triangulation_of
from ..graph.lengths import Lengths
from ..graph.ticks import ABSENT, UNREACHED
from ..graph.topology import Adjacency, Cache, Topology, adjacency
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import filled, gathered
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from ..runtime.threads import run_all
from ..search.fibonacci_dijkstra import fibonacci_dijkstra
from ..separators.partition import Partition
from .cliques import Cliques
from .eliminated import NegativePieceError, by_elimination
from .fr_bellman_ford import Witness, fr_bellman_ford
from .fr_dijkstra import FRDijkstra
from .regions import Clique, Region, shortest_arcs

T = TypeVar("T")
_WORTH_A_THREAD = 2000


class DenseGraph:
    """`feasible_prices` is asked for the prices within the pieces, if they are ever needed.

    Attributes
    ----------
    vertices
        The boundary vertices, ascending. Searches name them by their places here.
    matrices
        By piece, the distances between `partition.all_ports`.
    """

    matrices: list[Ints]

    def __init__(
        self,
        topology: Topology,
        partition: Partition,
        ticks: Ints,
        feasible_prices: Callable[[Lengths], Floats],
    ) -> None:
        self.topology, self.partition, self.ticks = topology, partition, ticks
        self._feasible_prices, self.cache = feasible_prices, Cache()
        self.vertices = np.flatnonzero(np.bincount(partition.vertex[partition.is_port])).astype(
            np.int32
        )
        place = filled(topology.n + 1)
        place[self.vertices] = np.arange(len(self.vertices))
        self.names = [place[partition.vertex[partition.copies(k)]] for k in self.pieces]
        require_memory(
            "the dense distance graph", 16 * sum(len(p) ** 2 for p in partition.all_ports)
        )

    @property
    def pieces(self) -> range:
        return range(len(self.partition.pieces))

    def matrix_by_mssp(self, k: int, monitor: Monitor) -> Ints:
        region, targets = self.region(k), self.partition.all_ports[k]
        holes = [(h, ports) for h, ports in enumerate(self.partition.ports[k]) if len(ports)]
        rows = [region.distances(h, ports, targets, monitor) for h, ports in holes]
        return np.concatenate(rows) if rows else np.zeros((0, 0), np.int64)

    def build_by_mssp(self, monitor: Monitor) -> None:
        self.matrices = self._for_each_piece("mssp", self.matrix_by_mssp, monitor)

    def build_by_elimination(self, backend: Backend, monitor: Monitor) -> None:
        with suppress(NegativePieceError):
            self.matrices = by_elimination(
                self.topology, self.partition, self.ticks, backend, monitor
            )
            return
        self._prices()  # Raises NegativeCycleError, with the cycle's arcs.

    def _for_each_piece(
        self, stage: str, work: Callable[[int, Monitor], T], monitor: Monitor
    ) -> list[T]:
        self._prices()
        inner, lanes = Monitor(), None if self.topology.n > _WORTH_A_THREAD else 1
        with monitor.stage(stage):
            tasks = [partial(work, k, inner) for k in self.pieces]
            results = run_all(tasks, monitor.advance, lanes)
        monitor.add(inner)
        return results

    def _prices(self) -> Ints:
        """By copy. Raises NegativeCycleError if a piece has one."""

        def compute() -> Ints:
            if self.ticks.min(initial=0) >= 0:
                return np.zeros(self.partition.apart.n, np.int64)
            values = np.where(self.ticks == ABSENT, np.inf, self.ticks)
            return self._feasible_prices(Lengths(self.partition.apart, values)).astype(np.int64)

        return self.cache.cached("prices", compute)

    @cached_property
    def _arc_of_dart(self) -> Ints:
        darts = len(triangulation_of(self.topology).tail)
        return shortest_arcs(edges_of(self.topology).dart_of_arc, self.ticks, darts)

    def region(self, k: int) -> Region:
        partition, price = self.partition, self._prices()[self.partition.copies(k)]
        region = Region(partition.pieces[k], self._arc_of_dart, self.ticks, price)
        region.disown(gathered(partition.piece_of_arc, region.arc) != k)
        return region

    def cliques(self, monitor: Monitor) -> Cliques:
        def of_piece(k: int, inner: Monitor) -> list[Clique]:
            return self.region(k).cliques(self.partition.ports[k], inner, self.matrices[k])

        def build() -> Cliques:
            by_piece = self._for_each_piece("cut_holes", of_piece, monitor)
            return Cliques(by_piece, self.names, len(self.vertices))

        return self.cache.cached("cliques", build)

    def labels_at(self, sources: Ints) -> Ints:
        labels = np.full(len(self.vertices), UNREACHED)
        labels[sources] = 0
        return labels

    def bellman_ford(self, labels: Ints, search: str, backend: Backend, monitor: Monitor) -> Ints:
        cliques, witness = self.cliques(monitor), Witness(self.region, self.topology, self.ticks)
        with monitor.stage("fr_bellman_ford"):
            return fr_bellman_ford(cliques, labels, search, backend, monitor, witness)

    @cached_property
    def _arcs(self) -> tuple[Adjacency, Ints]:
        """Every clique written out, and the lengths in the order of the adjacency."""
        ports = [name[own] for name, own in zip(self.names, self.partition.all_ports, strict=True)]
        ticks = np.concatenate([matrix.ravel() for matrix in self.matrices])
        tail = np.concatenate([own.repeat(len(own)) for own in ports])[ticks != ABSENT]
        head = np.concatenate([np.tile(own, len(own)) for own in ports])[ticks != ABSENT]
        graph = adjacency(len(self.vertices), tail, head)
        return graph, gathered(ticks[ticks != ABSENT], graph.arc)

    def dijkstra(self, labels: Ints, price: Ints, monitor: Monitor) -> Ints:
        with monitor.stage("dense_dijkstra"):
            graph, ticks = self._arcs
            dist = fibonacci_dijkstra(graph, ticks, labels, price, monitor)
        monitor.count("entries_read", int(np.diff(graph.first_out)[dist < UNREACHED].sum()))
        return dist

    def prepared(self, price: Ints, monitor: Monitor) -> FRDijkstra:
        """It is kept for as long as the prices stay the same."""
        known, search = self.cache.get("heaps", (None, None))
        if known is None or not np.array_equal(known, price):
            cliques = self.cliques(monitor)
            with monitor.stage("prepare_heaps"):
                search = FRDijkstra(cliques, price)
            self.cache["heaps"] = price, search
        return search

    def fr_dijkstra(self, labels: Ints, price: Ints, monitor: Monitor) -> Ints:
        search = self.prepared(price, monitor)
        with monitor.stage("fr_dijkstra"):
            return search.distances(labels, monitor)
