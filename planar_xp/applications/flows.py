"""`feasible_flow`, by the reduction of Miller and Naor to shortest paths in the dual."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend.protocol import Backend
from ..backend.registry import resolve
from ..compiling import Bools, Floats, Ints, filled, gathered, in_place, indices
from ..embedding.edges import edges_of, sum_by_dart
from ..embedding.embed import embedding_of
from ..embedding.rotation import Rotation, dart_adjacency, dual_of, reversed_darts, side_of
from ..errors import InfeasibleError, InputError, NegativeCycleError
from ..graph import checks
from ..graph.components import components
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import Lengths, inexact_error, tolerance_of
from ..graph.topology import Adjacency, Topology
from ..monitor import Monitor, Progress
from ..paths.methods import solve_tree


@in_place
def _route_on_trees(
    graph: Adjacency, excess: Floats, queue: Ints, parent: Ints, flow: Floats
) -> None:
    """Send each vertex's excess to the root of a breadth-first forest, where it stays."""
    end = 0
    for root in range(len(excess)):
        front = end
        if parent[root] == -1:
            parent[root], queue[end], end = -2, root, end + 1
        while front < end:
            u, front = queue[front], front + 1
            for i in range(graph.first_out[u], graph.first_out[u + 1]):
                if parent[graph.head[i]] == -1:
                    parent[graph.head[i]], queue[end], end = graph.arc[i], graph.head[i], end + 1
    for v in queue[::-1]:
        for i in range(graph.first_out[v], graph.first_out[v + 1]):
            if graph.arc[i] == parent[v] ^ 1:
                flow[parent[v]], flow[graph.arc[i]] = -excess[v], excess[v]
                excess[graph.head[i]] += excess[v]
                excess[v] = 0


def _dual_topology(topology: Topology, rotation: Rotation) -> Topology:
    """An arc per dart. Faces are placed at their centres, which makes elimination quick to plan."""

    def build() -> Topology:
        n, face, _ = dual_of(rotation)
        centres = None
        if topology.coords is not None:
            sums = [np.bincount(face, axis[rotation.tail], n) for axis in topology.coords.T]
            centres = np.stack(sums, axis=1) / np.bincount(face, minlength=n)[:, None]
        return Topology(n, face, reversed_darts(face), centres)

    return topology.cached("dual", build)


