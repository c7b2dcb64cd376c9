"""The face that a Tutte embedding pins, and where it pins it."""

from typing import Any, NamedTuple

import numpy as np

from ..embedding.rotation import Rotation, cycle_from, cycles_of, reversed_darts
from ..errors import InputError
from ..graph import checks
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import filled, indices
from .convexity import normalised, turns


class Boundary(NamedTuple):
    vertices: Ints
    positions: Floats


def on_circle(ring: Ints) -> Boundary:
    angle = np.linspace(0, 2 * np.pi, len(ring), endpoint=False)
    return Boundary(ring, np.stack([np.cos(angle), np.sin(angle)], axis=1))


def without_repeats(vertices: Ints) -> Ints:
    return indices(vertices[np.sort(np.unique(vertices, return_index=True)[1])])


def outer_walks(rotation: Rotation, piece: Ints, rank: Ints | int = 0) -> Ints:
    """The darts round the largest face of each piece, backwards, and the largest of all first.

    `piece` is by vertex. `rank` is by face, and counts before size.
    """
    faces = cycles_of(rotation.after)
    size = np.diff(faces.first)
    order = np.argsort(-(size + np.int64(len(rotation.tail)) * rank), kind="stable")
    owner = piece[rotation.tail[faces.member[faces.first[order]]]]
    chosen = order[np.sort(np.unique(owner, return_index=True)[1])]
    size = size[chosen]
    last = faces.first[chosen] + np.cumsum(size) - 1
    return faces.member[last.repeat(size) - np.arange(size.sum())]


def largest_face(rotation: Rotation) -> Boundary:
    """Anticlockwise on the unit circle, with other vertices if it has fewer than three."""
    walk = without_repeats(rotation.tail[outer_walks(rotation, filled(rotation.n, 0))])
    candidates = without_repeats(np.append(walk, np.arange(min(rotation.n, 3))))
    return on_circle(candidates[: max(3, len(walk))])


def checked_boundary(n: int, boundary: Any, positions: Any) -> Boundary | None:
    if boundary is None:
        if positions is not None:
            raise InputError("positions needs boundary, the vertices that they are for")
        return None
    ring = checks.vertices("boundary", boundary, n)
    if len(np.unique(ring)) < max(len(ring), min(n, 3)):
        raise InputError("boundary must list three or more vertices, none of them twice")
    if positions is None:
        return on_circle(ring)
    points, k = checks.coordinates("positions", positions, len(ring)), indices(np.arange(len(ring)))
    if points.shape[1] != 2:
        raise InputError(f"positions must have shape ({len(ring)}, 2), not {points.shape}")
    if len(ring) >= 3:
        cross, dot, side = turns(normalised(points), np.roll(k, 1), k, np.roll(k, -1))
        angle = np.arctan2(cross, dot)
        if (
            side.min() == 0
            or np.abs(angle).max() == np.pi
            or np.abs(angle).sum() > 2 * np.pi + 1e-6
        ):
            raise InputError("positions must go once round a convex polygon")
    return Boundary(ring, points)


def outer_dart(rotation: Rotation, ring: Ints) -> int:
    """A dart of a face that is exactly this ring, or -1."""
    head = reversed_darts(rotation.tail)
    for order in (ring[::-1], ring):
        for dart in np.flatnonzero((rotation.tail == order[0]) & (head == order[1])).tolist():
            if np.array_equal(rotation.tail[cycle_from(rotation.after, dart)], order):
                return dart
    return -1


def corners_along(rotation: Rotation, ring: Ints) -> Ints | None:
    """The darts that leave the ring's vertices on one face, in the order of that face.

    The ring may skip vertices, but none that an edge between two of its own cuts off.
    """
    n, tail, after = rotation
    faces, onward, head = cycles_of(after), filled(n), reversed_darts(tail)
    onward[ring] = np.roll(ring, -1)
    sides, leaving = np.flatnonzero(onward[tail] == head), onward[tail] >= 0
    for face in np.flatnonzero(np.bincount(faces.of[leaving]) >= len(ring)).tolist():
        if not ((faces.of[sides] == face) | (faces.of[sides ^ 1] == face)).all():
            continue
        walk = faces.member[faces.first[face] : faces.first[face + 1]]
        for start in np.flatnonzero(tail[walk] == ring[0]).tolist():
            darts = np.roll(walk, -start)
            for order in ring, np.roll(ring[::-1], 1):
                rest = zip(darts.tolist(), tail[darts].tolist(), strict=True)
                found = [next((d for d, at in rest if at == v), -1) for v in order.tolist()]
                if found[-1] >= 0:
                    return indices(found)
    return None
