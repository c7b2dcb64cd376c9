"""Schnyder's drawing of a triangulation, on a grid with as many lines as there are vertices.

Peeling the vertices off from one outer corner sorts the inner edges into three trees, one rooted
at each corner. The three paths from a vertex to the roots cut the map into three regions, and the
numbers of vertices in them are its barycentric coordinates. Being integers, they stay apart.
"""

from collections import deque

import numpy as np

from ..embedding.rotation import Rotation, cycles_of, reversed_darts
from ..runtime.compiling import Floats, Ints
from .boundaries import on_circle


def schnyder_drawing(triangulation: Rotation, outer: int) -> Floats:
    """Within the unit circle and at least 1 / n apart, with the face of dart `outer` outside."""
    n, tail, after = triangulation
    roots = tail[[outer, after[outer], after[after[outer]]]]
    parents, peeled = _trees(triangulation, *roots.tolist())
    downward = peeled[::-1], peeled[::-1], peeled
    sizes = [_subtree_sizes(*tree) for tree in zip(parents, downward, strict=True)]
    counts = np.empty((n, 3))
    for k in range(3):
        # A region is made of the subtrees that hang from its two paths. It owns only one of these.
        sizes[k][roots] = 1
        owned = _path_sums(parents[k - 2], downward[k - 2], sizes[k])
        shared = _path_sums(parents[k - 1], downward[k - 1], sizes[k] - 1)
        counts[:, k] = owned + shared - sizes[k]
    counts[roots] = [np.roll([n - 2, 1, 0], k) for k in range(3)]
    return counts @ on_circle(roots).positions[::-1] / (n - 1)


def _trees(triangulation: Rotation, a: int, b: int, c: int) -> tuple[list[list[int]], list[int]]:
    """The parents towards a, b and c, and the inner vertices in the order of peeling.

    What is left is bounded by the edge ab and a contour from a to b. A vertex of the contour can
    go when no chord joins it to another one.
    """
    n, tail, after = triangulation
    fans = cycles_of(reversed_darts(after))
    fan_at = np.empty(n, np.int32)
    fan_at[tail] = fans.of
    begin, end = fans.first[fan_at].tolist(), fans.first[fan_at + 1].tolist()
    around = tail[fans.member ^ 1].tolist()
    left, right, above, chords, on_contour = [a] * n, [b] * n, [c] * n, [0] * n, [False] * n
    on_contour[a] = on_contour[b] = on_contour[c] = True
    ready, peeled = deque([c]), []
    while ready:
        v = ready.popleft()
        if chords[v] or not on_contour[v] or v in (a, b):
            continue
        on_contour[v] = False
        peeled.append(v)
        fan = around[begin[v] : end[v]]
        start = fan.index(left[v])
        fan = fan[start:] + fan[:start]
        contour = fan[: fan.index(right[v]) + 1]
        if len(contour) == 2:
            chords[left[v]] -= 1
            chords[right[v]] -= 1
        right[contour[0]], left[contour[-1]] = contour[1], contour[-2]
        for before, w, beyond in zip(contour, contour[1:], contour[2:], strict=False):
            left[w], right[w], above[w], on_contour[w] = before, beyond, v, True
            for x in around[begin[w] : end[w]]:
                if on_contour[x] and x != before and x != beyond:
                    chords[w] += 1
                    chords[x] += 1
        ready.extend(contour)
    return [left, right, above], peeled[1:]


def _subtree_sizes(parent: list[int], downward: list[int]) -> Ints:
    size = [1] * len(parent)
    for v in reversed(downward):
        size[parent[v]] += size[v]
    return np.array(size)


def _path_sums(parent: list[int], downward: list[int], values: Ints) -> Ints:
    total = values.tolist()
    for v in downward:
        total[v] += total[parent[v]]
    return np.array(total)
