"""`is_monge`."""

import math
from numbers import Real

import numpy as np

from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array, host_scalar
from ..runtime.compiling import Numbers


def is_monge(matrix: Array, *, tolerance: float = 0.0) -> bool:
    """Whether M[i,j] + M[i',j'] ≤ M[i,j'] + M[i',j] + tolerance for all i < i' and j < j'.

    Leading axes are a batch, of which all must pass. Entries may be ``inf``. The tolerance applies
    to neighbouring rows and columns.

    Examples
    --------
    >>> px.monge.is_monge([[0, 1], [1, 0]]), px.monge.is_monge([[1, 0], [0, 1]])
    (True, False)
    """
    array = checks.matrix_entries("matrix", matrix)
    if array.ndim < 2:
        raise InputError(f"matrix needs two or more axes, not shape {array.shape}")
    if not isinstance(host_scalar(tolerance), Real):
        raise InputError(f"tolerance must be a number, not {tolerance!r}")
    if not (array > -np.inf).all():
        return False
    blocks = array.reshape(math.prod(array.shape[:-2]), *array.shape[-2:])
    return all(_is_monge(block, float(tolerance)) for block in blocks)


def _is_monge(block: Numbers, tolerance: float) -> bool:
    """Check where the infinite entries lie, and then each 2 × 2 square of neighbours.

    Without the rows and columns that are all infinite, the finite entries must form a band that
    runs down to the right.
    """
    present = block < np.inf
    block = block[present.any(axis=1)][:, present.any(axis=0)]
    if block.size == 0:
        return True
    present = block < np.inf
    first, last = present.argmax(axis=1), block.shape[1] - present[:, ::-1].argmax(axis=1)
    if (present.sum(axis=1) != last - first).any() or (np.diff([first, last]) < 0).any():
        return False
    if block.dtype.kind != "f":
        block = block.astype(object) if np.abs(block.astype(float)).max() > 2**60 else block
        return bool((np.diff(np.diff(block, axis=0), axis=1) <= tolerance).all())
    block = block.astype(float)
    return bool(
        (block[:-1, :-1] + block[1:, 1:] <= block[:-1, 1:] + block[1:, :-1] + tolerance).all()
    )
