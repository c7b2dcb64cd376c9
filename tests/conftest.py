import gc

import pytest
from hypothesis import HealthCheck, settings

from planar_xp.backend import array_rising, families, groups
from planar_xp.ddg import eliminated, fr_dijkstra
from planar_xp.elimination import plan, supernodes
from planar_xp.methods import by_name, five_stages
from planar_xp.methods import henzinger_klein_rao_subramanian as linear_search
from planar_xp.monge import blocks
from planar_xp.oracle import blocks as lane_blocks
from planar_xp.oracle import labels
from planar_xp.runtime import plain
from planar_xp.separators import dividing
from planar_xp_cupy import forests, minima, routes
from planar_xp_numpy import bands, fronts, subtrees
from support.backends import CAN_RUN_CUPY_ON_HOST, CUPY_ON_HOST, TARGETS
from support.effort import examples

# Compiling makes millions of objects, and collecting at the usual rate walks them over and over.
gc.set_threshold(50_000, 20, 100)

# Most test graphs are tiny, but it is the compiled code that they are to test.
plain.stop()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=examples(100),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    monkeypatch.delenv("PLANAR_XP_BACKEND", raising=False)


@pytest.fixture(params=TARGETS, ids=lambda target: target.name)
def target(request):
    """Runs a test on every backend."""
    if request.param is CUPY_ON_HOST:
        request.getfixturevalue("gpus")
    return request.param


@pytest.fixture
def gpus():
    """Makes the backend "cupy" work on two emulated devices, and records their traffic."""
    if not CAN_RUN_CUPY_ON_HOST:
        pytest.skip("needs CuPy without a GPU, and g++ on Linux")
    from support import cupy_on_host

    with cupy_on_host.installed() as record:
        yield record


@pytest.fixture(scope="module")
def nvrtc():
    library = pytest.importorskip("cupy_backends.cuda.libs.nvrtc")
    try:
        library.getVersion()
    except (RuntimeError, OSError) as error:
        pytest.skip(f"NVRTC is not installed: {error}")
    return library


@pytest.fixture
def small_cases(monkeypatch):
    """Turns the base cases down, so that small graphs meet what large ones do."""
    monkeypatch.setattr(supernodes, "MERGE_EAGERNESS", 0.0)
    monkeypatch.setattr(families, "MOST_CHILDREN", 2)
    monkeypatch.setattr(groups, "SMALLEST_SPLIT", 2000)
    monkeypatch.setattr(array_rising, "MOST_GATHERED", 3)
    monkeypatch.setattr(forests, "PANEL", 3)
    monkeypatch.setattr(minima, "SMALLEST_SPREAD", 12)
    monkeypatch.setattr(minima, "LINES_PER_BLOCK", 4)
    monkeypatch.setattr(routes, "STRIP", 3)
    monkeypatch.setattr(five_stages, "BASE_SIZE", 1)
    monkeypatch.setattr(by_name, "SMALLEST_PIECE", 3)
    monkeypatch.setattr(linear_search, "MOST_NEIGHBOURS", 3)
    monkeypatch.setattr(linear_search, "region_sizes", lambda n: (6, 12, 24)[: n // 7])
    monkeypatch.setattr(blocks, "LARGEST_SCANNED", 1)
    monkeypatch.setattr(fr_dijkstra, "WIDEST_SCANNED", 1)
    monkeypatch.setattr(eliminated, "SMALLEST_SHARE", 10)
    monkeypatch.setattr(plan, "LARGEST_UNDIVIDED", 0)
    monkeypatch.setattr(dividing, "CROWDED", 0.2)
    monkeypatch.setattr(dividing, "REGION_FACTOR", 0.5)
    monkeypatch.setattr(lane_blocks, "widest", lambda factor: 5)
    monkeypatch.setattr(lane_blocks, "_WORTH_A_THREAD", 0)
    monkeypatch.setattr(labels, "_WIDEST_ON_A_DEVICE", 7)
    monkeypatch.setattr(subtrees, "SMALLEST_TASK", 1 << 11)
    monkeypatch.setattr(fronts, "PANEL", 3)
    monkeypatch.setattr(bands, "SMALLEST_BANDED", 0)
    monkeypatch.setattr(bands, "UNIT_ROWS", 8)


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None
