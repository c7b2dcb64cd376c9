"""Which fronts a query visits, and which rows of the state each reads and writes.

A pivot's row of the factor names only vertices of its own front and of the fronts above it. So a
sweep from or to some vertices needs only their fronts and the ancestors of those: their *route*.
The *state*, the matrix of values that it works on, has rows for just the pivots of that route.
"""

import numpy as np

from ..backend.fronts import Route
from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import filled, gathered, indices, offsets
from .plan import Plan


@in_place
def _mark_ancestors(parent: Ints, lowest: Ints, marked: Bools) -> None:
    for f in lowest:
        while f >= 0 and not marked[f]:
            marked[f] = True
            f = parent[f]


@in_place
def _find_rows(
    fronts: Ints, first_pivot: Ints, first: Ints, boundary: Ints, row: Ints, rows: Ints
) -> None:
    """Give each visited place its `row`, and list the `rows` of the boundaries."""
    count = listed = 0
    for f in fronts:
        for v in range(np.uint32(first_pivot[f]), np.uint32(first_pivot[f + 1])):
            row[v], count = count, count + 1
        for i in range(np.uint64(first[f]), np.uint64(first[f + 1])):
            rows[np.uint64(listed)], listed = row[np.uint32(boundary[i])], listed + 1


def _to_all(plan: Plan) -> Route:
    forest, fronts = plan.forest, np.arange(len(plan.pivots), dtype=np.int32)
    lists = forest.first_pivot, forest.first_boundary, forest.boundary
    return Route(fronts, forest.level, forest.first_entry[:-1], *lists, plan.place)


def route_to(plan: Plan, vertices: Ints | None) -> Route:
    """The fronts of `vertices`, by default all, and those above them."""
    if vertices is None:
        return plan.cache.cached("route", lambda: _to_all(plan))
    forest, places = plan.forest, gathered(plan.place, vertices)
    marked = np.zeros(len(plan.pivots), bool)
    _mark_ancestors(forest.parent, gathered(plan.front_of, places), marked)
    fronts = indices(np.flatnonzero(marked))
    first = offsets(gathered(plan.boundary_sizes, fronts))
    row, rows = np.empty(plan.n, np.int32), np.empty(first[-1], np.int32)
    _find_rows(fronts, forest.first_pivot, forest.first_boundary, forest.boundary, row, rows)
    return Route(
        fronts,
        gathered(forest.level, fronts),
        gathered(forest.first_entry, fronts),
        indices(offsets(gathered(plan.pivots, fronts))),
        first,
        rows,
        gathered(row, places),
    )


def rows_in(up: Route, down: Route) -> Ints:
    """By front of `down`: its first row in the state of `up`, or -1 if that does not visit it."""
    if up is down:
        return up.first_row[:-1]
    if len(down.fronts) == 0:
        return filled(0)
    first, at = filled(len(down.fronts)), np.searchsorted(down.fronts, up.fronts)
    shared = down.fronts.take(at, mode="clip") == up.fronts
    first[at[shared]] = up.first_row[:-1][shared]
    return first
