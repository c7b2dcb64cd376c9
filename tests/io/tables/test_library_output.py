"""Edge lists as NumPy, pandas, R, NetworkX and igraph write them, and tables beyond all reason."""

import numpy as np
import pytest

import planar_xp as px

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ARCS = [(0, 1, 2.5), (1, 100000, 4), (100000, 0, -1)]
UNWEIGHTED = [(u, v, 1) for u, v, _ in ARCS]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "g.txt"


def read(path, text=None, **options):
    if text is not None:
        path.write_text(text, encoding="utf-8")
    g = px.read(path, **options)
    return list(zip(g.labels[g.tail], g.labels[g.head], g.length, strict=True))


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("header", ["", "source target weight", "u,v,length", "my roads"])
def test_savetxt(path, delimiter, header):
    np.savetxt(path, ARCS, delimiter=delimiter, header=header)
    assert read(path) == ARCS


@pytest.mark.parametrize("rounded", ["1.23457e+06", "1.000000000000000000e+17"])
def test_ids_that_may_have_lost_digits_are_refused(path, rounded):
    with pytest.raises(px.InputError, match="rounded"):
        read(path, f"1 {rounded}\n")


def test_an_adjacency_matrix_is_not_read_as_edges_in_silence(path):
    np.savetxt(path, [[0, 1, 5], [1, 0, 2], [5, 2, 0]])
    with pytest.warns(UserWarning, match="adjacency matrix"):
        read(path)
    assert read(path, columns=(1, 2)) == [(0, 1, 5), (1, 0, 2), (5, 2, 0)]
    np.savetxt(path, 1 - np.eye(5))
    with pytest.raises(px.InputError, match="adjacency matrix"):
        read(path)


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("names", [["source", "target", "weight"], None])
def test_pandas(path, separator, names):
    table = pytest.importorskip("pandas").DataFrame(ARCS, columns=names)
    table.to_csv(path, sep=separator)
    assert read(path) == ARCS
    table.iloc[:, :2].to_csv(path, sep=separator)
    assert read(path) == UNWEIGHTED


def test_the_column_numbers_of_pandas_are_no_edge(path):
    pandas = pytest.importorskip("pandas")
    pandas.DataFrame(np.array(ARCS)).to_csv(path, index=False)
    assert read(path) == ARCS
    pandas.DataFrame(ARCS).to_csv(path, index=False)
    with pytest.warns(UserWarning, match="header=True"):
        read(path)
    assert read(path, header=True) == ARCS


def test_column_numbers_beside_other_names(path):
    table = pytest.importorskip("pandas").DataFrame(ARCS)
    for indexed in (table.rename_axis("id"), table.reset_index(), table.set_index([[7] * 3] * 2)):
        indexed.to_csv(path)
        assert read(path) == ARCS
    table.set_axis(list("abc")).rename_axis("road").to_csv(path)
    with pytest.warns(UserWarning, match="header=True"):
        read(path, columns=(2, 3), weight=4)
    table[[1, 0, 2]].to_csv(path)
    with pytest.warns(UserWarning, match="header=True"):
        read(path, columns=(2, 3), weight=4)
    assert read(path, '"0","1","2"\n0,1,2.5\n1,100000,4\n100000,0,-1\n') == ARCS
    table.rename(columns={2: "time"}).to_csv(path, index=False)
    with pytest.warns(UserWarning, match="header=True"):
        read(path, weight=False)


def test_pandas_with_several_indices(path):
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(ARCS, columns=["u", "v", "w"])[["u", "v"]]
    table.set_index([[7, 7, 8], [1, 2, 1]]).to_csv(path)
    for _ in range(3):
        assert read(path) == UNWEIGHTED
        pandas.read_csv(path).to_csv(path)


@pytest.mark.parametrize(
    "text",
    [
        '"","from","to","weight"\n"1",0,1,2.5\n"2",1,1e+05,4\n"3",1e+05,0,-1\n',
        '"";"from";"to";"weight"\n"1";0;1;2,5\n"2";1;1e+05;4\n"3";1e+05;0;-1\n',
        '"from" "to" "weight"\n"4" 0 1 2.5\n"2" 1 100000 4\n"9" 100000 0 -1\n',
        '"V1" "V2" "V3"\n"1" 0 1 2.5\n"2" 1 1e+05 4\n"3" 1e+05 0 -1\n',
    ],
)
def test_r(path, text):
    assert read(path, text) == ARCS


