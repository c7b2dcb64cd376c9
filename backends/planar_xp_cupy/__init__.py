"""The CUDA backend of planar_xp, on CuPy."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from typing import Any

from planar_xp.backend.protocol import Backend, Pace
from planar_xp.backend.semiring import SEMIRINGS
from planar_xp.errors import BackendUnavailableError, TooLargeError
from planar_xp.graph.arrays import Array
from planar_xp.runtime.compiling import Numbers
from planar_xp.runtime.processes import can_start
from planar_xp.runtime.threads import in_worker

from .downloads import download_rows
from .kernels import VECTOR_BYTES, CudaKernels, Kernel
from .sources import Variant, source_of

# Blocks of sources are limited by free memory first, and by this only on a large device.
SWEEP_BYTES = 1 << 32
# Assumed, not measured: nothing here has run on a GPU.
PACE = Pace(cores=16, launch_seconds=1e-5, bytes_per_second=1e10)
_PROBE = """
import sys
sys.path[:] = sys.argv[1:]
from planar_xp_cupy import _obstacle
sys.exit(_obstacle())
"""


@cache
def _compiled(variant: Variant) -> Kernel:
    """CuPy compiles at the first launch on each device, and keeps the result on disk."""
    import cupy

    return cupy.RawKernel(source_of(variant), variant.name)


def _free_memory(device: Any) -> int:
    """What the driver has free and CuPy's pool holds unused, within the pool's limit."""
    import cupy

    with cupy.cuda.Device(device.id) as current:
        pool = cupy.get_default_memory_pool()
        free = current.mem_info[0] + pool.free_bytes()
        return min(free, pool.get_limit() - pool.used_bytes()) if pool.get_limit() else free


@dataclass(frozen=True, eq=False)
class _CupyBackend(Backend):
    """`stream` is the one that was current when the backend was chosen."""

    stream: Any = None

    @contextmanager
    def active(self) -> Iterator[None]:
        import cupy

        with ExitStack() as stack:
            stack.enter_context(cupy.cuda.Device(self.device.id))
            # The current stream belongs to a thread, and a worker stands in for its caller.
            if in_worker():
                stack.enter_context(self.stream)
            try:
                yield
            except cupy.cuda.memory.OutOfMemoryError as error:
                free = self.free_memory()
                needed = max(getattr(error, "_size", 0), free + 1)
                raise TooLargeError("the work on the GPU", needed, free) from error

    def download_rows(self, rows: Array) -> Iterator[Numbers]:
        return download_rows(rows)

    def synchronize(self) -> None:
        import cupy

        with self.active():
            cupy.cuda.get_current_stream().synchronize()

    def describe_device(self) -> str:
        import cupy

        cuda = cupy.cuda.runtime
        card = cuda.getDeviceProperties(self.device.id)
        versions = cuda.driverGetVersion(), cuda.runtimeGetVersion()
        driver, runtime = (f"{number // 1000}.{number % 1000 // 10}" for number in versions)
        return (
            f"{card['name'].decode()} (device {self.device.id}, sm_{card['major']}{card['minor']}, "
            f"CuPy {cupy.__version__}, CUDA driver {driver}, runtime {runtime})"
        )


@cache
def _obstacle() -> str | None:
    """Why CuPy cannot be used, if it cannot."""
    try:
        import cupy
    except ImportError as error:
        return (
            f"CuPy cannot be imported ({error}); install planar-xp with its 'cuda12' or "
            "'cuda13' extra, whichever the driver supports"
        )
    try:
        if cupy.cuda.runtime.getDeviceCount() == 0:
            return "there is no CUDA device"
    except RuntimeError as error:
        return f"no usable CUDA device ({error}); it needs an NVIDIA GPU and its driver"
    try:
        cupy.arange(2).sum().item()
    except Exception as error:  # A missing compiler or header surfaces in many ways.
        return (
            f"CuPy cannot run a kernel ({error}); the 'cuda12' or 'cuda13' extra has all it needs"
        )
    return None


@cache
def _works_in_another_process() -> bool:
    command, nowhere = [sys.executable, "-P", "-c", _PROBE, *map(str, sys.path)], subprocess.DEVNULL
    return subprocess.run(command, stdin=nowhere, stdout=nowhere, stderr=nowhere).returncode == 0


def _is_available() -> bool:
    """Finding out starts CUDA, which a forked child then cannot use. So another process does."""
    is_known = _obstacle.cache_info().currsize > 0
    if is_known or find_spec("cupy") is None or not can_start():
        return _obstacle() is None
    return _works_in_another_process()


def load() -> Backend:
    """The entry point of the backend. It binds the caller's current device."""
    if obstacle := _obstacle():
        raise BackendUnavailableError(f"backend 'cupy' cannot run: {obstacle}")
    import cupy
    from array_api_compat import cupy as xp

    device = cupy.cuda.Device()
    return _CupyBackend(
        "cupy",
        xp,
        device,
        dict.fromkeys(SEMIRINGS, partial(CudaKernels, _compiled)),
        partial(_free_memory, device),
        SWEEP_BYTES,
        vector_bytes=VECTOR_BYTES,
        pace=PACE,
        stream=cupy.cuda.get_current_stream(),
    )


load.is_available = _is_available  # type: ignore[attr-defined]
