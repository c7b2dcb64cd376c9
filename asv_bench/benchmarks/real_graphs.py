"""The real graphs under PLANAR_XP_TEST_DATA, and generated ones that stand in for them."""

from functools import cache
from pathlib import Path

import numpy as np

import planar_xp as px

from .families import BIG_TUJUNGA, LARGE, bare, data_file, make, read_raster
from .roads import roads

FILES = {
    "Birmingham": "roads/Birmingham_Net.tntp",
    "Philadelphia": "roads/Philadelphia_net.tntp",
    "highways": "roads/world_highways.npz",
    "mesh": "meshes/nefertiti.obj",
    "cost raster": BIG_TUJUNGA,
}
# At the large size, a stand-in has about as many vertices as the real graph.
_SIDES = dict(zip(FILES, (121, 116, 749, 224, 877), strict=True))


def slope_costs(height: np.ndarray) -> np.ndarray:
    """Costs that grow with the slope of 30 m cells."""
    return 1 + 10 * np.hypot(*np.gradient(height.astype(float), 30))


def cost_graph(cost: np.ndarray) -> px.Graph:
    return px.Graph.from_raster(cost, cost="mean", connectivity=8)


def _read(case: str, path: Path) -> px.Graph:
    if case == "highways":
        with np.load(path) as arrays:
            return px.Graph(arrays["tail"], arrays["head"], arrays["km"], n=len(arrays["lonlat"]))
    if case == "mesh":
        return px.read(path)
    return px.read(path, weight="free_flow_time", zones=False, coords=False)


def _stand_in(case: str, side: int) -> px.Graph:
    if case == "mesh":
        from scipy.spatial import ConvexHull

        points = np.random.default_rng(0).standard_normal((side * side, 3))
        points *= side / np.linalg.norm(points, axis=1, keepdims=True)
        points = points[np.lexsort((points // 16).T)]
        return px.Graph.from_mesh(points * [1, 1.5, 2], ConvexHull(points).simplices)
    return roads(side * side, one_way=0.1 * (case != "highways"), seed=list(FILES).index(case))


def real_file(case: str, side: int) -> Path | None:
    return data_file(FILES[case]) if side == LARGE else None


@cache
def costs(side: int) -> np.ndarray:
    """The cells of the cost raster."""
    if path := real_file("cost raster", side):
        return slope_costs(read_raster(path))
    return slope_costs(make.hills(_SIDES["cost raster"] if side == LARGE else side))


@cache
def arcs(case: str, side: int) -> px.Graph:
    """Kept for the whole process. Build oracles on a `bare` copy, or their plans are kept too."""
    if case == "cost raster":
        return bare(cost_graph(costs(side)))
    if path := real_file(case, side):
        return bare(_read(case, path))
    return bare(_stand_in(case, _SIDES[case] if side == LARGE else side))


def label(case: str, side: int) -> str:
    if real_file(case, side):
        return case
    return f"generated stand-in for {case}, {arcs(case, side).n:,} vertices"
