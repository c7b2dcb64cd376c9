"""`planar-xp cut`."""

import click
import numpy as np

from ..cuts.min_cut import CUT_METHODS, min_cut
from ..graph.arrivals import are_roads, arriving, leaving, places
from . import options
from .ids import labels_of
from .output import label_cells, number_cells, open_output, require_csv_name, write_rows
from .places import PlaceOptions, place_options


@click.command()
@place_options(source="The vertices of one side.", target="The vertices of the other.")
@click.option("--sides", is_flag=True, help="Print each vertex's side instead of the edges.")
@click.option("--method", type=click.Choice(CUT_METHODS), default="auto", show_default=True)
@options.threads_option
@options.output_option
@options.graph_file
def cut(
    file: options.GraphFile,
    source: PlaceOptions,
    target: PlaceOptions,
    sides: bool,
    method: str,
    output: str,
) -> None:
    """Print a minimum cut of a planar graph.

    Lengths are capacities, and may differ each way; add --undirected if each line of FILE stands
    for both ways. The result is CSV with the columns source_side, target_side and capacity. The
    total goes to standard error.
    """
    require_csv_name(output)
    if not (source and target):
        raise click.UsageError("Give both --source and --target, or their files.")
    with open_output(output, inputs=[*file.inputs(), source.path, target.path]) as stream:
        graph = file.read()
        s, t = source.read(file, graph).vertices, target.read(file, graph).vertices
        topology = graph._topology
        if topology.arrivals is not None and np.isin(leaving(topology, t), s).any():
            raise click.UsageError("A place cannot be both a source and a target.")
        found = min_cut(graph, s, t, method=method, progress=options.show_progress())
        labels, arcs = labels_of(graph), found.arcs[are_roads(topology, found.arcs)]
        if sides:
            listed = places(topology)
            near = found.source_side[listed] | found.source_side[arriving(topology, listed)]
            header = ["vertex", "side"]
            columns = [label_cells(labels[listed]), np.where(near, "source", "target").tolist()]
        else:
            header = ["source_side", "target_side", "capacity"]
            columns = [label_cells(labels[ends[arcs]]) for ends in (graph.tail, graph.head)]
            columns.append(number_cells(graph.length[arcs]))
        write_rows(stream, [header, *zip(*columns, strict=True)])
    (total,) = number_cells(np.array([found.value]))
    click.echo(f"cut of {len(arcs)} edge(s), capacity {total}", err=True)
