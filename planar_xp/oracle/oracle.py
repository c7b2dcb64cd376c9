"""The DistanceOracle class."""

import os
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend.protocol import Backend
from ..backend.registry import resolve, resolve_if_available
from ..elimination.factor import Factor
from ..elimination.orders import AUTO, Order, checked_order, order_of
from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import Lengths
from ..methods.nested_dissection import min_plus_factor
from ..runtime.compiling import Ints
from ..runtime.monitor import Monitor, Progress
from . import oracle_file
from .demand import checked_demand
from .exactness import exactness_limit, require_below
from .labels import pair_distances
from .loads import arc_loads
from .rows import fill_table
from .single_pairs import SinglePairs
from .table import Table, chosen_targets
from .zero_cycles import without_zero_cycles

# A smaller factor would gain milliseconds from float32, whose kernels take seconds to compile.
_WORTH_COMPILING = 1 << 19


class DistanceOracle:
    """Eliminates a graph once, then answers distance queries by (min,+) products.

    Parameters
    ----------
    g : Graph
        Any graph. Time and memory are least for planar and nearly planar ones.
    backend : str or array-API namespace, optional
        Where the factor lives, and the type of the arrays returned.
    dtype : float64 or float32
        float32 halves the memory and keeps about seven digits.
    order : {"auto", "metis", "cycles"} or array_like of int
        How the order of elimination is found; it changes speed and memory, not distances. "cycles"
        needs a planar graph, and is proven to take O(n^1.5) time. An array lists every vertex
        once, as they are to be eliminated.
    progress : bool or callable, optional
        As in `shortest_paths`.

    Attributes
    ----------
    stats : dict
        Seconds per stage and counts of work of the construction.

    Raises
    ------
    NegativeCycleError
        If the graph has any negative cycle.
    TooLargeError
        If the factor would not fit in memory. Nothing large has been allocated by then.

    Examples
    --------
    >>> oracle = px.DistanceOracle(px.Graph([0, 1, 2], [1, 2, 0], [4, -1, 2]))
    >>> oracle.distances([0, 2])
    array([[0., 4., 3.],
           [2., 6., 0.]])
    >>> oracle.distance(2, 1), oracle.path(2, 1)
    (6.0, array([2, 0, 1]))
    """

    def __init__(
        self,
        g: Graph,
        *,
        backend: Any = None,
        dtype: Any = "float64",
        order: str | ArrayLike = "auto",
        progress: Progress = None,
    ) -> None:
        chosen = checked_order(order, checked_graph(g).n)
        self._build(g, resolve(backend, g._origin), _dtype_name(dtype), chosen, progress)

    def _build(
        self,
        g: Graph,
        backend: Backend,
        dtype: str,
        order: Order,
        progress: Progress,
        may_narrow: bool = True,
    ) -> None:
        lengths, monitor = g._lengths, Monitor(progress)
        factor = min_plus_factor(lengths, backend, dtype, monitor, order, may_narrow=may_narrow)
        self._graph, self._n, self._order = g, g.n, order
        self._factor, self._exact_below = factor, exactness_limit(lengths, factor)
        self._single = SinglePairs(factor, lengths, self._exact_below)
        self.stats: dict[str, float] = monitor.stats | {
            "fronts": len(factor.plan.pivots),
            "batches": factor.plan.levels,
            "useful_updates": factor.side_count * factor.plan.useful_updates,
            "factor_bytes": factor.nbytes,
        }

    def distances(
        self,
        sources: ArrayLike,
        targets: ArrayLike | None = None,
        *,
        out: Array | None = None,
        progress: Progress = None,
    ) -> Array:
        """The distances from each source (rows) to each target (columns; by default all).

        `out` is an array of the backend or of NumPy, with that shape and the oracle's dtype.
        """
        n, factor = self._graph.n, self._factor
        starts, ends = checks.vertices("sources", sources, n), chosen_targets(targets, n)
        shape = len(starts), n if ends is None else len(ends)
        table = Table(out, shape, factor.answer_dtype, factor.backend)
        fill_table(factor, starts, ends, table, Monitor(progress))
        with factor.backend.active():
            require_below(table.array, self._exact_below)
        return table.out

    def _pairs(self, s: ArrayLike, t: ArrayLike) -> tuple[Ints, Ints]:
        starts, ends = checks.vertices("s", s, self._n), checks.vertices("t", t, self._n)
        if len(starts) != len(ends):
            raise InputError(f"s has {len(starts)} entries, but t has {len(ends)}")
        return starts, ends

    def pairs(self, s: ArrayLike, t: ArrayLike, *, progress: Progress = None) -> Array:
        """The distance from s[i] to t[i], for each i."""
        result = pair_distances(self._factor, self._single, *self._pairs(s, t), Monitor(progress))
        with self._factor.backend.active():
            require_below(result[None, :], self._exact_below)
        return result

    def distance(self, s: int, t: int) -> float:
        """The distance from s to t, ``inf`` if there is no path."""
        return self._single.distance(checks.vertex("s", s, self._n), checks.vertex("t", t, self._n))

    def path(self, s: int, t: int) -> NDArray[np.int64]:
        """The vertices of a shortest path from s to t, all distinct, or none if there is none."""
        return self._single.path(checks.vertex("s", s, self._n), checks.vertex("t", t, self._n))

    def routes(
        self, s: ArrayLike, t: ArrayLike, *, progress: Progress = None
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """`first` and `arcs`: the path from s[i] to t[i] is ``arcs[first[i]:first[i + 1]]``.

        It is empty if s[i] is t[i] or does not reach it. Both arrays are on the host.
        """
        return self._single.routes(*self._pairs(s, t), Monitor(progress))

    @cached_property
    def _for_loads(self) -> tuple[Factor, Lengths]:
        return without_zero_cycles(self._factor, self._graph._lengths, self._order)

    def loads(
        self,
        sources: ArrayLike | None,
        targets: ArrayLike | None,
        demand: Array,
        *,
        progress: Progress = None,
    ) -> Array:
        """By arc, the demand whose shortest path uses it.

        That is a gradient of the sum of demand × distance with respect to the lengths. Each pair
        takes one path, whatever ties there are, and a pair with no path loads nothing.

        Parameters
        ----------
        sources, targets : array_like of int, or None for all vertices
        demand : array, or sparse matrix of SciPy or CuPy, sources × targets
            Finite numbers of either sign.

        Examples
        --------
        >>> oracle = px.DistanceOracle(px.Graph([0, 1, 0], [1, 2, 2], [4, -1, 5]))
        >>> oracle.loads([0], [1, 2], [[10, 1]])
        array([11.,  1.,  0.])
        """
        starts = checks.vertices_or_all("sources", sources, self._n)
        ends = checks.vertices_or_all("targets", targets, self._n)
        amounts = checked_demand(demand, (len(starts), len(ends)), self._factor.backend)
        return arc_loads(*self._for_loads, starts, ends, amounts, Monitor(progress))

    def with_lengths(self, length: Array, *, progress: Progress = None) -> "DistanceOracle":
        """A new oracle for new lengths on the same arcs. The plan is reused."""
        oracle, factor = object.__new__(DistanceOracle), self._factor
        graph = self._graph.with_lengths(length)
        may_narrow = factor.dtype == "float32" or factor.plan.estimate.entries > _WORTH_COMPILING
        oracle._build(graph, factor.backend, factor.answer_dtype, self._order, progress, may_narrow)
        return oracle

    @property
    def graph(self) -> Graph:
        """The graph that the oracle answers for."""
        return self._graph

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the graph and its dissection to one file, which appears whole or not at all."""
        order = order_of(self._graph._topology, Monitor(), self._order)
        oracle_file.write(path, oracle_file.Stored(self._graph, order, self._factor.answer_dtype))

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, backend: Any = None, progress: Progress = None
    ) -> "DistanceOracle":
        """An oracle from `save`, on any backend. It is eliminated again, but not ordered.

        Raises
        ------
        InputError
            If the file is damaged, or was written by a later version in a newer format.
        """
        graph, order, dtype = oracle_file.read(path)
        graph._topology.cached("order", lambda: order)
        return cls(graph, backend=backend, dtype=dtype, progress=progress)

    def __getstate__(self) -> tuple[Any, ...]:
        state = self._graph, self._factor.backend.name, self._factor.answer_dtype
        if self._order is AUTO:
            return state
        return *state, self._order.name if self._order.vertices is None else self._order.vertices

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """A pickle holds no factor: it is eliminated again where it is loaded."""
        graph, name, dtype, order, *_ = *state, "auto"
        self._build(graph, resolve_if_available(name), dtype, checked_order(order, graph.n), None)

    def __repr__(self) -> str:
        dtype, backend = self._factor.answer_dtype, self._factor.backend.name
        return f"<DistanceOracle of {self._graph.n} vertices, {dtype} on {backend}>"


def _dtype_name(dtype: Any) -> str:
    try:
        name = np.dtype("float64" if dtype is None else dtype).name
    except (TypeError, ValueError):
        name = str(dtype).rpartition(".")[2]  # As in "torch.float32".
    return checks.choice("dtype", name, ("float64", "float32"))
