"""Text split into rows of fields, a block at a time, so that a column converts in one call."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec, module_from_spec
from itertools import chain, islice
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...runtime.compiling import Bools, Ints
from ...runtime.indexing import ranges
from ..text import LONGEST_LINE, SEPARATOR, Block, NamedFile, TextFile, shown

Strings: TypeAlias = NDArray[np.object_]

BLANKS = " "
_QUOTED_ROWS_PER_BLOCK = 4096


@dataclass(frozen=True)
class Fields:
    """Strings from a file, each with the line that it came from."""

    file: NamedFile
    line: Ints
    text: Strings

    def __getitem__(self, chosen: Bools | slice) -> "Fields":
        return Fields(self.file, self.line[chosen], self.text[chosen])

    def error(self, at: int, problem: str) -> InputError:
        return self.file.error(self.line[at], f"{shown(self.text[at])} {problem}")

    def refuse(self, bad: Bools, problem: str) -> None:
        if bad.any():
            raise self.error(int(bad.argmax()), problem)

    def with_text(self, text: list[str]) -> "Fields":
        return replace(self, text=strings(text))


@dataclass(frozen=True)
class Rows:
    """Row r is on line[r] of the file, and its fields are text[start[r] : start[r] + width[r]]."""

    file: TextFile
    line: Ints
    start: Ints
    width: Ints
    text: Strings

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, chosen: Bools | slice) -> "Rows":
        return Rows(self.file, self.line[chosen], self.start[chosen], self.width[chosen], self.text)

    def row(self, r: int) -> list[str]:
        return self.text[self.start[r] : self.start[r] + self.width[r]].tolist()

    def column(self, c: int) -> Fields:
        """Field c of every row. Check the widths first."""
        return Fields(self.file, self.line, self.text[self.start + c])

    def runs(self, first: int, count: Ints) -> Fields:
        """count[r] fields of each row r, from field `first` on."""
        chosen = ranges(self.start + first, count)
        return Fields(self.file, self.line.repeat(count), self.text[chosen])

    def row_error(self, r: int, problem: str) -> InputError:
        return self.file.error(self.line[r], f"{problem}; found {shown(' '.join(self.row(r)))}")

    def refuse(self, bad: Bools, problem: str) -> None:
        if bad.any():
            raise self.row_error(int(bad.argmax()), problem)


def strings(text: list[str]) -> Strings:
    return np.fromiter(text, dtype=object, count=len(text))


def word_rows(
    file: TextFile, blocks: Iterable[Block], comment: str, *, may_be_idle: bool = False
) -> Iterator[Rows]:
    """The words of each line that has any, without what the pattern `comment` matches.

    With `may_be_idle`, it is for the caller to limit the lines without a record.
    """
    count = 0
    for line, text in blocks:
        if rows := _split(file, Block(line, re.sub(comment, "", text)), BLANKS):
            yield rows
        count += len(rows)
        if not may_be_idle:
            file.limit_idle_lines(count)


def delimited_rows(file: TextFile, blocks: Iterator[Block], delimiter: str) -> Iterator[Rows]:
    for block in blocks:
        if (text := _without_quotes(block.text, delimiter)) is None:
            # A quoted field may run on into the next block.
            yield from _quoted_rows(file, block.line, chain([block], blocks), delimiter)
        else:
            yield _split(file, Block(block.line, text), delimiter)


def first_row(file: TextFile, batches: Iterator[Rows], what: str) -> tuple[Rows, Iterator[Rows]]:
    """The next row, which should be `what`, and all that follow it."""
    for rows in batches:
        if rows:
            return rows[:1], chain([rows[1:]], batches)
    raise file.error(file.last_line, f"the file ends before {what}")


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed fields of one line, without the empty ones at its end."""
    try:
        fields = [field.strip() for field in next(_csv_reader([line], delimiter, strict=False))]
    except _csv().Error:
        return [line]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def filled_lines(block: Block) -> Iterator[tuple[int, str]]:
    """Each line that is not empty, trimmed, after its number."""
    line, text = _without_empty_lines(block)
    return zip(line.tolist(), map(str.strip, text.split("\n")), strict=False)


def _without_empty_lines(block: Block) -> tuple[Ints, str]:
    """The numbers of the other lines, and their text. An empty line then costs next to nothing."""
    characters = np.frombuffer(block.text.encode(errors="surrogatepass"), np.uint8)
    is_filled = np.diff(np.flatnonzero(characters == ord("\n")), prepend=-1) > 1
    text = block.text if is_filled.all() else re.sub("\n\n+", "\n", block.text).lstrip("\n")
    return block.line + np.flatnonzero(is_filled), text


def _split(file: TextFile, block: Block, delimiter: str) -> Rows:
    line, filled = _without_empty_lines(block)
    marked = filled.replace("\n", delimiter + SEPARATOR + delimiter)
    text = strings(marked.split(None if delimiter == BLANKS else delimiter))
    end = np.flatnonzero(text == SEPARATOR)
    width = np.diff(end, prepend=-1) - 1
    return Rows(file, line, end - width, width, text)[width > 0]


def _without_quotes(text: str, delimiter: str) -> str | None:
    """`text` without its quotation marks, or None if they matter to how it splits."""
    if '"' not in text:
        return text
    if delimiter == BLANKS or not delimiter.isascii():
        return None
    data = ("\n" + text).encode(errors="surrogatepass")
    characters = np.frombuffer(data, np.uint8)
    quote = np.flatnonzero(characters == ord('"'))
    if len(quote) % 2:
        return None
    # Each pair of marks must enclose one whole field.
    bound = np.flatnonzero((characters == ord(delimiter)) | (characters == ord("\n")))
    following = np.searchsorted(bound, quote[::2])
    if (bound[following - 1] + 1 != quote[::2]).any() or (
        bound[following] - 1 != quote[1::2]
    ).any():
        return None
    return data[1:].translate(None, b'"').decode(errors="surrogatepass")


@cache
def _csv() -> Any:
    """A private instance of Python's CSV parser, since its limit on fields is per instance."""
    spec: Any = find_spec("_csv")
    module: Any = module_from_spec(spec)
    spec.loader.exec_module(module)
    # The geometry of one road can exceed the default.
    module.field_size_limit(LONGEST_LINE)
    return module


def _csv_reader(lines: Iterable[str], delimiter: str, *, strict: bool) -> Any:
    if delimiter == BLANKS:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return _csv().reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _quoted_rows(
    file: TextFile, first_line: int, blocks: Iterator[Block], delimiter: str
) -> Iterator[Rows]:
    lines = chain.from_iterable(re.findall(".*\n", block.text) for block in blocks)
    reader = _csv_reader(lines, delimiter, strict=True)
    while True:
        text: list[str] = []
        bounds, lines_before = [0], [reader.line_num]
        try:
            for row in islice(reader, _QUOTED_ROWS_PER_BLOCK):
                text += row
                bounds.append(len(text))
                lines_before.append(reader.line_num)
        except _csv().Error as error:
            problem = f"a quotation mark is misplaced or never closed ({error})"
            raise file.error(first_line + lines_before[-1], problem) from None
        if len(bounds) == 1:
            return
        line, width = first_line + np.array(lines_before[:-1]), np.diff(bounds)
        yield Rows(file, line, np.array(bounds[:-1]), width, strings(text))[width > 0]
