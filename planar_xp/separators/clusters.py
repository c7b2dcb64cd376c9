"""Contracting a triangulation, so that the top of its division is found in a far smaller graph.

The faces are the vertices of the dual, which have degree 3, so a spanning tree of the dual falls
into connected clusters of nearly equal size. A cluster of k faces has at most k + 2 edges round
it. So a division of the contracted dual with b boundary clusters expands into regions with O(kb)
boundary vertices (Italiano, Nussbaum, Sankowski and Wulff-Nilsen).
"""

import numpy as np

from ..embedding.edges import edges_of
from ..embedding.pieces import Piece, face_of
from ..graph.components import components
from ..graph.topology import Topology
from ..runtime.compiling import Ints, in_place
from ..runtime.indexing import filled, gathered


@in_place
def _span(twin: Ints, least: int, order: Ints, above: Ints, weight: Ints, seeds: Ints) -> None:
    """A spanning tree of the dual, grown in round patches, whose outlines are short.

    `order` lists parents before children. A face has the `weight` 1, but the first of a full
    patch has more, so that a cluster closes there.
    """
    seeds[0], above[0], waiting, end = 0, 0, 1, 0
    for turn in range(len(seeds)):
        if turn == waiting:
            break
        if weight[seeds[turn]]:
            continue
        first = front = end
        order[end], weight[seeds[turn]], end = seeds[turn], 1, end + 1
        while front < end:
            f, front = order[front], front + 1
            for d in range(3 * f, 3 * f + 3):
                g = face_of(twin[d])
                if weight[g] == 0 and end - first < least:
                    order[end], above[g], weight[g], end = g, f, 1, end + 1
                elif above[g] < 0:
                    seeds[waiting], above[g], waiting = g, f, waiting + 1
        if end - first == least:
            weight[order[first]] = 4 * least


@in_place
def _cut_tree(least: int, order: Ints, above: Ints, weight: Ints, cluster: Ints) -> int:
    """Cut the tree into clusters from the leaves up, and return their number.

    A face starts a cluster once its subtree, less the clusters cut off, weighs 4 * `least`.
    """
    total, cluster[0] = 1, 0
    for k in range(len(order) - 1, 0, -1):
        f = order[k]
        if weight[f] >= 4 * least:
            cluster[f], total = total, total + 1
        else:
            weight[above[f]] += weight[f]
    for f in order:
        if cluster[f] < 0:
            cluster[f] = cluster[above[f]]
    return total


@in_place
def _list_borders(twin: Ints, cluster: Ints, latest: Ints, ends: Ints) -> int:
    """The pairs of clusters that meet. `latest` keeps out most repeats."""
    size = 0
    for d in range(len(twin)):
        a, b = cluster[face_of(d)], cluster[face_of(twin[d])]
        if a < b and latest[a] != b:
            latest[a], ends[size], ends[size + 1], size = b, a, b, size + 2
    return size


def contracted(piece: Piece, least: int) -> tuple[Ints, Topology]:
    """The cluster of each face, and the planar graph of the clusters that meet.

    A cluster has at most 12 * `least` faces, and on average at least half of `least`.
    """
    faces = len(piece.tail) // 3
    order, above, weight, cluster = filled(faces), filled(faces), filled(faces, 0), filled(faces)
    _span(piece.twin, least, order, above, weight, filled(faces))
    total = _cut_tree(least, order, above, weight, cluster)
    ends = np.empty_like(piece.twin)
    ends = ends[: _list_borders(piece.twin, cluster, filled(total), ends)]
    return cluster, Topology(total, ends[::2].copy(), ends[1::2].copy())


def regions_of(graph: Topology, pieces: list[Piece]) -> Ints:
    """By cluster, a connected region, given a division of the contracted graph.

    A boundary cluster is one that lies in several `pieces`. Each region gets at least one, so there
    are no more regions than boundary clusters.
    """
    members = np.concatenate([piece.vertex[: piece.size] for piece in pieces])
    owner = filled(max(graph.n, 3))
    owner[members] = np.arange(len(pieces)).repeat([piece.size for piece in pieces])
    tail = edges_of(graph).tail
    u, v = tail[::2], tail[1::2]
    alike = owner[u] == owner[v]
    region = components(graph.n, u[alike], v[alike])
    # A region with no boundary cluster has only boundary clusters next to it, and joins the region
    # of one of them.
    anchored = np.zeros(graph.n, bool)
    anchored[region[np.bincount(members)[: graph.n] > 1]] = True
    near, far = region[np.append(u, v)], region[np.append(v, u)]
    loose, target = ~anchored[near] & anchored[far], np.arange(graph.n, dtype=np.int32)
    target[near[loose]] = far[loose]
    return gathered(target, region)


@in_place
def smooth(twin: Ints, region: Ints) -> None:
    """Shorten the outlines: a face with two sides on another region goes over to it."""
    for start in range(len(region)):
        f, side = start, 0
        while side < 3:
            other = region[face_of(twin[3 * f + side])]
            if other != region[f] and other == region[face_of(twin[3 * f + (side + 1) % 3])]:
                region[f], f, side = other, face_of(twin[3 * f + (side + 2) % 3]), 0
            else:
                side += 1
