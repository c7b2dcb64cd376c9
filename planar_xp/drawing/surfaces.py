"""The surface that the faces of an imperfect mesh describe.

Faces without area or listed twice are dropped, and the rest are wound alike. Faces are compared by
a signature: a sum of random 64-bit numbers, one for each side, that change sign with the side's
direction. It ignores where a face starts, and is 0 for one that only goes there and back.
"""

from typing import NamedTuple

import numpy as np

from ..embedding.edges import edges_of
from ..embedding.embed import embedding_of
from ..embedding.given import from_faces
from ..embedding.rotation import (
    Rotation,
    cycles_of,
    dart_keys,
    is_spherical,
    restricted,
    reversed_darts,
    side_keys,
)
from ..graph.components import components
from ..graph.topology import Topology
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import indices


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
    """None for a graph without faces, or with edges that they do not explain, such as shortcuts."""
    faces = topology.faces
    return None if faces is None else topology.cached("surface", lambda: _surface(topology, faces))


def _surface(topology: Topology, listed: Ints) -> Surface | None:
    n, tail = topology.n, edges_of(topology).tail
    signature, first = np.unique(np.abs(_signatures(n, listed)), return_index=True)
    faces = listed[np.sort(first[signature != 0])]
    is_side, original = _are_sides(n, tail, faces), np.arange(n)
    is_stray = np.zeros_like(is_side)
    if not is_side.all():
        is_stray = _are_sides(n, tail, listed) & ~is_side
        u, v = tail.reshape(-1, 2)[~is_side & ~is_stray].T
        coords, degree = topology.coords, np.bincount(tail)
        if coords is None or (coords[u] != coords[v]).any() or (degree[v] > 1).any():
            return None
        original[v] = u
    if not len(faces):
        return None
    darts = indices(np.flatnonzero(is_side.repeat(2)))
    rotation = from_faces(n, tail[darts], faces)
    if rotation is None:
        faces = _wound_alike(n, faces)
        rotation = from_faces(n, tail[darts], faces)
    if rotation is not None and not is_spherical(rotation):
        rotation = _with_fans_joined(rotation, faces)
    if rotation is None:
        rotation = restricted(embedding_of(topology), is_side)[0]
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
            f"{is_stray.sum()} edge(s), such as from {u} to {v}, belong only to degenerate faces; "
            "they play no part in the drawing, and may cross others"
        )
    return Surface(rotation, darts, rank, original, doubts)


def _side_signatures(n: int, u: Ints, v: Ints) -> Ints:
    a, b = np.random.default_rng(0).integers(2**64, size=(2, n), dtype=np.uint64)
    return (a[u] * b[v] - a[v] * b[u]).view(np.int64)


def _signatures(n: int, faces: Ints) -> Ints:
    return _side_signatures(n, faces, np.roll(faces, -1, axis=1)).sum(axis=1)


def _among(values: Ints, known: Ints) -> Bools:
    """Quicker than np.isin, on millions of large numbers."""
    if not len(known):
        return np.zeros(len(values), bool)
    known = np.sort(known)
    return known.take(np.searchsorted(known, values), mode="clip") == values


def _edge_keys(n: int, sides: Ints) -> Ints:
    return np.minimum(sides, sides % n * n + sides // n)


def _are_sides(n: int, tail: Ints, faces: Ints) -> Bools:
    """By edge."""
    return _among(dart_keys(n, tail)[::2], _edge_keys(n, side_keys(n, faces)[0]))


def _wound_alike(n: int, faces: Ints) -> Ints:
    """Each piece as most of its faces are. Node f is face f as listed, and f + count its reverse."""
    (sides, face), count = side_keys(n, faces), len(faces)
    edge = _edge_keys(n, sides)
    order = np.argsort(edge)
    paired = np.flatnonzero(np.diff(edge[order]) == 0)
    one, other = order[paired], order[paired + 1]
    f, g = face[one], face[other] + count * (sides[one] == sides[other])
    agreeing = np.append(f, f + count), np.append(g, (g + count) % (2 * count))
    listed, reverse = components(2 * count, *map(indices, agreeing)).reshape(2, count)
    votes = np.bincount(listed, minlength=2 * count)
    lead = votes[reverse] - votes[listed]
    return np.where(
        ((lead > 0) | ((lead == 0) & (reverse < listed)))[:, None], faces[:, ::-1], faces
    )


def _with_fans_joined(rotation: Rotation, faces: Ints) -> Rotation | None:
    """Where fans of faces touch only at a vertex, each border goes on along the previous fan."""
    n, tail, after = rotation
    walks = cycles_of(after).member
    border = walks[~_among(dart_keys(n, tail)[walks], side_keys(n, faces)[0])]
    border = border[np.argsort(tail[border ^ 1], kind="stable")]
    starts = np.flatnonzero(np.diff(tail[border ^ 1], prepend=-1))
    previous, joined = np.roll(border, 1), after.copy()
    previous[starts] = border[np.roll(starts, -1) - 1]
    joined[border] = after[previous]
    result = Rotation(n, tail, joined)
    return result if is_spherical(result) else None


def _borders(rotation: Rotation, faces: Ints) -> tuple[Ints, bool]:
    """The rank of each face of the rotation, and whether it lacks any of the mesh's faces."""
    n, tail, after = rotation
    cycles, wanted = cycles_of(after), _signatures(n, faces)
    sides = _side_signatures(n, tail, reversed_darts(tail))
    found = np.add.reduceat(sides[cycles.member], cycles.first[:-1])
    is_border = ~_among(np.abs(found), np.abs(wanted))
    # The back of a lone polygon is a border too.
    is_back = ~_among(found, wanted)
    is_alone = np.bincount(cycles.of, np.bincount(tail)[tail] > 2) == 0
    lost = not _among(np.abs(wanted), np.abs(found)).all()
    return (is_border | (is_back & is_alone)).astype(np.int64), lost
