"""The linear system that puts each vertex at the weighted mean of its neighbours."""

from typing import Any, NamedTuple

import numpy as np

from ..backend.protocol import Backend
from ..embedding.rotation import Rotation, restricted, reversed_darts
from ..errors import InputError
from ..graph.topology import Cache, Topology
from ..linear.solver import LinearSolver, pattern_of
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.indexing import filled, gathered, indices
from ..runtime.monitor import Monitor, Progress
from .boundaries import Boundary
from .convexity import normalised


class Net(NamedTuple):
    """A map to be drawn. `pull` is by dart: how hard its tail pulls on its head."""

    rotation: Rotation
    pull: Floats
    coords: Floats | None
    is_weighted: bool
    cache: Cache
    backend: Backend
    progress: Progress

    def part(self, keep: Bools) -> "Net":
        """Some of its components, whose vertices are numbered anew in the same order."""
        (_, tail, after), darts = restricted(self.rotation, keep[self.rotation.tail[::2]])
        rotation = Rotation(int(keep.sum()), indices(np.cumsum(keep) - 1)[tail], after)
        coords = None if self.coords is None else self.coords[keep]
        return self._replace(rotation=rotation, pull=self.pull[darts], coords=coords)


def _inner_vertices(net: Net, boundary: Ints) -> Ints:
    """Strip by strip if there are coordinates: neighbours close in memory are quicker to plan."""
    is_inner = np.ones(net.rotation.n, bool)
    is_inner[boundary] = False
    inner = np.flatnonzero(is_inner)
    if net.coords is None:
        return inner
    x, y = normalised(net.coords[:, :2] / 2)[inner].T
    return inner[np.argsort(4 * np.floor(y * net.rotation.n**0.5 / 8) + x)]


def _planned(net: Net, matrix: Any, inner: Ints) -> Topology:
    """The latest pattern is remembered with its plan, which other weights and positions reuse."""
    matrix.sum_duplicates()
    new = pattern_of(matrix, None if net.coords is None else net.coords[inner])
    old = net.cache.get("tutte", new)
    same = np.array_equal(old.tail, new.tail) and np.array_equal(old.head, new.head)
    pattern = net.cache["tutte"] = old if same else new
    return pattern


def balanced(net: Net, tail: Ints, pull: Floats, boundary: Boundary) -> Floats:
    """Each inner vertex at the weighted mean of its neighbours along these darts."""
    from scipy import sparse

    backend, progress = net.backend, net.progress
    n, inner, head = net.rotation.n, _inner_vertices(net, boundary.vertices), reversed_darts(tail)
    points, unknown, k = np.zeros((n, 2)), filled(n), len(inner)
    points[boundary.vertices], unknown[inner] = normalised(boundary.positions), np.arange(k)
    row, column, diagonal = gathered(unknown, head), gathered(unknown, tail), unknown[inner]
    free, pinned = (row >= 0) & (column >= 0), np.flatnonzero((row >= 0) & (column < 0))
    entries = np.append(-pull[free], np.bincount(head, pull, n)[inner])
    places = np.append(row[free], diagonal), np.append(column[free], diagonal)
    matrix, rhs = sparse.csr_array((entries, places), shape=(k, k)), np.zeros((k, 2))
    np.add.at(rhs, row[pinned], pull[pinned, None] * points[tail[pinned]])
    pattern = _planned(net, matrix, inner)
    try:
        solver = LinearSolver._on_pattern(matrix, pattern, backend, Monitor(progress))
        found = backend.download(solver.solve(rhs, progress=progress))
    except InputError as error:
        raise InputError(
            "weights pull some vertices together so much harder than towards the boundary that "
            "floating point cannot place them"
        ) from error
    points[inner] = found * np.ptp(boundary.positions, axis=0).max() + boundary.positions[0]
    points[boundary.vertices] = boundary.positions
    return points
