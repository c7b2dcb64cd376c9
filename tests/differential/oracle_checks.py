"""Every query of a `DistanceOracle`, however it was made, against brute force."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import sparse

import planar_xp as px
from differential.cases import assert_near, refusal
from differential.path_checks import pick, targets_of


def _allowed(case, dtype, expected):
    if dtype == "float32":  # 1e-7 for each of "some tens" of entries.
        return 50e-7 * case.largest_distance + case.tolerance(expected, relative=True)
    return case.tolerance(expected, relative=True)


def _tables(case, random, oracle, dtype):
    sources, (targets, columns) = case.sources(random, 70), targets_of(case, random)
    expected = case.rows(sources)[:, columns]
    assert_near(oracle.distances(sources, targets), expected, _allowed(case, dtype, expected))


def _pairs(case, random, oracle, dtype):
    s = case.sources(random, pick(random, [5, 100 if case.large else 2000]))
    t = random.integers(case.n, size=len(s))
    expected = case.rows(s)[np.arange(len(s)), t]
    assert_near(oracle.pairs(s, t), expected, _allowed(case, dtype, expected))
    s, t = s[:8], t[:8]
    first, arcs = oracle.routes(s, t)
    for i, distance in enumerate(expected[:8]):
        allowed, route = _allowed(case, dtype, distance), arcs[first[i] : first[i + 1]]
        assert_near(oracle.distance(s[i], t[i]), distance, allowed)
        case.assert_path(oracle.path(s[i], t[i]), s[i], t[i], distance, allowed)
        if distance == np.inf:
            assert not len(route), "a route to a vertex that is not reached"
            continue
        stops = np.r_[s[i], case.head[route]]
        assert np.array_equal(case.tail[route], stops[:-1]) and case.is_open[route].all()
        case.assert_path(stops, s[i], t[i], distance, allowed)
        assert_near(sum(case.whole[route].tolist()) * case.unit, distance, allowed)


def _loads(case, random, oracle, dtype):
    """Loads that are conserved and cost what the distances do lie on shortest paths."""
    sources, targets = case.sources(random), case.vertices(random)
    table = case.rows(sources)[:, targets]
    demand = random.integers(4, size=table.shape)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", UserWarning)
        loads = oracle.loads(sources, targets, pick(random, [np.array, sparse.csr_array])(demand))
    sent, table = demand * (table < np.inf), np.where(table < np.inf, table, 0)
    assert np.array_equal(loads, np.rint(loads)) and not loads[~case.is_open].any()
    most = np.inf if any("go round cycles" in str(w.message) for w in warned) else sent.sum()
    assert ((loads >= 0) & (loads <= most)).all(), "a load below 0 or above all demand"
    assert_near(
        np.bincount(case.tail, loads, case.n) - np.bincount(case.head, loads, case.n),
        np.bincount(sources, sent.sum(1), case.n) - np.bincount(targets, sent.sum(0), case.n),
    )
    cost = sum(loads.astype(int).astype(object) * case.whole.astype(object))
    if case.exact and dtype == "float64":
        assert cost == (table.astype(int).astype(object) * sent).sum(), "the loads cost more"
        return
    # Each arc of a cycle of length 0 may count for 2^-34 of the median length.
    sizes = np.abs(case.length[case.is_open & (case.whole != 0)])
    tiny = case.n * 2.0**-34 * np.median(sizes) if len(sizes) else 0
    allowed = ((_allowed(case, dtype, table) + tiny) * sent).sum()
    assert_near(cost * case.unit, (table * sent).sum(), allowed)


def _building(case, dtype):
    return refusal("could overflow", allowed=dtype == "float32" and case.total > 1e36)


def _compare(case, random, make, dtype):
    with _building(case, dtype), case.asking():
        oracle = make()
    with case.asking():
        for queries in (_tables, _pairs, _loads):
            queries(case, random, oracle, dtype)


def oracle(case, random, order, dtype):
    if order == "given":  # A random order would fill a large graph in.
        order = "auto" if case.large else random.permutation(case.n)
    _compare(case, random, lambda: px.DistanceOracle(case.g, order=order, dtype=dtype), dtype)


def oracle_by(case, random, way):
    dtype, order = pick(random, ["float64", "float32"]), pick(random, ["auto", "metis", "cycles"])

    def built(g):
        return px.DistanceOracle(g, order=order, dtype=dtype)

    def with_lengths():
        earlier = built(case.g.with_lengths(pick(random, [np.zeros, np.ones])(len(case.tail))))
        earlier.path(0, case.n - 1)  # This builds the index, which later lengths share.
        return earlier.with_lengths(case.length)

    def saved():
        with tempfile.TemporaryDirectory() as folder:
            built(case.g).save(Path(folder) / "oracle")
            return px.DistanceOracle.load(Path(folder) / "oracle")

    if way == "reversed":
        turned = case.changed(tail=case.head, head=case.tail)
        _compare(turned, random, lambda: built(case.g.reversed()), dtype)
    else:
        _compare(case, random, with_lengths if way == "with_lengths" else saved, dtype)


CHECKS = [
    *(
        (oracle, order, dtype)
        for order in ("auto", "metis", "cycles", "given")
        for dtype in ("float64", "float32")
    ),
    *((oracle_by, way) for way in ("with_lengths", "reversed", "save and load")),
]
