"""The helper process that compiles the sweeps during the first elimination."""

import os
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import planar_xp as px
from planar_xp.runtime import plain
from planar_xp_numpy import on_demand, second_core

_COUNTING_MISSES = """
import numpy as np
from planar_xp.runtime import code_cache
from planar_xp_numpy import second_core, signatures, simd, sweeps
print(second_core._start("float32").wait())
code_cache.on_miss.append(print)
for loop in sweeps.rise, sweeps.descend:
    signatures.typed(loop, simd.MinPlus, np.dtype("float32"), np.dtype("float64"))
"""


@pytest.fixture
def helpers(monkeypatch):
    """Those that were started. Each would run for an hour."""
    started, start = [], second_core._start
    monkeypatch.setattr(second_core, "_PROGRAM", "import time; time.sleep(3600)")
    monkeypatch.setattr(second_core, "_started_for", set())
    monkeypatch.setattr(second_core, "thread_count", lambda: 2)
    monkeypatch.setattr(second_core, "_start", lambda d: started.append(start(d)) or started[-1])
    return started


def test_the_caller_finds_the_helpers_code_in_the_cache(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PLANAR_XP_THREADS": "2"}
    command = [sys.executable, "-c", _COUNTING_MISSES]
    assert subprocess.check_output(command, env=environment, text=True).split() == ["0"]


def test_a_helper_that_hangs_is_stopped_and_not_replaced(helpers):
    for _ in range(2):
        with second_core.sweeps_compiling("float64"):
            pass
    assert helpers[0].returncode is not None and helpers[1] is None


def test_an_interrupt_stops_the_helper(helpers):
    with pytest.raises(KeyboardInterrupt), second_core.sweeps_compiling("float64"):
        raise KeyboardInterrupt
    assert helpers[0].returncode is not None


@pytest.mark.parametrize("scarce", ["thread_count", "free_memory"])
def test_no_helper_starts_without_room_for_it(helpers, monkeypatch, scarce):
    monkeypatch.setattr(second_core, scarce, lambda: 1)
    with second_core.sweeps_compiling("float64"):
        assert helpers == [None]


@pytest.mark.parametrize(("is_cached", "expected"), [(False, ["float64"]), (True, [])])
def test_only_an_elimination_that_must_compile_asks_for_it(monkeypatch, is_cached, expected):
    asked = []

    @contextmanager
    def record(dtype):
        yield asked.append(dtype)

    monkeypatch.setattr(plain, "is_worthwhile", lambda module, name: name == "eliminate")
    monkeypatch.setattr(on_demand, "was_compiled", lambda *loop: is_cached)
    monkeypatch.setattr(on_demand, "sweeps_compiling", record)
    n = 3000
    road = px.Graph(range(n - 1), range(1, n), np.full(n - 1, 0.5))
    assert px.DistanceOracle(road, backend="numpy").distance(0, n - 1) == (n - 1) / 2
    assert asked == expected
