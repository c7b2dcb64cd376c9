"""128-bit lengths for compiled code: artificial darts, then ticks, then hops, in one integer.

A dart is an edge in one direction, and is *artificial* if it has no open arc. The three counts lie
from the high bits to the low, so one addition adds them all, and one comparison takes them in turn.
A path with fewer artificial darts is shorter whatever its ticks, so they change no distance.
Counting hops makes every cycle positive. NumPy has no such type: the values travel in complex128
arrays, which `widened` lets compiled code read.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..graph.ticks import ABSENT
from ..runtime.compiling import Intrinsic, inlined

Wide: TypeAlias = Any
Wides: TypeAlias = NDArray[Any]

_HOP_BITS, _REAL_BITS, _FINITE_BITS = 30, 94, 124


def _intrinsics() -> Any:
    from . import wide_type

    return wide_type


_shifted_up = Intrinsic(lambda: _intrinsics().shifted_up)
_shifted_down = Intrinsic(lambda: _intrinsics().shifted_down)
widened = Intrinsic(lambda: _intrinsics().widened)


def wide_zeros(shape: int | tuple[int, ...]) -> Wides:
    return np.zeros(shape, np.complex128)


@inlined
def zero() -> Wide:
    return _shifted_up(0, 0)


@inlined
def infinity() -> Wide:
    return _shifted_up(1, _FINITE_BITS)


@inlined
def lesser(a: Wide, b: Wide) -> Wide:
    return a if a < b else b


@inlined
def dart_length(ticks: int) -> Wide:
    """The wide length of one dart. `ticks` is not negative, and is ABSENT if it is artificial."""
    own = _shifted_up(1, _REAL_BITS) if ticks == ABSENT else _shifted_up(ticks, _HOP_BITS)
    return own + _shifted_up(1, 0)


@inlined
def path_ticks(length: Wide) -> int:
    """The ticks of a path, or ABSENT if it has an artificial dart."""
    return _shifted_down(length, _HOP_BITS) if length < _shifted_up(1, _REAL_BITS) else ABSENT
