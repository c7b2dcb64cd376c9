"""`planar-xp loads`."""

import click
import numpy as np

from ..graph.arrays import to_numpy
from ..graph.arrivals import are_roads
from ..io.writers.features import arc_features, arc_fields
from ..oracle.oracle import DistanceOracle
from ..runtime.compiling import Floats
from . import options
from .demand import Demand, demand_roles, read_demand, trips_between
from .destination import Destination
from .ids import cycles_in_ids
from .output import label_cells, number_cells, warn, write_columns
from .places import PlaceOptions, Places, place_options


@click.command()
@click.option("--demand", metavar="FILE", help="A table of source, target and amount, with ids.")
@click.option(
    "--demand-columns",
    type=demand_roles,
    metavar="ROLE=COLUMN,...",
    help="That table's columns for source, target, amount.",
)
@place_options(source="Where trips start.", target="Where they end. Default: all.")
@click.option("--loaded-only", is_flag=True, help="Leave out the arcs that carry nothing.")
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def loads(
    file: options.GraphFile,
    demand: str | None,
    demand_columns: dict[str, str] | None,
    source: PlaceOptions,
    target: PlaceOptions,
    loaded_only: bool,
    backend: str | None,
    output: str,
) -> None:
    """Print the traffic on each arc if every trip takes a shortest path.

    The trips are those of --demand, or else each source sends each target the product of their
    weights, 1 by default. The result is CSV with the columns arc, tail, head, length and load. OUT
    may also be lines (.geojson, .gpkg).
    """
    out = Destination(output)
    out.refuse_raster(True, "has cells, but loads are on arcs; write CSV")
    if (demand is None and not source) or (demand is not None and (source or target)):
        raise click.UsageError("Give either --demand, or --source and maybe --target.")
    if demand_columns and demand is None:
        raise click.UsageError("--demand-columns needs --demand.")
    with out.open(file, demand, source.path, target.path) as (stream, graph), cycles_in_ids(graph):
        progress = options.show_progress()
        if demand is None:
            sources, targets = source.read(file, graph, ()), target.read(file, graph, ())
            trips = trips_between(sources, targets)
            oracle = DistanceOracle(graph, backend=backend, progress=progress)
            load = _between_places(oracle, sources, targets, trips)
        else:
            encoding = source.encoding or file.options["encoding"]
            rows = read_demand(demand, graph, demand_columns or {}, encoding, source.decimal)
            load = _of_table(DistanceOracle(graph, backend=backend, progress=progress), rows)
        arcs = np.flatnonzero(load) if loaded_only else np.arange(len(load))
        arcs = arcs[are_roads(graph._topology, arcs)]
        if out.is_map:
            out.write(arc_features(graph, arcs, {"load": load[arcs]}))
            return
        fields = arc_fields(graph, arcs) | {"load": load[arcs]}
        write_columns(
            stream,
            list(fields),
            len(arcs),
            lambda part: [
                (number_cells if name in ("length", "load") else label_cells)(values[part])
                for name, values in fields.items()
            ],
        )


def _between_places(
    oracle: DistanceOracle, sources: Places, targets: Places, trips: Floats
) -> Floats:
    starts, ends, progress = sources.vertices, targets.vertices, options.show_progress()
    _warn_of_lost(trips[to_numpy(oracle.distances(starts, ends, progress=progress)) == np.inf])
    return to_numpy(oracle.loads(starts, ends, trips, progress=progress))


def _of_table(oracle: DistanceOracle, demand: Demand) -> Floats:
    from scipy.sparse import csr_array

    progress = options.show_progress()
    dist = to_numpy(oracle.pairs(demand.sources, demand.targets, progress=progress))
    _warn_of_lost(demand.amounts[dist == np.inf])
    starts, row = np.unique(demand.sources, return_inverse=True)
    ends, column = np.unique(demand.targets, return_inverse=True)
    trips = csr_array((demand.amounts, (row, column)), shape=(len(starts), len(ends)))
    return to_numpy(oracle.loads(starts, ends, trips, progress=progress))


def _warn_of_lost(amounts: Floats) -> None:
    if pairs := np.count_nonzero(amounts):
        warn(
            f"{pairs:,} pair(s) have no path, so their demand of {amounts.sum():.8g} loads nothing"
        )
