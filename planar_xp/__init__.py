"""Exact shortest paths in planar graphs, negative lengths included.

The names in `__all__` are the public interface. The modules that define them are private.
"""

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

__version__ = "0.1.0"
