"""How long a flight takes. `tests/support/flights.py` has the arithmetic of its drone."""

import math

import numpy as np
import pytest

from outrider import InputError
from outrider.flight.rules import FlightRules
from tests.support import flights, hills
from tests.support.aircraft import flown
from tests.support.flights import CALM, ENDS, LANDING_S, TAKEOFF_S, about_seconds, minutes

THREE = ENDS | {"Beyond": (3000, 500)}


@pytest.mark.parametrize(
    ("length", "rise", "speed"),
    [
        (1000, 0, 10),
        (1200, 50, 10),
        (1200, -50, 10),
        (1200, 500, 1300 / (500 / 2.5)),
        (1200, -500, 1300 / (500 / 1.5)),
        (0, 100, 2.5),
        (0, -90, 1.5),
    ],
)
def test_a_stretch_is_flown_as_slowly_as_its_slope_needs_with_a_stop_at_its_end(
    length, rise, speed
):
    stretch = np.array([[10.0], [length], [rise]])
    assert FlightRules().speed(*stretch) == pytest.approx([speed])
    assert FlightRules().seconds(*stretch) == pytest.approx(
        [math.hypot(length, rise) / speed + speed / 2.5]
    )


def test_a_hop_too_short_to_reach_the_speed_costs_only_its_acceleration():
    # At 2.5 m/s², each half of 10 m takes 2 s. A full start and stop at 20 m/s would add 8 s.
    assert FlightRules().seconds(*np.array([[20.0], [10], [0]])) == pytest.approx([10 / 20 + 4])


def test_with_no_option_of_flight_a_leg_is_straight_and_level(tmp_path):
    assert minutes(flights.read(tmp_path)) == about_seconds(300)


@pytest.mark.parametrize(
    ("options", "up", "down"),
    [
        ({"wind": "0,0"}, 80 / 2.5, 80 / 1.5),
        ({"autopilot": "ardupilot"}, 80 / 2.5, 80 / 1.5),
        ({"launch": "depot"}, 80 / 2.5, 80 / 1.5),
        ({"areas": [hills.area(0, 900, 100, 1000)]}, 80 / 2.5, 80 / 1.5),
        ({"climb_rate": 2}, 80 / 2, 80 / 1.5),
        ({"descent_rate": 1}, 80 / 2.5, 80 / 1),
    ],
)
def test_any_option_of_flight_adds_the_take_off_and_the_landing(options, up, down, tmp_path):
    found = flights.read(tmp_path, THREE, **options)
    assert minutes(found, "depot", "East") == about_seconds(up + 304)
    assert minutes(found, "East", "Beyond") == about_seconds(54)
    assert minutes(found, "East", "depot") == about_seconds(304 + down + 30)


def test_over_terrain_the_take_off_climbs_from_the_ground_to_the_first_waypoint(tmp_path):
    plan = flights.planned(tmp_path, height=hills.flat)
    climb = flights.heights(plan)[0] - 200
    assert plan.result.routes[1].finish == about_seconds(climb / 2.5 + 608 + climb / 1.5 + 30)


def test_a_steep_slope_takes_its_climb_on_the_way_up_and_its_descent_on_the_way_down(tmp_path):
    places = {"depot": (0, 0), "Foot": (1000, 0), "Top": (2000, 0)}
    plan = flights.planned(tmp_path, places, lambda x, y: 200 + 0.5 * np.maximum(x, 0))
    problem, (foot, top) = plan.result.problem, sorted(flights.heights(plan))[-2:]
    assert problem.time("drone", 1, 2) == about_seconds((top - foot) / 2.5, within=10)
    assert problem.time("drone", 2, 1) == about_seconds((top - foot) / 1.5, within=10)


@pytest.mark.parametrize(("metres", "stretches"), [(9900, 1), (10_100, 2), (20_100, 3)])
def test_a_leg_gets_a_waypoint_at_least_every_10_km(metres, stretches, tmp_path):
    plan = flights.planned(tmp_path, ENDS | {"East": (metres, 0)}, drone_endurance=200, **CALM)
    assert flights.heights(plan) == [80] * (2 * stretches + 1)
    seconds = TAKEOFF_S + 2 * (metres / 10 + 4 * stretches) + LANDING_S
    assert plan.result.routes[1].finish == about_seconds(seconds)


def test_a_look_is_a_pause_over_each_village_and_not_over_the_base(tmp_path):
    plan = flights.planned(tmp_path, THREE, look_time=2, **CALM)
    assert [waypoint.pause for waypoint in plan.sorties[0].points] == [0, 120, 120, 0]


def test_the_sheet_gives_the_flight_time_with_its_looks_and_the_battery_left(tmp_path):
    # 32 + 304 + 180 + 304 + 83 = 903 s, of 1,800.
    shown = flights.figures(flights.planned(tmp_path, look_time=3, drone_endurance=30, **CALM))
    assert (shown["Flight time"], shown["Battery left"]) == ("15 min", "49%")
    assert shown["Speed"] == "10.0 m/s"


@pytest.mark.parametrize(("battery", "reached"), [(15.0, False), (15.1, True)])
def test_a_sortie_with_its_take_off_and_landing_keeps_a_fifth_of_the_battery(
    battery, reached, tmp_path
):
    # 32 + 608 + 83.3 = 723.3 s, which is 80% of 15.07 minutes.
    plan = flights.planned(tmp_path, ENDS | {"Near": (-99, 0)}, drone_endurance=battery, **CALM)
    assert ("East" in plan.seen) == reached


