"""What a terminal is told while code is compiled."""

import io
import sys
import threading

import pytest

from planar_xp.runtime import compiling, notice
from planar_xp.runtime.monitor import Monitor


class Terminal(io.StringIO):
    def isatty(self):
        return True


def compile_until_the_timer_ends(told):
    told.start()
    for thread in threading.enumerate():
        if thread is told._timer:
            thread.join()
    shown = sys.stderr.getvalue()
    told.stop()
    return shown


@pytest.mark.parametrize(("stream", "times"), [(Terminal, 1), (io.StringIO, 0)])
def test_only_a_terminal_is_told_and_only_once(stream, times, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    told = notice.Notice(patience=0)
    for _ in range(2):
        assert compile_until_the_timer_ends(told).count("planar-xp compile") == times


def test_short_compilations_add_up(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(notice, "perf_counter", iter(range(0, 9000, 600)).__next__)
    told = notice.Notice(patience=1000)
    for _ in range(2):
        assert not sys.stderr.getvalue()
        told.start()
        told.stop()
    assert "planar-xp compile" in compile_until_the_timer_ends(told)


def test_a_bar_is_cleared_and_drawn_again_below(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with Monitor(True).stage("search"):
        above, below = compile_until_the_timer_ends(notice.Notice(patience=0)).split("\n")
    assert above.rpartition("\r")[2].startswith("planar-xp: compiling")
    assert "search:" in below


@pytest.mark.parametrize(("module", "times"), [("planar_xp.made_up", 1), ("the_users_own", 0)])
def test_only_our_own_compiling_counts(module, times, monkeypatch):
    def nothing():
        pass

    nothing.__module__, starts = module, []
    monkeypatch.setattr(notice.NOTICE, "start", lambda: starts.append(module))
    compiling.inner(nothing).dispatcher.compile(())
    assert len(starts) == times
