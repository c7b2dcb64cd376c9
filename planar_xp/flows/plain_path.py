"""Pivots with plain parent pointers: quick in practice, but with no bound on their steps.

The *loose* edges are those outside the dual's shortest-path tree, and form a spanning tree of the
graph (`parametric.py`). Its path from s to t is kept as two stacks, one growing from each end, and
every other vertex points towards it. The tops of the stacks meet somewhere on the path. Each entry
knows the least key at or below it, so the next dart to fill up is found by moving darts from one
top to the other. A pivot then costs only the darts that change stacks, or that leave or join the
path.

A dart's key is the value of the flow at which it will be full. While it is on the path, `slack`
holds that key too, so that sending more flow changes nothing but `value`.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiling import Ints, in_place, inlined, inner, signed
from ..runtime.indexing import filled
from ..runtime.monitor import Monitor
from ..search.wide import Wide, Wides, infinity, lesser, wide_zeros, widened, zero
from .pivots import Trees, pivot, readable

_STEPS_PER_SLICE = 1 << 22
_FROM_S, _FROM_T = 0, 1


class _Path(NamedTuple):
    """By stack, entries 1 to `top` of `dart`, `key` and `least`. All darts point towards t."""

    top: Ints
    dart: Ints
    key: Wides
    least: Wides
    value: Wides
    climbed: Ints


@inlined
def _readable(path: _Path) -> _Path:
    top, dart, key, least, value, climbed = path
    return _Path(top, dart, widened(key), widened(least), widened(value), climbed)


@inlined
def _push(path: _Path, side: int, dart: int, key: Wide) -> None:
    at = path.top[side] + 1
    path.top[side], path.dart[side, at], path.key[side, at] = at, dart, key
    path.least[side, at] = lesser(key, path.least[side, at - 1])


@inlined
def _move_top(path: _Path, side: int) -> None:
    at = path.top[side]
    path.top[side] = at - 1
    _push(path, 1 - side, signed(path.dart[side, at]), path.key[side, at])


@inlined
def _join(trees: Trees, path: _Path, side: int, dart: int) -> None:
    trees.slack[dart] += path.value[0]
    trees.slack[dart ^ 1] -= path.value[0]
    _push(path, side, dart, trees.slack[dart])


@inlined
def _leave(trees: Trees, path: _Path, side: int) -> int:
    dart = signed(path.dart[side, path.top[side]])
    path.top[side] -= 1
    trees.slack[dart] -= path.value[0]
    trees.slack[dart ^ 1] += path.value[0]
    return dart


@inner
def _end_at(trees: Trees, path: _Path, side: int, v: int) -> int:
    """Make a stack lead to v. Returns the steps, or -1 if v does not hang from that stack."""
    climbed = dropped = 0
    while trees.down[v] >= 0:
        dart, trees.down[v] = trees.down[v], -1
        path.climbed[climbed], v, climbed = dart, signed(trees.tail[dart]), climbed + 1
    while path.top[side] and trees.tail[path.dart[side, path.top[side]] ^ side ^ 1] != v:
        outward = _leave(trees, path, side) ^ side
        trees.down[trees.tail[outward ^ 1]], dropped = outward, dropped + 1
    if path.top[side] == 0 and v != (trees.t if side else trees.s):
        return -1
    for k in range(climbed - 1, -1, -1):
        _join(trees, path, side, path.climbed[k] ^ side)
    return climbed + dropped


@in_place
def _advance(raw: Trees, stacks: _Path, most: int, last: bool) -> tuple[bool, int, int]:
    """Take about `most` steps. Returns whether the flow is maximal, the pivots and the steps.

    If it is, or this slice is the `last`, the path is undone, and the loose tree hangs from s.
    """
    trees, path = readable(raw), _readable(stacks)
    top, least, from_s, from_t = path.top, path.least, signed(_FROM_S), signed(_FROM_T)
    maximal, pivots, steps = False, 0, 0
    if least[from_s, 0] == zero():
        least[from_s, 0] = least[from_t, 0] = infinity()
        steps = _end_at(trees, path, from_s, trees.t)
    while steps < most and not maximal:
        value = path.value[0] = lesser(least[from_s, top[from_s]], least[from_t, top[from_t]])
        # Of the darts that are full at once, the one nearest to t must pivot.
        while least[from_t, top[from_t]] == value:
            _move_top(path, from_t)
            steps += 1
        while path.key[from_s, top[from_s]] != value:
            _move_top(path, from_s)
            steps += 1
        leaving = signed(pivot(trees, _leave(trees, path, from_s)))
        pivots, steps, maximal = pivots + 1, steps + 1, leaving < 0
        for side in range(2):
            if not maximal:
                taken = _end_at(trees, path, side, signed(trees.tail[leaving ^ side ^ 1]))
                steps, maximal = steps + max(taken, 0), taken < 0
        if not maximal:
            _join(trees, path, from_s, leaving ^ 1)
    if maximal or last:
        while top[from_t]:
            _move_top(path, from_t)
        _end_at(trees, path, from_s, trees.s)
    return maximal, pivots, steps


def pivot_plainly(trees: Trees, budget: int, monitor: Monitor) -> bool:
    """Whether about `budget` steps reach the maximum. If not, other pivots can carry on."""
    n = len(trees.down)
    dart, key, least = np.empty((2, n), np.int32), wide_zeros((2, n)), wide_zeros((2, n))
    path, left = _Path(filled(2, 0), dart, key, least, wide_zeros(1), filled(n)), budget
    while True:
        last = left <= _STEPS_PER_SLICE
        maximal, pivots, steps = _advance(trees, path, min(left, _STEPS_PER_SLICE), last)
        monitor.count("pivots", pivots)
        monitor.count("steps", steps)
        if maximal or last:
            return maximal
        left -= steps
        monitor.advance(min(budget - left, budget), budget)
