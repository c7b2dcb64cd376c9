import numpy as np
import pytest
from hypothesis import given, settings

import planar_xp as px
from planar_xp.elimination.etree import fill_of
from planar_xp.separators import cycles, dividing, ordering
from planar_xp.separators.geometric import geometric_order
from planar_xp.separators.landmarks import landmark_points
from planar_xp.separators.metis import metis_order
from support import maps
from support.data import boost_graphs, data_file
from support.graphs import SHAPES, random_graph, seeds, spindle


@settings(max_examples=300)
@given(seeds)
def test_random_multigraphs(monkeypatch, seed):
    monkeypatch.setattr(cycles, "LONGEST_KEPT", [0, 4][seed % 2])
    monkeypatch.setattr(dividing, "CROWDED", [0, 0.5][seed // 2 % 2])
    g, r = random_graph(seed, most=150, planar=True), 3 + seed % 40
    maps.assert_separator(g, px.cycle_separator(g))
    maps.assert_division(g, r, px.r_division(g, r))


@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes(shape):
    g = SHAPES[shape]()
    maps.assert_separator(g, px.cycle_separator(g))
    for r in (16, 300, 10**9):
        maps.assert_division(g, r, px.r_division(g, r))


@pytest.mark.parametrize("around, along", [(3, 900), (12, 400), (60, 500), (120, 120), (200, 300)])
def test_long_fundamental_cycles_are_cut_down(monkeypatch, around, along):
    monkeypatch.setattr(cycles, "LONGEST_KEPT", 0)
    g = spindle(around, along)
    separator = px.cycle_separator(g)
    maps.assert_separator(g, separator)
    assert len(separator.cycle) <= 4 * g.n**0.5 + 2


@pytest.mark.parametrize("side", [2, 3, 4, 5, 7, 10, 16, 33, 100])
def test_grids_and_delaunay_graphs_have_short_cycles(side):
    grid = px.generators.grid(side)
    for g in grid, px.Graph(grid.tail, grid.head), px.generators.delaunay(side * side, seed=side):
        maps.assert_separator(g, px.cycle_separator(g), factor=2)


def test_the_boost_collection():
    for g in (g for g, planar in boost_graphs() if planar):
        maps.assert_separator(g, px.cycle_separator(g))
        maps.assert_division(g, 8, px.r_division(g, 8))


@pytest.mark.parametrize("name", ["bunny.off", "camelhead.off", "alligator.obj"])
def test_meshes(name):
    g = px.read(data_file(f"meshes/{name}"))
    maps.assert_separator(g, px.cycle_separator(g))
    maps.assert_division(g, 200, px.r_division(g, 200))


def test_tighter_limits_on_holes_and_boundary_are_met_too(monkeypatch):
    monkeypatch.setattr(dividing, "MOST_HOLES", 1)
    monkeypatch.setattr(dividing, "BOUNDARY_FACTOR", 3)
    pieces = px.r_division(spindle(8, 300), 200).pieces
    assert max(len(piece.holes) for piece in pieces) == 1
    assert max(len(piece.boundary) for piece in pieces) <= 3 * 200**0.5


def test_bad_input():
    with pytest.raises(px.InputError, match="r must"):
        px.r_division(px.generators.grid(3), 2)
    for call in (px.cycle_separator, lambda g: px.r_division(g, 9)):
        with pytest.raises(px.NotPlanarError):
            call(px.Graph(*np.triu_indices(5, 1)))
    assert px.r_division(px.Graph([], []), 9).pieces == []


@given(seeds)
def test_any_drawing_gives_an_order(seed):
    g = random_graph(seed, most=300)
    graph, random = g._topology.neighbours, np.random.default_rng(seed)
    drawings = landmark_points(graph), np.zeros((g.n, 2)), np.exp(99 * random.random((g.n, 2)))
    for points in drawings:
        order = geometric_order(graph, points, np.array([0, g.n]))
        assert order is None or sorted(order) == list(range(g.n))


@pytest.mark.parametrize("drawing", ["true", "none", "scrambled"])
@pytest.mark.parametrize("family", ["grid", "delaunay"])
def test_cuts_through_a_drawing_are_used_only_where_the_fill_is_as_good(family, drawing):
    g = px.generators.grid(150) if family == "grid" else px.generators.delaunay(22_500)
    scrambled = np.random.default_rng(0).permutation(g.coords)
    coords = {"true": g.coords, "none": None, "scrambled": scrambled}[drawing]
    topology = px.Graph(g.tail, g.head, coords=coords)._topology
    order, graph = ordering.dissection_order(topology, fill_of), topology.neighbours
    by_metis = metis_order(graph)
    assert fill_of(graph, order) <= 1.1 * fill_of(graph, by_metis)
    assert np.array_equal(order, by_metis) == (family == "delaunay" and drawing != "true")


@pytest.mark.parametrize("sides", [[3] * 900 + [30] * 9, [190, 1, 40]], ids=["small", "mixed"])
@pytest.mark.parametrize("drawn", [True, False])
def test_parts_that_lie_on_top_of_each_other_are_dissected_apart(sides, drawn):
    grids = [px.generators.grid(side) for side in sides]
    parts = np.cumsum([0, *(g.n for g in grids)])
    ends = np.hstack([[g.tail + at, g.head + at] for g, at in zip(grids, parts, strict=False)])
    coords = np.vstack([g.coords for g in grids]) if drawn else None
    topology = px.Graph(*ends, n=parts[-1], coords=coords)._topology
    order, graph = ordering.dissection_order(topology, fill_of, parts), topology.neighbours
    assert sorted(order) == list(range(topology.n))
    assert fill_of(graph, order) <= 1.5 * fill_of(graph, metis_order(graph))


@pytest.mark.parametrize("axis, low, high", [(0, 0, 100), (1, 200, 300), (0, 130, 170)])
def test_coordinates_that_are_wrong_only_in_part_do_not_multiply_the_work(axis, low, high):
    g = px.generators.grid(300)
    coords, wrong = g.coords.copy(), (low <= g.coords[:, axis]) & (g.coords[:, axis] < high)
    coords[wrong] = 300 * np.random.default_rng(0).random((wrong.sum(), 2))
    misled = px.Graph(g.tail, g.head, coords=coords)
    for build in px.DistanceOracle, lambda g: px.dense_distance_graph(g, 15_000):
        assert build(misled).stats["updates"] < 3 * build(g).stats["updates"]
