"""Files that another library parses: their bytes, unpacked if they are compressed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..runtime.monitor import Monitor
from .compression import (
    BINARY_ALLOWANCE,
    Contents,
    explaining_read_errors,
    in_memory,
    open_contents,
)

_CHUNK_BYTES = 1 << 20


def chunks(path: Path, monitor: Monitor) -> Iterator[bytes]:
    """The contents from start to end, so that a pipe will do."""
    with explaining_read_errors(path), open_contents(path) as contents:
        yield from _chunks_of(contents, monitor)


@contextmanager
def open_seekable(path: Path, monitor: Monitor) -> Iterator[BinaryIO]:
    """The file itself, or a copy in memory if it is compressed or a pipe."""
    with explaining_read_errors(path), open(path, "rb") as raw:
        contents = Contents(path, raw, BINARY_ALLOWANCE, _is_a_format)
        if contents.size and not contents.compression:
            raw.seek(0)
            yield raw
        else:
            yield in_memory(path, _chunks_of(contents, monitor))


def holds_shapefile(names: list[str]) -> bool:
    return any(name.lower().endswith(".shp") for name in names)


def _is_a_format(names: list[str]) -> bool:
    """Whether a zip of these files is a .npz file or a shapefile."""
    return holds_shapefile(names) or any(name.endswith(".npy") for name in names)


def _chunks_of(contents: Contents, monitor: Monitor) -> Iterator[bytes]:
    while chunk := contents.stream.read(_CHUNK_BYTES):
        contents.report(monitor, copies=1)
        yield chunk
