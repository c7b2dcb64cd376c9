"""The input gate. Compiled code checks no bounds, so all that reaches it passes here."""

import operator
import os
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import indices
from .arrays import host_scalar, origin_of, to_numpy

# Ids are int32, with room for the darts of a triangulation.
MAX_VERTICES = 2**28
MAX_ARCS = 2**30
EXACT_LIMIT = 2**53
FLOAT32_EXACT_LIMIT = 2**24
# No sum of MAX_ARCS such lengths overflows.
MAX_LENGTH = 1e290
CACHED_ENTRIES = 1 << 16


def numeric(name: str, values: Any) -> NDArray[Any]:
    """`values` as a host array of booleans, integers or reals."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; fill them first")
    try:
        array = to_numpy(values)
        if array.dtype.kind == "O":
            array = np.array(array.tolist())
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if array.dtype.kind == "O" and array.size and all(isinstance(x, int) for x in array.flat):
        raise InputError(f"{name} holds an integer too large to be exact (the limit is 2^53)")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def matrix_entries(name: str, values: Any) -> NDArray[Any]:
    """On the host, as int64, float32 or float64, and copied only if it has to be."""
    array = numeric(name, values)
    if array.dtype == np.uint64 and array.max(initial=0) >= 2**63:
        raise InputError(f"{name} holds an integer beyond int64")
    kind = np.int64 if array.dtype.kind != "f" else "f4" if array.dtype == "f4" else "f8"
    return np.require(array, kind, ("C", "A", "W"))


def count(name: str, value: Any, *, least: int = 0, most: int = MAX_VERTICES) -> int:
    try:
        number = None if isinstance(value, bool) else operator.index(host_scalar(value))
    except TypeError:
        number = None
    if number is None:
        raise InputError(f"{name} must be an integer, not {value!r}")
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least} to {most}, not {number}")
    return number


def vertex(name: str, value: Any, n: int) -> int:
    if type(value) is int and 0 <= value < n:
        return value
    if n == 0:
        raise InputError(f"{name} is {value!r}, but the graph has no vertices")
    return count(name, value, most=n - 1)


def vertices(name: str, values: Any, n: int) -> Ints:
    """A private int32 copy of a list of vertex ids below `n`."""
    array = numeric(name, values)
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if array.size == 0:
        return indices(())
    if array.dtype.kind == "b" or (array.dtype.kind == "f" and (array != np.rint(array)).any()):
        raise InputError(f"{name} must hold integer vertex ids")
    if array.min() < 0 or array.max().item() >= n:
        at = int(np.argmin(array) if array.min() < 0 else np.argmax(array))
        hint = "; Graph.from_edges numbers any ids" if name in ("tail", "head") else ""
        raise InputError(f"{name}[{at}] is {array[at]}, but ids must be from 0 to {n - 1}{hint}")
    return array.astype(np.int32, order="C")


def vertices_or_all(name: str, values: Any, n: int) -> Ints:
    return np.arange(n, dtype=np.int32) if values is None else vertices(name, values, n)


def _as_float64(array: NDArray[Any]) -> tuple[Floats, tuple[float, float]]:
    """A copy, and its least and greatest entries. Each part is read while it is in cache."""
    result, extremes = np.empty(len(array)), []
    for start in range(0, len(array), CACHED_ENTRIES):
        part = result[start : start + CACHED_ENTRIES]
        part[:] = array[start : start + CACHED_ENTRIES]
        extremes.append((part.min(), part.max()))
    return result, extremes[0] if len(extremes) == 1 else (np.min(extremes), np.max(extremes))


def lengths(name: str, values: Any, m: int) -> tuple[Floats, np.dtype[Any]]:
    """A private float64 copy of one length per arc, and the type that they came in."""
    return lengths_and_extremes(name, values, m)[:2]


def lengths_and_extremes(
    name: str, values: Any, m: int
) -> tuple[Floats, np.dtype[Any], tuple[float, float]]:
    """`lengths`, and the least and greatest of them, which the check finds anyway."""
    array = numeric(name, values)
    if array.shape != (m,):
        raise InputError(f"{name} must have one entry per arc, ({m},), not shape {array.shape}")
    if m == 0:
        return np.zeros(0), array.dtype, (0.0, 0.0)
    result, (least, most) = _as_float64(array)
    if not -EXACT_LIMIT < least <= most < EXACT_LIMIT and _has_inexact_integer(values, array):
        raise InputError(f"{name} holds an integer too large to be exact (the limit is 2^53)")
    if not -MAX_LENGTH <= least <= most <= MAX_LENGTH:
        bad = np.flatnonzero(~(np.abs(result) <= MAX_LENGTH) & (result != np.inf))
        if len(bad):
            raise InputError(
                f"{name}[{bad[0]}] is {result[bad[0]]}; "
                f"a length is a number within ±{MAX_LENGTH:g}, or inf to close the arc"
            )
    return result, array.dtype, (least, most)


def _has_inexact_integer(values: Any, array: NDArray[Any]) -> bool:
    if array.dtype.kind in "iu":
        return max(-array.min().item(), array.max().item()) > EXACT_LIMIT
    # Beside a float in a list, NumPy has already rounded it.
    listed = values if isinstance(values, list | tuple) else ()
    return any(isinstance(x, int | np.integer) and abs(int(x)) > EXACT_LIMIT for x in listed)


def coordinates(name: str, values: Any, n: int | None) -> Floats:
    array = numeric(name, values)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or n not in (None, len(array)):
        rows = "n" if n is None else n
        raise InputError(f"{name} must have shape ({rows}, 2) or ({rows}, 3), not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array.astype(np.float64, order="C")


def limit(value: Any) -> float:
    """A bound on distances. None stands for inf."""
    number = np.asarray(np.inf) if value is None else numeric("limit", value)
    if number.ndim or number.dtype.kind == "b" or np.isnan(number):
        raise InputError(f"limit must be a number, not {value!r}")
    return float(number)


def finite(name: str, values: Any) -> Floats:
    """On the host as float64, and copied only if it has to be."""
    array = np.require(numeric(name, values), np.float64, ("C", "A"))
    if not -np.inf < array.min(initial=0) <= array.max(initial=0) < np.inf:
        raise InputError(f"{name} must be finite, but holds NaN or an infinity")
    return array


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}; not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(host_scalar(value), bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def file_name(name: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in os.fsdecode(value):
        raise InputError(f"{name} must be the name of a file, not {value!r}")
    return os.fsdecode(value)


def distinct_labels(labels: Any) -> NDArray[Any]:
    """A private array of them: of integers or strings if it can be, else of objects."""
    labels = to_numpy(labels) if origin_of(labels) else labels
    plain = isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind in "iuU"
    if plain and ((labels[1:] > labels[:-1]).all() or len(np.unique(labels)) == len(labels)):
        return np.array(labels)
    try:
        names = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        counts = Counter(names)
    except TypeError:
        raise InputError("labels must be a sequence of hashable values") from None
    if len(counts) < len(names):
        raise InputError(f"labels must be distinct, but {counts.most_common(1)[0][0]!r} repeats")
    if all(type(name) is int and abs(name) < 2**63 for name in names):
        return np.array(names, dtype=np.int64)
    return np.fromiter(names, dtype=object, count=len(names))
