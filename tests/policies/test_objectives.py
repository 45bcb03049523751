"""Tests `adaptive` under waiting and last-delivery, and how it breaks ties under last-return."""

from statistics import fmean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, Network, Place, Problem, Scenario
from outrider.model.objectives import OBJECTIVES
from outrider.policies.adaptive import objective as objectives
from tests.support.instances import random_problem
from tests.support.loads import loaded_scenario, with_people

OTHERS = pytest.mark.parametrize("objective", ["waiting", "last-delivery"])


def region(fleet, *places, objective="waiting"):
    places = (Place("home", 0, 0), *places)
    network = Network.from_points([(place.x, place.y) for place in places])
    return Problem(places, network, fleet, objective=objective)


def arrival(run, kind, village):
    visits = (visit for route in run.routes if route.kind == kind for visit in route.visits)
    return min((visit.arrive for visit in visits if visit.node == village), default=np.inf)


@OTHERS
@given(seed=st.integers(0, 10**6))
def test_runs_with_loads_and_depots_pass_the_checker_and_the_bound(objective, seed):
    scenario = loaded_scenario(seed, 8)
    scenario = Scenario(with_people(scenario.problem, objective, seed), scenario.damaged)
    result = outrider.compare(scenario, ["adaptive"], effort=0.1, threads=1)
    assert outrider.check(scenario, result["adaptive"]) == []
    assert result["adaptive"].competitive_ratio >= 1 - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_last_delivery_searches_first_in_a_larger_region_and_ignores_the_people(seed):
    scenario = loaded_scenario(seed, 60)
    first, second = (
        outrider.simulate(
            Scenario(with_people(scenario.problem, "last-delivery", n), scenario.damaged),
            effort=0.1,
        )
        for n in (1, 2)
    )
    assert outrider.check(scenario, first) == []
    assert first.routes == second.routes


@pytest.mark.slow
@pytest.mark.parametrize("fleet", [Fleet(1, 0), Fleet(2, 2, 2)])
def test_last_return_and_the_other_objectives_each_win_at_their_own_measure(fleet):
    scenarios = [
        random_problem(seed, 14, fleet).sample_damage(0.4, seed=seed) for seed in range(50)
    ]
    runs = {
        objective: [
            outrider.simulate(scenario, objective=objective, effort=0.3, threads=1)
            for scenario in scenarios
        ]
        for objective in OBJECTIVES
    }

    def mean(objective, measure):
        return fmean(getattr(run, measure) for run in runs[objective])

    for objective, measure in (("waiting", "mean_wait"), ("last-delivery", "last_delivery")):
        assert mean(objective, measure) < mean("last-return", measure)
        assert mean("last-return", "makespan") < mean(objective, "makespan")


@pytest.mark.slow
@OTHERS
def test_the_same_seed_gives_the_same_run(objective):
    scenario = random_problem(5, 30, Fleet(2, 2)).sample_damage(0.3)
    first, second = (
        outrider.simulate(scenario, objective=objective, effort=0.1, threads=n) for n in (1, 2)
    )
    assert first.routes == second.routes


def test_a_drone_looks_where_a_report_can_spare_the_truck_a_detour():
    """The drone is there before the truck must choose, so that goes straight to the city."""
    problem = region(
        Fleet(1, 1, 4),
        Place("first", 4, 0, damage_probability=0.99, people=1000),
        Place("aside", 6, 3, damage_probability=0.5, people=1000),
        Place("city", 10, 0, damage_probability=0.99, people=1000),
        Place("behind", -1, 0, damage_probability=0.01, people=1),
    )
    run = outrider.simulate(Scenario(problem, frozenset({1, 3})))
    assert arrival(run, "drone", "aside") < 4
    assert arrival(run, "truck", "city") == 10


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_drone_with_time_for_one_look_prefers_doubt_to_likely_damage(objective, seed):
    """Both villages lie as far off the truck's way, and the battery's swap takes for ever."""
    side = (-1) ** seed
    problem = region(
        Fleet(1, 1, 4, endurance=3.7, swap_time=1000),
        Place("first", 3, 0, damage_probability=0.999, truck_only=True),
        Place("likely", 6, 3 * side, damage_probability=0.99),
        Place("doubtful", 6, -3 * side, damage_probability=0.5),
        Place("last", 12, 0, damage_probability=0.999, people=5),
        objective=objective,
    )
    run = outrider.simulate(Scenario(problem, frozenset({1, 2, 4})), seed=seed)
    assert [visit.node for visit in run.routes[1].visits] == ["home", "doubtful", "home"]


