"""Whether a drawing is crowded, whether it has to be, and pulls that spread it."""

import numpy as np

from ..embedding.rotation import Rotation, cycle_from, cycles_of, reversed_darts
from ..runtime.compiling import Floats
from ..runtime.indexing import inverse
from .convexity import normalised
from .enclosing import with_apex
from .schnyder import schnyder_drawing

# Up to so many vertices keep this share of the drawing's radius apart, as Schnyder's always do.
_FEW, _LEAST_GAP = 5000, 1e-4
# A picture is crowded if this share of its vertices is ten times closer than in Schnyder's.
_CROWDED_SHARE = 0.1


def gaps_of(points: Floats) -> Floats:
    """From each vertex to the nearest other one."""
    from scipy.spatial import KDTree

    return KDTree(points).query(points, k=[2])[0][:, 0]


def is_legible(points: Floats, outline: Floats) -> bool:
    """Whether the vertices of a small graph are well apart, for the size of its pinned outline."""
    if len(points) > _FEW:
        return True
    both = normalised(np.concatenate([outline, points]))
    corners = both[: len(outline)]
    radius = np.hypot(*(corners - corners.mean(axis=0)).T).max()
    return bool(gaps_of(both[len(outline) :]).min() >= _LEAST_GAP * radius)


def suits_a_picture(points: Floats) -> bool:
    """For a drawing of about the size of the unit circle."""
    if len(points) < 4:
        return True
    gaps = gaps_of(points)
    if len(points) <= _FEW and gaps.min() < _LEAST_GAP:
        return False
    return bool((gaps < 0.1 / len(points)).mean() <= _CROWDED_SHARE)


def is_rigid(rotation: Rotation, outer: int) -> bool:
    """Whether a connected map is 3-connected once an apex holds its outer face, as Tutte asks.

    It is if no face has a vertex twice, and two faces share two vertices only along an edge. So
    the graph that joins faces to their vertices must have just one 4-cycle for each edge.
    """
    from scipy import sparse

    n, tail, after = with_apex(rotation, cycle_from(rotation.after, outer))
    face = n + cycles_of(after).of
    ends = np.stack([np.append(tail, face), np.append(face, tail)])
    u, v = np.argsort(np.argsort(np.bincount(ends[0])))[ends]
    meets = sparse.csr_array((np.ones(len(u), np.int64), (u, v)))
    # Counting each cycle from its node of highest degree takes linear time in a planar graph.
    paths = sparse.tril(sparse.tril(meets).tocsr() @ meets, -1).data
    return bool(meets.max() == 1 and (paths * (paths - 1)).sum() == len(tail))


def spreading_pulls(disc: Rotation, outer: int) -> Floats:
    """By dart: pulls under which the inner vertices of a grid drawing of the disc are at rest.

    They are Floater's mean value coordinates. Being positive, they suit any convex boundary.
    """
    rim = cycle_from(disc.after, outer)
    points = schnyder_drawing(disc if len(rim) == 3 else with_apex(disc, rim), outer) @ [1, 1j]
    along = points[reversed_darts(disc.tail)] - points[disc.tail]
    turn = reversed_darts(disc.after)
    tangent = np.tan(np.abs(np.angle(along[turn] / along)) / 2)
    tangent[rim ^ 1] = 1
    return reversed_darts((tangent + tangent[inverse(turn)]) / np.abs(along))
