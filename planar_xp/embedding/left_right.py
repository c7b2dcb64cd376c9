"""The left-right planarity test (de Fraysseix and Rosenstiehl, as Brandes describes it).

A depth-first search orients the edges. The graph is planar if the back edges can be given a side
each such that those that interlace lie opposite. Vertices are renamed by preorder, which serves
as their height, and edges by the order in which the search meets them.
"""

from typing import NamedTuple

import numpy as np

from ..graph.topology import Adjacency, bucket_sort
from ..runtime.compiling import Ints, in_place, inlined, inner, prefetch
from ..runtime.indexing import filled
from .rotation import Rotation, dart_adjacency

_NONE = -1
_LEFT_LOW, _LEFT_HIGH, _RIGHT_LOW, _RIGHT_HIGH = range(4)


class _Oriented(NamedTuple):
    """The edges as the search directs them. `parent` is the tree edge into each vertex.

    The other fields are by edge. `low` and `low2` are the two lowest vertices that back edges reach
    from the edge or from the subtree behind it; the edge's source stands in if there are fewer.
    """

    parent: Ints
    source: Ints
    target: Ints
    dart: Ints
    low: Ints
    low2: Ints


class _Sides(NamedTuple):
    """An edge's side is `side` times that of its `reference`.

    Each row of `pairs` is two intervals of back edges that must lie opposite. An interval is a
    chain of references from its highest edge to its lowest.
    """

    reference: Ints
    side: Ints
    lowest_edge: Ints
    bottom: Ints
    pairs: Ints


@inlined
def _pass_lows_up(tree: _Oriented, edge: int) -> None:
    low, low2, above = tree.low, tree.low2, tree.parent[tree.source[edge]]
    if above == _NONE:
        return
    if low[edge] < low[above]:
        low[above], low2[above] = low[edge], min(low[above], low2[edge])
    else:
        low2[above] = min(low2[above], low[edge] if low[edge] > low[above] else low2[edge])


@in_place
def _orient(graph: Adjacency, tree: _Oriented, number: Ints, cursor: Ints, end: Ints) -> None:
    vertices = edges = 0
    for root in range(len(number)):
        if number[root] >= 0:
            continue
        v = number[root] = vertices
        cursor[v], end[v], vertices = graph.first_out[root], graph.first_out[root + 1], v + 1
        while cursor[v] < end[v] or tree.parent[v] != _NONE:
            if cursor[v] == end[v]:
                _pass_lows_up(tree, tree.parent[v])
                v = tree.source[tree.parent[v]]
                continue
            head, dart = graph.head[cursor[v]], graph.arc[cursor[v]]
            w, cursor[v] = number[head], cursor[v] + 1
            if w > v or (w >= 0 and w == tree.source[tree.parent[v]]):
                continue
            tree.source[edges], tree.dart[edges], tree.low2[edges] = v, dart, v
            if w >= 0:
                tree.target[edges] = tree.low[edges] = w
                _pass_lows_up(tree, edges)
            else:
                tree.target[edges], tree.low[edges], tree.parent[vertices] = vertices, v, edges
                v = number[head] = vertices
                cursor[v] = graph.first_out[head]
                end[v] = graph.first_out[head + 1]
                vertices = v + 1
                # The search will turn to these neighbours soon, wherever they lie in memory.
                for i in range(cursor[v], end[v]):
                    prefetch(number, graph.head[i])
                    prefetch(graph.head, graph.first_out[graph.head[i]])
                    prefetch(graph.arc, graph.first_out[graph.head[i]])
            edges += 1


@inlined
def _swap_sides(pairs: Ints, top: int) -> None:
    for k in range(2):
        pairs[top, k], pairs[top, k + 2] = pairs[top, k + 2], pairs[top, k]


@inlined
def _conflicts(low: Ints, high: int, edge: int) -> bool:
    return high != _NONE and low[high] > low[edge]


@inlined
def _extended(
    reference: Ints, low: int, high: int, pairs: Ints, top: int, k: int
) -> tuple[int, int]:
    """The interval (low, high) with the one at pairs[top, k] hung below it."""
    if pairs[top, k] == _NONE:
        return low, high
    if low != _NONE:
        reference[low] = pairs[top, k + 1]
    return pairs[top, k], pairs[top, k + 1] if low == _NONE else high


