"""Other libraries, each given the graph in its own form before the clock starts."""

import ctypes
import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import planar_xp as px

from .race import Job


def scipy_dijkstra(g: px.Graph, sources: Any) -> Job:
    matrix = g.to_scipy()
    return lambda: csgraph.dijkstra(matrix, indices=sources)


def igraph_bellman_ford(g: px.Graph) -> Job:
    import igraph

    graph = igraph.Graph(g.n, np.c_[g.tail, g.head], directed=True)
    length = g.length.tolist()
    return lambda: graph.distances(0, weights=length, algorithm="bellman_ford")[0]


def rustworkx_bellman_ford(g: px.Graph) -> Job:
    import rustworkx

    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(g.n))
    graph.add_edges_from(
        list(zip(g.tail.tolist(), g.head.tolist(), g.length.tolist(), strict=True))
    )

    def run() -> np.ndarray:
        # It recurses as deep as the tree, and on the snake overflows a stack of the usual size.
        usual = threading.stack_size(1 << 28)
        with ThreadPoolExecutor(1) as pool:
            solve = rustworkx.digraph_bellman_ford_shortest_path_lengths
            found = pool.submit(solve, graph, 0, float).result()
        threading.stack_size(usual)
        dist = np.where(np.arange(g.n), np.inf, 0)
        dist[list(found.keys())] = list(found.values())
        return dist

    return run


def thousandths(length: np.ndarray) -> list[int]:
    """Weights for RoutingKit, whose infinity is 2^31 - 1.

    Its sums of two fit in 32 bits and are capped there, so too long a distance comes out as no
    path, and fails the comparison.
    """
    weights = np.rint(1000 * length)
    assert weights.min() >= 0 and weights.max() < 2**31 - 1, "a weight does not fit in 31 bits"
    return weights.astype(int).tolist()


def routingkit_hierarchy(g: px.Graph) -> Any:
    """A contraction hierarchy on a METIS order."""
    import routingkit_cch

    return routingkit_cch.CCH(list(metis(g)()), g.tail.tolist(), g.head.tolist(), False)


def routingkit_pairs(metric: Any, s: np.ndarray, t: np.ndarray) -> Job:
    import routingkit_cch

    query, pairs = routingkit_cch.CCHQuery(metric), np.c_[s, t].tolist()
    return lambda: [query.run(s, t).distance for s, t in pairs]


def routingkit_paths(metric: Any, s: np.ndarray, t: np.ndarray) -> Job:
    import routingkit_cch

    query, pairs = routingkit_cch.CCHQuery(metric), np.c_[s, t].tolist()
    return lambda: [query.run(s, t).node_path for s, t in pairs]


def routingkit_by_source(metric: Any, s: np.ndarray, t: np.ndarray) -> Job:
    """The same as `routingkit_pairs`, by one query for all the targets of each source."""
    import routingkit_cch

    order = np.argsort(s, kind="stable")
    sources, first = np.unique(s[order], return_index=True)
    targets = [part.tolist() for part in np.split(t[order], first[1:])]
    groups, place = list(zip(sources.tolist(), targets, strict=True)), np.argsort(order).tolist()
    query = routingkit_cch.CCHOneToMany(metric, targets[0])

    def run() -> list[int | None]:
        found = []
        for source, own in groups:
            query.repin_targets(own)
            found += query.distances_from(source)
        return [found[i] for i in place]

    return run


def scipy_bellman_ford(g: px.Graph) -> Job:
    matrix = g.to_scipy()
    return lambda: csgraph.bellman_ford(matrix, indices=0)


def metis(g: px.Graph) -> Job:
    import pymetis

    # A loop makes METIS write outside its arrays.
    pattern = g.with_lengths(np.where(g.tail == g.head, np.inf, 1)).to_scipy()
    pattern = pattern + pattern.T
    adjacency = pymetis.CSRAdjacency(pattern.indptr, pattern.indices)
    return lambda: pymetis.nested_dissection(adjacency)[0]


def igraph_harmonic(g: px.Graph, vertices: np.ndarray) -> Job:
    import igraph

    graph = igraph.Graph(g.n, np.c_[g.tail, g.head], directed=True)
    # igraph refuses the length 0.
    options = {"mode": "out", "weights": g.length.clip(1e-15).tolist(), "normalized": False}
    return lambda: graph.harmonic_centrality(vertices.tolist(), **options)


def scikit_image_field(cost: np.ndarray, source: int) -> Job:
    """From the array, as for us."""
    from skimage.graph import MCP_Geometric

    start = np.unravel_index(source, cost.shape)
    return lambda: MCP_Geometric(cost).find_costs([start])[0].ravel()


def scikit_image_table(cost: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> Job:
    """A search from each source, which stops at the last target."""
    from skimage.graph import MCP_Geometric

    search = MCP_Geometric(cost)
    starts, ends = (np.c_[np.unravel_index(cells, cost.shape)] for cells in (sources, targets))
    return lambda: np.array([search.find_costs([s], ends)[0].ravel()[targets] for s in starts])


def pandana_network(g: px.Graph) -> Any:
    """Its hierarchy, with a variable of 1 at every vertex."""
    import pandana
    import pandas as pd

    # The positions serve only to look vertices up.
    ids, lengths = pd.Series(np.arange(g.n)), pd.DataFrame({"length": g.length})
    with _without_standard_output():
        network = pandana.Network(ids, ids, pd.Series(g.tail), pd.Series(g.head), lengths, False)
    network.set(ids)
    return network


@contextmanager
def _without_standard_output() -> Iterator[None]:
    """pandana's C++ reports its progress there, in the middle of our table."""
    kept = os.dup(1)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            if os.name == "posix":
                ctypes.CDLL(None).fflush(None)
            os.dup2(kept, 1)
            os.close(kept)
