"""Searches, tables and the planar toolkit against brute force."""

import numpy as np
from scipy import sparse

import planar_xp as px
from differential.cases import Refused, assert_near, inexact_refusal
from planar_xp.methods.by_name import METHODS

_RELATIVE = "auto", "dijkstra"
_SEARCHES = "batched", "smawk", "klawe-kleitman"


def pick(random, choices):
    return choices[random.integers(len(choices))]


def options_of(random, method):
    options = {}
    if method in ("r-division", "fr-dijkstra"):
        options["r"] = pick(random, [None, 3, 8, 30])
    if method in METHODS[-4:]:
        options["base_size"] = pick(random, [None, 4, 20])
    if method in METHODS[-3:]:
        options["search"] = pick(random, _SEARCHES)
    if method == "mozes-wulff-nilsen":
        options["regions"] = pick(random, [None, 2, 5])
    return options


def targets_of(case, random):
    """The argument, and the vertices that it stands for."""
    targets = case.vertices(random, 30)
    return (None, np.arange(case.n)) if random.random() < 0.4 else (targets, targets)


def within(table, limit):
    return table if limit is None else np.where(table <= limit, table, np.inf)


def shortest_paths(case, random, method):
    sources = case.sources(random, pick(random, [1, 4]))
    whole = case.rows(sources).min(axis=0)
    limit, relative = case.limit(random, whole), method in _RELATIVE
    source = sources if len(sources) > 1 else int(sources[0])
    with case.asking(sources):
        options = options_of(random, method)
        found = px.shortest_paths(case.g, source, limit=limit, method=method, **options)
    expected = within(whole, limit)
    case.assert_distances(found.dist, expected, relative=relative)
    reached, has_parent = expected < np.inf, found.parent_arc >= 0
    assert np.isin(found.nearest[reached], sources).all() and (found.nearest[~reached] == -1).all()
    assert np.array_equal(has_parent, reached & (found.nearest != np.arange(case.n)))
    arcs = found.parent_arc[has_parent]
    assert np.array_equal(case.head[arcs], np.flatnonzero(has_parent))
    if not case.may_be_inexact:
        along = whole[case.tail[arcs]] + case.length[arcs]
        case.assert_distances(along, whole[has_parent], relative=relative)
    for v in case.vertices(random, 4):
        allowed = case.tolerance(expected[v], relative=relative)
        case.assert_path(found.path(v), found.nearest[v], v, expected[v], allowed)


def distances(case, random, method):
    sources = case.sources(random, 40 if method in METHODS[:4] else 3)
    targets, columns = targets_of(case, random)
    with case.asking(sources):
        found = px.distances(case.g, sources, targets, method=method)
    case.assert_distances(found, case.rows(sources)[:, columns], relative=method in _RELATIVE)


def feasible_prices(case, random, method):
    with case.asking():
        found = px.feasible_prices(case.g, method=method)
    case.assert_distances(found, case.prices())


def _pairing(case, random):
    """Arguments for sums and neighbours, the targets, and the true table within the limit."""
    sources, (targets, columns) = case.sources(random, 40), targets_of(case, random)
    if not case.large and random.random() < 0.3:
        sources = np.arange(case.n)
    table = case.rows(sources)[:, columns]
    limit = case.limit(random, table)
    return {"sources": sources, "targets": targets, "limit": limit}, columns, within(table, limit)


def distance_sums(case, random, decay):
    asked, columns, table = _pairing(case, random)
    if decay == "linear" and not asked["limit"]:
        asked["limit"] = 2 * float(np.abs(table[table < np.inf]).max(initial=0)) + case.scale + 1
        table = within(case.rows(asked["sources"])[:, columns], asked["limit"])
    rule = {
        "distance": lambda d: d,
        "count": np.ones_like,
        "inverse": lambda d: np.divide(1, d, out=np.zeros_like(d), where=d != 0),
        "linear": lambda d: 1 - d / asked["limit"],
        "function": lambda d: np.abs(d) / 2,
    }[decay]
    weights = random.integers(-2, 9, size=(len(columns), *pick(random, [(), (3,)])))
    with case.asking(asked["sources"]):
        given = rule if decay == "function" else decay
        found = px.distance_sums(case.g, **asked, weights=weights, decay=given)
    reached = table < np.inf
    dist = np.where(reached, table, 0)
    slack, terms = case.tolerance(dist, relative=True), rule(dist) * reached
    error = np.maximum(*(np.abs(rule(dist + off) - terms) for off in (slack, -slack))) * reached
    allowed = (error + 1e-12 * (np.abs(terms) + (decay == "linear"))) @ np.abs(weights)
    if decay == "inverse":  # That of a distance which may round to either side of 0 is anything.
        allowed[(reached & (np.abs(dist) < slack)).any(axis=1)] = np.inf
    assert_near(found, terms @ weights, allowed)


def nearest(case, random):
    (asked, columns, table), k = _pairing(case, random), pick(random, [1, 2, 5, 40])
    with case.asking(asked["sources"]):
        dist, vertex = px.nearest(case.g, **asked, k=k)
    padded = np.c_[table, np.full((len(table), k), np.inf)]
    case.assert_distances(dist, np.sort(padded)[:, :k])
    assert np.array_equal(vertex < 0, dist == np.inf) and (dist[:, 1:] >= dist[:, :-1]).all()
    own = np.take_along_axis(case.rows(asked["sources"]), vertex, axis=1)
    case.assert_distances(dist[vertex >= 0], own[vertex >= 0])
    listed = np.bincount(columns, minlength=case.n)
    assert all((np.bincount(row[row >= 0], minlength=case.n) <= listed).all() for row in vertex)


