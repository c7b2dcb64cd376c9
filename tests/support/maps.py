"""Independent checkers for embeddings, separators and divisions."""

from collections import Counter

import networkx as nx
import numpy as np

import planar_xp as px


def simple_graph(g):
    graph = nx.empty_graph(g.n)
    graph.add_edges_from(
        (u, v) for u, v in zip(g.tail.tolist(), g.head.tolist(), strict=True) if u != v
    )
    return graph


def pairs(edges):
    return Counter(frozenset(edge) for edge in edges)


def sides(face):
    return zip(face.tolist(), np.roll(face, -1).tolist(), strict=True)


def assert_sphere(planar_map):
    """The faces use each edge once each way, and satisfy Euler's formula in each component."""
    faces, edges = planar_map.faces(), planar_map.edges.tolist()
    darts = Counter(side for face in faces for side in sides(face))
    assert darts == Counter([*map(tuple, edges), *((v, u) for u, v in edges)])
    graph = nx.MultiGraph(edges)
    assert len(graph) - len(edges) + len(faces) == 2 * nx.number_connected_components(graph)


def assert_embedding(g, planar_map):
    assert planar_map.n == g.n
    assert pairs(planar_map.edges.tolist()) == pairs(simple_graph(g).edges)
    assert_sphere(planar_map)
    onward = {}
    for face in planar_map.faces():
        onward |= {(v, u): w for (u, v), w in zip(sides(face), np.roll(face, -2), strict=True)}
    for v, around in simple_graph(g).adjacency():
        orbit = list(around)[:1]
        while len(orbit) < len(around):
            orbit.append(onward[v, orbit[-1]])
        assert set(orbit) == set(around)


def assert_kuratowski(g, arcs):
    graph = nx.Graph(zip(g.tail[arcs].tolist(), g.head[arcs].tolist(), strict=True))
    assert graph.number_of_edges() == len(arcs)
    for v in [v for v, degree in graph.degree if degree == 2]:
        graph.add_edge(*graph[v])
        graph.remove_node(v)
    models = nx.complete_graph(5), nx.complete_bipartite_graph(3, 3)
    assert any(nx.is_isomorphic(graph, model) for model in models)


def assert_separator(g, separator, factor=5):
    cycle, inside = separator.cycle, separator.inside
    outside = ~inside
    outside[cycle] = False
    assert len(set(cycle)) == len(cycle) <= factor * g.n**0.5 + 5 * (factor == 5)
    assert not inside[cycle].any()
    assert 4 * max(inside.sum(), outside.sum()) <= 3 * g.n
    edges = px.embed(g).triangulated().edges
    assert not (inside[edges] & outside[edges[:, ::-1]]).any()
    if g.n >= 3:
        assert len(cycle) >= 3
        assert set(pairs(sides(cycle))) <= set(pairs(edges.tolist()))


def assert_division(g, r, division, keep=()):
    pieces, none = division.pieces, np.zeros(0, int)
    assert len(pieces) <= 10 * g.n / r + 1 + len(keep)
    assert sorted(np.concatenate([none, *(p.arcs for p in pieces)])) == list(range(len(g.tail)))
    owners = np.bincount(np.concatenate([none, *(p.vertices for p in pieces)]), minlength=g.n)
    assert owners.min(initial=1) >= 1
    owners[list(keep)] += 1
    touched = set(g.tail) | set(g.head)
    for piece in pieces:
        assert set(piece.vertices) & touched == set(g.tail[piece.arcs]) | set(g.head[piece.arcs])
        assert len(piece.vertices) <= r
        assert len(piece.boundary) <= 12 * r**0.5
        assert len(piece.holes) <= 12
        on_holes = Counter(np.concatenate([none, *piece.holes]))
        assert set(on_holes) == set(piece.boundary)
        pinched = {v for v, times in on_holes.items() if times > 1}
        assert set(piece.boundary) == set(piece.vertices[owners[piece.vertices] > 1]) | pinched
