"""Split deliveries with the damage unknown: in the simulator, in a plan's lists and in missions."""

import shutil
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest
from pytest import approx

import outrider
from outrider import Mission, Scenario
from outrider.model.objectives import OBJECTIVES
from outrider.policies.catalogue import BUILT_IN
from tests.support.command import document
from tests.support.crews import next_report, play
from tests.support.loads import far_towns
from tests.support.mixed import mixed_scenario
from tests.support.paths import DATA
from tests.support.seeds import seeds

QUICK = {"effort": 0.2, "threads": 1}
STORED = sorted(DATA.glob("version-*/large-demands/*.db"))


def all_damaged(problem):
    return Scenario(problem, problem.villages)


def amounts(route):
    return [(visit.node, visit.delivered) for visit in route.visits if visit.delivered]


class Listed:
    """Gives its orders once, and notes what the villages lack at each decision."""

    def __init__(self, orders):
        self.orders, self.lacking = orders, []

    def decide(self, state, solver):
        self.lacking.append(dict(state.lacking))
        return {} if state.time else self.orders


def test_a_truck_leaves_what_it_has_and_fetches_the_rest():
    policy = Listed({0: [1]})
    run = outrider.simulate(all_damaged(far_towns([7], [3])), policy)
    assert amounts(run.routes[0]) == [("t0", 3), ("t0", 3), ("t0", 1)]
    assert policy.lacking[1:6:2] == [{1: 4}, {1: 1}, {}]


def test_a_truck_fetches_nothing_for_a_village_on_the_list_of_another():
    run = outrider.simulate(all_damaged(far_towns([7, 1], [3, 5])), Listed({0: [1], 1: [2, 1]}))
    assert [amounts(route) for route in run.routes] == [[("t0", 3)], [("t1", 1), ("t0", 4)]]


def test_a_village_of_very_many_loads_is_not_taken_for_a_policy_that_achieves_nothing():
    run = outrider.simulate(all_damaged(far_towns([1500], [1])), Listed({0: [1]}))
    assert len(amounts(run.routes[0])) == 1500


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_adaptive_sends_every_truck_to_a_town_that_none_holds(objective):
    problem = replace(far_towns([40], [10, 9, 9, 9]), objective=objective)
    for plan in (outrider.simulate(all_damaged(problem)), outrider.plan(problem, samples=0)):
        assert all(map(amounts, plan.routes)) and plan.makespan == approx(44)


def test_a_truck_does_not_go_home_first_because_its_next_stop_may_be_a_little_short():
    problem = replace(far_towns([500, 515], [1000], split=True), objective="waiting")
    run = outrider.simulate(all_damaged(problem), **QUICK)
    assert [amount for _, amount in amounts(run.routes[0])][2:] == [15]


@pytest.mark.parametrize("policy", BUILT_IN)
def test_each_policy_delivers_all_of_a_split_demand(policy):
    problem = far_towns([13, 2, 0.5, 7], [5, 2], drones=1, split=True)
    run = outrider.simulate(all_damaged(problem), policy, **QUICK)
    got = Counter()
    for town, amount in (pair for route in run.routes for pair in amounts(route)):
        got[town] += amount
    assert got == approx({"t0": 13, "t1": 2, "t2": 0.5, "t3": 7})


def test_demands_are_split_in_plans_and_missions_unless_that_is_turned_off(tmp_path):
    problem = far_towns([2, 2, 2], [3])
    for split, visits in ((None, 4), (False, 3)):
        plan = outrider.plan(problem, samples=0, split=split)
        mission = Mission.start(problem, tmp_path / f"{split}.db", split=split)
        assert len(amounts(plan.routes[0])) == visits
        assert mission.region.problem.fleet.split is (split is None)
    assert len(amounts(outrider.simulate(all_damaged(problem)).routes[0])) == 3


@pytest.mark.parametrize("seed", [*seeds(40), 181, 685, 983])
def test_the_lists_of_a_plan_can_be_driven_and_leave_out_no_village(seed):
    plan = outrider.plan(mixed_scenario(seed).problem, samples=0, effort=0.05, threads=1)
    carries = any(route.carrier for route in plan.routes)  # those lists lack what the drones find
    assert outrider.check(plan.problem if carries else all_damaged(plan.problem), plan) == []


@pytest.mark.parametrize(("flags", "trips"), [((), 2), (("--split",), 2), (("--no-split",), 3)])
def test_the_command_line_turns_splitting_off(flags, trips, tmp_path):
    (path := tmp_path / "v.csv").write_text("name,x,y\nhome,0,0\na,10,0\nb,10,0.1\nc,10,0.2\n")
    loads = "--trucks", 1, "--truck-capacity", 3, "--demand", 2
    planned = document("plan", path, *loads, *flags, "--samples", 0, "--out", tmp_path / "out")
    assert [visit["node"] for visit in planned["routes"][0]["visits"]].count("home") == trips + 1


def test_a_list_has_no_visit_whose_part_a_later_trip_there_has_room_for():
    class Fixed:
        def decide(self, state, solver):
            return {0: [1, 2, 0, 2, 0]}

    (route,) = outrider.plan(far_towns([2, 2], [3]), Fixed(), samples=0).routes
    assert amounts(route) == [("t0", 2), ("t1", 2)]


@pytest.mark.parametrize("capacities", [[3], [3, 2]])
def test_an_order_names_a_village_once_for_each_visit(capacities, tmp_path):
    scenario = all_damaged(far_towns([7, 8], capacities))
    mission = Mission.start(scenario.problem, tmp_path / "op.db", **QUICK)
    status, unloaded = mission.status(minute=0), 0
    named = Counter(stop for order in status.orders for stop in (order.next, *order.stops))
    assert named["t0"] >= 3 and named["t1"] >= 3
    while report := next_report(status, scenario):
        assert all(a != b for order in status.orders for a, b in pairwise(order.stops))
        if report["status"] == "delivered":
            unloaded += next(o.amount for o in status.orders if o.vehicle == report["vehicle"])
        status = mission.report(**report)
    assert status.finished and unloaded == approx(15)


def test_two_trucks_that_unload_together_leave_no_more_than_is_needed(tmp_path):
    mission = Mission.start(far_towns([12], [10, 9]), tmp_path / "op.db", **QUICK)
    for truck in ("T0", "T1"):
        status = mission.report("t0", "damaged", vehicle=truck, minute=10)
    assert [order.amount for order in status.orders] == [10, 2]


def test_what_a_crew_did_not_leave_is_brought_later(tmp_path):
    scenario = all_damaged(far_towns([12], [10, 9]))
    mission = Mission.start(scenario.problem, tmp_path / "op.db", **QUICK)
    mission.report("t0", "delivered", vehicle="T0", minute=11, amount=1, load=0)
    assert mission.report("t0", "damaged", vehicle="T1", minute=12).orders[1].amount == 9
    assert play(mission, scenario, 20).finished


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_a_mission_that_was_stored_with_its_demands_cut_into_loads_goes_on(path, tmp_path):
    mission = Mission(shutil.copy(path, tmp_path))
    mission.export(tmp_path / "out")
    assert mission.hold(minute=mission.status().minute, preview=True).cost is not None
    scenario = mission.region.problem.with_damage(["v1", "v2", "v3", "v5"])
    status = play(mission, scenario, 100)
    served = {name for name, state in status.villages.items() if state == "served"}
    assert status.finished and served == set(scenario.damaged_ids)
