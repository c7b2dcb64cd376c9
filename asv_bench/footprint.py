"""Time and peak memory of large oracles, and the cost of starting up, each in a new process.

python asv_bench/footprint.py
"""

import os
import subprocess
import sys
import tempfile
import time

ORACLE = """
import resource, time, numpy as np, planar_xp as px
def timed(job):
    start = time.perf_counter()
    return job(), time.perf_counter() - start
for side in 128, {side}:
    grid = px.generators.grid(side)
    g = grid.with_lengths(grid.length / {divisor})
    oracle, building = timed(lambda: px.DistanceOracle(g))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    sweeping = timed(lambda: oracle.distances(np.arange(32) * (g.n // 32)))[1]
    negative = px.generators.repriced(grid)
    searching = timed(lambda: px.shortest_paths(negative, 0))[1]
print(f"{{building:.3g}} | {{peak:.2f}} | {{sweeping:.3g}} | {{searching:.3g}} |")
"""
SMALL_CALLS = """
import timeit, planar_xp as px
g = px.generators.repriced(px.generators.grid(10))
oracle = px.DistanceOracle(g)
for call in ["px.shortest_paths(g, 0)", "px.distances(g, range(100))", "oracle.distances([0])",
             "oracle.with_lengths(g.length)", "px.DistanceOracle(px.Graph(g.tail, g.head))"]:
    seconds = min(timeit.repeat(call, globals=globals(), number=1, repeat=200))
    print(f"| `{call}`, 100 vertices | {seconds * 1000:.2f} ms |")
"""


def seconds(*arguments: str, **environment: str) -> float:
    start = time.perf_counter()
    command, env = [sys.executable, *arguments], os.environ | environment
    subprocess.run(command, env=env, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


for side in (1024, 2048):
    for lengths, divisor in ("integers", 1), ("reals", 7):
        print(f"| grid {side}, {lengths} | ", end="", flush=True)
        subprocess.run(
            [sys.executable, "-c", ORACLE.format(side=side, divisor=divisor)], check=True
        )
with tempfile.TemporaryDirectory() as cache:
    for run in ("first", "later"):
        taken = seconds("-m", "planar_xp", "demo", NUMBA_CACHE_DIR=cache)
        print(f"| `planar-xp demo`, {run} run | {taken:.1f} s |")
print(f"| `import planar_xp` | {min(seconds('-c', 'import planar_xp') for _ in range(5)):.2f} s |")
subprocess.run([sys.executable, "-c", SMALL_CALLS], check=True)
