"""Tutte embeddings, linear systems, flows and matchings."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

import planar_xp as px

from .families import LARGE, SMALL, bare, graph, outer_face
from .race import BACKENDS, Job, _Race, _Suite, finished


def tutte_system(g: px.Graph, boundary: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
    """The matrix and right side for the unit circle, and which vertices they are about."""
    angle = np.linspace(0, 2 * np.pi, len(boundary), endpoint=False)
    points, free = np.zeros((g.n, 2)), ~np.isin(np.arange(g.n), boundary)
    points[boundary] = np.c_[np.cos(angle), np.sin(angle)]
    pull = g.with_lengths(np.ones(len(g.tail))).to_scipy()[free]
    return (sparse.diags_array(pull.sum(axis=1)) - pull[:, free]).tocsc(), pull @ points, free


class Tutte(_Race):
    title = "Tutte embedding, from bare arrays and coordinates"
    goals, peers, atol = {"delaunay": 3}, ("spsolve",), 1e-8

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        ring = outer_face(g)
        free = tutte_system(g, ring)[2]

        def run() -> np.ndarray:
            return px.tutte_embedding(bare(g, coords=True), boundary=ring, backend=backend)[free]

        return run

    def spsolve(self, case: str, side: int) -> Job:
        g = graph(case, side)
        matrix, rhs, _ = tutte_system(g, outer_face(g))
        return lambda: linalg.spsolve(matrix, rhs)


class NewValues(_Race):
    title = "new values on the same pattern, and a solve"
    goals, peers, atol = {"delaunay": 5}, ("splu_colamd", "splu_symmetric"), 1e-8

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        matrix, rhs, free = tutte_system(g, outer_face(g))
        solver = px.LinearSolver(matrix, coords=g.coords[free], backend=backend)
        by_row = matrix.tocsr()
        return lambda: solver.with_values(by_row).solve(rhs)

    def splu_colamd(self, case: str, side: int, **options: Any) -> Job:
        g = graph(case, side)
        matrix, rhs, _ = tutte_system(g, outer_face(g))
        return lambda: linalg.splu(matrix, **options).solve(rhs)

    def splu_symmetric(self, case: str, side: int) -> Job:
        options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        return self.splu_colamd(case, side, permc_spec="MMD_AT_PLUS_A", **options)


def outflow(g: px.Graph, flow: np.ndarray) -> np.ndarray:
    return np.bincount(g.tail, flow, g.n) - np.bincount(g.head, flow, g.n)


def supplies(g: px.Graph) -> np.ndarray:
    return outflow(g, g.length * (np.random.default_rng(0).random(len(g.tail)) < 0.5))


class Flow(_Race):
    title = "feasible flow, from bare arrays and coordinates"
    goals, peers = {"grid": 4}, ("scipy",)

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = graph(case, side)
        supply = supplies(g)
        return lambda: px.feasible_flow(bare(g, coords=True), supply, backend=backend)

    def scipy(self, case: str, side: int) -> Job:
        g = graph(case, side)
        supply, v = supplies(g), np.arange(g.n)
        tail = np.r_[g.tail, np.where(supply > 0, g.n, v)]
        head = np.r_[g.head, np.where(supply > 0, v, g.n + 1)]
        matrix = px.Graph(tail, head, np.r_[g.length, np.abs(supply)]).to_scipy().astype(np.int32)
        return lambda: csgraph.maximum_flow(matrix, g.n, g.n + 1)

    def answer(self, result: Any, case: str, side: int) -> Any:
        """The supply that was delivered."""
        if not isinstance(result, np.ndarray):
            return result.flow_value
        g = graph(case, side)
        sent = outflow(g, result)
        assert np.array_equal(sent, supplies(g)) and ((result >= 0) & (result <= g.length)).all()
        return sent[sent > 0].sum()


def aztec_diamond(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Its edges, with the vertices shuffled, and their colours."""
    offset = np.abs(np.arange(2 * order) - order + 0.5)
    region = offset[:, None] + offset <= order
    grid, cells = px.Graph.from_raster(region, nodata=0), np.flatnonzero(region)
    name = np.random.default_rng(0).permutation(len(cells))
    edges = name[np.searchsorted(cells, np.c_[grid.tail, grid.head][: len(grid.tail) // 2])]
    return edges, (grid.coords[cells].sum(axis=1) % 2 == 0)[np.argsort(name)]


class Matching(_Race):
    title = "perfect matching, from bare arrays"
    goals, peers, sides = {"Aztec diamond": 1}, ("igraph",), (SMALL, 300)

    def ours(self, case: str, side: int, backend: str) -> Job:
        edges, _ = aztec_diamond(side)
        return lambda: px.perfect_matching(px.Graph(*edges.T), backend=backend)

    def igraph(self, case: str, side: int) -> Job:
        import igraph

        edges, colour = aztec_diamond(side)
        peer, types = igraph.Graph(len(colour), edges), colour.tolist()
        return lambda: peer.maximum_bipartite_matching(types)

    def answer(self, result: Any, case: str, side: int) -> Any:
        """The edges whose ends are each other's mates."""
        mate, (u, v) = np.asarray(getattr(result, "matching", result)), aztec_diamond(side)[0].T
        return np.count_nonzero((mate[u] == v) & (mate[v] == u))


class Applications(_Suite):
    """From bare arrays and coordinates."""

    params = (["grid", "delaunay"], [SMALL, LARGE // 2, LARGE], BACKENDS)
    param_names = ("family", "side", "backend")

    def setup(self, family: str, side: int, backend: str) -> None:
        for size in (SMALL, side):
            self.g, self.backend = graph(family, size), backend
            self.matrix, self.rhs, free = tutte_system(self.g, outer_face(self.g))
            self.supply, self.coords = supplies(self.g), self.g.coords[free]
            for job in (self.time_flow, self.time_tutte) if size == SMALL else ():
                job()

    def solver(self) -> px.LinearSolver:
        return px.LinearSolver(self.matrix, coords=self.coords, backend=self.backend)

    def time_flow(self, *_: Any) -> None:
        px.feasible_flow(bare(self.g, coords=True), self.supply, backend=self.backend)

    def time_tutte(self, *_: Any) -> None:
        px.tutte_embedding(bare(self.g, coords=True), backend=self.backend)

    def time_solve(self, *_: Any) -> None:
        finished(self.solver().solve(self.rhs))

    def track_solve_updates(self, *_: Any) -> float:
        return self.solver().stats["updates"]

    peakmem_flow, peakmem_tutte, peakmem_solve = time_flow, time_tutte, time_solve
