"""A table of distances, a block of rows at a time, with the preparation done once."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ..backend.protocol import Backend
from ..backend.registry import resolve
from ..compiling import Floats, Ints
from ..errors import TooLargeError
from ..graph.graph import Graph
from ..memory import free_memory
from ..monitor import Monitor
from ..paths.auto import oracle_is_cheaper
from ..paths.many_sources import distances
from ..paths.oracle import DistanceOracle
from ..paths.single_source import prices_for
from ..search.dijkstra import search
from ..search.tree import reachable_part
from ..threads import run_tasks

Fill: TypeAlias = Callable[[Ints, Floats], object]

BLOCK_BYTES = 1 << 27
# Keeps a progress bar moving when rows are short.
_MOST_ROWS = 1024


def table_rows(
    graph: Graph,
    sources: Ints,
    targets: Ints | None,
    method: str,
    backend_name: str | None,
    progress: bool,
) -> Iterator[Floats]:
    """Each row in turn. A row is valid until the next one is asked for."""
    backend, columns = resolve(backend_name, None), graph.n if targets is None else len(targets)
    fitting = min(BLOCK_BYTES, free_memory() // 4) // (8 * max(columns, 1))
    height = max(1, min(len(sources), fitting, _MOST_ROWS))
    if len(sources) <= height:
        table = np.empty((len(sources), columns))
        return iter(
            distances(
                graph,
                sources,
                targets,
                method=method,
                backend=backend,
                out=table,
                progress=progress,
            )
        )
    fill = _prepared(graph, sources, targets, method, backend, progress)
    return _in_blocks(fill, sources, np.empty((height, columns)))


def _in_blocks(fill: Fill, sources: Ints, buffer: Floats) -> Iterator[Floats]:
    for first in range(0, len(sources), len(buffer)):
        block = sources[first : first + len(buffer)]
        fill(block, buffer[: len(block)])
        yield from buffer[: len(block)]


def _prepared(
    graph: Graph, sources: Ints, targets: Ints | None, method: str, backend: Backend, progress: bool
) -> Fill:
    lengths, monitor = graph._lengths, Monitor(progress)
    if method == "nested-dissection" or (
        method == "auto" and oracle_is_cheaper(lengths.topology, len(sources), monitor)
    ):
        # An oracle refuses any negative cycle, but only those that a source reaches matter.
        relevant = reachable_part(lengths, sources) if lengths.has_negative else lengths
        try:
            oracle = DistanceOracle(
                graph.with_lengths(relevant.values), backend=backend, progress=progress
            )
            return lambda block, out: oracle.distances(block, targets, out=out)
        except TooLargeError:
            if method != "auto":
                raise
    if method not in ("auto", "dijkstra"):
        return lambda block, out: distances(
            graph, block, targets, method=method, backend=backend, out=out
        )
    price = prices_for(lengths, np.unique(sources), backend, monitor)
    forward, by_tail = lengths.topology.forward, lengths.by_tail

    def by_searches(block: Ints, out: Floats) -> None:
        def fill_row(row: int) -> None:
            dist = search(forward, by_tail, block[row : row + 1], Monitor(), price=price).dist
            lengths.require_exact(dist)
            out[row] = dist if targets is None else dist[targets]

        run_tasks(fill_row, len(block))

    return by_searches
