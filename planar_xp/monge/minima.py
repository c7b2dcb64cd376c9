"""`column_minima` and `staircase_minima`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..backend.protocol import Backend, Minima, MongeEntries
from ..backend.registry import resolve
from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array, origin_of, to_numpy
from ..runtime.compiling import Ints, Numbers
from ..runtime.indexing import indices
from . import host
from .blocks import BatchedSearch, block_table, number_columns
from .gaps import fill_gaps
from .smawk import MET_MISSING

_NO_GAPS = np.zeros(0, np.int32)
_STAIRCASES = {
    "klawe-kleitman": host.staircases_by_klawe_kleitman,
    "rectangles": host.staircases_by_rectangles,
}


class ColumnMinima(NamedTuple):
    """The least value of each column, and the first row that has it."""

    values: Array
    rows: Array


class _Batch:
    """Checked matrices and offsets, flat, on the host or on a backend."""

    def __init__(self, matrix: Any, offsets: Any, backend: Backend | None) -> None:
        origin = origin_of(matrix)
        stays = backend is not None and origin == (backend.xp, backend.device)
        if not (stays and backend and matrix.dtype in (backend.xp.float32, backend.xp.float64)):
            matrix, stays = checks.matrix_entries("matrix", matrix), False
        if matrix.ndim < 2 or matrix.shape[-2] == 0:
            raise InputError(f"matrix needs two or more axes and a row, not shape {matrix.shape}")
        *self.leading, self.rows, self.columns = (int(size) for size in matrix.shape)
        self.dtype = str(matrix.dtype).rpartition(".")[2]
        offset = checks.matrix_entries("offsets", 0 if offsets is None else offsets)
        if offsets is not None and self._needs_float64(matrix, offset):
            matrix, self.dtype, stays = to_numpy(matrix).astype(float), "float64", False
        try:
            offset = np.broadcast_to(offset, matrix.shape[:-1]).astype(self.dtype).ravel()
        except ValueError:
            raise InputError(f"offsets must have an entry per row, not {offset.shape}") from None
        if not np.isfinite(offset).all():
            raise InputError("offsets must be finite")
        self.put: Callable[[Numbers], Array] = backend.upload if backend else np.asarray
        self.xp = backend.xp if backend else np
        flat = self.xp.reshape(matrix, (-1,)) if stays else self.put(matrix.ravel())
        self.entries = MongeEntries(flat, None, self.put(offset))
        self.missing = np.iinfo(np.int64).max if self.dtype == "int64" else math.inf
        each, size = np.arange(math.prod(self.leading) if self.columns else 0), self.rows
        start = each * size * self.columns
        self.table = block_table(start, self.columns, 1, size, self.columns, each * size)

    def _needs_float64(self, matrix: Any, offset: Numbers) -> bool:
        """Whether the matrix's own type would spoil the offsets. Sums beyond int64 are refused."""
        if self.dtype != "int64":
            with np.errstate(over="ignore"):
                return self.dtype == "float32" and bool((offset.astype("f4") != offset).any())
        if offset.dtype.kind != "f" and offset.any() and matrix.size:
            least, most = (int(f(matrix)) + int(f(offset)) for f in (np.min, np.max))
            if least < -(2**63) or most >= 2**63:
                raise InputError("matrix plus offsets could overflow int64")
        return offset.dtype.kind == "f"

    def fill_gaps(self, heights: Ints | None = None) -> None:
        """Make infinite entries searchable, as `gaps.py` explains.

        This reads every entry, so it is done only after a search has met an infinite one.
        """
        value = to_numpy(self.entries.value).reshape(-1, self.rows, self.columns).copy()
        if heights is not None:
            value[:, np.arange(self.rows)[:, None] >= heights] = 0
        if not (value > -np.inf).all():
            raise InputError("matrix must not hold NaN or -inf")
        gap = np.zeros(value.shape, np.int32)
        for k in range(len(value)):
            fill_gaps(value[k], gap[k], np.inf, False)
        self.entries = self.entries._replace(
            value=self.put(value.ravel()), gap=self.put(gap.ravel())
        )

    def on_host(self, search: Callable[..., None], *more: Any) -> Minima:
        count, (value, gap, offset) = number_columns(self.table), self.entries
        out = Minima(np.empty(count, self.dtype), np.empty(count, np.int64), np.zeros(2, np.int64))
        gap, missing = _NO_GAPS if gap is None else gap, value.dtype.type(self.missing)
        search(out, host.Problem(value, gap, offset, self.table, missing), *more)
        return out

    def result(self, minima: Minima) -> ColumnMinima:
        xp, shape = self.xp, (*self.leading, self.columns)
        rows = minima.row % self.rows
        if self.dtype != "int64":
            rows = xp.where(xp.isinf(minima.value), xp.zeros_like(rows), rows)
        return ColumnMinima(xp.reshape(minima.value, shape), xp.reshape(rows, shape))


