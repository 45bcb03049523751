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
    """First and last temperature, in mean legs, and sharpness: the longest time over the softness.

    Both change geometrically. With no sharpness, the value is held and ties are broken. `learning` is
    how far the vehicles' multipliers move in all, for a search that has them.
    """

    temperature: tuple[float, float]
    sharpness: tuple[float, float] | None
    learning: float = 0.0


def between(first: float, last: float, share: float) -> float:
    return first * math.pow(last / first, share)


class Run(Protocol):
    @property
    def score(self) -> tuple[float, ...]:
        """The best plan's value, and then what breaks ties."""

    def anneal(self, cooling: Cooling, done: Callable[[int], float], batch: int) -> None:
        """Cool from the best plan so far. `done(rounds)` says which share of the work is over."""


class Stage(NamedTuple):
    runs: int
    share: float  # of the whole effort
    cooling: Cooling


def halving_stages(
    coolings: float, least_runs: int, share: float, first: Cooling, reheat: Cooling
) -> list[Stage]:
    """As many as the effort allows, which is enough for this many of the quickest `coolings`."""
    counts = [least_runs]
    while 2 * counts[0] * (len(counts) + 1) <= coolings and counts[0] < MOST_RUNS:
        counts.insert(0, 2 * counts[0])
    return [Stage(n, share / len(counts), reheat if i else first) for i, n in enumerate(counts)]


@dataclass
class Schedule:
    """Shares the `rounds`, or else the time, among the stages and their runs."""

    settings: Settings
    deadline: Deadline
    bound: float
    rounds: int | None
    rounds_per_second: float  # only sizes the batches under a time limit; the clock ends them
    done: float = 0.0

    def meets_bound(self, run: Run) -> bool:
        return no_later(run.score[0], self.bound)

    def play(self, stage: Stage, runs: Sequence[Run], pool: ThreadPoolExecutor) -> None:
        waves = math.ceil(len(runs) / self.settings.workers)
        seconds = self.deadline.seconds_left * stage.share / (1 - self.done) / waves
        spread = pool.map if len(runs) > 1 and self.settings.workers > 1 else map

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

        list(spread(cool, range(len(runs))))
        self.done += stage.share

    def _quota(self, stage: Stage) -> float:
        return (self.rounds or 0) * stage.share / stage.runs

    def _clock(self, stage: Stage, seconds: float) -> Callable[[int], float]:
        if self.rounds is not None:
            return lambda rounds: rounds / self._quota(stage)
        began = work_clock()
        return lambda _: (work_clock() - began) / max(seconds, 1e-9)
