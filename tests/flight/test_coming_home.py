"""The automatic return and the turn-back time. `tests/support/flights.py` has the arithmetic."""

import re

import numpy as np
import pytest

from tests.support import flights, hills
from tests.support.aircraft import documents_of
from tests.support.crews import order
from tests.support.flights import CALM, ENDS, LANDING_S, TAKEOFF_S, about_seconds

RETRACE = "Turn back along the route"
AT_EAST_S = TAKEOFF_S + 304
ROUND_TOWER = {"depot": (0, 0), "A": (3000, 800), "B": (3000, -800)}


def tower(top):
    """It lies off the legs to A and B, and on the straight way home from between them."""
    return lambda x, y: np.where(np.hypot(x - 1500, y) < 100, top, 200)


def first_order(folder, places=ENDS, height=None, areas=(), **options):
    mission = flights.started(folder, places, height, areas, **CALM | options)
    return order(mission.start_clock(), "drone-1")


def margin(plan):
    """By how many percent a drone may be slower than planned."""
    found = re.search(r"up to (\d+)% slower", plan.sheet)
    return found and int(found[1])


def test_with_battery_to_spare_a_drone_turns_back_when_a_slow_return_just_fits(tmp_path):
    given = first_order(tmp_path, drone_endurance=60)
    assert given.turn_back == about_seconds(3600 - 1.5 * (304 + LANDING_S))
    assert given.unless_at == "East"


def test_on_a_long_sortie_a_drone_turns_back_where_the_slowest_has_half_a_battery_left(tmp_path):
    # 1.5 times as slow, it has 640 s of planned flight in 16 minutes. After the share s of its
    # leg, the way there and back takes 32 + 304 s + (300 s + 4) + 83.3 of those.
    share = (640 - TAKEOFF_S - 4 - LANDING_S) / 604
    given = first_order(tmp_path, drone_endurance=16)
    assert given.turn_back == about_seconds(1.5 * (TAKEOFF_S + 304 * share))


def test_the_turn_back_time_allows_for_a_headwind_on_the_way_home(tmp_path):
    given = first_order(tmp_path, drone_endurance=60, wind="5m/s,W")
    assert given.turn_back == about_seconds(3600 - 1.5 * (602 + LANDING_S))


def test_the_margin_for_a_slow_drone_shrinks_so_that_one_on_plan_is_not_called_back(tmp_path):
    # It has looked at East after 10.6 min, or 11.1 min if it is 5% late. Allowing for a drone 50%
    # slower would call it back at minute 11. Allowing for 45% does so at minute 12.
    given = first_order(tmp_path, drone_endurance=21.4, look_time=5)
    assert given.turn_back == about_seconds(21.4 * 60 - 1.45 * (304 + LANDING_S))


def test_the_turn_back_time_allows_for_the_climb_to_the_return_height(tmp_path):
    plan = flights.planned(tmp_path, ROUND_TOWER, tower(700), drone_endurance=120)
    top, level = plan.sorties[0].return_height, flights.heights(plan)[0] - 200
    back = (top - level) / 2.5 + np.hypot(3000, 800) / 10 + 4 + top / 1.5 + 30
    assert top >= 580 and f"Turn back 1 h {int(60 - 1.5 * back / 60)} min after" in plan.sheet


@pytest.mark.parametrize(("reserve", "percent"), [(20, 50), (10, 22), (5, 11), (4, None)])
def test_the_margin_for_a_slow_drone_follows_from_the_reserve_and_is_at_least_10_percent(
    reserve, percent, tmp_path
):
    plan = flights.planned(tmp_path, battery_reserve=reserve, **CALM)
    assert margin(plan) == percent  # (1 + r) / (1 − r)
    assert ("It has no turn-back time" in plan.sheet) == (percent is None)


def test_a_drone_with_no_limit_has_no_turn_back_time(tmp_path):
    assert first_order(tmp_path, drone_endurance=None).turn_back is None


def test_the_sheet_gives_the_minutes_in_which_a_return_would_cross_a_no_fly_area(tmp_path):
    # With its margin, the area hides the middle 1,600 m of the 4 km from A to B. The drone
    # leaves A after 32 + 364 s, so that is from 516 to 676 s.
    places = {"depot": (0, 0), "A": (3000, 2000), "B": (3000, -2000)}
    plan = flights.planned(tmp_path, places, None, [hills.area(1550, -350, 1600, 350)])
    assert "From minute 8 to 12, an automatic return would cross a no-fly area" in plan.sheet
    assert "Set it to carry on when the link is lost" in plan.sheet


def test_where_a_return_is_safe_throughout_the_sheet_has_no_warning_of_it(tmp_path):
    sheet = flights.planned(tmp_path, **CALM).sheet
    assert "automatic return would" not in sheet and "carry on" not in sheet
    assert RETRACE not in sheet


