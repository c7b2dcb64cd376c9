"""Pieces of a triangulation: sets of its faces, sliced out and sealed.

A *piece* is a set of triangles that is connected across edges. The areas that it leaves uncovered
are its *holes*, the outside included, and the vertices on them are its *rim*. A path can enter or
leave the piece only there. Two steps give every piece the same plain shape.

*Slicing*: where the piece's triangles round a vertex form several fans, with a hole between each
two, every fan gets its own copy of the vertex. Uncovered areas that touched at the vertex thereby
become one hole. Each hole is then a simple cycle, and no two holes share a vertex. Copies have the
same entry in `Piece.vertex`, by which callers join them again.

*Sealing*: each hole gets an extra vertex, its *hub*, with an edge to each vertex of the hole. The
triangles that this makes are the *seals*. No arc of the graph lies on a hub's edges, so they change
no distance.

The invariant is that a piece with its seals is a simple triangulation of the sphere. So the code
that cuts a whole graph can cut a piece, and need not know of holes.

Darts, the directed sides of edges, are numbered by face here and not by edge as in `rotation.py`:
face f has the darts 3f, 3f + 1 and 3f + 2, in order, and twin[d] is the reverse of d.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiling import Bools, Ints, Numbers, in_place, inlined, prefetch, signed
from ..runtime.indexing import filled, indices, inverse
from .rotation import Rotation, cycles_of

_ON_A_HOLE = -2


class Piece(NamedTuple):
    """A sealed piece. Its own faces come first, then the seals; the hubs are the last vertices.

    Attributes
    ----------
    tail, twin
        By dart: the vertex that it leaves, and its reverse.
    vertex
        By vertex: its number in the whole triangulation, or -1 for a hub. `sealed()` starts a new
        numbering, hubs included, which the pieces split from its result use instead.
    dart
        By dart: its number in the `Rotation` of the triangulated graph, or -1 on an edge of a hub.
        An edge on a hole keeps both its darts, so the pieces on its two sides both have it.
    hole_start
        The faces from hole_start[h] to hole_start[h + 1] seal hole h, in their order round it. A
        seal has a dart along the hole first, then the darts to and from the hub.
    """

    tail: Ints
    twin: Ints
    vertex: Ints
    dart: Ints
    hole_start: Ints

    @property
    def holes(self) -> int:
        return len(self.hole_start) - 1

    @property
    def size(self) -> int:
        """The vertices, without the hubs."""
        return len(self.vertex) - self.holes

    @property
    def rim(self) -> Ints:
        """The vertices on holes, hole after hole."""
        return self.tail[3 * self.hole_start[0] :: 3]

    def sealed(self) -> "Piece":
        """This piece with its holes forgotten. Nothing is added: hubs and seals count as its own.

        Pieces that are split from the result name their vertices by its numbers. `dart` still
        refers to the original graph, so lengths can be looked up at any depth.
        """
        vertex = np.arange(len(self.vertex), dtype=np.int32)
        return self._replace(vertex=vertex, hole_start=self.hole_start[-1:])


class Opened(NamedTuple):
    """A piece without its hubs, as a `Rotation` in which each hole is one face.

    `dart` is as in `Piece`. `holes` lists the darts of each hole, in the order of `Piece.rim`.
    """

    rotation: Rotation
    dart: Ints
    holes: list[Ints]


@inlined
def following(d: int) -> int:
    """The next dart round the same triangle."""
    return d - 2 if np.uint32(d) % np.uint32(3) == 2 else d + 1


@inlined
def face_of(d: int) -> int:
    return signed(np.uint32(d) // np.uint32(3))


def whole(triangulation: Rotation) -> Piece:
    """The piece that has all faces, and so no hole."""
    dart = cycles_of(triangulation.after).member
    vertex = np.arange(triangulation.n, dtype=np.int32)
    twin = inverse(dart)[dart ^ 1]
    return Piece(triangulation.tail[dart], twin, vertex, dart, indices([len(dart) // 3]))


@in_place
def _flood(twin: Ints, side: Numbers, order: Ints, place: Ints, ends: Ints, rims: Ints) -> int:
    """Find the connected parts of each side, and return their number.

    `order` lists the faces part by part, and `place` is its inverse. Part k ends at ends[k] and has
    rims[k] edges round it.
    """
    parts = end = 0
    for seed in range(len(place)):
        if place[seed] >= 0:
            continue
        front, rim_edges = end, 0
        place[seed], order[end], end = end, seed, end + 1
        while front < end:
            prefetch(twin, 3 * order[min(front + 8, end - 1)])
            for d in range(3 * order[front], 3 * order[front] + 3):
                f = face_of(twin[d])
                if f >= len(place) or side[f] != side[seed]:
                    rim_edges += 1
                elif place[f] < 0:
                    place[f], order[end], end = end, f, end + 1
            front += 1
        ends[parts], rims[parts], parts = end, rim_edges, parts + 1
    return parts


@in_place
def _glue(old: Piece, faces: Ints, place: Ints, first: int, new: Piece) -> int:
    """Join `faces` to each other and seal the holes that remain. Returns the number of holes.

    It fills `twin`, `dart` and `hole_start` of the `new` piece.
    """
    twin, darts, holes = new.twin, 3 * len(faces), 0
    for k, f in enumerate(faces):
        prefetch(old.twin, 3 * faces[min(k + 8, len(faces) - 1)])
        prefetch(old.dart, 3 * faces[min(k + 8, len(faces) - 1)])
        for side in range(3):
            across = old.twin[3 * f + side]
            g = face_of(across)
            at = place[g] - first if g < len(place) else -1
            twin[3 * k + side] = 3 * at + across - 3 * g if 0 <= at < len(faces) else -1
            new.dart[3 * k + side] = old.dart[3 * f + side]
    own = end = darts
    # A dart with no twin yet lies along a hole. Walk round that hole, and seal each edge.
    for start in range(darts):
        if twin[start] >= 0:
            continue
        new.hole_start[holes], holes, opening, d = end // 3, holes + 1, end, start
        while twin[d] < 0:
            twin[d], twin[end] = end, d
            new.dart[end] = old.dart[old.twin[3 * faces[face_of(d)] + d % 3]]
            twin[end + 1], twin[end + 2], end = end + 5, end - 2, end + 3
            # Turn round the tail of d to the previous edge of the hole. Turning through the piece,
            # and not across the hole, stays within one fan: this is what slices.
            d = following(following(d))
            while 0 <= twin[d] < own:
                d = following(following(twin[d]))
        twin[end - 2], twin[opening + 2] = opening + 2, end - 2
    new.hole_start[holes] = end // 3
    return holes


@in_place
def _name_vertices(old: Piece, faces: Ints, new: Piece, name: Ints) -> None:
    """Fill `tail` and `vertex` of the `new` piece, with one vertex for each fan of faces.

    `name` is by old vertex, and starts as -1. It keeps the new number of a vertex that is on no
    hole. One on a hole may have several copies, so each is numbered by a walk round it.
    """
    count, own = 0, 3 * len(faces)
    for seal in range(own, len(new.tail), 3):
        d = new.twin[seal]
        name[old.tail[3 * faces[face_of(d)] + d % 3]] = _ON_A_HOLE
    for k in range(len(new.tail) // 3):
        prefetch(old.tail, 3 * faces[min(k + 8, len(faces) - 1)])
        for side in range(3):
            d, v = 3 * k + side, np.uint32(0)
            if d < own:
                v = np.uint32(old.tail[np.uint32(3 * faces[k] + side)])
                if name[v] >= 0:
                    new.tail[np.uint32(d)] = name[v]
                    continue
            if new.tail[d] >= 0:
                continue
            if d < own:
                new.vertex[count] = old.vertex[v]
            if d < own and name[v] != _ON_A_HOLE:
                new.tail[d] = name[v] = count
            while new.tail[d] < 0:
                new.tail[d] = count
                d = following(new.twin[d])
            count += 1


def _slice_out(
    old: Piece, faces: Ints, place: Ints, first: int, rim_edges: int, name: Ints
) -> Piece:
    total = len(faces) + rim_edges
    twin, vertex = np.empty(3 * total, np.int32), filled(total // 2 + 2)
    new = Piece(filled(3 * total), twin, vertex, filled(3 * total), filled(rim_edges + 1))
    holes = _glue(old, faces, place, first, new)
    _name_vertices(old, faces, new, name)
    return new._replace(hole_start=new.hole_start[: holes + 1])


def split(piece: Piece, side: Bools | Ints) -> list[Piece]:
    """A piece for each connected set of the piece's own faces that have the same `side`.

    The old seals are dropped and each part is sealed anew. So an old hole that the cut runs through
    or touches becomes part of the hole that the cut makes.
    """
    own = int(piece.hole_start[0])
    (order, ends, rims), place = np.empty((3, own), np.int32), filled(own)
    parts = _flood(piece.twin, side, order, place, ends, rims)
    edges, name = [0, *ends[:parts].tolist()], filled(len(piece.vertex))
    return [
        _slice_out(piece, order[edges[k] : edges[k + 1]], place, edges[k], int(rims[k]), name)
        for k in range(parts)
    ]


@in_place
def _pair_darts(piece: Piece, name: Ints, rotation: Rotation, dart: Ints) -> None:
    """Renumber the darts as 2e and 2e + 1, without the edges of the hubs."""
    own, darts = 3 * piece.hole_start[0], 0
    for d in range(own):
        if d < piece.twin[d]:
            name[d], name[piece.twin[d]], darts = darts, darts + 1, darts + 2
    for d in range(len(name)):
        if name[d] >= 0:
            onward = following(d) if d < own else following(piece.twin[d + 1])
            rotation.tail[name[d]], rotation.after[name[d]] = piece.tail[d], name[onward]
            dart[name[d]] = piece.dart[d]


def opened(piece: Piece) -> Opened:
    start = piece.hole_start.tolist()
    tail, after, dart = np.empty((3, 2 * start[0] + start[-1]), np.int32)
    rotation, name = Rotation(piece.size, tail, after), filled(len(piece.tail))
    _pair_darts(piece, name, rotation, dart)
    holes = [name[3 * start[h] : 3 * start[h + 1] : 3].copy() for h in range(piece.holes)]
    return Opened(rotation, dart, holes)
