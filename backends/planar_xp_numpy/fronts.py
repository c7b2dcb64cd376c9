"""The loops of the `eliminate` kernel. `planar_xp/backend/fronts.py` explains fronts and sides.

A front has m rows: b for its boundary, which become its update, and then its pivots. Eliminating
pivot k adds (k, i) ⊗ (k, j) to each entry (i, j) of the rows before k, with (k, i) read from the
other side. Over (min,+), to add is to take the minimum, and ⊗ is +. The steps are:

    ASSEMBLE  Put the pivots' rows together in the scratch `work`, from edges and children.
    FINISH    Take a *panel*, the few unfinished pivots with the highest rows. Eliminate them from
              each other's rows, and copy those rows into the factor.
    PASS_ON   Add the ways through that panel to the other pivots' rows. Then finish the next panel.
    UPDATE    Compute the boundary's rows from all the pivots, and add the children's share.

The invariant is that a row is copied into the factor only once all rows after it have been passed
on to it, so it is final. No pivot reads the boundary's rows, which is why they can wait to the end.

Matrices are raw addresses, and offsets are in bytes. The type of `ring` picks the semiring and the
float type. Rows of `work` and of updates are padded to whole vectors; nothing uses the padding.
"""

from typing import NamedTuple

import numpy as np

from planar_xp.runtime.compiling import Ints, Numbers, inlined, inner, signed

from .rows import (
    CACHED_ROWS,
    LINE_BYTES,
    STRIP_BYTES,
    STRIP_VECTORS,
    address,
    combine,
    entry_bytes,
    fetch,
    fill,
    is_tropical,
    multiple,
    peek,
    plus,
    poke,
    star,
    sums_rows,
    vectors_in,
)
from .simd import VECTOR_BYTES, Ring
from .small_fronts import SQUARE, pivot_square

# A call does WHOLE fronts, or one step on some rows of a large front that threads share.
WHOLE, ASSEMBLE, FINISH, PASS_ON, UPDATE = range(5)
# The pivots that are eliminated together.
PANEL = CACHED_ROWS
# The update is made so many rows at a time, which keeps what they read in the second-level cache.
_ROWS_AT_ONCE = 256


class Tables(NamedTuple):
    """The arrays of a `Forest`, and by front:

    end
        Where its subtree ends, which is also where its next sibling starts.
    slot
        Where its update goes, as 3 × offset + home. The offset counts vectors of one side, and
        `homes` has the addresses of the two stacks and the pool of `subtrees.py`.
    update
        The address of its update, once it has one.
    """

    first_pivot: Ints
    first_boundary: Ints
    in_parent: Ints
    first_entry: Ints
    first_edge: Ints
    column: Ints
    end: Ints
    slot: Ints
    update: Ints


class _Front(NamedTuple):
    """Where a front is in memory. On side 1, add the matching `_side` field to each address.

    Pivot row k is at work + k * stride, and once final, triangle(k) entries after `factor`.
    """

    b: int
    m: int
    sides: int
    work: int
    stride: int
    work_side: int
    factor: int
    factor_side: int
    update: int
    update_side: int


