"""Laying out the fronts of an elimination, as `backend/fronts.py` describes them.

`supernodes.py` has fixed each front's pivots, its parent and the size of its boundary. This file
lists the boundaries themselves, and finds where the arcs enter. The arcs between two places make
one *edge*, which lies in the row of the higher place, since that is eliminated first.
"""

from typing import NamedTuple

import numpy as np

from ..backend.fronts import Forest, triangle
from ..graph.topology import Topology, bucket_sort
from ..runtime.compiling import Ints, in_place, prefetch
from ..runtime.indexing import filled, gathered, indices, offsets
from .supernodes import Supernodes


class Edges(NamedTuple):
    """The arcs that make up each edge of a forest.

    arc[side, e] is the first arc of edge e in that side's direction, or -1. Any further arcs are
    listed in parallel[0], and parallel[1] has the position in the flattened `arc` that each belongs
    to. A loop is on both sides.
    """

    arc: Ints
    parallel: Ints


@in_place
def _list_edges(
    first_arc: Ints, arcs: Ints, tail: Ints, head: Ints, first: Ints, upper: Ints, edges: Edges
) -> int:
    """Merge the arcs between each two places into an edge. Returns the count of parallel arcs.

    `tail` and `head` are places, and `arcs` are sorted by the higher of the two. first[v] gets the
    start of v's edges. upper[e] gets the lower place of edge e, which is the end nearer the root.
    The rest of `first` is scratch, which remembers the latest edge to each lower place. A parallel
    arc is noted as (arc, 2 × edge + side).
    """
    n, count, parallel = len(first_arc) - 1, 0, 0
    latest = first[n + 1 :]
    for v in range(n):
        first[v] = count
        for k in range(np.uint32(first_arc[v]), np.uint32(first_arc[v + 1])):
            prefetch(tail, arcs[min(k + 16, len(arcs) - 1)])
            prefetch(head, arcs[min(k + 16, len(arcs) - 1)])
            arc = np.uint32(arcs[k])
            u = np.uint32(min(tail[arc], head[arc]))
            if latest[u] < first[v]:
                latest[u], upper[count] = count, u
                edges.arc[0, count] = edges.arc[1, count] = -1
                count += 1
            e = np.uint32(latest[u])
            # An arc to a higher place is on side 0, one to a lower place on side 1, a loop on both.
            for side in range(int(tail[arc] > head[arc]), 1 + int(tail[arc] >= head[arc])):
                if edges.arc[side, e] < 0:
                    edges.arc[side, e] = arc
                else:
                    edges.parallel[parallel, 0], edges.parallel[parallel, 1] = arc, 2 * e + side
                    parallel += 1
    first[n] = count
    return parallel


def _edges(topology: Topology, place: Ints) -> tuple[Ints, Ints, Edges]:
    """Where each place's edges start, the lower place of each edge, and their arcs."""
    n, m = topology.n, len(topology.tail)
    tail, head = gathered(place, topology.tail), gathered(place, topology.head)
    first_arc, arcs = bucket_sort(np.maximum(tail, head), n)
    first, upper = filled(2 * n + 1), np.empty(m, np.int32)
    roomy = Edges(np.empty((2, m), np.int32), np.empty((2 * m, 2), np.int32))
    parallel = roomy.parallel[: _list_edges(first_arc, arcs, tail, head, first, upper, roomy)]
    count = int(first[n])
    cell = (parallel[:, 1] & 1).astype(np.int64) * count + (parallel[:, 1] >> 1)
    edges = Edges(roomy.arc[:, :count].copy(), np.stack([parallel[:, 0], cell]))
    return first[: n + 1].copy(), upper[:count], edges


class _Boundaries(NamedTuple):
    """Boundaries while they are listed. Front f has reached `end[f]` of `place` and `in_parent`."""

    first: Ints
    end: Ints
    place: Ints
    in_parent: Ints


@in_place
def _list_boundaries(
    parent: Ints,
    first_pivot: Ints,
    front_of: Ints,
    first_below: Ints,
    below: Ints,
    edge_front: Ints,
    lists: _Boundaries,
    column: Ints,
) -> None:
    """Fill `lists`, and the `column` that each edge has in its front.

    `below` lists, for each place u, the edges of which it is the lower place. Such an edge enters
    in `edge_front`, and puts u on the boundary of that front and of all above it, short of u's own.
    So walk up from there, and stop at u's own front or at one that has u already. The row of u in
    the first front is the edge's column, and its row in each further one is `in_parent` for the
    front before.

    Places take their turns in ascending order, so each boundary comes out sorted, and it has u
    already only if u stands last.
    """
    first, end, place, in_parent = lists
    for u in range(len(front_of)):
        own = np.uint32(front_of[u])
        own_row = first[own + 1] - first[own] + u - first_pivot[own]
        for k in range(np.uint32(first_below[u]), np.uint32(first_below[u + 1])):
            f, child = np.uint32(edge_front[np.uint32(below[k])]), -1
            while True:
                at = end[f] - 1
                is_new = f != own and (at < first[f] or place[np.uint64(at)] != u)
                at += is_new
                row = own_row if f == own else at - first[f]
                if child < 0:
                    column[np.uint32(below[k])] = row
                else:
                    in_parent[np.uint64(child)] = row
                if not is_new:
                    break
                place[np.uint64(at)], end[f] = u, at + 1
                f, child = np.uint32(parent[f]), at


@in_place
def sum_above(parent: Ints, amount: Ints, total: Ints) -> None:
    """total[f] = the sum of `amount` over the fronts above f."""
    for f in range(len(parent)):
        total[f] = total[parent[f]] + amount[parent[f]] if parent[f] >= 0 else 0


def lay_out(topology: Topology, nodes: Supernodes) -> tuple[Forest, Ints, Edges]:
    """The forest, the front of each place, and the arcs of each edge."""
    count, first_boundary = len(nodes.parent), offsets(nodes.boundary)
    first_pivot = indices(offsets(nodes.pivots))
    front_of = np.arange(count, dtype=np.int32).repeat(nodes.pivots)
    first_edge, upper, edges = _edges(topology, nodes.place)
    place, in_parent = np.empty((2, first_boundary[-1]), np.int32)
    lists = _Boundaries(first_boundary, first_boundary[:-1].copy(), place, in_parent)
    column, edge_front = np.empty_like(upper), front_of.repeat(np.diff(first_edge))
    below = bucket_sort(upper, topology.n)
    _list_boundaries(nodes.parent, first_pivot, front_of, *below, edge_front, lists, column)
    level, b = filled(count), nodes.boundary.astype(np.int64)
    sum_above(nodes.parent, filled(count, 1), level)
    first_entry = offsets(triangle(b + nodes.pivots) - triangle(b))
    forest = Forest(
        nodes.parent,
        level,
        first_pivot,
        first_boundary,
        place,
        in_parent,
        first_entry,
        first_edge,
        column,
    )
    return forest, front_of, edges
