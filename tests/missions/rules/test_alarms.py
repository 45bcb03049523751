"""When each alarm is raised, and when it is not."""

import pytest

from outrider import Fleet, FleetVehicle, InputError
from tests.support.crews import alarms
from tests.support.tiny import (
    LINE,
    drone,
    drone_says,
    notes,
    said,
    tiny,
    truck,
    truck_says,
)


def test_a_truck_is_overdue_10_minutes_after_its_report_was_due(driving):
    assert truck(driving.status(minute=9)).overdue == 0
    assert truck(driving.status(minute=13)).overdue == 3
    assert not driving.status(minute=19.9).alarms
    assert "truck-1 was to reach A by 08:10" in said(driving.status(minute=20), "overdue")


def test_a_drone_is_overdue_2_minutes_after_its_report_was_due(flying):
    assert not flying.status(minute=6.9).alarms
    assert alarms(flying.status(minute=7)) == {("overdue", "drone-1")}


def test_a_delivery_is_overdue_10_minutes_after_the_unloading_should_have_ended(driving):
    truck_says(driving, "A", "damaged", 10)
    assert not driving.status(minute=25.9).alarms
    assert "was to have unloaded at A by 08:16" in said(driving.status(minute=26), "overdue")


def test_a_crew_that_needs_longer_is_overdue_by_its_own_word(driving):
    driving.report_late("truck-1", 20, minute=15)
    assert not driving.status(minute=44.9).alarms
    assert "by 08:35" in said(driving.status(minute=45), "overdue")


def test_a_delay_never_brings_the_alarm_forward(driving):
    driving.report_late("truck-1", 2, minute=1)
    assert not driving.status(minute=19.9).alarms
    assert "by 08:10" in said(driving.status(minute=20), "overdue")


def test_a_delay_holds_only_until_the_next_report(driving):
    driving.report_late("truck-1", 200, minute=5)
    truck_says(driving, "A", "intact", 10)
    assert alarms(driving.status(minute=30)) == {("overdue", "truck-1")}


def test_one_crews_late_report_leaves_anothers_alarm(two_trucks):
    status = truck_says(two_trucks, "A", "intact", 31)
    assert alarms(status) == {("overdue", "truck-2")} and truck(status, 2).overdue == 11


_NEW_ORDERS = {
    "hold": lambda mission, minute: mission.hold(minute=minute),
    "closure": lambda mission, minute: mission.close_road(between=("D", "A"), minute=minute),
    "delay": lambda mission, minute: mission.slow_road(30, between=("D", "A"), minute=minute),
}


@pytest.mark.parametrize("enter", _NEW_ORDERS.values(), ids=_NEW_ORDERS)
def test_a_new_order_does_not_end_the_alarm_of_a_silent_crew(enter, driving):
    assert truck(enter(driving, 21)).overdue == 0
    assert "was to reach A by 08:10" in said(driving.radioed(), "overdue")
    assert not driving.report_late("truck-1", 5, minute=22).alarms
    assert alarms(driving.undo()) == {("overdue", "truck-1")}
    assert not said(driving.lose_vehicle("truck-1", minute=23), "overdue")


@pytest.mark.parametrize("enter", _NEW_ORDERS.values(), ids=_NEW_ORDERS)
def test_a_new_order_before_the_alarm_has_its_own_time(enter, driving):
    enter(driving, 9)
    assert not driving.status(minute=21).alarms


def test_the_alarm_is_kept_by_the_clock_though_the_entry_is_timed_earlier(driving, laptop):
    laptop.minute = 25
    assert alarms(driving.hold(time="08:05")) == {("overdue", "truck-1")}


def test_a_drone_that_is_called_back_keeps_its_battery_alarm_until_it_reports(flying):
    status = flying.hold(minute=30)
    assert drone(status).turns_back and "past its turn-back time" in said(status, "battery")
    assert alarms(flying.report_late("drone-1", 5, minute=31)) == {("battery", "drone-1")}
    assert not drone_says(flying, "D", "arrived", 32).alarms


def test_a_truck_that_reports_a_closure_has_been_heard(driving):
    assert not driving.close_road(between=("D", "A"), vehicle="truck-1", minute=25).alarms


def test_alarms_from_a_time_that_has_not_come_are_dropped(driving, laptop):
    assert driving.hold(minute=500).alarms and not driving.undo().alarms
    laptop.minute = 500
    assert driving.hold().alarms and not driving.set_time("08:05").alarms


def test_a_delay_is_from_0_to_240_minutes(driving):
    for delay in (-0.1, 240.1):
        with pytest.raises(InputError, match="up to 240"):
            driving.report_late("truck-1", delay)
    for delay in (0, 240):
        driving.report_late("truck-1", delay)
    assert [entry["delay"] for entry in driving.log()[1:]] == [0, 240]


