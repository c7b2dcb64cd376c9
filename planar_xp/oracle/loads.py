"""The load on each arc, by running the oracle backwards.

A distance is a sum of entries of the factor, which the sweeps chose by taking minima, and an entry
is a sum of arcs, which the elimination chose. Demand follows those choices in reverse: up the
descent, down the rise, and then from each entry to its two parts. Flows that meet are added, so the
work is that of a table of distances and not that of listing paths.
"""

from typing import Any

import numpy as np

from ..backend.protocol import Swept
from ..elimination.edge_values import on_shortest_arcs
from ..elimination.factor import Factor
from ..elimination.routes import route_to
from ..elimination.sweeps import Sweeper
from ..graph.arrays import Array
from ..graph.lengths import Lengths
from ..runtime.compiling import Ints
from ..runtime.monitor import Monitor
from .blocks import blocks_for, in_blocks
from .demand import demand_rows, with_distinct_columns
from .exactness import exactness_limit, require_below
from .rows import by_place

# A block needs its state, and its flows in float64, which take up to twice as much.
_STATES_PER_BLOCK = 3


def arc_loads(
    factor: Factor, lengths: Lengths, sources: Ints, targets: Ints, demand: Any, monitor: Monitor
) -> Array:
    plan, backend, xp = factor.plan, factor.backend, factor.backend.xp
    if 0 in demand.shape or len(plan.tail) == 0:
        return backend.upload(np.zeros(len(plan.tail)))
    # Each lane costs a sweep, so the lanes are whichever side has fewer vertices.
    backwards = len(targets) < len(sources)
    starts, ends = (targets, sources) if backwards else (sources, targets)
    with backend.active():
        demand, ends = with_distinct_columns(demand.T if backwards else demand, ends, backend)
    down, order = route_to(plan, ends), by_place(factor, starts)
    backend.require_memory("the loads", 16 * factor.sides.shape[1])
    width, threads = blocks_for(factor, len(starts), _STATES_PER_BLOCK * down.rows)
    width, exact_below = max(width, 1), exactness_limit(lengths, factor)

    def zeros(*shape: int) -> Array:
        return xp.zeros(shape, dtype=xp.float64, device=backend.device)

    def handle(sweeper: Sweeper, i: int) -> None:
        block = order[i * width : (i + 1) * width]
        up, seeds = sweeper.rise_from(starts[block], down)
        descent = Swept(sweeper.descend(down, seeds), sweeper.down_side, down)
        require_below(descent.state, exact_below)
        amounts, arrived = demand_rows(demand, block, backend), zeros(*seeds.values.shape)
        below, above = loads[int(backwards), :], loads[1 - int(backwards), :]
        sweeper.kernels.retrace_descent(below, arrived, amounts, descent, seeds)
        sweeper.kernels.retrace_rise(above, arrived, Swept(seeds.values, sweeper.up_side, up))

    with backend.active():
        loads = zeros(2, factor.sides.shape[1])
        in_blocks(factor, -(-len(starts) // width), threads, handle, monitor, backwards=backwards)
        on_edges = zeros(2, factor.edges.shape[1])
        with monitor.stage("unpack"):
            made_of = factor.sides, factor.edges, plan.forest
            factor.kernels.retrace_elimination(on_edges, loads, *made_of)
        return on_shortest_arcs(plan, backend, lengths, xp.reshape(on_edges, (-1,)))
