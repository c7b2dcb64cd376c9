"""What mesh formats share: labels, and the warning about seams."""

from pathlib import Path

import numpy as np

from ...graph.graph import Graph, mesh_graph
from ...graph.meshes import Polygons, count_unjoined_copies
from ...runtime.compiling import Floats
from ...runtime.doubts import warn
from ..options import Options


def labelled_mesh(
    path: Path, options: Options, positions: Floats, polygons: Polygons, first_label: int = 0
) -> Graph:
    graph = mesh_graph(Graph, positions, polygons, bool(options.merge), bool(options.shortcuts))
    topology = graph._topology
    topology.labels = first_label + np.arange(graph.n)
    if options.merge is None and (
        copies := count_unjoined_copies(positions, topology.tail, topology.head, graph.length)
    ):
        warn(
            f"{path}: {copies} vertices repeat the position of another, and no path crosses "
            f"such a seam; join them with merge=True (--merge), or keep them apart with "
            f"merge=False (--no-merge)"
        )
    return graph
