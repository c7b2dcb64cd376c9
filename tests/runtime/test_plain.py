"""Tiny calls run as plain Python, and answer exactly as compiled code does."""

import math
import os
import pickle
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import planar_xp as px
from planar_xp.runtime import compiling, plain
from planar_xp.search import dijkstra
from support.effort import examples

NEWCOMER = """
import sys, planar_xp as px
from planar_xp.cli import main
graphs = [px.Graph([0, 1], [1, 2], length) for length in ([1, 2], [0.5, 2.5], [-1, 4], [-0.5, 3.5])]
for g in graphs:
    assert list(px.shortest_paths(g, 0).path(2)) == [0, 1, 2]
    assert px.distances(g, [0, 1])[0, 2] == 3
try:
    main(["paths", "tiny.csv", "--source", "a"])
except SystemExit as stop:
    assert stop.code == 0
assert "numba" not in sys.modules
for g in graphs:
    oracle = px.DistanceOracle(g).with_lengths(g.length)
    assert oracle.distances([0])[0, 2] == oracle.distance(0, 2) == oracle.pairs([0], [2])[0] == 3
    assert list(oracle.path(0, 2)) == [0, 1, 2]
"""


def test_a_newcomers_calls_compile_nothing(tmp_path):
    (tmp_path / "tiny.csv").write_text("from,to,length\na,b,1.5\nb,c,2\n")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", NEWCOMER]
    assert "c,3.5,b" in subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert not list(tmp_path.rglob("*.code"))


@contextmanager
def as_if_never_compiled(largest_array=plain.LARGEST_ARRAY, seconds=math.inf):
    for module in plain.MODULES:
        for function in vars(sys.modules[module]).values():
            if isinstance(function, compiling._Compiled) and function.func is not function.py_func:
                function._forward_to(function._choose)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain, "seconds_left", seconds)
        patch.setattr(plain, "LARGEST_ARRAY", largest_array)
        patch.setattr(plain, "was_compiled", lambda module, function: False)
        yield


def random_graph(seed):
    """With loops, parallel and closed arcs, ties, zero and negative cycles and huge lengths."""
    random = np.random.default_rng(seed)
    n = int(random.integers(1, 40 if seed % 5 == 0 else 12))
    tail, head = random.integers(n, size=(2, random.integers(4 * n)))
    length = random.integers(-(seed % 7 == 0), random.choice([2, 4, 1000]), len(tail)) * 1.0
    if random.random() < 0.5:
        price = random.integers(50, size=n)
        length += price[tail] - price[head]
    length *= random.choice([1, 1, 0.1, 1 / 3, 2.0**22, 2.0**47, 1e30, 1e200, 1e-300])
    length[random.random(len(tail)) < 0.05] = np.inf
    return tail, head, length, n


def answers(seed):
    tail, head, length, n = random_graph(seed)
    g, found = px.Graph(tail, head, length, n=n), {}
    s, t = np.random.default_rng(seed).integers(n, size=(2, 6))

    def search(sources, **options):
        tree = px.shortest_paths(g, sources, **options)
        return tree.dist, tree.parent_arc, tree.nearest, tree.path(t[0])

    def ask_oracle(dtype):
        oracle = px.DistanceOracle(g, dtype=dtype)
        tables = oracle.distances(s), oracle.distances(s[:1], t), oracle.pairs(s, t)
        return *tables, oracle.distance(s[0], t[0]), oracle.path(s[0], t[0]), *oracle.routes(s, t)

    def record(name, call, *arguments, **options):
        try:
            found[name] = [np.asarray(part).tolist() for part in call(*arguments, **options)]
        except px.PlanarXPError as error:
            found[name] = repr(error), np.asarray(getattr(error, "arcs", ())).tolist()

    for method in ("auto", "dijkstra", "bellman-ford", "nested-dissection"):
        record(method, search, s[: 1 + seed % 2], method=method)
    record("limit", search, s[0], limit=3)
    record("table", px.distances, g, s)
    for dtype in ("float64", "float32"):
        record(dtype, ask_oracle, dtype)
    return found


@pytest.mark.parametrize("largest_array", [plain.LARGEST_ARRAY, 24], ids=["plain", "mixed"])
def test_plain_and_compiled_runs_agree_to_the_last_bit(largest_array):
    for seed in range(examples(40)):
        with as_if_never_compiled(largest_array):
            interpreted = answers(seed)
        assert interpreted == answers(seed), seed


def is_compiled_after_a_search(side, **settings):
    with as_if_never_compiled(**settings):
        px.shortest_paths(px.generators.grid(side), 0)
        return dijkstra.settle.func is dijkstra.settle.dispatcher


def test_large_input_or_a_spent_allowance_turns_to_compiled_code():
    assert not is_compiled_after_a_search(3)
    assert is_compiled_after_a_search(50)
    assert is_compiled_after_a_search(3, seconds=0)


def test_plain_calls_are_charged(monkeypatch):
    monkeypatch.setattr(plain, "thread_time", iter(range(1000)).__next__)
    assert is_compiled_after_a_search(3, seconds=1.5)


def test_code_on_disk_is_preferred(monkeypatch):
    px.shortest_paths(px.generators.grid(3), 0)
    plain.was_compiled.cache_clear()
    monkeypatch.setattr(plain, "seconds_left", 1.0)
    assert not plain.suits(dijkstra.settle.py_func, ())
    assert plain.suits(dijkstra.search, ())


def test_a_compiled_function_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(dijkstra.settle)) is dijkstra.settle
