"""Rotations that coordinates or mesh faces suggest. Euler's formula decides if they are right."""

import numpy as np

from ..runtime.compiling import Floats, Ints, in_place
from ..runtime.indexing import filled, gathered, indices
from .rotation import Rotation, dart_adjacency, dart_keys, from_cyclic_order, side_keys

_SORTED_BY_INSERTION = 32


@in_place
def _sort_short_runs(first: Ints, darts: Ints, angle: Floats) -> None:
    for v in range(len(first) - 1):
        if first[v + 1] - first[v] <= _SORTED_BY_INSERTION:
            for i in range(first[v] + 1, first[v + 1]):
                j = i
                while j > first[v] and angle[j - 1] > angle[j]:
                    angle[j - 1], angle[j] = angle[j], angle[j - 1]
                    darts[j - 1], darts[j] = darts[j], darts[j - 1]
                    j -= 1


def from_coordinates(n: int, tail: Ints, coords: Floats) -> Rotation:
    """Darts sorted by angle in the x-y plane."""
    first, head, darts = dart_adjacency(n, tail)
    degree = np.diff(first)
    x, y = (
        gathered(axis, head) - axis.repeat(degree)
        for axis in np.ascontiguousarray(coords.T[:2] / 2)
    )
    clockwise = -np.arctan2(y, x)
    _sort_short_runs(first, darts, clockwise)
    long = np.flatnonzero((degree > _SORTED_BY_INSERTION).repeat(degree))
    darts[long] = darts[long[np.lexsort((clockwise[long], tail[darts[long]]))]]
    return from_cyclic_order(n, tail, first, darts)


@in_place
def _close_borders(after: Ints, before: Ints) -> None:
    """Fill `after` for the darts along the mesh's border, which have no face on their left.

    Each is followed by the border dart at the far side of the fan of faces round its head.
    """
    for d in range(len(after)):
        if before[d] < 0:
            following = d ^ 1
            while before[following] >= 0:
                following = before[following] ^ 1
            after[d] = following


def from_faces(n: int, tail: Ints, faces: Ints) -> Rotation | None:
    """None unless the faces are oriented alike, with at most two at an edge."""
    (sides, face), key = side_keys(n, faces), dart_keys(n, tail)
    order = np.argsort(key)
    darts = indices(order[np.searchsorted(key[order], sides)])
    if np.bincount(darts).max(initial=0) > 1:
        return None
    following = np.roll(darts, -1)
    starts = np.flatnonzero(np.diff(face, prepend=-1))
    following[np.append(starts[1:], len(darts))[: len(starts)] - 1] = darts[starts]
    after, before = filled(len(tail)), filled(len(tail))
    after[darts], before[following] = following, darts
    _close_borders(after, before)
    return Rotation(n, tail, after)
