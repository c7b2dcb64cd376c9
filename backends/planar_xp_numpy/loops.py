"""The loops of the kernels. Each does the items from `begin` to `end` of its batch."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import from_dtype, types

from planar_xp.compiling import Ints, Numbers, in_place, inlined, inner, prefetch, signed

from .simd import PANEL_BYTES, TILE_ROWS, Ring, add_row, copy_row, plus, stack_panel, tile

# A panel of this depth stays in the first-level cache.
_DEPTH = 96 * 256 // PANEL_BYTES
_TARGETS_AT_ONCE = 64
# Rows this short are summed faster one entry at a time, without branches.
_NARROW = 4


@inlined
def _address(x: Any) -> int:
    return signed(x.ctypes.data)


@inner
def _multiply(
    ring: Ring,
    out: int,
    out_stride: int,
    seed: int,
    seed_stride: int,
    left: Numbers,
    right: int,
    right_stride: int,
    right_rows: Ints,
    n: int,
) -> None:
    """out = seed ⊕ left ⊗ right, where `right` is gathered by `right_rows` if there are any."""
    panel = stack_panel(_DEPTH)
    m, depth = left.shape
    size = left.itemsize
    for k in range(0, max(depth, 1), _DEPTH):
        deep = min(_DEPTH, depth - k)
        for j in range(0, n, PANEL_BYTES // size):
            wide = min(PANEL_BYTES // size, n - j)
            for t in range(deep):
                row = right_rows[k + t] if len(right_rows) else k + t
                copy_row(ring, panel + t * PANEL_BYTES, right + row * right_stride + j * size, wide)
            for i in range(0, m, TILE_ROWS):
                tile(
                    ring,
                    out + i * out_stride + j * size,
                    out_stride,
                    seed + i * seed_stride + j * size if seed else 0,
                    seed_stride,
                    _address(left) + i * left.strides[0] + k * size,
                    left.strides[0],
                    panel,
                    m - i,
                    wide,
                    deep,
                )
        seed, seed_stride = out, out_stride


def product(
    ring: Ring,
    out: Numbers,
    left: Numbers,
    right: Numbers,
    select: Ints,
    accumulate: bool,
    begin: int,
    end: int,
) -> None:
    """An item is a tile's height of rows, so that threads can share one large product."""
    m, n = out.shape[1:]
    strips = (m + TILE_ROWS - 1) // TILE_ROWS
    for f in range(begin // strips, (end + strips - 1) // strips):
        top = max(begin - f * strips, 0) * TILE_ROWS
        bottom = min((end - f * strips) * TILE_ROWS, m)
        at = _address(out) + f * out.strides[0] + top * out.strides[1]
        _multiply(
            ring,
            at,
            out.strides[1],
            at if accumulate else 0,
            out.strides[1],
            left[select[f] if len(select) else f, top:bottom],
            _address(right) + f * right.strides[0],
            right.strides[1],
            select[:0],
            n,
        )


def sweep(
    ring: Ring,
    state: Numbers,
    start: int,
    left: Numbers,
    select: Ints,
    rows: Ints,
    seeds: Ints,
    begin: int,
    end: int,
) -> None:
    m, base, stride = left.shape[1], _address(state), state.shape[1] * state.itemsize
    strips = (m + TILE_ROWS - 1) // TILE_ROWS
    for f in range(begin // strips, (end + strips - 1) // strips):
        top = max(begin - f * strips, 0) * TILE_ROWS
        bottom = min((end - f * strips) * TILE_ROWS, m)
        _multiply(
            ring,
            base + (start + f * m + top) * stride,
            stride,
            base + (seeds[f] + top) * stride if seeds[f] else 0,
            stride,
            left[select[f] if len(select) else f, top:bottom],
            base,
            stride,
            rows[f],
            state.shape[1],
        )


def close(ring: Ring, blocks: Numbers, loops: Numbers, begin: int, end: int) -> None:
    """Floyd-Warshall, which over (+,×) is Gauss-Jordan."""
    size, stride = blocks.shape[1], blocks.strides[1]
    width = PANEL_BYTES // blocks.itemsize
    for f in range(begin, end):
        base = _address(blocks) + f * blocks.strides[0]
        for k in range(size):
            loops[f, k], blocks[f, k, k] = blocks[f, k, k], ring.one
            # Over (min,+) the star is the one, which is 0, and the row stays as it is.
            star = 1 / (1 - loops[f, k])
            for j in range(size if ring.one else 0):
                blocks[f, k, j] *= star
            for i in range(size):
                to_pivot = blocks[f, i, k]
                if i != k and to_pivot != ring.zero:
                    # Over (min,+), adding the entry to itself does no harm.
                    if ring.one:
                        blocks[f, i, k] = ring.zero
                    for j in range(0, size, width):
                        at, wide = base + j * blocks.itemsize, min(width, size - j)
                        add_row(ring, to_pivot, at + i * stride, at + k * stride, wide)


def assemble(
    ring: Ring,
    out: Numbers,
    cells: Ints,
    values: Numbers,
    pool: Numbers,
    start: Ints,
    stride: Ints,
    rows: Ints,
    columns: Ints,
    scratch: Ints,
    begin: int,
    end: int,
) -> None:
    """`out` is flat. `scratch` has two rows, which list the columns that a child has."""
    m, n = rows.shape[2], columns.shape[2]
    entry, above = 0, len(cells)
    while entry < above:
        middle = (entry + above) // 2
        if cells[middle] < begin * m * n:
            entry = middle + 1
        else:
            above = middle
    for f in range(begin, end):
        for cell in range(np.uint64(f * m * n), np.uint64((f + 1) * m * n)):
            out[cell] = ring.zero
        while entry < len(cells) and cells[entry] < (f + 1) * m * n:
            out[cells[entry]] = values[entry]
            entry += 1
        for c in range(rows.shape[1]):
            shared = 0
            for j in range(n if stride[f, c] else 0):
                scratch[0, shared], scratch[1, shared] = j, columns[f, c, j]
                shared += columns[f, c, j] >= 0
            for i in range(m if shared else 0):
                if rows[f, c, i] >= 0:
                    to_row, from_row = (f * m + i) * n, start[f, c] + rows[f, c, i] * stride[f, c]
                    for t in range(shared):
                        to = np.uint64(to_row + scratch[0, t])
                        update = pool[np.uint64(from_row + scratch[1, t])]
                        out[to] = plus(ring, update, out[to])


def gather(ring: Ring, state: Numbers, start: int, rows: Ints, begin: int, end: int) -> None:
    columns, size = state.shape[1], state.itemsize
    if columns <= _NARROW:
        for i in range(np.uint64(begin), np.uint64(end)):
            for j in range(columns):
                total = ring.zero
                for c in range(rows.shape[1]):
                    total = plus(ring, state[np.uint32(rows[i, c]), j], total)
                state[np.uint64(start) + i, j] = total
        return
    for i in range(begin, end):
        for j in range(columns):
            state[np.uint64(start + i), j] = ring.zero
        for c in range(rows.shape[1]):
            for j in range(0, columns if rows[i, c] else 0, PANEL_BYTES // size):
                add_row(
                    ring,
                    ring.one,
                    _address(state) + ((start + i) * columns + j) * size,
                    _address(state) + (rows[i, c] * columns + j) * size,
                    min(PANEL_BYTES // size, columns - j),
                )


def read_out(
    ring: Ring, state: Numbers, rows: Ints, out: Numbers, out_rows: Ints, begin: int, end: int
) -> None:
    for first in range(begin, end, _TARGETS_AT_ONCE):
        # The rows of the next targets lie anywhere, so they are fetched while these are written.
        for t in range(first + _TARGETS_AT_ONCE, min(first + 2 * _TARGETS_AT_ONCE, end)):
            for line in range(0, state.shape[1], 64 // state.itemsize):
                prefetch(state[rows[t]], line)
        for j in range(len(out_rows)):
            row = np.uint64(out_rows[j])
            for t in range(np.uint64(first), np.uint64(min(first + _TARGETS_AT_ONCE, end))):
                out[row, t] = state[np.uint64(rows[t]), j]


@in_place
def largest_bits(bits: Ints, infinity: Any) -> int:
    """Floats that are not negative are ordered as their bits are, and integer maxima vectorise."""
    zero = best = bits.dtype.type(0)
    for i in range(len(bits)):
        best = max(best, bits[i] if bits[i] != infinity else zero)
    return best  # type: ignore[return-value]


@cache
def typed(
    loop: Callable[..., None], kind: type[Ring], dtype: np.dtype[Any], out: np.dtype[Any]
) -> Callable[..., None]:
    """`loop` compiled for one semiring and element type, once for every layout of its operands."""
    real, i32, i64 = from_dtype(dtype), types.int32, types.int64
    batch, state, index = real[:, :, :], real[:, ::1], i32[::1]
    signatures: dict[Callable[..., None], tuple[Any, ...]] = {
        product: (batch, batch, batch, index, types.boolean),
        sweep: (state, i64, batch, index, i32[:, ::1], index),
        close: (batch, real[:, :]),
        assemble: (
            *(real[::1], i64[::1], real[::1], real[::1], i64[:, ::1], i64[:, ::1]),
            *(i32[:, :, :], i32[:, :, :], i32[:, ::1]),
        ),
        gather: (state, i64, i32[:, ::1]),
        read_out: (state, index, from_dtype(out)[:, :], index),
    }
    return in_place(
        loop, types.void(types.NamedUniTuple(real, 2, kind), *signatures[loop], i64, i64)
    )
