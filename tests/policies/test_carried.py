import math
from dataclasses import replace
from itertools import permutations, product

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, Scenario, Settings, Solver
from outrider.engine.operation import Operation
from outrider.engine.simulator import run
from outrider.model.objectives import OBJECTIVES
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.memory import Memory, Promise
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.adaptive.tour_guard import TourGuard
from outrider.policies.truck_only import TruckOnly
from tests.support.carrying import VALLEY, carried_scenario, meeting_faults
from tests.support.instances import random_problem
from tests.support.seeds import seeds
from tests.support.tight_batteries import SLACK

QUICK = {"effort": 0.1, "threads": 1}
ANY_SEED = st.integers(0, 10**6)


@example(9679)  # on a matrix, stops that the truck was bound for came back as shortcuts
@given(ANY_SEED)
def test_batteries_meetings_and_the_promise_hold(seed):
    scenario, solver = carried_scenario(seed, 16), Solver(Settings(**QUICK))
    plan, alone = run(scenario, Adaptive(), solver), run(scenario, TruckOnly(), solver)
    assert not outrider.check(scenario, plan)
    assert not meeting_faults(plan.to_dict(), scenario.problem.fleet)
    assert plan.makespan <= alone.makespan * SLACK


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(6))
def test_the_promise_holds_where_just_the_scouted_villages_are_damaged(seed):
    problem = carried(
        random_problem(seed, 16, Fleet(2, 2, 3, 0.5, 0.03)), service=0.03 * (seed % 2)
    )
    solver, damaged = Solver(Settings(**QUICK)), frozenset()
    for _ in range(3):
        plan = run(scenario := Scenario(problem, damaged), Adaptive(), solver)
        assert plan.makespan <= run(scenario, TruckOnly(), solver).makespan * SLACK
        flown = [v for route in plan.routes for sortie in route.sorties for v in sortie.villages]
        assert flown
        damaged |= {problem.index[village] for village in flown[len(damaged) :]}


@pytest.mark.parametrize("seed", seeds(15))
def test_every_verb_gives_a_plan_that_can_be_carried_out(seed):
    """`compare` and `solve` fail on a plan that the checker rejects, or one below the bound."""
    scenario = carried_scenario(seed, 8, OBJECTIVES[seed % 3])
    compared, orders = (
        outrider.compare(scenario, **QUICK),
        outrider.plan(scenario, samples=0, **QUICK),
    )
    assert compared.optimum.lower_bound <= compared.optimum.value <= compared["adaptive"].value
    assert not outrider.check(orders.problem, orders)
    for result in (compared.optimum, outrider.solve(scenario, **QUICK), orders):
        assert not meeting_faults(result.to_dict(), scenario.problem.fleet)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(15))
