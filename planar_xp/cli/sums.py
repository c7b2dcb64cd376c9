"""`planar-xp sums`."""

import click
import numpy as np

from ..graph.arrays import to_numpy
from ..io.fields.rows import strings
from ..io.writers.vector_file import RESERVED_NAMES
from ..paths.sums import distance_sums
from . import options
from .destination import Destination
from .ids import cycles_in_ids
from .output import label_cells, number_cells, write_columns
from .places import PlaceOptions, place_options


@click.command()
@place_options(source="A row each. Default: all.", target="What is summed over. Default: all.")
@click.option(
    "--target-weight",
    metavar="COLUMN",
    multiple=True,
    help="Of --target-file; each gives a sum. Default: its column weight, else 1.",
)
@click.option(
    "--decay",
    type=click.Choice(("count", "distance", "inverse", "linear")),
    default="distance",
    show_default=True,
    help="What a weight is multiplied by: 1, d, 1 / d, or 1 - d / limit.",
)
@click.option("--limit", type=float, metavar="DISTANCE", help="Leave out targets beyond it.")
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def sums(
    file: options.GraphFile,
    source: PlaceOptions,
    target: PlaceOptions,
    target_weight: tuple[str, ...],
    decay: str,
    limit: float | None,
    backend: str | None,
    output: str,
) -> None:
    """Print a sum over the targets that each source reaches.

    A target at distance d adds its weight times the decay of d. The result is CSV with a row per
    source, and a column per weight. OUT may also be a raster (.tif) or points (.geojson, .gpkg).
    """
    out = Destination(output)
    out.refuse_raster(bool(source), "has a sum for every cell; leave out --source")
    if decay == "linear" and limit is None:
        raise click.UsageError("--decay linear needs --limit.")
    if target_weight and target.path is None:
        raise click.UsageError("--target-weight needs --target-file.")
    with out.open(file, source.path, target.path) as (stream, graph):
        sources, targets = source.read(file, graph), target.read(file, graph, target_weight)
        weights = targets.weights or {"sum": np.ones(len(targets.vertices))}
        with cycles_in_ids(graph):
            found = distance_sums(
                graph,
                sources.unless_all(),
                targets.unless_all(),
                weights=np.stack(list(weights.values()), axis=1),
                decay=decay,
                limit=limit,
                backend=backend,
                progress=options.show_progress(),
            )
        totals = to_numpy(found)
        if out.is_map:
            places = {} if out.is_raster else sources.fields("source", np.arange(len(totals)))
            taken = {*places, *RESERVED_NAMES}
            names = [f"sum_{name}" if name.lower() in taken else name for name in weights]
            out.write_by_vertex(sources.vertices, places | dict(zip(names, totals.T, strict=True)))
            return
        write_columns(
            stream,
            [*sources.header("source"), *label_cells(strings(list(weights)))],
            len(totals),
            lambda rows: [*sources.cells(rows), *map(number_cells, totals[rows].T)],
        )