def _overfull(rotation: Rotation, cycle: Ints) -> Bools:
    """The side of a dual cycle that its darts leave."""
    joined = np.ones(len(rotation.tail) // 2, bool)
    joined[cycle >> 1] = False
    return side_of(rotation.n, rotation.tail, joined, rotation.tail[cycle[0]])


def net_flow(
    topology: Topology,
    most: Floats,
    supply: Floats,
    method: str,
    backend: Backend,
    monitor: Monitor,
    tolerance: float = 0.0,
    scale: float = 0.0,
) -> Floats:
    """By dart, a net flow of at most `most`. An InfeasibleError's set has too much or too little.

    Any flow that meets the supplies, plus a circulation, does; and a circulation is a difference
    of potentials across each edge, which distances in the dual provide. Bounds give way by
    `tolerance` times the largest amount, at least `scale`, so that rounding refuses no tight flow.
    """
    with monitor.stage("embed"):
        rotation = embedding_of(topology)
        dual = _dual_topology(topology, rotation)
    n, excess, routed = topology.n, supply.copy(), np.zeros(len(most))
    _route_on_trees(dart_adjacency(n, rotation.tail), excess, filled(n), filled(n), routed)
    slack = tolerance * max(scale, *(np.abs(x).max(initial=0) for x in (routed, supply)))
    if np.abs(excess).max(initial=0) > slack:
        part = components(n, rotation.tail[::2], rotation.tail[1::2])
        root = np.argmax(excess) if excess.max() > slack else np.argmin(excess)
        message = f"the supplies of a component add up to {excess[root]:g}, not to 0"
        raise InfeasibleError(message, np.flatnonzero(part == root))
    # No edge need carry more than all supplies, and a huge bound would only cost precision.
    room = Lengths(dual, np.where(most > np.abs(supply).sum(), np.inf, most - routed + slack))
    try:
        potential = solve_tree(room, indices(np.arange(dual.n)), method, backend, monitor)[0].dist
    except NegativeCycleError as error:
        vertices = np.flatnonzero(_overfull(rotation, error.arcs))
        message = f"a set of {len(vertices)} vertices must send out more than its arcs allow"
        raise InfeasibleError(message, vertices) from None
    return routed + (gathered(potential, dual.head) - gathered(potential, dual.tail))


@in_place
def _share_out(dart_of_arc: Ints, lower: Floats, upper: Floats, net: Floats, flow: Floats) -> None:
    """Move each arc's flow, within its bounds, by what is left of its edge's net flow."""
    for arc, dart in enumerate(dart_of_arc):
        if dart >= 0:
            moved = min(max(flow[arc] + net[dart], lower[arc]), upper[arc])
            net[dart] -= moved - flow[arc]
            net[dart ^ 1], flow[arc] = -net[dart], moved


def _amounts(name: str, values: Any, size: int) -> tuple[Floats, float]:
    """The checked amounts, and how finely they were rounded."""
    array = checks.numeric(name, 0 if values is None else values)
    if array.ndim and array.shape != (size,):
        raise InputError(f"{name} must have shape ({size},), not {array.shape}")
    result, dtype = checks.lengths(name, np.broadcast_to(array, size), size)
    if not np.isfinite(result).all():
        raise InputError(f"{name} must be finite")
    return result, tolerance_of(dtype)


def _outflow(topology: Topology, flow: Floats) -> Floats:
    leaving, entering = (
        np.bincount(end, flow, topology.n) for end in (topology.tail, topology.head)
    )
    return (leaving - entering).astype(float)


def feasible_flow(
    g: Graph,
    supply: ArrayLike | None = None,
    *,
    lower: ArrayLike | None = None,
    method: str = "auto",
    backend: Any = None,
    progress: Progress = None,
) -> NDArray[np.float64]:
    """A flow per arc of a planar graph, from `lower` up to its length, that meets the supplies.

    Integer input gives an integer flow. A length of ``inf`` sets no limit.

    Parameters
    ----------
    supply : array_like, optional
        By vertex: what flows out of it less what flows in. By default 0, a circulation.
    lower : array_like, optional
        By arc, or one for all. By default 0.
    method : str
        The method of `shortest_paths` for the one problem in the dual.

    Raises
    ------
    InfeasibleError
        Its `vertices` supply more than the lengths of the arcs that leave them, less the lower
        bounds of those that enter. If the supplies add up to less than 0, they may instead be a
        component that lacks supply.
    NotPlanarError

    Examples
    --------
    >>> px.feasible_flow(px.Graph([0, 0, 1], [1, 2, 2], [2, 1, 2]), [3, 0, -3])
    array([2., 1., 2.])
    """
    topology, capacity = checked_graph(g)._topology, g._lengths.values
    (excess, rounding), (least, other) = (
        _amounts("supply", supply, g.n),
        _amounts("lower", lower, len(capacity)),
    )
    if (least > capacity).any():
        arc = np.argmax(least > capacity)
        raise InputError(
            f"lower[{arc}] is {least[arc]:g}, above that arc's length {capacity[arc]:g}"
        )
    # From the allowed flow nearest to 0, large bounds enter no sum that matters.
    flow, tolerance = np.clip(0.0, least, capacity), max(rounding, other, g._lengths.tolerance) / 4
    if all((np.rint(x) == x).all() for x in (excess, least, capacity)):
        if np.abs(excess).sum() + 2 * np.abs(flow).sum() >= checks.EXACT_LIMIT:
            raise inexact_error()
        tolerance = 0.0
    back = reversed_darts(sum_by_dart(topology, flow - least))
    most, left = sum_by_dart(topology, capacity - flow) + back, excess - _outflow(topology, flow)
    scale = max(np.abs(x).max(initial=0) for x in (flow, excess))
    chosen, monitor = resolve(backend, g._origin), Monitor(progress)
    net = net_flow(topology, most, left, method, chosen, monitor, tolerance, scale)
    _share_out(edges_of(topology).dart_of_arc, least, capacity, net, flow)
    return flow
