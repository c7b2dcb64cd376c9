"""Shortest-path trees of a connected embedded graph, under the 128-bit lengths of `search.wide`.

Those lengths make every cycle positive, but paths can still tie. The algorithms that pivot from
one tree to the next need ties broken in one consistent way. So a search finds only the distances,
and a walk round the embedding then picks the leftmost of the shortest paths.
"""

import numpy as np

from ..embedding.rotation import Rotation
from ..graph.ticks import ABSENT
from ..runtime.compiling import Bools, Ints, in_place, prefetch
from ..runtime.indexing import filled
from ..search.heap import Heap, new_heap, pop, push
from ..search.wide import Wides, dart_length, infinity, widened, zero


@in_place
def _widen(ticks: Ints, result: Wides) -> None:
    length = widened(result)
    for d in range(len(ticks)):
        length[d] = dart_length(ticks[d])


def wide_lengths(ticks: Ints) -> Wides:
    result = np.empty(len(ticks), complex)
    _widen(ticks, result)
    return result


@in_place
def _search(
    rotation: Rotation, lengths: Wides, source: int, dists: Wides, leaving: Ints, queue: Heap
) -> None:
    """Dijkstra's search on the rotation itself, which spares sorting the darts by their tails.

    Labels with an artificial dart stay out of the heap until all others are final: nearly all are
    replaced by then. `leaving` has a dart out of each vertex that is still to be scanned.
    """
    (n, tail, after), length, dist = rotation, widened(lengths), widened(dists)
    heap, one = Heap(widened(queue.key), queue.item), np.uint32(1)
    for d in range(len(tail)):
        leaving[np.uint32(tail[d])] = d
    for v in range(n):
        dist[v] = infinity()
    dist[source] = zero()
    for queued_below in (dart_length(ABSENT), infinity()):
        size = 0
        for v in range(n):
            if leaving[v] >= 0 and dist[v] < queued_below:
                size = push(heap, size, dist[v], v)
        while size:
            u, size = np.uint32(heap.item[0]), pop(heap, size)
            if leaving[u] < 0:
                continue
            first = dart = np.uint32(leaving[u])
            leaving[u], here = -1, dist[u]
            while True:
                w, label = np.uint32(tail[dart ^ one]), here + length[dart]
                if label < dist[w]:
                    dist[w] = label
                    if label < queued_below:
                        prefetch(after, leaving[w])
                        prefetch(lengths, leaving[w])
                        size = push(heap, size, label, w)
                dart = np.uint32(after[dart ^ one])
                if dart == first:
                    break


def wide_distances(rotation: Rotation, length: Wides, source: int) -> Wides:
    dist, heap = np.empty(rotation.n, complex), new_heap(len(length) + 1, complex)
    _search(rotation, length, int(source), dist, filled(rotation.n), heap)
    return dist


@in_place
def _tour(rotation: Rotation, lengths: Wides, dists: Wides, corner: int, parent: Ints) -> None:
    """Walk round the tree, adding each dart that ends a shortest path to a vertex not yet in it."""
    (_, tail, after), length, dist = rotation, widened(lengths), widened(dists)
    root, entered = tail[corner ^ 1], corner
    for _ in range(len(tail)):
        d = after[entered]
        u, v = tail[d], tail[d ^ 1]
        if parent[v] < 0 and v != root and dist[u] + length[d] == dist[v]:
            parent[v] = d
        entered = d if parent[v] == d or parent[u] == d ^ 1 else d ^ 1


def leftmost_tree(rotation: Rotation, length: Wides, corner: int) -> tuple[Ints, Wides]:
    """Parent darts and distances from a corner. Ties go to the path that turns left first."""
    dist, parent = wide_distances(rotation, length, rotation.tail[corner ^ 1]), filled(rotation.n)
    _tour(rotation, length, dist, int(corner), parent)
    return parent, dist


def tree_darts(rotation: Rotation, parent: Ints) -> Bools:
    in_tree, darts = np.zeros(len(rotation.tail), bool), parent[parent >= 0]
    in_tree[darts] = in_tree[darts ^ 1] = True
    return in_tree
