"""The `column_minima` kernel's job, done by the sequential searches."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..backend import protocol
from ..backend.protocol import COLUMNS, FIRST_COLUMN, FIRST_ROW, ROWS, Minima
from ..compiling import Ints, Numbers, allocating, inner, inner_allocating
from .smawk import View, entry, scratch_size, smawk
from .staircases import Search, by_rectangles, klawe_kleitman


@inner_allocating
def _numbered(size: int, descending: bool) -> Ints:
    result = np.empty(size, np.int32)
    for k in range(size):
        result[k] = size - 1 - k if descending else k
    return result


@inner
def _report(view: View, columns: Ints, best: Ints, out: Minima, first: int, missing: Any) -> None:
    """Column j of the view has its result at first + j * direction."""
    for q, j in enumerate(columns):
        at = first + j * view.direction
        out.value[at], out.row[at] = missing, view.first_row
        if best[q] >= 0:
            gap, value = entry(view, best[q], j)
            out.value[at] = missing if gap else value
            out.row[at] = view.first_row + best[q] * view.direction


@inner_allocating
def _view(value: Numbers, gap: Ints, offset: Numbers, counters: Ints, block: Ints) -> View:
    """A negative row stride turns a block by 180°, its rows and results with it."""
    down, across = block[protocol.ROW_STRIDE], block[protocol.COLUMN_STRIDE]
    start, direction = block[protocol.START], 1 if down >= 0 else -1
    return View(value, gap, offset, counters, start, down, across, block[FIRST_ROW], direction)


@allocating
def search_rectangles(
    out: Minima, value: Numbers, gap: Ints, offset: Numbers, table: Ints, missing: Any
) -> None:
    """SMAWK on each block. `out.reads` holds the counters of a `View`."""
    for b in range(len(table)):
        view, width = _view(value, gap, offset, out.reads, table[b]), table[b, COLUMNS]
        rows, columns = _numbered(table[b, ROWS], False), _numbered(width, True)
        best = np.empty(width + scratch_size(width), np.int32)
        smawk(view, rows, columns, best, best[width:])
        _report(view, columns, best, out, table[b, FIRST_COLUMN], missing)


def _on_each_block(search: Search) -> Callable[..., None]:
    @inner_allocating
    def run(
        out: Minima,
        value: Numbers,
        gap: Ints,
        offset: Numbers,
        table: Ints,
        heights: Ints,
        missing: Any,
    ) -> None:
        for b in range(len(table)):
            view, width = _view(value, gap, offset, out.reads, table[b]), table[b, COLUMNS]
            rows, columns = _numbered(table[b, ROWS], False), _numbered(width, True)
            best = np.empty(width, np.int32)
            for q in range(width):
                best[q] = -1
            search(view, rows, columns, heights[:width], best)
            _report(view, columns, best, out, table[b, FIRST_COLUMN], missing)

    return run


_all_by_rectangles = _on_each_block(by_rectangles)
_all_by_klawe_kleitman = _on_each_block(klawe_kleitman)


@allocating
def staircases_by_rectangles(
    out: Minima,
    value: Numbers,
    gap: Ints,
    offset: Numbers,
    table: Ints,
    heights: Ints,
    missing: Any,
) -> None:
    """As `search_rectangles`, where the q-th column from the right has heights[q] rows."""
    _all_by_rectangles(out, value, gap, offset, table, heights, missing)


@allocating
def staircases_by_klawe_kleitman(
    out: Minima,
    value: Numbers,
    gap: Ints,
    offset: Numbers,
    table: Ints,
    heights: Ints,
    missing: Any,
) -> None:
    _all_by_klawe_kleitman(out, value, gap, offset, table, heights, missing)
