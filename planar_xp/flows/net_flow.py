"""Net flows, by the reduction of Miller and Naor to shortest paths in the dual.

A *net flow* has one number for each dart, an edge in one direction, and the opposite number on its
reverse. First the supplies are sent along a spanning forest, whatever the bounds. Every other flow
that meets them differs from this one by a circulation. In a planar graph, a circulation is a
potential on the faces, with the difference across each edge as its flow. Give each dart of the dual
the room that is left on it as its length: distances there are then potentials that keep every
bound. A negative cycle of the dual is a cut that cannot carry what must cross it.
"""

from typing import Any

import numpy as np

from ..backend.protocol import Backend
from ..embedding.embed import embedding_of
from ..embedding.rotation import Rotation, dart_adjacency, dual_of, reversed_darts, side_of
from ..errors import InfeasibleError, NegativeCycleError
from ..graph.components import components
from ..graph.lengths import Lengths
from ..graph.topology import Topology
from ..graph.traversal import breadth_first
from ..methods.by_name import solve_tree
from ..runtime.compiling import Bools, Floats, Ints, in_place
from ..runtime.indexing import gathered, indices
from ..runtime.monitor import Monitor


@in_place
def _pass_up(tail: Ints, order: Ints, parent: Ints, excess: Floats, flow: Floats) -> None:
    for v in order[::-1]:
        if parent[v] >= 0:
            flow[parent[v]], flow[parent[v] ^ 1] = -excess[v], excess[v]
            excess[tail[parent[v]]] += excess[v]
            excess[v] = 0


@in_place
def share_out(dart_of_arc: Ints, lower: Floats, upper: Floats, net: Floats, flow: Floats) -> None:
    """Move each arc's flow, within its bounds, by what is left of its edge's net flow."""
    for arc, dart in enumerate(dart_of_arc):
        if dart >= 0:
            moved = min(max(flow[arc] + net[dart], lower[arc]), upper[arc])
            net[dart] -= moved - flow[arc]
            net[dart ^ 1], flow[arc] = -net[dart], moved


def _routed(rotation: Rotation, excess: Floats) -> Floats:
    """By dart, a flow that moves each `excess` to the root of a breadth-first forest."""
    first, head, dart = dart_adjacency(rotation.n, rotation.tail)
    forest, flow = breadth_first(first, head), np.zeros(len(dart))
    _pass_up(rotation.tail, forest.order, gathered(dart, forest.via), excess, flow)
    return flow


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
    options: dict[str, Any],
    backend: Backend,
    monitor: Monitor,
    tolerance: float = 0.0,
    scale: float = 0.0,
) -> Floats:
    """By dart, a net flow of at most `most` that meets the supplies.

    If there is none, the InfeasibleError names vertices that have too much supply or too little.
    Bounds give way by `tolerance` times the largest amount, at least `scale`, so that rounding
    refuses no tight flow.
    """
    with monitor.stage("embed"):
        rotation = embedding_of(topology)
        dual = _dual_topology(topology, rotation)
    n, excess = topology.n, supply.copy()
    routed = _routed(rotation, excess)
    slack = tolerance * max(scale, *(np.abs(x).max(initial=0) for x in (routed, supply)))
    if np.abs(excess).max(initial=0) > slack:
        part = components(n, rotation.tail[::2], rotation.tail[1::2])
        root = np.argmax(excess) if excess.max() > slack else np.argmin(excess)
        message = f"the supplies of a component add up to {excess[root]:g}, not to 0"
        raise InfeasibleError(message, np.flatnonzero(part == root))
    # No edge need carry more than all supplies, and a huge bound would only cost precision.
    room = Lengths(dual, np.where(most > np.abs(supply).sum(), np.inf, most - routed + slack))
    faces = indices(np.arange(dual.n))
    try:
        potential = solve_tree(room, faces, method, backend, monitor, **options)[0].dist
    except NegativeCycleError as error:
        vertices = np.flatnonzero(_overfull(rotation, error.arcs))
        message = f"a set of {len(vertices)} vertices must send out more than its arcs allow"
        raise InfeasibleError(message, vertices) from None
    return routed + (gathered(potential, dual.head) - gathered(potential, dual.tail))
