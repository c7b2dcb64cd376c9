"""Lengths and demand that arrive on a device: what they answer, and what they move."""

import pickle

import numpy as np
import pytest

import planar_xp as px
from planar_xp.graph.resident import ResidentLengths
from planar_xp.oracle import zero_cycles

# The most that is read back at once: four numbers.
SCALAR_BYTES = 32


@pytest.fixture
def put(gpus):
    import cupy

    return cupy.asarray


def tangled(seed, scale=1.0):
    """With parallel arcs, loops, closed arcs, and arcs of length 0 on cycles and off them."""
    random, grid = np.random.default_rng(seed), px.generators.grid(5)
    again = random.integers(len(grid.tail), size=40) // 3
    tail, head = np.r_[grid.tail, grid.tail[again], 3, 3], np.r_[grid.head, grid.head[again], 3, 3]
    length = random.choice([0, 1, 2, 7, np.inf], len(tail), p=[0.3, 0.2, 0.2, 0.2, 0.1])
    return px.Graph(tail, head, scale * length)


@pytest.mark.parametrize("scale", [1, 1 / 7, 2.0**47], ids=["float32", "real", "huge"])
def test_a_loop_of_lengths_distances_and_loads_moves_no_array_to_the_host(gpus, put, scale):
    oracle = px.DistanceOracle(tangled(0).with_lengths(put(tangled(0).length)))
    sources, targets = [0, 7, 7, 20, 3], [4, 9, 4, 4, 11, 9]
    for seed, (starts, ends) in enumerate([(sources, targets), (targets, sources)]):
        g = tangled(0)
        g = g.with_lengths(np.random.default_rng(seed).permutation(g.length) * scale)
        demand = np.random.default_rng(seed).random((len(starts), len(ends)))
        given = put(g.length), put(demand)
        gpus.clear()
        oracle = oracle.with_lengths(given[0])
        table, loads = oracle.distances(starts), oracle.loads(starts, ends, given[1])
        assert max(each.nbytes for each in gpus.read_backs) <= SCALAR_BYTES
        host = px.DistanceOracle(g, backend="numpy")
        assert np.array_equal(table.get(), host.distances(starts))
        assert np.allclose(loads.get(), host.loads(starts, ends, demand))


def test_new_lengths_on_a_planned_device_upload_nothing(gpus, put):
    g = px.generators.grid(12)
    oracle, length = px.DistanceOracle(g, backend="cupy"), put(g.length / 7)
    gpus.clear()
    oracle.with_lengths(length)
    assert (len(gpus.uploads), len(gpus.read_backs)) == (0, 2)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("seed", range(4))
def test_the_device_lifts_the_same_zero_arcs_as_the_host(put, seed, dtype):
    g = tangled(seed, 1 / 7)
    if seed == 0:
        g = px.Graph.undirected(g.tail, g.head, g.length)
    oracle = px.DistanceOracle(g.with_lengths(put(g.length)), dtype=dtype)
    expected = zero_cycles._lifted_on_host(oracle._factor, g._lengths)[0]
    assert isinstance(lifted := oracle._for_loads[1], ResidentLengths)
    assert np.array_equal(lifted.values, expected.values)


@pytest.mark.parametrize("length", [[0, 0, 1, 0], [1, 1, 1, 1]])
def test_without_a_zero_cycle_loads_use_the_same_factor(put, length):
    oracle = px.DistanceOracle(px.Graph([0, 1, 2, 1], [1, 2, 0, 1], put(length)))
    assert list(oracle.loads([0], [2], put([[5]])).get()) == [5, 5, 0, 0]
    assert oracle._for_loads[0] is oracle._factor


def test_a_reversed_graph_shares_the_plan_but_not_the_arcs_tables(put):
    host = tangled(1)
    g, ends, demand = host.with_lengths(put(host.length)), [0, 13, 24], np.ones((3, 3))
    for ours, theirs in (g, host), (g.reversed(), host.reversed()):
        found, expected = px.DistanceOracle(ours), px.DistanceOracle(theirs)
        assert np.array_equal(found.distances(ends).get(), expected.distances(ends))
        loads = found.loads(ends, ends, demand).get()
        assert np.array_equal(loads, expected.loads(ends, ends, demand))


def test_the_host_fetches_a_private_copy_once_when_it_needs_one(gpus, put, tmp_path):
    host = px.generators.grid(6)
    g = host.with_lengths(given := put(host.length))
    given.fill(1)
    oracle = px.DistanceOracle(g)
    gpus.clear()
    assert np.array_equal(g.length, host.length) and not g.length.flags.writeable
    assert np.array_equal(g.reversed().length, pickle.loads(pickle.dumps(g)).length)
    assert np.array_equal(px.shortest_paths(g, 0).dist, px.shortest_paths(host, 0).dist)
    oracle.save(tmp_path / "oracle")
    assert [each.nbytes for each in gpus.read_backs] == [host.length.nbytes]
    assert np.array_equal(px.DistanceOracle.load(tmp_path / "oracle").graph.length, host.length)
    assert np.array_equal(oracle.path(0, 35), px.DistanceOracle(host).path(0, 35))
    assert px.DistanceOracle(g, backend="numpy").distance(0, 35) == oracle.distance(0, 35)


@pytest.mark.parametrize(
    "length",
    [[1, np.nan], [1, -np.inf], [1, 1e291], [1, 2**53 + 1], [1, 2, 3], [[1, 2]], [1j, 1]],
)
def test_bad_lengths_are_refused_as_on_the_host(put, length):
    messages = set()
    for array in np.array(length), put(length):
        with pytest.raises(px.InputError) as caught:
            px.Graph([0, 1], [1, 0], array)
        messages.add(str(caught.value))
    assert len(messages) == 1


@pytest.mark.parametrize(
    "length",
    [[3, 2**53], [0.5, np.inf], [np.inf] * 2, [-1.0, 2], [1e290, 0], np.float32([0.1, 2])],
)
def test_the_device_learns_of_lengths_what_the_host_would(put, length):
    found, expected = (px.Graph([0, 1], [1, 0], x)._lengths for x in (put(length), length))
    for name in "has_negative", "largest", "typical", "whole", "may_lose_exactness", "tolerance":
        assert getattr(found, name) == getattr(expected, name)
    assert np.array_equal(found.values, expected.values)


def test_symmetry_and_exactness_are_found_on_the_device(gpus, put):
    def chain(length):
        return px.DistanceOracle(px.Graph.undirected(range(200), range(1, 201), put(length)))

    for step, dtype in (1000, "float32"), (100_001, "float64"):
        oracle = chain(np.full(200, step))
        assert oracle._factor.is_symmetric and oracle._factor.dtype == dtype
        assert max(each.nbytes for each in gpus.read_backs) <= SCALAR_BYTES
        assert oracle.distances([0], [199]).get() == 199 * step
    with pytest.raises(px.InputError, match=r"2\^53"):
        chain(np.full(200, 2**46)).distances([0])


def test_bad_demand_on_the_device_is_refused(put):
    oracle = px.DistanceOracle(px.Graph([0], [1], put([1.0])))
    for demand, message in ([[np.nan]], "finite"), ([[np.inf]], "finite"), ([1.0], "shape"):
        with pytest.raises(px.InputError, match=message):
            oracle.loads([0], [1], put(demand))
