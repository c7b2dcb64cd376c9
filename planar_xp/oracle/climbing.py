"""The distance of one pair, by climbing from both ends.

Some shortest path goes up the factor from its start, each step to a vertex that is eliminated
later, and then down to its end. So each end *climbs* from its own front to the root, with a vector
of distances over the current front's rows. The start reads the side UP, and the end reads DOWN to
find the distances to itself. In the fronts that both pass, the least sum of the two vectors at a
pivot is the distance.

Once a front is crossed, each pivot in the vector has its shortest path from or to that end among
those that use only vertices eliminated before it, unless it was pruned as too far to matter. The
vectors stay behind as a *trail*, from which `unpacking.py` reads the path. `fronts` is the table of
`backend/witnesses.py`, in which b counts a front's boundary and m all its rows.
"""

from typing import Any

import numpy as np

from ..backend.fronts import DOWN, UP
from ..backend.witnesses import triangle_within
from ..runtime.compiling import Intrinsic, Ints, Numbers, in_place, inlined, inner, prefetch, signed

# The entries after a vector that `_lower` may read and write back unchanged.
PADDING = 8
# A trail has a row for each front that one end has climbed to: the front, and where its vector
# starts.
FRONT, VECTOR = range(2)


def _lower_in_python(
    vector: Numbers, at: int, count: int, side: Numbers, rows: Any, bases: Any
) -> None:
    part = vector[at : at + count]
    for row, base in zip(rows, bases, strict=True):
        np.fmin(part, base + side[row : row + count], out=part)


def _lower_in_vectors() -> Any:
    from .lowering import lower

    return lower


_lower = Intrinsic(_lower_in_vectors, _lower_in_python)


@inner
def _cross(front: Any, side: Numbers, vector: Numbers, at: int, bound: float) -> None:
    """Lower the front's vector, at `at`, by the row of each pivot that is nearer than `bound`.

    Pivots go from the last to the first. Their rows wait until there are four, which then share one
    pass over the vector: r0 to r2 are where the waiting rows start, and x0 to x2 their pivots'
    distances. Meanwhile they are applied only to the next pivot, whose distance must be final when
    it is read.
    """
    waiting, r0, r1, r2 = 0, 0, 0, 0
    x0 = x1 = x2 = vector[np.uint64(at)]
    for k in range(front["m"] - 1, front["b"] - 1, -1):
        x = vector[np.uint64(at + k)]
        if waiting:
            x = min(x, x0 + side[np.uint64(r0 + k)], x1 + side[np.uint64(r1 + k)])
            x = vector[np.uint64(at + k)] = min(x, x2 + side[np.uint64(r2 + k)])
        if x < bound:
            row = front["rows"] + triangle_within(k)
            if waiting == 3:
                _lower(vector, at, k, side, (row, r0, r1, r2), (x, x0, x1, x2))
                waiting = 0
            elif waiting:
                waiting, r0, r1, r2, x0, x1, x2 = waiting + 1, row, r0, r1, x, x0, x1
            else:
                waiting, r0, r1, r2, x0, x1, x2 = 1, row, row, row, x, x, x
    if waiting == 1:
        _lower(vector, at, front["b"], side, (r0,), (x0,))
    elif waiting:
        _lower(vector, at, front["b"], side, (r0, r1, r2), (x0, x1, x2))


@inlined
def _start(fronts: Numbers, f: int, place: int, vector: Numbers, trail: Ints) -> None:
    front = fronts[np.uint32(f)]
    for j in range(np.uint32(front["m"])):
        vector[j] = np.inf
    vector[front["b"] + place - front["first_pivot"]] = 0
    trail[0, FRONT], trail[0, VECTOR] = f, 0


