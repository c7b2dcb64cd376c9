"""Eliminating the fronts of a plan, a group at a time, on a backend."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..backend.array_kernels import kernels_of
from ..backend.protocol import Backend, Entries, Kernels, Updates
from ..backend.semiring import Semiring
from ..compiling import Floats
from ..graph.arrays import Array
from ..monitor import Monitor
from .closure import close
from .plan import Group, Plan

T = TypeVar("T")


class Blocks(NamedTuple):
    """What stays of a group. `inside` is closed, and `inward` has been multiplied by it."""

    inside: Array
    inward: Array
    outward: Array


class _Assembly(NamedTuple):
    """A group's indices on the device. `spans` say which of all entries each kept block takes."""

    cells: list[Array]
    spans: list[slice]
    child_start: Array
    child_stride: Array
    maps: Array


class _Counted:
    """Passes calls on to kernels, and counts them."""

    def __init__(self, kernels: Kernels, monitor: Monitor) -> None:
        self._kernels, self._monitor = kernels, monitor

    def __getattr__(self, name: str) -> Any:
        self._monitor.count("kernel_calls")
        return getattr(self._kernels, name)


def on_device(plan: Plan, backend: Backend, name: str, build: Callable[[], T]) -> T:
    """Indices go to each device once."""
    return plan.on_devices.cached((name, backend.xp, str(backend.device)), build)


def _block_starts(group: Group) -> list[int]:
    inward = group.factor_start + group.size * group.p * group.p
    return [group.factor_start, inward, inward + group.size * group.p * group.b]


def _assemblies(plan: Plan, backend: Backend) -> list[_Assembly]:
    fronts, wiring = plan.fronts, plan.wiring
    starts = np.array([start for group in plan.groups for start in _block_starts(group)], np.int64)
    edges = np.append(np.searchsorted(wiring.cells, starts), len(wiring.cells))
    cells = backend.upload(wiring.cells - np.repeat(starts, np.diff(edges)))
    spans = [slice(*span) for span in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)]
    children = []
    for group in plan.groups:
        members = plan.members[group.first_front : group.first_front + group.size]
        at = fronts.first_child[members, None] + np.arange(group.children)
        present = at < fronts.first_child[members + 1, None]
        children.append(np.where(present, fronts.child.take(at, mode="clip"), -1).ravel())
    child = np.concatenate([np.zeros(0, np.int32), *children])
    start = backend.upload(plan.update_start[child])
    stride = backend.upload(np.where(child < 0, 0, plan.layout.b[child]))
    maps, result, first = backend.upload(wiring.maps), [], 0
    for k, group in enumerate(plan.groups):
        shape, own = (group.size, group.children), spans[3 * k : 3 * k + 3]
        result.append(
            _Assembly(
                [cells[span] for span in own],
                own,
                backend.view(start, first, *shape),
                backend.view(stride, first, *shape),
                backend.view(maps, group.map_start, *shape, group.p + group.b),
            )
        )
        first += group.size * group.children
    return result


class Factor:
    """A matrix over a semiring, eliminated. Entry (head, tail) is the sum of those arcs' values.

    Attributes
    ----------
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
        self.kernels = kernels_of(backend, semiring)
        with monitor.stage("plan"):
            assemblies = on_device(plan, backend, "assembly", lambda: _assemblies(plan, backend))
        with monitor.stage("eliminate"), np.errstate(all="ignore"):
            self._hold(backend.empty(plan.factor_entries, dtype), dtype)
            self.loops = backend.empty(plan.pivot_rows, dtype)
            self._eliminate(assemblies, self._entries(values), monitor)
        monitor.count("pivots", plan.n)
        monitor.count("updates", plan.padded_updates)

    def round_to(self, dtype: str) -> None:
        xp = self.backend.xp
        self._hold(xp.astype(self._storage, getattr(xp, dtype), copy=False), dtype)

    def _hold(self, storage: Array, dtype: str) -> None:
        self._storage, self.dtype = storage, dtype
        self.blocks = []
        for group in self.plan.groups:
            shapes = (group.p, group.p), (group.p, group.b), (group.b, group.p)
            parts = zip(_block_starts(group), shapes, strict=True)
            views = (self.backend.view(storage, at, group.size, *shape) for at, shape in parts)
            self.blocks.append(Blocks(*views))

    def _entries(self, values: Floats) -> Array:
        wiring = self.plan.wiring
        entries = np.full(len(wiring.cells), self.semiring.zero)
        getattr(np, self.semiring.add).at(entries, wiring.cell_of, values)
        return self.backend.upload(entries.astype(self.dtype, copy=False))

    def _eliminate(self, assemblies: list[_Assembly], values: Array, monitor: Monitor) -> None:
        plan, backend = self.plan, self.backend
        kernels: Any = _Counted(self.kernels, monitor)
        pools = [backend.empty(size, self.dtype) for size in plan.pool_entries]
        scratch, first_pivot = backend.empty(plan.scratch_entries, self.dtype), 0
        for group, blocks, assembly in zip(plan.groups, self.blocks, assemblies, strict=True):
            size, p, b = group[:3]
            below = Updates(pools[1 - group.depth % 2], assembly.child_start, assembly.child_stride)
            inside, inward, outward = (
                Entries(cells, values[span])
                for cells, span in zip(assembly.cells, assembly.spans, strict=True)
            )
            if p:
                pivots = assembly.maps[:, :, :p]
                kernels.assemble(blocks.inside, inside, below, pivots, pivots)
                loops = backend.view(self.loops, first_pivot, size, p)
                close(backend, kernels, blocks.inside, loops, scratch)
            if b:
                boundary = assembly.maps[:, :, p:]
                update = backend.view(pools[group.depth % 2], group.pool_start, size, b, b)
                nothing = Entries(inside.cells[:0], values[:0])
                kernels.assemble(update, nothing, below, boundary, boundary)
            if p and b:
                entering = backend.view(scratch, 0, size, p, b)
                kernels.assemble(entering, inward, below, pivots, boundary)
                kernels.assemble(blocks.outward, outward, below, boundary, pivots)
                kernels.product(blocks.inward, blocks.inside, entering)
                kernels.product(update, blocks.outward, blocks.inward, accumulate=True)
            first_pivot += size * p
            monitor.advance(group.factor_start, plan.factor_entries)
