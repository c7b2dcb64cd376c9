"""`feasible_flow`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend.registry import resolve
from ..embedding.edges import edges_of, sum_by_dart
from ..embedding.rotation import reversed_darts
from ..errors import InputError
from ..graph import checks
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import inexact_error, tolerance_of
from ..graph.topology import Topology
from ..runtime.compiling import Floats
from ..runtime.monitor import Monitor, Progress
from .net_flow import net_flow, share_out


def _amounts(name: str, values: Any, size: int) -> tuple[Floats, float]:
    """The checked amounts, and how finely they were rounded."""
    array = checks.numeric(name, 0 if values is None else values)
    if array.ndim and array.shape != (size,):
        raise InputError(f"{name} must have shape ({size},), not {array.shape}")
    result, dtype = checks.lengths(name, np.broadcast_to(array, size), size)
    if not np.isfinite(result).all():
        raise InputError(f"{name} must be finite")
    return result, tolerance_of(dtype)


def _outflow(topology: Topology, flow: Floats) -> Floats:
    leaving, entering = (
        np.bincount(end, flow, topology.n) for end in (topology.tail, topology.head)
    )
    return (leaving - entering).astype(float)


def feasible_flow(
    g: Graph,
    supply: ArrayLike | None = None,
    *,
    lower: ArrayLike | None = None,
    method: str = "auto",
    backend: Any = None,
    r: int | None = None,
    base_size: int | None = None,
    regions: int | None = None,
    search: str | None = None,
    progress: Progress = None,
) -> NDArray[np.float64]:
    """A flow per arc of a planar graph, from `lower` up to its length, that meets the supplies.

    Integer input gives an integer flow. A length of ``inf`` sets no limit.

    Parameters
    ----------
    supply : array_like, optional
        By vertex: what flows out of it less what flows in. By default 0, a circulation.
    lower : array_like, optional
        By arc, or one for all. By default 0.
    method : str
        The method of `shortest_paths` for the one problem in the dual.
    r, base_size, regions, search : optional
        That method's options. "mozes-wulff-nilsen" has its paper's bound with
        ``search="klawe-kleitman"``.

    Raises
    ------
    InfeasibleError
        Its `vertices` supply more than the lengths of the arcs that leave them, less the lower
        bounds of those that enter. If the supplies add up to less than 0, they may instead be a
        component that lacks supply.
    NotPlanarError

    Examples
    --------
    >>> px.feasible_flow(px.Graph([0, 0, 1], [1, 2, 2], [2, 1, 2]), [3, 0, -3])
    array([2., 1., 2.])
    """
    topology, capacity = checked_graph(g)._topology, g._lengths.values
    excess, rounding = _amounts("supply", supply, g.n)
    least, other = _amounts("lower", lower, len(capacity))
    if (least > capacity).any():
        arc = np.argmax(least > capacity)
        raise InputError(
            f"lower[{arc}] is {least[arc]:g}, above that arc's length {capacity[arc]:g}"
        )
    # Start from the allowed flow that is nearest to 0, so that huge bounds cost no precision.
    flow, tolerance = np.clip(0.0, least, capacity), max(rounding, other, g._lengths.tolerance) / 4
    scale = max(np.abs(x).max(initial=0) for x in (flow, excess))
    # Every float beyond 2^53 is whole, but was not given as an integer.
    whole = all((np.rint(x) == x).all() for x in (excess, least, capacity))
    if whole and scale <= checks.EXACT_LIMIT:
        if np.abs(excess).sum() + 2 * np.abs(flow).sum() >= checks.EXACT_LIMIT:
            raise inexact_error()
        tolerance = 0.0
    back = reversed_darts(sum_by_dart(topology, flow - least))
    most, left = sum_by_dart(topology, capacity - flow) + back, excess - _outflow(topology, flow)
    chosen, monitor = resolve(backend, g._origin), Monitor(progress)
    options = {"r": r, "base_size": base_size, "regions": regions, "search": search}
    net = net_flow(topology, most, left, method, options, chosen, monitor, tolerance, scale)
    share_out(edges_of(topology).dart_of_arc, least, capacity, net, flow)
    return flow
