"""How host code is compiled, and the array types that it works on."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]

Function = TypeVar("Function", bound=Callable[..., Any])


def _jit(function: Function, *signature: Any, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(*signature, cache=True, **options)(function)
    except RuntimeError:  # No writable cache folder, as in a read-only container.
        return numba.njit(*signature, **options)(function)


def allocating(function: Function) -> Function:
    """Compile a function that may allocate. It must return no array: Ctrl-C would garble that."""
    return _jit(function, _nrt=True)


def in_place(function: Function, *signature: Any) -> Function:
    """Compile a function that allocates nothing, and so need not count references."""
    return _jit(function, *signature, _nrt=False)


def inner(function: Function) -> Function:
    """Like `in_place`, for a function that only compiled code may call."""
    return numba.njit(
        error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
    )(function)


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines on a hot path."""
    return numba.njit(
        error_model="numpy",
        _nrt=False,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        forceinline=True,
    )(function)


def filled(size: int | tuple[int, ...], value: int = -1) -> Ints:
    """A new index array. Compiled code takes int32 alone, so that it is compiled once."""
    return np.full(size, value, dtype=np.int32)


def indices(values: Any) -> Ints:
    """`values` as an index array that compiled code accepts."""
    return np.require(values, np.int32, ("C", "W"))


def offsets(counts: Any) -> Ints:
    """Where each of consecutive runs with these sizes starts, and where the last ends."""
    result = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=result[1:])
    return result


def inverse(permutation: Ints) -> Ints:
    result = np.empty(len(permutation), dtype=np.int32)
    result[permutation] = np.arange(len(permutation), dtype=np.int32)
    return result
