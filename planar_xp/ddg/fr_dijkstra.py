"""Dijkstra on a dense distance graph, with a Monge heap per block (Fakcharoenphol and Rao).

Plain Dijkstra would read a whole row of a clique for each vertex that becomes final. Here the
cliques are cut into Monge blocks (`cliques.halved`), and the vertex only activates its row in the
heap of each block (`monge/heaps.py`). A global heap holds each block at the least value that it
offers to any column, so its top is the next vertex to become final. A vertex is a column of several
blocks, and all but its first extraction are ignored. Narrow blocks are simply scanned.

Entries are reduced by prices, so that none is negative.
"""

from typing import NamedTuple

import numpy as np

from ..backend.protocol import COLUMNS, FIRST_COLUMN, FIRST_ROW, ROWS, START
from ..graph.ticks import ABSENT, UNREACHED
from ..graph.topology import bucket_sort
from ..monge import heaps as monge
from ..monge.heaps import SHIFT, WIDTH, Heaps
from ..monge.range_minima import Rows, summarised
from ..runtime.compiling import Bools, Ints, in_place, inlined, inner, signed
from ..runtime.indexing import indices, ranges
from ..runtime.monitor import Monitor
from ..search.heap import Heap, new_heap, pop, push
from .cliques import Cliques, halved

# Scanning a row of up to so many entries is quicker than a heap's work on it.
WIDEST_SCANNED = 32
_SCANS_PER_SLICE = 1 << 16


class _Lists(NamedTuple):
    """List k is item[first[k]:first[k + 1]]."""

    first: Ints
    item: Ints


def _lists(key: Ints, item: Ints, size: int) -> _Lists:
    first, order = bucket_sort(indices(key), size)
    return _Lists(first, indices(item[order]))


class Blocks(NamedTuple):
    """The blocks among some vertices, which are numbered from 0 here, as are their rows.

    Block b has the columns of the vertices from column_vertex[first_column[b]] on.
    """

    table: Ints
    scanned: Bools
    first_column: Ints
    column_vertex: Ints
    row: Ints
    rows_of_vertex: _Lists
    blocks_of_row: _Lists
    heaps_of_vertex: _Lists


class _Search(NamedTuple):
    """The global heap holds blocks, each at its key `queued`, and vertices v as ~v.

    `waiting` counts a block's columns that are not final. At 0 the block is left alone.
    """

    dist: Ints
    final: Bools
    queued: Ints
    waiting: Ints
    heap: Heap


@inlined
def _requeue(rows: Rows, heaps: Heaps, search: _Search, b: int, size: int) -> int:
    key = monge.least_key(rows, heaps, b)
    if key >= search.queued[b]:
        return size
    search.queued[b] = key
    return push(search.heap, size, key, b)


@inlined
def _relax_row(
    rows: Rows, blocks: Blocks, search: _Search, b: int, u: int, label: int, size: int
) -> int:
    at, first = rows.start[blocks.row[u]] + blocks.table[b, SHIFT], blocks.first_column[b]
    rows.reads[0] += blocks.table[b, WIDTH]
    for j in range(blocks.table[b, WIDTH]):
        v = np.uint32(blocks.column_vertex[np.uint64(first + j)])
        offer = label + rows.value[np.uint64(at + j)]
        if offer < search.dist[v] and (len(rows.gap) == 0 or rows.gap[at + j] == 0):
            search.dist[v], size = offer, push(search.heap, size, offer, -1 - signed(v))
    return size


@inner
def _finalise(rows: Rows, blocks: Blocks, heaps: Heaps, search: _Search, v: int, size: int) -> int:
    own, of_row, columns = blocks.rows_of_vertex, blocks.blocks_of_row, blocks.heaps_of_vertex
    search.final[v] = True
    for b in columns.item[columns.first[v] : columns.first[v + 1]]:
        search.waiting[b] -= 1
    for u in own.item[own.first[v] : own.first[v + 1]]:
        heaps.label[u] = search.dist[v]
        for k in range(of_row.first[u], of_row.first[u + 1]):
            b = signed(of_row.item[k])
            if blocks.scanned[b]:
                size = _relax_row(rows, blocks, search, b, u, search.dist[v], size)
            elif search.waiting[b]:
                monge.activate(rows, heaps, b, signed(u))
                size = _requeue(rows, heaps, search, b, size)
    return size


@in_place
def _start(search: _Search) -> int:
    size = 0
    for v in range(len(search.dist)):
        if search.dist[v] < UNREACHED:
            size = push(search.heap, size, search.dist[v], -1 - v)
    return size


@in_place
def _run(rows: Rows, blocks: Blocks, heaps: Heaps, search: _Search, size: int, room: int) -> int:
    """Go on for a while, or until the global heap has less than `room` free."""
    for _ in range(_SCANS_PER_SLICE):
        if size == 0 or size + room > len(search.heap.key):
            break
        key, b = search.heap.key[0], signed(search.heap.item[0])
        size, v = pop(search.heap, size), -1 - b
        if b >= 0:
            if key != search.queued[b] or not search.waiting[b]:
                continue
            v = signed(blocks.column_vertex[blocks.first_column[b] + monge.find_min(heaps, b)[0]])
            monge.extract_min(rows, heaps, b)
            search.queued[b] = ABSENT
            size = _requeue(rows, heaps, search, b, size)
        if not search.final[v]:
            search.dist[v] = key
            size = _finalise(rows, blocks, heaps, search, v, size)
    return size


def _runs(ids: Ints, clique: Ints) -> tuple[Ints, Ints, Ints]:
    """Consecutive ids of one clique: the first of each run, its length and its clique."""
    first = np.flatnonzero((np.diff(ids, prepend=-2) != 1) | (np.diff(clique, prepend=-1) != 0))
    return ids[first], np.diff(first, append=len(ids)), clique[first]


