"""`planar-xp compile`, on jobs that the other tests compile anyway."""

import subprocess
import sys

import pytest

from planar_xp.cli import compile as command
from planar_xp.cli import main
from planar_xp.runtime import cache_folders, code_cache, notice

UNREACHED = """
import gc, importlib, pkgutil
import planar_xp, planar_xp_numpy
from planar_xp.cli.compile_jobs import GROUPS
from planar_xp.runtime import compiling, plain

plain.stop()
for jobs in GROUPS.values():
    for job in jobs:
        job()
for package in (planar_xp, planar_xp_numpy):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
for found in gc.get_objects():
    if type(found) is compiling._Compiled and not found._options.get("no_cpython_wrapper"):
        if not found.dispatcher.signatures:
            print(found.__module__, found.__name__)
"""


@pytest.fixture(autouse=True)
def _own_notice(monkeypatch):
    monkeypatch.setattr(notice, "NOTICE", notice.Notice(2))


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["compile", *arguments])
    return stop.value.code, "".join(capsys.readouterr())


def test_a_group_is_compiled_once_and_workers_then_find_it(capsys):
    status, shown = run(capsys, "linear", "--workers", "1")
    assert status == 0
    assert "has: linear.\n" in shown
    status, shown = run(capsys, "linear", "--workers", "2")
    assert (status, shown.split(".")[0]) == (0, "Compiled 0 functions")


def test_the_jobs_reach_every_compiled_function():
    assert subprocess.check_output([sys.executable, "-P", "-c", UNREACHED], text=True) == ""


def test_a_job_gives_way_to_the_worker_that_has_the_claim(tmp_path, monkeypatch):
    def job():
        for name in ("free", "taken"):
            code_cache.on_miss[-1](name)

    monkeypatch.setitem(command.GROUPS, "search", [job])
    (tmp_path / "taken").touch()
    assert command._run(("search", 0), str(tmp_path)) == (False, 1)
    (tmp_path / "taken").unlink()
    assert command._run(("search", 0), str(tmp_path)) == (True, 2)
    assert not list(tmp_path.iterdir())


def test_a_folder_that_cannot_be_written_is_named(capsys, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache_folders, "chosen_folder", lambda: str(tmp_path / "file"))
    status, shown = run(capsys, "search")
    assert status == 1
    assert f"{tmp_path / 'file'} is not writable" in shown


def test_the_help_and_the_refusal_name_every_group(capsys):
    for arguments, expected in ((["--help"], 0), (["everything"], 2)):
        status, shown = run(capsys, *arguments)
        assert status == expected
        assert all(group in shown for group in command.GROUPS)
