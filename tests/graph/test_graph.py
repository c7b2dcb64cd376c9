import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import planar_xp as px


def arcs(g):
    return list(zip(g.tail.tolist(), g.head.tolist(), g.length.tolist(), strict=True))


def test_defaults():
    g = px.Graph([0, 3], [1, 1])
    assert (g.n, arcs(g), g.coords, g.labels) == (4, [(0, 1, 1), (3, 1, 1)], None, None)
    assert g.index(2) == 2
    assert px.Graph([], []).n == 0
    assert px.Graph([0], [1], coords=np.zeros((5, 2))).n == 5


def test_a_graph_is_immutable():
    tail, length = np.array([0], np.int32), np.array([2.0])
    g = px.Graph(tail, [1], length, coords=np.zeros((2, 2)), labels=[7, 9])
    tail[0], length[0] = 99, -1
    assert arcs(g) == [(0, 1, 2)]
    for array in (g.tail, g.head, g.length, g.coords, g.labels):
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True
    with pytest.raises(AttributeError):
        g.n = 1


@pytest.mark.parametrize(
    "arguments, options, message",
    [
        (([0], [1, 2]), {}, "tail has 1"),
        (([-1], [0]), {}, r"tail\[0\] is -1"),
        (([0], [2]), {"n": 2}, r"head\[0\] is 2"),
        (([0], [2**32]), {}, "head"),
        ((np.array([2**63], np.uint64), [0]), {}, "tail"),
        (([0.5], [1]), {}, "integer"),
        (([np.nan], [1]), {}, "integer"),
        (([np.inf], [1]), {}, "tail"),
        (([True], [1]), {}, "integer"),
        ((["a"], [1]), {}, "tail"),
        (([[0]], [[1]]), {}, "one-dimensional"),
        (([0, [1]], [1, 2]), {}, "tail"),
        (([0], [1], [np.nan]), {}, r"length\[0\] is nan"),
        (([0], [1], [-np.inf]), {}, r"length\[0\] is -inf"),
        (([0], [1], [1e308]), {}, r"length\[0\]"),
        (([0], [1], [1j]), {}, "real"),
        (([0], [1], [None]), {}, "length"),
        (([0], [1], np.ma.array([1], mask=[True])), {}, "masked"),
        (([0], [1], [2**53 + 1]), {}, "too large"),
        (([0], [1], [-(10**30)]), {}, "too large"),
        (([0, 0], [1, 1], [2**53 + 1, np.inf]), {}, "too large"),
        (([0], [1], [1, 2]), {}, "one entry per arc"),
        (([0], [1]), {"n": 10**12}, "n must"),
        (([0], [1]), {"n": 2.0}, "n must"),
        (([0], [1]), {"coords": [[0, 0], [1, np.nan]]}, "coords"),
        (([0], [1]), {"n": 2, "coords": [[0, 0]]}, "coords"),
        (([0], [1]), {"labels": "aa"}, "distinct"),
        (([0], [1]), {"labels": [[1], [2]]}, "hashable"),
        (([0], [1]), {"n": 3, "labels": "ab"}, "labels"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, options, message):
    with pytest.raises(px.InputError, match=message):
        px.Graph(*arguments, **options)


def test_labels_keep_their_types():
    g = px.Graph([0], [1], labels=[(0, 1), "1", 1])
    assert [g.index(label) for label in [1, "1", (0, 1)]] == [2, 1, 0]
    with pytest.raises(px.InputError, match="no vertex"):
        g.index("2")


def test_undirected_puts_the_reverses_second():
    g = px.Graph.undirected([0, 1], [1, 2], [5, 6])
    assert arcs(g) == [(0, 1, 5), (1, 2, 6), (1, 0, 5), (2, 1, 6)]


@pytest.mark.parametrize("kind", ["coo", "csr", "csc", "lil", "dok"])
def test_scipy_round_trip_keeps_the_shortest_open_arcs(kind):
    g = px.Graph([0, 0, 1, 2, 1], [1, 1, 2, 0, 1], [5, 3, 0, np.inf, -1], n=4)
    back = px.Graph.from_scipy(g.to_scipy().asformat(kind))
    assert (back.n, sorted(arcs(back))) == (4, [(0, 1, 3), (1, 1, -1), (1, 2, 0)])


@pytest.mark.parametrize("matrix", [np.eye(2), sparse.csr_array((2, 3))])
def test_from_scipy_wants_a_square_sparse_matrix(matrix):
    with pytest.raises(px.InputError, match="matrix"):
        px.Graph.from_scipy(matrix)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_round_trip(kind):
    source = kind([("a", (1, 2), {"time": 4}), ((1, 2), 3), ("a", 3, {"time": 9})])
    nx.set_node_attributes(source, nx.circular_layout(source), "pos")
    with pytest.warns(UserWarning, match="get length 1"):
        g = px.Graph.from_networkx(source, weight="time")
    found = dict(zip(g.labels, px.shortest_paths(g, g.index("a")).dist, strict=True))
    assert found == nx.single_source_dijkstra_path_length(source, "a", weight="time")
    back = px.Graph.from_networkx(g.to_networkx())
    assert sorted(arcs(back)) == sorted(arcs(g))
    assert np.array_equal(back.coords, g.coords)


def test_a_mesh_has_each_edge_once_each_way():
    g = px.Graph.from_mesh([[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 4, 0]], [[0, 1, 2], [0, 2, 3]])
    assert arcs(g)[:5] == [(0, 1, 3), (0, 2, 5), (0, 3, 4), (1, 2, 4), (2, 3, 3)]
    assert len(g.tail) == 10
    with pytest.raises(px.InputError, match="faces"):
        px.Graph.from_mesh(np.zeros((3, 3)), [[0, 1, 3]])


def test_raster_costs_and_missing_cells():
    cells = np.array([[4, 0], [9, 0]], np.uint8)
    assert arcs(px.Graph.from_raster(cells, cell_size=3, nodata=9))[:2] == [(0, 1, 5), (1, 3, 3)]
    assert arcs(px.Graph.from_raster(np.ma.masked_equal(cells, 0), cost="mean"))[0] == (0, 2, 6.5)
    climb = px.Graph.from_raster([[1, 3, np.nan]], cost=lambda start, end: end - start)
    assert (climb.n, arcs(climb)) == (3, [(0, 1, 2), (1, 0, -2)])


def test_a_graph_survives_pickling():
    g = pickle.loads(pickle.dumps(px.Graph([0], [1], [-2], labels="xy")))
    assert list(px.shortest_paths(g, g.index("x")).dist) == [0, -2]


@pytest.mark.parametrize(
    "error, proof",
    [
        (px.InputError("bad"), "args"),
        (px.BackendUnavailableError("no driver"), "args"),
        (px.NegativeCycleError([3, 1]), "arcs"),
        (px.NotPlanarError([3, 1]), "arcs"),
        (px.InfeasibleError("no flow", [2]), "vertices"),
        (px.TooLargeError("it", 9, 1), "needed"),
    ],
)
def test_errors_survive_pickling(error, proof):
    copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, px.PlanarXPError)
    assert (type(copy), str(copy)) == (type(error), str(error))
    assert np.array_equal(getattr(copy, proof), getattr(error, proof))


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_mesh_lengths_neither_overflow_nor_vanish(scale):
    np.testing.assert_allclose(
        px.Graph.from_mesh(scale * np.eye(3), [[0, 1, 2]]).length / scale, 2**0.5
    )
