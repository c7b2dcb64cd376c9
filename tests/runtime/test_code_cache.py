"""The cache of machine code, tried on a copy of the package that the tests edit."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import planar_xp as px

# The constant reaches the cached function through a function of another file.
MODULES = {
    "constant.py": "STEP = 1\n",
    "inner.py": """
from .constant import STEP
from .runtime.compiling import inlined

@inlined
def step(x):
    return x + STEP
""",
    "outer.py": """
from .inner import step
from .runtime.compiling import in_place

@in_place
def twice(x):
    return step(step(x))
""",
}
HITS = "len(twice.dispatcher.stats.cache_hits)"
CALL = f"from planar_xp.outer import twice; print(twice(0), {HITS})"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "planar_xp"
    shutil.copytree(Path(px.__file__).parent, folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in MODULES.items():
        (folder / name).write_text(text)
    # Importing all the rest would only cost time.
    (folder / "__init__.py").write_text('__version__ = "1"\n')
    return folder


def start(package, code):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", code]
    return subprocess.Popen(command, cwd=package.parent, env=environment, stdout=-1, text=True)


def run(package, code=CALL):
    return start(package, code).communicate()[0].split()


def test_a_change_invalidates_what_depends_on_it_and_nothing_else(package):
    assert run(package) == ["2", "0"]
    (package / "cuts" / "reif.py").write_text("")
    assert run(package) == ["2", "1"]
    # The same size and time, as after an installer that resets times.
    before = (package / "constant.py").stat()
    (package / "constant.py").write_text("STEP = 5\n")
    os.utime(package / "constant.py", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert run(package) == ["10", "0"]
    (package / "__init__.py").write_text('__version__ = "2"\n')
    assert run(package) == ["10", "0"]
    assert len(list(package.rglob("outer.twice-*"))) == 1


def test_what_numbas_own_cache_left_behind_is_not_run_and_is_removed(package):
    old = (
        "import numba; from planar_xp.outer import twice; numba.njit(cache=True)(twice.py_func)(0)"
    )
    run(package, old)
    assert list(package.rglob("*.nbi"))
    (package / "constant.py").write_text("STEP = 5\n")
    assert run(package) == ["10", "0"]
    assert not list(package.rglob("*.nb?"))


def test_a_process_that_outlives_an_upgrade_does_not_pass_its_code_on(package):
    upgrade = "open('planar_xp/constant.py', 'w').write('STEP = 5')"
    assert run(package, f"import planar_xp.outer; {upgrade}; {CALL}") == ["2", "0"]
    assert run(package) == ["10", "0"]


def test_a_damaged_file_is_compiled_again(package):
    run(package)
    [file] = package.rglob("outer.twice-*")
    file.write_bytes(file.read_bytes()[:-100])
    assert (run(package), run(package)) == (["2", "0"], ["2", "1"])


def test_processes_that_start_cold_together_keep_every_specialisation(package):
    values = ["np.int8(1)", "np.float32(1.5)", "2.5", "7"]
    prefix = "import numpy as np; from planar_xp.outer import twice; "
    together = [start(package, f"{prefix}print(twice({value}))") for value in values]
    found = [process.communicate()[0].strip() for process in together]
    assert found == ["3", "3.5", "4.5", "9"]
    every = f"print(*map(twice, [{', '.join(values)}]), {HITS})"
    assert run(package, prefix + every) == [*found, "4"]


def test_the_cache_outlives_a_new_installation_and_is_read_where_it_cannot_be_written(package):
    chosen = f"import os; os.environ['NUMBA_CACHE_DIR'] = {str(package.parent / 'kept')!r}; "
    assert run(package, chosen + CALL) == ["2", "0"]
    old = package.rename(package.with_name("old"))
    shutil.copytree(old, package, copy_function=shutil.copy)
    # Permissions would not bind a test that runs as root.
    locked = "from planar_xp.runtime import cache_folders as c; c._is_writable = lambda _: False; "
    assert run(package, chosen + locked + CALL) == ["2", "1"]