@pytest.mark.parametrize(("battery", "outlasts"), [(22, True), (40, False)])
def test_dji_carries_on_where_the_climb_of_a_return_would_outlast_the_battery(
    battery, outlasts, tmp_path
):
    # The sortie takes 15.3 minutes. To climb 500 m more and come down again takes another 8.9.
    options = {"autopilot": "dji", "max_height": 1000, "drone_endurance": battery}
    plan = flights.planned(tmp_path, ROUND_TOWER, tower(700), **options)
    waylines = documents_of(plan.out / "drone-1-sortie-1.kmz")["wpmz/waylines.wpml"]
    assert (waylines.findtext(".//{*}exitOnRCLost") == "goContinue") == outlasts
    assert ("an automatic return would outlast the battery" in plan.sheet) == outlasts


@pytest.mark.parametrize(("battery", "outlasts"), [(30, True), (34, False)])
def test_a_look_counts_towards_the_battery_that_a_return_needs(battery, outlasts, tmp_path):
    # With two looks of 4 minutes the sortie takes 23.3, and a return from its end 8.9 more.
    plan = flights.planned(tmp_path, ROUND_TOWER, tower(700), look_time=4, drone_endurance=battery)
    assert ("an automatic return would outlast the battery" in plan.sheet) == outlasts


def test_a_pilot_is_told_to_retrace_the_route_where_a_return_takes_too_long(tmp_path):
    options = {"places": ROUND_TOWER, "height": tower(1700), "drone_endurance": 22}
    assert RETRACE in flights.planned(tmp_path, **options).sheet
    given = first_order(tmp_path, **options)
    assert RETRACE in given.text and given.turn_back > AT_EAST_S / 60


def called_back_on_the_second_leg(mission):
    """The drone's first order, and that which it gets when it is held 82 s after its first village."""
    first = order(mission.start_clock(), "drone-1")
    mission.report(first.next, "intact", vehicle="drone-1", minute=first.arrive)
    return first, order(mission.hold("drone-1", minute=first.arrive + 82 / 60), "drone-1")


def test_a_drone_that_is_called_back_returns_straight_from_where_it_is(tmp_path):
    # Halfway along its second leg, it is 3 km from home.
    mission = flights.started(tmp_path, ROUND_TOWER, hills.flat)
    first, called = called_back_on_the_second_leg(mission)
    assert "Use the automatic return. Return height: at least" in called.text
    assert called.due - first.arrive == about_seconds(82 + 304 + 90 / 1.5 + 30, within=6)


def test_a_drone_that_is_called_back_behind_a_no_fly_area_retraces_its_leg_first(tmp_path):
    mission = flights.started(tmp_path, ROUND_TOWER, None, [hills.area(1500, -99, 1600, 99)])
    first, called = called_back_on_the_second_leg(mission)
    assert f"that you came as far as {first.next}, and then use the automatic return" in called.text
    assert "may cross" not in called.text
    assert called.due - first.arrive == about_seconds(2 * 82 + 314.5 + LANDING_S, within=12)


@pytest.mark.parametrize(("wind", "seconds_back"), [("0,0", 154), ("5m/s,W", 302)])
def test_a_drone_that_is_called_back_halfway_is_timed_for_the_way_home_and_the_landing(
    wind, seconds_back, tmp_path
):
    mission = flights.started(tmp_path, wind=wind)
    mission.start_clock()
    called = order(mission.hold("drone-1", minute=(TAKEOFF_S + 151.9) / 60), "drone-1")
    seconds = called.due * 60 - (TAKEOFF_S + 151.9)
    assert seconds == pytest.approx(seconds_back + LANDING_S, abs=2.1)


def test_an_order_names_the_turns_round_a_no_fly_area_and_warns_of_the_return(tmp_path):
    given = first_order(tmp_path, areas=[hills.area(1200, -900, 1800, 500)])
    turns = re.search(r"go by way of (\S+), then (\S+)\. ", given.text).groups()
    for turn, x in zip(turns, (1150, 1850), strict=True):
        assert [*map(float, turn.split(","))] == pytest.approx(flights.lat_lon(x, 550), abs=4e-4)
    assert "A straight return may cross a no-fly area: go round that by hand." in given.text
    assert "Return height" not in given.text


@pytest.mark.parametrize("areas", [[], [hills.area(0, 900, 99, 999)]], ids=["none", "aside"])
def test_an_order_for_a_straight_leg_with_no_terrain_adds_no_way(areas, tmp_path):
    assert first_order(tmp_path, areas=areas).note == ""


def second_order(folder, slowness):
    """At A, of a drone that has taken so many times as long as planned, and flies on to B."""
    places = {"depot": (0, 0), "A": (3000, 0), "B": (3000, 4000)}
    mission = flights.started(folder, places, look_time=1, drone_endurance=90, **CALM)
    mission.send("drone-1", "A", minute=0)
    mission.start_clock()
    minute = slowness * (AT_EAST_S + 60) / 60
    return mission, mission.report("A", "intact", vehicle="drone-1", minute=minute)


@pytest.mark.parametrize("slowness", [1, 1.4])
def test_in_the_air_the_turn_back_time_counts_from_the_take_off_at_the_pace_seen(
    slowness, tmp_path
):
    _, status = second_order(tmp_path, slowness)
    pace, given = status.pace["drone"], order(status, "drone-1")
    assert (pace > 1.1) == (slowness > 1) and given.unless_at == "B"
    assert given.turn_back == about_seconds(5400 - 1.5 * pace * (504 + LANDING_S))
