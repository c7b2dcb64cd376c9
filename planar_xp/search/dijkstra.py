"""The project's one Dijkstra.

A vertex's *label* is its distance so far. Negative lengths are allowed if the caller gives feasible
*prices*: length + price[tail] - price[head] must never be negative. The heap is then ordered by
label less price, while the labels stay sums of the lengths themselves, which the prices cannot
round.
"""

from typing import NamedTuple

import numpy as np

from ..graph.topology import Adjacency
from ..runtime.compiling import Bools, Floats, Ints, Numbers, in_place, inlined, inner, prefetch
from ..runtime.indexing import filled, gathered
from ..runtime.monitor import Monitor
from ..runtime.threads import checkpoint
from .heap import Heap, new_heap, pop, push
from .tree import Tree

_SCANS_PER_SLICE = 1 << 19


class Frontier(NamedTuple):
    """A search under way. `parent` holds positions in the adjacency, not arc ids."""

    dist: Numbers
    parent: Ints
    settled: Bools
    heap: Heap


@in_place
def enqueue(frontier: Frontier, price: Numbers, sources: Ints) -> int:
    """Queue `sources` at the labels that they have, and return the size of the heap."""
    size = 0
    for v in sources:
        key = frontier.dist[v] - price[v] if len(price) else frontier.dist[v]
        size = push(frontier.heap, size, key, v)
    return size


def _settle(
    adjacency: Adjacency,
    length: Numbers,
    price: Numbers,
    frontier: Frontier,
    size: int,
    target: int,
    most: int,
) -> tuple[int, int]:
    """Scan up to `most` vertices, stopping at `target`. Returns the heap's size and the scans.

    Labels are sums of real lengths. Prices, if there are any, only set the order.
    """
    dist, parent, settled, heap = frontier
    scans = 0
    while size and scans < most:
        u = np.uint32(heap.item[0])
        size = pop(heap, size)
        if settled[u]:
            continue
        settled[u] = True
        scans += 1
        if u == target:
            return 0, scans
        here = dist[u]
        for i in range(np.uint32(adjacency.first_out[u]), np.uint32(adjacency.first_out[u + 1])):
            v = np.uint32(adjacency.head[i])
            label = here + length[i]
            if label < dist[v] and not settled[v]:
                dist[v], parent[v] = label, i
                prefetch(adjacency.head, adjacency.first_out[v])
                prefetch(length, adjacency.first_out[v])
                size = push(heap, size, label - price[v] if len(price) else label, v)
    return size, scans


settle, settle_within, settle_inline = in_place(_settle), inner(_settle), inlined(_settle)


def search(
    adjacency: Adjacency,
    length: Floats,
    sources: Ints,
    monitor: Monitor,
    *,
    price: Floats | None = None,
    target: int = -1,
) -> Frontier:
    """Search from `sources`, all at distance 0. `length` is in the order of `adjacency`."""
    n = len(adjacency.first_out) - 1
    price = np.zeros(0) if price is None else price
    heap = new_heap(len(length) + len(sources))
    frontier = Frontier(np.full(n, np.inf), filled(n), np.zeros(n, bool), heap)
    frontier.dist[sources] = 0
    size, done = enqueue(frontier, price, sources), 0
    while size:
        size, scans = settle(adjacency, length, price, frontier, size, target, _SCANS_PER_SLICE)
        done += scans
        monitor.advance(done, n)
    monitor.count("scans", done)
    return frontier


def dijkstra(
    adjacency: Adjacency,
    length: Floats,
    sources: Ints,
    monitor: Monitor,
    *,
    price: Floats | None = None,
    target: int = -1,
) -> Tree:
    with monitor.stage("dijkstra"):
        frontier = search(adjacency, length, sources, monitor, price=price, target=target)
        return Tree(frontier.dist, gathered(adjacency.arc, frontier.parent))


def spread(adjacency: Adjacency, ticks: Ints, labels: Ints, price: Ints, sources: Ints) -> Ints:
    """Lower `labels` along all paths from `sources`, in ticks. Returns the parent positions."""
    n, heap = len(labels), new_heap(len(ticks) + len(sources), np.int64)
    frontier = Frontier(labels, filled(n), np.zeros(n, bool), heap)
    size = enqueue(frontier, price, sources)
    while size:
        size, _ = settle(adjacency, ticks, price, frontier, size, -1, _SCANS_PER_SLICE)
        checkpoint()
    return frontier.parent
