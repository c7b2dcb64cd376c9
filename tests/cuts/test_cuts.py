import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import planar_xp as px
from planar_xp.cli import main
from support.effort import examples
from support.flows import smallest_cut
from support.graphs import cylinder, random_graph, seeds, spindle

both = pytest.mark.parametrize("method", ["reif", "fr-dijkstra"])
pytestmark = pytest.mark.usefixtures("small_cases")


def with_capacities(g, random, most):
    capacity = random.integers(random.choice([0, 1]), most + 1, size=len(g.tail))
    return px.Graph.undirected(g.tail, g.head, capacity, n=g.n, coords=g.coords)


def consistent_cut(g, s, t, **options):
    cut = px.min_cut(g, s, t, **options)
    assert cut.source_side[s].all() and not cut.source_side[t].any()
    assert np.array_equal(
        cut.arcs, np.flatnonzero(cut.source_side[g.tail] & ~cut.source_side[g.head])
    )
    assert cut.value == math.fsum(g.length[cut.arcs])
    return cut


def check_smallest(g, s, t, **options):
    cut, (value, side) = consistent_cut(g, s, t, **options), smallest_cut(g, s, t)
    assert cut.value == value and np.array_equal(cut.source_side, side)


@both
@settings(max_examples=examples(200))
@given(seeds)
def test_random_multigraphs_agree_with_maximum_flow(method, seed):
    random = np.random.default_rng(seed)
    g = with_capacities(random_graph(seed, most=90, planar=True), random, [1, 3, 100][seed % 3])
    if g.n >= 4:
        s, t = np.split(random.permutation(g.n)[: 2 + seed % 7 // 3], [1])
        try:
            check_smallest(g, s, t, method=method)
        except px.InputError:
            name = np.where(np.isin(np.arange(g.n), t), t[0], np.arange(g.n))
            assert not nx.is_planar(nx.Graph(zip(name[g.tail], name[g.head], strict=True)))


@both
@settings(max_examples=examples(20))
@given(seeds)
def test_far_apart_terminals_make_the_recursion_work(method, seed):
    random = np.random.default_rng(seed)
    around, along = random.integers([3, 10], [12, 60])
    g = with_capacities([cylinder, spindle][seed % 2](around, along), random, [1, 2, 50][seed % 3])
    s, t = np.arange(around), around * (along - 1) + np.arange(around)
    options = {"r": 4 + seed % 60} if method == "fr-dijkstra" else {}
    check_smallest(g, s, t, method=method, **options)


@both
@pytest.mark.parametrize("scale", [1, 0.1, 2**50])
@pytest.mark.parametrize("ring", [0, 11, 23])
def test_of_many_tied_rings_the_one_nearest_to_s_is_cut(method, scale, ring):
    g = cylinder(4, 30)
    g = g.with_lengths(scale * np.where(np.minimum(g.tail, g.head) // 4 < ring, 2, 1))
    cut = consistent_cut(g, np.arange(4), np.arange(116, 120), method=method)
    assert np.array_equal(cut.source_side, np.arange(120) // 4 <= ring)


def test_statistics_show_each_algorithm_at_work():
    g = with_capacities(cylinder(10, 400), np.random.default_rng(1), 50)
    s, t = np.arange(10), np.arange(3990, 4000)
    plain, dense = px.min_cut(g, s, t), px.min_cut(g, s, t, method="fr-dijkstra", r=100)
    assert (plain.method, plain.value) == ("reif", dense.value)
    assert plain.stats["searches"] > 100
    assert plain.stats["scans"] < 2 * g.n * np.log2(400)
    assert dense.stats["coarse_paths"] > 20 and dense.stats["fine_strips"] > 0
    # The strips shrink: all searches together read about as much as a few of the whole graph.
    assert dense.stats["entries_read"] < 75 * g.n * np.log2(dense.stats["coarse_paths"])
    assert px.min_cut(g, 0, 5).stats["searches"] == 1


@both
@pytest.mark.parametrize("spread", [1, 60])
def test_real_capacities_of_any_range_agree_with_pymaxflow(method, spread):
    maxflow = pytest.importorskip("maxflow")
    grid, cell = px.generators.grid(30), np.arange(900).reshape(30, 30)
    u, v = grid.tail[:1740], grid.head[:1740]
    capacity = np.exp(-spread * np.random.default_rng(0).random(len(u)))
    block, border = cell[12:17, 12:17].ravel(), np.setdiff1d(cell, cell[1:-1, 1:-1])
    peer = maxflow.Graph[float]()
    peer.add_nodes(900)
    peer.add_edges(u, v, capacity, capacity)
    peer.add_grid_tedges(cell, 1e9 * np.isin(cell, block), 1e9 * np.isin(cell, border))
    g = px.Graph.undirected(u, v, capacity, coords=grid.coords)
    assert consistent_cut(g, block, border, method=method).value == pytest.approx(
        peer.maxflow(), rel=1e-9, abs=0
    )


@both
def test_bridges_components_and_edges_that_cannot_be_cut(method):
    path = px.Graph.undirected([0, 1, 2], [1, 2, 3], [np.inf, 4, np.inf], n=5)
    assert list(consistent_cut(path, 0, 3, method=method).arcs) == [1]
    assert consistent_cut(path, 0, 1, method=method).value == np.inf
    assert consistent_cut(path, 4, 1, method=method).value == 0
    assert px.min_cut(path, {0, 4}, np.arange(5) == 3, method=method).value == 4
    assert (
        consistent_cut(path.with_lengths([np.inf, 0, 1e-300] * 2), 0, 3, method=method).value == 0
    )


@both
def test_unequal_capacities_go_to_the_maximum_flow(method):
    g = px.Graph.undirected([0, 1], [1, 2]).with_lengths([3, 4, 2, 1])
    assert (px.min_cut(g, 0, 2).value, px.min_cut(g, 2, 0).value) == (3, 1)
    assert px.min_cut(g, 0, 2).method == "borradaile-klein"
    with pytest.raises(px.InputError, match="undirected"):
        px.min_cut(g, 0, 2, method=method)


def test_bad_input():
    g = px.Graph.undirected([0, 1], [1, 2])
    for message, arguments in [
        ("negative", (g.with_lengths([1, -1, 1, -1]), 0, 2)),
        ("disjoint", (g, [0, 1], 1)),
        ("at least one", (g, [], 1)),
        (r"t\[0\] is 3", (g, 0, 3)),
        (r"2\^53", (px.Graph.undirected([0, 0], [1, 1], [2**52, 2**52 + 1]), 0, 1)),
    ]:
        with pytest.raises(px.InputError, match=message):
            px.min_cut(*arguments)
    with pytest.raises(px.NotPlanarError):
        px.min_cut(px.Graph.undirected(*np.triu_indices(5, 1)), 0, 1)


def test_the_command(tmp_path, capfd):
    file = tmp_path / "pipes.csv"
    file.write_text("from,to,length\na,b,5\nb,c,1\nc,d,2\nd,a,7\n")

    def run(*more):
        with pytest.raises(SystemExit) as stop:
            main(["cut", str(file), "--source", "a", "--target", "c", *more])
        return stop.value.code, *capfd.readouterr()

    edges = "source_side,target_side,capacity\nb,c,1\nd,c,2\n"
    assert run("--undirected") == (0, edges, "cut of 2 edge(s), capacity 3\n")
    assert "c,target\nd,source" in run("--undirected", "--sides")[1]
    assert run() == (0, edges.removesuffix("d,c,2\n"), "cut of 1 edge(s), capacity 1\n")
    status, _, message = run("--method", "reif")
    assert status == 1 and "vertex a to b" in message and "--undirected" in message


def test_auto_takes_integers_whose_sum_is_too_large_for_the_undirected_methods():
    # A ring, whose cut is its least edge on either side.
    capacity = 2**50 + 2 * np.random.default_rng(0).permutation(400) + 1
    g = px.Graph.undirected(range(400), np.roll(range(400), -1), capacity)
    with pytest.raises(px.InputError, match=r"2\^53"):
        px.min_cut(g, 0, 200, method="reif")
    cut = px.min_cut(g, 0, 200)
    assert cut.value == capacity[:200].min() + capacity[200:].min()
    assert cut.method == "borradaile-klein"
