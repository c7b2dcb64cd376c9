"""METIS graph files: after the header, line v lists the neighbours of vertex v."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...graph.checks import MAX_ARCS
from ...graph.graph import Graph
from ...runtime.compiling import Ints
from ..fields.numbered import vertex_count, vertices
from ..fields.numbers import header_count, joined, lengths
from ..fields.rows import Rows, first_row, word_rows
from ..options import Options
from ..text import TextFile
from .sizes import require_graph_memory

_HEADER = "'VERTICES EDGES [FORMAT [WEIGHTS]]'"
# Blank lines are vertices and comments are not, so a comment keeps its mark.
_COMMENT_TEXT = "(?<=%).*"


class _Form(NamedTuple):
    """The numbers on a line before its neighbours, and those for each neighbour."""

    leading: int
    per_neighbour: int


def read_metis(file: TextFile, options: Options) -> Graph:
    batches = _from_header(word_rows(file, file.blocks(), _COMMENT_TEXT, may_be_idle=True))
    header, batches = first_row(file, batches, f"the line {_HEADER}")
    form, declared_on = _form(header), int(header.line[0])
    n, m = vertex_count(header, 0), header_count(header, 1, "edges", MAX_ARCS // 2)
    file.require_room(declared_on, n, "vertices", least_bytes=1)
    file.require_room(declared_on, m, "edges")
    require_graph_memory(file.path, n, 2 * m)
    tails, heads, weights, lines, other_lines = [], [], [], [], declared_on
    neighbours = 0
    for batch in batches:
        is_comment = batch.column(0).text == "%"
        file.limit_idle_lines(n)
        rows = batch[~is_comment]
        vertex = (batch.line - 1 - other_lines - np.cumsum(is_comment))[~is_comment]
        other_lines += int(is_comment.sum())
        rows.refuse(vertex >= n, f"more than the {n} vertices that line {declared_on} declares")
        degree, surplus = np.divmod(rows.width - form.leading, form.per_neighbour)
        rows.refuse((degree < 0) | (surplus > 0), "a weight that the header declares is missing")
        fields = rows.runs(form.leading, degree * form.per_neighbour)
        tails.append(vertex.repeat(degree))
        heads.append(vertices(fields[:: form.per_neighbour], n))
        lines.append(rows.line.repeat(degree))
        if (neighbours := neighbours + len(tails[-1])) > 2 * m:
            problem = f"more than the {2 * m} neighbours that line {declared_on} calls for"
            raise file.error(lines[-1][2 * m - neighbours], problem)
        if form.per_neighbour == 2:
            weights.append(lengths(fields[1::2]))
    tail, head = joined(tails), joined(heads)
    # The blank line of a last vertex without neighbours may lack its line end.
    if (listed := file.last_line - other_lines) < n - 1 or len(tail) != 2 * m:
        raise file.error(
            file.last_line,
            f"the file lists {min(listed, n)} vertices and {len(tail)} neighbours, but line "
            f"{declared_on} calls for {n} and {2 * m}; is it truncated?",
        )
    _require_both_ends(file, joined(lines), tail, head.astype(np.int64), n)
    return Graph(tail, head, joined(weights) if weights else None, labels=np.arange(1, n + 1))


def _from_header(batches: Iterator[Rows]) -> Iterator[Rows]:
    for rows in batches:
        if (is_data := rows.column(0).text != "%").any():
            yield rows[int(is_data.argmax()) :]
            yield from batches
            return
        rows.file.limit_idle_lines(0)


def _form(header: Rows) -> _Form:
    words = header.row(0)
    flags = words[2] if len(words) > 2 else "0"
    if not (2 <= len(words) <= 4 and re.fullmatch("[01]{1,3}", flags)):
        raise header.row_error(0, f"expected {_HEADER}")
    has_size, has_weights, has_lengths = map(int, flags.zfill(3))
    weights = header_count(header, 3, "vertex weights", 1 << 16) if len(words) == 4 else 1
    return _Form(has_size + has_weights * max(weights, 1), 1 + has_lengths)


def _require_both_ends(file: TextFile, line: Ints, tail: Ints, head: Ints, n: int) -> None:
    forward, backward = tail * n + head, np.sort(head * n + tail)
    if np.array_equal(np.sort(forward), backward):
        return
    if len(lone := np.flatnonzero(~np.isin(forward, backward))):
        u, v = tail[lone[0]] + 1, head[lone[0]] + 1
        raise file.error(line[lone[0]], f"vertex {u} lists {v}, but vertex {v} does not list {u}")
