import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.sparse import csgraph

import planar_xp as px
from planar_xp.flows import net_flow
from planar_xp.methods.by_name import METHODS
from support.effort import examples
from support.flows import outflow
from support.graphs import random_graph, seeds
from support.maps import simple_graph

pytestmark = pytest.mark.usefixtures("small_cases")


def is_feasible(g, supply, lower):
    """By SciPy's maximum flow, from a super source to a super sink."""
    left, v = supply - outflow(g, lower), np.arange(g.n)
    room = np.r_[np.minimum(g.length - lower, 10**6), left.clip(0), (-left).clip(0)].astype(
        np.int32
    )
    ends = np.int32(np.r_[g.tail, 0 * v + g.n, v]), np.int32(np.r_[g.head, v, 0 * v + g.n + 1])
    matrix = sparse.csr_array((room, ends), shape=(g.n + 2,) * 2)
    return csgraph.maximum_flow(matrix, g.n, g.n + 1).flow_value == left.clip(0).sum()


@settings(max_examples=examples(400))
@given(seeds)
def test_random_flows_agree_with_scipy(seed):
    g, random = random_graph(seed, planar=True, negative=False), np.random.default_rng(seed)
    planted = np.floor(random.random(len(g.tail)) * (np.minimum(g.length, 50) + 1))
    lower, supply = planted - random.integers(3, size=len(planted)), outflow(g, planted)
    lower = lower.clip(0) if seed % 3 else lower
    np.add.at(supply, random.integers(g.n, size=2), np.array([1, -1]) * (seed % 4))
    try:
        flow = px.feasible_flow(g, supply, lower=lower, method=METHODS[seed % len(METHODS)])
    except px.InfeasibleError as error:
        assert not is_feasible(g, supply, lower)
        inside = np.isin(np.arange(g.n), error.vertices)
        leaving, entering = inside[g.tail] & ~inside[g.head], ~inside[g.tail] & inside[g.head]
        assert supply[inside].sum() > g.length[leaving].sum() - lower[entering].sum()
    else:
        assert ((lower <= flow) & (flow <= g.length) & (flow == np.rint(flow))).all()
        assert np.array_equal(outflow(g, flow), supply)


@given(seeds)
def test_a_real_flow_that_is_tight_on_every_arc_is_found(seed):
    g = random_graph(seed, planar=True, negative=False, real=True)
    g = g.with_lengths(np.minimum(g.length, 1000.1))
    planted = g.length * (np.random.default_rng(seed).random(len(g.tail)) < [0.5, 1][seed % 2])
    flow = px.feasible_flow(g, outflow(g, planted))
    assert ((flow >= 0) & (flow <= g.length)).all()
    np.testing.assert_allclose(
        outflow(g, flow), outflow(g, planted), atol=1e-9 * g.length.max(initial=0)
    )


def test_circulations_and_bad_input():
    ring = px.Graph([0, 1, 2], [1, 2, 0], [5, 3, 4])
    assert list(px.feasible_flow(ring, lower=[3, 0, 0])) == [3, 3, 3]
    with pytest.raises(px.InfeasibleError) as caught:
        px.feasible_flow(ring, lower=[4, 0, 0])
    assert list(caught.value.vertices) == [1]
    with pytest.raises(px.InfeasibleError, match="add up to -1"):
        px.feasible_flow(ring, [0, 0, -1])
    for message, options in [
        ("above", {"lower": 4}),
        ("shape", {"supply": [1]}),
        ("finite", {"supply": [np.inf, 0, 0]}),
    ]:
        with pytest.raises(px.InputError, match=message):
            px.feasible_flow(ring, **options)
    with pytest.raises(px.NotPlanarError):
        px.feasible_flow(px.Graph(*np.triu_indices(5, 1)))


@settings(max_examples=examples(400))
@given(seeds)
def test_random_matchings_agree_with_networkx(seed):
    g, random = random_graph(seed, most=24, planar=True), np.random.default_rng(seed)
    if seed % 2:
        g = px.generators.grid(2 * (1 + seed % 7 // 2))
        keep = random.random(len(g.tail)) < 0.65
    else:
        keep = g.tail % 2 != g.head % 2
    g = g.with_lengths(np.where(keep, 1, np.inf))
    graph = simple_graph(px.Graph(g.tail[keep], g.head[keep], n=g.n))
    try:
        mate = px.perfect_matching(g)
    except px.InfeasibleError as error:
        assert 2 * len(nx.max_weight_matching(graph, maxcardinality=True)) < g.n
        neighbours = {w for v in error.vertices for w in graph[v]}
        assert len(neighbours) < len(error.vertices)
        assert not neighbours & set(error.vertices)
    else:
        assert np.array_equal(mate[mate], np.arange(g.n))
        assert all(graph.has_edge(v, w) for v, w in enumerate(mate))


@pytest.mark.parametrize("call", [px.feasible_flow, px.perfect_matching])
def test_options_reach_the_method(call, monkeypatch):
    solve, given = net_flow.solve_tree, []

    def recorded(*arguments, **options):
        given.append(options)
        return solve(*arguments, **options)

    monkeypatch.setattr(net_flow, "solve_tree", recorded)
    g, options = px.generators.grid(8), {"search": "klawe-kleitman", "base_size": 9, "regions": 3}
    call(g, method="mozes-wulff-nilsen", **options)
    assert given == [{"r": None, **options}]
    with pytest.raises(px.InputError, match="r is not an option"):
        call(g, r=20)


def test_an_odd_cycle_is_named():
    with pytest.raises(px.InputError, match="odd cycle of 5 vertices"):
        px.perfect_matching(px.Graph([0, 1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 1]))
    with pytest.raises(px.InputError, match="odd cycle of 1"):
        px.perfect_matching(px.Graph([0, 1], [1, 1]))
    assert len(px.perfect_matching(px.Graph([], []))) == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("huge", [2**53 - 1, 1e30])
def test_huge_bounds_cost_no_precision(method, huge):
    g = px.Graph([0, 0, 1], [1, 2, 2], [1, 1, huge])
    assert list(px.feasible_flow(g, [2, 0, -2], lower=[0, -huge, 0], method=method)) == [1, 1, 1]
    with pytest.raises(px.InfeasibleError):
        px.feasible_flow(
            g.with_lengths([10**13, 0, huge]), [10**13 + 1, 0, -(10**13) - 1], method=method
        )
    one = px.feasible_flow(px.Graph([0], [1], [5.5]), [0.1, -0.1], lower=-huge, method=method)
    assert one == pytest.approx([0.1], rel=1e-11)


def test_amounts_that_balance_but_for_rounding_are_feasible():
    flow = px.feasible_flow(px.Graph([0, 0, 1], [1, 1, 0], [1, 1, 0.3]), lower=[0.1, 0.2, 0])
    assert flow == pytest.approx([0.1, 0.2, 0.3])
    assert px.feasible_flow(
        px.Graph([0, 1], [2, 2]), np.float32([0.1, 0.2, -0.3])
    ) == pytest.approx([0.1, 0.2], rel=1e-5)


def test_floats_beyond_exact_integers_count_as_reals():
    assert px.feasible_flow(px.Graph([0], [1], [2e200]), [1e200, -1e200]).tolist() == [1e200]
