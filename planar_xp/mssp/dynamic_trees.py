"""Link-cut trees (Sleator and Tarjan), with path minima for the dual and path sums for the primal.

A link-cut tree splits a rooted tree into paths, and keeps each path as a splay tree, with the end
nearer the root on the left. The top of a splay tree points to the node that its path hangs from,
but is not that node's child. Exposing a node rearranges the paths so that one leads from the root
to that node, in O(log n) amortised time. Node 0 stands for no node.

The invariant is that each node holds the minimum or the sum of its splay subtree, so the top holds
that of the whole path. A change to a whole path is made at its top and noted there, in PENDING or
FLIPPED. It is handed down to the children before they are looked at or moved.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..runtime.compiling import Ints, inlined, inner
from ..search.wide import Wide, Wides, infinity, lesser, wide_zeros, widened, zero

LEFT, RIGHT, PARENT, FLIPPED = range(4)
# Column 0 of `value` is the memory of `link`. In a dual tree, the other columns are the slacks of
# an edge's two darts (see `sliding`), their least in the splay subtree, and a pending shift.
FORWARD, BACKWARD, LEAST_FORWARD, LEAST_BACKWARD, PENDING = range(1, 6)
# In a primal tree: the length of the dart into a vertex, and the sum of those in the splay subtree.
OWN, TOTAL = 1, 2


class Forest(NamedTuple):
    """`link` and `value` view the same memory, so that a node's fields are loaded together."""

    link: Ints
    value: Wides
    dart: Ints


def new_forest(nodes: int, columns: int) -> Forest:
    value = wide_zeros((nodes + 1, columns + 1))
    return Forest(value.view(np.uint32), value, np.zeros(nodes + 1, np.int32))


@inlined
def readable(forest: Forest) -> Forest:
    return Forest(forest.link, widened(forest.value), forest.dart)


@inlined
def _is_top(link: Ints, x: Any) -> bool:
    return link[link[x, PARENT], LEFT] != x and link[link[x, PARENT], RIGHT] != x


def _restructuring(
    push: Callable[[Forest, Any], None], pull: Callable[[Forest, Any], None]
) -> tuple[Callable[[Forest, Any], None], Callable[[Forest, Any], None]]:
    """`splay` and `expose`, for nodes that hand changes down by `push` and sum up by `pull`."""

    @inlined
    def rotate(forest: Forest, x: Any) -> None:
        link = forest.link
        p = link[x, PARENT]
        g, side = link[p, PARENT], np.uint32(link[p, RIGHT] == x)
        if not _is_top(link, p):
            link[g, np.uint32(link[g, RIGHT] == p)] = x
        middle = link[x, side ^ np.uint32(1)]
        link[p, side], link[middle, PARENT] = middle, p
        link[x, side ^ np.uint32(1)], link[p, PARENT], link[x, PARENT] = p, x, g
        pull(forest, p)

    @inner
    def splay(forest: Forest, x: Any) -> None:
        link = forest.link
        if _is_top(link, x):
            push(forest, x)
            return
        while not _is_top(link, x):
            p = link[x, PARENT]
            g, twice = link[p, PARENT], not _is_top(link, p)
            if twice:
                push(forest, g)
            push(forest, p)
            push(forest, x)
            if twice:
                rotate(forest, p if (link[g, LEFT] == p) == (link[p, LEFT] == x) else x)
            rotate(forest, x)
        pull(forest, x)

    @inner
    def expose(forest: Forest, x: Any) -> None:
        """Make the path from the root to x one splay tree, with x on top."""
        below, y = np.uint32(0), x
        while y:
            splay(forest, y)
            forest.link[y, RIGHT] = below
            pull(forest, y)
            below, y = y, forest.link[y, PARENT]
        splay(forest, x)

    return splay, expose


@inlined
def shift(forest: Forest, x: Any, amount: Wide) -> None:
    """Add to the forward slacks of a splay subtree, and take from the backward ones."""
    value = forest.value
    value[x, FORWARD] += amount
    value[x, BACKWARD] -= amount
    value[x, LEAST_FORWARD] += amount
    value[x, LEAST_BACKWARD] -= amount
    value[x, PENDING] += amount


