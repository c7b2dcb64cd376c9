"""Putting off the tuned kernels, which are slow to compile, while the input is tiny."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any, cast

from planar_xp.backend.array_kernels import ArrayKernels
from planar_xp.backend.protocol import Backend, Kernels
from planar_xp.backend.semiring import MIN_PLUS, Semiring
from planar_xp.runtime import plain
from planar_xp.runtime.cache_folders import was_compiled
from planar_xp.runtime.compiling import load_numba

from .second_core import sweeps_compiling

# The kernels that an oracle's distances need, each with the module and name of its compiled loop.
_LOOPS = {
    "eliminate": (f"{__package__}.fronts", "eliminate"),
    "rise": (f"{__package__}.sweeps", "rise"),
    "descend": (f"{__package__}.sweeps", "descend"),
    "tabulate": (f"{__package__}.sweeps", "descend"),
    "meet": (f"{__package__}.sweeps", "meet"),
}


@cache
def _tuned_class() -> Callable[[Backend, Semiring], Kernels]:
    load_numba()
    from .kernels import NumpyKernels

    return NumpyKernels


class _KernelsBySize:
    """Each call goes to the array-API definition if it is tiny, and else to the tuned kernel."""

    def __init__(self, backend: Backend, semiring: Semiring) -> None:
        self.backend, self.semiring = backend, semiring

    @cached_property
    def _tuned(self) -> Kernels:
        return _tuned_class()(self.backend, self.semiring)

    def _call(self, name: str, *arguments: Any, **named: Any) -> None:
        if not named and plain.is_worthwhile(*_LOOPS[name]) and plain.is_tiny(arguments):
            plain.charged(getattr(ArrayKernels(self.backend, self.semiring), name), *arguments)
        elif name == "eliminate" and not any(was_compiled(*_LOOPS[k]) for k in (name, "descend")):
            with sweeps_compiling(arguments[0].dtype.name):
                self._tuned.eliminate(*arguments, **named)
        else:
            getattr(self._tuned, name)(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._call, name) if name in _LOOPS else getattr(self._tuned, name)


def kernels_for(backend: Backend, semiring: Semiring) -> Kernels:
    if semiring is MIN_PLUS and (
        plain.is_worthwhile(*_LOOPS["eliminate"]) or plain.is_worthwhile(*_LOOPS["descend"])
    ):
        return cast(Kernels, _KernelsBySize(backend, semiring))
    return _tuned_class()(backend, semiring)
