"""Klein's multiple-source shortest paths, in the parametric form of Cabello, Chambers and Erickson.

The job is to find the shortest-path tree from each vertex of one face. Neighbouring vertices have
nearly the same tree, so only the first is found by a search. The source then slides along each
dart u→v of the face, a dart being an edge in one direction, and the tree is mended on the way.

During a slide, the vertices that the source reaches through v get closer, and the others get
farther. So the darts from the first kind to the second lose slack, which is how much longer a dart
makes the path to its head. The first whose slack reaches 0 becomes the parent dart of its head.
That is a pivot. The invariant is that no slack is ever negative, so the tree is always one of
shortest paths. Each dart pivots O(1) times in a whole trip round the face.

The darts that lose slack are those that cross one path of the dual tree, which `sliding` describes.
That tree starts as plain pointers (`plain_dual`). If those need over O(log n) steps a pivot, a
link-cut tree (`linked_dual`) takes over where they stopped. Both make the same pivots.
"""

from collections.abc import Iterator

import numpy as np

from ..embedding.rotation import Rotation
from ..runtime.compiling import Ints, in_place, signed
from ..runtime.indexing import filled, indices
from ..runtime.monitor import Monitor
from ..search.wide import path_ticks, wide_zeros, widened, zero
from . import dynamic_trees as trees
from .dynamic_trees import Forest
from .linked_dual import advance_linked, linked_dual
from .plain_dual import advance_plain, plain_dual
from .sliding import LOGGED, PIVOTS, ROW, STEPS, Cotree, Primal, Tour, planted

# Plain pointers get this many times log2 n steps for a pivot: about what a link-cut tree takes.
PLAIN_STEPS = 8
_STEPS_PER_SLICE = 1 << 24
_QUERIES_PER_SLICE = 1 << 20
# Targets on the face are read by a walk round all its corners, unless there are this many corners
# for each target. A link-cut query for each is then quicker.
_CORNERS_PER_TARGET = 16


class Sweep:
    """One trip round a face, past the tails of walk[sources], which ascend.

    `table` gets the distances to the tails of walk[targets]. The rest is as in `parametric`.
    """

    def __init__(
        self, rotation: Rotation, ticks: Ints, walk: Ints, sources: Ints, targets: Ints
    ) -> None:
        self.tree, self._cotree = planted(rotation, ticks, walk, int(sources[0]))
        self.table = np.empty((len(sources), len(targets)), np.int64)
        round_face = wide_zeros(len(walk))
        self._tour = Tour(walk, sources, np.empty_like(sources), targets, round_face, self.table)

    def run(self, monitor: Monitor) -> Iterator[tuple[Ints, Ints]]:
        """Go round in slices, between which Ctrl-C can act.

        Each yields its changes of parent, and how many of them came before each source it passed.
        """
        tree, tour, counts, n = self.tree, self._tour, self.tree.counts, len(self.tree.parent)
        plain, linked = plain_dual(self._cotree, len(tree.tail) // 2), None
        while (row := int(counts[ROW])) < len(tour.sources):
            # Each pivot earns O(log n) steps. The steps of O(n) more are granted in advance, which
            # keeps the bound, so that a few costly pivots at the start do not force the switch.
            budget = int(PLAIN_STEPS * n.bit_length() * (counts[PIVOTS] + len(tour.walk) + n / 4))
            if linked is None and counts[STEPS] < budget:
                advance_plain(tree, plain, tour, min(budget, int(counts[STEPS]) + _STEPS_PER_SLICE))
            else:
                linked = linked or linked_dual(tree, Cotree(plain.above, plain.dart, plain.slack))
                advance_linked(tree, linked, tour)
            yield tree.log[: counts[LOGGED]], tour.logged[row : counts[ROW]]
            monitor.advance(int(counts[ROW]), len(tour.sources))
        monitor.count("pivots", int(counts[PIVOTS]))
        monitor.count("dual_steps", int(counts[STEPS]))
        monitor.count("link_cut_sweeps", linked is not None)


@in_place
def _replay(
    tree: Primal, raw: Forest, log: Ints, done: int, logged: Ints, targets: Ints, out: Ints
) -> None:
    """Apply log[done:] to a link-cut tree, and read a row of `out` at each length in `logged`."""
    forest, length, row = trees.readable(raw), widened(tree.length), 0
    for k in range(done, len(log) + 1):
        while row < len(logged) and logged[row] == k:
            for j, t in enumerate(targets):
                out[row, j] = path_ticks(trees.depth_of(forest, t))
            row += 1
        if k < len(log):
            d = signed(log[k])
            if d < 0:
                trees.rehang(forest, ~d, signed(-1), zero())
            else:
                trees.rehang(forest, signed(tree.tail[d ^ 1]), signed(tree.tail[d]), length[d])


def _to_any_targets(sweep: Sweep, targets: Ints, monitor: Monitor) -> Ints:
    """Copy the sweep's tree into a link-cut tree, which gives the depth of any vertex."""
    tree, row = sweep.tree, 0
    forest = trees.new_forest(len(tree.parent), 2)
    out = np.empty((len(sweep.table), len(targets)), np.int64)
    _replay(tree, forest, tree.parent[tree.parent >= 0], 0, targets[:0], targets, out)
    for log, logged in sweep.run(monitor):
        done, at_once = 0, 1 + _QUERIES_PER_SLICE // (1 + len(targets))
        for start in range(0, len(logged), at_once):
            part = logged[start : start + at_once]
            _replay(tree, forest, log[: part[-1]], done, part, targets, out[row:])
            done, row = int(part[-1]), row + len(part)
            monitor.advance(row, len(out))
        _replay(tree, forest, log, done, logged[:0], targets, out)
    return out


def parametric(
    rotation: Rotation, ticks: Ints, walk: Ints, sources: Ints, targets: Ints, monitor: Monitor
) -> Ints:
    """Distances from the tails of walk[sources], which ascend, to the vertices `targets`.

    `walk` lists the darts of a face. `ticks` gives each dart's length as an integer that is not
    negative, or ABSENT for an artificial dart, which is in the embedding but is no arc.
    """
    corner, sources = filled(rotation.n), indices(sources)
    corner[rotation.tail[walk]] = np.arange(len(walk))
    corners = corner[targets]
    if len(walk) > _CORNERS_PER_TARGET * len(targets) or corners.min() < 0:
        return _to_any_targets(Sweep(rotation, ticks, walk, sources, corners[:0]), targets, monitor)
    sweep = Sweep(rotation, ticks, walk, sources, corners)
    for _ in sweep.run(monitor):
        pass
    return sweep.table
