"""The cliques of many regions in one flat array, laid out for Monge searching.

A clique is a matrix of distances between boundary vertices of one region (`regions.py`). With rows
and columns both in their order round a face, it obeys the Monge inequality the wrong way round. So
its columns are reversed. That makes a clique between two runs of a face Monge as a whole. A
circular one, from all of a hole to itself, is Monge only on each side of its anti-diagonal, where a
vertex meets itself. It is searched as two `triangles`, or `halved` into rectangles.

If any pair has no path, `gap` marks the missing entries as `monge/gaps.py` explains. Otherwise it
is empty.
"""

from functools import cached_property

import numpy as np

from ..backend.protocol import COLUMN_STRIDE, COLUMNS, FIRST_COLUMN, FIRST_ROW, ROWS, START
from ..graph.ticks import ABSENT
from ..graph.topology import Cache
from ..monge.blocks import block_table, number_columns
from ..monge.gaps import fill_gaps
from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import indices, offsets
from .regions import Clique


class Cliques:
    """`names[r]` gives the vertex of the dense distance graph for each vertex of region r.

    Attributes
    ----------
    n
        The number of vertices of the dense distance graph.
    value, gap
        The entries of all cliques, each stored column by column, and their gaps if any is missing.
    circular
        By clique: whether it leads from all of a hole to itself.
    whole
        A block per clique. FIRST_ROW and FIRST_COLUMN index the rows and columns of all cliques.
    row_vertex, column_vertex, row_local, column_local, row_region
        What those rows and columns stand for.
    """

    def __init__(self, by_region: list[list[Clique]], names: list[Ints], n: int) -> None:
        listed = [(r, clique) for r, cliques in enumerate(by_region) for clique in cliques]
        rows, columns = np.array([c.distance.shape for _, c in listed], np.int64).reshape(-1, 2).T
        start, none = offsets(rows * columns), np.zeros(0, np.int32)
        self.n, self.circular = n, np.array([clique.circular for _, clique in listed], bool)
        self.whole = block_table(start[:-1], 1, rows, rows, columns, offsets(rows)[:-1], True)
        number_columns(self.whole)
        self.row_region = indices([r for r, _ in listed]).repeat(rows)
        self.row_local = np.concatenate([none, *(c.rows for _, c in listed)])
        self.column_local = np.concatenate([none, *(c.columns[::-1] for _, c in listed)])
        self.row_vertex = np.concatenate([none, *(names[r][c.rows] for r, c in listed)])
        self.column_vertex = np.concatenate([none, *(names[r][c.columns[::-1]] for r, c in listed)])

        self.on_devices = Cache()
        self.value = np.empty(start[-1], np.int64)
        complete = all(clique.distance.max() < ABSENT for _, clique in listed)
        self.gap = np.zeros(0 if complete else start[-1], np.int32)
        for k, (_, clique) in enumerate(listed):
            part, shape = slice(start[k], start[k + 1]), clique.distance.shape[::-1]
            value = self.value[part].reshape(shape).T
            value[:] = clique.distance[:, ::-1]
            if not complete:
                gap = self.gap[part].reshape(shape).T
                fill_gaps(value, gap, ABSENT, clique.circular)
                if clique.circular:
                    fill_gaps(value[::-1, ::-1], gap[::-1, ::-1], ABSENT, True)

    @cached_property
    def triangles(self) -> Ints:
        """Both sides of each circular clique's anti-diagonal, the lower one turned by 180°."""
        upper = self.whole[self.circular]
        lower, last = upper.copy(), upper[:, ROWS] - 1
        lower[:, START] += last + last * upper[:, COLUMN_STRIDE]
        lower[:, START + 1 : COLUMN_STRIDE + 1] *= -1
        lower[:, FIRST_ROW] += last
        # Both triangles find a minimum for each column. So the lower ones get a second set of
        # column numbers, after those of all cliques.
        lower[:, FIRST_COLUMN] += last + len(self.column_vertex)
        return np.concatenate([upper, lower])


def halved(table: Ints, circular: Bools, leaf: int) -> tuple[Ints, Ints]:
    """Cover the cliques with Monge blocks, and with squares of size `leaf` along the diagonals.

    Returns a table of each; the squares are not Monge. The vertices of a circular clique are split
    into two runs, with a block from either to the other, and each run is split likewise.
    FIRST_COLUMN still indexes the columns of the cliques.
    """
    circles, squares = table[circular], np.array([[leaf, 0, 0, leaf]], np.int64)
    shapes, size, largest = [], leaf, circles[:, ROWS].max(initial=0)
    while size < largest:
        shapes += [(2 * size, 0, size, size), (2 * size, size, 0, size)]
        size *= 2
    # Each block is one of two that join a pair of runs, and there are fewer pairs than squares.
    tiles = np.empty((3 * (circles[:, ROWS].sum() // leaf + len(circles)), 8), np.int64)
    blocks = _tile(circles, np.array(shapes, np.int64).reshape(-1, 4), tiles)
    diagonal = tiles[blocks : blocks + _tile(circles, squares, tiles[blocks:])]
    return np.concatenate([table[~circular], tiles[:blocks]]), diagonal


@in_place
def _tile(circles: Ints, shapes: Ints, tiles: Ints) -> int:
    """Write a block into `tiles` for each shape, repeated along each circular clique.

    A shape is the period at which it repeats, the first row and column within a period, and the
    size of the block. Returns the number of blocks.
    """
    count = 0
    for s in range(len(shapes)):
        period, down, across, size = shapes[s, 0], shapes[s, 1], shapes[s, 2], shapes[s, 3]
        for c in range(len(circles)):
            k = circles[c, ROWS]
            for at in range(0, k - max(down, across), period):
                tile, top, count = tiles[count], at + down, count + 1
                for field in range(len(tile)):
                    tile[field] = circles[c, field]
                tile[ROWS], tile[COLUMNS] = min(size, k - top), min(size, k - at - across)
                left = k - at - across - tile[COLUMNS]
                tile[START] += top + left * tile[COLUMN_STRIDE]
                tile[FIRST_ROW] += top
                tile[FIRST_COLUMN] += left
    return count
