"""From coordinates, in the frame of the user's file, to the nearest vertices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..graph.graph import Graph
from ..graph.on_map import (
    WGS84,
    are_degrees,
    crs_of,
    extent,
    grid_of,
    is_geographic,
    is_on_earth,
    reprojected,
)
from ..graph.snapping import Snapper
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.indexing import indices
from .options import GraphFile
from .output import warn

# A point is far if the nearest vertex is beyond this share of the graph's diagonal, and also
# beyond that vertex's own neighbours.
_FAR_SHARE = 0.02


class Points(NamedTuple):
    """Rows of (x, y), (x, y, z) or (lon, lat). `where(i)` says where row i was given."""

    values: Floats
    in_degrees: bool
    where: Callable[[int], str]


def snapped(file: GraphFile, graph: Graph, points: Points) -> Ints:
    """The nearest vertices. Points that are far from all get one warning."""
    where, topology = points.where(0), graph._topology
    if graph.coords is None:
        raise InputError(f"{where}: {file.path} has no coordinates; give ids, or set --coords")
    if graph.length.min(initial=np.inf) == np.inf:
        raise InputError(f"{where}: {file.path} has no open arcs, so no vertex is near a point")
    corners = extent(topology)
    if points.in_degrees:
        _require_place_on_globe(file, graph, corners, where)
        values, crs = points.values[:, :2], WGS84
    else:
        values, crs = _with_the_axes_of(corners, points.values, f"{where}: {file.path}"), None
    snapper = Snapper(graph._lengths, values.shape[1], True, crs, map_crs=crs)
    if (bad := snapper.off_the_globe(values)).any():
        raise InputError(
            f"{points.where(int(bad.argmax()))}: lon must be within ±360 degrees and lat within "
            "±90; are they swapped?"
        )
    vertices, far = _nearest(graph, snapper, values)
    if far.any():
        warn(_far_message(graph, snapper, points._replace(values=values), far))
    return vertices


def _require_place_on_globe(file: GraphFile, graph: Graph, corners: Floats, where: str) -> None:
    """Without a reference system, flat positions that could be degrees are taken as such."""
    grid, crs = grid_of(graph._topology), crs_of(graph._topology)
    if crs is None:
        located = corners.shape[1] == 2 and bool(are_degrees(corners).all())
    else:
        located = is_geographic(crs) or is_on_earth(crs)
    if not located or (grid is not None and grid.transform is None):
        raise InputError(
            f"{where}: the coordinates of {file.path} are not degrees; set --crs if they are on a "
            f"map, or give x and y in its own frame, which has {_spans(corners, 'xyz')}"
        )


def _with_the_axes_of(corners: Floats, values: Floats, where: str) -> Floats:
    if values.shape[1] >= corners.shape[1]:
        return values[:, : corners.shape[1]]
    if corners[0, 2] != corners[1, 2]:
        raise InputError(f"{where} has three coordinates; give z too")
    return np.c_[values, np.full(len(values), corners[0, 2])]


def _nearest(graph: Graph, snapper: Snapper, points: Floats) -> tuple[Ints, Bools]:
    """The nearest vertices, and whether each is far."""
    vertices, gap, width = snapper.nearest(points)
    far = gap > _FAR_SHARE * width
    if far.any():
        tail, head = graph._topology.tail, graph._topology.head
        beside = np.isin(tail, vertices[far]) | np.isin(head, vertices[far])
        ends, reach = np.array([tail[beside], head[beside]]), np.zeros(graph.n)
        span = np.hypot.reduce(snapper.in_space(ends[0]) - snapper.in_space(ends[1]), axis=1)
        np.fmax.at(reach, ends.ravel(), np.tile(span, 2))
        far &= gap > reach[vertices]
    return indices(vertices), far


def _far_message(graph: Graph, snapper: Snapper, points: Points, far: Bools) -> str:
    first, others = int(far.argmax()), int(far.sum()) - 1
    names = ("lon", "lat") if points.in_degrees else ("x", "y", "z")
    swapped = points.values[far]
    swapped[:, :2] = swapped[:, [1, 0]]
    if snapper.off_the_globe(swapped).any() or _nearest(graph, snapper, swapped)[1].any():
        guess = "is it in another frame?"
    else:
        guess = f"are {names[0]} and {names[1]} swapped?"
    corners, crs = extent(graph._topology), crs_of(graph._topology)
    if points.in_degrees and crs is not None and not is_geographic(crs):
        box = np.c_[corners[[0, 0, 1, 1], 0], corners[[0, 1, 0, 1], 1]]
        corners = reprojected(box, crs, WGS84)
    return (
        f"{points.where(first)}: the point{f' (like {others:,} more)' * (others > 0)} is far from "
        f"every vertex, and gets the nearest; the graph has {_spans(corners, names)}; {guess}"
    )


def _spans(corners: Floats, names: str | tuple[str, ...]) -> str:
    axes = zip(names, corners.min(axis=0), corners.max(axis=0), strict=False)
    return ", ".join(f"{name} from {low:.8g} to {high:.8g}" for name, low, high in axes)
