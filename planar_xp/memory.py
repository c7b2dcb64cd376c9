"""How much host memory is free, so that work too large is refused before it allocates."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from .errors import TooLargeError

# Asking the system costs more than a small job does.
ALWAYS_FREE = 1 << 24


def _fields(path: str) -> dict[str, int]:
    rows = (line.split() for line in Path(path).read_text().splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:] and row[1].isdigit()}


def _machine() -> int:
    with suppress(OSError, KeyError):
        return _fields("/proc/meminfo")["MemAvailable"] * 1024
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return sys.maxsize


def _container() -> int:
    for folder, limit, held in (
        ("/sys/fs/cgroup", "memory.max", "anon"),
        ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss"),
    ):
        with suppress(OSError, KeyError, ValueError):
            return int(Path(folder, limit).read_text()) - _fields(f"{folder}/memory.stat")[held]
    return sys.maxsize


def _address_space() -> int:
    with suppress(ImportError, OSError, KeyError):
        import resource

        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if limit != resource.RLIM_INFINITY:
            return limit - _fields("/proc/self/status")["VmSize"] * 1024
    return sys.maxsize


def free_memory() -> int:
    """The bytes left under the tightest of the machine's, container's and process's limits."""
    return max(0, min(_machine(), _container(), _address_space()))


def require_memory(what: str, needed: int, free_bytes: Callable[[], int] = free_memory) -> None:
    if needed > ALWAYS_FREE and needed > (free := free_bytes()):
        raise TooLargeError(what, needed, free)
