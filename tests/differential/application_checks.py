"""Cuts, flows, matchings and linear systems against augmenting paths and dense algebra."""

import networkx as nx
import numpy as np
from scipy import sparse

import planar_xp as px
from differential import brute_force
from differential.cases import assert_near, inexact_refusal
from differential.path_checks import options_of, pick
from planar_xp.cuts.min_cut import CUT_METHODS
from planar_xp.methods.by_name import METHODS
from support.flows import outflow
from support.resistors import exact_resistances

# Stands for inf, above any finite cut.
_UNLIMITED = 2**80


def _arcs(tail, head, capacity, limited):
    rows = zip(tail.tolist(), head.tolist(), capacity.tolist(), limited.tolist(), strict=True)
    return [(u, v, amount if is_limited else _UNLIMITED) for u, v, amount, is_limited in rows]


def _cut_problem(case, random, *, undirected):
    """A graph, its terminals, and the true value and smallest side. Closed arcs set no limit."""
    n, capacity = max(case.n, 2), np.abs(case.whole)
    arcs = _arcs(case.tail, case.head, capacity, case.is_open)
    make = px.Graph.undirected if undirected else px.Graph
    coords = case.coords if n == case.n else None
    g = make(case.tail, case.head, np.abs(case.length), n=n, coords=coords)
    if undirected:
        arcs += [(v, u, amount) for u, v, amount in arcs]
    s, t = ({v} for v in random.choice(n, 2, replace=False).tolist())
    for side, other in (s, t), (t, s):
        if random.random() < 0.3:  # A connected set can be merged without a crossing.
            side |= {v for u, v, _ in arcs if u in side} - other
    s, t = sorted(s), sorted(t)
    value, side = brute_force.maximum_flow(arcs, s, t)
    return g, s, t, *((np.inf, s) if value >= _UNLIMITED else (value * case.unit, side))


def _assert_cut(case, g, found, s, t, value, side):
    allowed = 0 if case.exact else 1e-9 * value
    assert_near(found.value, value, allowed)
    assert found.source_side[s].all() and not found.source_side[t].any()
    leaving = found.source_side[g.tail] & ~found.source_side[g.head]
    assert_near(g.length[leaving].sum(), value, allowed)
    assert not case.exact or np.flatnonzero(found.source_side).tolist() == side, "another side"
    return leaving


def min_cut(case, random, method):
    undirected = method in ("reif", "fr-dijkstra") or random.random() < 0.4
    g, s, t, value, side = _cut_problem(case, random, undirected=undirected)
    r = pick(random, [None, 4, 12, 40]) if method == "fr-dijkstra" else None
    within = np.any([np.isin(g.tail, end) & np.isin(g.head, end) for end in (s, t)], axis=0)
    capped = np.minimum(np.where(within, np.inf, g.length), 4.0 * value)
    capped_sum = capped.sum() / 2 if method in ("reif", "fr-dijkstra") else 0
    too_large = 2**53 <= value < np.inf or 2**56 <= capped_sum < np.inf
    with inexact_refusal(allowed=case.exact and too_large):
        found = px.min_cut(g, s, t, method=method, r=r)
    leaving = _assert_cut(case, g, found, s, t, value, side)
    assert np.array_equal(found.arcs, np.flatnonzero(leaving))


def max_flow(case, random):
    g, s, t, value, side = _cut_problem(case, random, undirected=random.random() < 0.3)
    with inexact_refusal(allowed=case.exact and 2**53 <= value < np.inf):
        found = px.max_flow(g, s, t)
    _assert_cut(case, g, found, s, t, value, side)
    assert ((found.flow >= 0) & (found.flow <= g.length)).all()
    if value == np.inf:
        return
    assert not case.exact or np.array_equal(found.flow, np.rint(found.flow))
    flow = found.flow.astype(np.int64) if case.exact else found.flow
    out, allowed = np.zeros(g.n, flow.dtype), 0 if case.exact else 1e-9 * value
    np.add.at(out, g.tail, flow)
    np.subtract.at(out, g.head, flow)
    assert_near(out[s].sum(), value, allowed)
    out[s] = out[t] = 0
    assert_near(out, np.zeros(g.n), allowed)


