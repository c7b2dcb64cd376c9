"""Features as GeoPackage in the graph's own system, or as GeoJSON in WGS 84 (RFC 7946).

They are made and written in batches, which bounds the memory and lets Ctrl-C be heard.
"""

import io
import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import InputError
from ...graph.graph import Graph
from ...graph.on_map import WGS84, are_degrees, is_on_earth, reprojected
from ...runtime.compiling import Bools, Floats, Ints, Numbers
from ...runtime.extras import import_extra
from ..options import option
from .target import Target, suffix_of, target_of

SUFFIXES = (".geojson", ".json", ".gpkg")
# The columns that a GeoPackage has of its own.
RESERVED_NAMES = ("fid", "geom")
_FEATURES_PER_BATCH = 1 << 14
_PIECES_PER_BATCH = 1 << 19
_FEATURE_LIST = b'"features": ['


class Features(NamedTuple):
    """A layer. `shapes(rows)` gives the points of those features, and how many each has.

    A feature without points has no geometry. `first` says where each starts among the arcs of all,
    if features are made of many.
    """

    name: str
    geometry: str
    size: int
    shapes: Callable[[slice], tuple[Floats, Ints]]
    fields: Mapping[str, Numbers]
    first: Ints | None = None


def require_libraries() -> tuple[Any, Any]:
    return import_extra("pyogrio.raw", "lines"), import_extra("shapely", "lines")


def checked_target(path: str, graph: Graph, crs: str | None) -> Target:
    if graph.coords is None:
        raise InputError(
            f"{path}: the graph has no coordinates to draw it with; set {option('coords')}"
        )
    target = target_of(path, graph, crs)
    if suffix_of(path) == ".gpkg":
        # SQLite would apply the old file's pending changes to the new one.
        if os.path.exists(path) and os.path.exists(path + "-wal"):
            raise InputError(f"{path}: is open in another program; close it, or use another name")
    elif target.crs is not None and not is_on_earth(target.crs):
        raise InputError(
            f"{path}: GeoJSON is in WGS 84, and the graph's system cannot be converted to that; "
            "write .gpkg"
        )
    return target


def write_features(stream: BinaryIO, target: Target, features: Features) -> None:
    seen = set(RESERVED_NAMES)
    for name in features.fields:
        if name.lower() in seen:
            raise InputError(f"values: the name {name!r} is taken, since a GIS ignores case")
        seen.add(name.lower())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        write = _write_geopackage if suffix_of(target.path) == ".gpkg" else _write_geojson
        write(stream, target, features)


def _write_geopackage(stream: BinaryIO, target: Target, features: Features) -> None:
    pyogrio, _ = require_libraries()
    with tempfile.TemporaryDirectory() as folder:
        scratch = os.path.join(folder, "layer.gpkg")
        for batch in _batches(features, lambda points: points):
            # Older programs warn of later versions, of which nothing here makes use.
            mode = {"append": True} if os.path.exists(scratch) else {"VERSION": "1.2"}
            pyogrio.write(scratch, driver="GPKG", crs=target.crs, **batch, **mode)
        with open(scratch, "rb") as written:
            shutil.copyfileobj(written, stream)


def _write_geojson(stream: BinaryIO, target: Target, features: Features) -> None:
    pyogrio, _ = require_libraries()
    # In the RFC's mode GDAL cuts lines at the antimeridian, and by default rounds to a centimetre.
    options = {"RFC7946": "YES", "COORDINATE_PRECISION": "12"} if target.crs else {}
    for number, batch in enumerate(_batches(features, lambda points: _in_wgs84(points, target))):
        text = io.BytesIO()
        pyogrio.write(
            text, driver="GeoJSON", crs=target.crs and WGS84, layer_options=options, **batch
        )
        # To append, GDAL would read the whole file again, so the batches' lists are joined here.
        start, _, listed = text.getvalue().partition(_FEATURE_LIST)
        stream.write(b"," if number else start + _FEATURE_LIST)
        stream.write(listed[: listed.rindex(b"]")].rstrip())
    stream.write(b"\n]\n}\n")


def _in_wgs84(points: Floats, target: Target) -> Floats:
    if target.crs is None:
        return points
    degrees = np.c_[reprojected(points, target.crs, WGS84), points[:, 2:]]
    if not (valid := are_degrees(degrees)).all():
        raise InputError(
            f"{target.path}: the position {points[~valid][0].tolist()} is not on the globe; "
            f"check {option('crs')}, or write .gpkg"
        )
    degrees[:, 0] -= 360 * np.sign(degrees[:, 0]) * (np.abs(degrees[:, 0]) > 180)
    return degrees


def _batches(features: Features, convert: Callable[[Floats], Floats]) -> Iterator[dict[str, Any]]:
    """The arguments for pyogrio. There is one batch even of no features."""
    columns, start = [_column(values) for values in features.fields.values()], 0
    while True:
        stop = min(start + _FEATURES_PER_BATCH, features.size)
        if features.first is not None:
            full = np.searchsorted(features.first, features.first[start] + _PIECES_PER_BATCH)
            stop = min(stop, int(full))
        rows = slice(start, stop)
        points, sizes = features.shapes(rows)
        yield {
            "geometry": _geometries(features.geometry, convert(points), sizes),
            "geometry_type": features.geometry + " Z" * (points.shape[1] == 3),
            "layer": features.name,
            "fields": list(features.fields),
            "field_data": [data[rows] for data, _ in columns],
            "field_mask": [null[rows] for _, null in columns],
        }
        if (start := stop) == features.size:
            return


def _geometries(kind: str, points: Floats, sizes: Ints) -> Numbers:
    _, shapely = require_libraries()
    shapes = np.full(len(sizes), None, object)
    if kind == "Point":
        shapes[:] = shapely.points(points)
    elif len(points):
        shapely.linestrings(points, indices=np.arange(len(sizes)).repeat(sizes), out=shapes)
    return shapely.to_wkb(shapes)


def _column(values: Numbers) -> tuple[Numbers, Bools]:
    """In a type that both formats have, and where it is null. JSON has no inf or NaN."""
    data, null = np.ma.getdata(values), np.ma.getmaskarray(values)
    kind = data.dtype.kind
    if kind == "f":
        return data.astype(np.float64), null | ~np.isfinite(data)
    if kind == "b":
        return data, null
    if kind == "i" or (kind == "u" and data.max(initial=0) < 2**63):
        return data.astype(np.int64), null
    items = data.tolist()
    # Bytes that were not decoded cannot be written as UTF-8.
    texts = (str(item).encode(errors="replace").decode() for item in items)
    absent = np.array([item is None for item in items], bool)
    return np.fromiter(texts, object, len(items)), null | absent
