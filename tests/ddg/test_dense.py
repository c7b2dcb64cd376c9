import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csgraph

import planar_xp as px
from planar_xp.backend import protocol
from planar_xp.ddg.cliques import halved
from planar_xp.ddg.relaxing import MONGE_SEARCHES
from planar_xp.paths.dense import _SEARCHES
from planar_xp.runtime.monitor import Monitor
from support import answers, maps
from support.effort import examples
from support.graphs import random_graph, ringed_graph, seeds

pytestmark = pytest.mark.usefixtures("small_cases")
WAYS = [{"method": "fr-bellman-ford", "search": search} for search in MONGE_SEARCHES]
WAYS += [{"method": method} for method in _SEARCHES if method != "fr-bellman-ford"]


def inner(dense):
    return dense._latest[1]


@settings(max_examples=examples(40))
@given(seeds)
def test_both_constructions_agree_and_give_the_distances_of_the_graph(target, seed):
    g = random_graph(seed, most=70 if target.is_tuned else 25, planar=True, real=seed % 3 == 0)
    r, keep = 3 + seed % 23, np.random.default_rng(seed).integers(g.n, size=1 + seed % 4)
    eliminated = px.dense_distance_graph(target.graph(g), r, keep=keep, backend=target.argument)
    searched = px.dense_distance_graph(g, r, keep=keep, method="mssp")
    maps.assert_division(g, r, eliminated.division, keep)
    boundaries = [piece.boundary for piece in eliminated.division.pieces]
    assert np.array_equal(eliminated.vertices, np.unique(np.concatenate(boundaries)))
    for k in range(len(boundaries)):
        assert np.array_equal(eliminated.matrix(k), searched.matrix(k))
    expected = answers.all_pairs(g)[keep[0], eliminated.vertices]
    for way in WAYS:
        answers.assert_close(g, eliminated.distances(keep[0], **way), expected)


def test_a_matrix_holds_the_distances_within_its_piece_in_the_order_of_its_hole():
    g = px.generators.delaunay(600)
    dense = px.dense_distance_graph(g, 100)
    for k, piece in enumerate(dense.division.pieces):
        own = px.Graph(g.tail[piece.arcs], g.head[piece.arcs], g.length[piece.arcs], n=g.n)
        ports, half = np.concatenate(piece.holes), len(piece.holes[0]) // 2
        assert np.array_equal(
            dense.matrix(k), csgraph.dijkstra(own.to_scipy(), indices=ports)[:, ports]
        )
        assert px.monge.is_monge(dense.matrix(k)[:half, half : len(piece.holes[0])][::-1])


