"""The oracle beside RoutingKit and SciPy on roads, a mesh and a raster with real lengths."""

import time
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import planar_xp as px

from . import peers, real_graphs
from .families import LARGE, bare, some_vertices
from .race import Job, _Race, finished
from .real_answers import NOISE, check_first_distances, path_lengths
from .real_graphs import arcs

ROADS = ("Birmingham", "Philadelphia", "highways")


def ready(case: str, side: int, backend: str) -> px.DistanceOracle:
    return px.DistanceOracle(bare(arcs(case, side)), backend=backend)


def ends(case: str, side: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    g = arcs(case, side)
    return some_vertices(g, count), some_vertices(g, count, 1)


@cache
def hierarchy(case: str, side: int) -> Any:
    return peers.routingkit_hierarchy(arcs(case, side))


class _RealRace(_Race):
    goals: dict[str, float | None] = {}
    atol = NOISE

    def label(self, case: str, side: int) -> str:
        return real_graphs.label(case, side)

    def goal(self, case: str, side: int) -> float | None:
        return self.goals[case] if real_graphs.real_file(case, side) else None

    def track_seconds(self, case: str, side: int, runner: str) -> float:
        """As in the table: per call, or scaled up from a sample. `time_job` is neither."""
        start = time.perf_counter()
        finished(self.run())
        return (time.perf_counter() - start) * self.scale(case, side, runner)

    track_seconds.unit = "seconds"


class _BesideRoutingKit(_RealRace):
    peers = ("routingkit",)

    def metric(self, case: str, side: int) -> Any:
        """RoutingKit's metric in thousandths. From now on answers may differ by their rounding."""
        import routingkit_cch

        weights = peers.thousandths(arcs(case, side).length)
        metric = routingkit_cch.CCHMetric(hierarchy(case, side), weights)
        paths = peers.routingkit_paths(metric, *ends(case, side, 200))()
        # Half a thousandth for each arc, on the shortest path before rounding and on that after.
        self.atol = max(map(len, paths)) / 1000
        return metric

    def distances(self, result: Any, g: px.Graph, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """RoutingKit's list in our units, or our array, which must also be exact."""
        if isinstance(result, list):
            return np.array([np.inf if d is None else d / 1000 for d in result])
        check_first_distances(g, s, t, result)
        return result


class RealNewLengths(_BesideRoutingKit):
    title = "`with_lengths`"
    goals = dict.fromkeys(ROADS, 2) | {"mesh": 8}

    def new_lengths(self, case: str, side: int) -> np.ndarray:
        """Up to twice the old ones, by a factor that is the same both ways."""
        g = arcs(case, side)
        draw = np.random.default_rng(0).random(g.n)
        return g.length * (1 + (draw[g.tail] + draw[g.head]) % 1)

    def ours(self, case: str, side: int, backend: str) -> Job:
        oracle, new = ready(case, side, backend), self.new_lengths(case, side)
        return lambda: oracle.with_lengths(new)

    def routingkit(self, case: str, side: int) -> Job:
        new = self.new_lengths(case, side)
        metric, weights = self.metric(case, side), peers.thousandths(new)

        def run() -> Any:
            metric.reset(weights)
            return metric

        return run

    def answer(self, result: Any, case: str, side: int) -> np.ndarray:
        s, t = ends(case, side, 200)
        if isinstance(result, px.DistanceOracle):
            found = px.to_numpy(result.pairs(s, t))
        else:
            found = peers.routingkit_pairs(result, s, t)()
        g = arcs(case, side).with_lengths(self.new_lengths(case, side))
        return self.distances(found, g, s, t)


class RealOnePair(_BesideRoutingKit):
    title = "one pair by one Python call, per call"
    goals = dict.fromkeys([*ROADS, "mesh"], 1)
    backends = ["numpy"]

    def ends(self, case: str, side: int) -> tuple[np.ndarray, np.ndarray]:
        return ends(case, side, 1000 * side // LARGE)

    def scale(self, case: str, side: int, runner: str) -> float:
        return 1 / len(self.ends(case, side)[0])

    def ours(self, case: str, side: int, backend: str) -> Job:
        oracle, pairs = ready(case, side, backend), np.transpose(self.ends(case, side)).tolist()
        return lambda: np.array([oracle.distance(s, t) for s, t in pairs])

    def routingkit(self, case: str, side: int) -> Job:
        return peers.routingkit_pairs(self.metric(case, side), *self.ends(case, side))

    def answer(self, result: Any, case: str, side: int) -> np.ndarray:
        return self.distances(result, arcs(case, side), *self.ends(case, side))


class RealOnePath(RealOnePair):
    title = "one path by one Python call, per call"

    def ours(self, case: str, side: int, backend: str) -> Job:
        self.oracle = oracle = ready(case, side, backend)
        pairs = np.transpose(self.ends(case, side)).tolist()
        return lambda: [oracle.path(s, t) for s, t in pairs]

    def routingkit(self, case: str, side: int) -> Job:
        return peers.routingkit_paths(self.metric(case, side), *self.ends(case, side))

    def answer(self, result: Any, case: str, side: int) -> np.ndarray:
        g, (s, t) = arcs(case, side), self.ends(case, side)
        lengths = path_lengths(g, s, t, result)
        if isinstance(result[0], np.ndarray):  # RoutingKit's are lists.
            assert all(len(np.unique(path)) == len(path) for path in result), "a path is not simple"
            np.testing.assert_allclose(lengths, self.oracle.pairs(s, t), rtol=0, atol=NOISE)
            check_first_distances(g, s, t, lengths)
        return lengths


class RealMillionPairs(_BesideRoutingKit):
    title = "a million random pairs, labels built inside the clock"
    goals = dict.fromkeys(ROADS, 10) | {"mesh": 100}
    peers = ("routingkit", "routingkit_by_source")
    name_slower_peers = True  # Single queries are the usual way, though not the fastest.

    def count(self, side: int) -> int:
        return 1_000_000 * side**2 // LARGE**2

    def label(self, case: str, side: int) -> str:
        return super().label(case, side) + f", only {self.count(side):,} pairs" * (side != LARGE)

    def sample(self, case: str, side: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Places and ends of all pairs of some sources, so that grouping gains what it would."""
        s, t = ends(case, side, self.count(side))
        chosen = np.flatnonzero(s % (side // 4) == 0)
        return chosen, s[chosen], t[chosen]

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        return len(self.sample(case, side)[0]), self.count(side)

    def ours(self, case: str, side: int, backend: str) -> Job:
        self.oracle, (s, t) = ready(case, side, backend), ends(case, side, self.count(side))
        return lambda: self.oracle.pairs(s, t)

    def forget(self) -> None:
        self.oracle = self.oracle.with_lengths(self.oracle.graph.length)

    def routingkit(self, case: str, side: int) -> Job:
        return peers.routingkit_pairs(self.metric(case, side), *self.sample(case, side)[1:])

    def routingkit_by_source(self, case: str, side: int) -> Job:
        return peers.routingkit_by_source(self.metric(case, side), *self.sample(case, side)[1:])

    def answer(self, result: Any, case: str, side: int) -> np.ndarray:
        chosen, s, t = self.sample(case, side)
        found = result if isinstance(result, list) else px.to_numpy(result)[chosen]
        return self.distances(found, arcs(case, side), s, t)


@cache
def sampled_rows(case: str, side: int) -> np.ndarray:
    """Which of the 256 sources SciPy searches from: as many as scan about 2^26 arcs at most."""
    g = arcs(case, side)
    component = csgraph.connected_components(g.to_scipy(), directed=False)[1]
    # A search costs as much as its component is large, so each size gets its share.
    by_cost = np.argsort(np.bincount(component)[component[some_vertices(g, 256)]], kind="stable")
    step = 1 << (256 * len(g.tail) >> 26).bit_length()
    return np.sort(by_cost[step // 2 :: step])


class RealManySources(_RealRace):
    title = "256 sources to all, oracle ready, `out=`"
    goals = dict.fromkeys(ROADS, 35) | {"mesh": 45, "cost raster": 65}
    peers = ("scipy",)

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        return len(sampled_rows(case, side)), 256

    def shared(self, case: str) -> str:
        return f"256 sources on the real {case}"

    def ours(self, case: str, side: int, backend: str) -> Job:
        oracle, sources = ready(case, side, backend), some_vertices(arcs(case, side), 256)
        out = oracle.distances(sources)
        return lambda: oracle.distances(sources, out=out)

    def scipy(self, case: str, side: int) -> Job:
        g = arcs(case, side)
        return peers.scipy_dijkstra(g, some_vertices(g, 256)[sampled_rows(case, side)])

    def answer(self, result: Any, case: str, side: int) -> np.ndarray:
        table = px.to_numpy(result)
        return table[sampled_rows(case, side)] if len(table) == 256 else table


class RealManySourcesFromArrays(RealManySources):
    title = "256 sources to all, from bare arrays"
    goals = dict.fromkeys(ROADS, 10) | {"highways": 8, "mesh": 15, "cost raster": 15}

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = arcs(case, side)
        sources = some_vertices(g, 256)
        return lambda: px.distances(bare(g), sources, backend=backend)
