"""The edges of a mesh: the sides of its faces, shortcuts, and links between coincident vertices."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Floats, Ints
from ..runtime.doubts import warn
from ..runtime.indexing import offsets
from . import checks
from .components import components
from .conversions import mesh_faces
from .mesh_shortcuts import shortcuts_across

# One huge polygon must not multiply the memory that all other faces take.
_MOST_PADDING = 8


class Polygons(NamedTuple):
    """The corners of one face after another, and how many each has. Two make a lone segment."""

    corners: Ints
    sizes: Ints

    def following(self) -> Ints:
        """For each corner, the next one round its face."""
        bounds, following = offsets(self.sizes), np.roll(self.corners, -1)
        following[bounds[1:] - 1] = self.corners[bounds[:-1]]
        return following

    def of_size(self, size: int) -> Ints:
        """A row of corners for each face that has so many."""
        return self.corners[offsets(self.sizes)[:-1][self.sizes == size, None] + np.arange(size)]

    def without_repeats(self) -> "Polygons":
        """Without corners that equal the next, which is how a table pads its smaller faces."""
        kept = self.corners != self.following()
        sizes = np.diff(offsets(kept)[offsets(self.sizes)])
        return Polygons(self.corners[kept], sizes)

    def table(self) -> Ints | None:
        """A row per face, in which a smaller one repeats its last corner, if they fit in one."""
        bounds, widest, is_face = offsets(self.sizes), self.sizes.max(initial=3), self.sizes > 2
        if widest * is_face.sum() > _MOST_PADDING * len(self.corners):
            return None
        first, end = bounds[:-1][is_face, None], bounds[1:][is_face, None]
        padded = np.minimum(first + np.arange(widest), end - 1)
        return self.corners[padded].astype(np.int32)


class MeshEdges(NamedTuple):
    u: Ints
    v: Ints
    length: Floats
    faces: Ints | None


def checked_polygons(faces: Any, n: int) -> Polygons:
    """From a table of faces, or from a sequence of faces of mixed sizes."""
    polygons = _polygons(faces, n)
    if _starts_with_sizes(polygons):
        warn(
            "every face starts with the number of corners after it, as in VTK's [3, a, b, c], but "
            "that number is read as a corner too; if it is none, pass faces[:, 1:], and if it is "
            "one, start some face at another corner"
        )
    return polygons


def _starts_with_sizes(polygons: Polygons) -> bool:
    corners, sizes = polygons
    return len(sizes) > 0 and bool(
        ((corners[offsets(sizes)[:-1]] == sizes - 1) & (sizes > 3)).all()
    )


def _polygons(faces: Any, n: int) -> Polygons:
    sizes = _mixed_sizes(faces)
    if sizes is None:
        table = mesh_faces(faces, n)
        return Polygons(table.ravel(), np.full(len(table), table.shape[1]))
    if sizes.min() < 3:
        raise InputError(f"faces[{sizes.argmin()}] has {sizes.min()} corner(s), but needs 3")
    corners = [corner for face in faces for corner in face]
    return Polygons(checks.vertices("faces.flat", corners, n), sizes)


def _mixed_sizes(faces: Any) -> Ints | None:
    holds_objects = isinstance(faces, np.ndarray) and faces.dtype.hasobject
    if not (holds_objects or isinstance(faces, list | tuple)):
        return None
    try:
        sizes = np.fromiter(map(len, faces), np.int64)
    except TypeError:
        return None
    return sizes if (sizes != sizes[:1]).any() else None


def first_copies(points: Floats) -> Ints:
    """For each vertex, the lowest one at exactly its position."""
    order = np.lexsort(points.T)
    ordered, is_first = points[order], np.ones(len(points), bool)
    is_first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    first = np.empty(len(points), np.int32)
    first[order] = order[is_first][np.cumsum(is_first) - 1]
    return first


def count_unjoined_copies(points: Floats, u: Ints, v: Ints, length: Floats) -> int:
    """How many vertices with edges repeat the position of one that is not at distance 0."""
    n, is_zero = len(points), length == 0
    counted = np.zeros(n, bool)
    counted[u] = counted[v] = True
    counted &= components(n, u[is_zero], v[is_zero]) == np.arange(n)
    first = first_copies(points[counted])
    return int(np.count_nonzero(first != np.arange(len(first))))


def mesh_edges(points: Floats, polygons: Polygons, merge: bool, shortcuts: bool) -> MeshEdges:
    """The sides, then the shortcuts, then the links; each from its lower vertex to its higher."""
    n = len(points)
    if merge:
        first = first_copies(points)
        polygons = Polygons(first[polygons.corners], polygons.sizes)
    keys = np.sort(_keys(polygons.corners, polygons.following(), n))
    sides = keys[(np.diff(keys, prepend=-1) != 0) & (keys >= 0)]
    u, v = np.divmod(sides, max(n, 1))
    parts = [(u, v, np.hypot.reduce(points[u] - points[v], axis=1))]
    if shortcuts:
        proper = polygons.without_repeats()
        u, v, length = shortcuts_across(points, proper.of_size(3), proper.of_size(4))
        keys = _keys(u, v, n)
        order = np.lexsort((length, keys))
        shortest = order[np.diff(keys[order], prepend=-1) != 0]
        # A side is straight in space, so no shortcut between its ends is shorter.
        new = shortest[~np.isin(keys[shortest], sides, assume_unique=True)]
        parts.append((*np.divmod(keys[new], max(n, 1)), length[new]))
    if merge:
        copies = np.flatnonzero(first != np.arange(n))
        parts.append((first[copies], copies, np.zeros(len(copies))))
    u, v, length = map(np.concatenate, zip(*parts, strict=True))
    return MeshEdges(u, v, length, polygons.table())


def _keys(u: Ints, v: Ints, n: int) -> Ints:
    """One number for each edge, the same both ways; -1 for a loop."""
    return np.where(u == v, -1, np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v))
