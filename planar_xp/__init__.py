"""Exact shortest paths in planar graphs, negative lengths included.

The names in `__all__` are the public interface. The modules that define them are private.
"""

from . import _moved, csgraph, monge, plot
from .backend.registry import available_backends
from .cluster.lazy import lazy_distances
from .cuts.min_cut import MinCut, min_cut
from .drawing.tutte import tutte_embedding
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
from .flows.feasible import feasible_flow
from .flows.matching import perfect_matching
from .flows.max_flow import MaxFlow, max_flow
from .graph import generators
from .graph.arrays import to_numpy
from .graph.graph import Graph
from .io.lines.frames import from_geodataframe
from .io.reading import read
from .io.writers.features import write_lines, write_points
from .io.writers.geotiff import write_raster
from .linear.resistances import effective_resistances
from .linear.solver import LinearSolver, solve
from .oracle.oracle import DistanceOracle
from .paths.dense import DenseDistanceGraph, dense_distance_graph
from .paths.face_oracle import FaceOracle
from .paths.many_sources import distances
from .paths.multiple_source import multiple_source_distances
from .paths.nearest import nearest
from .paths.single_source import ShortestPaths, feasible_prices, shortest_paths
from .paths.sums import distance_sums
from .paths.within import distances_within
from .runtime.threads import set_threads
from .separators.division import Division, DivisionPiece, r_division
from .separators.separator import CycleSeparator, cycle_separator

__version__ = "0.2.0"

_moved.keep_old_names()

__all__ = [
    "BackendUnavailableError",
    "CycleSeparator",
    "DenseDistanceGraph",
    "DistanceOracle",
    "Division",
    "DivisionPiece",
    "FaceOracle",
    "Graph",
    "InfeasibleError",
    "InputError",
    "LinearSolver",
    "MaxFlow",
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
    "distance_sums",
    "distances",
    "distances_within",
    "effective_resistances",
    "embed",
    "feasible_flow",
    "feasible_prices",
    "from_geodataframe",
    "generators",
    "is_planar",
    "lazy_distances",
    "max_flow",
    "min_cut",
    "monge",
    "multiple_source_distances",
    "nearest",
    "perfect_matching",
    "plot",
    "r_division",
    "read",
    "set_threads",
    "shortest_paths",
    "solve",
    "to_numpy",
    "tutte_embedding",
    "write_lines",
    "write_points",
    "write_raster",
]
