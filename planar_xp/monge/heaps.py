"""Monge heaps (Fakcharoenphol and Rao), many to one set of arrays.

A heap serves Dijkstra's search on one Monge block. A row becomes *active* when the distance of its
vertex, its label, is final. The heap holds the columns that have not been extracted, each at its
least label + entry among the active rows. The row that gives that value *owns* the column.

The invariant, which the Monge property provides, is that the owners ascend from left to right. So
the columns form *runs* with one owner each, and a new row takes over one stretch of columns, whose
ends a binary search finds. A complete binary tree over the columns, with a leaf at the start of
each run, is both the search tree of the runs, by owner, and the heap of their minima.
"""

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compiling import Ints, Numbers, inlined, inner
from ..runtime.indexing import offsets
from .range_minima import Rows, range_minimum

BASE, LEAVES, SHIFT, WIDTH = range(4)
_LEAST_OWNER, _BEST_RUN, _RUN_END, _OTHER = range(4)
_NO_OWNER = 2**31 - 1
_EXTRACTED = -1


class Heaps(NamedTuple):
    """Heap b has the nodes from table[b, BASE] on, and the columns from table[b, SHIFT] of a row.

    A run is named by its first column. Its leaf holds its last column as `_RUN_END`, and its best
    column as `_OTHER`. The inner nodes have no use for `_OTHER`, so it serves as a table by column:
    that of node j is the run that ends at column j, or `_EXTRACTED`. Owner u is row[u] of the
    `Rows`.
    """

    table: Ints
    key: Numbers
    node: Ints
    started: Ints
    row: Ints
    label: Numbers


def heap_table(shift: Ints, width: Ints) -> Ints:
    leaves = 1 << np.frexp(np.maximum(width, 1) - 1)[1].astype(np.int64)
    return np.stack([offsets(2 * leaves)[:-1], leaves, shift, width], axis=1)


def new_heaps(table: Ints, row: Ints, dtype: Any) -> Heaps:
    """A heap's nodes are first touched when it is first activated."""
    nodes, started = 2 * int(table[:, LEAVES].sum()), np.zeros(len(table), np.int32)
    key, node = np.empty(nodes, dtype), np.empty((nodes, 4), np.int32)
    return Heaps(table, key, node, started, row, np.empty(len(row), dtype))


@inlined
def _leaf(heaps: Heaps, b: int, run: int) -> int:
    return heaps.table[b, BASE] + heaps.table[b, LEAVES] + run


@inner
def _set_leaf(heaps: Heaps, b: int, run: int, key: Any, owner: int) -> None:
    base, x = np.uint64(heaps.table[b, BASE]), np.uint64(heaps.table[b, LEAVES] + run)
    keys, node, one = heaps.key, heaps.node, np.uint64(1)
    while True:
        keys[base + x], node[base + x, _LEAST_OWNER], node[base + x, _BEST_RUN] = key, owner, run
        if x == one:
            return
        other, x = base + (x ^ one), x >> one
        owner = min(owner, node[other, _LEAST_OWNER])
        key, run = (keys[other], node[other, _BEST_RUN]) if keys[other] < key else (key, run)


@inner
def _place(rows: Rows, heaps: Heaps, b: int, first: int, last: int, u: int) -> None:
    """Make a run, which replaces any that starts at `first`."""
    shift, leaf = heaps.table[b, SHIFT], _leaf(heaps, b, first)
    least, column = range_minimum(rows, heaps.row[u], shift + first, shift + last + 1)
    heaps.node[leaf, _RUN_END], heaps.node[leaf, _OTHER] = last, column - shift
    heaps.node[heaps.table[b, BASE] + last, _OTHER] = first
    _set_leaf(heaps, b, first, heaps.label[u] + least if least < rows.missing else least, u)


@inlined
def _wins(rows: Rows, heaps: Heaps, u: int, owner: int, column: int) -> bool:
    new, old = rows.start[heaps.row[u]] + column, rows.start[heaps.row[owner]] + column
    rows.reads[0] += 2
    if len(rows.gap) and rows.gap[new] != rows.gap[old]:
        return rows.gap[new] < rows.gap[old]
    return heaps.label[u] + rows.value[new] < heaps.label[owner] + rows.value[old]


