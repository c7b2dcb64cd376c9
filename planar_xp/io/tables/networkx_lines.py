"""The lines that NetworkX's write_edgelist writes, such as `0 1 {'weight': 2.5}`.

The attributes are Python's picture of a dict, which need not be a literal: it may hold
`np.float64(2.5)` or `<LINESTRING (0 0, 1 1)>`. So it is only cut at its outermost commas, and
nothing is evaluated. The vertices of NetworkX's grids are tuples, which hold blanks and commas.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...runtime.compiling import Floats
from ..fields.ids import IdColumns
from ..fields.rows import BLANKS, Fields, filled_lines, strings
from ..options import Options, option
from ..text import Block, TextFile, shown
from .column_choice import ColumnChoice, listed
from .directions import length_columns
from .records import Records
from .table_start import COMMENT, DELIMITERS, MOST_COLUMNS
from .text_records import TextRecords

_TEXT = r"""'(?:[^'\\]++|\\.)*+'?|"(?:[^"\\]++|\\.)*+"?"""
_TOKEN = re.compile(rf"{_TEXT}|[(\[{{<]|[)\]}}>]|,")
_PLAIN_ITEM = re.compile(r"'([^'\\]*+)': ([\w.+-]++(?:\([\w.+-]*+\))?|'[^'\\]*+')(?:, |$)")
_KEY = re.compile(rf"\s*+({_TEXT}|[^:]*+):")
_WRAPPED = re.compile(r"(?:np\.\w++|numpy\.\w++|Decimal)\((.*)\)|np\.(True|False)_")
_NUMBER = re.compile(r"[+-]?[\d.]++(?:e[+-]?\d++)?|inf")
_LONGEST_VALUE = 400

# The records that have an attribute, and its text in each.
_Attribute = tuple[list[int], list[str]]


def _line_pattern(delimiter: str) -> re.Pattern[str]:
    mark = r"\s" if delimiter == BLANKS else re.escape(delimiter)
    gap = r"\s++" if delimiter == BLANKS else mark
    end = rf"(\((?:[^()]++|\([^()]*+\))*+\)|[^{mark}{{]++)"
    return re.compile(rf"{end}{gap}{end}(?:{gap}(\{{.*\}}|[\w.+-]++))?")


def _is_skipped(line: str) -> bool:
    return not line or COMMENT.match(line) is not None


def networkx_delimiter(sample: Block, options: Options) -> str | None:
    """The delimiter, if the first line has a dict or tuples, which no table can hold."""
    lines = map(str.strip, sample.text.split("\n"))
    first = next((line for line in lines if not _is_skipped(line)), "")
    if options.header or options.columns or not (first.endswith("}") or first.startswith("(")):
        return None
    for delimiter in DELIMITERS if options.delimiter is None else (options.delimiter,):
        if match := _line_pattern(delimiter).fullmatch(first):
            has_tuples = all(re.fullmatch(r"\([^,]*+,.*\)", end) for end in match.groups()[:2])
            if has_tuples or re.match(r"\{(?:\}|[^:]*+:)", match[3] or ""):
                return delimiter
    return None


def read_networkx_lines(
    file: TextFile, blocks: Iterator[Block], delimiter: str, ids: IdColumns, options: Options
) -> tuple[Records, int | Floats]:
    """The records and their lengths. The ends go to `ids`."""
    pattern = _line_pattern(delimiter)
    lines: list[int] = []
    attributes: dict[str, _Attribute] = defaultdict(lambda: ([], []))
    for block in blocks:
        ends: list[str] = []
        before = len(lines)
        for number, line in filled_lines(block):
            if _is_skipped(line):
                continue
            if (match := pattern.fullmatch(line)) is None:
                problem = "expected two ids and their attributes, as NetworkX writes them"
                hint = f"ids with blanks need another {option('delimiter')}"
                raise file.error(number, f"{problem}; found {shown(line)}; {hint}")
            ends += match.groups()[:2]
            for name, value in _items(match[3] or "{}"):
                having, values = attributes[name]
                having.append(len(lines))
                values.append(_bare(value))
                if len(attributes) > MOST_COLUMNS:
                    raise file.error(number, f"edges may have at most {MOST_COLUMNS} attributes")
            lines.append(number)
        if ends:
            ids.add(Fields(file, np.repeat(lines[before:], 2), strings(ends)))
        file.limit_idle_lines(len(lines))
    return _records(file, lines, attributes, options)


def _items(text: str) -> Iterator[tuple[str, str]]:
    """The names and values in a dict's text. A number alone is a weight."""
    if not text.startswith("{"):
        yield "weight", text
        return
    text, start = text[1:-1], 0
    while plain := _PLAIN_ITEM.match(text, start):
        yield plain[1], plain[2]
        start = plain.end()
    for item in _outermost_parts(text[start:]) if start < len(text) else ():
        if key := _KEY.match(item):
            yield key[1].strip("'\""), item[key.end() :].strip()


def _outermost_parts(text: str) -> Iterator[str]:
    depth = start = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "([{<") - (token[0] in ")]}>")
        if token[0] == "," and depth <= 0:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]


def _bare(value: str) -> str:
    """A value without its type and quotation marks."""
    if len(value) > _LONGEST_VALUE:
        return "(a long value)"
    if wrapped := _WRAPPED.fullmatch(value):
        value = wrapped[1] or wrapped[2] or ""
    return value.strip("'\"")


def _records(
    file: TextFile, lines: list[int], attributes: dict[str, _Attribute], options: Options
) -> tuple[Records, int | Floats]:
    # The ends keep their places, so that columns are numbered as in a table.
    names = ["(tail)", "(head)", *attributes]
    length, doubts = _length(file, lines[0], names, attributes, options)
    records = TextRecords(file, names, length, BLANKS, options.decimal or ".")
    columns = {}
    for c in records.wanted:
        having, values = attributes.get(names[c], ([], []))
        columns[c] = strings(["1" if c == length else ""] * len(lines))
        columns[c][having] = strings(values)
        if c == length and len(having) < len(lines):
            doubts.append(f"{len(lines) - len(having)} edge(s) lack {shown(names[c])} and get 1")
    records.add(np.array(lines), columns)
    if doubts:
        records.warn(f"{'; '.join(doubts)}; {option('weight')} names the attribute of the length")
    return records, np.ones(len(lines)) if length is None else length


def _length(
    file: TextFile, line: int, names: list[str], attributes: dict[str, _Attribute], options: Options
) -> tuple[int | None, list[str]]:
    def error(problem: str) -> InputError:
        return file.error(line, f"{problem} (the edges have {listed(names[2:]) or 'nothing'})")

    if options.weight is None:
        usual = [names[c] for c in length_columns(names)]
        if "weight" in usual and len(usual) > 1:
            return names.index("weight"), [f"of {listed(usual)}, 'weight' is the length"]
        if not usual and not any(any(map(_NUMBER.fullmatch, a[1])) for a in attributes.values()):
            return None, []
    return ColumnChoice(names, len(names), error).length(options.weight, (0, 1), None), []
