"""A subdivision of K5 or K3,3, by deleting edges for as long as the graph stays non-planar.

Edges are tried in blocks, which get smaller with each round: a block is deleted if the rest is
still not planar. The last round tries single edges, so every edge that remains is needed. Until
then a breadth-first forest is spared, so that long paths survive whole, and between rounds such
paths shrink to single edges.
"""

import numpy as np

from ..graph.components import components
from ..graph.topology import Adjacency
from ..graph.traversal import breadth_first
from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import filled, indices
from .edges import simple_edges
from .left_right import has_embedding
from .rotation import dart_adjacency


@in_place
def _prune_leaves(graph: Adjacency, degree: Ints, alive: Bools) -> None:
    for start in range(len(degree)):
        v = start
        while degree[v] == 1:
            i = graph.first_out[v]
            while not alive[graph.arc[i] >> 1]:
                i += 1
            alive[graph.arc[i] >> 1], degree[v], v = False, 0, graph.head[i]
            degree[v] -= 1


def _shrink(n: int, tail: Ints) -> tuple[int, Ints, Ints]:
    """Drop dangling trees, and turn each path between two branching vertices into one edge.

    Returns `n` and `tail` of that simple graph, and by old edge its new edge, or -1.
    """
    m, degree = len(tail) // 2, indices(np.bincount(tail, minlength=n))
    alive, graph = np.ones(m, bool), dart_adjacency(n, tail)
    _prune_leaves(graph, degree, alive)
    darts = graph.arc[alive[graph.arc >> 1]]
    passing = degree[tail[darts]] == 2
    path = components(m, darts[passing][::2] >> 1, darts[passing][1::2] >> 1)
    ends = darts[~passing]
    ends = ends[np.argsort(path[ends >> 1], kind="stable")]
    branchings, end_vertex = np.unique(tail[ends], return_inverse=True)
    edges = simple_edges(len(branchings), indices(end_vertex[::2]), indices(end_vertex[1::2]))
    # Of parallel paths, one is enough.
    chosen, proper = filled(len(edges.tail) // 2), edges.dart_of_arc >= 0
    chosen[edges.dart_of_arc[proper] >> 1] = path[ends[::2] >> 1][proper]
    new_edge = filled(m)
    new_edge[chosen] = np.arange(len(chosen))
    return len(branchings), edges.tail, new_edge[path]


def kuratowski_edges(n: int, tail: Ints) -> Ints:
    """The edges of a Kuratowski subgraph of a simple graph that is not planar."""
    original = np.arange(len(tail) // 2)
    current, block = original, len(tail) // 2
    while True:
        n, tail, new_edge = _shrink(n, tail)
        current = new_edge[current]
        original, current = original[current >= 0], current[current >= 0]
        m = len(tail) // 2
        spared, keep, block = np.zeros(m, bool), np.ones(m, bool), min(block, m // 2) // 2
        if block:
            first, head, dart = dart_adjacency(n, tail)
            via = breadth_first(first, head).via
            spared[dart[via[via >= 0]] >> 1] = True
        candidates, step = np.flatnonzero(~spared), max(block, 1)
        for start in range(0, len(candidates), step):
            trial = candidates[start : start + step]
            keep[trial] = False
            keep[trial] = has_embedding(n, tail[keep.repeat(2)])
        original, current = original[keep[current]], (np.cumsum(keep) - 1)[current[keep[current]]]
        tail = tail[keep.repeat(2)]
        if not block:
            return original
