"""A graph and sources on one of its faces, as MSSP takes them: in ticks, none negative."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..backend.registry import resolve
from ..ddg.regions import Region, shortest_arcs
from ..embedding.edges import edges_of
from ..embedding.embed import embedding_if_any, embedding_of, triangulation_of
from ..embedding.pieces import Piece, split, whole
from ..embedding.rotation import Rotation
from ..errors import InputError
from ..graph import checks
from ..graph.lengths import Lengths, grid_unit, inexact_error
from ..graph.ticks import Ticks, finest_unit, in_ticks, rounding_error
from ..graph.topology import Topology
from ..methods.prices import reduced_from
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import filled, indices
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from ..search.tree import reachable_part

T = TypeVar("T")
_BYTES_PER_VERTEX, _BYTES_PER_ARC = 700, 60


def _round_an_apex(topology: Topology, sources: Ints) -> tuple[Topology, Piece]:
    """The graph with a new vertex that joins the sources, and the piece whose one hole that is.

    The sources share a face just if that graph is planar.
    """
    apex = max(topology.n, 3)
    tail = np.concatenate([topology.tail, filled(len(sources), apex)])
    joined = Topology(apex + 1, tail, np.concatenate([topology.head, sources]))
    if embedding_if_any(joined) is None:
        embedding_of(topology)
        raise InputError(
            "sources must lie on one face, but no drawing of the graph has them on one"
        )
    graph = whole(triangulation_of(joined))
    pieces = split(graph, (graph.tail == apex).reshape(-1, 3).any(axis=1))
    (rest,) = (piece for piece in pieces if apex not in piece.vertex)
    return joined, rest


class Face:
    """A graph prepared for MSSP from some sources, of which there must be at least one.

    Attributes
    ----------
    price
        By vertex of the graph. MSSP sees the lengths reduced by it.
    local, row
        By vertex of the graph: its name in MSSP's rotation; its rank among the sources in their
        order round the face, or -1.
    vertex
        The inverse of `local`.
    exact_below
        The size at which a distance must be refused.
    """

    def __init__(self, lengths: Lengths, sources: Ints, monitor: Monitor) -> None:
        topology, distinct = lengths.topology, np.unique(sources)
        needed = _BYTES_PER_VERTEX * topology.n + _BYTES_PER_ARC * len(topology.tail)
        require_memory("the sweep round the face", needed)
        self._relevant, self._monitor = reachable_part(lengths, distinct), monitor
        self.exact_below = checks.EXACT_LIMIT if self._relevant.may_lose_exactness else np.inf
        backend = resolve("numpy", None)
        self._reduced, self.price, _ = reduced_from(self._relevant, distinct, backend, monitor)
        with monitor.stage("embed"):
            self._joined, self._piece = _round_an_apex(topology, distinct)
        self.vertex, self.local = self._piece.vertex[: self._piece.size], filled(self._joined.n)
        self.local[self.vertex] = np.arange(len(self.vertex))
        rim, self.row = self.vertex[self._piece.rim], filled(topology.n)
        self._corners = indices(np.flatnonzero(np.isin(rim, distinct)))
        self.row[rim[self._corners]] = np.arange(len(distinct))

    def _problem(self, ticks: Ticks) -> tuple[Rotation, Ints, Ints, Ints]:
        dart_of_arc = edges_of(self._joined).dart_of_arc[: len(ticks.values)]
        darts = len(triangulation_of(self._joined).tail)
        arc_of_dart = shortest_arcs(dart_of_arc, ticks.values, darts)
        no_price = np.zeros(self._piece.size, np.int64)
        region = Region(self._piece, arc_of_dart, ticks.values, no_price)
        return region.rotation, region.reduced, region.holes[0], self._corners

    def solve(
        self, mssp: Callable[[Rotation, Ints, Ints, Ints], T], most_ticks: Callable[[T], int]
    ) -> tuple[T, Ticks]:
        """What `mssp` makes of a rotation, its ticks, the face's darts and the sources among them.

        `most_ticks` finds the longest finite distance in that. If the ticks prove too coarse for
        it, `mssp` runs again on finer ones.
        """
        reduced, relevant = self._reduced, self._relevant
        ticks = in_ticks(reduced, finest_unit(reduced))
        found = mssp(*self._problem(ticks))
        longest, exact = most_ticks(found) * ticks.unit, reduced.whole and ticks.unit == 1
        error = 0.0 if exact else rounding_error(reduced, ticks, longest)
        if error > (0 if reduced.whole else 9e-10 * max(longest, relevant.largest)):
            # Now that the longest distance is known, the ticks need span no more than that.
            bound = 2 * (longest + reduced.topology.n * ticks.unit)
            capped = np.where(reduced.values < np.inf, np.minimum(reduced.values, bound), np.inf)
            unit = max(grid_unit(bound, 57), float(reduced.whole))
            ticks = in_ticks(reduced.with_values(capped), unit)
            del found
            found = mssp(*self._problem(ticks))
            self._monitor.count("refinements")
        if relevant.may_lose_exactness and (
            ticks.unit > 1 or max(most_ticks(found), np.ptp(self.price)) >= checks.EXACT_LIMIT
        ):
            raise inexact_error()
        return found, ticks


def require_exact(dist: Floats, exact_below: float) -> None:
    """Refuse distances that the prices have taken beyond the exact integers."""
    if exact_below < np.inf and (np.abs(dist[dist < np.inf]) >= exact_below).any():
        raise inexact_error()
