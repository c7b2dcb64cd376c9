"""An earlier release as a peer: its source from git, run in a process of its own."""

import os
import pickle
import subprocess
import sys
import tarfile
import weakref
from functools import cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import planar_xp as px

from .race import Job

COMMIT = "681ac54"  # Release 0.1.0.
_SERVER = """
import os, pickle, sys
import planar_xp as px

assert os.path.samefile(os.path.dirname(px.__path__[0]), ".")
while sys.stdin.buffer.peek():
    arcs, graph_options, options = pickle.load(sys.stdin.buffer)
    g = px.Graph(*arcs, **graph_options)
    pickle.dump(px.shortest_paths(g, 0, **options).dist, sys.stdout.buffer)
    sys.stdout.flush()
"""


@cache
def source(commit: str) -> TemporaryDirectory[str] | None:
    """None without git, or outside a clone that has the commit."""
    command = ["git", "archive", commit, "planar_xp", "backends"]
    try:
        done = subprocess.run(
            command, cwd=Path(__file__).parents[2], capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    kept = TemporaryDirectory()
    with tarfile.open(fileobj=BytesIO(done.stdout)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(kept.name)
    return kept


def missing() -> str | None:
    return None if source(COMMIT) else f"it needs git, and a clone with commit {COMMIT}"


def folder() -> str:
    if found := source(COMMIT):
        return found.name
    raise NotImplementedError(missing())


def search_path(root: str) -> str:
    """The PYTHONPATH under which the source in that folder is imported."""
    return os.pathsep.join([root, os.path.join(root, "backends")])


def shortest_paths(g: px.Graph, warm_up: px.Graph, **options: object) -> Job:
    """From vertex 0 and bare arrays. Sending those and the answer adds some milliseconds."""
    server = subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        cwd=folder(),
        env=os.environ | {"PYTHONPATH": search_path(folder())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )

    def solve(h: px.Graph = g) -> object:
        assert server.stdin and server.stdout
        job = (h.tail, h.head, h.length), {"n": h.n, "coords": h.coords}, options
        pickle.dump(job, server.stdin)
        server.stdin.flush()
        return pickle.load(server.stdout)

    weakref.finalize(solve, server.communicate)
    solve(warm_up)
    return solve
