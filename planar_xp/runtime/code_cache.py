"""Keeping machine code on disk, so that none is ever stale or damaged.

Numba's own cache looks only at a function's own file, and its index can point to the wrong code
after two processes have written at once. Here there is no index. Each specialisation is one file,
named by a digest of all that it was compiled from, and written whole or not at all.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.core.types.containers import BaseNamedTuple, BaseTuple

from . import sources
from .atomic import atomic_write
from .cache_folders import current_stem, file_stem, folders_of

_CHECKSUM_BYTES = 32

# Each is called with the name of a missing file, before its code is compiled.
on_miss: list[Callable[[str], None]] = []


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _spelt_out(kind: Any) -> Any:
    """A signature as text. Numba's own spelling leaves out the fields of named tuples."""
    if isinstance(kind, BaseNamedTuple):
        return str(kind), kind.instance_class.__module__, kind.fields, _spelt_out(kind.types)
    if isinstance(kind, tuple | BaseTuple):
        return [_spelt_out(part) for part in kind]
    return _spelt_out(kind.args) if hasattr(kind, "return_type") else str(kind)


class _Cache(caching.NullCache):  # type: ignore[misc]
    """The files of one function. Numba still turns code into bytes and back."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function.__module__, function.__name__
        self._folders = folders_of(function.__module__)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        settings = numba.config.BOUNDSCHECK, repr(numba.config.OPT)
        variant = _digest(_spelt_out(signature), codegen.magic_tuple(), tools, settings)
        return f"{current_stem(*self._function)}-{variant}.code"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in self._folders.readable:
            try:
                content = (folder / name).read_bytes()
            except OSError:
                continue
            checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(data).digest() == checksum:
                return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        for report in on_miss:
            report(name)
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        folder = self._folders.writable
        # Code that holds addresses of this process is of no use to another.
        if folder is None or code.library.has_dynamic_globals:
            return
        data = serialize.dumps(code._reduce())
        with suppress(OSError):  # On a full disk, the code is compiled again next time.
            folder.mkdir(parents=True, exist_ok=True)
            with atomic_write(folder / self._file_name(signature, code.codegen)) as stream:
                stream.write(hashlib.sha256(data).digest() + data)
            # Outdated files include those of Numba's own cache, which 0.1.0 left behind.
            for path in folder.glob(f"{file_stem(*self._function)}*"):
                if not path.name.startswith(current_stem(*self._function)):
                    path.unlink(missing_ok=True)


def keep_on_disk(dispatcher: Any) -> None:
    """Nothing is kept without the source to check it by."""
    if sources.has_source(dispatcher.py_func.__module__):
        dispatcher._cache = _Cache(dispatcher.py_func)
