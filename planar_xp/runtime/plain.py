"""Running compiled functions as plain Python while their input is tiny.

Compiling a function takes about a second, and interpreting it on a few dozen vertices takes about
a millisecond. So a call is interpreted if all its arrays are small and its code is not on disk.
A program that makes many such calls uses up an allowance of time, and then compiles after all.

Both ways must give the same answer. NumPy's scalars wrap and promote unlike Numba's, so only the
modules listed here take part, and tests/runtime/test_plain.py compares the two ways on them.
"""

from collections.abc import Callable
from time import thread_time
from typing import Any

import numpy as np

from .cache_folders import was_compiled

LARGEST_ARRAY = 2048
MODULES = frozenset(
    f"planar_xp.{folder}.{module}"
    for folder, modules in {
        "runtime": "indexing",
        "graph": "lengths topology",
        "search": "bellman_ford dijkstra nearby tight_tree tree",
        "elimination": "edge_values etree forest routes supernodes",
        "oracle": "climbing labels unpacking",
    }.items()
    for module in modules.split()
)

seconds_left = 0.5


def stop() -> None:
    """From now on, compile everything."""
    global seconds_left
    seconds_left = 0.0


def is_tiny(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(is_tiny, value))
    return not isinstance(value, np.ndarray) or value.size <= LARGEST_ARRAY


def is_worthwhile(module: str, function: str) -> bool:
    return seconds_left > 0 and not was_compiled(module, function)


def suits(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bool:
    module = function.__module__
    return module in MODULES and is_tiny(arguments) and is_worthwhile(module, function.__name__)


def _as_numba_takes(value: Any) -> Any:
    """Beside a narrow NumPy scalar, a Python number would become narrow too."""
    if type(value) is float:
        return np.float64(value)
    return np.int64(value) if type(value) is int else value


def _as_numba_returns(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_as_numba_returns, value))
    return value.item() if isinstance(value, np.generic) else value


def charged(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call it at the cost of the allowance. Like compiled code, it warns of no overflow."""
    global seconds_left
    start = thread_time()
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    finally:
        seconds_left -= thread_time() - start


def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    return _as_numba_returns(charged(function, *map(_as_numba_takes, arguments)))
