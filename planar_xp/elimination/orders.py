"""Which order a topology is eliminated in, and where what follows from it is kept."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..graph import checks
from ..graph.topology import Cache, Topology
from ..runtime.compiling import Ints
from ..runtime.monitor import Monitor
from ..separators.cycle_order import cycle_order
from ..separators.ordering import dissection_order, metis_dissection
from .etree import fill_of

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Order:
    """A named way to find an order, or else the `vertices` as they are to be eliminated."""

    name: str
    vertices: Ints | None = None
    _own: Cache = field(default_factory=Cache, repr=False)

    def cache_in(self, topology: Topology) -> Cache:
        """A given order keeps its plan itself, so that trying many does not fill the graph."""
        if self.vertices is not None:
            return self._own
        return topology.cache if self is AUTO else topology.cached(("order", self.name), Cache)

    def has(self, topology: Topology, key: str) -> bool:
        return key in self.cache_in(topology) or key in self.cache_in(topology.reversed())

    def cached(
        self, topology: Topology, key: str, build: Callable[[], T], turn: Callable[[T], T] = copy
    ) -> T:
        """The value under `key`, which `build` makes on first use.

        If the reversed topology has it already, `turn` adapts that one instead.
        """

        def obtain() -> T:
            theirs = self.cache_in(topology.reversed())
            return turn(theirs[key]) if key in theirs else build()

        return self.cache_in(topology).cached(key, obtain)


AUTO = Order("auto")
NAMED = {"auto": AUTO, "metis": Order("metis"), "cycles": Order("cycles")}


def checked_order(order: Any, n: int) -> Order:
    if isinstance(order, str):
        return NAMED[checks.choice("order", order, NAMED)]
    vertices = checks.vertices("order", order, n)
    if len(vertices) != n or np.bincount(vertices).max(initial=0) > 1:
        raise InputError(f"order must list each of the {n} vertices once")
    return Order("given", vertices)


def order_of(topology: Topology, monitor: Monitor, order: Order = AUTO) -> Ints:
    """The vertices as they are eliminated."""

    def find() -> Ints:
        with monitor.stage("order"):
            if order.name == "cycles":
                return cycle_order(topology)
            if order.name == "metis":
                return metis_dissection(topology)
            return dissection_order(topology, fill_of)

    if order.vertices is not None:
        return order.vertices
    return order.cached(topology, "order", find)
