"""The smallest set of vertices in a wide band that separates what lies before it from what follows.

By Menger's theorem, it is as large as the most paths that can cross the band from the near side to
the far side without sharing a vertex. Those are found as a maximum flow, in which each vertex is an
entry and an exit with room for one path between them. Searches go depth first, and first try the
neighbour that is furthest across the band, which has the greatest KEY.

A *phase* searches once from each vertex next to the near side. Its searches share their marks, so
it takes linear time and finds many paths. The last phase finds none, and the cut is the vertices
whose entry it reached but not their exit.
"""

import numpy as np

from ..graph.topology import Neighbours
from ..runtime.compiling import Ints, inlined, inner, signed

# The columns of `state`. A flow enters vertex v at node 2v, and leaves it at node 2v + 1.
# _ENTERED and the column after it hold the last phase that reached each of those nodes, and
# _CAME_FROM and the column after it hold the node that it came from.
SIDE, KEY, _FLOW_FROM, _CURSOR, _ENTERED, _PASSED, _CAME_FROM = range(7)
COLUMNS = 8
NEAR, FAR, SEPARATOR, BAND = range(4)
_NONE, _SOURCE, _NEVER = -1, -2, 2**31 - 1
# The cut is given up after so many phases. Without a bound, some graphs would take quadratic time.
MOST_PHASES = 40
_WINDOW = 16


@inlined
def place(state: Ints, v: int, side: int) -> None:
    """Put v on a side. A search enters only the band and the far side."""
    state[v, SIDE], state[v, _FLOW_FROM], state[v, _PASSED] = side, _NONE, 0
    state[v, _ENTERED] = 0 if side & 1 else _NEVER


@inlined
def _onward(graph: Neighbours, state: Ints, v: int, phase: int) -> int:
    """A node that this phase has not reached, one step from the exit of v."""
    first, end, best = signed(state[v, _CURSOR]), signed(graph.first[v + 1]), -1
    while best < 0 and first < end:
        # A hub looks at a few neighbours at a time, lest it take quadratic time.
        for i in range(np.uint64(first), np.uint64(min(first + _WINDOW, end))):
            w = graph.vertex[i]
            rating = signed(state[w, KEY]) << 32 | signed(w)
            best = max(best, rating if state[w, _ENTERED] < phase else -1)
        state[v, _CURSOR], first = first, first + _WINDOW
    if best >= 0:
        return 2 * (best & 0xFFFFFFFF)
    state[v, _CURSOR] = end
    return 2 * v if state[v, _ENTERED] < phase else _NONE


@inner
def _augment(graph: Neighbours, state: Ints, start: int, phase: int) -> bool:
    """Search for one more path from `start` to the far side, and add it to the flow if found."""
    node = 2 * start
    state[start, _ENTERED], state[start, _CAME_FROM] = phase, _SOURCE
    while node != _SOURCE:
        v = signed(np.uint32(node >> 1))  # The compiler then knows that it is not negative.
        if node & 1:
            ahead = _onward(graph, state, v, phase)
        else:
            # Pass through an unused vertex, or else turn back the path that uses it.
            u = v if state[v, _FLOW_FROM] == _NONE else state[v, _FLOW_FROM]
            ahead = 2 * u + 1 if u != _SOURCE and state[np.uint32(u), _PASSED] < phase else _NONE
        if ahead == _NONE:
            node = state[v, np.uint32(_CAME_FROM + (node & 1))]
        elif state[np.uint32(ahead >> 1), SIDE] == FAR:
            break
        else:
            state[np.uint32(ahead >> 1), _ENTERED + (ahead & 1)] = phase
            state[np.uint32(ahead >> 1), _CAME_FROM + (ahead & 1)] = node
            if ahead & 1:
                state[np.uint32(ahead >> 1), _CURSOR] = graph.first[np.uint32(ahead >> 1)]
            node = ahead
    found = node != _SOURCE
    while node != _SOURCE:
        before = state[np.uint32(node >> 1), _CAME_FROM + (node & 1)]
        if node & 1 == 0:
            undone = _NONE if before == node + 1 else before >> 1
            state[np.uint32(node >> 1), _FLOW_FROM] = _SOURCE if before == _SOURCE else undone
        node = before
    return found


@inner
def cut_band(graph: Neighbours, state: Ints, band: Ints, shore: int, most: float) -> bool:
    """Give each vertex of the band a side, unless the cut would exceed `most` vertices.

    The vertices next to the near side are among band[:shore], and no edge jumps the band.
    """
    starts = 0
    for k in range(shore):
        v = band[k]
        for i in range(graph.first[v], graph.first[v + 1]):
            if state[graph.vertex[i], SIDE] == NEAR:
                band[k], band[starts], starts = band[starts], v, starts + 1
                break
    paths = 0
    for phase in range(1, MOST_PHASES + 1):
        known = paths
        for k in range(starts):
            if state[band[k], _ENTERED] < phase:
                paths += _augment(graph, state, signed(band[k]), phase)
        if paths > most:
            break
        if paths == known:
            for v in band:
                rest = SEPARATOR if state[v, _ENTERED] == phase else FAR
                state[v, SIDE] = NEAR if state[v, _PASSED] == phase else rest
            return True
    return False
