"""What only the emulator can show. The `target` fixture runs the other tests on it as well."""

import numpy as np
import pytest

from planar_xp.backend.array_kernels import kernels_of
from planar_xp.backend.conformance import KERNELS, NonconformingError
from planar_xp.backend.semiring import MIN_PLUS
from planar_xp.cli.doctor import check
from planar_xp_cupy import kernels as launches
from support import emulator

pytestmark = pytest.mark.skipif(not emulator.COMPILER, reason="needs g++ on Linux")
both_orders = pytest.mark.parametrize("order", emulator.ORDERS)


@both_orders
@pytest.mark.parametrize("most_blocks", [3, launches.MOST_BLOCKS])
def test_oracle_queries_and_fr_bellman_ford_match_call_by_call(monkeypatch, order, most_blocks):
    monkeypatch.setattr(launches, "MOST_BLOCKS", most_blocks)
    launched = [name for name in KERNELS if name != "eliminate"]
    assert check(emulator.backend(order)).endswith(", ".join(launched))


@pytest.mark.parametrize("marker", ["const int steps", "Row and column k"])
def test_a_removed_barrier_is_caught(marker):
    def without_the_barrier_after(source):
        before, found, rest = source.partition(marker)
        return before + found + rest.replace("__syncthreads();", "", 1)

    with pytest.raises(NonconformingError):
        check(emulator.backend("backwards", without_the_barrier_after))


def test_a_batch_beyond_65535():
    kernels = kernels_of(emulator.backend("forwards"), MIN_PLUS)
    blocks, loops = np.arange(70_000.0).reshape(-1, 1, 1), np.zeros((70_000, 1))
    kernels.close(blocks, loops)
    assert np.array_equal(loops[:, 0], np.arange(70_000))
    assert not blocks.any()


@both_orders
def test_offsets_beyond_32_bits(order, tmp_path):
    """The file is sparse: only the few pages that are touched exist."""
    far = 2**31 + 64
    memory = np.asarray(np.memmap(tmp_path / "sparse", np.float32, "w+", shape=(3, far)))
    batch = memory[:, :48].reshape(3, 3, 16)[:, :, :3]
    down = np.lib.stride_tricks.as_strided(memory[:, 60:], (1, 3, 3), (0, 4 * far, 4))
    kernels = kernels_of(emulator.backend(order), MIN_PLUS)
    for operand in batch, down:
        operand[...] = np.random.default_rng(0).integers(9, size=operand.shape)
        out = np.empty(operand.shape, np.float32)
        kernels.product(out, operand, operand)
        assert np.array_equal(out, (operand[..., None] + operand[:, None]).min(axis=2))
    state = memory.reshape(-1, 64)
    state[-2], state[-3] = 5, np.arange(64)
    kernels.gather(state, len(state) - 1, np.array([[len(state) - 2, len(state) - 3]], np.int32))
    assert np.array_equal(state[-1], np.minimum(5, np.arange(64)))


def test_an_operand_in_a_layout_that_a_kernel_would_misread_is_refused():
    kernels, square = kernels_of(emulator.backend("forwards"), MIN_PLUS), np.zeros((1, 4, 4))
    with pytest.raises(ValueError, match="unit stride"):
        kernels.product(square.copy(), square.mT, square)