@pytest.mark.parametrize(
    ("autopilot", "asked", "flown_at"),
    [("dji", 54, 54), ("dji", 55, 54), ("px4", 72, 72), ("px4", 73, 72), ("ardupilot", 108, 108)],
)
def test_a_drone_is_timed_at_no_more_than_its_autopilots_top_speed(
    autopilot, asked, flown_at, tmp_path
):
    found = flights.read(tmp_path, THREE, hills.flat, autopilot=autopilot, drone_speed=asked)
    speed = flown_at / 3.6
    assert minutes(found, "East", "Beyond") == about_seconds(500 / speed + speed / 2.5, 0.05)
    assert (f"no more than {flown_at} km/h" in found.said) == (asked > flown_at)


def test_a_headwind_slows_a_leg_and_a_tailwind_does_not_speed_it(tmp_path):
    found = flights.read(tmp_path, wind="5m/s,E")
    assert minutes(found, "depot", "East") == about_seconds(TAKEOFF_S + 3000 / 5 + 5 / 2.5)
    assert minutes(found, "East", "depot") == about_seconds(304 + LANDING_S)


@pytest.mark.parametrize(
    ("wind", "degrees"),
    [("5m/s,NNE", 22.5), ("18,ESE", 112.5), ("18;south-east", 135), ("18 NW", 315), ("18,360", 0)],
)
def test_a_wind_from_aside_costs_its_head_and_its_cross_part(wind, degrees, tmp_path):
    head, cross = 5 * math.cos(math.radians(degrees)), 5 * math.sin(math.radians(degrees))
    speed = min(10, math.sqrt(10**2 - cross**2) - head)
    found = flights.read(tmp_path, THREE, wind=wind)
    assert minutes(found, "East", "Beyond") == about_seconds(500 / speed + speed / 2.5)


def test_a_bearing_allows_for_the_shorter_degrees_of_longitude_in_the_north(read_text):
    # At 60° north, Far lies 1,112 m north and as far east of Near: straight into the wind.
    text = "name,lat,lon\ndepot,60,10.02\nNear,59.995,10\nFar,60.005,10.02\n"
    problem = read_text("v.csv", text, drone_speed=36, wind="5m/s,NE").problem
    assert problem.time("drone", 1, 2) == about_seconds(1112 * math.sqrt(2) / 5 + 5 / 2.5)


def test_a_wind_above_four_fifths_of_the_drones_speed_is_refused(tmp_path):
    assert minutes(flights.read(tmp_path, wind="7.9m/s,E")) > 3000 / 2.1 / 60
    with pytest.raises(InputError, match="wind of 29 km/h is too strong for a drone of 36 km/h"):
        flights.read(tmp_path, wind="8.1m/s,E")


def test_with_no_drones_no_wind_is_too_strong_and_no_village_is_named(tmp_path):
    found = flights.read(tmp_path, areas=[hills.area(2900, -99, 3100, 99)], wind="99,E", drones=0)
    assert found.said == ""


def test_each_base_has_its_take_off_and_landing(tmp_path):
    fleet = flights.fleet_table(tmp_path, ("A", -500, 36, 60), ("B", 4000, 36, 60))
    found = flights.read(tmp_path, THREE, **CALM | fleet)
    for drone, seconds in (("A", 354), ("B", 104)):
        base = f"base of {drone}"
        assert minutes(found, base, "East", drone) == about_seconds(TAKEOFF_S + seconds)
        assert minutes(found, "East", base, drone) == about_seconds(seconds + LANDING_S)
    assert minutes(found, "East", "Beyond") == about_seconds(54)


@pytest.mark.parametrize("second_base", [-500, 4000])
def test_no_drone_of_a_mixed_fleet_is_planned_to_be_quicker_than_it_flies(second_base, tmp_path):
    fleet = flights.fleet_table(tmp_path, ("A", -500, 36, 60), ("B", second_base, 54, 60))
    places = THREE | {"Near": (200, 0), "North": (200, 900)}
    plan = flights.planned(tmp_path, places, wind="5m/s,N", **fleet)
    for route in plan.result.routes[1:]:
        (path,) = plan.out.glob(f"*--{route.vehicle}-*.plan")
        assert flown(path).minutes() + 0.25 <= route.finish


def test_the_plan_of_an_untimed_flight_sets_the_drones_own_speed(tmp_path):
    places = {"depot": (0, 0), "Here": (0, 0), "Far": (11_000, 0)}
    plan = flights.planned(tmp_path, places, drone_speed=45, look_time=1)
    assert [waypoint.speed for waypoint in plan.sorties[0].points] == [12.5] * 3


@pytest.mark.slow
def test_among_hundreds_of_villages_each_has_a_way_that_is_nearly_straight(tmp_path):
    places = {"depot": (0, 0)} | {f"V{n}": (9 * (n % 25), 9 + 9 * (n // 25)) for n in range(560)}
    found = flights.read(tmp_path, places | {"Far": (0, 6000)}, **CALM)
    assert not flights.left_to_trucks(found)
    assert minutes(found, "depot", "Far") == about_seconds(TAKEOFF_S + 604)
    assert minutes(found, "V0", "Far") == about_seconds(603, within=5)
