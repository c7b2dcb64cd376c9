"""`planar-xp doctor`."""

from itertools import product
from time import perf_counter

import click
import numpy as np

from ..backend.array_kernels import kernels_of
from ..backend.conformance import KERNELS, NonconformingError, checking
from ..backend.fronts import DOWN, UP
from ..backend.protocol import (
    COUNT,
    DISTANCE,
    INVERSE,
    LINEAR,
    Backend,
    Listed,
    Meetings,
    Scan,
    Swept,
)
from ..backend.registry import installed_names, resolve
from ..backend.semiring import MIN_PLUS, Semiring
from ..drawing.tutte import tutte_embedding
from ..elimination.factor import Factor
from ..elimination.plan import plan_of
from ..elimination.routes import route_to
from ..elimination.sweeps import Sweeper
from ..errors import BackendUnavailableError
from ..graph import generators
from ..graph.arrays import to_numpy
from ..monge import column_minima
from ..oracle.oracle import DistanceOracle
from ..paths.dense import dense_distance_graph
from ..paths.many_sources import distances
from ..runtime.atomic import atomic_write
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, indices
from ..runtime.monitor import Monitor
from . import machine, options
from .race import TIMED_RUNS, race

_DTYPES = ("float64", "float32")
_SIDE = 24
# The first grid is one front of several panels, and the second a tree of small fronts.
_SIDES_ELIMINATED = (11, 14)
_SECONDS_OF_TIMING = 0.3


