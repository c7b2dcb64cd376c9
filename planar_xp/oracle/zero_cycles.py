"""A factor whose shortest walks are paths, for computing loads.

A walk round a cycle of length 0 ties with the path that leaves it out, and would load the cycle's
arcs. So those arcs are *lifted* to a tiny positive length, and a second factor is made. Negative
lengths are first reduced by prices. That keeps the length of every cycle and leaves no arc
negative, so a cycle of length 0 then consists of arcs of length 0, but for rounding.

A cycle also ties if it is lost in the rounding of a long distance. A float32 oracle in which that
could happen gets a second factor too, in float64.
"""

import math
from typing import TypeGuard

import numpy as np

from ..backend.semiring import MIN_PLUS
from ..elimination.edge_values import cell_of_arcs
from ..elimination.factor import Factor
from ..elimination.orders import Order
from ..elimination.sweeps import solve_at
from ..graph.arrays import Array
from ..graph.checks import FLOAT32_EXACT_LIMIT
from ..graph.lengths import Lengths, grid_unit, sample_of
from ..graph.resident import ResidentLengths
from ..methods.nested_dissection import distance_bound, min_plus_factor
from ..methods.prices import reduced_from
from ..runtime.compiling import Ints
from ..runtime.doubts import warn
from ..runtime.monitor import Monitor

# Except among integers, the tiny length is about 2^-34 of the median length, which outweighs the
# rounding error of a path of many thousand arcs. Without negative lengths, it is also at most about
# 2^-24 of the least positive one.
_BITS_BELOW_TYPICAL, _BITS_BELOW_LEAST = 34, 24
# A length is safe from rounding in distances of up to so many times its size.
_SPAN_OF_FLOAT32, _SPAN_OF_FLOAT64 = 2.0**18, 2.0**50


def without_zero_cycles(factor: Factor, lengths: Lengths, order: Order) -> tuple[Factor, Lengths]:
    """That factor, and the lengths that it was made from."""
    backend = factor.backend
    if _is_on_device(lengths, factor):
        with backend.active():
            found = _lifted_on_device(factor, lengths)
    else:
        found = _lifted_on_host(factor, lengths)
    if found is None and not _is_too_coarse(factor, lengths):
        return factor, lengths
    lifted, tiny = found or (lengths, np.inf)
    second = min_plus_factor(lifted, backend, "float64", Monitor(), order)
    if tiny < np.inf and distance_bound(lifted, second)[0] > _SPAN_OF_FLOAT64 * tiny:
        warn(
            "distances are so long beside the shortest arcs that loads may go round cycles of "
            "length 0; give the arcs of those cycles a positive length"
        )
    return second, lifted


def _is_on_device(lengths: Lengths, factor: Factor) -> TypeGuard[ResidentLengths]:
    backend = factor.backend
    return isinstance(lengths, ResidentLengths) and lengths.is_on(backend.xp, backend.device)


def _is_too_coarse(factor: Factor, lengths: Lengths) -> bool:
    """Whether float32 could lose an arc in a distance. No length may be negative."""
    if factor.answer_dtype != "float32":
        return False
    least = _least_positive(factor, lengths)
    return least < np.inf and sum(distance_bound(lengths, factor)) > _SPAN_OF_FLOAT32 * least


def _least_positive(factor: Factor, lengths: Lengths) -> float:
    if _is_on_device(lengths, factor):
        with factor.backend.active():
            return float(factor.backend.xp.min(_positive(factor, lengths)))
    return float(lengths.values.min(initial=np.inf, where=lengths.values > 0))


def _positive(factor: Factor, lengths: ResidentLengths) -> Array:
    """The lengths, with inf in place of 0."""
    xp, values = factor.backend.xp, lengths.array
    return xp.where(values > 0, values, xp.full_like(values[:1], np.inf))


def _tiny_length(lengths: Lengths, median: float, least_positive: float, lifted: int) -> float:
    if lengths.whole:  # Those of a whole path must add up to less than 1.
        return grid_unit(1 / min(lifted, lengths.topology.n), 3)
    tiny = grid_unit(median, _BITS_BELOW_TYPICAL)
    return min(tiny, grid_unit(min(least_positive, math.ldexp(tiny, 60)), _BITS_BELOW_LEAST))


