"""A division whose regions are divided in turn, of a graph brought to bounded degree.

This is the structure that `methods/henzinger_klein_rao_subramanian.py` searches. A vertex with too
many neighbours first becomes a path of copies. The whole graph is then divided with the largest
size, each of its pieces with the next size, and so on.
"""

from typing import NamedTuple

import numpy as np

from ..embedding.edges import edges_of
from ..embedding.embed import embedding_of, triangulation_of
from ..embedding.pieces import whole
from ..embedding.rotation import cycles_of, reversed_darts
from ..graph.topology import Topology
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, indices, offsets
from ..runtime.monitor import Monitor
from .dividing import divide


class RecursiveDivision(NamedTuple):
    """A tree with the arcs of `graph` as its leaves, all at the same depth.

    `graph` starts with the vertices of the original and an arc for each of its darts. The other
    vertices are copies, which the other arcs tie together. The items of the tree are the arcs,
    then the regions of level 1, of level 2 and so on; the last is the whole graph. `parent` gives
    the region that holds each of the others.
    """

    graph: Topology
    parent: Ints
    levels: int


def _bounded(topology: Topology, degree: int) -> tuple[Topology, Ints | None]:
    """Each vertex with too many neighbours becomes a path, which shares them out in their order.

    Returns that graph, and None if it can use the embedding of `topology`, else its arcs' darts.
    """
    n, tail, after = embedding_of(topology)
    crowded = np.bincount(tail, minlength=n) > degree
    if not crowded.any():
        return Topology(n, tail, reversed_darts(tail)), None
    around = cycles_of(reversed_darts(after))
    place = np.empty_like(tail)
    place[around.member] = np.arange(len(tail)) - around.first[around.of[around.member]]
    step = np.where(crowded[tail], place // (degree - 2), 0)
    copies = np.zeros(n, np.int64)
    np.maximum.at(copies, tail, step)
    first_copy = n + offsets(copies)
    moved = np.where(step > 0, first_copy[tail] + step - 1, tail)
    copy, original = np.arange(n, first_copy[-1]), np.arange(n).repeat(copies)
    previous = np.where(copy == first_copy[original], original, copy - 1)
    ends = indices(np.append(moved, np.c_[previous, copy]))
    graph = Topology(int(first_copy[-1]), ends, reversed_darts(ends))
    return graph, edges_of(graph).dart_of_arc


def recursive_division(
    topology: Topology, degree: int, sizes: tuple[int, ...], monitor: Monitor
) -> RecursiveDivision:
    """Regions of level i have up to sizes[i - 1] vertices, each with up to `degree` ≥ 3 edges."""
    with monitor.stage("embed"):
        graph, darts = _bounded(topology, degree)
        pieces = [whole(triangulation_of(topology if darts is None else graph))]
    faces, owners = int(pieces[0].hole_start[0]), []
    with monitor.stage("divide"):
        report = monitor.tally(faces * len(sizes))
        for r in reversed(sizes):
            parts = [
                divide(piece, r, None, lambda part: report(int(part.hole_start[0])), monitor)
                for piece in pieces
            ]
            owners.append(np.arange(len(parts)).repeat([len(own) for own in parts]))
            pieces = [part for own in parts for part in own]
        left_of = filled(3 * faces)
        for k, piece in enumerate(pieces):
            left_of[piece.dart[: 3 * piece.hole_start[0]]] = k
    # Both arcs of an edge go to the region on the left of its first dart.
    owners.append(left_of[(np.arange(len(graph.tail)) if darts is None else darts) & ~1])
    first_item = offsets([len(level) for level in reversed(owners)])
    parent = np.concatenate([level + first_item[i + 1] for i, level in enumerate(owners[::-1])])
    # Only the search's adjacency is worth keeping, not the embedding.
    graph.cache.clear()
    return RecursiveDivision(graph, indices(parent), len(owners))
