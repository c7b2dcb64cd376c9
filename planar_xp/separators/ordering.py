"""The elimination order of a topology."""

import math

import numpy as np

from ..compiling import Ints, indices
from ..graph.topology import Topology, neighbours
from .metis import metis_order


def dissection_order(topology: Topology) -> Ints:
    """The vertices in nested-dissection order: each separator after the parts that it splits."""
    degree = np.diff(topology.neighbours.first)
    # Hubs belong in the top separator anyway, and they slow the search for the others.
    hub = degree > 10 * math.sqrt(topology.n)
    if not hub.any():
        return metis_order(topology.neighbours)
    spared = ~(hub[topology.tail] | hub[topology.head])
    order = metis_order(neighbours(topology.n, topology.tail[spared], topology.head[spared]))
    return indices(np.concatenate([order[~hub[order]], np.flatnonzero(hub)]))
