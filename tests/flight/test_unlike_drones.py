"""Drones of unlike speed. `tests/support/flights.py` has the arithmetic."""

from dataclasses import replace

import numpy as np
import pytest

import outrider
from outrider.model.problem import vehicle_type
from outrider.model.travel.drone_networks import together
from tests.support import flights
from tests.support.crews import order
from tests.support.flights import CALM, ENDS, LANDING_S, TAKEOFF_S, about_seconds

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

BOTH_WAYS = ENDS | {"West": (-3000, 0)}


def fleet(folder, slow_kph, quick_kph, slow_battery=30):
    drones = ("Quick", 0, quick_kph, 30), ("Slow", 0, slow_kph, slow_battery)
    return CALM | flights.fleet_table(folder, *drones)


def leg_seconds(kph):
    return 3000 / (kph / 3.6) + kph / 3.6 / 2.5


def test_each_drones_stop_list_has_the_time_of_its_own_sheet(tmp_path):
    plan = flights.planned(tmp_path, BOTH_WAYS, look_time=2, **fleet(tmp_path, 50, 70))
    for route, kph in zip(plan.result.routes[1:], (70, 50), strict=True):
        seconds = TAKEOFF_S + 2 * leg_seconds(kph) + 120 + LANDING_S
        sheet = next(plan.out.glob(f"*--{route.vehicle}-stops.html")).read_text()
        assert route.finish == about_seconds(seconds)
        assert f'nowrap">{seconds / 60:.0f} min</td>' in sheet


@pytest.mark.parametrize(("battery", "reaches"), [(13.8, False), (13.9, True)])
@pytest.mark.parametrize("quick_kph", [40, 100])
def test_a_drones_range_does_not_depend_on_the_drone_beside_it(
    quick_kph, battery, reaches, tmp_path
):
    # 32 + 2 × 274.4 + 83.3 = 664.2 s, which is 80% of 13.84 minutes.
    options = fleet(tmp_path, 40, quick_kph, battery) | {"battery_reserve": 20}
    problem = flights.read(tmp_path, **options).region.problem
    out_of_range = vehicle_type(problem, "drone", "Slow").out_of_range
    assert (problem.index["East"] not in out_of_range) == reaches


def test_a_look_takes_each_drone_the_same_time_on_straight_legs_too():
    drones = [outrider.FleetVehicle(f"D{speed}", "drone", speed=speed) for speed in (1, 4)]
    problem = outrider.Problem(
        (outrider.Place("depot"), outrider.Place("v")),
        outrider.Network.from_points([(0, 0), (8, 0)]),
        outrider.Fleet.of(drones, look_time=3),
    )
    times = [vehicle_type(problem, "drone", drone.name).time(0, 1) for drone in drones]
    assert times == [8 + 3, 2 + 3]


@pytest.mark.slow
@pytest.mark.parametrize("added", [False, True])
def test_a_mission_that_is_opened_anew_times_each_drone_by_its_own_figures(added, tmp_path):
    places = BOTH_WAYS | {"North": (0, 3000)}
    options = fleet(tmp_path, 40, 100, 15)
    mission = outrider.Mission(flights.started(tmp_path, places, **options).path)
    speeds = {"Quick": 100, "Slow": 40}
    if added:  # it is like the last drone
        speeds[mission.add_vehicle("drone", minute=0).orders[-1].vehicle] = 40
    for name, village in zip(speeds, ("East", "West", "North"), strict=False):
        mission.send(name, village, minute=0)
    status = mission.start_clock()
    for name, kph in speeds.items():
        assert order(status, name).arrive == about_seconds(TAKEOFF_S + leg_seconds(kph))


def test_a_region_is_timed_anew_when_a_drone_takes_the_speed_of_another(tmp_path):
    drones = [(name, 0, kph, 30) for name, kph in zip("ABCD", (40, 70, 100, 70), strict=True)]
    region = flights.read(tmp_path, **CALM | flights.fleet_table(tmp_path, *drones)).region
    *rest, quickest, last = region.problem.fleet.vehicles
    changed = outrider.Fleet.of([*rest, quickest, replace(last, speed=quickest.speed)])
    region = replace(region, problem=region.problem.with_fleet(changed))
    problem = outrider.plan(region, "efhs", samples=0).problem
    there = vehicle_type(problem, "drone", "D").time(
        problem.index["base of A"], problem.index["East"]
    )
    assert there == about_seconds(TAKEOFF_S + leg_seconds(100))


def on_networks_of_their_own(seed, villages):
    """A truck and three drones, whose times have nothing in common."""
    random = np.random.default_rng(seed)
    road, *air = (outrider.Network.from_points(random.random((villages + 1, 2))) for _ in range(4))
    vehicles = [outrider.FleetVehicle("T", "truck")]
    vehicles += [outrider.FleetVehicle(name, "drone", speed=2, endurance=1.5) for name in "ABC"]
    places = tuple(outrider.Place(str(n)) for n in range(villages + 1))
    flown = together(air[0], dict(zip("ABC", air, strict=True)))
    return outrider.Problem(places, road, outrider.Fleet.of(vehicles), flown).sample_damage(0.2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_its_bound_and_the_exact_method_agree_on_such_networks(seed):
    scenario = on_networks_of_their_own(seed, 10)
    best, found = (
        outrider.solve(scenario, full_information=True, method=method)
        for method in ("dp", "search")
    )
    assert not outrider.check(scenario, best) + outrider.check(scenario, found)
    assert found.lower_bound <= best.makespan + 1e-9
    assert found.makespan == pytest.approx(best.makespan)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["adaptive", "efhs", "optimistic", "regretless"])
def test_policies_keep_each_drone_to_its_own_network(policy):
    scenario = on_networks_of_their_own(0, 30)
    run = outrider.simulate(scenario, policy, effort=0.05)
    assert not outrider.check(scenario, run)
    assert any(len(route.visits) > 1 for route in run.routes[2:])
