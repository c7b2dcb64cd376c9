"""What a backend is, and the kernels that it provides."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from ..graph.arrays import Array, to_numpy
from ..graph.topology import Cache
from ..runtime import memory
from ..runtime.compiling import Ints, Numbers
from .fronts import Forest, Route
from .semiring import Semiring

T = TypeVar("T")
Advance: TypeAlias = Callable[[int, int], object]

SPARE_ENTRIES = 16


class Seeds(NamedTuple):
    """What enters a descent: a contiguous matrix `values`, with as many lanes as the state.

    The pivots of the k-th visited front get the rows from first[k] on, or nothing where that is
    -1. `first` is an int32 array on the host. A front gets nothing if its parent gets nothing.
    """

    values: Array
    first: Ints


class Meetings(NamedTuple):
    """Pair i meets in the first lanes[i] lanes, at least one, of the rows s[i] and t[i].

    All are int32 arrays on the device.
    """

    s: Array
    t: Array
    lanes: Array


class Scan(NamedTuple):
    """A (min,+) descent along a route with distinct targets, whose distances a kernel reduces.

    It pairs each of the first `lanes` lanes with each target, and leaves out the pairs that are
    farther than `limit`, which is finite. In each pair, one end is the *owner* of the result, and
    the other a *candidate*. The owners are the lanes, or with `by_target` the targets. With
    `may_prune`, no entry of `side` is negative, so nothing near lies below what is too far.
    """

    side: Array
    route: Route
    seeds: Seeds
    lanes: int
    limit: float
    by_target: bool
    may_prune: bool

    @property
    def is_empty(self) -> bool:
        return self.lanes == 0 or len(self.route.targets) == 0


# What `accumulate` makes of a distance d: 1, d, 1 / d but 0 at 0, and 1 - d / limit.
COUNT, DISTANCE, INVERSE, LINEAR = range(4)


class Listed(NamedTuple):
    """Room for pairs: `lane` and `target` are int32, `dist` float64, and `count` one int64."""

    lane: Array
    target: Array
    dist: Array
    count: Array


class Swept(NamedTuple):
    """A finished (min,+) sweep: its `state`, and what it was made from."""

    state: Array
    side: Array
    route: Route


class MongeEntries(NamedTuple):
    """Flat matrix entries, and one offset per row, which is added to them on the fly.

    `gap` is None, or like `value`: entries compare by gap first, and count as missing unless
    theirs is 0.
    """

    value: Array
    gap: Array | None
    offset: Array


class MongeBlocks(NamedTuple):
    """Blocks of a flat matrix, a row of `table` each, with these int64 columns.

    Entry (i, j) is at START + i * ROW_STRIDE + j * COLUMN_STRIDE, with offset FIRST_ROW + i. The
    result of column j goes to FIRST_COLUMN + j, which runs on from block to block. A block is
    scanned whole if SCANNED is 1, and must otherwise be Monge. `host` is `table` on the host.
    """

    table: Array
    host: Ints


START, ROW_STRIDE, COLUMN_STRIDE, ROWS, COLUMNS, FIRST_ROW, FIRST_COLUMN, SCANNED = range(8)


class Minima(NamedTuple):
    """By column: the least value, and the index of its first row's offset. By block: `reads`."""

    value: Array
    row: Array
    reads: Array


