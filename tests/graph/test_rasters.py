"""Graphs of rasters with 4, 8 and 16 neighbours."""

import functools
import itertools
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.sparse import csgraph

import planar_xp as px
from planar_xp.graph import raster_steps, rasters
from planar_xp.graph.topology import adjacency
from planar_xp.plot.layout import layout_of
from planar_xp.runtime.memory import require_memory
from support.data import data_file

from_raster = px.Graph.from_raster
CELLS = arrays(
    float,
    array_shapes(min_dims=2, max_dims=2, min_side=1, max_side=7),
    elements=st.floats(0.125, 50) | st.floats(1, 2) | st.just(math.nan),
    fill=st.nothing(),
)
SIZES = st.tuples(st.floats(0.125, 30), st.floats(0.125, 30))
HEIGHTS = np.random.default_rng(0).normal(0, 20, (30, 41))
FORMULAS = {
    "surface": lambda a, b, run: np.hypot(run, b - a),
    "mean": lambda a, b, run: run * ((a + b) / 2),
    "energy": lambda a, b, run: run + np.where(b > a, 10, 6) * (b - a),
}


def by_geometry(cells, cost, size, connectivity):
    """Each arc's length, from the cells that points along its line fall in."""
    squares, found = {4: [1], 8: [1, 2], 16: [1, 2, 5]}[connectivity], {}
    for (u, p), (v, q) in itertools.permutations(enumerate(np.ndindex(cells.shape)), 2):
        down, across = q[0] - p[0], q[1] - p[1]
        if (square := down**2 + across**2) in squares:
            a, b, c, d = (
                cells[round(p[0] + t * down), round(p[1] + t * across)]
                for t in (1 / 8, 3 / 8, 5 / 8, 7 / 8)
            )
            run, step = math.hypot(across * size[0], down * size[1]), FORMULAS[cost]
            if cost == "mean":
                found[u, v] = run * (a + b + c + d) / 4
            elif square < 5:
                found[u, v] = step(a, d, run)
            else:
                found[u, v] = step(a, (b + c) / 2, run / 2) + step((b + c) / 2, d, run / 2)
    return {arc: length for arc, length in found.items() if not math.isnan(length)}


@given(CELLS, st.sampled_from(list(FORMULAS)), SIZES, st.sampled_from([4, 8, 16]))
def test_every_arc_and_its_length(cells, cost, size, connectivity):
    expected = by_geometry(cells, cost, size, connectivity)
    for rule in cost, FORMULAS[cost]:
        g = from_raster(cells, cost=rule, cell_size=size, connectivity=connectivity)
        arcs = list(zip(g.tail.tolist(), g.head.tolist(), strict=True))
        assert Counter(arcs) == Counter(expected.keys())
        np.testing.assert_allclose(g.length, [expected[arc] for arc in arcs], atol=1e-12)
    assert g.coords.tolist() == [[c * size[0], r * size[1]] for r, c in np.ndindex(cells.shape)]
    topology = g._topology
    assert all(map(np.array_equal, topology.forward, adjacency(g.n, topology.tail, topology.head)))
    assert np.array_equal(g._lengths.by_tail, g.length[topology.forward.arc])


@given(CELLS, st.sampled_from(list(FORMULAS)), st.floats(0.125, 30))
def test_four_neighbours_keep_their_order_and_every_digit(cells, cost, size):
    (tail, head, _), value = rasters.lattice_arcs(*cells.shape), cells.ravel()
    length = FORMULAS[cost](value[tail], value[head], size)
    g, kept = from_raster(cells, cost=cost, cell_size=size), ~np.isnan(length)
    assert np.array_equal([g.tail, g.head, g.length], [tail[kept], head[kept], length[kept]])


@given(CELLS, SIZES)
def test_eight_neighbours_agree_with_scikit_image(cells, size):
    peer = pytest.importorskip("skimage.graph").MCP_Geometric
    cells[0, 0] = 1
    costs = np.nan_to_num(cells, nan=np.inf)
    expected = peer(costs, sampling=size[::-1]).find_costs([(0, 0)])[0]
    g = from_raster(cells, cost="mean", cell_size=size, connectivity=8)
    np.testing.assert_allclose(px.shortest_paths(g, 0).dist, expected.ravel(), rtol=1e-12)


@pytest.mark.parametrize("connectivity", [4, 8, 16])
def test_slices_and_layouts_change_nothing(connectivity, monkeypatch):
    whole = from_raster(HEIGHTS, connectivity=connectivity)
    monkeypatch.setattr(raster_steps, "SLICE", 37)
    frozen = np.broadcast_to(HEIGHTS, HEIGHTS.shape)
    for cells in frozen, np.asfortranarray(HEIGHTS, ">f8"), HEIGHTS.tolist():
        g = from_raster(cells, connectivity=connectivity)
        assert np.array_equal([g.tail, g.head, g.length], [whole.tail, whole.head, whole.length])
    for shape in (0, 0), (0, 10**12), (3, 0), (1, 1):
        g = from_raster(np.ones(shape), cost=np.maximum, connectivity=connectivity)
        assert (g.n, len(g.tail)) == (math.prod(shape), 0)


def test_a_knight_neither_jumps_a_wall_nor_tunnels_through_a_ridge():
    def across(middle, cost):
        g = from_raster([[0, middle, 0]] * 4, cost=cost, connectivity=16)
        return px.shortest_paths(g, 0).dist.reshape(4, 3)[:, 2].min()

    assert across(np.nan, "mean") == np.inf
    assert across(100, "surface") > 200 and across(100, "energy") == 402
    assert across(100, np.maximum) == 200


