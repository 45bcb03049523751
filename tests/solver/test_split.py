"""Split deliveries with the damage known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import outrider
from outrider import (
    Fleet,
    FleetVehicle,
    Network,
    Place,
    Problem,
    Request,
    Scenario,
    Settings,
    Solution,
    Solver,
)
from outrider.basics.errors import TooLargeError
from outrider.model.objectives import OBJECTIVES
from tests.support.loads import far_towns, loaded_problem, loaded_scenario, with_people
from tests.support.seeds import seeds
from tests.support.split_brute_force import split_optimum


def deliveries(plan):
    return [visit for route in plan.routes for visit in route.visits if visit.delivered]


@pytest.mark.parametrize("split", [None, False, True])
def test_unlike_trucks_share_a_town_that_none_of_them_holds(split):
    plan = outrider.solve(far_towns([40], [10, 9, 9, 9], split=split))
    assert (plan.makespan, plan.optimal) == (approx(2 * 21 + 2), True)
    assert len(deliveries(plan)) == 5


def test_a_demand_that_a_truck_holds_is_split_only_if_that_is_asked_for():
    problem = far_towns([2, 2, 2], [3])
    whole, split = outrider.solve(problem), outrider.solve(problem, split=True)
    assert [visit.delivered for visit in deliveries(whole)] == [2, 2, 2]
    assert sorted(visit.delivered for visit in deliveries(split)) == [1, 1, 2, 2]
    assert split.makespan < 0.75 * whole.makespan


def test_without_split_a_small_demand_comes_whole_beside_a_large_one():
    plan = outrider.solve(far_towns([7, 2, 2], [3, 3], split=False))
    assert sorted(v.delivered for v in deliveries(plan) if v.node != "t0") == [2, 2]


def test_the_people_of_a_town_are_shared_among_its_visits_by_amount():
    plan = outrider.solve(far_towns([4], [3]), objective="waiting")
    assert plan.mean_wait == approx((3 * 10 + 1 * 33) / 4)


def test_a_solution_says_what_each_stop_leaves():
    found = Solver().solve(Request.from_depot(far_towns([7], [3])))
    assert (found.tours, found.amounts) == (((1, 0, 1, 0, 1),), ((3, 0, 3, 0, 1),))


def whole_units(seed):
    """Return a scenario of up to three villages, with unlike trucks and whole amounts."""
    random = np.random.default_rng([seed, 34])
    size = int(random.integers(2, 5))
    places = tuple(
        Place(
            f"p{n}",
            service=float(random.choice([0, 0.2])),
            demand=float(random.integers(7)),
            people=float(random.integers(1, 9)),
        )
        for n in range(size)
    )
    trucks = [
        FleetVehicle(f"T{n}", "truck", None, random.choice([1, 1.5]), float(random.integers(1, 6)))
        for n in range(random.integers(1, 4))
    ]
    drones = [FleetVehicle("D", "drone")] * int(random.random() < 0.3)
    fleet = Fleet.of(trucks + drones, reload_time=random.choice([0, 0.3]), split=bool(seed % 4))
    network = Network.from_points(random.random((size, 2)))
    problem = Problem(places, network, fleet, objective=OBJECTIVES[seed % 3])
    return problem.sample_damage(0.85, seed=seed)


def test_a_brute_force_agrees_with_all_that_is_called_optimal():
    excesses, proven = [], 0
    for seed in seeds(90):
        scenario = whole_units(seed)
        found = outrider.solve(scenario, full_information=True, effort=0.3, threads=1)
        least = split_optimum(scenario)
        assert found.lower_bound - 1e-6 <= least <= found.value + 1e-6, seed
        proven += found.optimal
        excesses.append(found.value / least - 1 if least else 0)
    assert proven > len(excesses) / 3 and np.mean(excesses) < 0.003


@pytest.mark.parametrize("seed", seeds(12))
def test_splitting_is_never_worse_than_whole_demands(seed):
    problem = with_people(loaded_problem(seed, 9), OBJECTIVES[seed % 3], seed)
    scenario, options = problem.sample_damage(0.7), {"full_information": True, "effort": 0.05}
    whole = outrider.solve(scenario, split=False, **options)
    assert outrider.solve(scenario, split=True, **options).value <= whole.value * (1 + 1e-9)


def test_drones_share_their_villages_once_the_trucks_have_shared_a_town():
    problem = far_towns([40], [10] * 4, drones=2)
    places = (*problem.places, Place("north", 0, 20), Place("south", 1, 20), Place("far", 20, 20))
    problem = Problem(places, Network.from_points([(p.x, p.y) for p in places]), problem.fleet)
    found = outrider.solve(problem.with_damage(["t0"]), full_information=True)
    assert found.makespan == approx(np.hypot(20, 20))


def test_a_tie_in_the_waits_goes_to_the_sooner_last_return():
    problem = replace(far_towns([4] + [1] * 25, [3]), objective="waiting")
    found = outrider.solve(problem.with_damage(["t0"]), full_information=True, effort=0.1)
    assert found.makespan == approx(34 + 2.5 + np.hypot(10, 2.5))


@pytest.mark.parametrize(("demand", "capacity"), [(2.1, 0.3), (4.2, 0.6), (10.5, 0.7), (0.3, 0.1)])
def test_a_demand_that_is_a_whole_number_of_loads_takes_just_those(demand, capacity):
    problem = far_towns([demand], [capacity] * 2, drones=1)
    result = outrider.compare(Scenario(problem, problem.villages), effort=0.05)
    for run in (result.optimum, *result.policies):
        assert len(deliveries(run)) == round(demand / capacity)


def scattered(seed, fleet, objective="last-return"):
    """Return nine villages, of which some need several loads of 10, and about half are damaged."""
    random = np.random.default_rng([seed, 35])
    demands = random.choice([2, 4, 7, 25], 10)
    places = tuple(Place(f"p{n}", service=5, demand=float(aid)) for n, aid in enumerate(demands))
    network = Network.from_points(100 * random.random((10, 2)))
    return Problem(places, network, fleet, objective=objective).sample_damage(0.6, seed=seed)


@pytest.mark.parametrize("seed", seeds(6))
def test_carried_drones_never_make_the_plan_worse_than_the_trucks_alone(seed):
    options = {"full_information": True, "effort": 0.02, "threads": 1}
    scenario = scattered(seed, Fleet(2, 1, endurance=40, capacity=10))
    alone = Solver(Settings(effort=0.02)).solve(
        Request.full_information(scattered(seed, Fleet(2, 0, capacity=10)))
    )
    assert outrider.solve(scenario, carried=True, **options).value <= alone.value * (1 + 1e-9)


@pytest.mark.parametrize("seed", seeds(9))
def test_the_answer_is_no_worse_than_a_warm_start_that_splits_demands(seed):
    fleet = Fleet(2, 2, capacity=10, split=True)
    request = Request.full_information(scattered(seed, fleet, OBJECTIVES[seed % 3]))
    first = Solver(Settings(effort=0.3)).solve(request)
    again = Solver(Settings(effort=0.01, seed=1)).solve(replace(request, warm_start=first.tours))
    assert again.value <= first.value * (1 + 1e-9)


def test_a_request_judges_split_tours_by_what_each_visit_leaves():
    request = Request.from_depot(replace(far_towns([4, 1], [3], split=True), objective="waiting"))
    full_load_first, hamlet_alone = ((1, 0, 1, 2),), ((2, 0, 1, 0, 1),)
    assert request.better(hamlet_alone, full_load_first) == full_load_first
    assert Solution.of(request, full_load_first, 0, "search").amounts == ((3, 0, 1, 1),)


def test_a_truck_whose_capacity_is_in_another_unit_is_refused():
    with pytest.raises(TooLargeError, match=r"the smallest truck holds 0\.8"):
        outrider.solve(far_towns([90_000], [10_000, 0.8]))


def test_the_bound_holds_where_loads_meet_the_demands_but_for_rounding():
    optimum = outrider.compare(loaded_scenario(2759, 8), "truck-only", effort=0.1).optimum
    assert optimum.lower_bound == approx(1.30403, abs=1e-5)


def test_the_result_does_not_depend_on_the_threads():
    problem = loaded_problem(3, 25, drones=0, parts=True)
    one, two = (outrider.solve(problem, split=True, effort=0.05, threads=n) for n in (1, 2))
    assert one.routes == two.routes


def test_the_checker_refuses_a_split_plan_where_demands_must_come_whole():
    problem = far_towns([2, 2, 2], [3])
    plan = outrider.solve(problem, split=True)
    whole = problem.with_fleet(replace(problem.fleet, split=False))
    assert outrider.check(Scenario(problem, problem.villages), plan) == []
    assert "in 2 parts" in outrider.check(Scenario(whole, whole.villages), plan)[0]


@pytest.mark.parametrize("verb", [outrider.solve, outrider.plan])
def test_demands_in_another_unit_than_the_capacities_are_refused(verb):
    with pytest.raises(TooLargeError, match=r"'t0' needs 1e\+06.*Give both in one unit"):
        verb(far_towns([1e6], [10]))
