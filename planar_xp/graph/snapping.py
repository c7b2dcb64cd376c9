"""The nearest vertex to a point, among those that a path can start or end at.

Nearness is measured along straight lines in some space: that of `coords`, that of the map, or, for
positions in degrees and points of another reference system, the three dimensions round the globe.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..runtime import doubts
from ..runtime.compiling import Bools, Floats, Ints, in_place
from ..runtime.memory import require_memory
from . import checks, on_map
from .arrivals import leaving
from .lengths import Lengths, grid_unit
from .topology import Cache

_BYTES_PER_VERTEX = 80


class _Finder(NamedTuple):
    """A k-d tree of `vertices`, in a `unit` that keeps squared distances within range."""

    tree: Any
    vertices: NDArray[np.int64]
    unit: float


class Snapped(NamedTuple):
    """The nearest vertices, how far each is, and a `width` of the graph to compare that with."""

    vertices: NDArray[np.int64]
    gap: Floats
    width: float


class Snapper:
    """For points in the frame of `coords`, on the graph's map, or in the system `crs`.

    `map_crs` stands in for a system that the graph lacks.
    """

    def __init__(
        self, lengths: Lengths, axes: int, mapped: bool, crs: str | None, map_crs: str | None = None
    ) -> None:
        topology = lengths.topology
        self._lengths, self._axes, self._grid = lengths, axes, on_map.grid_of(topology)
        self._mapped = self._grid is None or mapped or crs is not None
        if self._grid is not None and self._grid.transform is None:
            self._mapped = False
        own = (on_map.crs_of(topology) or map_crs) if self._mapped else None
        if crs is not None and own is None:
            raise InputError(
                "points cannot be converted: the graph has no place on a map; "
                "read it with crs= (--crs)"
            )
        self._map_crs, self._points_crs = own or "", crs or own or ""
        self._on_globe = crs not in (None, own) or (axes == 2 and on_map.is_geographic(own))
        in_degrees = crs in (None, on_map.WGS84) and on_map.is_geographic(own)
        if in_degrees and not on_map.is_on_earth(self._map_crs):
            # Another planet has longitudes and latitudes of its own.
            self._map_crs = self._points_crs = on_map.WGS84

    def off_the_globe(self, points: Floats) -> Bools:
        if not self._on_globe:
            return np.zeros(len(points), bool)
        return ~on_map.are_degrees(on_map.reprojected(points, self._points_crs, on_map.WGS84))

    def in_space(self, vertices: Ints) -> Floats:
        """Where vertices lie in the space in which nearness is measured."""
        topology = self._lengths.topology
        assert topology.coords is not None
        points = on_map.positions(topology, vertices) if self._mapped else topology.coords[vertices]
        return self._lifted(points, self._map_crs)

    def _lifted(self, points: Floats, crs: str) -> Floats:
        if not self._on_globe:
            return points[:, : self._axes]
        with np.errstate(invalid="ignore"):
            return on_map.on_globe(on_map.reprojected(points, crs, on_map.WGS84))

    def nearest(self, points: Floats) -> Snapped:
        if (off := self.off_the_globe(points)).any():
            raise InputError(
                f"points: {points[off][0].tolist()} is not on the globe; x or longitude comes first"
            )
        cache = _cache_of(self._lengths)
        usable = cache.cached("open ends", lambda: _open_ends(self._lengths))
        vertices, gap, width = np.full(len(points), -1, np.int64), np.zeros(len(points)), np.inf
        if self._mapped and self._grid is not None:
            # A point in a cell belongs to that cell, and spares a large raster its tree.
            on_grid = on_map.reprojected(points, self._points_crs, self._map_crs)
            cells = on_map.cells_at(self._grid, on_grid)
            vertices = np.where(usable[cells], cells, -1)
        if (rest := vertices < 0).any():
            key = self._mapped, self._map_crs if self._on_globe else self._axes
            finder = cache.cached(key, lambda: self._finder(usable))
            rows = self._lifted(points[rest], self._points_crs)
            # Beyond this, rounding would make vertices at opposite ends of the graph equally near.
            if (too_far := (np.abs(rows) / checks.EXACT_LIMIT > finder.unit).any(axis=1)).any():
                point = points[rest][too_far][0].tolist()
                raise InputError(f"points: {point} is too far from every vertex")
            apart, nearest = finder.tree.query(rows / finder.unit)
            vertices[rest] = finder.vertices[nearest]
            with np.errstate(over="ignore"):
                gap[rest] = apart * finder.unit
                width = np.hypot.reduce(finder.tree.maxes - finder.tree.mins) * finder.unit
        return Snapped(leaving(self._lengths.topology, vertices), gap, width)

    def _finder(self, usable: Bools) -> _Finder:
        from scipy.spatial import cKDTree

        require_memory(f"snapping to {len(usable)} vertices", len(usable) * _BYTES_PER_VERTEX)
        vertices = np.flatnonzero(usable).astype(np.int64, copy=False)
        positions = self.in_space(vertices)
        if not (placed := np.isfinite(positions).all(axis=1)).all():
            vertices, positions = vertices[placed], positions[placed]
        if len(vertices) == 0:
            raise InputError("points cannot be snapped: the graph lies off the globe; check crs=")
        unit = grid_unit(max(positions.max(), -positions.min()), 1)
        return _Finder(cKDTree(positions / unit, balanced_tree=False), vertices, unit)


def nearest_vertices(
    lengths: Lengths, points: Any, *, warn: bool, on_map: bool = False, crs: str | None = None
) -> int | NDArray[np.int64]:
    coords = lengths.topology.coords
    if coords is None:
        raise InputError("points cannot be snapped: the graph has no coords")
    if not isinstance(crs, str | None) or crs == "":
        raise InputError(f"crs must be text such as 'EPSG:4326', not {crs!r}")
    given = checks.numeric("points", points)
    if given.shape == (0,):
        given = given.reshape(0, 2)
    if given.ndim not in (1, 2) or not 2 <= given.shape[-1] <= coords.shape[1]:
        point = "(x, y)" if coords.shape[1] == 2 else "(x, y) or (x, y, z)"
        raise InputError(f"points must be one {point} or rows of them, not of shape {given.shape}")
    rows = checks.coordinates("points", np.atleast_2d(given), None)
    found = Snapper(lengths, rows.shape[1], checks.flag("on_map", on_map), crs).nearest(rows)
    if warn and (far := found.gap > found.width).any():
        advice = (
            "x or longitude comes first, and crs= names the system of the points"
            if on_map or crs
            else "points must be in the frame of g.coords, which for a raster starts at its first "
            "cell, unless on_map= or crs= is set"
        )
        doubts.warn(
            f"points: {rows[far][0].tolist()} is farther from the graph than that is wide; "
            + advice
        )
    return int(found.vertices[0]) if given.ndim == 1 else found.vertices


def _cache_of(lengths: Lengths) -> Cache:
    """All lengths that close no arc share their topology's trees."""

    def find() -> Cache:
        all_open = lengths.values.max(initial=0) < np.inf
        return lengths.topology.cached("snap", Cache) if all_open else Cache()

    return lengths.cache.cached("snap", find)


@in_place
def _mark_open_ends(tail: Ints, head: Ints, length: Floats, marked: Bools) -> None:
    for arc in range(len(length)):
        if length[arc] < np.inf:
            marked[np.uint32(tail[arc])] = marked[np.uint32(head[arc])] = True


def _open_ends(lengths: Lengths) -> Bools:
    topology = lengths.topology
    marked = np.zeros(topology.n, bool)
    _mark_open_ends(topology.tail, topology.head, lengths.values, marked)
    if not marked.any():
        raise InputError("points cannot be snapped: the graph has no open arcs")
    return marked
