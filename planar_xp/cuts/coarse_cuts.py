"""The minimum cut of Italiano, Nussbaum, Sankowski and Wulff-Nilsen, in O(n log log n).

`annulus.py` explains the slit and its pairs, and `strips.py` the strips. To *open* a piece is to
search its inner vertices, and not just the clique of distances between its ports.

A coarse phase runs Reif's recursion for every Θ(r)-th pair, by FR-Dijkstra on the dense distance
graph of an r-division. A fine phase finishes each strip that is left, in O(log r) more levels.

A strip opens only the pieces that hold the ends of its own pairs, and crosses all others by their
cliques. Pieces are connected and do not cross, so they meet the slit in O(n/r) runs, and all strips
together open O(n/r) of them. The fine phase takes that step twice: first into small pieces of
log² r vertices, then into the graph itself. That way only O(log log r) levels put every vertex
through a heap.
"""

import math
from functools import partial
from itertools import chain

import numpy as np

from ..embedding.pieces import Piece
from ..embedding.rotation import reversed_darts
from ..graph.ticks import ABSENT, UNREACHED
from ..graph.topology import Topology
from ..methods.by_name import SMALLEST_PIECE, piece_size
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, indices
from ..runtime.monitor import Monitor
from ..search.tree import arcs_down_to
from ..separators.dividing import divide
from ..separators.partition import Partition
from .annulus import Annulus, Shortest
from .divided import Divided, divided, tree_by_division
from .mixed_search import MixedSearch
from .strips import Recursion, Strip

# A strip is left to the next phase when it has one pair for this many vertices of a piece.
VERTICES_PER_PAIR = 8


