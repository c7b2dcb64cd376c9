"""Edge lists in CSV and its relatives."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ...graph.graph import Graph
from ...runtime.compiling import Floats, Ints, Numbers
from ..fields.ids import IdColumns
from ..fields.rows import BLANKS, Fields, Rows, delimited_rows
from ..options import Options, option
from ..text import Block, TextFile
from .banners import Banner, read_banner, separate_sides
from .column_choice import MATRIX_ADVICE, listed
from .directions import directed_arcs
from .layout import Layout, find_layout
from .networkx_lines import networkx_delimiter, read_networkx_lines
from .node_table import node_positions
from .records import Records
from .table_start import COMMENT
from .text_records import TextRecords

_ZEROS = {0, "0", "0.0"}
# The first three lines of NetworkX's adjacency lists are its command, the time and a name.
_ADJACENCY_LIST = re.compile(r"#.*+\n# GMT .*+\n#")
_R_ROW_NAMES = re.compile(r'"1"([ \t,;])[^"\n]++\n"2"\1')


def read_edge_list(file: TextFile, options: Options) -> Graph:
    blocks = _from_line(1 + (options.skip_rows or 0), file.blocks())
    sample = next(blocks, Block(1, ""))
    banner, ids = read_banner(sample), IdColumns(file, options.ids)
    if delimiter := networkx_delimiter(sample, options):
        body: Iterator[Block] = chain([sample], blocks)
        records, length = read_networkx_lines(file, body, delimiter, ids, options)
        vertex, labels = ids.numbered()
    else:
        if banner.is_konect and options.delimiter is None and _has_only_blanks(sample):
            options = replace(options, delimiter=BLANKS)  # It mixes tabs and spaces.
        layout = find_layout(file, sample, options, has_times=banner.is_konect)
        body = _from_line(layout.first_line, chain([sample], blocks))
        records = _read_rows(file, body, layout, ids, options)
        vertex, labels = ids.numbered()
        length = np.ones(records.count) if layout.length is None else layout.length
        _warn_of_other_readings(records, layout, banner, labels[vertex[:4]], options)
        if options.columns is None:
            _warn_of_other_layouts(records, layout, sample, labels, options)
        if options.header is None and _starts_with_sizes(records, layout, vertex, labels):
            records.warn(
                "the first row is read as an edge, but may count the vertices and edges; set "
                f"{option('skip_rows')} to skip it, or header=False (--no-header) if it is an edge"
            )
    if banner.is_bipartite:
        vertex, labels = separate_sides(records, vertex, labels)
    tail, head = vertex[::2], vertex[1::2]
    both_ways = banner.is_undirected and not _is_symmetric(records, tail, head, length)
    arcs = directed_arcs(
        records, tail, head, length, directed=options.directed, both_ways=both_ways
    )
    coords = node_positions(file.path, records.names, labels, options, file.monitor)
    return Graph(arcs.tail, arcs.head, arcs.length, coords=coords, labels=labels)


def _has_only_blanks(sample: Block) -> bool:
    """Whether nothing but blanks separates the fields of the last row."""
    return set(",;|").isdisjoint(sample.text.rstrip().rpartition("\n")[2])


def _read_rows(
    file: TextFile, body: Iterator[Block], layout: Layout, ids: IdColumns, options: Options
) -> TextRecords:
    records = TextRecords(file, layout.names, layout.length, layout.delimiter, options.decimal)
    kept = [c for c in records.wanted if c != layout.unread_type]
    last_start = ""
    for batch in delimited_rows(file, body, layout.delimiter):
        if rows := _edges(batch, layout):
            ends = np.stack([rows.column(layout.tail).text, rows.column(layout.head).text], axis=1)
            ids.add(Fields(file, rows.line.repeat(2), ends.ravel()))
            records.add(rows.line, {c: rows.column(c).text for c in kept})
            last_start = "" if 0 in (layout.tail, layout.head) else rows.row(len(rows) - 1)[0]
        file.limit_idle_lines(records.count)
    if last_start.strip(" :").lower() in ("total", "grand total", "sum"):
        records.warn("the last row is read as an edge; remove it if it holds totals")
    return records


def _warn_of_other_readings(
    records: Records, layout: Layout, banner: Banner, first_ids: Numbers, options: Options
) -> None:
    lengths = np.zeros(0) if layout.length is None else records.numbers(layout.length)
    if banner.has_counts and options.weight is None and (lengths != 1).any():
        records.warn(
            "the third column is read as lengths, but KONECT's header says that it counts edges; "
            "set weight=3, or weight=False (--unweighted) for length 1"
        )
    may_be_matrix = layout.is_by_position and not (banner.is_konect or banner.is_undirected)
    is_square = records.count == 2 + (layout.length is not None)
    if may_be_matrix and is_square and {first_ids[0], first_ids[3], *lengths[2:]} <= _ZEROS:
        records.warn(
            "this square table with a diagonal of zeros is read as edges, but may be an "
            f"adjacency matrix; if they are edges, set {option('columns')}; {MATRIX_ADVICE}"
        )


def _warn_of_other_layouts(
    records: Records, layout: Layout, sample: Block, labels: Numbers, options: Options
) -> None:
    if layout.names:
        # Beside a length's name, those of the ends are no edge.
        may_be_edge = layout.width == 2 and options.header is None and labels.dtype == object
        if may_be_edge and not set(layout.names).isdisjoint(labels.tolist()):
            records.warn(
                f"{listed(layout.names)} is read as the header, but also names a vertex; "
                "set header=True (--header) or header=False (--no-header)"
            )
    elif _ADJACENCY_LIST.match(sample.text) and (layout.width > 2 or labels.dtype == object):
        records.warn(
            "the lines are read as edges, but may be an adjacency list of NetworkX; "
            f"if they are edges, set {option('columns')}, and else use write_edgelist"
        )
    elif _R_ROW_NAMES.match(sample.text):
        records.warn(
            f"the first column is read as tails, but may be R's row names; set {option('columns')}"
        )


def _starts_with_sizes(records: Records, layout: Layout, vertex: Ints, labels: Numbers) -> bool:
    """Whether the first row is `n m`, or a matrix's `n n m`, and the rows below bear both out."""
    edges = records.count - 1
    if layout.names or labels.dtype == object or edges < 2 or layout.width > 3:
        return False
    if (layout.tail, layout.head) != (0, 1):
        return False
    n, second = labels[vertex[:2]].tolist()
    if layout.width == 2:
        counts_edges = second == edges
    else:  # An unread third column is unknown, but a first edge is seldom a loop.
        counts_edges = second == n and (
            layout.length is None or records.numbers(layout.length)[0] == edges
        )
    # Ids count from 0 or from 1.
    return counts_edges and n - int(labels[vertex[2:]].max()) in (0, 1)


