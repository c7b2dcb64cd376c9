"""Tile a diamond with dominoes, and learn why a board without two corners has no tiling."""

import numpy as np

import planar_xp as px


def tile(region: np.ndarray) -> list[str]:
    """Each cell shows which way its other half lies."""
    grid = px.Graph.from_raster(region, nodata=0)
    cells = np.flatnonzero(region)
    mate = px.perfect_matching(
        px.Graph(*np.searchsorted(cells, [grid.tail, grid.head]), n=len(cells))
    )
    picture, width = np.full(region.size, " "), region.shape[1]
    picture[cells] = [
        {1: "[", -1: "]", width: "^", -width: "v"}[step] for step in cells[mate] - cells
    ]
    return ["".join(row) for row in picture.reshape(region.shape)]


offset = np.abs(np.arange(12) - 5.5)
print(*tile(offset[:, None] + offset <= 6), sep="\n")

board = np.ones((8, 8), bool)
board[0, 0] = board[7, 7] = False
try:
    tile(board)
except px.InfeasibleError as error:
    print(error)
    assert len(error.vertices) == 32
