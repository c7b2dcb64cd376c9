"""`dense_distance_graph`."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend.protocol import Backend
from ..backend.registry import resolve, resolve_if_available
from ..ddg.dense_graph import DenseGraph
from ..ddg.relaxing import MONGE_SEARCHES
from ..errors import InputError, NegativeCycleError
from ..graph import checks
from ..graph.arrays import read_only
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import Lengths, grid_unit, inexact_error
from ..graph.ticks import Ticks, finest_unit, in_ticks, longest_leaving
from ..methods.prices import prices_everywhere
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor, Progress
from ..separators.division import Division, described
from ..separators.partition import Partition, checked_size, partition_of

T = TypeVar("T")

_SEARCHES = ("dijkstra", "fr-dijkstra", "fr-bellman-ford")


def _ticks(lengths: Lengths, partition: Partition) -> Ticks:
    """The lengths in ticks so coarse that sums within a piece are exact in float64 too."""
    by_copy = longest_leaving(Lengths(partition.apart, lengths.values))
    within = 2 * float(np.add.reduceat(by_copy, partition.first_copy[:-1]).max())
    unit = max(finest_unit(lengths), grid_unit(within, 53))
    if lengths.whole and unit > 1:
        raise inexact_error()
    return in_ticks(lengths, unit)


class DenseDistanceGraph:
    """The boundary vertices of an r-division, joined by their distances within each piece.

    Made by `dense_distance_graph`.

    Attributes
    ----------
    vertices : ndarray
        The boundary vertices, ascending.
    division : Division
    stats : dict
        Seconds per stage and counts of work, summed over the construction and all searches.
    """

    def __init__(
        self,
        lengths: Lengths,
        partition: Partition,
        method: str,
        backend: Backend,
        monitor: Monitor,
    ) -> None:
        self._lengths, self._partition, self._method = lengths, partition, method
        self._backend, self._totals = backend, Monitor()
        self._latest: tuple[Lengths, DenseGraph, Ticks] | None = None
        dense, _ = lengths.forgiving(lambda padded: self._built(padded, monitor))
        self.vertices: NDArray[np.int64] = read_only(dense.vertices.astype(np.int64))
        self.stats: dict[str, float] = self._totals.stats
        self._totals.add(monitor)

    @cached_property
    def division(self) -> Division:
        return described(self._partition)

    def _built(self, lengths: Lengths, monitor: Monitor) -> tuple[DenseGraph, Ticks]:
        """The dense graph for these lengths, which is built again only if they have changed.

        A slightly negative cycle may span several pieces, and then shows only in a search. So
        `Lengths.forgiving` can ask for padded lengths after the construction too.
        """

        latest = self._latest
        if latest is None or latest[0] is not lengths:
            ticks, prices = _ticks(lengths, self._partition), prices_everywhere(self._backend)
            dense = DenseGraph(lengths.topology, self._partition, ticks.values, prices)
            if self._method == "mssp":
                dense.build_by_mssp(monitor)
            else:
                dense.build_by_elimination(self._backend, monitor)
            latest = self._latest = lengths, dense, ticks
        return latest[1:]

    def _forgiving(self, solve: Callable[[Lengths], T]) -> T:
        return self._lengths.forgiving(solve, self._latest[0] if self._latest else None)

    def matrix(self, piece: int) -> NDArray[np.float64]:
        """The distances within ``division.pieces[piece]`` between the vertices of its holes.

        Rows and columns follow ``np.concatenate(holes)``.
        """
        listed = self._partition.nonempty
        k = listed[checks.count("piece", piece, most=len(listed) - 1)]
        dense, ticks = self._forgiving(lambda padded: self._built(padded, Monitor()))
        table = ticks.real(dense.matrices[k])
        holes = self.division.pieces[piece].holes
        vertices = np.concatenate(holes) if holes else self.vertices[:0]
        # Where a piece touches itself, a vertex has several copies. A path may arrive at any of
        # them and leave from any other.
        for v in np.flatnonzero(np.bincount(vertices) > 1).tolist():
            copies = vertices == v
            if table[np.ix_(copies, copies)].min() < 0:
                self.distances(v)  # This raises with the negative cycle through v.
            to, onward = table[:, copies].min(axis=1), table[copies].min(axis=0)
            table = np.minimum(table, to[:, None] + onward)
        return table

    def distances(
        self,
        source: int,
        *,
        method: str = "dijkstra",
        search: str | None = None,
        progress: Progress = None,
    ) -> NDArray[np.float64]:
        """The distances in the whole graph from one of `vertices` to each of them.

        Parameters
        ----------
        source : int
            A vertex of the graph that is in `vertices`.
        method : {"dijkstra", "fr-dijkstra", "fr-bellman-ford"}
            With negative lengths, the first two first get prices by FR-Bellman-Ford, once.
        search : {"batched", "smawk", "klawe-kleitman"}, optional
            How a round of FR-Bellman-Ford finds its minima. By default "batched", on the backend.

        Raises
        ------
        NegativeCycleError
            If the source reaches a negative cycle.
        """
        source = checks.vertex("source", source, self._lengths.topology.n)
        monitor = Monitor(progress)
        checks.choice("method", method, _SEARCHES)
        chosen = checks.choice("search", "batched" if search is None else search, MONGE_SEARCHES)
        start = indices(np.flatnonzero(self.vertices == source))
        if len(start) == 0:
            raise InputError(f"source {source} is not a boundary vertex; name it in keep=")

        def solve(padded: Lengths) -> Floats:
            dense, ticks = self._built(padded, monitor)
            labels = dense.labels_at(start)
            if method == "fr-bellman-ford":
                return ticks.real(dense.bellman_ford(labels, chosen, self._backend, monitor))
            price = self._prices(dense, labels, chosen, monitor)
            dijkstra = dense.dijkstra if method == "dijkstra" else dense.fr_dijkstra
            return ticks.real(dijkstra(labels, price, monitor))

        dist = self._forgiving(solve)
        self._totals.add(monitor)
        if self._lengths.may_lose_exactness and (np.abs(dist[dist < np.inf]) >= 2**53).any():
            raise inexact_error()
        return dist

    def _prices(self, dense: DenseGraph, labels: Ints, search: str, monitor: Monitor) -> Ints:
        """Prices for all sources; or if there is a negative cycle somewhere, for this one."""

        def for_all() -> Ints | None:
            try:
                return dense.bellman_ford(0 * labels, search, self._backend, monitor)
            except NegativeCycleError:
                return None

        if not self._lengths.has_negative:
            return labels[:0]
        price = dense.cache.cached("boundary prices", for_all)
        return (
            dense.bellman_ford(labels, search, self._backend, monitor) if price is None else price
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds no matrices: they are built again where it is loaded."""
        return _rebuilt, (self._lengths, self._partition.recipe, self._method, self._backend.name)

    def __repr__(self) -> str:
        return f"<DenseDistanceGraph of {len(self.vertices)} vertices>"


