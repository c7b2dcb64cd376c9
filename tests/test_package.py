"""The public names, the examples in docstrings and docs, and the direction of imports."""

import ast
import doctest
import inspect
import pickle
import re
import runpy
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import planar_xp as px
import planar_xp_numpy
from planar_xp.runtime import sources

ROOT = Path(__file__).parents[1]
# A file at the top level counts as a folder.
SHARED = "errors runtime"
TOOLKIT = "graph backend embedding search separators mssp monge elimination ddg"
CALLS = "methods oracle paths flows cuts linear drawing"
LAYERS = f"{SHARED} {TOOLKIT} {CALLS} io csgraph cluster plot _moved __init__ cli __main__".split()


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


def test_the_reference_lists_every_public_name_once():
    text = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/reference/*.md"))
    assert sorted(re.findall(r"^::: planar_xp\.(.+)", text, re.MULTILINE)) == sorted(px.__all__)
    # A module's entry shows the names in its `__all__`, but only those that have a docstring.
    for module in filter(inspect.ismodule, (getattr(px, name) for name in px.__all__)):
        assert all(getattr(module, name).__doc__ for name in module.__all__)


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_code_in_the_manual_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    plt.close("all")
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / link).exists()
    if page.parent.name == "tasks":
        (picture,) = re.findall(r"!\[.*\]\((.+)\)", text)
        assert (tmp_path / picture).exists()
        for printed in re.findall(r"```text\n(.*?)```", text, re.DOTALL):
            assert capsys.readouterr().out == printed


def imported_names(source, package):
    """The full name of all that a module of `package` imports, in any spelling and any scope."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_from_below(source, *parts):
    below = []
    for name in imported_names(source, ".".join(["planar_xp", *parts[:-1]])):
        top, layer, *_ = [*name.split("."), ""]
        rank = LAYERS.index(layer if layer in LAYERS else "__init__")
        if top.startswith("planar_xp_") or (top == "planar_xp" and rank > LAYERS.index(parts[0])):
            below.append(name)
    return below


def test_a_folder_imports_only_from_those_above_it_and_from_no_backend():
    package = Path(px.__file__).parent
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        assert not imports_from_below(path.read_text(encoding="utf-8"), *parts), path


def test_the_cache_of_compiled_code_sees_every_import():
    for top in (px, planar_xp_numpy):
        folder = Path(top.__file__).parent
        for path in folder.rglob("*.py"):
            package = ".".join(path.parent.relative_to(folder.parent).parts)
            module = f"{package}.{path.stem}".removesuffix(".__init__")
            names = set(imported_names(path.read_text(encoding="utf-8"), package))
            names |= {name.rpartition(".")[0] for name in names}
            assert set(filter(sources.has_source, names)) <= sources.imports_of(module), path


@pytest.mark.parametrize(
    "line",
    [
        "from ..oracle.oracle import DistanceOracle",
        "from .. import plot",
        "from .. import Graph",
        "import planar_xp.io.text",
        "def f(): from planar_xp_numpy import simd",
    ],
)
def test_the_check_of_imports_sees_every_spelling(line):
    assert imports_from_below(line, "search", "heap")


def test_a_backend_imports_no_algorithm():
    allowed = {*SHARED.split(), "graph", "backend"}
    for path in ROOT.glob("backends/*/*.py"):
        for name in imported_names(path.read_text(encoding="utf-8"), path.parent.name):
            top, layer, *_ = [*name.split("."), ""]
            assert top != "planar_xp" or layer in allowed, f"{path} imports {name}"


def test_importing_loads_no_heavy_library():
    code = "import planar_xp, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {
        "scipy.sparse",
        "numba",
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
def test_examples_run(script, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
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
