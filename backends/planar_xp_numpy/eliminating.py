"""The `eliminate` kernel: running the stages of a schedule on the threads."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from planar_xp.backend.fronts import Forest
from planar_xp.backend.protocol import Advance
from planar_xp.runtime.compiling import Ints, Numbers
from planar_xp.runtime.threads import checkpoint, run_tasks, thread_count

from . import fronts, subtrees
from .fronts import ASSEMBLE, FINISH, PASS_ON, UPDATE, WHOLE, Tables
from .rows import LINE_BYTES
from .simd import VECTOR_BYTES
from .subtrees import Stage, schedule

_UPDATES_PER_COPY = 16


def _aligned(size: int) -> tuple[Numbers, int]:
    """So many bytes from the start of a cache line, and their address."""
    spare = np.empty(size + LINE_BYTES, np.uint8)
    start = spare.ctypes.data
    skip = -start % LINE_BYTES
    return spare[skip:], start + skip


def _share_rows(loop: Callable[[int, int], None], low: int, high: int, each: int) -> None:
    """Share the rows of a triangle evenly. An entry takes `each` updates."""
    area = high * high - low * low
    tasks = min(high - low, area * each // (2 * subtrees.SMALLEST_TASK))
    tasks = max(1, min(tasks, thread_count() * (1 + area * each // subtrees.LARGEST_TASK)))
    edges = [math.isqrt(low * low + k * area // tasks) for k in range(tasks + 1)]
    run_tasks(lambda k: loop(edges[k], edges[k + 1]), tasks)


def _in_steps(step: Callable[..., None], b: int, m: int) -> None:
    """Eliminate one large front, with its rows shared among the threads.

    step(which, panel_end, begin, end) runs one of the steps that `fronts.py` describes.
    """
    _share_rows(partial(step, ASSEMBLE, 0), b, m, _UPDATES_PER_COPY)
    for last in range(m, b, -fronts.PANEL):
        checkpoint()
        step(FINISH, last, 0, 0)
        if last - fronts.PANEL > b:
            _share_rows(partial(step, PASS_ON, last), b, last - fronts.PANEL, fronts.PANEL)
    _share_rows(partial(step, UPDATE, 0), 0, b, m - b + _UPDATES_PER_COPY)


def _run_stage(
    loop: Callable[..., None], forest: Forest, stage: Stage, sides: int, pool: int
) -> None:
    idle: list[tuple[Numbers, Ints]] = []

    def run(k: int) -> None:
        try:
            work, homes = idle.pop()
        except IndexError:
            rows = -(-sides * stage.work // LINE_BYTES) * LINE_BYTES
            stack = sides * stage.stack * VECTOR_BYTES
            work, start = _aligned(rows + 2 * stack)
            homes = np.array([start + rows, start + rows + stack, pool])

        def step(*part: int) -> None:
            loop(stage.tasks[k], work, homes, np.empty(fronts.PANEL, np.int64), *part)

        if len(stage.tasks[k]) == 1 and stage.costs[k] > 2 * subtrees.SMALLEST_TASK:
            f = int(stage.tasks[k][0])
            b, p = (int(at[f + 1] - at[f]) for at in (forest.first_boundary, forest.first_pivot))
            _in_steps(step, b, b + p)
        else:
            step(WHOLE, 0, 0, 0)
        idle.append((work, homes))

    # A front that outweighs a thread's share of the stage gets all threads.
    fair = 1.2 * sum(stage.costs) / thread_count()
    shared = 0
    while shared < len(stage.tasks) and stage.costs[shared] > fair:
        if len(stage.tasks[shared]) > 1:
            break
        run(shared)
        shared += 1
    lanes = None if sum(stage.costs[shared:]) > subtrees.SMALLEST_TASK else 1
    run_tasks(lambda k: run(shared + k), len(stage.tasks) - shared, lanes=lanes)


def eliminate(
    loop: Callable[..., None], factor: Numbers, edges: Numbers, forest: Forest, advance: Advance
) -> None:
    """`loop` is `fronts.eliminate`, with its semiring given."""
    key, sides = (factor.itemsize, thread_count()), len(factor)
    stages, end, slot = forest.cache.cached(("subtrees", *key), lambda: schedule(forest, *key))
    tables = Tables(
        forest.first_pivot,
        forest.first_boundary,
        forest.in_parent,
        forest.first_entry,
        forest.first_edge,
        forest.column,
        end,
        slot,
        np.empty_like(slot),
    )
    loop = partial(loop, tables, factor, edges)
    pools: list[tuple[int, Numbers]] = []
    done, total = 0, int(sum(sum(stage.costs) for stage in stages))
    for k, stage in enumerate(stages):
        advance(done, total)
        pool, start = _aligned(sides * stage.pool * VECTOR_BYTES)
        _run_stage(loop, forest, stage, sides, start)
        pools = [kept for kept in (*pools, (stage.last_reader, pool)) if kept[0] > k]
        done += int(sum(stage.costs))