@pytest.mark.slow
def test_known_damage_is_not_put_off_for_being_small_and_remote(monkeypatch):
    """A chain of towns leads away from a hamlet. The later ones are unlikely to be damaged."""
    towns = (
        Place(f"town {n}", n, 0, service=1, people=1000, damage_probability=0.95 * 0.7**n)
        for n in range(1, 61)
    )
    hamlet = Place("hamlet", -2, 0, people=1e-6, damage_probability=0.5)
    problem = region(Fleet(1, 1, 4, endurance=1), hamlet, *towns)
    scenario = Scenario(problem, frozenset({1, 2, 3}))
    with_rule = outrider.simulate(scenario, effort=0.1)
    monkeypatch.setattr(objectives, "_MOST_OVERDUE", 0)
    without = outrider.simulate(scenario, effort=0.1)
    assert arrival(with_rule, "drone", "hamlet") < 2
    assert arrival(with_rule, "truck", "hamlet") < arrival(without, "truck", "hamlet") / 2


def earthquake(seed, centre):
    """Return a scenario with damage around (0.8, 0.8), and estimates of it around `centre`."""
    random = np.random.default_rng(seed)
    points = random.random((50, 2))
    chances = [np.exp(-((np.hypot(*(points - at).T) / 0.25) ** 2)) for at in (0.8, centre or 0)]
    places = (
        Place(str(n), *point, service=0.02, damage_probability=centre and float(chances[1][n]))
        for n, point in enumerate(points.tolist())
    )
    damaged = np.flatnonzero(random.random(len(points)) < chances[0]) + 1
    return Scenario(region(Fleet(2, 0), *places), frozenset(damaged.tolist()))


@pytest.mark.parametrize("side", [1, -1])
def test_under_last_return_a_tour_begins_where_the_damage_is_expected(side):
    problem = region(
        Fleet(1, 1, 4, endurance=0.1),
        Place("likely", side, 1, damage_probability=0.95),
        Place("far", 0, 9, damage_probability=0.02),
        Place("unlikely", -side, 1, damage_probability=0.02),
        objective="last-return",
    )
    assert outrider.simulate(problem.with_damage(["likely"])).routes[0].visits[1].node == "likely"


@pytest.mark.slow
def test_a_right_prior_helps_much_and_a_wrong_one_harms_little():
    right, none, wrong = (
        fmean(outrider.simulate(earthquake(n, centre), effort=0.2).mean_wait for n in range(40))
        for centre in ((0.8, 0.8), None, (0.2, 0.8))
    )
    assert right < 0.85 * none and wrong < 1.15 * none


def ring(fleet, villages=12):
    """Return villages on a ring through the depot, so that a tour takes as long either way."""
    angles = 2 * np.pi * np.arange(1, villages + 1) / (villages + 1)
    places = (Place(str(n), 10 - 10 * np.cos(a), 10 * np.sin(a)) for n, a in enumerate(angles, 1))
    return region(fleet, *places, objective="last-return")


@pytest.mark.parametrize("village", ["2", "11"])
def test_damage_known_at_the_start_turns_the_tour_towards_it(village, tmp_path):
    mission = outrider.Mission.start(ring(Fleet(1, 1, 0.1)), tmp_path / "op.db")
    promised = mission.status().promised_finish
    status = mission.report(village, "damaged", minute=0)
    truck = status.to_dict()["orders"][0]
    assert village in [truck["next"], *truck["stops"]][:3]
    assert status.promised_finish == pytest.approx(promised)


def test_spare_trucks_serve_damage_that_could_wait():
    """One truck's trip to `far` fixes the end, whenever the others get to `near`."""
    places = Place("far", 50, 0), Place("a", 30, 1), Place("b", 10, 1), Place("near", 2, -0.1)
    problem = region(Fleet(3, 1, 2), *places, objective="last-return")
    run = outrider.simulate(Scenario(problem, frozenset({1, 4})))
    assert run.makespan == pytest.approx(100)
    assert arrival(run, "truck", "near") < 10


@pytest.mark.slow
def test_ties_shorten_the_waits_and_not_at_the_cost_of_the_end(monkeypatch):
    scenarios = [
        random_problem(n, 14, Fleet(3, 2, 3)).sample_damage(0.4, seed=n) for n in range(30)
    ]

    def means():
        runs = [outrider.simulate(scenario, effort=0.3, threads=1) for scenario in scenarios]
        return fmean(run.makespan for run in runs), fmean(run.mean_wait for run in runs)

    end, wait = means()
    monkeypatch.setitem(objectives.WEIGHTS, "last-return", objectives.Weights(1.0, 0.0, 0.0))
    plain_end, plain_wait = means()
    assert wait < plain_wait and end < 1.005 * plain_end
