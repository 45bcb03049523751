"""The search as a whole: successive halving of annealing runs.

How the villages are shared out freezes early in a cooling, and a quick one already shows whether
that share-out is good. So many runs begin, the worse half is dropped after each stage, and each
stage costs the same.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outrider.jit import work_clock
from outrider.model.numbers import no_later
from outrider.model.seeds import solver_seed
from outrider.model.trips import Tours
from outrider.solver.bounds.loads import fewest_trips
from outrider.solver.request import Request, has_trips
from outrider.solver.search.annealer import Annealer, Cooling
from outrider.solver.search.layout import carries_loads, has_several_bases
from outrider.solver.search.runs import first_runs, fit_trips
from outrider.solver.settings import Deadline, Settings


class Rounds(NamedTuple):
    """An effort, in rounds of ruin and recreate."""

    fixed: int
    per_village: int

    def of(self, request: Request) -> int:
        return self.fixed + self.per_village * len(request.stops)


_FROM_SCRATCH = (Rounds(0, 2000), Rounds(240_000, 600), Rounds(1_200_000, 150))  # the least counts
_SHARE_WITH_SORTIES = 0.85  # of the rounds, since each takes that much longer
_MANY_TRIPS = 150  # beyond that, a round takes time in proportion to them
_TO_REPAIR = Rounds(1500, 35)
_MOST_TO_REPAIR = Rounds(2000, 200)  # with more, a warm start is worth a full search
_TIDY_EFFORT = 10  # times the usual, once the makespan has met its bound
_ROUNDS_PER_SECOND = 150_000  # only sizes the stages under a time limit; the clock ends them

_QUICKEST_COOLING = 55  # rounds for each village: a shorter one says little about its share-out
_LEAST_RUNS, _MOST_RUNS = 2, 64

# The temperature changes between batches of rounds.
_BATCHES, _SMALLEST_BATCH, _LARGEST_BATCH = 25, 20, 1500

_FIRST = Cooling(temperature=(1.0, 0.02), sharpness=(6, 300))
_REHEAT = Cooling(temperature=(0.5, 0.01), sharpness=(15, 500))
# With several bases or with loads, a change of the share-out has more to climb over.
_FIRST_IF_RUGGED = Cooling(temperature=(2.0, 0.02), sharpness=(2, 300))
_REHEAT_IF_RUGGED = Cooling(temperature=(1.0, 0.01), sharpness=(6, 500))
_REPAIR = Cooling(temperature=(0.2, 0.01), sharpness=(30, 500))
_POLISH = Cooling(temperature=(0.05, 0.002), sharpness=(300, 5000))
_TIDY = Cooling(temperature=(0.2, 0.005), sharpness=None)
_HALVING_SHARE, _POLISH_SHARE, _TIDY_SHARE = 0.95, 0.04, 0.01


class Stage(NamedTuple):
    runs: int
    share: float  # of the whole effort
    cooling: Cooling


_REPAIR_STAGES = (Stage(1, 0.85, _REPAIR), Stage(1, 0.1, _POLISH), Stage(1, 0.05, _TIDY))


def default_rounds(request: Request) -> int:
    """The effort where no time limit is set."""
    slowdown = max(1, fewest_trips(request) / _MANY_TRIPS) if carries_loads(request) else 1
    if _is_repair(request):
        return math.ceil(_TO_REPAIR.of(request) / slowdown)
    rounds = math.ceil(min(rounds.of(request) for rounds in _FROM_SCRATCH) / slowdown)
    return round(rounds * _SHARE_WITH_SORTIES) if request.has_sorties else rounds


def search(
    request: Request, settings: Settings, deadline: Deadline, bound: float, rounds: int | None
) -> Tours:
    """Work for `rounds`, or until the deadline if that is None. Ends early at the lower `bound`."""
    if rounds is None:
        expected = deadline.seconds_left * _ROUNDS_PER_SECOND * settings.workers
        stages = _stages(request, expected, min(settings.workers, _MOST_RUNS))
    else:
        stages = _stages(request, rounds, _LEAST_RUNS)
    runs = first_runs(request, solver_seed(settings.seed), stages[0].runs, deadline)
    earliest = min(start.ready for start in request.starts)
    schedule = _Schedule(settings, deadline, bound - earliest, rounds)
    with ThreadPoolExecutor(settings.workers) as pool:
        for stage in stages:
            runs.sort(key=lambda run: run.score)
            if schedule.meets_bound(runs[0]) and stage.cooling is not _TIDY:
                schedule.rounds = _TIDY_EFFORT * default_rounds(request)
                continue
            del runs[stage.runs :]
            if schedule.done and has_trips(request) and stage.cooling is not _TIDY:
                fit_trips(runs)
            if stage.cooling in (_POLISH, _TIDY):
                for run in runs[1:]:
                    run.adopt(runs[0])
            schedule.play(stage, runs, pool)
    return min(runs, key=lambda run: run.score).tours


def _is_repair(request: Request) -> bool:
    """Whether a warm start has at least half of the villages."""
    if request.warm_start is None:
        return False
    return 2 * len(request.villages.difference(*request.warm_start)) <= len(request.stops)


def _stages(request: Request, rounds: float, least_runs: int) -> list[Stage]:
    if _is_repair(request) and rounds < _MOST_TO_REPAIR.of(request):
        return list(_REPAIR_STAGES)
    coolings = rounds / len(request.stops) / _QUICKEST_COOLING
    counts = [least_runs]
    while 2 * counts[0] * (len(counts) + 1) <= coolings and counts[0] < _MOST_RUNS:
        counts.insert(0, 2 * counts[0])
    share = _HALVING_SHARE / len(counts)
    rugged = has_several_bases(request) or carries_loads(request)
    first, reheat = (_FIRST_IF_RUGGED, _REHEAT_IF_RUGGED) if rugged else (_FIRST, _REHEAT)
    halving = [Stage(runs, share, reheat if i else first) for i, runs in enumerate(counts)]
    return [*halving, Stage(least_runs, _POLISH_SHARE, _POLISH), Stage(1, _TIDY_SHARE, _TIDY)]


@dataclass
class _Schedule:
    """Shares the `rounds`, or else the time, among the stages and their runs."""

    settings: Settings
    deadline: Deadline
    bound: float
    rounds: int | None
    done: float = 0.0

    def meets_bound(self, run: Annealer) -> bool:
        return no_later(run.score[0], self.bound)

    def play(self, stage: Stage, runs: list[Annealer], pool: ThreadPoolExecutor) -> None:
        waves = math.ceil(len(runs) / self.settings.workers)
        seconds = self.deadline.seconds_left * stage.share / (1 - self.done) / waves
        spread = pool.map if len(runs) > 1 and self.settings.workers > 1 else map

        def cool(number: int) -> None:
            run = runs[number]
            wave = number // self.settings.workers
            clock = self._clock(stage, seconds)

            def share_done(rounds: int) -> float:
                if self.deadline.passed or (stage.cooling is not _TIDY and self.meets_bound(run)):
                    return 1.0
                share = clock(rounds)
                if number % self.settings.workers == 0:
                    so_far = self.done + stage.share * (wave + min(share, 1)) / waves
                    self.settings.report("Searching", so_far)
                return share

            expected = seconds * _ROUNDS_PER_SECOND if self.rounds is None else self._quota(stage)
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