def update_vectors(rows: Ints, lanes: int) -> Ints:
    """The vectors that so many rows of an update take, with `lanes` entries in each vector."""
    whole = rows // lanes
    return (lanes * whole // 2 + rows - whole * lanes) * (whole + 1)


@inlined
def _update_bytes(ring: Ring, rows: int) -> int:
    lanes = np.uint64(VECTOR_BYTES // entry_bytes(ring))
    whole, rest = signed(np.uint64(rows) // lanes), signed(np.uint64(rows) % lanes)
    return ((signed(lanes) * whole >> 1) + rest) * (whole + 1) * VECTOR_BYTES


@inlined
def _triangle_bytes(ring: Ring, rows: int) -> int:
    return (rows * (rows + 1) >> 1) * entry_bytes(ring)


@inlined
def _row(ring: Ring, front: _Front, side: int, i: int) -> int:
    if i < front.b:
        return front.update + side * front.update_side + _update_bytes(ring, i)
    return front.work + side * front.work_side + i * front.stride


@inlined
def _add(ring: Ring, to: int, at: int) -> None:
    poke(ring, to, plus(ring, peek(ring, at), peek(ring, to)))


@inlined
def _add_children(ring: Ring, tables: Tables, f: int, front: _Front, low: int, high: int) -> None:
    """Add the children's updates into the rows from `low` to `high`, all below b or all from b on.

    Entry (i, j) of a child goes to (in_parent[i], in_parent[j]). The first child is f + 1.
    """
    size, child = entry_bytes(ring), f + 1
    while child < tables.end[np.uint32(f)]:
        first = np.uint64(tables.first_boundary[np.uint32(child)])
        b = tables.first_boundary[np.uint32(child + 1)] - signed(first)
        apart = _update_bytes(ring, b)
        at = tables.update[np.uint32(child)] + apart
        across = front.update_side if low < front.b else front.work_side
        for i in range(b - 1, -1, -1):
            row = tables.in_parent[first + np.uint64(i)]
            at -= vectors_in(size * (i + 1)) * VECTOR_BYTES
            if row < low:
                break
            out, j = _row(ring, front, 0, row), 0 if row < high else i + 1
            while j <= i:
                to = out + size * tables.in_parent[first + np.uint64(j)]
                _add(ring, to, at + size * j)
                if front.sides == 2:
                    _add(ring, to + across, at + apart + size * j)
                j += 1
        child = tables.end[np.uint32(child)]


@inlined
def _assemble(
    ring: Ring, tables: Tables, edges: Numbers, f: int, front: _Front, low: int, high: int
) -> None:
    """Start the pivot rows from `low` to `high` as their edges plus the children's updates."""
    size, first_edge = entry_bytes(ring), tables.first_edge
    for k in range(low, high):
        v = np.uint32(tables.first_pivot[np.uint32(f)] + k - front.b)
        for side in range(front.sides):
            row = front.work + side * front.work_side + k * front.stride
            fill(ring, row, vectors_in(size * (k + 1)))
            for e in range(np.uint32(first_edge[v]), np.uint32(first_edge[v + np.uint32(1)])):
                poke(ring, row + size * tables.column[e], edges[np.uint32(side), e])
    _add_children(ring, tables, f, front, low, high)


@inlined
def _keep(ring: Ring, front: _Front, k: int) -> None:
    """Copy the final row k into the factor, times the star of its diagonal unless in (min,+)."""
    size = entry_bytes(ring)
    for side in range(front.sides):
        row = front.work + side * front.work_side + k * front.stride
        out = front.factor + side * front.factor_side + _triangle_bytes(ring, k)
        loop = peek(ring, row + size * k)
        if sums_rows(ring):
            loop = ring.zero
            for j in range(k):
                loop += peek(ring, row + size * j)
        turns = star(ring, loop)
        for j in range(k):
            value = peek(ring, row + size * j)
            poke(ring, out + size * j, value if is_tropical(ring) else value * turns)
        poke(ring, out + size * k, loop)


@inner
def _pass_on(
    ring: Ring, front: _Front, offsets: Ints, first: int, end: int, low: int, high: int
) -> None:
    """Add the ways through the final pivots from `first` to `end` to the rows `low` to `high`.

    Row i gains each pivot's row times a *weight*, which is column i of that pivot on the other
    side. A *strip* of columns, as many as fit in registers, is done at a time. Rows of the update
    start as garbage, so the panel that begins at row b overwrites them (`fresh`).
    """
    size, fresh = entry_bytes(ring), low < first == front.b
    for side in range(front.sides):
        weights = front.factor + (front.sides - 1 - side) * front.factor_side
        weights += _triangle_bytes(ring, first)
        pivots = front.work + side * front.work_side + first * front.stride
        for strip in range(0, size * high, STRIP_BYTES):
            top = max(low, signed(np.uint64(strip) // np.uint64(size)))
            out = _row(ring, front, side, top) + strip
            for i in range(top, high):
                after = vectors_in(size * (i + 1)) * VECTOR_BYTES if i < front.b else front.stride
                if high - low > PANEL:
                    for line in range(0, STRIP_BYTES, LINE_BYTES):
                        fetch(out + 2 * after + line)
                combine(
                    ring,
                    out,
                    0 if fresh else out,
                    min(STRIP_VECTORS, vectors_in(size * (i + 1) - strip)),
                    weights + size * i,
                    size * (first + 1),
                    size,
                    pivots + strip,
                    address(offsets),
                    end - first,
                )
                out += after


@inlined
def _finish(ring: Ring, front: _Front, offsets: Ints, first: int, end: int) -> None:
    """Eliminate a panel's pivots from each other's rows."""
    for k in range(end - 1, first - 1, -1):
        if k + 1 < end:
            _pass_on(ring, front, offsets, k + 1, end, k, k + 1)
        _keep(ring, front, k)


@inlined
def _in_a_square(ring: Ring, tables: Tables, edges: Numbers, f: int, front: _Front) -> None:
    """All steps for a small (min,+) front, in a square in `work`. See `small_fronts.py`."""
    size, b, m, first_edge = entry_bytes(ring), front.b, front.m, tables.first_edge
    stride, square = size * SQUARE, front.work + b * front.stride
    # With one side, each addition is simply done twice, which a minimum does not mind.
    last = front.sides - 1
    other = last * SQUARE * stride
    for side in range(front.sides):
        fill(ring, square + side * other, vectors_in(stride * SQUARE // 2))
        if m > SQUARE // 2:
            fill(
                ring, square + side * other + stride * SQUARE // 2, vectors_in(stride * SQUARE // 2)
            )
    for k in range(b, m):
        v = np.uint32(tables.first_pivot[np.uint32(f)] + k - b)
        for e in range(np.uint32(first_edge[v]), np.uint32(first_edge[v + np.uint32(1)])):
            to = square + k * stride + size * tables.column[e]
            poke(ring, to, edges[0, e])
            poke(ring, to + other, edges[np.uint32(last), e])
    child = f + 1
    while child < tables.end[np.uint32(f)]:
        first = np.uint64(tables.first_boundary[np.uint32(child)])
        rows = tables.first_boundary[np.uint32(child + 1)] - signed(first)
        at, apart, i, j = tables.update[np.uint32(child)], last * _update_bytes(ring, rows), 0, 0
        for _ in range(rows * (rows + 1) >> 1):
            row, column = (
                tables.in_parent[first + np.uint64(i)],
                tables.in_parent[first + np.uint64(j)],
            )
            to = square + row * stride + column * size
            _add(ring, to, at + size * j)
            _add(ring, to + other, at + apart + size * j)
            # Step to the triangle's next entry without a branch. `goes_on` is -1 within a row.
            goes_on = -signed(j < i)
            at += vectors_in(size * (i + 1)) * VECTOR_BYTES & ~goes_on
            i, j = i + 1 + goes_on, (j + 1) & goes_on
        child = tables.end[np.uint32(child)]
    for k in range(m - 1, b - 1, -1):
        out = front.factor + _triangle_bytes(ring, k)
        pivot_square(ring, square, front.sides, k, out, front.factor_side)
    out = front.update
    for i in range(b):
        vectors = vectors_in(size * (i + 1))
        multiple(ring, out, ring.one, square + i * stride, vectors)
        multiple(
            ring, out + last * front.update_side, ring.one, square + other + i * stride, vectors
        )
        out += vectors * VECTOR_BYTES


@inlined
def _update_by_one(ring: Ring, front: _Front) -> None:
    """The update of a front with one pivot."""
    size = entry_bytes(ring)
    for side in range(front.sides):
        weights = front.factor + (front.sides - 1 - side) * front.factor_side
        weights += _triangle_bytes(ring, front.b)
        row = front.work + side * front.work_side + front.b * front.stride
        out = front.update + side * front.update_side
        for i in range(front.b):
            vectors = vectors_in(size * (i + 1))
            multiple(ring, out, peek(ring, weights + size * i), row, vectors)
            out += vectors * VECTOR_BYTES


@inlined
def _front(
    ring: Ring, tables: Tables, factor: Numbers, work: Numbers, homes: Ints, f: int
) -> _Front:
    """Locate front f, and note the address of its update for its parent to read."""
    size, sides, here, after = entry_bytes(ring), len(factor), np.uint32(f), np.uint32(f + 1)
    b = tables.first_boundary[after] - tables.first_boundary[here]
    p = signed(tables.first_pivot[after] - tables.first_pivot[here])
    # An odd count of lines spreads the rows over the sets of the cache.
    stride = ((size * (b + p) + LINE_BYTES - 1) // LINE_BYTES | 1) * LINE_BYTES
    slot, home = divmod(np.uint64(tables.slot[here]), np.uint64(3))
    tables.update[here] = homes[home] + signed(slot) * sides * VECTOR_BYTES
    return _Front(
        b,
        b + p,
        sides,
        address(work) - b * stride,
        stride,
        p * stride,
        address(factor) + size * tables.first_entry[here] - _triangle_bytes(ring, b),
        factor.strides[0],
        tables.update[here],
        _update_bytes(ring, b),
    )


def eliminate(
    ring: Ring,
    tables: Tables,
    factor: Numbers,
    edges: Numbers,
    fronts: Ints,
    work: Numbers,
    homes: Ints,
    offsets: Ints,
    step: int,
    panel_end: int,
    begin: int,
    end: int,
) -> None:
    """Do `step` for each of `fronts`, which lists children before their parents.

    A single step works on the rows from `begin` to `end`, with the panel that ends at `panel_end`.
    `offsets` is scratch for the offsets of a panel's rows, and its length sets the size of a panel.
    """
    panel, whole = len(offsets), step == WHOLE
    for f in fronts:
        front = _front(ring, tables, factor, work, homes, f)
        b, m = front.b, front.m
        if whole and m <= min(SQUARE, 2 * panel) and is_tropical(ring):
            _in_a_square(ring, tables, edges, f, front)
            continue
        for t in range(min(panel, m - b)):
            offsets[np.uint32(t)] = t * front.stride
        if whole or step == ASSEMBLE:
            _assemble(ring, tables, edges, f, front, b if whole else begin, m if whole else end)
        if whole and m == b + 1:
            _keep(ring, front, b)
            _update_by_one(ring, front)
            _add_children(ring, tables, f, front, 0, b)
            continue
        for last in range(m if whole else panel_end, b if whole else panel_end - 1, -panel):
            first = max(b, last - panel)
            if whole or step == FINISH:
                _finish(ring, front, offsets, first, last)
            if whole or step == PASS_ON:
                low, high = (b, first) if whole else (begin, end)
                _pass_on(ring, front, offsets, first, last, low, high)
        if whole or step == UPDATE:
            stop = b if whole else end
            for low in range(0 if whole else begin, stop, _ROWS_AT_ONCE):
                high = min(low + _ROWS_AT_ONCE, stop)
                for first in range(b, m, panel):
                    last = min(first + panel, m)
                    _pass_on(ring, front, offsets, first, last, low, high)
                _add_children(ring, tables, f, front, low, high)