def column_minima(
    matrix: Array, *, offsets: Array | None = None, method: str = "batched", backend: Any = None
) -> ColumnMinima:
    """The minimum of each column of a Monge matrix, reading few of its entries.

    Monge means M[i,j] + M[i',j'] ≤ M[i,j'] + M[i',j] for i < i' and j < j'. That is not checked,
    since it takes reading all entries: see `is_monge`. Entries may be ``inf``.

    Parameters
    ----------
    matrix : array, shape (..., rows, columns)
        Leading axes are a batch.
    offsets : array, shape (..., rows), optional
        Added to the rows on the fly. An integer matrix is then read once, to rule out overflow.
    method : {"batched", "smawk"}
        "batched" runs on the backend and returns its arrays; it reads O((rows + columns) log)
        entries. "smawk" runs on the host and reads O(rows + columns).

    Examples
    --------
    >>> px.monge.column_minima([[0, 1, 4], [1, 0, 1], [4, 1, 0]], offsets=[0, 2, 0])
    ColumnMinima(values=array([0, 1, 0]), rows=array([0, 0, 2]))
    """
    chosen = resolve(backend, origin_of(matrix))
    if checks.choice("method", method, ("batched", "smawk")) == "smawk":
        batch = _Batch(matrix, offsets, None)
        minima = batch.on_host(host.search_rectangles)
        if minima.reads[MET_MISSING]:
            batch.fill_gaps()
            minima = batch.on_host(host.search_rectangles)
        return batch.result(minima)
    with chosen.active():
        batch = _Batch(matrix, offsets, chosen)
        search = BatchedSearch(batch.table, batch.dtype, chosen)
        minima = search(batch.entries, batch.missing)
        if not bool(chosen.xp.all(chosen.xp.isfinite(minima.value))):
            batch.fill_gaps()
            minima = search(batch.entries, batch.missing)
        return batch.result(minima)


def staircase_minima(
    matrix: Array,
    heights: ArrayLike,
    *,
    offsets: Array | None = None,
    method: str = "klawe-kleitman",
) -> ColumnMinima:
    """As `column_minima`, on the host, where column j has only its first heights[j] rows.

    The heights are at least 1 and do not rise. Only those entries need be Monge.

    Parameters
    ----------
    method : {"klawe-kleitman", "rectangles"}
        With k rows and columns they read O(k α(k)) and O(k log k) entries.

    Examples
    --------
    >>> px.monge.staircase_minima([[0, 1, 4], [1, 0, 1], [4, 1, 0]], [3, 2, 1]).values
    array([0, 0, 4])
    """
    search = _STAIRCASES[checks.choice("method", method, _STAIRCASES)]
    batch = _Batch(matrix, offsets, None)
    steps = checks.vertices("heights", heights, batch.rows + 1)
    if len(steps) != batch.columns or (np.diff(steps, append=1) > 0).any():
        raise InputError("heights must have an entry per column, from 1 up, and must not rise")
    minima = batch.on_host(search, indices(steps[::-1]))
    if minima.reads[MET_MISSING]:
        batch.fill_gaps(steps)
        minima = batch.on_host(search, indices(steps[::-1]))
    return batch.result(minima)