def _is_symmetric(records: Records, tail: Ints, head: Ints, length: int | Floats) -> bool:
    """Whether the rows already hold both directions of every edge."""
    values = length if isinstance(length, np.ndarray) else records.numbers(length)
    ahead, back = np.lexsort((values, head, tail)), np.lexsort((values, tail, head))
    pairs = (tail, head), (head, tail), (values, values)
    return all(np.array_equal(a[ahead], b[back]) for a, b in pairs)


def _from_line(first: int, blocks: Iterator[Block]) -> Iterator[Block]:
    for line, text in blocks:
        if line >= first:
            yield Block(line, text)
        elif rest := text.split("\n", first - line)[-1]:
            yield Block(first, rest)


def _edges(rows: Rows, layout: Layout) -> Rows:
    """The rows that are neither blank nor comments, checked to have every column."""
    starts_with_id = 0 in (layout.tail, layout.head)
    usual = rows.width >= layout.width
    wide = rows.width > layout.width
    surplus = rows[wide].runs(layout.width, rows.width[wide] - layout.width)
    if "".join(surplus.text.tolist()).strip():
        usual &= ~wide
    # Only rows whose tail is blank, marked as a comment or the header's need a closer look.
    tails = rows[usual].column(layout.tail).text
    initial = np.array(list(map(str.lstrip, tails.tolist())), dtype="U1")
    repeated = tails == layout.names[layout.tail] if layout.names else False
    usual[usual] = (initial != "") & (initial != "#") & (initial != "%") & ~np.array(repeated)
    for r in np.flatnonzero(~usual).tolist():
        fields = [field.strip() for field in rows.row(r)]
        fits = len(fields) >= layout.width and not any(fields[layout.width :])
        if not any(fields) or (COMMENT.match(fields[0]) and (starts_with_id or not fits)):
            continue
        if not fits:
            hint = "" if layout.names else f" (to skip a title, set {option('skip_rows')})"
            raise rows.row_error(r, f"expected {layout.width} fields, not {len(fields)}{hint}")
        if fields[: layout.width] == layout.names:
            raise rows.row_error(r, "expected an edge, not the header again")
        usual[r] = True
    return rows[usual]
