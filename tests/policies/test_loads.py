"""The policies with loads, and the promise never to end later than truck-only."""

from dataclasses import replace
from itertools import combinations
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider import Fleet, Network, Place, Problem, Solver
from outrider.model.problem import vehicle_types
from outrider.policies import a_priori
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.truck_only import TruckOnly
from outrider.runs.comparison import simulate
from tests.support.instances import ALL_SHAPES
from tests.support.loads import LINE, faults, loaded_problem, loaded_scenario
from tests.support.tight_batteries import SLACK

seeds = st.integers(0, 10**6)


def subsets(villages):
    return (subset for size in range(len(villages) + 1) for subset in combinations(villages, size))


@given(seeds)
def test_every_policy_passes_the_checker_and_the_promise_holds(seed):
    assert faults(loaded_scenario(seed)) == []


@pytest.mark.slow
@pytest.mark.parametrize("shape", ALL_SHAPES)
def test_the_promise_holds_for_every_damage(shape):
    problem, solver = loaded_problem(1, 5, shape, trucks=2, drones=1), Solver()
    for damaged in subsets(sorted(problem.villages)):
        scenario = outrider.Scenario(problem, frozenset(damaged))
        alone, adaptive = (
            simulate(scenario, policy(), solver).makespan for policy in (TruckOnly, Adaptive)
        )
        assert adaptive <= alone * SLACK


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_promise_holds_with_heuristic_tours(seed):
    scenario = loaded_problem(seed, 30, ALL_SHAPES[seed], parts=True).sample_damage(0.5)
    assert faults(scenario, policies=["truck-only", "regretless", "adaptive"], effort=0.03) == []


@pytest.mark.parametrize(
    ("demands", "route"),
    [
        ((2, 2, 2), "home a b home c home"),  # empty at b
        ((2, 3, 1), "home a b home b c home"),  # too little left for b
    ],
)
def test_truck_only_keeps_to_its_tour_and_fetches_a_load_when_it_must(demands, route):
    class Outward(TruckOnly):
        def decide(self, state, solver):
            first = not state.memory
            orders = super().decide(state, solver)
            return {0: (1, 2, 3, 0)} if first else orders

    places = (LINE.places[0], *(replace(LINE.places[n], demand=demands[n - 1]) for n in (1, 2, 3)))
    run = outrider.simulate(replace(LINE, places=places).with_damage("abc"), Outward)
    assert " ".join(visit.node for visit in run.routes[0].visits) == route


class Witness(TruckOnly):
    """Plays truck-only, and notes at each decision the ends that the load guard would work out."""

    def __init__(self):
        self.ends = []

    def decide(self, state, solver):
        if not state.memory:
            self.tours = a_priori.truck_only_tours(state, solver)
        trucks = vehicle_types(state.problem)
        self.ends.append(
            [
                a_priori.earliest_end(state, truck, a_priori.known_part(state, truck, tour))
                for truck, tour in zip(trucks, self.tours, strict=True)
            ]
        )
        return super().decide(state, solver)


@given(seeds, st.sampled_from(ALL_SHAPES))
def test_the_earliest_end_is_never_later_than_truck_only_and_finally_equal(seed, shape):
    scenario, witness = loaded_problem(seed, 8, shape, drones=0).sample_damage(0.6), Witness()
    ends = [route.finish for route in outrider.simulate(scenario, witness).routes]
    for bounds in witness.ends:
        assert all(bound <= end * SLACK for bound, end in zip(bounds, ends, strict=True))
    assert witness.ends[-1] == pytest.approx(ends)


def test_truck_only_depends_on_nothing_about_the_drones():
    problem = loaded_problem(2, 25, trucks=2, drones=2)
    alone = problem.with_fleet(
        replace(problem.fleet, drones=0, vehicles=problem.fleet.vehicles[:2])
    )
    runs = [
        outrider.simulate(variant.sample_damage(0.5), "truck-only", effort=0.02)
        for variant in (problem, alone)
    ]
    assert runs[0].routes[:2] == runs[1].routes


@pytest.mark.slow
def test_adaptive_plans_its_reloads_even_with_no_drones():
    def share(seed):
        problem = loaded_problem(4 * seed + 2, 12, drones=0)  # with a prior of 0.9
        result = outrider.compare(problem, ["adaptive"], damage_probability=0.9, seed=seed)
        return result["adaptive"].drone_impact

    assert fmean(map(share, range(8))) < 0.95


def test_the_default_policy_plans_reloads():
    assert outrider.simulate(LINE, damage_probability=1).policy == "adaptive"
    assert (
        outrider.simulate(LINE.with_fleet(Fleet(1, 0)), damage_probability=1).policy == "truck-only"
    )


def test_a_users_policy_that_knows_nothing_of_loads_still_delivers_everything():
    class Naive:
        def decide(self, state, solver):
            return {} if state.time else {0: [1, 2, 3]}

    run = outrider.simulate(LINE.with_damage("abc"), Naive)
    assert [visit.delivered for visit in run.routes[0].visits] == [0, 2, 2, 0, 0, 2, 0]


@pytest.mark.slow
def test_a_long_plan_keeps_the_promise_while_it_skips_decisions_with_no_news():
    places = tuple(Place(str(n), demand=30.5) for n in range(6))
    points = [(0, 0), (1, 0), (2, 1), (0, 3), (-2, 1), (-1, -1)]
    problem = Problem(places, Network.from_points(points), Fleet(2, 1, capacity=1))
    result = outrider.compare(
        outrider.Scenario(problem, frozenset({1, 2, 3, 5})), ["truck-only", "adaptive"], effort=0.02
    )
    assert result["adaptive"].makespan <= result["truck-only"].makespan
