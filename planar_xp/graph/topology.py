"""What a graph is apart from its lengths, and all that is computed from that alone."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..runtime.compiling import Floats, Ints, in_place, prefetch
from ..runtime.indexing import filled, gathered, indices
from .georeference import Georeference

T = TypeVar("T")


class Adjacency(NamedTuple):
    """Arcs by tail: positions first_out[v] to first_out[v + 1] of `head` and `arc` leave v."""

    first_out: Ints
    head: Ints
    arc: Ints


class Neighbours(NamedTuple):
    """A simple undirected graph: v's neighbours are vertex[first[v]:first[v + 1]]."""

    first: Ints
    vertex: Ints


@in_place
def _bucket(key: Ints, first: Ints, order: Ints) -> None:
    for k in key:
        first[np.uint32(k + 2)] += 1
    for k in range(2, len(first)):
        first[k] += first[k - 1]
    for i in range(len(key)):
        if i + 16 < len(key):
            prefetch(first, key[i + 16] + 1)
            prefetch(order, first[key[i + 8] + 1])
        bucket = np.uint32(key[i] + 1)
        order[np.uint32(first[bucket])] = i
        first[bucket] += 1


def bucket_sort(key: Ints, size: int) -> tuple[Ints, Ints]:
    """Where each key below `size` starts, and the stable order that sorts `key`."""
    first, order = filled(size + 2, 0), np.empty(len(key), np.int32)
    _bucket(key, first, order)
    return first[:-1], order


def adjacency(n: int, tail: Ints, head: Ints) -> Adjacency:
    first_out, arc = bucket_sort(tail, n)
    return Adjacency(first_out, gathered(head, arc), arc)


@in_place
def _list_both_ways(tail: Ints, head: Ints, first: Ints, vertex: Ints) -> None:
    """A bucket sort of the arcs' ends, which keeps the other end and not the order."""
    for arc in range(len(tail)):
        first[np.uint32(tail[arc] + 2)] += 1
        first[np.uint32(head[arc] + 2)] += 1
    for k in range(2, len(first)):
        first[k] += first[k - 1]
    for near, far in ((tail, head), (head, tail)):
        for arc in range(len(near)):
            prefetch(vertex, first[np.uint32(near[min(arc + 8, len(near) - 1)] + 1)])
            bucket = np.uint32(near[arc] + 1)
            vertex[np.uint32(first[bucket])] = far[arc]
            first[bucket] += 1


@in_place
def _drop_repeats(first: Ints, vertex: Ints, seen_from: Ints) -> None:
    kept = start = 0
    for v in range(len(seen_from)):
        seen_from[v] = v
        for i in range(np.uint32(start), np.uint32(first[v + 1])):
            w = vertex[np.uint32(kept)] = np.uint32(vertex[i])
            kept += seen_from[w] != v
            seen_from[w] = v
        start, first[v + 1] = first[v + 1], kept


def neighbours(n: int, tail: Ints, head: Ints) -> Neighbours:
    first, vertex = filled(n + 2, 0), np.empty(2 * len(tail), np.int32)
    _list_both_ways(indices(tail), indices(head), first, vertex)
    first = first[:-1]
    _drop_repeats(first, vertex, filled(n))
    return Neighbours(first, vertex[: first[-1]].copy())


class Cache(dict[Hashable, Any]):
    """Values that are built on first use.

    It has no lock, since a forked process could inherit one that is held. Threads that race may
    each build a value, and all get the first that was stored.
    """

    def cached(self, key: Hashable, build: Callable[[], T]) -> T:
        if key not in self:
            self.setdefault(key, build())
        return self[key]


@dataclass(eq=False)
class Topology:
    """Shared by every `with_lengths` copy of a graph. Its arrays are never written to.

    `reverse_cache` is the `cache` of the same arcs turned round, so each can use the other's work.
    Where paths may not pass through a place, it has two vertices: `arrivals` then has, for each
    vertex, the one at which paths to it end. `read_from` is the graph's file, which no output may
    replace.
    """

    n: int
    tail: Ints
    head: Ints
    coords: Floats | None = None
    labels: Any = None
    faces: Ints | None = None
    georeference: Georeference | None = None
    arrivals: Ints | None = None
    read_from: str | None = None
    cache: Cache = field(default_factory=Cache, repr=False)
    reverse_cache: Cache = field(default_factory=Cache, repr=False)

    def cached(self, key: Hashable, build: Callable[[], T]) -> T:
        return self.cache.cached(key, build)

    def reversed(self) -> "Topology":
        return replace(
            self,
            tail=self.head,
            head=self.tail,
            georeference=self.georeference and self.georeference.reversed(),
            cache=self.reverse_cache,
            reverse_cache=self.cache,
        )

    @property
    def forward(self) -> Adjacency:
        return self.cached("forward", lambda: adjacency(self.n, self.tail, self.head))

    @property
    def backward(self) -> Adjacency:
        return self.reverse_cache.cached("forward", lambda: adjacency(self.n, self.head, self.tail))

    @property
    def neighbours(self) -> Neighbours:
        return self.cached("neighbours", lambda: neighbours(self.n, self.tail, self.head))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.endswith("cache")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, cache=Cache(), reverse_cache=Cache())
