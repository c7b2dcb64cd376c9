"""Exact shortest paths in planar graphs, negative lengths included.

The names in `__all__` are the public interface. The modules that define them are private.
"""

from .backend.registry import available_backends
from .errors import (
    BackendUnavailableError,
    InfeasibleError,
    InputError,
    NegativeCycleError,
    NotPlanarError,
    PlanarXPError,
    TooLargeError,
)
from .graph import generators
from .graph.arrays import to_numpy
from .graph.graph import Graph
from .io.reading import read
from .paths.many_sources import distances
from .paths.oracle import DistanceOracle
from .paths.single_source import ShortestPaths, feasible_prices, shortest_paths
from .threads import set_threads

__version__ = "0.1.0"

__all__ = [
    "BackendUnavailableError",
    "DistanceOracle",
    "Graph",
    "InfeasibleError",
    "InputError",
    "NegativeCycleError",
    "NotPlanarError",
    "PlanarXPError",
    "ShortestPaths",
    "TooLargeError",
    "available_backends",
    "distances",
    "feasible_prices",
    "generators",
    "read",
    "set_threads",
    "shortest_paths",
    "to_numpy",
]
