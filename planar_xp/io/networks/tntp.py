"""The network files of transport models, in the format TNTP.

Trips start and end in zones, and may not pass through one. No single vertex can behave so. A zone
therefore keeps only the links that leave it, and those that enter it go to a second vertex.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...graph.checks import EXACT_LIMIT, MAX_ARCS
from ...graph.graph import Graph
from ...runtime.compiling import Floats, Ints
from ...runtime.doubts import warn
from ..compression import beside
from ..fields.names import name_key
from ..fields.numbered import exactly, vertex_count
from ..fields.numbers import header_count, integers, joined, lengths, points
from ..fields.rows import Rows, filled_lines, first_row, word_rows
from ..options import Options, checked_path, option
from ..text import Block, TextFile, open_text, shown
from .sizes import require_graph_memory

_USUAL_COLUMNS = [
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
]
_STATEMENT = re.compile(r"<([^<>]*+)>(.*)")


@dataclass
class _Header:
    """The value of each statement <NAME>, as a row, and the last comment above the links."""

    values: dict[str, Rows] = field(default_factory=dict)
    comment: str = ""


def read_tntp(file: TextFile, options: Options) -> Graph:
    header, blocks = _header(file)
    if missing := {"NUMBER OF NODES", "NUMBER OF LINKS"} - set(header.values):
        raise InputError(
            f"{file.path}: has no <{max(missing)}>; a network's file ends in _net.tntp"
        )
    n, links = vertex_count(header.values["NUMBER OF NODES"], 0), header.values["NUMBER OF LINKS"]
    m = header_count(links, 0, "links", MAX_ARCS)
    require_graph_memory(file.path, n, m)
    column = _length_column(file, header.comment, options)
    width = 2 if column is None else max(column + 1, 2)
    parts: tuple[list[Ints], list[Ints], list[Floats]] = [], [], []
    records = word_rows(file, blocks, "~.*|;")
    for rows in exactly(m, "links", links, records):
        rows.refuse(rows.width < width, f"expected at least {width} fields")
        parts[0].append(_ids(rows, 0))
        parts[1].append(_ids(rows, 1))
        parts[2].append(np.ones(len(rows)) if column is None else lengths(rows.column(column)))
    tail, head, length = joined(parts[0]), joined(parts[1]), joined(parts[2])
    labels = _labels(file, n, np.r_[tail, head])
    tail, head = np.searchsorted(labels, tail), np.searchsorted(labels, head)
    if options.directed is False:
        tail, head, length = np.r_[tail, head], np.r_[head, tail], np.r_[length, length]
    zones = _closed_zones(file, header, labels, options)
    return _with_zones(tail, head, length, labels, zones, _positions(file, labels, options))


def _ids(rows: Rows, column: int) -> Ints:
    return integers(rows.column(column), "a node", 1, EXACT_LIMIT)


def _labels(file: TextFile, n: int, ends: Ints) -> Ints:
    """Nodes should be numbered 1 to n, but some models keep ids of their own."""
    labels = np.arange(1, n + 1) if ends.max(initial=0) <= n else np.unique(ends)
    if len(labels) > n:
        raise InputError(f"{file.path}: its links join {len(labels)} nodes, but it declares {n}")
    return labels


def _header(file: TextFile) -> tuple[_Header, Iterator[Block]]:
    header, blocks = _Header(), file.blocks()
    for block in blocks:
        for number, line in filled_lines(block):
            if statement := _STATEMENT.match(line):
                name, value = " ".join(statement[1].upper().split()), statement[2]
                if name in ("NUMBER OF NODES", "NUMBER OF LINKS", "FIRST THRU NODE"):
                    words = word_rows(file, [Block(number, value + "\n")], "~.*")
                    header.values[name] = first_row(file, words, f"the value of <{name}>")[0]
            elif line.startswith("~"):
                header.comment = line[1:].strip("\t ;") or header.comment
            elif line:
                rest = block.text.split("\n", number - block.line)[-1]
                return header, chain([Block(number, rest)], blocks)
        file.limit_idle_lines(0)
    return header, blocks


def _length_column(file: TextFile, comment: str, options: Options) -> int | None:
    """By the names in the comment above the links, and otherwise by the usual order."""
    wanted = "length" if options.weight is None else options.weight
    if not isinstance(wanted, str):
        return None if wanted is False else wanted - 1
    named = [name.strip() for name in comment.split("\t" if "\t" in comment else None)]
    named = list(filter(None, named))
    # Names with blanks in them, as in "Init node", cannot be told apart without tabs.
    is_header = len(named) > 2 and name_key(named[0]) in ("initnode", "tail", "from", "fromnode")
    for names in [named] * is_header + [_USUAL_COLUMNS]:
        keys = list(map(name_key, names))
        if name_key(wanted) in keys:
            column = keys.index(name_key(wanted))
            if is_header and names is not named and column >= len(named):
                break
            if is_header and names is not named:
                warn(
                    f"{file.path}: no column is named {wanted}, so {shown(named[column])} is read "
                    f"in its usual place; {option('weight')} chooses another"
                )
            return column
    known = ", ".join(map(shown, named[2:20] if is_header else _USUAL_COLUMNS[2:]))
    raise InputError(
        f"{file.path}: has no column {wanted}; set {option('weight')} to one of {known}"
    )


def _closed_zones(file: TextFile, header: _Header, labels: Ints, options: Options) -> int:
    stated = header.values.get("FIRST THRU NODE")
    if stated is None or options.zones is False:
        return 0
    zones = int(np.searchsorted(labels, header_count(stated, 0, "nodes", EXACT_LIMIT)))
    if zones and options.zones is None:
        warn(
            f"{file.path}: no path may pass through its {zones} zone(s), so each has a second "
            "vertex, g.index(id, arriving=True), at which paths to it end, and which the commands "
            "use; zones=True (--zones) accepts that, and zones=False (--no-zones) opens them"
        )
    return zones


def _with_zones(
    tail: Ints, head: Ints, length: Floats, labels: Ints, zones: int, coords: Floats | None
) -> Graph:
    """The second vertex of zone z is labelled -z. An arc of length 0 leads to it from the first."""
    n, zone = len(labels), np.arange(zones)
    arrivals = np.arange(n + zones, dtype=np.int32)
    arrivals[zone] += n
    graph = Graph(
        np.r_[tail, zone],
        arrivals[np.r_[head, zone]],
        np.r_[length, np.zeros(zones)],
        coords=None if coords is None else np.r_[coords, coords[zone]],
        labels=np.r_[labels, -labels[zone]],
    )
    graph._topology.arrivals = arrivals if zones else None
    return graph


def nodes_beside(path: Path) -> Path | None:
    stem = re.sub(r"(?i)net\.tntp.*", "", path.name)
    words = ("node", "Node", "nodes", "Nodes") if stem != path.name else ()
    return next(filter(None, (beside(path, f"{stem}{word}.tntp") for word in words)), None)


def _positions(file: TextFile, labels: Ints, options: Options) -> Floats | None:
    """A node file that was not asked for must not keep the network from being read."""
    if options.coords is False:
        return None
    if options.coords is not None:
        return _nodes(checked_path("coords", options.coords), file, labels, options)
    path = nodes_beside(file.path)
    try:
        return None if path is None else _nodes(path, file, labels, options)
    except InputError as error:
        warn(f"{error}; it is left out, as coords=False (--no-coords) does without a warning")
        return None


def _nodes(path: Path, network: TextFile, labels: Ints, options: Options) -> Floats:
    coords = np.full((len(labels), 2), np.nan)
    with open_text(path, options.encoding, network.monitor) as file:
        first, rest = first_row(file, word_rows(file, file.blocks(), "~.*|;"), "any node")
        is_header = not first.row(0)[0].isdecimal()
        for rows in rest if is_header else chain([first], rest):
            rows.refuse(rows.width < 3, "expected 'NODE X Y'")
            ids = _ids(rows, 0)
            vertex = np.searchsorted(labels, ids)
            is_used = np.searchsorted(labels, ids, side="right") > vertex
            coords[vertex[is_used]] = points(rows, 1, 2)[is_used]
    if (lacking := np.isnan(coords[:, 0])).any():
        raise InputError(f"{path}: has no position for the node {labels[lacking.argmax()]}")
    return coords