@inlined
def flip(forest: Forest, x: Any) -> None:
    """Reverse the path that a splay subtree holds."""
    link, value = forest.link, forest.value
    link[x, LEFT], link[x, RIGHT] = link[x, RIGHT], link[x, LEFT]
    link[x, FLIPPED] ^= 1
    value[x, FORWARD], value[x, BACKWARD] = value[x, BACKWARD], value[x, FORWARD]
    least = value[x, LEAST_FORWARD]
    value[x, LEAST_FORWARD], value[x, LEAST_BACKWARD] = value[x, LEAST_BACKWARD], least
    value[x, PENDING] = zero() - value[x, PENDING]


@inlined
def _push_slacks(forest: Forest, x: Any) -> None:
    link, pending = forest.link, forest.value[x, PENDING]
    if link[x, FLIPPED] or pending != zero():
        for side in (LEFT, RIGHT):
            child = link[x, side]
            if child:
                if link[x, FLIPPED]:
                    flip(forest, child)
                shift(forest, child, pending)
        forest.dart[x] ^= link[x, FLIPPED]
        link[x, FLIPPED], forest.value[x, PENDING] = 0, zero()


@inlined
def _pull_slacks(forest: Forest, x: Any) -> None:
    value, left, right = forest.value, forest.link[x, LEFT], forest.link[x, RIGHT]
    for own, least in ((FORWARD, LEAST_FORWARD), (BACKWARD, LEAST_BACKWARD)):
        value[x, least] = lesser(value[x, own], lesser(value[left, least], value[right, least]))


splay_dual, expose_dual = _restructuring(_push_slacks, _pull_slacks)


@inlined
def set_node(forest: Forest, x: Any, parent: Any, dart: int, forward: Wide, backward: Wide) -> None:
    """Make x a path of its own, below `parent`."""
    link, value = forest.link, forest.value
    link[x, LEFT], link[x, RIGHT], link[x, PARENT], link[x, FLIPPED] = 0, 0, parent, 0
    value[x, FORWARD] = value[x, LEAST_FORWARD] = forward
    value[x, BACKWARD] = value[x, LEAST_BACKWARD] = backward
    value[x, PENDING], forest.dart[x] = zero(), dart


@inlined
def set_face(forest: Forest, x: Any, parent: Any) -> None:
    set_node(forest, x, parent, 0, infinity(), infinity())


@inner
def least_slack(forest: Forest, top: Any) -> Any:
    """The last node of a splay tree that has its least forward slack, splayed to the top."""
    link, value, x = forest.link, forest.value, top
    least = value[top, LEAST_FORWARD]
    while True:
        _push_slacks(forest, x)
        if value[link[x, RIGHT], LEAST_FORWARD] == least:
            x = link[x, RIGHT]
        elif value[x, FORWARD] == least:
            splay_dual(forest, x)
            return x
        else:
            x = link[x, LEFT]


@inlined
def _push_nothing(forest: Forest, x: Any) -> None:
    pass


@inlined
def _pull_total(forest: Forest, x: Any) -> None:
    value, link = forest.value, forest.link
    value[x, TOTAL] = value[x, OWN] + value[link[x, LEFT], TOTAL] + value[link[x, RIGHT], TOTAL]


_, _expose_primal = _restructuring(_push_nothing, _pull_total)


@inner
def rehang(forest: Forest, v: int, parent: int, length: Wide) -> None:
    """Move vertex v of a primal tree, with its subtree, below `parent`, or to the top if -1."""
    x = np.uint32(v + 1)
    _expose_primal(forest, x)
    forest.link[forest.link[x, LEFT], PARENT] = 0
    forest.link[x, LEFT], forest.link[x, PARENT] = 0, parent + 1
    forest.value[x, OWN] = forest.value[x, TOTAL] = length


@inlined
def depth_of(forest: Forest, v: int) -> Wide:
    _expose_primal(forest, np.uint32(v + 1))
    return forest.value[v + 1, TOTAL]
