"""Rounds real lengths to integers for the planar methods, and checks the tree that results.

Those methods compare differences of distances, which rounding in floats could make inconsistent. So
they work on whole numbers of *ticks*, whose sums are exact. A tick is a power of two, as small as
it can be while every simple path still fits well within 64 bits, and at least 1 for integer lengths
(`graph/ticks.py`). If any length is negative, all are rounded up, so that rounding makes no cycle
negative. Otherwise they are rounded down.

The invariant is that ticks only choose the tree. The distances that are returned are always the
real lengths, summed along it.

Rounding moves each arc by under a tick, so that tree may take the longer of two nearly equal paths.
It is therefore checked. A vertex's *gain* is by how much a single real arc into it would lower its
distance, and no distance is too long by more than the sum of all gains. For integer lengths that
sum must be 0. For others it may be _ERROR_ALLOWED times the size of the distances, as measured by
`_is_accurate` or `_is_certified`. If the check fails, the method runs again on what is *left over*:
the lengths reduced by the result so far. These are at most about n ticks each, so the next tick is
far smaller.

`tree_of_ticks` checks every tree unless rounding changed no length. `tree_by_ticks` checks only its
first, and not even that for integers with a tick of 1.
"""

from collections.abc import Callable

import numpy as np

from ..graph.lengths import Lengths
from ..graph.ticks import ABSENT, UNREACHED, Ticks, finest_unit, in_ticks
from ..runtime.compiling import Floats, Ints
from ..runtime.monitor import Monitor
from ..search.dijkstra import dijkstra
from ..search.tight_tree import tight_tree
from ..search.tree import Tree

_ERROR_ALLOWED = 1e-10


def tree_by_ticks(
    real: Lengths,
    lengths: Lengths,
    sources: Ints,
    solve: Callable[[Ints], Ints],
    monitor: Monitor,
) -> Tree:
    """The tree of the `real` lengths, given that `solve` finds prices for `lengths` in ticks.

    This serves the methods for negative lengths. `lengths` are the real ones, except that
    `Lengths.forgiving` may have lengthened some, and that arcs too long to affect prices may be
    closed. Dijkstra builds the tree under the prices. If it fails the check, `solve` runs once
    more, the two prices are added, and that second tree is returned unchecked.
    """
    total = np.zeros(real.topology.n)
    for last in (False, True):
        ticks = in_ticks(lengths, finest_unit(lengths))
        found = solve(ticks.values)
        total = total + ticks.real(found)
        tree = dijkstra(real.topology.forward, real.by_tail, sources, monitor, price=total)
        if (
            last
            or (lengths.whole and ticks.unit == 1)
            or _is_certified(real, tree.dist, lengths.largest)
        ):
            break
        lengths = _left_over(lengths, ticks, found)
        monitor.count("refinements")
    return tree


def tree_of_ticks(
    real: Lengths, reduced: Lengths, roots: Ints, solve: Callable[[Ints], Ints], monitor: Monitor
) -> Tree:
    """The tree of the `real` lengths, given that `solve` finds the distances from `roots` in ticks.

    This serves the methods that need lengths that are not negative. `reduced` is such, and has the
    same shortest paths as `real`. The tree follows the arcs that are tight in ticks. `solve` runs
    again until the tree passes the check, or rounding changed no length.
    """
    topology = real.topology
    while True:
        ticks = in_ticks(reduced, finest_unit(reduced))
        found = solve(ticks.values)
        with monitor.stage("tree"):
            start = found[topology.tail]
            usable = (start < UNREACHED) & (ticks.values != ABSENT)
            slack = np.where(usable, start + ticks.values - found[topology.head], np.inf)
            tree = tight_tree(real, roots, ticks.real(found), slack)
            is_exact = np.array_equal(ticks.real(ticks.values), reduced.values)
            if is_exact or _is_accurate(real, tree.dist, ticks.unit):
                return tree
        reduced = _left_over(reduced, ticks, found)
        monitor.count("refinements")


def _lowered(lengths: Lengths, dist: Floats) -> Floats:
    """Each distance less its gain."""
    topology, best = lengths.topology, dist.copy()
    np.minimum.at(best, topology.head, dist[topology.tail] + lengths.values)
    return best


def _is_accurate(lengths: Lengths, dist: Floats, unit: float) -> bool:
    """The check of `tree_of_ticks`, by either of two bounds: the sum of the gains, or n ticks.

    A gain is measured against its vertex's distance, or the largest distance if lengths are
    negative. It is never measured against a length, so that one huge arc excuses no error
    elsewhere.
    """
    topology, best = lengths.topology, _lowered(lengths, dist)
    gains = best < dist
    if lengths.whole or not gains.any():
        return not gains.any()
    scale = dist[gains]
    if lengths.has_negative:
        scale = np.maximum(np.abs(best[gains]), np.abs(dist[dist < np.inf]).max())
    share = ((dist[gains] - best[gains]) / scale).sum()
    return bool(share <= _ERROR_ALLOWED or topology.n * unit <= _ERROR_ALLOWED * scale.min())


def _is_certified(lengths: Lengths, dist: Floats, largest: float) -> bool:
    """The check of `tree_by_ticks`: whether the sum of the gains is small.

    It is measured against the largest absolute distance, or the `largest` length if that is more.
    """
    best, reached = _lowered(lengths, dist), dist < np.inf
    scale = max(largest, np.abs(dist[reached]).max(initial=0))
    gain = (dist[reached] - best[reached]).sum()
    return bool(gain <= (0 if lengths.whole else _ERROR_ALLOWED * scale))


def _left_over(lengths: Lengths, ticks: Ticks, price: Ints) -> Lengths:
    """The lengths reduced by `price`: each arc's slack in ticks, plus what rounding took from it.

    Rounding moves a simple path by under n ticks, so an arc with more slack than that is on no
    shortest path. Its slack is capped at n + 1, which is what lets the next tick be smaller.
    """
    topology, is_open = lengths.topology, ticks.values != ABSENT
    slack = np.minimum(ticks.values + (price[topology.tail] - price[topology.head]), topology.n + 1)
    values = (lengths.values - ticks.values * ticks.unit) + slack * ticks.unit
    return lengths.with_values(np.where(is_open, values, np.inf))
