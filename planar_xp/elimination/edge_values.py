"""From values by arc to values by side and edge, on the host or on a device, and back.

An *edge* stands for all arcs between two vertices, and has a value on each side of the matrix, one
for each direction. A side of an edge is a *cell*. Its value is the semiring's sum of its arcs,
which for distances is the shortest of them, and inf if it has none.
"""

from typing import NamedTuple

import numpy as np

from ..backend.fronts import DOWN, UP
from ..backend.protocol import Backend
from ..backend.runs import run_partners, run_starts
from ..backend.semiring import MIN_PLUS, Semiring
from ..graph.arrays import Array
from ..graph.lengths import Lengths
from ..graph.resident import ResidentLengths
from ..runtime.compiling import Floats, Ints, Numbers, in_place
from ..runtime.indexing import filled, indices
from .plan import Plan


@in_place
def _gather_sides(values: Floats, arc: Ints, zero: float, edges: Numbers) -> bool:
    """Give each cell the value of its first arc, or `zero`. Returns whether the sides are equal."""
    equal = True
    for e in range(arc.shape[1]):
        for side in range(2):
            edges[side, e] = values[np.uint32(arc[side, e])] if arc[side, e] >= 0 else zero
        equal &= edges[0, e] == edges[1, e]
    return equal


def edge_values(plan: Plan, semiring: Semiring, values: Floats, dtype: str) -> Numbers:
    """By side and edge, the sum of its arcs. If the two sides are equal, there is only one."""
    edges, (arcs, cells) = np.empty(plan.edges.arc.shape, dtype), plan.edges.parallel
    equal = _gather_sides(values, plan.edges.arc, semiring.zero, edges)
    if len(arcs):
        getattr(np, semiring.add).at(edges.reshape(-1), cells, values[arcs])
        equal = np.array_equal(edges[DOWN], edges[UP])
    return edges[:1] if equal else edges


def shortest_arcs(plan: Plan, lengths: Floats) -> Ints:
    """By side and edge, its shortest arc."""
    arc, (others, cells) = plan.edges
    if len(others):
        arc, order = arc.copy(), np.lexsort((lengths[others], cells))
        order = order[run_starts(cells[order])]
        order = order[lengths[others[order]] < lengths[arc.flat[cells[order]]]]
        arc.flat[cells[order]] = others[order]
    return arc


class _Rivals(NamedTuple):
    """Tables by which a device finds the shortest arc of each cell, using only gathers.

    `arcs` has the first arc of each cell, or m, an extra closed arc, if it has none. `rivals` lists
    all arcs of the cells that have several, in a run for each cell. They play a knockout: each of
    `rounds` names every position's opponent, and the winner ends at the start of its run
    (`backend/runs.py`). `pick` is each cell's position in `arcs` and the finished `rivals`, laid
    end to end.
    """

    arcs: Array
    rivals: Array
    rounds: list[Array]
    pick: Array


def _rivals(plan: Plan, backend: Backend) -> _Rivals:
    def build() -> _Rivals:
        (others, cells), m = plan.edges.parallel, len(plan.tail)
        arcs = np.where(plan.edges.arc < 0, m, plan.edges.arc).ravel()
        if len(others) == 0:
            return _Rivals(backend.upload(arcs), None, [], None)
        shared = np.unique(cells)
        keys = np.append(shared, cells)
        order = np.argsort(keys, kind="stable")
        rivals, pick = np.append(np.append(arcs[shared], others)[order], m), np.arange(len(arcs))
        pick[shared] = len(arcs) + run_starts(keys[order])
        tables = arcs, rivals, pick, *run_partners(keys[order])
        sent = [backend.upload(indices(table)) for table in tables]
        return _Rivals(sent[0], sent[1], sent[3:], sent[2])

    return backend.once(plan.arc_cache, "rivals", build)


def _on_device(lengths: Lengths, backend: Backend) -> Array:
    """The lengths on the device, followed by inf for the extra arc m."""
    xp = backend.xp
    closed = xp.full((1,), np.inf, dtype=xp.float64, device=backend.device)
    if isinstance(lengths, ResidentLengths) and lengths.is_on(xp, backend.device):
        return xp.concat([lengths.array, closed])
    return xp.concat([backend.upload(lengths.values), closed])


def _shortest_on_device(plan: Plan, backend: Backend, values: Array) -> Array:
    """`shortest_arcs` on a device, as a flat array. It breaks ties in the same way."""
    xp, (arcs, best, rounds, pick) = backend.xp, _rivals(plan, backend)
    for partner in rounds:
        other = xp.take(best, partner)
        best = xp.where(xp.take(values, other) < xp.take(values, best), other, best)
    return xp.take(xp.concat([arcs, best]), pick) if rounds else arcs


def edge_lengths(plan: Plan, backend: Backend, lengths: Lengths, dtype: str) -> Array:
    """`edge_values` over (min,+), on the backend. A device gathers them itself."""
    if backend.threaded or len(plan.tail) == 0:
        return backend.upload(edge_values(plan, MIN_PLUS, lengths.values, dtype))
    xp, values = backend.xp, _on_device(lengths, backend)
    flat = xp.take(values, _shortest_on_device(plan, backend, values))
    edges = xp.reshape(xp.astype(flat, getattr(xp, dtype), copy=False), (2, -1))
    return edges[:1, :] if xp.all(edges[0, :] == edges[1, :]) else edges


def cell_of_arcs(plan: Plan, backend: Backend) -> Array:
    """By arc: its side and edge, as a position in the two sides laid end to end."""

    def build() -> Array:
        arc, (others, cells) = plan.edges
        cell = filled(len(plan.tail) + 1)
        cell[arc.ravel()], cell[others] = np.arange(arc.size), cells
        return backend.upload(cell[:-1])

    return backend.once(plan.arc_cache, "cells", build)


def on_shortest_arcs(plan: Plan, backend: Backend, lengths: Lengths, by_cell: Array) -> Array:
    """By arc: the value of its cell if it is the shortest there, else 0."""
    xp, cell = backend.xp, cell_of_arcs(plan, backend)
    by_arc = xp.take(by_cell, cell)
    if plan.edges.parallel.size == 0:
        return by_arc
    if backend.threaded:
        shortest = backend.upload(shortest_arcs(plan, lengths.values).ravel())
    else:
        shortest = _shortest_on_device(plan, backend, _on_device(lengths, backend))
    own = xp.arange(len(plan.tail), dtype=shortest.dtype, device=backend.device)
    return xp.where(xp.take(shortest, cell) == own, by_arc, xp.zeros_like(by_arc[:1]))
