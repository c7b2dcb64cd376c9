"""The columns that belong to lines, and messages about them."""

import sys
import warnings
from collections.abc import Callable, Sequence
from types import FrameType

from ...errors import InputError
from ...runtime.compiling import Ints, Numbers
from ..tables.records import Records


def warn(source: object, problem: str) -> None:
    """A warning that points at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("planar_xp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(f"{source}: {problem}", stacklevel=level)


class LineRecords(Records):
    """A table with a row for each line: the row of the record that the line is a part of."""

    def __init__(
        self, source: object, names: Sequence[str], column: Callable[[int], Numbers], record: Ints
    ) -> None:
        super().__init__(source, names, len(record), lambda c: column(c)[record])
        self._record = record

    def error(self, record: int, problem: str) -> InputError:
        return super().error(int(self._record[record]), problem)

    def warn(self, problem: str) -> None:
        warn(self.source, problem)
