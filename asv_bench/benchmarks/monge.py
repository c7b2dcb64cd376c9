"""Searching Monge matrices of `side` × `side`."""

import numpy as np

import planar_xp as px

from .families import LARGE, SMALL
from .race import BACKENDS, _Suite, finished


def squared_gaps(size: int) -> np.ndarray:
    rows, columns = np.sort(np.random.default_rng(0).random((2, size)))
    return (rows[:, None] - columns) ** 2


class MongeSearches(_Suite):
    params = ([*BACKENDS, "smawk", "klawe-kleitman", "rectangles"], [8 * SMALL, 8 * LARGE])
    param_names = ("search", "side")

    def setup(self, search: str, side: int) -> None:
        self.matrix = squared_gaps(side)
        self.time_search(search, side)

    def time_search(self, search: str, side: int) -> None:
        if search in BACKENDS:
            finished(px.monge.column_minima(self.matrix, backend=search))
        elif search == "smawk":
            px.monge.column_minima(self.matrix, method=search)
        else:
            px.monge.staircase_minima(self.matrix, np.arange(side, 0, -1), method=search)


class MongeHeaps(_Suite):
    params, param_names = ([8 * SMALL, 8 * LARGE],), ("side",)

    def setup(self, side: int) -> None:
        self.matrix = squared_gaps(side)
        self.track_entries_read(side)

    def track_entries_read(self, side: int) -> int:
        heap = px.monge.MongeHeap(self.matrix)
        for row in np.random.default_rng(0).permutation(side):
            heap.activate(row, 0)
        while heap.extract_min():
            pass
        return heap.entries_read

    def time_fill_and_empty(self, side: int) -> None:
        self.track_entries_read(side)
