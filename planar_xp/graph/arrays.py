"""Arrays of any array-API library, and their way to the host."""

from typing import Any, NamedTuple, TypeAlias

import array_api_compat as compat
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = Any


class Origin(NamedTuple):
    """The library and device that an array came from."""

    xp: Any
    device: Any


def origin_of(x: object) -> Origin | None:
    """Where `x` lives, or None for NumPy arrays and plain sequences."""
    if isinstance(x, np.ndarray | np.generic) or not compat.is_array_api_obj(x):
        return None
    return Origin(compat.array_namespace(x), compat.device(x))


def to_numpy(x: Array) -> NDArray[Any]:
    """Return an array of any backend as a NumPy array, copying only if it must.

    Examples
    --------
    >>> px.to_numpy(px.distances(px.Graph([0], [1], [2.5]), [0]))
    array([[0. , 2.5]])
    """
    origin = origin_of(x)
    if origin is None:
        return np.asarray(x)
    if compat.is_cupy_array(x):
        return x.get()
    if compat.is_torch_array(x):
        return x.detach().cpu().numpy()
    try:
        return np.asarray(x)
    except (RuntimeError, TypeError, ValueError, BufferError):
        host = origin.xp.__array_namespace_info__().default_device()
        return np.asarray(compat.to_device(x, host))


def read_only(x: NDArray[Any]) -> NDArray[Any]:
    """A view that cannot be written to, nor be made writeable again."""
    if x.dtype.hasobject or x.dtype.kind in "mMT" or x.size == 0:
        view = x.view()
        view.flags.writeable = False
        return view
    return np.asarray(x.data.toreadonly())
