"""The CUDA backend's own launch code and .cu files, on NumPy arrays and the CPU."""

import ctypes
import shutil
import subprocess
import sys
import tempfile
from functools import cache, partial
from hashlib import sha256
from pathlib import Path

import numpy as np
from array_api_compat import numpy as xp

from planar_xp.backend.protocol import Backend
from planar_xp.backend.semiring import SEMIRINGS
from planar_xp_cupy.kernels import VECTOR_BYTES, CudaKernels
from planar_xp_cupy.sources import source_of

COMPILER = shutil.which("g++") if sys.platform == "linux" else None
ORDERS = ("forwards", "backwards")
_OPTIONS = ["-std=c++17", "-O1", "-shared", "-fPIC", "-fno-gnu-unique", "-fno-strict-aliasing"]
_OPTIONS.append("-U_FORTIFY_SOURCE")  # It would refuse a jump to another stack.


@cache
def _library(source, name):
    """Compiling takes longer than most tests, so the result is kept from run to run."""
    text = f"{Path(__file__).with_name('emulator.h').read_text()}\n{source}\nEMULATE({name})\n"
    kept = Path(__file__).with_name("__pycache__")
    path = kept / f"{name}-{sha256(f'{_OPTIONS}{text}'.encode()).hexdigest()[:20]}.so"
    if not path.exists():
        kept.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept) as folder:
            output = Path(folder, path.name)
            command = [COMPILER, *_OPTIONS, "-x", "c++", "-", "-o", output]
            subprocess.run(command, input=text, text=True, check=True)
            output.replace(path)
    library = ctypes.PyDLL(str(path))  # It keeps the interpreter lock, which guards its globals.
    library.signature.restype = ctypes.c_char_p
    return library


def _as_cupy_passes(argument, code):
    """A 0-d array that holds the argument's bytes. Unlike CuPy, this checks the type."""
    if isinstance(argument, np.ndarray):
        assert f"*{argument.dtype.str[1:]}" == code
        return np.array(argument.ctypes.data, np.int64)
    assert type(argument) is int or isinstance(argument, np.generic)
    value = np.array(argument, np.int64 if type(argument) is int else None)
    assert value.dtype.str[1:] == code or (
        code[0] == "*" and type(argument) is int and not argument
    )
    return value


def launch(source, name, order, grid, block, arguments):
    library = _library(source, name)
    assert 0 < grid[0] < 2**31 and 0 < block[0] <= 1024
    codes = library.signature().decode().split()
    values = [_as_cupy_passes(*pair) for pair in zip(arguments, codes, strict=True)]
    pointers = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
    barriers = "__syncthreads" in source
    finished = library.launch(*grid, *block, pointers, order == "backwards", barriers)
    assert finished, "some threads ended while others waited at a barrier"


def backend(order, edit=lambda source: source, launched=None):
    """The variant of each launch is appended to `launched`."""

    def compiled(variant):
        if launched is not None:
            launched.append(variant)
        return partial(launch, edit(source_of(variant)), variant.name, order)

    return Backend(
        f"emulated-{order}",
        xp,
        "cpu",
        dict.fromkeys(SEMIRINGS, partial(CudaKernels, compiled)),
        vector_bytes=VECTOR_BYTES,
    )
