"""The lower bounds for trucks that reload, with whole and with split deliveries."""

import math
from dataclasses import replace

import numpy as np
import pytest

from outrider import Fleet, FleetVehicle, Network, Place, Problem, Request, Settings
from outrider.jit import work_clock
from outrider.model.problem import Scenario, divisible
from outrider.solver.bounds import best
from outrider.solver.bounds.arrivals import arrival_bound
from outrider.solver.bounds.best import best_bound
from outrider.solver.bounds.load_units import in_units
from outrider.solver.bounds.loads import radial_bound, shared_demands
from outrider.solver.bounds.visit_counts import visit_counts
from outrider.solver.dispatch import solve
from outrider.solver.request import at_bases, type_of
from outrider.solver.settings import Deadline
from tests.support.brute_force import brute_force, brute_force_arrivals
from tests.support.instances import ALL_SHAPES
from tests.support.loads import loaded_problem, with_people
from tests.support.seeds import seeds
from tests.support.split_brute_force import split_optimum

OBJECTIVES = ("last-return", "last-delivery", "waiting")
ROUNDING = 1 + 1e-9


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


def region(seed, villages):
    """Return villages with odd demands, and four unlike trucks that make about three trips each."""
    random = np.random.default_rng(seed)
    demands = random.uniform(1, 20, villages + 2)
    places = tuple(Place(f"p{n}", service=10, demand=demand) for n, demand in enumerate(demands))
    trucks = [
        FleetVehicle(f"T{n}", "truck", f"p{n % 2}", speed, size * demands.sum() / 12)
        for n, (speed, size) in enumerate([(1, 1), (0.8, 1.4), (1.25, 0.6), (1, 1)])
    ]
    network = Network.from_points(1000 * random.random((len(places), 2)))
    return Problem(places, network, Fleet.of(trucks, reload_time=30))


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


def bound_of(request):
    if request.objective == "last-return":
        return best_bound(request, Deadline())
    return arrival_bound(request)


@pytest.fixture
def as_if_large(monkeypatch):
    """Make `best_bound` treat a small request as it does a large one."""
    monkeypatch.setattr(best, "suits_whole_trips", lambda _: False)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_bound_exceeds_the_optimum_with_split_deliveries(objective):
    for seed in seeds(60):
        scenario, request = small_case(seed, objective)
        assert bound_of(request) <= split_optimum(scenario, request.starts) * ROUNDING, seed


def test_the_bound_on_a_few_shared_demands_is_the_optimum_on_the_quickest_ways():
    compared = 0
    for seed in seeds(100):
        scenario, request = small_case(seed)
        if shared_demands(request).any():
            bound = best_bound(request, Deadline())
            assert bound <= split_optimum(scenario, request.starts) * ROUNDING, seed
            assert bound * ROUNDING >= split_optimum(scenario, request.starts, passing=True), seed
            compared += 1
    assert compared


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("objective", ["last-return", "last-delivery"])
def test_lighter_demands_in_odd_amounts_are_bounded_by_the_optimum_in_whole_units(objective):
    """A plan for the whole units also meets demands that are a little lower, and is no slower."""
    for seed in seeds(60):
        scenario, request = small_case(seed, objective)
        problem, random = request.problem, np.random.default_rng(seed)
        less = random.choice([1e-7, 0.02, 0.3]) * random.random(len(problem.places))
        places = tuple(
            replace(place, demand=place.demand * (1 - share))
            for place, share in zip(problem.places, less, strict=True)
        )
        lighter = replace(problem, places=places, fleet=replace(problem.fleet, split=True))
        if any(type_of(lighter, start).capacity == math.inf for start in request.starts):
            continue
        optimum = split_optimum(scenario, request.starts)
        assert bound_of(replace(request, problem=lighter)) <= optimum * ROUNDING, seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_bound_exceeds_the_exact_method_with_whole_deliveries(objective):
    for seed in seeds(20):
        problem = loaded_problem(seed, 4 + seed % 6, ALL_SHAPES[seed % 5])
        scenario = with_people(problem, objective, seed).sample_damage(0.9, seed=seed)
        request = Request.full_information(scenario)
        assert bound_of(request) <= solve(request, Settings("dp")).value * ROUNDING, seed


