"""Column minima of a falling staircase: column columns[q] has the rows below heights[q].

A staircase is a Monge matrix in which each column has only its first rows, and the further right
the fewer. SMAWK needs a full rectangle, so each search here covers the staircase with rectangles
and keeps the best result for each column. `by_rectangles` does so by halving. Klawe and Kleitman
first search a staircase with fewer, wider steps, whose winners rule out most rows for the columns
in between.

All searches take the columns from right to left: `columns` descends, so `heights` ascends. best[q]
gets the first best row, or stays -1.
"""

from collections.abc import Callable

import numpy as np

from ..runtime.compiling import Ints, inlined, inner, inner_allocating
from .smawk import View, better_row, scratch_size, smawk

Search = Callable[[View, Ints, Ints, Ints, Ints], None]
_MOST_LEVELS = 8


@inlined
def _count_below(ascending: Ints, bound: int, start: int) -> int:
    while start < len(ascending) and ascending[start] < bound:
        start += 1
    return start


@inner
def _improve(view: View, rows: Ints, columns: Ints, best: Ints, scratch: Ints) -> None:
    """Search a rectangle, and keep what is better than `best`."""
    if len(rows):
        found = scratch[: len(columns)]
        smawk(view, rows, columns, found, scratch[len(columns) :])
        for q in range(len(columns)):
            best[q] = better_row(view, best[q], found[q], columns[q])


@inner_allocating
def _new_scratch(columns: int) -> Ints:
    return np.empty(columns + scratch_size(columns), np.int32)


@inner_allocating
def by_rectangles(view: View, rows: Ints, columns: Ints, heights: Ints, best: Ints) -> None:
    """Halve the staircase into rectangles: O(k log k). `rows` must be 0, 1, 2 and so on."""
    scratch = _new_scratch(len(columns))
    for q in range(len(columns)):
        # As in a Fenwick tree: the rows of `span` steps up to q, in as many columns from q on.
        span = (q + 1) & -(q + 1)
        low = heights[q - span] if q >= span else 0
        end = q + span
        _improve(view, rows[low : heights[q]], columns[q:end], best[q:end], scratch)


@inner_allocating
def _by_slices(view: View, rows: Ints, columns: Ints, heights: Ints, best: Ints) -> None:
    """A rectangle for the new rows of each step: O(rows + columns²)."""
    scratch, end = _new_scratch(len(columns)), 0
    for q in range(len(columns)):
        start, end = end, _count_below(rows, heights[q], end)
        _improve(view, rows[start:end], columns[q:], best[q:], scratch)


@inner
def _halved_bits(bits: int) -> int:
    return bits // 2


@inner
def _log_bits(bits: int) -> int:
    """The bits of the number of levels that `_halved_bits` makes."""
    levels = 0
    while bits:
        bits, levels = bits // 2, levels + 1
    return 0 if levels <= 1 else 1 if levels == 2 else 2 if levels <= 4 else 3


@inner
def _deal(
    view: View,
    rows: Ints,
    columns: Ints,
    heights: Ints,
    bits: Ints,
    dealt: Ints,
    counts: Ints,
    scratch: Ints,
) -> None:
    """Give each row to the one level where it can win, but for a few that go to two.

    Level l has large groups of 2^bits[l] columns, made of small groups of 2^bits[l + 1]. The rows
    that begin at a step of the staircase are in all columns from there on. Those columns fall into
    a range for each level, from the start of the next small group to the end of the large one. The
    best of these rows at the end of each range is found, and by monotonicity a row can win in a
    range only if it lies between the winners at its two ends.
    """
    ends, winners, levels, starts = scratch[:8], scratch[8:16], scratch[16:24], scratch[24:32]
    end = 0
    for q in range(len(columns)):
        start, end, ranges, first = end, _count_below(rows, heights[q], end), 0, q
        if start == end:
            continue
        for level in range(len(bits) - 2, -1, -1):
            size = 1 << bits[level]
            stop = min(-(-q // size) * size, len(columns)) if level else len(columns)
            if first < stop:
                ends[ranges], levels[ranges], starts[ranges] = columns[stop - 1], level, first
                ranges, first = ranges + 1, stop
        smawk(view, rows[start:end], ends[:ranges], winners, scratch[32:])
        at = start
        for k in range(ranges - 1, -1, -1):
            at, level = _count_below(rows, winners[k], at), levels[k]
            stop = _count_below(rows, winners[k - 1], at) + 1 if k else end
            for i in rows[at:stop]:
                dealt[level, 0, counts[level]], dealt[level, 1, counts[level]] = i, starts[k]
                counts[level] += 1


@inner
def _interpolate(
    view: View,
    rows: Ints,
    columns: Ints,
    tops: Ints,
    winners: Ints,
    size: int,
    best: Ints,
    scratch: Ints,
) -> None:
    """All columns of a staircase with steps `size` wide, given the winner at each step's end.

    The rows after that winner lose in all later columns, so each row is searched about once.
    `rows` serves as the stack of those that are left.
    """
    live = end = 0
    for step in range(len(tops)):
        while end < len(rows) and rows[end] < tops[step]:
            rows[live], live, end = rows[end], live + 1, end + 1
        low, part = live - 1, slice(step * size, (step + 1) * size)
        while low > 0 and rows[low] > winners[step]:
            low -= 1
        _improve(view, rows[low:live], columns[part], best[part], scratch)
        live = low + 1


def _refined(coarse: Search, smaller_bits: Callable[[int], int]) -> Search:
    """Klawe and Kleitman's step from a search that costs n·f(n) to one that costs n·f*(n).

    Columns are grouped by f(n), then by f(f(n)) and so on. Within a group, its subgroups are the
    steps of a staircase, which has so few that the coarse search takes linear time.
    """

    @inner_allocating
    def search(view: View, rows: Ints, columns: Ints, heights: Ints, best: Ints) -> None:
        n, levels, bits = len(columns), 0, np.ones(_MOST_LEVELS + 1, np.int32)
        while 1 << bits[0] < n:
            bits[0] += 1
        while bits[levels]:
            bits[levels + 1], levels = min(smaller_bits(bits[levels]), bits[levels] - 1), levels + 1
        dealt, counts = np.empty((levels, 2, len(rows) + n), np.int32), np.zeros(levels, np.int32)
        scratch, samples = _new_scratch(n + 32), np.empty((3, n), np.int32)
        _deal(view, rows, columns, heights, bits[: levels + 1], dealt, counts, scratch)
        for level in range(levels):
            own, starts = dealt[level, 0, : counts[level]], dealt[level, 1, : counts[level]]
            size, low = 1 << bits[level + 1], 0
            while low < len(own):
                first, high, steps = starts[low], low, 0
                stop = min(((first >> bits[level]) + 1) << bits[level], n)
                for q in range(first, stop, size):
                    high = _count_below(starts, q + 1, high)
                    samples[0, steps] = columns[min(q + size, stop) - 1]
                    samples[1, steps], samples[2, steps], steps = own[high - 1] + 1, -1, steps + 1
                tops, winners = samples[1, :steps], samples[2, :steps]
                coarse(view, own[low:high], samples[0, :steps], tops, winners)
                group = slice(first, stop)
                _interpolate(
                    view, own[low:high], columns[group], tops, winners, size, best[group], scratch
                )
                low = high

    return search


# Each refinement is one step up Ackermann's hierarchy. Two reach α(n) for any n in memory.
klawe_kleitman = _refined(_refined(_by_slices, _halved_bits), _log_bits)
