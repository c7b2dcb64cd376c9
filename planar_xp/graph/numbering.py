"""From columns of any ids to vertices numbered from 0."""

import unicodedata
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Ints, Numbers
from ..runtime.doubts import warn
from . import checks
from .arrays import origin_of, to_numpy


def numbered(u: Any, v: Any) -> tuple[Ints, Ints, Numbers]:
    """Tails, heads and labels. Integers ascend, and other ids come in the order they occur."""
    tails, heads = _ids("u", u), _ids("v", v)
    if len(tails) != len(heads):
        raise InputError(f"u has {len(tails)} entries, but v has {len(heads)}")
    ends = np.stack([tails, heads], axis=1).ravel()
    if ends.dtype == np.int64:
        labels, vertex = np.unique(ends, return_inverse=True)
    else:
        labels, vertex = _in_order_of_appearance(ends.tolist())
    return vertex[::2], vertex[1::2], labels


def _ids(name: str, values: Any) -> Numbers:
    """As int64 if all are integers that fit, else as objects."""
    ids = _column(name, values)
    if ids.dtype.kind in "iu" and ids.max(initial=0) < 2**63:
        return ids.astype(np.int64)
    if ids.dtype.kind == "f":
        exact = (ids == np.rint(ids)) & (np.abs(ids) < 2.0 ** (np.finfo(ids.dtype).nmant + 1))
        if exact.all():
            return ids.astype(np.int64)
    plain = [_plain(name, at, value) for at, value in enumerate(ids)]
    if all(type(value) is int and abs(value) < 2**63 for value in plain):
        return np.array(plain, np.int64)
    return np.fromiter(plain, object, len(plain))


def _column(name: str, values: Any) -> Numbers:
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; drop those edges first")
    if origin_of(values) or hasattr(values, "__array__"):
        ids = to_numpy(values) if origin_of(values) else np.asarray(values)
        if ids.ndim != 1:
            raise InputError(f"{name} must be one-dimensional, not of shape {ids.shape}")
        return ids
    if isinstance(values, str | bytes | set | dict) or not hasattr(values, "__iter__"):
        raise InputError(f"{name} must be a column of ids, not {type(values).__name__}")
    # NumPy would turn [1, "a"] into text, and pairs into a table.
    return np.fromiter(values, object)


def _plain(name: str, at: int, value: Any) -> Any:
    """An id as a Python object. A whole float is the integer, as it is to a dictionary."""
    if type(value) is int or type(value) is str:
        return value
    try:
        hash(value)
        is_missing = value is None or bool(value != value)
    except TypeError:  # A list cannot be hashed, and pandas' NA cannot be compared.
        is_missing = True
    if is_missing:
        raise InputError(f"{name}[{at}] is {value}, which cannot be an id")
    if isinstance(value, float | np.floating) and float(value).is_integer():
        if abs(float(value)) >= 2.0 ** (np.finfo(np.asarray(value).dtype).nmant + 1):
            raise InputError(
                f"{name}[{at}] is the float {value}, which may be rounded; "
                "load such ids as integers or as text"
            )
        return int(value)
    return value.item() if isinstance(value, np.str_ | np.bytes_ | np.number) else value


def _in_order_of_appearance(ends: list[Any]) -> tuple[Numbers, Ints]:
    number: dict[Any, int] = {}
    vertex = np.fromiter((number.setdefault(end, len(number)) for end in ends), np.int64, len(ends))
    _warn_of_lookalikes(list(number))
    return checks.distinct_labels(number), vertex


def _warn_of_lookalikes(labels: list[Any]) -> None:
    seen: dict[str, Any] = {}
    for label in labels:
        if isinstance(label, str | Real):
            twin = seen.setdefault(unicodedata.normalize("NFC", str(label)).strip(), label)
            if twin is not label:
                warn(
                    f"the ids {twin!a} and {label!a} look alike, but are two vertices; "
                    "if they are one, give u and v the same type and spelling"
                )
                return
