"""Where an edge list starts, and what separates its fields, as its first lines show."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...runtime import doubts
from ..fields.names import name_key, usual_ends
from ..fields.rows import BLANKS, split_line
from ..options import Options, option
from ..text import SEPARATOR, Block, TextFile, shown

# Earlier ones win a tie: commas and blanks also occur inside fields.
DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_SAMPLE_LINES = 200
# Four times as many as a spreadsheet has.
MOST_COLUMNS = 1 << 16
_HEADERLESS_SUFFIXES = {".edgelist", ".edges", ".ncol"}
_TEXT_SUFFIXES = _HEADERLESS_SUFFIXES | {".txt"}

_NUMBER = re.compile(r"(?i)[+\-\u2212]?(?:[.,]?\d[\d.,]*+(?:e[+-]?\d++)?|inf|infinity)")
_BLANKS_AND_DECIMAL_COMMA = re.compile(r"[^\s,]++\s++[^\s,]++\s++[+-]?\d++,\d++")
_QUOTED = re.compile(r'(?<![^\n\t,;|])"(?:[^"]++|"")*+"?')
COMMENT = re.compile(r"\s*[#%]+(?:\s|$)")


class Line(NamedTuple):
    number: int
    text: str
    fields: list[str]
    is_comment: bool

    @property
    def filled(self) -> int:
        return sum(map(bool, self.fields))


class Table(NamedTuple):
    """The sample as one delimiter splits it."""

    delimiter: str
    rows: list[Line]
    usual_width: int
    header: Line | None


def find_table(file: TextFile, sample: Block, options: Options) -> tuple[Table, Line, bool]:
    """The table, its first line, and whether that is a header."""
    lines = _sample_lines(sample)
    delimiters = DELIMITERS if options.delimiter is None else (options.delimiter,)
    table = max((_split(lines, delimiter, options) for delimiter in delimiters), key=_fit)
    if not table.rows:
        raise file.error(file.last_line, "the file ends before any header or edge")
    first = table.header or _first_row(file, table, options)
    if len(first.fields) > MOST_COLUMNS:
        raise file.error(first.number, f"a table may have at most {MOST_COLUMNS} columns")
    _refuse_rows_above(file, table, first)
    return table, first, table.header is not None or _is_header(file, table, first, options)


def _sample_lines(sample: Block) -> list[tuple[int, str]]:
    """Comments at the top, such as a licence, must not crowd out the rows."""
    lines = _filled_lines(sample)
    comments: deque[tuple[int, str]] = deque(maxlen=_SAMPLE_LINES)
    for line in lines:
        if not COMMENT.match(line[1]):
            return [*comments, line, *islice(lines, _SAMPLE_LINES - 1)]
        comments.append(line)
    return list(comments)


def _filled_lines(sample: Block) -> Iterator[tuple[int, str]]:
    """A line runs on through the line breaks of its quoted fields."""
    number = sample.line
    hidden = _QUOTED.sub(lambda field: field[0].replace("\n", SEPARATOR), sample.text)
    for line in hidden.split("\n"):
        if line.strip():
            yield number, line.replace(SEPARATOR, "\n")
        number += 1 + line.count(SEPARATOR)


def _split(texts: list[tuple[int, str]], delimiter: str, options: Options) -> Table:
    lines = []
    for number, text in texts:
        comment = COMMENT.match(text)
        if comment and delimiter == "\t" and comment[0].endswith("\t"):
            comment = None  # A column of row numbers, headed "#".
        content = text[comment.end() :] if comment else text
        if comment and delimiter == BLANKS:
            content = content.replace(",", " ")  # NumPy writes a header as it was typed.
        if fields := _first_fields(content, delimiter):
            lines.append(Line(number, text, fields, comment is not None))
    rows = [line for line in lines if not line.is_comment]
    widths = Counter(len(row.fields) for row in reversed(rows)).most_common(1)
    usual_width = widths[0][0] if widths else 0
    header = None if options.header is False else _named_header(lines, usual_width, options)
    return Table(delimiter, rows or ([header] if header else []), usual_width, header)


def _first_fields(line: str, delimiter: str) -> list[str]:
    """The fields of a line, up to one more than a table may have."""
    if len(line) > MOST_COLUMNS and '"' not in line:
        mark = None if delimiter == BLANKS else delimiter
        fields = line.rstrip(delimiter).split(mark, MOST_COLUMNS)
        if len(fields) > MOST_COLUMNS or len(fields) == 1:
            return [field.strip() for field in fields]
    return split_line(line, delimiter)[: MOST_COLUMNS + 1]


def _fit(table: Table) -> tuple[bool, bool]:
    mostly_split = 2 * sum(len(row.fields) > 1 for row in table.rows) >= len(table.rows)
    return table.header is not None and table.usual_width > 1, mostly_split and bool(table.rows)


def _named_header(lines: list[Line], usual_width: int, options: Options) -> Line | None:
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


def _is_row(line: Line | None) -> bool:
    return line is not None and not line.is_comment


def _names_ends(fields: list[str], options: Options) -> bool:
    given = [name_key(column) for column in options.columns or () if isinstance(column, str)]
    return set(given) <= set(map(name_key, fields)) if given else bool(usual_ends(fields))


def _first_row(file: TextFile, table: Table, options: Options) -> Line:
    first = next((row for row in table.rows if row.filled > 1), None)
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


def _refuse_rows_above(file: TextFile, table: Table, first: Line) -> None:
    """Lines above the table are skipped as its title, unless they could be edges."""
    for row in table.rows:
        if row.number >= first.number:
            return
        words = islice(re.finditer(r"[^\s;|]+", row.text), MOST_COLUMNS)
        only_numbers = all(_NUMBER.fullmatch(word[0]) for word in words)
        if only_numbers or row.filled == first.filled:
            raise file.error(
                row.number,
                f"{shown(row.text)} may be a title or an edge; set {option('skip_rows')} "
                "to skip it, or header=False (--no-header) if no line is a header",
            )


def _is_header(file: TextFile, table: Table, first: Line, options: Options) -> bool:
    """Whether a first row that lacks the usual names is a header all the same."""
    if options.header is not None:
        return options.header
    if any(isinstance(column, str) for column in (*(options.columns or ()), options.weight)):
        return True
    if not first.fields[0] and are_placeholders(first.fields[1:]):
        return True
    if first.text.startswith(" 0 1") and table.usual_width == len(first.fields) + 1:
        return are_placeholders(first.fields)
    numeric = [bool(_NUMBER.fullmatch(field)) for field in first.fields]
    below = [row.fields for row in table.rows if row.number > first.number]
    if _has_column_numbers(table, first, below):
        return True
    if any(numeric):
        # A column may be headed by a year: then the rest of its row is unlike the rows below.
        over_numbers = any(
            first.fields[c] and not numeric[c] and _all_numbers(below, c) for c in range(2)
        )
        if not over_numbers and not usual_ends(first.fields[:2]):
            if _may_be_column_numbers(file, table, first, below, options):
                doubts.warn(
                    f"{file.path}: {shown(first.text)} is read as an edge, but may be pandas' "
                    "column numbers; set header=True (--header) or header=False (--no-header)"
                )
            return False
    elif any(_NUMBER.fullmatch(field) for fields in below for field in fields):
        return True
    elif table.delimiter == BLANKS and not are_placeholders(first.fields):
        # NetworkX and igraph write no header, and a header's words are no vertices.
        recurs = any(not set(first.fields[:2]).isdisjoint(fields) for fields in below)
        if recurs or _HEADERLESS_SUFFIXES.intersection(file.path.suffixes):
            return False
    raise file.error(
        first.number,
        f"{shown(first.text)} may be a header or an edge; "
        "set header=True (--header) or header=False (--no-header)",
    )


def _index_width(first: Line) -> int:
    """How many words or blanks precede the first number, as the headings of an index do."""
    return next((c for c, field in enumerate(first.fields) if _NUMBER.fullmatch(field)), 0)


def _has_column_numbers(table: Table, first: Line, below: list[list[str]]) -> bool:
    """Whether the first line is pandas' 0,1,2 and cannot be an edge like those below."""
    start = _index_width(first)
    if not below or first.fields[start] != "0" or not are_placeholders(first.fields[start:]):
        return False
    if start:
        return all(not first.fields[c] or _all_numbers(below, c) for c in range(start))
    # pyarrow quotes names, but no numbers.
    if first.text.count('"') == 2 * len(first.fields) and '"' not in table.rows[-1].text:
        return True
    return _are_floats(below)


