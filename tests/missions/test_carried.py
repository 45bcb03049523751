"""Meetings of truck and drone, when the crews do not keep to the plan."""

import shutil

import pytest

from outrider import InputError, Mission
from tests.support.paths import DATA
from tests.support.tiny import with_a_carried_drone


@pytest.fixture
def flying(tmp_path, laptop):
    """Kite has left the depot for v, and Alpha for a. They are to meet at b."""
    mission = Mission.start(with_a_carried_drone(), tmp_path / "op.db", effort=0.2)
    truck, drone = mission.status().orders
    assert (truck.next, drone.next, drone.meet, drone.takes_off) == ("a", "v", "b", True)
    mission.radioed()
    return mission


def test_the_orders_say_where_to_meet_and_when_to_land(flying):
    truck, drone = flying.status().orders
    assert (drone.carrier, drone.land_by, drone.carrier_due) == ("Alpha", 26, 20)
    assert "Meet Alpha at b. Land there by 26 with or without it" in drone.text
    assert "Kite flies, and meets you at b" in truck.text


def test_the_truck_waits_until_the_landing_is_reported(flying):
    flying.report("v", "intact", vehicle="Kite", minute=8)
    flying.report("a", "intact", vehicle="Alpha", minute=10)
    truck, _ = flying.report("b", "intact", vehicle="Alpha", minute=20).orders
    assert truck.action == "stay" and "wait there until it is aboard" in truck.text
    assert {alarm.kind for alarm in flying.status(minute=40).alarms} == {"overdue", "battery"}
    truck, drone = flying.report("b", "arrived", vehicle="Kite", minute=41).orders
    assert (truck.action, drone.text) == ("go", "Ride on Alpha. Do not take off.")


def test_a_silent_truck_changes_the_order_by_the_clock(flying):
    flying.report("v", "intact", vehicle="Kite", minute=8)
    assert not flying.status(minute=15).orders[1].carrier_late
    late = flying.status(minute=18)
    assert "Alpha will be late: land at b without it" in late.orders[1].text
    assert "meeting" in [alarm.kind for alarm in late.alarms]


def test_a_drone_that_has_landed_alone_is_fetched(flying, tmp_path):
    flying.report("v", "intact", vehicle="Kite", minute=8)
    truck, drone = flying.report("b", "intact", vehicle="Kite", minute=16).orders
    assert drone.text == "Stay on the ground at b until Alpha is there."
    flying.export(tmp_path)
    assert "Kite has landed here" in (tmp_path / "truck-1--Alpha-stops.html").read_text()
    assert "under way" not in (tmp_path / "drone-1--Kite-stops.html").read_text()
    truck, _ = flying.report("a", "intact", vehicle="Alpha", minute=50).orders
    assert truck.next == "b" and "Fetch Kite" in truck.text
    assert flying.report("b", "intact", vehicle="Alpha", minute=70).orders[1].meet is None


def test_a_closure_moves_the_meeting(flying):
    status = flying.close_road(between=("a", "b"), minute=2)
    truck, drone = status.orders
    assert (drone.meet, drone.stops, drone.carrier_late) == ("a", ["a"], False)
    assert "Kite" in status.changed and "meets you at a" in truck.text


def test_a_drone_that_has_not_heard_of_the_new_meeting_is_fetched_from_the_old(flying):
    flying.close_road(between=("a", "b"), minute=2)
    flying.report("v", "intact", vehicle="Kite", minute=8)
    status = flying.report("b", "intact", vehicle="Kite", minute=16)
    assert status.orders[1].meet == "b" and "b" in status.orders[0].stops
    assert any("must be fetched" in note for note in status.notes)


def test_a_drone_lands_where_it_was_told_if_its_truck_is_lost(flying, tmp_path):
    status = flying.lose_vehicle("Alpha", minute=3)
    assert status.orders[1].carrier_late and status.orders[1].stops == ["b"]
    assert (
        "stay there, and report. Otherwise: Fly to v. Alpha is not coming" in status.orders[1].text
    )
    assert "meeting" in [alarm.kind for alarm in status.alarms]
    flying.export(tmp_path / "out")
    assert "under way" in (tmp_path / "out/drone-1--Kite-stops.html").read_text()


def test_a_drone_with_too_little_battery_for_the_meeting_goes_back(flying):
    truck, drone = flying.report_level("Kite", battery=15, minute=1).orders
    assert (drone.next, drone.meet, drone.arrive) == ("D", "D", 2) and truck.stops[0] == "D"


def test_a_lost_drone_is_not_waited_for(flying):
    flying.report("a", "intact", vehicle="Alpha", minute=10)
    flying.report("b", "intact", vehicle="Alpha", minute=20)
    flying.report("v", "damaged", vehicle="Kite", minute=21)
    truck, drone = flying.lose_vehicle("Kite", minute=30).orders
    assert drone.origin == "v"
    assert truck.action == "go" and "v" in truck.stops


def test_the_meeting_comes_before_an_errand(flying):
    truck, drone = flying.send("Alpha", "v", minute=1).orders
    assert truck.stops.index("b") < truck.stops.index("v") and not drone.carrier_late
    with pytest.raises(InputError, match="Kite rides on Alpha"):
        flying.send("Kite", "a", minute=2)


def test_a_stored_mission_goes_on_with_its_drone_in_the_air(tmp_path):
    mission = Mission(shutil.copy(DATA / "version-2/carried.db", tmp_path))
    assert mission.status(minute=10).orders[1].meet == "b"
    mission.report("b", "intact", vehicle="Kite", minute=16)
    assert mission.report("b", "intact", vehicle="Alpha", minute=20).finished
