"""`min_cut`."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..embedding.edges import edges_of, sum_by_dart
from ..embedding.embed import embedding_of
from ..embedding.rotation import side_of
from ..errors import InputError
from ..flows.max_flow import ERROR_ALLOWED, flow_and_side
from ..flows.terminals import checked_terminals, drawable, named, refuse_negative
from ..graph import checks
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import Lengths, grid_unit, inexact_error
from ..graph.topology import Topology
from ..runtime.compiling import Bools, Floats
from ..runtime.monitor import Monitor, Progress
from .annulus import TreeSearch, annulus_between, tree_by_dijkstra
from .coarse_cuts import coarse_then_fine, cut_piece_size
from .divided import tree_by_division
from .innermost import Search, first_best_pair, first_best_pair_exactly, shortest_cycles
from .reif import reif

_BY_FLOW = "borradaile-klein"
CUT_METHODS = ("auto", "reif", "fr-dijkstra", _BY_FLOW)


@dataclass(frozen=True, eq=False)
class MinCut:
    """A minimum cut, as `min_cut` returns it.

    Attributes
    ----------
    value : float
        The sum of the lengths of `arcs`.
    source_side : ndarray of bool
        Whether each vertex is on the side of s. Of tied cuts, this is the smallest side.
    arcs : ndarray
        All arcs from that side to the other, ascending.
    method : str
    stats : dict
    """

    value: float
    source_side: NDArray[np.bool_]
    arcs: NDArray[np.int64]
    method: str
    stats: dict[str, float]


def _unequal_capacities(lengths: Lengths) -> str | None:
    """Words for the first edge whose capacity differs by direction, if there is one."""
    topology = lengths.topology
    by_dart, tail = sum_by_dart(topology, lengths.values), edges_of(topology).tail
    forward, backward = by_dart[::2], by_dart[1::2]
    tolerance = 0 if lengths.whole else lengths.tolerance
    unequal = np.flatnonzero(
        np.minimum(forward, backward) < (1 - tolerance) * np.maximum(forward, backward)
    )
    if len(unequal) == 0:
        return None
    e = unequal[0]
    u, v = named(topology, tail[2 * e]), named(topology, tail[2 * e + 1])
    return f"the capacity from vertex {u} to {v} is {forward[e]:g}, but back it is {backward[e]:g}"


def _least_side(
    topology: Topology,
    lengths: Lengths,
    terminals: tuple[Bools, Bools],
    search: Search,
    tree: TreeSearch,
    monitor: Monitor,
) -> Bools | None:
    """The smallest source side of a minimum cut, where capacities are the same both ways.

    The search works on capacities rounded down to integer *ticks*, whose size follows from their
    sum. So that a huge edge does not make the ticks coarse, capacities are capped at twice the best
    cut known, which changes no minimum cut. If the result is not accurate enough and is under half
    that cut, it becomes the best known, and the search runs again with finer ticks. Returns None if
    the capacities are integers that the ticks cannot hold exactly.
    """
    (source, sink), tail = terminals, edges_of(topology).tail
    u, v, capacity = tail[::2], tail[1::2], sum_by_dart(topology, lengths.values)[::2]
    within = (source[u] & source[v]) | (sink[u] & sink[v])

    def side_without(edges: Any) -> Bools:
        joined = capacity > 0
        joined[edges] = False
        return side_of(topology.n, tail, joined | within, int(source.argmax()))

    def worth(side: Bools) -> float:
        return math.fsum(capacity[side[u] != side[v]])

    if not ((side := side_without([])) & sink).any():
        return side
    bound = min(worth(source), worth(sink), float(capacity.sum(where=capacity < np.inf)))
    while True:
        capped: Floats = np.minimum(np.where(within, np.inf, capacity), 2 * bound or 1)
        unit = grid_unit(float(capped.sum()), 56)
        with monitor.stage("cut_open"):
            annulus = annulus_between(
                embedding_of(topology), (capped / unit).astype(np.int64), *terminals, tree
            )
        pairs = len(annulus.left)
        least, edges = shortest_cycles(annulus, *first_best_pair(annulus, search), tree, monitor)
        if least * unit >= 1.5 * bound and least:
            return source
        side = side_without(edges)
        value = worth(side)
        # The pair was best to within `pairs` ticks. That settles integers only if it is under 1.
        if lengths.whole:
            settled = pairs * unit <= 1
        else:
            settled = value * (1 - ERROR_ALLOWED) <= (least - pairs + 1) * unit
        if settled or not value < bound / 2:
            break
        bound = value
        monitor.count("refinements")
    if lengths.whole and not settled:
        least, edges = shortest_cycles(
            annulus, first_best_pair_exactly(annulus, search), None, tree, monitor
        )
        side = side_without(edges)
        value = worth(side)
    is_inexact = lengths.whole and (value >= checks.EXACT_LIMIT or value > least * unit)
    return None if is_inexact else side


def min_cut(
    g: Graph,
    s: ArrayLike | set[int],
    t: ArrayLike | set[int],
    *,
    method: str = "auto",
    r: int | None = None,
    progress: Progress = None,
) -> MinCut:
    """The cheapest set of arcs without which no path leads from s to t, in a planar graph.

    Lengths are capacities; parallel arcs add up, and ``inf`` cannot be cut.

    Parameters
    ----------
    s, t : int, set or array of int, or mask
        Disjoint sets of vertices. Merging each into one vertex must leave the graph planar.
    method : {"auto", "reif", "fr-dijkstra", "borradaile-klein"}
        "reif" and "fr-dijkstra" need capacities that are the same both ways. "auto" is "reif" if
        they are, and else "borradaile-klein", the algorithm of `max_flow`. If s and t share a face,
        each is a single search of the dual.
    r : int, optional
        The size of the pieces of "fr-dijkstra".

    Raises
    ------
    InputError
        If a capacity is negative, or differs by direction and the method cannot take that.
    NotPlanarError

    Examples
    --------
    >>> cut = px.min_cut(px.Graph.undirected([0, 1, 2, 3], [1, 2, 3, 0], [5, 1, 2, 7]), 0, 2)
    >>> cut.value, cut.source_side
    (3.0, array([ True,  True, False,  True]))
    """
    lengths, monitor = checked_graph(g)._lengths, Monitor(progress)
    source, sink = checked_terminals(lengths.topology, s, t)
    search: Search = partial(reif, monitor=monitor)
    tree: TreeSearch = tree_by_dijkstra
    if checks.choice("method", method, CUT_METHODS) == "fr-dijkstra":
        search = partial(coarse_then_fine, r=cut_piece_size(g.n, r), monitor=monitor)
        tree = partial(tree_by_division, r=cut_piece_size(g.n, r), monitor=monitor)
    elif r is not None:
        raise InputError(f"r is not an option of the method {method}")
    with monitor.stage("embed"):
        refuse_negative(lengths)
        unequal = _unequal_capacities(lengths)
        if is_auto := method == "auto":
            method = _BY_FLOW if unequal else "reif"
        if unequal and method != _BY_FLOW:
            raise InputError(
                f"length: {unequal}; the method {method} needs an undirected graph "
                "(Graph.undirected, or --undirected for a file), and auto does not"
            )
        topology, *ends = drawable(lengths.topology, source, sink)
    side = None
    if method != _BY_FLOW:
        side = _least_side(topology, lengths, (ends[0], ends[1]), search, tree, monitor)
        if side is None and not is_auto:
            raise inexact_error()
    if side is None:
        method, side = _BY_FLOW, flow_and_side(topology, lengths, ends[0], ends[1], monitor)[1]
    side = source | side
    arcs = np.flatnonzero(side[lengths.topology.tail] & ~side[lengths.topology.head])
    return MinCut(math.fsum(lengths.values[arcs]), side, arcs, method, monitor.stats)
