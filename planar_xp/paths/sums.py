"""`distance_sums`."""

import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..backend.protocol import COUNT, DISTANCE, INVERSE, LINEAR, Backend, Scan
from ..elimination.sweeps import Sweeper
from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array, to_numpy
from ..graph.graph import Graph
from ..runtime.compiling import Floats, in_place
from ..runtime.indexing import inverse
from ..runtime.monitor import Progress
from ..search.nearby import Batch
from .pairing import Ends, Pairing, Way

Function: TypeAlias = Callable[[Array], Array]

DECAYS = {"count": COUNT, "distance": DISTANCE, "inverse": INVERSE, "linear": LINEAR}
# A function gets so many distances at once: on the CPU they stay in cache.
_CACHED_DISTANCES, _DISTANCES_ON_A_DEVICE = 1 << 15, 1 << 25


def distance_sums(
    g: Graph,
    sources: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    *,
    weights: ArrayLike | None = None,
    decay: str | Function = "distance",
    limit: float | None = None,
    backend: Any = None,
    progress: Progress = None,
) -> Array:
    """For each source, the sum of weight × decay(distance) over the targets that it reaches.

    No table of distances is made, so memory does not grow with sources × targets.

    Parameters
    ----------
    sources, targets : array_like of int, optional
        All vertices by default. A source that is a target reaches itself at distance 0.
    weights : array_like, optional
        One per target, 1 by default. With a row per target, the result has as many columns.
    decay : {"distance", "count", "inverse", "linear"} or callable
        What a distance d counts for: d; 1; 1 / d, but 0 at 0; or 1 - d / limit. A function gets a
        flat array of the backend, and returns a value for each entry. Several threads may call it.
    limit : float, optional
        Targets farther than this are left out.
    backend : str or array-API namespace, optional
        Where matrix-shaped stages run, and the type of the result.
    progress : bool or callable, optional
        As in `shortest_paths`.

    Raises
    ------
    NegativeCycleError
        If a source reaches a negative cycle.

    Examples
    --------
    >>> g = px.Graph([0, 1], [1, 2], [4, 1])
    >>> px.distance_sums(g, weights=[10, 20, 30], decay="count", limit=4)
    array([30., 50., 30.])
    """
    rule = decay if callable(decay) else DECAYS[checks.choice("decay", decay, DECAYS)]
    # A linear decay is 0 at the limit, so it needs no slack there.
    pairing = Pairing(g, sources, targets, limit, backend, progress, slack=rule != LINEAR)
    if rule == LINEAR and not 0 < pairing.given_limit < np.inf:
        raise InputError(f'decay="linear" needs a positive, finite limit, not {limit!r}')
    if callable(rule) and pairing.has_slack:
        rule = partial(_up_to, rule, pairing.given_limit, pairing.backend.xp)
    matrix, is_flat = _weights_by_vertex(weights, pairing.targets)
    if 0 < np.count_nonzero(counts := matrix.any(axis=1)) < len(matrix):
        pairing.targets, matrix = Ends(pairing.targets.vertices[counts], None), matrix[counts]
    chosen, given = pairing.backend, pairing.sources.given
    with chosen.active():
        if pairing.is_empty:
            sums = chosen.upload(np.zeros((len(pairing.sources.vertices), matrix.shape[1])))
        else:
            way = pairing.cheapest()
            sums = (_by_searches if way.factor is None else _by_sweeps)(pairing, way, matrix, rule)
        if given is not None:
            sums = chosen.xp.take(sums, chosen.upload(given), axis=0)
        return sums[:, 0] if is_flat else sums


def _weights_by_vertex(weights: ArrayLike | None, targets: Ends) -> tuple[Floats, bool]:
    """A row for each distinct target, and whether `weights` was one-dimensional."""
    array = np.ones(targets.size) if weights is None else checks.finite("weights", weights)
    if array.ndim not in (1, 2) or len(array) != targets.size:
        raise InputError(
            f"weights must have an entry or a row for each of the {targets.size} targets, "
            f"not shape {array.shape}"
        )
    given = array[:, None] if array.ndim == 1 else array
    matrix = np.zeros((len(targets.vertices), given.shape[1]))
    if targets.given is None:
        matrix[:] = given
    else:
        np.add.at(matrix, targets.given, given)
    return matrix, array.ndim == 1


def _up_to(function: Function, limit: float, xp: Any, dist: Array) -> Array:
    """Cap the distances first: the slack lets in some beyond the limit, where a decay may fail."""
    return function(xp.minimum(dist, xp.full_like(dist[:1], limit)))


