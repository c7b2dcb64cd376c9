"""The graphs of the benchmarks, by family and side. Each has about side² vertices."""

import os
from functools import lru_cache
from pathlib import Path

import numpy as np

import planar_xp as px

SMALL, LARGE = 32, 512
BIG_TUJUNGA = "terrain/bigtujunga.tif"
make = px.generators


def data_file(name: str) -> Path | None:
    """That file under PLANAR_XP_TEST_DATA, if it is there."""
    folder = os.environ.get("PLANAR_XP_TEST_DATA")
    return Path(folder, name) if folder and Path(folder, name).exists() else None


RASTER = os.environ.get("PLANAR_XP_BENCH_RASTER") or data_file(BIG_TUJUNGA)


def read_raster(path: str | Path) -> np.ndarray:
    import rasterio

    with rasterio.open(path) as raster:
        return raster.read(1)


def heights(side: int) -> np.ndarray:
    """The GeoTIFF at the large size, if there is one, else generated hills."""
    return read_raster(RASTER) if RASTER and side == LARGE else make.hills(side)


def label(case: str, side: int) -> str:
    if case.startswith("terrain") and RASTER and side == LARGE:
        return f"{case} {os.path.basename(RASTER)}"
    return f"{case} {side}"


def complete(n: int) -> px.Graph:
    tail, head = np.nonzero(1 - np.eye(n))
    return px.Graph(tail, head, np.random.default_rng(0).integers(1, 1000, len(tail)))


@lru_cache(maxsize=4)
def _delaunay(side: int) -> px.Graph:
    """Kept, because triangulating takes longer than most jobs."""
    return make.delaunay(side * side)


def graph(family: str, side: int) -> px.Graph:
    """A new graph, with nothing planned."""
    first, _, rest = family.partition(" ")
    if first == "repriced":
        return make.repriced(graph(rest, side))
    return {
        "grid": lambda: make.grid(side),
        "delaunay": lambda: bare(_delaunay(side), coords=True),
        "terrain": lambda: make.terrain(heights(side)),
        "complete": lambda: complete(side * side),
        "snake": lambda: make.snake(side),
        "fan": lambda: make.fan(side * side // 4),
    }[family]()


def bare(g: px.Graph, *, coords: bool = False) -> px.Graph:
    """A copy that has nothing planned."""
    return px.Graph(g.tail, g.head, g.length, n=g.n, coords=g.coords if coords else None)


def some_vertices(g: px.Graph, count: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).integers(g.n, size=count)


def outer_face(g: px.Graph) -> np.ndarray:
    return max(px.embed(g).faces(), key=len)


def are_distances(g: px.Graph, dist: np.ndarray) -> bool:
    """From vertex 0, by Bellman's equations."""
    best = np.where(np.arange(g.n), np.inf, 0)
    np.minimum.at(best, g.head, dist[g.tail] + g.length)
    return np.array_equal(best, dist)
