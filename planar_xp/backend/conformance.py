"""Checking tuned kernels against their definitions, call by call, on real work."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import array_api_compat
import numpy as np

from ..errors import PlanarXPError
from ..graph.arrays import to_numpy
from .array_kernels import ArrayKernels, kernels_of
from .protocol import Backend, Kernels
from .semiring import MIN_PLUS, Semiring

KERNELS = tuple(name for name in vars(Kernels) if not name.startswith("_"))


class NonconformingError(PlanarXPError):
    """A kernel disagrees with its definition."""


def _on_host(x: Any) -> Any:
    if isinstance(x, tuple):
        return type(x)(*map(_on_host, x))
    return to_numpy(x).copy() if array_api_compat.is_array_api_obj(x) else x


def _arrays(x: Any) -> Iterator[Any]:
    if isinstance(x, tuple | list):
        for part in x:
            yield from _arrays(part)
    elif array_api_compat.is_array_api_obj(x):
        yield x


class _Checked:
    def __init__(self, tuned: Backend, calls: Counter[str], _: Backend, semiring: Semiring) -> None:
        self._tuned, self._calls = kernels_of(tuned, semiring), calls
        # A sum of products depends on its order; a minimum does not.
        self._agree: Any = np.array_equal if semiring is MIN_PLUS else np.allclose
        self._definition = ArrayKernels(Backend("definition", np, "cpu"), semiring)

    def __getattr__(self, name: str) -> Any:
        return partial(self._call, name)

    def _call(self, name: str, *arguments: Any, **options: Any) -> None:
        copies = [_on_host(argument) for argument in arguments]
        with np.errstate(all="ignore"):
            getattr(self._definition, name)(*copies, **{k: _on_host(v) for k, v in options.items()})
        getattr(self._tuned, name)(*arguments, **options)
        for found, expected in zip(_arrays(arguments), _arrays(copies), strict=True):
            if not self._agree(to_numpy(found), expected, equal_nan=True):
                raise NonconformingError(f"the kernel {name} is wrong on {expected.dtype} operands")
        self._calls[name] += 1


def checking(backend: Backend) -> tuple[Backend, Counter[str]]:
    """`backend` with every tuned call checked, and the count of those calls by kernel."""
    calls: Counter[str] = Counter()
    checked: Any = dict.fromkeys(backend.tuned, partial(_Checked, backend, calls))
    return replace(backend, tuned=checked, threaded=False), calls
