"""The shortened compiler must give what Numba's own does."""

import gc
from itertools import product

import numba
import numpy as np

from planar_xp.runtime.compiling import in_place, inner


def extremes(a, b, c, out):
    out[0], out[1], out[2], out[3] = min(a, b), max(a, b), min(c, 7, b), max(a, b, c)


def test_min_and_max_match_on_mixed_types_and_nan():
    ours, theirs, (found, expected) = in_place(extremes), numba.njit(extremes), np.empty((2, 4))
    for a, b, c in product((np.nan, -0.5, 9.0), np.int32([-1, 3]), np.uint32([2, 2**32 - 1])):
        ours(a, b, c, found)
        theirs(a, b, c, expected)
        np.testing.assert_array_equal(found, expected)
    assert gc.isenabled()


def test_one_version_of_a_part_serves_constants_and_both_widths():
    @inner
    def square(x):
        return x * x

    @in_place
    def total(narrow, wide):
        return square(narrow) + square(wide) + square(3)

    assert total(np.int32(2**20), 5) == 2**40 + 25 + 9
    assert len(square.dispatcher.signatures) == 1