@inlined
def _lift(fronts: Numbers, in_parent: Ints, vector: Numbers, trail: Ints, step: int) -> None:
    """Add the parent to the trail, with the distances that the boundary has so far."""
    front, at = fronts[np.uint32(trail[step, FRONT])], trail[step, VECTOR]
    parent, above = fronts[np.uint32(front["parent"])], at + front["m"] + PADDING
    prefetch(fronts, parent["parent"])
    prefetch(in_parent, parent["first_boundary"])
    for j in range(np.uint64(above), np.uint64(above + parent["m"])):
        vector[j] = np.inf
    for j in range(front["b"]):
        row = in_parent[np.uint64(front["first_boundary"] + j)]
        vector[np.uint64(above + row)] = vector[np.uint64(at + j)]
    trail[step + 1, FRONT], trail[step + 1, VECTOR] = front["parent"], above


@inner
def climb(
    fronts: Numbers,
    in_parent: Ints,
    front_of: Ints,
    factor: Numbers,
    vectors: Numbers,
    trails: Ints,
    may_prune: bool,
    s: int,
    t: int,
) -> tuple[float, int, int, int]:
    """The distance from place s to place t, and where the two climbs meet.

    The meeting is given as the step of each trail and the row in that front. Of several best
    meetings, it is the first to be eliminated. With `may_prune`, no length is negative, so the row
    of a pivot that is no nearer than the best path so far can be skipped.
    """
    f, g, up, down = front_of[np.uint32(s)], front_of[np.uint32(t)], 0, 0
    _start(fronts, f, s, vectors[0], trails[0])
    _start(fronts, g, t, vectors[1], trails[1])
    while f != g:
        # Fronts are in preorder, so the greater of the two is no ancestor of the other, and climbs.
        end = 0 if f > g else 1
        front, step = fronts[np.uint32(max(f, g))], down if end else up
        if front["parent"] < 0:
            return np.inf, 0, 0, 0
        vector, side, at = vectors[end], factor[DOWN if end else UP], trails[end, step, VECTOR]
        prefetch(side, fronts[np.uint32(front["parent"])]["rows"])
        _cross(front, side, vector, at, np.inf)
        _lift(fronts, in_parent, vector, trails[end], step)
        if end:
            g, down = front["parent"], down + 1
        else:
            f, up = front["parent"], up + 1
    best, bound, meeting, x, y = np.inf, np.inf, (0, 0, 0), vectors[0], vectors[1]
    while True:
        front, at_x, at_y = fronts[np.uint32(f)], trails[0, up, VECTOR], trails[1, down, VECTOR]
        if may_prune:
            # What the ends have reached so far bounds the distance before any row is read.
            for k in range(front["m"]):
                bound = min(bound, x[np.uint64(at_x + k)] + y[np.uint64(at_y + k)])
        _cross(front, factor[UP], x, at_x, bound)
        _cross(front, factor[DOWN], y, at_y, bound)
        for k in range(front["m"] - 1, front["b"] - 1, -1):
            total = x[np.uint64(at_x + k)] + y[np.uint64(at_y + k)]
            if total < best:
                best, meeting = total, (up, down, signed(k))
        bound = min(bound, best) if may_prune else bound
        if front["parent"] < 0:
            return best, meeting[0], meeting[1], meeting[2]
        _lift(fronts, in_parent, x, trails[0], up)
        _lift(fronts, in_parent, y, trails[1], down)
        f, up, down = front["parent"], up + 1, down + 1


@in_place
def one_distance(
    fronts: Numbers,
    in_parent: Ints,
    front_of: Ints,
    place: Ints,
    factor: Numbers,
    vectors: Numbers,
    trails: Ints,
    may_prune: bool,
    s: int,
    t: int,
) -> float:
    ends = signed(place[s]), signed(place[t])
    return climb(fronts, in_parent, front_of, factor, vectors, trails, may_prune, *ends)[0]


@in_place
def many_distances(
    fronts: Numbers,
    in_parent: Ints,
    front_of: Ints,
    place: Ints,
    factor: Numbers,
    vectors: Numbers,
    trails: Ints,
    may_prune: bool,
    s: Ints,
    t: Ints,
    out: Numbers,
) -> None:
    for i in range(len(s)):
        ends = signed(place[s[i]]), signed(place[t[i]])
        out[i] = climb(fronts, in_parent, front_of, factor, vectors, trails, may_prune, *ends)[0]
