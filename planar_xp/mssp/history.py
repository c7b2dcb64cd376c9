"""Every tree of Klein's sweep, in O(n log k) space for k sources, with depths in O(log k) time.

The sweep changes O(n) parents in all. Halve the run of sources again and again. Within a run, call
a vertex moving if its parent changes there. Any other vertex hangs, in all trees of the run, by one
and the same path from a moving vertex or from the root. So each moving vertex of a run stores, for
either half, the moving vertex of that half which it hangs from, and the length of that path.

A query adds up one such entry per level, with no search. Its invariant is that the depth asked for
is the sum so far plus the depth of the moving vertex that it has come to. A change of parent makes
a vertex move in at most one run of each level, so a level has O(n) entries.
"""

from typing import NamedTuple

import numpy as np

from ..embedding.rotation import Rotation
from ..graph.ticks import UNREACHED
from ..graph.topology import bucket_sort
from ..runtime.compiling import Bools, Ints, in_place, inlined
from ..runtime.indexing import filled, first_at, gathered, indices, offsets
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from .parametric import Sweep

_BYTES_PER_ENTRY, _BYTES_PER_CHANGE = 24, 130


class _Parents(NamedTuple):
    """Each vertex's parents over time. A span is a run of trees in which its parent stays the same.

    Vertex v has the spans first[v] to first[v + 1] - 1. Span k starts at tree since[k], and has the
    parent above[k], which is -1 for the root.
    """

    first: Ints
    since: Ints
    above: Ints


class _Moving(NamedTuple):
    """The moving vertices of one level, run after run, as a graph of their own.

    `ticks` is by span. `run` is the first tree of each vertex's run, and `farthest` the longest
    real path by which a vertex hangs from it.
    """

    parents: _Parents
    ticks: Ints
    run: Ints
    farthest: Ints


class _Level(NamedTuple):
    """Where each moving vertex hangs, in either half of its run.

    `anchor` is the moving vertex of the next level that it hangs from, or -1 for the root, and
    `ticks` is the length of the path from there.
    """

    anchor: Ints
    ticks: Ints


def _parents(sweep: Sweep, monitor: Monitor) -> tuple[_Parents, Ints]:
    """Run the sweep. Returns the spans, and the dart of each."""
    tail, parent, row = sweep.tree.tail, sweep.tree.parent, 0
    n = len(parent)
    logs, trees = [np.where(parent < 0, ~np.arange(n, dtype=np.int32), parent)], [filled(n, 0)]
    for log, logged in sweep.run(monitor):
        logs.append(log.copy())
        sizes = np.diff(logged, prepend=0, append=len(log))
        trees.append(np.arange(row, row + len(sizes), dtype=np.int32).repeat(sizes))
        row += len(logged)
    dart = np.concatenate(logs)
    vertex = np.where(dart < 0, ~dart, gathered(tail, dart ^ 1))
    order = bucket_sort(vertex, n)[1]
    vertex, since, dart = vertex[order], np.concatenate(trees)[order], dart[order]
    # Of a vertex's changes between two sources, only the last counts.
    last = np.append((vertex[1:] != vertex[:-1]) | (since[1:] != since[:-1]), True)
    first = indices(offsets(np.bincount(vertex[last], minlength=n)))
    return _Parents(first, since[last], gathered(tail, dart[last])), dart[last]


@inlined
def _plus(a: int, b: int) -> int:
    return min(a + b, UNREACHED)


@inlined
def _hang(anchor: Ints, ticks: Ints, hung: Bools, stack: Ints, v: int) -> None:
    """Replace the parent of v, and of the vertices above it, by the anchor."""
    size = 0
    while not hung[v]:
        stack[size], size, v = v, size + 1, anchor[v]
    for k in range(size - 1, -1, -1):
        below = stack[k]
        anchor[below], ticks[below] = anchor[v], _plus(ticks[below], ticks[v])
        hung[below], v = True, below


@in_place
def _halve(
    old: _Moving, size: int, half: int, new: _Moving, level: _Level, hung: Bools, stack: Ints
) -> tuple[int, int]:
    """Fill `level`, and `new` for runs of `half` trees. Returns its size and the longest path."""
    (first, since, above), spans = old.parents, new.parents
    begin = end = count = used = longest = 0
    while end < size:
        begin = end
        while end < size and old.run[end] == old.run[begin]:
            end += 1
        for side in range(2):
            anchor, ticks = level.anchor[side], level.ticks[side]
            low, own = old.run[begin] + side * half, used
            for v in range(begin, end):
                i = j = first[v]
                while j < first[v + 1] and since[j] < low + half:
                    i, j = j if since[j] <= low else i, j + 1
                if j - i == 1:
                    anchor[v], ticks[v], hung[v] = above[i], old.ticks[i], above[i] < 0
                    continue
                anchor[v], ticks[v], hung[v] = count, 0, True
                spans.first[count], new.run[count], new.farthest[count] = used, low, 0
                for k in range(i, j):
                    spans.since[used], spans.above[used] = since[k], above[k]
                    new.ticks[used], used = old.ticks[k], used + 1
                count += 1
            for v in range(begin, end):
                _hang(anchor, ticks, hung, stack, v)
                reach = old.farthest[v] + ticks[v]
                if reach < UNREACHED and anchor[v] < 0:
                    longest = max(longest, reach)
                elif reach < UNREACHED:
                    new.farthest[anchor[v]] = max(new.farthest[anchor[v]], reach)
            for k in range(own, used):
                if spans.above[k] >= 0:
                    new.ticks[k] = _plus(new.ticks[k], ticks[spans.above[k]])
                    spans.above[k] = anchor[spans.above[k]]
    spans.first[count] = used
    return count, longest