@inner
def _constrain(tree: _Oriented, sides: _Sides, edge: int, above: int, top: int) -> int:
    """Set the back edges of `edge` against those of its earlier siblings. -2 if that fails."""
    low, pairs, reference = tree.low, sides.pairs, sides.reference
    left_low = left_high = right_low = right_high = _NONE
    while top > sides.bottom[edge]:
        if pairs[top, _LEFT_LOW] != _NONE:
            _swap_sides(pairs, top)
        if pairs[top, _LEFT_LOW] != _NONE:
            return -2
        if low[pairs[top, _RIGHT_LOW]] > low[above]:
            right_low, right_high = _extended(reference, right_low, right_high, pairs, top, 2)
        else:
            reference[pairs[top, _RIGHT_LOW]] = sides.lowest_edge[above]
        top -= 1
    while top >= 0:
        if _conflicts(low, pairs[top, _RIGHT_HIGH], edge):
            _swap_sides(pairs, top)
        if _conflicts(low, pairs[top, _RIGHT_HIGH], edge):
            return -2
        if not _conflicts(low, pairs[top, _LEFT_HIGH], edge):
            break
        right_low, right_high = _extended(reference, right_low, right_high, pairs, top, 2)
        left_low, left_high = _extended(reference, left_low, left_high, pairs, top, 0)
        top -= 1
    if left_low != _NONE or right_low != _NONE:
        top += 1
        pairs[top, _LEFT_LOW], pairs[top, _LEFT_HIGH] = left_low, left_high
        pairs[top, _RIGHT_LOW], pairs[top, _RIGHT_HIGH] = right_low, right_high
    return top


@inner
def _drop_back_edges(tree: _Oriented, sides: _Sides, edge: int, top: int) -> int:
    """Forget the back edges that end at the source of a finished tree edge."""
    low, pairs, reference, u = tree.low, sides.pairs, sides.reference, tree.source[edge]
    while top >= 0:
        left, right = pairs[top, _LEFT_LOW], pairs[top, _RIGHT_LOW]
        if (left != _NONE and low[left] < u) or (right != _NONE and low[right] < u):
            break
        if left != _NONE:
            sides.side[left] = -1
        top -= 1
    for k in range(0, 4 if top >= 0 else 0, 2):
        while pairs[top, k + 1] != _NONE and tree.target[pairs[top, k + 1]] == u:
            pairs[top, k + 1] = reference[pairs[top, k + 1]]
        if pairs[top, k + 1] == _NONE and pairs[top, k] != _NONE:
            reference[pairs[top, k]], sides.side[pairs[top, k]] = pairs[top, 2 - k], -1
            pairs[top, k] = _NONE
    if low[edge] < u:
        left, right = pairs[top, _LEFT_HIGH], pairs[top, _RIGHT_HIGH]
        on_left = left != _NONE and (right == _NONE or low[left] > low[right])
        reference[edge] = left if on_left else right
    return top


@in_place
def _test(tree: _Oriented, out: Adjacency, sides: _Sides, cursor: Ints) -> bool:
    for root in range(len(tree.parent)):
        v, top = root, -1
        while tree.parent[root] == _NONE and (v != root or cursor[v] < out.first_out[v + 1]):
            if cursor[v] == out.first_out[v + 1]:
                edge = tree.parent[v]
                v, top = tree.source[edge], _drop_back_edges(tree, sides, edge, top)
            else:
                edge = out.arc[cursor[v]]
                sides.bottom[edge] = top
                if tree.target[edge] > v:
                    v = tree.target[edge]
                    continue
                top, sides.lowest_edge[edge] = top + 1, edge
                sides.pairs[top, _LEFT_LOW] = sides.pairs[top, _LEFT_HIGH] = _NONE
                sides.pairs[top, _RIGHT_LOW] = sides.pairs[top, _RIGHT_HIGH] = edge
            if tree.low[edge] < v:
                if cursor[v] == out.first_out[v]:
                    sides.lowest_edge[tree.parent[v]] = sides.lowest_edge[edge]
                else:
                    top = _constrain(tree, sides, edge, tree.parent[v], top)
            if top == -2:
                return False
            cursor[v] += 1
    return True