def cut_piece_size(n: int, r: int | None) -> int:
    """By default Θ(log⁴ n), since √r must pay for log n levels and the log n of a heap."""
    return piece_size(n, 4, r) if r is not None else max(SMALLEST_PIECE, piece_size(n, 4, r) // 16)


def _with_wheel(annulus: Annulus) -> tuple[Topology, Ints]:
    """The annulus with a ring through the ends of its pairs, and a hub joined to that ring.

    The new arcs are closed, so they change no distance. The graph is embedded anew to be divided,
    and they force the ends to stay in their order round the slit.
    """
    ring = np.concatenate([annulus.left, annulus.right[::-1]])
    tail = np.concatenate([annulus.tail, ring, ring])
    head = np.concatenate(
        [reversed_darts(annulus.tail), np.roll(ring, 1), filled(len(ring), annulus.n)]
    )
    return Topology(annulus.n + 1, tail, head), np.append(
        annulus.ticks, np.full(2 * len(ring), ABSENT)
    )


def _ends_of_every(annulus: Annulus, spacing: int) -> Ints:
    pairs = np.append(np.arange(0, len(annulus.left), spacing), len(annulus.left) - 1)
    return np.append(annulus.left[pairs], annulus.right[pairs])


def _homes(graph: Divided, annulus: Annulus, pairs: slice) -> list[int]:
    """The pieces that have an end of these pairs inside."""
    homes = graph.home[np.append(annulus.left[pairs], annulus.right[pairs])]
    return sorted(set(homes.tolist()) - {-1})


def _ports(partition: Partition, k: int) -> Ints:
    return partition.vertex[partition.copies(k)][partition.all_ports[k]]


class _Coarse:
    """Searches among the ports of the large pieces."""

    def __init__(self, annulus: Annulus, graph: Divided, monitor: Monitor) -> None:
        self._annulus, self._monitor, dense = annulus, monitor, graph.dense
        self._vertices, self._search = dense.vertices, dense.prepared(dense.ticks[:0], monitor)

    def search(self, vertices: Ints, pair: int) -> Ints:
        blocks = self._search.blocks_among(np.searchsorted(self._vertices, vertices))
        ends = self._annulus.left[pair], self._annulus.right[pair]
        labels = (np.where(vertices == end, 0, UNREACHED) for end in ends)
        self._monitor.count("coarse_paths")
        self._monitor.count("coarse_scans", 2 * len(vertices))
        return np.stack([self._search.reduced_distances(blocks, x, self._monitor) for x in labels])


class _Fine:
    """Finishes strips whose vertices are ports of the `large` pieces."""

    def __init__(
        self, annulus: Annulus, large: Divided, r: int, recursion: Recursion, monitor: Monitor
    ) -> None:
        self._annulus, self._large, self._recursion = annulus, large, recursion
        self._monitor, self._spacing = monitor, _spacing(r)
        dense, pieces = large.dense, list[Piece]()
        kept = np.zeros(dense.topology.n, bool)
        kept[large.partition.recipe[1]] = kept[_ends_of_every(annulus, self._spacing)] = True
        # By large piece that meets the slit: the small pieces that it is divided into.
        self._parts = dict.fromkeys(_homes(large, annulus, slice(None)), range(0))
        for k, piece in enumerate(large.partition.pieces):
            if k in self._parts:
                parts = divide(piece, r, kept, monitor=monitor)
                self._parts[k] = range(len(pieces), len(pieces) + len(parts))
                pieces += parts
            else:
                pieces.append(piece)
        small = Partition(dense.topology, pieces, r, kept)
        self._small = Divided(dense.topology, dense.ticks, small, monitor)
        ports = [indices(())] * len(pieces) + [_ports(large.partition, k) for k in dense.pieces]
        for k in chain(*self._parts.values()):
            ports[k] = _ports(small, k)
        self._mixed = MixedSearch(annulus, ports, monitor)
        for k, matrix in enumerate(dense.matrices):
            self._mixed.fill(len(pieces) + k, matrix)
        self._labels = np.full((4, dense.topology.n), UNREACHED)

    def _opened(self, strip: Strip, graph: Divided) -> Strip:
        """With the insides of the pieces that hold the ends of its pairs."""
        pieces, labels = _homes(graph, self._annulus, strip.inner_pairs), self._labels
        labels[:, strip.vertices] = np.concatenate([strip.below.dist, strip.above.dist])
        partition, insides, touched = graph.partition, [strip.vertices], [strip.vertices]
        for k in pieces:
            vertex = partition.vertex[partition.copies(k)]
            for own in labels:
                graph.search_piece(k, own)
            touched.append(vertex)
            insides.append(vertex[(vertex >= 0) & ~partition.is_port[partition.copies(k)]])
        vertices = np.concatenate(insides)
        dist = labels[:, vertices]
        labels[:, np.concatenate(touched)] = UNREACHED
        self._monitor.count("pieces_opened", len(pieces))
        below, above = strip.below._replace(dist=dist[:2]), strip.above._replace(dist=dist[2:])
        return Strip(vertices, below, above)

    def _fill_cliques(self, strip: Strip) -> None:
        """Those of the small pieces that it needs, each by MSSP and only once."""
        for large in _homes(self._large, self._annulus, strip.inner_pairs):
            for k in self._parts[large]:
                if not self._mixed.known[k]:
                    self._mixed.fill(k, self._small.dense.matrix_by_mssp(k, self._monitor))

    def finish(self, strip: Strip) -> None:
        recursion, mixed = self._recursion, self._mixed
        if recursion.is_pinched(strip):
            recursion.finish_pinched(self._opened(strip, self._large))
            return
        self._fill_cliques(strip)
        strip = self._opened(strip, self._large)
        strip = strip.keeping(self._small.home[strip.vertices] < 0)
        for part in recursion.narrowed(strip, self._spacing, partial(mixed.search, arcs=False)):
            opened = self._opened(part, self._small)
            for pinched in recursion.narrowed(opened, 1, partial(mixed.search, arcs=True)):
                recursion.finish_pinched(pinched)


def _spacing(r: int) -> int:
    return max(1, r // VERTICES_PER_PAIR)


def _best_pair(annulus: Annulus, graph: Divided, spacing: int, small: int, monitor: Monitor) -> int:
    recursion = Recursion(annulus, monitor.tally(len(annulus.left)))
    vertices, search = graph.dense.vertices, _Coarse(annulus, graph, monitor).search
    with monitor.stage("coarse"):
        bounds = (recursion.bound(vertices, pair, search) for pair in (0, len(annulus.left) - 1))
        strips = list(recursion.narrowed(Strip(vertices, *bounds), spacing, search))
    with monitor.stage("fine"):
        fine = None
        for strip in strips:
            if not recursion.is_ruled_out(strip):
                fine = fine or _Fine(annulus, graph, small, recursion, monitor)
                fine.finish(strip)
                monitor.count("fine_strips")
    return recursion.pair


def coarse_then_fine(annulus: Annulus, r: int, monitor: Monitor) -> Shortest:
    n, pair, r = annulus.n, 0, min(r, annulus.n + 3)
    if len(annulus.left) == 1:
        dist, parent = tree_by_division(n, annulus.tail, annulus.ticks, annulus.left, r, monitor)
    else:
        small = min(r, max(3, int(math.log2(r) ** 2)))
        spacing = _spacing(r) // _spacing(small) * _spacing(small)
        graph = divided(*_with_wheel(annulus), r, _ends_of_every(annulus, spacing), monitor)
        pair = _best_pair(annulus, graph, spacing, small, monitor)
        dist, parent = graph.tree(annulus.left[pair : pair + 1])
    end = annulus.right[pair]
    return Shortest(int(dist[end]), arcs_down_to(parent, annulus.tail, end), dist)
