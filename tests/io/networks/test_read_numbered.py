"""DIMACS and Matrix Market, and what all formats share."""

import gzip
import os
import threading

import numpy as np
import pytest

import planar_xp as px

ROADS = "c café\np sp 4 4\na 1 2 5\n\nc between\na 2 3 -1\na 2 3 0\na 3 3 2.5\n"
ROAD_ARCS = [(1, 2, 5), (2, 3, -1), (2, 3, 0), (3, 3, 2.5)]
POSITIONS = "c\np aux sp co 4\nv 2 1 0\nv 1 0 0\nv 4 -3 7\nv 3 1 1\n"


def read(folder, name, content, **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return px.read(folder / name, **options)


def arcs(g):
    return list(zip(g.labels[g.tail], g.labels[g.head], g.length, strict=True))


def matrix(kind, body):
    return f"%%MatrixMarket matrix coordinate {kind}\n% note\n{body}"


@pytest.mark.parametrize(
    "content",
    [
        ROADS,
        ROADS.rstrip(),
        ROADS + "\x1a",
        ROADS.replace("\n", "\r\n"),
        ROADS.replace("\n", "\r"),
        ROADS.replace(" ", " \t"),
        gzip.compress(ROADS.encode("utf-16")),
        *map(ROADS.encode, ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    ],
    ids=lambda _: "",
)
def test_dimacs_however_it_was_saved(tmp_path, content):
    g = read(tmp_path, "g.gr", content)
    assert (arcs(g), g.labels.tolist(), g.coords) == (ROAD_ARCS, [1, 2, 3, 4], None)


def test_coordinates_beside_the_graph_or_given(tmp_path):
    expected = [[0, 0], [1, 0], [1, 1], [-3, 7]]
    (tmp_path / "g.co.gz").write_bytes(gzip.compress(POSITIONS.encode()))
    assert read(tmp_path, "g.gr.gz", gzip.compress(ROADS.encode())).coords.tolist() == expected
    assert read(tmp_path, "h.gr", ROADS, coords=tmp_path / "g.co.gz").coords.tolist() == expected
    assert read(tmp_path, "g.gr", ROADS, coords=False).coords is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("co 4", "co 5", "line 2: 5 vertices, but the graph has 4"),
        ("v 4", "v 1", "line 5: a second position"),
        ("v 3 1 1\n", "", "line 5: the file ends after 3 of the 4"),
        ("-3", "nan", "line 5: 'nan'"),
    ],
)
def test_bad_coordinates(tmp_path, old, new, message):
    (tmp_path / "g.co").write_text(POSITIONS.replace(old, new))
    with pytest.raises(px.InputError, match=f"g.co, {message}"):
        read(tmp_path, "g.gr", ROADS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file ends before"),
        ("a 1 2 3\n", "line 1: expected 'p sp"),
        ("p max 2 1\n", "line 1: expected 'p sp"),
        ("p sp 1000000000000 1\na 1 2 3\n", "line 1: .* from 0 to 268435456"),
        ("p sp 2 1000000000\na 1 2 3\n", "line 1: .* truncated"),
        ("p sp 2 2\na 1 2 3\n", "line 2: the file ends after 1 of the 2 arcs"),
        ("p sp 2 1\na 1 2 3\na 2 1 3\n", "line 3: more than the 1 arcs"),
        ("p sp 2 1\na 1 2", "line 2: expected 'a TAIL HEAD LENGTH'"),
        ("p sp 2 1\na 0 1 3\n", "line 2: '0' is not a vertex"),
        ("p sp 2 1\na 1 3 3\n", "line 2: '3' is not a vertex"),
        ("p sp 2 1\na 1 99999999999999999999 3\n", "line 2: .* is not a vertex"),
        ("p sp 2 1\na 1 2 9007199254740993\n", "line 2: .* too large to be exact"),
        ("p sp 2 1\na 1 2 -9007199254740993.0\n", "line 2: .* too large to be exact"),
        *((f"p sp 2 1\na 1 2 {x}\n", f"line 2: '{x}'") for x in ("nan", "-inf", "1e999", "1_0")),
        ("p sp 2 1\n\0\0\0", "line 2: this is binary"),
    ],
)
def test_bad_dimacs(tmp_path, content, message):
    with pytest.raises(px.InputError, match=f"g.gr, {message}"):
        read(tmp_path, "g.gr", content)


