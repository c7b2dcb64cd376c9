"""The elimination tree of an order, and the size of every vertex's fill, in near-linear time.

At its turn, a vertex's neighbours are those that it reaches through vertices eliminated before it.
Its *parent* is the first of them to be eliminated, and all the others are further ancestors. So
separate subtrees do not affect each other, and any order that takes children before parents has the
same fill. Both the tree and the counts of neighbours are found without listing the fill.

Vertices are named here by their *rank* in the order, so 0 is eliminated first. That is the opposite
direction to the places of a plan.
"""

from typing import NamedTuple

import numpy as np

from ..graph.components import find
from ..graph.topology import Neighbours
from ..runtime.compiling import Ints, in_place, inlined, prefetch
from ..runtime.indexing import filled, inverse


class EliminationTree(NamedTuple):
    """`order` lists the vertices, rearranged so that each subtree is a range that ends in its root.

    By rank in it: the rank of the `parent` or -1, and the `degree`, the count of neighbours that
    the vertex has when it is eliminated.
    """

    order: Ints
    parent: Ints
    degree: Ints


@inlined
def _look_ahead(graph: Neighbours, order: Ints, k: int) -> None:
    if k + 16 < len(order):
        prefetch(graph.first, order[k + 16])
        prefetch(graph.vertex, graph.first[order[k + 8]])


@in_place
def _find_parents(graph: Neighbours, order: Ints, rank: Ints, parent: Ints, top: Ints) -> None:
    """Make each k the parent of the roots of the trees that hold its earlier neighbours.

    top[j] is a shortcut from j to an ancestor, or -1 at a root. Each one that is used then points
    to k.
    """
    for k in range(len(order)):
        _look_ahead(graph, order, k)
        for i in range(np.uint32(graph.first[order[k]]), np.uint32(graph.first[order[k] + 1])):
            j = rank[np.uint32(graph.vertex[i])]
            while 0 <= j < k:
                above, top[j] = top[j], k
                if above < 0:
                    parent[j] = k
                j = above


@in_place
def _postorder(parent: Ints, size: Ints, new_rank: Ints) -> None:
    """Fill `new_rank` with each vertex's new rank, in a postorder of the tree.

    `size` starts as ones and is summed over subtrees. Once a vertex has its rank, its `size` is
    reused for the end of the range that is still free for its children.
    """
    for k in range(len(parent)):
        if parent[k] >= 0:
            size[parent[k]] += size[k]
    end = len(parent)
    for k in range(len(parent) - 1, -1, -1):
        if parent[k] < 0:
            new_rank[k], end = end - 1, end - size[k]
        else:
            new_rank[k] = size[parent[k]] - 1
            size[parent[k]] -= size[k]
        size[k] = new_rank[k]


@in_place
def _count_fill(
    graph: Neighbours, tree: EliminationTree, rank: Ints, latest: Ints, link: Ints
) -> None:
    """Fill `degree`, by the method of Gilbert, Ng and Peyton.

    Take the tree paths that lead up to j from its earlier neighbours in the graph. The vertices on
    them are those that have j as a neighbour at their turn, so each must count j once. For that,
    put +1 where a path starts, -1 where it meets the path before it, and -1 at j. A vertex's degree
    is then the sum of the marks in its subtree. latest[j] is the start of j's previous path, and
    `link` is a union-find over the finished subtrees, which tells where two paths meet.
    """
    order, parent, degree = tree
    for k in range(len(order)):
        _look_ahead(graph, order, k)
        for i in range(np.uint32(graph.first[order[k]]), np.uint32(graph.first[order[k] + 1])):
            j = rank[np.uint32(graph.vertex[i])]
            if j > k:
                degree[k] += 1
                degree[j if latest[j] < 0 else find(link, latest[j])] -= 1
                latest[j] = k
        if parent[k] >= 0:
            link[k] = parent[k]
            degree[parent[k]] += degree[k]


def elimination_tree(graph: Neighbours, order: Ints) -> EliminationTree:
    n = len(order)
    parent, place = filled(n), filled(n)
    _find_parents(graph, order, inverse(order), parent, filled(n))
    _postorder(parent, filled(n, 1), place)
    earlier = inverse(place)
    parent = np.where(parent < 0, parent, place[parent])[earlier]
    tree = EliminationTree(order[earlier], parent, filled(n, 0))
    _count_fill(graph, tree, inverse(tree.order), filled(n), np.arange(n, dtype=np.int32))
    return tree


def fill_of(graph: Neighbours, order: Ints) -> int:
    """The entries off the diagonal that one side of the factor needs in this order."""
    return int(elimination_tree(graph, order).degree.sum(dtype=np.int64))
