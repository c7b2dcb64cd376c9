"""The loops of the `rise`, `descend`, `tabulate` and `meet` kernels.

`planar_xp/elimination/sweeps.py` explains why a rise and a descent give distances. Both work on the
*state*, which has a row for each pivot on the route and a column, or *lane*, for each source. In a
front, with j < k for a pivot k:

    rise      children first, last pivot first:  state[j] ⊕= side[k, j] ⊗ state[k]
    descend   parents first, first pivot first:  state[k] = seed[k] ⊕ each side[k, j] ⊗ state[j]

`side` is the factor's side UP in the rise and DOWN in the descent. A backward sweep swaps them.

In these orders, every row is complete before another is computed from it. Over (min,+), ⊕ is the
minimum and ⊗ is +. Entries of the factor are called `weights` here.

Lanes that fill whole vectors are swept together by `combine`, a *strip* at a time: as many as fit
in registers. Any others are swept one by one, with vectors along the rows of the factor instead.
Addresses are raw and offsets are in bytes. The long loops stop after about `budget` entries and
leave their position in `cursor`, so that Python can hear Ctrl-C before it calls them again.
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
# Each write to a row of a large table stops at the end of a cache line. The targets after that, at
# most so many, are left to the next write, so their rows of the state must still be there.
TARGETS_BEHIND = LINE_BYTES // 4


class Visits(NamedTuple):
    """The arrays of a `Route`, except that the pivots of front f start at row[f] of the state.

    That lets a descent reuse the rows of fronts that it has finished with (`bands.py`, `scans.py`).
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
    """How `descend` takes turns between sweeping fronts and writing targets into the table.

    The k-th front to sweep is order[k], and it must be done before target due[k] is written. Lane j
    of target t goes from row target_row[t] of the state to out[out_rows[j], t].

    `root` is the root of each front's tree, and `target_root` that of each target's. If the root
    has no seed, no source is in that tree. When a table is written, such a tree is skipped, and its
    targets read the last row of the state, which holds the semiring's zero.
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
    """Set offsets[j] to where row j of front f is in the state, whose rows are `stride` apart.

    Returns b, the size of the boundary; m, the count of all rows; and the byte in a side of the
    factor at which row 0 would start if the boundary's rows were stored. Row k is triangle(k)
    entries on.
    """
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
    """Compute the rows of front f's pivots. Returns the work done, roughly in entries read.

    `seed` is the address of the first pivot's seed, or 0 if the front has none.
    """
    size, stride = entry_bytes(ring), entry_bytes(ring) * state.shape[1]
    b, m, rows = list_rows(ring, visits, f, stride)
    rows, offsets, wide = rows + address(side), visits.offsets, stride & -VECTOR_BYTES
    for strip in range(0, wide, STRIP_BYTES):
        base, vectors = address(state) + strip, min(STRIP_VECTORS, (wide - strip) // VECTOR_BYTES)
        # Take the columns in batches whose rows of the state stay in the first-level cache.
        for first in range(0, max(m - 1, 1), CACHED_ROWS):
            for k in range(max(b, first), m):
                out, weights = base + offsets[np.uint64(k)], rows + size * (k * (k + 1) >> 1)
                weights += size * first
                if m > CACHED_ROWS:
                    for line in range(0, size * CACHED_ROWS, LINE_BYTES):
                        fetch(weights + size * (2 * k + 3) + line)
                # The first batch starts from the seed, and later ones from the result so far.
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
    """Copy the distances of the targets from `begin` to `end` from the state into the table.

    A large table is *streamed*: written in whole cache lines that bypass the cache. The range is
    then moved back, for each row, to the boundaries of its lines.
    """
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
    """Sweep fronts, and write each batch of targets as soon as the fronts that it needs are done.

    With targets this is the `tabulate` kernel, and with none it is `descend`. seeds[f] is the first
    row of front f in `seed_values`, or -1. `cursor` counts the fronts swept and the targets
    written.
    """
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
    """Sweep from the last front to the first. cursor[0] counts the fronts that are left."""
    size, stride = entry_bytes(ring), entry_bytes(ring) * state.shape[1]
    offsets, values, wide = visits.offsets, visits.values, stride & -VECTOR_BYTES
    while budget > 0 and cursor[0]:
        cursor[0] -= 1
        b, m, rows = list_rows(ring, visits, cursor[0], stride)
        rows, budget = rows + address(side), budget - (m - b) * (m + 8)
        for strip in range(0, wide, STRIP_BYTES):
            base = address(state) + strip
            vectors = min(STRIP_VECTORS, (wide - strip) // VECTOR_BYTES)
            # Each row j gathers from a batch of pivots, down column j, so it is stored once a
            # batch.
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
        # Multiply each pivot by the star of its diagonal. Over (min,+) this loop is empty.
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
    """For each pair i, add to best[i] the dot product of ups[s[i]] and downs[t[i]] in lanes[i]."""
    up, down, size = address(ups), address(downs), entry_bytes(ring)
    for i in range(np.uint64(begin), np.uint64(end)):
        ahead = np.uint64(min(signed(i) + 6, end - 1))
        for line in range(0, size * min(lanes[ahead], 64), LINE_BYTES):
            fetch(up + s[ahead] * ups.strides[0] + line)
            fetch(down + t[ahead] * downs.strides[0] + line)
        found = dot(ring, up + s[i] * ups.strides[0], down + t[i] * downs.strides[0], lanes[i])
        best[i] = plus(ring, found, best[i])
