"""Gluing a mesh's faces into a rotation: winding them alike, and ordering the fans at a vertex."""

import numpy as np

from ..embedding.given import from_faces
from ..embedding.rotation import Rotation, cycles_of, dart_keys, is_spherical, side_keys
from ..graph.components import components
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.indexing import indices
from .convexity import normalised

# A face whose area is below this share of its size squared has none, but for rounding.
_THINNEST = 1e-9


def glued(tail: Ints, faces: Ints, coords: Floats) -> tuple[Ints, Rotation | None]:
    """The faces wound alike, and their rotation on these darts if they lie flat."""
    n = len(coords)
    rotation = from_faces(n, tail, faces)
    if rotation is None:
        faces = _wound_alike(faces, *_neighbours(n, faces))
        rotation = from_faces(n, tail, faces)
    if rotation is None or is_spherical(rotation):
        return faces, rotation
    # Faces that touch only at a vertex do not tell how they lie there, but their positions do.
    points = _in_space(coords)
    for listed in faces, _facing_alike(faces, points):
        apart = from_faces(n, tail, listed)
        if apart is not None and (joined := _with_fans_joined(apart, listed, points)):
            return listed, joined
    return faces, None


def have_area(faces: Ints, coords: Floats) -> Bools:
    points = _in_space(coords)
    size = np.ptp(points[faces], axis=1).max(axis=1)
    return np.linalg.norm(_fan_normals(faces, points), axis=2).sum(axis=1) > _THINNEST * size**2


def among(values: Ints, known: Ints) -> Bools:
    """Quicker than np.isin, on millions of large numbers."""
    known = np.sort(known)
    return known.take(np.searchsorted(known, values), mode="clip") == values


def edge_keys(n: int, sides: Ints) -> Ints:
    """From the keys of darts, the one that goes upwards."""
    return np.minimum(sides, sides % n * n + sides // n)


def _in_space(coords: Floats) -> Floats:
    return np.pad(normalised(coords / 2), ((0, 0), (0, 3 - coords.shape[1])))


def _fan_normals(faces: Ints, points: Floats) -> Floats:
    """Of the triangles from each face's first corner, as long as twice their areas."""
    spokes = points[faces[:, 1:]] - points[faces[:, :1]]
    return np.cross(spokes[:, :-1], spokes[:, 1:])


def _normals(faces: Ints, points: Floats) -> Floats:
    return _fan_normals(faces, points).sum(axis=1)


def _neighbours(n: int, faces: Ints) -> tuple[Ints, Ints, Bools]:
    """The pairs of faces that share an edge, and whether they are wound against each other."""
    sides, face = side_keys(n, faces)
    edge = edge_keys(n, sides)
    order = np.argsort(edge)
    paired = np.flatnonzero(np.diff(edge[order]) == 0)
    one, other = order[paired], order[paired + 1]
    return face[one], face[other], sides[one] == sides[other]


def _wound_alike(faces: Ints, f: Ints, g: Ints, opposed: Bools) -> Ints:
    """Each piece as most of its faces are. Node f is face f as listed, f + count its reverse."""
    count = len(faces)
    agreeing = np.append(f, f + count), np.append(g + count * opposed, g + count * ~opposed)
    listed, reverse = components(2 * count, *map(indices, agreeing)).reshape(2, count)
    votes = np.bincount(listed, minlength=2 * count)
    lead = votes[reverse] - votes[listed]
    turned = (lead > 0) | ((lead == 0) & (reverse < listed))
    return np.where(turned[:, None], faces[:, ::-1], faces)


def _facing_alike(faces: Ints, points: Floats) -> Ints:
    """Pieces that touch only at a vertex are wound so that their normals agree there."""
    f, g, opposed = _neighbours(len(points), faces)
    piece, normal = components(len(faces), indices(f), indices(g)), _normals(faces, points)
    corners = np.argsort(faces.ravel())
    face = corners // faces.shape[1]
    touch = np.flatnonzero((np.diff(faces.ravel()[corners]) == 0) & (np.diff(piece[face]) != 0))
    a, b = face[touch], face[touch + 1]
    against = (normal[a] * normal[b]).sum(axis=1) < 0
    return _wound_alike(faces, np.append(f, a), np.append(g, b), np.append(opposed, against))


def _with_fans_joined(rotation: Rotation, faces: Ints, points: Floats) -> Rotation | None:
    """Where several fans of faces meet, each border goes on along the previous fan.

    The fans are ordered by their angle round the normal, or else as the borders pass them.
    """
    n, tail, after = rotation
    walks = cycles_of(after).member
    border = walks[~among(dart_keys(n, tail)[walks], side_keys(n, faces)[0])]
    border = border[np.argsort(tail[border ^ 1], kind="stable")]
    at, normal = tail[border ^ 1], np.zeros((n, 3))
    np.add.at(normal, faces, _normals(faces, points)[:, None])
    spoke, up = points[tail[border]] - points[at], normal[at]
    north = np.cross(up, spoke[np.searchsorted(at, at)])
    angle = np.arctan2((spoke * north).sum(axis=1), (spoke * np.cross(north, up)).sum(axis=1))
    starts = np.flatnonzero(np.diff(at, prepend=-1))
    for order in border[np.lexsort((angle, at))], border:
        previous, joined = np.roll(order, 1), after.copy()
        previous[starts] = order[np.roll(starts, -1) - 1]
        joined[order] = after[previous]
        if is_spherical(result := Rotation(n, tail, joined)):
            return result
    return None
