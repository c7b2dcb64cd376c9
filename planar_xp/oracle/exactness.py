"""Refusing integer answers that are too large to be exact."""

import numpy as np
from array_api_compat import array_namespace

from ..elimination.factor import Factor
from ..graph.arrays import Array
from ..graph.checks import EXACT_LIMIT
from ..graph.lengths import Lengths, inexact_error
from ..methods.nested_dissection import depth_of

_ENTRIES_AT_ONCE = 1 << 20


def exactness_limit(lengths: Lengths, factor: Factor) -> float:
    """The distance from which integer answers may be inexact, or inf if none can be."""
    if not lengths.may_lose_exactness or factor.dtype != "float64":
        return np.inf
    # A sum of integers is rounded only from 2^53 on. The parts of a path before and after that sum
    # can each lower it by at most the depth, the size of the most negative distance. So no answer
    # below this limit includes a rounded sum.
    limit = float(EXACT_LIMIT) - 2 * (depth_of(factor) if lengths.has_negative else 0)
    if limit <= 0:
        raise inexact_error()
    return limit


def require_below(table: Array, limit: float) -> None:
    if limit == np.inf:
        return
    xp, (rows, columns) = array_namespace(table), table.shape
    step = max(1, _ENTRIES_AT_ONCE // max(columns, 1))
    for row in range(0, rows, step):
        dist = table[row : min(row + step, rows), :]
        if xp.any((dist >= limit) & (dist < np.inf)):
            raise inexact_error()
