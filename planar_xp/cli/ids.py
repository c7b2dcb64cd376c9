"""From the ids that the user knows to vertices, and back."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ..errors import InputError, NegativeCycleError
from ..graph.arrivals import leaving, own_ids
from ..graph.graph import Graph
from ..io.text import shown
from ..runtime.compiling import Numbers
from .output import number_cells

_CYCLE_IDS_SHOWN = 20


def labels_of(graph: Graph) -> Numbers:
    return own_ids(graph._topology)


def vertex_of(graph: Graph, text: str, where: str) -> int:
    vertex = find_vertex(graph, text)
    if vertex is not None:
        return vertex
    labels = labels_of(graph)
    if graph.n == 0:
        known = "the graph is empty"
    elif labels.dtype.kind in "iu":
        known = f"the lowest is {labels.min()} and the highest {labels.max()}"
    else:
        known = f"the first is {shown(str(labels[0]))}"
    raise InputError(f"{where}: no vertex has the id {shown(text)}; {known}")


@contextmanager
def cycles_in_ids(graph: Graph) -> Iterator[None]:
    """Report a negative cycle by the file's ids, since arc numbers mean nothing there."""
    try:
        yield
    except NegativeCycleError as error:
        ids = [str(label) for label in labels_of(graph)[graph.tail[error.arcs]].tolist()]
        route = ids[:_CYCLE_IDS_SHOWN] + ["..."] * (len(ids) > _CYCLE_IDS_SHOWN) + ids[:1]
        total = number_cells(np.array([math.fsum(graph.length[error.arcs])]))[0]
        raise InputError(
            f"negative cycle of {len(ids)} arc(s) and length {total}: {' -> '.join(route)}"
        ) from error


def find_vertex(graph: Graph, text: str) -> int | None:
    integer_ids = graph.labels is None or graph.labels.dtype.kind in "iu"
    with suppress(ValueError):
        if not (integer_ids and "_" in text):
            vertex = graph.index(int(text) if integer_ids else text.strip())
            # The label of a zone's second vertex is no id of the file.
            return vertex if leaving(graph._topology, np.asarray(vertex)) == vertex else None
    return None
