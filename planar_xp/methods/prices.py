"""Prices, for the methods that need lengths that are not negative.

Given a *price* for each vertex, an arc's *reduced* length is length + price[tail] - price[head].
All paths between two vertices change by the same amount, so the shortest stay the shortest. With
distances as prices, no reduced length is negative.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..backend.protocol import Backend
from ..errors import NegativeCycleError
from ..graph.lengths import Lengths
from ..runtime.compiling import Floats, Ints
from ..runtime.monitor import Monitor
from .auto import auto_tree


def prices_for(
    lengths: Lengths, sources: Ints, backend: Backend, monitor: Monitor
) -> Floats | None:
    """Prices for all that distinct `sources` reach, or None if no length is negative."""
    if not lengths.has_negative:
        return None
    dist = auto_tree(lengths, sources, backend, monitor)[0].dist
    lengths.require_exact(dist)
    return dist


def onward_prices(lengths: Lengths, backend: Backend, monitor: Monitor) -> Floats | None:
    """By vertex, how far below 0 a path from it can go, or None if some cycle is negative.

    These are prices, and a label less its price is the least distance that the path can still lead
    to. They are kept with the lengths, and are empty if no length is negative.
    """

    def find() -> Floats | None:
        everywhere = np.arange(lengths.topology.n, dtype=np.int32)
        with suppress(NegativeCycleError):
            return -auto_tree(lengths.reversed, everywhere, backend, monitor)[0].dist
        return None

    return lengths.cache.cached("onward prices", find) if lengths.has_negative else np.zeros(0)


def prices_everywhere(backend: Backend) -> Callable[[Lengths], Floats]:
    def prices(lengths: Lengths) -> Floats:
        everywhere = np.arange(lengths.topology.n, dtype=np.int32)
        found = prices_for(lengths, everywhere, backend, Monitor())
        return np.zeros(len(everywhere)) if found is None else found

    return prices


def reduced_from(
    lengths: Lengths, sources: Ints, backend: Backend, monitor: Monitor
) -> tuple[Lengths, Floats, Ints]:
    """Reduced lengths, their prices, and the sources that no other source improves on.

    The arcs that `sources` do not reach must be closed.
    """
    price = prices_for(lengths, sources, backend, monitor)
    if price is None:
        return lengths, np.zeros(lengths.topology.n), sources
    price[price == np.inf] = 0
    slack = price[lengths.topology.tail] + lengths.values - price[lengths.topology.head]
    return lengths.with_values(np.maximum(slack, 0)), price, sources[price[sources] == 0]
