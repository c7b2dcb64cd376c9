"""An undirected graph in pieces, searched from end to end in O(n log r)."""

from functools import cached_property

import numpy as np

from ..ddg.dense_graph import DenseGraph
from ..embedding.rotation import reversed_darts
from ..graph.ticks import UNREACHED
from ..graph.topology import Topology, adjacency
from ..graph.traversal import breadth_first
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, gathered, indices
from ..runtime.monitor import Monitor
from ..separators.partition import Partition, partition_of


class Divided:
    """A partition with lengths, none of them negative.

    A *port* is a vertex where paths can pass between pieces. `home` is the piece of each other
    vertex, and -1 for the ports.
    """

    def __init__(
        self, topology: Topology, ticks: Ints, partition: Partition, monitor: Monitor
    ) -> None:
        self.partition, self._monitor = partition, monitor
        self.dense = DenseGraph(topology, partition, ticks, lambda lengths: np.zeros(0))
        self._by_tail = gathered(ticks, partition.apart.forward.arc)

    @cached_property
    def home(self) -> Ints:
        partition, home = self.partition, filled(self.dense.topology.n)
        piece = np.arange(len(partition.pieces)).repeat(np.diff(partition.first_copy))
        inner = (partition.vertex >= 0) & ~partition.is_port
        home[partition.vertex[inner]] = piece[inner]
        return home

    def search_piece(self, k: int, labels: Ints) -> None:
        """Lower `labels`, which are by vertex, along the paths within one piece."""
        vertex = self.partition.vertex[self.partition.copies(k)]
        local = np.where(vertex >= 0, labels[vertex], UNREACHED)
        if (local < UNREACHED).any():
            self.partition.search_piece(k, self._by_tail, local)
            np.minimum.at(labels, vertex, local)
            self._monitor.count("scans", int(np.count_nonzero(local < UNREACHED)))

    def tree(self, sources: Ints) -> tuple[Ints, Ints]:
        """Distances and parent arcs, once the dense distance graph is built."""
        dense, (tail, head) = self.dense, (self.dense.topology.tail, self.dense.topology.head)
        dist = np.full(dense.topology.n, UNREACHED)
        dist[sources] = 0
        for k in dense.pieces:
            self.search_piece(k, dist)
        if len(dense.vertices):
            dist[dense.vertices] = dense.fr_dijkstra(dist[dense.vertices], dist[:0], self._monitor)
            for k in dense.pieces:
                self.search_piece(k, dist)
        self._monitor.count("searches")
        tight = indices(np.flatnonzero(dist[tail] + dense.ticks == dist[head]))
        graph = adjacency(len(dist), tail[tight], head[tight])
        via = breadth_first(graph.first_out, graph.head, sources).via
        return dist, gathered(tight, gathered(graph.arc, via))


def divided(topology: Topology, ticks: Ints, r: int, keep: Ints, monitor: Monitor) -> Divided:
    """With its dense distance graph built."""
    graph = Divided(topology, ticks, partition_of(topology, r, keep, monitor), monitor)
    graph.dense.build_by_mssp(monitor)
    return graph


def tree_by_division(
    n: int, tail: Ints, ticks: Ints, sources: Ints, r: int, monitor: Monitor
) -> tuple[Ints, Ints]:
    """Distances and parent darts, from `tail` and `ticks` by dart."""
    topology = Topology(n, tail, reversed_darts(tail))
    return divided(topology, ticks, r, sources[:0], monitor).tree(sources)
