"""Timing each race beside its peers, and checking that their answers agree."""

import gc
from collections.abc import Collection, Hashable
from statistics import median
from types import ModuleType
from typing import Any

import numpy as np
import page
import progress
from benchmarks import (
    applications,
    csgraph,
    cuts,
    linear,
    methods,
    one_source,
    oracle,
    product,
    real_jobs,
    real_races,
    toolkit,
)
from benchmarks.race import Job, _Race, finished
from isolated import timed

HEADER = ("job", "graph", "planar_xp, s", "fastest peer, s", "speed-up", "goal")
_MOST_TURNS, _MOST_RUNS_A_TURN = 3, 7
GENERATED = one_source, oracle, product, toolkit, methods, cuts, applications, csgraph
REAL = real_races, real_jobs, linear
# By the name of a job that rows share: each peer's seconds and answer.
Shared = dict[Hashable, dict[str, tuple[list[float], Any]]]


def take_turn(race: _Race, job: Job, seconds: list[float]) -> Any:
    spent = 0.0
    for _ in range(_MOST_RUNS_A_TURN):
        result = None  # Freed before the clock starts.
        if job is race.run:
            finished(race.forget())
        result, taken = timed(lambda: finished(job()))
        seconds.append(taken)
        if (spent := spent + taken) > race.seconds_a_turn:
            break
    return result


def measure(
    race: _Race, case: str, side: int, backend: str, shared: Shared | None = None
) -> dict[str, float]:
    """The median seconds of each runner. They take turns, so that a busy spell slows them all."""
    shared, name = {} if shared is None else shared, race.shared(case)
    race.setup(case, side, backend)
    timed_before = shared.get(name, {})
    peers = [peer for peer in race.peers if peer not in timed_before]
    jobs = {backend: race.run} | {peer: race.job(case, side, peer) for peer in peers}
    seconds: dict[str, list[float]] = {runner: [] for runner in jobs}

    def first_turn(runner: str) -> Any:
        result = take_turn(race, jobs[runner], seconds[runner])
        return race.answer(result, case, side) if race.same_answer else 0

    ours = first_turn(backend)
    theirs = timed_before or {peer: (seconds[peer], first_turn(peer)) for peer in peers}
    for _, answer in theirs.values():
        np.testing.assert_allclose(ours, answer, rtol=0, atol=race.atol)
    for _ in range(_MOST_TURNS - 1):
        spent = sum(map(sum, seconds.values()))
        out_of_time = spent > race.seconds_for_turns
        # Our turns stand on both sides of a slow peer's, unless we are the slow one.
        if not out_of_time or 2 * sum(seconds[backend]) < spent:
            take_turn(race, race.run, seconds[backend])
        if sum(map(sum, seconds.values())) > race.seconds_for_turns:
            break
        for peer in peers:
            take_turn(race, jobs[peer], seconds[peer])
    if name is not None:
        shared[name] = theirs
    seconds |= {peer: runs for peer, (runs, _) in theirs.items()}
    return {who: median(runs) * race.scale(case, side, who) for who, runs in seconds.items()}


def row(race: _Race, case: str, side: int, backend: str, shared: Shared) -> list[str]:
    """The cells that follow the job's title."""
    timed_before = race.shared(case) in shared
    seconds = measure(race, case, side, backend, shared)
    best = min(race.peers, key=seconds.__getitem__)
    speed_up = seconds[best] / seconds[backend]
    times = {peer: f"{peer.replace('_', ' ')} {seconds[peer]:.3g}" for peer in race.peers}
    ours, theirs = f"{seconds[backend]:.3g}", times.pop(best)
    theirs += f" ({', '.join(times.values())})" * race.name_slower_peers
    done, parts = race.sampled(case, side)
    theirs += f", scaled from {done:,} of {parts:,}" * (done < parts) + ", as above" * timed_before
    verdict = page.verdict(speed_up, race.goal(case, side))
    return [race.label(case, side), ours, theirs, page.ratio(speed_up), verdict]


def by_name(modules: tuple[ModuleType, ...]) -> dict[str, type[_Race]]:
    return {
        name: race
        for module in modules
        for name, race in vars(module).items()
        if isinstance(race, type) and issubclass(race, _Race) and not name.startswith("_")
    }


def run(
    chosen: list[type[_Race]], backend: str, small: bool, cases: Collection[str]
) -> list[list[str]]:
    """The rows, which are printed as they are measured."""
    print(page.table(HEADER, []), end="")
    rows = []
    shared: Shared = {}
    for race in chosen:
        if backend not in race.backends:
            progress.say(f"{race.__name__} is skipped: it runs only on the host")
            continue
        if reason := race.missing():
            progress.say(f"{race.__name__} is skipped: {reason}")
            continue
        for case in filter(cases.__contains__, race.goals):
            name, side = f"{race.__name__}, {case}", race.sides[0 if small else -1]
            cells = progress.attempt(name, row, race(), case, side, backend, shared)
            rows.append([race.title, *(cells or [case, progress.FAILED, "", "", ""])])
            gc.collect()  # A race and its job refer to each other, and may hold gigabytes.
            print(page.row(rows[-1]), end="", flush=True)
    return rows
