"""Whether polygons are convex, as far as floats can tell."""

import numpy as np

from ..embedding.rotation import Rotation, cycle_from, reversed_darts
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.indexing import gathered

# Two positions closer than this share of the drawing's size cannot be told apart.
_RESOLUTION = 2.0**-46


def turns(points: Floats, before: Ints, at: Ints, after: Ints) -> tuple[Floats, Floats, Floats]:
    """At each corner: the cross and dot products of its sides, and the length of the first."""
    x, y = np.ascontiguousarray(points.T)
    a, b = (
        [gathered(axis, end) - gathered(axis, start) for axis in (x, y)]
        for start, end in ((before, at), (at, after))
    )
    return a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1], np.sqrt(a[0] ** 2 + a[1] ** 2)


def normalised(points: Floats) -> Floats:
    return (points - points[0]) / (np.ptp(points, axis=0).max() or 1)


def convex_corners(rotation: Rotation, rim: Ints, points: Floats) -> Bools:
    """By dart: whether floats resolve the corner at its head, and it turns against the `rim`."""
    head = reversed_darts(rotation.tail)
    cross, dot, side = turns(
        normalised(points), rotation.tail, head, gathered(head, rotation.after)
    )
    slack = _RESOLUTION * np.maximum(side, gathered(side, rotation.after))
    cross *= -np.sign(cross[rim].sum())
    fine = (side > _RESOLUTION) & (cross > np.where(dot > 0, -slack, slack))
    fine[rim] = True
    return fine


def is_convex(rotation: Rotation, outer: int, points: Floats) -> bool:
    """Whether every inner face is a convex polygon that floats can resolve, all turning one way."""
    return bool(convex_corners(rotation, cycle_from(rotation.after, outer), points).all())
