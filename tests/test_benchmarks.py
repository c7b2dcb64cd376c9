"""Every benchmark runs once, untimed, at its smallest size."""

import importlib
import inspect
import itertools
import shutil
from pathlib import Path

import compare
import growth
import numpy as np
import page
import pytest
import races
from benchmarks import one_source, start_up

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
            answer = benchmark.answer(benchmark.run(), *params[:2])
            first = answers.setdefault(params[0], answer)
            np.testing.assert_allclose(answer, first, rtol=0, atol=benchmark.atol)
        getattr(benchmark, "teardown", lambda *_: None)(*params)
    assert ran


def test_the_start_up_benchmark_runs():
    names = {}
    exec(start_up.timeraw_import(), names)
    assert "planar_xp" in names


def test_the_comparison_prints_a_row_per_case(capsys):
    compare.main(["--small", "NonNegativeLengths"])
    assert capsys.readouterr().out.count("| one source, no negative length |") == 2


def test_the_comparison_stops_at_an_answer_that_differs():
    class Wrong(one_source.NonNegativeLengths):
        def scipy(self, case, side):
            return lambda: np.zeros(side * side)

    with pytest.raises(AssertionError, match="Mismatched"):
        races.measure(Wrong(), "grid", 8, "numpy")


def test_every_generated_part_has_its_place_on_the_page(tmp_path):
    shutil.copy(page.DOCS / "performance.md", tmp_path)
    results = {job: [(0.5, 1.0)] for job in growth.JOBS}
    parts = growth.tables(results) | dict.fromkeys(
        ["races", "oracles", "start-up", "small calls"], ""
    )
    for name, text in parts.items():
        page.write(name, text, tmp_path)
    growth.plot(results, tmp_path / "growth.png")
    written = (tmp_path / "performance.md").read_text(encoding="utf-8")
    assert written.count("| 0.5 |") == len(growth.JOBS)
    assert "| planar_xp, s |" not in written and "## Tracking with asv" in written
    assert (tmp_path / "growth.png").stat().st_size
