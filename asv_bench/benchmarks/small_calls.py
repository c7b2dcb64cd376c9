"""Warm calls on a grid of 100 vertices, where Python's overhead is nearly all."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import planar_xp as px
from planar_xp.methods.by_name import METHODS
from planar_xp.runtime import plain

from .applications import tutte_system
from .families import bare, graph, outer_face


@cache
def given(name: str) -> Any:
    g = graph("repriced grid", 10)
    return {
        "g": lambda: g,
        "unit": lambda: g.with_lengths(np.ones(len(g.tail))),
        "face": lambda: outer_face(g),
        "oracle": lambda: px.DistanceOracle(g),
        "dense": lambda: px.dense_distance_graph(g, 30, keep=[0]),
        "system": lambda: tutte_system(graph("grid", 12), outer_face(graph("grid", 12)))[:2],
        "solver": lambda: px.LinearSolver(given("system")[0]),
    }[name]()


def one_source(method: str) -> None:
    px.shortest_paths(given("g"), 0, method=method)


def round_the_face(method: str) -> None:
    px.multiple_source_distances(given("g"), given("face"), given("face"), method=method)


def cut(method: str) -> None:
    px.min_cut(given("unit"), 0, 55, method=method)


CALLS: dict[str, Callable[[], object]] = {
    **{f"shortest_paths, {method}": partial(one_source, method) for method in METHODS},
    "distances, all pairs": lambda: px.distances(given("g"), range(100)),
    "DistanceOracle, of a new graph": lambda: px.DistanceOracle(bare(given("g"))),
    "oracle.with_lengths": lambda: given("oracle").with_lengths(given("g").length),
    "oracle.distances, all pairs": lambda: given("oracle").distances(range(100)),
    "oracle.distance": lambda: given("oracle").distance(0, 99),
    "oracle.path": lambda: given("oracle").path(0, 99),
    "embed, of a new graph": lambda: px.embed(bare(given("g"))),
    "r_division, of a new graph": lambda: px.r_division(bare(given("g")), 30),
    "multiple_source_distances, parametric": partial(round_the_face, "parametric"),
    "multiple_source_distances, contraction": partial(round_the_face, "contraction"),
    "dense_distance_graph": lambda: px.dense_distance_graph(given("g"), 30, keep=[0]),
    "dense.distances": lambda: given("dense").distances(0, method="fr-dijkstra"),
    "min_cut, reif": partial(cut, "reif"),
    "min_cut, fr-dijkstra": partial(cut, "fr-dijkstra"),
    "feasible_flow": lambda: px.feasible_flow(given("unit")),
    "perfect_matching": lambda: px.perfect_matching(given("g")),
    "tutte_embedding": lambda: px.tutte_embedding(given("g")),
    "solve, which plans anew": lambda: px.solve(*given("system")),
    "solver.with_values": lambda: given("solver").with_values(given("system")[0]),
    "solver.solve": lambda: given("solver").solve(given("system")[1]),
}


class SmallCalls:
    params, param_names = (list(CALLS),), ("call",)

    def setup(self, call: str) -> None:
        plain.stop()  # Or else, with an empty cache, the first calls would not be compiled.
        CALLS[call]()

    def time_call(self, call: str) -> None:
        CALLS[call]()
