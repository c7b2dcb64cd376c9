"""Distances from vertex 0."""

import numpy as np

import planar_xp as px

from . import peers
from .families import are_distances, bare, graph
from .race import Job, _Race


def solve(g: px.Graph, backend: str, method: str = "auto") -> Job:
    return lambda: px.shortest_paths(g, 0, method=method, backend=backend).dist


class NegativeLengths(_Race):
    title = "one source, negative lengths"
    goals = {"repriced grid": 25, "repriced delaunay": 25, "terrain": 25}
    peers = ("igraph", "rustworkx")
    backends = ["numpy"]

    def ours(self, case: str, side: int, backend: str) -> Job:
        return solve(graph(case, side), backend)

    def igraph(self, case: str, side: int) -> Job:
        return peers.igraph_bellman_ford(graph(case, side))

    def rustworkx(self, case: str, side: int) -> Job:
        return peers.rustworkx_bellman_ford(graph(case, side))


class NonNegativeLengths(_Race):
    title = "one source, no negative length"
    goals = {"grid": 1.3, "delaunay": 1.3}
    peers = ("scipy",)
    backends = ["numpy"]

    def ours(self, case: str, side: int, backend: str) -> Job:
        return solve(graph(case, side), backend)

    def scipy(self, case: str, side: int) -> Job:
        return peers.scipy_dijkstra(graph(case, side), 0)


class BadCases(_Race):
    title = "one source, worst cases, planning included"
    goals = {"repriced snake": 1 / 100, "fan": 1 / 100}
    peers = ("itself_on_repriced_grid",)

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        return lambda: px.shortest_paths(bare(g), 0, backend=backend).dist

    def itself_on_repriced_grid(self, case: str, side: int) -> Job:
        return solve(graph("repriced grid", side), "numpy")

    def answer(self, result: np.ndarray, case: str, side: int) -> bool:
        graphs = graph(case, side), graph("repriced grid", side)
        assert any(g.n == len(result) and are_distances(g, result) for g in graphs)
        return True
