"""The same words, said again."""

import pytest

from tests.support.tiny import (
    drone,
    drone_says,
    notes,
    tiny,
    truck_says,
)


def repeats(mission):
    """The entry that the latest one repeats, or None."""
    return mission.log()[-1].get("repeats")


@pytest.mark.parametrize("vehicle", [None, "truck-1"])
@pytest.mark.parametrize(("minute", "entry"), [(30, 1), (30.1, None), (9.9, None)])
def test_the_same_words_within_10_minutes_are_a_repeat(minute, entry, vehicle, driving):
    driving.report("B", "intact", vehicle=vehicle, minute=20)
    status = driving.report("B", "intact", vehicle=vehicle, minute=minute)
    assert repeats(driving) == entry
    assert ("This repeats entry 1, so nothing changes." in status.notes) == bool(entry)
    assert status.minute == (20 if entry else max(20, minute))


def test_another_status_or_source_is_no_repeat(driving):
    truck_says(driving, "A", "intact", 10)
    driving.report("A", "intact", minute=11)
    truck_says(driving, "A", "damaged", 12)
    assert not any("repeats" in entry for entry in driving.log())


@pytest.mark.parametrize(("battery", "entry"), [(80, 1), (None, 1), (70, None)])
def test_only_a_new_battery_level_makes_the_same_words_news(battery, entry, flying):
    drone_says(flying, "A", "intact", 5, battery=80)
    drone_says(flying, "A", "intact", 6, battery=battery)
    assert repeats(flying) == entry


def test_a_new_demand_is_no_repeat(loaded):
    loaded.report("A", "damaged", minute=1, demand=5)
    loaded.report("A", "damaged", minute=2, demand=7)
    assert repeats(loaded) is None


def test_words_from_before_a_village_was_settled_are_news_again(driving):
    driving.report("B", "damaged", minute=1)
    driving.settle("B", "intact", minute=2)
    assert driving.report("B", "damaged", minute=3).villages["B"] == "damaged"


def test_a_caller_repeats_a_delivery_however_late_unless_there_was_news_since(driving):
    truck_says(driving, "A", "delivered", 16)
    driving.report("A", "delivered", minute=50)
    assert repeats(driving) == 1
    driving.report("A", "damaged", minute=51)
    driving.report("A", "delivered", minute=52)
    assert repeats(driving) is None


def test_a_repeat_of_an_older_stop_does_not_move_the_vehicle_back(flying):
    drone_says(flying, "A", "intact", 5)
    assert "cannot be back" not in notes(drone_says(flying, "A", "intact", 6))
    drone_says(flying, "B", "intact", 10)
    status = drone_says(flying, "A", "intact", 11)
    assert "drone-1 cannot be back from B so soon" in notes(status) and drone(status).origin == "B"


@pytest.mark.parametrize(("minute", "entry"), [(2.9, 1), (3, None)])
def test_words_are_news_once_half_of_a_new_leg_to_there_can_be_done(minute, entry, start):
    mission = start(tiny({"A": (2, 0)}))
    truck_says(mission, "D", "arrived", 0)
    truck_says(mission, "A", "intact", 2)
    truck_says(mission, "D", "arrived", minute)
    assert repeats(mission) == entry


def test_a_part_cannot_come_twice_from_one_load(loaded):
    loaded.report("A", "damaged", minute=0, demand=16)
    truck_says(loaded, "A", "delivered", 14, amount=10)
    truck_says(loaded, "A", "delivered", 40, amount=10)
    assert repeats(loaded) == 2


def test_a_vehicle_is_lost_only_once(two_trucks):
    two_trucks.lose_vehicle("truck-1", minute=1)
    two_trucks.lose_vehicle("truck-2", minute=2)
    assert repeats(two_trucks) is None
    two_trucks.lose_vehicle("truck-1", minute=30)
    assert repeats(two_trucks) == 1


def test_a_road_is_closed_only_once_until_it_is_reopened(dead_end):
    dead_end.close_road(between=("B", "C"), minute=1)
    assert "closed already" not in notes(dead_end.close_road(between=("A", "B"), minute=1))
    assert "closed already" in notes(dead_end.close_road(between=("C", "B"), minute=2))
    assert repeats(dead_end) == 1
    dead_end.reopen_road(between=("B", "C"), minute=3)
    assert dead_end.close_road(between=("B", "C"), minute=4).cut_off == ["B", "C"]
    assert repeats(dead_end) is None


def test_another_trucks_delivery_is_no_repeat(two_trucks):
    truck_says(two_trucks, "A", "delivered", 16)
    two_trucks.report("A", "delivered", vehicle="truck-2", minute=17)
    assert repeats(two_trucks) is None


def test_a_callers_amount_after_10_minutes_is_more_aid(loaded):
    loaded.report("A", "delivered", minute=1, amount=2)
    assert "still needs 2," in notes(loaded.report("A", "delivered", minute=12, amount=2))


def test_damage_that_is_told_again_during_the_unloading_is_a_repeat(driving):
    truck_says(driving, "A", "damaged", 10)
    truck_says(driving, "A", "damaged", 15)
    assert repeats(driving) == 1
