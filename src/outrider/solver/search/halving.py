"""Successive halving of annealing runs.

How the villages are shared out freezes early in a cooling, and a quick one already shows whether
that share-out is good. So many runs begin, the worse half is dropped after each stage, and each
stage costs the same.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from outrider.basics.numbers import no_later
from outrider.jit import work_clock
from outrider.solver.settings import Deadline, Settings

LEAST_RUNS, MOST_RUNS = 2, 64

# The temperature changes between batches of rounds.
_BATCHES, _SMALLEST_BATCH, _LARGEST_BATCH = 100, 40, 1500


class Cooling(NamedTuple):
    """How the temperature and the sharpness change during one pass of annealing.

    Each has a first and a last value, and changes geometrically between them. The temperature is in
    mean legs. The sharpness is the longest route's time over the softness of the soft maximum, so a
    higher one follows the true maximum more closely. With a sharpness of None, the longest time is
    held and only ties are broken; the waiting objective has no maximum, and needs no sharpness.
    `learning` is how far the vehicles' multipliers move in all, in a search that has them.
    """

    temperature: tuple[float, float]
    sharpness: tuple[float, float] | None
    learning: float = 0.0


def between(first: float, last: float, share: float) -> float:
    """Return the value that lies `share` of the way from `first` to `last`, geometrically."""
    return first * math.pow(last / first, share)


class Run(Protocol):
    """What a `Schedule` needs of an annealing run."""

    @property
    def score(self) -> tuple[float, ...]:
        """The best plan's value, and then what breaks ties."""

    def anneal(self, cooling: Cooling, done: Callable[[int], float], batch: int) -> None:
        """Run one `cooling` from the best plan so far, in batches of `batch` rounds.

        `done(rounds)` gives the share of the work that is over, and the cooling ends at 1.
        """


class Stage(NamedTuple):
    """One stage of a search, in which so many of the best runs each go through a cooling."""

    runs: int
    share: float  # of the whole effort
    cooling: Cooling


def halving_stages(
    coolings: float, least_runs: int, share: float, first: Cooling, reheat: Cooling
) -> list[Stage]:
    """Return stages that halve the number of runs down to `least_runs`, as many as effort allows.

    `coolings` is the effort, as the number of the quickest useful coolings that it would pay for.
    The stages divide `share` of it equally. The first cools by `first`, and the others by `reheat`.
    """
    counts = [least_runs]
    while 2 * counts[0] * (len(counts) + 1) <= coolings and counts[0] < MOST_RUNS:
        counts.insert(0, 2 * counts[0])
    return [
        Stage(runs, share / len(counts), reheat if i else first) for i, runs in enumerate(counts)
    ]


@dataclass
class Schedule:
    """Shares the `rounds`, or the time if that is None, among the stages and their runs.

    `bound` is a lower bound on the runs' value, and `done` is the share of the effort spent so far.
    """

    settings: Settings
    deadline: Deadline
    bound: float
    rounds: int | None
    rounds_per_second: float  # only sizes the batches under a time limit; the clock ends them
    done: float = 0.0

    def meets_bound(self, run: Run) -> bool:
        """Return whether the run's best value has reached the lower bound, and so is optimal."""
        return no_later(run.score[0], self.bound)

    def play(self, stage: Stage, runs: Sequence[Run], pool: ThreadPoolExecutor) -> None:
        """Anneal each of `runs` for its part of the stage's effort, in parallel where possible."""
        waves = math.ceil(len(runs) / self.settings.workers)
        seconds = self.deadline.seconds_left * stage.share / (1 - self.done) / waves
        map_runs = pool.map if len(runs) > 1 and self.settings.workers > 1 else map

        def cool(number: int) -> None:
            run = runs[number]
            wave = number // self.settings.workers
            clock = self._clock(stage, seconds)

            def share_done(rounds: int) -> float:
                if self.deadline.passed or (stage.cooling.sharpness and self.meets_bound(run)):
                    return 1.0
                share = clock(rounds)
                if number % self.settings.workers == 0:
                    so_far = self.done + stage.share * (wave + min(share, 1)) / waves
                    self.settings.report("Searching", so_far)
                return share

            expected = (
                seconds * self.rounds_per_second if self.rounds is None else self._quota(stage)
            )
            batch = int(np.clip(expected / _BATCHES, _SMALLEST_BATCH, _LARGEST_BATCH))
            run.anneal(stage.cooling, share_done, batch)

        list(map_runs(cool, range(len(runs))))
        self.done += stage.share

    def _quota(self, stage: Stage) -> float:
        """Return the number of rounds for each run of `stage`."""
        return (self.rounds or 0) * stage.share / stage.runs

    def _clock(self, stage: Stage, seconds: float) -> Callable[[int], float]:
        """Return a function from the rounds that a run has played to the share of its work done."""
        if self.rounds is not None:
            return lambda rounds: rounds / self._quota(stage)
        began = work_clock()
        return lambda _: (work_clock() - began) / max(seconds, 1e-9)
