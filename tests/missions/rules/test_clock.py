"""How entries are timed, and how the clock is started and set."""

import pytest

from outrider import Fleet, InputError
from tests.support.tiny import (
    LINE,
    ONE,
    drone,
    notes,
    tiny,
    truck,
)


def test_an_entry_is_timed_by_the_laptop_unless_it_says_when(driving, laptop):
    laptop.minute = 7.5
    driving.report("A", "intact")
    driving.report("B", "intact", time="08:03")
    driving.report("C", "intact", minute=4)
    assert [entry["minute"] for entry in driving.log()] == [0, 7.5, 3, 4]


def test_the_mission_never_goes_back_behind_its_latest_entry(driving):
    driving.report("B", "intact", minute=7)
    assert driving.status(minute=3).now == 7
    driving.report("C", "intact")
    assert driving.log()[-1]["minute"] == 7


def test_a_note_or_a_delay_does_not_move_the_mission_on(driving):
    driving.note("Fuel is short", minute=30)
    driving.report_late("truck-1", 5, minute=30)
    assert driving.report("C", "intact", minute=2).minute == 2


def test_an_entry_has_one_time_and_not_before_minute_0(driving):
    with pytest.raises(InputError, match="Keep one"):
        driving.report("A", "intact", minute=0, time="08:00")
    with pytest.raises(InputError, match="0 or more"):
        driving.report("A", "intact", minute=-0.1)


def test_a_time_up_to_5_minutes_ahead_counts_as_now(driving, laptop):
    laptop.minute = 3
    with pytest.raises(InputError, match="has not come: it is 08:03"):
        driving.report("B", "intact", time="08:08:06")
    assert driving.report("B", "intact", time="08:08").minute == 3


def test_a_time_over_a_minute_before_the_start_gets_a_warning(driving):
    assert "before the start" not in notes(driving.note("Rain", time="07:59"))
    assert "counts as of 08:00" in notes(driving.note("Snow", time="07:58:54"))
    assert [entry["minute"] for entry in driving.log()] == [0, 0, 0]


def test_a_time_over_90_minutes_ago_gets_a_warning(driving, laptop):
    laptop.minute = 100
    assert "ago" not in notes(driving.note("Rain", time="08:10"))
    assert "1 h 31 min ago" in notes(driving.note("Snow", time="08:09"))


@pytest.mark.parametrize(("gap", "warned"), [(90, False), (90.5, True)])
def test_a_gap_of_over_90_minutes_gets_a_warning(gap, warned, driving, laptop):
    laptop.minute = 5
    driving.report("B", "intact")
    laptop.minute += gap
    assert ("If the clock has jumped" in notes(driving.note("Rain"))) == warned


def test_any_entry_ends_a_gap(driving, laptop):
    laptop.minute = 60
    driving.note("Rain")
    laptop.minute = 120
    assert "jumped" not in notes(driving.note("Snow"))


def test_a_gap_is_expected_while_everybody_is_held(driving, laptop):
    driving.hold()
    laptop.minute = 600
    assert "jumped" not in notes(driving.resume())


def test_nothing_moves_until_the_clock_is_started(start, laptop):
    mission = start(tiny(LINE), wait=True)
    laptop.minute = 30
    mission.report("B", "intact", time="08:20")
    status = mission.report("C", "intact")
    assert (status.started, status.now, truck(status).overdue) == (None, 0, 0)
    status = mission.start_clock()
    assert (status.started, status.timezone) == ("2026-03-02T08:30:00+01:00", "Europe/Rome")
    assert (status.now, truck(status).due) == (0, 10)


def test_the_clock_can_be_started_as_of_when_the_crews_left(start, laptop):
    mission = start(tiny(LINE), wait=True)
    laptop.minute = 30
    status = mission.start_clock("08:18")
    assert (status.minute, truck(status).depart, truck(status).overdue) == (12, 0, 2)


def test_the_clock_starts_at_most_5_minutes_ahead(driving):
    with pytest.raises(InputError, match="has not come"):
        driving.start_clock("08:05:06")
    status = driving.start_clock("08:05")
    assert (status.started, status.minute) == ("2026-03-02T08:05:00+01:00", 0)


def test_a_crews_report_starts_a_clock_that_was_forgotten(start, laptop):
    mission = start(tiny(LINE), wait=True)
    laptop.minute = 40
    status = mission.report("A", "intact", vehicle="truck-1")
    assert (status.started, status.minute) == ("2026-03-02T08:00:00+01:00", 40)
    assert "The clock had not been started" in notes(status)
    with pytest.raises(InputError, match="Give the time at which they set out"):
        mission.start_clock()


def test_starting_the_clock_anew_keeps_each_reports_time_of_day(driving, laptop):
    laptop.minute = 40
    driving.report("A", "intact", vehicle="truck-1")
    status = driving.start_clock("08:30")
    assert (status.minute, status.pace["truck"]) == (10, 1)
    assert (truck(status).origin, truck(status).depart, truck(status).due) == ("A", 10, 20)


