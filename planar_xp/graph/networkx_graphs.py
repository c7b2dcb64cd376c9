"""Arcs from and to NetworkX."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Floats
from ..runtime.doubts import warn
from ..runtime.extras import import_extra
from . import checks
from .lengths import Lengths
from .on_map import crs_of, grid_of

Weight: TypeAlias = Hashable | Callable[[Any, Any, Any], float | None]
Edge: TypeAlias = tuple[Any, Any, dict[Any, Any]]

_NAMES_SHOWN = 5


class Arcs(NamedTuple):
    tail: list[int]
    head: list[int]
    length: list[Any]
    coords: Floats | None


def networkx_arcs(graph: Any, weight: Weight) -> Arcs:
    """An arc for each edge, and after all of those the reverses, if the graph is undirected."""
    if not isinstance(graph, import_extra("networkx", "networkx").Graph):
        raise InputError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
    edges = list(graph.edges(data=True))
    ends = [(u, v) for u, v, _ in edges]
    if not graph.is_directed():
        ends += [(v, u) for u, v in ends]
    if callable(weight):
        # As in NetworkX, a multigraph's function gets all parallel edges, and None hides an edge.
        answers = (weight(u, v, graph.get_edge_data(u, v)) for u, v in ends)
        values = [np.inf if answer is None else answer for answer in answers]
    else:
        values = _attribute(edges, weight) * (1 if graph.is_directed() else 2)
    length = list(map(_as_number, values))
    if None in length:
        at = length.index(None)
        raise InputError(f"weight: the edge {ends[at]!r} has {values[at]!r}, which is no number")
    index = {node: v for v, node in enumerate(graph)}
    return Arcs([index[u] for u, _ in ends], [index[v] for _, v in ends], length, _positions(graph))


def _attribute(edges: list[Edge], weight: Hashable) -> list[Any]:
    if not isinstance(weight, Hashable):
        raise InputError(f"weight must be an attribute's name, a function or None, not {weight!r}")
    lacking = [(u, v) for u, v, data in edges if weight not in data]
    if weight is not None and 0 < len(lacking) < len(edges):
        warn(
            f"{len(lacking)} of {len(edges)} edges, such as {lacking[0]!r}, have no attribute "
            f"{weight!r} and get length 1; to choose their length, pass a function as weight="
        )
    elif weight is not None and lacking:
        others = _numeric_attributes(edges)
        if others or weight != "weight":
            choices = f"one of {', '.join(others)}" if others else "a function"
            warn(
                f"no edge has the attribute {weight!r}, so every length is 1; "
                f"set weight= to {choices}, or to None if that is meant"
            )
    return [data.get(weight, 1) for _, _, data in edges]


def _numeric_attributes(edges: list[Edge]) -> list[str]:
    samples = {name: value for _, _, data in edges for name, value in data.items()}
    names = [
        repr(name)
        for name, value in samples.items()
        if not isinstance(value, bool) and _as_number(value) is not None
    ]
    return sorted(names, key=lambda name: name != "'length'")[:_NAMES_SHOWN]


def _as_number(value: Any) -> Any:
    """None if it is none. Integers stay integers, so that the input gate can keep them exact."""
    if isinstance(value, int | float | np.integer | np.floating | np.bool_):
        return value
    if isinstance(value, str) and "_" not in value:  # Python alone takes 1_0 for ten.
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
    elif isinstance(value, Number) or getattr(value, "ndim", None) == 0:
        with suppress(TypeError, ValueError, OverflowError):
            return value.item() if hasattr(value, "item") else float(value)
    return None


def _positions(graph: Any) -> Floats | None:
    positions = [
        data["pos"] if "pos" in data else (_as_number(data.get("x")), _as_number(data.get("y")))
        for _, data in graph.nodes(data=True)
    ]
    try:
        return checks.coordinates("pos", positions, len(positions))
    except InputError:
        return None


def to_networkx(lengths: Lengths, weight: str) -> Any:
    topology = lengths.topology
    graph = import_extra("networkx", "networkx").MultiDiGraph()
    names = range(topology.n) if topology.labels is None else topology.labels.tolist()
    if topology.coords is None:
        graph.add_nodes_from(names)
    else:
        positions = ({"pos": tuple(point)} for point in topology.coords.tolist())
        graph.add_nodes_from(zip(names, positions, strict=True))
        # A raster's coords count from its first cell, so they are not in its system.
        if (crs := crs_of(topology)) and grid_of(topology) is None:
            graph.graph["crs"] = crs
    arcs = zip(topology.tail.tolist(), topology.head.tolist(), lengths.values.tolist(), strict=True)
    graph.add_edges_from(
        (names[u], names[v], arc, {weight: length}) for arc, (u, v, length) in enumerate(arcs)
    )
    return graph
