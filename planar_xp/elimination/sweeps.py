"""Solving x = matrix ⊗ x ⊕ rhs with a factor, for a block of right-hand sides.

Over (min,+), `rhs` is 0 at a source and inf elsewhere, and x is the distances from it. Each
right-hand side is a column, or *lane*, of the matrix that is worked on, the *state*.

Split a shortest path at its last vertex to be eliminated. The part before that is a series of
entries of the side UP, each to a vertex that is eliminated later. The part after it is a series of
entries of the side DOWN, each to one that is eliminated earlier. So a *sweep* has two halves:

    - The *rise* goes from the fronts of the sources to the roots. It gives each vertex the shortest
      path from the source among those whose other vertices were all eliminated before it.
    - The *descent* goes from the roots to the fronts of the targets. Each vertex takes the least of
      its value from the rise, its *seed*, and the ways down from the other vertices of its row.
      Those have their true distances by then, so it gets its own.

With the two sides exchanged (`backwards`), the same sweeps solve for the transposed matrix, which
gives the distances to the sources.
"""

import numpy as np

from ..backend.array_kernels import kernels_of
from ..backend.fronts import DOWN, UP, Route
from ..backend.protocol import Seeds
from ..graph.arrays import Array
from ..runtime.compiling import Floats, Ints
from .factor import Factor
from .routes import route_to, rows_in

# Up to this many lanes are swept one by one. More are padded to fill whole vectors.
_MOST_UNPADDED = 1


def padded_lanes(factor: Factor, lanes: int) -> int:
    step = max(1, factor.backend.vector_bytes // np.dtype(factor.dtype).itemsize)
    return lanes if lanes <= _MOST_UNPADDED else -(-lanes // step) * step


class Sweeper:
    """Sweeps one block at a time, in memory that it reuses. It serves one thread."""

    def __init__(self, factor: Factor, *, backwards: bool = False) -> None:
        self._factor, self._buffers = factor, dict[str, Array]()
        self.kernels = kernels_of(factor.backend, factor.semiring)
        self.up_side, self.down_side = map(factor.side, (DOWN, UP) if backwards else (UP, DOWN))

    def state(self, name: str, rows: int, lanes: int) -> Array:
        """Memory that is valid until the next call with this name."""
        backend, dtype = self._factor.backend, self._factor.dtype
        if name not in self._buffers or self._buffers[name].shape[0] < rows * lanes:
            self._buffers.pop(name, None)
            roomy = (rows + rows // 8) * lanes
            backend.require_memory("a block of sources", roomy * np.dtype(dtype).itemsize)
            self._buffers[name] = backend.empty(roomy, dtype)
        return backend.view(self._buffers[name], 0, rows, lanes)

    def rise(self, up: Route, rhs: Floats, down: Route) -> Seeds:
        """Rise along `up`, and return the seeds for `down`. `rhs` has a row per source of `up`."""
        padded = self._blank(*rhs.shape)
        padded[:, : rhs.shape[1]] = rhs
        return Seeds(self._rise(up, padded), rows_in(up, down))

    def rise_from(self, sources: Ints, down: Route) -> tuple[Route, Seeds]:
        """Rise with a lane for each source. Returns the route taken, and the seeds for `down`."""
        up, state = self.risen(sources)
        return up, Seeds(state, rows_in(up, down))

    def risen(self, sources: Ints) -> tuple[Route, Array]:
        """The fronts above the sources, and their state with a lane for each source."""
        distinct, row = np.unique(sources, return_inverse=True)
        up, padded = route_to(self._factor.plan, distinct), self._blank(len(distinct), len(sources))
        padded[row, np.arange(len(sources))] = self._factor.semiring.one
        return up, self._rise(up, padded)

    def _blank(self, rows: int, lanes: int) -> Floats:
        factor = self._factor
        return np.full((rows, padded_lanes(factor, lanes)), factor.semiring.zero, factor.dtype)

    def _rise(self, up: Route, padded: Floats) -> Array:
        state = self.state("up", up.rows, padded.shape[1])
        self.kernels.rise(state, self.up_side, up, self._factor.backend.upload(padded))
        return state

    def descend(self, down: Route, seeds: Seeds) -> Array:
        state = self.state("down", down.rows, seeds.values.shape[1])
        self.kernels.descend(state, self.down_side, down, seeds)
        return state


def solve_at(
    factor: Factor,
    rhs: Floats,
    sources: Ints | None = None,
    targets: Ints | None = None,
    *,
    backwards: bool = False,
) -> Array:
    """The solution at `targets`. `rhs` has a row for each distinct source. None stands for all."""
    up = route_to(factor.plan, sources)
    down = up if targets is sources else route_to(factor.plan, targets)
    return solve_along(factor, rhs, up, down, backwards=backwards)


def solve_along(
    factor: Factor, rhs: Floats, up: Route, down: Route, *, backwards: bool = False
) -> Array:
    """`solve_at` for routes that the caller keeps."""
    backend, sweeper = factor.backend, Sweeper(factor, backwards=backwards)
    with backend.active():
        state = sweeper.descend(down, sweeper.rise(up, rhs, down))
        rows = backend.once(down.cache, "targets", lambda: backend.upload(down.targets))
        return backend.xp.take(state, rows, axis=0)[:, : rhs.shape[1]]