def test_no_decision_depends_on_unseen_damage(seed):
    scenario = carried_scenario(seed, 14, OBJECTIVES[seed % 3])

    def decisions(damaged):
        made, policy = [], Adaptive()

        class Noting:
            def decide(self, state, solver):
                made.append((state.unseen, policy.decide(state, solver)))
                return made[-1][1]

        run(Scenario(scenario.problem, damaged), Noting(), Solver(Settings(**QUICK)))
        return made

    made = decisions(scenario.damaged)
    blind = [decision for decision in made if decision[0] & scenario.problem.villages]
    hidden = blind[len(blind) // 2][0] & scenario.problem.villages
    same = [decision for decision in made if hidden <= decision[0]]
    assert decisions(scenario.damaged ^ hidden)[: len(same)] == same


def carried(problem, service=0.0):
    places = tuple(replace(place, service=service) for place in problem.places)
    return outrider.read(replace(problem, places=places), carried=True).problem


def test_a_drone_goes_up_the_side_valley():
    problem = VALLEY.with_fleet(replace(VALLEY.fleet, alpha=3))
    intact, damaged = (outrider.compare(problem.with_damage(villages)) for villages in ("", "v"))
    assert "v" not in [visit.node for visit in intact["adaptive"].routes[0].visits]
    assert intact["adaptive"].makespan <= 6 and intact["truck-only"].makespan == 11
    assert damaged["adaptive"].drone_impact <= 1


def test_a_truck_with_time_to_spare_lends_slack_by_taking_over_part_of_a_fallback():
    """One truck-only tour goes 10 east and 10 west. Shared, each fallback has 20 to spare."""
    line = outrider.Network.from_points([(0, 0), (5, 0), (10, 0), (-5, 0), (-10, 0)])
    problem = carried(
        outrider.Problem(tuple(map(outrider.Place, "Dabcd")), line, Fleet(2, 2, 2, 9))
    )
    tours = [[1, 2, 3, 4], []]
    promise = Promise(tours=tours, travel=[40.0, 0.0])
    memory = Memory(decisions=1, promise=promise, fallbacks=[[tour] for tour in tours])
    TourGuard(Decision(Operation.start(problem).state(), Solver(), memory))
    assert sorted(sorted(fallback) for (fallback,) in memory.fallbacks) == [[1, 2], [3, 4]]
    assert memory.promise_kept and memory.promised_finish == 40


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(6))
def test_no_drone_sets_out_for_a_village_that_a_truck_has_reached(seed):
    """The villages need several loads, so trucks come back to places that they have seen."""
    problem = random_problem(seed, 12, Fleet(2, 2, 3, 0.6, 0.02, capacity=2, reload_time=0.1))
    places = tuple(replace(place, service=0.1, demand=5.0) for place in problem.places)
    problem = replace(problem, places=places, objective="waiting")
    problem = outrider.read(problem, carried=True).problem
    orders = outrider.plan(problem, samples=0, **QUICK)
    for plan in (orders, outrider.simulate(problem.sample_damage(0.4, seed=seed), **QUICK)):
        driven = [visit for route in plan.routes[:2] for visit in route.visits]
        for sortie in (sortie for route in plan.routes[2:] for sortie in route.sorties):
            seen = {visit.node for visit in driven if visit.arrive < sortie.takeoff}
            assert seen.isdisjoint(sortie.villages)


def least_makespan(scenario):
    """Return the optimum for one truck and its drone, with no swap time, by brute force.

    It tries every order of the villages, and every way to share them between the two.
    """
    problem, best = scenario.problem, math.inf
    times, alpha, endurance = problem.network.times, problem.fleet.alpha, problem.fleet.endurance
    for order in permutations(problem.villages):
        for roles in product(("drive", "meet", "fly", "fly back"), repeat=len(order)):
            truck = drone = 0
            total = driven = flown = 0.0
            for stop, role in zip((*order, 0), (*roles, "meet"), strict=True):
                if role in ("drive", "meet"):
                    driven, truck = driven + times[truck, stop], stop
                else:
                    flown, drone = flown + times[drone, stop] / alpha, stop
                    total += math.inf if stop in scenario.damaged else 0
                if role in ("meet", "fly back"):
                    flown += times[drone, truck] / alpha if flown else 0
                    total += (
                        math.inf if flown and max(driven, flown) > endurance else max(driven, flown)
                    )
                    drone, driven, flown = truck, 0.0, 0.0
            best = min(best, total)
    return best


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(5))
def test_with_the_damage_known_the_plan_is_as_good_as_a_brute_force(seed):
    scenario = carried(random_problem(seed, 5, Fleet(1, 1, 2, 0.7))).sample_damage(0.3, seed=seed)
    found, best = outrider.solve(scenario, full_information=True), least_makespan(scenario)
    assert found.lower_bound <= best * SLACK and found.makespan == pytest.approx(best)
    assert found.optimal == (found.lower_bound >= found.makespan)


def test_the_bound_knows_that_a_truck_must_come_within_reach():
    line = outrider.Network.from_points([(0, 0), (10, 0), (11, 0)])
    problem = carried(
        outrider.Problem(tuple(map(outrider.Place, "Dab")), line, Fleet(1, 1, 10, 0.2))
    )
    found = outrider.solve(problem)
    assert (found.lower_bound, found.makespan) == pytest.approx((20, 20.2))


def test_policies_that_fly_from_a_base_say_so():
    result = outrider.compare(VALLEY.with_damage("b"), **QUICK)
    assert [outcome.policy for outcome in result.policies] == ["truck-only", "adaptive"]
    assert set(result.left_out) == {"optimistic", "regretless", "efhs", "efha"}
    with pytest.raises(outrider.InputError, match=r"regretless cannot run.*carried ones \(Kite\)"):
        outrider.simulate(VALLEY.with_damage("b"), "regretless")
    with pytest.raises(outrider.InputError, match="Kite rides on Alpha"):
        outrider.Request(VALLEY, (outrider.Start("drone", name="Kite"),), VALLEY.villages)
