"""A nested-dissection order of any graph, by METIS."""

import pickle
import subprocess
import sys

import numpy as np

from ..compiling import Ints
from ..errors import PlanarXPError
from ..graph.topology import Neighbours
from ..indexing import indices

# METIS holds the interpreter until it ends. Beyond this many neighbour entries that is too
# long for Ctrl-C to wait, and a process of its own costs little beside it.
_LARGEST_IN_PROCESS = 1_200_000

_CHILD = """
import pickle, sys
sys.path[:], first, vertex = pickle.load(sys.stdin.buffer)
import pymetis
order = pymetis.nested_dissection(pymetis.CSRAdjacency(first, vertex))[0]
sys.stdout.buffer.write(bytes(memoryview(order)))
"""


def metis_order(graph: Neighbours) -> Ints:
    """The vertices in the order of their elimination."""
    import pymetis

    if len(graph.vertex) == 0:
        return indices(np.arange(len(graph.first) - 1))
    dtype = pymetis.zero_copy_dtype()
    first, vertex = graph.first.astype(dtype), graph.vertex.astype(dtype)
    if len(vertex) <= _LARGEST_IN_PROCESS or not sys.executable or getattr(sys, "frozen", False):
        return indices(pymetis.nested_dissection(pymetis.CSRAdjacency(first, vertex))[0])
    child = subprocess.run(
        [sys.executable, "-P", "-c", _CHILD],
        input=pickle.dumps((sys.path, first, vertex)),
        capture_output=True,
    )
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().splitlines()[-1:]
        raise PlanarXPError(" ".join([f"METIS ended with status {child.returncode}.", *cause]))
    return indices(np.frombuffer(child.stdout, dtype))
