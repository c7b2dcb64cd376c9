"""The CUDA backend's own launch code and .cu files, on NumPy arrays and the CPU."""

import ctypes
import shutil
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
from array_api_compat import numpy as xp

from planar_xp.backend.protocol import Backend
from planar_xp.backend.semiring import MIN_PLUS, PLUS_TIMES
from planar_xp_cupy.kernels import CudaKernels
from planar_xp_cupy.sources import source_of

COMPILER = shutil.which("g++") if sys.platform == "linux" else None
ORDERS = ("forwards", "backwards")


@cache
def _library(source, name):
    header = Path(__file__).with_name("emulator.h").read_text()
    with tempfile.TemporaryDirectory() as folder:
        output = str(Path(folder, "kernel.so"))
        command = [
            COMPILER,
            "-std=c++17",
            "-O1",
            "-shared",
            "-fPIC",
            "-fno-gnu-unique",
            "-x",
            "c++",
        ]
        text = f"{header}\n{source}\nEMULATE({name})\n"
        subprocess.run([*command, "-", "-o", output], input=text, text=True, check=True)
        library = ctypes.PyDLL(output)  # It keeps the interpreter lock, which guards its globals.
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


def backend(order, edit=lambda source: source):
    def compiled(variant):
        return partial(launch, edit(source_of(variant)), variant.name, order)

    return Backend(
        f"emulated-{order}",
        xp,
        "cpu",
        dict.fromkeys((MIN_PLUS, PLUS_TIMES), partial(CudaKernels, compiled)),
    )
