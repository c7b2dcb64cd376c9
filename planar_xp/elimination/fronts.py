"""The tree of fronts: which vertices are eliminated together, and which later ones they touch."""

from typing import NamedTuple

import numpy as np

from ..compiling import Bools, Floats, Ints, filled, in_place, indices, inlined, inverse, offsets
from ..graph.topology import Neighbours, bucket_sort
from .etree import EliminationTree

MOST_CHILDREN = 4
# Scales what a front costs beyond its arithmetic. At 0, only merges that add no fill are made.
MERGE_EAGERNESS = 1.0


class Supernodes(NamedTuple):
    """Sets of vertices, children before parents. `of_vertex` gives each vertex's set."""

    of_vertex: Ints
    parent: Ints
    pivots: Ints
    boundary: Ints


class Fronts(NamedTuple):
    """Front f eliminates pivot[first_pivot[f]:first_pivot[f + 1]], and likewise has `boundary`.

    A boundary is part of the parent's pivots and boundary. No front has over MOST_CHILDREN
    children: fronts without pivots join the updates of larger families.
    """

    parent: Ints
    first_pivot: Ints
    pivot: Ints
    first_boundary: Ints
    boundary: Ints
    first_child: Ints
    child: Ints


@inlined
def _cost(p: float, b: float, eagerness: float) -> float:
    """In (min,+) updates: to eliminate a front, and to sweep it for a typical set of sources."""
    arithmetic = p * (p * p + p * b + b * b) + 64 * p * b
    return arithmetic + eagerness * (24 * (p + b) ** 2 + 256 * b + 8000)


@in_place
def _merge(tree: EliminationTree, pivots: Ints, owner: Ints, eagerness: float) -> None:
    """Merge sets into their parents where that is cheaper. A set is named by its last vertex."""
    parent, degree = tree.parent, tree.degree
    for k in range(len(parent)):
        if owner[k] != k or parent[k] < 0:
            continue
        up = owner[parent[k]]
        p, b, p_up, b_up = float(pivots[k]), float(degree[k]), float(pivots[up]), float(degree[up])
        if eagerness == 0:
            wanted = b == b_up + p_up
        else:
            apart = _cost(p, b, eagerness) + _cost(p_up, b_up, eagerness)
            wanted = _cost(p + p_up, b_up, eagerness) <= apart
        if wanted:
            owner[k] = up
            pivots[up] += pivots[k]
    for k in range(len(parent) - 1, -1, -1):
        owner[k] = owner[owner[k]]


@in_place
def _merge_marked(parent: Ints, marked: Bools, pivots: Ints, owner: Ints) -> None:
    for k in range(len(parent) - 1, -1, -1):
        if marked[k] and parent[k] >= 0:
            owner[k] = owner[parent[k]]
            pivots[owner[k]] += 1


def supernodes(tree: EliminationTree, together: Bools | None = None) -> Supernodes:
    """Vertices marked `together` share a set with their parents, which must be marked too."""
    n = len(tree.order)
    pivots, owner = filled(n, 1), np.arange(n, dtype=np.int32)
    if together is not None:
        _merge_marked(tree.parent, together[tree.order], pivots, owner)
    # The cheapest merges go first, so that they are not crowded out.
    for share in (0, 1 / 64, 1 / 8, 1 / 2, 1):
        _merge(tree, pivots, owner, share * MERGE_EAGERNESS)
    is_last = owner == np.arange(n)
    of_rank = indices(np.cumsum(is_last) - 1)[owner]
    parent = tree.parent[is_last]
    return Supernodes(
        of_rank[inverse(tree.order)],
        np.where(parent < 0, parent, of_rank[parent]),
        pivots[is_last],
        tree.degree[is_last],
    )


def updates_to_eliminate(pivots: Ints, boundary: Ints) -> Floats:
    p, b = pivots.astype(float), boundary.astype(float)
    return p * (p * p + p * b + b * b)


@in_place
def _join_large_families(
    nodes: Supernodes, first: Ints, child: Ints, parent: Ints, bound: Ints, number: Ints
) -> int:
    """Add joining fronts after the supernodes, and number all fronts children first.

    `child` lists each family smallest first. New joins queue up behind it.
    """
    total, numbered = len(nodes.parent), 0
    for f in range(len(nodes.parent)):
        front, end, joins = first[f], first[f + 1], total
        while end - front + total - joins > MOST_CHILDREN:
            for _ in range(min(MOST_CHILDREN, end - front + total - joins - MOST_CHILDREN + 1)):
                if front < end:
                    joined, front = child[front], front + 1
                else:
                    joined, joins = joins, joins + 1
                parent[joined] = total
                bound[total] = min(bound[total] + bound[joined], nodes.pivots[f] + bound[f])
            parent[total], number[total] = f, numbered
            total, numbered = total + 1, numbered + 1
        number[f], numbered = numbered, numbered + 1
    return total


@in_place
def _list_boundaries(graph: Neighbours, fronts: Fronts, front_of: Ints, seen: Ints) -> None:
    end = 0
    for f in range(len(fronts.parent)):
        for c in fronts.child[fronts.first_child[f] : fronts.first_child[f + 1]]:
            for i in range(fronts.first_boundary[c], fronts.first_boundary[c + 1]):
                v = fronts.boundary[i]
                if front_of[v] > f and seen[v] != f:
                    fronts.boundary[end], seen[v] = v, f
                    end += 1
        for u in fronts.pivot[fronts.first_pivot[f] : fronts.first_pivot[f + 1]]:
            for i in range(graph.first[u], graph.first[u + 1]):
                v = graph.vertex[i]
                if front_of[v] > f and seen[v] != f:
                    fronts.boundary[end], seen[v] = v, f
                    end += 1
        fronts.first_boundary[f + 1] = end


def _children(parent: Ints) -> tuple[Ints, Ints]:
    first, child = bucket_sort(np.where(parent < 0, np.int32(len(parent)), parent), len(parent) + 1)
    return first[:-1], child


def build_fronts(graph: Neighbours, nodes: Supernodes) -> tuple[Fronts, Ints]:
    """The fronts, and the front in which each vertex is a pivot."""
    count = len(nodes.parent)
    by_size = indices(np.argsort(nodes.boundary, kind="stable"))
    first, child = _children(nodes.parent[by_size])
    parent = np.concatenate([nodes.parent, filled(count)])
    bound, number = np.concatenate([nodes.boundary, filled(count, 0)]), filled(2 * count)
    total = _join_large_families(nodes, first, by_size[child], parent, bound, number)
    parent = np.where(parent < 0, parent, number[parent])[inverse(number[:total])]
    front_of = number[nodes.of_vertex]
    boundary = np.empty(bound.sum(dtype=np.int64), np.int32)
    fronts = Fronts(
        parent,
        *bucket_sort(front_of, total),
        offsets(filled(total, 0)),
        boundary,
        *_children(parent),
    )
    _list_boundaries(graph, fronts, front_of, filled(len(front_of)))
    return fronts._replace(boundary=boundary[: fronts.first_boundary[-1]]), front_of
