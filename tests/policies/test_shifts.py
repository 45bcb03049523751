"""Every policy, the optimum and the first orders keep to the shifts, with all features mixed."""

import pytest

import outrider
from outrider import Fleet, FleetVehicle, Network, Place, Problem, Wait
from tests.support.mixed import mixed_scenario
from tests.support.seeds import seeds
from tests.support.shifts import DAY, in_shifts, on_a_map, read

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

CALENDAR = {"start": "2026-06-01 08:00", "timezone": "UTC", "shift": "08:00-12:00"}


def check_everything(scenario, seed):
    """`compare` itself has the checker judge each run, and holds the bound against each."""
    options = {"seed": seed, "effort": 0.03, "threads": 1}
    comparison = outrider.compare(scenario, **options)
    for run in (comparison.optimum, *comparison.policies):
        assert outrider.check(scenario, run) == []
        assert comparison.optimum.lower_bound <= run.value * (1 + 1e-5) + 1e-9
        assert sum(day.served for day in run.days) == len(scenario.damaged)
        assert sum(day.seen for day in run.days) == len(scenario.problem.villages)
    orders = outrider.plan(scenario.problem, samples=0, **options)
    assert outrider.check(orders.problem, orders) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(60))
def test_on_maps_from_the_tropics_to_the_polar_night(seed):
    check_everything(on_a_map(seed), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*seeds(60), 76, 97, 296])
def test_on_every_shape_of_network_and_fleet(seed):
    check_everything(in_shifts(mixed_scenario(seed), seed), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_forecast_counts_the_nights(seed):
    problem = on_a_map(seed, villages=30, shift="08:00-11:00").problem
    forecast = outrider.plan(problem, samples=1, effort=0.05, damage_probability=0.9).forecast
    assert all(row.mean > DAY for row in forecast.expectations)


def problem_of(points, fleet, service=0.0, **options):
    places = tuple(Place(name, x, y, service) for name, (x, y) in points.items())
    problem = Problem(
        places, Network.from_points(list(points.values())), fleet, objective="waiting"
    )
    return read(problem, **CALENDAR | options).problem


def stops(run, vehicle=0):
    return [(visit.node, round(visit.arrive)) for visit in run.routes[vehicle].visits]


def test_adaptive_fills_the_end_of_a_day_with_what_still_fits():
    """With no nights the town comes first, but only the hamlet can still be reached today."""
    points = {"Depot": (0, 0), "Hamlet": (-20, 0), "Town": (60, 0)}
    problem = problem_of(points, Fleet(1, 0), 10.0, start="2026-06-01 11:00")
    people = dict(zip(points, (None, 10, 1000), strict=True))
    places = tuple(Place(p.id, p.x, p.y, p.service, people=people[p.id]) for p in problem.places)
    problem = Problem(
        places, problem.network, problem.fleet, objective="waiting", calendar=problem.calendar
    )
    run = outrider.simulate(problem.with_damage(["Hamlet", "Town"]), "adaptive")
    assert stops(run)[1:4] == [("Hamlet", 20), ("Depot", 50), ("Town", 1320)]


def test_a_drone_looks_in_the_evening_at_what_the_truck_needs_in_the_morning():
    points = {"Depot": (0, 0), "East": (50, 0), "West": (-50, 0), "North": (0, 50)}
    vehicles = [FleetVehicle("T", "truck", available_from="day 2"), FleetVehicle("D", "drone")]
    scenario = problem_of(points, Fleet.of(vehicles)).with_damage(["West"])
    run = outrider.simulate(scenario, "adaptive")
    assert run.days[0].seen == 3
    assert stops(run) == [("Depot", 0), ("West", DAY + 50), ("Depot", DAY + 100)]


def test_a_truck_that_is_told_to_wait_still_gets_home_in_time():
    class Loitering:
        def decide(self, state, solver):
            truck = state.trucks[0]
            if truck.node == 1 and 2 in state.unseen:
                return {0: Wait(2 * DAY, [2, 0])}
            return {} if state.time else {0: [1]}

    problem = problem_of({"Depot": (0, 0), "A": (30, 0), "B": (60, 0)}, Fleet(1, 0))
    run = outrider.simulate(problem.with_damage([]), Loitering)
    assert stops(run)[1:4] == [("A", 30), ("Depot", 240), ("B", 2 * DAY + 60)]


def test_a_sortie_that_the_shift_has_no_room_for_falls_to_the_truck():
    class Flying:
        def decide(self, state, solver):
            return {} if state.time else {0: [outrider.Sortie(1, [1], 0), 0]}

    vehicles = [
        FleetVehicle("T", "truck"),
        FleetVehicle("D", "drone", carrier="T", shift="08:00-08:20"),
    ]
    problem = problem_of({"Depot": (0, 0), "A": (30, 0)}, Fleet.of(vehicles))
    run = outrider.simulate(problem.with_damage([]), Flying)
    assert stops(run) == [("Depot", 0), ("A", 30), ("Depot", 60)]
    assert run.routes[1].sorties == ()
