"""Time every race beside its peers, check that the answers agree, and print the table.

python asv_bench/compare.py [--write] [RACE ...]
"""

import argparse
import importlib
import pkgutil
import re
import statistics
import time
from functools import lru_cache
from pathlib import Path
from typing import Any

import benchmarks
import numpy as np
from benchmarks.race import Job, _Race, finished, races

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
HEADER = "| job | graph | planar_xp, s | fastest peer, s | speed-up | goal |\n" + "|---" * 6 + "|\n"


def measure(job: Job) -> tuple[float, Any]:
    """The median of up to seven runs, as many as start within three seconds."""
    seconds: list[float] = []
    while len(seconds) < 7 and sum(seconds) < 3:
        result = None
        start = time.perf_counter()
        result = finished(job())
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


@lru_cache(maxsize=2)
def measure_peer(race: type[_Race], family: str, side: int, peer: str) -> tuple[float, Any]:
    """Cases of the form "method on family" share their peers' runs."""
    return measure(race().job(family, side, peer))


def ratio(speed_up: float) -> str:
    return f"{speed_up:.3g}×" if speed_up >= 0.1 else f"1/{1 / speed_up:.3g}"


def row(race: _Race, case: str, side: int, backend: str) -> str:
    race.setup(case, side, backend)
    seconds, ours = measure(race.run)
    times = {}
    for peer in race.peers:
        times[peer], theirs = measure_peer(type(race), case.rpartition(" on ")[2], side, peer)
        if race.same_answer:
            np.testing.assert_allclose(
                race.answer(ours), race.answer(theirs), rtol=0, atol=race.atol
            )
    best, goal = min(times, key=times.__getitem__), race.goals[case]
    verdict = "" if times[best] / seconds >= goal else " **missed**"
    cells = [race.title, f"{case} {side}", f"{seconds:.3g}"]
    cells += [f"{best.replace('_', ' ')} {times[best]:.3g}", ratio(times[best] / seconds)]
    return f"| {' | '.join(cells)} | {ratio(goal)}{verdict} |\n"


def write(rows: list[str]) -> None:
    """Replace the page's rows for the same jobs and graphs, and add the others."""
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(HEADER)
    old = re.match(r"(\|.*\n)*", rest).group()
    table = {tuple(line.split("|")[1:3]): line for line in [*old.splitlines(True), *rows]}
    PAGE.write_text(before + HEADER + "".join(table.values()) + rest[len(old) :], encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="RACE", help="class names; by default all")
    parser.add_argument("--backend", default="numpy")
    parser.add_argument("--small", action="store_true", help="use the smallest size")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    for module in pkgutil.iter_modules(benchmarks.__path__):
        importlib.import_module(f"benchmarks.{module.name}")
    print(HEADER, end="")
    for race in races():
        if options.backend in race.backends and race.__name__ in (options.names or [race.__name__]):
            for case in race.goals:
                line = row(race(), case, race.sides[0 if options.small else -1], options.backend)
                print(line, end="", flush=True)
                if options.write:
                    write([line])


if __name__ == "__main__":
    main()
