"""The dual tree as a link-cut tree, in which a pivot takes O(log n) amortised time.

It has a node for each face and one for each edge, which holds the slacks of the edge's darts. The
darts that lose slack in a slide cross the path from one face up to the root. Exposing that path
makes it one splay tree, whose top knows the least slack and can lower all of them at once. A slide
repeats this: move the source until the least slack is 0, and pivot that dart.

The invariant is that an edge's node holds the true slacks of its two darts, once the changes that
are pending above it in its splay tree have been handed down.
"""

from typing import Any, NamedTuple

import numpy as np

from ..runtime.compiling import Ints, in_place, inlined, inner, signed
from ..search.wide import Wide, widened, zero
from . import dynamic_trees as trees
from . import sliding
from .dynamic_trees import FORWARD, LEAST_FORWARD, LEFT, PARENT, RIGHT, Forest
from .sliding import OUTER, PIVOTS, Cotree, Primal, Tour, set_parent, there_and_back


class LinkedDual(NamedTuple):
    """Face f is node 2f + 1. `node` gives that of each edge that is not in the primal tree."""

    forest: Forest
    node: Ints


@inlined
def _left_of(tree: Primal, dart: int) -> Any:
    return np.uint32(2 * tree.face[dart] + 1)


@in_place
def _link(raw: Primal, cotree: Cotree, dual: LinkedDual) -> None:
    tree, forest, slack = sliding.readable(raw), trees.readable(dual.forest), widened(cotree.slack)
    trees.set_face(forest, 0, 0)
    trees.set_face(forest, 2 * OUTER + 1, 0)
    for f in range(OUTER + 1, len(slack)):
        dart = signed(cotree.dart[f])
        backward = there_and_back(tree, dart) - slack[f]
        trees.set_node(forest, 2 * f, _left_of(tree, dart), dart, slack[f], backward)
        trees.set_face(forest, 2 * f + 1, 2 * f)
        dual.node[dart >> 1] = 2 * f


def linked_dual(tree: Primal, cotree: Cotree) -> LinkedDual:
    node: Any = np.zeros(len(tree.tail) // 2, np.uint32)
    dual = LinkedDual(trees.new_forest(2 * len(cotree.above) - 1, 5), node)
    _link(tree, cotree, dual)
    return dual


@inner
def _exchange(tree: Primal, dual: LinkedDual, x: Any, leaving: int, slack: Wide) -> None:
    """Node x, on top of the exposed path, leaves the dual tree and returns as `leaving`.

    That dart has the face that is cut off on its left, and this slack.
    """
    forest, link, lower = dual.forest, dual.forest.link, _left_of(tree, leaving)
    link[link[x, LEFT], PARENT] = link[link[x, RIGHT], PARENT] = 0
    trees.expose_dual(forest, lower)
    trees.flip(forest, lower)
    reverse_slack = there_and_back(tree, leaving) - slack
    trees.set_node(forest, x, _left_of(tree, leaving ^ 1), leaving ^ 1, reverse_slack, slack)
    link[lower, PARENT], dual.node[leaving >> 1] = x, x


@inlined
def _slack_of(tree: Primal, dual: LinkedDual, dart: int) -> Wide:
    trees.splay_dual(dual.forest, dual.node[dart >> 1])
    return dual.forest.value[dual.node[dart >> 1], FORWARD]


@inlined
def _slide(tree: Primal, dual: LinkedDual, dart: int) -> bool:
    u, v = signed(tree.tail[dart]), signed(tree.tail[dart ^ 1])
    forest, inside, room = dual.forest, _left_of(tree, dart ^ 1), tree.room[0]
    if tree.parent[v] >= 0:
        # How much the source can move before the dart back from v to u is tight.
        room = there_and_back(tree, dart)
        if tree.parent[v] != dart:
            trees.expose_dual(forest, inside)
            room -= _slack_of(tree, dual, dart)
            _exchange(tree, dual, dual.node[dart >> 1], signed(tree.parent[v]), zero())
        set_parent(tree, v, -1)
    while True:
        trees.expose_dual(forest, inside)
        step = forest.value[inside, LEAST_FORWARD]
        if step >= room:
            trees.shift(forest, inside, zero() - room)
            set_parent(tree, u, dart ^ 1)
            return True
        trees.shift(forest, inside, zero() - step)
        x, room = trees.least_slack(forest, inside), room - step
        tight = signed(forest.dart[x])
        head = signed(tree.tail[tight ^ 1])
        leaving = signed(tree.parent[head])
        set_parent(tree, head, tight)
        tree.counts[PIVOTS] += 1
        if head == u:
            _exchange(tree, dual, x, dart ^ 1, room)
            return True
        _exchange(tree, dual, x, leaving, zero())


_advance = sliding.advancing(_slide, _slack_of)


@in_place
def advance_linked(tree: Primal, raw: LinkedDual, tour: Tour) -> None:
    dual = LinkedDual(trees.readable(raw.forest), raw.node)
    _advance(sliding.readable(tree), dual, tour, tree.counts[sliding.STEPS] + 1)
