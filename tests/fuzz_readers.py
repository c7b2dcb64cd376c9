"""Fuzz one of our own parsers with atheris (`pip install atheris`), from the repository's root:

    python tests/fuzz_readers.py FORMAT -max_total_time=120

Further flags go to libFuzzer. An input that fails is saved as crash-* or timeout-*; give that file
in place of the flags to run it again.
"""

import gc
import inspect
import resource
import sys
import tempfile
from pathlib import Path

import atheris

from support.parsers import OWN_FORMATS, SAMPLES, graph_or_refusal


def instrument_parsers():
    """Only `io`: atheris would take in the whole package, with the code that Numba compiles."""
    for function in filter(inspect.isfunction, gc.get_objects()):
        if function.__globals__.get("__name__", "").startswith("planar_xp.io."):
            atheris.instrument_func(function)


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in OWN_FORMATS:
        sys.exit(f"{__doc__}\nFORMAT is one of {', '.join(OWN_FORMATS)}.")
    format, flags = sys.argv[1], sys.argv[2:]
    with tempfile.TemporaryDirectory() as folder:
        path, corpus = Path(folder, "input"), Path(folder, "corpus")
        corpus.mkdir()
        for number, sample in enumerate(SAMPLES.get(format, [])):
            (corpus / str(number)).write_bytes(sample)
            graph_or_refusal(path, format, sample)  # Compiles, before any input is timed.
        instrument_parsers()
        # With little memory, a header that declares a huge graph is refused and costs no time.
        resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
        inputs = [str(corpus)] if all(flag.startswith("-") for flag in flags) else []
        atheris.Setup(
            [sys.argv[0], "-timeout=10", *flags, *inputs],
            lambda content: graph_or_refusal(path, format, content),
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
