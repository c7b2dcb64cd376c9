"""`solve` and the LinearSolver class: nested dissection over (+,×)."""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..backend.protocol import Backend
from ..backend.registry import resolve, resolve_if_available
from ..backend.semiring import PLUS_TIMES
from ..elimination.factor import Factor, plan_with_room
from ..elimination.sweeps import solve_at
from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array, cupy_origin_of, host_sparse, origin_of
from ..graph.components import components
from ..graph.topology import Topology
from ..runtime.compiling import Floats
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor, Progress
from ..runtime.threads import run_all
from .residuals import identity_minus_scaled, product_and_size

_BACKWARD_ERROR = 1e-13
_MOST_REFINEMENTS = 6
# Numbers near this have lost digits to underflow.
_TINY = 1e-305
# A refinement that changes a solution by more than this share shows that it means nothing.
_UNSETTLED = 1e-3
_PLAINLY_SOLVED = 1e-7
_BLOCK_ENTRIES = 1 << 23
_WORTH_A_THREAD = 10_000


def _unfit(why: str) -> InputError:
    return InputError(
        f"matrix is singular, or needs pivoting ({why}); "
        "only positive definite and diagonally dominant systems are sure to be solved"
    )


def _canonical(matrix: Any) -> Any:
    """A private CSR copy with repeated entries summed and stored zeros kept."""
    from scipy import sparse

    matrix = host_sparse(matrix)
    given = matrix if sparse.issparse(matrix) else checks.numeric("matrix", matrix)
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise InputError(f"matrix must be square, not of shape {given.shape}")
    if given.dtype.kind not in "biuf":
        raise InputError(f"matrix must hold real numbers, not {given.dtype}")
    checks.count("the size of matrix", given.shape[0])
    result = sparse.csr_array(given.astype(np.float64))
    try:
        result.check_format()
    except ValueError as error:
        raise InputError(f"matrix is damaged: {error}") from None
    result.sum_duplicates()
    if not np.isfinite(result.data).all():
        raise InputError("matrix must be finite")
    return result


def _same_pattern(a: Any, b: Any) -> bool:
    return np.array_equal(a.indptr, b.indptr) and np.array_equal(a.indices, b.indices)


def _on_indices_of(known: Any, matrix: Any) -> Any:
    """`_canonical` for a CSR matrix of floats that is laid out like `known`; else None."""
    from scipy import sparse

    if not (sparse.issparse(matrix) and matrix.format == "csr" and matrix.dtype == np.float64):
        return None
    if (matrix.shape, matrix.data.shape) != (known.shape, known.data.shape):
        return None
    if not _same_pattern(matrix, known):
        return None
    result = copy(known)
    result.data = checks.finite("matrix", matrix.data.copy())
    return result


def pattern_of(matrix: Any, coords: Floats | None) -> Topology:
    """An arc from the column to the row of each entry of a canonical CSR matrix."""
    row = np.arange(matrix.shape[0], dtype=np.int32).repeat(np.diff(matrix.indptr))
    return Topology(matrix.shape[0], indices(matrix.indices), row, coords)


def _with_pattern(matrix: Any, coords: ArrayLike | None) -> tuple[Any, Topology]:
    own = _canonical(matrix)
    points = None if coords is None else checks.coordinates("coords", coords, own.shape[0])
    return own, pattern_of(own, points)


