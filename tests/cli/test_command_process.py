"""What only a real process shows: pipes, signals and redirection."""

import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


@pytest.fixture
def start(tmp_path):
    (tmp_path / "g.gr").write_text("p sp 50000 1\na 1 2 3\n")
    started = []

    def start(command, stdout=subprocess.PIPE):
        words = [sys.executable, "-m", "planar_xp", *command.split()]
        started.append(subprocess.Popen(words, cwd=tmp_path, stdout=stdout, stderr=subprocess.PIPE))
        return started[-1]

    # A child of a background job would inherit an ignored SIGINT.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield start
    signal.signal(signal.SIGINT, before)
    for process in started:
        with process:
            process.kill()


def test_a_closed_pipe(start):
    process = start("paths g.gr --source 1")
    assert process.stdout.readline() == b"vertex,distance,predecessor\n"
    process.stdout.close()
    assert process.stderr.read().count(b"\n") == 1 and process.wait() == 141


def test_dev_stdout_appends_where_the_shell_would(start, tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with open(log, "a") as stream:
        assert start("matrix g.gr --source 1 --target 2 -o /dev/stdout", stream).wait() == 0
    assert log.read_text() == "before\nsource,2\n1,3\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_file(start, tmp_path, number):
    process = start("matrix g.gr --method bellman-ford -o out.csv")
    while not any(path.stat().st_size for path in tmp_path.glob(".*.partial")):
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(number)
    assert process.communicate()[1].count(b"\n") == 1 and process.returncode == 128 + number
    assert os.listdir(tmp_path) == ["g.gr"]
