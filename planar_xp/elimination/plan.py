"""The plan of an elimination: all that follows from topology and order alone.

A plan is made once and serves any lengths. It comes in two halves. The first finds only the sizes
of the fronts, which tell the memory and time that elimination would take, so that a graph can be
refused or given to another method. The second lists the boundaries, and can itself be large.
"""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..backend.fronts import triangle
from ..graph.topology import Cache, Topology
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, gathered, indices, inverse
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from .etree import elimination_tree
from .forest import Edges, lay_out, sum_above
from .orders import AUTO, Order, order_of
from .supernodes import Supernodes, supernodes

# Up to this size, one dense front is eliminated sooner than an order is found.
LARGEST_UNDIVIDED = 128


class Estimate(NamedTuple):
    """The count of fronts; and for one side, the factor's entries and the work to compute them.

    Work is counted in `updates`, each of which offers one sum to one entry.
    """

    fronts: int
    entries: int
    updates: float


def estimate(nodes: Supernodes) -> Estimate:
    b = nodes.boundary.astype(float)
    m = b + nodes.pivots
    # Summed over the pivot rows k from b to m: each has k + 1 entries, and updates triangle(k).
    entries, updates = (m * m + m - b * b - b).sum() / 2, (m * m * m - m - b * b * b + b).sum() / 6
    return Estimate(len(b), int(entries), float(updates))


class Plan:
    """A forest of fronts, and how the vertices and arcs of a graph are found in it.

    Attributes
    ----------
    place
        By vertex: its place.
    front_of
        By place: the front in which it is a pivot.
    cache, arc_cache
        What is worked out from the plan. The first is shared with the reversed plan, so whatever
        depends on the direction of the arcs belongs in the second.
    """

    def __init__(self, topology: Topology, nodes: Supernodes) -> None:
        # Not the topology itself, which holds this plan: a cycle would delay freeing both.
        self.n, self.tail, self.head = topology.n, topology.tail, topology.head
        self.place, self.estimate, self.cache = nodes.place, estimate(nodes), Cache()
        self.pivots, self.boundary_sizes = nodes.pivots, nodes.boundary
        self.useful_updates = nodes.useful_updates or self.estimate.updates
        self.forest, self.front_of, self.edges = lay_out(topology, nodes)
        self.arc_cache = Cache()

    def reversed(self) -> "Plan":
        """For the same arcs turned round: each changes sides, and all else is shared."""
        plan, (arc, (others, cells)) = copy(self), self.edges
        parallel = np.stack([others, (cells + arc.shape[1]) % max(arc.size, 1)])
        plan.tail, plan.head, plan.edges = self.head, self.tail, Edges(arc[::-1].copy(), parallel)
        plan.arc_cache = Cache()
        return plan

    @cached_property
    def working_entries(self) -> int:
        """What eliminating a side needs beside the factor: two levels of updates, and a front."""
        b = self.boundary_sizes.astype(float)
        by_level = np.bincount(self.forest.level, b * b + b, 1) / 2
        largest = (b + self.pivots).max(initial=0)
        return int(2 * by_level.max() + largest**2) + len(self.forest.column)

    @cached_property
    def levels(self) -> int:
        return int(self.forest.level.max(initial=-1)) + 1

    @cached_property
    def vertex(self) -> Ints:
        """By place: its vertex."""
        return inverse(self.place)

    @cached_property
    def depth(self) -> Ints:
        """By front: how many pivots the fronts above it have."""
        depth = filled(len(self.pivots))
        sum_above(self.forest.parent, self.pivots, depth)
        return depth

    def fronts_of(self, vertices: Ints) -> Ints:
        return gathered(self.front_of, gathered(self.place, vertices))

    def diagonal(self) -> Ints:
        """By place: where its diagonal entry is in a side of the factor."""
        forest, f = self.forest, self.front_of
        b = self.boundary_sizes.astype(np.int64)[f]
        row = b + np.arange(self.n) - forest.first_pivot[f]
        return forest.first_entry[f] + triangle(row) + row - triangle(b)


def supernodes_of(topology: Topology, monitor: Monitor, order: Order = AUTO) -> Supernodes:
    """The first half of planning, which needs linear memory whatever the fill."""

    def analyse() -> Supernodes:
        n = topology.n
        if order is AUTO and 0 < n <= LARGEST_UNDIVIDED:
            return Supernodes(indices(np.arange(n)), filled(1), filled(1, n), filled(1, 0))
        vertices = order_of(topology, monitor, order)
        with monitor.stage("plan"):
            return supernodes(elimination_tree(topology.neighbours, vertices))

    return order.cached(topology, "supernodes", analyse)


def estimate_of(topology: Topology, monitor: Monitor) -> Estimate:
    return AUTO.cached(topology, "estimate", lambda: estimate(supernodes_of(topology, monitor)))


def plan_of(topology: Topology, monitor: Monitor, order: Order = AUTO) -> Plan:
    def build() -> Plan:
        nodes = supernodes_of(topology, monitor, order)
        with monitor.stage("plan"):
            listed = int(nodes.boundary.sum(dtype=np.int64))
            require_memory("the elimination plan", 8 * listed + 48 * len(topology.tail))
            return Plan(topology, nodes)

    return order.cached(topology, "plan", build, Plan.reversed)
