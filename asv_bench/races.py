"""Timing each race beside its peers, and checking that their answers agree."""

import sys
from collections.abc import Collection
from statistics import median
from types import ModuleType
from typing import Any

import numpy as np
import page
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


def measure(race: _Race, case: str, side: int, backend: str) -> dict[str, float]:
    """The median seconds of each runner. They take turns, so that a busy spell slows them all."""
    race.setup(case, side, backend)
    jobs = {backend: race.run} | {peer: race.job(case, side, peer) for peer in race.peers}
    seconds: dict[str, list[float]] = {runner: [] for runner in jobs}
    answers = []
    for runner, job in jobs.items():
        result = take_turn(race, job, seconds[runner])
        answers.append(race.answer(result, case, side) if race.same_answer else 0)
        np.testing.assert_allclose(answers[0], answers[-1], rtol=0, atol=race.atol)
    for _ in range(_MOST_TURNS - 1):
        take_turn(race, race.run, seconds[backend])
        if sum(map(sum, seconds.values())) > race.seconds_for_turns:
            break
        for peer in race.peers:
            take_turn(race, jobs[peer], seconds[peer])
    return {runner: median(seconds[runner]) * race.scale(case, side, runner) for runner in jobs}


def ratio(speed_up: float) -> str:
    return f"{float(f'{speed_up:.3g}'):g}×" if speed_up >= 0.1 else f"1/{1 / speed_up:.3g}"


def row(race: _Race, case: str, side: int, backend: str) -> list[str]:
    seconds = measure(race, case, side, backend)
    best, goal = min(race.peers, key=seconds.__getitem__), race.goal(case, side)
    speed_up = seconds[best] / seconds[backend]
    verdict = "none" if goal is None else ratio(goal) + " **missed**" * (speed_up < goal)
    times = {peer: f"{peer.replace('_', ' ')} {seconds[peer]:.3g}" for peer in race.peers}
    ours, theirs = f"{seconds[backend]:.3g}", times.pop(best)
    theirs += f" ({', '.join(times.values())})" * race.name_slower_peers
    done, parts = race.sampled(case, side)
    theirs += f", scaled from {done:,} of {parts:,}" * (done < parts)
    return [race.title, race.label(case, side), ours, theirs, ratio(speed_up), verdict]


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
    for race in chosen:
        if backend not in race.backends:
            print(f"{race.__name__} is skipped: it runs only on the host", file=sys.stderr)
            continue
        if reason := race.missing():
            print(f"{race.__name__} is skipped: {reason}", file=sys.stderr)
            continue
        for case in filter(cases.__contains__, race.goals):
            rows.append(row(race(), case, race.sides[0 if small else -1], backend))
            print(page.row(rows[-1]), end="", flush=True)
    return rows
