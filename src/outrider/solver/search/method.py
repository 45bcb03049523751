"""Runs the search for the soonest last return: sets its effort, and plays its stages in turn."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from outrider.basics.seeds import solver_seed
from outrider.model.vehicles.trips import Tours
from outrider.solver.bounds.loads import fewest_trips
from outrider.solver.request import Request, has_trips
from outrider.solver.search.halving import (
    LEAST_RUNS,
    MOST_RUNS,
    Cooling,
    Schedule,
    Stage,
    halving_stages,
)
from outrider.solver.search.layout import carries_loads, has_several_bases
from outrider.solver.search.starting_runs import first_runs, resize_layout
from outrider.solver.settings import Deadline, Settings


class Rounds(NamedTuple):
    """An effort, in rounds of ruin and recreate."""

    fixed: int
    per_village: int

    def of(self, request: Request) -> int:
        """Return the number of rounds for a request of this size."""
        return self.fixed + self.per_village * len(request.stops)


# A search from scratch takes whichever of these gives the fewest rounds.
_FROM_SCRATCH = (Rounds(0, 2000), Rounds(240_000, 600), Rounds(1_200_000, 150))
_SHARE_WITH_SORTIES = 0.85  # of the rounds, since each takes that much longer
_MANY_TRIPS = 150  # with more trips, a round takes time in proportion to their number
_TO_REPAIR = Rounds(1500, 35)
_MOST_TO_REPAIR = Rounds(2000, 200)  # with more rounds, a warm start gets a full search
_TIDY_EFFORT = 10  # times the usual, once the makespan has met its bound
_ROUNDS_PER_SECOND = 150_000  # only sizes the stages under a time limit; the clock ends them

# In rounds for each village. A quicker cooling says little about how good its share-out is.
_QUICKEST_COOLING = 40

_FIRST = Cooling(temperature=(1.3, 0.03), sharpness=(5, 80), learning=50)
_REHEAT = Cooling(temperature=(0.45, 0.015), sharpness=(8, 140), learning=50)
# With several bases or with loads the search is rugged: to change the share-out, it must pass
# through worse plans, and so needs more heat.
_FIRST_IF_RUGGED = Cooling(temperature=(2.0, 0.03), sharpness=(2, 100), learning=50)
_REHEAT_IF_RUGGED = Cooling(temperature=(1.0, 0.03), sharpness=(5, 120), learning=50)
_REPAIR = Cooling(temperature=(0.2, 0.01), sharpness=(30, 500))
_POLISH = Cooling(temperature=(0.05, 0.005), sharpness=(300, 5000))
_TIDY = Cooling(temperature=(0.2, 0.005), sharpness=None)
_HALVING_SHARE, _POLISH_SHARE, _TIDY_SHARE = 0.87, 0.12, 0.01

_REPAIR_STAGES = (Stage(1, 0.85, _REPAIR), Stage(1, 0.1, _POLISH), Stage(1, 0.05, _TIDY))


def default_rounds(request: Request) -> int:
    """Return the number of rounds that a search takes if no time limit is set."""
    slowdown = max(1, fewest_trips(request) / _MANY_TRIPS) if carries_loads(request) else 1
    if _is_repair(request):
        return math.ceil(_TO_REPAIR.of(request) / slowdown)
    rounds = math.ceil(min(rounds.of(request) for rounds in _FROM_SCRATCH) / slowdown)
    return round(rounds * _SHARE_WITH_SORTIES) if request.has_sorties else rounds


def search(
    request: Request, settings: Settings, deadline: Deadline, bound: float, rounds: int | None
) -> Tours:
    """Return the best tours found in `rounds` rounds, or by the deadline if `rounds` is None.

    Once the makespan meets the lower `bound`, only the stage that shortens the total time remains.
    """
    if rounds is None:
        expected = deadline.seconds_left * _ROUNDS_PER_SECOND * settings.workers
        stages = _stages(request, expected, min(settings.workers, MOST_RUNS))
    else:
        stages = _stages(request, rounds, LEAST_RUNS)
    runs = first_runs(request, solver_seed(settings.seed), stages[0].runs, deadline)
    earliest = min(start.ready for start in request.starts)
    schedule = Schedule(settings, deadline, bound - earliest, rounds, _ROUNDS_PER_SECOND)
    with ThreadPoolExecutor(settings.workers) as pool:
        for stage in stages:
            runs.sort(key=lambda run: run.score)
            if schedule.meets_bound(runs[0]) and stage.cooling is not _TIDY:
                schedule.rounds = _TIDY_EFFORT * default_rounds(request)
                continue
            del runs[stage.runs :]
            if schedule.done and has_trips(request) and stage.cooling is not _TIDY:
                resize_layout(runs)
            if stage.cooling in (_POLISH, _TIDY):
                for run in runs[1:]:
                    run.adopt(runs[0])
            schedule.play(stage, runs, pool)
    return min(runs, key=lambda run: run.score).tours


def _is_repair(request: Request) -> bool:
    """Return whether there is a warm start with at least half of the villages."""
    if request.warm_start is None:
        return False
    return 2 * len(request.villages.difference(*request.warm_start)) <= len(request.stops)


def _stages(request: Request, rounds: float, least_runs: int) -> list[Stage]:
    if _is_repair(request) and rounds < _MOST_TO_REPAIR.of(request):
        return list(_REPAIR_STAGES)
    coolings = rounds / len(request.stops) / _QUICKEST_COOLING
    rugged = has_several_bases(request) or carries_loads(request)
    first, reheat = (_FIRST_IF_RUGGED, _REHEAT_IF_RUGGED) if rugged else (_FIRST, _REHEAT)
    halving = halving_stages(coolings, least_runs, _HALVING_SHARE, first, reheat)
    return [*halving, Stage(least_runs, _POLISH_SHARE, _POLISH), Stage(1, _TIDY_SHARE, _TIDY)]