@pytest.mark.parametrize("connectivity", [8, 16])
@pytest.mark.parametrize("cost", FORMULAS)
def test_searches_and_oracles_work_on_them(cost, connectivity):
    g = from_raster(np.abs(HEIGHTS), cost=cost, connectivity=connectivity)
    matrix = g.to_scipy()
    assert (matrix != matrix.T).nnz == 0 or cost == "energy"
    expected = csgraph.johnson(matrix, indices=[0, 700])
    copy = pickle.loads(pickle.dumps(g))
    for found in px.DistanceOracle(g).distances([0, 700]), px.distances(copy, [0, 700]):
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_planar_calls_name_the_option_to_change():
    g = from_raster(np.ones((5, 5)), connectivity=8)
    with pytest.raises(px.NotPlanarError, match="connectivity=4") as caught:
        px.min_cut(g, 0, 24)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_knights_moves_are_still_drawn_as_a_raster():
    g = from_raster(HEIGHTS, connectivity=16)
    assert layout_of(g, None).lattice == HEIGHTS.shape


def three(a, b, length):
    return length


@functools.wraps(three)
def supplying(a, b):
    return three(a, b, a + b)


@functools.wraps(three)
def passing_on(*arguments):
    return three(*arguments)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        (np.maximum, 2),
        (np.vectorize(max), 2),
        (lambda a, b, length=7: a * 0 + length, 7),
        (lambda *values: sum(values), 3),
        (functools.partial(three, length=np.array([9, 9])), 9),
        (supplying, 3),
        (three, 30),
        (passing_on, 30),
        (np.vectorize(three), 30),
        (np.frompyfunc(three, 3, 1), 30),
        (lambda a, b, scale=2, *, run: scale * run, 60),
    ],
)
def test_only_a_function_that_needs_the_length_gets_it(cost, expected):
    assert from_raster([[1, 2]], cost=cost, cell_size=30).length.tolist() == [expected] * 2


@pytest.mark.parametrize(
    "options",
    [
        *({"connectivity": value} for value in (6, 8.0, "8", None, True)),
        *({"cell_size": v} for v in (0, "12", (1,), (1, 2, 3), (1, -1), (1, np.nan), 1e308)),
        *({"cost": f} for f in (lambda a: a, lambda a, b: 1, lambda a, b: a * np.nan)),
    ],
)
def test_bad_options(options):
    with pytest.raises(px.InputError, match=next(iter(options))):
        from_raster(np.ones((3, 3)), **options)


def test_huge_cells_and_huge_rasters(monkeypatch):
    with pytest.raises(px.InputError, match=r"array.*nodata"):
        from_raster([[1, -1e308]], connectivity=8)
    little = functools.partial(require_memory, free_bytes=lambda: 50_000_000)
    monkeypatch.setattr(rasters, "require_memory", little)
    from_raster(np.ones((500, 500)))
    with pytest.raises(px.TooLargeError, match="16 neighbours"):
        from_raster(np.ones((500, 500)), connectivity=16)


@pytest.mark.parametrize(
    ("connectivity", "worst", "mean"), [(4, 41.4, 27.3), (8, 8.2, 5.5), (16, 2.7, 1.4)]
)
def test_the_documented_excess_on_even_ground(connectivity, worst, mean):
    g = from_raster(np.ones((201, 201)), cost="mean", connectivity=connectivity)
    straight = np.hypot(*(g.coords - 100).T)
    disc = (straight > 0) & (straight <= 100)
    excess = 100 * (px.shortest_paths(g, g.n // 2).dist[disc] / straight[disc] - 1)
    assert excess.min() > -1e-9
    assert (excess.max(), excess.mean()) == pytest.approx((worst, mean), abs=0.06)


def test_the_documented_excess_on_real_ground():
    heights = pytest.importorskip("tifffile").imread(data_file("terrain/bigtujunga.tif"))
    cost = 1 + 10 * np.hypot(*np.gradient(heights.astype(float), 30))
    centre = np.ravel_multi_index(np.array(cost.shape) // 2, cost.shape)
    graphs = (from_raster(cost, cost="mean", connectivity=k) for k in (4, 8, 16))
    *coarse, best = (np.delete(px.shortest_paths(g, centre).dist, centre) for g in graphs)
    excess = 100 * (np.array(coarse) / best - 1)
    assert excess.mean(axis=1) == pytest.approx([21.8, 1.8], abs=0.06)
    assert excess.max(axis=1) == pytest.approx([43.1, 7.7], abs=0.06)


@pytest.mark.parametrize(
    ("cost", "odd"),
    [("mean", -1), ("surface", -32768), ("energy", -9999), (np.maximum, -3.4e38)],
)
def test_undeclared_barriers_and_voids_warn_once(cost, odd, recwarn):
    cells = np.array([[5, odd, 7, np.nan]])
    g = from_raster(cells, cost=cost)
    assert [(w.filename, "nodata" in str(w.message)) for w in recwarn] == [(__file__, True)]
    assert len(g.tail) == 4 and len(from_raster(cells, cost=cost, nodata=odd).tail) == 0
    from_raster([[-9999, -9950, -1]])  # A trench.
    from_raster([[0, 9999]], cost="mean")
    assert len(recwarn) == 1
