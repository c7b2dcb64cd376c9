"""The files of `scipy.sparse.save_npz`: entry (i, j) is an arc from i to j.

SciPy's compiled conversions trust their indices, so a damaged file could crash them. Here the
arrays are checked and expanded with NumPy alone.
"""

import math
import zipfile
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...graph.checks import MAX_ARCS, MAX_VERTICES
from ...graph.graph import Graph
from ...runtime.compiling import Ints, Numbers
from ...runtime.memory import require_memory
from ...runtime.monitor import Monitor
from ..binary import open_seekable
from ..compression import BINARY_ALLOWANCE, require_ratio
from ..options import Options
from ..rasters.numpy_files import array_header, is_sparse_matrix
from ..rasters.raster import decoding
from ..text import shown
from .sizes import require_graph_memory

_WHAT = "a file of scipy.sparse.save_npz"


def holds_sparse_matrix(path: Path) -> bool:
    with open_seekable(path, Monitor()) as stream:
        if not zipfile.is_zipfile(stream):
            return False
        with decoding(path, "a .npz file"), zipfile.ZipFile(stream) as archive:
            return is_sparse_matrix(archive)


def read_scipy_npz(path: Path, options: Options, monitor: Monitor) -> Graph:
    with (
        open_seekable(path, monitor) as stream,
        decoding(path, _WHAT),
        zipfile.ZipFile(stream) as archive,
    ):
        unpacked = sum(member.file_size for member in archive.infolist())
        require_ratio(path, "zip", stream.seek(0, 2), unpacked, BINARY_ALLOWANCE)
        require_memory(f"{path}: unpacking", 2 * unpacked)
        n = _vertex_count(path, archive)
        tail, head, length = _entries(path, archive, n)
    build = Graph.undirected if options.directed is False else Graph
    try:
        return build(tail, head, length, labels=np.arange(n))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _vertex_count(path: Path, archive: zipfile.ZipFile) -> int:
    shape = _indices(archive, "shape")
    if len(shape) != 2 or shape[0] != shape[1]:
        size = " x ".join(map(str, shape[:5]))
        raise InputError(f"{path}: the matrix of a graph must be square, not {size}")
    with archive.open("data.npy") as member:
        n, m = int(shape[0]), math.prod(array_header(member)[0])
    if not (0 <= n <= MAX_VERTICES and 0 <= m <= MAX_ARCS):
        raise InputError(
            f"{path}: {n} vertices and {m} entries are beyond the limits of "
            f"{MAX_VERTICES} and {MAX_ARCS}"
        )
    require_graph_memory(path, n, m)
    return n


def _entries(path: Path, archive: zipfile.ZipFile, n: int) -> tuple[Ints, Ints, Numbers]:
    format, data = _array(archive, "format").item(), _array(archive, "data")
    format = format.decode("ascii") if isinstance(format, bytes) else str(format)
    if data.dtype.kind not in "biuf":
        raise InputError(f"{path}: lengths are real numbers, not {data.dtype}")
    if format == "coo" and "coords.npy" in archive.namelist():
        row, column = _indices(archive, "coords", dimensions=2)
        return row, column, data
    if format == "coo":
        return _indices(archive, "row"), _indices(archive, "col"), data
    if format in ("csr", "csc"):
        major, minor = _expanded(archive, n, n, len(data))
        data = data[: len(major)]
        return (major, minor, data) if format == "csr" else (minor, major, data)
    if format == "bsr":
        return _block_entries(archive, n, data)
    if format == "dia":
        return _diagonal_entries(_indices(archive, "offsets"), n, data)
    raise InputError(f"{path}: the sparse format {shown(format)} is not read")


def _expanded(archive: zipfile.ZipFile, rows: int, columns: int, stored: int) -> tuple[Ints, Ints]:
    """The row and column of each entry in compressed rows."""
    first, column = _indices(archive, "indptr"), _indices(archive, "indices")
    _require(len(first) == rows + 1 and first[0] == 0, "indptr does not match the shape")
    _require((first[:-1] <= first[1:]).all(), "indptr decreases")
    _require(first[-1] <= len(column) == stored, "indptr, indices and data do not match")
    column = column[: first[-1]]
    _require(((column >= 0) & (column < columns)).all(), "an index is out of range")
    return np.arange(rows).repeat(np.diff(first).astype(np.int64)), column


def _block_entries(archive: zipfile.ZipFile, n: int, data: Numbers) -> tuple[Ints, Ints, Numbers]:
    count, height, width = data.shape
    _require(height and width and n % height == n % width == 0, "blocks do not match the shape")
    row, column = _expanded(archive, n // height, n // width, count)
    # Zeros fill the blocks up, so they are no arcs. A block of one entry needs no filling.
    block, down, across = np.nonzero((data[: len(row)] != 0) | (height == width == 1))
    left = column[block].astype(np.int64) * width
    return row[block] * height + down, left + across, data[block, down, across]


def _diagonal_entries(offsets: Ints, n: int, data: Numbers) -> tuple[Ints, Ints, Numbers]:
    _require(data.ndim == 2 and len(data) == len(offsets), "offsets and data do not match")
    diagonal, column = np.nonzero(data[:, :n])
    row = column - offsets.astype(float).clip(-n, n).astype(np.int64)[diagonal]
    inside = (row >= 0) & (row < n)
    return row[inside], column[inside], data[diagonal, column][inside]


def _array(archive: zipfile.ZipFile, name: str) -> Numbers:
    entry = archive.getinfo(name + ".npy")
    with archive.open(entry) as member:
        shape, _, dtype = array_header(member)
        _require(math.prod(shape) * max(dtype.itemsize, 1) <= entry.file_size, f"{name} is short")
        member.seek(0)
        return np.lib.format.read_array(member, allow_pickle=False)


def _indices(archive: zipfile.ZipFile, name: str, dimensions: int = 1) -> Ints:
    array = _array(archive, name)
    _require(array.dtype.kind in "iu" and array.ndim == dimensions, f"{name} is no list of indices")
    return array


def _require(holds: object, problem: str) -> None:
    """`decoding` adds the file's name."""
    if not holds:
        raise ValueError(problem)
