"""The tuned CPU backend of planar_xp: NumPy arrays, SIMD kernels, every core."""

import math
from functools import cache, cached_property

import numpy as np

from planar_xp.backend.protocol import Backend
from planar_xp.backend.semiring import SEMIRINGS
from planar_xp.runtime.compiling import Numbers, load_numba

from .on_demand import kernels_for

# A state of this size stays in cache.
_CACHED_BYTES = 1 << 23
# The way up has rows for each source and a column for each, so its memory grows as the square.
_WIDEST_BLOCK = 128


class _NumpyBackend(Backend):
    @cached_property
    def vector_bytes(self) -> int:
        """Found on first use, because it takes Numba to tell, and a tiny search needs none."""
        load_numba()
        from .simd import VECTOR_BYTES

        return VECTOR_BYTES

    def empty(self, shape: int | tuple[int, ...], dtype: str) -> Numbers:
        """Aligned to a cache line, so that no vector straddles two."""
        itemsize = np.dtype(dtype).itemsize
        size = math.prod(shape) if isinstance(shape, tuple) else shape
        spare = np.empty(size + 64 // itemsize, dtype)
        skip = -spare.ctypes.data % 64 // itemsize
        return spare[skip : skip + size].reshape(shape)


@cache
def load() -> Backend:
    """The entry point of the backend."""
    backend = _NumpyBackend(
        "numpy",
        np,
        "cpu",
        dict.fromkeys(SEMIRINGS, kernels_for),
        sweep_bytes=_CACHED_BYTES,
        widest_block=_WIDEST_BLOCK,
        threaded=True,
        rounds_per_poll=1,
    )
    del vars(backend)["vector_bytes"]  # The field's default would hide the property.
    return backend
