"""Sources and targets as the commands take them: ids, points, and files of either."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from itertools import chain
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..errors import InputError
from ..graph.arrivals import arriving, places
from ..graph.graph import Graph
from ..io.fields.rows import strings
from ..io.options import DECIMAL_MARKS, Options
from ..io.text import Block, TextFile, open_text, shown
from ..runtime.compiling import Floats, Ints, Numbers
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor
from .ids import find_vertex, labels_of, vertex_of
from .options import Command, GraphFile, show_progress
from .output import label_cells
from .place_table import POSITIONS, ROLES, PlaceTable, find_header
from .snapping import Points, snapped

_STARTS_POINT = re.compile(r"\s*(?:x|y|z|lon|lat)\s*=")
_AXES = (("x", "y"), ("x", "y", "z"), ("lon", "lat"))


@dataclass(frozen=True)
class Places:
    """Vertices of `graph`, with any names, and any weights by their column's heading."""

    graph: Graph
    vertices: Ints
    names: Numbers | None = None
    weights: dict[str, Floats] = field(default_factory=dict)

    def unless_all(self) -> Ints | None:
        """The vertices, or None for all in order, which some methods are quicker at."""
        return None if np.array_equal(self.vertices, np.arange(self.graph.n)) else self.vertices

    def headings(self) -> Numbers:
        return labels_of(self.graph)[self.vertices] if self.names is None else self.names

    def header(self, side: str) -> list[str]:
        return [side] if self.names is None else [side, f"{side}_name"]

    def cells(self, chosen: Ints | slice) -> list[list[str]]:
        """The columns under `header`, for these places. The place -1 is left empty."""
        columns = [labels_of(self.graph)[self.vertices[chosen]]]
        columns += [] if self.names is None else [self.names[chosen]]
        if isinstance(chosen, slice):
            return list(map(label_cells, columns))
        return [np.where(chosen < 0, "", strings(label_cells(c))).tolist() for c in columns]

    def fields(self, side: str, chosen: Ints) -> dict[str, Numbers]:
        """Like `cells`, for a map: by heading, and masked for the place -1."""
        columns = [labels_of(self.graph)[self.vertices[chosen]]]
        columns += [] if self.names is None else [self.names[chosen]]
        masked = (np.ma.MaskedArray(column, chosen < 0) for column in columns)
        return dict(zip(self.header(side), masked, strict=True))

    def place_of(self, vertices: Ints, repeat: Ints | int = 0) -> Ints:
        """The first place at each vertex, or with `repeat` a later one; -1 for the vertex -1."""
        order = np.argsort(self.vertices, kind="stable")
        at = np.searchsorted(self.vertices[order], vertices) + repeat
        return np.where(vertices < 0, -1, order[np.where(vertices < 0, 0, at)])


@dataclass(frozen=True)
class PlaceOptions:
    """What was said about the sources, or the targets. It is false if none were given."""

    flag: str
    values: Sequence[str]
    path: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None

    def __bool__(self) -> bool:
        return bool(self.values) or self.path is not None

    def read(self, file: GraphFile, graph: Graph, weights: Sequence[str] | None = None) -> Places:
        """Those of the flag, then those of the file; all vertices if neither is given.

        Weights are read only on request, from the columns named or else from the usual one.
        Targets are the vertices at which paths to the places end.
        """
        found = self._read(file, graph, weights)
        if self.flag != "--target":
            return found
        return replace(found, vertices=indices(arriving(graph._topology, found.vertices)))

    def _read(self, file: GraphFile, graph: Graph, weights: Sequence[str] | None) -> Places:
        if not self:
            return Places(graph, indices(places(graph._topology)))
        direct = indices([v for text in self.values for v in self._given(file, graph, text)])
        if self.path is None:
            return Places(graph, direct)
        encoding = Options(encoding=self.encoding or file.options["encoding"]).encoding
        monitor = Monitor(show_progress())
        with monitor.stage("places"), open_text(Path(self.path), encoding, monitor) as text:
            listed = self._listed(file, graph, text, weights)
        if len(direct) and listed.weights:
            raise click.UsageError(f"{self.flag} has no weight; put every place in {self.path}.")
        names = listed.names
        if names is not None:
            names = np.r_[labels_of(graph)[direct].astype(object), names]
        return Places(graph, np.r_[direct, listed.vertices], names, listed.weights)

    def _given(self, file: GraphFile, graph: Graph, text: str) -> list[int]:
        # An id may itself hold a comma, or look like a point.
        parts = text.split(",") if find_vertex(graph, text) is None else [text]
        if _STARTS_POINT.match(text) and find_vertex(graph, parts[0]) is None:
            return snapped(file, graph, _point(self.flag, text)).tolist()
        return [vertex_of(graph, part, self.flag) for part in parts]

    def _listed(
        self, file: GraphFile, graph: Graph, text: TextFile, weights: Sequence[str] | None
    ) -> Places:
        line, first, rest = first_line(text)
        if self.columns or find_vertex(graph, first) is None:
            if header := find_header(text, line, first, self.columns, f"{self.flag}-columns"):
                table = PlaceTable(text, header, rest, self.decimal)
                return self._tabled(file, graph, table, weights)
            try:
                vertex_of(graph, first, f"{self.path}, line {line}")
            except InputError as error:
                raise InputError(
                    f"{error}; a table needs a header with id, x and y, or lon and lat, "
                    f"or else {self.flag}-columns"
                ) from None
        if weights:
            raise text.error(line, f"{self.flag}-weight needs a header that names the columns")
        vertices = [
            vertex_of(graph, row, f"{self.path}, line {number}")
            for block in chain([Block(line, first)], rest)
            for number, row in enumerate(block.text.split("\n"), block.line)
            if row.strip()
        ]
        return Places(graph, indices(vertices))

    def _tabled(
        self, file: GraphFile, graph: Graph, table: PlaceTable, weights: Sequence[str] | None
    ) -> Places:
        columns = table.header.columns
        if "id" in columns:
            ids = enumerate(table.texts(columns["id"]))
            vertices = indices([vertex_of(graph, text, table.where(row)) for row, text in ids])
        else:
            axes = [axis for axis in ("x", "y", "z", "lon", "lat") if axis in columns]
            if graph.coords is None or graph.coords.shape[1] == 2:
                axes = axes[:2]  # Tables for flat graphs often have an empty column of heights.
            values = np.transpose([table.numbers(columns[a], "a coordinate") for a in axes])
            vertices = snapped(file, graph, Points(values, "lon" in columns, table.where))
        summed = [table.column_headed(name, f"{self.flag}-weight") for name in weights or ()]
        if weights is not None and not summed and "weight" in columns:
            summed = [columns["weight"]]
        names = strings(table.texts(columns["name"])) if "name" in columns else None
        by_heading = {table.header.headings[c]: table.numbers(c, "a weight") for c in summed}
        return Places(graph, vertices, names, by_heading)


