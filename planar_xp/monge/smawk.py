"""Column minima in linear time, by Aggarwal, Klawe, Moran, Shor and Wilber.

In a Monge matrix the best row never moves up as the column moves right. SMAWK uses that in two
steps. *Reduce* drops rows that are best nowhere, until no more rows than columns are left. After a
recursion on every other column, *interpolate* finds the best row of each remaining column between
those of its two neighbours. Here the recursion is two loops, one down the levels and one back up.
"""

from typing import Any, NamedTuple

from ..runtime.compiling import Ints, Numbers, inlined, inner

READS, MET_MISSING = range(2)
_LEVELS = 64


class View(NamedTuple):
    """Entry (i, j) is value[start + i * down + j * across] + offset[first_row + i * direction].

    `gap` is empty, or marks missing entries as `gaps.py` explains. `counters` has the number of
    entries read, and whether one was not finite.
    """

    value: Numbers
    gap: Ints
    offset: Numbers
    counters: Ints
    start: int
    down: int
    across: int
    first_row: int
    direction: int


@inlined
def entry(view: View, i: int, j: int) -> tuple[int, Any]:
    """The gap and the value."""
    at = view.start + i * view.down + j * view.across
    value = view.value[at] + view.offset[view.first_row + i * view.direction]
    view.counters[READS] += 1
    view.counters[MET_MISSING] |= value - value != 0
    return view.gap[at] if len(view.gap) else 0, value


@inlined
def precedes(a: tuple[int, Any], b: tuple[int, Any]) -> bool:
    return a[0] < b[0] or (a[0] == b[0] and a[1] < b[1])


@inner
def better_row(view: View, i: int, k: int, j: int) -> int:
    """Of two rows, the better in column j, or the earlier if they tie. `i` may be -1."""
    if i < 0 or i == k:
        return k
    return (
        max(i, k) if precedes(entry(view, max(i, k), j), entry(view, min(i, k), j)) else min(i, k)
    )


@inlined
def scratch_size(columns: int) -> int:
    return _LEVELS + 2 * columns


@inner
def smawk(view: View, rows: Ints, columns: Ints, best: Ints, scratch: Ints) -> None:
    """best[k] = the first best of the ascending `rows` in columns[k]. The columns descend.

    Level l has every 2^l-th column, and scratch[scratch[l]:scratch[l + 1]] are the rows left there.
    """
    last, level, step = len(columns) - 1, 0, 1
    scratch[0] = _LEVELS
    while step <= len(columns):
        bottom = top = scratch[level]
        # Reduce: the row at height h of the stack is beaten in the level's first h columns.
        for i in scratch[scratch[level - 1] : bottom] if level else rows:
            while top > bottom:
                j = columns[last - (top - bottom) * step + 1]
                if not precedes(entry(view, i, j), entry(view, scratch[top - 1], j)):
                    break
                top -= 1
            if (top - bottom + 1) * step <= len(columns):
                scratch[top], top = i, top + 1
        level, step = level + 1, 2 * step
        scratch[level] = top
    while level:
        level, step = level - 1, step // 2
        at, end = scratch[level], scratch[level + 1] - 1
        # Interpolate: each new column's best row lies between those of its neighbours.
        for k in range(last - step + 1, -1, -2 * step):
            stop = best[k - step] if k >= step else scratch[end]
            best[k] = scratch[at]
            if scratch[at] < stop:
                least = entry(view, scratch[at], columns[k])
                while at < end and scratch[at] < stop:
                    at += 1
                    here = entry(view, scratch[at], columns[k])
                    if precedes(here, least):
                        least, best[k] = here, scratch[at]
