"""The console transcripts of the manual, replayed."""

import re
import shlex
from pathlib import Path

import pytest
import tifffile

import planar_xp as px
from planar_xp.cli import main

PAGES = [
    page
    for page in Path(__file__).parents[2].glob("docs/*.md")
    if "```console" in page.read_text(encoding="utf-8")
]


def write_the_files_that_are_not_shown():
    Path("depots.txt").write_text("7\n10\n")
    tifffile.imwrite("dem.tif", px.generators.hills(90))
    Path("mesh.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 1\nf 1 2 3\nf 2 4 3\n")


def without_free_memory(text):
    return re.sub(r"\(\S+ \w+ free\)", "", text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_command_prints_what_the_manual_shows(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_the_files_that_are_not_shown()
    blocks = re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    for step in re.split(r"(?m)^\$ ", "".join(blocks))[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "cat":
            Path(*arguments).write_text(shown)
            continue
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        assert (program, stop.value.code) == ("planar-xp", 0)
        assert without_free_memory("".join(capsys.readouterr())) == without_free_memory(shown)
