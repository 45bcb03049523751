"""Taking an entry back."""

import pytest

from outrider import InputError
from tests.support.server import shown
from tests.support.tiny import (
    LINE,
    drone,
    drone_says,
    notes,
    tiny,
    truck,
    truck_says,
    way,
)


def test_undo_takes_back_the_latest_entry_that_still_counts(driving):
    driving.report("B", "intact", minute=1)
    driving.report("C", "intact", minute=2)
    driving.radioed()
    assert "Entry 2 (C: intact) is undone. The orders from before" in notes(driving.undo())
    assert way(truck(driving.undo())) == "ABCD"
    with pytest.raises(InputError, match="There is nothing to undo"):
        driving.undo()


def test_the_start_and_an_undo_cannot_be_undone(driving):
    driving.report("B", "intact")
    driving.undo()
    for number in (-2, 0, 1, 2, 3):
        with pytest.raises(InputError, match=f"Entry {number} is no report or event"):
            driving.undo(number)


def test_an_order_that_was_ticked_by_mistake_is_to_be_radioed_again(two_trucks):
    two_trucks.radioed()
    two_trucks.close_road(between=("A", "W"), minute=1)
    before = two_trucks.lose_vehicle("truck-2", minute=1)
    assert "New on your list: W" in truck(before).text and "is closed" in truck(before).text
    assert two_trucks.radioed("truck-1").changed == []
    status = two_trucks.undo(4)
    assert (status.changed, truck(status).text) == (["truck-1"], truck(before).text)
    assert truck(status, 2).action == "lost"


def test_undo_with_no_number_says_that_it_has_passed_over_the_radioing(driving):
    driving.report("B", "intact", minute=1)
    driving.radioed()
    assert "Entry 2 only says that orders were radioed" in notes(driving.undo())


def test_a_start_of_the_clock_can_be_undone_only_as_a_slip(start, laptop):
    mission = start(tiny(LINE), wait=True)
    mission.start_clock()
    laptop.minute = 1
    assert mission.undo().started is None
    mission.start_clock()
    laptop.minute = 4
    with pytest.raises(InputError, match="would move its times"):
        mission.undo()


@pytest.mark.parametrize("entry", ["start_clock", "set_time"])
def test_a_change_of_the_clock_stays_once_later_entries_are_timed_by_it(entry, driving):
    getattr(driving, entry)("08:00")
    truck_says(driving, "A", "intact", 10)
    with pytest.raises(InputError, match="would move its times"):
        driving.undo(1)
    assert [line["undoable"] for line in shown(driving)["log"]] == [False, False, True]


def test_undoing_a_repeat_by_its_number_takes_back_the_original(driving):
    driving.report("B", "intact", minute=1)
    driving.report("B", "intact", minute=2)
    assert driving.undo(2).villages["B"] == "unknown"


def test_undo_after_a_repeat_says_that_the_original_still_counts(driving):
    for village in "BCB":
        driving.report(village, "intact", minute=1)
    status = driving.undo()
    assert "only a repeat of entry 1, which still counts" in notes(status)
    assert status.villages == {"A": "unknown", "B": "intact", "C": "unknown"}


def test_undoing_a_note_changes_no_order(driving):
    driving.note("Fuel is short")
    before = truck_says(driving, "A", "intact", 10)
    status = driving.undo(1)
    assert status.orders == before.orders and "hold again" not in notes(status)


def test_a_vehicle_whose_last_report_is_undone_is_where_it_was_thought_to_be(driving):
    truck_says(driving, "C", "intact", 3)
    driving.report("B", "damaged", minute=4)
    status = driving.undo(1)
    assert (truck(status).origin, truck(status).next, truck(status).due) == ("D", "A", 10)
    assert status.villages == {"A": "unknown", "B": "damaged", "C": "unknown"}


def test_a_vehicle_that_has_reported_since_stays_where_it_is(driving):
    truck_says(driving, "A", "intact", 10)
    truck_says(driving, "B", "intact", 20)
    assert truck(driving.undo(1)).origin == "B"


def test_a_take_off_that_is_yet_to_come_can_be_taken_back(flying):
    flying.hold("drone-1", minute=1)
    drone_says(flying, "D", "arrived", 2)
    flying.resume("drone-1", minute=3)
    flying.radioed()
    status = flying.undo()
    assert drone(status).action == "hold" and "taken off" not in notes(status)


def test_an_undo_that_leaves_a_drone_in_the_air_is_taken(flying):
    drone_says(flying, "A", "intact", 5)
    flying.radioed()
    status = flying.undo()
    assert drone(status).next == "A" and "taken off" not in notes(status)


def test_a_trucks_orders_can_be_taken_back_though_they_were_radioed(driving):
    driving.hold(minute=0)
    driving.resume(minute=5)
    driving.radioed()
    status = driving.undo()
    assert (truck(status).action, status.changed) == ("hold", ["truck-1"])
