"""`perfect_matching`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend.registry import resolve
from ..embedding.edges import edges_of
from ..embedding.embed import embedding_if_any, embedding_of
from ..errors import InfeasibleError, InputError, abridged
from ..graph.graph import Graph, checked_graph
from ..graph.topology import Topology
from ..graph.traversal import breadth_first
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import gathered, inverse
from ..runtime.monitor import Monitor, Progress
from .net_flow import net_flow


def _left_side(topology: Topology) -> tuple[Bools, Ints]:
    """The vertices at even hops from the first of their component, and all breadth first."""
    tail, head, graph = topology.tail, topology.head, topology.neighbours
    order, hops, _ = breadth_first(*graph)
    level = np.flatnonzero(gathered(hops, tail) == gathered(hops, head))
    if len(level) == 0:
        return hops % 2 == 0, order
    halves = [int(tail[level[0]])], [int(head[level[0]])]
    while halves[0][-1] != halves[1][-1]:
        for half in halves:
            around = graph.vertex[graph.first[half[-1]] : graph.first[half[-1] + 1]]
            half.append(int(around[np.argmin(hops[around])]))
    cycle = halves[0] + halves[1][-2::-1]
    shown = abridged(cycle)
    raise InputError(f"g is not bipartite: it has an odd cycle of {len(cycle)} vertices, {shown}")


def perfect_matching(
    g: Graph,
    *,
    method: str = "auto",
    backend: Any = None,
    r: int | None = None,
    base_size: int | None = None,
    regions: int | None = None,
    search: str | None = None,
    progress: Progress = None,
) -> NDArray[np.int64]:
    """The mate of each vertex of a bipartite planar graph, by one feasible flow.

    Any open arc is an edge, whatever its direction and length. `method` and its options are
    those of `feasible_flow`.

    Raises
    ------
    InfeasibleError
        If there is none. Its `vertices` are on one side and have fewer neighbours than they are.
    InputError
        If the graph has an odd cycle.
    NotPlanarError

    Examples
    --------
    >>> px.perfect_matching(px.Graph([0, 1, 2], [1, 2, 3]))
    array([1, 0, 3, 2])
    """
    topology, is_open = checked_graph(g)._topology, g._lengths.values < np.inf
    if not is_open.all():
        topology = Topology(g.n, topology.tail[is_open], topology.head[is_open], topology.coords)
    left, order = _left_side(topology)
    # In this order neighbours lie close together in memory, however the input was numbered.
    place = inverse(order)
    ends = gathered(place, topology.tail), gathered(place, topology.head)
    topology = Topology(g.n, *ends, coords=None if g.coords is None else g.coords[order])
    if embedding_if_any(topology) is None:
        embedding_of(g._topology)
    left, tail = left[order], edges_of(topology).tail
    supply, most = np.where(left, 1.0, -1.0), np.where(left[tail], np.inf, 0)
    options = {"r": r, "base_size": base_size, "regions": regions, "search": search}
    try:
        flow = net_flow(
            topology, most, supply, method, options, resolve(backend, g._origin), Monitor(progress)
        )
    except InfeasibleError as error:
        # The set has more vertices of one side than of the other, and no edge leaves it from the
        # larger side. So that side has too few neighbours.
        own = left[error.vertices]
        crowded = error.vertices[own == (2 * own.sum() > len(own))]
        message = f"no perfect matching: {len(crowded)} vertices have fewer neighbours than that"
        raise InfeasibleError(message, np.sort(order[crowded])) from None
    mate = np.empty(g.n, np.int64)
    matched = np.flatnonzero(flow)
    mate[order[tail[matched]]] = order[tail[matched ^ 1]]
    return mate
