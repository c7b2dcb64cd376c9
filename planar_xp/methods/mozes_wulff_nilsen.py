"""Mozes and Wulff-Nilsen's O(n log² n / log log n) algorithm: many regions, so fewer levels.

Klein, Mozes and Weimann cut the graph in two, which takes O(log n) levels. Here each level cuts it
into regions of at most n/p vertices, which takes O(log n / log p) levels. The stages are the same
(`five_stages.py`).

The cost is that a region's boundary is no longer one cycle, but lies on several holes, and the
distances from one hole to another are not Monge. `distances_within` therefore cuts the region open
between each two holes, in two ways, and gets two Monge matrices whose minimum is the distance
(`Region.across_holes`). `divide` allows a region only a constant number of holes, so this adds only
a constant factor.
"""

from typing import Any

from ..backend.protocol import Backend
from ..embedding.pieces import Piece
from ..graph.lengths import Lengths
from ..runtime.compiling import Ints
from ..runtime.monitor import Monitor
from ..search.tree import Tree
from .five_stages import Stages, run


def mozes_wulff_nilsen(stages: Stages, graph: Piece, depth: int) -> Ints:
    regions = stages.recurse(mozes_wulff_nilsen, graph, stages.divide(graph), depth)
    boundary = stages.distances_within(graph, regions)
    on_boundary = stages.distances_to_boundary(graph, regions, boundary, stages.options.search)
    return stages.distances_to_all(graph, regions, on_boundary)


def run_mozes_wulff_nilsen(
    lengths: Lengths, sources: Ints, backend: Backend, monitor: Monitor, **options: Any
) -> Tree:
    # The paper takes p = log n / α(n), where α is the inverse Ackermann function. That barely
    # grows, so it is replaced by the constant that measures best, 4.
    options.setdefault("regions", max(4, lengths.topology.n.bit_length() // 4))
    return run(mozes_wulff_nilsen, lengths, sources, backend, monitor, **options)
