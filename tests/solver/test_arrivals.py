"""The objectives `waiting` and `last-delivery`: the exact method, the search and the bounds."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from outrider import Fleet, InputError, Network, Place, Problem
from outrider.model.problem import without_loads
from outrider.solver.arrivals import method, moves, routes
from outrider.solver.arrivals.annealer import Annealer, Deliveries
from outrider.solver.bounds.arrivals import arrival_bound
from outrider.solver.detours import needs_detours
from outrider.solver.dispatch import solve
from outrider.solver.request import Request, Start, allows, at_bases, counted, type_of
from outrider.solver.settings import Settings
from tests.support.brute_force import brute_force_arrivals
from tests.support.instances import ALL_SHAPES
from tests.support.loads import loaded_problem, with_people

OBJECTIVES = pytest.mark.parametrize("objective", ["waiting", "last-delivery"])


def random_request(seed, objective, villages, *, all_served=False):
    """Return a random request. For odd seeds the trucks are under way, with part of a load."""
    random = np.random.default_rng([seed, 3])
    trucks, drones = int(random.integers(1, 4)), 0 if all_served else int(random.integers(2))
    problem = loaded_problem(seed, villages, ALL_SHAPES[seed % 5], trucks=trucks, drones=drones)
    problem = with_people(without_loads(problem) if seed % 4 == 3 else problem, objective, seed)

    def under_way(start):
        capacity = type_of(problem, start).capacity
        load = float(random.integers(capacity + 1)) if capacity < math.inf else capacity
        node, ready = int(random.integers(len(problem.places))), problem.network.times.mean()
        return Start(start.kind, node, ready * random.random(), load=load, name=start.name)

    starts = at_bases(problem, problem.fleet.kinds)
    starts = tuple(under_way(s) if seed % 2 and s.kind == "truck" else s for s in starts)
    intact = {v for v in problem.villages if random.random() < 0.3 and not all_served}
    return Request(problem, starts, problem.villages, intact=intact, objective=objective)


def assert_answers(request, found):
    stops = [stop for tour in found.tours for stop in tour if stop in request.villages]
    assert needs_detours(request) or tuple(sorted(stops)) == request.stops
    assert all(allows(request, *pair) for pair in zip(request.starts, found.tours, strict=True))


@pytest.mark.slow
@OBJECTIVES
def test_the_exact_method_equals_a_brute_force_in_value_and_in_last_return(objective):
    for seed in range(150):
        request = random_request(seed, objective, 1 + seed % 7 % 5)
        found = solve(request, Settings("dp"))
        assert_answers(request, found)
        assert found.optimal
        if not needs_detours(request):
            expected = brute_force_arrivals(request)
            assert (found.value, found.makespan) == pytest.approx(expected, rel=1e-8), seed


@pytest.mark.slow
@OBJECTIVES
def test_the_search_and_the_bound_lie_on_either_side_of_the_optimum(objective):
    missed = []
    for seed in range(60):
        request = random_request(seed, objective, 1 + seed % 11, all_served=seed % 7 < 4)
        best = solve(request, Settings("dp"))
        found = solve(request, Settings("search", effort=0.3, threads=1))
        assert_answers(request, found)
        assert found.lower_bound <= best.value * (1 + 1e-9) <= found.value * (1 + 2e-9), seed
        if request.problem.network.metric or counted(request) == request.villages:
            missed.append(found.value > best.value * (1 + 1e-6))
    assert sum(missed) <= 1 < len(missed)


@pytest.mark.slow
@OBJECTIVES
def test_deliveries_planned_apart_from_the_rest_are_optimal_only_without_shortcuts(
    objective, monkeypatch
):
    requests = [random_request(seed, objective, 7) for seed in range(40)]
    whole = [solve(request, Settings()) for request in requests]
    monkeypatch.setattr(method, "_ALL_AT_ONCE", 0)
    for request, best in zip(requests, whole, strict=True):
        found = solve(request, Settings())
        assert_answers(request, found)
        assert found.optimal or not request.problem.network.metric
        assert found.lower_bound <= best.value * (1 + 1e-9)


@pytest.mark.parametrize(("objective", "optimum"), [("waiting", 14.5), ("last-delivery", 30.0)])
def test_the_bound_is_close_on_a_line_where_unloading_takes_the_time(objective, optimum):
    places = tuple(Place(str(n), service=2.0) for n in range(11))
    line = Network.from_points([(n, 0) for n in range(11)])
    request = Request.from_depot(Problem(places, line, Fleet(1, 0), objective=objective))
    assert solve(request, Settings()).value == pytest.approx(optimum)
    assert arrival_bound(request) == pytest.approx(optimum, rel=0.01)


@pytest.mark.slow
@OBJECTIVES
def test_each_move_changes_the_cost_by_its_price(objective):
    @njit
    def largest_error(search, move, tries):
        error, compared = 0.0, 0
        for _ in range(tries):
            if moves.propose(search, move):
                expected = search.trucks["cost"].sum() + moves.price(search, move)
                size = search.trucks["size"].sum()
                listed = np.abs(move.pieces[:, :, 1] - move.pieces[:, :, 2]) + 1
                for route in range(2):
                    if move.counts[route]:
                        size += listed[route, : move.counts[route]].sum() - 1
                        size -= search.trucks[move.pieces[route, 0, 0]]["size"]
                moves.apply(search, move)
                if size == search.trucks["size"].sum():  # no needless reload was dropped
                    error = max(error, abs(search.trucks["cost"].sum() / expected - 1))
                    compared += 1
        return error, compared

    for seed in range(20):
        request = random_request(seed, objective, 25, all_served=True)
        problem = request.problem
        deliveries = Deliveries(request, problem.service, problem.demand, problem.people)
        run = Annealer(deliveries, np.random.SeedSequence(seed))
        run.search.control["penalty"] = 3.0
        routes.return_to_best(run.search)
        error, compared = largest_error(run.search, moves.new_move(), 3000)
        assert error < 1e-9, seed
        assert compared > 500


@pytest.mark.slow
@OBJECTIVES
def test_the_answer_is_no_worse_than_the_warm_start_and_the_same_for_a_seed(objective):
    request = random_request(2, objective, 40, all_served=True)
    good = solve(request, Settings(effort=0.2, threads=1))
    assert solve(request, Settings(effort=0.2, threads=2)) == good
    again = solve(replace(request, warm_start=good.tours), Settings(effort=1e-3, seed=1))
    assert again.value <= good.value


def test_the_milp_refuses_other_objectives():
    with pytest.raises(InputError, match="--method dp, search or auto"):
        solve(random_request(0, "waiting", 3), Settings("milp"))