def _room_for(changes: int) -> _Moving:
    """Arrays that are large enough for any level.

    Each moving vertex has a change of its own, and one span more than it has changes. So there are
    at most `changes` such vertices, and twice as many spans.
    """
    parents = _Parents(*(np.empty(k * changes + 1, np.int32) for k in (1, 2, 2)))
    ticks, farthest = (np.empty(k * changes, np.int64) for k in (2, 1))
    return _Moving(parents, ticks, np.empty(changes, np.int32), farthest)


@in_place
def _descend(level: _Level, bit: int, tree: Ints, vertex: Ints, total: Ints) -> int:
    """Take each query down one level. Returns how many entries that read."""
    read = 0
    for q in range(len(tree)):
        if vertex[q] >= 0:
            side, v = np.uint32(tree[q] >> bit & 1), np.uint32(vertex[q])
            vertex[q], total[q] = level.anchor[side, v], _plus(total[q], level.ticks[side, v])
            read += 1
    return read


@in_place
def _climb(parents: _Parents, tree: int, v: int, path: Ints) -> int:
    """The number of vertices from v up to the root. As many as fit are written to `path`."""
    first, since, above = parents
    size = 0
    while v >= 0:
        if size < len(path):
            path[size] = v
        v, size = above[first[v] + first_at(since[first[v] : first[v + 1]], tree + 1) - 1], size + 1
    return size


class History:
    """Tree i is that from the tail of walk[sources[i]]. The arguments are as in `parametric`.

    Attributes
    ----------
    longest
        The most ticks from a source to a vertex that it reaches.
    """

    def __init__(
        self, rotation: Rotation, ticks: Ints, walk: Ints, sources: Ints, monitor: Monitor
    ) -> None:
        with monitor.stage("mssp"):
            sweep = Sweep(rotation, ticks, walk, sources, sources[:0])
            self._parents, dart = _parents(sweep, monitor)
            del sweep
        with monitor.stage("index"):
            self._index(np.clip(gathered(ticks, dart), 0, UNREACHED), len(sources), monitor)

    def _index(self, ticks: Ints, trees: int, monitor: Monitor) -> None:
        size, bits = len(self._parents.first) - 1, max(1, (trees - 1).bit_length())
        changes = len(ticks) - size
        most = _BYTES_PER_ENTRY * (size + (bits - 1) * changes) + _BYTES_PER_CHANGE * changes
        require_memory("the trees of the face", most)
        moving = _Moving(self._parents, ticks, filled(size, 0), np.zeros(size, np.int64))
        spare = _room_for(changes), _room_for(changes)
        hung, stack = np.empty(max(size, changes), bool), np.empty(size, np.int32)
        self._levels: list[tuple[int, _Level]] = []
        self.longest = 0
        for bit in reversed(range(bits)):
            level = _Level(np.empty((2, size), np.int32), np.empty((2, size), np.int64))
            size, longest = _halve(moving, size, 1 << bit, spare[bit % 2], level, hung, stack)
            moving, self.longest = spare[bit % 2], max(self.longest, longest)
            self._levels.append((bit, level))
            monitor.advance(bits - bit, bits)

    @property
    def sizes(self) -> dict[str, int]:
        arrays = [*self._parents, *(array for _, level in self._levels for array in level)]
        return {
            "levels": len(self._levels),
            "entries": sum(level.anchor.size for _, level in self._levels),
            "index_bytes": sum(array.nbytes for array in arrays),
        }

    def depths(self, trees: Ints, vertices: Ints) -> tuple[Ints, int]:
        """The ticks to vertices[i] in trees[i], or UNREACHED; and how many entries were read."""
        at, total = vertices.copy(), np.zeros(len(trees), np.int64)
        read = sum(_descend(level, bit, trees, at, total) for bit, level in self._levels)
        return total, read

    def path(self, tree: int, v: int) -> Ints:
        """The vertices from the root down to v."""
        path = filled(_climb(self._parents, tree, v, filled(0)))
        _climb(self._parents, tree, v, path)
        return path[::-1]
