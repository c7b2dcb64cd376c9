"""The distance oracle: building it, giving it new lengths, and querying it."""

from functools import cache
from typing import Any

import numpy as np

import planar_xp as px

from . import peers
from .families import LARGE, SMALL, bare, graph, some_vertices
from .race import BACKENDS, Job, _Race, _Suite, finished

# How many of their sources or pairs the peers do. Each is a search or a query of its own.
_SEARCHES, _PAIRS, _ROWS = 32, 1000, 100


@cache
def hierarchy(case: str, side: int) -> Any:
    return peers.routingkit_hierarchy(graph(case, side))


def new_metric(case: str, side: int) -> Any:
    """RoutingKit's hierarchy, customised for the graph's integer lengths."""
    import routingkit_cch

    weights = graph(case, side).length.astype(int).tolist()
    return routingkit_cch.CCHMetric(hierarchy(case, side), weights)


# For the races that only read it.
kept_metric = cache(new_metric)


class _FirstParts(_Race):
    """The peer does the first parts of the job, and those are compared."""

    goals: dict[str, float | None] = {}

    def answer(self, result: Any, case: str, side: int) -> Any:
        return np.array(px.to_numpy(result)[: self.sampled(case, side)[0]])


class ManySources(_FirstParts):
    title = "256 sources to all, oracle ready, `out=`"
    goals = {"grid": 40, "delaunay": 40}
    peers = ("scipy",)

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        return _SEARCHES, 256

    def shared(self, case: str) -> str:
        return f"256 sources on {case}"

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        oracle, sources = px.DistanceOracle(g, backend=backend), some_vertices(g, 256)
        out = oracle.distances(sources)
        return lambda: oracle.distances(sources, out=out)

    def scipy(self, case: str, side: int) -> Job:
        g = graph(case, side)
        return peers.scipy_dijkstra(g, some_vertices(g, 256)[:_SEARCHES])


class ManySourcesFromArrays(ManySources):
    title = "256 sources to all, from bare arrays"
    goals, coords = {"grid": 4, "delaunay": 4}, False

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        sources = some_vertices(g, 256)
        return lambda: px.distances(bare(g, coords=self.coords), sources, backend=backend)


class ManySourcesFromCoordinates(ManySourcesFromArrays):
    title = "256 sources to all, from bare arrays and coordinates"
    goals, coords = {"grid": 8, "delaunay": 8}, True


class NewLengths(_Race):
    title = "`with_lengths`"
    goals = {"grid": 10, "delaunay": 10}
    peers = ("routingkit",)

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        oracle, new = px.DistanceOracle(g, backend=backend), g.length[::-1].copy()
        return lambda: oracle.with_lengths(new)

    def routingkit(self, case: str, side: int) -> Job:
        metric = new_metric(case, side)
        weights = graph(case, side).length[::-1].astype(int).tolist()

        def run() -> Any:
            metric.reset(weights)
            return metric

        return run

    def answer(self, result: Any, case: str, side: int) -> Any:
        s, t = np.random.default_rng(0).integers(side * side, size=(2, 100))
        if isinstance(result, px.DistanceOracle):
            return px.to_numpy(result.pairs(s, t))
        return peers.routingkit_pairs(result, s, t)()


class Pairs(_FirstParts):
    title = "10,000 random pairs"
    goals = {"grid": 5, "delaunay": 5}
    peers = ("routingkit",)

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        return _PAIRS, 10_000

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        oracle = px.DistanceOracle(g, backend=backend)
        return lambda: oracle.pairs(some_vertices(g, 10_000), some_vertices(g, 10_000, 1))

    def routingkit(self, case: str, side: int) -> Job:
        g = graph(case, side)
        ends = some_vertices(g, 10_000)[:_PAIRS], some_vertices(g, 10_000, 1)[:_PAIRS]
        return peers.routingkit_pairs(kept_metric(case, side), *ends)


class Table(_FirstParts):
    title = "a 1,000 × 1,000 table"
    goals = {"grid": 20, "delaunay": 20}
    peers = ("routingkit",)

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        return _ROWS, 1000

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        oracle = px.DistanceOracle(g, backend=backend)
        return lambda: oracle.distances(some_vertices(g, 1000), some_vertices(g, 1000, 1))

    def routingkit(self, case: str, side: int) -> Job:
        import routingkit_cch

        g = graph(case, side)
        targets = some_vertices(g, 1000, 1).tolist()
        query = routingkit_cch.CCHOneToMany(kept_metric(case, side), targets)
        sources = some_vertices(g, 1000)[:_ROWS].tolist()
        return lambda: [query.distances_from(s) for s in sources]


class Construction(_Suite):
    params = (["grid", "delaunay"], [SMALL, LARGE, 2 * LARGE], BACKENDS)
    param_names = ("family", "side", "backend")

    def setup(self, family: str, side: int, backend: str) -> None:
        px.DistanceOracle(graph(family, SMALL), backend=backend)
        self.g = graph(family, side)

    def time_build(self, family: str, side: int, backend: str) -> None:
        finished(px.DistanceOracle(bare(self.g, coords=True), backend=backend))

    def peakmem_build(self, family: str, side: int, backend: str) -> None:
        px.DistanceOracle(self.g, backend=backend)

    def track_updates(self, family: str, side: int, backend: str) -> float:
        return px.DistanceOracle(self.g, backend=backend).stats["updates"]

    def track_factor_bytes(self, family: str, side: int, backend: str) -> float:
        return px.DistanceOracle(self.g, backend=backend).stats["factor_bytes"]


class Queries(_Suite):
    params = (["repriced grid", "delaunay"], [SMALL, LARGE], ["float64", "float32"], BACKENDS)
    param_names = ("family", "side", "dtype", "backend")

    def setup(self, family: str, side: int, dtype: str, backend: str) -> None:
        self.oracle = px.DistanceOracle(graph(family, side), backend=backend, dtype=dtype)
        self.time_path()

    def time_one_source(self, *_: Any) -> None:
        finished(self.oracle.distances([0]))

    def time_one_pair(self, *_: Any) -> None:
        finished(self.oracle.pairs([0], [self.oracle.graph.n - 1]))

    def time_path(self, *_: Any) -> None:
        self.oracle.path(0, self.oracle.graph.n - 1)