def _applied(function: Function, dist: Array, backend: Backend) -> Array:
    xp, result = backend.xp, function(dist)
    if tuple(getattr(result, "shape", ())) != tuple(dist.shape):
        raise InputError("decay must return an array with one value for each distance")
    values = xp.asarray(result, device=backend.device)
    if not xp.isdtype(values.dtype, ("bool", "integral", "real floating")):
        raise InputError(f"decay must return real numbers, not {values.dtype}")
    return xp.astype(values, xp.float64, copy=False)


@in_place
def _add_batch(
    sums: Floats, weights: Floats, batch: Batch, decay: int, limit: float, backwards: bool
) -> None:
    for i in range(len(batch.first) - 1):
        start = np.uint32(batch.start + i)
        for at in range(np.uint64(batch.first[i]), np.uint64(batch.first[i + 1])):
            end, d = np.uint32(batch.target[at]), batch.dist[at]
            if decay == COUNT:
                d = 1.0
            elif decay == INVERSE:
                d = 1 / d if d else 0.0
            elif decay == LINEAR:
                d = 1 - d / limit
            source, target = (end, start) if backwards else (start, end)
            for c in range(sums.shape[1]):
                sums[source, c] += weights[target, c] * d


def _by_searches(pairing: Pairing, way: Way, weights: Floats, rule: int | Function) -> Array:
    backend, lock = pairing.backend, threading.Lock()
    sums = np.zeros((len(pairing.sources.vertices), weights.shape[1]))

    def handle(batch: Batch) -> None:
        if callable(rule) and len(batch.dist):
            with backend.active():
                batch.dist[:] = to_numpy(_applied(rule, backend.upload(batch.dist), backend))
        decay = DISTANCE if callable(rule) else rule
        with lock:
            _add_batch(sums, weights, batch, decay, pairing.limit, way.backwards)

    pairing.search(way, handle)
    return backend.upload(sums)


def _accumulate_with(
    function: Function, sums: Array, weights: Array, sweeper: Sweeper, scan: Scan, backend: Backend
) -> None:
    """`Kernels.accumulate` for a decay that only the array library can evaluate."""
    xp, route, state = backend.xp, scan.route, sweeper.descend(scan.route, scan.seeds)
    rows = backend.once(route.cache, "targets", lambda: backend.upload(route.targets))
    most = _CACHED_DISTANCES if backend.threaded else _DISTANCES_ON_A_DEVICE
    step = max(1, most // state.shape[1])
    for start in range(0, len(route.targets), step):
        part = slice(start, min(start + step, len(route.targets)))
        block = xp.take(state, rows[part], axis=0)[:, : scan.lanes]
        dist = xp.reshape(xp.astype(block, xp.float64, copy=False), (-1,))
        # The function sees only distances that count, as it does after a search.
        if xp.all(is_near := dist <= scan.limit):
            terms = _applied(function, dist, backend)
        elif xp.any(is_near):
            terms = xp.zeros_like(dist)
            terms[is_near] = _applied(function, dist[is_near], backend)
        else:
            continue
        terms = xp.reshape(terms, block.shape)
        if scan.by_target:
            sums[part, :] += terms @ weights
        else:
            sums += terms.T @ weights[part, :]


def _by_sweeps(pairing: Pairing, way: Way, weights: Floats, rule: int | Function) -> Array:
    backend, xp, order = pairing.backend, pairing.backend.xp, pairing.lane_order(way)
    shape = len(pairing.sources.vertices), weights.shape[1]
    sent = backend.upload(weights[order] if way.backwards else weights)
    total = xp.zeros(shape, dtype=xp.float64, device=backend.device)
    # Backwards, every block adds to all the sums, so each thread has its own.
    by_thread = defaultdict[Sweeper, Array](lambda: xp.zeros_like(total))

    def handle(sweeper: Sweeper, part: slice, scan: Scan) -> None:
        sums, own = (by_thread[sweeper], sent[part, :]) if way.backwards else (total[part, :], sent)
        if callable(rule):
            _accumulate_with(rule, sums, own, sweeper, scan, backend)
        else:
            sweeper.kernels.accumulate(sums, own, rule, scan)

    pairing.sweep(way, order, handle)
    if way.backwards:
        return sum(by_thread.values(), total)
    return xp.take(total, backend.upload(inverse(order)), axis=0)
