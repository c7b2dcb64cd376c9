"""Tables of distances from a factor, a block of sources at a time."""

from collections.abc import Iterator

import numpy as np

from ..elimination.factor import Factor
from ..elimination.routes import route_to
from ..elimination.sweeps import Sweeper
from ..runtime.compiling import Ints, Numbers
from ..runtime.indexing import indices
from ..runtime.monitor import Monitor
from ..runtime.threads import run_tasks
from .blocks import blocks_for, in_blocks
from .table import Table

_ENTRIES_PER_TASK = 1 << 18


def by_place(factor: Factor, sources: Ints) -> Ints:
    """An order of the sources in which those of a block share most of the fronts above them."""
    return indices(np.argsort(factor.plan.place[sources], kind="stable"))


def fill_table(
    factor: Factor, sources: Ints, targets: Ints | None, table: Table, monitor: Monitor
) -> None:
    if 0 in table.array.shape:
        return
    down, order = route_to(factor.plan, targets), by_place(factor, sources)
    staged = 0 if table.on_backend else len(down.targets)
    width, threads = blocks_for(factor, len(sources), down.rows + 2 * staged)
    width = max(width, 1)
    # A block on its way to the host is taken in once the device has been given the next one.
    underway = dict[Sweeper, tuple[str, Ints, Iterator[Numbers]]]()

    def handle(sweeper: Sweeper, i: int) -> None:
        block = order[i * width : (i + 1) * width]
        seeds = sweeper.rise_from(sources[block], down)[1]
        if table.on_backend:
            sweeper.kernels.tabulate(table.array, block, sweeper.down_side, down, seeds)
            return
        earlier = underway.get(sweeper)
        name = "other rows" if earlier and earlier[0] == "rows" else "rows"
        rows, own = sweeper.state(name, len(block), staged), indices(np.arange(len(block)))
        sweeper.kernels.tabulate(rows, own, sweeper.down_side, down, seeds)
        underway[sweeper] = name, block, factor.backend.download_rows(rows)
        if earlier:
            _take_in(table.array, *earlier[1:])

    in_blocks(factor, -(-len(sources) // width), threads, handle, monitor)
    for _, block, pieces in underway.values():
        with factor.backend.active():
            _take_in(table.array, block, pieces)


def _take_in(out: Numbers, out_rows: Ints, pieces: Iterator[Numbers]) -> None:
    for piece in pieces:
        _write_rows(out, out_rows[: len(piece)], piece)
        out_rows = out_rows[len(piece) :]


def _write_rows(out: Numbers, out_rows: Ints, rows: Numbers) -> None:
    """On all threads, since the first touch of `out` can cost more than the copy."""
    each = max(1, _ENTRIES_PER_TASK // rows.shape[1])

    def task(i: int) -> None:
        part = slice(i * each, (i + 1) * each)
        # NumPy widens a plain slice faster than a list of rows.
        out[out_rows[part] if each > 1 else out_rows[i]] = rows[part] if each > 1 else rows[i]

    run_tasks(task, -(-len(rows) // each))
