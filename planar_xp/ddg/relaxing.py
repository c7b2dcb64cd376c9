"""Ways to relax every arc of every clique once.

Entry (i, j) of a clique is an arc from the vertex of row i to that of column j. Add to each row the
label of its vertex, its distance so far. The best offer to a column's vertex is then the minimum of
that column, which a Monge search finds without reading every entry.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..backend.protocol import COLUMNS, FIRST_COLUMN, ROWS, SCANNED, Backend, Minima, MongeEntries
from ..graph.arrays import Array
from ..graph.ticks import ABSENT
from ..monge import blocks, host
from ..monge.blocks import BatchedSearch
from ..runtime.compiling import Ints
from ..runtime.indexing import ranges
from .cliques import Cliques, halved

MONGE_SEARCHES = ("batched", "smawk", "klawe-kleitman")
ON_HOST = ("smawk", "klawe-kleitman")


class Relaxation(NamedTuple):
    """`run` takes the labels of the rows. Its results belong to these `columns` of the cliques."""

    run: Callable[[Array], Minima]
    columns: Ints


def _on_backend(cliques: Cliques, table: Ints, backend: Backend) -> Relaxation:
    columns = ranges(table[:, FIRST_COLUMN], table[:, COLUMNS])
    search = BatchedSearch(table, "int64", backend)
    value, gap = backend.once(
        cliques.on_devices,
        "entries",
        lambda: (backend.upload(cliques.value), backend.upload(cliques.gap)),
    )
    entries = value, gap if len(cliques.gap) else None
    return Relaxation(lambda labels: search(MongeEntries(*entries, labels), ABSENT), columns)


def _on_host(cliques: Cliques, staircases: Callable[..., None]) -> Relaxation:
    """Each column has two results: one from either triangle, or one that stays ABSENT."""
    count, rectangles = len(cliques.column_vertex), cliques.whole[~cliques.circular]
    out = Minima(np.full(2 * count, ABSENT), np.zeros(2 * count, np.int64), np.zeros(2, np.int64))
    heights = np.arange(cliques.whole[:, ROWS].max(initial=0), dtype=np.int32)

    def run(labels: Ints) -> Minima:
        problem = host.Problem(cliques.value, cliques.gap, labels, cliques.triangles, ABSENT)
        staircases(out, problem, heights)
        if len(rectangles):
            host.search_rectangles(out, problem._replace(table=rectangles))
        return out

    return Relaxation(run, np.tile(np.arange(count), 2))


def relaxation(cliques: Cliques, search: str, backend: Backend) -> Relaxation:
    """By one of MONGE_SEARCHES, or by a "dense" scan."""
    if search == "dense":
        return _on_backend(cliques, cliques.whole.copy(), backend)
    if search == "smawk":
        return _on_host(cliques, host.staircases_by_rectangles)
    if search == "klawe-kleitman":
        return _on_host(cliques, host.staircases_by_klawe_kleitman)
    monge, diagonal = halved(cliques.whole, cliques.circular, blocks.LARGEST_SCANNED)
    monge[:, SCANNED] = monge[:, ROWS] <= blocks.LARGEST_SCANNED
    return _on_backend(cliques, np.concatenate([diagonal, monge]), backend)
