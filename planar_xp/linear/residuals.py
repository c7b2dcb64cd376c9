"""The solver's passes over its matrix. Each reads it once, where SciPy would need several."""

from typing import Any

import numpy as np

from ..runtime.compiling import Floats, Ints, in_place


@in_place
def _subtract_scaled(
    first: Ints, column: Ints, entry: Floats, scale: Floats, values: Floats
) -> None:
    for i in range(len(scale)):
        for e in range(np.uint64(first[i]), np.uint64(first[i + 1])):
            j = np.uint32(column[e])
            values[e] = (i == j) - entry[e] * scale[i] * scale[j]


def identity_minus_scaled(matrix: Any, scale: Floats) -> Floats:
    """The stored entries of I - S A S, for the diagonal matrix S. A must store its diagonal."""
    values = np.empty(matrix.nnz)
    _subtract_scaled(matrix.indptr, matrix.indices, matrix.data, scale, values)
    return values


@in_place
def _multiply(
    first: Ints, column: Ints, entry: Floats, x: Floats, product: Floats, size: Floats
) -> None:
    for i in range(len(x)):
        for k in range(x.shape[1]):
            total = magnitude = 0.0
            for e in range(np.uint64(first[i]), np.uint64(first[i + 1])):
                term = entry[e] * x[np.uint32(column[e]), k]
                total, magnitude = total + term, magnitude + abs(term)
            product[i, k], size[i, k] = total, magnitude


def product_and_size(matrix: Any, x: Floats) -> tuple[Floats, Floats]:
    """A x, and |A| |x|, which bounds what rounding can do to it."""
    x = np.ascontiguousarray(x)
    product, size = np.empty_like(x), np.empty_like(x)
    _multiply(matrix.indptr, matrix.indices, matrix.data, x, product, size)
    return product, size