def feasible_flow(case, random):
    # Amounts are small, so that a shortfall of one unit is far beyond the tolerance.
    upper, method = np.abs(case.whole) % 1000, pick(random, METHODS)
    g = case.g.with_lengths(np.where(case.is_open, upper * case.unit, np.inf))
    planted = random.integers(upper + 1)
    lower = random.integers(-2, planted + 1) * random.integers(2)
    supply = outflow(g, planted).astype(int)
    if random.random() < 0.5:
        amount = pick(random, [1, 5, 500])
        np.add.at(supply, random.integers(g.n, size=2), [amount, -amount])
    room = _arcs(g.tail, g.head, upper - lower, case.is_open)
    left = supply - outflow(g, lower).astype(int)
    least, options = lower * case.unit, options_of(random, method)
    try:
        flow = px.feasible_flow(g, supply * case.unit, lower=least, method=method, **options)
    except px.InfeasibleError as error:
        inside = set(error.vertices.tolist())
        way_out = sum(amount for u, v, amount in room if u in inside and v not in inside)
        assert left[error.vertices].sum() > way_out, "the vertices prove nothing"
        return
    assert brute_force.can_meet(left.tolist(), room), "there is no such flow"
    assert ((flow >= least) & (flow <= g.length)).all()
    assert not case.exact or np.array_equal(flow, np.rint(flow))
    largest = np.abs(np.r_[upper, lower, supply]).max() * case.unit
    allowed = 0 if case.exact else 1e-12 * largest * len(flow)
    assert_near(outflow(g, flow), supply * case.unit, allowed)


def perfect_matching(case, random):
    # Only the edges between odd and even levels of a search are kept, so no cycle is odd.
    whole, odd = nx.Graph(zip(case.tail.tolist(), case.head.tolist(), strict=True)), {}
    for component in nx.connected_components(whole):
        levels = nx.single_source_shortest_path_length(whole, min(component))
        odd |= {v: level % 2 for v, level in levels.items()}
    kept = nx.Graph((u, v) for u, v in whole.edges if odd[u] != odd[v])
    if random.random() < 0.6:  # Few graphs have one by chance.
        kept = kept.subgraph(v for edge in nx.maximal_matching(kept) for v in edge)
    sign = [1 if odd[v] else -1 for v in kept]
    kept, method = nx.convert_node_labels_to_integers(kept), pick(random, METHODS)
    g = px.Graph(*np.array(kept.edges, int).reshape(-1, 2).T, n=len(kept))
    try:
        mate = px.perfect_matching(g, method=method, **options_of(random, method)).tolist()
    except px.InfeasibleError as error:
        lonely = set(error.vertices.tolist())
        assert len({v for u in lonely for v in kept[u]}) < len(lonely), "Hall's condition holds"
        return
    assert brute_force.can_meet(sign, [(u, v, 1) for u in kept for v in kept[u] if sign[u] > 0])
    assert all(kept.has_edge(v, mate[v]) and mate[mate[v]] == v for v in kept)


def solve(case, random):
    matrix = np.zeros((case.n, case.n))
    matrix[case.tail, case.head] = random.normal(size=len(case.tail))
    if random.random() < 0.5:
        matrix = matrix + matrix.T
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, np.abs(matrix).sum(axis=1) + pick(random, [0.01, 1]))
    rhs = random.normal(size=(case.n, *pick(random, [(), (1,), (5,)])))
    expected = np.linalg.solve(matrix, rhs)
    # For a diagonally dominant matrix, this bounds the condition number.
    condition = 2 * matrix.diagonal().max() / 0.01
    found = px.solve(sparse.csr_array(matrix), rhs, coords=case.coords)
    assert_near(found, expected, 1e-13 * condition * np.abs(expected).max())


def effective_resistances(case, random):
    whole, (u, v) = np.abs(case.whole), (case.tail, case.head)
    if case.n <= 10:  # Exact fractions allow short circuits and any contrast, but are slow.
        lengths = np.where(case.is_open, whole, np.inf)
        table = exact_resistances(px.Graph.undirected(u, v, lengths, n=case.n))
        widest = table[table < np.inf].max()
        allowed = 1e-11 * table + 1e-15 * np.sqrt(np.minimum(table, widest) * widest)
    else:  # The inverse is itself right to about nine digits only.
        lengths = np.where(case.is_open, 1 + whole % 100, np.inf)
        table = brute_force.resistances(case.n, *(x[case.is_open] for x in (u, v, lengths)))
        allowed = 1e-9 * table
    g = px.Graph.undirected(u, v, lengths * case.unit, n=case.n, coords=case.coords)
    chosen = case.vertices(random, 30)
    among = np.ix_(chosen, chosen)
    assert_near(px.effective_resistances(g, chosen) / case.unit, table[among], allowed[among])


CHECKS = [
    *((min_cut, method) for method in CUT_METHODS),
    (max_flow,),
    (feasible_flow,),
    (perfect_matching,),
    (solve,),
    (effective_resistances,),
]
