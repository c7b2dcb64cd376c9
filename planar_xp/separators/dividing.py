"""An r-division in O(n log r + (n/√r) log n) time.

An r-division splits a triangulation into pieces of at most r vertices, each with O(√r) boundary
vertices on O(1) holes. A piece that breaks one of the three limits is cut by a cycle, and its parts
are treated alike. Cutting for size alone could pile up boundary or holes in one part, so the cycles
take *turns* at balancing size, boundary and holes (Klein, Mozes and Sommer). Only the weights on
the faces differ between turns. No piece is returned until it is within all three limits.

Each level of that recursion takes linear time. So that only O(log r) levels work on the graph
itself, a large graph is first split into regions of r^O(1) faces by dividing a contraction of it
(`clusters.py`). The regions have O(n/√r) boundary vertices and O(n/r) holes in all, and the
recursion then enforces every limit.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..embedding.embed import triangulation_of
from ..embedding.pieces import Piece, split, whole
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import filled, gathered
from ..runtime.monitor import Monitor
from ..runtime.threads import checkpoint, run_tasks
from .clusters import contracted, regions_of, smooth
from .cycles import separating_side, vertex_weights

MOST_HOLES = 12
BOUNDARY_FACTOR = 12
# The turn of the boundary or of the holes is skipped while the piece has less than this share of
# what a piece of its size may have.
CROWDED = 0.5
# A piece of the contracted graph has up to this many times r clusters. Outlines of clusters are
# rougher than cycles, so the larger the regions, the smaller the boundary.
REGION_FACTOR = 4
_SIZE, _BOUNDARY, _HOLES = range(3)
_WORTH_A_THREAD = 20_000


def _marked_inside(piece: Piece, marked: Bools | None) -> Bools | None:
    """Marked vertices that are on no hole. Each counts as a hole of one vertex."""
    if marked is None:
        return None
    inside = marked[piece.vertex] & (piece.vertex >= 0)
    inside[piece.rim] = False
    return inside


def _weights(piece: Piece, turn: int, lone: Bools | None) -> Ints:
    """By face, the weights that make a cycle balance what this `turn` is for.

    Size counts the piece's own faces. Boundary counts the seals, the faces that fill the holes, as
    there is one for each boundary vertex. Holes count the first seal of each hole. A `lone` vertex,
    one that is marked and on no hole, counts both as boundary and as a hole.
    """
    weight, own = filled(len(piece.tail) // 3, 0), piece.hole_start[0]
    if turn == _SIZE:
        weight[:own] = 1
        return weight
    weight[slice(own, None) if turn == _BOUNDARY else piece.hole_start[:-1]] = 1
    return weight if lone is None else weight + vertex_weights(piece, lone)


class _Recursion(NamedTuple):
    r: int
    marked: Bools | None
    finished: Callable[[Piece], object]
    monitor: Monitor

    def leaves(self, piece: Piece, turn: int) -> list[Piece]:
        """The pieces that `piece` ends up in. `turn` says what its cut is to balance."""
        lone, r = _marked_inside(piece, self.marked), self.r
        extra = 0 if lone is None else int(np.count_nonzero(lone))
        boundary, holes = len(piece.rim) + extra, piece.holes + extra
        if piece.size <= r and boundary <= BOUNDARY_FACTOR * math.sqrt(r) and holes <= MOST_HOLES:
            self.finished(piece)
            return [piece]
        checkpoint()
        if turn == _BOUNDARY and boundary < CROWDED * BOUNDARY_FACTOR * math.sqrt(piece.size):
            turn = _HOLES
        if turn == _HOLES and holes < max(2, CROWDED * MOST_HOLES):
            turn = _SIZE
        side = separating_side(piece, _weights(piece, turn, lone), evenly=True)
        return self.leaves_of_sides(piece, side, (turn + 1) % 3)

    def leaves_of_sides(self, piece: Piece, side: Bools | Ints, turn: int) -> list[Piece]:
        self.monitor.count("faces_split", len(side))
        parts = [[part] for part in split(piece, side)]

        def recurse(k: int) -> None:
            parts[k] = self.leaves(parts[k].pop(), turn)

        if piece.size > _WORTH_A_THREAD:
            run_tasks(recurse, len(parts))
        else:
            for k in range(len(parts)):
                recurse(k)
        return [leaf for part in parts for leaf in part]


def divide(
    piece: Piece,
    r: int,
    marked: Bools | None = None,
    finished: Callable[[Piece], object] = lambda piece: None,
    monitor: Monitor | None = None,
) -> list[Piece]:
    """Pieces of at most r ≥ 3 vertices, within the limits on boundary and holes.

    The `marked` vertices count as boundary wherever they lie. `finished` is called with each piece.
    """
    monitor = monitor or Monitor()
    recursion, faces = _Recursion(r, marked, finished, monitor), len(piece.tail) // 3
    cluster_size, region_size = math.isqrt(r) + 1, max(3, int(REGION_FACTOR * r))
    # Contracting costs about a level of the recursion, so it must save more than one.
    if faces <= 2 * cluster_size * region_size:
        return recursion.leaves(piece, _SIZE)
    cluster, graph = contracted(piece, cluster_size)
    monitor.count("faces_contracted", faces)
    coarse = _Recursion(region_size, None, lambda piece: None, monitor)
    region = regions_of(graph, coarse.leaves(whole(triangulation_of(graph)), _SIZE))
    side = gathered(region, cluster)
    smooth(piece.twin, side)
    return recursion.leaves_of_sides(piece, side, _SIZE)
