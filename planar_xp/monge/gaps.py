"""Monge matrices with missing entries, made totally monotone.

The searches rely on *total monotonicity*: once a later row beats an earlier one in some column, it
does so in every column to the right. That follows from the Monge inequality, M[i,j] + M[i',j'] ≤
M[i,j'] + M[i',j] for i < i' and j < j', which distances obey even where there is no path and some
are infinite. But two infinite entries tie, which does not tell a search which way to go.

So a missing entry repeats the last present one of its row, and its *gap* says how many columns back
that is. A present entry has the gap 0:

    row      3    5    inf  inf
    value    3    5    5    5
    gap      0    0    1    2

Missing entries at the start of a row have nothing to repeat. They get the value 0 and a gap above
any true one: the number of columns plus that of the row.

Entries compare by gap, then by value. Thus a present entry beats a missing one, and two missing
ones compare as their rows did in the last column where either was present. A minimum whose gap is
not 0 is reported as missing, so a repeated value never becomes a distance.
"""

from typing import Any

from ..runtime.compiling import Ints, Numbers, in_place


@in_place
def fill_gaps(value: Numbers, gap: Ints, missing: Any, shortening: bool) -> None:
    """Fill a matrix from left to right. `gap` starts as zeros.

    An entry counts as missing if it is at least `missing`, which is inf, or ABSENT in ticks.

    If `shortening`, only the triangle above the anti-diagonal is filled, whose rows get ever
    shorter.
    """
    rows, columns = value.shape
    for j in range(columns):
        for i in range(rows - 1 - j if shortening else rows):
            if value[i, j] < missing:
                continue
            if j and gap[i, j - 1] < columns:
                value[i, j], gap[i, j] = value[i, j - 1], gap[i, j - 1] + 1
            else:
                # The row has had no present entry yet. This gap is above any true one, and ranks
                # such rows by number, the earlier first.
                value[i, j], gap[i, j] = 0, columns + i
