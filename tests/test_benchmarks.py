"""Every benchmark runs once, untimed, at its smallest size."""

import importlib
import inspect
import itertools
import shutil
from pathlib import Path

import compare
import first_calls
import footprint
import growth
import numpy as np
import page
import pytest
import races
from benchmarks import (
    families,
    one_source,
    oracle,
    real_answers,
    real_graphs,
    real_jobs,
    real_races,
    release,
    roads,
    start_up,
)
from scipy.sparse import csgraph

import planar_xp as px

FOLDER = Path(__file__).parents[1] / "asv_bench" / "benchmarks"
SUITES = [
    suite
    for path in sorted(FOLDER.glob("[a-z]*.py"))
    for name, suite in vars(importlib.import_module(f"benchmarks.{path.stem}")).items()
    if inspect.isclass(suite) and hasattr(suite, "params") and name[0] != "_"
]


@pytest.mark.parametrize("suite", SUITES, ids=lambda suite: suite.__name__)
def test_it_runs_and_its_runners_agree(suite, monkeypatch):
    # Compiling an old release takes a minute, so that peer is made to skip.
    monkeypatch.setattr(release, "COMMIT", "0" * 40)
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


def test_the_hosts_share_can_be_measured_alone(capsys):
    compare.main(["--small", "host"])
    assert capsys.readouterr().out.count("| 0.1: m") == 5


def test_the_race_with_a_release_is_skipped_without_its_commit(capsys, monkeypatch):
    monkeypatch.setattr(release, "COMMIT", "0" * 40)
    compare.main(["--small", "BesideRelease"])
    assert "BesideRelease is skipped: it needs git" in capsys.readouterr().err


def test_the_comparison_stops_at_an_answer_that_differs():
    class Wrong(one_source.NonNegativeLengths):
        def scipy(self, case, side):
            return lambda: np.zeros(side * side)

    with pytest.raises(AssertionError, match="Mismatched"):
        races.measure(Wrong(), "grid", 8, "numpy")


def test_a_row_that_fails_is_reported_and_the_others_are_written(capsys, monkeypatch):
    def scipy(self, case, side):
        return (lambda: np.zeros(side * side)) if case == "grid" else right(self, case, side)

    race, written = one_source.NonNegativeLengths, {}
    right = race.scipy
    monkeypatch.setattr(race, "scipy", scipy)
    monkeypatch.setattr(race, "sides", (8,))
    monkeypatch.setattr(races, "by_name", lambda _: {"Only": race})
    monkeypatch.setattr(page, "write", written.__setitem__)
    with pytest.raises(SystemExit, match="1"):
        compare.main(["races", "--write"])
    _, _, grid, delaunay = written["races"].splitlines()
    assert "**failed**" in grid and "| scipy " in delaunay
    assert "These failed: NonNegativeLengths, grid\n" in capsys.readouterr().err


def test_a_shared_peer_is_timed_once_and_still_checks_every_row():
    class Unaided(oracle.ManySourcesFromArrays):
        scipy = None

    class Wrong(Unaided):
        def ours(self, case, side, backend):
            return lambda: np.zeros((256, side * side))

    shared = {}
    first = races.row(oracle.ManySources(), "grid", 8, "numpy", shared)[2]
    assert first.endswith("scaled from 32 of 256")
    assert races.row(Unaided(), "grid", 8, "numpy", shared)[2] == f"{first}, as above"
    with pytest.raises(AssertionError, match="Mismatched"):
        races.row(Wrong(), "grid", 8, "numpy", shared)


@pytest.mark.parametrize(("name", "family"), [("auto", "fan"), ("parametric_mssp", "grid")])
@pytest.mark.parametrize(("seconds", "sizes"), [([1, 3, 9], 3), ([1, 3.9], 2), ([4], 1)])
def test_growth_starts_no_size_that_would_take_too_long(
    name, family, seconds, sizes, tmp_path, monkeypatch
):
    clock = iter(seconds)
    monkeypatch.setattr(growth, "timed", lambda job: (job(), next(clock)))
    files = [growth.saved(tmp_path, family, side) for side in (4, 6, 8, 10)]
    assert len(growth.measure(name, files)) == sizes


def test_the_first_calls_run_and_are_judged_by_their_goals(tmp_path, monkeypatch):
    def from_cold(program, folder):
        if folder == str(tmp_path):
            return 12
        exec(program, {})
        return 3

    monkeypatch.setattr(release, "missing", lambda: None)
    monkeypatch.setattr(release, "folder", lambda: str(tmp_path))
    monkeypatch.setattr(first_calls, "from_cold", from_cold)
    text = first_calls.table()
    assert text.count("| 3 | 12 | 4× | 5× **missed** |") == 2 and "| 4× | 2.5× |" in text


def test_a_case_can_be_chosen_and_a_stand_in_and_a_sample_are_named(capsys, monkeypatch):
    monkeypatch.setattr(real_races, "sampled_rows", lambda *_: np.arange(8))
    compare.main(["--small", "RealManySources", "factors", "--case", "mesh"])
    printed = capsys.readouterr().out
    assert printed.count("stand-in") == printed.count("generated stand-in for mesh") == 2
    assert "scaled from 8 of 256" in printed
    race = real_races.RealManySources()
    assert [race.scale("mesh", 32, runner) for runner in ("numpy", "scipy")] == [1, 32]


