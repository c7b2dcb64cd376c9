"""Time and peak memory by size, in a new process for each job, as tables and a plot."""

import pickle
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import page
import progress
from benchmarks.families import bare, graph, outer_face
from benchmarks.toolkit import Toolkit
from benchmarks.work import BOUNDS, WITHOUT_NEGATIVE, work_of
from isolated import in_new_process, peak_gigabytes, timed

import planar_xp as px
from planar_xp.methods.by_name import METHODS

# By job and family: the seconds and the peak at each size.
Results = dict[tuple[str, str], list[tuple[float, float]]]
SIDES = (128, 256, 512, 1024)
TOOLS = [name.removeprefix("time_") for name in vars(Toolkit) if name.startswith("time_")]
JOBS = [(name, family) for family in ("repriced grid", "fan") for name in METHODS]
# With negative lengths these spend their time on prices, which leave them nothing to search.
JOBS += [(name, "grid") for name in WITHOUT_NEGATIVE]
JOBS += [(name, family) for family in ("grid", "delaunay") for name in TOOLS]
# A size is not started if the last ones predict more seconds than this.
PATIENCE = 15
COUNTED_SIDES = (32, 64, 128, 256)


def predicted(seconds: list[float]) -> float:
    """The next size has four times the vertices. The time grows as much, or as it last did."""
    growth = seconds[-1] / seconds[-2] if len(seconds) > 1 else 4
    return seconds[-1] * max(4, growth)


def measure(name: str, files: list[Path]) -> list[tuple[float, float]]:
    """By size: the least seconds of up to five runs that start within one, and the peak in GB.

    The sizes ascend, so the process's peak so far is that of the latest.
    """
    runs: list[tuple[float, float]] = []
    for file in files:
        if runs and predicted([seconds for seconds, _ in runs]) > PATIENCE:
            break
        toolkit = Toolkit()
        toolkit.g, toolkit.face = pickle.loads(file.read_bytes())
        if name in TOOLS:
            job = partial(getattr(toolkit, f"time_{name}"), "", 0)
        else:
            job = partial(solve, toolkit.g, name)
        if not runs:
            job()  # Loads the compiled code.
        seconds: list[float] = []
        while sum(seconds) < 1 and len(seconds) < 5:
            seconds.append(timed(job)[1])
        runs.append((min(seconds), peak_gigabytes()))
    return runs


def solve(g: px.Graph, method: str) -> None:
    px.shortest_paths(bare(g, coords=True), 0, method=method)


def saved(folder: str, family: str, side: int) -> Path:
    """A file with the graph and, for the toolkit, its outer face. All jobs read the same."""
    file = Path(folder, f"{family} {side}.pickle")
    if not file.exists():
        g = graph(family, side)
        for_tools = (TOOLS[0], family) in JOBS
        file.write_bytes(pickle.dumps((bare(g, coords=True), outer_face(g) if for_tools else None)))
    return file


def measure_all(sides: tuple[int, ...]) -> Iterator[tuple[str, Results]]:
    """Each table's name and results, as soon as they are done. A job that failed has no runs."""

    def runs(name: str, family: str) -> list[tuple[float, float]]:
        return in_new_process(measure, name, [saved(folder, family, side) for side in sides])

    with TemporaryDirectory() as folder:
        for part in "methods", "toolkit":
            own = [job for job in JOBS if (job[0] in TOOLS) == (part == "toolkit")]
            yield part, {job: progress.attempt(" on ".join(job), runs, *job) or [] for job in own}


def table(results: Results) -> str:
    sizes = [f"2^{2 * side.bit_length() - 2}" for side in SIDES]
    rows = []
    for job, runs in results.items():
        cells = [f"{seconds:.3g}" for seconds, _ in runs] + [""] * (len(SIDES) - len(runs))
        rows.append([*job, *cells, f"{runs[-1][1]:.2f}" if runs else progress.FAILED])
    return page.table(["job", "graph", *sizes, "peak GB at the last"], rows)


def plot_work(sides: tuple[int, ...], path: Path) -> None:
    """Counts do not depend on the machine, so one run in this process is enough."""
    from matplotlib.figure import Figure

    figure, sizes = Figure(figsize=(13, 5.4), layout="constrained"), [s * s for s in sides]
    panels = figure.subplots(2, -(-len(BOUNDS) // 2), sharex=True).flat
    for axes, (name, (text, bound)) in zip(panels, BOUNDS.items(), strict=False):
        for family in "grid", "delaunay":
            prefix = "" if name in WITHOUT_NEGATIVE else "repriced "
            found = (px.shortest_paths(graph(prefix + family, s), 0, method=name) for s in sides)
            work = [work_of(result.stats) / n for result, n in zip(found, sizes, strict=True)]
            axes.loglog(sizes, work, "o-", label=family, ms=4)
        proven = [work[-1] * bound(n) / bound(sizes[-1]) for n in sizes]
        axes.loglog(sizes, proven, "k--", label="the bound, through the last point")
        axes.set_xscale("log", base=2)
        axes.set_ylim(work[-1] / 30, work[-1] * 4)
        axes.set_title(f"{name}\nO({text}) a vertex", fontsize=9)
        axes.grid(alpha=0.3)
    figure.supxlabel("vertices")
    figure.supylabel("counted work a vertex")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=80)


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    for axes, family in zip(
        figure.subplots(1, 2, sharey=True), ("repriced grid", "fan"), strict=True
    ):
        for name in METHODS:
            seconds = [run[0] for run in results[name, family]]
            style = "k--" if name == "auto" else "o-"
            axes.loglog([s * s for s in SIDES[: len(seconds)]], seconds, style, label=name, ms=4)
        axes.set_xscale("log", base=2)
        axes.set(title=family, xlabel="vertices")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("seconds, one source, from bare arrays")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=90)