def test_an_overdue_drone_is_called_home_after_its_turn_back_time(flying):
    # C is halfway on a sortie that may take 45 minutes: the battery less half of the reserve.
    assert not said(flying.status(minute=22.5), "battery")
    late = flying.status(minute=22.6)
    assert said(late, "battery") == "drone-1 is past its turn-back time, 08:22. Call it home."
    assert "08:22, has passed. Fly straight home" in drone(late).text


def test_a_drone_that_may_not_get_home_is_told_to_land(flying):
    # It has yet to report from A, which is 5 minutes from home.
    assert "may not get home" not in said(flying.status(minute=45), "battery")
    late = flying.status(minute=45.1)
    assert "may not get home: its battery lasts until 08:50" in said(late, "battery")
    assert "land at the nearest safe spot" in drone(late).text


def test_battery_alarms_come_first(flying):
    flying.report("A", "damaged", minute=0)
    assert [alarm.kind for alarm in flying.status(minute=46).alarms][:2] == ["battery", "overdue"]


def test_an_entry_notes_only_the_alarms_that_it_raises(driving):
    driving.report("B", "damaged", minute=1)
    assert "Reports on B disagree" in notes(driving.report("B", "intact", minute=2))
    assert "disagree" not in notes(driving.report("C", "intact", minute=3))


def test_a_conflict_names_the_latest_report_of_each_side(flying):
    flying.report("B", "damaged", minute=1)
    drone_says(flying, "B", "damaged", 10)
    text = said(flying.report("B", "intact", minute=11), "conflict")
    assert "damaged at 08:10 (drone-1), intact at 08:11. It counts as damaged" in text


def test_reports_that_agree_are_no_conflict(driving):
    driving.report("A", "damaged", minute=1)
    assert not truck_says(driving, "A", "damaged", 10).alarms


def test_a_conflict_ends_when_the_village_is_served_or_dropped(driving):
    for village in "BC":
        driving.report(village, "damaged", minute=1)
        driving.report(village, "intact", minute=2)
    assert alarms(driving.report("B", "delivered", minute=3)) == {("conflict", "C")}
    assert not driving.drop_village("C", minute=3).alarms


def test_a_village_that_is_cut_off_is_an_alarm_only_if_it_is_known_to_be_damaged(dead_end):
    assert not dead_end.close_road(between=("B", "C"), minute=1).alarms
    assert not dead_end.report("B", "damaged", minute=1).alarms
    status = dead_end.report("C", "damaged", minute=2)
    assert "No truck can reach the damage at C." in said(status, "cut off")


def test_damage_beyond_a_closure_is_no_alarm_while_a_truck_is_on_its_side(dead_end):
    truck_says(dead_end, "A", "intact", 10)
    dead_end.report("C", "damaged", minute=10)
    assert not dead_end.close_road(between=("D", "A"), minute=10).alarms
    assert said(dead_end.lose_vehicle("truck-1", minute=11), "cut off")


def test_no_truck_is_an_alarm_only_while_work_is_left(two_trucks):
    assert not two_trucks.lose_vehicle("truck-1", minute=1).alarms
    status = two_trucks.lose_vehicle("truck-2", minute=1)
    assert "No truck is in service" in said(status, "no truck") and status.expected_finish is None
    two_trucks.report("A", "intact", minute=2)
    assert not two_trucks.report("W", "intact", minute=2).alarms


def test_trucks_that_are_cut_off_are_called_so(start):
    mission = start(tiny(LINE | {"W": (-20, 0)}, Fleet(2, 0), edges="DA AB BC DW"))
    for name in ("truck-1", "truck-2"):
        mission.report("B", "intact", vehicle=name, minute=20)
    text = said(mission.close_road(between=("D", "A"), minute=20), "no truck")
    assert text.startswith("truck-1, truck-2 are cut off from D") and "in service" not in text


def test_no_truck_names_the_depot_on_the_side_that_lacks_one(start):
    fleet = Fleet.of([FleetVehicle("West", "truck"), FleetVehicle("East", "truck", "C")])
    mission = start(tiny(LINE, fleet, edges="DA AB BC"))
    assert not mission.close_road(between=("A", "B"), minute=0).alarms
    status = mission.lose_vehicle("East", minute=0)
    assert alarms(status) == {("no truck", "C")} and "on C's side" in said(status, "no truck")


def test_a_mission_of_drones_alone_needs_a_truck_only_for_known_damage(start):
    mission = start(tiny(LINE, Fleet(0, 1)), "efha", objective="last-return")
    assert not mission.status().alarms
    assert alarms(mission.report("B", "damaged", minute=1)) == {("no truck", "D")}


def test_the_laptop_may_be_up_to_5_minutes_behind_an_earlier_entry(driving, laptop):
    laptop.minute = 8
    driving.note("Fuel is short")
    laptop.minute = 3
    assert not driving.status().alarms
    laptop.minute = 2.9
    assert "5 minutes behind an earlier entry" in said(driving.status(), "clock")
