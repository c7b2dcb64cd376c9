"""Large oracles and rasters, the factors of the real graphs, starting up, and small calls."""

import tempfile
import timeit
from collections.abc import Callable, Collection
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import page
import progress
from benchmarks import real_graphs
from benchmarks.families import bare
from benchmarks.files import Reading
from benchmarks.small_calls import CALLS
from isolated import in_new_process, peak_gigabytes, python, timed

import planar_xp as px

_MOST_MEGABYTES = {"highways": 80, "cost raster": 500}
_MOST_GIGABYTES = {3000: 14}


def large_oracle(side: int, divisor: int) -> list[str]:
    for size in 128, side:  # The first warms up.
        grid = px.generators.grid(size)
        g = grid.with_lengths(grid.length / divisor)
        oracle, building = timed(px.DistanceOracle, g)
        peak = peak_gigabytes()
        sweeping = timed(oracle.distances, np.arange(32) * (g.n // 32))[1]
        searching = timed(px.shortest_paths, px.generators.repriced(grid), 0)[1]
    return [f"{building:.3g}", f"{peak:.2f}", f"{sweeping:.3g}", f"{searching:.3g}"]


def oracles(sides: tuple[int, ...]) -> str:
    header = "graph", "building an oracle, s", "peak GB", "32 sources to all, s"
    rows = []
    for side in sides:
        for lengths, divisor in ("integers", 1), ("reals", 7):
            name = f"grid {side}, {lengths}"
            cells = progress.cells(name, 4, in_new_process, large_oracle, side, divisor)
            rows.append([name, *cells])
    return page.table([*header, "one source, repriced, s"], rows)


def large_raster(side: int) -> list[tuple[float, float]]:
    """The seconds of each step, and the peak gigabytes up to its end."""

    def step(job: Callable[..., Any], *arguments: Any) -> Any:
        result, seconds = timed(job, *arguments)
        steps.append((seconds, peak_gigabytes()))
        return result

    for size in min(side, 200), side:  # The first warms up.
        steps: list[tuple[float, float]] = []
        g = step(real_graphs.cost_graph, real_graphs.slope_costs(px.generators.hills(size)))
        dist = step(px.shortest_paths, g, 0).dist
        oracle = step(px.DistanceOracle, g)
        rows = step(oracle.distances, np.arange(4) * (g.n // 4))
        np.testing.assert_allclose(px.to_numpy(rows)[0], dist, rtol=1e-9)
    return steps


def raster_cells(side: int) -> list[str]:
    steps, goal = in_new_process(large_raster, side), _MOST_GIGABYTES.get(side)
    verdict = "none" if goal is None else f"{goal}" + " **missed**" * (steps[-1][1] > goal)
    return [*(f"{s:.3g} s, {peak:.2f} GB" for s, peak in steps), verdict]


def rasters(sides: tuple[int, ...]) -> str:
    rows = [[f"{s:,}²", *progress.cells(f"raster {s}", 5, raster_cells, s)] for s in sides]
    header = "graph from the array", "one source", "building an oracle", "4 sources to all"
    return page.table(["cells", *header, "goal, GB"], rows)


def factor_cells(case: str, side: int) -> list[str]:
    g = bare(real_graphs.arcs(case, side))
    size = px.DistanceOracle(g).stats["factor_bytes"] / 1e6
    goal = _MOST_MEGABYTES.get(case) if real_graphs.real_file(case, side) else None
    verdict = "none" if goal is None else f"{goal}" + " **missed**" * (size > goal)
    return [real_graphs.label(case, side), f"{g.n:,}", f"{len(g.tail):,}", f"{size:.1f}", verdict]


def factors(side: int, cases: Collection[str]) -> str:
    rows = [
        progress.attempt(f"the factor of {case}", factor_cells, case, side)
        or [case, "", "", progress.FAILED, ""]
        for case in filter(cases.__contains__, real_graphs.FILES)
    ]
    return page.table(["graph", "vertices", "arcs", "factor, MB", "goal, MB"], rows)


def reading(file: str) -> float:
    suite = Reading()
    suite.setup(file, 512)
    return median(timed(suite.time_read, file, 512)[1] for _ in range(3))


def importing() -> float:
    return median(python("-c", "import planar_xp") for _ in range(5))


def start_up() -> str:
    def cells(job: Callable[[], float], goal: int) -> list[str]:
        seconds = job()
        return [f"{seconds:.2g}", f"{goal}" + " **missed**" * (seconds > goal)]

    with tempfile.TemporaryDirectory() as cache:
        demo = partial(python, "-m", "planar_xp", "demo", NUMBA_CACHE_DIR=cache)
        jobs = {
            "`planar-xp demo`, first run, with compiling": (demo, 30),
            "`planar-xp demo`, later run": (demo, 5),
            "`import planar_xp`": (importing, 1),
            "reading a CSV file of a million arcs": (partial(reading, "numbers.csv"), 2),
            "the same with text ids": (partial(reading, "names.csv"), 2),
        }
        rows = [[name, *progress.cells(name, 2, cells, *job)] for name, job in jobs.items()]
    return page.table(["job", "s", "goal, s"], rows)


def small_calls() -> str:
    def warm(call: Callable[[], Any]) -> bool:
        call()
        return True

    working = [name for name, call in CALLS.items() if progress.attempt(name, warm, call)]
    times: dict[str, list[float]] = {name: [] for name in working}
    for _ in range(5):
        for name in working:
            times[name] += timeit.repeat(CALLS[name], number=1, repeat=30)
    medians = {name: 1000 * median(seconds) for name, seconds in times.items()}
    cells = {name: f"{ms:.2f}" + " **missed**" * (ms > 1) for name, ms in medians.items()}
    return page.table(["call", "ms"], [[name, cells.get(name, progress.FAILED)] for name in CALLS])
