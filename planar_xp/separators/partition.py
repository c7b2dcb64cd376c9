"""How the arcs and vertices of a graph are shared out among the pieces of a division.

Pieces overlap on their boundaries, but each arc is given to exactly one. A vertex has a *copy* in
each piece that it is in, or several where the piece was sliced (`embedding/pieces.py`). A copy is a
*port* if it is in use, and its vertex has another copy in use or is one that the caller wants
*kept* on the boundary. A path can pass from piece to piece only at ports. A vertex on a hole need
not be one, since its edges in the other pieces may all be artificial.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ..embedding.edges import edges_of
from ..embedding.embed import triangulation_of
from ..embedding.pieces import Piece, whole
from ..graph import checks
from ..graph.ticks import UNREACHED
from ..graph.topology import Adjacency, Cache, Topology
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import filled, indices, offsets
from ..runtime.monitor import Monitor
from ..search.dijkstra import spread
from .dividing import divide


class Partition:
    """The pieces side by side as one graph, with the graph's arcs between copies of its vertices.

    Attributes
    ----------
    apart
        That graph. Copies first_copy[k] to first_copy[k + 1] are the vertices of piece k.
    vertex
        By copy: the vertex that it stands for, or -1 if no arc needs it.
    ports
        By piece and hole: the boundary, as vertices of the piece. A kept vertex that is on no
        hole follows as a hole of its own. `all_ports` joins the holes of each piece.
    """

    def __init__(self, topology: Topology, pieces: list[Piece], r: int, kept: Bools) -> None:
        self.recipe = r, indices(np.flatnonzero(kept))
        self.pieces, self.cache = pieces, Cache()
        self.first_copy = offsets([piece.size for piece in pieces])
        vertex = np.concatenate([piece.vertex[: piece.size] for piece in pieces])
        tail, head, used = self._place_arcs(topology, vertex)
        self.apart = Topology(len(vertex), tail, head)
        self.vertex = np.where(used, vertex, np.int32(-1))
        shared = kept | (np.bincount(vertex[used], minlength=len(kept)) > 1)
        self.is_port = used & shared[vertex]
        self.ports = [self._ports(k) for k in range(len(pieces))]
        self.all_ports = [np.concatenate([indices(()), *holes]) for holes in self.ports]

    def _place_arcs(self, topology: Topology, vertex: Ints) -> tuple[Ints, Ints, Bools]:
        """The copies at the tail and head of each arc, and which copies are in use.

        An edge belongs to the piece on the left of its first dart.
        """
        copy_at = filled(len(triangulation_of(topology).tail))
        for piece, first in zip(self.pieces, self.first_copy.tolist(), strict=False):
            own = np.flatnonzero(piece.dart[: 3 * piece.hole_start[0]] & 1 == 0)
            copy_at[piece.dart[own]] = first + piece.tail[own]
            copy_at[piece.dart[own] + 1] = first + piece.tail[piece.twin[own]]
        edges, used = edges_of(topology), np.zeros(len(vertex), bool)
        used[copy_at[: len(edges.tail)]] = True
        # Loops and isolated vertices need a copy too: one in use, if there is one.
        home = filled(max(topology.n, 3))
        home[vertex] = np.arange(len(vertex))
        home[vertex[used]] = np.flatnonzero(used)
        used[home[: topology.n]] = True
        dart, looped = edges.dart_of_arc, home[topology.tail]
        tail, head = (np.where(dart < 0, looped, copy_at[d]) for d in (dart, dart ^ 1))
        return tail, head, used

    def search_piece(self, k: int, by_tail: Ints, labels: Ints) -> None:
        """Lower the `labels` of piece k's copies along the paths within it.

        `by_tail` holds the ticks of all arcs, in the order of `apart.forward`. None is negative.
        """
        graph, copies = self.apart.forward, self.copies(k)
        first = graph.first_out[copies.start : copies.stop + 1]
        arcs = slice(first[0], first[-1])
        piece = Adjacency(first - first[0], graph.head[arcs] - int(copies.start), graph.arc[arcs])
        sources = indices(np.flatnonzero(labels < UNREACHED))
        spread(piece, by_tail[arcs], labels, labels[:0], sources)

    def _ports(self, k: int) -> list[Ints]:
        piece, is_port = self.pieces[k], self.is_port[self.copies(k)].copy()
        holes = [piece.tail[3 * a : 3 * b : 3] for a, b in pairwise(piece.hole_start.tolist())]
        ports = [hole[is_port[hole]] for hole in holes]
        is_port[piece.rim] = False
        return ports + list(indices(np.flatnonzero(is_port))[:, None])

    def copies(self, k: int) -> slice:
        return slice(self.first_copy[k], self.first_copy[k + 1])

    @cached_property
    def piece_of_arc(self) -> Ints:
        piece_of_copy = np.arange(len(self.pieces), dtype=np.int32).repeat(np.diff(self.first_copy))
        return piece_of_copy[self.apart.tail]

    @cached_property
    def nonempty(self) -> list[int]:
        """The pieces that have more than artificial edges."""
        return np.flatnonzero(np.maximum.reduceat(self.vertex, self.first_copy[:-1]) >= 0).tolist()


def partition_of(topology: Topology, r: int, keep: Ints, monitor: Monitor) -> Partition:
    """The latest partition of a topology is remembered."""
    key = r, np.unique(keep).tobytes()
    known, partition = topology.cache.get("partition", (None, None))
    if known == key:
        return partition
    with monitor.stage("embed"):
        start = whole(triangulation_of(topology))
    with monitor.stage("divide"):
        kept = np.zeros(start.size, bool)
        kept[keep] = True
        report = monitor.tally(int(start.hole_start[0]))
        marked = kept if len(keep) else None
        pieces = divide(start, r, marked, lambda piece: report(int(piece.hole_start[0])), monitor)
        partition = Partition(topology, pieces, r, kept)
    topology.cache["partition"] = key, partition
    return partition


def checked_size(r: int) -> int:
    return checks.count("r", r, least=3, most=2**63)
