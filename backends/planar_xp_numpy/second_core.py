"""Compiling the sweeps on a second core while the first compiles the elimination.

Most factors are swept as soon as they are made, and Numba compiles one function at a time in a
process. So a helper process compiles the sweeps and leaves them in the cache on disk. Nothing
depends on it: whatever it has not finished is compiled on first use, as usual.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from planar_xp.runtime import processes
from planar_xp.runtime.cache_folders import chosen_folder, folders_of
from planar_xp.runtime.compiling import BYTES_TO_COMPILE
from planar_xp.runtime.memory import free_memory
from planar_xp.runtime.threads import thread_count

_PROGRAM = """
import sys
dtype, *sys.path[:] = sys.argv[1:]
import numpy as np
from planar_xp_numpy import signatures, simd, sweeps
for loop in sweeps.rise, sweeps.descend:
    signatures.typed(loop, simd.MinPlus, np.dtype(dtype), np.dtype("float64"))
"""
_started_for: set[str] = set()


def _start(dtype: str) -> subprocess.Popen[bytes] | None:
    if dtype in _started_for or thread_count() < 2 or not processes.can_start():
        return None
    _started_for.add(dtype)
    if folders_of(__name__).writable is None or free_memory() < 2 * BYTES_TO_COMPILE:
        return None
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, dtype, *map(str, sys.path)],
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            env=os.environ | {"NUMBA_CACHE_DIR": chosen_folder()},
        )
    except OSError:
        return None


@contextmanager
def sweeps_compiling(dtype: str) -> Iterator[None]:
    """The helper never outlives the block, and is waited for no longer than the block took."""
    helper, start = _start(dtype), time.monotonic()
    if helper is None:
        yield
        return
    with helper:
        try:
            yield
            with suppress(subprocess.TimeoutExpired):
                helper.wait(time.monotonic() - start)
        finally:
            helper.kill()  # It writes each file whole or not at all.
