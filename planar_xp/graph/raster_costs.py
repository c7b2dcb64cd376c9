"""What a step between two cells of a raster costs.

Every cost treats a knight's move as two half steps. They meet between the two crossed cells, at
the mean of their values. With "mean", each of the four cells then counts for a quarter of the way.
With heights, the move climbs over a ridge that it crosses, and as each half is an ordinary step,
"energy" still has no negative cycle.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..runtime.compiling import Floats, in_place, inlined
from ..runtime.indexing import gathered
from . import checks
from .arrays import Origin, origin_of
from .raster_steps import FIRST_KNIGHT, Arcs, Runs, Steps, slices_of

RasterCost: TypeAlias = Callable[..., ArrayLike]
# Per unit of height. Less comes back than was spent, so no cycle is negative.
ENERGY_TO_CLIMB, ENERGY_REGAINED = 10, 6


def _surface(run: Any, start: Any, end: Any) -> Any:
    return np.hypot(run, end - start)


def _mean(run: Any, start: Any, end: Any) -> Any:
    return run * ((start + end) / 2)


def _energy(run: Any, start: Any, end: Any) -> Any:
    return run + np.maximum(ENERGY_TO_CLIMB * (end - start), ENERGY_REGAINED * (end - start))


COSTS = {"surface": _surface, "mean": _mean, "energy": _energy}
_one_surface, _one_mean, _one_energy = map(inlined, COSTS.values())


@inlined
def _cost(kind: int, run: float, start: float, end: float) -> float:
    """`kind` is a position in COSTS."""
    if kind == 0:
        return _one_surface(run, start, end)
    return _one_mean(run, start, end) if kind == 1 else _one_energy(run, start, end)


@in_place
def _measure(
    kind: int, value: Floats, steps: Steps, arcs: Arcs, length: Floats, holds_runs: bool
) -> bool:
    """Fill `length`, and return whether all of it is within the limit.

    If `holds_runs`, it starts out with each arc's own run, which replaces that of its step.
    """
    in_range = True
    for i in range(len(length)):
        v, k = arcs.tail[i], arcs.step[i]
        run = length[i] if holds_runs else steps.run[k]
        start, end = value[np.uint32(v)], value[np.uint32(arcs.head[i])]
        if k < FIRST_KNIGHT:
            length[i] = _cost(kind, run, start, end)
        else:
            one, other = v + steps.to_crossed[k, 0], v + steps.to_crossed[k, 1]
            middle = value[np.uint32(one)] / 2 + value[np.uint32(other)] / 2
            length[i] = _cost(kind, run / 2, start, middle) + _cost(kind, run / 2, middle, end)
        in_range &= abs(length[i]) <= checks.MAX_LENGTH
    return in_range


def named_lengths(cost: str, value: Floats, steps: Steps, arcs: Arcs, runs: Runs | None) -> Floats:
    """The checked length of each arc under one of COSTS."""
    kind, length, in_range = list(COSTS).index(cost), np.empty(len(arcs.tail)), True
    for part, some in slices_of(arcs):
        if runs is not None:
            length[part] = runs(some)
        in_range &= _measure(kind, value, steps, some, length[part], runs is not None)
    if not in_range:
        try:
            checks.lengths("length", length, len(length))
        except InputError as error:
            raise InputError(f"array has huge cells; is nodata missing? {error}") from None
    return length


def function_lengths(
    cost: RasterCost, value: Floats, steps: Steps, arcs: Arcs, runs: Runs | None
) -> tuple[Floats, np.dtype[Any], Origin | None]:
    """The checked lengths from one call of `cost`, and the type and library of its result."""
    m, knights = len(arcs.tail), np.flatnonzero(arcs.step >= FIRST_KNIGHT)
    start, end, run = gathered(value, arcs.tail), gathered(value, arcs.head), steps.run[arcs.step]
    if runs is not None:
        for part, some in slices_of(arcs):
            run[part] = runs(some)
    if len(knights):
        # A knight's arc stands for its first half, and the second halves follow all arcs.
        crossed = arcs.tail[knights, None] + steps.to_crossed[arcs.step[knights]]
        middle = (value[crossed] / 2).sum(axis=1)
        run[knights] /= 2
        start, end, run = np.r_[start, middle], np.r_[end, end[knights]], np.r_[run, run[knights]]
        end[knights] = middle
    result, name = _call(cost, start, end, run), "cost: length"
    length, dtype = checks.lengths(name, result, len(start))
    if len(knights):
        length[knights] += length[m:]
        length = checks.lengths(name, length[:m], m)[0]
    return length, dtype, origin_of(result)


def _call(cost: RasterCost, start: Floats, end: Floats, run: Floats) -> ArrayLike:
    """Pass `run` only to a function that cannot do without: an optional third may be anything."""
    if isinstance(inputs := getattr(cost, "nin", None), int):
        return cost(start, end, run) if inputs == 3 else cost(start, end)  # A ufunc.
    try:
        signature = inspect.signature(cost.pyfunc if isinstance(cost, np.vectorize) else cost)
    except (TypeError, ValueError):
        return cost(start, end)
    if _accepts(signature, start, end):
        return cost(start, end)
    if hasattr(getattr(cost, "pyfunc", cost), "__wrapped__"):
        # A decorator shows the signature of what it wraps, and may itself supply the rest.
        with suppress(TypeError):
            return cost(start, end)
    if _accepts(signature, start, end, run):
        return cost(start, end, run)
    for name in signature.parameters:
        if _accepts(signature, start, end, **{name: run}):
            return cost(start, end, **{name: run})
    raise InputError(f"cost must take (start, end) or (start, end, length), not {signature}")


def _accepts(signature: inspect.Signature, /, *arguments: Any, **named: Any) -> bool:
    try:
        signature.bind(*arguments, **named)
    except TypeError:
        return False
    return True
