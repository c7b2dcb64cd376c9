"""The ids of an edge list, as vertices and labels."""

import re
import unicodedata
from operator import indexOf

import numpy as np

from ...errors import InputError
from ...graph.checks import EXACT_LIMIT
from ...runtime.compiling import Ints, Numbers
from ..options import option
from ..text import SEPARATOR, NamedFile, shown
from .distinct import number_strings
from .numbers import joined
from .rows import Fields, strings

# Integers that print as they were written, so that turning them back into text loses nothing.
PLAIN_INTEGERS = re.compile(rf"(?:(?:0|-?[1-9][0-9]{{0,17}}+){SEPARATOR})*+")
_INTEGER = re.compile(r"([+-]?[0-9]{1,30})(?:[.,]0{1,2}|\.0{4,})?")
_ZERO_PADDED_OR_SIGNED = re.compile(r"-?0[0-9]|\+")
_UNDECODED = re.compile("[\udc80-\udcff]")
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+")
_SCIENTIFIC = re.compile(r"(-?[0-9])(?:[.,]([0-9]{1,30}))?([eE])\+([0-9]{2})")
# Composing takes time quadratic in a run of accents.
_LONGEST_COMPOSED = 256
_MISSING = frozenset({"na", "n/a", "nan", "null", "none", "\\n", "-", "?"})


def composed(name: str) -> str:
    """An id in Unicode's form NFC, in which é is one character however it was typed."""
    return unicodedata.normalize("NFC", name) if len(name) <= _LONGEST_COMPOSED else name


def _scientific_integers(names: list[str], *, among_plain: bool) -> dict[str, int]:
    """Integers with an exponent that lost no digit: NumPy's 1.200e+01, and R's 1e+05."""
    value = {}
    for match in filter(None, map(_SCIENTIFIC.fullmatch, names)):
        first, rest, letter, exponent = match[1], match[2] or "", match[3], int(match[4])
        # R uses an exponent only where that is shorter. C's %g rounds to six digits.
        by_r = among_plain and letter == "e" and len(match[0]) <= exponent and len(rest) < 4
        if (len(rest) >= exponent or by_r) and not rest[exponent:].strip("0"):
            number = int(first + rest[:exponent].ljust(exponent, "0"))
            if abs(number) < EXACT_LIMIT:
                value[match[0]] = number
    return value


class IdColumns:
    """Collects ids. Integers are numbered in ascending order, text in order of appearance."""

    def __init__(self, file: NamedFile, kind: str | None) -> None:
        self._file, self._kind = file, kind
        self._lines: list[Ints] = []
        # Batches are kept as integers while all are plain ones, and from then on as text.
        self._integers: list[Ints] = []
        self._texts: list[str] = []

    def add(self, ends: Fields) -> None:
        self._lines.append(ends.line)
        text = SEPARATOR.join(map(str.strip, ends.text.tolist())) + SEPARATOR
        if not self._texts and self._kind != "text" and PLAIN_INTEGERS.fullmatch(text):
            self._integers.append(np.fromstring(text[:-1], np.int64, sep=SEPARATOR))
            return
        self._texts += [
            SEPARATOR.join(map(str, ids.tolist())) + SEPARATOR for ids in self._integers
        ]
        self._texts.append(text)
        self._integers.clear()

    def numbered(self) -> tuple[Ints, Numbers]:
        """The vertex of each id that was added, and the label of each vertex."""
        ids = joined(self._integers)
        if self._texts:
            ids, names = number_strings("".join(self._texts))
            self._refuse_damaged(names)
            if not all(map(str.isascii, names)):
                merged, names = number_strings(SEPARATOR.join(map(composed, names)) + SEPARATOR)
                ids = merged[ids]
            integers = None if self._kind == "text" else self._as_integers(names)
            if integers is None:
                return ids, strings(names)
            ids = integers[ids]
        labels, vertex = np.unique(ids, return_inverse=True)
        return vertex, labels

    def _error(self, name: str, problem: str) -> InputError:
        uses = map(composed, "".join(self._texts).split(SEPARATOR))
        first_use = indexOf(uses, composed(name))
        return self._file.error(joined(self._lines)[first_use], f"the id {shown(name)} {problem}")

    def _refuse_damaged(self, names: list[str]) -> None:
        if "" in names:
            raise self._error("", "is empty; an edge needs both ends")
        if _UNDECODED.search("".join(names)):
            problem = f"cannot be decoded; set {option('encoding')}, for example to cp1252"
            raise self._error(next(filter(_UNDECODED.search, names)), problem)

    def _as_integers(self, names: list[str]) -> Ints | None:
        """The integer that each name spells, or None if the ids are text."""
        matches = filter(None, map(_INTEGER.fullmatch, names))
        value = {match[0]: number for match in matches if abs(number := int(match[1])) < 2**63}
        if len(value) < len(names):
            value |= _scientific_integers(names, among_plain=bool(value))
        words = [name for name in names if name not in value]
        if self._kind == "integer" and words:
            raise self._error(words[0], "is not an integer of 64 bits")
        if self._kind is None and (words or any(map(_ZERO_PADDED_OR_SIGNED.match, names))):
            self._refuse_doubtful_text(words, value)
            return None
        return np.fromiter(map(value.__getitem__, names), np.int64, len(names))

    def _refuse_doubtful_text(self, words: list[str], value: dict[str, int]) -> None:
        as_text = "if it is an id like any other, set ids='text' (--ids text)"
        spelling: dict[int, str] = {}
        for name, number in value.items():
            if (other := spelling.setdefault(number, name)) != name:
                problem = (
                    f"may be the same as {shown(other)}; set {option('ids')} to integer or text"
                )
                raise self._error(name, problem)
        if word := next(filter(_ROUNDED.fullmatch, words), None):
            raise self._error(word, f"seems to have been rounded; {as_text}")
        if word := next((word for word in words if word[0] in "#%"), None):
            raise self._error(word, f"may start a comment; {as_text}")
        if value and words and all(word.lower() in _MISSING for word in words):
            raise self._error(words[0], f"seems to be a missing value; {as_text}")