@settings(max_examples=examples(120))
@given(seeds)
def test_a_matrix_lets_paths_cross_where_a_piece_touches_itself(seed):
    g = random_graph(seed, most=70, planar=True)
    dense = px.dense_distance_graph(g, 6 + seed % 11, keep=[0, g.n // 2])
    for k, piece in enumerate(dense.division.pieces):
        own = px.Graph(g.tail[piece.arcs], g.head[piece.arcs], g.length[piece.arcs], n=g.n)
        ports = np.concatenate([*piece.holes, []]).astype(int)
        assert np.array_equal(dense.matrix(k), answers.all_pairs(own)[np.ix_(ports, ports)])


@settings(max_examples=examples(150))
@given(seeds)
def test_negative_cycles_are_found_within_and_across_pieces(seed):
    g = random_graph(seed, planar=True, cycles=True)
    try:
        dense = px.dense_distance_graph(
            g, 3 + seed % 9, keep=[0], method=["mssp", "elimination"][seed % 2]
        )
    except px.NegativeCycleError as error:
        answers.assert_negative_cycle(g, error.arcs)
        return
    expected = answers.bellman_ford(g, [0])
    for way in WAYS:
        if expected is None:
            with pytest.raises(px.NegativeCycleError) as caught:
                dense.distances(0, **way)
            answers.assert_negative_cycle(g, caught.value.arcs, [0])
        else:
            assert np.array_equal(dense.distances(0, **way), expected[dense.vertices])


def block(cliques, row):
    start, down, across, rows, columns = row[: protocol.COLUMNS + 1]
    at = start + np.arange(rows)[:, None] * down + np.arange(columns) * across
    return np.where(cliques.gap[at] if len(cliques.gap) else 0, np.inf, cliques.value[at])


def test_pieces_with_several_holes_are_right_and_every_block_is_monge():
    several = 0
    for seed in range(60):
        g = ringed_graph(seed)
        dense = px.dense_distance_graph(g, g.n // (2 + seed % 3), keep=[0])
        expected = answers.bellman_ford(g, [0])[dense.vertices]
        assert all(np.array_equal(dense.distances(0, **way), expected) for way in WAYS)
        cliques = inner(dense).cliques(Monitor())
        assert all(
            px.monge.is_monge(block(cliques, row))
            for row in halved(cliques.whole, cliques.circular, 1)[0]
        )
        several += sum(sum(len(hole) > 1 for hole in p.holes) > 1 for p in dense.division.pieces)
        assert_cliques_hold_the_matrices(inner(dense))
    assert several > 40


def assert_cliques_hold_the_matrices(dense):
    for k, ports in enumerate(dense.partition.all_ports):
        region = dense.region(k)
        least = np.full((region.rotation.n,) * 2, 2**62)
        for clique in region.cliques(dense.partition.ports[k], Monitor(), dense.matrices[k]):
            np.minimum.at(least, (clique.rows[:, None], clique.columns), clique.distance)
        assert np.array_equal(least[ports][:, ports], dense.matrices[k])


def test_rounds_stop_early_and_read_a_fraction_of_the_entries():
    g, read = px.generators.repriced(px.generators.grid(200)), {}
    for search in MONGE_SEARCHES:
        dense = px.dense_distance_graph(g, 25_000)
        dense.distances(dense.vertices[0], method="fr-bellman-ford", search=search)
        assert dense.stats["rounds"] < len(dense.vertices) / 4
        read[search] = dense.stats["entries_read"] / dense.stats["rounds"]
    entries = sum(dense.matrix(k).size for k in range(len(dense.division.pieces)))
    assert max(read.values()) < entries / 2


def test_a_cycle_across_pieces_that_is_zero_but_for_rounding_is_not_negative():
    g = px.generators.grid(8)
    height = np.random.default_rng(0).random(g.n).astype("f4") ** 9
    dense = px.dense_distance_graph(g.with_lengths(height[g.head] - height[g.tail]), 3, keep=[0])
    for way in WAYS:
        np.testing.assert_allclose(
            dense.distances(0, **way), height[dense.vertices] - height[0], atol=1e-5
        )


def test_many_kept_vertices_and_bad_input():
    g = px.generators.grid(20)
    dense = px.dense_distance_graph(g, 1000, keep=range(0, 400, 3))
    maps.assert_division(g, 1000, dense.division, range(0, 400, 3))
    expected = px.shortest_paths(g, 3).dist[dense.vertices]
    assert all(np.array_equal(dense.distances(3, **way), expected) for way in WAYS)
    with pytest.raises(px.InputError, match="keep"):
        px.dense_distance_graph(g, 1000).distances(0)
    with pytest.raises(px.InputError, match=r"2\^53"):
        px.dense_distance_graph(g.with_lengths(g.length + 2**50), 50)
    assert len(px.dense_distance_graph(px.Graph([], []), 9).vertices) == 0


def test_fr_dijkstra_is_prepared_once_and_reads_far_less_than_dijkstra():
    g = px.generators.repriced(px.generators.grid(220))
    dense, reads, found = px.dense_distance_graph(g, 30_000), {}, {}
    dense.distances(dense.vertices[0], method="fr-dijkstra")
    before = dict(dense.stats)
    for method in ("dijkstra", "fr-dijkstra"):
        reads[method] = -dense.stats["entries_read"]
        found[method] = dense.distances(dense.vertices[9], method=method)
        reads[method] += dense.stats["entries_read"]
    assert np.array_equal(found["dijkstra"], found["fr-dijkstra"])
    assert 0 < 3 * reads["fr-dijkstra"] < reads["dijkstra"]
    assert all(dense.stats[name] == before[name] for name in ("prepare_heaps_seconds", "rounds"))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("drawn", [True, False])
def test_shares_of_pieces_are_eliminated_alike_on_any_number_of_threads(
    monkeypatch, threads, drawn
):
    monkeypatch.setenv("PLANAR_XP_THREADS", str(threads))
    g = px.generators.repriced(px.generators.grid(180))
    g = px.Graph(g.tail, g.head, g.length, coords=g.coords if drawn else None)
    dense = px.dense_distance_graph(g, 2000, keep=[0], backend="numpy")
    assert ("shares_seconds" in dense.stats) == (threads > 1)
    assert np.array_equal(dense.distances(0), px.shortest_paths(g, 0).dist[dense.vertices])


@pytest.mark.parametrize("n", [0, 1, 2])
def test_too_few_vertices_for_a_triangle_may_have_coordinates(n):
    dense = px.dense_distance_graph(px.Graph([], [], coords=np.zeros((n, 2))), 3, keep=range(n))
    assert list(dense.vertices) == list(range(n))
