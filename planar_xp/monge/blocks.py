"""Tables of blocks, and searching them on a backend.

A *block* is a rectangle within a flat array of entries. A *table* describes many blocks, one to a
row, so that a single call of the kernel finds the column minima of them all.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..backend.array_kernels import kernels_of
from ..backend.protocol import COLUMNS, FIRST_COLUMN, Backend, Minima, MongeBlocks, MongeEntries
from ..backend.semiring import MIN_PLUS
from ..runtime.compiling import Ints
from ..runtime.indexing import offsets

# A block with no more rows than this is scanned whole.
LARGEST_SCANNED = 16


def block_table(
    start: ArrayLike,
    down: ArrayLike,
    across: ArrayLike,
    rows: ArrayLike,
    columns: ArrayLike,
    first_row: ArrayLike,
    scanned: ArrayLike = False,
) -> Ints:
    """A row per block, as in `MongeBlocks`, but with FIRST_COLUMN still to be set."""
    whole = np.logical_or(scanned, np.less_equal(rows, LARGEST_SCANNED))
    table = np.empty((np.size(start), 8), np.int64)
    for k, field in enumerate((start, down, across, rows, columns, first_row, 0, whole)):
        table[:, k] = field
    return table


def number_columns(table: Ints) -> int:
    """Let the results of the blocks follow each other, and return how many there are."""
    first = offsets(table[:, COLUMNS])
    table[:, FIRST_COLUMN] = first[:-1]
    return int(first[-1])


class BatchedSearch:
    """Blocks on a backend, with room for their minima, which each search overwrites."""

    def __init__(self, table: Ints, dtype: str, backend: Backend) -> None:
        columns, self._kernels = number_columns(table), kernels_of(backend, MIN_PLUS)
        self._blocks = MongeBlocks(backend.upload(table), table)
        reads = backend.upload(np.zeros(len(table), np.int64))
        self.minima = Minima(backend.empty(columns, dtype), backend.empty(columns, "int64"), reads)

    def __call__(self, entries: MongeEntries, missing: float) -> Minima:
        self._kernels.column_minima(self.minima, entries, self._blocks, missing)
        return self.minima
