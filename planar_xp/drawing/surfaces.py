"""The surface that the faces of an imperfect mesh describe.

Degenerate and repeated faces are dropped, and the rest are glued together. Faces are compared by
a signature: a sum of random 64-bit numbers, one for each side, that change sign with the side's
direction. It ignores where a face starts, and is 0 for one that only goes there and back.
"""

from typing import NamedTuple

import numpy as np

from ..embedding.edges import edges_of
from ..embedding.embed import embedding_of
from ..embedding.rotation import (
    Rotation,
    cycles_of,
    dart_keys,
    restricted,
    reversed_darts,
    side_keys,
)
from ..graph.topology import Topology
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import indices
from .gluing import among, edge_keys, glued, have_area


class Surface(NamedTuple):
    """`rotation` has the sides of the faces, and `darts` names them in the whole graph.

    `rank` is by face of the rotation, and above 0 for a border. `original` is by vertex: the one
    that it is a copy of, or itself. `doubts` are what the user must be told.
    """

    rotation: Rotation
    darts: Ints
    rank: Ints
    original: Ints
    doubts: list[str]


def surface_of(topology: Topology) -> Surface | None:
    """None for a graph without faces."""
    faces = topology.faces
    if faces is None or not len(faces):
        return None
    return topology.cached("surface", lambda: _surface(topology, faces))


def _surface(topology: Topology, listed: Ints) -> Surface | None:
    n, tail = topology.n, edges_of(topology).tail
    signature, first = np.unique(np.abs(_signatures(n, listed)), return_index=True)
    faces = listed[np.sort(first[signature != 0])]
    coords = topology.coords
    if coords is None or not len(faces):
        return None
    is_listed, original = _are_sides(n, tail, listed), np.arange(n)
    is_loose = ~is_listed
    u, v = tail.reshape(-1, 2)[is_loose].T
    is_copy = (coords[u] == coords[v]).all(axis=1) & (np.bincount(tail)[v] == 1)
    original[v[is_copy]], is_loose[~is_listed] = u[is_copy], ~is_copy
    if is_loose.any():
        # This refuses shortcuts, and lines that leave the graph not planar.
        embedding_of(topology)
    is_side = is_listed if len(faces) == len(listed) else _are_sides(n, tail, faces)
    faces, rotation = glued(tail[is_side.repeat(2)], faces, coords)
    # A face without area may close a crack, so it goes only if it is in the way.
    if rotation is None and 0 < len(solid := faces[have_area(faces, coords)]) < len(faces):
        is_side = _are_sides(n, tail, solid)
        faces, rotation = glued(tail[is_side.repeat(2)], solid, coords)
    if rotation is None:
        rotation = restricted(embedding_of(topology), is_side)[0]
    darts, is_stray = indices(np.flatnonzero(is_side.repeat(2))), is_loose | (is_listed & ~is_side)
    rank, lost = _borders(rotation, faces)
    doubts = []
    if lost:
        doubts.append(
            "the mesh's faces do not form a surface that lies flat, as when three meet at an edge "
            "or a strip is twisted; its edges do not cross, but faces may overlap"
        )
    if is_stray.any():
        u, v = tail.reshape(-1, 2)[np.argmax(is_stray)]
        doubts.append(
            f"{is_stray.sum()} edge(s), such as from {u} to {v}, belong to no face, or only to "
            "degenerate ones; they play no part in the drawing, and may cross others"
        )
    return Surface(rotation, darts, rank, original, doubts)


def _side_signatures(n: int, u: Ints, v: Ints) -> Ints:
    a, b = np.random.default_rng(0).integers(2**64, size=(2, n), dtype=np.uint64)
    return (a[u] * b[v] - a[v] * b[u]).view(np.int64)


def _signatures(n: int, faces: Ints) -> Ints:
    return _side_signatures(n, faces, np.roll(faces, -1, axis=1)).sum(axis=1)


def _are_sides(n: int, tail: Ints, faces: Ints) -> Bools:
    """By edge."""
    return among(dart_keys(n, tail)[::2], edge_keys(n, side_keys(n, faces)[0]))


def _borders(rotation: Rotation, faces: Ints) -> tuple[Ints, bool]:
    """The rank of each face of the rotation, and whether it lacks any of the mesh's faces."""
    n, tail, after = rotation
    cycles, wanted = cycles_of(after), _signatures(n, faces)
    sides = _side_signatures(n, tail, reversed_darts(tail))
    found = np.add.reduceat(sides[cycles.member], cycles.first[:-1])
    is_border = ~among(np.abs(found), np.abs(wanted))
    # The back of a lone polygon is a border too.
    is_back = ~among(found, wanted)
    is_alone = np.bincount(cycles.of, np.bincount(tail)[tail] > 2) == 0
    lost = not among(np.abs(wanted), np.abs(found)).all()
    return (is_border | (is_back & is_alone)).astype(np.int64), lost
