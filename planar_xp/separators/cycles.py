"""Short simple cycles that split the weight on the faces of a triangulation.

An edge outside a breadth-first tree closes a *fundamental cycle* with the tree. Those edges also
join the faces into a tree of their own, the *cotree*, and each cycle encloses exactly one subtree
of it. So one pass over the cotree weighs the inside of every cycle, and the best is taken. A cycle
is *balanced* if each side has at least a quarter of the weight.

If that cycle is long, it is combined with *level cycles*, whose vertices all have one depth. Two
short ones cut it down to at most 4√n + 2 edges (after Miller, and Har-Peled and Nayyeri).

Holes need no special case, because a piece comes sealed (`embedding/pieces.py`). A cycle may pass
through a hub, and thereby crosses that hole at the cost of two edges.
"""

import math
from typing import NamedTuple

import numpy as np

from ..embedding.pieces import Piece, face_of, following
from ..runtime.compiling import Bools, Ints, in_place, inlined, prefetch
from ..runtime.indexing import filled

# A fundamental cycle of more than this many times √n edges is shortened.
LONGEST_KEPT = 4.0


class _Cotree(NamedTuple):
    """Faces in preorder of the tree of non-tree edges, each by the dart that enters it.

    The other fields are totals over each one's subtree, which its fundamental cycle encloses.
    `top` is the least depth of a vertex there: that of the cycle's highest vertex.
    """

    entry: Ints
    above: Ints
    faces: Ints
    weight: Ints
    top: Ints


@in_place
def _breadth_first(piece: Piece, root_dart: int, depth: Ints, in_tree: Bools, queue: Ints) -> None:
    tail, twin = piece.tail, piece.twin
    queue[0], depth[tail[root_dart]], end = root_dart, 0, 1
    for front in range(len(depth)):
        if front + 8 < end:
            prefetch(twin, queue[front + 8])
            prefetch(tail, twin[queue[front + 4]])
            prefetch(twin, twin[queue[front + 4]])
        d = start = queue[front]
        deeper = depth[tail[start]] + 1
        while True:
            back = twin[d]
            if depth[tail[back]] < 0:
                depth[tail[back]], in_tree[d], in_tree[back] = deeper, True, True
                queue[end], end = back, end + 1
            d = following(back)
            if d == start:
                break


@inlined
def _highest(tail: Ints, depth: Ints, f: int) -> int:
    """The least depth of a vertex of face f."""
    return min(depth[tail[3 * f]], depth[tail[3 * f + 1]], depth[tail[3 * f + 2]])


@in_place
def _grow_cotree(
    piece: Piece, root_dart: int, depth: Ints, in_tree: Bools, weight: Ints, tree: _Cotree
) -> None:
    """`root_dart` is a tree edge. Faces that wait their turn fill the arrays from the end."""
    entry, above = tree.entry, tree.above
    waiting = total = len(entry) - 1
    entry[waiting], above[waiting] = root_dart, -1
    for k in range(total + 1):
        d = entry[k] = entry[waiting]
        above[k], waiting, f = above[waiting], waiting + 1, face_of(d)
        tree.faces[k], tree.weight[k], tree.top[k] = 1, weight[f], _highest(piece.tail, depth, f)
        for _ in range(2):
            d = following(d)
            if not in_tree[d]:
                waiting -= 1
                entry[waiting], above[waiting] = piece.twin[d], k
    for k in range(total, 0, -1):
        tree.faces[above[k]] += tree.faces[k]
        tree.weight[above[k]] += tree.weight[k]
        tree.top[above[k]] = min(tree.top[above[k]], tree.top[k])


@in_place
def _best_cycle(piece: Piece, depth: Ints, tree: _Cotree, evenly: bool) -> tuple[int, int]:
    """The position and length of the best balanced cycle, or else of the least unbalanced."""
    total, best, best_score, best_length = np.int64(tree.weight[0]), 1, np.inf, 0
    for k in range(1, len(tree.entry)):
        lighter = min(tree.weight[k], total - tree.weight[k])
        if 4 * lighter >= total:
            d = tree.entry[k]
            length = depth[piece.tail[d]] + depth[piece.tail[following(d)]] - 2 * tree.top[k] + 1
            score = length / max(lighter, 1) if evenly else length - lighter / (total + 1)
        else:
            length, score = 0, 2.0**40 - lighter
        if score < best_score:
            best, best_score, best_length = k, score, length
    return best, best_length


