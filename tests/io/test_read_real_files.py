"""Published files, against SciPy on a parse that shares no code with `read`."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmread
from scipy.sparse import csgraph, csr_array

import planar_xp as px
from planar_xp.cli import main

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the published data is absent")

COUNTS = {
    "roads/rome99.gr": (3353, 4831),
    "roads/Lima_link.csv": (2232, 3224),
    "meshes/bunny.off": (3485, 10449),
    "meshes/spot.obj": (2930, 8784),
    "meshes/camelhead.off": (11381, 34084),
    "meshes/alligator.obj": (3208, 9188),
    "meshes/fertility.off": (4494, 13500),
    "meshes/beetle.obj": (1148, 3204),
    "graphs/delaunay_n10.mtx": (1024, 3056),
}


def plain_arcs(path):
    if path.suffix == ".mtx":
        entries = mmread(path).tocoo()
        return list(zip(entries.row + 1, entries.col + 1, entries.data, strict=True))
    lines = path.read_text().splitlines()
    if path.suffix == ".csv":
        return [
            (int(row["from_node_id"]), int(row["to_node_id"]), float(row["length"]))
            for row in csv.DictReader(lines)
        ]
    rows = [line.split() for line in lines if line.strip()]
    if path.suffix == ".gr":
        return [tuple(map(int, row[1:])) for row in rows if row[0] == "a"]
    if path.suffix == ".off":
        n = int(rows[1][0])
        points = dict(enumerate(list(map(float, row)) for row in rows[2 : 2 + n]))
        faces = [list(map(int, row[1:])) for row in rows[2 + n :]]
    else:
        points = dict(enumerate((list(map(float, row[1:])) for row in rows if row[0] == "v"), 1))
        faces = [[int(x.split("/")[0]) for x in row[1:]] for row in rows if row[0] == "f"]
    return [(u, v, math.dist(points[u], points[v])) for f in faces for u in f for v in f if u != v]


def by_scipy(path, sources):
    """Distances in columns numbered by the file's own ids."""
    shortest = {}
    for u, v, length in plain_arcs(path):
        shortest[u, v] = min(length, shortest.get((u, v), math.inf))
    ends = np.array(list(shortest), dtype=np.int32).T
    matrix = csr_array((list(shortest.values()), tuple(ends)), shape=(ends.max() + 1,) * 2)
    return csgraph.dijkstra(matrix, indices=sources)


@pytest.mark.parametrize("name", COUNTS)
def test_counts_and_distances(name):
    g = px.read(DATA / name)
    edges = {frozenset(ends) for ends in zip(g.tail, g.head, strict=True) if ends[0] != ends[1]}
    assert (g.n, len(edges)) == COUNTS[name]
    sources = [0, g.n // 2, g.n - 1]
    expected = by_scipy(DATA / name, g.labels[sources])[:, g.labels]
    for method in ("auto", "dijkstra", "bellman-ford", "nested-dissection"):
        np.testing.assert_allclose(px.distances(g, sources, method=method), expected, rtol=1e-9)


def test_the_paths_command_on_rome(capsys):
    rome = DATA / "roads/rome99.gr"
    with pytest.raises(SystemExit, match="0"):
        main(["paths", str(rome), "--source", "1"])
    rows = list(csv.reader(io.StringIO(capsys.readouterr().out)))[1:]
    dist, arcs = by_scipy(rome, 1), plain_arcs(rome)
    assert [(int(v), float(d)) for v, d, _ in rows] == list(enumerate(dist))[1:]
    assert len(arcs) == len(px.read(rome).tail) == 8870
    assert {(int(u), int(v), dist[int(v)] - dist[int(u)]) for v, _, u in rows[1:]} <= set(arcs)
