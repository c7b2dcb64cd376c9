"""Bellman-Ford with Tarjan's subtree disassembly.

When a vertex improves, the distances of its descendants are out of date, so they leave the tree and
are not scanned until they improve too. The invariant is that a vertex in the tree has its parent's
distance plus the arc between them. An arc that would make a vertex its own descendant thus closes a
negative cycle. Sums are rounded up, so rounding never invents one (`graph/lengths.py`).
"""

import math
from typing import NamedTuple

import numpy as np

from ..errors import NegativeCycleError
from ..graph.lengths import Lengths, sum_rounded_up
from ..graph.ticks import UNREACHED
from ..graph.topology import Adjacency
from ..runtime.compiling import Floats, Ints, Numbers, in_place, inlined, prefetch, signed
from ..runtime.monitor import Monitor
from .tree import Tree, arcs_down_to

_ARCS_PER_SLICE = 1 << 22
_NEXT, _PREVIOUS, _STATE, _PARENT = range(4)
_QUEUED, _LEVEL = 1, 2
_FRONT, _WAITING, _SCANS, _ARCS, _ROUNDED = range(5)
_LOOKAHEAD = 4


class _Labels(NamedTuple):
    """The tree is a circular list in preorder through an extra root n, of depth 1.

    `node` has a row per vertex, so that its fields share a cache line. The state is _LEVEL times
    the depth, which is 0 outside the tree, plus _QUEUED if so. The parent is a position in the
    adjacency, plus 1. `queue` is a ring.
    """

    dist: Floats
    node: Ints
    queue: Ints
    counters: Ints


@inlined
def _detach_subtree(node: Ints, v: np.uint32, u: np.uint32) -> bool:
    """Unlink v and its descendants. Returns whether u is among them."""
    x = np.uint32(node[v, _NEXT])
    found = u == v
    while node[x, _STATE] > node[v, _STATE] | _QUEUED:
        found |= x == u
        node[x, _STATE] &= _QUEUED
        x = np.uint32(node[x, _NEXT])
    before = np.uint32(node[v, _PREVIOUS])
    node[before, _NEXT], node[x, _PREVIOUS] = x, before
    return found


@inlined
def _attach(node: Ints, v: np.uint32, u: np.uint32) -> None:
    """Make v a child of u, which is being scanned, and mark v as queued."""
    after = np.uint32(node[u, _NEXT])
    node[v, _NEXT], node[v, _PREVIOUS] = after, u
    node[v, _STATE] = node[u, _STATE] + _LEVEL + _QUEUED
    node[u, _NEXT] = node[after, _PREVIOUS] = v


@inlined
def _look_ahead(adjacency: Adjacency, length: Numbers, labels: _Labels, front: int) -> None:
    """The queue says what will be read soon, so those cache misses can overlap."""
    if front + 3 * _LOOKAHEAD < len(labels.queue):
        prefetch(adjacency.first_out, labels.queue[np.uint64(front + 3 * _LOOKAHEAD)])
        arcs = adjacency.first_out[np.uint32(labels.queue[np.uint64(front + 2 * _LOOKAHEAD)])]
        prefetch(adjacency.head, arcs)
        prefetch(length, arcs)
        prefetch(length, arcs + 4)
        prefetch(labels.node, labels.queue[np.uint64(front + _LOOKAHEAD)])


@in_place
def _scan(adjacency: Adjacency, length: Floats, labels: _Labels, until: int) -> int:
    """Scan until `until` arcs have been read in all. Returns the end of a cycle, or -1."""
    dist, node, queue, counters = labels
    front, waiting, scans, arcs = counters[_FRONT], counters[_WAITING], 0, counters[_ARCS]
    while waiting and arcs < until:
        if waiting > 3 * _LOOKAHEAD:
            _look_ahead(adjacency, length, labels, front)
        u = np.uint32(queue[np.uint64(front)])
        front, waiting = front + 1 if front + 1 < len(queue) else 0, waiting - 1
        node[u, _STATE] -= _QUEUED
        if node[u, _STATE] < _LEVEL:
            continue
        first, end = np.uint32(adjacency.first_out[u]), np.uint32(adjacency.first_out[u + 1])
        scans, arcs, here = scans + 1, arcs + 1 + signed(end) - signed(first), dist[u]
        # Where numbers follow the geometry, the next cache lines are reached soon.
        prefetch(dist, signed(u) + 8)
        prefetch(node, signed(u) + 4)
        for i in range(first, end):
            v = np.uint32(adjacency.head[i])
            if here + length[i] > dist[v] or length[i] == np.inf:
                continue
            label, attached = sum_rounded_up(here, length[i]), node[v, _STATE] >= _LEVEL
            # An ancestor's gain may be lost to rounding on the way here. A detached vertex
            # therefore accepts a tie, or it would never return to the tree.
            if label > dist[v] or (label == dist[v] and attached):
                continue
            if attached and _detach_subtree(node, v, u):
                return signed(i)
            if label != here + length[i]:
                counters[_ROUNDED] = 1
            dist[v], node[v, _PARENT] = label, signed(i) + 1
            if not node[v, _STATE] & _QUEUED:
                back = front + waiting
                queue[np.uint64(back if back < len(queue) else back - len(queue))] = v
                waiting += 1
            _attach(node, v, u)
    counters[_FRONT], counters[_WAITING], counters[_ARCS] = front, waiting, arcs
    counters[_SCANS] += scans
    return -1


