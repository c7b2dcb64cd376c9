"""Reif's recursion, in a form that needs distances alone and so works on dense distance graphs.

A *pair* is the two copies of a vertex on the slit of the annulus (`annulus.py`). The pairs'
shortest paths can be chosen not to cross, and two of them bound a *strip*. `reif.py` finds a strip
by following its paths, but a dense distance graph does not show where a path runs.

Instead, call the *detour* of a vertex for a pair how much longer that pair's path gets by visiting
it. Paths from further away must cross the nearer paths twice, so the detours of a vertex only grow
as the pairs get further from it, and grow strictly unless two paths touch. A vertex is thus needed
only in the strips next to its least detour, and is searched in O(1) strips at each level of the
recursion. A strip whose two paths touch is *pinched*, and its inner pairs need no searches of their
own.
"""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ..graph.ticks import UNREACHED
from ..runtime.compiling import Bools, Ints
from ..runtime.indexing import filled
from .annulus import Annulus

# From some vertices and a pair: the distances among them from its two ends, as two rows.
PairSearch: TypeAlias = Callable[[Ints, int], Ints]


class Bound(NamedTuple):
    """A pair with its distance, and the distances from its ends to the vertices of a strip."""

    pair: int
    length: int
    dist: Ints

    @property
    def detour(self) -> Ints:
        return self.dist[0] + self.dist[1] - self.length


class Strip(NamedTuple):
    """Distances are exact for vertices between the two paths, and may be too long for others."""

    vertices: Ints
    below: Bound
    above: Bound

    @property
    def inner_pairs(self) -> slice:
        return slice(self.below.pair + 1, self.above.pair)

    def keeping(self, kept: Bools) -> "Strip":
        below, above = (bound._replace(dist=bound.dist[:, kept]) for bound in self[1:])
        return Strip(self.vertices[kept], below, above)


class Recursion:
    """The least distance of any pair so far, and that `pair`."""

    def __init__(self, annulus: Annulus, report: Callable[[int], None]) -> None:
        self.least, self.pair, self._report = UNREACHED, 0, report
        self._along, self._ends = annulus.along, np.stack([annulus.left, annulus.right])
        self._least_detour, self._place = (
            np.full(annulus.n + 1, UNREACHED // 2),
            filled(annulus.n + 1),
        )

    def _places(self, vertices: Ints, wanted: Ints) -> Ints:
        self._place[vertices] = np.arange(len(vertices))
        return self._place[wanted]

    def _offer(self, pair: int, length: int) -> None:
        if length < self.least:
            self.least, self.pair = length, pair

    def _note_detours(self, vertices: Ints, bound: Bound) -> None:
        self._least_detour[vertices] = np.minimum(self._least_detour[vertices], bound.detour)

    def bound(self, vertices: Ints, pair: int, search: PairSearch) -> Bound:
        dist = search(vertices, pair)
        bound = Bound(pair, int(dist[0, (vertices == self._ends[1, pair]).argmax()]), dist)
        self._offer(pair, bound.length)
        self._note_detours(vertices, bound)
        self._report(1)
        return bound

    def is_ruled_out(self, strip: Strip) -> bool:
        """Whether no pair inside the strip can beat the best so far.

        The distances of two pairs differ by at most twice the way between them along the slit. So
        the two outer pairs give a lower bound for all between.
        """
        _, below, above = strip
        slack = 2 * int(self._along[above.pair] - self._along[below.pair])
        inner = above.pair - below.pair - 1
        if inner > 0 and below.length + above.length - slack < 2 * self.least:
            return False
        self._report(max(inner, 0))
        return True

    def is_pinched(self, strip: Strip) -> bool:
        """Whether its two paths touch: only then can they swap ends at no cost."""
        vertices, below, above = strip
        left, right = self._places(vertices, self._ends[:, above.pair])
        return bool(below.dist[0, right] + below.dist[1, left] == below.length + above.length)

    def finish_pinched(self, strip: Strip) -> None:
        """Find the best pair of a pinched strip, which must have the ends of all its pairs.

        All its paths pass through one vertex, so their lengths follow from the distances already
        known.
        """
        vertices, below, _ = strip
        left, right = self._places(vertices, self._ends[:, strip.inner_pairs])
        length = below.dist[0, right] + below.dist[1, left] - below.length
        self._offer(below.pair + 1 + int(length.argmin()), int(length.min()))
        self._report(len(length))

    def narrowed(self, whole: Strip, spacing: int, search: PairSearch) -> Iterator[Strip]:
        """Search for the pairs that are multiples of `spacing`, and yield the strips left open."""
        for bound in whole[1:]:
            self._note_detours(whole.vertices, bound)
        # Level by level, so that a vertex has its detours for the paths on both sides of it before
        # a strip decides whether to keep it.
        waiting = deque([whole])
        while waiting:
            if self.is_ruled_out(strip := waiting.popleft()):
                continue
            detour = np.minimum(strip.below.detour, strip.above.detour)
            strip = strip.keeping(detour <= self._least_detour[strip.vertices])
            vertices, below, above = strip
            low, high = below.pair // spacing, -(-above.pair // spacing)
            if high - low < 2 or self.is_pinched(strip):
                yield strip
                continue
            middle = self.bound(vertices, (low + high) // 2 * spacing, search)
            waiting += Strip(vertices, below, middle), Strip(vertices, middle, above)