@in_place
def _resolve_sides(reference: Ints, side: Ints, chain: Ints) -> None:
    for first in range(len(side)):
        edge, size = first, 0
        while reference[edge] != _NONE:
            chain[size], size, edge = edge, size + 1, reference[edge]
        for k in range(size - 1, -1, -1):
            side[chain[k]] *= side[reference[chain[k]]]
            reference[chain[k]] = _NONE


@inlined
def _insert(following: Ints, previous: Ints, dart: int, before: int) -> None:
    following[dart], previous[dart] = following[before], before
    previous[following[before]] = dart
    following[before] = dart


@in_place
def _arrange(
    tree: _Oriented, out: Adjacency, side: Ints, following: Ints, previous: Ints, at: Ints
) -> None:
    """Link the darts round each vertex. Here dart 2e leaves the source of e, and 2e + 1 its target.

    at[v] holds v's cursor, its latest tree dart, and the leftmost back dart beside that.
    """
    for v in range(len(tree.parent)):
        last = _NONE if tree.parent[v] == _NONE else 2 * tree.parent[v] + 1
        for i in range(out.first_out[v], out.first_out[v + 1]):
            if last != _NONE:
                _insert(following, previous, 2 * out.arc[i], last)
            last = 2 * out.arc[i]
        at[v, 0] = out.first_out[v]
    for root in range(len(tree.parent)):
        v = root
        while tree.parent[root] == _NONE and (v != root or at[v, 0] < out.first_out[v + 1]):
            if at[v, 0] == out.first_out[v + 1]:
                v = tree.source[tree.parent[v]]
                continue
            edge, w = out.arc[at[v, 0]], out.head[at[v, 0]]
            at[v, 0] += 1
            if w > v:
                at[v, 1] = at[v, 2] = 2 * edge
                v = w
            elif side[edge] > 0:
                _insert(following, previous, 2 * edge + 1, at[w, 1])
            else:
                _insert(following, previous, 2 * edge + 1, previous[at[w, 2]])
                at[w, 2] = 2 * edge + 1


def _outgoing(tree: _Oriented, side: Ints | None = None) -> Adjacency:
    """Each vertex's edges by nesting depth: outermost first, or given sides, from left to right."""
    n = len(tree.parent)
    depth = 2 * tree.low + (tree.low2 < tree.source)
    _, by_depth = bucket_sort(depth if side is None else 2 * n + side * depth, 4 * n)
    first_out, order = bucket_sort(tree.source[by_depth], n)
    edge = by_depth[order]
    return Adjacency(first_out, tree.target[edge], edge)


def _sides(n: int, tail: Ints) -> tuple[_Oriented, _Sides] | None:
    m = len(tail) // 2
    if m > max(3 * n - 6, 1):
        return None
    tree = _Oriented(filled(n), *(filled(m) for _ in range(5)))
    _orient(dart_adjacency(n, tail), tree, filled(n), filled(n), filled(n))
    sides = _Sides(filled(m), filled(m, 1), filled(m), filled(m), np.empty((m + 1, 4), np.int32))
    out = _outgoing(tree)
    return (tree, sides) if _test(tree, out, sides, out.first_out.copy()) else None


def has_embedding(n: int, tail: Ints) -> bool:
    """Whether the simple graph with these darts is planar."""
    return _sides(n, tail) is not None


def left_right_embedding(n: int, tail: Ints) -> Rotation | None:
    found = _sides(n, tail)
    if found is None:
        return None
    tree, sides = found
    _resolve_sides(sides.reference, sides.side, sides.bottom)
    following = np.arange(len(tail), dtype=np.int32)
    _arrange(
        tree, _outgoing(tree, sides.side), sides.side, following, following.copy(), filled((n, 3))
    )
    dart, after = np.stack([tree.dart, tree.dart ^ 1], axis=1).ravel(), np.empty_like(tail)
    after[dart ^ 1] = dart[following]
    return Rotation(n, tail, after)
