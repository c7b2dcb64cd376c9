"""Pictures of graphs and results, on matplotlib axes. They need the extra `plot`."""

from .pictures import cut, distances, division, graph, separator

__all__ = ["cut", "distances", "division", "graph", "separator"]
