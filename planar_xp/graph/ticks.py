"""Lengths as 64-bit integers, for the algorithms that compare differences of distances.

In floats, two such comparisons can contradict each other. So the planar algorithms round each
length once, to a whole number of *ticks*, and from then on all their sums are exact. A tick is a
power of two, chosen as small as it can be while no simple path comes near overflowing.

Rounding moves a length by less than one tick. If any length is negative, all are rounded up, so
that rounding makes no cycle negative (see `lengths.py`). This file only rounds. Its callers decide
whether the result is accurate enough, as in `methods/ticking.py` and `paths/face.py`.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiling import Floats, Ints, in_place
from .lengths import Lengths, grid_unit

# In ticks: a bound on the absolute length of a simple path, the distance of a vertex that no path
# reaches, and the length of a closed arc. They are far apart, so that adding a few path lengths to
# one of them neither overflows nor makes it look like another.
LONGEST = 1 << 57
UNREACHED = 1 << 61
ABSENT = 1 << 62


class Ticks(NamedTuple):
    """Lengths as multiples of `unit`, a power of two. A closed arc is ABSENT."""

    values: Ints
    unit: float

    def real(self, ticks: Ints) -> Floats:
        """Back to floats. Anything from half of UNREACHED on becomes inf."""
        return np.where(ticks < UNREACHED // 2, ticks * self.unit, np.inf)


@in_place
def _raise_to_longest(tail: Ints, values: Floats, longest: Floats) -> None:
    for arc in range(len(tail)):
        size, v = abs(values[arc]), np.uint32(tail[arc])
        longest[v] = max(longest[v], size if size < np.inf else 0.0)


def longest_leaving(lengths: Lengths) -> Floats:
    """By vertex, the largest absolute length of an open arc that leaves it.

    A simple path leaves each vertex at most once, so the sum of these bounds its absolute length.
    """
    result = np.zeros(lengths.topology.n)
    _raise_to_longest(lengths.topology.tail, lengths.values, result)
    return result


def finest_unit(lengths: Lengths) -> float:
    """The smallest tick that keeps simple paths below LONGEST. Integers need none below 1."""
    unit = grid_unit(float(longest_leaving(lengths).sum()), LONGEST.bit_length() - 1)
    return max(unit, 1.0) if lengths.whole else unit


def in_ticks(lengths: Lengths, unit: float) -> Ticks:
    """The lengths in ticks of `unit`: rounded up if any is negative, and otherwise down."""
    scaled = (np.ceil if lengths.has_negative else np.floor)(lengths.values / unit)
    return Ticks(np.minimum(scaled, ABSENT).astype(np.int64), unit)


def rounding_error(lengths: Lengths, ticks: Ticks, longest: float) -> float:
    """The most that rounding down to `ticks` takes off a simple path of length up to `longest`.

    No length may be negative. An arc of many ticks loses at most `share` of its length. The `short`
    arcs may lose more than that, so all their losses are added, as if the path used every one.
    """
    # `paths/face.py` accepts 9e-10 of `longest`. This leaves over half of that for the short arcs.
    values, share = lengths.values, 4e-10
    short = values < ticks.unit / share
    return share * longest + float((values[short] - ticks.values[short] * ticks.unit).sum())
