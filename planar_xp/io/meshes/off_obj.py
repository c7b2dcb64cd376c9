"""Meshes in OFF and Wavefront OBJ, with their vertices numbered as in the file."""

import re
from collections.abc import Iterator

import numpy as np

from ...graph.checks import MAX_ARCS, MAX_VERTICES
from ...graph.graph import Graph
from ...graph.meshes import Polygons
from ...runtime.compiling import Bools, Ints
from ...runtime.indexing import indices, offsets
from ..fields.numbered import exactly, vertex_count
from ..fields.numbers import header_count, integers, joined, points
from ..fields.rows import Fields, Rows, first_row, word_rows
from ..options import Options
from ..text import LONGEST_LINE, Block, TextFile
from .mesh import labelled_mesh

_OBJ_WITHOUT_EDGES = frozenset(
    {"vt", "vn", "vp", "p", "g", "o", "s", "mg", "mtllib", "usemtl", "maplib", "usemap", "lod"}
    | {"bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj"}
)


def read_off(file: TextFile, options: Options) -> Graph:
    records = word_rows(file, _without_keyword(file.blocks()), "#.*")
    header, records = first_row(file, records, "the line 'VERTICES FACES EDGES'")
    if not (2 <= header.width[0] <= 3 and header.row(0)[0].isdecimal()):
        raise header.row_error(0, "expected 'OFF' and then 'VERTICES FACES EDGES', as text")
    n, faces = vertex_count(header, 0), header_count(header, 1, "faces", MAX_ARCS)
    positions, corners, sizes, missing = [], [], [], n
    for rows in exactly(n + faces, "vertices and faces", header, records):
        vertex_rows, face_rows = rows[:missing], rows[missing:]
        missing -= len(vertex_rows)
        vertex_rows.refuse(vertex_rows.width < 3, "expected 'X Y Z'")
        positions.append(points(vertex_rows, 0, 3))
        size = integers(face_rows.column(0), "a number of corners", 3, MAX_VERTICES)
        face_rows.refuse(face_rows.width <= size, "the face has fewer corners than it declares")
        corners.append(integers(face_rows.runs(1, size), "a vertex", 0, n - 1))
        sizes.append(size)
    polygons = Polygons(indices(joined(corners)), indices(joined(sizes)))
    return labelled_mesh(
        file.path, options, joined(positions).reshape(-1, 3), polygons, first_label=0
    )


def read_obj(file: TextFile, options: Options) -> Graph:
    positions, corners, sizes, closed, n = [], [], [], [], 0
    highest, highest_line = -1, 0
    for rows in word_rows(file, _with_continued_lines(file), "#.*"):
        keyword = rows.column(0).text
        is_vertex, is_face = keyword == "v", keyword == "f"
        has_edges = is_face | (keyword == "l")
        _refuse_unknown(rows[~(is_vertex | has_edges)])
        rows.refuse(is_vertex & (rows.width < 4), "expected 'v X Y Z'")
        rows.refuse(has_edges & (rows.width < 3 + is_face), "too few corners")
        positions.append(points(rows[is_vertex], 1, 3))
        size = rows.width[has_edges] - 1
        fields = rows[has_edges].runs(1, size)
        corner = _obj_corners(fields, (n + np.cumsum(is_vertex))[has_edges].repeat(size))
        # A face may come before its vertices, so the upper bound is known only at the end.
        if corner.max(initial=-1) > highest:
            highest, highest_line = int(corner.max()), fields.line[corner.argmax()]
        corners.append(corner)
        sizes.append(size)
        closed.append(is_face[has_edges])
        n += len(positions[-1])
    if highest >= n:
        raise file.error(highest_line, f"there is no vertex {highest + 1}: the file has {n}")
    if n == 0:
        raise file.error(file.last_line, "the file ends before any line 'v X Y Z'")
    polygons = _with_segments(indices(joined(corners)), indices(joined(sizes)), joined(closed))
    return labelled_mesh(file.path, options, joined(positions), polygons, first_label=1)


def _without_keyword(blocks: Iterator[Block]) -> Iterator[Block]:
    """OFF's keyword is optional, and may run into the first count."""
    for line, text in blocks:
        if line == 1:
            text = re.sub(r"\A((?:\s|#.*\n)*+)(?:ST)?C?N?OFF", r"\1", text)
        yield Block(line, text)


def _with_continued_lines(file: TextFile) -> Iterator[Block]:
    """Join lines that end in a backslash to the next. Blank lines keep the numbering."""

    def join(match: re.Match[str]) -> str:
        return match[0].replace("\\\n", " ") + "\n" * match[0].count("\\\n")

    for line, text in (blocks := file.blocks()):
        while text.endswith("\\\n") and (following := next(blocks, None)):
            if len(text) > LONGEST_LINE:
                raise file.error(line, f"a line may have at most {LONGEST_LINE} characters")
            text += following.text
        if "\\\n" in text:
            text = re.sub(r"(?m)^[ \t]*[vfl](?:.*\\\n)++.*\n?", join, text)
        yield Block(line, text)


def _refuse_unknown(rows: Rows) -> None:
    known = np.fromiter(map(_OBJ_WITHOUT_EDGES.__contains__, rows.column(0).text), dtype=bool)
    rows.refuse(~known, "expected a statement of a polygon mesh, such as 'v' or 'f'")


def _obj_corners(fields: Fields, vertices_before: Ints) -> Ints:
    fields = fields.with_text([corner.partition("/")[0] for corner in fields.text.tolist()])
    number = integers(fields, "a vertex", -MAX_VERTICES, MAX_VERTICES)
    corner = np.where(number < 0, vertices_before + number, number - 1)
    fields.refuse(corner < 0, "is not a vertex: they count from 1, or back from the latest at -1")
    return corner


def _with_segments(corners: Ints, sizes: Ints, closed: Bools) -> Polygons:
    """The faces, and then each segment of the polylines, which are those not `closed`."""
    in_face = closed.repeat(sizes)
    starts_segment = ~in_face
    starts_segment[offsets(sizes)[1:] - 1] = False
    segments = corners[np.flatnonzero(starts_segment)[:, None] + np.arange(2)]
    return Polygons(
        np.append(corners[in_face], segments), np.append(sizes[closed], np.full(len(segments), 2))
    )
