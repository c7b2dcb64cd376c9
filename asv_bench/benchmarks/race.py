"""A job that planar_xp and its peers each do, timed by asv and by compare.py alike."""

from collections.abc import Callable, Hashable
from typing import Any, ClassVar

import planar_xp as px
from planar_xp.backend.registry import resolve

from .families import LARGE, SMALL, label

Job = Callable[[], Any]
BACKENDS = px.available_backends()


def finished(result: Any) -> Any:
    """Wait for a device to finish, so that the clock does not stop early."""
    for name in BACKENDS:
        resolve(name, None).synchronize()
    return result


class _Suite:
    """asv's settings for jobs that are long, and that `setup` has warmed up."""

    timeout, number, repeat, rounds, warmup_time = 900, 1, (1, 5, 10.0), 1, 0


class _Race(_Suite):
    """`ours(case, side, backend)` and a method per peer each set up a job and return it.

    `goals` gives the least speed-up over the fastest peer; below 1, the most slowdown.
    `same_answer` is false if the peer does another job, and only serves as a yardstick.
    """

    title: ClassVar[str]
    goals: ClassVar[dict[str, float | None]]
    peers: ClassVar[tuple[str, ...]] = ()
    sides: ClassVar[tuple[int, ...]] = (SMALL, LARGE)
    backends: ClassVar[list[str]] = BACKENDS
    same_answer, atol = True, 0.0
    name_slower_peers = False
    seconds_a_turn, seconds_for_turns = 1, 3
    # A long job that keeps nothing between its runs is warmed up at this size, not at its own.
    warm_up_side: ClassVar[int | None] = None

    params: ClassVar[list[list[Any]]]
    param_names = ("case", "side", "runner")

    def __init_subclass__(cls) -> None:
        cls.params = [list(cls.goals), list(cls.sides), [*cls.backends, *cls.peers]]

    @staticmethod
    def missing() -> str | None:
        """Why the race cannot be run here, if so."""
        return None

    def ours(self, case: str, side: int, backend: str) -> Job:
        raise NotImplementedError

    def answer(self, result: Any, case: str, side: int) -> Any:
        """What must agree between runners. It is worked out after the clock has stopped."""
        return px.to_numpy(result)

    def label(self, case: str, side: int) -> str:
        return label(case, side)

    def goal(self, case: str, side: int) -> float | None:
        """A goal is set at the largest size."""
        return self.goals[case] if side == self.sides[-1] else None

    def sampled(self, case: str, side: int) -> tuple[int, int]:
        """How many of the job's like parts the peers do, and how many there are."""
        return 1, 1

    def scale(self, case: str, side: int, runner: str) -> float:
        """What a run's time is multiplied by before it is reported."""
        done, parts = self.sampled(case, side)
        return parts / done if runner in self.peers else 1

    def shared(self, case: str) -> Hashable:
        """A name for the peers' job if other rows have the very same. It is then timed once."""
        return None

    def forget(self) -> None:
        """Before each of our runs, off the clock: drop what the last one must not hand on."""

    def job(self, case: str, side: int, runner: str) -> Job:
        if runner not in self.peers:
            return self.ours(case, side, runner)
        try:
            return getattr(self, runner)(case, side)
        except ImportError as error:
            # This is how asv is told to skip.
            hint = 'the peers are installed by pip install ".[peers]"'
            raise NotImplementedError(f"{error}: {hint}") from None

    def setup(self, case: str, side: int, runner: str) -> None:
        self.run = self.job(case, side, runner)
        if runner not in self.peers:
            small = self.warm_up_side and self.warm_up_side < side
            finished((self.ours(case, self.warm_up_side, runner) if small else self.run)())
            finished(self.forget())

    def time_job(self, case: str, side: int, runner: str) -> None:
        finished(self.run())

    peakmem_job = time_job
