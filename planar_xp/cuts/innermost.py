"""Of all minimum cuts in an annulus, the one that is nearest to s.

The source sides of minimum cuts are closed under intersection, so one lies within all others. Its
cycle passes through the first pair whose distance is least. It is thus enough to find that pair,
and to take what s reaches without crossing any of the pair's shortest paths.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..embedding.rotation import dart_adjacency
from ..flows.shared_face import distances_up_to
from ..graph.topology import Adjacency
from ..runtime.compiling import Bools, Ints, in_place
from ..runtime.indexing import filled, gathered, indices
from ..runtime.monitor import Monitor
from .annulus import Annulus, Shortest, TreeSearch, tree_by_dijkstra

Search: TypeAlias = Callable[[Annulus], Shortest]


def first_best_pair(annulus: Annulus, search: Search) -> tuple[int, Ints | None]:
    """The pair i for which the distance plus i ticks is least, and its `Shortest.dist`.

    The left end of pair i is moved to a new vertex, at the tip of a *stalk*: an edge of i ticks. So
    whichever search is used, of two equally good pairs it picks the one nearer to s.
    """
    order = np.arange(len(annulus.left))
    if len(order) == 1:
        return 0, None
    tips = indices(annulus.n + order)
    stalked = annulus._replace(
        n=annulus.n + len(tips),
        tail=np.append(annulus.tail, np.stack([tips, annulus.left], axis=1)),
        ticks=np.append(annulus.ticks, order.repeat(2)),
        edge=np.append(annulus.edge, filled(2 * len(tips))),
        left=tips,
        along=annulus.along + order,
    )
    found = search(stalked)
    pair = int(found.darts.max() - len(annulus.tail)) // 2
    return pair, None if found.dist is None else found.dist[: annulus.n] - pair


def first_best_pair_exactly(annulus: Annulus, search: Search) -> int:
    """The first pair whose distance is least, by bisection.

    This is for integers so large that the stalks of `first_best_pair` could outweigh a true
    difference.
    """
    least = search(annulus).least

    def is_best_by(last: int) -> bool:
        left, right, along = (x[: last + 1] for x in (annulus.left, annulus.right, annulus.along))
        return bool(search(annulus._replace(left=left, right=right, along=along)).least == least)

    return bisect_left(range(len(annulus.left) - 1), True, key=is_best_by)


@in_place
def _walk_back(
    graph: Adjacency, ticks: Ints, dist: Ints, seen: Bools, stack: Ints, on_path: Bools
) -> None:
    """Mark the darts of all shortest paths to stack[0], seen from that end."""
    size, seen[stack[0]] = 1, True
    while size:
        size -= 1
        v = stack[size]
        for i in range(graph.first_out[v], graph.first_out[v + 1]):
            u = graph.head[i]
            if dist[u] + ticks[i] == dist[v]:
                on_path[graph.arc[i]] = True
                if not seen[u]:
                    seen[u], stack[size], size = True, u, size + 1


def shortest_cycles(
    annulus: Annulus, pair: int, dist: Ints | None, tree: TreeSearch, monitor: Monitor
) -> tuple[int, Ints]:
    """A pair's distance, and the edges of the graph that any of its shortest paths crosses."""
    with monitor.stage("smallest_side"):
        graph, target = dart_adjacency(annulus.n, annulus.tail), int(annulus.right[pair])
        ticks, on_path = gathered(annulus.ticks, graph.arc), np.zeros(len(annulus.tail), bool)
        if dist is None and tree is tree_by_dijkstra:  # It can stop at the target.
            dist = distances_up_to(graph, ticks, int(annulus.left[pair]), target, monitor)
        elif dist is None:
            dist = tree(annulus.n, annulus.tail, annulus.ticks, annulus.left[pair : pair + 1])[0]
        seen, stack = np.zeros(annulus.n, bool), filled(annulus.n, target)
        _walk_back(graph, ticks, dist, seen, stack, on_path)
    return int(dist[target]), annulus.edge[on_path]
