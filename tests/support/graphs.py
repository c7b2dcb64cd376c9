"""Random graphs with all that real input has: loops, ties, one-way and parallel arcs."""

import numpy as np
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import planar_xp as px

seeds = st.integers(0, 2**32 - 1)


def planar_edges(random, n):
    """The edges of a planar graph on n vertices, from one of several families."""
    kind = random.integers(5) if n >= 4 else 0
    if kind == 0:
        return np.array([(random.integers(v), v) for v in range(1, n)], int).reshape(-1, 2)
    if kind == 1:
        width, v = max(2, int(n**0.5)), np.arange(n)
        east, south = v[(v % width < width - 1) & (v + 1 < n)], v[v + width < n]
        return np.r_[np.c_[east, east + 1], np.c_[south, south + width]]
    if kind == 2:
        faces, edges = [(0, 1, 2), (0, 2, 1)], [(0, 1), (1, 2), (2, 0)]
        for v in range(3, n):
            a, b, c = faces.pop(random.integers(len(faces)))
            faces += [(a, b, v), (b, c, v), (c, a, v)]
            edges += [(a, v), (b, v), (c, v)]
        return np.array(edges)
    first, head = Delaunay(random.random((n, 2))).vertex_neighbor_vertices
    edges = np.c_[np.repeat(np.arange(n), np.diff(first)), head]
    return edges[edges[:, 0] < edges[:, 1]]


def random_arcs(random, n, *, planar):
    if planar or random.random() < 0.5:
        edges = planar_edges(random, n)
    else:
        edges = random.integers(n, size=(random.integers(4 * n), 2))
    edges = edges[random.random(len(edges)) < random.choice([0.6, 0.9, 1, 1])]
    arcs = np.r_[edges, edges[:, ::-1]]
    arcs = arcs[random.random(len(arcs)) < random.choice([0.6, 0.9, 1, 1])]
    loops = np.repeat(random.integers(n, size=(random.integers(3), 1)), 2, axis=1)
    arcs = np.r_[arcs, arcs[random.random(len(arcs)) < 0.05], loops]
    return random.permutation(n)[random.permutation(arcs)].T


def random_graph(seed, *, most=40, planar=False, negative=True, cycles=False, real=False):
    """With `cycles`, a few arcs are lowered so that a negative cycle is likely."""
    random = np.random.default_rng(seed)
    n = int(random.integers(1, most + 1))
    tail, head = random_arcs(random, n, planar=planar)
    length = random.integers(random.choice([1, 2, 4, 1000]), size=len(tail)).astype(float)
    if real:
        length *= random.random(len(tail))
    if cycles and len(tail):
        length[random.integers(len(tail), size=2)] -= random.choice([1, 3, 800])
    if negative:
        price = random.random(n) * 100 if real else random.integers(100, size=n)
        length += price[tail] - price[head]
    length[random.random(len(tail)) < random.choice([0, 0, 0.1])] = np.inf
    return px.Graph(tail, head, length, n=n)


def undirected(edges, n=None):
    return px.Graph.undirected(*np.array(edges).reshape(-1, 2).T, n=n)


def cylinder(around, along):
    """Nested cycles, each joined to the next; with around = 3, nested triangles."""
    ring = np.arange(around * along).reshape(along, around)
    steps = np.c_[ring.ravel(), np.roll(ring, 1, axis=1).ravel()]
    return undirected(np.r_[steps, np.c_[ring[:-1].ravel(), ring[1:].ravel()]])


def spindle(around, along):
    """A triangulated cylinder with a vertex at each end, which leaves no face for shortcuts."""
    g, ring = cylinder(around, along), np.arange(around * along).reshape(along, around)
    diagonals = np.c_[ring[:-1].ravel(), np.roll(ring[1:], 1, axis=1).ravel()]
    caps = np.c_[np.r_[ring[0], ring[-1]], np.repeat([g.n, g.n + 1], around)]
    return undirected(np.r_[np.c_[g.tail, g.head][: len(g.tail) // 2], diagonals, caps])


def wheel(n):
    rim = np.arange(1, n)
    return undirected(np.r_[np.c_[0 * rim, rim], np.c_[rim, np.roll(rim, 1)]])


SHAPES = {
    "grid": lambda: px.generators.grid(70),
    "delaunay": lambda: px.generators.delaunay(5000),
    "thin cylinder": lambda: cylinder(6, 800),
    "spindle": lambda: spindle(12, 400),
    "fat spindle": lambda: spindle(75, 200),
    "nested triangles": lambda: cylinder(3, 1500),
    "wheel": lambda: wheel(4000),
    "path": lambda: undirected([(v, v + 1) for v in range(4000)]),
    "star": lambda: undirected([(0, v) for v in range(1, 4000)]),
    "binary tree": lambda: undirected([(v // 2, v) for v in range(1, 4000)]),
    "fan": lambda: px.generators.fan(1000),
    "dust": lambda: undirected([(v, v + 1) for v in range(0, 3000, 3)], n=4000),
}


def ringed_graph(seed):
    """A long spindle, whose pieces lie between two holes, with spiralling shortest paths."""
    random = np.random.default_rng(seed)
    g = spindle(random.integers(3, 7), random.integers(40, 90))
    length = random.integers(random.choice([2, 20]), size=len(g.tail)) * 1.0
    length[len(length) // 2 :] *= random.choice([1, 9])
    length[random.random(len(length)) < random.choice([0, 0.15])] = np.inf
    return px.generators.repriced(g.with_lengths(length), seed=seed)
