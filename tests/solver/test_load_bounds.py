"""The lower bounds for trucks that reload, with whole and with split deliveries."""

import math
from dataclasses import replace

import numpy as np
import pytest

from outrider import Fleet, FleetVehicle, Network, Place, Problem, Request
from outrider.model.problem import Scenario, divisible
from outrider.solver.request import at_bases, type_of
from tests.support.brute_force import brute_force, brute_force_arrivals
from tests.support.instances import ALL_SHAPES
from tests.support.loads import loaded_problem, with_people
from tests.support.seeds import seeds
from tests.support.split_brute_force import split_optimum

OBJECTIVES = ("last-return", "last-delivery", "waiting")


def one_town(demand, capacities, objective="last-return"):
    """Return a town 60 away from the depot, with 30 to unload and 45 to reload."""
    trucks = [FleetVehicle(f"T{n}", "truck", capacity=size) for n, size in enumerate(capacities)]
    places = Place("depot"), Place("town", service=30, demand=demand)
    network = Network.from_points([(0, 0), (60, 0)])
    return Problem(places, network, Fleet.of(trucks, reload_time=45), objective=objective)


def small_case(seed, objective="last-return", largest_demand=7):
    """Return a scenario in whole units, and its request. Every third one starts under way."""
    random = np.random.default_rng([seed, 3])
    villages = int(random.integers(1, 5))
    problem = loaded_problem(
        seed, villages, ALL_SHAPES[seed % 5], trucks=int(random.integers(1, 4))
    )
    demands = random.integers(0, min(largest_demand, 16 // villages) + 1, len(problem.places))
    places = [replace(p, demand=float(q)) for p, q in zip(problem.places, demands, strict=True)]
    vehicles = [
        replace(vehicle, capacity=float(random.integers(1, 6))) if vehicle.capacity else vehicle
        for vehicle in problem.fleet.vehicles
    ]
    times = {"reload_time": problem.fleet.reload_time, "swap_time": problem.fleet.swap_time}
    fleet = Fleet.of(vehicles, split=bool(random.integers(2)), **times)
    problem = with_people(replace(problem, places=tuple(places), fleet=fleet), objective, seed)
    scenario = problem.sample_damage(float(random.choice([0.6, 1, 1])), seed=seed)
    starts = at_bases(problem, fleet.kinds)
    if seed % 3 == 2:
        starts = tuple(under_way(problem, start, random) for start in starts)
    intact = problem.villages - scenario.damaged
    request = Request(problem, starts, problem.villages, scenario.damaged, intact, None, objective)
    return scenario, request


def under_way(problem, start, random):
    """Return a truck's start at any place, at any time and with any load."""
    if start.kind == "drone":
        return start
    capacity = type_of(problem, start).capacity
    return start._replace(
        node=int(random.integers(len(problem.places))),
        ready=float(random.choice([0, 0.3, 5])),
        load=float(random.integers(capacity + 1)) if capacity < math.inf else math.inf,
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_two_brute_forces_agree_where_nothing_is_split(objective):
    compared = 0
    for seed in seeds(60):
        scenario, request = small_case(seed, objective, largest_demand=3)
        if divisible(request.problem).any() or not request.problem.network.metric:
            continue
        last_return = objective == "last-return"
        expected = brute_force(request) if last_return else brute_force_arrivals(request)[0]
        assert split_optimum(scenario, request.starts) == pytest.approx(expected), seed
        compared += 1
    assert compared


@pytest.mark.parametrize(
    ("objective", "expected"),
    [("last-return", 345), ("last-delivery", 285), ("waiting", (37 * 60 + 3 * 255) / 40)],
)
def test_the_brute_force_shares_a_town_among_unlike_trucks(objective, expected):
    """By hand: the four trucks bring 37 at minute 60, and one is back with the rest at 255."""
    scenario = Scenario(one_town(40, [10, 9, 9, 9], objective), frozenset({1}))
    assert split_optimum(scenario) == pytest.approx(expected)
