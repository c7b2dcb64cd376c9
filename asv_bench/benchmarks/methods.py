"""The named methods, each from bare arrays and coordinates."""

import numpy as np

import planar_xp as px
from planar_xp.backend.array_kernels import kernels_of
from planar_xp.backend.registry import resolve
from planar_xp.backend.semiring import MIN_PLUS
from planar_xp.ddg.cliques import Cliques
from planar_xp.ddg.fr_bellman_ford import Rounds
from planar_xp.ddg.regions import Clique
from planar_xp.methods.by_name import METHODS

from . import peers, release
from .families import LARGE, SMALL, bare, graph, outer_face
from .race import BACKENDS, Job, _Race, _Suite
from .work import work_of

NEAR_LINEAR = ("klein-mozes-weimann", "mozes-wulff-nilsen")


def family_of(case: str) -> str:
    return case.rpartition(" on ")[2]


class _NamedMethod(_Race):
    """A case is a method on a family."""

    goals: dict[str, float | None] = {}
    warm_up_side = LARGE // 4

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(family_of(case), side)
        options = {"method": case.partition(" on ")[0], "backend": backend}
        return lambda: px.shortest_paths(bare(g, coords=True), 0, **options).dist


class BesideBellmanFord(_NamedMethod):
    title = "one source, beside plain Bellman-Ford"
    goals = {f"{method} on repriced grid": 5 for method in NEAR_LINEAR}
    peers, sides = ("scipy",), (SMALL, LARGE // 4)

    def scipy(self, case: str, side: int) -> Job:
        return peers.scipy_bellman_ford(graph(family_of(case), side))


class OnTheSnake(_NamedMethod):
    title = "one source, the queue's worst case"
    goals = {f"{method} on repriced snake": 10 for method in NEAR_LINEAR}
    peers, sides = ("igraph", "rustworkx"), (SMALL, LARGE // 2)

    def shared(self, case: str) -> str:
        return "Bellman-Ford on the snake"

    def igraph(self, case: str, side: int) -> Job:
        return peers.igraph_bellman_ford(graph(family_of(case), side))

    def rustworkx(self, case: str, side: int) -> Job:
        return peers.rustworkx_bellman_ford(graph(family_of(case), side))


class BesideDijkstra(_NamedMethod):
    title = "one source, beside Dijkstra without the prices"
    goals = {f"{method} on repriced grid": 1 / 400 for method in NEAR_LINEAR}
    peers = ("scipy",)

    def scipy(self, case: str, side: int) -> Job:
        return peers.scipy_dijkstra(graph("grid", side), 0)

    def answer(self, result: np.ndarray, case: str, side: int) -> np.ndarray:
        """What each arc loses against a shortest path, which prices do not change."""
        g = graph("repriced grid" if result.min() < 0 else "grid", side)
        return result[g.tail] + g.length - result[g.head]


class BesideRelease(_NamedMethod):
    title = "one source, beside release 0.1.0"
    goals = {f"{m} on repriced {family}": 2 for m in NEAR_LINEAR for family in ("grid", "delaunay")}
    peers, backends = ("release",), ["numpy"]
    missing = staticmethod(release.missing)

    def release(self, case: str, side: int) -> Job:
        g, small = graph(family_of(case), side), graph(family_of(case), 2 * SMALL)
        return release.shortest_paths(g, small, method=case.partition(" on ")[0], base_size=512)


class OneRound(_Race):
    title = "one round of FR-Bellman-Ford on the outer face"
    goals, peers, sides = {"grid": 5}, ("dense_product",), (SMALL, 1025)
    _made: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def problem(self, side: int) -> tuple[np.ndarray, np.ndarray]:
        """The distances round a face of 4(side - 1) vertices, and labels with many winners."""
        if side not in self._made:
            g = graph("grid", side)
            matrix = px.multiple_source_distances(g, outer_face(g), outer_face(g))
            self._made[side] = matrix, np.random.default_rng(0).integers(2000, size=len(matrix))
        return self._made[side]

    def ours(self, case: str, side: int, backend: str) -> Job:
        matrix, labels = self.problem(side)
        ring = np.arange(len(labels), dtype=np.int32)
        cliques = Cliques([[Clique(matrix.astype(np.int64), ring, ring, True)]], [ring], len(ring))
        rounds = Rounds(cliques, "batched", resolve(backend, None))
        start = rounds.start(labels)
        return lambda: rounds.next(start)[0].dist

    def dense_product(self, case: str, side: int) -> Job:
        matrix, labels = self.problem(side)
        kernels, out = kernels_of(resolve("numpy", None), MIN_PLUS), np.empty((1, len(labels), 1))
        by_head, column = matrix.T.copy()[None], labels.astype(float)[None, :, None]

        def run() -> np.ndarray:
            kernels.product(out, by_head, column)
            return out.ravel()

        return run


class Methods(_Suite):
    families = ["repriced grid", "repriced delaunay", "fan"]
    params = (list(METHODS), families, [SMALL, 128, LARGE], BACKENDS)
    param_names = ("method", "family", "side", "backend")

    def setup(self, method: str, family: str, side: int, backend: str) -> None:
        px.shortest_paths(graph(family, SMALL), 0, method=method, backend=backend)
        self.g = graph(family, side)

    def solve(self, method: str, backend: str) -> px.ShortestPaths:
        return px.shortest_paths(bare(self.g, coords=True), 0, method=method, backend=backend)

    def time_solve(self, method: str, family: str, side: int, backend: str) -> None:
        self.solve(method, backend)

    peakmem_solve = time_solve

    def track_work(self, method: str, family: str, side: int, backend: str) -> float:
        return work_of(self.solve(method, backend).stats)


class MethodOptions(_Suite):
    """What the defaults of the recursive methods were chosen from."""

    options = {
        "defaults": {},
        **{f"base_size={size}": {"base_size": size} for size in (128, 2048)},
        **{f"regions={count}": {"regions": count} for count in (8, 16)},
        **{f"search={name}": {"search": name} for name in ("smawk", "klawe-kleitman")},
    }
    params, param_names = (list(options), [SMALL, LARGE]), ("option", "side")

    def setup(self, option: str, side: int) -> None:
        self.g = graph("repriced grid", 2 * SMALL)
        self.time_solve(option, side)
        self.g = graph("repriced grid", side)

    def time_solve(self, option: str, side: int) -> None:
        px.shortest_paths(self.g, 0, method="mozes-wulff-nilsen", **self.options[option])
