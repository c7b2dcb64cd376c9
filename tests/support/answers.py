"""Independent answers and checkers for shortest paths."""

import itertools
import math

import numpy as np


def bellman_ford(g, sources):
    """The textbook rounds. None if a negative cycle is reached; for integer lengths only."""
    dist = np.full(g.n, np.inf)
    dist[sources] = 0
    for _ in range(g.n + 1):
        before = dist.copy()
        np.minimum.at(dist, g.head, before[g.tail] + g.length)
        if np.array_equal(before, dist):
            return dist
    return None


def all_pairs(g):
    """By rounds, in which rounding round zero cycles adds up slowly enough not to matter."""
    dist = np.where(np.eye(g.n), 0, np.inf)
    for _ in range(g.n):
        np.minimum.at(dist, g.head, dist[g.tail] + g.length[:, None])
    return dist.T


def assert_close(g, found, expected):
    """Exactly equal for integer lengths, else within 1e-9 of the scale."""
    sizes = np.abs(np.r_[g.length, np.ravel(expected)])
    exact = (np.rint(g.length) == g.length).all()
    tolerance = 0 if exact else 1e-9 * sizes[sizes < np.inf].max(initial=0)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def assert_tree(g, source, result):
    """The parent arcs form a tree from the source along which the distances add up."""
    has_parent = result.parent_arc >= 0
    assert result.dist[source] == 0
    assert np.array_equal(has_parent, (result.dist < np.inf) & (np.arange(g.n) != source))
    arcs = result.parent_arc[has_parent]
    assert np.array_equal(g.head[arcs], np.flatnonzero(has_parent))
    assert np.array_equal(result.dist[g.tail[arcs]] + g.length[arcs], result.dist[has_parent])
    above = np.arange(g.n)
    above[has_parent] = g.tail[arcs]
    for _ in range(g.n.bit_length()):
        above = above[above]
    assert (above[has_parent] == source).all()


def assert_certified(g, source, result):
    """A tree that no arc improves on is a shortest-path tree. For integer lengths."""
    assert_tree(g, source, result)
    assert (result.dist[g.tail] + g.length >= result.dist[g.head]).all()


def assert_path(g, path, s, t, distance):
    if distance == np.inf:
        assert len(path) == 0
        return
    assert (path[0], path[-1]) == (s, t)
    assert len(set(path)) == len(path)
    steps = itertools.pairwise(path)
    assert_close(g, sum(g.length[(g.tail == u) & (g.head == v)].min() for u, v in steps), distance)


def assert_negative_cycle(g, arcs, sources=None):
    assert np.array_equal(g.head[arcs], np.roll(g.tail[arcs], -1))
    assert len(set(g.tail[arcs])) == len(arcs)
    assert math.fsum(g.length[arcs]) < 0
    if sources is not None:
        hops = bellman_ford(g.with_lengths(np.where(g.length < np.inf, 1, np.inf)), sources)
        assert hops[g.tail[arcs[0]]] < np.inf
