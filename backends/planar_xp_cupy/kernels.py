"""The launches of the CUDA kernels.

A launch ignores strides and checks no types. So every stride is passed, every index array is made
contiguous, all integers go as 64 bits, and a missing array goes as the address 0.
"""

from collections.abc import Callable
from functools import partial
from math import inf, isqrt
from typing import Any

import numpy as np

from planar_xp.backend.array_kernels import ArrayKernels
from planar_xp.backend.fronts import Forest, Route
from planar_xp.backend.protocol import (
    Advance,
    Backend,
    Listed,
    Meetings,
    Minima,
    MongeBlocks,
    MongeEntries,
    Scan,
    Seeds,
    Swept,
)
from planar_xp.backend.semiring import MIN_PLUS, Semiring
from planar_xp.graph.arrays import Array
from planar_xp.runtime.compiling import Ints
from planar_xp.runtime.indexing import filled, indices

from .forests import prepare_elimination
from .minima import minima_passes
from .places import prepare_places
from .routes import STRIP_IN_CUDA, Level, Sweep, Tasks, prepare_sweep
from .sources import LANES, SIDES, WITH_A_STAR, Variant
from .tables import THREADS, WARP, bits_for, ceil, uploaded

# Called with the grid, the block and the arguments, as a cupy.RawKernel is.
Kernel = Callable[[tuple[int], tuple[int], tuple[Any, ...]], None]

MOST_BLOCKS = 1 << 20
# A sweep is best with whole vectors in each row of the state, also in float64.
VECTOR_BYTES = 8 * LANES[-1]
# The top levels have few strips, and small blocks spread them over more of the device.
_STRIP_THREADS = 2 * WARP
_THREADS_PER_PAIR = 16
# A scan aims for this many threads, and for so many candidates a thread that adding up is cheap.
_SCAN_THREADS, _FEWEST_CANDIDATES = 1 << 18, 16
# So many neighbouring lanes of a target fill a sector of memory, even in float32.
_LANES_READ_TOGETHER = 8