@pytest.mark.parametrize("options", [["--case", "grid"], ["--case", "mesh", "--write"]])
def test_the_comparison_refuses_an_unknown_case_and_part_of_a_table(options):
    with pytest.raises(SystemExit, match="2"):
        compare.main(["real", *options])


def test_no_run_of_the_million_pairs_finds_the_labels_of_another():
    race, used = real_races.RealMillionPairs(), []
    race.setup("highways", families.SMALL, "numpy")
    race.run = lambda: used.append(race.oracle)
    races.take_turn(race, race.run, [])
    assert len(set(map(id, used))) == len(used) > 1


def test_the_check_of_paths_sees_wrong_ends_and_missing_arcs():
    g = px.Graph([0, 0, 1], [1, 1, 2], [3, 0, 2])
    lengths = real_answers.path_lengths(g, [0, 2, 1], [2, 0, 1], [[0, 1, 2], [], [1]])
    assert list(lengths) == [2, np.inf, 0]
    for path, message in ([0, 1], "other ends"), ([0, 2], "no arc"):
        with pytest.raises(AssertionError, match=message):
            real_answers.path_lengths(g, [0], [2], [path])


def test_the_check_of_loads_sees_flow_that_is_lost_or_takes_a_detour():
    race, case = real_jobs.RealLoads(), ("Birmingham", families.SMALL)
    g, loads = real_graphs.arcs(*case), race.ours(*case, "numpy")()
    right = race.answer(race.scipy(*case)(), *case)
    there_and_back = np.argwhere((g.tail[:, None] == g.head) & (g.head[:, None] == g.tail))[0]
    for extra in there_and_back[:1], there_and_back:
        wrong = loads + np.bincount(extra, minlength=len(loads))
        assert np.abs(race.answer(wrong, *case) - right).max() > race.atol


def test_the_footprint_of_rasters_can_be_measured_alone(capsys, monkeypatch):
    monkeypatch.setattr(footprint, "in_new_process", lambda job, side: job(side))
    compare.main(["--small", "rasters"])
    _, _, row = capsys.readouterr().out.strip().splitlines()
    assert row.startswith("| 100² |") and row.count(" GB") == 4


def test_a_real_file_is_read_only_where_it_is_named(tmp_path, monkeypatch):
    (tmp_path / "roads").mkdir()
    text = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n\n"
    text += "~ from to ;\n\t1\t3\t9\t9\t0.25\t;\n\t3\t2\t9\t9\t0\t;\n"
    (tmp_path / real_graphs.FILES["Birmingham"]).write_text(text)
    monkeypatch.setenv("PLANAR_XP_TEST_DATA", str(tmp_path))
    g = real_graphs.arcs.__wrapped__("Birmingham", families.LARGE)
    assert (list(g.tail), list(g.head), list(g.length)) == ([0, 2], [2, 1], [0.25, 0])
    assert not real_graphs.real_file("mesh", families.LARGE)
    monkeypatch.delenv("PLANAR_XP_TEST_DATA")
    assert not real_graphs.real_file("Birmingham", families.LARGE)


def test_generated_roads_are_like_roads():
    g = roads.roads(4000)
    assert np.array_equal(g.length, roads.roads(4000).length) and abs(g.n - 4000) < 400
    arcs = g.with_lengths(np.ones(len(g.tail))).to_scipy()
    degree = np.diff((arcs + arcs.T).indptr)
    assert 2.4 < degree.mean() < 3 and (degree == 2).mean() > 0.4 and (degree == 1).mean() > 0.02
    assert 0.02 < (arcs > arcs.T).nnz / arcs.nnz < 0.1
    sizes = np.bincount(csgraph.connected_components(arcs, connection="strong")[1])
    assert len(sizes) > 2 and sizes.max() > 0.95 * g.n
    assert np.median(abs(g.tail - g.head)) < g.n / 20
    with pytest.raises(px.NotPlanarError):
        px.embed(g)
    symmetric = roads.roads(1000, one_way=0).to_scipy()
    assert (symmetric != symmetric.T).nnz == 0


def test_every_generated_part_has_its_place_on_the_page(tmp_path):
    shutil.copy(page.DOCS / "performance.md", tmp_path)
    results = {job: [(0.5, 1.0)] for job in growth.JOBS}
    others = "toolkit", "races", "real races", "factors", "oracles", "rasters", "start-up", "host"
    parts = dict.fromkeys([*others, "first calls", "small calls"], "")
    parts["methods"] = growth.table(results)
    for name, text in parts.items():
        page.write(name, text, tmp_path)
    growth.plot(results, tmp_path / "growth.png")
    written = (tmp_path / "performance.md").read_text(encoding="utf-8")
    assert written.count("| 0.5 |") == len(growth.JOBS)
    assert "| planar_xp, s |" not in written and "## Tracking with asv" in written
    assert (tmp_path / "growth.png").stat().st_size
