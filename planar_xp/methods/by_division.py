"""Shortest paths through a dense distance graph, in O(n log log n).

The graph is divided into pieces of r vertices, and three searches follow. One within the pieces
carries the distances from the sources to the boundaries. One on the dense distance graph, which has
only the boundary vertices, makes those final. One more within the pieces carries them to all other
vertices. Only the middle search needs a large heap, and it has few vertices.

All three work in ticks (`ticking.py`), on lengths that prices have made non-negative.
"""

from collections.abc import Callable

import numpy as np

from ..backend.protocol import Backend
from ..ddg.dense_graph import DenseGraph
from ..graph.lengths import Lengths
from ..graph.ticks import UNREACHED
from ..runtime.compiling import Ints
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor
from ..search.tree import Tree, reachable_part
from ..separators.partition import Partition, partition_of
from .prices import prices_everywhere, reduced_from
from .ticking import tree_of_ticks

DenseSearch = Callable[[DenseGraph, Ints, Ints, Monitor], Ints]


def _search_pieces(partition: Partition, ticks: Ints, labels: Ints, monitor: Monitor) -> None:
    """Lower `labels` by a search within each piece that has one, so the heaps stay small."""
    by_tail, used = ticks[partition.apart.forward.arc], partition.vertex >= 0
    local = np.where(used, labels[partition.vertex], UNREACHED)
    is_reached = np.minimum.reduceat(local, partition.first_copy[:-1]) < UNREACHED
    for k in np.flatnonzero(is_reached).tolist():
        partition.search_piece(k, by_tail, local[partition.copies(k)])
    monitor.count("scans", int(np.count_nonzero(local < UNREACHED)))
    np.minimum.at(labels, partition.vertex[used], local[used])


def by_division(
    search: DenseSearch, r: int, lengths: Lengths, sources: Ints, backend: Backend, monitor: Monitor
) -> Tree:
    topology = lengths.topology
    partition = partition_of(topology, r, indices(()), monitor)
    relevant = reachable_part(lengths, sources)
    reduced, _, roots = reduced_from(relevant, sources, backend, monitor)

    def distances(ticks: Ints) -> Ints:
        dense = DenseGraph(topology, partition, ticks, prices_everywhere(backend))
        dense.build_by_mssp(monitor)
        dist = np.full(topology.n, UNREACHED)
        dist[roots] = 0
        with monitor.stage("search_pieces"):
            _search_pieces(partition, ticks, dist, monitor)
        dist[dense.vertices] = search(dense, dist[dense.vertices], dist[:0], monitor)
        with monitor.stage("search_pieces"):
            _search_pieces(partition, ticks, dist, monitor)
        monitor.peak("pieces", len(partition.pieces))
        monitor.peak("boundary_vertices", len(dense.vertices))
        return dist

    if len(sources) == 0:
        return Tree(np.zeros(0), indices(()))
    return tree_of_ticks(relevant, reduced, roots, distances, monitor)