class FRDijkstra:
    """Cliques under feasible prices, row by row with range minima. It serves many searches."""

    def __init__(self, cliques: Cliques, price: Ints) -> None:
        self._cliques, whole = cliques, cliques.whole
        self._price = (
            np.where(price < UNREACHED, price, 0) if len(price) else np.zeros(cliques.n, np.int64)
        )
        value, gap = np.empty_like(cliques.value), np.empty_like(cliques.gap)
        for block in whole.tolist():
            shape = block[ROWS], block[COLUMNS]
            part = slice(block[START], block[START] + shape[0] * shape[1])
            own = value[part].reshape(shape)
            own[:] = cliques.value[part].reshape(shape[::-1]).T
            if len(price):
                own += self._price[cliques.row_vertex[block[FIRST_ROW] :][: shape[0]], None]
                own -= self._price[cliques.column_vertex[block[FIRST_COLUMN] :][: shape[1]]]
            if len(gap):
                gap[part].reshape(shape)[:] = cliques.gap[part].reshape(shape[::-1]).T
        self._rows = summarised(value, gap, whole[:, COLUMNS].repeat(whole[:, ROWS]), ABSENT)
        self._rows_of, self._columns_of = (
            _Lists(*bucket_sort(vertex, cliques.n))
            for vertex in (cliques.row_vertex, cliques.column_vertex)
        )
        self.everywhere = self.blocks_among(np.arange(cliques.n))

    def blocks_among(self, vertices: Ints) -> Blocks:
        """For searches within ascending `vertices`. The work is near-linear in their number."""
        cliques, whole = self._cliques, self._cliques.whole
        rows, columns = (
            np.sort(
                own.item[ranges(own.first[vertices], own.first[vertices + 1] - own.first[vertices])]
            )
            for own in (self._rows_of, self._columns_of)
        )
        top, height, clique = _runs(rows, np.searchsorted(whole[:, FIRST_ROW], rows, "right") - 1)
        left, width, other = _runs(
            columns, np.searchsorted(whole[:, FIRST_COLUMN], columns, "right") - 1
        )
        # Each run of rows meets each run of columns of its clique.
        first = np.searchsorted(other, clique)
        partners = np.searchsorted(other, clique, "right") - first
        i, j = np.arange(len(top)).repeat(partners), ranges(first, partners)
        table = whole[clique[i]]
        mirrored = table[:, FIRST_COLUMN] + table[:, COLUMNS] - left[j] - width[j]
        circular = cliques.circular[clique[i]] & (top[i] - table[:, FIRST_ROW] == mirrored)
        table[:, [FIRST_ROW, ROWS, FIRST_COLUMN, COLUMNS]] = np.c_[
            top[i], height[i], left[j], width[j]
        ]
        table = np.concatenate(halved(table, circular, WIDEST_SCANNED))

        own = np.searchsorted(whole[:, FIRST_COLUMN], table[:, FIRST_COLUMN], "right") - 1
        scanned, numbers = table[:, COLUMNS] <= WIDEST_SCANNED, np.arange(len(table))
        first_column = np.searchsorted(columns, table[:, FIRST_COLUMN])
        first_row = np.searchsorted(rows, table[:, FIRST_ROW])
        column_vertex = indices(np.searchsorted(vertices, cliques.column_vertex[columns]))
        heaped = table[:, COLUMNS] * ~scanned
        return Blocks(
            monge.heap_table(table[:, FIRST_COLUMN] - whole[own, FIRST_COLUMN], table[:, COLUMNS]),
            scanned,
            first_column,
            column_vertex,
            indices(rows),
            _lists(
                np.searchsorted(vertices, cliques.row_vertex[rows]),
                np.arange(len(rows)),
                len(vertices),
            ),
            _lists(ranges(first_row, table[:, ROWS]), numbers.repeat(table[:, ROWS]), len(rows)),
            _lists(
                column_vertex[ranges(first_column, heaped)], numbers.repeat(heaped), len(vertices)
            ),
        )

    def reduced_distances(self, blocks: Blocks, labels: Ints, monitor: Monitor) -> Ints:
        """By vertex of `blocks`, from these labels, all under the prices."""
        rows = self._rows._replace(reads=np.zeros(1, np.int64))
        heaps = monge.new_heaps(blocks.table, blocks.row, np.int64)
        queued, waiting = np.full(len(blocks.table), ABSENT), blocks.table[:, WIDTH].copy()
        # One step adds at most an entry per column and per block.
        room = len(blocks.column_vertex) + len(blocks.blocks_of_row.item) + 8
        heap = new_heap(len(labels) + 2 * room, np.int64)
        search = _Search(labels.copy(), np.zeros(len(labels), bool), queued, waiting, heap)
        size = _start(search)
        while size := _run(rows, blocks, heaps, search, size, room):
            if size + room > len(search.heap.key):
                search = search._replace(
                    heap=Heap(*(np.resize(x, 2 * len(x)) for x in search.heap))
                )
            # Counting all vertices after each slice would take quadratic time.
            sample = search.final[:: 1 + len(labels) // _SCANS_PER_SLICE]
            monitor.advance(int(np.count_nonzero(sample)), len(sample))
        monitor.count("entries_read", int(rows.reads[0]))
        return search.dist

    def distances(self, labels: Ints, monitor: Monitor) -> Ints:
        reduced = np.where(labels < UNREACHED, labels - self._price, UNREACHED)
        dist = self.reduced_distances(self.everywhere, reduced, monitor)
        return np.where(dist < UNREACHED, dist + self._price, UNREACHED)
