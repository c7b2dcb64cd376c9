"""First calls with an empty cache, from the start of the process, beside release 0.1.0."""

import compileall
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import page
import progress
from benchmarks import release
from isolated import python

import planar_xp as px

_THREE_VERTICES = "import planar_xp as px\ng = px.Graph([0, 1, 0], [1, 2, 2], [1.0, 2.0, 4.0])\n"
_README = """
import planar_xp as px

g = px.generators.terrain(px.generators.hills(128))
tree = px.shortest_paths(g, 0)
print(tree.dist[-1], tree.path(g.n - 1))
oracle = px.DistanceOracle(g)
table = oracle.distances(range(100))
uphill_only = oracle.with_lengths(g.length.clip(0))
"""
_TURNS = 5
# By job: its program, and the least speed-up aimed for.
JOBS = {
    "a search on three vertices": (_THREE_VERTICES + "px.shortest_paths(g, 0).dist", 5),
    "an oracle on three vertices": (_THREE_VERTICES + "px.DistanceOracle(g).distances([0])", 5),
    "0.1.0's README example": (_README, 2.5),
}


def from_cold(program: str, folder: str) -> float:
    """The seconds of a new process that imports planar_xp from that folder."""
    with TemporaryDirectory() as cache:
        # -P keeps a planar_xp in the current folder from being found first.
        path = release.search_path(folder)
        return python("-P", "-c", program, NUMBA_CACHE_DIR=cache, PYTHONPATH=path)


def beside_release(program: str, goal: float) -> list[str]:
    old = release.folder()
    compileall.compile_dir(old, quiet=1)  # An installed package has its bytecode.
    folders = str(Path(px.__file__).parents[1]), old
    turns = [[from_cold(program, folder) for folder in folders] for _ in range(_TURNS)]
    ours, theirs = map(median, zip(*turns, strict=True))
    verdict = page.verdict(theirs / ours, goal)
    return [f"{ours:.3g}", f"{theirs:.3g}", page.ratio(theirs / ours), verdict]


def table() -> str | None:
    if reason := release.missing():
        progress.say(f"the first calls are skipped: {reason}")
        return None
    rows = [[name, *progress.cells(name, 4, beside_release, *job)] for name, job in JOBS.items()]
    return page.table(["first call", "planar_xp, s", "release 0.1.0, s", "speed-up", "goal"], rows)
