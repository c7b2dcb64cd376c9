"""The ways in which tables state direction, in text and in Parquet."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planar_xp as px
from support.effort import examples

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

AS_LISTED = [(1, 2, 5), (2, 3, 4)]
BOTH_AND_FORWARD = [*AS_LISTED, (2, 1, 5)]
BOTH_AND_BACKWARD = [(1, 2, 5), (3, 2, 4), (2, 1, 5)]
OSM2PGROUTING = (
    "source,target,length_m,cost,reverse_cost,cost_s,reverse_cost_s,one_way,oneway\n"
    "1,2,50,5,6,7,8,2,NO\n2,3,40,-4,4,-9,9,-1,REVERSED\n"
)


def arcs(g):
    return list(zip(g.labels[g.tail], g.labels[g.head], g.length, strict=True))


def read_text(folder, text, **options):
    (folder / "g.csv").write_text(text)
    return arcs(px.read(folder / "g.csv", **options))


@pytest.fixture(params=["csv", "parquet"])
def read(request, tmp_path):
    def read_parquet(text, **options):
        parquet, csv = map(pytest.importorskip, ("pyarrow.parquet", "pyarrow.csv"))
        parquet.write_table(csv.read_csv(io.BytesIO(text.encode())), tmp_path / "g.parquet")
        return arcs(px.read(tmp_path / "g.parquet", **options))

    if request.param == "parquet":
        return read_parquet
    return lambda text, **options: read_text(tmp_path, text, **options)


def flagged(name, first, second):
    return f"u,v,length,{name}\n1,2,5,{first}\n2,3,4,{second}\n"


@pytest.mark.parametrize(
    ("name", "first", "second", "expected"),
    [
        ("oneway", "no", "yes", BOTH_AND_FORWARD),
        ("oneway", "False", "True", BOTH_AND_FORWARD),
        ("oneway", "f", "t", BOTH_AND_FORWARD),
        ("oneway", "", "yes", BOTH_AND_FORWARD),
        ("ONEWAY", "N", "Y", BOTH_AND_FORWARD),
        ("oneway", "0.0", "-1.0", BOTH_AND_BACKWARD),
        ("oneway", "no", "reverse", BOTH_AND_BACKWARD),
        ("oneway", "B", "F", BOTH_AND_FORWARD),
        ("oneway", "B", "T", BOTH_AND_BACKWARD),
        ("Oneway", "", "TF", BOTH_AND_BACKWARD),
        ("Oneway", "FT", "N", [(1, 2, 5)]),
        ("oneway,junction", "no,", ",roundabout", BOTH_AND_FORWARD),
        ("direction", "0", "-1", BOTH_AND_BACKWARD),
        ("ID,Dir", "1,0", "2,1", BOTH_AND_FORWARD),
        ("direction", "both", "forward", BOTH_AND_FORWARD),
        ("two_way", "1", "0", BOTH_AND_FORWARD),
        ("bidirectional", "true", "false", BOTH_AND_FORWARD),
        ("dir_flag", "0", "1", BOTH_AND_FORWARD),
        ("directed,dir_flag", ",-1", ",1", AS_LISTED),
        ("dir_flag,geometry_id", "-1,7", "1,7", AS_LISTED),
        ("Type", "Undirected", "Directed", BOTH_AND_FORWARD),
        ("type", "road", "rail", AS_LISTED),
        ("cost_ab,cost_ba", "1,2", "3,4", AS_LISTED),
    ],
)
def test_a_column_of_words(read, name, first, second, expected):
    assert read(flagged(name, first, second)) == expected
    assert read(flagged(name, first, second), directed=True) == AS_LISTED


@pytest.mark.parametrize(
    ("name", "first", "second", "expected"),
    [
        ("oneway", "no", "reversible", BOTH_AND_FORWARD),
        ("oneway", "F", "T", AS_LISTED),
        ("direction", "0", "90", AS_LISTED),
        ("direction", "N", "SW", AS_LISTED),
        ("direction", "0", "1", BOTH_AND_FORWARD),
        ("dir_flag", "0", "-1", BOTH_AND_BACKWARD),
        ("oneway", "", "", AS_LISTED),
        ("oneway_code", "3", "4", AS_LISTED),
    ],
)
def test_a_doubt_warns_once(read, name, first, second, expected):
    with pytest.warns(UserWarning, match=f"{name}.*directed=") as caught:
        assert read(flagged(name, first, second)) == expected
    assert len(caught) == 1
    assert read(flagged(name, first, second), directed=False) == [*BOTH_AND_FORWARD, (3, 2, 4)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (OSM2PGROUTING, {}, [(1, 2, 5), (3, 2, 4), (2, 1, 6)]),
        (OSM2PGROUTING, {"weight": "cost_s"}, [(1, 2, 7), (3, 2, 9), (2, 1, 8)]),
        (OSM2PGROUTING, {"weight": "length_m"}, [(1, 2, 50), (3, 2, 40), (2, 1, 50)]),
        (OSM2PGROUTING, {"weight": False}, [(1, 2, 1), (3, 2, 1), (2, 1, 1)]),
        (OSM2PGROUTING, {"directed": True}, [(1, 2, 5), (2, 3, -4)]),
        (OSM2PGROUTING, {"directed": False}, [*BOTH_AND_FORWARD, (3, 2, 4)]),
        ("source,target,cost\n1,2,-1\n", {}, [(1, 2, -1)]),
        ("source,target,cost,reverse_cost\n1,2,-1,-1\n2,3,0,-1\n", {}, [(2, 3, 0)]),
        (
            "a_node,b_node,direction,distance,time_ab,time_ba\n1,2,0,9,5,6\n2,3,-1,9,,4\n",
            {"weight": "time"},
            [(1, 2, 5), (3, 2, 4), (2, 1, 6)],
        ),
        ("u,v,AB_Cost,BA_Cost\n1,2,5,6\n", {}, [(1, 2, 5), (2, 1, 6)]),
        ("u,v,oneway\n1,2,no\n", {}, [(1, 2, 1), (2, 1, 1)]),
    ],
)
def test_a_length_for_each_direction(read, text, options, expected):
    assert read(text, **options) == expected


def test_a_reverse_with_its_own_row_is_not_added(read):
    text = "u,v,key,oneway,length\n1,2,0,False,5\n2,1,0,False,6\n2,3,0,True,4\n3,3,0,False,1\n"
    assert read(text) == [(1, 2, 5), (2, 1, 6), (2, 3, 4), (3, 3, 1)]


def test_two_roads_between_the_same_ends_both_lead_both_ways(read):
    text = "u,v,length,oneway\n1,2,5,no\n2,1,3,no\n2,3,1,no\n3,4,1,no\n"
    assert read(text)[4:] == [(2, 1, 5), (1, 2, 3), (3, 2, 1), (4, 3, 1)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("% Sym posweighted\n% 2 3 3\n1 2 5\n2 3 4\n", [*BOTH_AND_FORWARD, (3, 2, 4)]),
        ("% asym multiweighted\n1 2\t5\t1167609600\n2 3\t4\t1167609601\n", AS_LISTED),
        ("# Undirected graph: x.txt\n# FromNodeId\tToNodeId\n1\t2\n", [(1, 2, 1), (2, 1, 1)]),
        ("# Undirected graph\n1 2\n2 1\n", [(1, 2, 1), (2, 1, 1)]),
        ("# Directed graph (each unordered pair of nodes is saved once)\n1 2\n", [(1, 2, 1)]),
        ("% sym links to other files\n1 2\n", [(1, 2, 1)]),
    ],
)
def test_comments_that_state_direction(tmp_path, text, expected):
    assert read_text(tmp_path, text) == expected


def test_the_sides_of_a_bipartite_graph_are_kept_apart(tmp_path):
    with pytest.warns(UserWarning, match="2 is added"):
        found = read_text(tmp_path, "% bip unweighted\n% 2 2 2\n1 2\n2 1\n")
    assert found == [(1, 4, 1), (2, 3, 1), (4, 1, 1), (3, 2, 1)]


def test_counts_of_edges_are_not_taken_for_lengths_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="weight="):
        assert read_text(tmp_path, "% asym positive\n1 2 5\n2 3 4\n") == AS_LISTED


@settings(max_examples=examples(40), deadline=None)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 2, *[st.integers(-2, 5)] * 2), max_size=6))
def test_pgrouting_has_an_arc_for_each_cost_that_is_not_negative(tmp_path_factory, rows):
    text = "source,target,cost,reverse_cost\n" + "".join(
        f"{u},{v},{a},{b}\n" for u, v, a, b in rows
    )
    expected = [arc for u, v, a, b in rows for arc in ((u, v, a), (v, u, b)) if arc[2] >= 0]
    assert sorted(read_text(tmp_path_factory.mktemp("csv"), text)) == sorted(expected)
