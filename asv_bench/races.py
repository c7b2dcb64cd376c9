"""Timing each race beside its peers, and checking that their answers agree."""

import sys
from statistics import median
from typing import Any

import numpy as np
import page
from benchmarks import applications, csgraph, cuts, methods, one_source, oracle, product, toolkit
from benchmarks.families import label
from benchmarks.race import Job, _Race, finished
from isolated import timed

HEADER = ("job", "graph", "planar_xp, s", "fastest peer, s", "speed-up", "goal")
_MOST_TURNS, _SECONDS_FOR_TURNS = 3, 15
_MOST_RUNS_A_TURN, _SECONDS_A_TURN = 7, 3


def take_turn(job: Job, seconds: list[float]) -> Any:
    spent = 0.0
    for _ in range(_MOST_RUNS_A_TURN):
        result = None  # Freed before the clock starts.
        result, taken = timed(lambda: finished(job()))
        seconds.append(taken)
        if (spent := spent + taken) > _SECONDS_A_TURN:
            break
    return result


def measure(race: _Race, case: str, side: int, backend: str) -> dict[str, float]:
    """The median seconds of each runner. They take turns, so that a busy spell slows them all."""
    race.setup(case, side, backend)
    jobs = {backend: race.run} | {peer: race.job(case, side, peer) for peer in race.peers}
    seconds: dict[str, list[float]] = {runner: [] for runner in jobs}
    answers = []
    for runner, job in jobs.items():
        result = take_turn(job, seconds[runner])
        answers.append(race.answer(result, case, side) if race.same_answer else 0)
        np.testing.assert_allclose(answers[0], answers[-1], rtol=0, atol=race.atol)
    for _ in range(_MOST_TURNS - 1):
        take_turn(race.run, seconds[backend])
        if sum(map(sum, seconds.values())) > _SECONDS_FOR_TURNS:
            break
        for peer in race.peers:
            take_turn(jobs[peer], seconds[peer])
    return {runner: median(times) for runner, times in seconds.items()}


def ratio(speed_up: float) -> str:
    return f"{float(f'{speed_up:.3g}'):g}×" if speed_up >= 0.1 else f"1/{1 / speed_up:.3g}"


def row(race: _Race, case: str, side: int, backend: str) -> list[str]:
    seconds = measure(race, case, side, backend)
    best, goal = min(race.peers, key=seconds.__getitem__), race.goals[case]
    if side != race.sides[-1]:  # A goal is set at the largest size.
        goal = None
    speed_up = seconds[best] / seconds[backend]
    verdict = "none" if goal is None else ratio(goal) + " **missed**" * (speed_up < goal)
    times = f"{seconds[backend]:.3g}", f"{best.replace('_', ' ')} {seconds[best]:.3g}"
    return [race.title, label(case, side), *times, ratio(speed_up), verdict]


def by_name() -> dict[str, type[_Race]]:
    modules = one_source, oracle, product, toolkit, methods, cuts, applications, csgraph
    return {
        name: race
        for module in modules
        for name, race in vars(module).items()
        if isinstance(race, type) and issubclass(race, _Race) and not name.startswith("_")
    }


def run(chosen: list[type[_Race]], backend: str, small: bool) -> list[list[str]]:
    """The rows, which are printed as they are measured."""
    print(page.table(HEADER, []), end="")
    rows = []
    for race in chosen:
        if backend not in race.backends:
            print(f"{race.__name__} is skipped: it runs only on the host", file=sys.stderr)
            continue
        for case in race.goals:
            rows.append(row(race(), case, race.sides[0 if small else -1], backend))
            print(page.row(rows[-1]), end="", flush=True)
    return rows
