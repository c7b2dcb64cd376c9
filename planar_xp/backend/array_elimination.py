"""The array-API definition of `eliminate`.

A group of fronts is a stack of squares, with the side DOWN below the diagonal and UP above it. It
is gathered from its edges and its children's updates, and loses a row and a column with each pivot.

The standard has no scatter, so the rows of the pivots cannot go straight to their places in the
factor. They are *staged* group after group, and one gather at the end puts them in order. The
staged rows start out holding the edges.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Array
from ..runtime.compiling import Ints
from ..runtime.indexing import offsets
from .array_algebra import Algebra, chunks
from .families import Families, counting, families_of, share_pool
from .fronts import DOWN, UP, Forest
from .groups import Group, groups_of, uploaded
from .protocol import Advance, Backend

# The row of a child that lacks it. Any position in the pool that is computed from it is negative.
_ABSENT = -(1 << 40)


class _Children(NamedTuple):
    """A child each of a group's leading fronts: where its update is, and its `row` for each row."""

    start: Array
    stride: Array
    row: Array


class Step(NamedTuple):
    group: Group
    staged_at: int
    pool_at: int
    children: list[_Children]


class Schedule(NamedTuple):
    """Edge `edge[i]` is staged at cell[i], and place v's row at first_entry[v] + shift[v]."""

    steps: list[Step]
    staged_entries: int
    pool_entries: int
    cell: Array
    edge: Array
    first_entry: Array
    shift: Array


def _children(families: Families, group: Group, start: Ints, stride: Ints) -> list[list[Ints]]:
    fronts, found = group.fronts, []
    counts = families.first_child[fronts + 1] - families.first_child[fronts]
    for k in range(counts[0]):
        f = fronts[counts > k, None]
        child = families.child[families.first_child[f] + k]
        own = np.arange(group.rows) - (group.boundary - families.boundary[f])
        rows = families.boundary[f] + families.pivots[f]
        row = families.row_in_child.take(families.first_map[f] + k * rows + own, mode="clip")
        row = np.where((own >= 0) & (own < rows) & (row >= 0), row, np.int64(_ABSENT))
        found.append([start[child], stride[child], row])
    return found


def _schedule(backend: Backend, forest: Forest) -> Schedule:
    families = families_of(forest)
    b, p = families.boundary, families.pivots
    groups = groups_of(families.stage, b, p, -np.diff(families.first_child))
    staged_at = offsets([len(g.fronts) * g.pivots * g.rows for g in groups]).tolist()
    pool_at, pool_entries = share_pool(
        families.level[[g.fronts[0] for g in groups]],
        np.array([len(g.fronts) * g.boundary**2 for g in groups]),
    )
    pool_at += 1  # The pool's first entry stays zero.
    update, stride, staged, width = np.empty((4, len(b)), np.int64)
    for g, staged_start, pool_start in zip(groups, staged_at, pool_at, strict=False):
        slot, padding = np.arange(len(g.fronts)), g.boundary - b[g.fronts]
        update[g.fronts] = pool_start + slot * g.boundary**2 + padding * (g.boundary + 1)
        staged[g.fronts] = staged_start + slot * g.pivots * g.rows + padding
        stride[g.fronts], width[g.fronts] = g.boundary, g.rows

    pivot = counting(p)
    staged_row = staged.repeat(p) + pivot * width.repeat(p)
    first_entry = offsets(b.repeat(p) + pivot + 1)[:-1]
    cell = staged_row.repeat(np.diff(forest.first_edge)) + forest.column
    edge = np.argsort(cell, kind="stable")
    children = [_children(families, g, update, stride) for g in groups]
    tables = [table for each in children for child in each for table in child]
    sent = uploaded(backend, [*tables, cell[edge], edge, first_entry, staged_row - first_entry])
    steps = [
        Step(g, at, int(pooled), [_Children(next(sent), next(sent), next(sent)) for _ in each])
        for g, at, pooled, each in zip(groups, staged_at, pool_at, children, strict=False)
    ]
    return Schedule(steps, staged_at[-1], pool_entries + 1, *sent)


