"""The dual tree as parent pointers: quick on usual graphs, but with no good bound of its own.

While the source slides along a dart, the darts that lose slack are those across one path of the
dual tree, from the face behind that dart up to the outer face. They all lose it at the same rate.
So instead of lowering every slack, a clock `now` counts how far the source has moved, and each of
these darts waits in a heap for the time at which it will be tight.

The invariant is that a face on the path stores its slack plus `now`, and any other face its slack
alone. A pivot replaces one stretch of the path, and converts only the faces that leave it or join
it. Between slides no face but the outer one is on the path.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiling import Floats, Ints, in_place, inlined, signed
from ..search.heap import Heap, new_heap, pop, push
from ..search.wide import Wide, Wides, lesser, widened, zero
from . import sliding
from .sliding import OUTER, PIVOTS, STEPS, Cotree, Primal, Tour, set_parent, there_and_back

Sizes = tuple[int, int]

# Places that are closer than this might be rounded into the wrong order.
_LEAST_GAP = 2.0**-48
_GROUP = 16
_FACE, _DART = range(2)


class PlainDual(NamedTuple):
    """A `Cotree`, in which the slack of a face on the path is a time.

    `place` rises along the path to 1 at the outer face, and is 0 off it. Faces that join the path
    get places between those of their neighbours, so that no other face is renumbered.

    Most darts leave the path before their time, so they wait in groups of neighbours, and the heap
    `waiting` has only the earliest time of each group. A group is a run of (face, dart) rows in
    `queue` that ends with OUTER. Darts whose time has come move to the heap `tight`, which is
    ordered by place, since ties must go to the one farthest from the outer face.
    """

    above: Ints
    dart: Ints
    slack: Wides
    place: Floats
    queue: Ints
    waiting: Heap
    tight: Heap


def plain_dual(cotree: Cotree, edges: int) -> PlainDual:
    """An edge joins the path at most once in a slide, which bounds the heaps."""
    place = np.zeros(len(cotree.above))
    place[OUTER] = 1
    queue = np.empty((2 * edges + 1, 2), np.int32)
    return PlainDual(*cotree, place, queue, new_heap(edges, complex), new_heap(edges))


@inlined
def _climb_to_path(dual: PlainDual, face: int) -> tuple[int, int]:
    """The first face of the path at or above this one, and how many steps away it is."""
    f, steps = np.uint32(face), 0
    while dual.place[f] == 0:
        f, steps = np.uint32(dual.above[f]), steps + 1
    return signed(f), steps


@inlined
def _join_path(
    dual: PlainDual, start: int, end: int, gap: float, now: Wide, until: Wide, sizes: Sizes
) -> Sizes:
    """Put the faces from `start` to just below `end` on the path, with places `gap` apart.

    Only darts that get tight before the slide ends, at `until`, are queued. `sizes` and the result
    are the sizes of `waiting` and `queue`.
    """
    f, place, (waiting, queued) = np.uint32(start), dual.place[start], sizes
    while f != end:
        first, least = queued, until
        while f != end and queued - first < _GROUP:
            time, at = dual.slack[f] + now, np.uint32(queued)
            dual.place[f], dual.slack[f], least = place, time, lesser(least, time)
            dual.queue[at, _FACE], dual.queue[at, _DART] = f, dual.dart[f]
            f, place, queued = np.uint32(dual.above[f]), place + gap, queued + (time < until)
        if queued > first:
            dual.queue[queued, _FACE], queued = OUTER, queued + 1
            waiting = push(dual.waiting, waiting, least, first)
    return waiting, queued


@inlined
def _open_group(dual: PlainDual, until: Wide, waiting: int, tight: int) -> Sizes:
    """Move the first group's darts whose time has come to `tight`. The others wait on."""
    now, first, least, queue = dual.waiting.key[0], signed(dual.waiting.item[0]), until, dual.queue
    k = kept = first
    while queue[np.uint32(k), _FACE] != OUTER:
        f, dart, k = np.uint32(queue[np.uint32(k), _FACE]), queue[np.uint32(k), _DART], k + 1
        # An entry is out of date if its face has left the path, or now hangs by another dart.
        time, stays = dual.slack[f], (dual.place[f] != 0) & (dual.dart[f] == dart)
        if stays & (time == now):
            tight = push(dual.tight, tight, dual.place[f], f)
            continue
        queue[np.uint32(kept), _FACE], queue[np.uint32(kept), _DART] = f, dart
        kept, least = kept + stays, lesser(least, time if stays else until)
    queue[kept, _FACE], waiting = OUTER, pop(dual.waiting, waiting)
    if kept > first:
        waiting = push(dual.waiting, waiting, least, first)
    return waiting, tight


@inlined
def _leave_path(dual: PlainDual, start: int, end: int, now: Wide) -> None:
    """Take the faces from `start` to just below `end` off the path: times become slacks again."""
    f = np.uint32(start)
    while f != end:
        dual.slack[f] -= now
        dual.place[f], f = 0, np.uint32(dual.above[f])


