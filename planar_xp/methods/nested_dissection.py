"""Shortest paths by generalised nested dissection (Lipton, Rose and Tarjan).

This is Gaussian elimination with min for + and + for ×: removing a vertex joins each two of its
neighbours by the path through it. The result, the *factor*, gives the distances from any sources by
one sweep. A negative cycle shows as a negative entry on the diagonal. `elimination/` does that
work.

This file chooses the arithmetic, so that the rule of `graph/lengths.py` is kept:

    - With no negative length, sums cannot cancel, so plain floats are accurate. Small integers are
      tried in float32, which halves the memory, and kept so if the factor proves that exact.
    - Integers with some negative are eliminated as they are, in float64.
    - Other lengths with some negative are first rounded up onto a *grid*, the multiples of a power
      of two. Every sum that could cancel is then exact, so no rounding makes a cycle negative. A
      cycle that is slightly negative in the lengths themselves is left to `Lengths.forgiving`.

That is for float64. If float32 is asked for, lengths with none negative are eliminated in it, with
no test of exactness. Others are eliminated in float64 as above, and the finished factor is rounded.
"""

import math
from functools import partial

import numpy as np

from ..backend.fronts import Route
from ..backend.protocol import Backend
from ..backend.semiring import MIN_PLUS
from ..elimination.factor import Factor, plan_with_room
from ..elimination.orders import AUTO, Order
from ..elimination.plan import Plan
from ..elimination.routes import route_to
from ..elimination.sweeps import solve_along, solve_at
from ..errors import InputError, NegativeCycleError
from ..graph.arrays import to_numpy
from ..graph.checks import FLOAT32_EXACT_LIMIT
from ..graph.lengths import Lengths, grid_unit, inexact_error, round_up_to_grid
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import gathered, indices
from ..runtime.monitor import Monitor
from ..runtime.threads import run_all
from ..search.dijkstra import dijkstra
from ..search.tight_tree import rounding_allowed, slack_of, tight_tree
from ..search.tree import Tree, arcs_down_to, reachable_part

# The first grid is kept if it adds at most this share of the largest length to a whole path.
# Otherwise a second grid is used, which is not tested against this.
_GRID_ERROR = 1e-10
# The most negative distance is under 2^51 units, so sums of up to four times its size are exact.
_GRID_BITS = 51


def nested_dissection(lengths: Lengths, sources: Ints, backend: Backend, monitor: Monitor) -> Tree:
    relevant = reachable_part(lengths, sources) if lengths.has_negative else lengths
    factor = min_plus_factor(relevant, backend, "float64", monitor)
    with monitor.stage("sweep"):
        dist = _distances_from(factor, sources)
    with monitor.stage("tree"):
        slack = slack_of(lengths.topology, relevant.values, dist)
        return tight_tree(relevant, sources, dist, slack, rounding_allowed(relevant, dist))


def min_plus_factor(
    lengths: Lengths,
    backend: Backend,
    dtype: str,
    monitor: Monitor,
    order: Order = AUTO,
    *,
    may_narrow: bool = True,
) -> Factor:
    """Eliminate every vertex, or raise NegativeCycleError.

    If `dtype` is float64, `may_narrow` lets small integers be held in float32 where that is shown
    to be exact. If it is float32, the factor is held in that, exact or not.
    """
    if lengths.largest * lengths.topology.n > float(np.finfo(dtype).max):
        raise InputError(f"length: sums of these lengths could overflow {dtype}")
    may_narrow = may_narrow and dtype == "float64" and _may_fit_float32(lengths)
    plan = plan_with_room(
        lengths.topology, backend, "float32" if may_narrow else dtype, monitor, order
    )
    if may_narrow:
        factor = _eliminate(lengths, plan, backend, "float32", monitor)
        if _is_exact_in_float32(lengths, factor):
            factor.answer_dtype = "float64"
            return factor
        del factor
    if not lengths.has_negative:
        return _eliminate(lengths, plan, backend, dtype, monitor)
    # Both halves of a path through a pivot may include the same cycle. If rounding left a cycle of
    # length 0 slightly negative, that error could thus double with each pivot, so sums must be
    # exact.
    factor = lengths.forgiving(lambda padded: _eliminate_exactly(padded, plan, backend, monitor))
    factor.round_to(dtype)
    return factor


def _may_fit_float32(lengths: Lengths) -> bool:
    """Whether float32 is worth trying, by a guess at the longest distance. This proves nothing."""
    guess = max(lengths.largest, lengths.typical * math.sqrt(lengths.topology.n))
    return not lengths.has_negative and 8 * guess < FLOAT32_EXACT_LIMIT and lengths.whole


def _route_to_hubs(plan: Plan) -> Route:
    """The *hub* of a component is its last vertex to be eliminated: the first pivot of a root."""
    roots = plan.forest.first_pivot[:-1][plan.forest.parent < 0]
    return route_to(plan, gathered(plan.vertex, roots))


def _is_exact_in_float32(lengths: Lengths, factor: Factor) -> bool:
    """Whether a float32 factor of integers, none negative, gives every distance exactly.

    It does if all distances are below 2^24, since a sum that was rounded is at least that large and
    never wins a minimum.
    """
    if lengths.largest * factor.plan.n < FLOAT32_EXACT_LIMIT:
        return True
    return sum(distance_bound(lengths, factor)) < FLOAT32_EXACT_LIMIT


