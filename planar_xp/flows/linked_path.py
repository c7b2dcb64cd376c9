"""Pivots with a link-cut tree, in O(log n) amortised time each.

The tree holds the *loose* edges, those outside the dual's shortest-path tree (`parametric.py`), and
is rooted at s. Each step exposes the path from s to t, takes its least slack from all its darts,
and pivots a dart that has none left. Vertex v is node v + 1, and the edges have the nodes beyond
those.
"""

from typing import Any

import numpy as np

from ..mssp import dynamic_trees
from ..mssp.dynamic_trees import BACKWARD, FORWARD, LEAST_FORWARD, LEFT, PARENT, RIGHT, Forest
from ..runtime.compiling import in_place, inlined, signed
from ..runtime.monitor import Monitor
from ..runtime.threads import checkpoint
from ..search.wide import zero
from .pivots import Trees, pivot, readable

_PIVOTS_PER_SLICE = 1 << 16
_NO_DART = -1


@inlined
def _set_edge(trees: Trees, forest: Forest, x: int, dart: int) -> None:
    """Hang node x below the tail of `dart`, to stand for it."""
    above = signed(trees.tail[dart] + 1)
    dynamic_trees.set_node(forest, x, above, dart, trees.slack[dart], trees.slack[dart ^ 1])


@inlined
def _store_slacks(trees: Trees, forest: Forest, x: Any) -> None:
    dart = forest.dart[x]
    trees.slack[dart], trees.slack[dart ^ 1] = forest.value[x, FORWARD], forest.value[x, BACKWARD]


@in_place
def _plant(raw: Trees, nodes: Forest) -> None:
    trees, forest, n = readable(raw), dynamic_trees.readable(nodes), len(raw.down)
    for x in range(n + 1):
        dynamic_trees.set_face(forest, x, x + n if x and trees.down[x - 1] >= 0 else 0)
    for v, dart in enumerate(trees.down):
        forest.dart[n + 1 + v] = _NO_DART
        if dart >= 0:
            _set_edge(trees, forest, n + 1 + v, signed(dart))


@in_place
def _advance(raw: Trees, nodes: Forest, most: int) -> tuple[bool, int]:
    """Make up to `most` pivots. Returns whether the flow is maximal, and their number."""
    trees, forest = readable(raw), dynamic_trees.readable(nodes)
    link, sink = forest.link, np.uint32(trees.t + 1)
    for done in range(most):
        dynamic_trees.expose_dual(forest, sink)
        dynamic_trees.shift(forest, sink, zero() - forest.value[sink, LEAST_FORWARD])
        x = dynamic_trees.least_slack(forest, sink)
        _store_slacks(trees, forest, x)
        leaving, forest.dart[x] = signed(pivot(trees, signed(forest.dart[x]))), _NO_DART
        link[link[x, LEFT], PARENT] = link[link[x, RIGHT], PARENT] = 0
        if leaving < 0:
            return True, done + 1
        # The edge that came loose must lead back to t's part, whose root its end becomes.
        end = np.uint32(trees.tail[leaving] + 1)
        dynamic_trees.expose_dual(forest, end)
        dynamic_trees.flip(forest, end)
        dynamic_trees.expose_dual(forest, sink)
        if end != sink and link[end, PARENT] == 0:
            return True, done + 1
        _set_edge(trees, forest, signed(x), leaving ^ 1)
        link[sink, PARENT] = x
    return False, most


@in_place
def _read_off(raw: Trees, nodes: Forest, start: int, stop: int) -> None:
    """Copy the slacks of these nodes from the link-cut tree back into `raw.slack`."""
    trees, forest = readable(raw), dynamic_trees.readable(nodes)
    for node in range(start, stop):
        if forest.dart[node] != _NO_DART:
            dynamic_trees.splay_dual(forest, np.uint32(node))
            _store_slacks(trees, forest, np.uint32(node))


def pivot_linked(trees: Trees, monitor: Monitor) -> None:
    """Pivot until the flow is maximal."""
    n, maximal, done = len(trees.down), False, 0
    forest = dynamic_trees.new_forest(2 * n, 5)
    _plant(trees, forest)
    while not maximal:
        maximal, pivots = _advance(trees, forest, _PIVOTS_PER_SLICE)
        done += pivots
        monitor.advance(done, len(trees.tail))
    monitor.count("pivots", done)
    monitor.count("link_cut_pivots", done)
    for start in range(n + 1, 2 * n + 1, _PIVOTS_PER_SLICE):
        _read_off(trees, forest, start, min(start + _PIVOTS_PER_SLICE, 2 * n + 1))
        checkpoint()
