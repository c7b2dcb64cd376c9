"""What the two dual trees of Klein's algorithm share: the primal tree, and the way round the face.

The primal tree is the shortest-path tree from the current source. In a planar graph the edges
outside it form a spanning tree of the faces. That is the dual tree, and its root is the face that
the sources are on, which is called the outer face. The invariant is that every usable edge is in
exactly one of the two trees, so a pivot swaps one edge of each for the other.

Dart d is an edge in one direction, and d ^ 1 is its reverse. Of the two darts of an edge of the
dual tree, the forward one has the face nearer the root on its left. The slack of a dart u→v is
dist(u) + its length - dist(v), and the dart is tight if that is 0. The dual tree holds the slacks.
No distance is stored, because a slide changes them all; they are worked out when a row is read.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..embedding.rotation import Rotation
from ..graph.ticks import ABSENT
from ..runtime.compiling import Bools, Ints, in_place, inlined, inner, signed
from ..runtime.indexing import filled
from ..search.wide import Wide, Wides, path_ticks, widened, zero
from .trees import wide_distances, wide_lengths

OUTER = 0
# The entries of `Primal.counts`: the source's place in the walk, the next row of the table, the
# length of the log, and the pivots and steps in the dual tree so far.
CORNER, ROW, LOGGED, PIVOTS, STEPS = range(5)
_CHANGES_PER_SLICE = 1 << 18
_READS_PER_SLICE = 1 << 22


class Primal(NamedTuple):
    """The tree by parent darts, and the face on the left of each dart.

    `log` lists the latest changes: a dart that became its head's parent, or ~v if v became the
    root. `room` is how far the source still has to go, if it has stopped between two vertices.
    """

    tail: Ints
    length: Wides
    parent: Ints
    face: Ints
    log: Ints
    room: Wides
    counts: Ints


class Cotree(NamedTuple):
    """By face: the face above it, the forward dart between them, and that dart's slack."""

    above: Ints
    dart: Ints
    slack: Wides


class Tour(NamedTuple):
    """The sources are the tails of walk[sources], and `logged` is the log's length at each.

    `out` gets the distances to the tails of walk[targets]. `round_face` is scratch space for the
    distances from one source to the tails of all of `walk`.
    """

    walk: Ints
    sources: Ints
    logged: Ints
    targets: Ints
    round_face: Wides
    out: Ints


@inlined
def readable(tree: Primal) -> Primal:
    """The same arrays, with the lengths seen as 128-bit integers."""
    tail, length, parent, face, log, room, counts = tree
    return Primal(tail, widened(length), parent, face, log, widened(room), counts)


@in_place
def _plant(raw: Primal, after: Ints, dists: Wides, usable: Bools, corner: int, dual: Cotree) -> int:
    """Build both trees from the distances, and return the number of faces.

    One walk goes round the primal tree, and adds to it each tight dart that reaches a new vertex.
    It crosses each remaining edge twice: down the dual tree into a new face, and later back up.
    An edge with no arc either way is not usable, and the faces on its two sides count as one.
    """
    tree, dist, slack = readable(raw), widened(dists), widened(dual.slack)
    tail, parent, face = tree.tail, tree.parent, tree.face
    root, entered, here, faces, one = tail[corner ^ 1], np.uint32(corner), OUTER, 1, np.uint32(1)
    for _ in range(len(tail)):
        d = np.uint32(after[entered])
        face[d], entered = here, np.uint32(d ^ one)
        u, v = np.uint32(tail[d]), np.uint32(tail[entered])
        if face[entered] >= 0:
            if parent[u] == entered:
                entered = d
            else:
                here = face[entered]
            continue
        spare = dist[u] + tree.length[d] - dist[v]
        if spare == zero() and parent[v] < 0 and v != root:
            parent[v], entered = d, d
        elif usable[d >> one]:
            dual.above[faces], dual.dart[faces], slack[faces] = here, d, spare
            here, faces = faces, faces + 1
    return faces


