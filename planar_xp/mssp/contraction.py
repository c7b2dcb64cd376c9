"""The multiple-source shortest paths of Das, Kipouridis, Probst Gutenberg and Wulff-Nilsen.

It divides and conquers over the sources, which lie in order round a face. Take a run of them, and
the shortest-path trees of its first and last. Suppose that their two paths meet at a vertex s. The
sources in between are fenced in by those paths, so to get behind s they must cross one, and may as
well follow it to s. A subtree that both trees share behind s is therefore in the tree of every
source of the run, and is contracted into s. One search from the middle source, in that smaller
graph, then halves the run.

The invariant is that the contracted graph of a run keeps the distance from each of its sources to
each vertex that is left. The graphs of one level of the recursion have O(n) edges together.
"""

from typing import NamedTuple

import numpy as np

from ..embedding.rotation import Rotation, restricted
from ..graph.topology import bucket_sort
from ..runtime.compiling import Bools, Ints, in_place, inlined
from ..runtime.indexing import filled, indices
from ..runtime.monitor import Monitor
from ..search.wide import Wides, infinity, path_ticks, wide_zeros, widened
from .trees import wide_distances, wide_lengths


class _Minor(NamedTuple):
    """A graph that keeps the distances from a run of sources. Each source is a leaf of its own.

    `targets` are the vertices that the real targets were contracted into. Adding `beyond` to the
    distance of one gives that of the real target.
    """

    rotation: Rotation
    length: Wides
    sources: Ints
    targets: Ints
    beyond: Wides


class _Merging(NamedTuple):
    """By vertex: the root of its contracted subtree, its depth there, and its parent darts."""

    root: Ints
    depth: Wides
    first_parent: Ints
    last_parent: Ints


@in_place
def _forbid(lengths: Wides, darts: Ints) -> None:
    for d in darts:
        widened(lengths)[d] = infinity()


def _with_leaves(rotation: Rotation, ticks: Ints, corners: Ints, targets: Ints) -> _Minor:
    """Give each source a new leaf to start from. No path enters it, so it is never contracted."""
    n, tail, after = rotation
    leaves = indices(n + np.arange(len(corners)))
    inward = indices(len(tail) + 2 * np.arange(len(corners)))
    tail = np.concatenate([tail, np.stack([leaves, tail[corners ^ 1]], axis=1).ravel()])
    after = np.concatenate([after, np.stack([after[corners], inward], axis=1).ravel()])
    after[corners] = inward + 1
    length = wide_lengths(np.concatenate([ticks, np.zeros(2 * len(corners), np.int64)]))
    _forbid(length, inward + 1)
    rotation = Rotation(n + len(corners), tail, after)
    return _Minor(rotation, length, leaves, targets, wide_zeros(len(targets)))


@in_place
def _choose_parents(tail: Ints, lengths: Wides, dists: Wides, parent: Ints) -> None:
    """Of the darts that end a shortest path to a vertex, take the one with the lowest number.

    Two paths that share two vertices then agree between them, also if they are in different trees.
    """
    length, dist = widened(lengths), widened(dists)
    for d in range(len(tail) - 1, -1, -1):
        if dist[tail[d ^ 1]] < infinity() and dist[tail[d]] + length[d] == dist[tail[d ^ 1]]:
            parent[tail[d ^ 1]] = d


@inlined
def _is_shared(tail: Ints, merging: _Merging, d: int) -> bool:
    return merging.first_parent[tail[d ^ 1]] == d and merging.last_parent[tail[d ^ 1]] == d


@in_place
def _find_subtrees(rotation: Rotation, lengths: Wides, merging: _Merging, merged: Bools) -> None:
    (n, tail, after), length, depth = rotation, widened(lengths), widened(merging.depth)
    for s in range(n):
        first, last = merging.first_parent[s], merging.last_parent[s]
        if first == last or first < 0 or last < 0:
            continue
        # Walk round the far side of s, and round each shared subtree there.
        d = after[last]
        while d != first ^ 1:
            if _is_shared(tail, merging, d):
                merging.root[tail[d ^ 1]], merged[d >> 1] = s, True
                depth[tail[d ^ 1]] = depth[tail[d]] + length[d]
            d = after[d if merged[d >> 1] else d ^ 1]


