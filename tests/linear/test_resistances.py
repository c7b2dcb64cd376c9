from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings

import planar_xp as px
from planar_xp.cli.resistances import resistances as command
from planar_xp.linear import resistances
from support.effort import examples
from support.graphs import random_graph, seeds
from support.resistors import exact_resistances


def resistors(seed, most):
    """With loops, parallel edges, short and open circuits, and contrasts of up to 1e24."""
    g, random = random_graph(seed, most=most), np.random.default_rng(seed)
    length = random.choice([1, 3, 0.1, 1e-12, 1e12, 0, np.inf][: 2 + seed % 6], len(g.tail))
    return px.Graph.undirected(g.tail, g.head, length, n=g.n)


@settings(max_examples=examples(40))
@given(seeds)
def test_agrees_with_exact_fractions(target, small_cases, monkeypatch, seed):
    monkeypatch.setattr(resistances, "BLOCK", 1 + seed % 5)
    g = resistors(seed, 16)
    chosen = np.random.default_rng(seed).integers(g.n, size=seed % 9)
    found = px.to_numpy(px.effective_resistances(g, chosen, backend=target.argument))
    np.testing.assert_allclose(found, exact_resistances(g)[np.ix_(chosen, chosen)], rtol=1e-7)
    assert np.array_equal(found, found.T)


def test_a_raster_with_missing_cells_agrees_with_networkx(target):
    cells = np.random.default_rng(0).uniform(1, 9, (14, 15))
    cells[:, 11], cells[3:6, 3:6] = np.nan, np.nan
    g = px.Graph.from_raster(cells, cost="mean", connectivity=8)
    found = px.to_numpy(px.effective_resistances(g, None, backend=target.argument))
    peer = nx.Graph(g.to_networkx())
    for component in nx.connected_components(peer):
        inside, s = sorted(component), min(component)
        assert np.isinf(np.delete(found[s], inside)).all()
        if len(inside) > 1:
            expected = nx.resistance_distance(peer.subgraph(inside), s, weight="weight")
            np.testing.assert_allclose(found[s, inside], [expected[v] for v in inside], atol=1e-9)


def test_only_the_fronts_above_the_chosen_vertices_are_visited(monkeypatch):
    visited, above, rise = set(), set(), resistances._points

    def watched(factor, chosen):
        forest = factor.plan.forest
        front_of = np.arange(len(forest.parent)).repeat(factor.plan.pivots)
        for front in front_of[factor.plan.place[chosen]]:
            while front >= 0:
                above.add(front)
                front = forest.parent[front]
        assert 0 < len(above) < len(forest.parent) / 4
        for block in rise(factor, chosen):
            visited.update(front_of[block.places])
            yield block

    monkeypatch.setattr(resistances, "_points", watched)
    g = px.Graph.from_raster(np.ones((100, 100)), cost="mean")
    assert 0 < px.effective_resistances(g, [0, 5050, 9999])[0, 1] < 100
    assert visited == above


def test_a_long_chain_of_great_contrasts_keeps_its_digits():
    length = np.where(np.random.default_rng(0).random(3000) < 0.5, 1e-6, 1e6)
    chain = px.Graph.undirected(np.arange(3000), np.arange(1, 3001), length)
    chosen = np.r_[0:40, 1500:1540, 2960:3001]
    along = np.cumsum([Fraction(0), *map(Fraction, length)])[chosen]
    expected = np.abs(along[:, None] - along).astype(float)
    np.testing.assert_allclose(px.effective_resistances(chain, chosen), expected, rtol=1e-8)


@pytest.mark.parametrize("scale", [1e-320, 1e-200, 1e289])
def test_any_unit_will_do(scale):
    g = px.Graph.undirected([0, 0], [1, 1], [2 * scale] * 2)
    assert px.effective_resistances(g, [0, 1])[0, 1] == pytest.approx(scale, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (px.Graph([0], [1]), "from vertex 0 to vertex 1 differ"),
        (
            px.Graph([0, 1, 0, 2, 1], [1, 0, 2, 0, 2], [0, 0, 1, 1, 1]),
            "1 to vertex 2|2 to vertex 1",
        ),
        (px.Graph([0, 1], [1, 0], [1, 2]), "same both ways"),
        (px.Graph([0, 1], [1, 0], [0, 2]), "same both ways"),
        (px.Graph([0, 0, 1], [1, 1, 0]), "same both ways"),
        (px.Graph.undirected([0], [1], [-1]), "negative"),
        (px.Graph.undirected([0, 0], [1, 1], [1e-280, 1e280]), "too wide"),
    ],
)
def test_what_is_no_network_of_resistors_is_refused(g, message):
    with pytest.raises(px.InputError, match=message):
        px.effective_resistances(g, [0, 1])


def test_the_command_prints_a_table(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,length\na,b,4\na,b,4\nc,d,1\n")
    arguments = [str(tmp_path / "g.csv"), "--undirected", "--source", "a,b,c"]
    lines = CliRunner().invoke(command, arguments).output.splitlines()
    assert lines[0] == "source,a,b,c"
    table = np.loadtxt(lines[1:], delimiter=",", usecols=(1, 2, 3))
    np.testing.assert_allclose(table, [[0, 2, np.inf], [2, 0, np.inf], [np.inf, np.inf, 0]])


def test_the_command_says_when_it_takes_a_raster_for_heights(tmp_path):
    np.save(tmp_path / "r.npy", [[2, 4, -9999, 1]])
    arguments = [str(tmp_path / "r.npy"), "--nodata", "-9999", "--source", "0,1,2,3"]
    assert "use --cost mean" in CliRunner().invoke(command, arguments).output
    assert "warning" not in CliRunner().invoke(command, [*arguments, "--cost", "surface"]).output
    lines = CliRunner().invoke(command, [*arguments, "--cost", "mean"]).output.splitlines()
    np.testing.assert_allclose(np.loadtxt(lines[1:2], delimiter=",")[1:], [0, 3, np.inf, np.inf])
