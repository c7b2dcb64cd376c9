"""The loops of the three kernels that carry flow backwards through the oracle.

Every value of a sweep or of the factor is a minimum of sums, and equals one of them exactly. So no
choices are stored: repeating the additions and comparing tells which sum won, and the value's flow
moves on to the two terms of that sum. Values are visited in the reverse of the order in which they
were computed, so each has all its flow before it passes any on. The flow that an entry of the
factor or an edge collects is its *load*.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from planar_xp.backend.witnesses import Witnesses, triangle_within, witness
from planar_xp.runtime.compiling import Floats, Ints, Numbers, in_place, signed

from .rows import address, entry_bytes, vectors_in
from .simd import I64, VECTOR_BYTES, Ring, Vectors, void_signature
from .sweeps import Visits, list_rows

# With their choices, so many vectors fit in the registers of every processor.
_STRIP_VECTORS = 4


@intrinsic  # type: ignore[untyped-decorator]
def _add_atomically(_: Any, loads: Any, at: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(loads)(context, builder, arguments[0]).data
        builder.atomic_rmw("fadd", builder.gep(data, [arguments[1]]), arguments[2], "monotonic")

    return types.void(loads, types.int64, types.float64), emit


@intrinsic  # type: ignore[untyped-decorator]
def _choose(
    _: Any,
    ring: Any,
    out: Any,
    own: Any,
    vectors: Any,
    weights: Any,
    base: Any,
    offsets: Any,
    count: Any,
) -> Any:
    """By lane, the last j below `count` for which weights[j] + the row at offsets[j] equals `own`.

    All are addresses, as in `combine`. A choice is written as a float, and is -1 if there is none.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, own, vectors, weights, base, offsets, count = arguments[1:]
        simd, done = Vectors(builder, ring), builder.append_basic_block()
        listed, switch = builder.inttoptr(offsets, I64.as_pointer()), builder.switch(vectors, done)
        none = ir.Constant(simd.type, [-1.0] * simd.lanes)
        for used in range(1, _STRIP_VECTORS + 1):
            with simd.case(switch, used, done):
                wanted = [simd.load(own, v) for v in range(used)]
                chosen = [cgutils.alloca_once_value(builder, none) for _ in range(used)]
                with cgutils.for_range(builder, count) as loop:
                    row = builder.add(base, builder.load(builder.gep(listed, [loop.index])))
                    weight = simd.broadcast(simd.offset(weights, loop.index, I64(simd.size)))
                    j = simd.splat(builder.sitofp(loop.index, simd.scalar))
                    for v, choice in enumerate(chosen):
                        term = simd.times(weight, simd.load(row, v))
                        is_equal = builder.fcmp_ordered("==", term, wanted[v])
                        builder.store(builder.select(is_equal, j, builder.load(choice)), choice)
                for v, choice in enumerate(chosen):
                    simd.store(builder.load(choice), out, v)
        builder.position_at_end(done)

    return void_signature(ring, 7), emit


class Flows(NamedTuple):
    """The arguments of `retrace_descent`, its `flow`, which is a flattened state, and scratch.

    `target` is by row, `choice` by lane, and `moved` by column of a front and all zero.
    """

    loads: Floats
    arrived: Floats
    demand: Floats
    flow: Floats
    target: Ints
    choice: Numbers
    moved: Floats


