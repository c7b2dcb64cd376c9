"""`planar-xp draw`."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import click

from .. import plot
from ..cuts.min_cut import min_cut
from ..drawing.tutte import legible_layout
from ..errors import InputError
from ..graph.graph import Graph
from ..oracle.oracle import DistanceOracle
from ..paths.single_source import shortest_paths
from ..plot.canvas import FIGURE_INCHES
from ..plot.library import matplotlib
from ..separators.division import r_division
from ..separators.separator import cycle_separator
from . import options
from .demand import trips_between
from .ids import cycles_in_ids
from .output import open_output, warn
from .places import PlaceOptions, Places, place_options

# It draws a result, which is already worked out, on its argument `ax`.
Picture: TypeAlias = Callable[..., Any]

_PICTURES = ("graph", "distances", "separator", "division", "cut", "tutte", "catchments", "loads")
# In an SVG file, only layers of many shapes are made of dots.
_DOTS_PER_INCH = {"png": 160, "svg": 100}


@click.command()
@click.option(
    "--show",
    type=click.Choice(_PICTURES),
    help="Default: distances with one --source, catchments with several, else graph.",
)
@place_options(
    source="Where paths start, or a cut's side.", target="Their ends, or the other side."
)
@click.option("--limit", type=float, metavar="DISTANCE", help="Of distances and catchments.")
@click.option(
    "--piece-size", type=click.IntRange(min=3), metavar="R", help="Of a division. Default: n / 8."
)
@options.threads_option
@click.option("-o", "--output", metavar="OUT", required=True, help="A .png or .svg file.")
@options.graph_file
def draw(
    file: options.GraphFile,
    show: str | None,
    source: PlaceOptions,
    target: PlaceOptions,
    limit: float | None,
    piece_size: int | None,
    output: str,
) -> None:
    """Draw a graph, distances, catchments, loads, a separator, a division or a cut.

    A planar graph without coordinates gets Tutte's layout; --show tutte gives it to any.
    Where that is too crowded to see, Schnyder's grid drawing takes its place.
    """
    usual = "distances" if source or target else "graph"
    _check_usage(show or usual, bool(source), bool(target), limit, piece_size)
    if (format := os.path.splitext(output)[1][1:].lower()) not in _DOTS_PER_INCH:
        raise click.UsageError("OUT must end in .png or .svg.")
    figure = matplotlib("figure").Figure(figsize=(FIGURE_INCHES, FIGURE_INCHES))
    inputs = *file.inputs(), source.path, target.path
    with open_output(output, inputs=inputs) as stream:
        graph = file.read()
        weights = () if show == "loads" else None
        sources, targets = source.read(file, graph, weights), target.read(file, graph, weights)
        if usual == "distances" and len(sources.vertices) > 1 and not target:
            usual = "catchments"
        with cycles_in_ids(graph):
            match show or usual:
                case "distances":
                    picture = _distances(sources, targets if target else None, limit)
                case "catchments":
                    picture = _catchments(sources, limit)
                case "loads":
                    picture = _loads(sources, targets)
                case "cut":
                    picture = _cut(sources, targets)
                case other:
                    picture = _structure(graph, other, piece_size)
        picture(ax=figure.add_axes((0, 0, 1, 1)))
        figure.savefig(
            stream, format=format, dpi=_DOTS_PER_INCH[format], bbox_inches=_bounds(figure)
        )


def _check_usage(
    show: str, has_source: bool, has_target: bool, limit: float | None, piece_size: int | None
) -> None:
    from_sources = show in ("distances", "catchments", "loads")
    if from_sources and not has_source:
        raise click.UsageError(f"A picture of {show} needs --source.")
    if show == "cut" and not (has_source and has_target):
        raise click.UsageError("A picture of a cut needs --source and --target.")
    if not from_sources and show != "cut" and (has_source or has_target):
        raise click.UsageError(f"--source and --target do not apply to --show {show}.")
    if show == "catchments" and has_target:
        raise click.UsageError("--target does not apply to --show catchments.")
    if show not in ("distances", "catchments") and limit is not None:
        raise click.UsageError("--limit needs a picture of distances or catchments.")
    if show != "division" and piece_size is not None:
        raise click.UsageError("--piece-size needs --show division.")


def _structure(graph: Graph, show: str, piece_size: int | None) -> Picture:
    progress = options.show_progress()
    if show == "separator":
        return partial(plot.separator, graph, cycle_separator(graph))
    if show == "division":
        r = piece_size or max(graph.n // 8, 8)
        return partial(plot.division, graph, r_division(graph, r, progress=progress))
    if show != "tutte":
        return partial(plot.graph, graph)
    with warnings.catch_warnings(record=True) as doubts:
        positions, is_tutte = legible_layout(graph, progress=progress)
    for doubt in doubts:
        warn(doubt.message)
    if not is_tutte:
        warn("Tutte's drawing of this graph is too crowded to see, so this is Schnyder's")
    return partial(plot.graph, graph, positions=positions)


def _cut(sources: Places, targets: Places) -> Picture:
    graph, progress = sources.graph, options.show_progress()
    found = min_cut(graph, sources.vertices, targets.vertices, progress=progress)
    return partial(plot.cut, graph, found)


def _distances(sources: Places, targets: Places | None, limit: float | None) -> Picture:
    graph, path = sources.graph, sources.vertices
    if len(path) > 1 or (targets is not None and len(targets.vertices) > 1):
        raise click.UsageError("A picture of distances has one --source and at most one --target.")
    tree = shortest_paths(graph, int(path[0]), limit=limit, progress=options.show_progress())
    if targets is not None and not len(path := tree.path(targets.vertices[0])):
        within = "" if limit is None else " within --limit"
        raise InputError(f"--target cannot be reached{within}; leave it out to see what can")
    return partial(plot.distances, graph, tree.dist, path=path)


def _catchments(sources: Places, limit: float | None) -> Picture:
    graph, progress = sources.graph, options.show_progress()
    tree = shortest_paths(graph, sources.vertices, limit=limit, progress=progress)
    return partial(plot.catchments, graph, tree.nearest)


def _loads(sources: Places, targets: Places) -> Picture:
    graph, progress = sources.graph, options.show_progress()
    trips = trips_between(sources, targets)
    oracle = DistanceOracle(graph, progress=progress)
    loads = oracle.loads(sources.vertices, targets.vertices, trips, progress=progress)
    return partial(plot.loads, graph, loads)


def _bounds(figure: Any) -> Any:
    """What bbox_inches="tight" finds, without drawing everything twice."""
    return figure.get_tightbbox().padded(0.12)