class LinearSolver:
    """A sparse matrix, factorised by the same plan and driver as `DistanceOracle`.

    Pivots are taken from the diagonal, which suits positive definite and diagonally dominant
    matrices, symmetric or not. Every solution is checked by its residual.

    Parameters
    ----------
    matrix : sparse matrix of SciPy or CuPy, or array_like, square
    coords : array_like, shape (n, 2) or (n, 3), optional
        A position for each unknown, which makes planning quicker.

    Raises
    ------
    InputError
        If the matrix is singular or needs other pivots.

    Examples
    --------
    >>> solver = px.LinearSolver([[2, -1], [-1, 2]])
    >>> solver.with_values([[4, 0], [0, 2]]).solve([1, 1])
    array([0.25, 0.5 ])
    """

    def __init__(
        self,
        matrix: Any,
        *,
        coords: ArrayLike | None = None,
        backend: Any = None,
        progress: Progress = None,
    ) -> None:
        chosen = resolve(backend, origin_of(matrix) or cupy_origin_of(matrix))
        self._factorise(*_with_pattern(matrix, coords), chosen, Monitor(progress))

    def _factorise(
        self, matrix: Any, topology: Topology, backend: Backend, monitor: Monitor
    ) -> None:
        self._eliminate(matrix, topology, backend, monitor)
        with monitor.stage("check"):
            self._probe()

    def _eliminate(
        self, matrix: Any, topology: Topology, backend: Backend, monitor: Monitor
    ) -> None:
        """A x = b is y = (I - S A S) y + S b with x = S y, for any diagonal matrix S.

        Ours brings the diagonal near ±1. It holds powers of two, so it rounds nothing, and a
        symmetric matrix stays symmetric, which halves the elimination.
        """
        self._matrix, self._topology, self._diagonal = matrix, topology, matrix.diagonal()
        if not self._diagonal.all():
            raise _unfit(f"entry {np.argmin(self._diagonal != 0)} of the diagonal is 0")
        plan = plan_with_room(topology, backend, "float64", monitor)
        with np.errstate(all="ignore"):
            self._scale = np.ldexp(1.0, -(np.frexp(self._diagonal)[1] // 2))
            values = identity_minus_scaled(matrix, self._scale)
            self._factor = Factor(plan, backend, PLUS_TIMES, values, "float64", monitor)
        self.stats: dict[str, float] = monitor.stats

    def _sweep(self, rhs: Floats) -> Floats:
        scale = self._scale[:, None]
        return scale * self._factor.backend.download(solve_at(self._factor, scale * rhs))

    @np.errstate(all="ignore")
    def _probe(self) -> None:
        """A residual alone would pass a singular system, whose huge solution dwarfs it."""
        spread = np.random.default_rng(0).uniform(0.5, 1.5, (len(self._diagonal), 1))
        rhs = self._diagonal[:, None] * spread
        x = self._sweep(rhs)
        product, size = product_and_size(self._matrix, x)
        residual, rounding = rhs - product, 2.0**-53 * size
        if (np.abs(residual) + rounding < _PLAINLY_SOLVED * np.abs(rhs)).all():
            return
        # Noise of the size of rounding stands in for any that this residual happens to lack.
        change = self._sweep(residual + rounding * np.random.default_rng(1).uniform(-1, 1, x.shape))
        # Independent parts are judged apart, or large unknowns in one would hide a singular other.
        n, linked, pattern = len(x), self._matrix.data != 0, self._topology
        part, largest = components(n, pattern.tail[linked], pattern.head[linked]), np.zeros(n)
        np.maximum.at(largest, part, np.abs(x[:, 0]))
        if not (np.isfinite(x).all() and (abs(change[:, 0]) <= _UNSETTLED * largest[part]).all()):
            raise _unfit("a trial solution does not settle")

    def _refined(self, rhs: Floats) -> Floats:
        x, scale = self._sweep(rhs), np.abs(self._diagonal)[:, None]
        nearly = None
        for _ in range(_MOST_REFINEMENTS):
            product, size = product_and_size(self._matrix, x)
            residual, size = rhs - product, size + np.abs(rhs)
            if not np.isfinite(size).all():
                # `solve` may not have heard from the probe yet, and a singular matrix comes first.
                self._probe()
                raise InputError("the solution overflows; scale rhs down")
            excess = np.abs(residual) / _BACKWARD_ERROR - size
            if (excess <= 0).all():
                return x
            largest = np.abs(x).max(axis=0)
            excess -= _TINY * (1 + scale) * (1 + largest)
            if (excess <= 0).all():
                return x
            # A row whose terms should all be 0 may never pass. The largest entry then judges it,
            # but only as a last resort, since that would also excuse a small part that is wrong.
            if (excess <= 1e-3 * scale * largest).all():
                nearly = x
            x = x + self._sweep(residual)
        if nearly is None:
            raise _unfit("the residual stays large")
        return nearly

    def solve(self, rhs: Array, *, progress: Progress = None) -> Array:
        """The solution for a vector, or for each column of a matrix, as an array of the backend."""
        given, n, monitor = checks.numeric("rhs", rhs), self._topology.n, Monitor(progress)
        if given.ndim not in (1, 2) or len(given) != n:
            raise InputError(f"rhs must have shape ({n},) or ({n}, k), not {given.shape}")
        if not np.isfinite(given).all():
            raise InputError("rhs must be finite")
        columns = given[:, None] if given.ndim == 1 else given
        x, width = np.empty(columns.shape), max(8, _BLOCK_ENTRIES // max(n, 1))
        with monitor.stage("sweep"), np.errstate(all="ignore"):
            for first in range(0, columns.shape[1], width):
                monitor.advance(first, columns.shape[1])
                block = slice(first, first + width)
                x[:, block] = self._refined(columns[:, block].astype(np.float64))
        return self._factor.backend.upload(x.reshape(given.shape))

    def with_values(self, matrix: Any, *, progress: Progress = None) -> "LinearSolver":
        """A solver for a matrix with no entry outside this one's pattern. The plan is reused."""
        old = self._matrix
        new = _on_indices_of(old, matrix)
        if new is not None:
            return self._on_pattern(new, self._topology, self._factor.backend, Monitor(progress))
        new = _canonical(matrix)
        if new.shape != old.shape:
            raise InputError(f"matrix must have shape {old.shape}, not {new.shape}")
        if not _same_pattern(new, old):
            new.eliminate_zeros()
            n, entries = old.shape[0], new.tocoo()
            known = self._topology.head.astype(np.int64) * n + self._topology.tail
            wanted = entries.row.astype(np.int64) * n + entries.col
            at = np.searchsorted(known, wanted)
            if (np.append(known, -1)[at] != wanted).any():
                raise InputError("matrix has an entry outside the pattern that was planned for")
            new = old.copy()
            new.data[:], new.data[at] = 0, entries.data
        return self._on_pattern(new, self._topology, self._factor.backend, Monitor(progress))

    @classmethod
    def _on_pattern(
        cls, matrix: Any, pattern: Topology, backend: Backend, monitor: Monitor
    ) -> "LinearSolver":
        solver = object.__new__(cls)
        solver._factorise(matrix, pattern, backend, monitor)
        return solver

    def __getstate__(self) -> tuple[Any, Topology, str]:
        return self._matrix, self._topology, self._factor.backend.name

    def __setstate__(self, state: tuple[Any, Topology, str]) -> None:
        """A pickle holds no factor: it is eliminated again where it is loaded."""
        self._factorise(*state[:2], resolve_if_available(state[2]), Monitor())


def solve(
    matrix: Any,
    rhs: Array,
    *,
    coords: ArrayLike | None = None,
    backend: Any = None,
    progress: Progress = None,
) -> Array:
    """Solve ``matrix @ x = rhs``, in O(n^1.5) if the matrix's graph is planar. See `LinearSolver`.

    Examples
    --------
    >>> px.solve([[2, -1], [-1, 2]], [1, 1])
    array([1., 1.])
    """
    chosen = resolve(backend, origin_of(rhs) or origin_of(matrix) or cupy_origin_of(matrix))
    if progress or not chosen.threaded:
        solver = LinearSolver(matrix, coords=coords, backend=chosen, progress=progress)
        return solver.solve(rhs, progress=progress)
    solver = object.__new__(LinearSolver)
    solver._eliminate(*_with_pattern(matrix, coords), chosen, Monitor(progress))
    # A sweep takes one thread, so another can check the factor meanwhile.
    lanes = None if solver._topology.n >= _WORTH_A_THREAD else 1
    tasks: list[Callable[[], Any]] = [solver._probe, partial(solver.solve, rhs)]
    return run_all(tasks, lanes=lanes)[1]