@inlined
def _neighbours(heaps: Heaps, b: int, u: int) -> tuple[int, int]:
    """The last run whose owner comes before u, and the first run after it; or -1."""
    node, base, leaves = heaps.node, heaps.table[b, BASE], heaps.table[b, LEAVES]
    x, later, before = 1, int(node[base + 1, _LEAST_OWNER] != _NO_OWNER), -1
    if node[base + 1, _LEAST_OWNER] < u:
        later = 0
        while x < leaves:
            right = node[base + 2 * x + 1, _LEAST_OWNER]
            later, x = 2 * x + 1 if u < right < _NO_OWNER else later, 2 * x + (right < u)
        before = x - leaves
    while 0 < later < leaves:
        later = 2 * later + (node[base + 2 * later, _LEAST_OWNER] == _NO_OWNER)
    return before, later - leaves if later else -1


@inner
def _take_over(rows: Rows, heaps: Heaps, b: int, u: int, run: int, step: int) -> tuple[int, int]:
    """Take from their owners the columns where u is better, from `run` on in the direction `step`.

    Returns the nearest and the furthest column taken, or -1 twice. No extracted column lies among
    them, since u is no better there.
    """
    node, base, shift = heaps.node, heaps.table[b, BASE], heaps.table[b, SHIFT]
    nearest = furthest = -1
    while run >= 0:
        owner, last = node[_leaf(heaps, b, run), _LEAST_OWNER], node[_leaf(heaps, b, run), _RUN_END]
        won, lost = (run, last) if step > 0 else (last, run)
        if not _wins(rows, heaps, u, owner, shift + won):
            break
        nearest = won if nearest < 0 else nearest
        if lost != won and not _wins(rows, heaps, u, owner, shift + lost):
            while abs(lost - won) > 1:
                middle = (won + lost) // 2
                wins = _wins(rows, heaps, u, owner, shift + middle)
                won, lost = (middle, lost) if wins else (won, middle)
            if step > 0:
                _set_leaf(heaps, b, run, rows.missing, _NO_OWNER)
            _place(rows, heaps, b, lost if step > 0 else run, last if step > 0 else lost, owner)
            return nearest, won
        _set_leaf(heaps, b, run, rows.missing, _NO_OWNER)
        furthest, beyond = lost, lost + step
        if not 0 <= beyond < heaps.table[b, WIDTH] or node[base + beyond, _OTHER] == _EXTRACTED:
            break
        run = beyond if step > 0 else node[base + beyond, _OTHER]
    return nearest, furthest


@inner
def activate(rows: Rows, heaps: Heaps, b: int, u: int) -> None:
    """Let row u, whose label has been set, compete for the columns. O(log) amortised."""
    if not heaps.started[b]:
        heaps.started[b], base = 1, heaps.table[b, BASE]
        for x in range(base, base + 2 * heaps.table[b, LEAVES]):
            heaps.key[x] = rows.missing
            heaps.node[x, _LEAST_OWNER] = _NO_OWNER
            heaps.node[x, _OTHER] = 0
        _place(rows, heaps, b, 0, heaps.table[b, WIDTH] - 1, u)
        return
    before, after = _neighbours(heaps, b, u)
    last, first = _take_over(rows, heaps, b, u, before, -1)
    if last < 0 or after == last + 1:
        nearest, furthest = _take_over(rows, heaps, b, u, after, 1)
        first, last = nearest if first < 0 else first, max(last, furthest)
    if first >= 0:
        _place(rows, heaps, b, first, last, u)


@inlined
def least_key(rows: Rows, heaps: Heaps, b: int) -> Any:
    return heaps.key[heaps.table[b, BASE] + 1] if heaps.started[b] else rows.missing


@inlined
def find_min(heaps: Heaps, b: int) -> tuple[int, int]:
    """The column of the least key, which must be present, and its owner."""
    leaf = _leaf(heaps, b, heaps.node[heaps.table[b, BASE] + 1, _BEST_RUN])
    return heaps.node[leaf, _OTHER], heaps.node[leaf, _LEAST_OWNER]


@inner
def extract_min(rows: Rows, heaps: Heaps, b: int) -> None:
    base = heaps.table[b, BASE]
    (column, owner), run = find_min(heaps, b), heaps.node[base + 1, _BEST_RUN]
    last = heaps.node[_leaf(heaps, b, run), _RUN_END]
    if run < column:
        _place(rows, heaps, b, run, column - 1, owner)
    else:
        _set_leaf(heaps, b, run, rows.missing, _NO_OWNER)
    if column < last:
        _place(rows, heaps, b, column + 1, last, owner)
    heaps.node[base + column, _OTHER] = _EXTRACTED
