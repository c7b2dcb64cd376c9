"""Linear systems and effective resistances beside CHOLMOD, on Laplacians with coordinates."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

import planar_xp as px

from . import real_graphs
from .families import bare, graph, label, some_vertices
from .race import Job, _Race

_CHOSEN = 200


@cache
def network(case: str, side: int) -> px.Graph:
    if case == "cost raster":
        return real_graphs.cost_graph(real_graphs.costs(side))
    g = graph(case, side)
    one_way = g.tail < g.head  # The generator's lengths differ by direction.
    return px.Graph.undirected(g.tail[one_way], g.head[one_way], g.length[one_way], coords=g.coords)


def grounded_laplacian(g: px.Graph) -> Any:
    """Lengths are resistances, and one more of 1 ties vertex 0 to the ground."""
    conductances = sparse.csr_array((1 / g.length, (g.tail, g.head)), shape=(g.n, g.n))
    diagonal = conductances.sum(axis=1) + np.eye(1, g.n)[0]
    return (sparse.diags_array(diagonal) - conductances).tocsr()


def currents(g: px.Graph) -> np.ndarray:
    """They add up to 0, so that the potentials stay small."""
    flow = np.random.default_rng(0).standard_normal(g.n)
    return flow - flow.mean()


def cholmod_solver(matrix: Any, *, analysed: bool) -> Callable[[np.ndarray], np.ndarray]:
    """Each call factorises and solves. The matrix is converted before, off the clock."""
    import cvxopt
    from cvxopt import cholmod

    lower = sparse.tril(matrix, format="coo")
    columns = lower.data, lower.row.astype(np.int64), lower.col.astype(np.int64)
    own = cvxopt.spmatrix(*map(cvxopt.matrix, columns), lower.shape)
    kept = cholmod.symbolic(own) if analysed else None

    def run(rhs: np.ndarray) -> np.ndarray:
        factor, x = kept if analysed else cholmod.symbolic(own), cvxopt.matrix(rhs)
        cholmod.numeric(own, factor)
        cholmod.solve(factor, x)
        return np.asarray(x).reshape(rhs.shape)

    return run


class _BesideCholmod(_Race):
    goals: dict[str, float | None] = {}
    peers, atol = ("cholmod",), 1e-7

    def label(self, case: str, side: int) -> str:
        return real_graphs.label(case, side) if case == "cost raster" else label(case, side)

    def answer(self, result: Any, case: str, side: int) -> Any:
        values = px.to_numpy(result)
        return values / np.abs(values).max()


class Refactoring(_BesideCholmod):
    title = "a Laplacian's new values on the same pattern, and a solve"
    goals = {"cost raster": 1.5, "delaunay": 1.5}

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = network(case, side)
        matrix, rhs = grounded_laplacian(g), currents(g)
        solver = px.LinearSolver(2 * matrix, coords=g.coords, backend=backend)
        return lambda: solver.with_values(matrix).solve(rhs)

    def cholmod(self, case: str, side: int) -> Job:
        g = network(case, side)
        run, rhs = cholmod_solver(grounded_laplacian(g), analysed=True), currents(g)
        return lambda: run(rhs)


class OneSolution(_BesideCholmod):
    title = "from a Laplacian and coordinates to one solution"
    goals = {"cost raster": 1.2, "delaunay": 1.2}

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = network(case, side)
        matrix, rhs = grounded_laplacian(g), currents(g)
        return lambda: px.solve(matrix, rhs, coords=g.coords, backend=backend)

    def cholmod(self, case: str, side: int) -> Job:
        g = network(case, side)
        run, rhs = cholmod_solver(grounded_laplacian(g), analysed=False), currents(g)
        return lambda: run(rhs)


class Resistances(_BesideCholmod):
    title = f"resistances between {_CHOSEN} vertices, from bare arrays and coordinates"
    goals = {"cost raster": 8, "delaunay": 8}

    def ours(self, case: str, side: int, backend: str) -> Job:
        g = network(case, side)
        chosen = some_vertices(g, _CHOSEN)
        return lambda: px.effective_resistances(bare(g, coords=True), chosen, backend=backend)

    def cholmod(self, case: str, side: int) -> Job:
        """One analysis, one factorisation, and all the solves in one call."""
        g = network(case, side)
        solve = cholmod_solver(grounded_laplacian(g), analysed=False)
        chosen, units = some_vertices(g, _CHOSEN), np.zeros((g.n, _CHOSEN), order="F")
        units[chosen, np.arange(_CHOSEN)] = 1

        def run() -> np.ndarray:
            inverse = solve(units)[chosen]
            return inverse.diagonal()[:, None] + inverse.diagonal() - 2 * inverse

        return run
