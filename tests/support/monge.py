"""Monge matrices, and the definition to check them by."""

import numpy as np


def random_monge(random, rows, columns, holes=False):
    """With `holes`, the finite entries are a band, with some rows and columns taken out."""
    density = random.integers(random.choice([2, 9]), size=(rows, columns))
    matrix = (
        -(density * (random.random((rows, columns)) < random.choice([0.05, 1]))).cumsum(0).cumsum(1)
    )
    # Offsets that keep the winning rows spread out, not all at one end.
    along = np.linspace(0, columns - 1, rows).astype(int)
    matrix = (
        matrix
        - np.r_[0, np.cumsum(np.diff(matrix, axis=0)[np.arange(rows - 1), along[1:]])][:, None]
    )
    matrix = matrix + random.integers(3, size=(rows, 1)) + random.integers(99, size=columns)
    if not holes:
        return matrix
    first, last = np.sort(np.sort(random.integers(columns + 1, size=(2, rows, 1)), axis=0), axis=1)
    present = (first <= np.arange(columns)) & (np.arange(columns) <= last)
    present &= (random.random((rows, 1)) < 0.8) & (random.random(columns) < 0.8)
    return np.where(present, matrix, np.inf)


def by_definition(matrix):
    i, k = np.triu_indices(matrix.shape[0], 1)
    j, m = np.triu_indices(matrix.shape[1], 1)
    return (matrix[i][:, j] + matrix[k][:, m] <= matrix[i][:, m] + matrix[k][:, j]).all()
