"""The .gr and .co files of the 9th DIMACS challenge."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...graph.checks import MAX_ARCS, MAX_VERTICES
from ...graph.graph import Graph
from ...runtime.compiling import Floats
from ..compression import beside, plain_name, without_compression
from ..fields.numbered import exactly, vertex_count, vertices
from ..fields.numbers import header_count, joined, lengths, points
from ..fields.rows import Rows, first_row, word_rows
from ..options import Options, checked_path
from ..text import TextFile, open_text
from .sizes import require_graph_memory


def read_dimacs(file: TextFile, options: Options) -> Graph:
    header, records = _problem_line(file, "p sp", "VERTICES ARCS")
    n, m = vertex_count(header, 2), header_count(header, 3, "arcs", MAX_ARCS)
    file.require_room(header.line[0], m, "arcs")
    require_graph_memory(file.path, n, m)
    tail, head, length = [], [], []
    for rows in exactly(m, "arcs", header, records):
        _require_form(rows, "a TAIL HEAD LENGTH")
        tail.append(vertices(rows.column(1), n))
        head.append(vertices(rows.column(2), n))
        length.append(lengths(rows.column(3)))
    coords = None
    if (path := _coordinate_path(file.path, options)) is not None:
        with open_text(path, options.encoding, file.monitor) as coordinate_file:
            coords = _coordinates(coordinate_file, n)
    build = Graph.undirected if options.directed is False else Graph
    return build(
        joined(tail), joined(head), joined(length), coords=coords, labels=np.arange(1, n + 1)
    )


def _uncommented(file: TextFile) -> Iterator[Rows]:
    count = 0
    for words in word_rows(file, file.blocks(), "#.*"):
        yield (rows := words[words.column(0).text.astype("U1") != "c"])
        file.limit_idle_lines(count := count + len(rows))


def _problem_line(file: TextFile, start: str, counts: str) -> tuple[Rows, Iterator[Rows]]:
    form = f"{start} {counts}"
    header, records = first_row(file, _uncommented(file), f"the line '{form}'")
    found, keywords = header.row(0), start.split()
    if found[: len(keywords)] != keywords or len(found) != len(form.split()):
        raise header.row_error(0, f"expected '{form}'")
    return header, records


def _require_form(rows: Rows, form: str) -> None:
    words = form.split()
    rows.refuse(
        (rows.column(0).text != words[0]) | (rows.width != len(words)), f"expected '{form}'"
    )


def _coordinate_path(graph_path: Path, options: Options) -> Path | None:
    if options.coords is not None:
        return None if options.coords is False else checked_path("coords", options.coords)
    return coordinates_beside(graph_path)


def coordinates_beside(graph_path: Path) -> Path | None:
    names = without_compression(graph_path.name), plain_name(graph_path)
    siblings = (beside(graph_path, name.removesuffix(".gr") + ".co") for name in names)
    return next(filter(None, siblings), None)


def _coordinates(file: TextFile, n: int) -> Floats:
    header, records = _problem_line(file, "p aux sp co", "VERTICES")
    if (declared := header_count(header, 4, "vertices", MAX_VERTICES)) != n:
        raise file.error(
            header.line[0],
            f"{declared} vertices, but the graph has {n}; "
            "coords=False (--no-coords) leaves this file out",
        )
    coords = np.full((n, 2), np.nan)
    for rows in exactly(n, "vertices", header, records):
        _require_form(rows, "v ID X Y")
        v = vertices(rows.column(1), n)
        repeated = np.ones(len(v), dtype=bool)
        repeated[np.unique(v, return_index=True)[1]] = False
        rows.refuse(repeated | ~np.isnan(coords[v, 0]), "a second position for one vertex")
        coords[v] = points(rows, 2, 2)
    return coords
