"""Fakcharoenphol and Rao's O(n log³ n) algorithm, on the recursive dense distance graph.

The graph is divided into a few pieces, and each of those again. Going up, each piece learns the
distances between the vertices of its boundary from those of its parts, without looking at the
vertices inside them: Bellman-Ford on the parts' cliques finds prices, and under those prices
FR-Dijkstra searches the cliques from each boundary vertex. Going down, one more FR-Dijkstra in each
piece carries the true distances from its boundary to the boundaries of its parts.

As in `five_stages.py`, all distances are from an extra root with an arc of length 0 to each vertex.
"""

from functools import cached_property

import numpy as np

from ..ddg.cliques import Cliques
from ..ddg.fr_bellman_ford import Witness, fr_bellman_ford
from ..ddg.fr_dijkstra import FRDijkstra
from ..ddg.regions import Clique, Region
from ..embedding.pieces import Piece
from ..graph.ticks import ABSENT, UNREACHED
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, gathered, indices
from ..runtime.memory import require_memory
from ..runtime.threads import checkpoint
from ..separators.dividing import divide
from .five_stages import Stages

# The cliques of every level are kept for the way down.
_BYTES_PER_VERTEX_AND_HALVING = 200


def fakcharoenphol_rao(stages: Stages, graph: Piece, depth: int) -> Ints:
    halvings = (graph.size // stages.options.base_size).bit_length()
    needed = _BYTES_PER_VERTEX_AND_HALVING * graph.size * halvings
    require_memory("the recursive dense distance graph", needed)
    whole = _build(stages, graph, depth)
    return whole.distances(whole.on_rim)


def _build(stages: Stages, piece: Piece, depth: int) -> "_Node":
    stages.counts.peak("depth", depth)
    if piece.size <= max(stages.options.base_size, 4):
        return _Leaf(stages, piece)
    return _Branch(stages, piece, depth)


class _Node:
    """A piece of the decomposition. `on_rim` has the distances within it to its boundary."""

    on_rim: Ints

    def __init__(self, stages: Stages, piece: Piece) -> None:
        self.stages, self.piece = stages, piece

    def distances(self, on_rim: Ints) -> Ints:
        """To every vertex of the piece, given those to its boundary."""
        raise NotImplementedError

    def between_rim(self) -> Ints:
        """The distances within the piece from each boundary vertex to each, or UNREACHED."""
        raise NotImplementedError

    @cached_property
    def region(self) -> Region:
        return self.stages.region(self.piece, self.distances(self.on_rim))

    def cliques(self) -> list[Clique]:
        rim, between = self.piece.rim, self.between_rim()
        between[between >= UNREACHED] = ABSENT
        if self.piece.holes == 1:
            return [Clique(between, rim, rim, True)]
        # The distances between two holes are Monge only once the piece is cut open between them.
        holes = np.split(rim, self.piece.hole_start[1:-1] - self.piece.hole_start[0])
        return self.region.cliques([indices(hole) for hole in holes], self.stages.counts, between)


def _from_one(vertex: int, size: int) -> Ints:
    checkpoint()
    labels = np.full(size, UNREACHED)
    labels[vertex] = 0
    return labels


class _Leaf(_Node):
    """Small enough for plain Bellman-Ford and Dijkstra on its arcs."""

    def __init__(self, stages: Stages, piece: Piece) -> None:
        super().__init__(stages, piece)
        self.region = stages.region(piece, stages.base_case(piece.sealed())[: piece.size])
        self.on_rim = self.region.price[piece.rim]

    def distances(self, on_rim: Ints) -> Ints:
        labels, rim = self.region.price.copy(), self.piece.rim
        labels[rim] = on_rim
        self.region.spread(labels, indices(rim[on_rim < self.on_rim]))
        return labels

    def between_rim(self) -> Ints:
        def row(vertex: int) -> Ints:
            labels = _from_one(vertex, self.piece.size)
            self.region.spread(labels, indices([vertex]))
            return labels[self.piece.rim]

        return np.array([row(vertex) for vertex in self.piece.rim])


class _Branch(_Node):
    """Its dense distance graph is made of the cliques of its parts, and has `_price` by vertex."""

    def __init__(self, stages: Stages, piece: Piece, depth: int) -> None:
        super().__init__(stages, piece)
        # The parts are to name their vertices as this piece does. Unlike `sealed`, this keeps the
        # holes, so the piece's rim, the vertices on its holes, stays on the rims of its parts.
        own = piece._replace(vertex=np.arange(len(piece.vertex), dtype=np.int32))
        with stages.counts.stage("separate"):
            pieces = divide(own, max(3, 2 * piece.size // 3))
        self._parts = stages.each(piece, lambda part: _build(stages, part, depth + 1), pieces)
        by_part = stages.each(piece, _Node.cliques, self._parts)

        vertices = np.unique(np.concatenate([part.vertex[part.rim] for part in pieces]))
        place = filled(piece.size)
        place[vertices] = np.arange(len(vertices))
        names = [gathered(place, part.vertex) for part in pieces]
        self._cliques, self._rim = Cliques(by_part, names, len(vertices)), place[piece.rim]
        self._rims = [name[part.rim] for name, part in zip(names, pieces, strict=True)]
        self._price = self._bellman_ford()
        self.on_rim = self._price[self._rim]
        stages.report(piece.size)

    def _bellman_ford(self) -> Ints:
        stages, labels = self.stages, np.zeros(self._cliques.n, np.int64)
        for part, rim in zip(self._parts, self._rims, strict=True):
            np.minimum.at(labels, rim, part.on_rim)
        witness = Witness(lambda k: self._parts[k].region, stages.topology, stages.ticks)
        with stages.counts.stage("fr_bellman_ford"):
            how = stages.options.search, stages.backend, stages.counts
            return fr_bellman_ford(self._cliques, labels, *how, witness)

    def between_rim(self) -> Ints:
        counts, size = self.stages.counts, self._cliques.n
        with counts.stage("fr_dijkstra"):
            search = FRDijkstra(self._cliques, self._price)
            counts.count("searches", len(self._rim))
            rows = (search.distances(_from_one(v, size), counts) for v in self._rim)
            return np.array([row[self._rim] for row in rows])

    def distances(self, on_rim: Ints) -> Ints:
        labels, counts = self._price.copy(), self.stages.counts
        if (on_rim < self.on_rim).any():
            labels[self._rim] = on_rim
            with counts.stage("fr_dijkstra"):
                labels = FRDijkstra(self._cliques, self._price).distances(labels, counts)
            counts.count("searches")
        dist = np.zeros(self.piece.size, np.int64)
        for part, rim in zip(self._parts, self._rims, strict=True):
            dist[part.piece.vertex[: part.piece.size]] = part.distances(labels[rim])
        return dist
