"""Random planar multigraphs. A shape gives edges on about n vertices, and maybe positions."""

import math

import numpy as np

import planar_xp as px
from support import graphs


def _edges_of(g):
    return np.unique(np.sort(np.c_[g.tail, g.head], axis=1), axis=0), g.coords


def _grid_with_holes(random, n):
    edges, coords = _edges_of(px.generators.grid(math.isqrt(n)))
    for centre in random.choice(coords, random.integers(5)):
        inside = np.abs(coords - centre).max(axis=1) < random.random() * n**0.5 / 5
        edges = edges[~inside[edges].any(axis=1)]
    return edges, coords


def _delaunay(random, n):
    return _edges_of(px.generators.delaunay(n, seed=int(random.integers(2**31))))


def _tree(random, n):
    child = np.arange(1, n)
    back = random.integers(np.minimum(child, random.choice([1, 3, n])))
    return np.c_[child - 1 - back, child], None


def _tube(random, n):
    around = random.integers(3, 4 + math.isqrt(n))
    return _edges_of(random.choice([graphs.cylinder, graphs.spindle])(around, 1 + n // around))


def _hubs(random, n):
    if random.random() < 0.5:
        return _edges_of(graphs.wheel(n))
    return np.c_[np.tile([0, 1], n - 2), np.repeat(np.arange(2, n), 2)], None


def _outerplanar(random, n):
    edges, spans = [], [(0, n - 1)]
    while spans:
        low, high = spans.pop()
        edges.append((low, high))
        if high - low > 1:
            middle = random.integers(low + 1, high)
            spans += [(low, middle), (middle, high)]
    return np.array(edges), None


def _blocks(random, n, *, shared):
    """Small planar graphs, each with `shared` vertices, 0 or 1, in common with the one before."""
    parts, start, most = [], 0, random.integers(3, 3 + n // 2)
    while start < n - 1:
        size = min(random.integers(2, most), n - start)
        parts.append(start + graphs.planar_edges(random, size))
        start += size - shared
    return np.concatenate(parts), None


SHAPES = {
    "grid with holes": _grid_with_holes,
    "delaunay": _delaunay,
    "tree": _tree,
    "tube": _tube,
    "nested triangles": lambda random, n: _edges_of(graphs.cylinder(3, n // 3)),
    "hubs": _hubs,
    "outerplanar": _outerplanar,
    "chain of blocks": lambda random, n: _blocks(random, n, shared=1),
    "components": lambda random, n: _blocks(random, n, shared=0),
    "mixed": lambda random, n: (graphs.planar_edges(random, n), None),
}


def random_multigraph(random, n, *, both_ways):
    """The shape's name, n, tails, heads and positions. `both_ways` is as in `Graph.undirected`."""
    shape = str(random.choice(list(SHAPES))) if n >= 4 else "mixed"
    edges, coords = SHAPES[shape](random, n)
    if coords is None:
        n = max(n, int(edges.max(initial=0)) + 1) + int(random.choice([0, 0, 0, 2]))
        # Positions may be nonsense: they must never change an answer.
        coords = random.random((n, 2)) if random.random() < 0.1 else None
    else:
        n, coords = len(coords), coords if random.random() < 0.7 else None

    def some(rows, shares):
        return rows[random.random(len(rows)) < random.choice(shares)]

    arcs = some(edges, [0.6, 0.9, 1, 1])
    if not both_ways:
        arcs = some(np.r_[arcs, arcs[:, ::-1]], [0.6, 0.9, 1, 1])
    loops = np.repeat(random.integers(n, size=(random.integers(3), 1)), 2, axis=1)
    arcs = random.permutation(np.r_[arcs, some(arcs, [0, 0.05, 0.4]), loops])
    if both_ways:
        arcs = np.r_[arcs, arcs[:, ::-1]]
    name = random.permutation(n) if random.random() < 0.7 else np.arange(n)
    return shape, n, *name[arcs].T, None if coords is None else coords[np.argsort(name)]
