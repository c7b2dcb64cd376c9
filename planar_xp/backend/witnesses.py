"""Finding, on the host, what an entry of a (min,+) factor is made of.

An entry between two vertices is an edge, or else the sum of two entries in the row of a third
vertex, its *witness*, which was eliminated before both. No witness is stored: the same addition is
simply tried on each row that holds both vertices, from the first to be eliminated on.
"""

from typing import NamedTuple

import numpy as np

from ..graph.topology import bucket_sort
from ..runtime.compiling import Ints, Numbers, inlined, signed
from ..runtime.indexing import gathered
from .fronts import Forest, triangle

# All that a search reads of a front, in half a cache line. It has m rows, of which the first b are
# its boundary. Pivot row k starts at entry rows + triangle(k) of a side of the factor.
_FRONT = np.dtype(
    [(name, np.int32) for name in ("parent", "first_pivot", "b", "m")]
    + [("first_boundary", np.int64), ("rows", np.int64)],
    align=True,
)

triangle_within = inlined(triangle)


def front_table(forest: Forest) -> Numbers:
    def build() -> Numbers:
        table, b = np.empty(len(forest.parent), _FRONT), np.diff(forest.first_boundary)
        table["parent"], table["first_pivot"] = forest.parent, forest.first_pivot[:-1]
        table["b"], table["m"] = b, b + np.diff(forest.first_pivot)
        table["first_boundary"] = forest.first_boundary[:-1]
        table["rows"] = forest.first_entry[:-1] - triangle(b)
        return table

    return forest.cache.cached("front table", build)


class Witnesses(NamedTuple):
    """Where to look for what an entry is made of.

    The rows of `holder` from first_holder[v] to first_holder[v + 1] list the fronts that have place
    v on their boundary, each as (front, column of v). `edges` has the values that the factor was
    made from. A sum matches an entry if it exceeds it by at most `slack`, as a share of its terms.
    That is 0 unless the factor was rounded after it was made.
    """

    fronts: Numbers
    boundary: Ints
    first_holder: Ints
    holder: Ints
    first_edge: Ints
    column: Ints
    edges: Numbers
    factor: Numbers
    slack: float


def _holders(forest: Forest) -> tuple[Ints, Ints]:
    first, at = bucket_sort(forest.boundary, int(forest.first_pivot[-1]))
    sizes = np.diff(forest.first_boundary)
    front = gathered(np.arange(len(sizes), dtype=np.int32).repeat(sizes), at)
    column = (at - gathered(forest.first_boundary, front)).astype(np.int32)
    return first, np.stack([front, column], axis=1)


def witnesses_in(forest: Forest, edges: Numbers, factor: Numbers, slack: float = 0.0) -> Witnesses:
    holders = forest.cache.cached("holders", lambda: _holders(forest))
    lists = forest.boundary, *holders, forest.first_edge, forest.column
    return Witnesses(front_table(forest), *lists, edges, factor, slack)


@inlined
def place_in(fronts: Numbers, boundary: Ints, f: int, row: int) -> int:
    front = fronts[np.uint32(f)]
    if row < front["b"]:
        return signed(boundary[np.uint64(front["first_boundary"] + row)])
    return signed(front["first_pivot"] + row - front["b"])


@inlined
def witness(known: Witnesses, f: int, k: int, j: int, up: int) -> tuple[int, int, int, int]:
    """What entry (k, j) of front f is made of, on the side UP if `up` is 1 and DOWN if it is 0.

    Returns the witness's front and row, and the columns that k and j have there; or else -1 and the
    edge. The edge is tried first. If nothing matches, the result is the shortest of all that were
    tried.
    """
    fronts, last = known.fronts, len(known.factor) - 1
    near, far = known.factor[(1 - up) & last], known.factor[up & last]
    own = fronts[np.uint32(f)]
    value = far[np.uint64(own["rows"] + triangle_within(k) + j)]
    v, best, found = np.uint32(own["first_pivot"] + k - own["b"]), np.inf, (-1, -1, 0, 0)
    for e in range(np.uint32(known.first_edge[v]), np.uint32(known.first_edge[v + np.uint32(1)])):
        if known.column[e] == j:
            best, found = known.edges[up & last, e], (-1, signed(e), 0, 0)
            if best <= value + known.slack * abs(value):
                return found
    u, first = place_in(fronts, known.boundary, f, j), known.first_holder[v]
    for h in range(known.first_holder[v + np.uint32(1)] - 1, first - 2, -1):
        # The fronts with v on their boundary come first, and last f itself, with the rows after k.
        g, of_k, of_j, top = f, k, j, k + 1
        if h >= first:
            g, of_k = known.holder[np.uint64(h), 0], known.holder[np.uint64(h), 1]
            start, top = fronts[np.uint32(g)]["first_boundary"], fronts[np.uint32(g)]["b"]
            of_j, size = 0, of_k
            while size > 1:
                half = size >> 1
                of_j += half * (known.boundary[np.uint64(start + of_j + half)] <= u)
                size -= half
            if known.boundary[np.uint64(start + of_j)] != u:
                continue
        front = fronts[np.uint32(g)]
        for w in range(front["m"] - 1, top - 1, -1):
            row = front["rows"] + triangle_within(w)
            a, b = near[np.uint64(row + of_k)], far[np.uint64(row + of_j)]
            if a + b < best:
                best, found = a + b, (signed(g), signed(w), signed(of_k), signed(of_j))
                if best <= value + known.slack * (abs(a) + abs(b)):
                    return found
    return found
