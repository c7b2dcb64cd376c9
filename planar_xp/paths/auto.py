"""Choosing a method, so that no input is a bad case."""

from contextlib import suppress

from ..backend.protocol import Backend
from ..compiling import Ints
from ..elimination.plan import estimate, supernodes_of
from ..errors import TooLargeError
from ..graph.lengths import Lengths
from ..graph.topology import Topology
from ..monitor import Monitor
from ..search.bellman_ford import BellmanFord
from ..search.dijkstra import dijkstra
from ..search.tree import Tree
from . import costs
from .nested_dissection import nested_dissection

# How often the cheap search may read every arc before planning is worth its cost.
PASSES_BEFORE_PLANNING = 32


def auto_tree(
    lengths: Lengths, sources: Ints, backend: Backend, monitor: Monitor
) -> tuple[Tree, str]:
    """The tree from distinct `sources`, all at distance 0, and the method that gave it."""
    topology = lengths.topology
    if not lengths.has_negative:
        return dijkstra(topology.forward, lengths.by_tail, sources, monitor), "dijkstra"

    def solve(padded: Lengths) -> tuple[Tree, str]:
        search = BellmanFord(padded, sources)
        if not search.run(monitor, PASSES_BEFORE_PLANNING * (topology.n + len(topology.tail))):
            work = estimate(supernodes_of(topology, monitor))
            # Far from planar, elimination is cubic: the search first gets as long as that takes.
            budget = costs.elimination_seconds(work, topology.n, 1) / costs.SECONDS_PER_ARC_READ
            if not search.run(monitor, budget):
                with suppress(TooLargeError):
                    tree = nested_dissection(lengths, sources, backend, monitor)
                    return tree, "nested-dissection"
                search.run(monitor)
        return search.tree(lengths), "bellman-ford"

    return lengths.forgiving(solve)


def oracle_is_cheaper(topology: Topology, sources: int, monitor: Monitor) -> bool:
    """Whether eliminating and sweeping is predicted to beat a Dijkstra search per source."""
    searching = costs.dijkstra_seconds(topology, sources)
    if searching < 1.5 * costs.planning_seconds(topology):
        return False
    work = estimate(supernodes_of(topology, monitor))
    return costs.elimination_seconds(work, topology.n, sources) < searching
