"""Searching Monge matrices: M[i,j] + M[i',j'] ≤ M[i,j'] + M[i',j] for i < i' and j < j'."""

from .heap import HeapEntry, MongeHeap
from .inequality import is_monge
from .minima import ColumnMinima, column_minima, staircase_minima

__all__ = [
    "ColumnMinima",
    "HeapEntry",
    "MongeHeap",
    "column_minima",
    "is_monge",
    "staircase_minima",
]