@in_place
def _keep_shortest(
    tail: Ints, lengths: Wides, merging: _Merging, first: Ints, darts: Ints, best: Ints, keep: Bools
) -> None:
    """Set the lengths for the contracted graph, and mark the darts to keep.

    A dart out of a subtree will start at its root, so it grows by the depth of its tail. A dart
    into a subtree below its root is dropped, and of parallel darts only the shortest is kept.
    """
    length, depth, root = widened(lengths), widened(merging.depth), merging.root
    for s in range(len(root)):
        for d in darts[first[s] : first[s + 1]]:
            v = tail[d ^ 1]
            if root[v] != v or v == s or length[d] == infinity():
                length[d] = infinity()
                continue
            length[d] += depth[tail[d]]
            rival = best[v] if best[v] >= 0 and root[tail[best[v]]] == s else -1
            if rival >= 0 and length[rival] <= length[d]:
                length[d] = infinity()
                continue
            if rival >= 0:
                length[rival], keep[rival] = infinity(), False
            best[v], keep[d] = d, True


@in_place
def _sum_into(totals: Wides, values: Wides) -> None:
    for k in range(len(totals)):
        widened(totals)[k] += widened(values)[k]


@in_place
def _read(lengths: Wides, out: Ints) -> None:
    for k in range(len(out)):
        out[k] = path_ticks(widened(lengths)[k])


def _contracted(minor: _Minor, run: slice, first: Wides, last: Wides) -> tuple[_Minor, Ints]:
    """The minor for a run of sources, and the number that each of its vertices had before.

    `first` and `last` are the distances from the two ends of the run.
    """
    (n, tail, _), length = minor.rotation, minor.length.copy()
    merging = _Merging(np.arange(n, dtype=np.int32), wide_zeros(n), filled(n), filled(n))
    _choose_parents(tail, length, first, merging.first_parent)
    _choose_parents(tail, length, last, merging.last_parent)
    merged, keep = np.zeros(len(tail) // 2, bool), np.zeros(len(tail), bool)
    _find_subtrees(minor.rotation, length, merging, merged)
    retired = np.zeros(n, bool)
    retired[minor.sources], retired[minor.sources[run]] = True, False
    _forbid(length, indices(np.flatnonzero(retired[tail])))
    _keep_shortest(tail, length, merging, *bucket_sort(merging.root[tail], n), filled(n), keep)

    rest, kept = restricted(minor.rotation, keep[::2] | keep[1::2], merged)
    survives = (merging.root == np.arange(n)) & ~retired
    name, beyond = indices(np.cumsum(survives) - 1)[merging.root], merging.depth[minor.targets]
    _sum_into(beyond, minor.beyond)
    old = indices(np.flatnonzero(survives))
    rotation = Rotation(len(old), name[rest.tail], rest.after)
    sources, targets = name[minor.sources[run]], name[minor.targets]
    return _Minor(rotation, length[kept], sources, targets, beyond), old


def contraction(
    rotation: Rotation, ticks: Ints, walk: Ints, sources: Ints, targets: Ints, monitor: Monitor
) -> Ints:
    """Takes the same arguments as `parametric`, and gives the same table."""
    out = np.empty((len(sources), len(targets)), np.int64)
    report = monitor.tally(len(sources))

    def search(minor: _Minor, k: int, row: int) -> Wides:
        dist = wide_distances(minor.rotation, minor.length, minor.sources[k])
        reached = dist[minor.targets]
        _sum_into(reached, minor.beyond)
        _read(reached, out[row])
        monitor.count("scans", minor.rotation.n)
        report(1)
        return dist

    def recurse(minor: _Minor, low: int, high: int, start: int, first: Wides, last: Wides) -> None:
        """Rows `low` and `high` are known. Source 0 of the minor has row `start`."""
        if high - low > 1:
            minor, old = _contracted(minor, slice(low - start, high - start + 1), first, last)
            middle = (low + high) // 2
            between = search(minor, middle - low, middle)
            recurse(minor, low, middle, low, first[old], between)
            recurse(minor, middle, high, low, between, last[old])

    whole, end = _with_leaves(rotation, ticks, walk[sources - 1], targets), len(sources) - 1
    recurse(whole, 0, end, 0, search(whole, 0, 0), search(whole, end, end))
    return out