@inlined
def _exchange(tree: Primal, dual: PlainDual, cut: int, leaving: int, slack: Wide) -> None:
    """Cut the edge above face `cut`, and hang that subtree by the edge of `leaving` instead.

    That dart has the subtree on its left, and this slack. The face there becomes the subtree's
    top, so the pointers from it up to `cut` are turned round.
    """
    f, above, steps = np.uint32(tree.face[leaving]), signed(tree.face[leaving ^ 1]), 1
    while True:
        onward, old_dart, old_slack = dual.above[f], signed(dual.dart[f]), dual.slack[f]
        dual.above[f], dual.dart[f] = above, leaving ^ 1
        dual.slack[f] = there_and_back(tree, leaving) - slack
        if f == cut:
            break
        f, above, leaving, slack = np.uint32(onward), signed(f), old_dart, old_slack
        steps += 1
    tree.counts[STEPS] += steps


@inlined
def _slide(tree: Primal, dual: PlainDual, dart: int) -> bool:
    """Move the source along a dart u→v of the outer face, and say whether it has arrived.

    It stops on the way if places get too close for floats to tell apart. The next call then goes
    on from there, with evenly spaced places.
    """
    u, v, inside = signed(tree.tail[dart]), signed(tree.tail[dart ^ 1]), signed(tree.face[dart ^ 1])
    if tree.parent[v] >= 0:
        # A new slide: v becomes a second root beside u, and their edge leaves the dual tree.
        tree.room[0] = there_and_back(tree, dart)
        if tree.parent[v] != dart:
            tree.room[0] -= dual.slack[inside]
            _exchange(tree, dual, inside, signed(tree.parent[v]), zero())
        set_parent(tree, v, -1)
    now, until, steps = zero(), tree.room[0], _climb_to_path(dual, inside)[1]
    gap, arrived, cut, outer = 1 / (steps + 1), True, -1, signed(OUTER)
    tight = pops = signed(0)
    if inside != OUTER:
        dual.place[inside] = gap
    waiting, queued = _join_path(dual, inside, outer, gap, now, until, (signed(0), signed(0)))
    while waiting or tight:
        pops += 1
        if waiting and (tight == 0 or dual.waiting.key[0] == now):
            now = dual.waiting.key[0]
            waiting, tight = _open_group(dual, until, waiting, tight)
            continue
        place, f = dual.tight.key[0], signed(dual.tight.item[0])
        tight = pop(dual.tight, tight)
        if dual.place[f] != place or dual.slack[f] != now:
            continue
        entering = signed(dual.dart[f])
        head = signed(tree.tail[entering ^ 1])
        if head == u:  # Every vertex is now reached through v, so no further pivot can come.
            cut = f
            break
        leaving = signed(tree.parent[head])
        # The edge that leaves the primal tree joins the dual one, and makes a detour of the path
        # from `start` to `end`, in place of the stretch that held the entering edge.
        start, down = _climb_to_path(dual, signed(tree.face[leaving]))
        end, up = _climb_to_path(dual, signed(tree.face[leaving ^ 1]))
        place, steps = dual.place[start], steps + down + up + 1
        gap = (dual.place[end] - place) / (down + up + 1)
        _leave_path(dual, start, end, now)
        _exchange(tree, dual, f, leaving, zero())
        set_parent(tree, head, entering)
        tree.counts[PIVOTS] += 1
        dual.place[start] = place
        waiting, queued = _join_path(dual, start, end, gap, now, until, (waiting, queued))
        if gap < _LEAST_GAP:
            arrived = False
            break
    now = until if arrived and cut < 0 else now
    _leave_path(dual, inside, outer, now)
    tree.room[0] = until - now
    # Heap work counts against the budget of steps too: one for each level, for each entry.
    entries = pops + waiting + tight
    tree.counts[STEPS] += 1 + steps + entries * signed(1 + np.log2(1.0 + entries) / 2)
    if cut >= 0:
        set_parent(tree, u, signed(dual.dart[cut]))
        _exchange(tree, dual, cut, dart ^ 1, tree.room[0])
        tree.counts[PIVOTS] += 1
    elif arrived:
        set_parent(tree, u, dart ^ 1)
    return arrived


@inlined
def _slack_of(tree: Primal, dual: PlainDual, dart: int) -> Wide:
    return dual.slack[np.uint32(tree.face[np.uint32(dart ^ 1)])]


_advance = sliding.advancing(_slide, _slack_of)


@in_place
def advance_plain(tree: Primal, raw: PlainDual, tour: Tour, most_steps: int) -> None:
    waiting = Heap(widened(raw.waiting.key), raw.waiting.item)
    dual = PlainDual(
        raw.above, raw.dart, widened(raw.slack), raw.place, raw.queue, waiting, raw.tight
    )
    _advance(sliding.readable(tree), dual, tour, most_steps)
