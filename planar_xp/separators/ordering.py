"""The elimination order of a topology."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..compiling import Floats, Ints, filled, indices
from ..graph.topology import Neighbours, Topology, neighbours
from .geometric import geometric_order
from .landmarks import breadth_first, landmark_points
from .metis import metis_order

# Below this many vertices METIS is quick enough.
SMALLEST_DRAWN = 10_000
_FILL_ALLOWED = 1.1

Fill = Callable[[Neighbours, Ints], int]


def _drawings(topology: Topology, graph: Neighbours) -> Iterator[Floats]:
    if topology.coords is not None:
        yield np.ascontiguousarray(topology.coords[:, :2])
    yield landmark_points(graph)


def _sample(graph: Neighbours) -> tuple[Ints, Neighbours]:
    """A ball round a vertex of typical degree, and the graph on it."""
    n, degree = len(graph.first) - 1, np.diff(graph.first)
    centre = np.searchsorted(graph.first, len(graph.vertex) // 2, side="right") - 1
    ball = breadth_first(graph, indices([centre]), max(SMALLEST_DRAWN // 4, n // 64))[1]
    local = filled(n)
    local[ball] = np.arange(len(ball))
    head = local[graph.vertex[(local >= 0).repeat(degree)]]
    tail = local[local >= 0].repeat(degree[local >= 0])
    return ball, neighbours(len(ball), tail[head > tail], head[head > tail])


def _order(topology: Topology, graph: Neighbours, fill: Fill) -> Ints:
    """Cuts through a drawing are quicker than METIS. They are used if as good on a sample."""
    if topology.n >= SMALLEST_DRAWN and len(graph.vertex):
        ball, sample = _sample(graph)
        allowed = _FILL_ALLOWED * fill(sample, metis_order(sample))
        for points in _drawings(topology, graph) if len(ball) >= SMALLEST_DRAWN // 8 else ():
            trial = geometric_order(sample, points[ball])
            if trial is not None and fill(sample, trial) <= allowed:
                order = geometric_order(graph, points)
                if order is not None:
                    return order
    return metis_order(graph)


def dissection_order(topology: Topology, fill: Fill) -> Ints:
    """The vertices in nested-dissection order: each separator after the parts that it splits."""
    degree = np.diff(topology.neighbours.first)
    # Hubs belong in the top separator anyway, and they slow the search for the others.
    hub = degree > 10 * math.sqrt(topology.n)
    if not hub.any():
        return _order(topology, topology.neighbours, fill)
    spared = ~(hub[topology.tail] | hub[topology.head])
    rest = neighbours(topology.n, topology.tail[spared], topology.head[spared])
    order = _order(topology, rest, fill)
    return indices(np.concatenate([order[~hub[order]], np.flatnonzero(hub)]))
