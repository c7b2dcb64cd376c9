"""Named columns of any source: a text file, Parquet, or a layer of a GIS."""

from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError
from ...runtime import doubts
from ...runtime.compiling import Floats, Ints, Numbers
from ..fields.names import name_key
from ..text import shown

MISSING_WORDS = frozenset({"", "na", "nan", "null", "none", "<na>", "\\n"})


def cleaned(spelling: str) -> str:
    """A value's text, with 1.0 as 1, and "" if the value is missing."""
    word = spelling.strip().removesuffix(".0")
    return "" if word.lower() in MISSING_WORDS else word


class Records:
    """`count` records whose column c, named names[c], is the NumPy array `column(c)`.

    A column may have any dtype. None, NaN, masked values and blank text are missing values.
    `source` starts every message.
    """

    def __init__(
        self, source: object, names: Sequence[str], count: int, column: Callable[[int], Numbers]
    ) -> None:
        self.source, self.names, self.count, self.column = source, list(names), count, column
        self.keys = list(map(name_key, names))

    def error(self, record: int, problem: str) -> InputError:
        return InputError(f"{self.source}, record {record + 1}: {problem}")

    def warn(self, problem: str) -> None:
        doubts.warn(f"{self.source}: {problem}")

    def words(self, c: int) -> tuple[list[str], Ints]:
        """The spellings in a column, with "" for a missing value, and which one each record has."""
        values = self.column(c).tolist()
        text = list(map(str, values))
        number = {spelling: at for at, spelling in enumerate(dict.fromkeys(text))}
        words = list(map(cleaned, number))
        return words, np.fromiter(map(number.__getitem__, text), np.int64, len(text))

    def numbers(self, c: int) -> Floats:
        """A column as numbers, with NaN for a missing value."""
        values = self.column(c)
        if values.dtype.kind in "biuf":
            return np.ma.filled(values.astype(np.float64), np.nan)
        words, which = self.words(c)
        numbers = np.empty(len(words))
        for at, word in enumerate(words):
            try:
                numbers[at] = float(word.replace("_", " ") or "nan")
            except ValueError:
                problem = f"{shown(word)} in the column {shown(self.names[c])} is not a number"
                raise self.error(int(np.argmax(which == at)), problem) from None
        return numbers[which]
