"""A digest of the source that a module's compiled code can depend on.

Machine code holds copies of the functions and constants that it uses, from any module that its
own imports, directly or not. So the digest covers all of those.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

# A pattern finds the imports a hundred times as fast as `ast` does. A test compares the two.
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))")
_OWN_PACKAGE = __name__.partition(".")[0]


class _Source(NamedTuple):
    package: str
    text: bytes


@cache
def _sources(top: str) -> dict[str, _Source]:
    """Every module of a package, read at once while it is imported.

    If the files were read later, an upgrade under a running process could file the old code that
    it has loaded under the digest of the new.
    """
    found = {}
    for folder in map(Path, getattr(sys.modules.get(top), "__path__", ())):
        for path in folder.rglob("*.py"):
            package = ".".join([top, *path.parent.relative_to(folder).parts])
            name = package if path.stem == "__init__" else f"{package}.{path.stem}"
            found[name] = _Source(package, path.read_bytes())
    return found


def is_own(module: str | None) -> bool:
    """Whether it belongs to this package or to one of its backends."""
    return (module or "").startswith(_OWN_PACKAGE)


def _source(module: str) -> _Source | None:
    return _sources(module.partition(".")[0]).get(module) if is_own(module) else None


def _imported_names(source: _Source) -> Iterator[str]:
    for origin, names, plain in _IMPORT.findall("\n" + source.text.decode(errors="replace")):
        module = plain or resolve_name(origin, source.package)
        yield module
        yield from (f"{module}.{name}" for name in re.findall(r"\w+", names))


@cache
def imports_of(module: str) -> frozenset[str]:
    """The project's own modules that `module` imports, in any scope."""
    source = _source(module)
    return frozenset(filter(_source, _imported_names(source)) if source else ())


def has_source(module: str) -> bool:
    return _source(module) is not None


@cache
def digest_of(module: str) -> str:
    reached, pending = {module}, [module]
    while pending:
        new = imports_of(pending.pop()) - reached
        reached |= new
        pending += new
    digest = hashlib.sha256()
    # The top module states the version, so no two releases share any code.
    for source in filter(None, map(_source, [_OWN_PACKAGE, *sorted(reached)])):
        digest.update(hashlib.sha256(source.text).digest())
    return digest.hexdigest()