def distances_within(case, random):
    asked, _, table = _pairing(case, random)
    limit = np.inf if asked["limit"] is None else asked["limit"]
    with case.asking(asked["sources"]):
        near = px.distances_within(case.g, limit, asked["sources"], asked["targets"]).tocoo()
    found = np.full(near.shape, np.inf)
    found[near.row, near.col] = near.data
    case.assert_distances(found, table)
    assert near.nnz == (table < np.inf).sum()


def _on_one_face(case, random):
    faces = px.embed(case.g).faces() or [np.zeros(1, int)]
    face = max(faces, key=len) if random.random() < 0.5 else pick(random, faces)
    return random.choice(face, random.integers(1, 6 if case.large else 2 * len(face) + 1))


def multiple_source_distances(case, random, method):
    sources, (targets, columns) = _on_one_face(case, random), targets_of(case, random)
    with case.asking(sources):
        found = px.multiple_source_distances(case.g, sources, targets, method=method)
    case.assert_distances(found, case.rows(sources)[:, columns])


def face_oracle(case, random):
    sources, t = _on_one_face(case, random), case.vertices(random)
    s = random.choice(sources, len(t))
    with case.asking(sources):
        oracle = px.FaceOracle(case.g, sources)
        table, pairs, path = oracle.distances(), oracle.pairs(s, t), oracle.path(s[0], t[0])
    expected = case.rows(s)[np.arange(len(s)), t]
    case.assert_distances(table, case.rows(sources))
    case.assert_distances(pairs, expected)
    case.assert_path(path, s[0], t[0], expected[0], case.tolerance(expected[0]))


def dense_distance_graph(case, random, method):
    keep, r = case.sources(random, 2), pick(random, [3, 6, 16, 50, 200][2 * case.large :])
    # Its unit is a power of two of at least T / 2^52, and each arc of a path may be off by one.
    allowed = 0 if case.exact else case.n * case.total / 2**51
    too_large = case.exact and case.total >= 2**52
    with inexact_refusal(allowed=too_large), case.asking(may_miss_cycles=True):
        dense = px.dense_distance_graph(case.g, r, keep=keep, method=method)
    assert np.isin(keep, dense.vertices).all()
    number = random.integers(len(dense.division.pieces))
    piece = dense.division.pieces[number]
    if piece.holes and not case.large:
        alone = case.changed(is_open=case.is_open & np.isin(np.arange(len(case.tail)), piece.arcs))
        boundary = np.concatenate(piece.holes)
        with case.asking(may_miss_cycles=True):
            matrix = dense.matrix(number)
        assert not alone.reaches_cycle[boundary].any(), "a negative cycle in a piece was missed"
        assert_near(matrix, alone.rows(boundary)[:, boundary], allowed)
    searches = [{"method": "dijkstra"}, {"method": "fr-dijkstra"}]
    searches += [{"method": "fr-bellman-ford", "search": search} for search in _SEARCHES]
    for search in random.permutation(searches):
        source = random.choice(keep)
        with inexact_refusal(allowed=too_large), case.asking([source]):
            found = dense.distances(source, **search)
        assert_near(found, case.rows([source])[0, dense.vertices], allowed)


def csgraph(case, random, name):
    ends = np.array(list(case.shortest_arc), np.int32).reshape(-1, 2).T
    lengths = np.array(list(case.shortest_arc.values())) * case.unit
    matrix = sparse.csr_array((lengths, tuple(ends)), shape=(case.n, case.n))
    directed = case.has_negative or random.random() < 0.7
    if not directed:
        tail, head = np.r_[case.tail, case.head], np.r_[case.head, case.tail]
        whole, is_open = np.tile(case.whole, 2), np.tile(case.is_open, 2)
        case = case.changed(tail=tail, head=head, whole=whole, is_open=is_open)
    if case.may_be_inexact:  # Like SciPy, it then rounds.
        raise Refused
    sources = case.sources(random)
    expected, options = case.rows(sources), {}
    if name == "dijkstra" and not case.has_negative:
        limit = case.limit(random, expected)
        expected, options = within(expected, limit), {} if limit is None else {"limit": limit}
    counted = sources if name in ("dijkstra", "bellman_ford") else np.arange(case.n)
    try:
        found, before = getattr(px.csgraph, name)(
            matrix, directed=directed, indices=sources, return_predecessors=True, **options
        )
    except px.NegativeCycleError:
        assert case.reaches_cycle[counted].any(), "a negative cycle was invented"
        return
    assert not case.reaches_cycle[counted].any(), "a negative cycle was missed"
    case.assert_distances(found, expected)
    for t in case.vertices(random):
        path = [t] if found[0, t] < np.inf else []
        while path and before[0, path[-1]] >= 0 and len(path) <= case.n:
            path.append(before[0, path[-1]])
        case.assert_path(path[::-1], sources[0], t, expected[0, t], case.tolerance(expected[0, t]))


# These repeat a recursion that `shortest_paths` checks, and on every graph would take most time.
SLOW_REPEATS = [(check, m) for check in (distances, feasible_prices) for m in METHODS[-4:]]
CHECKS = [
    *((check, m) for check in (shortest_paths, distances, feasible_prices) for m in METHODS),
    *((distance_sums, d) for d in ("distance", "count", "inverse", "linear", "function")),
    (nearest,),
    (distances_within,),
    *((multiple_source_distances, method) for method in ("parametric", "contraction")),
    (face_oracle,),
    *((dense_distance_graph, method) for method in ("elimination", "mssp")),
    *((csgraph, name) for name in ("shortest_path", "dijkstra", "bellman_ford", "johnson")),
]
