"""Fields as numbers. What cannot be held exactly is refused with its line."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ...graph.checks import EXACT_LIMIT, MAX_LENGTH
from ...runtime.compiling import Floats, Ints, Numbers
from .rows import Fields, Rows, Strings

# The squares in a Euclidean length must not overflow.
MAX_COORDINATE = 1e150
_WRITTEN_AS_INTEGER = re.compile(r"[+-]?\d+(\.0*)?")


def integers(fields: Fields, what: str, least: int, most: int) -> Ints:
    problem = f"is not {what}: expected an integer from {least} to {most}"
    values = _converted(fields, np.int64, problem)
    fields.refuse((values < least) | (values > most), problem)
    return values


def header_count(header: Rows, column: int, what: str, most: int) -> int:
    return int(integers(header.column(column), f"a supported number of {what}", 0, most)[0])


def lengths(fields: Fields) -> Floats:
    values = _converted(fields, np.float64, "is not a number, as a length must be")
    for at in np.flatnonzero(~(np.abs(values) < EXACT_LIMIT)).tolist():
        text = fields.text[at].strip()
        if _WRITTEN_AS_INTEGER.fullmatch(text) and Decimal(text).copy_abs() > EXACT_LIMIT:
            raise fields.error(at, "is an integer too large to be exact (the limit is 2^53)")
        if not (abs(values[at]) <= MAX_LENGTH or text.lower().lstrip("+") in ("inf", "infinity")):
            raise fields.error(at, f"is not a length: expected inf or within ±{MAX_LENGTH:g}")
    return values


def points(rows: Rows, first: int, dimensions: int) -> Floats:
    fields = rows.runs(first, np.full(len(rows), dimensions))
    return coordinates(fields).reshape(len(rows), dimensions)


def coordinates(fields: Fields) -> Floats:
    values = _converted(fields, np.float64, "is not a number, as a coordinate must be")
    fields.refuse(~(np.abs(values) <= MAX_COORDINATE), f"is not within ±{MAX_COORDINATE:g}")
    return values


def joined(parts: Sequence[Numbers], dtype: Any = np.int64) -> Numbers:
    return np.concatenate(parts) if parts else np.zeros(0, dtype)


def _converted(fields: Fields, dtype: Any, problem: str) -> Numbers:
    values = _parsed(fields.text, dtype)
    if values is None:
        singly = (_parsed(fields.text[at : at + 1], dtype) for at in range(len(fields.text)))
        raise fields.error(next(at for at, value in enumerate(singly) if value is None), problem)
    return values


def _parsed(text: Strings, dtype: Any) -> Numbers | None:
    if "_" in "".join(text.tolist()):  # Python alone takes 1_0 for ten.
        return None
    try:
        return text.astype(dtype)
    except (OverflowError, ValueError):
        return None
