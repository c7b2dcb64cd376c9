"""The boundary distances of many pieces at once, by eliminating their inner vertices.

The pieces lie side by side as one graph, in which no arc joins two of them. Once all other vertices
of a piece are eliminated, the paths through them have become entries between its *ports*, the
boundary vertices. This needs neither prices nor any care for holes.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from ..backend.protocol import Backend
from ..backend.semiring import MIN_PLUS
from ..elimination.etree import elimination_tree, fill_of
from ..elimination.factor import Factor
from ..elimination.plan import Plan
from ..elimination.supernodes import supernodes
from ..elimination.sweeps import solve_at
from ..graph.checks import FLOAT32_EXACT_LIMIT
from ..graph.ticks import ABSENT
from ..graph.topology import Topology
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import gathered, indices, offsets
from ..runtime.monitor import Monitor
from ..runtime.threads import run_all, thread_count
from ..separators.ordering import dissection_order
from ..separators.partition import Partition

SMALLEST_SHARE = 1 << 15
# More shares would only wait for the interpreter's lock. Further threads work within each share.
_MOST_SHARES = 4


class NegativePieceError(Exception):
    """Some piece has a negative cycle. Elimination does not tell its arcs."""


class _Share:
    """Consecutive pieces with a plan of their own, since planning is mostly sequential.

    The ports of a piece are eliminated last, in one front, so only those fronts need be swept.
    Pieces do not reach each other, so one *lane*, a column of the sweep, can start from the k-th
    port of every piece at once.
    """

    def __init__(
        self, partition: Partition, pieces: slice, coords: Floats | None, monitor: Monitor
    ) -> None:
        apart, edges = partition.apart, partition.first_copy[pieces.start : pieces.stop + 1]
        low, high, parts = int(edges[0]), int(edges[-1]), indices(edges - edges[0])
        self._arcs = indices(np.flatnonzero((low <= apart.tail) & (apart.tail < high)))
        self._ports = [
            at + own for at, own in zip(parts, partition.all_ports[pieces], strict=False)
        ]
        self._largest_piece, is_port = int(np.diff(parts).max()), partition.is_port[low:high]
        # Closed arcs, which change no distance, join the ports of a piece in a chain. In the
        # elimination tree each is then the parent of the one before, so they can share a front.
        tail = [gathered(apart.tail, self._arcs) - low, *(own[:-1] for own in self._ports)]
        head = [gathered(apart.head, self._arcs) - low, *(own[1:] for own in self._ports)]
        points = None
        if coords is not None and len(coords):  # Vertices beyond them are artificial.
            vertices = [piece.vertex[: piece.size] for piece in partition.pieces[pieces]]
            points = coords.take(np.concatenate(vertices), axis=0, mode="clip")
        chained = Topology(high - low, np.concatenate(tail), np.concatenate(head), points)
        with monitor.stage("order"):
            order = dissection_order(chained, fill_of, parts)
            order = np.concatenate([order[~is_port[order]], *self._ports])
        with monitor.stage("plan"):
            tree = elimination_tree(chained.neighbours, order)
            self._plan = Plan(chained, supernodes(tree, is_port))

    def matrices(self, ticks: Ints, backend: Backend, monitor: Monitor) -> list[Ints]:
        plan, ticks = self._plan, gathered(ticks, self._arcs)
        values, is_open = np.full(len(plan.tail), np.inf), ticks != ABSENT
        np.copyto(values[: len(ticks)], ticks, where=is_open)
        least, most = ticks.min(initial=0), ticks.max(initial=0, where=is_open)
        is_small = 2.0 * max(most, -least) * self._largest_piece < FLOAT32_EXACT_LIMIT
        dtype = "float32" if is_small else "float64"
        factor = Factor(plan, backend, MIN_PLUS, values, dtype, monitor)
        if least < 0 and (factor.fetched(factor.loops()) < 0).any():
            raise NegativePieceError
        sizes = [len(ports) for ports in self._ports]
        matrices = [np.empty((size, size), np.int64) for size in sizes]
        first, ports = offsets(sizes), indices(np.concatenate(self._ports))
        rank = np.arange(len(ports)) - first[:-1].repeat(sizes)
        width = backend.widest_block
        for low in range(0, max(sizes), width):
            rhs = np.where(rank[:, None] == np.arange(low, min(low + width, max(sizes))), 0, np.inf)
            found = np.minimum(backend.download(solve_at(factor, rhs, ports, ports)), ABSENT)
            for matrix, start in zip(matrices, first.tolist(), strict=False):
                rows = matrix[low : low + width]
                rows[:] = found[start : start + len(matrix), : len(rows)].T
        return matrices


def _shares(partition: Partition, backend: Backend) -> list[slice]:
    """A device gets all pieces in one elimination, which takes the fewest launches."""
    copies = partition.apart.n
    count = min(thread_count(), _MOST_SHARES, copies // SMALLEST_SHARE) if backend.threaded else 1
    edges = np.searchsorted(partition.first_copy, np.linspace(0, copies, max(count, 1) + 1))
    return [slice(*ends) for ends in pairwise(np.unique(edges).tolist())]


def by_elimination(
    topology: Topology, partition: Partition, ticks: Ints, backend: Backend, monitor: Monitor
) -> list[Ints]:
    """Sums of `ticks` within a piece must stay below 2^53."""
    shares = _shares(partition, backend)

    def solve(pieces: slice, own: Monitor) -> list[Ints]:
        build = partial(_Share, partition, pieces, topology.coords, own)
        share = partition.cache.cached(("share", pieces.start, pieces.stop), build)
        return share.matrices(ticks, backend, own)

    if len(shares) == 1:
        return solve(shares[0], monitor)
    silent = Monitor()
    with monitor.stage("shares"):
        found = run_all([partial(solve, pieces, silent) for pieces in shares], monitor.advance)
    monitor.add(silent)
    return [matrix for matrices in found for matrix in matrices]
