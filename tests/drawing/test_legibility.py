import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import planar_xp as px
from planar_xp.cli import main
from planar_xp.drawing.legibility import is_rigid
from planar_xp.drawing.schnyder import schnyder_drawing
from planar_xp.embedding.embed import triangulation_of
from planar_xp.plot.layout import layout_of
from support.drawings import assert_plane
from support.effort import examples
from support.graphs import cylinder, random_graph, seeds

pytestmark = pytest.mark.filterwarnings("error")


def bare(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return px.Graph(*np.array(graph.edges, int).reshape(-1, 2).T, n=len(graph))


def series_parallel(n, seed):
    rng, edges = np.random.default_rng(seed), [(0, 1)]
    for w in range(2, n):
        k = rng.integers(max(0, len(edges) - 4) if seed % 2 else 0, len(edges))
        u, v = edges.pop(k) if rng.random() < 0.3 else edges[k]
        edges += [(u, w), (w, v)]
    return nx.Graph(edges)


def chain(block, count):
    step = len(block) - 1
    return nx.Graph([(u + k * step, v + k * step) for k in range(count) for u, v in block.edges])


FAMILIES = {
    "K(2,20)": nx.complete_bipartite_graph(2, 20),
    "K(2,30)": nx.complete_bipartite_graph(2, 30),
    "K(2,300)": nx.complete_bipartite_graph(2, 300),
    "separate edges": nx.Graph([(2 * k, 2 * k + 1) for k in range(60)]),
    "separate K4": nx.disjoint_union_all([nx.complete_graph(4)] * 50),
    "star": nx.star_graph(200),
    "path": nx.path_graph(200),
    "tree": nx.balanced_tree(3, 4),
    "no edges": nx.empty_graph(200),
    "wheel and lone vertices": nx.disjoint_union(nx.wheel_graph(9), nx.empty_graph(200)),
    "chain of K4": chain(nx.complete_graph(4), 60),
    "chain of K(2,9)": chain(nx.complete_bipartite_graph(2, 9), 20),
    "strip": nx.power(nx.path_graph(200), 2),
    "series-parallel": series_parallel(200, 0),
    "deep series-parallel": series_parallel(200, 1),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_small_graphs_are_legible(name):
    g = bare(FAMILIES[name])
    points = px.tutte_embedding(g)
    assert_plane(g, points, 1e-4)
    assert np.hypot(*points.T).max() < 1 + 1e-12


@pytest.mark.parametrize("weighted", [False, True])
def test_a_given_boundary_stays_while_the_inside_spreads(weighted):
    g, square = bare(FAMILIES["K(2,30)"]), [[0, 0], [1, 0], [1, 1], [0, 1]]
    weights = np.linspace(1, 2, 60) if weighted else None
    points = px.tutte_embedding(g, boundary=[0, 2, 1, 3], positions=square, weights=weights)
    assert_plane(g, points, 1e-4)
    assert points[[0, 2, 1, 3]].tolist() == square


@settings(max_examples=examples(60))
@given(seeds)
def test_grid_drawings_and_pictures_of_any_planar_graph(seed):
    g = random_graph(seed, most=40, planar=True)
    g = px.Graph(g.tail, g.head, n=max(g.n, 3))
    full = triangulation_of(g._topology)
    points = schnyder_drawing(full, seed % len(full.tail))
    assert_plane(px.Graph(full.tail[::2], full.tail[1::2]), points, 1 / g.n)
    assert_plane(g, layout_of(g, None).points, 1e-4)


@settings(max_examples=examples(40))
@given(seeds)
def test_rigidity_agrees_with_networkx(seed):
    edges = px.embed(px.generators.delaunay(12, seed=seed)).edges
    graph = nx.Graph(np.random.default_rng(seed).permutation(edges)[seed % 4 :].tolist())
    if nx.is_biconnected(graph):
        rotation = px.embed(g := bare(graph))._rotation
        capped = nx.Graph(np.c_[g.tail, g.head].tolist())
        capped.add_edges_from((-1, v) for v in px.embed(g).faces()[0].tolist())
        assert is_rigid(rotation, 0) == (nx.node_connectivity(capped) >= 3)


@pytest.mark.parametrize("depth", [10, 60])
def test_pictures_of_nested_triangles_do_not_collapse(depth):
    nested = cylinder(3, depth)
    g = px.Graph(nested.tail, nested.head)
    assert_plane(g, layout_of(g, None).points, 0.1 / g.n)


def test_a_legible_tutte_drawing_is_the_one_in_pictures():
    g = bare(nx.dodecahedral_graph())
    np.testing.assert_allclose(layout_of(g, None).points, px.tutte_embedding(g), atol=1e-12)


def test_a_lone_vertex_bends_nothing():
    g, ring = px.generators.grid(4), [0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4]
    more = px.Graph(g.tail, g.head, n=19)
    points = px.tutte_embedding(more, boundary=ring, positions=g.coords[ring])
    np.testing.assert_allclose(points[:16], g.coords, atol=1e-12)
    assert_plane(more, points, 0.01)


def test_draw_says_when_it_cannot_show_tuttes_drawing(tmp_path, capsys):
    nested, path = cylinder(3, 60), tmp_path / "nested.csv"
    np.savetxt(path, np.c_[nested.tail, nested.head], "%d", ",")
    for show in "graph", "tutte":
        with pytest.raises(SystemExit) as stop:
            main(["draw", str(path), "--show", show, "-o", str(tmp_path / "nested.png")])
        assert (stop.value.code, "Schnyder" in capsys.readouterr().err) == (0, show == "tutte")
