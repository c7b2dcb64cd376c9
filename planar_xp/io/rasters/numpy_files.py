"""Rasters in NumPy's .npy and .npz files. Headers are checked first, and pickles never loaded."""

import io
import math
import os
import zipfile
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from ...errors import InputError
from ...runtime.compiling import Numbers
from ..compression import compression_of, members_of
from ..fields.names import usual_ends
from ..options import Options, option
from ..text import shown
from .raster import Raster, chosen_band, decoding, require_room

_LONGEST_HEADER = 1 << 14
# Two ends, a length and an index. A raster is hardly ever so narrow.
_MOST_COLUMNS_OF_EDGES = 4


def npy_raster(path: Path, stream: BinaryIO, options: Options) -> Raster:
    if compression_of(stream.read(4)) == "zip":  # A zipped .npy file is a .npz file.
        return npz_raster(path, stream, options)
    with decoding(path, "a .npy file"):
        cells = _array(path, stream, stream.seek(0, os.SEEK_END))
    return _doubted(chosen_band(path, cells[None], options.layer), [], options)


def npz_raster(path: Path, stream: BinaryIO, options: Options) -> Raster:
    with decoding(path, "a .npz file"), zipfile.ZipFile(stream) as archive:
        entry = archive.getinfo(_chosen_name(path, archive, options) + ".npy")
        with archive.open(entry) as member:
            cells = _array(path, member, entry.file_size)
        return _doubted(cells, _array_names(archive), options)


def _doubted(cells: Numbers, names: list[str], options: Options) -> Raster:
    """NumPy's files do not say what they hold, but an option for rasters does."""
    for_rasters = options.cost, options.cell_size, options.nodata, options.connectivity
    if options.layer is not None or any(given is not None for given in for_rasters):
        return Raster(cells)
    rows, columns = cells.shape
    if usual_ends(names) or (1 < columns <= _MOST_COLUMNS_OF_EDGES and rows > columns + 1):
        other = "a list of edges, which Graph.from_edges takes"
    elif rows == columns > 2 and not cells.diagonal().any() and cells.any():
        other = "an adjacency matrix, which scipy.sparse.save_npz can save as one"
    else:
        return Raster(cells)
    doubt = f"is read as a raster, but may hold {other}; for a raster, set {option('cost')}"
    return Raster(cells, doubts=(doubt,))


def _array_names(archive: zipfile.ZipFile) -> list[str]:
    files = (member.filename for member in members_of(archive))
    return [name.removesuffix(".npy") for name in files if name.endswith(".npy")]


def is_sparse_matrix(archive: zipfile.ZipFile) -> bool:
    return {"format.npy", "shape.npy", "data.npy"} <= set(archive.namelist())


def _chosen_name(path: Path, archive: zipfile.ZipFile, options: Options) -> str:
    names = _array_names(archive)
    if options.layer is not None and str(options.layer) in names:
        return str(options.layer)
    if is_sparse_matrix(archive):
        raise InputError(
            f"{path}: holds a sparse matrix, not a raster; set {option('format')} to scipy"
        )
    tables = []
    for name in names:
        with archive.open(name + ".npy") as member:
            if len(array_header(member)[0]) == 2:
                tables.append(name)
    if not tables:
        raise InputError(f"{path}: holds no two-dimensional array")
    if options.layer is not None or len(tables) > 1:
        raise InputError(f"{path}: set {option('layer')} to one of {', '.join(map(shown, tables))}")
    return tables[0]


def array_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    # NumPy would read a header of any declared length before it refuses it.
    offset, start = stream.tell(), io.BytesIO(stream.read(_LONGEST_HEADER))
    is_first_version = npy.read_magic(start) == (1, 0)
    header = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(start)
    stream.seek(offset + start.tell())
    return header


def _array(path: Path, stream: IO[bytes], size: int) -> Numbers:
    stream.seek(0)
    shape, _, dtype = array_header(stream)
    if dtype.kind not in "biuf":
        raise InputError(f"{path}: a raster holds real numbers, not {dtype}")
    if len(shape) != 2:
        raise InputError(f"{path}: a raster has two dimensions, not the shape {shape}")
    if (needed := math.prod(shape) * dtype.itemsize) > size - stream.tell():
        raise InputError(
            f"{path}: the shape {shape} needs {needed} bytes, not {size - stream.tell()}; "
            "is the file truncated?"
        )
    require_room(path, shape, dtype.itemsize)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
