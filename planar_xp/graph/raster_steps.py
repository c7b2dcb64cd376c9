"""The steps between the cells of a raster, and the arcs that they give.

A knight's move is the one step that crosses other cells: the two on either side of its middle.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ..runtime.compiling import Bools, Floats, Ints, Numbers, in_place
from ..runtime.indexing import indices

# As (rows down, columns across). A connectivity of k takes the first k.
MOVES = (
    *((0, 1), (1, 0), (0, -1), (-1, 0)),
    *((1, 1), (1, -1), (-1, -1), (-1, 1)),
    *((1, 2), (2, 1), (2, -1), (1, -2), (-1, -2), (-2, -1), (-2, 1), (-1, 2)),
)
FIRST_KNIGHT = 8
_LONGEST_MOVE = 2
# Compiled loops return to Python after so many cells or arcs, so that Ctrl-C is heard.
SLICE = 1 << 20


class Steps(NamedTuple):
    """By step: what to add to a cell's id for its end and its two crossed cells, and its length."""

    to_end: Ints
    to_crossed: Ints
    run: Floats


class Arcs(NamedTuple):
    """`step` says which of the `Steps` each arc takes."""

    tail: Ints
    head: Ints
    step: Numbers


# The horizontal length of each of some arcs, where that is not the same for all of one step.
Runs: TypeAlias = Callable[[Arcs], Floats]


def slices_of(arcs: Arcs) -> Iterator[tuple[slice, Arcs]]:
    for start in range(0, len(arcs.tail), SLICE):
        part = slice(start, start + SLICE)
        yield part, Arcs(*(column[part] for column in arcs))


def _crossed(down: int, across: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The cells that a move crosses. For a move to an adjacent cell, these are its own ends."""
    first = int(down / 2), int(across / 2)
    return first, (down - first[0], across - first[1])


def steps_of(connectivity: int, columns: int, width: float, height: float) -> Steps:
    moves = MOVES[:connectivity]
    return Steps(
        indices(np.array(moves) @ [columns, 1]),
        indices(np.array([_crossed(*move) for move in moves]) @ [columns, 1]),
        np.array([math.hypot(down * height, across * width) for down, across in moves]),
    )


def possible_steps(present: Bools, connectivity: int) -> tuple[Numbers, int]:
    """For each cell, bit k says whether step k touches only present cells. Also their number."""
    rows, columns = present.shape
    padded = np.pad(present, _LONGEST_MOVE)

    def present_at(down: int, across: int) -> Bools:
        return padded[_LONGEST_MOVE + down :, _LONGEST_MOVE + across :][:rows, :columns]

    exits, total = np.zeros(present.shape, np.uint16), 0
    for k, move in enumerate(MOVES[:connectivity]):
        possible = present & present_at(*move)
        if k >= FIRST_KNIGHT:
            for cell in _crossed(*move):
                possible &= present_at(*cell)
        exits |= possible * np.uint16(1 << k)
        total += int(np.count_nonzero(possible))
    return exits.ravel(), total


@in_place
def _list_arcs(
    exits: Numbers,
    to_end: Ints,
    cells: tuple[int, int],
    steps: tuple[int, int],
    arcs: Arcs,
    first_out: Ints,
    count: int,
) -> int:
    """Append the arcs of a range of cells and a range of steps to the `count` that there are."""
    tail, head, step = arcs
    for v in range(cells[0], cells[1]):
        bits = exits[np.uint32(v)]
        for k in range(steps[0], steps[1]):
            if bits >> k & 1:
                at = np.uint32(count)
                tail[at], head[at], step[at] = v, v + to_end[np.uint32(k)], k
                count += 1
        first_out[np.uint32(v + 1)] = count
    return count


def list_arcs(exits: Numbers, total: int, steps: Steps) -> tuple[Arcs, Ints | None]:
    """The arcs and, if they are in order of their tails, where those of each cell start.

    With four neighbours they come a step at a time instead: east, south, west, north.
    """
    n, connectivity = len(exits), len(steps.run)
    arcs = Arcs(np.empty(total, np.int32), np.empty(total, np.int32), np.empty(total, np.uint8))
    first_out, count = np.zeros(n + 1, np.int32), 0
    by_tail = connectivity > 4
    for taken in [(0, connectivity)] if by_tail else [(k, k + 1) for k in range(connectivity)]:
        for start in range(0, n, SLICE):
            cells = start, min(start + SLICE, n)
            count = _list_arcs(exits, steps.to_end, cells, taken, arcs, first_out, count)
    return arcs, first_out if by_tail else None
