"""Refusing a declared size that would not fit, before anything is read."""

from pathlib import Path

from ...runtime.memory import require_memory

_BYTES_PER_VERTEX = 64
_BYTES_PER_ARC = 48
# Vertices without arcs cost the file nothing, so that one line can declare gigabytes. They count
# with all that using them takes, such as the table that finds a vertex by its id.
_BYTES_PER_LONE_VERTEX = 256


def require_graph_memory(path: Path, n: int, m: int) -> None:
    lone = max(0, n - 2 * m)
    needed = (n - lone) * _BYTES_PER_VERTEX + lone * _BYTES_PER_LONE_VERTEX + m * _BYTES_PER_ARC
    require_memory(f"{path}: a graph of {n} vertices and {m} arcs", needed)