@in_place
def _sum_along_tree(node: Ints, length: Floats, dist: Floats, path: Floats) -> None:
    """`path` holds the distances along the current root path, by depth."""
    v = node[len(dist), _NEXT]
    while v != len(dist):
        depth, parent = node[v, _STATE] // _LEVEL, node[v, _PARENT] - 1
        dist[v] = path[depth] = path[depth - 1] + length[parent] if parent >= 0 else 0.0
        v = node[v, _NEXT]


@in_place
def _list_parents(node: Ints, arc: Ints, parent_arc: Ints) -> None:
    for v in range(len(parent_arc)):
        parent_arc[v] = arc[np.uint32(node[v, _PARENT] - 1)] if node[v, _PARENT] else -1


class BellmanFord:
    """A search from distinct `sources`, all at distance 0, that can pause and go on.

    The lengths may be ticks, if no arc is absent.
    """

    def __init__(self, lengths: Lengths, sources: Ints) -> None:
        self._lengths = lengths
        n, far = lengths.topology.n, np.inf if lengths.values.dtype.kind == "f" else UNREACHED
        node, queue, dist = np.zeros((n + 1, 4), np.int32), np.empty(n, np.int32), np.full(n, far)
        ring = np.append(sources, n)
        node[ring, _NEXT], node[ring, _PREVIOUS] = np.roll(ring, -1), np.roll(ring, 1)
        node[n, _STATE], node[sources, _STATE], dist[sources] = _LEVEL, 2 * _LEVEL + _QUEUED, 0
        queue[: len(sources)] = sources
        counters = np.array([0, len(sources), 0, 0, 0], np.int64)
        self._labels = _Labels(dist, node, queue, counters)

    def run(self, monitor: Monitor, budget: float = math.inf) -> bool:
        """Read about `budget` more arcs. Returns whether the search has finished."""
        topology, counters = self._lengths.topology, self._labels.counters
        before = counters.copy()
        with monitor.stage("bellman_ford"):
            while counters[_WAITING] and counters[_ARCS] - before[_ARCS] < budget:
                until = int(min(counters[_ARCS] + _ARCS_PER_SLICE, before[_ARCS] + budget + 1))
                closing = _scan(topology.forward, self._lengths.by_tail, self._labels, until)
                if closing >= 0:
                    raise NegativeCycleError(self._cycle(topology.forward.arc[closing]))
                # The total is unknown; this fraction grows towards 1.
                monitor.advance(until, until + 8 * len(topology.tail))
        monitor.count("scans", int(counters[_SCANS] - before[_SCANS]))
        monitor.count("arcs_read", int(counters[_ARCS] - before[_ARCS]))
        return not counters[_WAITING]

    @property
    def dist(self) -> Numbers:
        return self._labels.dist

    def tree(self, real: Lengths) -> Tree:
        """The finished tree, with the `real` lengths summed along it."""
        dist, node = self._labels[:2]
        if self._labels.counters[_ROUNDED] or real is not self._lengths:
            _sum_along_tree(node, real.by_tail, dist, np.empty(len(dist) + 2))
        return Tree(dist, self._parent_arcs())

    def _parent_arcs(self) -> Ints:
        """Once the search has ended, the queue's memory is free to hold them."""
        topology, parent_arc = self._lengths.topology, self._labels.queue
        _list_parents(self._labels.node, topology.forward.arc, parent_arc)
        return parent_arc

    def _cycle(self, closing: int) -> Ints:
        topology = self._lengths.topology
        parent_arc = self._parent_arcs()
        down = arcs_down_to(
            parent_arc, topology.tail, topology.tail[closing], topology.head[closing]
        )
        return np.append(down, closing)