@pytest.mark.parametrize("text", ["from to\n1 2 5\n2 3 4\n", "u,v,w\n1,2,3,5\n2,3,4,5\n"])
def test_a_short_header_alone_does_not_make_row_names(path, text):
    with pytest.raises(px.InputError, match=r"expected \d fields"):
        read(path, text)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_networkx(path, delimiter):
    nx = pytest.importorskip("networkx")
    g = nx.DiGraph()
    for u, v, length in ARCS:
        note = {"name": "it's, 'weight': 9}", "parts": [{"weight": 8}, (1, 2)], 3: object()}
        g.add_edge(u, v, lanes=2)
        g.edges[u, v].update(note | {"weight": np.float64(length)})
    nx.write_edgelist(g, path, delimiter=delimiter)
    assert read(path) == ARCS
    assert read(path, weight="lanes") == [(u, v, 2) for u, v, _ in ARCS]
    nx.write_weighted_edgelist(g, path, delimiter=delimiter)
    assert read(path) == ARCS
    for data in (True, False):
        nx.write_edgelist(nx.DiGraph(list(g.edges)), path, delimiter=delimiter, data=data)
        assert read(path) == UNWEIGHTED
        nx.write_edgelist(nx.grid_2d_graph(1, 2), path, delimiter=delimiter, data=data)
        assert read(path) == [("(0, 0)", "(0, 1)", 1)]


def test_attributes_follow_the_rules_of_columns(path):
    assert read(path, "a b {'length': 2, 'oneway': np.False_}\n") == [("a", "b", 2), ("b", "a", 2)]
    assert read(path, "a b {'colour': 'red'}\n") == [("a", "b", 1)]
    with pytest.raises(px.InputError, match=r"weight=.*'time'"):
        read(path, "a b {'time': 3}\n")
    with pytest.warns(UserWarning, match="1 edge.* lack 'weight'"):
        assert read(path, "a b {}\nb c {'weight': 3}\n") == [("a", "b", 1), ("b", "c", 3)]


def test_names_without_a_header(path):
    assert read(path, "a b\nb c\n") == [("a", "b", 1), ("b", "c", 1)]
    assert read(path.with_suffix(".ncol"), "a b\nc d\n") == [("a", "b", 1), ("c", "d", 1)]


def test_a_first_edge_that_is_named_like_a_header(path):
    with pytest.warns(UserWarning, match="header=False"):
        read(path, "start end\nstart a\na end\n")
    assert len(read(path, header=False)) == 3
    assert len(read(path, header=True)) == 2
    assert read(path, "u v w\nu v 2\n") == [("u", "v", 2)]


def test_adjacency_lists_are_not_read_as_edges_in_silence(path, monkeypatch):
    nx = pytest.importorskip("networkx")
    monkeypatch.setattr("sys.argv", ["save.py"])  # It goes into the file.
    for write, g in [
        (nx.write_adjlist, nx.complete_graph(3, nx.DiGraph)),
        (nx.write_multiline_adjlist, nx.cycle_graph(4, nx.DiGraph)),
    ]:
        write(g, path)
        with pytest.warns(UserWarning, match="adjacency list"):
            read(path)


def test_row_names_of_r_without_a_header(path):
    with pytest.warns(UserWarning, match="row names; set columns="):
        read(path, '"1" 5 6\n"2" 6 7\n')
    assert read(path, columns=(2, 3), weight=False) == [(5, 6, 1), (6, 7, 1)]
    assert read(path, '"1" "5" 6\n"2" "6" 7\n') == [(1, 5, 6), (2, 6, 7)]


@pytest.mark.parametrize(
    ("sizes", "rows", "options"),
    [
        ("5 3", "0 1\n1 4\n4 2\n", {}),
        ("4 3", "1 2\n2 4\n4 3\n", {}),
        ("4 4 3", "1 2 7\n2 4 7\n4 3 7\n", {}),
        ("4 4 3", "1 2 7\n2 4 7\n4 3 7\n", {"weight": False}),
    ],
)
def test_a_first_row_of_sizes_warns(path, sizes, rows, options):
    with pytest.warns(UserWarning, match="count the vertices and edges; set skip_rows="):
        as_edge = read(path, f"{sizes}\n{rows}", **options)
    assert len(as_edge) == 4 and read(path, header=False, **options) == as_edge
    assert read(path, skip_rows=1, **options) == as_edge[1:]


@pytest.mark.parametrize("first", ["4 2", "9 3", "2 3", "4 4 2", "4 3 3"])
def test_a_first_row_that_miscounts_is_an_edge(path, first):
    length = " 7" * (first.count(" ") - 1)
    assert len(read(path, f"{first}\n1 2{length}\n2 4{length}\n4 3{length}\n")) == 4


def test_an_id_in_two_unicode_forms_is_one_vertex(path):
    found = read(path, "u,v\nA,Cafe\u0301\nCaf\xe9,B\n")
    assert found == [("A", "Caf\xe9", 1), ("Caf\xe9", "B", 1)]


def test_a_row_of_totals_warns(path):
    with pytest.warns(UserWarning, match="totals"):
        read(path, "id,u,v,w\n1,1,2,5\n2,2,3,4\nTotal,3,5,9\n")


def test_a_header_of_many_brackets(path):
    assert read(path, f"u,v,w,{'([' * 500_000}\n1,2,3,4\n") == [(1, 2, 3)]


def test_too_many_columns(path):
    with pytest.raises(px.InputError, match=r"g\.txt, line 1: .* at most 65536 columns"):
        read(path, "u,v" + ",x" * 70_000 + "\n")
