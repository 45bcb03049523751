"""Runs the search for the soonest deliveries: sets its effort, and plays its stages in turn."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from outrider.basics.seeds import solver_seed
from outrider.model.vehicles.trips import Tours
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.request import Request
from outrider.solver.search.halving import (
    LEAST_RUNS,
    MOST_RUNS,
    Cooling,
    Schedule,
    Stage,
    halving_stages,
)
from outrider.solver.settings import Deadline, Settings

_ROUNDS_PER_VILLAGE, _MOST_ROUNDS = 1000, 150_000  # where no time limit is set
_LONG_ROUTE = 150  # with more stops, a round takes time in proportion to their number
_ROUNDS_PER_SECOND = 50_000
_QUICKEST_COOLING = 40  # rounds for each village

# The first cooling and the later ones. Waits need more heat: a change early in a route delays all.
_COOLINGS = {
    "waiting": (Cooling((3.0, 0.05), None), Cooling((1.0, 0.03), None)),
    "last-delivery": (Cooling((0.4, 0.02), (10, 300)), Cooling((0.2, 0.01), (20, 500))),
}
_POLISH = Cooling(temperature=(0.03, 0.0005), sharpness=(100, 3000))
_TIDY = Cooling(temperature=(0.05, 0.0001), sharpness=None)
_HALVING_SHARE, _POLISH_SHARE, _TIDY_SHARE = 0.92, 0.06, 0.02


def slowdown(request: Request) -> float:
    """Return how many times longer than usual a round takes, which is 1 unless routes are long."""
    return max(1, len(request.villages) / len(request.starts) / _LONG_ROUTE)


def search_deliveries(
    request: Request, settings: Settings, deadline: Deadline, bound: float
) -> Tours:
    """Return the best tours found for a request of trucks alone.

    A stage whose cooling has a sharpness ends early if the value meets the lower `bound`.
    """
    problem, size = request.problem, len(request.stops)
    rounds, least_runs = None, min(settings.workers, MOST_RUNS)
    if deadline.at == math.inf or not settings.use_all_time:
        usual = min(_ROUNDS_PER_VILLAGE * size, _MOST_ROUNDS / slowdown(request))
        rounds = math.ceil(usual * settings.effort)
        least_runs = LEAST_RUNS
    speed = _ROUNDS_PER_SECOND / slowdown(request)
    coolings = (rounds or deadline.seconds_left * speed * least_runs) / size / _QUICKEST_COOLING
    stages = halving_stages(coolings, least_runs, _HALVING_SHARE, *_COOLINGS[request.objective])
    stages += [Stage(least_runs, _POLISH_SHARE, _POLISH), Stage(1, _TIDY_SHARE, _TIDY)]
    deliveries = Deliveries(request, problem.service, problem.demand, problem.people)
    runs: list[Annealer] = []
    while len(runs) < stages[0].runs and not (runs and deadline.passed):
        seed = np.random.SeedSequence([solver_seed(settings.seed), len(runs)])
        runs.append(Annealer(deliveries, seed))
    schedule = Schedule(settings, deadline, bound, rounds, speed)
    with ThreadPoolExecutor(settings.workers) as pool:
        for stage in stages:
            runs.sort(key=lambda run: run.score)
            del runs[stage.runs :]
            schedule.play(stage, runs, pool)
    return runs[0].tours
