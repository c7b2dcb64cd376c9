"""Small real jobs that between them run all the compiled code, for `planar-xp compile`.

Numba compiles for the types that a call brings, so real calls are the surest way to get the code
that later calls will ask for. A job may be cut short and run again, so it keeps no state.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import product
from types import ModuleType
from typing import Any

import numpy as np

import planar_xp as px

from ..cuts.min_cut import CUT_METHODS
from ..ddg.relaxing import MONGE_SEARCHES
from ..flows import parametric as flow_pivots
from ..graph.generators import delaunay, grid, hills, repriced, terrain
from ..graph.graph import Graph
from ..graph.raster_costs import COSTS
from ..mssp import parametric as face_pivots
from ..separators import cycles
from ..separators.ordering import SMALLEST_DRAWN, SMALLEST_THINNED

Job = Callable[[], object]

_SIDE = 24
# From so many vertices on, the CPU backend writes a table in bands.
_SMALLEST_BANDED = 1 << 14
_DTYPES = "float64", "float32"


def _of_every_sign(g: Graph) -> Iterator[Graph]:
    """With integer and real lengths, of which none or some are negative."""
    for signed in (g, repriced(g)):
        yield signed
        yield signed.with_lengths(signed.length / 7)


def _undrawn(g: Graph) -> Graph:
    return Graph(g.tail, g.head, g.length)


def _undirected(g: Graph) -> Graph:
    once = g.tail < g.head
    return Graph.undirected(g.tail[once], g.head[once], g.length[once], coords=g.coords)


@contextmanager
def _at_zero(module: ModuleType, threshold: str) -> Iterator[None]:
    before = getattr(module, threshold)
    setattr(module, threshold, 0)
    try:
        yield
    finally:
        setattr(module, threshold, before)


@contextmanager
def _with_dynamic_trees() -> Iterator[None]:
    """They take over only on large and unkind graphs, unless the plain trees get no steps."""
    with _at_zero(flow_pivots, "PLAIN_STEPS"), _at_zero(face_pivots, "PLAIN_STEPS"):
        yield


def _method(method: str, **options: Any) -> None:
    g = grid(_SIDE)
    for graph in _of_every_sign(g):
        px.shortest_paths(graph, 0, method=method, **options).path(g.n - 1)
    with suppress(px.NegativeCycleError):
        px.shortest_paths(g.with_lengths(-g.length), 0, method=method, **options)


def _searches() -> None:
    for g in _of_every_sign(grid(_SIDE)):
        px.shortest_paths(g, [0, 1]).nearest  # noqa: B018
        px.shortest_paths(g, 0, limit=500)
        px.distances(g, [0, 1], method="dijkstra")
        px.feasible_prices(g)


def _tables(dtype: str) -> None:
    for g in (*_of_every_sign(grid(_SIDE)), _undirected(grid(_SIDE))):
        oracle = px.DistanceOracle(g, dtype=dtype)
        oracle.distances(range(40))
        oracle.distances([0], [1, 2])
        oracle.with_lengths(np.abs(g.length) * 20).distances([0])


def _pairs(dtype: str) -> None:
    for g in _of_every_sign(grid(_SIDE)):
        oracle = px.DistanceOracle(g, dtype=dtype)
        oracle.distance(0, 1)
        oracle.path(0, g.n - 1)
        oracle.routes([0], [1])
        for count in (1, 50_000):
            oracle.pairs(*np.random.default_rng(0).integers(g.n, size=(2, count)))


def _loads(dtype: str) -> None:
    for g in _of_every_sign(grid(_SIDE)):
        px.DistanceOracle(g, dtype=dtype).loads(range(40), None, np.ones((40, g.n)))


def _order(vertices: int, drawn: bool, order: str = "auto") -> None:
    g = grid(int(vertices**0.5) + 2)
    px.DistanceOracle(g if drawn else _undrawn(g), order=order).distances(range(40))


def _reductions(sources: Any) -> None:
    """A few sources are searched from, and many go through an oracle."""
    for g in _of_every_sign(grid(2 * _SIDE)):
        for limit in (None, 300):
            px.distance_sums(g, sources, limit=limit)
            px.nearest(g, sources, [0, 5, 9], k=2, limit=limit)
            px.nearest(g, sources, k=2, limit=limit)
        px.distance_sums(g, sources, range(300), decay=np.abs)
        px.distances_within(g, 300, sources)
        px.distances_within(g, 1e6, sources, range(300))


def _inputs() -> None:
    for cost, connectivity in product(COSTS, (4, 8)):
        Graph.from_raster(hills(8) + 1, cost=cost, connectivity=connectivity).snap((0, 0))
    terrain(hills(8))
    px.embed(Graph.from_mesh(np.eye(4, 3), [[0, 1, 2], [0, 2, 3]]))


def _scipy() -> None:
    for g in (*_of_every_sign(grid(_SIDE)), _undirected(grid(_SIDE))):
        for sources, with_paths in product((0, [0, 1], None), (False, True)):
            px.csgraph.shortest_path(g.to_scipy(), indices=sources, return_predecessors=with_paths)
    for matrix, directed in product((grid(_SIDE).to_scipy(), np.eye(4, k=1)), (True, False)):
        px.csgraph.dijkstra(matrix, directed, [0, 1], True, limit=500)
        px.csgraph.dijkstra(matrix, directed, [0, 1], True, min_only=True)


def _embeddings() -> None:
    for g in (grid(_SIDE), _undrawn(grid(_SIDE)), delaunay(100)):
        drawing = px.embed(g)
        drawing.dual()
        drawing.triangulated()
        drawing.piece([0, 1])
        drawing.cut_open(drawing.faces()[0][:2])
    try:
        px.embed(Graph(*np.triu_indices(6, 1)))
    except px.NotPlanarError as error:
        error.arcs  # noqa: B018


def _divisions() -> None:
    px.r_division(grid(3 * _SIDE), 30)
    # Cycles are shortened only in long, thin graphs, unless none is short enough to be kept.
    with _at_zero(cycles, "LONGEST_KEPT"):
        px.cycle_separator(grid(_SIDE))


def _dense_graphs(method: str) -> None:
    for g in _of_every_sign(grid(_SIDE)):
        dense = px.dense_distance_graph(g, 100, keep=[0], method=method)
        for search in ("dijkstra", "fr-dijkstra"):
            dense.distances(0, method=search)
        for search in MONGE_SEARCHES:
            dense.distances(0, method="fr-bellman-ford", search=search)


def _from_a_face(method: str) -> None:
    for g in _of_every_sign(grid(_SIDE)):
        px.multiple_source_distances(g, range(_SIDE), method=method)
        px.multiple_source_distances(g, range(_SIDE), [g.n - 1], method=method)


def _face_oracle() -> None:
    oracle = px.FaceOracle(grid(_SIDE), range(_SIDE))
    oracle.distances([0])
    oracle.pairs([0], [1])
    oracle.path(0, _SIDE**2 - 1)


def _monge() -> None:
    for dtype in (*_DTYPES, "int64"):
        matrix = (np.subtract.outer(np.arange(40), np.arange(40)) ** 2).astype(dtype)
        for method in ("batched", "smawk"):
            px.monge.column_minima(matrix, method=method)
        for method in ("klawe-kleitman", "rectangles"):
            px.monge.staircase_minima(matrix, np.arange(40, 0, -1), method=method)
        heap = px.monge.MongeHeap(matrix)
        heap.activate(0, 0)
        heap.extract_min()


def _cuts(method: str) -> None:
    g = _undirected(grid(2 * _SIDE))
    for graph, sink in product((g, g.with_lengths(g.length / 7)), (1, g.n // 2 + _SIDE)):
        px.min_cut(graph, 2 * _SIDE + 1, sink, method=method)


def _flows() -> None:
    g = grid(_SIDE)
    for graph, sink in product((g, g.with_lengths(g.length / 7)), (1, g.n // 2 + _SIDE // 2)):
        px.max_flow(graph, 0, sink)
        px.feasible_flow(graph, np.r_[0.125, np.zeros(g.n - 2), -0.125])
    px.perfect_matching(g)


def _systems() -> None:
    for shape in ((30,), (30, 9)):
        px.solve(4 * np.eye(30) - np.eye(30, k=1) - np.eye(30, k=-1), np.ones(shape))
    px.tutte_embedding(delaunay(100))


def _resistances() -> None:
    px.effective_resistances(_undirected(grid(_SIDE)), range(40))


_RECURSIVE = "mozes-wulff-nilsen", "klein-mozes-weimann", "fakcharoenphol-rao"

# The heaviest come first, so that no core is left with a long job at the end.
GROUPS: dict[str, list[Job]] = {
    "oracle": [
        partial(_order, 2 * SMALLEST_THINNED, False),
        *(partial(job, dtype) for job in (_tables, _pairs) for dtype in _DTYPES),
        partial(_order, max(SMALLEST_DRAWN, _SMALLEST_BANDED), True),
        partial(_order, SMALLEST_THINNED, True, "cycles"),
        partial(_order, SMALLEST_THINNED, True, "metis"),
        partial(_method, "nested-dissection"),
    ],
    "methods": [
        *(
            partial(_method, method, base_size=32, search=search)
            for search, method in product(MONGE_SEARCHES, _RECURSIVE)
        ),
        partial(_method, "mehlhorn-schmidt", base_size=32),
        *(partial(_method, method, r=100) for method in ("fr-dijkstra", "r-division")),
        partial(_method, "henzinger-klein-rao-subramanian"),
        _with_dynamic_trees()(partial(_method, "klein-mozes-weimann", base_size=32)),
        _divisions,
    ],
    "flows": [
        _flows,
        _with_dynamic_trees()(_flows),
        *(partial(_cuts, method) for method in CUT_METHODS),
    ],
    "toolkit": [
        *(partial(_from_a_face, method) for method in ("contraction", "parametric")),
        _with_dynamic_trees()(_face_oracle),
        _face_oracle,
        *(partial(_dense_graphs, method) for method in ("elimination", "mssp")),
        _monge,
        _embeddings,
        _divisions,
    ],
    "linear": [_systems, _resistances],
    "loads": [partial(_loads, dtype) for dtype in _DTYPES],
    "reductions": [partial(_reductions, None), partial(_reductions, [0, 1])],
    "scipy": [_scipy],
    "search": [_searches, partial(_method, "bellman-ford"), partial(_method, "dijkstra"), _inputs],
}