class Kernels(Protocol):
    """The kernels over one semiring, with sum ⊕ and product ⊗.

    Each writes into an argument and reads nothing back to the host. A matrix operand has unit
    stride along its rows. `fronts.py` explains sides, routes and states. A `side` of the factor is
    a flat array with SPARE_ENTRIES beyond its last row, which a kernel may read or overwrite.
    """

    def product(self, out: Array, left: Array, right: Array, *, accumulate: bool = False) -> None:
        """out[f] = left[f] ⊗ right[f], added to out[f] if `accumulate`.

        `out` shares no entry with the operands.
        """

    def eliminate(self, factor: Array, edges: Array, forest: Forest, advance: Advance) -> None:
        """Fill the one or two sides factor[s] from the values edges[s] of the forest's edges.

        A front starts as its edges ⊕ its children's updates. At the turn of its row k, with the
        diagonal entry d, every A[s][i, j] with j <= i < k gains A[other side][k, i] ⊗ star(d) ⊗
        A[s][k, j]. The factor gets star(d) ⊗ A[s][k, j], and d itself on the diagonal. Over
        (min,+) the star is 0, also where d is negative. If the semiring `sums_rows`, there is one
        side, and d is the sum of A[k, j] for j < k. `advance(done, total)` is called now and then,
        in the caller's thread.
        """

    def rise(self, state: Array, side: Array, route: Route, rhs: Array) -> None:
        """Fill `state` from `rhs`, which has a row for each of the route's distinct targets.

        Those rows start as `rhs`, and all others as zero. From the last row to the first, row k
        then adds side[k, j] ⊗ itself to each row j before it in its front, and is multiplied by
        the star of its diagonal.
        """

    def descend(self, state: Array, side: Array, route: Route, seeds: Seeds) -> None:
        """From the first row on, state[k] = its seed ⊕ each side[k, j] ⊗ state[j], for j < k."""

    def tabulate(self, out: Array, out_rows: Ints, side: Array, route: Route, seeds: Seeds) -> None:
        """`descend` in memory of the kernel's own, then out[out_rows[j], t] = state[targets[t], j].

        `out_rows` is a host array, and may be shorter than a row of the state. `out` has any
        strides, and may be float64 where `side` is float32.
        """

    def gather(self, state: Array, start: int, rows: Array) -> None:
        """state[start + i] = the sum over c of state[rows[i, c]]: a step of `rise`'s definition."""

    def meet(self, best: Array, ups: Array, downs: Array, pairs: Meetings) -> None:
        """best[i] ⊕= ups[s[i], j] ⊗ downs[t[i], j], for every j below lanes[i]."""

    def accumulate(self, sums: Array, weights: Array, decay: int, scan: Scan) -> None:
        """sums[owner, c] += weights[candidate, c] × decay(distance), for each pair of the scan.

        Both are contiguous float64 matrices, and the weights are finite.
        """

    def keep_nearest(self, dist: Array, kept: Array, names: Array, scan: Scan) -> None:
        """Merge each pair's (distance, names[candidate]) into row `owner` of `dist` and `kept`.

        Those are contiguous, float64 and int32. A row lists the least so far, by distance and then
        by name, and ends in (inf, -1) while there are too few.
        """

    def list_within(self, found: Listed, scan: Scan) -> None:
        """Set found.count[0] to the number of pairs. If they fit, list them, in any order."""

    def retrace_descent(
        self, loads: Array, arrived: Array, demand: Array, descent: Swept, seeds: Seeds
    ) -> None:
        """Carry flow from the distinct targets of a descent back to its seeds.

        Target t starts with the flow demand[lane, t] in each lane that `demand` has and that
        reaches it. From the last row to the first, the flow in row k goes where its distance came
        from. That is its seed if none is better, and the flow is then added to the same cell of
        `arrived`. Otherwise it is the last of the best columns j, and the flow is added to row j
        and to loads[k, j]. All three arrays are contiguous float64: `loads` is shaped like a side,
        and `arrived` like the seeds. Several threads may add to `loads` at once.
        """

    def retrace_rise(self, loads: Array, flow: Array, rise: Swept) -> None:
        """Carry `flow`, which is shaped like the state and is used up, back to each lane's source.

        Each lane rose from a single row. From the first row k to the last, the flow that a column j
        before it still has moves on to row k if side[k, j] + state[k] == state[j], and is added to
        loads[k, j]. Types and threads are as in `retrace_descent`.
        """

    def retrace_elimination(
        self, edge_loads: Array, loads: Array, factor: Array, edges: Array, forest: Forest
    ) -> None:
        """Carry loads[s], which are used up, from the entries of each side down to the edges.

        From the first row to the last, the load of the entry [k, j] of side s goes to whatever
        gives its least value. If that is its edge e, it is added to edge_loads[s, e]. Otherwise it
        is the last row w that has both k and j as columns, and it is added to [w, k] of the other
        side and to [w, j] of side s. Both kinds of loads are contiguous float64, and have two sides
        even if `factor` and `edges` have one.
        """

    def column_minima(
        self, out: Minima, entries: MongeEntries, blocks: MongeBlocks, missing: float
    ) -> None:
        """The minima of all columns, or `missing`; the entries read are added to `out.reads`.

        The minimum of a Monge block's middle column splits the rows for the columns on either
        side, so O((rows + columns) log) entries are read. This kernel is always (min,+), and
        takes int64 as well.
        """


