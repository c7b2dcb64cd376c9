"""The algebras that elimination runs over."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from ..graph.arrays import Array


class Semiring(NamedTuple):
    """`add` and `reduce` name array-API functions: the sum of two arrays, and along an axis.

    `star(xp, x)` is one + x + x·x + ..., the worth of going round a loop any number of times.
    """

    name: str
    zero: float
    one: float
    add: str
    reduce: str
    multiply: Callable[[Array, Array], Array]
    star: Callable[[Any, Array], Array]


def _never_loop(xp: Any, loop: Array) -> Array:
    return xp.zeros_like(loop)


def _geometric_series(xp: Any, loop: Array) -> Array:
    return 1 / (1 - loop)


# A negative loop has no star. Kernels report each loop, and the caller looks for one.
MIN_PLUS = Semiring("min-plus", math.inf, 0.0, "minimum", "min", operator.add, _never_loop)
PLUS_TIMES = Semiring("plus-times", 0.0, 1.0, "add", "sum", operator.mul, _geometric_series)
