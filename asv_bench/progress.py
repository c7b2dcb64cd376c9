"""Progress on stderr, and carrying on after a row that fails."""

import sys
import time
import traceback
from collections.abc import Callable
from typing import Any

FAILED = "**failed**"
failures: list[str] = []
_START = time.monotonic()


def say(text: str) -> None:
    minutes, seconds = divmod(int(time.monotonic() - _START), 60)
    print(f"[{minutes:2}:{seconds:02}] {text}", file=sys.stderr, flush=True)


def attempt(name: str, job: Callable[..., Any], *arguments: Any) -> Any:
    """The job's result. If it fails, that is reported and noted, and the result is None."""
    say(name)
    try:
        return job(*arguments)
    except Exception:
        say(f"{name} failed:\n{traceback.format_exc()}")
        failures.append(name)
        return None


def cells(name: str, count: int, job: Callable[..., list[str]], *arguments: Any) -> list[str]:
    """The `count` cells that the job measures, or as many that say that it failed."""
    return attempt(name, job, *arguments) or [FAILED] * count
