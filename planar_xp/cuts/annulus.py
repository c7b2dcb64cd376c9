"""The dual between two vertices, cut open along a shortest path.

A cut between s and t is a cycle of the dual that separates them, and its capacity is that cycle's
length. With s and t as two holes the dual is a ring, the *annulus*. The shortest cycle round it
crosses a shortest path from one hole to the other once. So the dual is slit along that path, which
turns each of the path's vertices into a *pair* of copies, left and right. The minimum cut is then
the shortest of the paths between the two ends of a pair (Itai and Shiloach).

Lengths are *ticks*: capacities rounded to integers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ..embedding.rotation import Rotation, cut_open, dart_adjacency, dual_of
from ..graph.ticks import UNREACHED
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import filled, gathered, indices
from ..search.dijkstra import spread
from ..search.tree import arcs_down_to


class Annulus(NamedTuple):
    """By dart: `tail`, `ticks`, and the edge of the graph that it crosses.

    left[i] and right[i] are the copies of the path's vertex i, which lies along[i] from its start.
    """

    n: int
    tail: Ints
    ticks: Ints
    edge: Ints
    left: Ints
    right: Ints
    along: Ints


@dataclass(eq=False)
class Shortest:
    """The `least` distance of any pair, and the `darts` of a path that has it.

    `dist` is from that pair's left end to every vertex, if the search found those on its way.
    """

    least: int
    darts: Ints
    dist: Ints | None = None


# From n, `tail` and `ticks` by dart, and sources: the distances and the parent darts.
TreeSearch: TypeAlias = Callable[[int, Ints, Ints, Ints], tuple[Ints, Ints]]


def tree_by_dijkstra(n: int, tail: Ints, ticks: Ints, sources: Ints) -> tuple[Ints, Ints]:
    graph, dist = dart_adjacency(n, tail), np.full(n, UNREACHED)
    dist[sources] = 0
    parent = spread(graph, gathered(ticks, graph.arc), dist, dist[:0], sources)
    return dist, gathered(graph.arc, parent)


def annulus_between(
    rotation: Rotation,
    capacity: Ints,
    source: Bools,
    sink: Bools,
    tree: TreeSearch = tree_by_dijkstra,
) -> Annulus:
    """From a face at a vertex of `source` to one at a vertex of `sink`, in one component."""
    dual, ticks = dual_of(rotation), capacity.repeat(2)
    # The dual's corner after dart d lies in the face that stands for the tail of d.
    # By vertex of the dual, `corners` has one such corner for `source` and one for `sink`, or -1.
    corners = filled((2, dual.n))
    for own, terminal in zip(corners, (source, sink), strict=True):
        darts = np.flatnonzero(terminal[rotation.tail])
        own[dual.tail[darts ^ 1]] = darts
    shared, path = np.flatnonzero((corners >= 0).all(axis=0)), indices(())
    start = end = shared[0] if len(shared) else -1
    if start < 0:
        starts, ends = (indices(np.flatnonzero(own >= 0)) for own in corners)
        dist, parent = tree(dual.n, dual.tail, ticks, starts)
        end = ends[np.argmin(dist[ends])]
        path = arcs_down_to(parent, dual.tail, end)
        start = dual.tail[path[0]]
    cut = cut_open(dual, path, (corners[0, start], corners[1, end]))
    tail, copies = cut.rotation.tail, len(dual.tail) + 2 * np.arange(len(path))
    if len(path):
        left, right = (tail[np.append(darts, darts[-1] ^ 1)] for darts in (path, copies))
    else:
        left, right = tail[corners[:, [start]] ^ 1]
    along = np.append(0, np.cumsum(ticks[path]))
    return Annulus(
        cut.rotation.n, tail, gathered(ticks, cut.dart), cut.dart >> 1, left, right, along
    )