def retrace_descent(
    ring: Ring,
    state: Numbers,
    side: Numbers,
    visits: Visits,
    seed_values: Numbers,
    seeds: Ints,
    flows: Flows,
    cursor: Ints,
    budget: int,
) -> None:
    """Go on upwards for `budget` entries, and leave `flow` zero. cursor[0] fronts are left."""
    size, stride, offsets = entry_bytes(ring), state.strides[0], visits.offsets
    wide, lanes, choice = stride & -VECTOR_BYTES, np.uint64(len(flows.demand)), flows.choice
    flow, moved = flows.flow, flows.moved
    while budget > 0 and cursor[0]:
        f = cursor[0] = cursor[0] - 1
        b, m, rows = list_rows(ring, visits, f, stride)
        budget -= (m - b) * (m + 32)
        for k in range(m - 1, b - 1, -1):
            row, entries = np.uint32(visits.first_row[f] + k - b), rows // size + triangle_within(k)
            x, own, t, has_flow = (
                state[row],
                flow[np.uint64(row * state.shape[1]) :],
                flows.target[row],
                False,
            )
            for lane in range(lanes if t >= 0 else np.uint64(0)):
                own[lane] += flows.demand[lane, np.uint32(t)] if x[lane] < np.inf else 0.0
            for lane in range(lanes):
                has_flow |= own[lane] != 0
            if not has_flow:
                continue
            for strip in range(0, wide, _STRIP_VECTORS * VECTOR_BYTES):
                vectors = min(_STRIP_VECTORS, vectors_in(wide - strip))
                out, weights = address(choice) + strip, address(side) + size * entries
                base = address(state) + strip
                _choose(ring, out, address(x) + strip, vectors, weights, base, address(offsets), k)
            for rest in range(wide // size, state.shape[1]):
                choice[rest] = -1
                for j in range(k):
                    if side[entries + j] + state[offsets[j] // stride, rest] == x[rest]:
                        choice[rest] = j
            seed = np.uint32(seeds[f] + k - b)
            for lane in range(lanes):
                amount, own[lane], j = own[lane], 0, signed(choice[lane])
                if seeds[f] >= 0 and seed_values[seed, lane] == x[lane]:
                    flows.arrived[seed, lane] += amount
                elif j >= 0:
                    flow[np.uint64(offsets[np.uint64(j)]) // np.uint64(size) + lane] += amount
                    moved[np.uint64(j)] += amount
            for j in range(k):
                if moved[np.uint64(j)] != 0:
                    _add_atomically(flows.loads, entries + j, moved[np.uint64(j)])
                    moved[np.uint64(j)] = 0


def retrace_rise(
    ring: Ring,
    state: Numbers,
    side: Numbers,
    visits: Visits,
    loads: Floats,
    flow: Floats,
    cursor: Ints,
    budget: int,
) -> None:
    """Go on downwards for `budget` entries. cursor[0] is the next front."""
    lanes = np.uint64(state.shape[1])
    while budget > 0 and cursor[0] < len(visits.start):
        b, m, rows = list_rows(ring, visits, cursor[0], 1)
        cursor[0], budget = cursor[0] + 1, budget - (m - b) * (m + 8)
        for k in range(b, m):
            entries = rows // entry_bytes(ring) + triangle_within(k)
            x, own = state[np.uint64(visits.offsets[k])], flow[np.uint64(visits.offsets[k])]
            # Only the sources below a row reach it, and they are neighbours among the lanes.
            low, high = np.uint64(0), lanes
            while low < high and x[low] == np.inf:
                low += np.uint64(1)
            while low < high and x[high - np.uint64(1)] == np.inf:
                high -= np.uint64(1)
            for j in range(k):
                row, weight = np.uint64(visits.offsets[np.uint64(j)]), side[np.uint64(entries + j)]
                y, theirs, moves = state[row], flow[row], False
                for lane in range(low, high):
                    moves |= (weight + x[lane] == y[lane]) & (theirs[lane] != 0)
                if moves:
                    total = 0.0
                    for lane in range(low, high):
                        amount = theirs[lane] if weight + x[lane] == y[lane] else 0.0
                        own[lane] += amount
                        theirs[lane] -= amount
                        total += amount
                    _add_atomically(loads, entries + j, total)


@in_place
def retrace_elimination(
    known: Witnesses, edge_loads: Floats, loads: Floats, cursor: Ints, budget: int
) -> None:
    """Go on for about `budget` steps. `cursor` has the next front, and its next pivot."""
    while budget > 0 and cursor[0] < len(known.fronts):
        f, front = cursor[0], known.fronts[cursor[0]]
        k = front["b"] + cursor[1]
        entries, budget = front["rows"] + triangle_within(k), budget - k - 1
        for up in range(2):
            for j in range(k):
                amount = loads[up, np.uint64(entries + j)]
                if amount == 0:
                    continue
                g, w, of_k, of_j = witness(known, f, k, j, up)
                budget -= 16 + k
                if g < 0:
                    edge_loads[up, w] += amount
                else:
                    row = known.fronts[g]["rows"] + triangle_within(w)
                    loads[1 - up, row + of_k] += amount
                    loads[up, row + of_j] += amount
        cursor[0], cursor[1] = (f, cursor[1] + 1) if k + 1 < front["m"] else (f + 1, 0)
