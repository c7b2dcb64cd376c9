"""Graphs from NetworkX, from columns of ids, and from faces in VTK's form."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planar_xp as px

pytestmark = pytest.mark.filterwarnings("error")
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def reached(g, label):
    dist = px.shortest_paths(g, g.index(label)).dist
    return {name: d for name, d in zip(g.labels.tolist(), dist, strict=True) if d < np.inf}


def edges_of(g):
    return list(zip(g.labels[g.tail].tolist(), g.labels[g.head].tolist(), strict=True))


@pytest.mark.parametrize("kind", KINDS)
def test_a_weight_function_means_what_it_does_in_networkx(kind):
    source = kind()
    for u, v, time in np.random.default_rng(1).integers(0, 12, (60, 3)).tolist():
        source.add_edge(u, v, time=time)

    def weight(u, v, data):
        time = min(d["time"] for d in data.values()) if source.is_multigraph() else data["time"]
        return None if time == 1 else time + 3 * (u < v)

    g = px.Graph.from_networkx(source, weight=weight)
    assert reached(g, 0) == nx.single_source_dijkstra_path_length(source, 0, weight=weight)


def test_numbers_may_be_stored_as_text():
    values = ["7.5", " 2 ", Decimal("0.5"), np.float32(1), np.array(3), "inf"]
    source = nx.DiGraph([(i, i + 1, {"length": value}) for i, value in enumerate(values)])
    for node in source:
        source.nodes[node].update(x=str(node), y="1.5")
    g = px.Graph.from_networkx(source, weight="length")
    assert g.length.tolist() == [7.5, 2, 0.5, 1, 3, np.inf]
    assert g.coords[2].tolist() == [2, 1.5]


@pytest.mark.parametrize("value", ["far", "1,5", "1_0", None, [1, 2], 1j])
def test_an_edge_whose_weight_is_no_number_is_named(value):
    with pytest.raises(px.InputError, match=r"the edge \('a', 'b'\)"):
        px.Graph.from_networkx(nx.Graph([("a", "b", {"weight": value})]))


@pytest.mark.parametrize(
    ("attributes", "options", "lengths", "message"),
    [
        ([{"length": 5}, {"length": 6}], {}, [1, 1], "weight= to one of 'length'"),
        ([{"length": "5"}, {"length": "6"}], {}, [1, 1], "weight= to one of 'length'"),
        ([{"weight": 5}, {"weight": 6}], {"weight": "wieght"}, [1, 1], "one of 'weight'"),
        ([{}, {}], {"weight": "length"}, [1, 1], "no edge has the attribute 'length'"),
        ([{"weight": 5}, {}], {}, [5, 1], r"1 of 2 edges, such as \(1, 2\)"),
    ],
)
def test_a_length_of_one_by_default_is_announced(attributes, options, lengths, message):
    source = nx.DiGraph([(i, i + 1, data) for i, data in enumerate(attributes)])
    with pytest.warns(UserWarning, match=message) as caught:
        assert px.Graph.from_networkx(source, **options).length.tolist() == lengths
    assert [warning.filename for warning in caught] == [__file__]
    assert px.Graph.from_networkx(source, weight=None).length.tolist() == [1, 1]


def test_a_graph_without_numbers_is_unweighted_in_silence():
    g = px.Graph.from_networkx(nx.Graph([(0, 1, {"colour": "red", "bridge": True})]))
    assert g.length.tolist() == [1, 1]


IDS = st.integers(-(2**70), 2**70) | st.sampled_from(["a", "b", (0, 1), (1, 0), 2.5, 2**63])


@given(st.lists(st.tuples(IDS, IDS), max_size=8), st.booleans())
def test_any_ids_come_back_as_labels(edges, directed):
    u, v = [e[0] for e in edges], [e[1] for e in edges]
    g = px.Graph.from_edges(u, v, np.arange(len(edges)), directed=directed)
    assert edges_of(g) == edges + [(b, a) for a, b in edges] * (not directed)
    assert g.n == len({*u, *v})
    assert g.length.tolist() == list(range(len(edges))) * (2 - directed)


@pytest.mark.parametrize("dtype", ["int64", "uint64", "float64", "Int64", "category", object])
def test_integer_ids_ascend_whatever_holds_them(dtype):
    u = pd.Series([9000000001, 17], index=[5, 3]).astype(dtype)
    g = px.Graph.from_edges(u, np.array([17, 4], np.int8), pd.Series([2.5, 1]))
    assert g.labels.tolist() == [4, 17, 9000000001]
    assert g.labels.dtype == np.int64
    assert reached(g, 9000000001) == {4: 3.5, 17: 2.5, 9000000001: 0}


def test_unsigned_ids_beside_signed_ones_are_not_rounded():
    g = px.Graph.from_edges(np.array([2**64 - 1, 2**64 - 2], np.uint64), np.array([-1, -1]))
    assert edges_of(g) == [(2**64 - 1, -1), (2**64 - 2, -1)]


@pytest.mark.parametrize(
    ("u", "message"),
    [
        ([1, None], r"u\[1\] is None"),
        (np.array([1, np.nan]), r"u\[1\] is nan"),
        (pd.Series(["a", None], dtype="string"), r"u\[1\]"),
        (np.array([1, 2.0**53]), "may be rounded"),
        (np.array([1, 9000000001], np.float32), "may be rounded"),
        ([[1], [2]], "cannot be an id"),
        ("ab", "a column of ids"),
        ([1], "u has 1 entries"),
    ],
)
def test_doubtful_ids_are_refused(u, message):
    with pytest.raises(px.InputError, match=message):
        px.Graph.from_edges(u, [1, 2])


@pytest.mark.parametrize("twins", [(7, "7"), ("\u00e9", "e\u0301"), ("a", "a ")])
def test_ids_that_look_alike_are_announced(twins):
    with pytest.warns(UserWarning, match="look alike"):
        assert px.Graph.from_edges(twins[:1], twins[1:]).n == 2


def test_large_ids_in_the_constructor_point_to_from_edges():
    with pytest.raises(px.InputError, match="from_edges"):
        px.Graph([9000000001], [1])


def test_faces_in_the_form_of_vtk_are_announced():
    points = np.random.default_rng(0).random((6, 3))
    for faces in ([[3, 0, 1, 2], [3, 1, 2, 4]], [[3, 0, 1, 2], [4, 1, 2, 3, 5]]):
        with pytest.warns(UserWarning, match="VTK"):
            px.Graph.from_mesh(points, faces)
    assert len(px.Graph.from_mesh(points, [[3, 0, 1, 2], [2, 1, 4, 5]]).tail) == 14
    with pytest.raises(px.InputError, match="VTK"):
        px.Graph.from_mesh(points, [3, 0, 1, 2, 3, 1, 2, 4])
