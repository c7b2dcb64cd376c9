"""Where the vertices go on the page."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..drawing.tutte import legible_layout
from ..embedding.embed import embedding_if_any
from ..errors import InputError
from ..graph import checks
from ..graph.graph import Graph
from ..runtime.compiling import Floats


class Layout(NamedTuple):
    """`depth` grows towards the viewer. `lattice` is a raster's rows and columns."""

    points: Floats
    depth: Floats | None = None
    lattice: tuple[int, int] | None = None


def layout_of(g: Graph, positions: ArrayLike | None) -> Layout:
    points = g.coords if positions is None else checks.coordinates("positions", positions, g.n)
    if g.n == 0:
        return Layout(np.zeros((0, 2)))
    if points is None:
        if embedding_if_any(g._topology) is None:
            raise InputError(
                "the graph has no coordinates and is not planar; give it coords to draw it"
            )
        return Layout(legible_layout(g, "numpy")[0])
    if points.shape[1] == 2:
        return Layout(points, lattice=_lattice(g, points))
    extent = np.ptp(points, axis=0)
    # Models are mostly made to be seen along z, so that axis is preferred.
    hidden = int(np.argmin(extent * [1, 1, 0.7]))
    across, up = ((2, 1), (0, 2), (0, 1))[hidden]
    return Layout(points[:, [across, up]], points[:, hidden] if extent[hidden] else None)


def _lattice(g: Graph, points: Floats) -> tuple[int, int] | None:
    """The shape, if vertices lie row after row, as in a raster, and no arc outruns a knight."""
    columns = int(np.argmax(points[:, 1] != points[0, 1]))
    if columns < 2 or g.n % columns:
        return None
    step = np.array([points[1, 0], points[columns, 1]]) - points[0]
    row, column = np.divmod(np.arange(g.n), columns)
    error = np.abs(points - points[0] - np.stack([column, row], axis=1) * step)
    if (step <= 0).any() or (error > 1e-6 * step).any():
        return None
    if any((np.abs(axis[g.tail] - axis[g.head]) > 2).any() for axis in (row, column)):
        return None
    return g.n // columns, columns
