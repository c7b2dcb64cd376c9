"""The two trees of the parametric maximum flow, and the pivot that changes them.

`parametric.py` explains the algorithm.
"""

from typing import NamedTuple

from ..runtime.compiling import Ints, inlined
from ..search.wide import Wides, widened


class Trees(NamedTuple):
    """The shortest-path tree of the dual, and the spanning tree of the edges that it leaves loose.

    By dart: `tail`, the `face` on its left, and `slack`, which is its residual capacity.
    `parent` is the dart into each face, and `down` the loose dart into each vertex; -1 at a root.
    """

    s: int
    t: int
    tail: Ints
    face: Ints
    slack: Wides
    parent: Ints
    down: Ints


@inlined
def readable(trees: Trees) -> Trees:
    """The same trees, with `slack` seen as the 128-bit integers of `search/wide.py`."""
    s, t, tail, face, slack, parent, down = trees
    return Trees(s, t, tail, face, widened(slack), parent, down)


@inlined
def pivot(trees: Trees, tight: int) -> int:
    """Bring a dart into the dual tree. Returns the one that it drives out, or -1 at the root."""
    face = trees.face[tight ^ 1]
    leaving, trees.parent[face] = trees.parent[face], tight
    return leaving
