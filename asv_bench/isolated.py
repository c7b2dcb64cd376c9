"""Running a job in a new process, whose peak memory is then the job's own."""

import multiprocessing
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any


def in_new_process(job: Callable[..., Any], *arguments: Any) -> Any:
    """Raises an error if the process dies, as it may for lack of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def python(*arguments: str, **environment: str) -> float:
    """The seconds of a new interpreter, from its start to its end."""
    command, env = [sys.executable, *arguments], os.environ | environment
    done, seconds = timed(lambda: subprocess.run(command, env=env, capture_output=True))
    if done.returncode:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return seconds


def peak_gigabytes() -> float:
    """Linux's own count, since its `ru_maxrss` starts from that of the parent."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024e-9


def timed(job: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start
