"""Vehicles that are lost or added."""

import pytest

from outrider import Fleet, FleetVehicle, InputError
from tests.support.crews import alarms, order, planned
from tests.support.tiny import (
    LINE,
    drone,
    notes,
    tiny,
    truck,
    truck_says,
    way,
)


def test_a_lost_trucks_villages_go_to_the_others(two_trucks):
    status = two_trucks.lose_vehicle("truck-1", minute=5)
    assert (truck(status).text, way(truck(status, 2))) == ("Lost; last at D.", "WAD")
    assert ("overdue", "truck-1") not in alarms(two_trucks.status(minute=100))


def test_a_lost_vehicle_that_reports_stays_lost(two_trucks):
    two_trucks.lose_vehicle("truck-1", minute=5)
    status = truck_says(two_trucks, "A", "intact", 10)
    assert "truck-1 is listed as lost" in notes(status) and truck(status).text == "Lost; last at A."


def test_a_new_truck_sets_out_from_its_base_when_it_is_added(driving):
    driving.lose_vehicle("truck-1", minute=5)
    status = driving.add_vehicle("truck", minute=7)
    assert (truck(status, 2).depart, truck(status, 2).arrive) == (7, 17)
    assert "truck-2 starts from D." in status.notes and "truck-2" in status.changed


def test_a_new_vehicle_is_like_the_last_of_its_kind_in_all_that_is_not_given(start):
    trucks = [FleetVehicle("X", "truck", capacity=5), FleetVehicle("Y", "truck", "C", capacity=8)]
    mission = start(tiny(LINE, Fleet.of(trucks), demand=1))
    status = mission.add_vehicle("truck")
    assert (truck(status, 3).origin, truck(status, 3).load) == ("C", 8)
    assert "rides on no truck" not in notes(status)
    other = order(mission.add_vehicle("truck", name="Z", base="D", capacity=3), "Z")
    assert (other.origin, other.load) == ("D", 3)


def test_a_new_drone_has_the_endurance_that_is_given(driving):
    assert "no endurance" not in notes(driving.add_vehicle("drone", endurance=70, minute=2))
    assert drone(driving.send("drone-1", "C", minute=2)).battery_until == 72


def test_a_new_drone_with_no_endurance_gets_a_warning(driving, flying):
    assert "no endurance" not in notes(flying.add_vehicle("drone"))
    assert "drone-1 has no endurance" in notes(driving.add_vehicle("drone"))
    status = driving.add_vehicle("truck")
    assert "no endurance" not in notes(status)
    assert [order.vehicle for order in status.orders] == ["truck-1", "truck-2", "drone-1"]


def test_a_new_vehicle_gets_the_next_free_number(flying):
    flying.add_vehicle("drone", name="drone-3")
    assert flying.add_vehicle("drone").orders[-1].vehicle == "drone-4"


def test_a_truck_starts_from_a_trucks_depot_and_a_drone_from_any_base(start):
    fleet = Fleet.of([FleetVehicle("X", "truck"), FleetVehicle("Y", "drone", "C")])
    mission = start(tiny(LINE, fleet))
    for kind, base in (("truck", "C"), ("drone", "A")):
        with pytest.raises(InputError, match=f"'{base}' is no base for a {kind}"):
            mission.add_vehicle(kind, base=base)
    assert "drone-2 starts from C." in mission.add_vehicle("drone", base="C").notes


def test_a_new_vehicle_needs_a_known_kind_and_a_free_name(driving):
    with pytest.raises(InputError, match="no kind of vehicle 'boat'"):
        driving.add_vehicle("boat")
    with pytest.raises(InputError, match="'truck-0' is taken"):
        driving.add_vehicle("truck", name="truck-0")


def test_a_vehicle_whose_adding_is_undone_is_gone(driving):
    driving.add_vehicle("truck")
    driving.report("C", "intact")
    status = driving.undo(1)
    assert [way(order) for order in status.orders] == ["ABD"]
    with pytest.raises(InputError, match="no vehicle 'truck-2'"):
        driving.hold("truck-2")


def test_drones_go_on_looking_when_the_last_truck_is_lost(start):
    mission = start(tiny(LINE, Fleet(1, 1)), "truck-only")
    assert planned(mission.lose_vehicle("truck-1"), "drone") == {"A", "B", "C", "D"}
