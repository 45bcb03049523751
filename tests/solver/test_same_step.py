"""The offline searches add up times in their own ways. Each must agree with the one step."""

from dataclasses import replace

import numpy as np
import pytest

from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.request import Request, allows, value_of
from outrider.solver.search.halving import Cooling
from outrider.solver.search.starting_runs import first_runs
from outrider.solver.settings import Deadline
from tests.support.instances import ALL_SHAPES
from tests.support.loads import loaded_problem, with_people

pytestmark = pytest.mark.slow


def under_way(seed, drones):
    """Return a request with loads and unlike vehicles. One truck is out, with part of a load."""
    problem = loaded_problem(seed, 14, ALL_SHAPES[seed % len(ALL_SHAPES)], drones=drones)
    problem = with_people(problem, "last-return", seed)
    first, *others = Request.from_depot(problem).starts
    starts = [first._replace(node=3, ready=0.2, load=3), *others]
    return Request(problem, starts, problem.villages - {3})


@pytest.mark.parametrize("seed", range(20))
def test_the_search_for_the_last_return_times_each_vehicle_as_the_step_does(seed):
    request = under_way(seed, drones=seed % 3)
    (run,) = first_runs(request, seed, 1, Deadline())
    assert run.search.vehicles["finish"] == pytest.approx(request.finishes(run.tours))
    assert all(allows(request, *pair) for pair in zip(request.starts, run.tours, strict=True))


@pytest.mark.parametrize("objective", ["waiting", "last-delivery"])
@pytest.mark.parametrize("seed", range(20))
def test_the_search_for_deliveries_values_a_plan_as_the_step_does(seed, objective):
    request = replace(under_way(seed, drones=0), objective=objective)
    problem = request.problem
    deliveries = Deliveries(request, problem.service, problem.demand, problem.people)
    run = Annealer(deliveries, np.random.SeedSequence(seed))
    run.anneal(Cooling((0.5, 0.01), None if objective == "waiting" else (5, 200)), float, 20)
    finishes = request.finishes(run.tours)
    by_step = value_of(request, run.tours, finishes), max(finishes), sum(finishes)
    assert run.score == pytest.approx(by_step)
    assert all(allows(request, *pair) for pair in zip(request.starts, run.tours, strict=True))
