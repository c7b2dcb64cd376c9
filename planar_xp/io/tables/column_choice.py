"""Which columns of a table are the ends and the length, by their names and the options."""

import re
from collections.abc import Callable

from ...errors import InputError, abridged
from ..fields.names import name_key, usual_ends
from ..options import Column, option
from ..text import shown
from .direction_words import word_columns
from .directions import length_columns, named_length
from .table_start import are_placeholders

MATRIX_ADVICE = "an adjacency matrix can be saved with scipy.io.mmwrite or scipy.sparse.save_npz"
# What pandas and R call an index without a name, also after reading and writing it again.
_INDEX_NAME = re.compile(r"|Unnamed: \d+(?:\.\d+)*|X(?:\.\d+)?|\.\.\.\d+")
_ROW_NAME_KEY = re.compile(r"(?:edge|link|arc|osm|object|g|f)?id|key|index|(?:index)?level\d+")


class ColumnChoice:
    """Columns count from 0. `names` is empty if there is no header."""

    def __init__(self, names: list[str], width: int, error: Callable[[str], InputError]) -> None:
        self._names, self._width, self._error = names, width, error
        indices = (c for c, name in enumerate(names) if not _INDEX_NAME.fullmatch(name))
        self._first = next(indices, 0)
        self._data = [c for c in range(self._first, width) if not self._names_rows(c)]
        self.is_unnamed = not names or are_placeholders([names[c] for c in self._data])

    def _names_rows(self, c: int) -> bool:
        return bool(self._names and _ROW_NAME_KEY.fullmatch(name_key(self._names[c])))

    def _position(self, name: str, column: Column) -> int:
        if not isinstance(column, str):
            found = [column - 1] if column <= self._width else []
        else:
            found = named_length(self._names, column)
        if len(found) != 1:
            how_many = "several" if found else "no"
            raise self._error(f"{option(name)}: {how_many} columns match {column!r}")
        return found[0]

    def ends(self, given: tuple[Column, Column] | None) -> tuple[int, int] | None:
        """The tail and the head, or None if they cannot be told."""
        if given is not None:
            ends = [(self._position("columns", given[0]), self._position("columns", given[1]))]
        elif self.is_unnamed:
            ends = [(self._data[0], self._data[1])] if 2 <= len(self._data) <= 3 else []
        else:
            ends = usual_ends(self._names)
        return ends[0] if len(ends) == 1 and ends[0][0] != ends[0][1] else None

    def length(
        self, given: Column | None, ends: tuple[int, int], unread_type: int | None
    ) -> int | None:
        """The length's column, or None for 1. `unread_type` is a `type` that is not Gephi's."""
        if given is not None:
            return None if given is False else self._position("weight", given)
        usual = others = [c for c in self._data if c not in ends]
        if not self.is_unnamed:
            usual = [c for c in length_columns(self._names) if c not in ends]
            words = set(word_columns(list(map(name_key, self._names)))) - {unread_type}
            others = [c for c in others if c not in words]
        if others and len(usual) != 1:
            raise self._error(
                f"which column is the length? Set {option('weight')}, "
                "or weight=False (--unweighted) for length 1"
            )
        return usual[0] if usual else None


def listed(names: list[str]) -> str:
    return abridged([shown(name) for name in names[:26]], 25)
