"""The nested-dissection order of a raster with hardly any missing cells, which needs no search.

With eight neighbours, a row or a column of cells is a separator. The rows are halved again and
again, and so are the columns. Each cell belongs to the earlier of the two cuts that run through it.

With four neighbours, the cells of one colour of a chessboard have no edges among them and go first.
What is left is a lattice with eight neighbours, turned by 45 degrees.
"""

import numpy as np

from ..graph.topology import Topology
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import indices

# With more steps missing, there may be narrows that a search for cuts would find.
_LEAST_SHARE = 0.95


def _spans(lines: int) -> Floats:
    """For each of so many parallel lines, the width of the stretch that it halves."""
    span, parts = np.zeros(lines), 1
    while parts <= lines:
        width = (lines + 1) / parts
        middles = ((np.arange(parts) + 0.5) * width).astype(int) - 1
        span[middles] = np.maximum(span[middles], width)
        parts *= 2
    return span


def lattice_order(topology: Topology) -> Ints | None:
    """The vertices in the order of their elimination, or None if this is no such raster."""
    grid = topology.georeference and topology.georeference.grid
    if grid is None:
        return None
    rows, columns, arcs = grid.rows, grid.columns, len(topology.tail)
    straight = 2 * (2 * rows * columns - rows - columns)
    with_diagonals = straight + 4 * (rows - 1) * (columns - 1)
    u, v = np.ogrid[:rows, :columns]
    goes_first = np.zeros((1, 1), bool)
    if _LEAST_SHARE * straight <= arcs <= straight and _has_steps(topology, 1, columns):
        goes_first = (u + v) % 2 == 1
        u, v = (u + v) // 2, (u - v + columns + columns % 2) // 2
    elif not (
        _LEAST_SHARE * with_diagonals <= arcs <= with_diagonals
        and _has_steps(topology, 1, columns - 1, columns, columns + 1)
    ):
        return None
    # A cut across a wider stretch is eliminated later. Those along u win ties, to stay whole.
    along_u, along_v = _spans(u.max() + 1) * 1.001, _spans(v.max() + 1)
    rank = 1 + np.unique(np.r_[along_u, along_v], return_inverse=True)[1].astype(np.uint8)
    turn = np.maximum(rank[u], rank[len(along_u) + v]) * ~goes_first
    return indices(np.argsort(turn, axis=None, kind="stable"))


def _has_steps(topology: Topology, *steps: int) -> bool:
    """Judged on a sample: a raster with many holes and more neighbours may have as many arcs."""
    some = slice(None, None, len(topology.tail) // 1000 | 1)
    return bool(np.isin(np.abs(topology.head[some] - topology.tail[some]), steps).all())
