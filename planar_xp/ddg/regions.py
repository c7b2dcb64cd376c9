"""A piece with lengths and prices, and the distances between its boundary vertices.

A *region* is a piece (`embedding/pieces.py`) whose darts have lengths in *ticks*, which are
integers, and whose vertices have *prices*. The invariant is that no arc has a negative reduced
length, length + price[tail] - price[head]. Dijkstra and multiple-source shortest paths (MSSP) run
under those prices, and the distances that a region hands out are true lengths again.

The *ports* are the boundary vertices that the caller asks about, and a *clique* is a matrix of
distances between them. Searches need those matrices to be Monge. For vertices in their order round
one face, they are so once their columns are reversed, which `cliques.py` does. That is because
paths between interleaved pairs must cross. So each hole gets its own clique, from one run of MSSP.

Ports on two different holes share no face. The region is therefore cut open along a path from one
hole to the other, which joins them into one face, but loses the paths that cross the cut. Two such
cuts are made, chosen so that each pair of ports keeps a shortest path in at least one. Both cliques
are handed out, and a search that relaxes both finds the true distance.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..embedding.pieces import Piece, opened
from ..embedding.rotation import Cut, Rotation, cut_open, cycle_from
from ..graph.ticks import ABSENT, UNREACHED
from ..graph.topology import Adjacency
from ..mssp.parametric import parametric
from ..mssp.trees import leftmost_tree, tree_darts, wide_lengths
from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import filled, gathered, indices, offsets
from ..runtime.monitor import Monitor
from ..search.dijkstra import spread
from ..search.tree import arcs_down_to


class Clique(NamedTuple):
    """Distances in ticks, or ABSENT, between vertices of a region in their order round one face.

    In a `circular` clique, `rows` and `columns` are the same vertices, all round a hole. Otherwise
    they are two runs of the face that do not overlap. ABSENT means that there is no path.
    """

    distance: Ints
    rows: Ints
    columns: Ints
    circular: bool


def shortest_arcs(dart_of_arc: Ints, ticks: Ints, darts: int) -> Ints:
    """By dart: its shortest open arc, or -1. One more -1 follows, for the dart -1."""
    arcs = np.flatnonzero((dart_of_arc >= 0) & (ticks != ABSENT))
    least, result = np.full(darts, ABSENT), filled(darts + 1)
    np.minimum.at(least, dart_of_arc[arcs], ticks[arcs])
    arcs = arcs[ticks[arcs] == least[dart_of_arc[arcs]]]
    result[dart_of_arc[arcs]] = arcs
    return result


@in_place
def _reduce(tail: Ints, arc: Ints, ticks: Ints, price: Ints, reduced: Ints) -> int:
    """Fill in the reduced lengths. Returns the least of them, or 0 if none is negative."""
    least = 0
    for d in range(len(tail)):
        gain = price[np.uint32(tail[d])] - price[np.uint32(tail[np.uint32(d ^ 1)])]
        reduced[d] = ABSENT if arc[d] < 0 else ticks[d] + gain
        least = min(least, reduced[d])
    return least


@in_place
def _restore(table: Ints, row_price: Ints, column_price: Ints) -> None:
    """Turn reduced distances back into true ones."""
    for i in range(len(row_price)):
        for j in range(len(column_price)):
            table[i, j] += 0 if table[i, j] == ABSENT else column_price[j] - row_price[i]


@in_place
def _list_by_tail(tail: Ints, arc: Ints, ticks: Ints, graph: Adjacency, by_tail: Ints) -> None:
    """A bucket sort of the darts that have arcs. `first_out` starts as zeros."""
    first = graph.first_out
    for d in range(len(tail)):
        first[np.uint32(tail[d])] += arc[d] >= 0
    for v in range(1, len(first)):
        first[v] += first[v - 1]
    for k in range(len(tail)):
        dart = np.uint32(len(tail) - 1 - k)
        if arc[dart] >= 0:
            at = first[np.uint32(tail[dart])] = np.uint32(first[np.uint32(tail[dart])] - 1)
            graph.head[at], graph.arc[at] = tail[dart ^ np.uint32(1)], dart
            by_tail[at] = ticks[dart]


class Region:
    """A piece under a `price` that leaves none of its arcs negative.

    A dart with no arc is *artificial*: it belongs to the drawing, but no real path uses it.

    Attributes
    ----------
    arc, ticks
        By dart of `rotation`: its arc of the graph or -1, and that arc's length.
    holes
        The darts round each hole.
    """

    def __init__(self, piece: Piece, arc_of_dart: Ints, arc_ticks: Ints, price: Ints) -> None:
        self.piece, self.price = piece, price
        self.rotation, dart, self.holes = opened(piece)
        self.arc = gathered(arc_of_dart, dart)
        self.ticks = gathered(arc_ticks, self.arc)

    def disown(self, foreign: Bools) -> None:
        """Make these darts artificial, because their arcs were given to another piece."""
        self.arc[foreign] = -1

    @cached_property
    def reduced(self) -> Ints:
        reduced = np.empty_like(self.ticks)
        if _reduce(self.rotation.tail, self.arc, self.ticks, self.price, reduced) < 0:
            raise AssertionError("the prices of a region leave an arc negative")
        return reduced

    @cached_property
    def _real(self) -> tuple[Adjacency, Ints]:
        """The darts that have arcs, and their lengths in that order."""
        (n, tail, _), size = self.rotation, np.count_nonzero(self.arc >= 0)
        graph = Adjacency(filled(n + 1, 0), np.empty(size, np.int32), np.empty(size, np.int32))
        by_tail = np.empty(size, np.int64)
        _list_by_tail(tail, self.arc, self.ticks, graph, by_tail)
        return graph, by_tail

    def spread(self, labels: Ints, sources: Ints) -> Ints:
        """Lower `labels` along the paths from `sources`. Returns the parent darts."""
        graph, ticks = self._real
        return gathered(graph.arc, spread(graph, ticks, labels, self.price, sources))

    def path(self, u: int, v: int) -> Ints:
        """The arcs of a shortest path."""
        labels = np.full(self.rotation.n, UNREACHED)
        labels[u] = 0
        return self.arc[arcs_down_to(self.spread(labels, indices([u])), self.rotation.tail, v)]

    def _real_distances(self, reduced: Ints, sources: Ints, targets: Ints) -> Ints:
        """Overwrites `reduced`."""
        _restore(reduced, self.price[sources], self.price[targets])
        return reduced

    def face_of(self, hole: int, ports: Ints) -> tuple[Ints, Ints]:
        """The darts of a face that has these ports, in order, and the place of each on it.

        A `hole` beyond the real ones stands for one port inside the piece; any face at it will do.
        """
        tail = self.rotation.tail
        if hole >= len(self.holes):
            return cycle_from(self.rotation.after, int(np.argmax(tail == ports[0]))), indices([0])
        place = filled(self.rotation.n)
        place[tail[self.holes[hole]]] = np.arange(len(self.holes[hole]))
        return self.holes[hole], place[ports]

    def distances(self, hole: int, ports: Ints, targets: Ints, monitor: Monitor) -> Ints:
        """From some vertices of a hole, by one run of MSSP."""
        walk, sources = self.face_of(hole, ports)
        reduced = parametric(self.rotation, self.reduced, walk, sources, targets, monitor)
        return self._real_distances(reduced, ports, targets)

    def across_holes(
        self, start: int, end: int, is_port: Bools, monitor: Monitor
    ) -> Iterator[Clique]:
        """Two cliques from hole `start` to hole `end`, each Monge once its columns are reversed.

        A pair's distance is its least entry in either. The two do not line up entry by entry: each
        lists the ports from its own cut on, and has a port at an end of that cut twice.

        Take a shortest-path tree from a vertex of the first hole, and its leftmost and rightmost
        paths to the second. Any two vertices of those holes have a shortest path that avoids
        crossing at least one of the two (Mozes and Wulff-Nilsen, lemma 5). So it survives one of
        the two cuts. Every entry is the length of a real path, so neither clique is ever too short.
        """
        near, far = self.holes[start], self.holes[end]
        for cut, after_start in _cuts(self.rotation, self.reduced, near, far):
            walk = cycle_from(cut.rotation.after, after_start)
            vertex = cut.vertex[cut.rotation.tail[walk]]
            # The joined face runs round `near`, along the cut, round `far` from `first` on, and
            # back. The cut doubles its end vertices, so each hole has one vertex more.
            first = len(near) + (len(walk) - len(near) - len(far)) // 2
            sources = indices(np.flatnonzero(is_port[vertex[: len(near) + 1]]))
            ends = first + np.flatnonzero(is_port[vertex[first : first + len(far) + 1]])
            targets, ticks = cut.rotation.tail[walk[ends]], self.reduced[cut.dart]
            reduced = parametric(cut.rotation, ticks, walk, sources, targets, monitor)
            rows, columns = vertex[sources], vertex[ends]
            yield Clique(self._real_distances(reduced, rows, columns), rows, columns, False)

    def cliques(
        self, ports: list[Ints], monitor: Monitor, known: Ints | None = None
    ) -> list[Clique]:
        """Cliques that together hold the distances between all `ports`, which are listed by hole.

        There is one for each hole, and up to two for each ordered pair of holes. `known` is the
        matrix of all those distances, if it has been computed. It gives the clique of each hole,
        and those to and from a hole with one port. Other pairs of holes are still cut open. It is
        required to join a port inside the piece (see `face_of`) to others: that has no hole to cut.
        """
        first, is_port = offsets([len(hole) for hole in ports]), np.zeros(self.rotation.n, bool)
        part = [slice(first[h], first[h + 1]) for h in range(len(ports))]
        used, result = [h for h, hole in enumerate(ports) if len(hole)], []
        for h in used:
            is_port[ports[h]] = True
            if known is None:
                distance = self.distances(h, ports[h], ports[h], monitor)
            else:
                distance = known[part[h], part[h]]
            result.append(Clique(distance, ports[h], ports[h], True))
        for a, b in permutations(used, 2):
            # A single row or column is Monge as it is, and needs no cut.
            if known is not None and min(len(ports[a]), len(ports[b])) == 1:
                result.append(Clique(known[part[a], part[b]], ports[a], ports[b], False))
            else:
                result.extend(self.across_holes(a, b, is_port, monitor))
        monitor.count("pieces_with_several_holes", len(used) > 1)
        return result


def _cuts(rotation: Rotation, ticks: Ints, near: Ints, far: Ints) -> Iterator[tuple[Cut, int]]:
    """The rotation cut open along the leftmost and then the rightmost tree path between two holes.

    With each comes the dart of the joined face at which the way round `near` starts.

    The tree uses artificial darts where it must, so there is a cut even if no real path joins the
    holes. The distances between them then come out as ABSENT.
    """
    corner, (_, tail, after) = int(near[-1]), rotation
    parent, _ = leftmost_tree(rotation, wide_lengths(ticks), corner)
    # Walk round the tree, corner by corner. The first and the last corner of `far` on that walk are
    # the ends of the two paths.
    tour = cycle_from(np.where(tree_darts(rotation, parent)[after], after, after ^ 1), corner)
    on_far = np.zeros(len(tail), bool)
    on_far[far] = True
    for end in tour[on_far[tour]][[0, -1]].tolist():
        path = arcs_down_to(parent, tail, tail[end ^ 1])
        cut = cut_open(rotation, path, (corner, end))
        yield cut, cut.rotation.after[path[0] ^ 1]
