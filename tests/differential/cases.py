"""A random graph with its true distances, and what docs/numerics.md allows an answer to be.

Every length is a whole number of one `unit`. Brute force works on the whole numbers and is exact,
while planar_xp gets their rounded products with the unit. With a unit such as 0.1, ties and cycles
of length 0 thus hold only up to rounding, as in real data.
"""

import itertools
from contextlib import contextmanager
from functools import cached_property

import numpy as np

import planar_xp as px
from differential import brute_force
from differential.brute_force import FAR
from differential.shapes import random_multigraph
from planar_xp.graph.lengths import inexact_error

# Above this size, brute force gives only the rows that are asked for, and no cycle is negative.
LARGEST_TABLE = 250


def random_case(random, n):
    both_ways = random.random() < 0.25
    shape, n, tail, head, coords = random_multigraph(random, n, both_ways=both_ways)
    kinds = ["ties", "integers", "huge integers", "real ties", "reals", "reals far apart"]
    kind, m = str(random.choice(kinds)), len(tail)
    most, unit = int(random.choice([1, 2, 4])) if "ties" in kind else 10**6, 1.0
    if kind == "integers":
        most = int(random.choice([20, 1000, 2**24 // n, 2**31]))
    if kind == "huge integers":
        most = int(random.choice([2**40, 2**53 // (n + 3), 2**51 // (1 + n // LARGEST_TABLE)]))
    if "real" in kind:
        unit = float(random.choice([0.1, 0.1, 1 / 3, np.pi * 1e-6, 1e-20, 1.1e20, 1.1e200]))
    whole = random.integers(most, size=m)
    if kind == "reals far apart":
        whole = (10 ** random.uniform(0, 13, m)).astype(np.int64)
    whole[random.random(m) < random.choice([0, 0, 0.3])] = 0
    is_open = random.random(m) >= random.choice([0, 0, 0.05, 0.3])
    if both_ways:
        whole[m // 2 :], is_open[m // 2 :] = whole[: m // 2], is_open[: m // 2]
    signs = str(random.choice(["not negative", "repriced", "lowered"], p=[0.4, 0.4, 0.2]))
    # Beside lengths far apart, a negative cycle could be too shallow to have to be found.
    if signs == "lowered" and (n > LARGEST_TABLE or kind == "reals far apart" or not m):
        signs = "repriced"
    if signs == "lowered":
        whole[random.integers(m, size=2)] = -random.integers(1, most + 1, size=2)
    if signs == "repriced" or (signs == "lowered" and random.random() < 0.5):
        price = random.integers(min(most * int(random.choice([2, 100])), 2**51), size=n)
        whole += price[tail] - price[head]
    return Case(n, tail, head, whole, is_open, unit, coords, (shape, kind, signs))


def assert_near(found, expected, allowed=0.0):
    found, expected = np.asarray(found, float), np.asarray(expected, float)
    assert found.shape == expected.shape, f"shape {found.shape}, not {expected.shape}"
    finite = np.isfinite(expected)
    error = np.abs(found - np.where(finite, expected, 0))
    wrong = ~np.where(finite, error <= allowed, found == expected)
    assert not wrong.any(), f"{found[wrong][:3].tolist()}, not {expected[wrong][:3].tolist()}"


@contextmanager
def refusal(message, *, allowed):
    """Lets an InputError that says `message` pass, where the manual allows it."""
    try:
        yield
    except px.InputError as error:
        if not (allowed and message in str(error)):
            raise
        raise Refused from error


def inexact_refusal(*, allowed):
    return refusal(str(inexact_error()), allowed=allowed)


class Refused(Exception):
    """A documented refusal, which leaves nothing to compare."""


class CycleProved(Exception):
    """A negative cycle was rightly reported, with a valid witness."""


class Case:
    def __init__(self, n, tail, head, whole, is_open, unit, coords=None, traits=()):
        self.n, self.tail, self.head, self.coords, self.traits = n, tail, head, coords, traits
        self.whole, self.is_open, self.unit = whole, is_open, unit
        self.exact, self.large = unit == 1, n > LARGEST_TABLE
        self.has_negative = bool((whole[is_open] < 0).any())
        self.length = np.where(is_open, whole * unit, np.inf)
        self._open_arcs = n, tail[is_open], head[is_open], whole[is_open]
        self._rows, self.reaches_cycle = {}, np.zeros(n, bool)
        if not self.large:
            table, self.reaches_cycle = brute_force.floyd_warshall(*self._open_arcs)
            self._rows = dict(enumerate(table))

    @cached_property
    def g(self):
        return px.Graph(self.tail, self.head, self.length, n=self.n, coords=self.coords)

    def changed(self, **changes):
        names = "n", "tail", "head", "whole", "is_open", "unit", "coords"
        return Case(**{name: getattr(self, name) for name in names} | changes)

    def vertices(self, random, most=12):
        """Some vertices, with repeats."""
        return random.integers(self.n, size=random.integers(1, most + 1))

    def sources(self, random, most=12):
        """Often clear of negative cycles. A large graph has few, as each costs a brute force."""
        pool = np.arange(0, self.n, self.n // 6 if self.large else 1)
        if not self.reaches_cycle.all() and random.random() < 0.6:
            pool = pool[~self.reaches_cycle[pool]]
        return random.choice(pool, random.integers(1, most + 1))

    def _scaled(self, whole):
        return np.where(whole < FAR, whole * self.unit, np.inf)

    def rows(self, sources):
        for source in set(sources) - self._rows.keys():
            self._rows[source] = brute_force.bellman_ford(*self._open_arcs, [source])
        return self._scaled(np.array([self._rows[source] for source in sources]))

    def prices(self):
        return self._scaled(brute_force.bellman_ford(*self._open_arcs, np.arange(self.n)))

    @cached_property
    def _distances(self):
        """All that are finite and defined; of a large graph, a sample with the most negative."""
        if self.large:
            table = np.r_[self.rows(range(0, self.n, self.n // 6)), [self.prices()]]
        else:
            table = self.rows(range(self.n))[~self.reaches_cycle]
        return table[table < np.inf]

    @cached_property
    def largest_distance(self):
        return np.abs(self._distances).max(initial=0)

    @cached_property
    def scale(self):
        return max(self.largest_distance, np.abs(self.length[self.is_open]).max(initial=0))

    @cached_property
    def total(self):
        """The manual's T: the sum over the vertices of the largest length that leaves each."""
        largest = np.zeros(self.n)
        np.maximum.at(largest, self.tail[self.is_open], np.abs(self.length[self.is_open]))
        return largest.sum()

    @cached_property
    def may_be_inexact(self):
        if self.large or self.reaches_cycle.any():  # Not all distances are known, so bound them.
            return self.exact and 3 * self.total >= 2**53
        return self.exact and self.largest_distance - 2 * self._distances.min() >= 2**53

    def tolerance(self, expected, *, relative=False):
        """`relative` is for the methods that are right to nine digits of each distance."""
        if self.exact:
            return 0.0
        return 1e-9 * (np.abs(expected) if relative and not self.has_negative else self.scale)

    def assert_distances(self, found, expected, *, relative=False):
        assert_near(found, expected, self.tolerance(expected, relative=relative))
        expected = np.asarray(expected)
        too_large = (np.abs(expected) >= 2**53) & (expected < np.inf)
        assert not (self.exact and too_large.any()), "a distance of 2^53 was not refused"

    def limit(self, random, table):
        """None, or an exact distance, or for real lengths a value clear of every distance."""
        values = np.unique(np.r_[0, table[(table >= 0) & (table < 2**53 * self.unit)]])
        if not self.exact:
            values = (values[1:] / 2 + values[:-1] / 2)[np.diff(values) > 4e-9 * self.scale]
        return float(random.choice(values)) if len(values) and random.random() < 0.6 else None

    @cached_property
    def shortest_arc(self):
        """The whole length of the shortest open arc, by its two ends."""
        _, tail, head, whole = self._open_arcs
        arcs = sorted(zip(whole.tolist(), tail.tolist(), head.tolist(), strict=True), reverse=True)
        return {(u, v): length for length, u, v in arcs}

    def assert_path(self, path, s, t, distance, allowed):
        path = np.asarray(path).tolist()
        if distance == np.inf:
            assert not path, "a path to a vertex that is not reached"
            return
        assert path and (path[0], path[-1]) == (s, t), "the path has other ends"
        assert len(set(path)) == len(path), "the path is not simple"
        whole = sum(self.shortest_arc[step] for step in itertools.pairwise(path))
        assert_near(whole * self.unit, distance, allowed)

    def assert_witness(self, arcs, sources):
        assert np.array_equal(self.head[arcs], np.roll(self.tail[arcs], -1)), "not a cycle"
        assert len(set(self.tail[arcs])) == len(arcs), "the cycle is not simple"
        assert self.is_open[arcs].all() and sum(self.whole[arcs].tolist()) < 0, "not negative"
        if sources is not None:
            hops = brute_force.bellman_ford(*self._open_arcs[:3], 0 * self._open_arcs[3], sources)
            assert hops[self.tail[arcs[0]]] < FAR, "no source reaches the cycle"

    @contextmanager
    def asking(self, sources=None, *, may_miss_cycles=False):
        """Around a call that must report any negative cycle that `sources`, or all, reach."""
        with inexact_refusal(allowed=self.may_be_inexact):
            try:
                yield
            except px.NegativeCycleError as error:
                self.assert_witness(error.arcs, sources)
                raise CycleProved from error
        reached = self.reaches_cycle if sources is None else self.reaches_cycle[sources]
        assert may_miss_cycles or not reached.any(), "a negative cycle was missed"
