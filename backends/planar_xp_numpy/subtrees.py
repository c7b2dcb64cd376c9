"""Sharing an elimination among threads: whole subtrees below, and rows of large fronts above.

The work goes in *stages*, one after another. A stage takes each subtree of the remaining fronts
that is cheap enough for one task, and each costlier front whose children are all done.

A thread goes through its subtrees children first, so most updates are used while they are still in
its cache. They wait on two stacks, one for even and one for odd levels, so that a front's update
never overlaps its children's. The update of a subtree's root must outlive the task, so it goes into
the stage's *pool*, memory that is kept until the last of those parents is done.
"""

from typing import NamedTuple

import numpy as np

from planar_xp.backend.fronts import Forest
from planar_xp.runtime.compiling import Bools, Floats, Ints, in_place
from planar_xp.runtime.indexing import filled

from .fronts import update_vectors
from .rows import LINE_BYTES
from .simd import VECTOR_BYTES
from .small_fronts import SQUARE

# Work is counted in (min,+) updates. A task must outweigh waking a thread, yet end soon
# enough for Ctrl-C.
SMALLEST_TASK = 1 << 20
LARGEST_TASK = 1 << 30
_TASKS_PER_THREAD = 4
# The home of an update is stack 0, stack 1, or this.
POOL = 2


class Stage(NamedTuple):
    """Tasks that do not depend on each other, the heaviest first, and the memory for one side.

    The `pool` and each of two stacks are counted in vectors, and `work` in bytes. The pool is
    needed up to the stage `last_reader`.
    """

    tasks: list[Ints]
    costs: list[float]
    pool: int
    stack: int
    work: int
    last_reader: int


class Schedule(NamedTuple):
    """`end` and `slot` are as in `fronts.Tables`."""

    stages: list[Stage]
    end: Ints
    slot: Ints


@in_place
def sum_below(parent: Ints, fronts: Ints, total: Floats) -> None:
    """Add each of `fronts`, which are in preorder, to its parent."""
    for k in range(len(fronts) - 1, -1, -1):
        if parent[fronts[k]] >= 0:
            total[np.uint32(parent[fronts[k]])] += total[np.uint32(fronts[k])]


@in_place
def _place_updates(
    parent: Ints, level: Ints, size: Ints, fronts: Ints, is_root: Bools, slot: Ints, below: Ints
) -> tuple[int, int]:
    """Fill `slot` for a stage, and return the sizes of its pool and of a stack.

    `below` adds up, by front, what its children have put on their stack.
    """
    pool = even = odd = most = 0
    for k, f in enumerate(fronts):
        own, other = (odd, even) if level[f] & 1 else (even, odd)
        if is_root[k]:
            slot[f], pool = 3 * pool + POOL, pool + size[f]
        else:
            slot[f], own = 3 * own + (level[f] & 1), own + size[f]
            below[parent[f]] += size[f]
        most, other = max(most, own), other - below[f]
        odd, even = (own, other) if level[f] & 1 else (other, own)
    return pool, most


def schedule(forest: Forest, itemsize: int, threads: int) -> Schedule:
    parent, count = forest.parent, len(forest.parent)
    p, b = np.diff(forest.first_pivot).astype(float), np.diff(forest.first_boundary)
    cost = p * (b * (b + p) / 2 + p * p / 6) + 8 * (b + p) ** 2 + 600
    size, work = update_vectors(b, VECTOR_BYTES // itemsize), p * (itemsize * (b + p) + 128)
    work = np.maximum(work, itemsize * SQUARE**2)
    left, total = np.arange(count, dtype=np.int32), np.ones(count)
    sum_below(parent, left, total)
    plan = Schedule([], left + total.astype(np.int32), np.empty(count, np.int64))
    # The extra last entry stands for the parent of the roots.
    stage_of, below, readers = filled(count + 1), np.zeros(count, np.int64), []
    while len(left):
        total[left] = own = cost[left]
        sum_below(parent, left, total)
        share = own.sum() / (_TASKS_PER_THREAD * threads if threads > 1 else 1 / 2)
        limit, subtree = min(max(share, SMALLEST_TASK), LARGEST_TASK), total[left]
        is_ready = (subtree <= limit) | (subtree == own)
        fronts, left = left[is_ready][::-1].copy(), left[~is_ready]
        stage_of[fronts] = len(plan.stages)
        is_root = stage_of[parent[fronts]] < 0
        sizes = _place_updates(parent, forest.level, size, fronts, is_root, plan.slot, below)
        roots = np.flatnonzero(is_root)
        cuts = _cuts(total[fronts[roots]], limit)
        tasks = np.split(fronts, roots[cuts[1:] - 1] + 1)
        costs = np.add.reduceat(total[fronts[roots]], cuts).tolist()
        order = sorted(range(len(tasks)), key=costs.__getitem__, reverse=True)
        tasks, costs = [tasks[k] for k in order], [costs[k] for k in order]
        plan.stages.append(Stage(tasks, costs, *sizes, int(work[fronts].max()) + LINE_BYTES, 0))
        readers.append(parent[fronts[roots]])
    for k, parents in enumerate(readers):
        plan.stages[k] = plan.stages[k]._replace(last_reader=int(stage_of[parents].max()))
    return plan


def _cuts(costs: Floats, limit: float) -> Ints:
    """Where tasks start in a list of subtrees. One that is over the limit stands alone."""
    alone, bucket = costs > limit, (np.cumsum(costs) - costs) // limit
    return np.flatnonzero(np.r_[True, (bucket[1:] > bucket[:-1]) | alone[1:] | alone[:-1]])
