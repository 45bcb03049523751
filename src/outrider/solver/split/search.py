"""Runs the search for split deliveries: sets its effort, and plays its stages in turn."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from outrider.basics.seeds import solver_seed
from outrider.solver.search.halving import LEAST_RUNS, Cooling, Schedule, Stage, halving_stages
from outrider.solver.settings import Deadline, Settings
from outrider.solver.split.annealer import Annealer, Calls, nearest_villages
from outrider.solver.split.timing import Work

# With no time limit. A move plays every visit, so a plan with many loads gets fewer moves.
_MOVES_PER_VILLAGE, _MOST_VISITS_PLAYED = 50_000, 300_000_000
_VISITS_PER_SECOND = 50_000_000
_QUICKEST_COOLING = 4000  # moves for each village
_FIRST, _REHEAT = Cooling((0.5, 0.02), (1.5, 3)), Cooling((0.25, 0.02), (1.5, 3))
_POLISH = Cooling((0.04, 0.002), (3, 20))
_POLISH_SHARE = 0.1


def search_lists(
    work: Work, starts: list[Calls], settings: Settings, deadline: Deadline, bound: float
) -> Calls:
    """Return the best lists that annealing finds from the `starts`."""
    near, size = nearest_villages(work), len(work.villages)

    def run_from(lists: Calls, number: int) -> Annealer:
        return Annealer(
            work, near, lists, np.random.default_rng([solver_seed(settings.seed), number])
        )

    first = min((run_from(lists, 0) for lists in starts), key=lambda run: run.score)
    speed, moves = _VISITS_PER_SECOND / (first.visits + size), None
    if deadline.at == math.inf or not settings.use_all_time:
        usual = min(_MOVES_PER_VILLAGE * size, _MOST_VISITS_PLAYED / (first.visits + size))
        moves = math.ceil(usual * settings.effort)
    least_runs = LEAST_RUNS if moves else min(settings.workers, LEAST_RUNS)
    coolings = (moves or deadline.seconds_left * speed * least_runs) / size / _QUICKEST_COOLING
    # Few moves could not undo what much heat does.
    scale = min(1.0, max(coolings / least_runs, 0.02))
    first_cooling, reheat, polish = (
        _cooler(cooling, scale) for cooling in (_FIRST, _REHEAT, _POLISH)
    )
    stages = halving_stages(coolings, least_runs, 1 - _POLISH_SHARE, first_cooling, reheat)
    runs = [run_from(first.lists, number) for number in range(stages[0].runs)]
    schedule = Schedule(settings, deadline, bound, moves, speed)
    with ThreadPoolExecutor(settings.workers) as pool:
        for stage in (*stages, Stage(least_runs, _POLISH_SHARE, polish)):
            runs.sort(key=lambda run: run.score)
            del runs[stage.runs :]
            schedule.play(stage, runs, pool)
    return min(runs, key=lambda run: run.score).lists


def _cooler(cooling: Cooling, scale: float) -> Cooling:
    first, last = cooling.temperature
    return cooling._replace(temperature=(first * scale, last * scale))
