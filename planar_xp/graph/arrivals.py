"""Places with two vertices, such as the zones of TNTP, which paths may not pass through.

Paths from such a place start at its vertex v, and paths to it end at ``arrivals[v]``. These second
vertices come last, and an arc of length 0 leads to each. Results show a place once, by its own id.
"""

import numpy as np

from ..runtime.compiling import Bools, Ints, Numbers
from .topology import Topology


def arriving(topology: Topology, vertices: Ints) -> Ints:
    """Where paths to these vertices end."""
    return vertices if topology.arrivals is None else topology.arrivals[vertices]


def leaving(topology: Topology, vertices: Ints) -> Ints:
    """Where paths from the places of these vertices start."""
    if topology.arrivals is None:
        return vertices

    def invert() -> Ints:
        first = np.arange(topology.n)
        split = np.flatnonzero(arriving(topology, first) != first)
        first[arriving(topology, split)] = split
        return first

    return topology.cached("departures", invert)[vertices]


def places(topology: Topology) -> Ints:
    """One vertex for each id."""
    vertices = np.arange(topology.n)
    return vertices[leaving(topology, vertices) == vertices]


def own_ids(topology: Topology) -> Numbers:
    """By vertex, the id that the user knows."""
    labels = np.arange(topology.n) if topology.labels is None else topology.labels
    if topology.arrivals is None:
        return labels
    return topology.cached("own ids", lambda: labels[leaving(topology, np.arange(topology.n))])


def are_roads(topology: Topology, arcs: Ints) -> Bools:
    """False for the arc -1, and for those that only join the two vertices of a place."""
    real = arcs >= 0
    if topology.arrivals is not None:
        tail, head = topology.tail[arcs[real]], topology.head[arcs[real]]
        real[arcs >= 0] = (tail == head) | (topology.arrivals[tail] != head)
    return real
