"""The stages that Mehlhorn-Schmidt, Klein-Mozes-Weimann and Mozes-Wulff-Nilsen share.

The aim is *prices*: a number for each vertex such that no length + price[tail] - price[head] is
negative, which lets Dijkstra run. Distances from any root that reaches everything are prices. The
root r here is an imagined vertex with an arc of length 0 to all others. So distances from it are
always finite, and the artificial edges of the triangulation need no length.

1. `recurse`: find the distances from r within each piece that `separate` or `divide` has cut. A
   piece with these prices is a *region*.
2. `distances_within`: under those prices, find the distances between the boundary vertices of
   each region, as matrices called *cliques*.
3. `distances_to_boundary`: Bellman-Ford on the cliques gives the true distances from r to the
   boundary vertices.
4. `distances_to_all`: Dijkstra carries those into each region.
5. `run`: once, at the top, Dijkstra under the resulting prices starts from the real sources.

Stages 1 to 4 work in *ticks*, lengths rounded to integers (`ticking.py`).

Holes do not pile up from level to level. A piece comes with its holes already filled by triangles
that carry no new arcs (`embedding/pieces.py`). `sealed()` only forgets that they were holes, so the
recursion treats the piece as a whole graph. A region thus has only the holes that the latest cut
made: one after `separate`, and up to MOST_HOLES after `divide`. `ddg/regions.py` finds the
distances between different holes.

Later stages are searches too, and could make up for a fault of an earlier one without anyone
noticing. So there are three checks, each in linear time. The prices of stage 1 must leave no arc of
their region negative. Stage 4 must lower no boundary distance of stage 3. At the top, each distance
must be the least that r or an arc into its vertex offers. Cliques have no check of their own.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..backend.protocol import Backend
from ..ddg.cliques import Cliques
from ..ddg.fr_bellman_ford import Witness, fr_bellman_ford
from ..ddg.regions import Clique, Region, shortest_arcs
from ..ddg.relaxing import MONGE_SEARCHES
from ..embedding.edges import edges_of
from ..embedding.embed import triangulation_of
from ..embedding.pieces import Piece, split, whole
from ..errors import NegativeCycleError
from ..graph import checks
from ..graph.lengths import Lengths
from ..graph.topology import Topology
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, gathered, indices
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from ..runtime.threads import run_all
from ..search.bellman_ford import BellmanFord
from ..search.tree import Tree, reachable_part
from ..separators.cycles import separating_side
from ..separators.dividing import MOST_HOLES, divide
from .ticking import tree_by_ticks

T = TypeVar("T")
BASE_SIZE = 512
_BYTES_PER_VERTEX = 800
_WORTH_A_THREAD = 2000


class Options(NamedTuple):
    base_size: int
    regions: int
    search: str


class Boundary(NamedTuple):
    """The cliques of the regions, and the vertices that they are on."""

    cliques: Cliques
    vertices: Ints


Algorithm = Callable[["Stages", Piece, int], Ints]


class Stages:
    """One run. Stages 1, 3 and 4 find distances from r, and stage 2 finds cliques, all in ticks.

    Seconds are summed over the threads.
    """

    def __init__(
        self, topology: Topology, ticks: Ints, options: Options, backend: Backend, monitor: Monitor
    ) -> None:
        self.topology, self.ticks, self.options, self.backend = topology, ticks, options, backend
        darts = len(triangulation_of(topology).tail)
        self._arc_of_dart = shortest_arcs(edges_of(topology).dart_of_arc, ticks, darts)
        self.counts = Monitor()
        levels = math.log(max(topology.n / options.base_size, 2), options.regions)
        # Only for showing progress. The 1.3 is a rough margin: cuts are uneven, and copy vertices.
        self.report = monitor.tally(math.ceil(1.3 * levels * topology.n))

    def each(self, graph: Piece, work: Callable[..., T], items: Sequence[object]) -> list[T]:
        if graph.size < _WORTH_A_THREAD:
            return [work(item) for item in items]
        return run_all([partial(work, item) for item in items])

    def solve(
        self, algorithm: Algorithm, graph: Piece, depth: int, above: float = math.inf
    ) -> Ints:
        """The distances from r. `above` is the size of the graph that this one was cut from."""
        self.counts.peak("depth", depth)
        # Sealing adds vertices, so a tiny piece may be no smaller than the graph above it.
        if graph.size <= max(self.options.base_size, 4) or graph.size >= above:
            return self.base_case(graph)
        return algorithm(self, graph, depth)

    def base_case(self, graph: Piece) -> Ints:
        """The distances from r by plain Bellman-Ford."""
        arc = gathered(self._arc_of_dart, graph.dart)
        darts = np.flatnonzero(arc >= 0)
        topology = Topology(graph.size, graph.tail[darts], graph.tail[graph.twin[darts]])
        lengths = Lengths(topology, self.ticks[arc[darts]])
        search = BellmanFord(lengths, np.arange(graph.size, dtype=np.int32))
        try:
            search.run(self.counts)
        except NegativeCycleError as error:
            raise NegativeCycleError(arc[darts[error.arcs]]) from None
        return search.dist

    def region(self, piece: Piece, price: Ints) -> Region:
        return Region(piece, self._arc_of_dart, self.ticks, price)

    def separate(self, graph: Piece) -> list[Piece]:
        """The two sides of a cycle separator."""
        with self.counts.stage("separate"):
            # A triangulation has two faces per vertex, so to balance one is to balance the other.
            weight = filled(len(graph.tail) // 3, 1)
            return split(graph, separating_side(graph, weight, evenly=True))

    def divide(self, graph: Piece) -> list[Piece]:
        """Pieces of at most n/p vertices, where p is `options.regions`.

        The limit is never so low that it cuts a piece which, with a hub added in each hole, is
        already small enough for the base case.
        """
        most_vertices = max(
            3, graph.size // self.options.regions, self.options.base_size - MOST_HOLES
        )
        with self.counts.stage("separate"):
            return divide(graph, most_vertices)

    def recurse(
        self, algorithm: Algorithm, graph: Piece, pieces: list[Piece], depth: int
    ) -> list[Region]:
        def region(piece: Piece) -> Region:
            price = self.solve(algorithm, piece.sealed(), depth + 1, graph.size)
            return self.region(piece, price[: piece.size])

        return self.each(graph, region, pieces)

    def distances_within(self, graph: Piece, regions: list[Region]) -> Boundary:
        """Between the boundary vertices of each region, by multiple-source shortest paths (MSSP).

        Every vertex on a hole counts as boundary. All copies of one, in whichever regions, get the
        same name in the cliques, and that is what joins the regions.
        """

        def cliques(region: Region) -> list[Clique]:
            with self.counts.stage("mssp"):
                holes = [region.rotation.tail[hole] for hole in region.holes]
                return region.cliques(holes, self.counts)

        by_region = self.each(graph, cliques, regions)
        vertices = np.unique(np.concatenate([r.piece.vertex[r.piece.rim] for r in regions]))
        place = filled(graph.size)
        place[vertices] = np.arange(len(vertices))
        names = [gathered(place, region.piece.vertex) for region in regions]
        return Boundary(Cliques(by_region, names, len(vertices)), vertices)

    def distances_to_boundary(
        self, graph: Piece, regions: list[Region], boundary: Boundary, search: str
    ) -> Ints:
        """The true distances to the boundary vertices, by Bellman-Ford on the cliques.

        Any other vertex gets its distance within its own region, which may still be too long.
        """
        with self.counts.stage("fr_bellman_ford"):
            dist = np.zeros(graph.size, np.int64)
            for region in regions:
                np.minimum.at(dist, region.piece.vertex[: region.piece.size], region.price)
            cliques, vertices = boundary
            witness = Witness(regions.__getitem__, self.topology, self.ticks)
            dist[vertices] = fr_bellman_ford(
                cliques, dist[vertices], search, self.backend, self.counts, witness
            )
            return dist

    def distances_to_all(self, graph: Piece, regions: list[Region], dist: Ints) -> Ints:
        """By Dijkstra in each region, from its boundary and under its prices."""

        def spread(region: Region) -> None:
            with self.counts.stage("spread"):
                vertex, rim = region.piece.vertex[: region.piece.size], region.piece.rim
                labels = gathered(dist, vertex)
                given = labels[rim]
                # Only boundary vertices that got closer since stage 1 can improve others.
                lowered = indices(rim[given < region.price[rim]])
                if len(lowered):
                    region.spread(labels, lowered)
                if (labels[rim] != given).any():
                    raise AssertionError("a path through a region beats a boundary distance")
                dist[vertex] = labels

        self.each(graph, spread, regions)
        self.report(graph.size)
        return dist


def _require_distances(topology: Topology, ticks: Ints, dist: Ints) -> None:
    """Each distance must be the least that r, with 0, or any arc into the vertex offers."""
    best = np.zeros(topology.n, np.int64)
    np.minimum.at(best, topology.head, dist[topology.tail] + ticks)
    if not np.array_equal(best, dist):
        raise AssertionError("the recursion's result is not the distances from its root")


def run(
    algorithm: Algorithm,
    lengths: Lengths,
    sources: Ints,
    backend: Backend,
    monitor: Monitor,
    base_size: int | None = None,
    regions: int = 2,
    search: str = "batched",
) -> Tree:
    """Stages 1 to 4 by `algorithm`, then stage 5: reroot by Dijkstra under those prices."""
    topology = lengths.topology
    options = Options(
        BASE_SIZE if base_size is None else checks.count("base_size", base_size, least=1),
        checks.count("regions", regions, least=2),
        checks.choice("search", search, MONGE_SEARCHES),
    )
    require_memory("the recursion", _BYTES_PER_VERTEX * topology.n)
    with monitor.stage("embed"):
        graph = whole(triangulation_of(topology))

    def prices(ticks: Ints) -> Ints:
        loops = np.flatnonzero((topology.tail == topology.head) & (ticks < 0))
        if len(loops):
            raise NegativeCycleError(loops[:1])
        with monitor.stage("recursion"):
            stages = Stages(topology, ticks, options, backend, monitor)
            dist = stages.solve(algorithm, graph, 0)[: topology.n]
            _require_distances(topology, ticks, dist)
        for name in ("rounds", "entries_read", "pivots", "pieces_with_several_holes"):
            monitor.count(name, 0)
        monitor.peak("depth", stages.counts.stats.pop("depth"))
        monitor.add(stages.counts)
        return dist

    def solve(padded: Lengths) -> Tree:
        # An arc longer than all negative ones together is on no shortest path from r and on no
        # negative cycle. It would only force a larger tick. So prices are found without the arcs
        # that are over twice that long; the factor 2 leaves room for rounding.
        short = padded.keeping(padded.values <= -2 * np.minimum(padded.values, 0).sum())
        kept = int(np.count_nonzero(short.values < np.inf))
        monitor.stats |= {"arcs_kept": kept, "arcs_dropped": len(short.values) - kept}
        return tree_by_ticks(relevant, short, sources, prices, monitor)

    relevant = reachable_part(lengths, sources)
    # If rounding alone made a cycle negative, this runs `solve` again on slightly longer arcs.
    return relevant.forgiving(solve)
