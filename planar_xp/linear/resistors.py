"""A graph as an electrical network."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..graph.components import components
from ..graph.lengths import Lengths
from ..graph.topology import Topology
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import indices

# Conductances are scaled to lie within 2^±800, which leaves room for sums and chains of them.
_WIDEST_EXPONENTS = 1600


class Network(NamedTuple):
    """Vertex v of the graph is `junction[v]` of `topology`, which has no resistor of 0.

    An arc conducts `unit` over its length, so resistances come out as multiples of `unit`.
    """

    topology: Topology
    junction: Ints
    conductance: Floats
    unit: float


def network_of(lengths: Lengths) -> Network:
    topology, length = lengths.topology, lengths.values
    if lengths.has_negative:
        arc = int(length.argmin())
        raise InputError(f"a resistance cannot be negative, but arc {arc} has {length[arc]}")
    junction = np.arange(topology.n, dtype=np.int32)
    if (length == 0).any():
        topology, junction, length = _without_short_circuits(topology, length)
    least = length.min(initial=np.inf)
    low, high = (np.frexp(x)[1] for x in (least, lengths.largest)) if least < np.inf else (0, 0)
    if high - low > _WIDEST_EXPONENTS:
        raise InputError(f"resistances from {least} to {lengths.largest} span too wide a range")
    unit = float(np.ldexp(1.0, (low + high) // 2))
    return Network(topology, junction, unit / length, unit)


def _without_short_circuits(topology: Topology, length: Floats) -> tuple[Topology, Ints, Floats]:
    """The ends of a resistor of 0 become one vertex."""
    tail, head, n = topology.tail, topology.head, topology.n
    u, v = (ends[length == 0].astype(np.int64) for ends in (tail, head))
    if len(lone := np.setdiff1d(u * n + v, v * n + u)):
        raise not_both_ways(*divmod(int(lone[0]), n))
    kept, junction = np.unique(components(n, indices(u), indices(v)), return_inverse=True)
    junction = indices(junction)
    crosses = junction[tail] != junction[head]
    coords = None if topology.coords is None else topology.coords[kept]
    joined = Topology(len(kept), junction[tail[crosses]], junction[head[crosses]], coords)
    return joined, junction, length[crosses]


def most_lopsided(lengths: Lengths, network: Network, a: int, b: int) -> tuple[int, int]:
    """The vertices in junctions a and b whose arcs differ most by direction."""
    tail, head, n = lengths.topology.tail, lengths.topology.head, lengths.topology.n
    start, end = network.junction[tail], network.junction[head]
    there, back = (start == a) & (end == b), (start == b) & (end == a)
    u, v = np.append(tail[there], head[back]), np.append(head[there], tail[back])
    pairs, pair = np.unique(u.astype(np.int64) * n + v, return_inverse=True)
    surplus = network.unit / np.append(lengths.values[there], -lengths.values[back])
    return divmod(int(pairs[np.abs(np.bincount(pair, surplus)).argmax()]), n)


def not_both_ways(u: int, v: int) -> InputError:
    return InputError(
        f"a resistor is the same both ways, but the arcs from vertex {u} to vertex {v} differ from "
        "those back; give each edge once to Graph.undirected, or read it with directed=False "
        "(--undirected)"
    )