def first_line(text: TextFile) -> tuple[int, str, Iterator[Block]]:
    """The first line that is not blank, with its number, and the blocks after it."""
    blocks = text.blocks()
    for block in blocks:
        lines = block.text.split("\n")
        for at, line in enumerate(lines):
            if line.strip():
                rest = Block(block.line + at + 1, "\n".join(lines[at + 1 :]))
                return block.line + at, line, chain([rest], blocks)
    raise InputError(f"{text.path}: the file lists no ids")


def assignments(text: str) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",")]
    values = {name.strip(): value.strip() for name, _, value in pairs}
    if len(values) < len(pairs) or not all(values.values()):
        raise ValueError("expected NAME=VALUE, separated by commas, and each name once")
    return values


def _point(flag: str, text: str) -> Points:
    try:
        values = assignments(text)
        (axes,) = (axes for axes in _AXES if set(axes) == set(values))
        point = np.array([[float(values[axis]) for axis in axes]])
    except ValueError:
        point = np.array([[np.nan]])
    if not (np.abs(point) <= 1e150).all():  # Larger ones overflow when squared.
        raise click.UsageError(
            f"{flag} {shown(text)} is no point; write x=1.5,y=2 or x=1,y=2,z=3 or lon=8,lat=47."
        )
    return Points(point, "lon" in axes, lambda _: f"{flag} {text}")


def _roles(text: str) -> dict[str, str]:
    columns = assignments(text)
    if not set(columns) <= set(ROLES):
        raise ValueError(f"a role is one of {', '.join(ROLES)}")
    if sum(bool(set(roles) & set(columns)) for roles in POSITIONS) > 1:
        raise ValueError("a place is located by id, by x and y, or by lon and lat, but not by two")
    return columns


def place_options(**help_by_side: str) -> Callable[[Command], Command]:
    """Add the options for `source` and `target`. The command gets a PlaceOptions for each."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_places(places_encoding: str, places_decimal: str, **given: Any) -> None:
            for side in help_by_side:
                path, columns = given.pop(f"{side}_file"), given.pop(f"{side}_columns") or {}
                if columns and path is None:
                    raise click.UsageError(f"--{side}-columns needs --{side}-file.")
                given[side] = PlaceOptions(
                    f"--{side}", given[side], path, columns, places_encoding, places_decimal
                )
            command(**given)

        decorated: Command = with_places
        for add in reversed(list(_options(help_by_side))):
            decorated = add(decorated)
        return decorated

    return decorate


def _options(help_by_side: dict[str, str]) -> Iterator[Callable[[Command], Command]]:
    for side, help in help_by_side.items():
        forms = "ID[,ID...], x=X,y=Y[,z=Z] or lon=LON,lat=LAT; may be repeated."
        yield click.option(f"--{side}", metavar="PLACE", multiple=True, help=f"{help} {forms}")
        yield click.option(
            f"--{side}-file", metavar="FILE", help=f"{side.title()}s: an id per line, or a table."
        )
        yield click.option(
            f"--{side}-columns",
            type=_roles,
            metavar="ROLE=COLUMN,...",
            help=f"That table's columns for {', '.join(ROLES)}.",
        )
    yield click.option("--places-encoding", metavar="NAME", help="Of those files, e.g. cp1252.")
    yield click.option(
        "--places-decimal",
        type=click.Choice(DECIMAL_MARKS),
        help="The decimal mark of those files.",
    )
