"""The shortest-path tree that goes with known distances, in linear time.

An arc's slack is by how much it misses the distance of its head, and an arc with none is tight.
A breadth-first search along tight arcs gives a tree that no cycle of length 0 can trap. It cannot
mend the distances: if an arc beats them, or no tight path explains one, they are refused.

Rounded distances leave the arcs of shortest paths a little slack. Arcs therefore wait in one queue
per power of two, and the search takes a slacker arc only when no tighter one leads on. Some arc
of a shortest path always leads on, so no arc of the tree has over twice the slack of those.
"""

from typing import NamedTuple

import numpy as np

from ..graph.lengths import Lengths
from ..graph.topology import Adjacency, Topology
from ..runtime.compiling import Floats, Ints, in_place, inlined
from ..runtime.indexing import filled, gathered
from ..runtime.threads import checkpoint
from .tree import Tree

_LEAST_EXPONENT = -1074
_ACCURACY = 1e-9


class _Queues(NamedTuple):
    """Queue q is a linked list of arcs from front[q] to back[q]. Arc a may wait in of_arc[a]."""

    of_arc: Ints
    behind: Ints
    front: Ints
    back: Ints


@inlined
def _offer_arcs(graph: Adjacency, queues: _Queues, dist: Floats, u: int, tightest: int) -> int:
    """Queue the arcs by which u leads on. Returns the first queue that may have any."""
    for i in range(graph.first_out[u], graph.first_out[u + 1]):
        arc = graph.arc[i]
        q = queues.of_arc[arc]
        if q >= 0 and dist[graph.head[i]] == np.inf:
            if queues.front[q] < 0:
                queues.front[q] = arc
            else:
                queues.behind[queues.back[q]] = arc
            queues.back[q], tightest = arc, min(tightest, q)
    return tightest


@in_place
def _grow(
    graph: Adjacency,
    tail: Ints,
    head: Ints,
    length: Floats,
    roots: Ints,
    queues: _Queues,
    tree: Tree,
) -> None:
    q = 0
    for root in roots:
        _offer_arcs(graph, queues, tree.dist, root, q)
    while q < len(queues.front):
        arc = queues.front[q]
        if arc < 0:
            q += 1
            continue
        queues.front[q], v = queues.behind[arc], head[arc]
        if tree.dist[v] == np.inf:
            tree.dist[v], tree.parent_arc[v] = tree.dist[tail[arc]] + length[arc], arc
            q = _offer_arcs(graph, queues, tree.dist, v, q)


def _queues_by_slack(slack: Floats, allowed: float) -> _Queues:
    of_arc = (slack <= 0).astype(np.int32) - 1
    loose = np.flatnonzero((slack > 0) & (slack <= allowed))
    exponent = np.frexp(slack[loose])[1] - _LEAST_EXPONENT
    of_arc[loose] = np.cumsum(np.bincount(exponent) > 0)[exponent]
    count = int(of_arc.max(initial=0)) + 1
    return _Queues(of_arc, filled(len(slack)), filled(count), filled(count))


def slack_of(topology: Topology, values: Floats, dist: Floats) -> Floats:
    """By arc. It is inf if the arc is closed or its tail is not reached."""
    offer = gathered(dist, topology.tail) + values
    return np.subtract(offer, gathered(dist, topology.head), out=offer, where=offer < np.inf)


def rounding_allowed(lengths: Lengths, dist: Floats) -> float:
    """The most that rounding, and the padding of `Lengths.forgiving`, may have moved a slack by."""
    if lengths.whole and not lengths.may_lose_exactness:
        return 0.0
    scale = max(lengths.largest, float(np.abs(dist[dist < np.inf]).max(initial=0)))
    return _ACCURACY * scale + (2 * lengths.tolerance * lengths.largest) * lengths.has_negative


def tight_tree(
    real: Lengths, sources: Ints, dist: Floats, slack: Floats, allowed: float = 0.0
) -> Tree:
    """The tree of the distances `dist`, with the `real` lengths summed along it.

    `dist` and `slack` may belong to reduced lengths. Rounding may have moved a slack by `allowed`.
    """
    topology, roots = real.topology, sources[dist[sources] == 0]
    tree = Tree(np.full(topology.n, np.inf), filled(topology.n))
    tree.dist[roots] = 0
    queues = _queues_by_slack(slack, allowed)
    checkpoint()
    _grow(topology.forward, topology.tail, topology.head, real.values, roots, queues, tree)
    beaten = (slack < -allowed).any() or (dist[sources] > 0).any()
    if beaten or not np.array_equal(tree.dist < np.inf, dist < np.inf):
        raise RuntimeError("the distances found are not the shortest; this is a bug in planar_xp")
    return tree
