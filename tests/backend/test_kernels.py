"""Every backend's kernels against plain loops."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.sparse import csgraph

import planar_xp as px
from planar_xp.backend.array_kernels import kernels_of
from planar_xp.backend.protocol import Entries, FrontBatch, Updates
from planar_xp.backend.semiring import MIN_PLUS
from planar_xp.backend.steps import close
from support.graphs import seeds

pytestmark = [
    pytest.mark.parametrize("dtype", ["f8", "f4"]),
    pytest.mark.usefixtures("small_cases"),
]
few = settings(max_examples=30)


def lengths(random, dtype, *shape):
    return np.where(random.random(shape) < 0.2, np.inf, random.integers(1, 99, shape)).astype(dtype)


def min_plus(left, right):
    return (left[..., None] + right[..., None, :, :]).min(axis=-2, initial=np.inf)


def ids(random, below, *shape):
    return random.integers(below, size=shape, dtype=np.int32)


@few
@given(seeds)
def test_product_on_views_with_ragged_edges(target, dtype, seed):
    random = np.random.default_rng(seed)
    batch, m, k, n = random.integers([1, 1, 0, 1], [4, 20, random.choice([9, 900]), 140])
    left, right = lengths(random, dtype, 5, m, k + 1), lengths(random, dtype, batch, k + 2, n)
    around, select = lengths(random, dtype, batch, m + 2, n + 2), ids(random, 5, batch)
    accumulate, out = bool(seed % 2), target.put(around)
    kernels_of(target.backend, MIN_PLUS).product(
        out[:, 1:-1, 1:-1],
        target.put(left)[:, :, 1:],
        target.put(right)[:, 2:, :],
        select=target.put(select),
        accumulate=accumulate,
    )
    inside = around[:, 1:-1, 1:-1]
    product = min_plus(left[select, :, 1:], right[:, 2:])
    inside[:] = np.minimum(inside, product) if accumulate else product
    assert np.array_equal(px.to_numpy(out), around)


@pytest.mark.parametrize("size", [1, 2, 7, 33, 70])
@pytest.mark.parametrize("halving", [False, True])
def test_close(target, dtype, size, halving):
    host = lengths(np.random.default_rng(size), dtype, 2, size, size)
    blocks, loops = target.put(host), target.put(np.zeros((2, size), dtype))
    kernels = kernels_of(target.backend, MIN_PLUS)
    if halving:
        close(target.backend, kernels, blocks, loops, target.put(host.ravel()))
    else:
        kernels.close(blocks, loops)
    for block, closed, loop in zip(host, px.to_numpy(blocks), px.to_numpy(loops), strict=True):
        assert np.array_equal(closed, csgraph.floyd_warshall(block))
        assert loop[-1] == (closed[-1] + block[:, -1]).min()
        assert loop[0] == block[0, 0]


@few
@given(seeds)
def test_assemble(target, dtype, seed):
    random = np.random.default_rng(seed)
    batch, m, n, children = random.integers([1, 1, 1, 0], [9, 40, 40, 5])
    pool, start = lengths(random, dtype, 200), random.integers(100, size=(batch, children))
    stride = random.integers(1, 10, size=(batch, children))
    maps = ids(random, 10, batch, children, m + n) - 1
    cells = np.flatnonzero(random.random(batch * m * n) < random.choice([0, 0.2]))
    values = lengths(random, dtype, len(cells))
    expected = np.full((batch, m, n), np.inf, dtype)
    out, sent = target.put(np.zeros_like(expected)), target.put(maps)
    expected.flat[cells] = values
    for f, c in np.ndindex(batch, children):
        i, j = maps[f, c, :m, None], maps[f, c, m:]
        update = np.where((i >= 0) & (j >= 0), pool[start[f, c] + i * stride[f, c] + j], np.inf)
        expected[f] = np.minimum(expected[f], update)
    kernels_of(target.backend, MIN_PLUS).assemble(
        out,
        Entries(target.put(cells), target.put(values)),
        Updates(*map(target.put, (pool, start, stride))),
        sent[:, :, :m],
        sent[:, :, m:],
    )
    assert np.array_equal(px.to_numpy(out), expected)


@few
@given(seeds)
def test_eliminate(target, dtype, seed):
    random = np.random.default_rng(seed)
    batch, p, b, children = random.integers([1, 0, 1, 0], [5, 36, 36, 4])
    p, b = (b, 0) if seed % 5 == 0 else (p, b)
    pool, start = lengths(random, dtype, 6000), random.integers(900, size=(batch, children))
    stride, maps = np.full((batch, children), p + b), np.full((batch, children, p + b), -1, "i4")
    front = lengths(random, dtype, batch, p + b, p + b)
    front[:, p:, p:] = np.inf
    arcs = [block.ravel().copy() for block in quarters(front, p)[:3]]
    for f, c in np.ndindex(batch, children):
        rows = random.permutation(p + b)[: random.integers(p + b + 1)]
        own = maps[f, c, rows] = np.arange(len(rows))
        update = pool[start[f, c] + own[:, None] * stride[f, c] + own]
        front[f, rows[:, None], rows] = np.minimum(front[f, rows[:, None], rows], update)
    inside, inward, outward, update = quarters(front, p)
    inside[:] = [csgraph.floyd_warshall(block.copy()) if p else block for block in inside]
    inward[:] = min_plus(inside, inward)
    update[:] = np.minimum(update, min_plus(outward, inward))
    fronts = FrontBatch(
        *(target.put(np.zeros(block.shape, dtype)) for block in quarters(front, p)),
        target.put(np.zeros((batch, p), dtype)),
        *(Entries(target.put(np.flatnonzero(x < np.inf)), target.put(x[x < np.inf])) for x in arcs),
        Updates(*map(target.put, (pool, start, stride))),
        target.put(maps),
    )
    kernels_of(target.backend, MIN_PLUS).eliminate(fronts)
    for found, expected in zip(fronts[:4], quarters(front, p), strict=True):
        assert np.array_equal(px.to_numpy(found), expected)


def quarters(front, p):
    return front[:, :p, :p], front[:, :p, p:], front[:, p:, :p], front[:, p:, p:]


@few
@given(seeds)
def test_gather_sweep_and_read_out(target, dtype, seed):
    random, kernels = np.random.default_rng(seed), kernels_of(target.backend, MIN_PLUS)
    batch, m, k, width = random.integers([1, 1, 0, 1], [5, 12, random.choice([9, 500]), 80])
    host = lengths(random, dtype, 100, width)
    host[0] = np.inf
    state, parts = target.put(host), ids(random, 30, 10, 3)
    kernels.gather(state, 30, target.put(parts))
    host[30:40] = host[parts].min(axis=1)

    left, select = lengths(random, dtype, 3, m, k), ids(random, 3, batch)
    rows, first = ids(random, 40, batch, k), ids(random, 3, batch) * 9
    kernels.sweep(state, 40, *map(target.put, (left, select, rows, first)))
    for f in range(batch):
        added = host[first[f] : first[f] + m] if first[f] else np.inf
        host[40 + f * m :][:m] = np.minimum(added, min_plus(left[select[f]], host[rows[f]]))
    assert np.array_equal(px.to_numpy(state), host)

    wanted, place = ids(random, 100, 150), random.permutation(width + 1)[:width].astype(np.int32)
    expected = np.zeros((width + 1, 150), dtype)
    out = target.put(expected)
    kernels.read_out(state, target.put(wanted), out, place)
    expected[place] = host[wanted].T
    assert np.array_equal(px.to_numpy(out), expected)
