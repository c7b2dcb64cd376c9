"""The loops of the `rise`, `descend`, `tabulate` and `meet` kernels.

Lanes that fill whole vectors are swept together, a strip at a time, with `combine`. Any others are
swept one by one, with vectors along the rows of the factor instead.
"""

from typing import NamedTuple

import numpy as np

from planar_xp.runtime.compiling import Ints, Numbers, inlined, inner, signed

from .rows import (
    CACHED_ROWS,
    LINE_BYTES,
    STRIP_BYTES,
    STRIP_VECTORS,
    add_multiple,
    address,
    combine,
    dot,
    end_streaming,
    entry_bytes,
    fetch,
    is_tropical,
    peek,
    plus,
    poke,
    star,
    stream_line,
    times,
)
from .simd import VECTOR_BYTES, Ring

TARGETS_AT_ONCE = 64
# A row of the table is written up to its last whole cache line, so up to so many targets wait.
TARGETS_BEHIND = LINE_BYTES // 4


class Visits(NamedTuple):
    """A `Route`, in which a front's pivots may be at any `row` of the state.

    `offsets` and `values` are scratch, with room for the largest front and one more vector.
    """

    start: Ints
    first_row: Ints
    row: Ints
    first_boundary: Ints
    boundary: Ints
    offsets: Ints
    values: Numbers


class Writing(NamedTuple):
    """The k-th front to sweep is order[k], and it is due before target due[k] is written.

    `root` is that of each front's tree, and `target_root` of each target's. Trees without a seed
    are skipped if there are targets, which then read the last row of the state.
    """

    order: Ints
    due: Ints
    root: Ints
    target_row: Ints
    target_root: Ints
    out_rows: Ints
    offsets: Ints


@inlined
def list_rows(ring: Ring, visits: Visits, f: int, stride: int) -> tuple[int, int, int]:
    """Fill `offsets`. Returns b, b + p, and the byte at which row 0 of the front would start."""
    here, after = np.uint32(f), np.uint32(f + 1)
    first = visits.first_boundary[here]
    b = visits.first_boundary[after] - first
    m = b + visits.first_row[after] - visits.first_row[here]
    for j in range(b):
        visits.offsets[np.uint64(j)] = stride * visits.boundary[np.uint64(first + j)]
    for j in range(b, m):
        visits.offsets[np.uint64(j)] = stride * (visits.row[here] + j - b)
    return b, m, entry_bytes(ring) * (visits.start[here] - (b * (b + 1) >> 1))


