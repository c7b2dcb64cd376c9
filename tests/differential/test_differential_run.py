"""The long run is not part of the suite. This keeps it working, and able to fail."""

import planar_xp as px
from differential import run
from differential.trial import trial


def test_a_graph_passes_every_check():
    counts, failures = trial(0, 0, n=9)
    assert not failures
    assert counts["oracle auto float64", "agreed"] == counts["max_flow", "agreed"] == 1


def test_a_wrong_answer_fails_the_run_and_says_how_to_replay_it(monkeypatch, capsys):
    solve = px.solve
    monkeypatch.setattr(px, "solve", lambda *given, **options: solve(*given, **options) + 1e-4)
    monkeypatch.setattr(run, "trial", lambda seed, number: trial(seed, number, n=9))
    assert run.main(["--seed", "0", "--replay", "0"]) == 1
    printed = capsys.readouterr().out
    assert "FAILED --seed 0 --replay 0  # solve" in printed
    assert printed.endswith(" 1 failures\n")
