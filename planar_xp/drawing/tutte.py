"""`tutte_embedding`, and the layout of pictures that falls back from it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend.registry import resolve
from ..embedding.edges import edges_of, sum_by_dart
from ..embedding.embed import embedding_of, triangulation_of
from ..embedding.rotation import reversed_darts
from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array
from ..graph.graph import Graph, checked_graph
from ..graph.topology import Topology
from ..runtime.compiling import Floats
from ..runtime.doubts import warn
from ..runtime.indexing import filled
from ..runtime.monitor import Progress
from .balancing import Net
from .boundaries import checked_boundary, outer_walks
from .flattening import flattened
from .legibility import suits_a_picture
from .placing import Drawing, drawn
from .schnyder import schnyder_drawing
from .surfaces import surface_of


def _pulls(topology: Topology, weights: Any) -> Floats:
    """By dart: how hard its tail pulls on its head."""
    if weights is None:
        return np.ones(len(edges_of(topology).tail))
    values = checks.lengths("weights", weights, len(topology.tail))[0]
    if not ((values > 0) & (values < np.inf)).all():
        raise InputError("weights must be positive and finite")
    pull = sum_by_dart(topology, values / values.max(initial=0))
    return np.where(pull > 0, pull, reversed_darts(pull))


def _drawing(
    g: Graph, boundary: Any, positions: Any, weights: Any, backend: Any, progress: Progress
) -> Drawing:
    topology, chosen = checked_graph(g)._topology, resolve(backend, g._origin)
    surface = surface_of(topology)
    rotation = embedding_of(topology) if surface is None else surface.rotation
    pull, pinned = _pulls(topology, weights), checked_boundary(g.n, boundary, positions)
    is_weighted = weights is not None
    net = Net(rotation, pull, topology.coords, is_weighted, topology.cache, chosen, progress)
    if surface is None:
        return drawn(net, pinned)
    for doubt in surface.doubts:
        warn(doubt)
    return flattened(net._replace(pull=pull[surface.darts]), surface, pinned)


def tutte_embedding(
    g: Graph,
    *,
    boundary: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    weights: Array | None = None,
    backend: Any = None,
    progress: Progress = None,
) -> NDArray[np.float64]:
    """Positions, n × 2, at which the straight edges of a planar graph do not cross.

    The boundary is pinned, and every other vertex lies at the weighted mean of its neighbours.
    If that would collapse a part, as it can unless the graph is 3-connected, the faces are first
    filled with artificial edges, and the pulls are changed if the drawing is still crowded.
    A warning tells if vertices fall too close to tell apart.
    A mesh's faces may be repeated or wound either way, and its further pieces lie side by side.
    The graph keeps the plan, some 350 bytes a vertex, for other weights and positions.

    Parameters
    ----------
    boundary : array_like of int, optional
        Vertices in order round one face. By default a mesh's longest border, else the largest face.
    positions : array_like, shape (len(boundary), 2), optional
        A convex polygon. By default the unit circle.
    weights : array_like, optional
        By arc: how hard its tail pulls on its head. Parallel arcs add up, and an arc without a
        reverse pulls both ways. By default every edge has weight 1. Lengths play no part.

    Raises
    ------
    NotPlanarError

    Examples
    --------
    >>> wheel = px.Graph([0, 1, 2, 3, 3, 3], [1, 2, 0, 0, 1, 2])
    >>> px.tutte_embedding(wheel, boundary=[0, 1, 2], positions=[[0, 0], [3, 0], [0, 3]])[3]
    array([1., 1.])
    """
    points, is_resolved = _drawing(g, boundary, positions, weights, backend, progress)
    if not is_resolved:
        warn(
            "some vertices of the drawing are closer to each other, or to an edge, "
            "than floating point can tell apart"
        )
    return points


def legible_layout(g: Graph, backend: Any = None, progress: Progress = None) -> tuple[Floats, bool]:
    """Tutte's drawing unless it is crowded, else Schnyder's; and whether it is Tutte's."""
    points, is_resolved = _drawing(g, None, None, None, backend, progress)
    topology = g._topology
    # The copies of a mesh's vertex are meant to coincide.
    if is_resolved and suits_a_picture(np.unique(points, axis=0)):
        return points, True
    walk = outer_walks(embedding_of(topology), filled(g.n, 0))
    return schnyder_drawing(triangulation_of(topology), int(walk[0]) if len(walk) else 0), False
