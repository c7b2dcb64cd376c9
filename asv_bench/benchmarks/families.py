"""The graphs of the benchmarks, by family and side. Each has about side² vertices."""

import os

import numpy as np

import planar_xp as px

SMALL, LARGE = 32, 512
make = px.generators


def heights(side: int) -> np.ndarray:
    """The GeoTIFF that PLANAR_XP_BENCH_RASTER names at the large size, else generated hills."""
    path = os.environ.get("PLANAR_XP_BENCH_RASTER")
    if path and side == LARGE:
        import tifffile

        return tifffile.imread(path)
    return make.hills(side)


def graph(family: str, side: int) -> px.Graph:
    first, _, rest = family.partition(" ")
    if first == "repriced":
        return make.repriced(graph(rest, side))
    return {
        "grid": lambda: make.grid(side),
        "delaunay": lambda: make.delaunay(side * side),
        "terrain": lambda: make.terrain(heights(side)),
        "snake": lambda: make.snake(side),
        "fan": lambda: make.fan(side * side // 4),
    }[family]()


def bare(g: px.Graph, *, coords: bool = False) -> px.Graph:
    """A copy that has nothing planned."""
    return px.Graph(g.tail, g.head, g.length, n=g.n, coords=g.coords if coords else None)


def some_vertices(g: px.Graph, count: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).integers(g.n, size=count)
