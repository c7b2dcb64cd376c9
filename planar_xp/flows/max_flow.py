"""`max_flow`."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..embedding.edges import edges_of, sum_by_dart
from ..embedding.embed import embedding_of
from ..embedding.rotation import dart_adjacency, dual_of, reversed_darts
from ..graph.checks import EXACT_LIMIT
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import Lengths, grid_unit, inexact_error
from ..graph.topology import Topology
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor, Progress
from ..search.tree import arcs_down_to
from .net_flow import share_out
from .parametric import parametric_flow
from .residual import reach
from .shared_face import flow_beside, walk_between
from .terminals import checked_terminals, drawable, refuse_negative

ERROR_ALLOWED = 1e-10
# A cycle that carries more than this many times the value would round the value away.
_MOST_CIRCULATING = 1 << 12
_TICK_BITS = 58


@dataclass(frozen=True, eq=False)
class MaxFlow:
    """A maximum flow, as `max_flow` returns it.

    Attributes
    ----------
    value : float
        What leaves s, less what enters it.
    flow : ndarray
        By arc, from 0 to its length. Some of it may go round in cycles.
    source_side : ndarray of bool
        The smallest side of s in any minimum cut. The arcs that leave it are full, and those that
        enter it are empty.
    stats : dict
    """

    value: float
    flow: NDArray[np.float64]
    source_side: NDArray[np.bool_]
    stats: dict[str, float]


class _Network:
    """Capacities by dart. Edges within a set of terminals are unlimited, which makes it one."""

    def __init__(self, topology: Topology, lengths: Lengths, source: Bools, sink: Bools) -> None:
        self.rotation, self.source, self.sink = embedding_of(topology), source, sink
        self.graph, self.whole = dart_adjacency(topology.n, self.rotation.tail), lengths.whole
        self.capacity = sum_by_dart(topology, lengths.values)
        self.within = np.zeros(len(self.capacity), bool)
        for terminals in (source, sink):
            at_tail = terminals[self.rotation.tail]
            self.within |= at_tail & reversed_darts(at_tail)
        self.capacity[self.within] = np.inf
        self.starts = indices(np.flatnonzero(source))

    def worth(self, side: Bools) -> float:
        inside = side[self.rotation.tail]
        return math.fsum(self.capacity[inside & ~reversed_darts(inside)])

    def net_flow(self, monitor: Monitor) -> tuple[Floats, Bools]:
        """By dart, with the smallest source side."""
        net: Floats = np.zeros(len(self.capacity))
        side = self.source
        if self.worth(side) == np.inf:
            side, down = reach(self.graph, self.capacity == np.inf, self.starts)
            if (side & self.sink).any():
                end = int((side & self.sink).argmax())
                net[arcs_down_to(down, self.rotation.tail, end)] = np.inf
                return net, self.source
        # The flow is found in ticks, capacities rounded down to integers. So that a huge edge does
        # not make the ticks coarse, capacities are capped at twice the best cut known. If that cut
        # proves far too large and the flow is not accurate, the better cut sets finer ticks.
        bound = min(self.worth(side), self.worth(~self.sink))
        while bound:
            ceiling = min(2 * bound, EXACT_LIMIT) if self.whole else 2 * bound
            unit = 1.0 if self.whole else grid_unit(ceiling, _TICK_BITS)
            ticks = (np.minimum(self.capacity, ceiling) / unit).astype(np.int64)
            sent = self._send(ticks, int(ceiling / unit), monitor)
            side = reach(self.graph, sent < ticks, self.starts).reached
            value, net = self.worth(side), sent.astype(np.float64) * unit
            if self.whole and (value >= EXACT_LIMIT or (side & self.sink).any()):
                raise inexact_error()
            if self.whole or not value < bound / 2 or self._is_accurate(net, side, value):
                return net, side
            bound = value
            monitor.count("refinements")
        return np.zeros(len(net)), reach(self.graph, self.capacity > 0, self.starts).reached

    def _send(self, ticks: Ints, most: int, monitor: Monitor) -> Ints:
        dual = dual_of(self.rotation)
        walk = walk_between(self.rotation, dual, self.source, self.sink)
        if walk is not None:
            return flow_beside(walk, dual, ticks, most, monitor)
        s, t = int(self.starts[0]), int(self.sink.argmax())
        return parametric_flow(self.graph, self.rotation, dual, ticks, s, t, monitor)

    def _is_accurate(self, net: Floats, side: Bools, value: float) -> bool:
        inside = side[self.rotation.tail]
        sent = math.fsum(net[inside & ~reversed_darts(inside)])
        return bool(value * (1 - ERROR_ALLOWED) <= sent and net.max() <= _MOST_CIRCULATING * value)


def flow_and_side(
    topology: Topology, lengths: Lengths, source: Bools, sink: Bools, monitor: Monitor
) -> tuple[Floats, Bools]:
    """The net flow by dart and the smallest source side, given what `drawable` returns."""
    network = _Network(topology, lengths, source, sink)
    net, side = network.net_flow(monitor)
    net[network.within] = 0
    return net, side


def _by_arc(dart_of_arc: Ints, capacity: Floats, net: Floats) -> Floats:
    flow = np.zeros(len(capacity))
    if net.max(initial=0) == np.inf:
        arcs = np.flatnonzero((dart_of_arc >= 0) & (capacity == np.inf))
        flow[arcs] = net[dart_of_arc[arcs]]
    else:
        share_out(dart_of_arc, np.zeros(len(capacity)), capacity, net, flow)
    return flow


def max_flow(
    g: Graph, s: ArrayLike | set[int], t: ArrayLike | set[int], *, progress: Progress = None
) -> MaxFlow:
    """A maximum flow from s to t in a directed planar graph, in O(n log n) time.

    Lengths are capacities, and ``inf`` sets no limit. Integers give an exact integer flow.

    Parameters
    ----------
    s, t : int, set or array of int, or mask
        Disjoint sets of vertices. Merging each into one vertex must leave the graph planar.

    Raises
    ------
    InputError
        If a capacity is negative.
    NotPlanarError

    Examples
    --------
    >>> found = px.max_flow(px.Graph([0, 0, 1], [1, 2, 2], [5, 1, 2]), 0, 2)
    >>> found.value, found.flow, found.source_side
    (3.0, array([2., 1., 2.]), array([ True,  True, False]))
    """
    lengths, monitor = checked_graph(g)._lengths, Monitor(progress)
    source, sink = checked_terminals(lengths.topology, s, t)
    with monitor.stage("embed"):
        refuse_negative(lengths)
        topology, *ends = drawable(lengths.topology, source, sink)
    net, side = flow_and_side(topology, lengths, ends[0], ends[1], monitor)
    flow, side = _by_arc(edges_of(topology).dart_of_arc, lengths.values, net), side | source
    leaving = side[lengths.topology.tail] & ~side[lengths.topology.head]
    value = math.fsum(lengths.values[leaving])
    if value < np.inf:
        # Rounding down to ticks leaves real capacities short of full, by less than a tick.
        flow[leaving] = lengths.values[leaving]
    return MaxFlow(value, flow, side, monitor.stats)
