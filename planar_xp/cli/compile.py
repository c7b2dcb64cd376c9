"""`planar-xp compile`.

Many jobs need the same functions. So before a worker compiles one, it claims it by creating a file
in a folder that all workers share. If another has the claim, the worker drops its job, which goes
to the back of the queue, and takes the next. By the second try the code is usually on disk.
"""

import multiprocessing
import signal
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from ..runtime import notice, plain, processes
from ..runtime.cache_folders import folders_of
from ..runtime.compiling import BYTES_TO_COMPILE, load_numba
from ..runtime.memory import free_memory
from ..runtime.monitor import Monitor
from ..runtime.threads import thread_count
from . import options
from .compile_jobs import GROUPS

_PAUSE_SECONDS = 0.3

# A group, and a position among its jobs.
JobName = tuple[str, int]


class _Claimed(BaseException):
    """Another worker is compiling what this job needs."""


@click.command("compile")
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)), metavar="[GROUP]...")
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Default: one for each core.")
def compile_(groups: tuple[str, ...], workers: int | None) -> None:
    """Compile ahead of time, so that no later call has to.

    By default everything is compiled, which takes some minutes. A GROUP is search, oracle, loads,
    reductions, scipy, methods, flows, linear or toolkit. The code is kept in NUMBA_CACHE_DIR if
    that is set, and else beside the installed package.
    """
    folder = _writable_folder()
    chosen = [group for group in GROUPS if group in groups or not groups]
    jobs = [(group, i) for group in chosen for i in range(len(GROUPS[group]))]
    workers = workers or max(1, min(thread_count(), free_memory() // BYTES_TO_COMPILE))
    workers = min(workers, len(jobs)) if processes.can_start() else 1
    monitor, compiled = Monitor(options.show_progress()), 0
    counts = _in_workers(jobs, workers) if workers > 1 else _here(jobs)
    with monitor.stage("compile"), closing(counts):
        for done, count in enumerate(counts, 1):
            compiled += count
            monitor.advance(done, len(jobs))
            if count and not options.show_progress():
                click.echo(f"{done} of {len(jobs)} jobs done", err=True)
    click.echo(f"Compiled {compiled} functions. The cache in {folder} has: {', '.join(chosen)}.")


def _writable_folder() -> Path:
    """The folder that holds the caches of all subpackages."""
    (first, *_), folder = folders_of(__name__)
    if folder is None or (folder != first and first.name != "__pycache__"):
        # Falling back from the folder that the user chose would leave that one empty.
        raise click.ClickException(
            f"the cache folder {first.parent} is not writable; set NUMBA_CACHE_DIR to one that is"
        )
    return folder.parents[1] if folder.name == "__pycache__" else folder.parent


def _run(job: JobName, claims: str) -> tuple[bool, int]:
    """Whether the job came to its end, and how many functions it compiled."""
    load_numba()
    from ..runtime.code_cache import on_miss

    mine: list[Path] = []

    def claim(name: str) -> None:
        # Dropping the job in the middle of another function would waste the work on that.
        if not notice.NOTICE.is_compiling:
            try:
                Path(claims, name).touch(exist_ok=False)
            except FileExistsError:
                raise _Claimed from None
            mine.append(Path(claims, name))

    plain.stop()
    notice.NOTICE.silence()
    on_miss.append(claim)
    try:
        GROUPS[job[0]][job[1]]()
    except _Claimed:
        return False, len(mine)
    finally:
        on_miss.remove(claim)
        for path in mine:
            path.unlink()
    return True, len(mine)


def _run_or_pause(job: JobName, claims: str) -> tuple[bool, int]:
    has_ended, compiled = _run(job, claims)
    if not has_ended:
        time.sleep(_PAUSE_SECONDS)  # The other jobs may all be waiting too.
    return has_ended, compiled


def _here(jobs: list[JobName]) -> Generator[int, None, None]:
    with TemporaryDirectory() as claims:
        yield from (_run(job, claims)[1] for job in jobs)


def _in_workers(jobs: list[JobName], workers: int) -> Generator[int, None, None]:
    """As each job ends, the count of functions compiled since the last did."""
    queue, compiled = deque(jobs), 0
    running: dict[Future[tuple[bool, int]], JobName] = {}
    others, deaf = set(multiprocessing.active_children()), (signal.SIGINT, signal.SIG_IGN)
    context = multiprocessing.get_context("spawn")
    with (
        TemporaryDirectory() as claims,
        ProcessPoolExecutor(workers, context, signal.signal, deaf) as pool,
    ):
        try:
            while queue or running:
                while queue and len(running) < workers:
                    job = queue.popleft()
                    running[pool.submit(_run_or_pause, job, claims)] = job
                for future in wait(running, _PAUSE_SECONDS, FIRST_COMPLETED).done:
                    job, (has_ended, count) = running.pop(future), future.result()
                    compiled += count
                    if has_ended:
                        yield compiled
                        compiled = 0
                    else:
                        queue.append(job)
        except BrokenProcessPool:
            raise click.ClickException(
                "a worker was killed, perhaps for lack of memory; try fewer --workers"
            ) from None
        finally:
            if running:  # Files are written whole or not at all, so a worker may die at any point.
                for worker in set(multiprocessing.active_children()) - others:
                    worker.kill()
