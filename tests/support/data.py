"""Public data sets, which tests read from a folder beside the repository if it is there."""

import os
import tarfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import planar_xp as px

DATA = Path(os.environ.get("PLANAR_XP_TEST_DATA") or Path(__file__).parents[3] / "shared" / "data")


def data_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not here")
    return DATA / name


def metis_graph(name):
    rows = data_file(name).read_text().splitlines()[1:]
    return px.Graph(*np.array([(u, int(v) - 1) for u, r in enumerate(rows) for v in r.split()]).T)


@cache
def boost_graphs():
    """Boost's planarity test graphs, each with whether it is planar."""
    graphs = []
    with tarfile.open(data_file("answers/boost_planar_input_graphs.tar.gz")) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            rows = [row.split() for row in archive.extractfile(member).read().decode().splitlines()]
            edges = np.array([row[1:3] for row in rows if row[:1] == ["e"]], int).reshape(-1, 2)
            n = max(int(row[2]) for row in rows if row[:1] == ["p"])
            g = px.Graph(*edges.T, n=max(n, edges.max(initial=0) + 1))
            graphs.append((g, Path(member.name).name.startswith("planar")))
    return graphs
