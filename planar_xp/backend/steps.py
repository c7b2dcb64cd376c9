"""Eliminating a batch of fronts step by step, with a kernel call for each."""

from ..graph.arrays import Array
from .protocol import Backend, Entries, FrontBatch, Kernels

LARGEST_CLOSED_WHOLE = 64


def close(backend: Backend, kernels: Kernels, blocks: Array, loops: Array, scratch: Array) -> None:
    """As `Kernels.close`, by halving. `scratch` is flat, and has as many entries as `blocks`."""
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


def eliminate_in_steps(backend: Backend, kernels: Kernels, fronts: FrontBatch) -> None:
    """As `Kernels.eliminate`."""
    (size, p, b), below = fronts.inward.shape, fronts.below
    scratch = backend.xp.empty(size * p * max(p, b), dtype=below.pool.dtype, device=backend.device)
    if p:
        pivots = fronts.maps[:, :, :p]
        kernels.assemble(fronts.inside, fronts.inside_entries, below, pivots, pivots)
        close(backend, kernels, fronts.inside, fronts.loops, scratch)
    if b:
        boundary = fronts.maps[:, :, p:]
        nothing = Entries(*(part[:0] for part in fronts.inside_entries))
        kernels.assemble(fronts.update, nothing, below, boundary, boundary)
    if p and b:
        entering = backend.view(scratch, 0, size, p, b)
        kernels.assemble(entering, fronts.inward_entries, below, pivots, boundary)
        kernels.assemble(fronts.outward, fronts.outward_entries, below, boundary, pivots)
        kernels.product(fronts.inward, fronts.inside, entering)
        kernels.product(fronts.update, fronts.outward, fronts.inward, accumulate=True)


def eliminate(backend: Backend, kernels: Kernels, fronts: FrontBatch) -> None:
    """In one call if the backend wants that for fronts of this size."""
    _, p, b = fronts.inward.shape
    if p <= LARGEST_CLOSED_WHOLE and 0 < p + b <= backend.fused_rows:
        kernels.eliminate(fronts)
    else:
        eliminate_in_steps(backend, kernels, fronts)
