"""The table of nodes that goes with an edge list, as in GMNS: an id and a position per row."""

import re
from itertools import chain
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...runtime.compiling import Floats, Ints, Numbers
from ...runtime.monitor import Monitor
from ..compression import beside, without_compression
from ..fields.ids import IdColumns
from ..fields.names import name_key
from ..fields.numbers import MAX_COORDINATE, coordinates
from ..fields.rows import delimited_rows, split_line
from ..options import Options, checked_path
from ..text import Block, TextFile, open_text, shown
from .decimals import NumberColumn
from .parquet_columns import PARQUET_SUFFIXES, open_parquet
from .table_start import DELIMITERS, MOST_COLUMNS

_COLUMN_NAMES = (
    ("nodeid", "id", "node", "vertex", "osmid"),
    ("xcoord", "x", "lon", "lng", "longitude"),
    ("ycoord", "y", "lat", "latitude"),
)
_EXPECTED = "the columns node_id, x_coord and y_coord"
_GMNS_NAME = re.compile(r"(?i)(.*)link(s?\.\w+)")
_HEADER_WITHIN_LINES = 20


def node_positions(
    edges: Path, names: list[str], labels: Numbers, options: Options, monitor: Monitor
) -> Floats | None:
    """The position of each label, if a node table was given or lies beside a GMNS link table."""
    if options.coords is None:
        path = nodes_beside(edges) if "fromnodeid" in map(name_key, names) else None
    else:
        path = None if options.coords is False else checked_path("coords", options.coords)
    if path is None:
        return None
    kind = "text" if labels.dtype == object else "integer"
    try:
        if set(PARQUET_SUFFIXES).intersection(map(str.lower, path.suffixes[-2:])):
            nodes = _parquet_nodes(path, kind, options, monitor)
        else:
            with open_text(path, options.encoding, monitor) as file:
                nodes = _text_nodes(file, kind, options)
        return _in_order(path, *nodes, labels)
    except InputError as error:
        raise InputError(f"{error}; coords=False (--no-coords) leaves this file out") from None


def nodes_beside(path: Path) -> Path | None:
    match = _GMNS_NAME.fullmatch(without_compression(path.name))
    if match is None:
        return None
    siblings = (beside(path, match[1] + word + match[2]) for word in ("node", "Node", "NODE"))
    return next(filter(None, siblings), None)


def _id_x_y(names: list[str]) -> list[int] | None:
    keys = list(map(name_key, names[:MOST_COLUMNS]))
    found = [[keys.index(key) for key in usual if key in keys] for usual in _COLUMN_NAMES]
    return [columns[0] for columns in found] if all(found) else None


def _header(file: TextFile, sample: Block) -> tuple[str, list[int], Block]:
    """The delimiter, the columns of id, x and y, and the rest of the sample."""
    for skipped, line in enumerate(sample.text.split("\n")[:_HEADER_WITHIN_LINES], 1):
        for delimiter in DELIMITERS:
            if columns := _id_x_y(split_line(line, delimiter)):
                rest = Block(sample.line + skipped, sample.text.split("\n", skipped)[-1])
                if rest.text.startswith('"') and line.startswith('"'):
                    # R's write.table has no heading for its row names.
                    first = split_line(rest.text.partition("\n")[0], delimiter)
                    shift = len(first) == len(split_line(line, delimiter)) + 1
                    columns = [c + shift for c in columns]
                return delimiter, columns, rest
    raise file.error(1, f"expected a header with {_EXPECTED}")


def _parquet_nodes(
    path: Path, kind: str, options: Options, monitor: Monitor
) -> tuple[Ints, Numbers, Floats]:
    with open_parquet(path, options, monitor) as table:
        if (columns := _id_x_y(table.names)) is None:
            raise InputError(f"{path}: expected {_EXPECTED}")
        points = np.stack([table.numbers(c) for c in columns[1:]], axis=1)
        if (bad := ~(np.abs(points) <= MAX_COORDINATE).all(axis=1)).any():
            raise table.error(int(bad.argmax()), f"expected x and y within ±{MAX_COORDINATE:g}")
        return *table.numbered(columns[:1], kind), points


def _text_nodes(file: TextFile, kind: str, options: Options) -> tuple[Ints, Numbers, Floats]:
    blocks = file.blocks()
    delimiter, columns, rest = _header(file, next(blocks, Block(1, "")))
    ids = IdColumns(file, kind)
    x, y = (NumberColumn(file, delimiter, options.decimal, coordinates) for _ in "xy")
    count = 0
    for batch in delimited_rows(file, chain([rest], blocks), delimiter):
        rows = batch[np.array([any(map(str.strip, batch.row(r))) for r in range(len(batch))], bool)]
        rows.refuse(rows.width <= max(columns), "expected an id and two coordinates")
        file.limit_idle_lines(count := count + len(rows))
        if rows:
            ids.add(rows.column(columns[0]))
            x.add(rows.column(columns[1]))
            y.add(rows.column(columns[2]))
    return *ids.numbered(), np.stack([x.values(), y.values()], axis=1)


def _in_order(path: Path, node: Ints, names: Numbers, points: Floats, labels: Numbers) -> Floats:
    if len(names) < len(node):
        repeated = shown(str(names[np.bincount(node).argmax()]))
        raise InputError(f"{path}: the node {repeated} is listed twice")
    row_of = {name: row for row, name in enumerate(names[node].tolist())}
    try:
        order = [row_of[label] for label in labels.tolist()]
    except KeyError as error:
        raise InputError(f"{path}: the node {shown(str(error.args[0]))} is missing") from None
    return points[order]