class _Findings:
    """Shows lines as they come, and keeps them for a report without what is personal."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.failed: list[str] = []

    def say(self, line: str, error: Exception | str = "") -> None:
        click.echo(f"{line}{error}")
        self.lines.append(line + machine.anonymous(str(error)))

    def fail(self, name: str, error: Exception) -> None:
        self.say(f"  {name} FAILED with {type(error).__name__}: ", error)
        if name not in self.failed:
            self.failed.append(name)


@click.command()
@click.option(
    "--report",
    type=click.Path(dir_okay=False),
    metavar="FILE",
    help="Also race the backends on generated graphs, and write all findings to this file.",
)
@click.option(
    "--side",
    type=click.IntRange(4, 4096),
    default=512,
    show_default=True,
    help="The graphs of the race have the square of this many vertices.",
)
@options.threads_option
def doctor(report: str | None, side: int) -> None:
    """List the backends, and check and time those that work.

    The exit status is 1 if a backend runs but fails a check.
    """
    findings = _Findings()
    if report is None:
        _examine_backends(findings)
    else:
        with atomic_write(report) as stream:
            _examine_and_race(findings, side)
            stream.write("".join(f"{line}\n" for line in findings.lines).encode())
    if findings.failed:
        raise click.ClickException(f"failed the checks: {', '.join(findings.failed)}")


def _examine_backends(findings: _Findings) -> list[Backend]:
    """Returns those that pass."""
    passed = []
    for name in installed_names():
        try:
            backend = resolve(name, None)
        except BackendUnavailableError as error:
            findings.say(f"{name}: unavailable\n  ", error)
            continue
        try:
            free = backend.free_memory() / 1e9
            findings.say(f"{name}: on {backend.describe_device()}, {free:.1f} GB free")
            findings.say(f"  {check(backend)}")
            for dtype in _DTYPES:
                rate = _rate(backend, dtype) / 1e9
                findings.say(f"  (min,+) product, {dtype}: {rate:.1f}e9 updates/s")
            passed.append(backend)
        except Exception as error:  # Whatever a kernel does wrong, the others are still listed.
            findings.fail(name, error)
    return passed


def _examine_and_race(findings: _Findings, side: int) -> None:
    for line in machine.description():
        findings.say(line)
    if backends := _examine_backends(findings):
        findings.say(f"\nEach time is the best of {TIMED_RUNS} runs after a first.")
        try:
            for line in race(backends, side, findings.fail):
                findings.say(line)
        except MemoryError as error:
            findings.fail(f"the race at --side {side}", error)
    verdict = f"FAILED: {', '.join(findings.failed)}" if findings.failed else "No check failed."
    findings.say(f"\n{verdict}")


def check(backend: Backend) -> str:
    """Solve small problems with every kernel call checked, and the answers too."""
    checked, calls = checking(backend)
    for semiring, dtype in product(backend.tuned, _DTYPES):
        if not semiring.sums_rows:
            _call_on_matrices(checked, semiring, dtype)
        elif dtype != "float64":
            continue
        for side in _SIDES_ELIMINATED:
            _call_on_fronts(checked, semiring, dtype, side)
    graph = generators.grid(_SIDE)
    graph = graph.with_lengths(np.where(graph.length > 850, np.inf, graph.length))
    sources, line = np.arange(0, graph.n, 15), np.arange(150)
    expected = distances(graph, sources, method="dijkstra", backend="numpy")
    right = []
    # Small integers are held in float32 in any case; halves are not.
    halved = DistanceOracle(graph.with_lengths(graph.length / 2), backend=checked)
    right.append(np.array_equal(2 * to_numpy(halved.distances(sources)), expected))
    # Whichever shortest paths the loads take, they cover the same total length.
    loads = to_numpy(halved.loads(sources[:3], sources, np.ones((3, len(sources)))))
    trips, is_used = expected[:3, sources], loads != 0
    covered = loads[is_used] @ graph.length[is_used]
    right.append(bool(np.isclose(covered, trips[trips < np.inf].sum(), rtol=1e-9)))
    for dtype in _DTYPES:
        oracle = DistanceOracle(graph, backend=checked, dtype=dtype)
        right.append(np.array_equal(to_numpy(oracle.distances(sources)), expected))
        right.append(
            np.array_equal(to_numpy(oracle.distances([0], sources)), expected[:1, sources])
        )
        squares = ((line[:, None] - line) ** 2).astype(dtype)
        right.append(np.array_equal(to_numpy(column_minima(squares, backend=checked).rows), line))
    # So tall a matrix is spread over many blocks of a GPU's threads.
    tall = (np.arange(5000)[:, None] - 500 * line[:9]) ** 2
    right.append(not tall[to_numpy(column_minima(tall, backend=checked).rows), line[:9]].any())
    tutte_embedding(generators.grid(_SIDE), backend=checked)
    dense = dense_distance_graph(graph, graph.n * 2 // 3, keep=[0], backend=checked)
    found = dense.distances(0, method="fr-bellman-ford")
    if not (all(right) and np.array_equal(found, expected[0, dense.vertices])):
        raise NonconformingError("the distances differ from Dijkstra's")
    used = [name for name in KERNELS if calls[name]]
    return f"{calls.total()} calls match their definitions: {', '.join(used) or 'none is tuned'}"


def _call_on_matrices(backend: Backend, semiring: Semiring, dtype: str) -> None:
    kernels, random = kernels_of(backend, semiring), np.random.default_rng(0)
    with backend.active():
        for size in (9, 70):
            out, left, right = map(backend.upload, random.random((3, 2, size, size)).astype(dtype))
            kernels.product(out, left, right, accumulate=size < 10)
            s, t, lanes = indices(random.integers(size, size=(3, size)))
            pairs = Meetings(*map(backend.upload, (s, t, lanes + 1)))
            kernels.meet(out[0, 0, :], left[0, ...], right[0, ...], pairs)


def _call_on_fronts(backend: Backend, semiring: Semiring, dtype: str, side: int) -> None:
    """With one side and two, on narrow states and wide, which a backend may treat differently."""
    topology, random = generators.grid(side)._topology, np.random.default_rng(0)
    plan = plan_of(topology, Monitor())
    down, weight = route_to(plan, None), random.random(plan.n) / 9
    # A row sums to less than 1, so that (+,×) has its stars.
    symmetric, lopsided = weight[plan.tail] + weight[plan.head], 2 * weight[plan.tail]
    for values in [symmetric] if semiring.sums_rows else [symmetric, lopsided]:
        factor = Factor(plan, backend, semiring, values, dtype, Monitor())
        sweeper = Sweeper(factor)
        with backend.active():
            for lanes, answer_dtype in ((1, dtype), (8, "float64")):
                _, seeds = sweeper.rise_from(indices(random.integers(plan.n, size=lanes)), down)
                if semiring.sums_rows:  # Resistances only rise.
                    continue
                sweeper.descend(down, seeds)
                out, rows = backend.upload(np.zeros((lanes, plan.n), answer_dtype)), range(lanes)
                sweeper.kernels.tabulate(out, indices(rows), sweeper.down_side, down, seeds)
            if semiring is MIN_PLUS and side == _SIDES_ELIMINATED[-1]:
                _reduce_and_retrace(factor, indices(random.integers(plan.n, size=7)))


def _reduce_and_retrace(factor: Factor, sources: Ints) -> None:
    backend, sweeper, down = factor.backend, Sweeper(factor), route_to(factor.plan, None)
    up, seeds = sweeper.rise_from(sources, down)
    # One side sends results to the lanes and two to the targets, so both kinds of owner occur.
    scan = Scan(sweeper.down_side, down, seeds, len(sources), 0.6, not factor.is_symmetric, True)
    _reduce(backend, scan)
    kernels, put, random = factor.kernels, backend.upload, np.random.default_rng(0)
    loads, arrived = put(np.zeros((2, factor.sides.shape[1]))), put(np.zeros(seeds.values.shape))
    demand = put(random.random((len(sources), factor.plan.n)) - 0.2)
    descent = Swept(sweeper.descend(down, seeds), sweeper.down_side, down)
    kernels.retrace_descent(loads[DOWN, :], arrived, demand, descent, seeds)
    kernels.retrace_rise(loads[UP, :], arrived, Swept(seeds.values, sweeper.up_side, up))
    on_edges, edges = put(np.zeros((2, factor.edges.shape[1]))), factor.edges
    kernels.retrace_elimination(on_edges, loads, factor.sides, edges, factor.plan.forest)


def _reduce(backend: Backend, scan: Scan) -> None:
    kernels, put, random = kernels_of(backend, MIN_PLUS), backend.upload, np.random.default_rng(0)
    ends = scan.lanes, len(scan.route.targets)
    owners, candidates = reversed(ends) if scan.by_target else ends
    for decay, columns in (COUNT, 1), (DISTANCE, 1), (INVERSE, 2), (LINEAR, 5):
        weights = put(random.random((candidates, columns)))
        kernels.accumulate(put(np.zeros((owners, columns))), weights, decay, scan)
    for k in 1, 5:
        dist, kept = put(np.full((owners, k), np.inf)), put(filled((owners, k)))
        kernels.keep_nearest(dist, kept, put(indices(random.permutation(candidates))), scan)
    for room in 3, owners * candidates:
        lists = filled(room), filled(room), np.zeros(room), np.zeros(1, np.int64)
        kernels.list_within(Listed(*map(put, lists)), scan)


def _rate(backend: Backend, dtype: str) -> float:
    """On the largest cube that takes a moment; the first run of a size is not timed."""
    kernels, size = kernels_of(backend, MIN_PLUS), 256
    while True:
        operand = backend.upload(np.random.default_rng(0).random((1, size, size)).astype(dtype))
        out, seconds = backend.empty((1, size, size), dtype), []
        for _ in range(4):
            backend.synchronize()
            start = perf_counter()
            with backend.active():
                kernels.product(out, operand, operand)
            backend.synchronize()
            seconds.append(perf_counter() - start)
        if 32 * min(seconds[1:]) > _SECONDS_OF_TIMING or size >= 4096:
            return size**3 / min(seconds[1:])
        size *= 2
