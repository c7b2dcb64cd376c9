"""Compare planar_xp with brute force on random planar multigraphs, for as long as asked."""

import argparse
import faulthandler
import itertools
import multiprocessing
import secrets
import sys
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from differential.trial import trial

# The first graph may have to wait for everything to be compiled.
_SECONDS_TO_HANG = 1200
_OUTCOMES = "agreed", "cycles", "refused", "failed"


def _watched_trial(seed, number):
    """In a worker: a crash or a hang prints its stack and ends only that process."""
    faulthandler.enable()
    faulthandler.dump_traceback_later(_SECONDS_TO_HANG, exit=True)
    try:
        return trial(seed, number)
    finally:
        faulthandler.cancel_dump_traceback_later()


def _worker():
    return ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn"))


def _trials(seed, minutes, jobs):
    """Yields each graph's number, counts and failures. A worker has one graph at a time."""
    deadline, numbers, running = time.monotonic() + 60 * minutes, itertools.count(), {}

    def start(worker):
        number = next(numbers)
        running[worker.submit(_watched_trial, seed, number)] = worker, number

    for _ in range(jobs):
        start(_worker())
    while running:
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            worker, number = running.pop(future)
            if error := future.exception():
                crashed = isinstance(error, BrokenProcessPool)
                what = "the interpreter crashed or hung" if crashed else "making the graph"
                yield number, Counter({(what, "failed"): 1}), [(what, repr(error))]
                worker.shutdown()
                worker = _worker()
            else:
                yield number, *future.result()
            if time.monotonic() < deadline:
                start(worker)
            else:
                worker.shutdown()


def _print_counts(graphs, counts):
    print(*(f"{k:>9,} {name}" for (name, of), k in counts.items() if of == "graphs"), sep="\n")
    print(*(f"{outcome:>9}" for outcome in _OUTCOMES))
    for name in sorted({name for name, outcome in counts if outcome in _OUTCOMES}):
        print(*(f"{counts[name, outcome]:>9,}" for outcome in _OUTCOMES), name)
    agreed, cycles, refused, failed = (
        sum(k for (_, of), k in counts.items() if of == outcome) for outcome in _OUTCOMES
    )
    print(
        f"{graphs:,} graphs, {agreed + cycles + failed:,} comparisons ({cycles:,} of negative "
        f"cycles), {refused:,} documented refusals, {failed:,} failures"
    )


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=secrets.randbits(32), help="by default random")
    parser.add_argument("--jobs", type=int, default=1, help="the number of processes")
    parser.add_argument("--replay", type=int, metavar="NUMBER", help="only this graph of the seed")
    options = parser.parse_args(arguments)
    if options.jobs < 1 or options.seed < 0 or not __debug__:
        parser.error("--jobs must be positive, --seed not negative, and assertions on")
    print(f"seed {options.seed}", flush=True)
    if options.replay is None:
        results = _trials(options.seed, options.minutes, options.jobs)
    else:
        results = [(options.replay, *trial(options.seed, options.replay))]
    graphs, counts = 0, Counter()
    try:
        for number, counted, failures in results:
            graphs += 1
            counts.update(counted)
            for what, details in failures:
                print(f"FAILED --seed {options.seed} --replay {number}  # {what}")
                print(details if options.replay is not None else details.splitlines()[-1])
                sys.stdout.flush()
    finally:
        _print_counts(graphs, counts)
    return int(any(outcome == "failed" for _, outcome in counts))


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main())
