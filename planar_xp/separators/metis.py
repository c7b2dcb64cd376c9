"""A nested-dissection order of any graph, by METIS."""

import pickle
import subprocess
import sys
from contextlib import suppress

import numpy as np

from ..compiling import Ints
from ..errors import PlanarXPError
from ..graph.topology import Neighbours
from ..indexing import indices
from ..threads import checkpoint, has_company

# METIS holds the interpreter until it ends. Beyond this many neighbour entries that is too
# long for Ctrl-C to wait, and a process of its own costs little beside it.
_LARGEST_IN_PROCESS = 1_200_000
# Calls from tasks side by side would hold it one after another.
_MOST_IN_A_ROW = 4

_CHILD = """
import pickle, sys
sys.path[:], first, vertex = pickle.load(sys.stdin.buffer)
import pymetis
order = pymetis.nested_dissection(pymetis.CSRAdjacency(first, vertex))[0]
sys.stdout.buffer.write(bytes(memoryview(order)))
"""


def _in_a_child(first: Ints, vertex: Ints) -> bytes:
    command, pipe = [sys.executable, "-P", "-c", _CHILD], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as child:
        try:
            # `communicate` would not go on sending after a timeout.
            given, child.stdin = child.stdin, None
            assert given is not None
            with suppress(OSError), given:  # If the child has ended, its status says why.
                pickle.dump((sys.path, first, vertex), given)
            found, errors = _output_of(child)
        finally:
            child.kill()
    if child.returncode:
        cause = errors.decode(errors="replace").strip().splitlines()[-1:]
        raise PlanarXPError(" ".join([f"METIS ended with status {child.returncode}.", *cause]))
    return found


def _output_of(child: subprocess.Popen[bytes]) -> tuple[bytes, bytes]:
    while True:
        checkpoint()
        with suppress(subprocess.TimeoutExpired):
            return child.communicate(timeout=0.1)


def metis_order(graph: Neighbours) -> Ints:
    """The vertices in the order of their elimination."""
    import pymetis

    if len(graph.vertex) == 0:
        return indices(np.arange(len(graph.first) - 1))
    dtype = pymetis.zero_copy_dtype()
    first, vertex = graph.first.astype(dtype), graph.vertex.astype(dtype)
    limit = _LARGEST_IN_PROCESS // (_MOST_IN_A_ROW if has_company() else 1)
    if len(vertex) <= limit or not sys.executable or getattr(sys, "frozen", False):
        return indices(pymetis.nested_dissection(pymetis.CSRAdjacency(first, vertex))[0])
    return indices(np.frombuffer(_in_a_child(first, vertex), dtype))
