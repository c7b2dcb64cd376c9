"""Turning a split of some vertices into a small separator, by a minimum cut in a band round it.

The *band* starts as the ends of the edges between the sides 0 and 1, and grows breadth first. What
is left of side 0 is the source, and of side 1 the sink. Paths that share no vertex are sent from
one to the other until no more fit. The vertices that the failed searches could enter but not pass
are then a smallest separator within the band.
"""

from typing import NamedTuple

from ..graph.topology import Neighbours
from ..runtime.compiling import Ints, inlined, inner

# The columns of `Cutting.state`. A flow enters vertex v at node 2v and leaves it at node 2v + 1;
# REACHED and the column after it hold the node from which a search reached each of them.
REGION, SIDE, _BAND, _FLOW_FROM, _REACHED = range(5)
COLUMNS = 8
SEPARATOR = 2
_OUTSIDE, _IN_BAND, _BY_SOURCE, _BY_SINK = 0, 1, 2, 4
_NONE, _SOURCE = -1, -2


class Cutting(NamedTuple):
    """A region's vertices are order[low:high], and `low` names it. It owns that part of `band`.

    `graph`, `order` and `band` are unsigned, for speed.
    """

    graph: Neighbours
    order: Ints
    state: Ints
    band: Ints
    queue: Ints


@inlined
def _enlist(work: Cutting, v: int, end: int) -> int:
    state = work.state
    if state[v, _BAND] != _OUTSIDE:
        return end
    state[v, _BAND], work.band[end] = _IN_BAND, v
    state[v, _FLOW_FROM] = state[v, _REACHED] = state[v, _REACHED + 1] = _NONE
    return end + 1


@inlined
def enlist_cut_edges(work: Cutting, v: int, end: int) -> int:
    """Put the ends of v's edges to the other side into the band, which stops at `end`."""
    graph, state = work.graph, work.state
    for i in range(graph.first[v], graph.first[v + 1]):
        w = graph.vertex[i]
        if state[w, REGION] == state[v, REGION] and state[w, SIDE] != state[v, SIDE]:
            end = _enlist(work, w, _enlist(work, v, end))
    return end


@inner
def _widen(work: Cutting, low: int, end: int, most: int) -> int:
    """Grow the band to `most` vertices, and note which touch what lies beyond it."""
    graph, state, at = work.graph, work.state, low
    while at < end:
        v, at = work.band[at], at + 1
        for i in range(graph.first[v], graph.first[v + 1]):
            w = graph.vertex[i]
            if state[w, REGION] == low and state[w, _BAND] == _OUTSIDE:
                if end - low < most:
                    end = _enlist(work, w, end)
                else:
                    state[v, _BAND] |= _BY_SINK if state[w, SIDE] else _BY_SOURCE
    return end


@inlined
def _visit(work: Cutting, node: int, before: int, back: int) -> int:
    if work.state[node >> 1, _REACHED + (node & 1)] != _NONE:
        return back
    work.state[node >> 1, _REACHED + (node & 1)], work.queue[back] = before, node
    return back + 1


@inner
def _augment(work: Cutting, low: int, start: int) -> bool:
    """Send one more path from `start`. What a failed search reached stays marked for good."""
    graph, state, front = work.graph, work.state, 2 * low
    back = _visit(work, 2 * start, _SOURCE, front)
    while front < back:
        node, front = work.queue[front], front + 1
        v = node >> 1
        if node & 1 == 0:
            if state[v, _FLOW_FROM] != _SOURCE:
                onward = v if state[v, _FLOW_FROM] == _NONE else state[v, _FLOW_FROM]
                back = _visit(work, 2 * onward + 1, node, back)
        elif state[v, _BAND] & _BY_SINK:
            while node != _SOURCE:
                before = state[node >> 1, _REACHED + (node & 1)]
                if node & 1 == 0:
                    undone = _NONE if before == node + 1 else before >> 1
                    state[node >> 1, _FLOW_FROM] = _SOURCE if before == _SOURCE else undone
                node = before
            for seen in work.queue[2 * low : back]:
                state[seen >> 1, _REACHED + (seen & 1)] = _NONE
            return True
        else:
            for i in range(graph.first[v], graph.first[v + 1]):
                w = graph.vertex[i]
                if state[w, REGION] == low and state[w, _BAND] != _OUTSIDE:
                    back = _visit(work, 2 * w, node, back)
            back = _visit(work, node - 1, node, back)
    return False


@inner
def separate(work: Cutting, low: int, end: int, most: int) -> None:
    """Move vertices of the band to SEPARATOR or across, until no edge joins the sides.

    The band may grow to `most` vertices, which must be fewer than either side has.
    """
    state = work.state
    # With no room for a band, the ends on side 0 of the cut edges are the separator.
    if end - low > most:
        for v in work.band[low:end]:
            state[v, SIDE], state[v, _BAND] = state[v, SIDE] or SEPARATOR, _OUTSIDE
        return
    end = _widen(work, low, end, most)
    for v in work.band[low:end]:
        while state[v, _BAND] & _BY_SOURCE and _augment(work, low, v):
            pass
    for v in work.band[low:end]:
        entered, passed = state[v, _REACHED] != _NONE, state[v, _REACHED + 1] != _NONE
        state[v, SIDE], state[v, _BAND] = 0 if passed else SEPARATOR if entered else 1, _OUTSIDE
