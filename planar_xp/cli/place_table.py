"""A table of places: a header, then rows with an id or a point, and maybe a name and weights."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError, abridged
from ..io.fields.names import name_key
from ..io.fields.numbers import coordinates
from ..io.fields.rows import BLANKS, Fields, delimited_rows, split_line
from ..io.options import option
from ..io.tables.decimals import NumberColumn
from ..io.tables.table_start import DELIMITERS
from ..io.text import Block, TextFile, shown
from ..runtime.compiling import Floats

# What a column can stand for, and the headings by which it is found unasked.
ROLES = {
    "id": ("id", "nodeid", "node", "vertex", "vertexid", "osmid"),
    "x": ("x", "xcoord", "easting"),
    "y": ("y", "ycoord", "northing"),
    "z": ("z", "zcoord"),
    "lon": ("lon", "lng", "long", "longitude"),
    "lat": ("lat", "latitude"),
    "name": ("name",),
    "weight": ("weight",),
}
POSITIONS: tuple[tuple[str, ...], ...] = (("id",), ("x", "y"), ("lon", "lat"))
# Bytes that the encoding does not know are read as these.
_UNDECODED = re.compile("[\udc80-\udcff]")
_OTHER_ENCODING = "cannot be decoded; set --places-encoding, for example to cp1252"


class Header(NamedTuple):
    """`columns` is by role, and has the roles of exactly one of POSITIONS."""

    line: int
    delimiter: str
    headings: list[str]
    columns: dict[str, int]


def find_header(
    file: TextFile, line: int, text: str, given: Mapping[str, str], flag: str
) -> Header | None:
    """None if the line names no columns that say where a place is. `flag` set the `given` ones."""
    symbols = [delimiter for delimiter in DELIMITERS if delimiter != BLANKS]
    likeliest = max(symbols, key=lambda delimiter: len(split_line(text, delimiter)))
    for delimiter in likeliest, BLANKS:
        headings = split_line(text, delimiter)
        found = {role: matching_columns(headings, usual) for role, usual in ROLES.items()}
        asked = {role: matching_columns(headings, [heading]) for role, heading in given.items()}
        if not all(asked.values()):
            continue
        # A column that was given one role has no other.
        taken = {c for columns in asked.values() for c in columns}
        found = {role: [c for c in found[role] if c not in taken] for role in ROLES} | asked
        complete = [roles for roles in POSITIONS if all(found[role] for role in roles)]
        if chosen := [roles for roles in POSITIONS if set(roles) & set(given)]:
            complete = [roles for roles in chosen if roles in complete]
        if complete:
            columns = _one_each(file, line, headings, found, complete, flag)
            return Header(line, delimiter, headings, columns)
    if given:
        wanted = ",".join(f"{role}={heading}" for role, heading in given.items())
        raise file.error(
            line,
            f"{flag} {wanted} does not fit the header {shown(text)}, "
            "which needs a column for id, for x and y, or for lon and lat",
        )
    return None


def matching_columns(headings: list[str], wanted: Sequence[str]) -> list[int]:
    exact = [c for c, heading in enumerate(headings) if [heading] == list(wanted)]
    keys = set(map(name_key, wanted))
    return exact or [c for c, heading in enumerate(headings) if name_key(heading) in keys]


def _one_each(
    file: TextFile,
    line: int,
    headings: list[str],
    found: dict[str, list[int]],
    complete: list[tuple[str, ...]],
    flag: str,
) -> dict[str, int]:
    # A column of ids beside coordinates may number the places, and not the graph's vertices.
    if len(complete) > 1:
        ways = [",".join(f"{r}={headings[found[r][0]]}" for r in roles) for roles in complete]
        raise file.error(line, f"which columns locate a place? Set {flag} {' or '.join(ways)}")
    roles = [*complete[0], *["z"] * ("x" in complete[0]), "name", "weight"]
    for role in roles:
        if len(found[role]) > 1:
            several = " and ".join(shown(headings[c]) for c in found[role])
            raise file.error(line, f"{several} may each be the {role}; set {flag} {role}=COLUMN")
    return {role: found[role][0] for role in roles if found[role]}


class PlaceTable:
    """The rows below a header, as columns."""

    def __init__(
        self, file: TextFile, header: Header, body: Iterator[Block], decimal: str | None
    ) -> None:
        self._file, self._decimal, self.header = file, decimal, header
        self._batches, width = [], len(header.headings)
        for batch in delimited_rows(file, body, header.delimiter):
            cells = [list(map(str.strip, batch.row(r))) for r in range(len(batch))]
            filled = np.array([any(row) for row in cells], bool)
            fits = np.array([len(row) >= width and not any(row[width:]) for row in cells], bool)
            batch.refuse(filled & ~fits, f"expected {width} fields")
            if filled.any():
                self._batches.append(batch[filled])
        if not self._batches:
            raise InputError(f"{file.path}: the file lists no places")
        self._lines = np.concatenate([rows.line for rows in self._batches])

    def where(self, row: int) -> str:
        return f"{self._file.path}, line {self._lines[row]}"

    def column_headed(self, heading: str, flag: str) -> int:
        found = matching_columns(self.header.headings, [heading])
        if len(found) != 1:
            raise self._file.error(
                self.header.line,
                f"{flag}: {'several' if found else 'no'} columns match {heading!r} "
                f"(the line has {abridged(list(map(shown, self.header.headings)), 25)})",
            )
        return found[0]

    def _fields(self, column: int) -> Fields:
        text = np.concatenate([rows.column(column).text for rows in self._batches])
        return Fields(self._file, self._lines, text)

    def texts(self, column: int) -> list[str]:
        fields = self._fields(column)
        texts = list(map(str.strip, fields.text.tolist()))
        fields.refuse(np.array([bool(_UNDECODED.search(text)) for text in texts]), _OTHER_ENCODING)
        return texts

    def numbers(self, column: int, what: str) -> Floats:
        numbers = NumberColumn(self._file, self.header.delimiter, self._decimal, coordinates)
        numbers.add(self._fields(column))
        try:
            return numbers.values()
        except InputError as error:
            # The shared reader's messages speak of the graph's file and of its options.
            message = str(error).replace(option("decimal"), "--places-decimal")
            raise InputError(message.replace("a coordinate", what)) from None
