"""Blank lines and comments: they keep their numbers, and cannot hold up reading."""

import gzip

import pytest

import planar_xp as px
from planar_xp.io import text
from planar_xp.io.tables import edge_list

TNTP = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n"
# The name, the text above and below the idle lines, and a comment.
FILES = [
    ("a.csv", "from,to,length\n1,2,3\n", "2,1,{}\n", "# c"),
    ("quoted.csv", 'from,to,length\n"a,b",2,3\n', "2,1,{}\n", ",,"),
    ("a.edgelist", "1 2 {'weight': 3}\n", "2 1 {{'weight': {}}}\n", "# c"),
    ("a.tntp", TNTP, "1 2 9 {} ;\n", "~"),
    ("a.gr", "p sp 2 1\n", "a 1 2 {}\n", "c"),
    ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n", "1 2 {}\n", "%"),
]


@pytest.mark.parametrize(("name", "above", "below", "comment"), FILES)
@pytest.mark.parametrize("is_blank", [True, False])
def test_only_compressed_text_has_a_limit(
    tmp_path, monkeypatch, name, above, below, comment, is_blank
):
    monkeypatch.setattr(text, "MOST_IDLE_LINES", 500)
    above += ("\n" if is_blank else comment + "\n") * 1000
    path, packed = tmp_path / name, tmp_path / f"{name}.gz"
    path.write_text(above + below.format(7))
    assert px.read(path).length[-1] == 7
    packed.write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(px.InputError, match=rf"{name}\.gz.*store it uncompressed"):
        px.read(packed)
    path.write_text(above + below.format("x"))
    with pytest.raises(px.InputError, match=f"line {len(above.splitlines()) + 1}:"):
        px.read(path)


def test_blank_lines_of_metis_are_vertices(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_IDLE_LINES", 500)
    path = tmp_path / "a.graph.gz"
    path.write_bytes(gzip.compress(b"1002 1\n2\n1\n" + b"\n" * 1000))
    assert px.read(path).n == 1002
    path.write_bytes(gzip.compress(b"2 1\n2\n1\n" + b"%\n" * 1000))
    with pytest.raises(px.InputError, match="store it uncompressed"):
        px.read(path)


def test_empty_lines_never_become_rows(tmp_path, monkeypatch):
    sizes, edges = [], edge_list._edges
    monkeypatch.setattr(edge_list, "_edges", lambda r, at: sizes.append(len(r)) or edges(r, at))
    (path := tmp_path / "a.csv").write_text("from,to\n1,2\n" + "\n" * 300_000 + "2,3\n")
    assert (px.read(path).n, sum(sizes)) == (3, 2)


@pytest.mark.parametrize("header", ["", "to,from,length\n", "# to,from,length\n"])
def test_a_long_licence_above_a_table(tmp_path, header):
    (path := tmp_path / "a.csv").write_text("# Some rights reserved\n" * 300 + header + "1,2,3\n")
    g = px.read(path)
    assert (g.labels[g.tail].tolist(), g.length.tolist()) == ([2 if header else 1], [3])
