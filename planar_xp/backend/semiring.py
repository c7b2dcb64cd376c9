"""The algebras that elimination runs over.

A semiring has a product ⊗, which joins two ways end to end, and a sum ⊕, which combines ways with
the same ends. For distances these are + and min, so *zero*, the value of no way at all, is inf, and
*one*, the value of staying put, is 0. The kernels say "add" and "zero" in this sense.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from ..graph.arrays import Array


class Semiring(NamedTuple):
    """`add` and `reduce` name array-API functions: the sum of two arrays, and along an axis.

    `star(xp, x)` is one + x + x·x + ..., the worth of going round a loop any number of times.
    With `sums_rows`, a pivot's diagonal entry is replaced at its turn by the sum of its row.
    """

    name: str
    zero: float
    one: float
    add: str
    reduce: str
    multiply: Callable[[Array, Array], Array]
    star: Callable[[Any, Array], Array]
    sums_rows: bool = False


def _never_loop(xp: Any, loop: Array) -> Array:
    return xp.zeros_like(loop)


def _geometric_series(xp: Any, loop: Array) -> Array:
    return 1 / (1 - loop)


def _reciprocal(xp: Any, total: Array) -> Array:
    return 1 / xp.where(total > 0, total, xp.full_like(total, math.inf))


# Going round a negative loop for ever has no finite length. The star is taken as 0 all the same:
# the factor keeps each loop on its diagonal, and the caller looks there for a negative one.
MIN_PLUS = Semiring("min-plus", math.inf, 0.0, "minimum", "min", operator.add, _never_loop)
PLUS_TIMES = Semiring("plus-times", 0.0, 1.0, "add", "sum", operator.mul, _geometric_series)
# (+,×) for a network of resistors. A vertex shares out what reaches it in proportion to its
# conductances, and one that has none left is the ground.
CONDUCTANCES = Semiring("conductances", 0.0, 1.0, "add", "sum", operator.mul, _reciprocal, True)
SEMIRINGS = MIN_PLUS, PLUS_TIMES, CONDUCTANCES
