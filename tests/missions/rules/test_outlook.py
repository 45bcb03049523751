"""The expected finish, its range, and the promise."""

import math

import pytest
from pytest import approx

from outrider import Fleet, InputError
from tests.support.tiny import (
    LINE,
    ONE,
    drone_says,
    notes,
    tiny,
    truck_says,
)


def test_the_expected_finish_counts_the_drive_and_the_unloading(start):
    mission = start(tiny(ONE, service=6))
    assert mission.report("A", "damaged", minute=0).expected_finish == approx(26)
    status = truck_says(mission, "A", "damaged", 10)
    assert (status.expected_finish, status.finished) == (approx(26), False)
    status = truck_says(mission, "A", "delivered", 16)
    assert (status.expected_finish, status.finished) == (approx(26), True)


def test_the_expected_finish_is_that_of_the_last_vehicle(two_trucks):
    two_trucks.report("W", "intact", minute=1)
    assert two_trucks.report("A", "intact", minute=1).expected_finish == approx(40)


def test_the_doubt_about_the_pace_shrinks_with_each_leg_that_is_driven(start):
    """It is 4% of the time left, and 30% over the root of one more than the legs."""
    mission = start(tiny(LINE))
    assert mission.status().finish_range == approx([60 - 0.34 * 60, 60 + 0.34 * 60])
    for village, (minute, _) in LINE.items():
        status = truck_says(mission, village, "intact", minute)
    assert status.finish_range == approx([60 - 0.19 * 30, 60 + 0.19 * 30])


def test_a_flight_leaves_the_doubt_about_the_trucks_as_it_was(start):
    status = drone_says(start(tiny(ONE, Fleet(1, 1)), "efha"), "A", "intact", 5)
    assert status.finish_range == approx([10 - 0.34 * 5, 10 + 0.34 * 5])


@pytest.mark.parametrize(
    ("chance", "low", "high"), [(0.05, 20, 20), (0.15, 20, 120), (0.85, 20, 120), (0.95, 120, 120)]
)
def test_the_range_covers_the_damage_of_all_but_a_tenth_on_each_side(chance, low, high, start):
    status = start(tiny(ONE, service=100, damage_probability=chance)).status()
    finish = status.expected_finish
    assert finish == approx(20 + 100 * chance, abs=3)
    below = math.hypot(max(0, finish - low), 0.34 * finish)
    above = math.hypot(max(0, high - finish), 0.34 * finish)
    assert status.finish_range == approx([finish - below, finish + above])


def test_the_expected_finish_moves_with_the_clock_once_every_report_is_overdue(two_trucks):
    first = two_trucks.status()
    assert two_trucks.status(minute=20).expected_finish == first.expected_finish
    evening = two_trucks.status(minute=660)
    assert evening.expected_finish == approx(first.expected_finish + 640)
    assert min(evening.finish_range) > 660


def test_the_last_way_home_does_not_end_in_the_past(two_trucks):
    truck_says(two_trucks, "A", "intact", 10)
    assert two_trucks.report("W", "intact", vehicle="truck-2", minute=20).finished
    assert two_trucks.status(minute=300).expected_finish == 300
    truck_says(two_trucks, "D", "arrived", 20)
    two_trucks.report("D", "arrived", vehicle="truck-2", minute=40)
    assert two_trucks.status(minute=300).expected_finish == 40


def test_the_expected_finish_moves_with_the_clock_while_everybody_is_held(two_trucks):
    evening, night = two_trucks.hold(minute=5), two_trucks.status(minute=105)
    assert night.expected_finish == approx(evening.expected_finish + 100)
    assert night.finish_range == approx([end + 100 for end in evening.finish_range])


@pytest.mark.parametrize(("minute", "kept"), [(10, True), (11, False)])
def test_the_promise_holds_while_the_trucks_keep_their_times(minute, kept, start):
    mission = start(tiny(LINE, Fleet(1, 1), objective="last-return"))
    assert mission.status().promised_finish == approx(60)
    status = truck_says(mission, "A", "intact", minute)
    assert status.promise_kept == kept and "promise" not in notes(status)


@pytest.mark.parametrize(
    ("policy", "objective"), [("efha", "last-return"), ("adaptive", "waiting")]
)
def test_other_policies_and_objectives_promise_nothing(policy, objective, start):
    status = truck_says(
        start(tiny(LINE, Fleet(1, 1), objective=objective), policy), "A", "intact", 19
    )
    assert status.promised_finish is None


def test_routes_lead_from_where_each_vehicle_is_to_its_end(two_trucks):
    truck_says(two_trucks, "A", "intact", 10)
    visits = two_trucks.routes().routes[0].visits
    assert [(visit.node, visit.arrive) for visit in visits] == [("A", 10), ("D", 20)]


def test_a_mission_runs_only_a_built_in_policy(start):
    with pytest.raises(InputError, match="A mission has no policy 'my:Policy'"):
        start(tiny(ONE), "my:Policy")
    with pytest.raises(InputError, match="it needs a drone"):
        start(tiny(ONE), "efha")


def test_a_hold_puts_off_the_finish_by_its_length_unless_the_work_is_done(start):
    mission = start(tiny(ONE))
    mission.hold(minute=4)
    assert mission.status(minute=34).expected_finish == approx(20 + 30)
    done = mission.report("A", "intact", minute=4)
    assert mission.status(minute=34).expected_finish == done.expected_finish


def test_the_range_never_begins_in_the_past(start):
    status = start(tiny(ONE, service=1000, damage_probability=0.5)).status()
    assert status.finish_range[0] == 0


def test_a_hold_puts_off_the_range_of_the_finish_by_its_length(start):
    mission = start(tiny(LINE))
    low, high = mission.hold(minute=4).finish_range
    assert mission.status(minute=104).finish_range == approx([low + 100, high + 100])