def test_lengths_at_the_limits(tmp_path):
    g = read(tmp_path, "g.gr", "p sp 2 3\na 1 2 9007199254740992\na 1 2 inf\na 1 2 1e100\n")
    assert g.length.tolist() == [2**53, np.inf, 1e100]


def test_line_numbers_and_progress_across_blocks(tmp_path):
    text, seen = "p sp 2 40001\n" + "a 1 2 3\nc\n" * 40000, []
    g = read(tmp_path, "g.gr", text + "a 2 1 4\n", progress=lambda *step: seen.append(step))
    assert g.length.sum() == 120004
    assert any(stage == "read" and 0 < done < total for stage, done, total in seen)
    with pytest.raises(px.InputError, match="line 80002: 'x'"):
        read(tmp_path, "g.gr", text + "a 2 1 x\n")


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        ("real general", "3 3 3\n1 2 0\n1 2 1e-9\n3 1 -2\n", [(1, 2, 0), (1, 2, 1e-9), (3, 1, -2)]),
        ("Integer Symmetric", "3 3 2\n2 1 4\n3 3 1\n", [(2, 1, 4), (3, 3, 1), (1, 2, 4)]),
        ("real skew-symmetric", "3 3 1\n2 1 4\n", [(2, 1, 4), (1, 2, -4)]),
        ("pattern general", "3 3 1\n2 1\n", [(2, 1, 1)]),
        ("pattern symmetric", "3 3 0\n", []),
    ],
)
def test_matrix_market(tmp_path, kind, body, expected):
    g = read(tmp_path, "g.mtx", matrix(kind, body))
    assert (g.n, arcs(g)) == (3, expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 2 1\n1 2 3\n", "line 1: expected '%%MatrixMarket"),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n", "line 3: .* truncated"),
        (matrix("complex general", ""), "line 1: 'complex' is not read"),
        (matrix("real general", "2 3 0\n"), "line 3: .* square"),
        (matrix("real general", "2 2 2\n1 2 3\n"), "line 4: .* truncated"),
        (matrix("pattern general", "2 2 1\n1 2 3\n"), "line 4: expected 'ROW COLUMN'"),
        (matrix("integer general", "2 2 1\n1 2 0.5\n"), "line 4: '0.5' is not an integer"),
        (matrix("real skew-symmetric", "2 2 1\n1 1 3\n"), "line 4: a skew-symmetric"),
    ],
)
def test_bad_matrix_market(tmp_path, content, message):
    with pytest.raises(px.InputError, match=f"g.mtx, {message}"):
        read(tmp_path, "g.mtx", content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.gr", "p sp 2 1\na 1 2 3\n"),
        ("g.mtx", matrix("real general", "2 2 1\n1 2 3\n")),
        ("g.mtx", matrix("real symmetric", "2 2 1\n1 2 3\n")),
        ("g.csv", "1,2,3\n"),
    ],
)
def test_undirected(tmp_path, name, content):
    assert arcs(read(tmp_path, name, content, directed=False)) == [(1, 2, 3), (2, 1, 3)]


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("g.gr.gz", gzip.compress(ROADS.encode())[:-9], {}, "gzip data is truncated"),
        ("g.gr", ROADS.encode("utf-16")[:-1], {}, "truncated"),
        ("g.dat", ROADS, {}, "format="),
        ("g.gr", ROADS, {"format": "excel"}, "format must be"),
        ("g.gr", ROADS, {"weight": False}, "does not apply"),
        ("g.gr", ROADS, {"encoding": "hex"}, "encoding must be"),
        ("g.gr", ROADS, {"directed": "no"}, "directed must be"),
        ("g.gr", ROADS, {"coords": 3}, "coords must be"),
        ("g.csv", "1,2\n", {"columns": "uv"}, "columns must be"),
        ("g.csv", "1,2\n", {"weight": 0}, "weight"),
        ("g.csv", "1,2\n", {"delimiter": ", "}, "delimiter must be"),
    ],
    ids=lambda _: "",
)
def test_bad_files_and_options(tmp_path, name, content, options, message):
    with pytest.raises(px.InputError, match=message):
        read(tmp_path, name, content, **options)


def test_unreadable_paths(tmp_path):
    for path in (tmp_path / "absent.gr", tmp_path):
        with pytest.raises(px.InputError, match="cannot be read"):
            px.read(path, format="dimacs")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[ROADS.encode()], daemon=True).start()
    assert arcs(px.read(pipe, format="dimacs")) == ROAD_ARCS
