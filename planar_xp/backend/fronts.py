"""The layout of an eliminated matrix, which the host plans and the kernels work on.

To *eliminate* a vertex is to remove it, and to join each two of its neighbours by the way through
it. That keeps the distances among the vertices that are left. The vertex's own entries, to and from
the neighbours that it has at its turn, are its row of the *factor*, from which queries are
answered.

Vertices are numbered by *place*, the reverse of their order of elimination: the highest place goes
first, and place 0 last. A *front* has a run of consecutive places, its *pivots*, that are
eliminated together. Its *boundary* is the lower places that they are joined to by then. Each of
those is a pivot of the front's *parent* or is on the parent's boundary. So fronts form a forest,
which is eliminated children first. They are numbered in preorder, so a subtree is a range of fronts
and a range of places. "Above" and "up" mean towards a root: to lower places, which are eliminated
later.

A front lists its b boundary vertices and then its p pivots, in ascending places, and is the lower
triangle of a square matrix over that list, with m = b + p rows. With b = 3 and p = 2:

    u                u: the update, which is added into the parent's front
    u u
    u u u
    f f f d          f: the rows of the pivots, which stay in the factor
    f f f f d        d: their diagonal

A front starts as the edges in its pivots' rows plus its children's updates. Pivots are eliminated
from the last row to row b. The *update* then holds the ways between boundary vertices that lead
through the front's subtree. Row k starts at entry triangle(k) of the front, and the factor keeps
the rows from b on without gaps.

There are two such triangles, the *sides*. In row k, column j holds the way from j to k on the side
DOWN, and the way from k to j on the side UP. A symmetric matrix has a single side, which serves as
both. Over (min,+), "plus" above means the minimum, and the invariant is that an entry of the factor
is the length of the shortest path whose inner vertices were all eliminated before both its ends.
That need not be their distance, which takes a sweep (`elimination/sweeps.py`). A diagonal entry is
likewise the shortest way from a vertex back to itself, so a negative one shows a negative cycle.
"""

from dataclasses import dataclass, field
from typing import Any

from ..graph.topology import Cache
from ..runtime.compiling import Ints

# Indices of the sides: the first and the last, which are the same one where there is only one.
DOWN, UP = 0, -1


def triangle(rows: Any) -> Any:
    """The entries of so many rows of a lower triangle, with its diagonal."""
    return rows * (rows + 1) >> 1


@dataclass(frozen=True, eq=False)
class Forest:
    """All fronts. Arrays are on the host: `first_boundary` and `first_entry` int64, the rest int32.

    Attributes
    ----------
    parent, level
        By front: its parent or -1, and how many fronts lie above it.
    first_pivot
        Front f has the places from first_pivot[f] to first_pivot[f + 1], at least one.
    first_boundary, boundary, in_parent
        Likewise the places of each front's boundary, and the row that each of them has in the
        parent's front. Both ascend. Only a root has no boundary.
    first_entry
        Likewise each front's rows in a side of the factor.
    first_edge, column
        The entries that the matrix has before elimination: those of place v's row are the edges
        from first_edge[v] to first_edge[v + 1], in distinct columns. A loop is on the diagonal.
    cache
        Whatever a backend prepares for this forest.
    """

    parent: Ints
    level: Ints
    first_pivot: Ints
    first_boundary: Ints
    boundary: Ints
    in_parent: Ints
    first_entry: Ints
    first_edge: Ints
    column: Ints
    cache: Cache = field(default_factory=Cache, repr=False)


@dataclass(frozen=True, eq=False)
class Route:
    """The fronts that a sweep visits: some fronts with all above them, in preorder.

    A sweep works on a *state*, a contiguous matrix with a row for each visited pivot, in ascending
    places, and a column, or *lane*, for each right-hand side. Arrays are on the host:
    `first_boundary` and `start` int64, the rest int32.

    Attributes
    ----------
    fronts, level, start
        By visited front: its number and level in the forest, and its `first_entry`.
    first_row
        The k-th visited front has the rows from first_row[k] to first_row[k + 1] of the state.
    first_boundary, boundary
        Likewise the rows of the state that hold its boundary.
    targets
        The rows of the vertices that the route was made for, in the caller's order, with any
        repeats. On the route of a rise, these are the sources.
    cache
        Whatever a backend prepares for this route.
    """

    fronts: Ints
    level: Ints
    start: Ints
    first_row: Ints
    first_boundary: Ints
    boundary: Ints
    targets: Ints
    cache: Cache = field(default_factory=Cache, repr=False)

    @property
    def rows(self) -> int:
        return int(self.first_row[-1])
