"""The columns of a text file that give lengths and directions, gathered a batch at a time."""

from collections import defaultdict
from itertools import count

import numpy as np

from ...errors import InputError
from ...runtime.compiling import Floats, Ints
from ..fields.numbers import joined, lengths
from ..fields.rows import Fields, Strings, strings
from ..text import NamedFile
from .decimals import NumberColumn
from .directions import direction_columns
from .records import MISSING_WORDS, Records, cleaned


class TextRecords(Records):
    """`add` takes the columns in `wanted`. One that is never added is blank."""

    def __init__(
        self,
        file: NamedFile,
        names: list[str],
        length: int | None,
        delimiter: str,
        decimal: str | None,
    ) -> None:
        super().__init__(file.path, names, 0, lambda c: strings([""] * self.count))
        words, numbers = direction_columns(names, length)
        self.wanted = sorted({*words, *numbers})
        self._file = file
        self._lines: list[Ints] = []
        self._spellings: dict[int, dict[str, int]] = {
            c: defaultdict(count().__next__) for c in words
        }
        self._which: dict[int, list[Ints]] = {c: [] for c in words}
        # A direction that is closed needs no length.
        convert = lengths_or_blanks if len(numbers) > 1 else lengths
        self._columns = {c: NumberColumn(file, delimiter, decimal, convert) for c in numbers}
        self._numbers: dict[int, Floats] = {}

    def add(self, line: Ints, columns: dict[int, Strings]) -> None:
        self._lines.append(line)
        self.count += len(line)
        for c, text in columns.items():
            if c in self._columns:
                self._columns[c].add(Fields(self._file, line, text))
            if c in self._spellings:
                which = map(self._spellings[c].__getitem__, text.tolist())
                self._which[c].append(np.fromiter(which, np.int32, len(text)))

    def error(self, record: int, problem: str) -> InputError:
        return self._file.error(joined(self._lines)[record], problem)

    def words(self, c: int) -> tuple[list[str], Ints]:
        if not self._which[c]:
            return [""], np.zeros(self.count, np.int32)
        return list(map(cleaned, self._spellings[c])), joined(self._which[c])

    def numbers(self, c: int) -> Floats:
        if c not in self._numbers:
            self._numbers[c] = self._columns.pop(c).values()
        return self._numbers[c]


def lengths_or_blanks(fields: Fields) -> Floats:
    """NaN stands for a missing value."""
    given = np.array([x.strip().lower() not in MISSING_WORDS for x in fields.text.tolist()], bool)
    values = np.full(len(given), np.nan)
    values[given] = lengths(fields[given])
    return values
