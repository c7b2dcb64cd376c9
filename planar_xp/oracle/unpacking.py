"""Turning entries of the factor back into arcs.

A climb gives a path as a series of entries of the factor. Each entry is an edge, or else the sum of
two entries that meet at its *witness*, a vertex eliminated before both its ends
(`backend/witnesses.py`). Entries wait on a stack, with the next part of the path on top, and are
split until only edges are left.

Taking the first witness to be eliminated keeps a path simple even where cycles have length 0. If
the two halves shared a vertex, cutting the cycle out would leave a path as short with an earlier
witness. Rounding can spoil that argument, so a cycle is also cut out whenever one closes.
"""

import numpy as np

from ..backend.witnesses import Witnesses, place_in, triangle_within, witness
from ..runtime.compiling import Ints, Numbers, in_place, inlined, inner, signed
from ..runtime.indexing import first_at
from .climbing import FRONT, VECTOR, climb

# An entry is named by its front, row, column, and whether it leads up: 1, or down: 0.
ENTRY_FIELDS = 4


@inlined
def _push(stack: Ints, size: int, f: int, row: int, column: int, up: int) -> int:
    top = np.uint64(size)
    stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3] = f, row, column, up
    return size + 1


@inner
def _retrace(
    known: Witnesses,
    in_parent: Ints,
    vector: Numbers,
    trail: Ints,
    step: int,
    j: int,
    up: int,
    stack: Ints,
    size: int,
) -> int:
    """Push the entries by which a climb reached row j of its `step`, from there back to its start.

    A value either came unchanged from the front before, or from a pivot of this front, which is
    found by repeating the additions. Returns the new size of the stack.
    """
    side = known.factor[up & (len(known.factor) - 1)]
    while True:
        f, at = trail[step, FRONT], trail[step, VECTOR]
        if step:
            child = known.fronts[trail[step - 1, FRONT]]
            rows = in_parent[child["first_boundary"] : child["first_boundary"] + child["b"]]
            i = first_at(rows, j)
            came_up = i < len(rows) and rows[i] == j
            if came_up and vector[trail[step - 1, VECTOR] + i] == vector[at + j]:
                step, j = step - 1, i
                continue
        front = known.fronts[f]
        for k in range(front["m"] - 1, max(j, front["b"] - 1), -1):
            if vector[at + k] + side[front["rows"] + triangle_within(k) + j] <= vector[at + j]:
                size, j = _push(stack, size, f, k, j, up), k
                break
        else:
            return size


@inner
def _unpack(known: Witnesses, arc: Ints, stack: Ints, size: int, s: int, walk: Ints) -> int:
    """Split the entries on the stack into the arcs of a path from place s. Returns their count.

    walk[0] lists the path's places and walk[1] its arcs. walk[2] has each place's position in
    walk[0], which shows when a cycle closes. It is never cleared, so a position counts only if
    walk[0] agrees.
    """
    count, walk[0, 0], walk[2, s] = 0, s, 0
    while size:
        size -= 1
        top = np.uint64(size)
        f, k, j, up = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
        g, w, of_k, of_j = witness(known, f, k, j, up)
        if g >= 0:
            size = _push(stack, size, g, w, of_j if up else of_k, 1)
            size = _push(stack, size, g, w, of_k if up else of_j, 0)
            continue
        v = place_in(known.fronts, known.boundary, f, j if up else k)
        before = walk[2, np.uint32(v)]
        if 0 <= before <= count and walk[0, np.uint32(before)] == v:
            count = before
        else:
            walk[1, np.uint64(count)], count = arc[up, np.uint32(w)], count + 1
            walk[0, np.uint64(count)], walk[2, np.uint32(v)] = v, count
    return count


@in_place
def find_routes(
    fronts: Numbers,
    in_parent: Ints,
    front_of: Ints,
    place: Ints,
    factor: Numbers,
    vectors: Numbers,
    trails: Ints,
    may_prune: bool,
    boundary: Ints,
    first_holder: Ints,
    holder: Ints,
    first_edge: Ints,
    column: Ints,
    edges: Numbers,
    slack: float,
    arc: Ints,
    stack: Ints,
    walk: Ints,
    out: Ints,
    vertex: Ints,
    pairs: Ints,
    limit: float,
) -> int:
    """Write the routes of `pairs` into `out`: their vertices if `vertex` is given, else their arcs.

    A pair is (start, end, 0), and its 0 becomes the count written. Returns how many pairs were
    done before `out` was full, or -1 at a distance of `limit` or more. The arrays come one by one
    because a call with tuples takes several times as long.
    """
    known = Witnesses(
        fronts, boundary, first_holder, holder, first_edge, column, edges, factor, slack
    )
    used = 0
    for i in range(len(pairs)):
        s, t = signed(place[pairs[i, 0]]), signed(place[pairs[i, 1]])
        found = climb(fronts, in_parent, front_of, factor, vectors, trails, may_prune, s, t)
        distance, up, down, row = found
        pairs[i, 2] = 0
        if distance == np.inf:
            continue
        if distance >= limit:
            return -1
        size = 0
        for end in range(1, -1, -1):
            step = down if end else up
            size = _retrace(
                known, in_parent, vectors[end], trails[end], step, row, 1 - end, stack, size
            )
            # The way down was pushed in the order of the path. Reverse it, so that it pops in
            # order.
            for a in range(size // 2 if end else 0):
                for c in range(ENTRY_FIELDS):
                    stack[a, c], stack[size - 1 - a, c] = stack[size - 1 - a, c], stack[a, c]
        count = _unpack(known, arc, stack, size, s, walk) + (len(vertex) > 0)
        if used + count > len(out):
            return i
        for a in range(np.uint64(count)):
            out[np.uint64(used) + a] = vertex[np.uint32(walk[0, a])] if len(vertex) else walk[1, a]
        pairs[i, 2], used = count, used + count
    return len(pairs)
