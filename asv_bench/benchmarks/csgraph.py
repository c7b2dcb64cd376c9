"""`planar_xp.csgraph` beside the functions of SciPy that it stands in for."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph

import planar_xp as px

from .families import LARGE, SMALL, graph, some_vertices
from .race import Job, _Race


class _Call(_Race):
    """`call` makes the same call of either module."""

    goals, peers, backends = {}, ("scipy",), ["numpy"]

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        raise NotImplementedError

    def of(self, module: Any, case: str, side: int) -> Job:
        trees, _, family = case.rpartition(" on ")
        return self.call(module, graph(family, side), {"return_predecessors": bool(trees)})

    def ours(self, case: str, side: int, backend: str) -> Job:
        return self.of(px.csgraph, case, side)

    def scipy(self, case: str, side: int) -> Job:
        return self.of(csgraph, case, side)

    def answer(self, result: Any, case: str, side: int) -> np.ndarray:
        return result[0] if isinstance(result, tuple) else result


class OneSourceCall(_Call):
    title, goals = "`csgraph.dijkstra`, one source", {"with predecessors on grid": None}

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        matrix = g.to_scipy()
        return lambda: module.dijkstra(matrix, indices=0, **options)


class TinyCall(OneSourceCall):
    goals, sides = {"grid": None}, (3,)


class NearestCall(_Call):
    title, goals = "`csgraph.dijkstra`, `min_only`, 100 sources", {"grid": None}

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        matrix, sources = g.to_scipy(), some_vertices(g, 100)
        return lambda: module.dijkstra(matrix, indices=sources, min_only=True, **options)


class LimitedCall(_Call):
    title, goals = "`csgraph.dijkstra`, one source, `limit` of 20 mean lengths", {"grid": None}

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        matrix, limit = g.to_scipy(), 20 * g.length.mean()
        return lambda: module.dijkstra(matrix, indices=0, limit=limit, **options)


class ManySourcesCall(_Call):
    title, sides = "`csgraph.johnson`, 2,000 sources", (SMALL // 2, LARGE // 4)
    goals = dict.fromkeys(
        ["grid", "with predecessors on grid", "with predecessors on repriced grid"]
    )

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        matrix, sources = g.to_scipy(), some_vertices(g, 2000)
        return lambda: module.johnson(matrix, indices=sources, **options)


class NegativeCall(_Call):
    title, goals = "`csgraph.bellman_ford`, one source", {"repriced grid": None}
    sides = (SMALL, LARGE // 4)

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        matrix = g.to_scipy()
        return lambda: module.bellman_ford(matrix, indices=0, **options)


class DenseCall(_Call):
    title = "`csgraph.shortest_path`, all pairs of a dense matrix"
    goals, sides = dict.fromkeys(["complete", "with predecessors on complete"]), (5, 22)

    def call(self, module: Any, g: px.Graph, options: dict[str, Any]) -> Job:
        matrix = g.to_scipy().toarray()
        return lambda: module.shortest_path(matrix, **options)
