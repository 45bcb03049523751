"""A battery runs from the ordered take-off, and only a reported landing gives a new one."""

import pytest
from pytest import approx

from outrider import Fleet, InputError
from tests.support.tiny import (
    ONE,
    drone,
    drone_says,
    notes,
    tiny,
    way,
)


def test_a_drones_order_has_its_battery_and_its_turn_back_time(flying):
    flight = drone(flying.status())
    assert (flight.battery_until, flight.home_by, flight.takes_off) == (50, 10, True)
    assert flight.text == (
        "Take off with a full battery. Fly to A. "
        "Turn back at 08:22, unless you have looked at C by then. "
        "If you are still in the air at 08:47, land where you can."
    )
    onward = drone(drone_says(flying, "A", "intact", 5))
    assert (onward.battery_until, onward.home_by, onward.takes_off) == (50, 20, False)


def test_a_landing_gives_a_new_battery_after_the_swap(flying):
    flight = drone(drone_says(flying, "D", "arrived", 4))
    assert (flight.depart, flight.battery_until) == (9, 59)
    assert flight.text.startswith("Leave D at 08:09. Take off with a full battery. Fly to")


def test_a_drone_that_skips_its_landing_is_on_its_old_battery(flying):
    drone_says(flying, "A", "intact", 5, battery=20)
    status = drone_says(flying, "B", "intact", 12)
    assert "drone-1 has not reported a landing, so it is on its old battery" in notes(status)
    assert (drone(status).next, drone(status).battery_until) == ("D", 15)


def test_a_drone_that_was_thought_to_be_on_the_ground_has_flown_since_its_swap(flying):
    flying.hold("drone-1", minute=1)
    drone_says(flying, "D", "arrived", 2)
    assert drone(drone_says(flying, "A", "intact", 20)).battery_until == 2 + 5 + 50


@pytest.mark.parametrize(("percent", "until"), [(100, 52), (60, 32), (1, 2.5), (0, 2)])
def test_a_battery_is_counted_from_the_level_that_was_read(percent, until, flying):
    status = flying.report_level("drone-1", battery=percent, minute=2)
    assert drone(status).battery_until == approx(until) and "on the ground" not in notes(status)


def test_a_level_may_come_with_a_report_and_holds_until_the_landing(flying):
    assert drone(drone_says(flying, "A", "intact", 5, battery=60)).battery_until == 35
    assert drone(drone_says(flying, "B", "intact", 10)).battery_until == 35
    assert drone(drone_says(flying, "D", "arrived", 20)).battery_until == 20 + 5 + 50


@pytest.mark.parametrize("percent", [100, 2])
def test_a_level_that_is_undone_no_longer_counts(percent, flying):
    flying.report_level("drone-1", battery=percent, minute=2)
    flying.report("C", "intact", minute=3)
    status = flying.undo(1)
    assert drone(status).battery_until == 50 and not status.alarms


def test_a_level_is_a_percentage(flying):
    for level in (-1, 0.9, 100.1):
        with pytest.raises(InputError, match="Give a percentage"):
            flying.report_level("drone-1", battery=level)
    with pytest.raises(InputError, match="Give a drone's --battery"):
        flying.report_level("drone-1")


def test_a_low_level_on_the_ground_calls_for_a_hold(flying):
    drone_says(flying, "D", "arrived", 4)
    status = flying.report_level("drone-1", battery=30, minute=5)
    assert "drone-1 is on the ground. Hold it" in notes(status)


@pytest.mark.parametrize(("entered", "doubted"), [(10, False), (10.1, True)])
def test_a_landing_entered_over_a_minute_after_the_next_take_off_is_doubted(
    entered, doubted, flying, laptop
):
    laptop.minute = entered
    status = drone_says(flying, "D", "arrived", 4)
    assert ("its battery counts from 08:09" in notes(status)) == doubted


def test_a_drone_whose_report_is_old_has_flown_on_since(flying):
    flying.report("C", "damaged", minute=8)
    flight = drone(drone_says(flying, "A", "intact", 5))
    assert (flight.origin, flight.depart, flight.due) == ("A", 5, 10)


def test_a_take_off_that_is_read_out_late_allows_for_a_drone_in_the_air(flying):
    assert drone(flying.status(minute=0.25)).text.startswith("Take off")
    assert drone(flying.status(minute=0.3)).text.startswith("If you are still on the ground")


def test_a_silent_drones_turn_back_time_never_moves_later(flying):
    flying.drop_village("C", minute=1)
    flight = drone(flying.drop_village("B", minute=1))
    assert (way(flight), flight.turn_back) == ("AD", 22.5)


def test_a_drone_at_rest_is_told_not_to_take_off(start):
    mission = start(tiny(ONE, Fleet(1, 1)), "truck-only")
    assert drone(mission.status()).text == "Stay at D. Do not take off."


@pytest.mark.parametrize(("arrival", "takeoff"), [(16, 10), (13, 8), (11, 7)])
def test_a_drone_that_is_early_took_off_early_but_not_before_its_swap(arrival, takeoff, flying):
    flying.hold("drone-1", minute=1)
    drone_says(flying, "D", "arrived", 2)
    flying.resume("drone-1", minute=10)
    flying.send("drone-1", "A", minute=10)
    assert drone(drone_says(flying, "A", "intact", arrival)).battery_until == takeoff + 50


def test_a_low_battery_brings_the_turn_back_time_forward(flying):
    assert drone(flying.report_level("drone-1", battery=80, minute=2)).turn_back < 22.5


def test_a_drone_that_is_slow_on_its_way_home_is_told_to_land_before_its_battery_is_empty(flying):
    for village, minute in zip("ABC", (5, 10, 15), strict=True):
        homeward = drone(drone_says(flying, village, "intact", minute))
    assert (homeward.next, homeward.down_by, homeward.battery_until) == ("D", 47.5, 50)
    assert "land where you can" in homeward.text
    assert "nearest safe spot" not in drone(flying.status(minute=47.5)).text
    assert "nearest safe spot" in drone(flying.status(minute=47.6)).text
