"""The public names, the examples in docstrings and docs, and the direction of imports."""

import ast
import doctest
import inspect
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import planar_xp as px

ROOT = Path(__file__).parents[1]
LAYERS = [
    "graph",
    "backend",
    "embedding",
    "search",
    "separators",
    "mssp",
    "monge",
    "elimination",
    "ddg",
    "paths",
]
LAYERS += ["applications", "io", "interop", "csgraph", "plot", "cli"]


def test_all_lists_every_public_function_and_class():
    names = [name for name, value in vars(px).items() if callable(value) and name[0] != "_"]
    assert set(names) <= set(px.__all__)
    assert all(getattr(px, name).__doc__ for name in px.__all__)


@pytest.mark.parametrize("name", px.__all__)
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value, runner = getattr(px, name), doctest.DocTestRunner()
    members = getattr(value, "__all__", []) if inspect.ismodule(value) else []
    for documented in [value, *(getattr(value, member) for member in members)]:
        for example in doctest.DocTestFinder().find(documented, name, globs={"px": px, "np": np}):
            assert runner.run(example).failed == 0


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_code_in_the_manual_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / link).exists()


def test_a_folder_imports_only_from_those_above_it():
    package = Path(px.__file__).parent
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and node.module:
                used = node.module.partition(".")[0]
                if used in LAYERS and not parts[0].startswith("__"):
                    assert parts[0] in LAYERS[LAYERS.index(used) :], f"{path} imports {used}"


def test_importing_loads_no_heavy_library():
    code = "import planar_xp, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {
        "scipy.sparse",
        "pymetis",
        "networkx",
        "click",
        "tqdm",
        "cupy",
        "dask",
        "zarr",
        "matplotlib",
    } & set(loaded)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_run(script, capsys):
    runpy.run_path(str(script))
    assert capsys.readouterr().out


def test_what_the_calls_return_survives_pickling():
    g = px.generators.grid(6)
    dense, solver = px.dense_distance_graph(g, 12, keep=[0]), px.LinearSolver([[2, 0], [0, 4]])
    results = dense, solver, px.shortest_paths(g, 0), px.embed(g), px.r_division(g, 12)
    copies = pickle.loads(pickle.dumps(results))
    assert np.array_equal(copies[0].distances(0), copies[2].dist[dense.vertices])
    assert list(copies[1].solve([2, 2])) == [1, 0.5]
    assert (len(copies[3].faces()), len(copies[4].pieces)) == (26, len(results[4].pieces))
