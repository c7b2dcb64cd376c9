"""What `read` must know about a format. Each folder lists its own in its `formats.py`."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

from ..graph.graph import Graph
from ..runtime.monitor import Monitor
from .options import Options
from .text import TextFile, open_text

Reader: TypeAlias = Callable[[Path, Options, Monitor], Graph]


class Format(NamedTuple):
    read: Reader
    suffixes: tuple[str, ...]
    options: tuple[str, ...]


def text_format(
    parse: Callable[[TextFile, Options], Graph], suffixes: str, options: str = ""
) -> Format:
    def read_text(path: Path, given: Options, monitor: Monitor) -> Graph:
        with open_text(path, given.encoding, monitor) as file:
            return parse(file, given)

    return Format(read_text, tuple(suffixes.split()), ("encoding", *options.split()))
