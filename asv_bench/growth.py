"""Time and peak memory by size, a fresh process each, written into docs/ as tables and a plot.

python asv_bench/growth.py [NAME ...]
"""

import json
import multiprocessing
import resource
import sys
import time
from pathlib import Path

from benchmarks.families import SMALL, bare, graph
from benchmarks.toolkit import Toolkit

import planar_xp as px
from planar_xp.paths.methods import METHODS

DOCS = Path(__file__).parents[1] / "docs"
RESULTS = Path(__file__).with_name(".asv") / "growth.json"
SIDES = (128, 256, 512, 1024)
TOOLS = [name.removeprefix("time_") for name in vars(Toolkit) if name.startswith("time_")]
JOBS = [(name, family) for family in ("repriced grid", "fan") for name in METHODS]
JOBS += [(name, family) for family in ("grid", "delaunay") for name in TOOLS]
# A job that takes longer than this is not tried at the next size.
PATIENCE = 15


def measure(name: str, family: str, side: int) -> tuple[float, float]:
    """The least seconds of up to five runs that start within six, and the peak in GB."""
    if name in TOOLS:
        toolkit = Toolkit()
        toolkit.setup(family, side)
        job, arguments = getattr(toolkit, f"time_{name}"), (family, side)
    else:
        px.shortest_paths(graph(family, 4 * SMALL), 0, method=name)
        job, arguments = solve, (graph(family, side), name)
    seconds: list[float] = []
    while sum(seconds) < 6 and len(seconds) < 5:
        start = time.perf_counter()
        job(*arguments)
        seconds.append(time.perf_counter() - start)
    unit = 1e9 if sys.platform == "darwin" else 1e9 / 1024
    return min(seconds), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def solve(g: px.Graph, method: str) -> None:
    px.shortest_paths(bare(g, coords=True), 0, method=method)


def table(results: dict[str, list[list[float]]], names: list[str]) -> str:
    sizes = " | ".join(f"2^{2 * side.bit_length() - 2}" for side in SIDES)
    lines = [f"| job | graph | {sizes} | peak GB at the last |", "|---" * (len(SIDES) + 3) + "|"]
    for name, family in JOBS:
        if name in names:
            runs = results[f"{name}/{family}"]
            cells = [f"{seconds:.3g}" for seconds, _ in runs] + [""] * (len(SIDES) - len(runs))
            lines.append(f"| {name} | {family} | {' | '.join(cells)} | {runs[-1][1]:.2f} |")
    return "\n".join(lines)


def plot(results: dict[str, list[list[float]]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    for axes, family in zip(
        figure.subplots(1, 2, sharey=True), ("repriced grid", "fan"), strict=True
    ):
        for name in METHODS:
            seconds = [run[0] for run in results[f"{name}/{family}"]]
            style = "k--" if name == "auto" else "o-"
            axes.loglog([s * s for s in SIDES[: len(seconds)]], seconds, style, label=name, ms=4)
        axes.set_xscale("log", base=2)
        axes.set(title=family, xlabel="vertices")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds, one source, from bare arrays")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(DOCS / "growth.png", dpi=90)


def main() -> None:
    results = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    RESULTS.parent.mkdir(exist_ok=True)
    for name, family in JOBS:
        key = f"{name}/{family}"
        if name in (sys.argv[1:] or [name]) or key not in results:
            runs = results[key] = []
            for side in SIDES:
                if not runs or runs[-1][0] < PATIENCE:
                    with multiprocessing.get_context("spawn").Pool(1) as pool:
                        runs.append(pool.apply(measure, (name, family, side)))
            print(key, runs, flush=True)
            RESULTS.write_text(json.dumps(results))
    page = (DOCS / "performance.md").read_text(encoding="utf-8").split("<!-- growth -->")
    page[1], page[3] = (f"\n{table(results, names)}\n" for names in ([*METHODS], TOOLS))
    (DOCS / "performance.md").write_text("<!-- growth -->".join(page), encoding="utf-8")
    plot(results)


if __name__ == "__main__":
    main()
