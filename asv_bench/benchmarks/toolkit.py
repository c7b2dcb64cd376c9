"""Embeddings, separators, MSSP and dense distance graphs."""

import numpy as np
from scipy.sparse import csgraph

import planar_xp as px

from . import peers
from .families import LARGE, SMALL, bare, graph, outer_face
from .race import BACKENDS, Job, _Race, _Suite


def forgetting(g: px.Graph, *kept: str) -> px.Graph:
    """`g` with no more planned than what is named."""
    cache = g._topology.cache
    for name in [name for name in cache if name not in kept]:
        del cache[name]
    return g


class Embed(_Race):
    title = "`embed`, no coordinates"
    goals = {"delaunay": 3}
    peers = ("rustworkx",)
    backends = ["numpy"]

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = bare(graph(case, side))
        return lambda: px.embed(forgetting(g))

    def rustworkx(self, case: str, side: int) -> Job:
        import rustworkx

        g, undirected = graph(case, side), rustworkx.PyGraph()
        undirected.add_nodes_from(range(g.n))
        undirected.add_edges_from_no_data(
            [(u, v) for u, v in np.c_[g.tail, g.head].tolist() if u < v]
        )
        return lambda: rustworkx.is_planar(undirected)

    def answer(self, result: px.PlanarMap | bool, case: str, side: int) -> bool:
        if isinstance(result, bool):
            return result
        return result.n - len(result.edges) + len(result.faces()) == 2


class Divide(_Race):
    title = "`r_division(g, 1024)`, embedding ready"
    goals = {"grid": 1, "delaunay": 1}
    peers = ("metis",)
    backends, same_answer = ["numpy"], False

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        return lambda: px.r_division(forgetting(g, "edges", "embedding"), 2 * side)

    def metis(self, case: str, side: int) -> Job:
        return peers.metis(graph(case, side))


class MultipleSources(_Race):
    title = "parametric MSSP, outer face to outer face"
    goals = {"grid": 25}
    peers = ("scipy",)
    backends, step = ["numpy"], 32

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        """SciPy searches from evenly spaced vertices of the face."""
        return len(range(0, 4 * (side - 1), self.step)), 4 * (side - 1)

    def answer(self, result: np.ndarray | list[np.ndarray], case: str, side: int) -> np.ndarray:
        return np.array(result) if isinstance(result, list) else result[:: self.step]

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        face = outer_face(g)
        return lambda: px.multiple_source_distances(g, face, face)

    def scipy(self, case: str, side: int) -> Job:
        g = graph(case, side)
        matrix, face = g.to_scipy(), outer_face(g)
        return lambda: [csgraph.dijkstra(matrix, indices=v)[face] for v in face[:: self.step]]


class FacePairs(_Race):
    title = "`FaceOracle` on the outer face, built, and 100,000 pairs"
    goals = {"grid": 40}
    peers = ("scipy",)
    backends = ["numpy"]

    def problem(self, case: str, side: int) -> tuple[px.Graph, np.ndarray, np.ndarray, np.ndarray]:
        """The graph, its face, the pairs' sources and their targets. Notes SciPy's sample."""
        g, random = graph(case, side), np.random.default_rng(0)
        face = outer_face(g)
        s, t = random.choice(face, 100_000), random.integers(g.n, size=100_000)
        self.sample = random.choice(face, self.sampled(case, side)[0], replace=False)
        self.checked = np.isin(s, self.sample)
        return g, face, s, t

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        return 64, 4 * (side - 1)

    def ours(self, case: str, side: int, backend: str) -> Job:
        g, face, s, t = self.problem(case, side)
        return lambda: px.FaceOracle(bare(g, coords=True), face).pairs(s, t)

    def scipy(self, case: str, side: int) -> Job:
        g, _, s, t = self.problem(case, side)
        matrix, asked = g.to_scipy(), {v: np.flatnonzero(s == v) for v in self.sample}

        def run() -> np.ndarray:
            dist = np.empty(len(s))
            for source, pairs in asked.items():
                dist[pairs] = csgraph.dijkstra(matrix, indices=source)[t[pairs]]
            return dist

        return run

    def answer(self, result: np.ndarray, case: str, side: int) -> np.ndarray:
        return result[self.checked]


