"""The optimum of a comparison holds for every plan, and a run that beats it is an error."""

from dataclasses import replace

import pytest
from hypothesis import given

import outrider
from outrider import Fleet, Network, Place, Problem, Request, Solver
from outrider.runs import optimum
from tests.support.brute_force import brute_force
from tests.support.instances import ALL_SHAPES, scenarios

# The way to b and back leads through a, twice.
DEAD_END = Problem(
    tuple(map(Place, "Dab")), Network.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]]), Fleet(1, 0)
).with_damage([])


@given(scenarios((2, 6), ALL_SHAPES, extras=True, most=2))
def test_it_is_that_of_a_brute_force_and_no_policy_beats_that(scenario):
    expected = brute_force(Request.full_information(scenario), passing=True)
    found = outrider.compare(scenario, []).optimum
    assert found.optimal and found.makespan == pytest.approx(expected)
    for run in outrider.compare(scenario, effort=0.1).policies:
        assert run.makespan * (1 + 1e-9) >= expected, run.policy


def test_it_may_pass_a_village_twice():
    assert outrider.solve(DEAD_END).makespan == 11
    found = outrider.compare(DEAD_END).optimum
    assert ([visit.node for visit in found.routes[0].visits], found.optimal) == ([*"DabaD"], True)


def test_a_matrix_too_large_to_close_gets_a_bound_that_still_holds(monkeypatch):
    monkeypatch.setattr(optimum, "_MOST_PLACES_CLOSED", 2)
    found = outrider.compare(DEAD_END).optimum
    assert (found.makespan, found.lower_bound, found.optimal) == (11, 4, False)


def test_a_time_limit_too_short_for_the_closure_gives_the_same_bound():
    found = optimum.full_information_optimum(DEAD_END, Solver(outrider.Settings(time_limit=1e-7)))
    assert (found.makespan, found.lower_bound) == (11, 4)


def test_a_network_that_is_wrongly_marked_metric_gets_a_warning():
    class ThereAndBack:
        def decide(self, state, solver):
            return {} if state.time else {0: [1, 2, 1, 0]}

    problem = replace(DEAD_END.problem, network=replace(DEAD_END.problem.network, metric=True))
    with pytest.warns(outrider.InputWarning, match="Leave out metric=True"):
        found = outrider.compare(problem.with_damage([]), ThereAndBack).optimum
    assert (found.makespan, found.optimal) == (4, True)


def test_a_run_may_replace_a_plan_but_not_beat_a_bound(worked_example):
    result = outrider.compare(worked_example)
    unproven = replace(result.optimum, routes=result["efhs"].routes, optimal=False)
    found = optimum.best_known(unproven, [result["regretless"]], Solver())
    assert (found.makespan, found.lower_bound, found.optimal) == (18, 17, False)
    with pytest.raises(AssertionError, match=r"bound of 18\.5 exceeds a plan of 18"):
        optimum.best_known(replace(unproven, lower_bound=18.5), [result["regretless"]], Solver())
