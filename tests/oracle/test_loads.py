"""Loads on arcs."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import planar_xp as px
from support import answers
from support.effort import examples
from support.graphs import SHAPES, random_graph, seeds


def check_certificate(g, sources, targets, demand, loads, table):
    """Flow that is conserved, and costs no more than the distances, is on shortest paths."""
    served = np.where(table < np.inf, demand, 0)
    supply = np.bincount(sources, served.sum(1), g.n) - np.bincount(targets, served.sum(0), g.n)
    assert np.array_equal(np.bincount(g.tail, loads, g.n) - np.bincount(g.head, loads, g.n), supply)
    used, expected = loads != 0, (served * np.where(table < np.inf, table, 0)).sum()
    assert loads[used] @ g.length[used] == pytest.approx(expected, rel=1e-9, abs=1e-5)


def check(seed, backend, most):
    g = random_graph(seed, most=most, negative=seed & 1, real=seed & 2)
    if seed & 5 == 4:
        g = px.Graph.undirected(g.tail, g.head, g.length, n=g.n)
    random = np.random.default_rng(seed)
    sources, targets = (random.integers(g.n, size=random.integers(1, 7)) for _ in range(2))
    oracle, table = px.DistanceOracle(g, backend=backend), answers.all_pairs(g)[sources][:, targets]
    # Each pair has a bit of its own, so the loads tell every pair's arcs.
    demand = 2.0 ** np.arange(table.size).reshape(table.shape)
    given = sparse.coo_array(demand) if seed % 3 == 0 else demand
    loads = px.to_numpy(oracle.loads(sources, targets, given))
    assert loads.dtype == np.float64 and np.array_equal(loads, np.rint(loads))
    for bit, (i, j) in enumerate(np.ndindex(table.shape)):
        arcs = np.flatnonzero(loads.astype(np.int64) >> bit & 1)
        onward, v, visited = dict(zip(g.tail[arcs], g.head[arcs], strict=True)), sources[i], 0
        while v in onward:
            v, visited = onward.pop(v), visited + 1
        assert visited == len(arcs), "not a simple path"
        assert v == (targets[j] if table[i, j] < np.inf else sources[i])
        answers.assert_close(g, g.length[arcs].sum(), table[i, j] if len(arcs) else 0)


@settings(max_examples=examples(400))
@given(seeds)
def test_each_pair_loads_one_simple_shortest_path(small_cases, seed):
    check(seed, "numpy", 40)


@settings(max_examples=10)
@given(seeds)
def test_on_every_backend(small_cases, target, seed):
    check(seed, target.backend, 15)


@pytest.mark.parametrize("shape", ["grid", "delaunay", "spindle", "dust"])
@pytest.mark.parametrize("lengths", ["given", "ties", "repriced"])
def test_at_the_default_sizes(shape, lengths):
    g, random = SHAPES[shape](), np.random.default_rng(0)
    g = g.with_lengths(random.integers(3, size=len(g.tail))) if lengths == "ties" else g
    g = px.generators.repriced(g) if lengths == "repriced" else g
    oracle = px.DistanceOracle(g)
    for ends in (150, 400), (300, 1):
        sources, targets = (random.integers(g.n, size=size) for size in ends)
        demand = random.integers(-3, 9, size=ends)
        loads = oracle.loads(sources, targets, demand)
        check_certificate(g, sources, targets, demand, loads, oracle.distances(sources, targets))


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_loads_are_the_gradient(dtype):
    g, random = px.generators.terrain(px.generators.hills(12)), np.random.default_rng(0)
    g = g.with_lengths(g.length + random.random(len(g.tail)))
    oracle, demand = px.DistanceOracle(g), random.standard_normal((g.n, g.n))
    loads = px.DistanceOracle(g, dtype=dtype).loads(None, None, demand)
    step = 1e-7 * random.standard_normal(len(loads))
    change = oracle.with_lengths(g.length + step).distances(range(g.n)) - oracle.distances(
        range(g.n)
    )
    assert (demand * change).sum() == pytest.approx(loads @ step, rel=1e-4)


def test_the_tiny_length_of_a_zero_cycle_stays_below_real_ones():
    tail, head = [0, 1, 1, 0, *[3] * 9], [1, 0, 2, 2, *[4] * 9]
    g = px.Graph(tail, head, [0, 0, 1.5, 1.5 + 1e-6, *[1e15] * 9])
    assert px.DistanceOracle(g).loads([0], [2], [[1]])[:4].tolist() == [1, 0, 1, 0]


def loads_along_a_road(lengths, backend=None, dtype="float64"):
    """From one end to all others, under many orders. Each must load only the way out."""
    n, random = len(lengths) + 1, np.random.default_rng(0)
    g = px.Graph.undirected(range(n - 1), range(1, n), lengths)
    for _ in range(8):
        oracle = px.DistanceOracle(g, backend=backend, dtype=dtype, order=random.permutation(n))
        loads = px.to_numpy(oracle.loads([0], None, np.ones((1, n))))
        yield loads.tolist() == np.where(g.tail < g.head, n - g.head, 0).tolist()


def test_float32_sends_nothing_round_arcs_that_it_loses_in_a_distance(target):
    assert all(loads_along_a_road([1000.5, *[1e-6] * 6, 1000.5], target.backend, "float32"))


@pytest.mark.filterwarnings("error")
def test_zero_cycles_carry_nothing_far_along_a_road_of_integers():
    assert all(loads_along_a_road([*[1] * 9, 2**40, *[0] * 6, 1]))


def test_a_warning_says_when_the_tiny_length_is_lost():
    with pytest.warns(UserWarning, match="may go round cycles of length 0"):
        list(loads_along_a_road([2**51, *[0] * 6, 1]))


@pytest.mark.parametrize(
    "demand", [[[np.nan]], [[np.inf]], [1], [[1, 2]], "much", sparse.csr_array([[np.nan]])]
)
def test_bad_demand_is_named(demand):
    with pytest.raises(px.InputError, match="demand"):
        px.DistanceOracle(px.Graph([0], [1])).loads([0], [1], demand)


def test_nothing_to_load():
    assert px.DistanceOracle(px.Graph([0], [1])).loads([], [1], np.zeros((0, 1))).tolist() == [0]
    assert px.DistanceOracle(px.Graph([], [], n=2)).loads(None, None, np.ones((2, 2))).size == 0
