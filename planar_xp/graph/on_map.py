"""Positions on the map of a graph's georeference, and on the globe."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.extras import import_extra
from .georeference import Grid
from .topology import Topology

WGS84 = "EPSG:4326"
_PLAINLY_WGS84 = re.compile(r"(\+init=)?epsg:4326|(ogc:)?crs84", re.IGNORECASE)
_ECCENTRICITY_SQUARED = 6.69437999014e-3
# Ctrl-C is heard between batches.
_POINTS_PER_BATCH = 1 << 19


def crs_of(topology: Topology) -> str | None:
    return None if topology.georeference is None else topology.georeference.crs


def grid_of(topology: Topology) -> Grid | None:
    return None if topology.georeference is None else topology.georeference.grid


def positions(topology: Topology, vertices: Ints) -> Floats:
    """The centres of a raster's cells on its map, and otherwise `coords`."""
    grid = grid_of(topology)
    if grid is None or grid.transform is None:
        assert topology.coords is not None
        return topology.coords[vertices]
    row, column = np.divmod(vertices, grid.columns)
    a, b, c, d, e, f = grid.transform[:6]
    column, row = column + 0.5, row + 0.5
    return np.c_[a * column + b * row + c, d * column + e * row + f]


def extent(topology: Topology) -> Floats:
    """The least and the greatest position along each axis."""
    if (grid := grid_of(topology)) is None:
        vertices = np.arange(topology.n)
    else:
        vertices = np.array([0, grid.columns - 1, topology.n - grid.columns, topology.n - 1])
    points = positions(topology, vertices)
    return np.array([points.min(axis=0), points.max(axis=0)])


def cells_at(grid: Grid, points: Floats) -> Ints:
    """The cell that holds each point of the map, or -1."""
    assert grid.transform is not None
    a, b, c, d, e, f = grid.transform[:6]
    with np.errstate(all="ignore"):
        x, y = points[:, 0] - c, points[:, 1] - f
        column, row = np.floor(np.array([e * x - b * y, a * y - d * x]) / (a * e - b * d))
        inside = (column >= 0) & (column < grid.columns) & (row >= 0) & (row < grid.rows)
        return np.where(inside, row * grid.columns + column, -1).astype(np.int64)


def modern_crs(crs: str) -> str:
    """Early versions of OSMnx wrote {'init': 'epsg:4326'} or +init=epsg:4326."""
    early = re.fullmatch(r"\{'init': '(\w+:\d+)'.*\}|\+init=(\w+:\d+)", crs)
    return early[1] or early[2] if early else crs


def parsed_crs(crs: str) -> Any:
    pyproj = import_extra("pyproj", "lines")
    try:
        return pyproj.CRS(modern_crs(crs))
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"unknown coordinate reference system {crs[:60]!r}; "
            "set crs= (--crs) to one such as EPSG:4326"
        ) from None


@lru_cache(16)
def is_geographic(crs: str | None) -> bool:
    """Whether positions are angles. Snapping in a graph's own frame must not need pyproj."""
    if crs is None or _PLAINLY_WGS84.fullmatch(crs):
        return crs is not None
    with suppress(ImportError, InputError):
        return parsed_crs(crs).is_geographic
    return False


def reprojected(points: Floats, source: str, target: str) -> Floats:
    """Rows of (x, y) in another system, with inf for those that have no place in it."""
    if source == target or all(map(_PLAINLY_WGS84.fullmatch, (source, target))):
        return points[:, :2]
    transformer, result = _transformer(source, target), np.empty((len(points), 2))
    for first in range(0, len(points), _POINTS_PER_BATCH):
        part = slice(first, first + _POINTS_PER_BATCH)
        # pyproj would take an array of one number for a scalar.
        x, y = points[part, :2].T.tolist() if len(points[part]) == 1 else points[part, :2].T
        result[part, 0], result[part, 1] = transformer.transform(x, y)
    return result


@lru_cache(16)
def _transformer(source: str, target: str) -> Any:
    pyproj, systems = import_extra("pyproj", "lines"), (parsed_crs(source), parsed_crs(target))
    try:
        return pyproj.Transformer.from_crs(*systems, always_xy=True)
    except pyproj.exceptions.ProjError:
        names = " into ".join(repr(system.name) for system in systems)
        raise InputError(f"positions cannot be converted from {names}") from None


def is_on_earth(crs: str) -> bool:
    """False for a local system, as of a building site, and for another planet."""
    try:
        reprojected(np.zeros((0, 2)), crs, WGS84)
    except InputError:
        return False
    return True


def are_degrees(points: Floats) -> Bools:
    return (np.abs(points[:, 0]) <= 360) & (np.abs(points[:, 1]) <= 90)


def on_globe(degrees: Floats) -> Floats:
    """Points in space, in units of the Earth's radius, so that near on the ground is near here."""
    lon, lat = np.radians(degrees[:, :2]).T
    radius = 1 / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    from_axis, height = radius * np.cos(lat), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.c_[from_axis * np.cos(lon), from_axis * np.sin(lon), height]
