"""`tutte_embedding`."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend.protocol import Backend
from ..backend.registry import resolve
from ..compiling import Floats, Ints, filled, gathered, indices
from ..embedding.edges import edges_of, sum_by_dart
from ..embedding.embed import embedding_of
from ..embedding.rotation import (
    Rotation,
    cycle_from,
    cycles_of,
    dart_keys,
    reversed_darts,
    side_keys,
)
from ..errors import InputError
from ..graph import checks
from ..graph.arrays import Array, to_numpy
from ..graph.components import components
from ..graph.graph import Graph, checked_graph
from ..graph.topology import Topology
from ..monitor import Progress
from .enclosing import enclosed
from .linear import solve

# Two positions closer than this share of the drawing's size cannot be told apart.
_RESOLUTION = 2.0**-46


class _Boundary(NamedTuple):
    vertices: Ints
    positions: Floats


def _default_boundary(topology: Topology, rotation: Rotation) -> Ints:
    """The longest border of a mesh, else the largest face, without repeats and anticlockwise."""
    faces = cycles_of(rotation.after)
    size = np.diff(faces.first).astype(np.int64)
    if topology.faces is not None and len(size):
        # The -1 is found for no dart, and keeps the list from being empty.
        used = np.sort(np.append(side_keys(topology.n, topology.faces)[0], -1))
        key = dart_keys(topology.n, rotation.tail)[faces.member[faces.first[:-1]]]
        size += len(rotation.tail) * (used.take(np.searchsorted(used, key), mode="clip") != key)
    start = faces.member[faces.first[np.argmax(size)]] if len(size) else -1
    walk = rotation.tail[cycle_from(rotation.after, start)][::-1] if len(size) else indices(())
    candidates = np.append(walk, np.arange(min(topology.n, 3)))
    candidates = candidates[np.sort(np.unique(candidates, return_index=True)[1])]
    return indices(candidates[: max(3, len(np.unique(walk)))])


def _turns(points: Floats, before: Ints, at: Ints, after: Ints) -> tuple[Floats, Floats, Floats]:
    """At each corner: the cross and dot products of its sides, and the length of the first."""
    x, y = np.ascontiguousarray(points.T)
    a, b = (
        [gathered(axis, end) - gathered(axis, start) for axis in (x, y)]
        for start, end in ((before, at), (at, after))
    )
    return a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1], np.sqrt(a[0] ** 2 + a[1] ** 2)


def _normalised(points: Floats) -> Floats:
    return (points - points[0]) / (np.ptp(points, axis=0).max() or 1)


def _checked_boundary(
    topology: Topology, rotation: Rotation, boundary: Any, positions: Any
) -> _Boundary:
    if boundary is None and positions is not None:
        raise InputError("positions needs boundary, the vertices that they are for")
    ring = (
        _default_boundary(topology, rotation)
        if boundary is None
        else checks.vertices("boundary", boundary, topology.n)
    )
    if len(np.unique(ring)) < max(len(ring), min(topology.n, 3)):
        raise InputError("boundary must list three or more vertices, none of them twice")
    if positions is None:
        angle = np.linspace(0, 2 * np.pi, len(ring), endpoint=False)
        return _Boundary(ring, np.stack([np.cos(angle), np.sin(angle)], axis=1))
    points, k = checks.coordinates("positions", positions, len(ring)), indices(np.arange(len(ring)))
    if points.shape[1] != 2:
        raise InputError(f"positions must have shape ({len(ring)}, 2), not {points.shape}")
    if len(ring) >= 3:
        cross, dot, side = _turns(_normalised(points), np.roll(k, 1), k, np.roll(k, -1))
        angle = np.arctan2(cross, dot)
        if (
            side.min() == 0
            or np.abs(angle).max() == np.pi
            or np.abs(angle).sum() > 2 * np.pi + 1e-6
        ):
            raise InputError("positions must go once round a convex polygon")
    return _Boundary(ring, points)


def _pulls(topology: Topology, weights: Any) -> Floats:
    """By dart: how hard its tail pulls on its head."""
    if weights is None:
        return np.ones(len(edges_of(topology).tail))
    values = checks.lengths("weights", weights, len(topology.tail))[0]
    if not ((values > 0) & (values < np.inf)).all():
        raise InputError("weights must be positive and finite")
    pull = sum_by_dart(topology, values / values.max(initial=0))
    return np.where(pull > 0, pull, reversed_darts(pull))


def _inner_vertices(topology: Topology, boundary: Ints) -> Ints:
    """Strip by strip if there are coordinates: neighbours close in memory are quicker to plan."""
    is_inner = np.ones(topology.n, bool)
    is_inner[boundary] = False
    inner = np.flatnonzero(is_inner)
    if topology.coords is None:
        return inner
    x, y = _normalised(topology.coords[:, :2] / 2)[inner].T
    return inner[np.argsort(4 * np.floor(y * topology.n**0.5 / 8) + x)]


def _balanced(
    topology: Topology,
    tail: Ints,
    pull: Floats,
    boundary: _Boundary,
    backend: Backend,
    progress: Progress,
) -> Floats:
    """Each inner vertex at the weighted mean of its neighbours."""
    from scipy import sparse

    n, inner, head = topology.n, _inner_vertices(topology, boundary.vertices), reversed_darts(tail)
    points, unknown, k = np.zeros((n, 2)), filled(n), len(inner)
    points[boundary.vertices], unknown[inner] = _normalised(boundary.positions), np.arange(k)
    row, column, diagonal = gathered(unknown, head), gathered(unknown, tail), unknown[inner]
    free, pinned = (row >= 0) & (column >= 0), np.flatnonzero((row >= 0) & (column < 0))
    entries = np.append(-pull[free], np.bincount(head, pull, n)[inner])
    places = np.append(row[free], diagonal), np.append(column[free], diagonal)
    matrix, rhs = sparse.csr_array((entries, places), shape=(k, k)), np.zeros((k, 2))
    np.add.at(rhs, row[pinned], pull[pinned, None] * points[tail[pinned]])
    coords = None if topology.coords is None else topology.coords[inner]
    try:
        found = solve(matrix, rhs, coords=coords, backend=backend, progress=progress)
    except InputError as error:
        raise InputError(
            "weights pull some vertices together so much harder than towards the boundary that "
            "floating point cannot place them"
        ) from error
    points[inner] = (
        to_numpy(found) * np.ptp(boundary.positions, axis=0).max() + boundary.positions[0]
    )
    points[boundary.vertices] = boundary.positions
    return points


def _outer_dart(rotation: Rotation, ring: Ints) -> int:
    """A dart of a face that is exactly this ring, or -1."""
    head = reversed_darts(rotation.tail)
    for order in (ring[::-1], ring):
        for dart in np.flatnonzero((rotation.tail == order[0]) & (head == order[1])).tolist():
            if np.array_equal(rotation.tail[cycle_from(rotation.after, dart)], order):
                return dart
    return -1


def _is_convex(rotation: Rotation, outer: int, points: Floats) -> bool:
    """Whether every inner face is a convex polygon that floats can resolve, all turning one way."""
    head = reversed_darts(rotation.tail)
    cross, dot, side = _turns(
        _normalised(points), rotation.tail, head, gathered(head, rotation.after)
    )
    rim, slack = (
        cycle_from(rotation.after, outer),
        _RESOLUTION * np.maximum(side, gathered(side, rotation.after)),
    )
    cross *= -np.sign(cross[rim].sum())
    fine = (side > _RESOLUTION) & (cross > np.where(dot > 0, -slack, slack))
    fine[rim] = True
    return bool(fine.all())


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
    filled with artificial edges. A warning tells if vertices fall too close to tell apart.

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
    topology, chosen = checked_graph(g)._topology, resolve(backend, g._origin)
    rotation, pull, n = embedding_of(topology), _pulls(topology, weights), g.n
    pinned = _checked_boundary(topology, rotation, boundary, positions)
    if n < 3:
        return pinned.positions[np.argsort(pinned.vertices)]
    tail, outer = rotation.tail, _outer_dart(rotation, pinned.vertices)
    connected = not components(n, tail[::2], tail[1::2]).any()
    if connected and outer >= 0:
        points = _balanced(topology, tail, pull, pinned, chosen, progress)
        if _is_convex(rotation, outer, points):
            return points
    disc, outer = enclosed(n, tail, pinned.vertices)
    known, wanted = np.append(np.sort(dart_keys(n, tail)), -1), dart_keys(n, disc.tail)
    added = disc.tail[known[np.searchsorted(known[:-1], wanted)] != wanted]
    usual = np.full(len(added), np.median(pull) if len(pull) else 1.0)
    points = _balanced(
        topology, np.append(tail, added), np.append(pull, usual), pinned, chosen, progress
    )
    if not _is_convex(disc, outer, points):
        warnings.warn(
            "some vertices of the drawing are closer to each other, or to an edge, "
            "than floating point can tell apart",
            stacklevel=2,
        )
    return points