@in_place
def _peel_rings(piece: Piece, depth: Ints, start: int, ring: Ints, now: Ints, later: Ints) -> None:
    """ring[f] is the greatest level such that faces at least that deep join f to `start`."""
    level = ring[start] = _highest(piece.tail, depth, start)
    now[0], size, deferred = start, 1, 0
    while size:
        size -= 1
        f = now[size]
        for d in range(3 * f, 3 * f + 3):
            g = face_of(piece.twin[d])
            if ring[g] < 0:
                ring[g] = min(level, _highest(piece.tail, depth, g))
                if ring[g] == level:
                    now[size], size = g, size + 1
                else:
                    later[deferred], deferred = g, deferred + 1
        if size == 0:
            now, later, size, deferred, level = later, now, deferred, 0, level - 1


def _depths(piece: Piece, root_dart: int) -> tuple[Ints, Bools]:
    depth, in_tree = filled(len(piece.vertex)), np.zeros(len(piece.tail), bool)
    _breadth_first(piece, root_dart, depth, in_tree, np.empty_like(depth))
    return depth, in_tree


def _shortened(piece: Piece, weight: Ints, inside: Bools, depth: Ints, closing: int) -> Bools:
    """The faces inside a short balanced cycle, given those `inside` a long fundamental one.

    Depths are taken anew from the long cycle's highest vertex, so that it crosses each level cycle
    twice. The faces with ring[f] >= l lie within the cycle of level l, which has length[l] edges
    and the weight below[l] outside it. `upper` is the last short level with under a quarter of the
    weight outside, and `lower` the next short one. Either `lower` is balanced, or the long cycle
    splits the band between the two, and the heavier part is taken.
    """
    across = piece.twin // 3
    on_cycle = np.flatnonzero(inside.repeat(3) & ~inside[across])
    depth, _ = _depths(piece, int(on_cycle[np.argmin(depth[piece.tail[on_cycle]])]))
    ring = filled(len(weight))
    _peel_rings(piece, depth, closing // 3, ring, np.empty_like(ring), np.empty_like(ring))
    levels, by_dart = int(ring.max()) + 2, ring.repeat(3)
    length = np.bincount(by_dart[by_dart > ring[across]], minlength=levels)
    below = np.append(0, np.cumsum(np.bincount(ring, weight)))
    short = np.flatnonzero(length <= math.sqrt(len(depth)))
    upper = short[4 * below[short] < below[-1]][-1]
    lower = short[short > upper][0]
    if 4 * below[lower] <= 3 * below[-1]:
        return ring >= lower
    # The levels in between are long, so there are few, and the long cycle crosses the band in few
    # edges. The band has over half the weight.
    band = (upper <= ring) & (ring < lower)
    return band & (inside == (2 * weight[band & inside].sum() >= weight[band].sum()))


def separating_side(piece: Piece, weight: Ints, *, evenly: bool) -> Bools:
    """The faces inside a simple cycle of the sealed piece.

    Each side has at most 3/4 of the weight, if no face has over 1/4. `evenly` trades length for
    balance, as suits a recursion.
    """
    # Root the tree at the hub of the largest hole. A cycle through the root is then a path across
    # the piece, from that hole back to it.
    largest = np.argmax(np.diff(piece.hole_start)) if piece.holes else 0
    root_dart = 3 * int(piece.hole_start[largest]) + 2 if piece.holes else len(piece.tail) - 1
    depth, in_tree = _depths(piece, root_dart)
    tree = _Cotree(*np.empty((5, len(weight)), np.int32))
    _grow_cotree(piece, root_dart, depth, in_tree, weight, tree)
    best, length = _best_cycle(piece, depth, tree, evenly)
    inside = np.zeros(len(weight), bool)
    inside[tree.entry[best : best + tree.faces[best]] // 3] = True
    if length <= LONGEST_KEPT * math.sqrt(len(depth)) or tree.weight[0] == 0:
        return inside
    return _shortened(piece, weight, inside, depth, int(tree.entry[best]))


def vertex_weights(piece: Piece, vertices: Bools | None = None) -> Ints:
    """Weights that count each of these vertices, by default all, on one of its faces."""
    face = np.empty(len(piece.vertex), np.int32)
    face[piece.tail] = np.arange(len(piece.tail), dtype=np.int32) // 3
    counts = np.bincount(
        face if vertices is None else face[vertices], minlength=len(piece.tail) // 3
    )
    return counts.astype(np.int32)
