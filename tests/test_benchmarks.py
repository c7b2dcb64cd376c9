"""Every benchmark runs once, untimed, at its smallest size."""

import importlib
import inspect
import itertools
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[1] / "asv_bench" / "benchmarks"
SUITES = [
    suite
    for path in sorted(FOLDER.glob("[a-z]*.py"))
    for name, suite in vars(importlib.import_module(f"benchmarks.{path.stem}")).items()
    if inspect.isclass(suite) and hasattr(suite, "params") and name[0] != "_"
]


@pytest.mark.parametrize("suite", SUITES, ids=lambda suite: suite.__name__)
def test_it_runs_and_its_runners_agree(suite):
    axes = zip(suite.param_names, suite.params, strict=True)
    smallest = [values[:1] if name == "side" else values for name, values in axes]
    answers, ran = {}, 0
    for params in itertools.product(*smallest):
        benchmark = suite()
        try:
            benchmark.setup(*params)
        except NotImplementedError:
            continue
        for name in dir(benchmark):
            if name.startswith(("time_", "peakmem_", "track_")):
                getattr(benchmark, name)(*params)
                ran += 1
        if getattr(benchmark, "same_answer", False):
            answer = benchmark.answer(benchmark.run())
            first = answers.setdefault(params[0], answer)
            np.testing.assert_allclose(answer, first, rtol=0, atol=benchmark.atol)
    assert ran
