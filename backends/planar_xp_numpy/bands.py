"""Ordering a descent so that it runs just ahead of the writing of its table.

A table is written in the order of its targets. Small subtrees are packed into units, and each unit
is swept when its first target comes up. After its last, the next unit takes over its rows. Where
neighbours have nearby numbers, as in rasters and most real files, the state is then a narrow band
that stays in cache. Where they have not, it is as large as that of a plain descent.
"""

from typing import NamedTuple

import numpy as np

from planar_xp.backend.fronts import Route
from planar_xp.graph.topology import bucket_sort
from planar_xp.runtime.compiling import Bools, Ints, in_place
from planar_xp.runtime.indexing import filled, gathered, indices

from .sweeps import TARGETS_AT_ONCE, TARGETS_BEHIND

# In rows. A smaller state stays in cache as it is.
SMALLEST_BANDED = 1 << 14
UNIT_ROWS = 512


class Band(NamedTuple):
    """The height of the state, and what `sweeps.Visits` and `sweeps.Writing` say of the rest."""

    rows: int
    row: Ints
    boundary: Ints
    order: Ints
    due: Ints
    root: Ints
    target_row: Ints
    target_root: Ints


@in_place
def _sum_subtrees(
    first_boundary: Ints, boundary: Ints, front_of: Ints, size: Ints, due: Ints, last: Ints
) -> None:
    """Over each subtree: add up `size`, and find the least `due` and the greatest `last`.

    A route lists no parents, but the last vertex of a front's boundary is a pivot of its parent.
    """
    for f in range(len(size) - 1, -1, -1):
        if first_boundary[f + 1] > first_boundary[f]:
            up = np.uint32(front_of[np.uint32(boundary[np.uint64(first_boundary[f + 1] - 1)])])
            size[up] += size[f]
            due[up], last[up] = min(due[up], due[f]), max(last[up], last[f])


@in_place
def _span_targets(target_front: Ints, due: Ints, last: Ints) -> None:
    """By front: the first of its targets, by which it is `due`, and the `last` of them."""
    for t in range(len(target_front)):
        f = np.uint32(target_front[t])
        due[f], last[f] = min(due[f], t), t


@in_place
def _pack(
    first_row: Ints, size: Ints, is_top: Bools, room: int, unit: Ints, row: Ints, starts: Ints
) -> tuple[int, int]:
    """Pack the small subtrees into units of `room` rows, and give each front its `unit` and `row`.

    That row counts from the start of the unit. A front that `is_top` is in no unit, and keeps its
    rows for the whole descent. Returns the counts of units and of such kept rows. `starts` gets
    each unit's first front.
    """
    units = kept = subtree_end = 0
    used = room
    for f in range(len(size)):
        pivots = first_row[f + 1] - first_row[f]
        if is_top[f]:
            row[f], kept = kept, kept + pivots
            continue
        if first_row[f] >= subtree_end:
            subtree_end = first_row[f] + size[f]
            if used + size[f] > room:
                starts[units], units, used = f, units + 1, 0
        unit[f], row[f], used = units - 1, used, used + pivots
    return units, kept


def _slots(due: Ints, last: Ints) -> Ints:
    """Give each unit a slot of the state, which is its own from its `due` target to its `last`."""
    slot, free, slots = filled(len(due)), [], 0
    released = ((last + TARGETS_BEHIND) // TARGETS_AT_ONCE).tolist()
    leaving = np.argsort(last)[::-1].tolist()
    for unit in np.argsort(due, kind="stable").tolist():
        while released[leaving[-1]] < due[unit] // TARGETS_AT_ONCE:
            free.append(slot[leaving.pop()])
        slot[unit], slots = (free.pop(), slots) if free else (slots, slots + 1)
    return slot


def band_of(route: Route) -> Band:
    count, pivots = len(route.fronts), np.diff(route.first_row)
    every = np.arange(count, dtype=np.int32)
    front_of, root = every.repeat(pivots), np.maximum.accumulate(every * (route.level == 0))
    target_front = gathered(front_of, route.targets)
    row, roots = route.first_row[:-1], gathered(root, target_front)
    if route.rows < SMALLEST_BANDED:
        return Band(route.rows, row, route.boundary, every, 0 * every, root, route.targets, roots)

    size, due, last = pivots.copy(), filled(count, len(route.targets)), filled(count, 0)
    _span_targets(target_front, due, last)
    _sum_subtrees(route.first_boundary, route.boundary, front_of, size, due, last)
    is_top, (unit, row, starts) = size > UNIT_ROWS // 2, filled((3, count))
    units, kept = _pack(route.first_row, size, is_top, UNIT_ROWS, unit, row, starts)
    slots = 0
    if units:
        unit_due = np.minimum.reduceat(np.where(is_top, len(route.targets), due), starts[:units])
        slot = _slots(unit_due, np.maximum.reduceat(np.where(is_top, 0, last), starts[:units]))
        row += np.where(is_top, 0, gathered(kept + UNIT_ROWS * slot, unit))
        # A unit may hold subtrees of several parents, which must all be swept before it.
        due, slots = np.where(is_top, due, gathered(unit_due, unit)), int(slot.max()) + 1
        _sum_subtrees(route.first_boundary, route.boundary, front_of, 0 * size, due, last)
    order = bucket_sort(due // TARGETS_AT_ONCE, len(route.targets) // TARGETS_AT_ONCE + 1)[1]
    moved = indices((row - route.first_row[:-1]).repeat(pivots) + np.arange(route.rows))
    boundary, targets = gathered(moved, route.boundary), gathered(moved, route.targets)
    rows = kept + UNIT_ROWS * slots
    return Band(rows, row, boundary, order, gathered(due, order), root, targets, roots)
