"""Finding backends, and choosing one for a call."""

import os
from collections.abc import Callable
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import array_api_compat as compat

from ..errors import BackendUnavailableError, InputError
from ..graph.arrays import Origin
from .protocol import Backend

_BEST_FIRST = ("cupy", "numpy")


@cache
def _installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="planar_xp.backends")}


@cache
def _loader(name: str) -> Callable[[], Backend]:
    return _installed()[name].load()


def _by_name(name: str) -> Backend:
    if name not in _installed():
        known = ", ".join(installed_names()) or "none"
        raise BackendUnavailableError(f"backend {name!r} is not installed (installed: {known})")
    try:
        backend = _loader(name)()
    except BackendUnavailableError:
        raise
    except Exception as error:  # Anyone's plug-in may fail in any way.
        raise BackendUnavailableError(f"backend {name!r} cannot run: {error}") from error
    if not isinstance(backend, Backend):
        raise BackendUnavailableError(f"backend {name!r} loads as {backend!r}, not as a Backend")
    return backend


def _works(name: str) -> bool:
    try:
        _by_name(name)
    except BackendUnavailableError:
        return False
    return True


def installed_names() -> list[str]:
    return sorted(_installed())


def available_backends() -> list[str]:
    """The names of the backends that can run here.

    Examples
    --------
    >>> "numpy" in px.available_backends()
    True
    """
    return list(filter(_works, installed_names()))


def _by_namespace(namespace: Any, origin: Origin | None) -> Backend:
    try:
        probe = namespace.asarray([0.0])
        xp = compat.array_namespace(probe)
    except (AttributeError, TypeError):
        raise InputError(
            f"backend must be a name or an array-API namespace, not {namespace!r}"
        ) from None
    except RuntimeError as error:
        raise BackendUnavailableError(f"{namespace.__name__} cannot run: {error}") from error
    device = origin.device if origin is not None and origin.xp is xp else compat.device(probe)
    return Backend(namespace.__name__, xp, device)


def resolve(backend: Any, origin: Origin | None) -> Backend:
    """The backend that was asked for, else PLANAR_XP_BACKEND, else that of the lengths."""
    if backend is None:
        backend = os.environ.get("PLANAR_XP_BACKEND") or _default_for(origin)
    if isinstance(backend, Backend):
        return backend
    if not isinstance(backend, str):
        return _by_namespace(backend, origin)
    return _by_name(next(filter(_works, _BEST_FIRST), "numpy") if backend == "auto" else backend)


def resolve_if_available(name: str) -> Backend:
    """For an object that comes from another process: its backend if that works here too."""
    return resolve(name if _works(name) else None, None)


def _default_for(origin: Origin | None) -> Any:
    if origin is None:
        return "numpy"
    return "cupy" if compat.is_cupy_namespace(origin.xp) and "cupy" in _installed() else origin.xp