class DenseByElimination(_Race):
    title = "dense distance graph, r = 1024, division ready"
    goals = {"planned, on grid": 10, "planning included, on grid": 10}
    peers = ("scipy",)

    def shared(self, case: str) -> str:
        return "every piece's boundary"

    def answer(self, result: object, case: str, side: int) -> np.ndarray:
        if isinstance(result, px.DenseDistanceGraph):
            result = [result.matrix(k) for k in range(len(result.division.pieces))]
        return np.concatenate([matrix.ravel() for matrix in result])

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph("grid", side)
        px.r_division(g, side * 2)

        def run() -> px.DenseDistanceGraph:
            if "included" in case:
                forgetting(g, "partition")._topology.cache["partition"][1].cache.clear()
            return px.dense_distance_graph(g, side * 2, backend=backend)

        return run

    def scipy(self, case: str, side: int) -> Job:
        g, jobs = graph("grid", side), []
        for piece in px.r_division(g, side * 2).pieces:
            tail, head, ports = (
                np.searchsorted(piece.vertices, ids)
                for ids in (g.tail[piece.arcs], g.head[piece.arcs], np.concatenate(piece.holes))
            )
            jobs.append((px.Graph(tail, head, g.length[piece.arcs]).to_scipy(), ports))
        return lambda: [csgraph.dijkstra(own, indices=ports)[:, ports] for own, ports in jobs]


class Toolkit(_Suite):
    """From bare arrays, so each includes the embedding."""

    params = (["grid", "delaunay"], [SMALL, LARGE // 2, LARGE, 2 * LARGE])
    param_names = ("family", "side")

    def setup(self, family: str, side: int) -> None:
        for size in (SMALL, side):
            self.g = graph(family, size)
            self.face = outer_face(self.g)
            for name in dir(self) if size == SMALL else ():
                if name.startswith("time_"):
                    getattr(self, name)(family, size)

    def time_embed(self, family: str, side: int) -> None:
        px.embed(bare(self.g))

    def time_cycle_separator(self, family: str, side: int) -> None:
        px.cycle_separator(bare(self.g))

    def time_r_division(self, family: str, side: int) -> None:
        px.r_division(bare(self.g), 1024)

    def time_parametric_mssp(self, family: str, side: int) -> None:
        px.multiple_source_distances(bare(self.g), self.face, self.face)

    def time_contraction_mssp(self, family: str, side: int) -> None:
        px.multiple_source_distances(bare(self.g), self.face, self.face, method="contraction")

    peakmem_embed, peakmem_r_division = time_embed, time_r_division
    peakmem_cycle_separator = time_cycle_separator
    peakmem_parametric_mssp, peakmem_contraction_mssp = time_parametric_mssp, time_contraction_mssp

    def track_separator_size(self, family: str, side: int) -> int:
        return len(px.cycle_separator(self.g).cycle)

    def track_boundary_size(self, family: str, side: int) -> int:
        return sum(len(piece.boundary) for piece in px.r_division(self.g, 1024).pieces)


class DenseGraphs(_Suite):
    """With the division and its plan ready."""

    params = (["elimination", "mssp"], ["repriced grid", "delaunay"], [SMALL, LARGE], BACKENDS)
    param_names = ("method", "family", "side", "backend")

    def setup(self, method: str, family: str, side: int, backend: str) -> None:
        g = graph(family, side)
        self.build = lambda: px.dense_distance_graph(g, 2 * side, method=method, backend=backend)
        self.build()

    def time_build(self, *_: object) -> None:
        self.build()

    peakmem_build = time_build

    def track_work(self, *_: object) -> float:
        stats = self.build().stats
        return stats["updates" if "updates" in stats else "pivots"]
