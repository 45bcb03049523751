"""Which orders are marked to be radioed, and what is new in them."""

import pytest

from outrider import Fleet
from tests.support.tiny import (
    ONE,
    drone,
    drone_says,
    lat_lon,
    notes,
    tiny,
    truck,
    truck_says,
)


def test_first_orders_are_marked_until_each_is_radioed(two_trucks):
    assert two_trucks.status().changed == ["truck-1", "truck-2"]
    assert two_trucks.radioed("truck-2").changed == ["truck-1"]
    assert two_trucks.note("Fuel is short").changed == ["truck-1"]
    assert two_trucks.radioed().changed == []


def test_an_order_that_was_radioed_already_is_not_logged_again(driving):
    driving.radioed()
    driving.radioed("truck-1")
    assert len(driving.log()) == 2


def test_only_the_crew_whose_order_changes_is_called(two_trucks):
    two_trucks.radioed()
    status = truck_says(two_trucks, "A", "intact", 10)
    assert (status.changed, [order.number for order in status.orders]) == (["truck-1"], [2, 0])


def test_an_acknowledgement_holds_for_the_orders_up_to_its_number(two_trucks):
    truck_says(two_trucks, "A", "intact", 10)
    status = two_trucks.radioed(number=0)
    assert status.changed == ["truck-1"] and "The orders of truck-1 have changed" in notes(status)
    assert two_trucks.radioed(number=1).changed == []


def test_stops_that_are_left_out_need_no_call(driving):
    driving.radioed()
    assert driving.report("B", "intact", minute=2).changed == []


def test_up_to_5_new_villages_are_read_out(driving):
    driving.radioed()
    for number, name in enumerate("PQRST"):
        status = driving.add_village(name, at=lat_lon(31 + number), minute=1)
    assert truck(status).text == "Go to A. New on your list: P, Q, R, S, T."
    assert status.changed == ["truck-1"]
    status = driving.add_village("U", at=lat_lon(36), minute=1)
    assert truck(status).text == "Go to A. Your list is out of date: ask for each next stop."
    assert truck(driving.drop_village("P", minute=1)).added == list("QRSTU")
    assert truck(driving.radioed()).text == "Go to A."


def test_a_drone_is_not_called_for_villages_that_are_new_on_its_list(flying):
    flying.radioed()
    status = flying.add_village("N", at=lat_lon(25), minute=1)
    assert "N" in drone(status).stops and "drone-1" not in status.changed


def test_every_truck_in_service_hears_of_every_closure(two_trucks):
    closure = "The road is closed between A and W."
    two_trucks.add_vehicle("truck", minute=1)
    two_trucks.lose_vehicle("truck-3", minute=1)
    two_trucks.radioed()
    status = two_trucks.close_road(between=("A", "W"), minute=1)
    assert (status.changed, truck(status).text) == (["truck-1", "truck-2"], f"Go to A. {closure}")
    two_trucks.radioed("truck-1")
    status = two_trucks.add_vehicle("truck", minute=1)
    assert [order.roads for order in status.orders] == [[], [closure], [], [closure]]


def test_a_closure_that_was_never_read_out_is_not_read_out_after_its_end(dead_end):
    dead_end.close_road(between=("B", "C"), minute=1)
    status = dead_end.reopen_road(between=("B", "C"), minute=2)
    assert truck(status).roads == ["The road is open again between B and C."]


@pytest.mark.parametrize(("percent", "called"), [(94.1, False), (93.9, True), (100, False)])
def test_a_drone_is_called_if_its_battery_ends_over_a_minute_sooner(percent, called, flying):
    flying.radioed()
    status = flying.report_level("drone-1", battery=percent, minute=2)  # 96% are expected
    assert ("drone-1" in status.changed) == called


def test_a_crew_is_called_if_it_has_the_same_target_from_another_place(driving):
    driving.send("truck-1", "A", minute=0)
    driving.radioed()
    status = truck_says(driving, "B", "intact", 5)
    assert (truck(status).next, status.changed) == ("A", ["truck-1"])


@pytest.mark.parametrize(("swap", "called"), [(1, False), (1.1, True)])
def test_a_crew_is_called_if_it_is_to_wait_over_a_minute_longer(swap, called, start):
    mission = start(tiny(ONE, Fleet(1, 1, endurance=50, swap_time=swap)), "efha")
    mission.radioed()
    assert ("drone-1" in drone_says(mission, "D", "arrived", 2).changed) == called


def test_a_note_on_a_trucks_way_is_shown_only_until_it_is_radioed(on_roads):
    status = on_roads.slow_road(2, at=lat_lon(5))
    assert "truck-1: The road is slower by 2 min" in notes(status)
    assert truck(status).text.count("The road is slower") == 1
    assert "truck-1:" not in notes(on_roads.radioed())


def test_a_lost_vehicle_has_no_order_to_radio(two_trucks):
    assert two_trucks.lose_vehicle("truck-1", minute=1).changed == ["truck-2"]