def _strided(x: Array) -> tuple[Any, ...]:
    """An array whose rows are contiguous, and its other strides."""
    if x.size and x.shape[-1] > 1 and x.strides[-1] != x.itemsize:
        raise ValueError("a kernel's operand must have unit stride along its rows")
    return x, *(stride // x.itemsize for stride in x.strides[:-1])


def _whole(x: Array) -> Array:
    if not x.flags.c_contiguous:
        raise ValueError("this operand of a kernel must be contiguous")
    return x


def _is_aligned(x: Array) -> bool:
    return bool((x.ctypes.data if isinstance(x, np.ndarray) else x.data.ptr) % 16 == 0)


def _ends(scan: Scan) -> tuple[int, int]:
    """The counts of owners and of candidates."""
    lanes, targets = int(scan.lanes), len(scan.route.targets)
    return (targets, lanes) if scan.by_target else (lanes, targets)


def _shares(scan: Scan) -> int:
    """The threads for each owner, where their results are simply added or listed."""
    owners, candidates = _ends(scan)
    wanted = max(ceil(_SCAN_THREADS, owners), _LANES_READ_TOGETHER if scan.by_target else 1)
    return min(wanted, ceil(candidates, _FEWEST_CANDIDATES))


def _target_of(route: Route) -> Ints:
    target = filled(route.rows)
    target[route.targets] = np.arange(len(route.targets))
    return target


class _Sweeping:
    """The launches of one sweep on `state`, which also reads the matrix `given`."""

    def __init__(
        self, kernels: "CudaKernels", sweep: Sweep, state: Array, side: Array, given: Array
    ) -> None:
        is_wide = state.shape[1] % LANES[-1] == 0 and _is_aligned(state) and _is_aligned(given)
        self._launch, self._width = kernels._launch, state.shape[1] // LANES[is_wide]
        self._kind = kernels._variant("", state)._replace(lanes=LANES[is_wide])[1:]
        self._shared = _whole(state), self._width, _whole(side), sweep.visits

    def strips(self, name: str, tasks: Tasks, *arguments: Any) -> None:
        blocks = ceil(tasks.size * self._width, _STRIP_THREADS)
        variant = Variant(name, *self._kind)
        self._launch(variant, blocks, _STRIP_THREADS, *self._shared, *tasks, *arguments)

    def substitute(self, level: Level, first_seed: Any = 0, *, upward: bool) -> None:
        """The larger the fronts, the more of a block's threads share each lane."""
        down_bits = min(bits_for(level.most_pivots / 8), bits_for(THREADS) - 1)
        across_bits = min(bits_for(self._width), bits_for(THREADS) - down_bits)
        self._launch(
            Variant("substitute", *self._kind),
            level.triangles.size * ceil(self._width, 1 << across_bits),
            max(WARP, 1 << down_bits + across_bits),
            *self._shared,
            *level.triangles,
            across_bits,
            int(upward),
            first_seed,
        )


class CudaKernels(ArrayKernels):
    """`compiled` turns a variant into something to launch."""

    def __init__(
        self, compiled: Callable[[Variant], Kernel], backend: Backend, semiring: Semiring
    ) -> None:
        super().__init__(backend, semiring)
        self._compiled = compiled

    def _variant(self, name: str, like: Array) -> Variant:
        return Variant(name, like.dtype.name, tropical=self.semiring is MIN_PLUS)

    def _launch(self, variant: Variant, blocks: int, threads: int, *arguments: Any) -> None:
        if self.semiring.sums_rows and variant.name in WITH_A_STAR:
            variant = variant._replace(sums_rows=True)
        if blocks:
            self._compiled(variant)((min(blocks, MOST_BLOCKS),), (threads,), arguments)

    def _packed(self, x: Array | None, dtype: Any) -> Any:
        return 0 if x is None else self.xp.ascontiguousarray(x, dtype=dtype)

    def _sweep_along(self, route: Route, *, upward: bool) -> Sweep:
        prepare = partial(prepare_sweep, self.backend, route, upward=upward)
        return self.backend.once(route.cache, "ascent" if upward else "descent", prepare)

    def product(self, out: Array, left: Array, right: Array, *, accumulate: bool = False) -> None:
        operands = *_strided(out), *_strided(left), *_strided(right), int(accumulate)
        batch, m, n = out.shape
        side = SIDES[min(m, n) > 4 * SIDES[0]]
        tiles = batch * ceil(m, 4 * side) * ceil(n, 4 * side)
        variant = self._variant("product", out)._replace(side=side)
        self._launch(variant, tiles, side * side, *operands, batch, m, left.shape[2], n)

    def eliminate(self, factor: Array, edges: Array, forest: Forest, advance: Advance) -> None:
        prepare = partial(prepare_elimination, self.backend, forest)
        launches, entries, fronts, wiring = self.backend.once(forest.cache, "launches", prepare)
        sides, (_, dtype, _, _, tropical, *_) = factor.shape[0], self._variant("", factor)
        pool = self.backend.empty((sides, entries), dtype)
        shared = *_strided(factor), pool, entries, sides, fronts
        inputs = *wiring, *_strided(edges)
        for done, launch in enumerate(launches):
            arguments = *shared, launch.tasks, launch.size, *launch.arguments
            if launch.name == "assemble":
                advance(done, len(launches))
                arguments += inputs
            variant = Variant(launch.name, dtype, launch.side, tropical=tropical)
            blocks = launch.blocks * (sides if launch.is_by_side else 1)
            self._launch(variant, blocks, launch.threads, *arguments)

    def rise(self, state: Array, side: Array, route: Route, rhs: Array) -> None:
        if state.size == 0:
            return
        sweep, rhs = self._sweep_along(route, upward=True), self._packed(rhs, state.dtype)
        run = _Sweeping(self, sweep, state, side, rhs)
        offers = self.backend.empty((len(route.boundary), state.shape[1]), state.dtype.name)
        for level in reversed(sweep.levels):
            run.strips("collect", level.pivots, *sweep.lists, rhs, len(route.targets), offers)
            run.substitute(level, upward=True)
            if level.boundaries:
                run.strips("offer", level.boundaries, offers)
        if self.semiring is not MIN_PLUS:
            run.strips("apply_stars", sweep.pivots)

    def _descend(
        self, sweep: Sweep, state: Array, side: Array, seeds: Array, first: Array, *, skips: bool
    ) -> None:
        run = _Sweeping(self, sweep, state, side, _whole(seeds))
        for level in sweep.levels:
            run.strips("sweep", level.pivots, sweep.lists[0], seeds, first, int(skips))
            run.substitute(level, first if skips else 0, upward=False)

    def descend(self, state: Array, side: Array, route: Route, seeds: Seeds) -> None:
        if state.size:
            sweep = self._sweep_along(route, upward=False)
            first = self.backend.upload(indices(seeds.first))
            self._descend(sweep, state, side, seeds.values, first, skips=False)

    def tabulate(self, out: Array, out_rows: Ints, side: Array, route: Route, seeds: Seeds) -> None:
        targets, width = len(route.targets), seeds.values.shape[1]
        if targets == 0 or len(out_rows) == 0:
            return
        sweep = self._sweep_along(route, upward=False)
        first, rows = uploaded(self.backend, [indices(seeds.first), indices(out_rows)])
        state = self.backend.empty((route.rows, width), side.dtype.name)
        self._descend(sweep, state, side, seeds.values, first, skips=True)
        self._launch(
            self._variant("read_out", side)._replace(widening=out.dtype != side.dtype),
            ceil(targets, WARP) * ceil(len(out_rows), WARP),
            THREADS,
            *(state, width, *sweep.lists[1:], first),
            *(out, *(stride // out.itemsize for stride in out.strides), rows),
            *(targets, len(out_rows)),
        )

    def meet(self, best: Array, ups: Array, downs: Array, pairs: Meetings) -> None:
        count, lists = best.shape[0], (self._packed(x, "int32") for x in pairs)
        arguments = _whole(best), *_strided(ups), *_strided(downs), *lists, count
        blocks = ceil(count * _THREADS_PER_PAIR, THREADS)
        self._launch(self._variant("meet", best), blocks, THREADS, *arguments)

    def _scan(self, name: str, scan: Scan, shares: int, *arguments: Any) -> None:
        """Descend into scratch, and launch a kernel of scans.cuh on the result."""
        (side, route, seeds), (owners, candidates) = scan[:3], _ends(scan)
        sweep, width = self._sweep_along(route, upward=False), seeds.values.shape[1]
        first = self.backend.upload(indices(seeds.first))
        state = self.backend.empty((route.rows, width), side.dtype.name)
        self._descend(sweep, state, side, seeds.values, first, skips=True)
        self._launch(
            self._variant(name, side),
            ceil(owners * shares, THREADS),
            THREADS,
            *(state, width, *sweep.lists[1:], first, np.float64(scan.limit)),
            *(int(scan.by_target), owners, candidates, shares, *arguments),
        )

    def accumulate(self, sums: Array, weights: Array, decay: int, scan: Scan) -> None:
        if not scan.is_empty:
            slope = np.float64(1 / float(scan.limit) if scan.limit else inf)
            arguments = _whole(sums), _whole(weights), sums.shape[1], int(decay), slope
            self._scan("accumulate", scan, _shares(scan), *arguments)

    def keep_nearest(self, dist: Array, kept: Array, names: Array, scan: Scan) -> None:
        (owners, candidates), k = _ends(scan), dist.shape[1]
        if scan.is_empty or k == 0:
            return
        # Filling a list and merging all lists then take about equally long, and the lists hold no
        # more items than there are pairs.
        shares = max(1, min(isqrt(candidates), candidates // k, _SCAN_THREADS // owners))
        rows = lists = _whole(dist), _whole(kept)
        items = owners * shares * k
        if shares > 1:
            lists = self.backend.empty(items, "float64"), self.backend.empty(items, "int32")
        self._scan("keep_nearest", scan, shares, self._packed(names, "int32"), *rows, *lists, k)
        if shares > 1:
            variant = self._variant("merge_nearest", dist)
            self._launch(variant, ceil(items, THREADS), THREADS, *rows, *lists, k, owners, shares)

    def list_within(self, found: Listed, scan: Scan) -> None:
        found.count.fill(0)
        if not scan.is_empty:
            self._scan("list_within", scan, _shares(scan), *map(_whole, found), found.dist.shape[0])

    def retrace_descent(
        self, loads: Array, arrived: Array, demand: Array, descent: Swept, seeds: Seeds
    ) -> None:
        (state, side, route), backend, lanes = descent, self.backend, demand.shape[0]
        if demand.size == 0:
            return
        sweep = self._sweep_along(route, upward=False)
        target = backend.once(route.cache, "target of", lambda: backend.upload(_target_of(route)))
        flow = backend.empty((route.rows, lanes), "float64")
        flow.fill(0)
        shared = _whole(state), state.shape[1], _whole(side), sweep.visits
        given = sweep.lists[0], _whole(seeds.values), backend.upload(indices(seeds.first)), target
        flows = _whole(demand), *demand.shape, flow, _whole(arrived), _whole(loads)
        variant = self._variant("retrace_descent", side)
        for level in reversed(sweep.levels):
            blocks = ceil(level.pivots.size * STRIP_IN_CUDA * lanes, THREADS)
            self._launch(variant, blocks, THREADS, *shared, *level.pivots, *given, *flows)

    def retrace_rise(self, loads: Array, flow: Array, rise: Swept) -> None:
        (state, side, route), backend = rise, self.backend
        if state.size == 0:
            return
        sweep, variant = self._sweep_along(route, upward=True), self._variant("retrace_rise", side)
        boundary = backend.once(route.cache, "boundary", lambda: backend.upload(route.boundary))
        shared = _whole(state), state.shape[1], _whole(side), sweep.visits
        flows = boundary, _whole(flow), _whole(loads)
        for _, pivots, _, boundaries in sweep.levels:
            assert boundaries is not None
            rows = (pivots.size + boundaries.size) * STRIP_IN_CUDA
            blocks = ceil(rows * state.shape[1], THREADS)
            self._launch(variant, blocks, THREADS, *shared, *pivots, *boundaries, *flows)

    def retrace_elimination(
        self, edge_loads: Array, loads: Array, factor: Array, edges: Array, forest: Forest
    ) -> None:
        if edges.shape[1] == 0:
            return
        prepare = partial(prepare_places, self.backend, forest)
        levels, tables, search = self.backend.once(forest.cache, "places", prepare)
        sides, entries = factor.shape[0], int(forest.first_entry[-1])
        shared = *tables, self.backend.empty((sides, entries), "int32"), entries, sides
        self._launch(
            self._variant("find_witnesses", factor),
            ceil(sides * entries, THREADS),
            THREADS,
            *(*shared, int(forest.first_pivot[-1]), *_strided(factor), *_strided(edges), *search),
        )
        variant, flows = (
            self._variant("pass_loads", loads),
            (*_strided(loads), *_strided(edge_loads)),
        )
        for fronts, size, threads in levels:
            self._launch(variant, size, threads, *shared, fronts, size, *flows)

    def column_minima(
        self, out: Minima, entries: MongeEntries, blocks: MongeBlocks, missing: float
    ) -> None:
        dtype, count = out.value.dtype, len(blocks.host)
        threads, passes = minima_passes(blocks.host)
        arguments = (
            *map(_whole, out),
            self._packed(entries.value, dtype),
            self._packed(entries.gap, "int32"),
            self._packed(entries.offset, dtype),
            dtype.type(missing),
            self._packed(blocks.table, "int64"),
            count,
        )
        launch = partial(self._launch, Variant("column_minima", dtype.name))
        for each in passes:
            parts, shares = count * each.parts, each.shares
            finalists = self.backend.empty(2 * parts * shares, "int64") if shares > 1 else 0
            launch(parts * shares, threads, *arguments, *each, 0, finalists)
            if shares > 1:
                launch(parts, threads, *arguments, *each, 1, finalists)