def test_the_time_that_was_set_runs_on(driving, laptop):
    laptop.minute = 500
    assert driving.set_time("08:04").now == 4
    laptop.minute += 3
    assert driving.report("B", "intact").minute == 7


def test_the_time_cannot_be_set_to_over_a_minute_before_the_start(driving):
    with pytest.raises(InputError, match="The mission began at 02 Mar 08:00"):
        driving.set_time("07:58:54")
    assert driving.set_time("07:59").minute == 0


def test_setting_the_time_does_not_start_a_clock_that_waits(start):
    mission = start(tiny(LINE), wait=True)
    assert mission.set_time("07:00").started is None
    assert mission.set_time("09:00").minute == 0
    assert mission.start_clock().started == "2026-03-02T09:00:00+01:00"


def test_an_entry_from_the_future_gets_the_time_at_which_it_was_really_made(driving, laptop):
    laptop.minute = 300 + 10
    driving.report("A", "intact", vehicle="truck-1")
    laptop.minute = 300 + 14
    status = driving.set_time("08:14")
    assert (status.minute, status.pace["truck"]) == (14, 1)
    assert (truck(status).origin, truck(status).depart, truck(status).due) == ("A", 10, 20)


def test_an_entry_from_the_future_keeps_its_place_in_the_log(driving, laptop):
    driving.report("C", "intact", minute=8)
    laptop.minute = 300
    driving.report("A", "intact", vehicle="truck-1")
    laptop.minute = 305
    assert truck(driving.set_time("08:09")).depart == 8  # and not 4


def test_setting_the_time_back_gives_a_drone_no_more_battery(flying, laptop):
    laptop.minute = 305
    flying.report("A", "intact", vehicle="drone-1")
    flight = drone(flying.set_time("08:05"))
    assert (flight.origin, flight.depart, flight.battery_until) == ("A", 5, 50)


def test_setting_the_time_back_leaves_a_landed_drone_its_swap(flying, laptop):
    laptop.minute = 304
    flying.report("D", "arrived", vehicle="drone-1")
    flight = drone(flying.set_time("08:04"))
    assert (flight.depart, flight.battery_until) == (4 + 5, 4 + 5 + 50)


def test_setting_the_time_back_leaves_a_truck_unloading(driving, laptop):
    laptop.minute = 310
    driving.report("A", "damaged", vehicle="truck-1")
    unloading = truck(driving.set_time("08:10"))
    assert (unloading.action, unloading.due) == ("unload", 16)


def test_setting_the_time_back_does_not_take_back_a_turn(dead_end, laptop):
    laptop.minute = 304
    dead_end.close_road(between=("D", "A"), vehicle="truck-1")
    turned = truck(dead_end.set_time("08:04"))
    assert turned.turns_back and turned.arrive == 4 + 10  # it may have driven the whole leg


def test_a_deadline_before_the_start_counts_from_it_and_is_rounded_down(start):
    mission = start(tiny(LINE, Fleet(1, 1, endurance=50)), "efha", wait=True)
    assert "Turn back at 22 min after the start" in drone(mission.status()).text  # 22.5


def test_a_zone_may_be_an_offset(start):
    status = start(tiny(ONE), timezone="UTC-3:30").status()
    assert (status.started, status.timezone) == ("2026-03-02T03:30:00-03:30", "UTC-0330")


def test_a_gap_is_no_surprise_after_an_entry_that_was_timed_ahead(driving, laptop):
    driving.report("B", "intact", minute=60)
    laptop.minute = 120
    assert "jumped" not in notes(driving.report("C", "intact"))


def test_a_typed_time_may_be_as_late_as_the_latest_entry(driving):
    driving.report("B", "intact", minute=60)
    driving.report("C", "intact", time="08:50")
    assert driving.log()[-1]["minute"] == 50


def test_setting_the_time_ends_the_alarm_of_the_clock(driving, laptop):
    laptop.minute = 60
    driving.note("Rain")
    laptop.minute = 2
    assert not driving.set_time("08:02").alarms


def test_a_report_from_before_the_new_start_counts_as_of_it(driving, laptop):
    laptop.minute = 3
    driving.report("D", "arrived", vehicle="truck-1")
    laptop.minute = 30
    assert truck(driving.start_clock("08:25")).depart == 0


def test_setting_the_time_back_leaves_a_drone_that_turned_back_its_old_battery(flying, laptop):
    laptop.minute = 302
    flying.hold("drone-1")
    flight = drone(flying.set_time("08:02"))
    assert (flight.turns_back, flight.arrive, flight.battery_until) == (True, 2 + 5, 50)


def test_starting_the_clock_anew_gives_a_drone_on_the_ground_a_full_battery(flying, laptop):
    laptop.minute = 30
    flight = drone(flying.start_clock())
    assert (flight.depart, flight.battery_until, flight.takes_off) == (0, 50, True)
