"""Where machine code is kept, found without importing Numba.

The folders are those that Numba would try, in its order. Code is written to the first that is
writable. Unlike Numba, we also read from those before it, as an image's folder is often read-only.
"""

import hashlib
import os
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from . import sources


class Folders(NamedTuple):
    readable: list[Path]
    writable: Path | None


def _user_folder() -> str:
    if sys.platform == "win32":
        return os.path.join(os.environ.get("LOCALAPPDATA", "~"), "numba", "Cache")
    if sys.platform == "darwin":
        return "~/Library/Caches/numba"
    return os.path.join(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "numba")


def chosen_folder() -> str:
    """Once Numba is imported, a program may have changed the setting there."""
    config = sys.modules.get("numba.core.config")
    return getattr(config, "CACHE_DIR", "") or os.environ.get("NUMBA_CACHE_DIR", "")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _folders(source: Path, chosen: str) -> Folders:
    own = f"{source.name}_{hashlib.sha1(os.fsencode(source), usedforsecurity=False).hexdigest()}"
    tried = [Path(chosen, own).absolute()] if chosen else []
    tried.append(source / "__pycache__")
    if os.path.isabs(user := os.path.expanduser(_user_folder())):
        tried.append(Path(user, own))
    for i, folder in enumerate(tried):
        if _is_writable(folder):
            return Folders(tried[: i + 1], folder)
    return Folders(tried, None)


def folders_of(module: str) -> Folders:
    top, *inside = module.split(".")
    source = os.path.join(sys.modules[top].__path__[0], *inside[:-1])
    return _folders(Path(os.path.abspath(source)), chosen_folder())


def file_stem(module: str, function: str) -> str:
    """How the names of a function's files start, whatever source they were compiled from."""
    return f"{module.rpartition('.')[2]}.{function}-"


def current_stem(module: str, function: str) -> str:
    return file_stem(module, function) + sources.digest_of(module)[:20]


@cache
def was_compiled(module: str, function: str) -> bool:
    """Whether some specialisation was on disk when this was first asked."""
    if not sources.has_source(module):
        return False
    pattern = f"{current_stem(module, function)}-*"
    try:
        return any(any(folder.glob(pattern)) for folder in folders_of(module).readable)
    except OSError:
        return False