def _lifted_on_host(factor: Factor, lengths: Lengths) -> tuple[Lengths, float] | None:
    """The lifted lengths and the tiny one, which is inf if no arc needed it."""
    sample = np.abs(sample_of(lengths.values))
    sample = sample[(sample > 0) & (sample < np.inf)]
    median = float(np.median(sample)) if len(sample) else lengths.largest
    if lengths.values.min(initial=np.inf) > grid_unit(median, _BITS_BELOW_TYPICAL):
        return None
    n, reduced, least = lengths.topology.n, lengths, np.inf
    if lengths.has_negative:
        reduced = reduced_from(lengths, np.arange(n, dtype=np.int32), factor.backend, Monitor())[0]
    else:
        least = _least_positive(factor, lengths)
    flat = np.flatnonzero(reduced.values < _tiny_length(lengths, median, least, n))
    flat = _on_cycles(reduced, flat) if len(flat) else flat
    if len(flat) == 0 and not factor.is_rounded:
        return None
    lifted = reduced.with_values(reduced.values.copy())
    tiny = _tiny_length(lengths, median, least, len(flat)) if len(flat) else np.inf
    lifted.values[flat] = tiny
    return lifted, tiny


def _on_cycles(lengths: Lengths, arcs: Ints) -> Ints:
    """Those of `arcs` that lie on a cycle of them, other than a loop."""
    from scipy.sparse import coo_array, csgraph

    n, tail, head = lengths.topology.n, lengths.topology.tail[arcs], lengths.topology.head[arcs]
    matrix = coo_array((np.ones(len(arcs)), (tail, head)), shape=(n, n))
    component = csgraph.connected_components(matrix, connection="strong")[1]
    return arcs[(component[tail] == component[head]) & (tail != head)]


def _lifted_on_device(factor: Factor, lengths: ResidentLengths) -> tuple[Lengths, float] | None:
    xp, values = factor.backend.xp, lengths.array
    if not lengths.has_zero or not xp.any(factor.loops() == 0):
        return None
    flat = _zeros_on_cycles(factor, lengths)
    if not (lifted := int(xp.sum(xp.astype(flat, xp.int32)))):
        return None
    positive = _positive(factor, lengths)
    sample = xp.sort(sample_of(positive))
    count, median = int(xp.sum(xp.astype(sample < np.inf, xp.int32))), lengths.largest
    if count:
        median = float(sample[(count - 1) // 2] + sample[count // 2]) / 2
    tiny = _tiny_length(lengths, median, float(xp.min(positive)), lifted)
    return lengths.with_array(xp.where(flat, xp.full_like(values[:1], tiny), values)), tiny


def _zeros_on_cycles(factor: Factor, lengths: ResidentLengths) -> Array:
    """By arc: whether it lies on a cycle of arcs of length 0, other than a loop.

    Give the vertices random ranks. All vertices of a cycle are reached from the same least rank,
    and reach the same least rank, so an arc whose ends differ in either is dropped. Once none is,
    every arc that is left joins two vertices with ways to and from the same third one.
    """
    plan, backend, xp = factor.plan, factor.backend, factor.backend.xp
    tail, head = backend.once(
        plan.arc_cache, "ends", lambda: (backend.upload(plan.tail), backend.upload(plan.head))
    )
    kept = (lengths.array == 0) & (tail != head)
    # A shortcut for roads: if each such arc has an opposite one of length 0, all are on cycles. The
    # edges show that, except in a float32 oracle, where a small length may have been rounded to 0.
    if factor.answer_dtype == "float64":
        is_two_way = (factor.edges[0, :] == 0) & (factor.edges[-1, :] == 0)
        edge = cell_of_arcs(plan, backend) % factor.edges.shape[1]
        if xp.all(xp.take(is_two_way, edge) | ~kept):
            return kept
    rank = np.random.default_rng(0).permutation(plan.n).astype(np.float64)[:, None]
    dtype = "float32" if plan.n <= FLOAT32_EXACT_LIMIT else "float64"
    closed = xp.full_like(lengths.array[:1], np.inf)
    while True:
        only_kept = lengths.with_array(xp.where(kept, lengths.array, closed))
        zeros, before = Factor(plan, backend, MIN_PLUS, only_kept, dtype, Monitor()), kept
        for backwards in False, True:
            least = solve_at(zeros, rank, backwards=backwards)[:, 0]
            kept = kept & (xp.take(least, tail) == xp.take(least, head))
        if xp.all(kept == before):
            return kept
