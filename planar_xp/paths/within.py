"""`distances_within`."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..backend.protocol import Listed, Scan
from ..elimination.sweeps import Sweeper
from ..errors import InputError
from ..graph.arrays import to_numpy
from ..graph.graph import Graph
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import filled, gathered
from ..runtime.memory import require_memory
from ..runtime.monitor import Progress
from ..search.nearby import Batch
from .pairing import Pairing, Way

# A pair is a start, an end and a distance. Joining the parts needs as much again as they have.
_BYTES_PER_PAIR = 16
_FIRST_ROOM = 1 << 16


def distances_within(
    g: Graph,
    limit: float,
    sources: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    *,
    backend: Any = None,
    progress: Progress = None,
) -> Any:
    """The distances of at most `limit`, as a SciPy CSR array of sources × targets.

    A distance of 0 is a stored 0, so look at what is stored and not at what is zero.

    Parameters
    ----------
    sources, targets : array_like of int, optional
        All vertices by default.
    backend, progress
        As in `distance_sums`. The result is on the host.

    Raises
    ------
    NegativeCycleError
        If a source reaches a negative cycle.
    TooLargeError
        If so many pairs are within the limit that they would not fit in memory.

    Examples
    --------
    >>> near = px.distances_within(px.Graph([0, 1], [1, 2], [4, -1]), 3, [0])
    >>> near.indices.tolist(), near.data.tolist()
    ([0, 2], [0.0, 3.0])
    """
    from scipy.sparse import coo_array

    if limit is None:
        raise InputError("limit must be a number, not None")
    pairing, pairs = Pairing(g, sources, targets, limit, backend, progress), _Pairs()
    backwards = False
    if not pairing.is_empty:
        way = pairing.cheapest()
        (_by_searches if way.factor is None else _by_sweeps)(pairing, way, pairs)
        backwards = way.backwards
    start, end, dist = pairs.joined()
    np.minimum(dist, pairing.given_limit, out=dist)
    shape = len(pairing.sources.vertices), len(pairing.targets.vertices)
    source, target = (end, start) if backwards else (start, end)
    if pairing.sources.given is not None or pairing.targets.given is not None:
        stored = np.dot(pairing.sources.repeats()[source], pairing.targets.repeats()[target])
        require_memory("the pairs within the limit", 2 * _BYTES_PER_PAIR * int(stored))
    table = coo_array((dist, (source, target)), shape=shape).tocsr()
    if pairing.sources.given is not None:
        table = table[pairing.sources.given]
    if pairing.targets.given is not None:
        table = table[:, pairing.targets.given]
    table.sort_indices()
    return table


class _Pairs:
    """Starts, ends and distances, which any thread may add to."""

    def __init__(self) -> None:
        self._parts, self._count = [(filled(0), filled(0), np.zeros(0))], 0

    def add(self, start: Ints, end: Ints, dist: Floats) -> None:
        self._count += len(dist)
        require_memory("the pairs within the limit", _BYTES_PER_PAIR * self._count)
        self._parts.append((start, end, dist))

    def joined(self) -> list[Any]:
        parts, self._parts = self._parts, []
        return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _by_searches(pairing: Pairing, way: Way, pairs: _Pairs) -> None:
    def handle(batch: Batch) -> None:
        starts = np.arange(batch.start, batch.start + len(batch.first) - 1, dtype=np.int32)
        pairs.add(starts.repeat(np.diff(batch.first)), batch.target.copy(), batch.dist.copy())

    pairing.search(way, handle)


def _by_sweeps(pairing: Pairing, way: Way, pairs: _Pairs) -> None:
    backend, order = pairing.backend, pairing.lane_order(way)

    def with_room(size: int) -> Listed:
        backend.require_memory("the pairs within the limit", _BYTES_PER_PAIR * size)
        lists = (backend.empty(size, dtype) for dtype in ("int32", "int32", "float64"))
        return Listed(*lists, backend.empty(1, "int64"))  # type: ignore[call-arg]

    by_thread = defaultdict[Sweeper, Listed](lambda: with_room(_FIRST_ROOM))

    def handle(sweeper: Sweeper, part: slice, scan: Scan) -> None:
        while True:
            sweeper.kernels.list_within(found := by_thread[sweeper], scan)
            if (count := int(to_numpy(found.count)[0])) <= found.dist.shape[0]:
                break
            by_thread[sweeper] = with_room(2 * count)
        lane, end, dist = (np.array(to_numpy(column[:count])) for column in found[:3])
        pairs.add(gathered(order[part], lane), end, dist)

    pairing.sweep(way, order, handle)
