import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.sparse.linalg import spsolve

import planar_xp as px
from support.effort import examples
from support.graphs import random_graph, seeds


def laplacian(g):
    adjacency = (g.to_scipy() + g.to_scipy().T) / 7
    return (sparse.diags_array(adjacency.sum(axis=1)) - adjacency).tocsr()


def random_system(seed):
    """Positive definite, or dominant by rows or by columns, and then badly scaled."""
    g, random = random_graph(seed, most=30), np.random.default_rng(seed)
    matrix = np.zeros((g.n, g.n))
    matrix[g.tail, g.head] = random.standard_normal(len(g.tail))
    scale = 10.0 ** random.integers(-4, 5, size=g.n)
    if seed % 3 == 0:
        matrix += matrix.T
        matrix += (0.01 - np.linalg.eigvalsh(matrix).min()) * np.eye(g.n)
        return matrix, scale, scale
    np.fill_diagonal(matrix, (np.abs(matrix).sum(axis=1) + 0.01) * random.choice([-1, 1], g.n))
    return (matrix, scale, scale**0) if seed % 3 == 1 else (matrix.T, scale**0, scale)


@settings(max_examples=examples(40))
@given(seeds)
def test_random_systems_agree_with_dense_elimination(target, small_cases, seed):
    matrix, rows, columns = random_system(seed)
    rhs = np.random.default_rng(seed).random((len(matrix), 1 + seed % 40))
    scaled = sparse.coo_array(rows[:, None] * matrix * columns)
    found = px.solve(scaled, target.put(rows[:, None] * rhs), backend=target.argument)
    expected = np.linalg.solve(matrix, rhs)
    np.testing.assert_allclose(
        columns[:, None] * px.to_numpy(found), expected, atol=1e-8 * np.abs(expected).max()
    )


def test_a_large_system_and_new_values_agree_with_scipy():
    g = px.generators.delaunay(12_000)
    matrix, rhs = laplacian(g) + sparse.eye_array(g.n), np.random.default_rng(0).random(g.n)
    solver = px.LinearSolver(matrix, coords=g.coords)
    for values in matrix + 9 * sparse.eye_array(g.n), sparse.triu(matrix):
        again = solver.with_values(values)
        assert "order_seconds" not in again.stats
        np.testing.assert_allclose(again.solve(rhs), spsolve(values.tocsc(), rhs), rtol=1e-9)
    np.testing.assert_allclose(solver.solve(rhs), spsolve(matrix.tocsc(), rhs), rtol=1e-9)
    point = np.eye(1, g.n)[0]
    np.testing.assert_allclose(matrix @ solver.solve(point), point, atol=1e-12)


def test_a_symmetric_matrix_takes_half_the_updates():
    scale = sparse.diags_array(10.0 ** np.random.default_rng(0).integers(-9, 9, 400) / 3)
    matrix = scale @ (laplacian(px.generators.grid(20)) + sparse.eye_array(400)) @ scale
    symmetric, rhs = (matrix + matrix.T) / 2, scale @ np.ones(400)
    solver = px.LinearSolver(symmetric)
    assert 2 * solver.stats["updates"] == solver.with_values(scale @ matrix).stats["updates"]
    np.testing.assert_allclose(symmetric @ solver.solve(rhs), rhs, rtol=1e-9)


@pytest.mark.parametrize("side", [2, 3, 5, 9, 30, 200])
def test_a_singular_laplacian_is_refused_even_for_a_consistent_right_side(side):
    for seed in range(20 if side < 100 else 1):
        matrix = laplacian(px.generators.grid(side, seed=seed))
        with pytest.raises(px.InputError, match="singular"):
            px.solve(matrix, matrix @ np.arange(side * side))


@given(seeds)
def test_any_other_matrix_is_refused_or_solved_rightly(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-2, 3, size=(seed % 6 + 1,) * 2) + 1e-17 * np.eye(seed % 6 + 1)
    rhs = random.random(len(matrix))
    try:
        found = px.solve(matrix, rhs)
    except px.InputError as error:
        assert "singular, or needs pivoting" in str(error)
    else:
        np.testing.assert_allclose(found, np.linalg.solve(matrix, rhs), rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("pivot", [1e-6, 1e-9, 1e-12])
def test_a_large_unknown_excuses_no_error_in_the_others(pivot):
    for block in [[pivot, 3], [3, 1]], [[1, 3], [3, pivot]]:
        found = px.solve(sparse.block_diag([block, [[1]]]), [0.7, 0.3, 1e15])
        np.testing.assert_allclose(found[:2], np.linalg.solve(block, [0.7, 0.3]), rtol=1e-11)


def test_a_large_unknown_hides_no_singular_part():
    for seed in range(20):
        singular = laplacian(px.generators.grid(3, seed=seed))
        with pytest.raises(px.InputError, match="singular"):
            px.LinearSolver(sparse.block_diag([singular, [[2e-24, -1], [-1, 2e24]]]))


@pytest.mark.parametrize("unit", [1, 1e-300, 1e-312, 1e-320])
def test_a_solution_may_be_mostly_zero_or_fade_into_underflow(unit):
    matrix = laplacian(px.generators.grid(9)) + sparse.eye_array(81)
    x = unit * np.eye(81)[40]
    np.testing.assert_allclose(px.solve(matrix, matrix @ x), x, atol=1e-13 * unit + 1e-322)


def test_bad_input():
    for message, call in [
        ("pivoting", lambda: px.solve([[0, 1], [1, 0]], [1, 1])),
        ("square", lambda: px.solve([[1, 2]], [1])),
        ("real", lambda: px.solve(sparse.eye_array(1) * 1j, [1])),
        ("matrix must be finite", lambda: px.solve([[np.inf]], [1])),
        ("rhs must be finite", lambda: px.solve([[1]], [np.nan])),
        ("overflows", lambda: px.solve([[1e-200]], [1e200])),
        ("rhs must have", lambda: px.solve([[1]], [1, 2])),
        ("outside the pattern", lambda: px.LinearSolver(np.eye(2)).with_values(np.ones((2, 2)))),
    ]:
        with pytest.raises(px.InputError, match=message):
            call()
    assert px.solve(np.zeros((0, 0)), []).shape == (0,)
