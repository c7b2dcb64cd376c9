"""An eliminated matrix, kept for sweeps.

Making a `Factor` runs the elimination: it puts the values on the plan's edges, and the backend's
`eliminate` kernel does the rest. It does not look for negative cycles or guard against rounding.
For distances, `methods/nested_dissection.py` does both.
"""

from functools import cached_property

import numpy as np

from ..backend.array_kernels import kernels_of
from ..backend.fronts import DOWN
from ..backend.protocol import SPARE_ENTRIES, Backend
from ..backend.semiring import Semiring
from ..graph.arrays import Array
from ..graph.lengths import Lengths
from ..graph.topology import Topology
from ..runtime.compiling import Floats, Numbers
from ..runtime.monitor import Monitor
from .edge_values import edge_lengths, edge_values
from .orders import AUTO, Order
from .plan import Plan, estimate, plan_of, supernodes_of


class Factor:
    """A matrix over a semiring, eliminated. Entry (head, tail) is the sum of those arcs' values.

    Over (min,+) the values may be `Lengths`, which a device then gathers without the host.
    They may also be given by side and edge, as `edge_values` returns them.

    Attributes
    ----------
    sides
        The one or two sides of the factor, on the device.
    edges
        The values that it was eliminated from, by side and edge, on the device.
    dtype, answer_dtype
        The type that it is held in, and the type that its answers are wanted in.
    grid_error
        The most that rounding the lengths up onto a grid has added to a distance.
    is_rounded
        Whether it was eliminated in a wider type than it is held in.
    """

    def __init__(
        self,
        plan: Plan,
        backend: Backend,
        semiring: Semiring,
        values: Floats | Lengths,
        dtype: str,
        monitor: Monitor,
    ) -> None:
        self.plan, self.backend, self.semiring = plan, backend, semiring
        self.dtype = self.answer_dtype = dtype
        self.grid_error = 0.0
        self.is_rounded, self.kernels = False, kernels_of(backend, semiring)
        with monitor.stage("eliminate"), backend.active(), np.errstate(all="ignore"):
            if isinstance(values, Lengths):
                self.edges = edge_lengths(plan, backend, values, dtype)
            else:
                by_edge = values if values.ndim == 2 else edge_values(plan, semiring, values, dtype)
                self.edges = backend.upload(by_edge)
            count, entries = self.side_count, int(plan.forest.first_entry[-1])
            needed = count * (entries + plan.working_entries) * np.dtype(dtype).itemsize
            backend.require_memory("elimination", needed)
            self.sides = backend.empty((count, entries + SPARE_ENTRIES), dtype)
            self.kernels.eliminate(self.sides, self.edges, plan.forest, monitor.advance)
            # Queries may come on any stream, and the stage's seconds are to include the work.
            backend.synchronize()
        monitor.count("kernel_calls")
        monitor.count("pivots", plan.n)
        monitor.count("updates", count * plan.estimate.updates)

    def side(self, which: int) -> Array:
        return self.sides[which, :]

    @property
    def side_count(self) -> int:
        return self.edges.shape[0]

    @property
    def is_symmetric(self) -> bool:
        return self.sides.shape[0] == 1

    @property
    def nbytes(self) -> int:
        return self.side_count * self.plan.estimate.entries * np.dtype(self.dtype).itemsize

    @cached_property
    def on_host(self) -> Numbers:
        """`sides`, copied on first use if they are on a device."""
        return self.fetched(self.sides)

    @property
    def has_host_copy(self) -> bool:
        return "on_host" in vars(self)

    def fetched(self, array: Array) -> Numbers:
        return np.require(self.backend.download(array), requirements=("C", "A", "W"))

    def loops(self) -> Array:
        """By place: the diagonal entry at its turn.

        Over (min,+), that is the shortest cycle through the vertex whose other vertices went before
        it.
        """
        backend = self.backend
        with backend.active():
            cells = backend.once(
                self.plan.cache, "diagonal", lambda: backend.upload(self.plan.diagonal())
            )
            return backend.xp.take(self.side(DOWN), cells)

    def round_to(self, dtype: str) -> None:
        """Hold the finished factor in a narrower type. This does nothing if it has that type."""
        if dtype != self.dtype:
            xp, self.is_rounded = self.backend.xp, True
            self.dtype = self.answer_dtype = dtype
            with self.backend.active(), np.errstate(all="ignore"):
                self.sides = xp.astype(self.sides, getattr(xp, dtype))
                self.edges = xp.astype(self.edges, getattr(xp, dtype))
                self.backend.synchronize()


def plan_with_room(
    topology: Topology, backend: Backend, dtype: str, monitor: Monitor, order: Order = AUTO
) -> Plan:
    """Refuse a fill that cannot fit, before the plan for it is made."""
    if not order.has(topology, "plan"):
        entries = estimate(supernodes_of(topology, monitor, order)).entries
        backend.require_memory("elimination", entries * np.dtype(dtype).itemsize)
    return plan_of(topology, monitor, order)