def planted(rotation: Rotation, ticks: Ints, walk: Ints, start: int) -> tuple[Primal, Cotree]:
    """Both trees for the tail of walk[start]. Ties go to the path that turns left first."""
    n, tail, after = rotation
    length, usable = wide_lengths(ticks), np.minimum(ticks[::2], ticks[1::2]) != ABSENT
    usable[walk >> 1] = True
    # A slide that starts must fit in the log. It changes each vertex's parent at most once, and
    # that of the new root once more.
    log = np.empty(min(len(tail), _CHANGES_PER_SLICE) + n + 2, np.int32)
    counts = np.array([start, 0, 0, 0, 0], np.int64)
    tree = Primal(tail, length, filled(n), filled(len(tail)), log, np.zeros(1, complex), counts)
    most = len(usable) - n + 2
    dual = Cotree(filled(most), filled(most), np.empty(most, complex))
    dist = wide_distances(rotation, length, tail[walk[start]])
    faces = _plant(tree, after, dist, usable, int(walk[start - 1]), dual)
    return tree, Cotree(dual.above[:faces], dual.dart[:faces], dual.slack[:faces])


@inlined
def set_parent(tree: Primal, v: int, dart: int) -> None:
    tree.parent[v], tree.log[tree.counts[LOGGED]] = dart, dart if dart >= 0 else ~v
    tree.counts[LOGGED] += 1


@inlined
def there_and_back(tree: Primal, dart: int) -> Wide:
    """The length of a dart and its reverse, which is also the sum of their slacks."""
    return tree.length[np.uint32(dart)] + tree.length[np.uint32(dart ^ 1)]


def advancing(
    slide: Callable[[Primal, Any, int], bool], slack_of: Callable[[Primal, Any, int], Wide]
) -> Callable[[Primal, Any, Tour, int], None]:
    """Make the loop that moves the source round the face, for one kind of dual tree.

    `slide` moves the source along a dart of the outer face, and says whether it has arrived.
    `slack_of` reads the slack of such a dart, if its edge is not in the primal tree.
    """

    @inlined
    def read_row(tree: Primal, dual: Any, tour: Tour) -> None:
        """Write the distances from the current source, by one walk round the face.

        Along a dart u→v, dist(v) is dist(u) plus the dart's length, less its slack.
        """
        walk, dist = tour.walk, widened(tour.round_face)
        here, start = zero(), tree.counts[CORNER]
        for step in range(start, start + len(walk)):
            k = np.uint32(step if step < len(walk) else step - len(walk))
            d, back, dist[k] = np.uint32(walk[k]), np.uint32(walk[k] ^ 1), here
            if tree.parent[np.uint32(tree.tail[d])] == back:
                here -= tree.length[back]
                continue
            here += tree.length[d]
            if tree.parent[np.uint32(tree.tail[back])] != d:
                here -= slack_of(tree, dual, signed(d))
        row = tour.out[tree.counts[ROW]]
        for j in range(len(row)):
            row[j] = path_ticks(dist[np.uint32(tour.targets[j])])

    @inner
    def advance(tree: Primal, dual: Any, tour: Tour, most_steps: int) -> None:
        """Start a new log, and go on until it is full or the count of steps is reached."""
        counts, read, full = tree.counts, 0, len(tree.log) - len(tree.parent) - 2
        counts[LOGGED] = 0
        while counts[ROW] < len(tour.sources) and read < _READS_PER_SLICE:
            if counts[CORNER] == tour.sources[counts[ROW]]:
                if len(tour.targets):
                    read_row(tree, dual, tour)
                    read += len(tour.walk) + len(tour.targets)
                tour.logged[counts[ROW]] = counts[LOGGED]
                counts[ROW] += 1
            elif counts[LOGGED] >= full or counts[STEPS] >= most_steps:
                return
            elif slide(tree, dual, signed(tour.walk[counts[CORNER]])):
                counts[CORNER] += 1

    return advance