def distance_bound(lengths: Lengths, factor: Factor) -> tuple[float, float]:
    """Two terms whose sum no distance exceeds, by sweeps from and to the hubs.

    No length may be negative. Call a vertex *joined* if it reaches its hub and is reached from it.
    Between its first and last joined vertex, a shortest path is no longer than the way through the
    hub, which is the first term. The rest has at most one arc for each vertex that is not joined.
    """
    plan, backend, xp = factor.plan, factor.backend, factor.backend.xp
    up = plan.cache.cached("hubs", lambda: _route_to_hubs(plan))
    sweep = partial(solve_along, factor, np.zeros((len(up.targets), 1)), up, route_to(plan, None))
    ways = [sweep] if factor.is_symmetric else [sweep, partial(sweep, backwards=True)]
    found = run_all(ways, lanes=None if backend.threaded else 1)
    with backend.active():
        farthest = [float(xp.max(way)) for way in found]
        # Usually every vertex is joined, and the two maxima are the whole bound.
        if max(farthest) < np.inf:
            return farthest[0] + farthest[-1], 0.0
        joined = xp.isfinite(found[0] + found[-1])
        longest = [xp.max(xp.where(joined, way, xp.zeros_like(way))) for way in found]
        apart = xp.sum(xp.astype(~joined, xp.float32))
        there, *back, others = to_numpy(xp.stack([*longest, apart])).astype(np.float64)
    return there + (back or [there])[0], others * lengths.largest


def depth_of(factor: Factor) -> float:
    """How far below 0 the least distance between any two vertices lies."""
    return -float(_distances_from(factor, None).min(initial=0))


def _distances_from(factor: Factor, sources: Ints | None) -> Floats:
    """By vertex, the distance from the nearest of `sources`, which are by default all vertices."""
    rhs = np.zeros((factor.plan.n if sources is None else len(sources), 1))
    return factor.backend.download(solve_at(factor, rhs, sources))[:, 0].astype(np.float64)


def _eliminate_exactly(lengths: Lengths, plan: Plan, backend: Backend, monitor: Monitor) -> Factor:
    """Eliminate in float64, on a grid that keeps every sum that could cancel exact.

    Call the size of the most negative distance the *depth*. A sum of several times the depth may
    still be rounded, but no path can bring it back to 0. So the grid must span the depth, and is
    finer the smaller that is. The depth is not known beforehand, so the first grid spans the sum of
    all negative lengths. If that is too coarse, its factor tells the depth, and a second
    elimination uses that.
    """
    if lengths.whole:
        return _eliminate(lengths, plan, backend, "float64", monitor)

    def eliminate(unit: float) -> Factor:
        coarse = round_up_to_grid(lengths.values, unit)
        factor = _eliminate(lengths.with_values(coarse), plan, backend, "float64", monitor)
        factor.grid_error = 0.0 if np.array_equal(coarse, lengths.values) else plan.n * unit
        return factor

    factor = eliminate(grid_unit(-np.minimum(lengths.values, 0).sum(), _GRID_BITS))
    if factor.grid_error <= _GRID_ERROR * lengths.largest:
        return factor
    # Rounding up has made the depth look smaller, by at most `grid_error`.
    unit = grid_unit(depth_of(factor) + factor.grid_error, _GRID_BITS)
    del factor
    return eliminate(unit)


def _eliminate(
    lengths: Lengths, plan: Plan, backend: Backend, dtype: str, monitor: Monitor
) -> Factor:
    """Eliminate the lengths as they are, and raise at any negative entry on the diagonal."""
    factor = Factor(plan, backend, MIN_PLUS, lengths, dtype, monitor)
    if not lengths.has_negative:
        return factor
    negative = np.flatnonzero(factor.fetched(factor.loops()) < 0)
    if len(negative) == 0:
        return factor
    del factor
    # The highest place was eliminated first, before any negative cycle could spoil the entries.
    raise NegativeCycleError(_cycle_through(lengths, plan, negative[-1], backend, monitor))


def _cycle_through(
    lengths: Lengths, plan: Plan, place: int, backend: Backend, monitor: Monitor
) -> Ints:
    """The arcs of a negative cycle through `place`, the first pivot whose diagonal is negative.

    The cycle's other vertices were all eliminated before the pivot, and have no negative cycle
    among themselves. So eliminating them alone gives prices under which Dijkstra can search them
    from the pivot. The best arc back into the pivot closes the cycle.
    """
    # A vertex's turn is 0 for the pivot, and negative if it was eliminated before the pivot.
    topology, turn = lengths.topology, place - plan.place
    pivot, from_turn, to_turn = indices([plan.vertex[place]]), turn[plan.tail], turn[plan.head]
    earlier = lengths.keeping((from_turn < 0) & (to_turn < 0)).values
    factor = Factor(plan, backend, MIN_PLUS, earlier, "float64", monitor)
    price = _distances_from(factor, None)
    onward = lengths.keeping((from_turn <= 0) & (to_turn < 0))
    tree = dijkstra(topology.forward, onward.by_tail, pivot, monitor, price=price)
    back = np.flatnonzero(to_turn == 0)
    last = back[np.argmin(tree.dist[topology.tail[back]] + lengths.values[back])]
    cycle = np.append(arcs_down_to(tree.parent_arc, topology.tail, topology.tail[last]), last)
    # If the exact sum is not negative, the diagonal was so only because huge sums were rounded.
    if math.fsum(lengths.values[cycle]) >= 0:
        raise inexact_error()
    return cycle
