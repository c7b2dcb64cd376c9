"""The lengths of a graph, and the rule that tells a negative cycle from a rounding error.

A cycle such as 0.1 + 0.7 - 0.8 is meant to have length 0, but in floats it is slightly negative. So
a cycle counts as negative only if its length is below -tolerance times the sum of its absolute
lengths. The tolerance is 2^-40, or 2^-22 for lengths that came in as float32 or a narrower float.
If all lengths are integers (*whole*), there is no tolerance: answers are exact or refused.

The algorithms themselves take any cycle below 0 as negative. The rule is kept in two steps:

    1. Where lengths are negative, a method's own rounding must not make a cycle negative. It rounds
       each sum up (`sum_rounded_up`), or first rounds the lengths up to multiples of a power of two
       (`round_up_to_grid`, `ticks.py`). A cycle that it reports is thus truly negative in the
       lengths that it was given, if only by a little.
    2. The method runs under `Lengths.forgiving`, which measures that cycle in the user's lengths.
       If it is within the tolerance, the method runs again on slightly longer, *padded*, lengths.

Padding adds at most twice the tolerance, as a share of each arc. So a cycle within the tolerance is
not reported, and one beyond twice the tolerance is, unless the rounding up of step 1 hides it.
Between the two, either can happen.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError, NegativeCycleError
from ..runtime.compiling import Bools, Floats, Numbers, in_place, inlined
from ..runtime.indexing import gathered
from .checks import EXACT_LIMIT, lengths_and_extremes
from .topology import Cache, Topology

T = TypeVar("T")

TOLERANCE = 2.0**-40
# The least share of its absolute length that padding adds to an arc. Much less would round away.
_FEW_ROUNDINGS = 2.0**-50
# So many cycles get only their own arcs padded, before all arcs are.
_LIFTED_ALONE = 2
# Adding this share of its size to a float gives the next float above it.
_JUST_OVER_HALF_ULP = 2.0**-53 + 2.0**-105


def tolerance_of(dtype: np.dtype[np.generic]) -> float:
    """Lengths that came in as float32 carry its larger rounding errors, so more is forgiven."""
    return 2.0**-22 if dtype.kind == "f" and dtype.itemsize <= 4 else TOLERANCE


def sample_of(values: Any) -> Any:
    """At most a thousand of them, evenly spaced."""
    return values[:: 1 + values.shape[0] // 1000]


@in_place
def _are_whole(values: Numbers) -> bool:
    for start in range(0, len(values), 1024):
        whole = True
        for i in range(np.uint64(start), np.uint64(min(start + 1024, len(values)))):
            whole &= np.rint(values[i]) == values[i]
        if not whole:
            return False
    return True


@dataclass(frozen=True, eq=False)
class Lengths:
    """One checked float64 length per arc of a topology. An arc of length inf is *closed*."""

    topology: Topology
    values: Numbers
    tolerance: float = TOLERANCE

    @classmethod
    def checked(cls, topology: Topology, length: Any) -> "Lengths":
        """A private copy on the host."""
        values, dtype, (least, most) = lengths_and_extremes("length", length, len(topology.tail))
        lengths = cls(topology, values, tolerance_of(dtype))
        # The check has found the extremes already, so fill in those cached properties.
        vars(lengths).update(_least=min(float(least), 0.0), _most=max(float(most), 0.0))
        return lengths

    @cached_property
    def cache(self) -> Cache:
        """What later layers work out from these lengths."""
        return Cache()

    @cached_property
    def reversed(self) -> "Lengths":
        return replace(self, topology=self.topology.reversed())

    @cached_property
    def by_tail(self) -> Floats:
        """The lengths in the order of `topology.forward`."""
        return gathered(self.values, self.topology.forward.arc)

    @property
    def by_head(self) -> Floats:
        """The lengths in the order of `topology.backward`."""
        return self.reversed.by_tail

    @cached_property
    def _least(self) -> float:
        return float(self.values.min(initial=0))

    @cached_property
    def _most(self) -> float:
        return float(self.values.max(initial=0))

    @property
    def has_negative(self) -> bool:
        return self._least < 0

    @cached_property
    def largest(self) -> float:
        """The largest absolute length of an open arc."""
        most = self._most
        if most == np.inf:
            most = self.values.max(initial=0, where=self.values < np.inf)
        return float(max(most, -self._least))

    @cached_property
    def typical(self) -> float:
        """The mean length of a sample of the arcs, with closed ones counted as 0."""
        sample = sample_of(self.values)
        return float(sample[sample < np.inf].sum()) / max(len(sample), 1)

    @cached_property
    def whole(self) -> bool:
        """Whether all open arcs have integer lengths of at most 2^53.

        Every float beyond that is an integer, which says nothing about what the user meant.
        """
        return self.largest <= EXACT_LIMIT and _are_whole(self.values)

    @cached_property
    def may_lose_exactness(self) -> bool:
        """Whether these are integers so large that two paths together could reach 2^53."""
        return 2 * self.largest * self.topology.n >= EXACT_LIMIT and self.whole

    def with_values(self, values: Floats) -> "Lengths":
        return replace(self, values=values)

    def twice(self, topology: Topology) -> "Lengths":
        """For a topology in which arc i + m is as long as arc i."""
        return Lengths(topology, np.tile(self.values, 2), self.tolerance)

    def keeping(self, open_arcs: Bools) -> "Lengths":
        """These lengths with all arcs closed except `open_arcs`."""
        if open_arcs.all():
            return self
        return self.with_values(np.where(open_arcs, self.values, np.inf))

    def require_exact(self, dist: Floats) -> None:
        """Raise InputError if the lengths are integers and these distances may have been rounded.

        A distance below 2^53 is exact if no length is negative. Otherwise a larger sum may have
        been rounded on the way to it, so every arc is also checked in 64-bit integers: none may
        shorten a distance.
        """
        if not self.may_lose_exactness:
            return
        reached = dist < np.inf
        if np.abs(dist[reached]).max(initial=0) >= EXACT_LIMIT:
            raise inexact_error()
        if self.has_negative:
            tail, head = self.topology.tail, self.topology.head
            used = reached[tail] & (self.values < np.inf)
            label = np.where(reached, dist, 0).astype(np.int64)
            if (label[tail[used]] + self.values[used].astype(np.int64) < label[head[used]]).any():
                raise inexact_error()

    def forgiving(self, solve: Callable[["Lengths"], T], start: "Lengths | None" = None) -> T:
        """Return solve(lengths), padding the lengths while it meets cycles within the tolerance.

        `solve` raises NegativeCycleError at any cycle that is negative in the lengths that it gets.
        The cycle's *deficit* is how far it is below 0 in the unpadded lengths, as a share of the
        sum of its absolute lengths. If that exceeds the tolerance, the error goes to the caller.

        Otherwise the cycle is *lifted* above 0: each of its arcs is padded by twice the deficit, as
        a share of the arc's absolute length. Lifting many cycles one by one would take a run for
        each, so from the third on, every arc of the graph is padded. That share, `share_of_all`,
        grows at least fourfold each time until it is twice the tolerance, and then any further
        error goes to the caller. So there are few runs. Shares do not add up: an arc keeps the
        largest that it was given.

        `start` is the padded lengths that an earlier call ended with, to go on from.
        """
        lengths, lifted, share_of_all = start or self, 0, 0.0
        while True:
            try:
                return solve(lengths)
            except NegativeCycleError as error:
                cycle, terms = error.arcs, self.values[error.arcs]
                deficit = -math.fsum(terms) / np.abs(terms).sum()
                if (
                    deficit > (0 if self.whole else self.tolerance)
                    or share_of_all >= 2 * self.tolerance
                ):
                    raise
            share = max(2 * deficit, _FEW_ROUNDINGS)
            arcs: Any = slice(None)
            if lifted < _LIFTED_ALONE:
                lifted, arcs = lifted + 1, cycle
            else:
                share = share_of_all = min(max(share, 4 * share_of_all), 2 * self.tolerance)
            values, real = lengths.values.copy(), self.values[arcs]
            values[arcs] = np.maximum(values[arcs], real + share * np.abs(real))
            lengths = self.with_values(values)


def inexact_error() -> InputError:
    return InputError(
        "length: sums of these integers reach 2^53, where they stop being exact; scale them down"
    )


@inlined
def sum_rounded_up(a: float, b: float) -> float:
    """a + b, rounded up to a float and not to the nearest one. Integers are simply added."""
    if isinstance(a, np.int64):
        return a + b
    total = a + b
    # Knuth's two-sum: `lost` is exactly the true sum less `total`.
    b_part = total - a
    lost = (a - (total - b_part)) + (b - b_part)
    return total + abs(total) * _JUST_OVER_HALF_ULP if lost > 0 else total


def grid_unit(span: float, bits: int) -> float:
    """The smallest power of two, u, for which a positive `span` is less than 2^bits × u."""
    return math.ldexp(1.0, max(math.frexp(span)[1] - bits, -1074))


def round_up_to_grid(values: Floats, unit: float) -> Floats:
    """Round each value up to a multiple of `unit`, a power of two.

    Sums of such multiples are exact in float64 while they stay below 2^53 units.
    """
    # Values this large are multiples already, and dividing them could overflow.
    coarse = np.abs(values) >= unit * EXACT_LIMIT
    return np.where(coarse, values, np.ceil(np.where(coarse, 0, values) / unit) * unit)
