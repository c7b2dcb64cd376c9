"""A column of numbers whose decimal mark is known only once all of it has been seen."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from ...runtime.compiling import Floats, Ints
from ..fields.numbers import joined, lengths
from ..fields.rows import Fields, strings
from ..options import option
from ..text import SEPARATOR, NamedFile

_OTHER_MARK = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"\s*[+-]?[1-9]\d{0,2}[.,]\d{3}\s*")
_GROUPED = {
    mark: re.compile(rf"\s*[+-]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})++(?:[{mark}]\d*)?\s*")
    for mark, other in _OTHER_MARK.items()
}


class NumberColumn:
    """Holds each batch as one string, which is far smaller than a string per field."""

    def __init__(
        self,
        file: NamedFile,
        delimiter: str,
        decimal: str | None,
        convert: Callable[[Fields], Floats] = lengths,
    ) -> None:
        self._convert = convert
        self._file, self._delimiter, self._decimal = file, delimiter, decimal
        self._batches: list[tuple[Ints, str]] = []

    def add(self, fields: Fields) -> None:
        text = SEPARATOR.join(fields.text.tolist()).replace("\N{MINUS SIGN}", "-")
        self._batches.append((fields.line, text))

    def values(self) -> Floats:
        mark = self._decimal or self._evident_mark()
        parts = []
        for line, text in self._batches:
            if _OTHER_MARK[mark] in text:
                self._check_thousands(self._fields(line, text), mark)
                text = text.replace(_OTHER_MARK[mark], "")
            parts.append(self._convert(self._fields(line, text.replace(",", "."))))
        return joined(parts, np.float64)

    def _fields(self, line: Ints, text: str) -> Fields:
        return Fields(self._file, line, strings(text.split(SEPARATOR)))

    def _with_marks(self) -> Iterator[tuple[Fields, int]]:
        for line, text in self._batches:
            fields = self._fields(line, text)
            yield from ((fields, at) for at, x in enumerate(fields.text) if "," in x or "." in x)

    def _evident_mark(self) -> str:
        # Where semicolons separate fields, a point may well separate thousands.
        doubtful = ".," if self._delimiter == ";" else ","
        if not any(mark in text for _, text in self._batches for mark in doubtful):
            return "."
        for fields, at in self._with_marks():
            if not _EITHER_WAY.fullmatch(text := fields.text[at]):
                last = max(".,", key=text.rfind)
                return last if text.count(last) == 1 else _OTHER_MARK[last]
        fields, at = next(self._with_marks())
        raise fields.error(at, f"may have decimals or thousands; set {option('decimal')} to . or ,")

    def _check_thousands(self, fields: Fields, mark: str) -> None:
        for at, text in enumerate(fields.text):
            if _OTHER_MARK[mark] not in text:
                continue
            if not _GROUPED[mark].fullmatch(text):
                raise fields.error(at, f"is not a number with the decimal mark '{mark}'")
            if self._decimal is None and mark not in text:
                raise fields.error(at, f"may have decimals or thousands; set {option('decimal')}")
