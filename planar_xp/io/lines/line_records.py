"""The columns that belong to lines, and messages about them."""

from collections.abc import Callable, Sequence

from ...errors import InputError
from ...runtime import doubts
from ...runtime.compiling import Ints, Numbers
from ..tables.records import Records


def warn(source: object, problem: str) -> None:
    doubts.warn(f"{source}: {problem}")


class LineRecords(Records):
    """A table with a row for each line: the row of the record that the line is a part of."""

    def __init__(
        self, source: object, names: Sequence[str], column: Callable[[int], Numbers], record: Ints
    ) -> None:
        super().__init__(source, names, len(record), lambda c: column(c)[record])
        self._record = record

    def error(self, record: int, problem: str) -> InputError:
        return super().error(int(self._record[record]), problem)