@inlined
def descend_front(
    ring: Ring, state: Numbers, side: Numbers, visits: Visits, f: int, seed: int
) -> int:
    """`seed` is the address of the first pivot's seed, or 0. Returns the entries read."""
    size, stride = entry_bytes(ring), entry_bytes(ring) * state.shape[1]
    b, m, rows = list_rows(ring, visits, f, stride)
    rows, offsets, wide = rows + address(side), visits.offsets, stride & -VECTOR_BYTES
    for strip in range(0, wide, STRIP_BYTES):
        base, vectors = address(state) + strip, min(STRIP_VECTORS, (wide - strip) // VECTOR_BYTES)
        for first in range(0, max(m - 1, 1), CACHED_ROWS):
            for k in range(max(b, first), m):
                out, weights = base + offsets[np.uint64(k)], rows + size * (k * (k + 1) >> 1)
                weights += size * first
                if m > CACHED_ROWS:
                    for line in range(0, size * CACHED_ROWS, LINE_BYTES):
                        fetch(weights + size * (2 * k + 3) + line)
                own = out if first else seed + (k - b) * stride + strip if seed else 0
                listed, count = address(offsets) + 8 * first, min(CACHED_ROWS, k - first)
                combine(ring, out, own, vectors, weights, size, 0, base, listed, count)
    for lane in range(wide, stride, size):
        base, values = address(state) + lane, visits.values
        for j in range(np.uint64(b)):
            values[j] = peek(ring, base + offsets[j])
        for k in range(b, m):
            weights = rows + size * (k * (k + 1) >> 1)
            total = peek(ring, seed + (k - b) * stride + lane) if seed else ring.zero
            # A vector load of values just stored would stall, so the last few go one by one.
            early = k - 8 if k >= 16 else 0
            if early:
                total = plus(ring, dot(ring, weights, address(values), early), total)
            for j in range(early, k):
                term = times(ring, peek(ring, weights + size * j), values[np.uint64(j)])
                total = plus(ring, term, total)
            values[np.uint64(k)] = total
            poke(ring, base + offsets[np.uint64(k)], total)
    return (m - b) * (m + 8)


@inner
def _write(
    ring: Ring, out: Numbers, state: Numbers, writing: Writing, seeds: Ints, begin: int, end: int
) -> None:
    """Write the targets from `begin` to `end`. Rows of a large table go by whole cache lines."""
    size, stride, offsets = entry_bytes(ring), state.strides[0], writing.offsets
    first, total = max(begin - TARGETS_BEHIND, 0), len(writing.target_row)
    for t in range(first, end):
        reached = seeds[np.uint32(writing.target_root[np.uint64(t)])] >= 0
        row = writing.target_row[np.uint64(t)] if reached else len(state) - 1
        offsets[np.uint64(t - first)] = stride * row
        for line in range(0, stride, LINE_BYTES):
            fetch(address(state) + stride * row + line)
    step = out.strides[1]
    streams = step == out.itemsize and out.size >= 1 << 19
    for j in range(len(writing.out_rows)):
        row, lane = np.uint64(writing.out_rows[j]), address(state) + size * j
        low, high, at = begin, end, address(out) + signed(row) * out.strides[0]
        if streams:
            behind = (at & (LINE_BYTES - 1)) // step
            low, high = max(begin - behind, 0), end if end == total else end - behind
        t = low
        while t < high:
            if streams and (at + t * step) & (LINE_BYTES - 1) == 0:
                while (high - t) * step >= LINE_BYTES:
                    stream_line(ring, out, at + t * step, lane, address(offsets) + 8 * (t - first))
                    t += 8 if step == 8 else 16
                if t == high:
                    break
            out[row, np.uint64(t)] = peek(ring, lane + offsets[np.uint64(t - first)])
            t += 1


def descend(
    ring: Ring,
    state: Numbers,
    side: Numbers,
    visits: Visits,
    seed_values: Numbers,
    seeds: Ints,
    writing: Writing,
    out: Numbers,
    cursor: Ints,
    budget: int,
) -> None:
    """Go on from `cursor`, the counts of fronts swept and targets written, for `budget` entries."""
    k, t, fronts, targets = cursor[0], cursor[1], len(writing.order), len(writing.target_row)
    while budget > 0 and (k < fronts or t < targets):
        end = min(t + TARGETS_AT_ONCE, targets)
        if k < fronts and (end == targets or writing.due[np.uint64(k)] < end):
            f, k = np.uint32(writing.order[np.uint64(k)]), k + 1
            if targets == 0 or seeds[np.uint32(writing.root[f])] >= 0:
                seed = address(seed_values) + seeds[f] * state.strides[0] if seeds[f] >= 0 else 0
                budget -= descend_front(ring, state, side, visits, signed(f), seed)
        else:
            _write(ring, out, state, writing, seeds, t, end)
            t, budget = end, budget - 16 * TARGETS_AT_ONCE
    cursor[0], cursor[1] = k, t
    end_streaming()


def rise(
    ring: Ring, state: Numbers, side: Numbers, visits: Visits, cursor: Ints, budget: int
) -> None:
    """Go on upwards for `budget` entries. cursor[0] counts the fronts that are left."""
    size, stride = entry_bytes(ring), entry_bytes(ring) * state.shape[1]
    offsets, values, wide = visits.offsets, visits.values, stride & -VECTOR_BYTES
    while budget > 0 and cursor[0]:
        cursor[0] -= 1
        b, m, rows = list_rows(ring, visits, cursor[0], stride)
        rows, budget = rows + address(side), budget - (m - b) * (m + 8)
        for strip in range(0, wide, STRIP_BYTES):
            base = address(state) + strip
            vectors = min(STRIP_VECTORS, (wide - strip) // VECTOR_BYTES)
            for last in range(m, b, -CACHED_ROWS):
                for j in range(last - 2, -1, -1):
                    k, out = max(j + 1, last - CACHED_ROWS, b), base + offsets[np.uint64(j)]
                    weights, step = rows + size * ((k * (k + 1) >> 1) + j), size * (k + 1)
                    listed = address(offsets) + 8 * k
                    combine(ring, out, out, vectors, weights, step, size, base, listed, last - k)
        for lane in range(wide, stride, size):
            base = address(state) + lane
            for j in range(np.uint64(m)):
                values[j] = peek(ring, base + offsets[j])
            for k in range(m - 1, b - 1, -1):
                weights, value = rows + size * (k * (k + 1) >> 1), values[np.uint64(k)]
                add_multiple(ring, address(values), value, weights, k)
            for j in range(np.uint64(m)):
                poke(ring, base + offsets[j], values[j])
        for k in range(m if is_tropical(ring) else b, m):
            turns = star(ring, peek(ring, rows + size * ((k * (k + 1) >> 1) + k)))
            for at in range(0, stride, size):
                at += address(state) + offsets[np.uint64(k)]
                poke(ring, at, turns * peek(ring, at))


def meet(
    ring: Ring,
    best: Numbers,
    ups: Numbers,
    downs: Numbers,
    s: Ints,
    t: Ints,
    lanes: Ints,
    begin: int,
    end: int,
) -> None:
    up, down, size = address(ups), address(downs), entry_bytes(ring)
    for i in range(np.uint64(begin), np.uint64(end)):
        ahead = np.uint64(min(signed(i) + 6, end - 1))
        for line in range(0, size * min(lanes[ahead], 64), LINE_BYTES):
            fetch(up + s[ahead] * ups.strides[0] + line)
            fetch(down + t[ahead] * downs.strides[0] + line)
        found = dot(ring, up + s[i] * ups.strides[0], down + t[i] * downs.strides[0], lanes[i])
        best[i] = plus(ring, found, best[i])
