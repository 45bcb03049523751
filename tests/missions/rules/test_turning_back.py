"""A vehicle finishes its leg, unless a closure, a battery or a hold stops it."""

import pytest
from pytest import approx

from tests.support.crews import alarms
from tests.support.tiny import (
    ONE,
    drone,
    drone_says,
    lat_lon,
    notes,
    said,
    tiny_map,
    truck,
    truck_says,
    way,
)


@pytest.mark.parametrize(("percent", "target"), [(26.1, "A"), (25.9, "D")])
def test_a_drone_gives_up_a_leg_that_would_take_half_of_its_reserve(percent, target, flying):
    """It needs 3 minutes to A, 5 from there, and 5 of its reserve: 26% of 50."""
    assert drone(flying.report_level("drone-1", battery=percent, minute=2)).next == target


def test_a_drone_that_turns_back_needs_as_long_as_it_has_flown(flying):
    status = flying.hold("drone-1", minute=2)
    turned = drone(status)
    assert (turned.arrive, turned.turns_back, turned.takes_off) == (4, True, False)
    assert turned.text.startswith("Turn back to D now, and report from there. If you are still in")
    assert "drone-1 turns back to D." in status.notes


@pytest.mark.parametrize(("minute", "way_home"), [(7, 5 + 2), (14, 10)])
def test_a_drone_between_villages_is_no_farther_than_the_farther_one(minute, way_home, flying):
    drone_says(flying, "A", "intact", 5)
    assert drone(flying.hold("drone-1", minute=minute)).arrive == minute + way_home


def test_a_held_drone_flies_home_and_stays_there(flying):
    drone_says(flying, "A", "intact", 5)
    homeward = drone(flying.hold("drone-1", minute=5))
    assert homeward.text.startswith("Fly home to D.")
    assert (homeward.arrive, homeward.turns_back) == (10, False)
    assert drone(drone_says(flying, "D", "arrived", 10)).text == "Hold where you are."
    assert drone(flying.resume("drone-1", minute=30)).battery_until == 80


def test_a_truck_finishes_its_leg_to_a_village_that_needs_nothing(driving):
    driving.report("A", "intact", minute=3)
    assert way(truck(driving.drop_village("A", minute=4))) == "ABCD"


@pytest.mark.parametrize(("minute", "driven"), [(3, 3), (12, 5), (40, 5)])
def test_a_truck_is_before_a_closure_however_late_it_is(minute, driven, on_roads):
    turned = truck(on_roads.close_road(at=lat_lon(5), minute=minute))
    assert (turned.next, turned.turns_back) == ("D", True)
    assert turned.arrive == approx(minute + driven, abs=0.1)
    assert "If you are past that already, go on, and report from A." in turned.note


def test_a_truck_that_has_not_left_is_only_given_another_way(on_roads):
    assert not truck(on_roads.close_road(at=lat_lon(5), minute=0)).turns_back


def test_a_closure_elsewhere_turns_no_truck_back_unless_it_is_named(on_roads):
    assert not truck(on_roads.close_road(at=lat_lon(0, 5), minute=3)).turns_back
    turned = truck(on_roads.close_road(at=lat_lon(0, 5), vehicle="truck-1", minute=4))
    assert (turned.next, turned.arrive) == ("D", 8)


def test_a_named_truck_has_driven_as_far_as_the_closure_at_most(on_roads):
    turned = truck(on_roads.close_road(at=lat_lon(5), vehicle="truck-1", minute=12))
    assert turned.arrive == approx(12 + 5, abs=0.1) and not said(on_roads.status(), "cut off")


def test_a_drone_that_reports_a_closure_flies_on(flying):
    flight = drone(flying.close_road(between=("D", "A"), vehicle="drone-1", minute=2))
    assert (flight.next, flight.arrive, flight.roads) == ("A", 5, [])


def test_a_truck_that_was_past_the_closure_goes_on_from_its_report(on_roads):
    on_roads.close_road(at=lat_lon(5), minute=12)
    status = truck_says(on_roads, "A", "intact", 20)
    assert (way(truck(status)), truck(status).turns_back) == ("BND", False)
    assert "was expected" not in notes(status)


def test_a_truck_between_two_closures_is_told_to_stop(on_roads):
    assert not on_roads.close_road(at=lat_lon(5), minute=8).alarms
    status = on_roads.close_road(at=lat_lon(15), minute=9)
    assert alarms(status) == {("cut off", "truck-1")}
    assert "between two, stop" in truck(status).note and "past them all" in truck(status).note
    assert not on_roads.reopen_road(at=lat_lon(15), minute=10).alarms


def test_a_truck_that_has_not_turned_yet_may_go_on_once_the_road_is_open(dead_end):
    dead_end.close_road(between=("D", "A"), minute=3)
    turned = truck(dead_end.reopen_road(between=("D", "A"), minute=4))
    assert (
        turned.note
        == "The way is open again: if you have not turned yet, go on, and report from A."
    )


def test_a_truck_turns_back_from_a_one_way_road_whose_exit_is_closed(start):
    ring = [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]
    mission = start(tiny_map(ONE, [ring], tags={"oneway": "yes"}))
    turned = truck(mission.close_road(at=lat_lon(5, 10), minute=3))
    assert (turned.next, turned.arrive, turned.note) == ("D", 6, "Closed roads part A from D.")


@pytest.mark.parametrize(("minute", "driven"), [(23, 3), (40, 5)])
def test_the_way_back_counts_from_the_last_stop(minute, driven, on_roads):
    truck_says(on_roads, "A", "intact", 20)
    turned = truck(on_roads.close_road(at=lat_lon(25), minute=minute))
    assert (turned.next, turned.arrive) == ("A", approx(minute + driven, abs=0.1))


def test_a_named_truck_reports_from_its_stop_even_if_it_was_not_thought_to_have_left(dead_end):
    turned = truck(dead_end.close_road(between=("D", "A"), vehicle="truck-1", minute=0))
    assert (turned.turns_back, turned.next, turned.arrive) == (True, "D", 0)


def test_a_named_truck_that_is_overdue_has_driven_its_whole_leg_at_most(on_roads):
    turned = truck(on_roads.close_road(at=lat_lon(0, 5), vehicle="truck-1", minute=50))
    assert turned.arrive == approx(50 + 20)


def test_an_overdue_drone_turns_back_once_the_clock_leaves_it_too_little(flying):
    assert drone(flying.report("C", "damaged", minute=39.9)).next == "A"
    assert drone(flying.report("B", "damaged", minute=40.1)).next == "D"
