"""How host code is compiled, and the array types that it works on.

Importing Numba takes longer than a tiny job does, so the decorators here only wrap a function.
Numba is imported, through `jit.py`, when the first call comes that `plain.py` does not take.
"""

import sys
from collections.abc import Callable
from functools import partial, update_wrapper
from types import ModuleType
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from . import plain, sources

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]

# A cast for compiled code, where mixing signed and unsigned integers would give a float.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]

# The memory that a process needs while it compiles.
BYTES_TO_COMPILE = 600 << 20

Function = TypeVar("Function", bound=Callable[..., Any])


def load_numba() -> ModuleType:
    """Call it before importing any part of Numba, so that threads do so one at a time."""
    from . import jit

    return jit


class _Compiled(partial[Any]):
    """Stands for a Numba dispatcher, which it makes on demand.

    It is a `partial` because that forwards a call without running any Python. It forwards to
    `_choose` at first, and straight to the dispatcher once that has been needed.
    """

    py_func: Callable[..., Any]
    _options: dict[str, Any]

    @classmethod
    def of(cls, function: Function, **options: Any) -> Function:
        self = cls(function)
        update_wrapper(self, function)
        self.py_func, self._options = function, options
        sources.has_source(function.__module__)  # Reads the source now, while it is imported.
        # Python calls an inner function only from one that itself runs as plain Python.
        if not options.get("no_cpython_wrapper"):
            self._forward_to(self._choose)
        return cast(Function, self)

    def _forward_to(self, target: Callable[..., Any]) -> None:
        self.__setstate__((target, (), None, vars(self)))  # type: ignore[attr-defined]

    def _choose(self, *arguments: Any, **named: Any) -> Any:
        if not named and plain.suits(self.py_func, arguments):
            return plain.run(self.py_func, arguments)
        self._forward_to(self.dispatcher)
        return self.dispatcher(*arguments, **named)

    @property
    def dispatcher(self) -> Any:
        if "_dispatcher" not in vars(self):
            made = load_numba().dispatcher(self.py_func, self._options)
            vars(self).setdefault("_dispatcher", made)  # Racing threads must agree on one.
        return vars(self)["_dispatcher"]

    @property
    def _numba_type_(self) -> Any:
        """What a compiled caller takes this object for."""
        return self.dispatcher._numba_type_

    def __reduce__(self) -> str:
        names = vars(sys.modules[self.__module__])
        return next(name for name, value in names.items() if value is self)


class Intrinsic:
    """Stands for the Numba intrinsic that `find` imports. Plain Python calls `in_python`."""

    def __init__(self, find: Callable[[], Any], in_python: Any = None) -> None:
        self._find, self._in_python = find, in_python

    def __call__(self, *arguments: Any) -> Any:
        return self._in_python(*arguments)

    @property
    def _numba_type_(self) -> Any:
        return load_numba().type_of_intrinsic(self._find())


def allocating(function: Function) -> Function:
    """Compile a function that may allocate. It must return no array: Ctrl-C would garble that."""
    return _Compiled.of(function, nogil=True, _nrt=True)


def in_place(function: Function, *signature: Any) -> Function:
    """Compile a function that allocates nothing, and so need not count references."""
    options = {"nogil": True, "_nrt": False}
    if signature:
        return load_numba().dispatcher(function, options, *signature)
    return _Compiled.of(function, **options)


def inner(function: Function) -> Function:
    """Like `in_place`, for a function that only compiled code may call.

    It must not return an array to a function that allocates, which would then free it.
    """
    return _Compiled.of(function, no_cpython_wrapper=True, _nrt=False)


def inner_allocating(function: Function) -> Function:
    """Like `allocating`, for a function that only compiled code may call."""
    return _Compiled.of(function, no_cpython_wrapper=True, _nrt=True)


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines on a hot path."""
    return _Compiled.of(function, no_cpython_wrapper=True, _nrt=False, forceinline=True)


def emit_prefetch(builder: Any, pointer: Any) -> None:
    load_numba().emit_prefetch(builder, pointer)


# prefetch(array, row) starts loading array[row] into the cache. Any row is safe.
prefetch = Intrinsic(lambda: load_numba().prefetch, lambda array, row: None)
