"""Paths as runs of arcs, however they were given, and the points that they pass on the map."""

from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...graph import checks
from ...graph.graph import Graph
from ...graph.on_map import positions
from ...graph.topology import Topology
from ...runtime.compiling import Floats, Ints
from ...runtime.indexing import offsets, ranges


class Routes(NamedTuple):
    """Path i follows ``arcs[first[i]:first[i + 1]]``. Where there is none, `start` is -1."""

    first: Ints
    arcs: Ints
    start: Ints
    end: Ints

    def path_of_arc(self) -> Ints:
        return np.arange(len(self.start)).repeat(np.diff(self.first))

    def part(self, rows: slice) -> "Routes":
        first = self.first[rows.start : rows.stop + 1]
        arcs = self.arcs[first[0] : first[-1]]
        return Routes(first - first[0], arcs, self.start[rows], self.end[rows])


def from_arcs(graph: Graph, routes: Any) -> Routes:
    """From what `DistanceOracle.routes` gives."""
    if not isinstance(routes, tuple | list) or len(routes) != 2:
        raise InputError("routes must be a pair (first, arcs), as DistanceOracle.routes gives")
    tail, head = graph._topology.tail, graph._topology.head
    arcs = checks.vertices("routes: arcs", routes[1], len(tail))
    first = checks.vertices("routes: first", routes[0], len(arcs) + 1).astype(np.int64)
    if not len(first) or first[0] or first[-1] != len(arcs) or (np.diff(first) < 0).any():
        raise InputError(f"routes: first must ascend from 0 to the number of arcs, {len(arcs)}")
    (start, end), some = np.full((2, len(first) - 1), -1), np.diff(first) > 0
    start[some], end[some] = tail[arcs[first[:-1][some]]], head[arcs[first[1:][some] - 1]]
    result = Routes(first, arcs, start, end)
    path = result.path_of_arc()
    if (gaps := (path[1:] == path[:-1]) & (tail[arcs[1:]] != head[arcs[:-1]])).any():
        raise InputError(
            f"routes: the arcs of path {path[gaps.argmax()]} do not join in this graph"
        )
    return result


def from_vertices(graph: Graph, paths: Any) -> Routes:
    """From one list of vertices or several. Of parallel arcs, a path takes the shortest."""
    try:
        listed = list(paths)
    except TypeError:
        raise InputError(f"paths must be a list of vertices or of lists, not {paths!r}") from None
    if listed:
        is_one = not hasattr(listed[0], "__len__") or getattr(listed[0], "ndim", 1) == 0
    else:
        is_one = getattr(paths, "ndim", 0) == 1  # What `path` gives for an unreachable vertex.
    each = [
        checks.vertices(f"paths[{i}]", path, graph.n)
        for i, path in enumerate([paths] if is_one else listed)
    ]
    none = np.zeros(0, np.int64)
    tails = np.concatenate([none, *(path[:-1] for path in each)])
    heads = np.concatenate([none, *(path[1:] for path in each)])
    first = offsets([max(len(path) - 1, 0) for path in each])
    start, end = (np.array([p[i] if len(p) else -1 for p in each], np.int64) for i in (0, -1))
    return Routes(first, _shortest_arcs(graph, tails, heads), start, end)


def _shortest_arcs(graph: Graph, tails: Ints, heads: Ints) -> Ints:
    tail, head = graph._topology.tail, graph._topology.head
    arcs = np.flatnonzero(np.isin(tail, tails) & (graph.length < np.inf))
    keys, wanted = tail[arcs].astype(np.int64) * graph.n + head[arcs], tails * graph.n + heads
    order = np.lexsort((graph.length[arcs], keys))
    at = np.searchsorted(keys[order], wanted)
    if (absent := np.append(keys[order], -1)[at] != wanted).any():
        u, v = tails[absent][0], heads[absent][0]
        raise InputError(f"paths: no open arc leads from vertex {u} to vertex {v}")
    return arcs[order[at]]


def arc_shapes(topology: Topology, arcs: Ints) -> tuple[Floats, Ints]:
    """The points of each arc in turn, from its tail to its head, and how many each has."""
    lines = None if topology.georeference is None else topology.georeference.lines
    if lines is None:
        ends = np.c_[topology.tail[arcs], topology.head[arcs]]
        return positions(topology, ends.ravel()), np.full(len(arcs), 2)
    line = lines.of_arc[arcs]
    first, stop = lines.first[line].astype(np.int64), lines.first[line + 1]
    sizes = stop - first
    index = ranges(first, sizes)
    mirrored = (first + stop - 1).repeat(sizes) - index
    return lines.points[np.where(lines.backwards[arcs].repeat(sizes), mirrored, index)], sizes


def path_shapes(topology: Topology, routes: Routes) -> tuple[Floats, Ints]:
    """Like `arc_shapes`. A line needs two points, so a path of one vertex has it twice."""
    points, sizes = arc_shapes(topology, routes.arcs)
    path, keep = routes.path_of_arc().repeat(sizes), np.ones(len(points), bool)
    joints = offsets(sizes)[1:-1]
    keep[joints] = (path[joints] != path[joints - 1]) | (points[joints] != points[joints - 1]).any(
        1
    )
    still = np.flatnonzero((np.diff(routes.first) == 0) & (routes.start >= 0)).repeat(2)
    at = positions(topology, routes.start[still])
    axes = min(at.shape[1], points.shape[1])
    points, path = np.r_[points[keep, :axes], at[:, :axes]], np.r_[path[keep], still]
    return points[np.argsort(path, kind="stable")], np.bincount(path, minlength=len(routes.start))
