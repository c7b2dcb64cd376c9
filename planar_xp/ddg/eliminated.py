"""The boundary distances of all pieces at once, by eliminating their inner vertices."""

from typing import NamedTuple

import numpy as np

from ..backend.protocol import Backend
from ..backend.semiring import MIN_PLUS
from ..compiling import Ints, indices, inverse
from ..elimination.etree import elimination_tree
from ..elimination.factor import Factor
from ..elimination.fronts import supernodes
from ..elimination.plan import Plan, order_of
from ..graph.arrays import to_numpy
from ..graph.checks import FLOAT32_EXACT_LIMIT
from ..graph.ticks import ABSENT
from ..graph.topology import Topology
from ..monitor import Monitor
from ..separators.division import Partition


class Eliminated(NamedTuple):
    """The matrices mean nothing if a piece has a negative cycle."""

    matrices: list[Ints]
    has_negative_cycle: bool


def _plan(topology: Topology, partition: Partition, monitor: Monitor) -> Plan:
    """The ports of a piece go last and into one front, whose closed pivot block is the answer."""
    order, apart = order_of(topology, monitor), partition.apart
    with monitor.stage("plan"):
        ports = [
            first + hole
            for first, hole in zip(partition.first_copy, partition.all_ports, strict=False)
        ]
        # Closed arcs chain the ports, so that each is the parent of the one before.
        tail = indices(np.concatenate([apart.tail, *(own[:-1] for own in ports)]))
        head = indices(np.concatenate([apart.head, *(own[1:] for own in ports)]))
        chained, inner = Topology(apart.n, tail, head), np.flatnonzero(~partition.is_port)
        rank = np.append(inverse(order), -1)[partition.vertex[inner]]
        order = indices(np.concatenate([inner[np.argsort(rank)], *ports]))
        tree = elimination_tree(chained.neighbours, order)
        return Plan(chained, supernodes(tree, partition.is_port))


def by_elimination(
    topology: Topology, partition: Partition, ticks: Ints, backend: Backend, monitor: Monitor
) -> Eliminated:
    """Sums of `ticks` within a piece must stay below 2^53."""
    plan = partition.cache.cached("plan", lambda: _plan(topology, partition, monitor))
    values = np.full(len(plan.tail), np.inf)
    np.copyto(values[: len(ticks)], ticks, where=ticks != ABSENT)
    longest = np.abs(ticks).max(initial=0, where=ticks != ABSENT)
    is_small = 2.0 * longest * np.diff(partition.first_copy).max() < FLOAT32_EXACT_LIMIT
    factor = Factor(plan, backend, MIN_PLUS, values, "float32" if is_small else "float64", monitor)
    if ticks.min(initial=0) < 0 and (to_numpy(factor.loops) < 0).any():
        return Eliminated([], True)
    closed, matrices = {}, []
    for first, ports in zip(partition.first_copy, partition.all_ports, strict=False):
        if len(ports) == 0:
            matrices.append(np.zeros((0, 0), np.int64))
            continue
        front, rows = plan.front_of[first + ports[0]], plan.row_of[first + ports]
        group = plan.group_of[front]
        if group not in closed:
            closed[group] = to_numpy(factor.blocks[group].inside)
        block = closed[group][plan.position[front]]
        # The factor has a row per head.
        matrices.append(np.minimum(block[rows].T[rows], ABSENT).astype(np.int64))
    return Eliminated(matrices, False)
