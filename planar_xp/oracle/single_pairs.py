"""The queries that the host answers one pair at a time: distances and routes."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..backend.witnesses import front_table, witnesses_in
from ..elimination.edge_values import shortest_arcs
from ..elimination.factor import Factor
from ..elimination.forest import sum_above
from ..elimination.plan import Plan
from ..graph.lengths import Lengths, inexact_error
from ..runtime.compiling import Floats, Ints
from ..runtime.indexing import filled, offsets
from ..runtime.monitor import Monitor
from ..runtime.threads import run_all
from .climbing import PADDING, many_distances, one_distance
from .unpacking import ENTRY_FIELDS, find_routes

_SECONDS_PER_BYTE, _SECONDS_PER_ROW, _SECONDS_PER_FRONT = 3e-11, 5e-9, 4e-8
_SECONDS_PER_TASK = 2e-3
# In a factor that was rounded to float32, an entry may differ from the sum of its two parts by this
# share of them. It allows for the rounding of the parts and of their sum.
_ROUNDED_SLACK = 2.0**-22


class _Chains(NamedTuple):
    """The size of a climb, which passes through a front and all above it.

    The `most_` fields are maxima, which size the scratch arrays. The others are means over the
    vertices, which predict the time.
    """

    most_fronts: int
    most_pivots: int
    most_rows: int
    fronts: float
    pivots: float
    entries: float


def _chains(plan: Plan) -> _Chains:
    def with_own(amount: Ints) -> Ints:
        own = amount.astype(np.int64)
        above = np.empty_like(own)
        sum_above(plan.forest.parent, own, above)
        return above + own

    def measure() -> _Chains:
        fronts, pivots = plan.forest.level + 1, plan.depth + plan.pivots
        rows = with_own(plan.boundary_sizes + plan.pivots + PADDING)
        entries = with_own(np.diff(plan.forest.first_entry))
        most = (int(x.max(initial=0)) for x in (fronts, pivots, rows))
        means = (float((x * (plan.pivots / plan.n)).sum()) for x in (fronts, pivots, entries))
        return _Chains(*most, *means)

    return plan.cache.cached("chains", measure)


def climbing_seconds(factor: Factor) -> float:
    """Predicted for one pair."""
    chains, size = _chains(factor.plan), np.dtype(factor.dtype).itemsize
    per_end = chains.entries * size * _SECONDS_PER_BYTE + chains.pivots * _SECONDS_PER_ROW
    return 2 * (per_end + chains.fronts * _SECONDS_PER_FRONT)


class SinglePairs:
    """Any thread may ask: each takes scratch from a list of idle ones, and puts it back.

    Nothing is prepared before it is needed, since most oracles are never asked for a route.
    """

    def __init__(self, factor: Factor, lengths: Lengths, exact_below: float) -> None:
        self._factor, self._lengths, self._exact_below = factor, lengths, exact_below
        self._idle_climbers: list[Callable[[int, int], float]] = []
        self._idle_finders: list[tuple[Callable[..., int], Ints, Ints]] = []

    @cached_property
    def _for_unpacking(self) -> tuple[Any, ...]:
        factor, slack = self._factor, _ROUNDED_SLACK * self._factor.is_rounded
        known = witnesses_in(
            factor.plan.forest, factor.fetched(factor.edges), factor.on_host, slack
        )
        return *known[1:-2], slack, shortest_arcs(factor.plan, self._lengths.values)

    def _for_a_climb(self) -> tuple[Any, ...]:
        factor, plan, chains = self._factor, self._factor.plan, _chains(self._factor.plan)
        return (
            front_table(plan.forest),
            plan.forest.in_parent,
            plan.front_of,
            plan.place,
            factor.on_host,
            np.zeros((2, chains.most_rows), factor.dtype),
            np.empty((2, chains.most_fronts, 2), np.int64),
            not self._lengths.has_negative,
        )

    def distance(self, s: int, t: int) -> float:
        try:
            climber = self._idle_climbers.pop()
        except IndexError:
            climber = partial(one_distance, *self._for_a_climb())
        found = climber(s, t)
        self._idle_climbers.append(climber)
        if self._exact_below <= found < np.inf:
            raise inexact_error()
        return found

    def _in_tasks(self, task: Callable[[slice], Any], count: int, monitor: Monitor) -> list[Any]:
        each = max(1, int(_SECONDS_PER_TASK / climbing_seconds(self._factor))) if count else 1
        tasks = [partial(task, slice(start, start + each)) for start in range(0, count, each)]
        with monitor.stage("climb"):
            return run_all(tasks, monitor.advance)

    def distances(self, s: Ints, t: Ints, monitor: Monitor) -> Floats:
        out = np.empty(len(s))

        def task(part: slice) -> None:
            arguments: Any = *self._for_a_climb(), s[part], t[part], out[part]
            many_distances(*arguments)

        if len(s):
            self._in_tasks(task, len(s), monitor)
        return out

    def _finder(self) -> tuple[Callable[..., int], Ints, Ints]:
        """`find_routes` lacking only its last three arguments, its `out`, and room for a pair."""
        try:
            return self._idle_finders.pop()
        except IndexError:
            plan = self._factor.plan
        # Each of the two trails puts at most one entry per pivot of its chain on the stack.
        # Splitting an entry again and again adds at most as many, since each witness lies below the
        # one before.
        stack = np.empty((3 * _chains(plan).most_pivots + 2, ENTRY_FIELDS), np.int64)
        walk, out = np.empty((3, plan.n), np.int32), np.empty(plan.n, np.int64)
        arguments: Any = *self._for_a_climb(), *self._for_unpacking, stack, walk, out
        return partial(find_routes, *arguments), out, filled((1, 3))

    def path(self, s: int, t: int) -> Ints:
        find, out, pair = finder = self._finder()
        pair[0, 0], pair[0, 1] = s, t
        if find(self._factor.plan.vertex, pair, self._exact_below) < 0:
            raise inexact_error()
        path = out[: pair.item(2)].copy()
        self._idle_finders.append(finder)
        return path

    def routes(self, s: Ints, t: Ints, monitor: Monitor) -> tuple[Ints, Ints]:
        pairs, no_vertices = np.stack([s, t, s], axis=1), filled(0)

        def task(part: slice) -> list[Ints]:
            (find, out, _), left, found = (finder := self._finder()), pairs[part], []
            while len(left):
                if (done := find(no_vertices, left, self._exact_below)) < 0:
                    raise inexact_error()
                found.append(out[: left[:done, 2].sum()].astype(np.int32))
                left = left[done:]
            self._idle_finders.append(finder)
            return found

        parts = [part for found in self._in_tasks(task, len(s), monitor) for part in found]
        return offsets(pairs[:, 2]), np.concatenate([no_vertices, *parts], dtype=np.int64)
