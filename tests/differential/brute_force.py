"""Textbook answers in exact integers. Nothing here calls planar_xp."""

from collections import defaultdict, deque

import numpy as np

# No path. Real distances stay below 2^61, so that two of anything add up within int64.
FAR = 2**62 - 1


def floyd_warshall(n, tail, head, length):
    """All distances, and which vertices reach a negative cycle. Their rows mean nothing."""
    dist = np.where(np.eye(n, dtype=bool), 0, FAR)
    np.minimum.at(dist, (tail, head), length)
    on_cycle = np.zeros(n, bool)
    for k in range(n):
        # Passing through a vertex on a negative cycle would make the numbers explode.
        on_cycle[k] = dist[k, k] < 0
        if not on_cycle[k]:
            joined = (dist[:, k, None] < FAR) & (dist[k] < FAR)
            np.minimum(dist, dist[:, k, None] + dist[k], out=dist, where=joined)
    return dist, (dist[:, on_cycle] < FAR).any(axis=1)


def bellman_ford(n, tail, head, length, sources):
    """The distances from the nearest source, in a graph without negative cycles."""
    dist = np.full(n, FAR)
    dist[sources] = 0
    changed = dist < FAR
    while changed.any():
        before, arcs = dist.copy(), np.flatnonzero(changed[tail])
        np.minimum.at(dist, head[arcs], before[tail[arcs]] + length[arcs])
        changed = dist < before
    return dist


def maximum_flow(arcs, sources, sinks):
    """By augmenting paths over (tail, head, capacity): the value, and the smallest source side."""
    room = defaultdict(lambda: defaultdict(int))
    for u, v, capacity in arcs:
        room[u][v] += capacity
    value = 0
    while True:
        parent, queue = dict.fromkeys(sources), deque(sources)
        while queue and queue[0] not in sinks:
            u = queue.popleft()
            for v, left in room[u].items():
                if left > 0 and v not in parent:
                    parent[v] = u
                    queue.append(v)
        if not queue:
            return value, sorted(parent)
        path, v = [], queue[0]
        while parent[v] is not None:
            path.append((parent[v], v))
            v = parent[v]
        amount = min(room[u][v] for u, v in path)
        value += amount
        for u, v in path:
            room[u][v] -= amount
            room[v][u] += amount


def can_meet(supply, arcs):
    """Whether some flow over (tail, head, capacity) meets every supply."""
    ends = [(-1, v, s) if s > 0 else (v, -2, -s) for v, s in enumerate(supply)]
    wanted = sum(s for s in supply if s > 0)
    return sum(supply) == 0 and maximum_flow([*arcs, *ends], [-1], [-2])[0] == wanted


def resistances(n, u, v, resistance):
    """By inverting the Laplacian, with one vertex of each component tied to the ground."""
    conductance = np.zeros((n, n))
    np.add.at(conductance, (u, v), (u != v) / resistance)
    conductance += conductance.T.copy()
    joined = floyd_warshall(n, np.r_[u, v], np.r_[v, u], 0)[0] < FAR
    grounded = joined.argmax(axis=1) == np.arange(n)
    inverse = np.linalg.inv(np.diag(conductance.sum(axis=1) + grounded) - conductance)
    table = inverse.diagonal()[:, None] + inverse.diagonal() - 2 * inverse
    return np.where(joined, table, np.inf)
