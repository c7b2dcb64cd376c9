"""From geometries to flat arrays of points, and from the ends of lines to vertices."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...runtime.compiling import Floats, Ints, Numbers
from ...runtime.extras import import_extra
from ...runtime.threads import checkpoint
from .line_records import warn

# Shapely's numbers for the types of geometry.
_LINES = (1, 2)
_COLLECTIONS = (5, 7)
_LARGEST_COORDINATE = 1e100


class Shapes(NamedTuple):
    """Line i is `lines[i]`, has ``points[first[i]:first[i + 1]]``, and is a part of `record[i]`.

    `end_heights` has the Z of each line's first and last point, or NaN.
    """

    lines: Numbers
    points: Floats
    first: Ints
    record: Ints
    end_heights: Floats


class Junctions(NamedTuple):
    """Line i leads from vertex ``ends[i, 0]`` to ``ends[i, 1]``."""

    ends: Ints
    coords: Floats


def line_parts(geometries: Numbers) -> tuple[Numbers, Ints, int]:
    """The lines in order, the record of each, and how many other geometries were left out."""
    shapely = import_extra("shapely", "lines")
    parts, record = geometries, np.arange(len(geometries))
    while True:
        kind, is_empty = shapely.get_type_id(parts), shapely.is_empty(parts)
        nested = np.isin(kind, _COLLECTIONS) & ~is_empty
        if not nested.any():
            break
        inner, outer = shapely.get_parts(parts[nested], return_index=True)
        place = np.concatenate([np.flatnonzero(~nested), np.flatnonzero(nested)[outer]])
        order = np.argsort(place, kind="stable")
        parts, record = np.concatenate([parts[~nested], inner])[order], record[place[order]]
        checkpoint()
    is_line = np.isin(kind, _LINES) & ~is_empty
    return parts[is_line], record[is_line], int((~is_line).sum())


def shapes_of(geometries: Numbers, source: object) -> Shapes:
    shapely = import_extra("shapely", "lines")
    lines, record, left_out = line_parts(geometries)
    if not len(lines):
        hint = "; for the outlines of polygons, take their `boundary`" * bool(left_out)
        raise InputError(f"{source}: there are no lines among {len(geometries)} records{hint}")
    if left_out:
        warn(source, f"{left_out} geometries are empty, invalid or not lines, and are left out")
    first = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(lines), dtype=np.int64)])
    xyz = shapely.get_coordinates(lines, include_z=True)
    points = xyz[:, :2] + 0.0  # Adding 0.0 turns -0.0 into 0.0.
    if not (usable := (np.abs(points) < _LARGEST_COORDINATE).all(axis=1)).all():
        point = int(usable.argmin())
        number = record[np.searchsorted(first, point, "right") - 1] + 1
        raise InputError(f"{source}, record {number}: {points[point].tolist()} is not a position")
    return Shapes(lines, points, first, record, xyz[end_points(first), 2])


def end_points(first: Ints) -> Ints:
    return np.stack([first[:-1], first[1:] - 1], axis=1)


def as_complex(points: Floats) -> Numbers:
    """Each point as one number, which sorts and compares exactly."""
    return np.ascontiguousarray(points).view(np.complex128)[:, 0]


def junctions_of(shapes: Shapes, in_degrees: bool) -> Junctions:
    """The distinct ends, numbered in order of first appearance."""
    positions = shapes.points[end_points(shapes.first).ravel()]
    places = as_complex(positions)
    if in_degrees:  # Lines are cut where they cross the antimeridian.
        places = np.where(places.real == -180, places + 360, places)
    _, earliest, which = np.unique(places, return_index=True, return_inverse=True)
    order = np.argsort(earliest)
    vertex = np.empty_like(order)
    vertex[order] = np.arange(len(order))
    return Junctions(vertex[which].reshape(-1, 2), positions[earliest[order]])


def courses_of(shapes: Shapes) -> Ints:
    """A number for each line. Equal lines share it, and its last bit flips in a reversed line."""
    x, y = shapes.points.view(np.uint64).T
    marks = _scrambled(_scrambled(x) + y)
    start, end = end_points(shapes.first).T
    # A sum is the same in either order. The ends count double.
    total = np.add.reduceat(marks, start) + marks[start] + marks[end]
    inward = (marks[start] == marks[end]).astype(int)  # A ring's ends do not tell its direction.
    is_flipped = marks[start + inward] > marks[end - inward]
    return 2 * np.unique(total, return_inverse=True)[1] + is_flipped


def _scrambled(bits: Numbers) -> Numbers:
    for _ in range(3):
        bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return bits
