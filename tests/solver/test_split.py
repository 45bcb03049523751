"""Split deliveries with the damage known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import outrider
from outrider import Fleet, FleetVehicle, Network, Place, Problem, Request, Scenario, Solver
from outrider.basics.errors import TooLargeError
from outrider.model.objectives import OBJECTIVES
from tests.support.loads import far_towns, loaded_problem, with_people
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
