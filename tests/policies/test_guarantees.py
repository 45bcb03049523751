import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outrider
from outrider import Fleet, Scenario
from outrider.policies.catalogue import BUILT_IN
from tests.support.instances import ALL_SHAPES, random_problem, scenarios
from tests.support.tight_batteries import SLACK


def test_the_worked_example(worked_example):
    result = outrider.compare(worked_example)
    expected = {"optimistic": 21, "regretless": 18, "truck-only": 19, "efhs": 26.5}
    assert {name: result[name].makespan for name in expected} == expected
    assert (result.optimum.makespan, result.optimum.optimal) == (17, True)


@given(scenarios())
def test_every_policy_keeps_the_papers_bounds(scenario):
    fleet, result = scenario.problem.fleet, outrider.compare(scenario)
    optimum = outrider.solve(scenario, full_information=True).makespan
    alone = result["truck-only"].makespan
    share = 1 + fleet.alpha * math.ceil(fleet.drones / fleet.trucks)
    assert optimum * SLACK >= outrider.solve(scenario).makespan
    for run in result.policies:
        assert run.makespan * SLACK >= max(optimum, alone / share), run.policy
    assert result["optimistic"].makespan <= min(2, share) * optimum * SLACK
    assert (
        result["optimistic"].makespan
        <= min(2, 1 + math.ceil(fleet.trucks / fleet.drones) / fleet.alpha) * alone * SLACK
    )
    for name in ("regretless", "adaptive"):
        assert result[name].makespan <= min(alone, share * optimum) * SLACK, name


def assert_never_slower(scenario, **options):
    """Assert that every run is valid, and that the promise to be no slower than truck-only holds.

    `compare` itself fails if a run beats the lower bound.
    """
    result = outrider.compare(scenario, **options)
    for run in result.policies:
        assert outrider.check(scenario, run) == [], run.policy
    for name in ("regretless", "adaptive"):
        assert result[name].makespan <= result["truck-only"].makespan * SLACK, name


@settings(max_examples=4 * settings().max_examples)
@given(scenarios((2, 10), ALL_SHAPES, extras=True))
def test_never_slower_than_trucks_alone_outside_the_papers_model(scenario):
    assert_never_slower(scenario, effort=0.2)


@settings(max_examples=settings().max_examples // 3)
@given(scenarios((23, 45), ALL_SHAPES, extras=True))
def test_never_slower_than_trucks_alone_under_a_weak_heuristic(scenario):
    assert_never_slower(scenario, effort=0.02)


@pytest.mark.slow
def test_never_slower_than_trucks_alone_under_a_time_limit():
    assert_never_slower(random_problem(0, 150, Fleet(2, 2)).sample_damage(0.9), time_limit=0.3)


@given(scenarios((3, 8), ALL_SHAPES, extras=True), st.sampled_from(list(BUILT_IN)), st.data())
def test_no_policy_sees_the_future(scenario, policy, data):
    village = data.draw(st.sampled_from(sorted(scenario.problem.villages)))
    twin = Scenario(scenario.problem, scenario.damaged ^ {village})
    runs = [outrider.simulate(variant, policy, effort=0.2) for variant in (scenario, twin)]
    name = scenario.problem.ids[village]
    reached = min(
        visit.arrive for route in runs[0].routes for visit in route.visits if visit.node == name
    )

    def begun(run):
        """Return the legs begun before the village is reached. Each one's end is fixed by then."""
        legs = [
            (r.vehicle, a.depart, b.node)
            for r in run.routes
            for a, b in zip(r.visits, r.visits[1:], strict=False)
        ]
        return [leg for leg in legs if leg[1] < reached * (1 - 1e-8)]

    assert begun(runs[0]) == begun(runs[1])


def test_the_solver_that_a_policy_is_handed_holds_no_trace_of_the_damage(worked_example):
    class Snoop(outrider.Regretless):
        def decide(self, state, solver):
            assert state.time or not any(request.for_trucks for request in solver._answers)
            return super().decide(state, solver)

    assert outrider.compare(worked_example, Snoop)["regretless"].makespan == 18


def test_a_policy_that_cannot_run_is_left_out_with_a_reason(worked_example):
    result = outrider.compare(worked_example, drones=0)
    assert [run.policy for run in result.policies] == ["truck-only"]
    assert "no drones" in result.left_out["regretless"]
    with pytest.raises(outrider.InputError, match="no drones"):
        outrider.simulate(worked_example, "efha", drones=0)
