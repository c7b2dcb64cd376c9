"""Matrix Market files: entry (i, j) is an arc from i to j."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...graph.checks import MAX_ARCS, MAX_VERTICES
from ...graph.graph import Graph
from ...runtime.compiling import Floats, Ints
from ..fields.numbered import exactly, vertex_count, vertices, with_reverses
from ..fields.numbers import header_count, joined, lengths
from ..fields.rows import Fields, Rows, first_row, word_rows
from ..options import Options
from ..text import Block, TextFile, shown
from .sizes import require_graph_memory

_BANNER = (
    ("%%matrixmarket", "%matrixmarket"),
    ("matrix",),
    ("coordinate", "array"),
    ("pattern", "integer", "unsigned-integer", "real", "double"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def read_matrix_market(file: TextFile, options: Options) -> Graph:
    blocks = file.blocks()
    first = next(blocks, Block(1, ""))
    layout, field, symmetry = _banner(file, first.text)
    records = word_rows(file, chain([first], blocks), "%.*")
    form = "ROWS COLUMNS" if layout == "array" else "ROWS COLUMNS ENTRIES"
    header, records = first_row(file, records, f"the line '{form}'")
    header.refuse(header.width != len(form.split()), f"expected '{form}'")
    n = vertex_count(header, 0)
    if header_count(header, 1, "vertices", MAX_VERTICES) != n:
        raise header.row_error(0, "the matrix of a graph must be square")
    entries = _dense_entries if layout == "array" else _listed_entries
    tails, heads, values = [], [], []
    for rows, tail, head, length in entries(header, records, n, field, symmetry):
        if symmetry == "skew-symmetric":
            lopsided = np.isinf(length) | ((tail == head) & (length != 0))
            rows.refuse(lopsided, "a skew-symmetric matrix is finite, and 0 on its diagonal")
        tails.append(tail)
        heads.append(head)
        values.append(length)
    tail, head, length = joined(tails), joined(heads), joined(values)
    if symmetry != "general":
        sign = 1 if symmetry == "symmetric" else -1
        tail, head, length = with_reverses(tail, head, length, tail != head, sign)
    build = Graph.undirected if options.directed is False and symmetry != "symmetric" else Graph
    return build(tail, head, length, labels=np.arange(1, n + 1))


def _listed_entries(
    header: Rows, records: Iterator[Rows], n: int, field: str, symmetry: str
) -> Iterator[tuple[Rows, Ints, Ints, Floats]]:
    m = header_count(header, 2, "entries", MAX_ARCS)
    header.file.require_room(header.line[0], m, "entries")
    require_graph_memory(header.file.path, n, m if symmetry == "general" else 2 * m)
    form = "ROW COLUMN" if field == "pattern" else "ROW COLUMN VALUE"
    for rows in exactly(m, "entries", header, records):
        rows.refuse(rows.width != len(form.split()), f"expected '{form}'")
        tail, head = vertices(rows.column(0), n), vertices(rows.column(1), n)
        length = np.ones(len(rows)) if field == "pattern" else _values(rows.column(2), field)
        yield rows, tail, head, length


def _dense_entries(
    header: Rows, records: Iterator[Rows], n: int, field: str, symmetry: str
) -> Iterator[tuple[Rows, Ints, Ints, Floats]]:
    """The entries but zeros. They come by column, and with symmetry only the lower triangle."""
    file, declared_on, seen = header.file, header.line[0], 0
    if n * n > MAX_ARCS:
        raise header.row_error(0, f"an array may have at most {MAX_ARCS} entries")
    top = np.zeros(n, np.int64) if symmetry == "general" else np.arange(n)
    top += symmetry == "skew-symmetric"
    first = np.append(0, np.cumsum(n - top))
    declared = f"the {first[-1]} entries that line {declared_on} calls for"
    for rows in records:
        rows.refuse(rows.width != 1, "expected one value on each line")
        place = seen + np.arange(len(rows))
        rows.refuse(place >= first[-1], f"more than {declared}")
        seen += len(rows)
        length = _values(rows.column(0), field)
        is_arc = length != 0
        column = np.searchsorted(first, place[is_arc], side="right") - 1
        yield rows[is_arc], top[column] + place[is_arc] - first[column], column, length[is_arc]
    if seen < first[-1]:
        problem = f"the file ends after {seen} of {declared}; is it truncated?"
        raise file.error(file.last_line, problem)


def _banner(file: TextFile, text: str) -> tuple[str, str, str]:
    stripped = text.lstrip()
    line = 1 + text.count("\n", 0, len(text) - len(stripped)) if stripped else 1
    words = stripped.partition("\n")[0].lower().split()
    if len(words) != len(_BANNER) or words[0] not in _BANNER[0]:
        raise file.error(line, "expected '%%MatrixMarket matrix coordinate FIELD SYMMETRY'")
    for word, allowed in zip(words, _BANNER, strict=True):
        if word not in allowed:
            raise file.error(line, f"{shown(word)} is not read; expected {' or '.join(allowed)}")
    layout, field, symmetry = words[2:]
    if (layout, field) == ("array", "pattern"):
        raise file.error(line, "an array has values, so it cannot be a pattern")
    # Among real numbers the two are the same.
    return layout, field, "symmetric" if symmetry == "hermitian" else symmetry


def _values(fields: Fields, field: str) -> Floats:
    values = lengths(fields)
    if field.endswith("integer"):
        fields.refuse(values != np.rint(values), "is not an integer, as the banner says")
    if field == "unsigned-integer":
        fields.refuse(values < 0, "is not unsigned, as the banner says")
    return values
