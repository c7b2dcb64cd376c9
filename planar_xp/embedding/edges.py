"""The simple undirected graph beneath a set of arcs."""

from typing import NamedTuple

import numpy as np

from ..graph.topology import Adjacency, Topology, adjacency
from ..runtime.compiling import Floats, Ints, in_place, prefetch
from ..runtime.indexing import filled


class Edges(NamedTuple):
    """An edge for each two vertices that arcs join, as two darts: one in each direction.

    `tail` is by dart, with each edge's lower end first. Parallel arcs share a dart, and loops have
    the dart -1.
    """

    tail: Ints
    dart_of_arc: Ints


@in_place
def _merge_parallels(upward: Adjacency, arc_tail: Ints, edges: Edges, latest: Ints) -> int:
    darts = 0
    for u in range(len(latest)):
        own = darts
        for i in range(upward.first_out[u], upward.first_out[u + 1]):
            prefetch(arc_tail, upward.arc[min(i + 16, len(arc_tail) - 1)])
            prefetch(edges.dart_of_arc, upward.arc[min(i + 16, len(arc_tail) - 1)])
            v, arc = upward.head[i], upward.arc[i]
            if v != u:
                if latest[v] < own:
                    edges.tail[darts], edges.tail[darts + 1], latest[v] = u, v, darts
                    darts += 2
                edges.dart_of_arc[arc] = latest[v] + (arc_tail[arc] != u)
    return darts


def simple_edges(n: int, tail: Ints, head: Ints) -> Edges:
    edges = Edges(np.empty(2 * len(tail), np.int32), filled(len(tail)))
    upward = adjacency(n, np.minimum(tail, head), np.maximum(tail, head))
    darts = _merge_parallels(upward, np.ascontiguousarray(tail), edges, filled(n))
    return edges._replace(tail=edges.tail[:darts].copy())


def edges_of(topology: Topology) -> Edges:
    return topology.cached("edges", lambda: simple_edges(topology.n, topology.tail, topology.head))


def sum_by_dart(topology: Topology, values: Floats) -> Floats:
    """The total over each dart's arcs, of values given by arc."""
    edges = edges_of(topology)
    return np.bincount(edges.dart_of_arc + 1, values, len(edges.tail) + 1)[1:].astype(float)
