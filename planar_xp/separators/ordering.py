"""The elimination order of a topology.

Nested dissection cuts a graph by a small set of vertices, a *separator*, orders each side in the
same way, and puts the separator last. Eliminating one side then never joins it to the other, so the
fill stays small. Any order gives right answers; this file only chooses how to find a good one.

A raster with hardly any missing cells has a fixed order. Other rasters, and flat meshes with
coordinates, are dissected by straight cuts, if a sample favours those. Any other graph is first
*thinned* of its vertices of low degree, and the *core* that is left is dissected by cuts that
follow hop counts. Both ways are many times quicker than METIS, which is left with the small graphs
and with the cores in which hop counts show no good cuts.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..graph.topology import Neighbours, Topology, neighbours
from ..graph.traversal import breadth_first
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import filled, indices
from .geometric import geometric_order
from .hop_cuts import Effort
from .hop_order import hop_order
from .lattice import lattice_order
from .metis import metis_order
from .thinning import thinned

# Below this many vertices METIS is quick enough, and it needs no compiling.
SMALLEST_THINNED = 600
# Below this many, trying a drawing on a sample takes about as long as it saves.
SMALLEST_DRAWN = 10_000
# Eliminating a separator costs about the cube of its size. An order is given up if those cubes add
# up to more than this times n^1.5. On a grid they come to 1.6.
MOST_WORK = 100
# Straight cuts are taken if their fill on the sample is at most this times the other order's.
_FILL_ALLOWED = 1.1
# On small parts a better order takes longer than the elimination that it would shorten.
_FILL_ALLOWED_IN_PARTS = 1.5

# Roads and rails have a lower mean degree than this. Their best cuts are bottlenecks, which take a
# wide search to find; in a mesh, one cut is about as good as the next.
_NETWORK_DEGREE = 3.5
_FOR_NETWORKS = Effort(reach=0.25, enough=0.3, trials=3, densest=4.0)
_FOR_MESHES = Effort(reach=0.08, enough=1.5, trials=2, densest=0.6)

Fill = Callable[[Neighbours, Ints], int]


def _is_network(graph: Neighbours) -> bool:
    degree = np.diff(graph.first)
    return bool(len(graph.vertex) <= _NETWORK_DEGREE * np.count_nonzero(degree))


def _undrawn_order(graph: Neighbours, rescue: Callable[[], Ints | None] = lambda: None) -> Ints:
    """Where hop counts show no good cuts, `rescue` may offer an order before METIS is called."""
    gone, kept, core = thinned(graph)
    effort = _FOR_NETWORKS if _is_network(graph) else _FOR_MESHES
    order = hop_order(core, effort, MOST_WORK * (len(graph.first) - 1) ** 1.5)
    if order is None and (other := rescue()) is not None:
        return other
    return np.concatenate([gone, kept[metis_order(core) if order is None else order]])


def _sample(graph: Neighbours, parts: Ints) -> tuple[Ints, Neighbours, Ints]:
    """A small part of the graph to try orders on: its vertices, its graph, and its own `parts`.

    It is a ball round one vertex, or a stretch of consecutive parts if that ball is too small.
    """
    n, degree = len(graph.first) - 1, np.diff(graph.first)
    centre = np.searchsorted(graph.first, len(graph.vertex) // 2, side="right") - 1
    wanted = max(SMALLEST_DRAWN // 4, n // 64)
    ball = breadth_first(*graph, indices([centre]), wanted).order
    own = np.array([0, len(ball)])
    if len(ball) < wanted and len(parts) > 2:
        start = parts[np.searchsorted(parts, centre, side="right") - 1]
        ball = np.arange(start, min(start + wanted // 2, n), dtype=np.int32)
        own = np.unique(np.clip(parts - start, 0, len(ball)))
    local = filled(n)
    local[ball] = np.arange(len(ball))
    head = local[graph.vertex[(local >= 0).repeat(degree)]]
    tail = local[local >= 0].repeat(degree[local >= 0])
    return ball, neighbours(len(ball), tail[head > tail], head[head > tail]), own


def _drawn_order(graph: Neighbours, coords: Floats, fill: Fill, parts: Ints) -> Ints | None:
    """The order by straight cuts, or None if they are poor on a sample or on the whole graph."""
    ball, sample, own = _sample(graph, parts)
    if len(ball) < SMALLEST_DRAWN // 8:
        return None
    points = np.ascontiguousarray(coords[:, :2])
    trial = geometric_order(sample, points[ball], own, MOST_WORK)
    share = _FILL_ALLOWED_IN_PARTS if len(own) > 2 else _FILL_ALLOWED
    if trial is None or fill(sample, trial) > share * fill(sample, _undrawn_order(sample)):
        return None
    return geometric_order(graph, points, parts, MOST_WORK)


def _with_hubs_last(topology: Topology, order_of: Callable[[Neighbours], Ints]) -> Ints:
    """Order the graph without its *hubs*, the vertices of very high degree, and put those last.

    They belong in the top separator anyway, and they slow the search for the others.
    """
    hub = np.diff(topology.neighbours.first) > 10 * math.sqrt(topology.n)
    if not hub.any():
        return order_of(topology.neighbours)
    spared = ~(hub[topology.tail] | hub[topology.head])
    order = order_of(neighbours(topology.n, topology.tail[spared], topology.head[spared]))
    return indices(np.concatenate([order[~hub[order]], np.flatnonzero(hub)]))


def metis_dissection(topology: Topology) -> Ints:
    """The vertices in the nested-dissection order of METIS."""
    return _with_hubs_last(topology, metis_order)


def dissection_order(topology: Topology, fill: Fill, parts: Ints | None = None) -> Ints:
    """The vertices in nested-dissection order: each separator after the parts that it splits.

    `parts` bound ranges of vertices between which there is known to be no arc.
    """
    n, coords = topology.n, topology.coords
    if (fixed := lattice_order(topology)) is not None:
        return fixed
    if n < SMALLEST_THINNED:
        return metis_dissection(topology)
    bounds = np.array([0, n]) if parts is None else parts

    def order_of(graph: Neighbours) -> Ints:
        if coords is None or n < SMALLEST_DRAWN:
            return _undrawn_order(graph)
        drawn = partial(_drawn_order, graph, coords, fill, bounds)
        # Straight cuts miss a network's bottlenecks, and the drawing of a surface may fold over.
        if _is_network(graph) or (coords[:, 2:] != coords[:1, 2:]).any():
            return _undrawn_order(graph, drawn)
        order = drawn()
        return _undrawn_order(graph) if order is None else order

    return _with_hubs_last(topology, order_of)
