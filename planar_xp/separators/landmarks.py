"""A drawing for a graph without coordinates, from the hops to four far-apart vertices."""

import numpy as np

from ..compiling import Floats, Ints, filled, in_place, indices
from ..graph.components import components
from ..graph.topology import Neighbours


@in_place
def _spread(graph: Neighbours, hops: Ints, queue: Ints, end: int, most: int) -> int:
    front = 0
    while front < end < most:
        v, front = queue[front], front + 1
        for w in graph.vertex[graph.first[v] : graph.first[v + 1]]:
            if hops[w] < 0:
                hops[w], queue[end], end = hops[v] + 1, w, end + 1
    return end


def breadth_first(graph: Neighbours, starts: Ints, most: int) -> tuple[Ints, Ints]:
    """The hops from distinct `starts`, and the vertices in that order, up to about `most`."""
    hops, queue = filled(len(graph.first) - 1), filled(len(graph.first) - 1)
    hops[starts], queue[: len(starts)] = 0, starts
    return hops, queue[: _spread(graph, hops, queue, len(starts), most)]


def landmark_points(graph: Neighbours) -> Floats:
    n = len(graph.first) - 1
    part = components(n, np.arange(n, dtype=np.int32).repeat(np.diff(graph.first)), graph.vertex)
    roots = np.flatnonzero(part == np.arange(n))

    def from_furthest(score: Ints) -> Ints:
        best = np.zeros(n, np.int64)
        np.maximum.at(best, part, score.astype(np.int64) * n + np.arange(n))
        return breadth_first(graph, indices(best[roots] % n), n)[0]

    west = from_furthest(breadth_first(graph, indices(roots), n)[0])
    east = from_furthest(west)
    # Of the vertices midway between those two, the one furthest from another such is an end.
    midway = np.abs(west - east) <= 1
    north = from_furthest(midway * from_furthest(midway * np.minimum(west, east)))
    south = from_furthest(midway * north)
    # Components stand side by side.
    extent = np.zeros(n, np.int64)
    np.maximum.at(extent, part, (west + east + north + south).astype(np.int64))
    beside = np.cumsum(4 * extent + (extent > 0))[part] - 2 * extent[part]
    return np.stack([beside + west - east, north - south], axis=1).astype(float)
