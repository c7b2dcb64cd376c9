"""Where a graph lies on a map, so that results can be written back in the same place."""

from typing import NamedTuple

from ..runtime.compiling import Bools, Floats, Ints


class Grid(NamedTuple):
    """A raster's cells.

    With `transform` = (a, b, c, d, e, f), as in rasterio, the outer corner of a cell is at
    x = a * column + b * row + c and y = d * column + e * row + f. It is None without a map.
    """

    rows: int
    columns: int
    transform: tuple[float, ...] | None = None


class Lines(NamedTuple):
    """The shapes of roads. Line i runs through ``points[first[i]:first[i + 1]]``.

    Arc a follows line ``of_arc[a]``, from its last point to its first where ``backwards[a]``.
    Line i is a part of the source's record ``record[i]``, counted from 0.
    """

    points: Floats
    first: Ints
    record: Ints
    of_arc: Ints
    backwards: Bools


class Georeference(NamedTuple):
    """The coordinate reference system, as text that GDAL takes, and what lies in it.

    A raster has `grid`, and its `coords` still count from the first cell. In any other graph,
    `coords` are positions on the map, x or longitude first.
    """

    crs: str | None = None
    grid: Grid | None = None
    lines: Lines | None = None

    def reversed(self) -> "Georeference":
        if self.lines is None:
            return self
        return self._replace(lines=self.lines._replace(backwards=~self.lines.backwards))
