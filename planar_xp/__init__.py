"""Exact shortest paths in planar graphs, negative lengths included.

The names in `__all__` are the public interface. The modules that define them are private.
"""

from . import csgraph, monge, plot
from .applications.cuts import MinCut, min_cut
from .applications.flows import feasible_flow
from .applications.linear import LinearSolver, solve
from .applications.matching import perfect_matching
from .applications.tutte import tutte_embedding
from .backend.registry import available_backends
from .embedding.planar_map import PlanarMap, embed, is_planar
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
from .interop.lazy import lazy_distances
from .io.reading import read
from .paths.dense import DenseDistanceGraph, dense_distance_graph
from .paths.many_sources import distances
from .paths.multiple_source import multiple_source_distances
from .paths.oracle import DistanceOracle
from .paths.single_source import ShortestPaths, feasible_prices, shortest_paths
from .separators.division import Division, DivisionPiece, r_division
from .separators.separator import CycleSeparator, cycle_separator
from .threads import set_threads

__version__ = "0.1.0"

__all__ = [
    "BackendUnavailableError",
    "CycleSeparator",
    "DenseDistanceGraph",
    "DistanceOracle",
    "Division",
    "DivisionPiece",
    "Graph",
    "InfeasibleError",
    "InputError",
    "LinearSolver",
    "MinCut",
    "NegativeCycleError",
    "NotPlanarError",
    "PlanarMap",
    "PlanarXPError",
    "ShortestPaths",
    "TooLargeError",
    "available_backends",
    "csgraph",
    "cycle_separator",
    "dense_distance_graph",
    "distances",
    "embed",
    "feasible_flow",
    "feasible_prices",
    "generators",
    "is_planar",
    "lazy_distances",
    "min_cut",
    "monge",
    "multiple_source_distances",
    "perfect_matching",
    "plot",
    "r_division",
    "read",
    "set_threads",
    "shortest_paths",
    "solve",
    "to_numpy",
    "tutte_embedding",
]
