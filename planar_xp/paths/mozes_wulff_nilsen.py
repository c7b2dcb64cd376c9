"""Mozes and Wulff-Nilsen's O(n log² n / log log n) algorithm: many regions, so fewer levels."""

from ..compiling import Ints
from ..embedding.pieces import Piece
from .five_stages import Stages


def mozes_wulff_nilsen(stages: Stages, graph: Piece, depth: int) -> Ints:
    regions = stages.recurse(mozes_wulff_nilsen, graph, stages.divide(graph), depth)
    boundary = stages.distances_within(graph, regions)
    on_boundary = stages.distances_to_boundary(graph, regions, boundary, stages.options.search)
    return stages.distances_to_all(graph, regions, on_boundary)
