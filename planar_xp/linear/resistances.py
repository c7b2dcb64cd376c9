"""Effective resistances, from one elimination of the Laplacian.

Eliminating a vertex from a network of resistors joins each two of its neighbours by a new resistor.
Its pivot is taken as the sum of the conductances that it has at its turn, and not from the diagonal
of the Laplacian, as Grassmann, Taksar and Heyman do for Markov chains. Nothing is ever subtracted,
so conductances of any contrast keep their digits. The last vertex of each component has the pivot
0, and acts as the ground.

Feed a unit current into a vertex s. Each eliminated vertex k hands its share y[k] of it on to its
neighbours, which is the oracle's rise from s, and touches only the fronts above s. Then

    resistance(s, t) = the sum over k of (y_s[k] - y_t[k])² / pivot[k].

So each chosen vertex is a point with the coordinates y / √pivot, and the table holds the squared
distances between those points.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..backend.array_algebra import chunks
from ..backend.fronts import DOWN, UP
from ..backend.protocol import Backend
from ..backend.registry import resolve
from ..backend.semiring import CONDUCTANCES
from ..elimination.edge_values import edge_values
from ..elimination.factor import Factor, plan_with_room
from ..elimination.plan import Plan
from ..elimination.sweeps import Sweeper
from ..graph import checks
from ..graph.arrays import Array
from ..graph.components import components
from ..graph.graph import Graph, checked_graph
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import indices, ranges
from ..runtime.monitor import Monitor, Progress
from .resistors import Network, most_lopsided, network_of, not_both_ways

# So many chosen vertices rise together. Fewer visit fewer fronts, and more make larger products.
BLOCK = 64
# |a|² + |b|² - 2ab loses as many digits as the result is smaller than its terms.
_LEAST_SHARE = 1e-4


class _Points(NamedTuple):
    """A column for each of some chosen vertices, and a row for each of the ascending `places`."""

    places: Ints
    coordinates: Array


def effective_resistances(
    g: Graph, vertices: ArrayLike | None, *, backend: Any = None, progress: Progress = None
) -> Array:
    """The resistance between each two of `vertices`, if every edge is a resistor of its length.

    An edge is two opposite arcs of the same length, as `Graph.undirected`, meshes and cost rasters
    have. Parallel edges are parallel resistors. Length 0 is a short circuit, and `inf` no
    connection. The graph need not be planar, but the time is O(n^1.5) if it is.

    Parameters
    ----------
    vertices : array_like of int, or None
        The rows and columns of the table. None stands for all vertices.

    Returns
    -------
    array of the backend
        A symmetric table, with `inf` between components.

    Raises
    ------
    InputError
        If a length is negative, or the arcs between two vertices differ by direction.

    Examples
    --------
    >>> triangle = px.Graph.undirected([0, 1, 2], [1, 2, 0], [1, 1, 2], n=4)
    >>> px.effective_resistances(triangle, [0, 2, 3]).round(9)
    array([[ 0.,  1., inf],
           [ 1.,  0., inf],
           [inf, inf,  0.]])
    """
    g, monitor = checked_graph(g), Monitor(progress)
    wanted, device = checks.vertices_or_all("vertices", vertices, g.n), resolve(backend, g._origin)
    device.require_memory(f"a table of {len(wanted)} vertices", 3 * 8 * len(wanted) ** 2)
    network = network_of(g._lengths)
    if len(wanted) == 0:
        return device.upload(np.zeros((0, 0)))
    plan = plan_with_room(network.topology, device, "float64", monitor)
    factor = Factor(plan, device, CONDUCTANCES, _both_ways(g, plan, network), "float64", monitor)
    # Vertices that are close in the order of elimination share most of the fronts above them.
    places, position = np.unique(plan.place[network.junction[wanted]], return_inverse=True)
    xp, chosen = device.xp, plan.vertex[places]
    with monitor.stage("sweep"), device.active():
        table = _table(device, list(_points(factor, chosen)), monitor) * network.unit
        component = device.upload(_components(network)[chosen])
        table = xp.where(component[:, None] == component, table, device.upload(np.array(np.inf)))
        order = device.upload(position)
        return xp.take(xp.take(table, order, axis=0), order, axis=1)


def _both_ways(g: Graph, plan: Plan, network: Network) -> Floats:
    """The conductance of each edge, as the one side of a symmetric matrix."""
    sides = edge_values(plan, CONDUCTANCES, network.conductance, "float64")
    # Parallel arcs may have been added up in different orders.
    differ = ~np.isclose(sides[DOWN], sides[UP], 1e-12, 0) if len(sides) == 2 else np.zeros(0, bool)
    if differ.any():
        arc = plan.edges.arc[:, differ.argmax()].max()
        raise not_both_ways(*most_lopsided(g._lengths, network, plan.tail[arc], plan.head[arc]))
    return sides[:1]


def _components(network: Network) -> Ints:
    topology, conducts = network.topology, network.conductance > 0
    if conducts.all():
        return components(topology.n, topology.tail, topology.head)
    return components(topology.n, topology.tail[conducts], topology.head[conducts])


def _points(factor: Factor, chosen: Ints) -> Iterator[_Points]:
    backend, plan, sweeper = factor.backend, factor.plan, Sweeper(factor)
    xp, pivots = backend.xp, factor.loops()
    for first in range(0, len(chosen), BLOCK):
        block = chosen[first : first + BLOCK]
        route, state = sweeper.risen(block)
        places = indices(ranges(plan.forest.first_pivot[route.fronts], plan.pivots[route.fronts]))
        backend.require_memory("effective resistances", 8 * len(places) * len(block))
        # The rise has divided each row by its pivot.
        roots = xp.sqrt(xp.take(pivots, backend.upload(places)))
        yield _Points(places, state[:, : len(block)] * roots[:, None])


def _table(backend: Backend, blocks: list[_Points], monitor: Monitor) -> Array:
    size = sum(block.coordinates.shape[1] for block in blocks)
    table = backend.empty((size, size), "float64")
    spans = list(chunks(size, 1, BLOCK))
    for i, (rows, block) in enumerate(zip(spans, blocks, strict=True)):
        for columns, other in zip(spans[:i], blocks, strict=False):
            monitor.advance(i * i, len(blocks) ** 2)
            table[rows, columns] = part = _squared_distances(backend, block, other)
            table[columns, rows] = part.T
        part = _squared_distances(backend, block, block)
        # A product need not round its two triangles alike.
        table[rows, rows] = (part + part.T) / 2
    return table


def _squared_distances(backend: Backend, one: _Points, other: _Points) -> Array:
    xp = backend.xp
    (a, only_a), (b, only_b) = _split(backend, one, other), _split(backend, other, one)
    terms = xp.sum(a * a, axis=0)[:, None] + xp.sum(b * b, axis=0)
    apart = only_a[:, None] + only_b
    table = apart + (terms - 2 * (a.T @ b))
    # Vertices that are joined far better to each other than to the ground need the differences.
    is_doubtful = table < _LEAST_SHARE * terms
    if one is other:
        is_other = backend.upload(~np.eye(table.shape[0], dtype=bool))
        table, is_doubtful = xp.where(is_other, table, xp.zeros_like(table)), is_doubtful & is_other
    for i in np.flatnonzero(backend.download(xp.any(is_doubtful, axis=1))).tolist():
        difference = b - a[:, i : i + 1]
        table[i, :] = apart[i, :] + xp.sum(difference * difference, axis=0)
    return table


def _split(backend: Backend, points: _Points, other: _Points) -> tuple[Array, Array]:
    """The coordinates that `other` has too, and by point the sum of the squares of the rest."""
    xp, is_shared = backend.xp, np.isin(points.places, other.places, assume_unique=True)
    shared, rest = (
        xp.take(points.coordinates, backend.upload(np.flatnonzero(rows)), axis=0)
        for rows in (is_shared, ~is_shared)
    )
    return shared, xp.sum(rest * rest, axis=0)