@pytest.mark.parametrize(("objective", "optimum"), [("last-return", 345), ("last-delivery", 285)])
def test_two_round_trips_are_proven_for_a_town_that_unlike_trucks_share(objective, optimum):
    request = Request.from_depot(one_town(40, [10, 9, 9, 9], objective))
    assert bound_of(request) == pytest.approx(optimum, rel=1e-10)


@pytest.mark.usefixtures("as_if_large")
def test_a_small_remainder_costs_a_whole_visit():
    """By hand: 21 takes three trips of 150, with two reloads between them."""
    request = Request.from_depot(one_town(21, [10]))
    assert radial_bound(request) == pytest.approx(2.1 * (120 + 45) + 3 * 30 - 45)
    assert 0.97 * 540 <= best_bound(request, Deadline()) <= 540


@pytest.mark.usefixtures("as_if_large")
def test_the_trips_to_a_shared_demand_do_not_part_the_other_villages():
    """By hand: three round trips of 2 to the town, and a fourth that goes on to the far three."""
    places = (Place("depot"), Place("town", demand=37), *(Place(name, demand=1) for name in "abc"))
    network = Network.from_points([(0, 0), (1, 0), *[(100, 0)] * 3])
    request = Request.from_depot(Problem(places, network, Fleet(1, 0, capacity=10)))
    assert 200 * 0.99 <= best_bound(request, Deadline()) <= 206


@pytest.mark.usefixtures("as_if_large")
def test_a_second_visit_may_be_a_shortcut():
    """The only quick legs are those to and from the hub, so the truck passes it four times."""
    times = np.full((5, 5), 100.0)
    times[1, :] = times[:, 1] = 1
    places = (Place("depot"), Place("hub", demand=4), *(Place(name, demand=1) for name in "abc"))
    problem = Problem(places, Network.from_matrix(times), Fleet(1, 0, capacity=7, split=True))
    assert split_optimum(Scenario(problem, problem.villages)) == 8
    assert 6 <= best_bound(Request.from_depot(problem), Deadline()) <= 8


def test_the_visits_of_any_share_out_count_as_many_as_are_needed():
    random = np.random.default_rng(0)
    for _ in seeds(300):
        demand, capacities = random.uniform(2, 30, 1), random.uniform(2, 12, 3).tolist()
        sizes = [in_units(demand, size, random.integers(12, 40)) for size in capacities]
        visits = visit_counts(demand, np.array([True]), capacities, np.min(sizes, axis=0))
        lacking, counted = 1.0, np.zeros(len(visits.needed))
        while lacking > 0:
            truck = random.integers(3)
            size, full_load = sizes[truck], capacities[truck] / demand
            share = min(lacking, full_load.item(), random.choice([1, random.random(), 0.97]))
            counts = visits.of_units(size, size.item(), full_load)[:, 0, 1:]
            units = np.arange(size.item() + 1)
            counted += [np.interp(share * size.item(), units, [0, *row]) for row in counts]
            lacking -= share
        assert (counted * ROUNDING >= visits.needed[:, 0]).all()


@pytest.mark.parametrize("split", [False, True])
def test_the_proven_gap_with_reloads_is_small(split):
    """A plan with whole deliveries is also a plan where they may be split."""
    gaps = []
    for seed in range(3):
        problem = region(seed, 60)
        plan = solve(Request.from_depot(problem), Settings(effort=0.3, threads=1), prove=False)
        asked = Request.from_depot(problem.with_fleet(replace(problem.fleet, split=split)))
        gaps.append(plan.makespan / best_bound(asked, Deadline()) - 1)
    assert 0 <= min(gaps) <= max(gaps) <= 0.15


def test_the_bound_is_repeatable_and_a_deadline_only_cuts_it_short():
    request = Request.from_depot(region(0, 200))
    unhurried = best_bound(request, Deadline())
    assert best_bound(request, Deadline()) == unhurried
    began = work_clock()
    hurried = best_bound(request, Deadline(began + 0.02))
    assert work_clock() - began < 0.5
    assert radial_bound(request) <= hurried < unhurried
