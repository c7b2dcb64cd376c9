"""Arcs from and to SciPy, and the table of a mesh's faces."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Ints, Numbers
from ..runtime.indexing import offsets
from . import checks
from .arrays import host_sparse
from .lengths import Lengths


def scipy_arcs(matrix: Any) -> tuple[Ints, Ints, Numbers, int]:
    from scipy import sparse

    matrix = host_sparse(matrix)
    if not sparse.issparse(matrix):
        raise InputError(
            f"matrix must be a sparse matrix of SciPy or CuPy, not {type(matrix).__name__}; "
            "a dense one cannot tell length 0 from no arc"
        )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo()
    return entries.row, entries.col, entries.data, matrix.shape[0]


def to_scipy(lengths: Lengths) -> Any:
    from scipy import sparse

    n, tail, head = lengths.topology.n, lengths.topology.tail, lengths.topology.head
    is_open = lengths.values < np.inf
    pairs, pair_of = np.unique((tail.astype(np.int64) * n + head)[is_open], return_inverse=True)
    shortest = np.full(len(pairs), np.inf)
    np.minimum.at(shortest, pair_of, lengths.values[is_open])
    row, column = np.divmod(pairs, max(n, 1))
    first = offsets(np.bincount(row, minlength=n))
    return sparse.csr_array(
        (shortest, column.astype(np.int32), first.astype(np.int32)), shape=(n, n)
    )


def mesh_faces(faces: Any, n: int) -> Ints:
    corners = checks.numeric("faces", faces)
    if corners.size == 0:
        corners = corners.reshape(0, 3)
    if corners.ndim != 2 or corners.shape[1] < 3:
        is_vtk = corners.ndim == 1 and len(corners) % 4 == 0 and (corners[::4] == 3).all()
        hint = "; VTK's triangles are faces.reshape(-1, 4)[:, 1:]" if is_vtk else ""
        raise InputError(f"faces must have shape (f, 3) or wider, not {corners.shape}{hint}")
    return checks.vertices("faces.flat", corners.ravel(), n).reshape(corners.shape)
