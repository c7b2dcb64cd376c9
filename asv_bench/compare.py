"""Measure what docs/performance.md reports: the races with the peers, growth and footprint."""

import argparse

import footprint
import growth
import page
import races
from benchmarks.race import BACKENDS


def main(arguments: list[str] | None = None) -> None:
    known = races.by_name()
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Races: {', '.join(known)}.")
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help="races, growth, footprint, or the name of a race"
    )
    parser.add_argument("--backend", choices=BACKENDS, default="numpy", help="for the races")
    parser.add_argument("--small", action="store_true", help="use the smallest sizes")
    parser.add_argument("--write", action="store_true", help="update the page and its plot")
    options = parser.parse_args(arguments)
    parts = options.parts or ["races", "growth", "footprint"]
    for part in set(parts) - {"races", "growth", "footprint", *known}:
        parser.error(f"{part} is no part; --help lists them")
    if options.write and (options.small or options.backend != "numpy" or set(parts) & set(known)):
        parser.error("the page takes whole parts, at full size, on numpy")

    def report(name: str, text: str) -> None:
        print(text, flush=True)
        if options.write:
            page.write(name, text)

    chosen = [known[name] for name in known if name in parts or "races" in parts]
    try:
        rows = races.run(chosen, options.backend, options.small) if chosen else []
    except NotImplementedError as error:
        parser.exit(1, f'{error}: the peers are installed by pip install ".[peers]"\n')
    if rows and options.write:
        page.write("races", page.table(races.HEADER, rows))
    if "growth" in parts:
        results = growth.measure_all(growth.SIDES[:1] if options.small else growth.SIDES)
        for name, text in growth.tables(results).items():
            report(name, text)
        if options.write:
            growth.plot(results, page.DOCS / "growth.png")
    if "footprint" in parts:
        report("oracles", footprint.oracles((128,) if options.small else (1024, 2048)))
        report("start-up", footprint.start_up())
        report("small calls", footprint.small_calls())


if __name__ == "__main__":
    main()
