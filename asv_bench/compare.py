"""Measure what docs/performance.md reports: the races with the peers, growth and footprint."""

import argparse
from collections.abc import Callable
from typing import Any

import first_calls
import footprint
import growth
import host_time
import page
import progress
import races
from benchmarks.families import LARGE, SMALL
from benchmarks.race import BACKENDS
from benchmarks.real_graphs import FILES

PARTS = ("races", "real", "factors", "growth", "footprint", "rasters", "first", "host", "work")


def main(arguments: list[str] | None = None) -> None:
    generated, real = races.by_name(races.GENERATED), races.by_name(races.REAL)
    known = generated | real
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Races: {', '.join(known)}.")
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"{', '.join(PARTS)}, or a race; real includes factors, and footprint rasters",
    )
    parser.add_argument("--backend", choices=BACKENDS, default="numpy", help="for the races")
    parser.add_argument(
        "--case", action="append", help="only this case, as in mesh; may be repeated"
    )
    parser.add_argument("--small", action="store_true", help="use the smallest sizes")
    parser.add_argument("--write", action="store_true", help="update the page and its plot")
    options = parser.parse_args(arguments)
    parts = options.parts or PARTS
    for part in set(parts) - {*PARTS, *known}:
        parser.error(f"{part} is no part; --help lists them")
    partial = options.small or options.case or set(parts) & set(known)
    if options.write and (partial or options.backend != "numpy"):
        parser.error("the page takes whole parts, at full size, on numpy")
    chosen = {
        table: [race for name, race in group.items() if name in parts or part in parts]
        for table, part, group in (("races", "races", generated), ("real races", "real", real))
    }
    factors = "real" in parts or "factors" in parts
    cases = [case for group in chosen.values() for race in group for case in race.goals]
    cases = list(dict.fromkeys([*cases, *(FILES if factors else ())]))
    for case in set(options.case or ()) - set(cases):
        parser.error(f"{case} is no case of these parts, which have: {'; '.join(cases) or 'none'}")
    cases = options.case or cases

    progress.failures.clear()
    small, side = options.small, SMALL if options.small else LARGE

    def report(name: str, measure: Callable[..., str | None], *arguments: Any) -> None:
        if text := progress.attempt(f"table: {name}", measure, *arguments):
            print(text, flush=True)
            if options.write:
                page.write(name, text)

    def draw(name: str, plot: Callable[..., None], data: Any) -> None:
        if options.write:
            progress.attempt(f"plot: {name}", plot, data, page.DOCS / name)

    # These need the most memory, so they come before the races, which keep graphs in this process.
    if "footprint" in parts:
        report("oracles", footprint.oracles, (128,) if small else (1024, 2048))
    if "footprint" in parts or "rasters" in parts:
        report("rasters", footprint.rasters, (100,) if small else (1000, 3000))
    for table, group in chosen.items():
        rows = races.run(group, options.backend, small, cases) if group else []
        if rows and options.write:
            page.write(table, page.table(races.HEADER, rows))
    if factors:
        report("factors", footprint.factors, side, cases)
    if "first" in parts:
        report("first calls", first_calls.table)
    if "footprint" in parts:
        report("start-up", footprint.start_up)
        report("small calls", footprint.small_calls)
    if "host" in parts:
        report("host", host_time.table, side)
    if "growth" in parts:
        for name, results in growth.measure_all(growth.SIDES[:1] if small else growth.SIDES):
            report(name, growth.table, results)
            if name == "methods":
                draw("growth.png", growth.plot, results)
    if "work" in parts:
        draw("work.png", growth.plot_work, growth.COUNTED_SIDES)
    progress.say("done")
    if progress.failures:
        parser.exit(1, f"These failed: {'; '.join(progress.failures)}\n")


if __name__ == "__main__":
    main()
