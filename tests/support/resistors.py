"""Effective resistances by inverting the Laplacian in exact fractions."""

from fractions import Fraction

import numpy as np

# The conductance of a short circuit.
_HUGE = Fraction(10) ** 80


def exact_resistances(g):
    rows = np.full((g.n, 2 * g.n), Fraction(0))
    reaches = np.eye(g.n, dtype=bool)
    for u, v, length in zip(g.tail.tolist(), g.head.tolist(), g.length.tolist(), strict=True):
        if length < np.inf:
            conductance = 1 / Fraction(length) if length else _HUGE
            rows[u, u] += conductance
            rows[u, v] -= conductance
            reaches[u, v] = True
    for k in range(g.n):
        reaches |= reaches[:, k, None] & reaches[k]
    for k in range(g.n):
        # One vertex of each component is tied to the ground.
        rows[k, k] += int(reaches[k].argmax() == k)
        rows[k, g.n + k] = Fraction(1)
    for k in range(g.n):
        rows[k] /= rows[k, k]
        for i in np.flatnonzero((rows[:, k] != 0) & (np.arange(g.n) != k)):
            rows[i] -= rows[i, k] * rows[k]
    inverse = rows[:, g.n :]
    table = (inverse.diagonal()[:, None] + inverse.diagonal() - 2 * inverse).astype(float)
    return np.where(reaches, np.where(table < 1e-60, 0, table), np.inf)