def _are_floats(rows: list[list[str]]) -> bool:
    """pandas writes every value of a column of floats with a point."""
    return all("." in field for fields in rows for field in fields)


def _may_be_column_numbers(
    file: TextFile, table: Table, first: Line, below: list[list[str]], options: Options
) -> bool:
    """0,1 is the header of a DataFrame without names, but also the likeliest first edge."""
    start = _index_width(first)
    names, rows = first.fields[start:], [fields[start:] for fields in below]
    is_at_top = first.number == 1 + (options.skip_rows or 0)
    fits = bool(below) and len(first.fields) == table.usual_width
    if not (is_at_top and fits) or (start and options.columns is None):
        return False
    if names[:2] != ["0", "1"] or not are_placeholders(names):
        if all(map(str.isdigit, names)):  # Columns may have been chosen or reordered.
            return _are_floats(rows) or (not first.fields[0] and all(row[0] for row in below))
        # A column with a name may have been added.
        is_named = not _NUMBER.fullmatch(names[-1]) and _all_numbers(rows, len(names) - 1)
        return names[:2] == ["0", "1"] and is_named
    is_csv = table.delimiter != "\t" and _TEXT_SUFFIXES.isdisjoint(file.path.suffixes)
    is_tight = " " not in "".join(first.text.strip().split(table.delimiter)[start:])
    if table.delimiter != BLANKS and is_tight and (is_csv or len(names) > 2):
        return True
    # Most other files are not from pandas, so doubting them takes a sign in the rows below.
    return _is_unlike_the_edges(names, rows, table.delimiter)


def _is_unlike_the_edges(first: list[str], below: list[list[str]], delimiter: str) -> bool:
    ends = [row[:2] for row in below]
    ids = {end for pair in ends for end in pair}
    is_apart = {"0", "1"}.isdisjoint(ids) and (delimiter != BLANKS or len(ends) > 9)
    # Ids that count from 1 leave 0 unused, but so does a short path that starts there.
    lacks_zero = len(first) > 2 and len(ends) > 9 and "0" not in ids
    lacks_integers = not any(row[-1].lstrip("-").isdigit() for row in below if row)
    return is_apart or lacks_zero or lacks_integers or first[:2] in ends


def are_placeholders(names: list[str]) -> bool:
    """Whether these are the names that pandas or R gives to columns that have none."""
    return len(names) > 1 and any(
        all(name == f"{prefix}{c}" for c, name in enumerate(names, start))
        for prefix, start in (("", 0), ("V", 1), ("X", 1))
    )


def _all_numbers(rows: list[list[str]], c: int) -> bool:
    return bool(rows) and all(len(fields) > c and _NUMBER.fullmatch(fields[c]) for fields in rows)
