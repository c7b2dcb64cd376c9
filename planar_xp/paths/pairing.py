"""Going through the pairs of sources and targets that lie within a limit, without a table.

There are two ways: a limited search from each end on one side, or sweeps of the oracle, a block of
ends at a time. Either can start from the sources or, backwards, from the targets. `Pairing` picks
what is predicted to be fastest, and hands the pairs to a reduction: sums, nearest targets, a list.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..backend.protocol import Scan
from ..backend.registry import resolve
from ..elimination.factor import Factor
from ..elimination.plan import estimate_of
from ..elimination.routes import route_to
from ..elimination.sweeps import Sweeper
from ..errors import TooLargeError
from ..graph import checks
from ..graph.graph import Graph, checked_graph
from ..graph.lengths import Lengths
from ..methods import costs
from ..methods.nested_dissection import min_plus_factor
from ..methods.prices import onward_prices, prices_for
from ..oracle.blocks import blocks_for, in_blocks
from ..oracle.rows import by_place
from ..runtime.compiling import Ints
from ..runtime.monitor import Monitor, Progress
from ..runtime.threads import run_tasks, thread_count
from ..search.nearby import SCANS_PER_SLICE, Batch, Nearby
from ..search.tree import reachable_part

# Searches and sweeps add in different orders, so a distance at the limit could round to either
# side. The limit is raised by this share of itself, its slack, so that both count such a pair.
_AT_THE_LIMIT = 2.0**-40
_SAMPLED_SEARCHES = 8
_SECONDS_PER_SHIFT = 1e-9


class Ends(NamedTuple):
    """The sources or the targets, as distinct `vertices` in ascending order.

    `given` has the position there of each vertex that the caller gave, or is None if that is its
    own.
    """

    vertices: Ints
    given: Ints | None

    @property
    def size(self) -> int:
        return len(self.vertices if self.given is None else self.given)

    def repeats(self) -> Ints:
        """How often each of `vertices` was given."""
        return np.ones(len(self.vertices), int) if self.given is None else np.bincount(self.given)


def _ends(name: str, values: Any, n: int) -> Ends:
    vertices = checks.vertices_or_all(name, values, n)
    if values is None or (vertices[1:] > vertices[:-1]).all():
        return Ends(vertices, None)
    return Ends(*np.unique(vertices, return_inverse=True))


class Way(NamedTuple):
    """How to find the pairs: by sweeps of `factor`, or by searches if that is None.

    `reach` is the predicted count of vertices that one search settles.
    """

    seconds: float
    backwards: bool
    reach: float
    factor: Factor | None = None


class Pairing:
    """The checked arguments of a call. `limit` is finite, and includes the slack."""

    def __init__(
        self,
        g: Graph,
        sources: Any,
        targets: Any,
        limit: Any,
        backend: Any,
        progress: Progress,
        *,
        slack: bool = True,
    ) -> None:
        self.n, self.lengths, self.monitor = checked_graph(g).n, g._lengths, Monitor(progress)
        self.sources = _ends("sources", sources, self.n)
        self.targets = _ends("targets", targets, self.n)
        self.backend, self.given_limit = resolve(backend, g._origin), checks.limit(limit)
        most, limit = float(np.finfo(float).max), self.given_limit
        self.has_slack = slack and math.isfinite(limit) and not self.lengths.whole
        if self.has_slack:
            limit += _AT_THE_LIMIT * abs(limit)
        self.limit = min(max(limit, -most), most)

    @property
    def is_empty(self) -> bool:
        return 0 in (len(self.sources.vertices), len(self.targets.vertices))

    def starts_and_ends(self, backwards: bool) -> tuple[Ints, Ints]:
        sources, targets = self.sources.vertices, self.targets.vertices
        return (targets, sources) if backwards else (sources, targets)

    def nearby(self, backwards: bool, k: int = 0) -> Nearby:
        def priced() -> tuple[Lengths, Any]:
            lengths = self.lengths.reversed if backwards else self.lengths
            return lengths, onward_prices(lengths, self.backend, self.monitor)

        if priced()[1] is None:
            # This raises if a source reaches the negative cycle. If none does, it can be closed.
            prices_for(self.lengths, self.sources.vertices, self.backend, self.monitor)
            self.lengths = reachable_part(self.lengths, self.sources.vertices)
        ends = self.starts_and_ends(backwards)[1]
        return Nearby(*priced(), self.limit, ends, 0 if backwards else k)

    def _reach(self, backwards: bool, k: int) -> float:
        """How many vertices a search settles: the mean of a sample if that pays, or else n."""
        starts = self.starts_and_ends(backwards)[0]
        stops_early = self.given_limit < np.inf or (k and not backwards)
        if not stops_early or len(starts) < 4 * _SAMPLED_SEARCHES:
            return self.n
        sample = np.random.default_rng(0).choice(starts, _SAMPLED_SEARCHES)
        counted = Monitor()
        for _ in self.nearby(backwards, k).batches(sample, range(len(sample)), counted):
            pass
        return counted.stats["scans"] / len(sample)

    def cheapest_searches(self, k: int = 0) -> Way:
        """With `k`, a search from a source may stop at its k-th target."""

        def way(backwards: bool) -> Way:
            starts, reach = len(self.starts_and_ends(backwards)[0]), self._reach(backwards, k)
            return Way(costs.nearby_seconds(self.lengths.topology, starts, reach), backwards, reach)

        fewer_targets = len(self.targets.vertices) < len(self.sources.vertices)
        return min(map(way, {False, fewer_targets} if k else {fewer_targets}))

    def cheapest(self, k: int = 0, searches: Way | None = None) -> Way:
        """The oracle if it is predicted to beat the searches, and fits."""
        searches, lengths = searches or self.cheapest_searches(k), self.lengths
        # Sweeps keep no distances by which to tell whether huge integers were still exact.
        if lengths.may_lose_exactness or not oracle_pays(self, searches, k):
            return searches
        if lengths.has_negative:
            lengths = reachable_part(lengths, self.sources.vertices)
        with suppress(TooLargeError):
            factor = min_plus_factor(lengths, self.backend, "float64", self.monitor)
            self.limit += factor.grid_error * self.has_slack
            backwards = len(self.targets.vertices) < len(self.sources.vertices)
            return searches._replace(backwards=backwards, factor=factor)
        return searches

    def search(self, way: Way, handle: Callable[[Batch], None], k: int = 0) -> None:
        """Call `handle`, from any thread, with all that the searches find."""
        nearby, starts = self.nearby(way.backwards, k), self.starts_and_ends(way.backwards)[0]
        each = max(1, int(SCANS_PER_SLICE / (way.reach + 1)), len(starts) // (16 * thread_count()))
        each = min(each, max(1, int(64 * SCANS_PER_SLICE / (way.reach + 1))))

        def task(i: int) -> None:
            part = range(i * each, min((i + 1) * each, len(starts)))
            for batch in nearby.batches(starts, part, self.monitor):
                handle(batch)

        with self.monitor.stage("search"):
            run_tasks(task, -(-len(starts) // each), advance=self.monitor.advance)

    def lane_order(self, way: Way) -> Ints:
        """The order in which `sweep` takes the starts."""
        assert way.factor is not None
        return by_place(way.factor, self.starts_and_ends(way.backwards)[0])

    def sweep(self, way: Way, order: Ints, handle: Callable[[Sweeper, slice, Scan], None]) -> None:
        """Call `handle` for each part of `order`. No two calls at once have the same sweeper."""
        assert way.factor is not None
        factor, (starts, ends) = way.factor, self.starts_and_ends(way.backwards)
        down = route_to(factor.plan, None if len(ends) == self.n else ends)
        width, threads = blocks_for(factor, len(starts), down.rows, fills_state=False)
        width, may_prune = max(width, 1), not self.lengths.has_negative

        def task(sweeper: Sweeper, i: int) -> None:
            part = slice(i * width, min((i + 1) * width, len(starts)))
            seeds, lanes = sweeper.rise_from(starts[order[part]], down)[1], part.stop - part.start
            scan = Scan(sweeper.down_side, down, seeds, lanes, self.limit, way.backwards, may_prune)
            handle(sweeper, part, scan)

        count = -(-len(starts) // width)
        in_blocks(factor, count, threads, task, self.monitor, backwards=way.backwards)


def oracle_pays(pairing: Pairing, searches: Way, k: int) -> bool:
    topology, n = pairing.lengths.topology, pairing.n
    planning = costs.planning_seconds(topology)
    if searches.seconds < 1.5 * planning + 1e-3:
        return False
    sources, targets = len(pairing.sources.vertices), len(pairing.targets.vertices)
    work, reach = estimate_of(topology, pairing.monitor), n if k else searches.reach
    sweeping = costs.scanning_seconds(work, n, min(sources, targets), reach, pairing.backend)
    # Sweeps meet the targets in no order, so each of the k nearest moves many others.
    return sweeping + sources * k * k * _SECONDS_PER_SHIFT < searches.seconds
