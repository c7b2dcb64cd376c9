"""Edge tables in Parquet, with the same rules for columns as in CSV."""

from pathlib import Path

import numpy as np

from ...errors import InputError
from ...graph.graph import Graph
from ...runtime.monitor import Monitor
from ..options import Options, option
from .column_choice import ColumnChoice, listed
from .direction_words import is_gephi_type
from .directions import directed_arcs
from .node_table import node_positions
from .parquet_columns import open_parquet

_LINES_ADVICE = (
    "; to join lines where their ends meet, save them as a GeoPackage, as in "
    "geopandas.read_parquet(path).to_file('roads.gpkg'), and read that"
)


def read_parquet(path: Path, options: Options, monitor: Monitor) -> Graph:
    with open_parquet(path, options, monitor) as table:

        def error(problem: str) -> InputError:
            return InputError(f"{path}: {problem} (the table has {listed(table.names)})")

        choice = ColumnChoice(table.names, len(table.names), error)
        if (ends := choice.ends(options.columns)) is None:
            problem = f"which two columns are the tail and the head? Set {option('columns')}"
            raise error(problem + _LINES_ADVICE * table.has_geometry)
        kind = table.keys.index("type") if "type" in table.keys else None
        unread_type = None if kind is None or is_gephi_type(table.words(kind)[0]) else kind
        column = choice.length(options.weight, ends, unread_type)
        vertex, labels = table.numbered(list(ends), options.ids)
        length = np.ones(table.count) if column is None else column
        arcs = directed_arcs(table, vertex[::2], vertex[1::2], length, directed=options.directed)
    coords = node_positions(path, table.names, labels, options, monitor)
    return Graph(arcs.tail, arcs.head, arcs.length, coords=coords, labels=labels)
