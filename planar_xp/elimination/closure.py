"""The star of a batch of square blocks, by halving until the `close` kernel can take them."""

from ..backend.protocol import Backend, Kernels
from ..graph.arrays import Array

LARGEST_CLOSED_WHOLE = 64


def close(backend: Backend, kernels: Kernels, blocks: Array, loops: Array, scratch: Array) -> None:
    """As `Kernels.close`. `scratch` is flat, and has as many entries as `blocks`."""
    batch, size, _ = blocks.shape
    if size <= LARGEST_CLOSED_WHOLE:
        kernels.close(blocks, loops)
        return
    # Cuts at a multiple of 16 keep vector tiles whole.
    h = size // 2 if size < 32 else (size + 16) // 32 * 16
    early, late = blocks[:, :h, :h], blocks[:, h:, h:]
    upper, lower = blocks[:, :h, h:], blocks[:, h:, :h]
    close(backend, kernels, early, loops[:, :h], scratch)
    corner = batch * h * (size - h)
    above = backend.view(scratch, 0, batch, h, size - h)
    below = backend.view(scratch, corner, batch, size - h, h)
    kernels.product(above, early, upper)
    kernels.product(below, lower, early)
    kernels.product(late, lower, above, accumulate=True)
    close(backend, kernels, late, loops[:, h:], scratch[2 * corner :])
    kernels.product(upper, above, late)
    kernels.product(lower, late, below)
    kernels.product(early, upper, below, accumulate=True)
