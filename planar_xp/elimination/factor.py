"""Eliminating the fronts of a plan, a batch at a time, on a backend."""

from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..backend.array_kernels import kernels_of
from ..backend.protocol import Backend, Entries, FrontBatch, Kernels, Updates
from ..backend.semiring import Semiring
from ..backend.steps import eliminate
from ..compiling import Floats, gathered
from ..graph.arrays import Array, to_numpy
from ..monitor import Monitor
from ..threads import run_all, thread_count
from .batches import Batch, levels_of
from .plan import Plan


class Blocks(NamedTuple):
    """What stays of a group. `inside` is closed, and `inward` has been multiplied by it."""

    inside: Array
    inward: Array
    outward: Array


class _Counted:
    """Passes calls on to kernels, and lists them."""

    def __init__(self, kernels: Kernels) -> None:
        self._kernels = kernels
        self.calls: list[str] = []

    def __getattr__(self, name: str) -> Any:
        self.calls.append(name)
        return getattr(self._kernels, name)


class Factor:
    """A matrix over a semiring, eliminated. Entry (head, tail) is the sum of those arcs' values.

    Attributes
    ----------
    dtype, answer_dtype
        The type that it is held in, and the type that its answers are wanted in.
    loops
        Each pivot's diagonal entry at its turn, in the order of `Plan.pivot_row`.
    """

    def __init__(
        self,
        plan: Plan,
        backend: Backend,
        semiring: Semiring,
        values: Floats,
        dtype: str,
        monitor: Monitor,
    ) -> None:
        backend.require_memory("elimination", plan.bytes_to_eliminate(np.dtype(dtype).itemsize))
        self.plan, self.backend, self.semiring = plan, backend, semiring
        self.answer_dtype = dtype
        self.kernels = kernels_of(backend, semiring)
        with monitor.stage("plan"), backend.active():
            levels = levels_of(plan, backend)
        with monitor.stage("eliminate"), backend.active(), np.errstate(all="ignore"):
            self._hold(backend.empty(plan.factor_entries, dtype), dtype)
            self.loops = backend.empty(plan.pivot_rows, dtype)
            self._eliminate(levels, self._entries(values), monitor)
        monitor.count("pivots", plan.n)
        monitor.count("updates", plan.padded_updates)

    def round_to(self, dtype: str) -> None:
        xp, self.answer_dtype = self.backend.xp, dtype
        with self.backend.active():
            self._hold(xp.astype(self._storage, getattr(xp, dtype), copy=False), dtype)

    def largest_by_level(self) -> Floats:
        """For a factor with no negative entry, each level's largest finite one."""
        first = {group.depth: group.factor_start for group in reversed(self.plan.groups)}
        edges = [*sorted(first.values()), self.plan.factor_entries]
        with self.backend.active():
            found = self.backend.empty(len(first), self.dtype)
            for k, (start, end) in enumerate(pairwise(edges)):
                self.kernels.largest(found[k : k + 1], self._storage[start:end])
        return to_numpy(found).astype(np.float64)

    def _hold(self, storage: Array, dtype: str) -> None:
        self._storage, self.dtype = storage, dtype
        self.blocks = []
        for group in self.plan.groups:
            shapes = (group.p, group.p), (group.p, group.b), (group.b, group.p)
            parts = zip(group.block_starts, shapes, strict=True)
            views = (self.backend.view(storage, at, group.size, *shape) for at, shape in parts)
            self.blocks.append(Blocks(*views))

    def _entries(self, values: Floats) -> Array:
        wiring = self.plan.wiring
        entries, (arcs, cells) = gathered(values, wiring.arcs, self.dtype), wiring.parallel
        getattr(np, self.semiring.add).at(entries, cells, values[arcs])
        return self.backend.upload(entries)

    def _eliminate(self, levels: list[list[Batch]], values: Array, monitor: Monitor) -> None:
        kernels = _Counted(self.kernels)
        pools = [self.backend.empty(size, self.dtype) for size in self.plan.pool_entries]
        for done, level in enumerate(levels):
            monitor.advance(done, len(levels))
            work = [
                partial(self._eliminate_batch, batch, values, pools, kernels) for batch in level
            ]
            # A batch that outweighs the rest of its level is better shared by all threads.
            shared = len(level)
            if self.backend.threaded:
                fair = sum(batch.work for batch in level) / thread_count()
                shared = sum(batch.work > fair for batch in level)
            for task in work[:shared]:
                task()
            run_all(work[shared:])
        monitor.count("kernel_calls", len(kernels.calls))

    def _eliminate_batch(
        self, batch: Batch, values: Array, pools: list[Array], kernels: Any
    ) -> None:
        backend, group = self.backend, self.plan.groups[batch.group]
        size, p, b = batch.part.stop - batch.part.start, group.p, group.b
        first = batch.part.start
        inside, inward, outward = (block[batch.part, ...] for block in self.blocks[batch.group])
        entries = [Entries(c, values[s]) for c, s in zip(batch.cells, batch.spans, strict=True)]
        fronts = FrontBatch(
            inside,
            inward,
            outward,
            backend.view(pools[group.depth % 2], group.pool_start + first * b * b, size, b, b),
            backend.view(self.loops, group.pivot_start + first * p, size, p),
            entries[0],
            entries[1],
            entries[2],
            Updates(pools[1 - group.depth % 2], batch.child_start, batch.child_stride),
            batch.maps,
        )
        eliminate(backend, kernels, fronts)
