"""Merging the vertices of an elimination tree into *supernodes*, the sets of pivots of the fronts.

Each vertex starts as a set of its own, and a set may join its parent's. Its rows then become as
long as the rows there, and so get entries that they do not need. In return there is one front
fewer, whose update is never written or added to a parent. That pays in the dense top of the tree,
and seldom at the bottom of a sparse graph's, where most sets stay single vertices.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import filled
from .etree import EliminationTree

# A merge is made if the entries that it adds are at most MERGE_EAGERNESS times what it saves: a
# fixed amount for the front, and a share of that front's update. At 0, only merges that add none
# are made.
MERGE_EAGERNESS = 1.0
_ENTRIES_PER_FRONT = 6.0
_SHARE_OF_UPDATE = 0.1


class Supernodes(NamedTuple):
    """By vertex, its `place`. By set, in preorder: its `parent`, and the two sizes of its front.

    The sets take consecutive places, and place 0 is eliminated last. `useful_updates` is what
    eliminating a side would take if no sets were merged.
    """

    place: Ints
    parent: Ints
    pivots: Ints
    boundary: Ints
    useful_updates: float = 0.0


@in_place
def _merge(tree: EliminationTree, pivots: Ints, owner: Ints, eagerness: float) -> None:
    """Merge sets into their parents where that is cheaper.

    A set is named by its last vertex to be eliminated. owner[k] is the set of k. For a set's name
    k, pivots[k] is its size and degree[k] the size of its boundary.
    """
    parent, degree = tree.parent, tree.degree
    for k in range(len(parent)):
        if owner[k] != k or parent[k] < 0:
            continue
        up, b = np.uint32(owner[np.uint32(parent[k])]), float(degree[k])
        added = pivots[k] * (float(degree[up]) + pivots[up] - b)
        if added <= eagerness * (_ENTRIES_PER_FRONT + _SHARE_OF_UPDATE * b * b / 2):
            owner[k] = up
            pivots[up] += pivots[k]
    for k in range(len(parent) - 1, -1, -1):
        owner[k] = owner[np.uint32(owner[k])]


@in_place
def _merge_marked(parent: Ints, marked: Bools, pivots: Ints, owner: Ints) -> None:
    for k in range(len(parent) - 1, -1, -1):
        if marked[k] and parent[k] >= 0:
            owner[k] = owner[parent[k]]
            pivots[owner[k]] += 1


@in_place
def _number(tree: EliminationTree, pivots: Ints, owner: Ints, nodes: Supernodes) -> int:
    """Go through the tree backwards, which is a preorder. Returns the count of sets.

    Once a set has its number, `owner` of its last vertex holds that, and `pivots` its next place.
    """
    count = places = 0
    for k in range(len(owner) - 1, -1, -1):
        last = np.uint32(owner[k])
        if last == k:
            nodes.parent[count] = owner[tree.parent[k]] if tree.parent[k] >= 0 else -1
            nodes.pivots[count], nodes.boundary[count] = pivots[k], tree.degree[k]
            owner[k], pivots[k], count, places = count, places, count + 1, places + pivots[k]
        owner[k] = owner[last]
        nodes.place[np.uint32(tree.order[k])] = pivots[last]
        pivots[last] += 1
    return count


def supernodes(tree: EliminationTree, together: Bools | None = None) -> Supernodes:
    """Vertices marked `together` share a set with their parents, which must be marked too."""
    n = len(tree.order)
    pivots, owner = filled(n, 1), np.arange(n, dtype=np.int32)
    if together is not None:
        _merge_marked(tree.parent, together[tree.order], pivots, owner)
    # The cheapest merges go first, so that they are not crowded out.
    for share in (0, 1 / 4, 1):
        _merge(tree, pivots, owner, share * MERGE_EAGERNESS)
    roomy = Supernodes(filled(n), filled(n), filled(n), filled(n))
    count = _number(tree, pivots, owner, roomy)
    parent, pivots, boundary = (field[:count].copy() for field in roomy[1:4])
    degree = tree.degree.astype(float)
    return Supernodes(
        roomy.place, parent, pivots, boundary, float((degree * (degree + 1)).sum() / 2)
    )
