"""`planar-xp paths`."""

from typing import BinaryIO

import click
import numpy as np

from ..graph.arrivals import are_roads, arriving, places
from ..graph.graph import Graph
from ..io.writers.features import arc_features, path_features
from ..io.writers.routes import Routes
from ..paths.single_source import ShortestPaths, shortest_paths
from ..runtime.compiling import Ints, Numbers
from ..search.tree import arcs_down_to
from . import options
from .destination import Destination
from .ids import cycles_in_ids, labels_of
from .output import label_cells, number_cells, warn, write_columns
from .places import PlaceOptions, Places, place_options


@click.command()
@place_options(source="Where the paths start.")
@click.option("--target", metavar="PLACE", help="Print only the path to this id or point.")
@click.option("--limit", type=float, metavar="DISTANCE", help="Print only what is at most so far.")
@click.option("--points", is_flag=True, help="On a map, write vertices and not the arcs to them.")
@options.method_option
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def paths(
    file: options.GraphFile,
    source: PlaceOptions,
    target: str | None,
    limit: float | None,
    points: bool,
    method: str,
    backend: str | None,
    output: str,
) -> None:
    """Print the shortest paths from one vertex, or from the nearest of several.

    The result is CSV with the columns vertex, distance and predecessor, in FILE's own ids. With
    several sources, the column source has the nearest. OUT may also be a raster of distances
    (.tif), or lines (.geojson, .gpkg): the path to --target, or else the tree of all paths.
    """
    out = Destination(output)
    out.refuse_raster(target is not None, "has a distance for every cell; leave out --target")
    if points and not out.is_vector:
        raise click.UsageError("--points needs an OUT that ends in .geojson or .gpkg.")
    if not source:
        raise click.UsageError("Give --source or --source-file.")
    with out.open(file, source.path) as (stream, graph):
        sources = source.read(file, graph)
        end = None if target is None else _one_target(file, graph, target)
        # The columns must not depend on how many lines a file happens to have.
        several = len(sources.vertices) > 1 or source.path is not None
        with cycles_in_ids(graph):
            tree = shortest_paths(
                graph,
                sources.vertices if several else int(sources.vertices[0]),
                limit=limit,
                method=method,
                backend=backend,
                progress=options.show_progress(),
            )
        vertices = _listed(graph, tree, end, limit)
        if not out.is_map:
            _write_tree(stream, tree, vertices, sources, several)
        elif out.is_raster:
            catchment = {"source": tree.nearest} if several else {}
            out.write_by_vertex(vertices, {"distance": tree.dist} | catchment)
        elif points:
            out.write_by_vertex(vertices, _fields(tree, vertices, sources, several))
        elif end is not None:
            _write_path(out, tree, end, sources)
        else:
            vertices = vertices[are_roads(graph._topology, tree.parent_arc[vertices])]
            fields = _fields(tree, vertices, sources, several)
            out.write(arc_features(graph, tree.parent_arc[vertices], fields))


def _listed(graph: Graph, tree: ShortestPaths, end: int | None, limit: float | None) -> Ints:
    """The vertices that get a row: each id once."""
    topology = graph._topology
    if end is None:
        vertices = arriving(topology, places(topology))
        return vertices if limit is None else vertices[tree.dist[vertices] < np.inf]
    if tree.dist[end] == np.inf:
        return np.array([end])
    path = tree.path(end)
    return path[np.r_[True, are_roads(topology, tree._parent_arc[path[1:]])]]


def _predecessors(graph: Graph, tree: ShortestPaths, vertices: Ints) -> Ints:
    """-1 where a path starts, and where there is none."""
    arc, before = tree.parent_arc[vertices], np.full(len(vertices), -1)
    real = are_roads(graph._topology, arc)
    before[real] = graph._topology.tail[arc[real]]
    return before


def _fields(
    tree: ShortestPaths, vertices: Ints, sources: Places, several: bool
) -> dict[str, Numbers]:
    labels, before = labels_of(sources.graph), _predecessors(sources.graph, tree, vertices)
    return {
        "vertex": labels[vertices],
        "distance": tree.dist[vertices],
        "predecessor": np.ma.MaskedArray(labels[before], before < 0),
    } | (sources.fields("source", sources.place_of(tree.nearest[vertices])) if several else {})


def _write_path(out: Destination, tree: ShortestPaths, end: int, sources: Places) -> None:
    graph, start = sources.graph, tree.nearest[[end]]
    arcs = arcs_down_to(tree._parent_arc, tree._tail, end) if start[0] >= 0 else start[:0]
    if start[0] < 0:
        warn("--target is not reached, so its feature has no line and no length")
    route = Routes(np.array([0, len(arcs)]), arcs, start, np.array([end]))
    place = sources.place_of(start) if len(sources.vertices) > 1 else np.array([0])
    out.write(path_features(graph, route, sources.fields("source", place)))


def _one_target(file: options.GraphFile, graph: Graph, text: str) -> int:
    vertices = PlaceOptions("--target", [text]).read(file, graph).vertices
    if len(vertices) > 1:
        raise click.UsageError("--target takes one place; see the commands matrix and nearest.")
    return int(vertices[0])


def _write_tree(
    stream: BinaryIO, tree: ShortestPaths, vertices: Ints, sources: Places, several: bool
) -> None:
    graph, labels = sources.graph, labels_of(sources.graph)

    def columns_of(rows: slice) -> list[list[str]]:
        v = vertices[rows]
        before = _predecessors(graph, tree, v)
        predecessor = np.full(len(v), "", dtype=object)
        predecessor[before >= 0] = label_cells(labels[before[before >= 0]])
        nearest = sources.cells(sources.place_of(tree.nearest[v])) if several else []
        return [label_cells(labels[v]), number_cells(tree.dist[v]), predecessor.tolist(), *nearest]

    header = ["vertex", "distance", "predecessor", *sources.header("source") * several]
    write_columns(stream, header, len(vertices), columns_of)
