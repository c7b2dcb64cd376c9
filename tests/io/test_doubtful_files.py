"""Files that two programs could have written, and options that messages point to."""

import warnings

import pytest

import planar_xp as px
from planar_xp.cli import main


def warnings_of(path, content):
    path.write_text(content)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        px.read(path)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("content", "is_doubtful"),
    [
        ("0,1,2\n0,1,5\n1,2,4\n", True),
        ("0,1\n0,1\n1,2\n", True),
        ("0,1\n10,20\n20,30\n", True),
        ("0,1,2\n" + "".join(f"{v},{v + 1},5\n" for v in range(1, 12)), True),
        ("0,1\n1,2\n2,3\n", True),
        ("0,1,2\n1,2,4\n2,0,1\n", True),
        ("0;1;2\n5;6;2.5\n", True),
        ("0\t1\t2\n1\t2\t4\n2\t0\t1\n", True),
        ("0\t1\na\tb\nb\tc\n", True),
        ("0 1 2\n0 2 1e-07\n2 1 inf\n", True),
        ("0 1\n0 1\n1 2\n", True),
        ("1,2,3\n1.0,2.0,2.5\n", True),
        ("0 1\n1 2\n2 3\n", False),
        ("0 1\n2 3\n", False),
        ("0\t1\n0\t2\n", False),
        ("0 1 2\n1 2 4\n2 0 1.5\n", False),
        ("0,1,3\n1,2,4\n", False),
        ("0, 1, 2\n1, 2, 4\n", False),
        ("# roads\n0,1,2\n1,2,4\n", False),
        ("a,0,1\nb,1,2\n", False),
    ],
)
def test_column_numbers_of_pandas_above_integers(tmp_path, content, is_doubtful):
    found = warnings_of(tmp_path / "a.csv", content)
    assert ["header=True" in message for message in found] == [True] * is_doubtful


def test_dir_of_0_and_1_is_doubted_outside_a_transport_model(tmp_path):
    (message,) = warnings_of(tmp_path / "a.csv", "from,to,length,dir\n1,2,5,0\n2,1,4,1\n")
    assert "directed=" in message
    assert not warnings_of(tmp_path / "a.csv", "ID,Length,Dir,From,To\n1,5,0,1,2\n2,4,1,2,3\n")


def test_a_mesh_takes_a_reference_system(tmp_path, capsys):
    pytest.importorskip("pyproj")
    corners = "v 500000 5200000 1\nv 500300 5200000 1\nv 500000 5200400 9\n"
    (path := tmp_path / "a.obj").write_text(corners + "f 1 2 3\n")
    places = ["--source", "lon=9,lat=46.9535", "--target", "2"]
    with pytest.raises(SystemExit, match="0"):
        main(["paths", str(path), "--crs", "EPSG:32632", *places])
    assert capsys.readouterr().out.split()[-1] == "2,300,1"


@pytest.mark.parametrize(
    ("stated", "given"),
    [({"init": "epsg:32632"}, None), ("+init=epsg:32632", None), ("our grid", "EPSG:32632")],
)
def test_the_crs_of_a_networkx_graph_reaches_the_output(tmp_path, stated, given):
    pyogrio, networkx = pytest.importorskip("pyogrio"), pytest.importorskip("networkx")
    graph = networkx.DiGraph([(1, 2)], crs=stated)
    networkx.set_node_attributes(graph, {1: (5e5, 52e5), 2: (5e5, 53e5)}, "pos")
    px.write_lines(tmp_path / "a.gpkg", px.Graph.from_networkx(graph), crs=given)
    assert pyogrio.read_info(tmp_path / "a.gpkg")["crs"] == "EPSG:32632"
