"""Good news that is unlikely is taken with a note, or from the console only once it is confirmed."""

import pytest

from outrider import Fleet
from outrider.missions.mission import journal_of
from outrider.missions.recording.journal import Queued, UnconfirmedError
from tests.support.tiny import LINE, drone_says, notes, tiny, truck_says

UNDO_IT = "If this is wrong, undo it."


@pytest.mark.parametrize(("minute", "doubted"), [(4.9, True), (5, False)])
def test_an_arrival_in_under_half_of_the_planned_time_is_taken_with_a_note(
    minute, doubted, driving
):
    status = truck_says(driving, "A", "intact", minute)
    note = f"truck-1 can hardly have been at A at 08:04. It was at D at 08:00, and needs about 10 min. {UNDO_IT}"
    assert status.villages["A"] == "intact" and status.notes == [note] * doubted


@pytest.mark.parametrize(("minute", "doubted"), [(11.4, True), (11.5, False)])
def test_so_is_an_unloading_in_under_a_quarter(minute, doubted, driving):
    truck_says(driving, "A", "damaged", 10)
    assert (
        "hardly have unloaded" in notes(truck_says(driving, "A", "delivered", minute))
    ) == doubted


def test_the_console_must_confirm_it_first(flying):
    drone_says(flying, "A", "intact", 5)
    with journal_of(flying).taking(Queued("tap", 0)), pytest.raises(UnconfirmedError, match="at B"):
        drone_says(flying, "B", "intact", 5.02)
    assert flying.status().villages["B"] == "unknown"
    with journal_of(flying).taking(Queued("tap", 0, confirmed=True)):
        status = drone_says(flying, "B", "intact", 5.02)
    assert status.villages["B"] == "intact" and not status.notes


def test_bad_news_is_taken_from_the_console_however_unlikely(flying):
    with journal_of(flying).taking(Queued("tap", 0)):
        status = drone_says(flying, "C", "damaged", 0.1)
    assert status.villages["C"] == "damaged" and "can hardly have been at C" in notes(status)
    with journal_of(flying).taking(Queued("low", 0)):
        assert flying.report_level("drone-1", battery=1, minute=0.2).alarms


def test_a_drone_may_be_back_where_it_took_off_at_any_time(flying):
    assert UNDO_IT not in notes(drone_says(flying, "D", "arrived", 0.1))


def test_a_report_that_comes_late_is_judged_by_its_own_time(driving):
    truck_says(driving, "B", "intact", 20)
    assert UNDO_IT not in notes(truck_says(driving, "A", "intact", 10))
    assert UNDO_IT in notes(truck_says(driving, "C", "intact", 19))


def test_a_truck_may_be_past_a_closure(dead_end):
    dead_end.close_road(between=("D", "A"), minute=9)
    assert UNDO_IT not in notes(truck_says(dead_end, "A", "intact", 10))


@pytest.mark.parametrize(("minute", "doubted"), [(3.9, True), (4, False)])
def test_a_carried_drone_is_timed_from_its_take_off(minute, doubted, carried):
    status = carried.report("v", "intact", vehicle="Kite", minute=minute)
    assert (UNDO_IT in notes(status)) == doubted


@pytest.mark.parametrize(("percent", "doubted"), [(85, False), (86, True)])
def test_a_battery_does_not_fill_in_the_air(percent, doubted, flying):
    status = flying.report_level("drone-1", battery=percent, minute=20)
    assert ("should have about 60% of its battery" in notes(status)) == doubted


def test_a_truck_does_not_fill_on_the_road(start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=10), demand=4))
    truck_says(mission, "A", "delivered", 10)
    assert "had only 6 on board." in notes(truck_says(mission, "B", "delivered", 20, amount=7))
    assert "has not reported a reload" in notes(mission.report_level("truck-1", load=9, minute=21))


def test_a_corrected_amount_counts_on_what_the_truck_had_before(loaded):
    truck_says(loaded, "A", "delivered", 14)
    assert UNDO_IT not in notes(truck_says(loaded, "A", "delivered", 15, amount=9))


@pytest.mark.parametrize(("amount", "doubted"), [(12, False), (13, True)])
def test_more_than_twice_the_need_is_likely_to_be_mistyped(amount, doubted, loaded):
    status = loaded.report("A", "delivered", amount=amount, minute=1)
    assert ("A needs only 6." in notes(status)) == doubted


def test_aid_that_a_caller_reports_at_an_unseen_village_is_unlikely(driving):
    driving.report("B", "damaged", minute=1)
    assert UNDO_IT not in notes(driving.report("B", "delivered", minute=2))
    assert "Nobody has reported damage at C" in notes(driving.report("C", "delivered", minute=2))


def test_a_demand_far_above_the_listed_one_is_taken_with_a_note(loaded):
    with journal_of(loaded).taking(Queued("typed", 0)):
        status = loaded.report("A", "damaged", demand=60, minute=1)
    assert "A was listed as needing only 6." in status.notes