def _rebuilt(
    lengths: Lengths, recipe: tuple[int, Ints], method: str, backend: str
) -> DenseDistanceGraph:
    partition = partition_of(lengths.topology, *recipe, Monitor())
    return DenseDistanceGraph(lengths, partition, method, resolve_if_available(backend), Monitor())


def dense_distance_graph(
    g: Graph,
    r: int,
    *,
    keep: ArrayLike | None = None,
    method: str = "elimination",
    backend: Any = None,
    progress: Progress = None,
) -> DenseDistanceGraph:
    """Replace each piece of ``r_division(g, r)`` by the distances between its boundary vertices.

    Parameters
    ----------
    keep : array_like of int, optional
        Vertices to put on the boundary, such as the sources of later searches.
    method : {"elimination", "mssp"}
        All pieces at once on the backend, or once per hole on the host. They agree exactly.

    Raises
    ------
    NegativeCycleError
        If a piece has one within it.
    NotPlanarError

    Examples
    --------
    >>> g = px.generators.grid(20)
    >>> dense = px.dense_distance_graph(g, 64, keep=[0])
    >>> np.array_equal(dense.distances(0), px.shortest_paths(g, 0).dist[dense.vertices])
    True
    """
    kept = checks.vertices("keep", () if keep is None else keep, checked_graph(g).n)
    checks.choice("method", method, ("elimination", "mssp"))
    chosen, monitor = resolve(backend, g._origin), Monitor(progress)
    partition = partition_of(g._topology, checked_size(r), kept, monitor)
    return DenseDistanceGraph(g._lengths, partition, method, chosen, monitor)
