"""The three measures and the longest wait, in every result."""

from dataclasses import replace

import pytest

import outrider
from outrider import Fleet, Network, Place, Problem
from outrider.model.objectives import OBJECTIVES
from tests.support.loads import LINE

# The town is 3 to the east of home, and the hamlet 2 to the west. Unloading takes 1.
TWO = Problem(
    (Place("home"), Place("town", service=1, people=90), Place("hamlet", service=1, people=10)),
    Network.from_points([(0, 0), (3, 0), (-2, 0)]),
    Fleet(1, 0),
)


def figures(result):
    return result.mean_wait, result.longest_wait, result.last_delivery, result.makespan


@pytest.mark.parametrize(
    ("objective", "expected", "value"),
    [("waiting", (3.6, 9, 10, 12), 3.6), ("last-delivery", (7.4, 8, 9, 12), 9)],
)
def test_each_objective_by_hand(objective, expected, value):
    scenario = outrider.Scenario(replace(TWO, objective=objective), frozenset({1, 2}))
    for result in (
        outrider.solve(TWO, objective=objective),
        outrider.solve(scenario, full_information=True),
        outrider.simulate(scenario, "adaptive"),
        outrider.compare(scenario)["adaptive"],
    ):
        assert figures(result) == pytest.approx(expected)
        assert (result.objective, result.value) == (objective, pytest.approx(value))
        assert result.to_dict()["mean_wait"] == result.mean_wait


def test_only_damaged_villages_wait():
    problem = replace(TWO, objective="waiting")
    assert figures(outrider.simulate(outrider.Scenario(problem, frozenset({2})))) == (8, 8, 9, 11)
    assert figures(outrider.simulate(outrider.Scenario(problem, frozenset()))) == (0, 0, 0, 10)


def test_the_people_of_a_village_that_needs_several_loads_are_reached_load_by_load():
    places = (LINE.places[0], Place("a", demand=6, people=300))
    problem = replace(LINE, places=places, network=Network.from_points([(0, 0), (1, 0)]))
    best = outrider.solve(problem, objective="waiting")
    assert figures(best) == pytest.approx(((200 * 1 + 100 * 3.5) / 300, 3.5, 3.5, 4.5))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_ratios_are_of_the_objectives_measure(worked_example, objective):
    result = outrider.compare(worked_example, objective=objective)
    for run in result.policies:
        assert run.competitive_ratio == pytest.approx(run.value / result.optimum.value)
        assert run.drone_impact == pytest.approx(run.value / result["truck-only"].value)


def test_the_published_policies_take_no_notice_of_the_objective(worked_example):
    usual, waiting = (
        outrider.compare(worked_example, objective=objective) for objective in (None, "waiting")
    )
    for name in ("truck-only", "optimistic", "regretless", "efhs", "efha"):
        assert usual[name].routes == waiting[name].routes


def test_an_unknown_objective_gets_a_suggestion():
    with pytest.raises(outrider.InputError, match="'waiting'"):
        outrider.solve(TWO, objective="wait")


def test_samples_without_damage_do_not_shorten_the_waits_to_expect():
    forecast = outrider.plan(TWO, objective="waiting", damage_probability=0.1, samples=20).forecast
    assert 0 < forecast.undamaged < 20
    assert f"the {20 - forecast.undamaged} with damage" in forecast.describe()
    assert min(row.mean_wait for row in forecast.expectations) >= 2  # the way to the hamlet
