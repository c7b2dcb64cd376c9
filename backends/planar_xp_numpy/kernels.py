"""The kernels: each hands its compiled loop to the threads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from planar_xp.backend.array_kernels import ArrayKernels
from planar_xp.backend.fronts import Forest, Route
from planar_xp.backend.protocol import (
    Advance,
    Listed,
    Meetings,
    Minima,
    MongeBlocks,
    MongeEntries,
    Scan,
    Seeds,
    Swept,
)
from planar_xp.backend.semiring import CONDUCTANCES, MIN_PLUS, PLUS_TIMES, Semiring
from planar_xp.backend.witnesses import witnesses_in
from planar_xp.runtime.compiling import Floats, Ints, Numbers
from planar_xp.runtime.threads import checkpoint, run_tasks, thread_count

from . import eliminating, fronts, minima, products, retracing, scans, subtrees, sweeps
from .bands import band_of
from .signatures import typed
from .simd import TILE_ROWS, VECTOR_BYTES, Conductances, MinPlus, PlusTimes
from .sweeps import TARGETS_AT_ONCE, TARGETS_BEHIND, Visits, Writing

RINGS: dict[Semiring, Any] = {MIN_PLUS: MinPlus, PLUS_TIMES: PlusTimes, CONDUCTANCES: Conductances}

_UPDATES_PER_COPY = 16
_UPDATES_PER_MINIMUM = 256
_STEPS_PER_SLICE = 1 << 23
_NONE = np.zeros(0, np.int32)
_NO_RESULTS = (*np.zeros((3, 0, 0)), _NONE.reshape(0, 0), _NONE, _NONE, _NONE, np.zeros(0))


def _share(loop: Callable[[int, int], None], items: int, work: int) -> None:
    if items == 0:
        return
    tasks = min(work // subtrees.SMALLEST_TASK, items)
    if tasks > 1:
        tasks = min(tasks, thread_count() * (1 + work // subtrees.LARGEST_TASK))
    if tasks <= 1:
        loop(0, items)
    else:
        run_tasks(lambda i: loop(i * items // tasks, (i + 1) * items // tasks), tasks)


def _visits(route: Route, like: Numbers) -> Visits:
    def largest() -> int:
        return int((np.diff(route.first_row) + np.diff(route.first_boundary)).max(initial=0))

    rows = route.cache.cached("largest front", largest) + VECTOR_BYTES // like.itemsize
    lists = route.first_row, route.first_row, route.first_boundary, route.boundary
    return Visits(route.start, *lists, np.empty(rows, np.int64), np.zeros(rows, like.dtype))


def _targets_by_row(route: Route) -> Ints:
    return route.cache.cached("targets by row", lambda: scans.targets_by_row(route))


def _entries_per_slice(state: Numbers) -> int:
    return subtrees.LARGEST_TASK // max(state.shape[1], _UPDATES_PER_COPY)


class NumpyKernels(ArrayKernels):
    """A sweep runs on one thread. Its caller sweeps several blocks side by side."""

    _state: Numbers = np.zeros(0)
    _flow: Floats = np.zeros(0)

    def _loop(
        self, loop: Callable[..., None], like: Numbers, *arguments: Any, out: Any = None
    ) -> Callable[..., None]:
        kind, real = RINGS[self.semiring], like.dtype.type
        ring = kind(real(self.semiring.zero), real(self.semiring.one))
        return partial(
            typed(loop, kind, like.dtype, like.dtype if out is None else out), ring, *arguments
        )

    def _own_state(self, rows: int, lanes: int, like: Numbers) -> Numbers:
        size = rows * lanes
        if len(self._state) < size or self._state.dtype != like.dtype:
            self.backend.require_memory("a block of sources", size * like.itemsize)
            self._state = self.backend.empty(size, f"float{8 * like.itemsize}")
        return self._state[:size].reshape(rows, lanes)

    def product(
        self, out: Numbers, left: Numbers, right: Numbers, *, accumulate: bool = False
    ) -> None:
        (batch, m, n), depth = out.shape, left.shape[2]
        loop = self._loop(products.product, out, out, left, right, accumulate)
        work = batch * (m + 4) * (depth + 4) * max(n, _UPDATES_PER_COPY)
        _share(loop, batch * -(-m // TILE_ROWS), work)

    def eliminate(self, factor: Numbers, edges: Numbers, forest: Forest, advance: Advance) -> None:
        eliminating.eliminate(self._loop(fronts.eliminate, factor), factor, edges, forest, advance)

    def rise(self, state: Numbers, side: Numbers, route: Route, rhs: Numbers) -> None:
        state.fill(self.semiring.zero)
        state[route.targets] = rhs
        left = np.array([len(route.fronts)])
        loop = self._loop(sweeps.rise, state, state, side, _visits(route, state), left)
        while left[0]:
            checkpoint()
            loop(_entries_per_slice(state))

    def _descend(
        self,
        state: Numbers,
        side: Numbers,
        visits: Visits,
        seeds: Seeds,
        writing: Writing,
        out: Numbers,
    ) -> None:
        done = np.zeros(2, np.int64)
        arguments = state, side, visits, *seeds, writing, out, done
        loop = self._loop(sweeps.descend, state, *arguments, out=out.dtype)
        while done[0] < len(writing.order) or done[1] < len(writing.target_row):
            checkpoint()
            loop(_entries_per_slice(state))

    def descend(self, state: Numbers, side: Numbers, route: Route, seeds: Seeds) -> None:
        order = np.arange(len(route.fronts), dtype=np.int32)
        nothing = Writing(order, _NONE, _NONE, _NONE, _NONE, _NONE, np.zeros(0, np.int64))
        self._descend(state, side, _visits(route, state), seeds, nothing, np.zeros((0, 0)))

    def tabulate(
        self, out: Numbers, out_rows: Ints, side: Numbers, route: Route, seeds: Seeds
    ) -> None:
        band, lanes = route.cache.cached("band", lambda: band_of(route)), seeds.values.shape[1]
        state = self._own_state(band.rows + 1, lanes, side)
        state[-1] = self.semiring.zero
        visits = _visits(route, side)._replace(row=band.row, boundary=band.boundary)
        writing = Writing(
            band.order,
            band.due,
            band.root,
            band.target_row,
            band.target_root,
            out_rows,
            np.empty(TARGETS_BEHIND + TARGETS_AT_ONCE, np.int64),
        )
        self._descend(state, side, visits, seeds, writing, out)

    def meet(self, best: Numbers, ups: Numbers, downs: Numbers, pairs: Meetings) -> None:
        loop = self._loop(sweeps.meet, best, best, ups, downs, *pairs)
        _share(loop, len(best), len(best) * ups.shape[1] * _UPDATES_PER_COPY)

    def _scan(self, job: int, scan: Scan, **results: Any) -> int:
        """Returns the count of pairs listed."""
        side, route, seeds, lanes, limit, by_target, may_prune = scan
        stack = route.cache.cached("stack", lambda: scans.stack_of(route))
        state = self._own_state(stack.rows, seeds.values.shape[1], side)
        visits = _visits(route, side)._replace(row=stack.row, boundary=stack.boundary)
        scratch = np.full(lanes, limit), np.empty(lanes), np.empty(stack.rows, bool)
        given = job, by_target, may_prune, _targets_by_row(route), stack.after, *scratch
        into = scans.Reduction(*given, *_NO_RESULTS)._replace(**results)  # type: ignore[arg-type]
        cursor = np.zeros(2, np.int64)
        loop = self._loop(scans.scan, side, PlusTimes(0.0, 1.0), state, side, visits, *seeds, into)
        while lanes and cursor[0] < len(route.fronts):
            checkpoint()
            loop(cursor, _entries_per_slice(state))
        return int(cursor[1])

    def accumulate(self, sums: Floats, weights: Floats, decay: int, scan: Scan) -> None:
        if scan.by_target:
            self._scan(decay, scan, sums=sums, weights=np.ascontiguousarray(weights.T))
        else:
            by_column = np.zeros((sums.shape[1], scan.lanes))
            self._scan(decay, scan, sums=by_column, weights=weights)
            sums[: scan.lanes] += by_column.T

    def keep_nearest(self, dist: Floats, kept: Ints, names: Ints, scan: Scan) -> None:
        self._scan(scans.KEEP, scan, dist=dist, kept=kept, names=names)

    def list_within(self, found: Listed, scan: Scan) -> None:
        lists = {
            "listed_lane": found.lane,
            "listed_target": found.target,
            "listed_dist": found.dist,
        }
        found.count[0] = self._scan(scans.LIST, scan, **lists)

    def retrace_descent(
        self, loads: Floats, arrived: Floats, demand: Floats, descent: Swept, seeds: Seeds
    ) -> None:
        (state, side, route), visits = descent, _visits(descent.route, descent.state)
        # The loop leaves it zero for the next block, unless it is interrupted.
        flow, self._flow = self._flow, np.zeros(0)
        flow = flow if len(flow) >= state.size else np.zeros(state.size)
        scratch = np.empty(state.shape[1], state.dtype), np.zeros(len(visits.offsets))
        flows = retracing.Flows(loads, arrived, demand, flow, _targets_by_row(route), *scratch)
        left = np.array([len(route.fronts)])
        loop = self._loop(
            retracing.retrace_descent, state, state, side, visits, *seeds, flows, left
        )
        while left[0]:
            checkpoint()
            loop(_entries_per_slice(state))
        self._flow = flow

    def retrace_rise(self, loads: Floats, flow: Floats, rise: Swept) -> None:
        (state, side, route), done = rise, np.zeros(1, np.int64)
        arguments = state, side, _visits(route, state), loads, flow, done
        loop = self._loop(retracing.retrace_rise, state, *arguments)
        while done[0] < len(route.fronts):
            checkpoint()
            loop(_entries_per_slice(state))

    def retrace_elimination(
        self, edge_loads: Floats, loads: Floats, factor: Numbers, edges: Numbers, forest: Forest
    ) -> None:
        known, cursor = witnesses_in(forest, edges, factor), np.zeros(2, np.int64)
        while cursor[0] < len(forest.parent):
            checkpoint()
            retracing.retrace_elimination(known, edge_loads, loads, cursor, _STEPS_PER_SLICE)

    def column_minima(
        self, out: Minima, entries: MongeEntries, blocks: MongeBlocks, missing: float
    ) -> None:
        value, gap, offset = entries
        arguments = *out, value, _NONE if gap is None else gap, offset, value.dtype.type(missing)
        loop = partial(minima.column_minima, *arguments, blocks.table)
        _share(loop, len(out.row), len(out.row) * _UPDATES_PER_MINIMUM)