class Pace(NamedTuple):
    """What is assumed of a device in choosing between it and the host. It changes no answer.

    Its kernels do the work of so many `cores` of the host, a launch keeps the host busy for
    `launch_seconds`, and a copy to the host moves `bytes_per_second`.
    """

    cores: float
    launch_seconds: float
    bytes_per_second: float


@dataclass(frozen=True, eq=False)
class Backend:
    """An array library, a device, and tuned kernels for some semirings.

    Attributes
    ----------
    tuned
        Makes the kernels for a semiring. Other semirings get the array-API definitions.
    free_memory
        The bytes that the device has free.
    sweep_bytes
        The size of `state` that sweeps run best on.
    widest_block
        The most sources that are swept together; with a `pace`, more on small graphs.
    batch_entries, fused_rows
        Without effect. They are accepted because backends written for 0.1.0 may give them.
    threaded
        Whether the kernels run on the host's threads, so that blocks of sources gain from them.
    rounds_per_poll
        How many rounds of an iteration run before the host waits to see if it has ended.
    vector_bytes
        Sweeps of more than a few lanes run best if a row of the state is a multiple of this.
    pace
        For a device. Without it, the kernels count as the host's threads, or if they are not
        `threaded` as one of them.
    """

    name: str
    xp: Any
    device: Any
    tuned: Mapping[Semiring, Callable[["Backend", Semiring], Kernels]] = field(default_factory=dict)
    free_memory: Callable[[], int] = memory.free_memory
    sweep_bytes: int = 1 << 26
    widest_block: int = 256
    batch_entries: int = 1 << 26
    fused_rows: int = 0
    threaded: bool = False
    rounds_per_poll: int = 4
    vector_bytes: int = 1
    pace: Pace | None = field(default=None, kw_only=True)

    def active(self) -> AbstractContextManager[None]:
        """The context of all work on the device. It turns a lack of memory into TooLargeError."""
        return nullcontext()

    def synchronize(self) -> None:
        """Wait for the work given so far."""

    def describe_device(self) -> str:
        """For a report: the kind of device, and nothing that tells whose it is."""
        return str(self.device)

    def upload(self, host: Numbers) -> Array:
        with self.active():
            return self.xp.asarray(host, device=self.device)

    def download(self, x: Array) -> Numbers:
        """`x` on the host, after the work given so far. It is copied only if it must be."""
        with self.active():
            return to_numpy(x)

    def download_rows(self, rows: Array) -> Iterator[Numbers]:
        """A contiguous matrix on the host, in runs of rows, each valid until the next is taken.

        The caller may give the device other work before it takes them, which need not be awaited.
        """
        yield self.download(rows)

    def empty(self, shape: int | tuple[int, ...], dtype: str) -> Array:
        with self.active():
            return self.xp.empty(shape, dtype=getattr(self.xp, dtype), device=self.device)

    def once(self, cache: Cache, name: str, build: Callable[[], T]) -> T:
        """What `build` uploads, kept for this device and ready for use on any stream."""

        def settled() -> T:
            result = build()
            self.synchronize()
            return result

        return cache.cached((name, self.name, self.xp, str(self.device)), settled)

    def view(self, flat: Array, start: int, *shape: int) -> Array:
        """A contiguous part of a flat buffer, in the given shape."""
        size = 1
        for extent in shape:
            size *= extent
        return self.xp.reshape(flat[start : start + size], shape)

    def require_memory(self, what: str, needed: int) -> None:
        memory.require_memory(what, needed, self.free_memory)
