"""`planar-xp resistances`."""

from contextlib import ExitStack

import click

from ..graph.arrays import to_numpy
from ..linear.resistances import effective_resistances
from . import options
from .matrix import open_table
from .output import warn
from .places import PlaceOptions, place_options


@click.command()
@place_options(source="Rows and columns. Default: all.")
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def resistances(
    file: options.GraphFile, source: PlaceOptions, backend: str | None, output: str
) -> None:
    """Write a table of effective resistances.

    Each edge is a resistor of its length, the same both ways; for a raster of resistances, use
    --cost mean. The table is CSV, or a float64 array if OUT ends in .npy or .zarr.
    """
    with ExitStack() as stack:
        write, _ = open_table(stack, output, [*file.inputs(), source.path])
        graph = file.read()
        place = graph._topology.georeference
        if place and place.grid and file.options["cost"] is None:
            warn("the raster's cells count as heights; if they are resistances, use --cost mean")
        places = source.read(file, graph)
        table = effective_resistances(
            graph, places.vertices, backend=backend, progress=options.show_progress()
        )
        write(places.headings(), places.headings(), iter(to_numpy(table)))
