"""`write_lines` and `write_points`: paths, arcs and vertices as features on a map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...graph import checks
from ...graph.arrivals import own_ids
from ...graph.graph import Graph, checked_graph
from ...graph.on_map import positions
from ...runtime.compiling import Floats, Ints, Numbers
from ..options import FilePath
from .routes import Routes, arc_shapes, from_arcs, from_vertices, path_shapes
from .target import Target, checked_name, named_values, writing
from .vector_file import SUFFIXES, Features, checked_target, require_libraries, write_features


def write_lines(
    path: FilePath,
    g: Graph,
    values: Any = None,
    *,
    paths: Any = None,
    routes: tuple[ArrayLike, ArrayLike] | None = None,
    only: ArrayLike | None = None,
    crs: str | None = None,
) -> None:
    """Write a line for each arc, or for each of `paths` or `routes`. This needs the extra `lines`.

    Lines follow the shapes of roads, join the centres of a raster's cells, or else run straight
    between `coords`. An arc has the fields arc, tail, head, length and, if it was read as a line,
    record. A path has path, source, target and length; an empty one has no line. Vertices appear
    as their labels, and ``inf``, NaN and masked values as null.

    Parameters
    ----------
    path : path
        A local file: .gpkg is a GeoPackage in the graph's reference system, and .geojson or .json
        is GeoJSON in WGS 84. It appears whole or not at all.
    values : array_like, or a dict of them, optional
        More fields, by arc or by path: numbers or text. A lone array is named "value".
    paths : array_like of int, or a list of them, optional
        The vertices of one path or of several. Of parallel arcs, a path takes the shortest.
    routes : (first, arcs), optional
        Paths as `DistanceOracle.routes` gives them.
    only : array_like of int or bool, optional
        The arcs to write, as in ``only=loads > 0``. `values` still has an entry for every arc.
    crs : str, optional
        The system that the graph's positions are in, if it has none.

    Examples
    --------
    >>> g = px.Graph([0, 1], [1, 2], [4, 3], coords=[(8.5, 47.3), (8.6, 47.3), (8.6, 47.4)])
    >>> px.write_lines("way.geojson", g, paths=px.shortest_paths(g, 0).path(2), crs="EPSG:4326")
    """
    graph, target = _checked(path, g, crs)
    if sum(given is not None for given in (paths, routes, only)) > 1:
        raise InputError("give at most one of paths, routes and only")
    if paths is None and routes is None:
        features = arc_features(graph, *_chosen(values, only, len(graph.length), "arc"))
    else:
        found = from_vertices(graph, paths) if routes is None else from_arcs(graph, routes)
        features = path_features(graph, found, _chosen(values, None, len(found.start), "path")[1])
    with writing(target) as stream:
        write_features(stream, target, features)


def write_points(
    path: FilePath,
    g: Graph,
    values: Any = None,
    *,
    only: ArrayLike | None = None,
    crs: str | None = None,
) -> None:
    """Write a point for each vertex, with its label in the field vertex.

    The arguments are those of `write_lines`, but `values` and `only` go by vertex.

    Examples
    --------
    >>> g = px.Graph([0, 1], [1, 2], [4, 3], coords=[(8.5, 47.3), (8.6, 47.3), (8.6, 47.4)])
    >>> px.write_points("far.gpkg", g, {"distance": px.shortest_paths(g, 0).dist}, crs="EPSG:4326")
    """
    graph, target = _checked(path, g, crs)
    vertices, fields = _chosen(values, only, graph.n, "vertex")
    fields = {"vertex": own_ids(graph._topology)[vertices]} | fields
    with writing(target) as stream:
        write_features(stream, target, point_features(graph, vertices, fields))


def _checked(path: FilePath, g: Graph, crs: str | None) -> tuple[Graph, Target]:
    graph = checked_graph(g)
    name = checked_name(path, graph, SUFFIXES)
    require_libraries()
    return graph, checked_target(name, graph, crs)


def _chosen(values: Any, only: Any, size: int, per: str) -> tuple[Ints, dict[str, Numbers]]:
    rows = np.arange(size) if only is None else checks.numeric("only", only)
    if rows.dtype.kind != "b":
        rows = checks.vertices("only", rows, size)
    elif rows.shape == (size,):
        rows = np.flatnonzero(rows)
    else:
        raise InputError(f"only must have one entry per {per}, ({size},), not shape {rows.shape}")
    named = {} if values is None else named_values(values, [(size,)], per)
    return rows, {name: column[rows] for name, column in named.items()}


def point_features(graph: Graph, vertices: Ints, fields: Mapping[str, Numbers]) -> Features:
    def shapes(rows: slice) -> tuple[Floats, Ints]:
        return positions(graph._topology, vertices[rows]), np.ones_like(vertices[rows])

    return Features("vertices", "Point", len(vertices), shapes, fields)


def arc_fields(graph: Graph, arcs: Ints) -> dict[str, Numbers]:
    topology, ids = graph._topology, own_ids(graph._topology)
    fields = {"arc": arcs, "tail": ids[topology.tail[arcs]], "head": ids[topology.head[arcs]]}
    if topology.georeference is not None and (lines := topology.georeference.lines) is not None:
        fields["record"] = lines.record[lines.of_arc[arcs]]
    return fields | {"length": graph.length[arcs]}


def arc_features(graph: Graph, arcs: Ints, more: Mapping[str, Numbers]) -> Features:
    def shapes(rows: slice) -> tuple[Floats, Ints]:
        return arc_shapes(graph._topology, arcs[rows])

    return Features("arcs", "LineString", len(arcs), shapes, {**arc_fields(graph, arcs), **more})


def path_features(graph: Graph, routes: Routes, more: Mapping[str, Numbers]) -> Features:
    def shapes(rows: slice) -> tuple[Floats, Ints]:
        return path_shapes(graph._topology, routes.part(rows))

    ids = own_ids(graph._topology) if graph.n else np.zeros(1, int)
    count = len(routes.start)
    length = np.bincount(routes.path_of_arc(), graph.length[routes.arcs], count)
    fields = {
        "path": np.arange(count),
        "source": np.ma.MaskedArray(ids[routes.start], routes.start < 0),
        "target": np.ma.MaskedArray(ids[routes.end], routes.end < 0),
        "length": np.where(routes.start < 0, np.inf, length),
    }
    return Features("paths", "LineString", count, shapes, {**fields, **more}, routes.first)
