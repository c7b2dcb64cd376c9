"""Telling a terminal, once, that the wait is for the compiler."""

import sys
import threading
from contextlib import suppress
from time import perf_counter

_MESSAGE = (
    "planar-xp: compiling for this machine; later runs reuse the code. "
    "`planar-xp compile` does it all ahead of time."
)


def _is_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no stream, or it is closed.
        return False


class Notice:
    """Adds up the time of compilations. They nest, but Numba runs only one at a time."""

    def __init__(self, patience: float) -> None:
        self._seconds_left, self._told = patience, False
        self._depth, self._since = 0, 0.0
        self._timer: threading.Timer | None = None

    @property
    def is_compiling(self) -> bool:
        return self._depth > 0

    def silence(self) -> None:
        self._told = True

    def start(self) -> None:
        self._depth += 1
        if self._depth == 1 and not self._told and _is_terminal():
            self._since = perf_counter()
            self._timer = threading.Timer(self._seconds_left, self._tell)
            self._timer.daemon = True
            with suppress(RuntimeError):  # No new thread is to be had.
                self._timer.start()

    def stop(self) -> None:
        self._depth = max(self._depth - 1, 0)
        if self._depth == 0 and self._timer is not None:
            self._timer.cancel()
            self._timer = None
            self._seconds_left -= perf_counter() - self._since

    def _tell(self) -> None:
        if self._told:
            return
        self._told = True
        # tqdm lifts its bars out of the way. If it has not been imported, there are none.
        bars = getattr(sys.modules.get("tqdm"), "tqdm", None)
        with suppress(OSError, ValueError):
            (print if bars is None else bars.write)(_MESSAGE, file=sys.stderr)


NOTICE = Notice(patience=2.0)
