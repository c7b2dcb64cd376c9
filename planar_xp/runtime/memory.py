"""How much host memory is free, so that work too large is refused before it allocates."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import TooLargeError
from . import cgroups

# Asking the system costs more than a small job does.
ALWAYS_FREE = 1 << 24
_WATCH_EVERY_BYTES = 1 << 22


def _address_space_left() -> int:
    import psutil

    process = psutil.Process()
    if hasattr(process, "rlimit"):  # macOS and Windows enforce no such limit.
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        if limit != psutil.RLIM_INFINITY:
            return limit - process.memory_info().vms
    return sys.maxsize


def free_memory() -> int:
    """The bytes left under the tightest of the machine's, container's and process's limits."""
    import psutil

    limits = psutil.virtual_memory().available, _address_space_left(), *cgroups.memory_left()
    return max(0, min(limits))


def require_memory(what: str, needed: int, free_bytes: Callable[[], int] = free_memory) -> None:
    if needed > ALWAYS_FREE and needed > (free := free_bytes()):
        raise TooLargeError(what, needed, free)


class GrowthWatch:
    """Refuses input whose size is not declared, by how much the process grows while reading it."""

    def __init__(self, what: str) -> None:
        self._what, self._due = what, _WATCH_EVERY_BYTES
        self._first: tuple[int, float] | None = None

    def check(self, bytes_read: int, share: float, copies: int) -> None:
        """`share` of the input is read, or 0 if unknown. What piles up will be copied so often."""
        if bytes_read < self._due:
            return
        self._due = bytes_read + _WATCH_EVERY_BYTES
        resident = _resident_bytes()
        self._first = self._first or (resident, share)
        grown, share_since = resident - self._first[0], share - self._first[1]
        # A little growth may be chance, and says nothing about the rest of the input.
        is_trend = grown > 4 * ALWAYS_FREE and share_since > 0
        to_come = (1 - share) / share_since if is_trend else 0
        require_memory(self._what, int(grown * max(copies, to_come)))


def _resident_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss


class _ExhaustedError(TooLargeError):
    """An allocation failed, so all that is known is that the free memory was too little."""

    def __str__(self) -> str:
        return f"{self.args[0]} needs more than the {self.free / 1e9:.3g} GB of memory that is free"


@contextmanager
def naming_shortage(name: str) -> Iterator[None]:
    """Turn any lack of memory into a TooLargeError that starts with a file's name."""
    try:
        yield
    except TooLargeError as error:
        if not str(error).startswith(name):
            error.args = (f"{name}: {error.args[0]}", *error.args[1:])
        raise
    except MemoryError as error:
        # The frames still hold all that the work had allocated.
        traceback.clear_frames(error.__traceback__)
        free = free_memory()
        raise _ExhaustedError(f"{name}: reading it", free + 1, free) from None