def schedule_of(backend: Backend, forest: Forest) -> Schedule:
    return backend.once(forest.cache, "groups", lambda: _schedule(backend, forest))


def staged_edges(algebra: Algebra, edges: Array, schedule: Schedule) -> Array:
    xp, (sides, count) = algebra.xp, edges.shape
    staged = algebra.buffer("elimination", edges, sides, schedule.staged_entries)
    for part in chunks(schedule.staged_entries if count else 0, 4):
        cell = algebra.arange(part.start, part.stop)
        at = xp.searchsorted(schedule.cell, cell) % count
        values = xp.take(edges, xp.take(schedule.edge, at), axis=1)
        staged[:, part] = algebra.keep(xp.take(schedule.cell, at) == cell, values)
    return staged


def square_of(algebra: Algebra, group: Group, sides: list[Array], like: Array) -> Array:
    """Squares that hold the staged rows of their pivots, and zero among their boundary."""
    xp, (fronts, b, p), m = algebra.xp, group, group.rows
    square = algebra.zeros(like, len(fronts), m, m)
    if p:
        square[:, :, b:] = xp.permute_dims(sides[UP], (0, 2, 1))
        is_down = algebra.arange(0, m) <= algebra.arange(b, m)[:, None]
        square[:, b:, :] = xp.where(is_down, sides[DOWN], square[:, b:, :])
    return square


def updates_of(algebra: Algebra, step: Step) -> Iterator[tuple[tuple[slice, ...], Array]]:
    """Parts of a step's squares, and where the pool has a child's update for each."""
    m, nowhere = step.group.rows, algebra.arange(0, 1)
    for start, stride, row in step.children:
        for i in chunks(m, row.shape[0] * m):
            at = (start + row[:, i] * stride)[:, :, None] + row[:, None, :]
            yield (slice(0, row.shape[0]), i, slice(None)), algebra.xp.maximum(at, nowhere)


def _eliminate_last(algebra: Algebra, square: Array, sides: list[Array], pivot: int) -> Array:
    """Stage the last row and column as the rows of `pivot`, and return what is left."""
    k = square.shape[1] - 1
    loop, column = square[:, k, k:], square[:, :k, k]
    if algebra.semiring.sums_rows:
        loop = algebra.reduce(square[:, k, :k], axis=1, keepdims=True)
    star = algebra.star(loop)
    row = algebra.multiply(star, square[:, k, :k])
    sides[DOWN][:, pivot, :k] = row
    if len(sides) == 2:
        sides[UP][:, pivot, :k] = algebra.multiply(star, column)
    for side in sides:
        side[:, pivot, k : k + 1] = loop
    return algebra.add(square[:, :k, :k], algebra.multiply(column[:, :, None], row[:, None, :]))


def eliminate(
    algebra: Algebra, factor: Array, edges: Array, forest: Forest, advance: Advance
) -> None:
    if len(forest.parent) == 0:
        return
    backend, xp, count = algebra.backend, algebra.xp, factor.shape[0]
    schedule = schedule_of(backend, forest)
    staged = staged_edges(algebra, edges, schedule)
    pool = algebra.buffer("elimination", factor, 1, schedule.pool_entries)[0, :]
    for step in schedule.steps:
        fronts, b, p = step.group
        shape = len(fronts), p, b + p
        sides = [backend.view(staged[s, :], step.staged_at, *shape) for s in range(count)]
        square = square_of(algebra, step.group, sides, pool)
        for cells, at in updates_of(algebra, step):
            square[cells] = algebra.add(square[cells], algebra.take(pool, at))
        for pivot in reversed(range(p)):
            square = _eliminate_last(algebra, square, sides, pivot)
            advance(step.staged_at, schedule.staged_entries)
        if b:
            backend.view(pool, step.pool_at, len(fronts), b, b)[...] = square
    for part in chunks(int(forest.first_entry[-1]), 4):
        entry = algebra.arange(part.start, part.stop)
        place = xp.searchsorted(schedule.first_entry, entry, side="right") - 1
        factor[:, part] = xp.take(staged, entry + xp.take(schedule.shift, place), axis=1)
