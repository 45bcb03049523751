"""Missions in shifts: the evening, the night and the morning."""

from dataclasses import replace

import pytest

import outrider
from outrider import InputError, Mission
from tests.support.command import document
from tests.support.crews import alarms, exported, next_report, order
from tests.support.field import Conditions
from tests.support.field_days import DAY, mission_of_days
from tests.support.mixed import mixed_scenario
from tests.support.seeds import seeds
from tests.support.shifts import in_shifts, on_a_map

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

# Each village is 40 minutes from the one before it. The laptop shows 08:00 at minute 0.
VILLAGES = "name,lat,lon,people\nHub,42,1.5,\nAsh,42.18,1.5,100\nBirch,42.36,1.5,50\n"


@pytest.fixture
def start(tmp_path, laptop):
    def start(**options):
        (villages := tmp_path / "villages.csv").write_text(VILLAGES)
        usual = {
            "trucks": 1,
            "service_time": 20,
            "shift": "07:00-11:30",
            "timezone": "Europe/Andorra",
        }
        return Mission.start(villages, tmp_path / "op.db", objective="waiting", **usual | options)

    return start


def say(mission, laptop, minute, village, status, vehicle="truck-1"):
    laptop.minute = minute
    return mission.report(village, status, vehicle=vehicle)


def test_a_slow_truck_is_ordered_home_in_time_and_gets_its_order_in_the_morning(start, laptop):
    mission = start()
    assert order(mission.status(), "truck-1").stops == ["Birch", "Hub"]
    say(mission, laptop, 56, "Ash", "damaged")
    home = order(say(mission, laptop, 84, "Ash", "delivered"), "truck-1")
    assert (home.next, home.stops[0], home.shift_ends) == ("Hub", "Birch", 210)
    assert "Be at Hub by 11:30." in home.text
    resting = order(say(mission, laptop, 140, "Hub", "arrived"), "truck-1")
    assert resting.text.startswith("Rest at Hub until 07:00 on 3 Mar. Then:")
    mission.radioed()
    laptop.minute = 1000
    night = Mission(mission.path).status()
    assert (night.alarms, night.changed, night.orders[0].overdue) == ([], [], 0)
    laptop.minute = 1350
    assert mission.status().changed == ["truck-1"]
    assert any("A shift begins for truck-1" in note for note in mission.status().notes)
    assert mission.radioed().changed == []


def test_a_truck_that_will_not_make_it_raises_an_alarm_until_its_shift_is_lengthened(start, laptop):
    mission = start()
    status = say(mission, laptop, 195, "Ash", "damaged")
    assert order(status, "truck-1").next == "Hub"  # it does not unload, and does not stay
    assert ("shift", "truck-1") in alarms(status)
    longer = mission.lengthen_shift("truck-1", 90)
    assert alarms(longer) == set() and order(longer, "truck-1").shift_ends == 300
    assert "truck-1 now works until 13:00." in longer.notes
    assert ("shift", "truck-1") in alarms(mission.undo())


def test_a_silent_crew_raises_the_alarm_once_it_cannot_be_home_in_time(start):
    mission = start()
    assert ("shift", "truck-1") not in alarms(mission.status(minute=160))
    assert {("shift", "truck-1"), ("overdue", "truck-1")} <= alarms(mission.status(minute=180))


def test_in_the_field_an_unloading_waits_for_the_morning_or_a_longer_shift(start, laptop):
    mission = start(nights="field")
    status = say(mission, laptop, 200, "Ash", "damaged")
    assert order(status, "truck-1").text.startswith(
        "Rest at Ash until 07:00 on 3 Mar. Then: Unload at Ash"
    )
    assert alarms(mission.status(minute=1000)) == set()
    assert order(mission.lengthen_shift("truck-1", 30), "truck-1").due == pytest.approx(220)


@pytest.mark.parametrize(
    ("options", "vehicle", "minutes", "message"),
    [
        ({"shift": None}, "truck-1", 30, "has no shift"),
        ({}, "truck-1", 0, "more than 0"),
        ({"shift": "09:00-17:00"}, "truck-1", 30, "has not begun"),
        ({"drones": 1, "shift": "07:00-21:00"}, "drone-1", 30, "because of the sunset"),
    ],
)
def test_a_shift_that_cannot_be_lengthened(start, options, vehicle, minutes, message):
    with pytest.raises(InputError, match=message):
        start(**options).lengthen_shift(vehicle, minutes)


def test_no_drone_is_sent_up_on_a_december_evening(start, laptop):
    laptop.minute = 287 * DAY + 13 * 60 + 45
    status = start(drones=1, shift="07:00-23:00", policy="efhs").status()
    assert order(status, "drone-1").text.startswith("Rest at Hub until 08:1")


def test_with_no_shift_the_dark_is_at_least_named(start, laptop):
    laptop.minute = 13 * 60 + 45
    with pytest.warns(outrider.InputWarning) as warned:
        status = start(drones=1, shift=None, policy="efhs").status()
    assert any("drone-1 would fly in the dark" in str(warning.message) for warning in warned)
    assert "It will be dark" in order(status, "drone-1").text


def test_a_start_that_is_yet_to_come_is_waited_for(start):
    assert order(start(start="2026-03-02 09:00").status(), "truck-1").text.startswith(
        "Leave Hub at 09:00."
    )


def test_a_start_that_is_long_past_is_warned_of(start):
    with pytest.warns(outrider.InputWarning, match="set out already, at 09:00 on 2026-02-02"):
        start(start="2026-02-02 09:00")


def test_the_command_line_lengthens_a_shift(start):
    status = document("mission", "lengthen-shift", start().path, "truck-1", 90)
    assert status["orders"][0]["shift_ends"] == 300


def test_starting_the_clock_later_plans_for_what_is_left_of_the_day(start, laptop):
    mission = start(wait=True)
    laptop.minute = 200
    assert order(mission.start_clock(), "truck-1").depart == pytest.approx(1180)


def test_the_export_has_the_lists_by_day_and_the_report_of_the_day(start, laptop):
    mission = start(demand=2)
    say(mission, laptop, 56, "Ash", "damaged")
    say(mission, laptop, 84, "Ash", "delivered")
    files = exported(mission)
    assert "Day 2, Tuesday 3 March 2026" in files["truck-1-stops.html"]
    assert "Today: Day 1, Monday 2 March 2026" in files["situation.html"]
    assert "Served: <bdi>Ash</bdi>." in files["situation.html"]
    laptop.minute = DAY + 100
    assert "Served: none." in exported(mission)["situation.html"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(24))
def test_punctual_crews_keep_to_their_shifts_in_any_mix_of_features(seed, tmp_path, laptop):
    scenario = on_a_map(seed) if seed % 2 else in_shifts(mixed_scenario(seed), seed)
    laptop.start = scenario.problem.calendar.start
    mission = Mission.start(scenario.problem, tmp_path / "op.db", effort=0.05, threads=1)
    status = mission.status()
    while (busy := [order for order in status.orders if order.next]) and status.reports < 1000:
        first = min(busy, key=lambda order: order.due)
        laptop.minute = max(laptop.minute, first.due)
        report = next_report(replace(status, orders=[first]), scenario)
        status = mission.report(**report | {"minute": laptop.minute})
        assert not {kind for kind, _ in alarms(status)} & {"overdue", "battery"}
    assert status.finished


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(5))
def test_slow_crews_work_for_days_with_a_restart_each_night(seed, tmp_path):
    field = mission_of_days(seed, tmp_path, Conditions((1.4, 1.4), exports=True))
    assert field.faults == []
    assert field.now > 2 * DAY
