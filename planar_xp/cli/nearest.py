"""`planar-xp nearest`."""

import click
import numpy as np

from ..graph.arrays import to_numpy
from ..paths.nearest import nearest as nearest_targets
from ..runtime.compiling import Floats, Ints, Numbers
from . import options
from .destination import Destination
from .ids import cycles_in_ids
from .output import label_cells, number_cells, write_columns
from .places import PlaceOptions, place_options


@click.command()
@place_options(source="Where to look from. Default: all.", target="What to look for. Default: all.")
@click.option(
    "-k", type=click.IntRange(min=1), default=1, show_default=True, help="Targets per source."
)
@click.option("--limit", type=float, metavar="DISTANCE", help="Leave out targets beyond it.")
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def nearest(
    file: options.GraphFile,
    source: PlaceOptions,
    target: PlaceOptions,
    k: int,
    limit: float | None,
    backend: str | None,
    output: str,
) -> None:
    """Print the nearest targets of each source.

    The result is CSV with the columns source, rank, target and distance. A source that reaches no
    target has one row, with the distance inf. OUT may also be a raster (.tif) or points (.geojson,
    .gpkg).
    """
    out = Destination(output)
    out.refuse_raster(bool(source), "has the nearest targets of every cell; leave out --source")
    with out.open(file, source.path, target.path) as (stream, graph):
        sources, targets = source.read(file, graph), target.read(file, graph)
        with cycles_in_ids(graph):
            found = nearest_targets(
                graph,
                sources.unless_all(),
                targets.unless_all(),
                min(k, max(len(targets.vertices), 1)),
                limit=limit,
                backend=backend,
                progress=options.show_progress(),
            )
        dist, vertex = map(to_numpy, found)
        if out.is_raster:
            out.write_by_vertex(sources.vertices, _bands(dist, vertex))
            return
        row, rank = np.nonzero((vertex >= 0) | (np.arange(vertex.shape[1]) == 0))
        dist, vertex = dist[row, rank], vertex[row, rank]
        place = targets.place_of(vertex, _earlier_equals(row * (graph.n + 1) + vertex))
        if out.is_map:
            fields = sources.fields("source", row) | {"rank": rank + 1}
            fields |= targets.fields("target", place) | {"distance": dist}
            out.write_by_vertex(sources.vertices[row], fields)
            return
        write_columns(
            stream,
            [*sources.header("source"), "rank", *targets.header("target"), "distance"],
            len(row),
            lambda rows: [
                *sources.cells(row[rows]),
                label_cells(rank[rows] + 1),
                *targets.cells(place[rows]),
                number_cells(dist[rows]),
            ],
        )


def _bands(dist: Floats, cell: Ints) -> dict[str, Numbers]:
    """A distance and a target for each rank. A cell's number is its id."""
    k = dist.shape[1]
    return {
        f"{name}_{rank + 1}" if k > 1 else name: values[:, rank]
        for rank in range(k)
        for name, values in (("distance", dist), ("target", cell))
    }


def _earlier_equals(keys: Ints) -> Ints:
    """How often each key came before, which tells apart the targets that share a vertex."""
    order, count = np.argsort(keys, kind="stable"), np.empty_like(keys)
    count[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return count
