"""The trips that load a network: from a table, or between each source and each target."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..graph.arrivals import arriving
from ..graph.graph import Graph
from ..io.fields.rows import BLANKS, split_line
from ..io.options import Options
from ..io.tables.table_start import DELIMITERS
from ..io.text import TextFile, open_text, shown
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import indices
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from .ids import vertex_of
from .options import show_progress
from .place_table import Header, PlaceTable, matching_columns
from .places import Places, assignments, first_line

_ROLES = {
    "source": ("source", "origin", "from", "o", "ozoneid", "originid", "sourceid", "fromid"),
    "target": ("target", "destination", "to", "d", "dzoneid", "destinationid", "targetid", "toid"),
    "amount": ("amount", "demand", "trips", "flow", "volume", "weight", "count"),
}


class Demand(NamedTuple):
    """Row by row, how much goes from one vertex to another."""

    sources: Ints
    targets: Ints
    amounts: Floats


def trips_between(sources: Places, targets: Places) -> Floats:
    """Each source sends each target the product of their weights, which are 1 by default."""
    sent, drawn = (
        next(iter(places.weights.values()), np.ones(len(places.vertices)))
        for places in (sources, targets)
    )
    require_memory("the trips from each source to each target", 8 * len(sent) * len(drawn))
    return np.outer(sent, drawn)


def demand_roles(text: str) -> dict[str, str]:
    columns = assignments(text)
    if not set(columns) <= set(_ROLES):
        raise ValueError(f"a role is one of {', '.join(_ROLES)}")
    return columns


def read_demand(
    path: str, graph: Graph, given: dict[str, str], encoding: str | None, decimal: str | None
) -> Demand:
    monitor, encoding = Monitor(show_progress()), Options(encoding=encoding).encoding
    with monitor.stage("demand"), open_text(Path(path), encoding, monitor) as file:
        line, first, rest = first_line(file)
        table = PlaceTable(file, _header(file, line, first, given), rest, decimal)
        columns = table.header.columns
        sources, targets = (_vertices(graph, table, columns[end]) for end in ("source", "target"))
        counted = "amount" in columns
        amounts = (
            table.numbers(columns["amount"], "an amount") if counted else np.ones(len(sources))
        )
    return Demand(sources, indices(arriving(graph._topology, targets)), amounts)


def _vertices(graph: Graph, table: PlaceTable, column: int) -> Ints:
    texts, known = table.texts(column), dict[str, int]()
    for row, text in enumerate(texts):
        if text not in known:
            known[text] = vertex_of(graph, text, table.where(row))
    return indices([known[text] for text in texts])


def _header(file: TextFile, line: int, text: str, given: dict[str, str]) -> Header:
    symbols = [delimiter for delimiter in DELIMITERS if delimiter != BLANKS]
    for delimiter in max(symbols, key=lambda symbol: len(split_line(text, symbol))), BLANKS:
        headings = split_line(text, delimiter)
        found = {
            role: matching_columns(headings, [given[role]] if role in given else usual)
            for role, usual in _ROLES.items()
        }
        # Only a table without a third column can mean one trip a row.
        if len(headings) == 2 and "amount" not in given:
            del found["amount"]
        columns = {role: matches[0] for role, matches in found.items() if len(matches) == 1}
        if len(set(columns.values())) == len(found):
            return Header(line, delimiter, headings, columns)
    raise file.error(
        line,
        f"the header {shown(text)} must have one column each for source, target and amount; "
        "set --demand-columns, as in source=home,target=work,amount=people",
    )
