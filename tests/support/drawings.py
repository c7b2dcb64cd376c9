"""Exact checks of straight-line drawings."""

from fractions import Fraction

import numpy as np
from scipy.spatial.distance import pdist


def _turns(points, a, b, c):
    """The exact sign of each turn. Fractions decide where floats are in doubt."""
    (x, y), (u, v) = (points[b] - points[a]).T, (points[c] - points[a]).T
    sign = np.sign(x * v - y * u)
    own = (c == a) | (c == b)
    for k in np.flatnonzero((abs(x * v - y * u) <= 1e-14 * (abs(x * v) + abs(y * u))) & ~own):
        p, q, r = ([Fraction(z) for z in points[w[k]]] for w in (a, b, c))
        area = (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])
        sign[k] = (area > 0) - (area < 0)
    return np.where(own, 0, sign), own


def assert_plane(g, points, gap=0.0):
    """Vertices are more than `gap` apart, none lies on an edge, and no two edges cross."""
    assert pdist(points).min(initial=np.inf) > gap
    edges = np.unique(np.sort(np.c_[g.tail, g.head][g.tail != g.head], axis=1), axis=0)
    a, b = edges.repeat(g.n, axis=0).T
    c = np.tile(np.arange(g.n), len(edges))
    sign, own = _turns(points, a, b, c)
    low, high = np.minimum(points[a], points[b]), np.maximum(points[a], points[b])
    assert not ((sign == 0) & ~own & ((low <= points[c]) & (points[c] <= high)).all(axis=1)).any()
    sign = sign.reshape(len(edges), g.n)
    straddles = sign[:, edges[:, 0]] * sign[:, edges[:, 1]] < 0
    assert not (straddles & straddles.T).any()
