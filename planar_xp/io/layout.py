"""Where an edge list starts, what separates its fields and which columns hold what."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..errors import InputError
from .options import Column, Options, option
from .rows import BLANKS, split_line
from .text import SEPARATOR, Block, TextFile, shown

# Earlier ones win a tie: commas and blanks also occur inside fields.
DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_SAMPLE_LINES = 200

_ID_SUFFIX = "(?:node|vertex)?(?:id)?"
_END_NAMES = [
    (re.compile(f"(?:{tail}){_ID_SUFFIX}"), re.compile(f"(?:{head}){_ID_SUFFIX}"))
    for tail, head in (
        ("from|source|src|origin|start|init", "to|target|dst|dest|destination|end|term"),
        ("tail", "head"),
        ("u", "v"),
        ("i", "j"),
        ("node1|vertex1|id1", "node2|vertex2|id2"),
        ("nodea|anode", "nodeb|bnode"),
    )
]
LENGTH_NAME = re.compile(
    "w|(?:edge|arc|link)?(?:length|len|weight|cost|distance|dist)"
    "(?:m|km|mi|ft|meters|metres|miles|feet|s|min)?"
)
_NUMBER = re.compile(r"(?i)[+\-\u2212]?(?:[.,]?\d[\d.,]*(?:e[+-]?\d+)?|inf|infinity)")
_BLANKS_AND_DECIMAL_COMMA = re.compile(r"[^\s,]+\s+[^\s,]+\s+[+-]?\d+,\d+")
_QUOTED = re.compile(r'(?<![^\n\t,;|])"(?:[^"]++|"")*+"?')
COMMENT = re.compile(r"\s*[#%]+(?:\s|$)")


@dataclass(frozen=True)
class Layout:
    """Columns count from 0. `names` is empty if there is no header."""

    delimiter: str
    first_line: int
    width: int
    names: list[str]
    tail: int
    head: int
    length: int | None
    direction: int | None


class _Line(NamedTuple):
    number: int
    text: str
    fields: list[str]
    is_comment: bool


class _Table(NamedTuple):
    """The sample as one delimiter splits it."""

    delimiter: str
    rows: list[_Line]
    usual_width: int
    header: _Line | None


def find_layout(file: TextFile, sample: Block, options: Options) -> Layout:
    lines = list(islice(_filled_lines(sample), _SAMPLE_LINES))
    delimiters = DELIMITERS if options.delimiter is None else (options.delimiter,)
    table = max((_split(lines, delimiter, options) for delimiter in delimiters), key=_fit)
    if not table.rows:
        raise file.error(file.last_line, "the file ends before any header or edge")
    first = table.header or _first_row(file, table, options)
    _refuse_rows_above(file, table, first)
    has_header = table.header is not None or _is_header(file, table, first, options)
    return _columns(file, table, first, first.fields if has_header else [], options)


def _filled_lines(sample: Block) -> Iterator[tuple[int, str]]:
    """A line runs on through the line breaks of its quoted fields."""
    number = sample.line
    hidden = _QUOTED.sub(lambda field: field[0].replace("\n", SEPARATOR), sample.text)
    for line in hidden.split("\n"):
        if line.strip():
            yield number, line.replace(SEPARATOR, "\n")
        number += 1 + line.count(SEPARATOR)


def _split(texts: list[tuple[int, str]], delimiter: str, options: Options) -> _Table:
    lines = []
    for number, text in texts:
        comment = COMMENT.match(text)
        if comment and delimiter == "\t" and comment[0].endswith("\t"):
            comment = None  # A column of row numbers, headed "#".
        if fields := split_line(text[comment.end() :] if comment else text, delimiter):
            lines.append(_Line(number, text, fields, comment is not None))
    rows = [line for line in lines if not line.is_comment]
    widths = Counter(len(row.fields) for row in reversed(rows)).most_common(1)
    usual_width = widths[0][0] if widths else 0
    header = None if options.header is False else _named_header(lines, usual_width, options)
    return _Table(delimiter, rows or ([header] if header else []), usual_width, header)


def _fit(table: _Table) -> tuple[bool, bool]:
    mostly_split = 2 * sum(len(row.fields) > 1 for row in table.rows) >= len(table.rows)
    return table.header is not None and table.usual_width > 1, mostly_split and bool(table.rows)


def _named_header(lines: list[_Line], usual_width: int, options: Options) -> _Line | None:
    """The line that names the two ends. A title or a comment may use such words too."""
    named = []
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        if any(map(_NUMBER.fullmatch, line.fields)):
            if not line.is_comment and len(line.fields) == usual_width:
                break
        elif line.is_comment and (len(line.fields) != usual_width or not _is_row(following)):
            continue
        elif _names_ends(line.fields, options):
            named.append(line)
    return min(
        named, key=lambda line: (line.is_comment, len(line.fields) != usual_width), default=None
    )


def _is_row(line: _Line | None) -> bool:
    return line is not None and not line.is_comment


def _names_ends(fields: list[str], options: Options) -> bool:
    given = [name_key(column) for column in options.columns or () if isinstance(column, str)]
    return set(given) <= set(map(name_key, fields)) if given else bool(_usual_ends(fields))


def name_key(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold()) or name


def _usual_ends(names: list[str]) -> list[tuple[int, int]]:
    keys = list(enumerate(map(name_key, names)))
    return [
        (tail, head)
        for tail_name, head_name in _END_NAMES
        for tail in [c for c, key in keys if tail_name.fullmatch(key)][:2]
        for head in [c for c, key in keys if head_name.fullmatch(key)][:2]
    ]


def _filled(line: _Line) -> int:
    return sum(map(bool, line.fields))


def _first_row(file: TextFile, table: _Table, options: Options) -> _Line:
    first = next((row for row in table.rows if _filled(row) > 1), None)
    if first is None:
        raise file.error(
            table.rows[0].number,
            f"expected two or more columns; found {shown(table.rows[0].text)}; "
            f"set {option('delimiter')} or {option('format')}",
        )
    guessed_comma = options.delimiter is None and table.delimiter == ","
    if guessed_comma and _BLANKS_AND_DECIMAL_COMMA.fullmatch(first.text.strip()):
        raise file.error(
            first.number, f"commas or blanks may separate the columns; set {option('delimiter')}"
        )
    return first


def _refuse_rows_above(file: TextFile, table: _Table, first: _Line) -> None:
    """Lines above the table are skipped as its title, unless they could be edges."""
    for row in table.rows:
        if row.number >= first.number:
            return
        only_numbers = all(map(_NUMBER.fullmatch, re.findall(r"[^\s;|]+", row.text)))
        if only_numbers or _filled(row) == _filled(first):
            raise file.error(
                row.number,
                f"{shown(row.text)} may be a title or an edge; set {option('skip_rows')} "
                "to skip it, or header=False (--no-header) if no line is a header",
            )


def _is_header(file: TextFile, table: _Table, first: _Line, options: Options) -> bool:
    """Whether a first row that lacks the usual names is a header all the same."""
    if options.header is not None:
        return options.header
    if any(isinstance(column, str) for column in (*(options.columns or ()), options.weight)):
        return True
    numeric = [bool(_NUMBER.fullmatch(field)) for field in first.fields]
    below = [row.fields for row in table.rows if row.number > first.number]
    if any(numeric):
        # A column may be headed by a year: then the rest of its row is unlike the rows below.
        over_numbers = any(
            first.fields[c] and not numeric[c] and _all_numbers(below, c) for c in range(2)
        )
        if not over_numbers and not _usual_ends(first.fields[:2]):
            return False
    elif any(_NUMBER.fullmatch(field) for fields in below for field in fields):
        return True
    raise file.error(
        first.number,
        f"{shown(first.text)} may be a header or an edge; "
        "set header=True (--header) or header=False (--no-header)",
    )


def _all_numbers(rows: list[list[str]], c: int) -> bool:
    return bool(rows) and all(len(fields) > c and _NUMBER.fullmatch(fields[c]) for fields in rows)


def _columns(
    file: TextFile, table: _Table, first: _Line, names: list[str], options: Options
) -> Layout:
    width = len(first.fields)
    if options.columns and not names:
        width = max(width, table.usual_width)

    def error(problem: str) -> InputError:
        listed = ", ".join(map(shown, first.fields[:25])) + (", ..." if width > 25 else "")
        return file.error(first.number, f"{problem} (the line has {listed})")

    def position(name: str, column: Column) -> int:
        if isinstance(column, str):
            found = [c for c, other in enumerate(names) if other == column.strip()]
            found = found or [
                c for c, other in enumerate(names) if name_key(other) == name_key(column)
            ]
        else:
            found = [column - 1] if column <= width else []
        if len(found) != 1:
            raise error(f"{option(name)}: {'several' if found else 'no'} columns match {column!r}")
        return found[0]

    if options.columns is not None:
        ends = [(position("columns", options.columns[0]), position("columns", options.columns[1]))]
    else:
        ends = _usual_ends(names) if names else [(0, 1)] if _filled(first) == width <= 3 else []
    if len(ends) != 1 or ends[0][0] == ends[0][1]:
        raise error(
            f"which two columns are the tail and the head? Set {option('columns')}, "
            f"or {option('skip_rows')} if this line is a title"
        )
    direction = _direction(table, first, names)
    length = None
    if options.weight is None:
        others = [c for c in range(width) if c not in (*ends[0], direction)]
        usual = (
            [c for c in others if LENGTH_NAME.fullmatch(name_key(names[c]))] if names else others
        )
        if others and len(usual) != 1:
            raise error(
                f"which column is the length? Set {option('weight')}, "
                "or weight=False (--unweighted) for length 1"
            )
        length = usual[0] if usual else None
    elif options.weight is not False:
        length = position("weight", options.weight)
    first_line = first.number + (1 + first.text.count("\n") if names else 0)
    return Layout(table.delimiter, first_line, width, names, *ends[0], length, direction)


def _direction(table: _Table, header: _Line, names: list[str]) -> int | None:
    """The column `directed` of GMNS, or the column `Type` of Gephi."""
    keys = list(map(name_key, names))
    if "directed" in keys:
        return keys.index("directed")
    if "type" in keys:
        c = keys.index("type")
        below = (row.fields[c : c + 1] for row in table.rows if row.number > header.number)
        if {"directed", "undirected"} & {field.lower() for fields in below for field in fields}:
            return c
    return None
