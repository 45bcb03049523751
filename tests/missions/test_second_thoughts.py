"""Entries that correct, take back or overtake earlier ones."""

import pytest

import outrider
from outrider import InputError, Mission
from tests.support.crews import (
    a_point_on,
    alarms,
    exported,
    longest_leg,
    next_report,
    order,
    planned,
)


def land(mission, minute):
    return mission.report("Rivergate", "arrived", vehicle="drone-1", minute=minute)


@pytest.mark.slow
def test_an_undo_cannot_take_back_a_take_off(mission):
    mission.hold("drone-1", minute=5)
    land(mission, 10)
    mission.resume("drone-1", minute=35)
    assert "If drone-1 has taken off all the same" in " ".join(mission.undo().notes)
    mission.resume("drone-1", minute=35)
    number = mission.log()[-1]["number"]
    mission.radioed()
    with pytest.raises(InputError, match="drone-1 may be in the air"):
        mission.undo()
    assert ("battery", "drone-1") in alarms(mission.status(minute=100))
    mission.hold("drone-1", minute=37)
    land(mission, 50)
    assert order(mission.undo(number), "drone-1").action == "hold"


@pytest.mark.slow
def test_a_drone_that_was_added_and_sent_off_does_not_vanish(mission):
    assert order(mission.add_vehicle("drone", minute=5), "drone-2").action == "go"
    mission.radioed()
    with pytest.raises(InputError, match="drone-2 may be in the air"):
        mission.undo()


def test_the_full_battery_stays_in_an_order_that_is_read_out_late(mission):
    land(mission, 10)
    late = order(mission.report("Juniper", "intact", minute=16), "drone-1")
    assert "If you are still on the ground, take off with a full battery" in late.text


@pytest.mark.slow
def test_a_landing_that_is_entered_late_says_how_to_get_a_fresh_order(mission, laptop):
    laptop.minute = 30
    assert "report its arrival as of now" in " ".join(land(mission, 10).notes)
    assert order(land(mission, None), "drone-1").depart >= 30


def test_a_drone_gets_no_battery_at_anothers_base(demo_files, tmp_path, laptop):
    (fleet := tmp_path / "fleet.csv").write_text(
        "name,kind,base,endurance\nBravo,truck,Iron Mill,\nKite,drone,Rivergate,90\n"
    )
    with pytest.warns(outrider.InputWarning):
        mission = Mission.start(demo_files / "villages.csv", tmp_path / "op.db", fleet=fleet)
    kite = order(mission.report("Iron Mill", "arrived", vehicle="Kite", minute=21), "Kite")
    assert kite.battery_until == 90 and "battery" not in kite.text


@pytest.mark.slow
@pytest.mark.parametrize("shares", [(0.3, 0.8), (0.8, 0.3)])
def test_a_truck_hears_of_each_closure_on_the_leg_that_it_gave_up(shares, valleys):
    leg = longest_leg(valleys.status())
    points = [a_point_on(valleys, leg, share) for share in shares]
    valleys.close_road(at=points[0], vehicle=leg.vehicle, minute=5)
    valleys.radioed()
    status = valleys.close_road(at=points[1], minute=6)
    note = order(status, leg.vehicle).note
    assert all(f"{lat:.5f}" in note for lat, _ in points) and "between two, stop" in note
    assert ("cut off", leg.vehicle) in alarms(status) and leg.vehicle in status.changed
    valleys.reopen_road(at=points[0], minute=7)
    status = valleys.reopen_road(at=points[1], minute=7)
    assert "open again" in order(status, leg.vehicle).text
    assert "closed" not in order(status, leg.vehicle).text
    assert ("cut off", leg.vehicle) not in alarms(status)


def test_a_delay_does_not_open_a_closed_road(mission):
    mission.close_road(between=("Rivergate", "Juniper"))
    with pytest.raises(InputError, match="reopen it first"):
        mission.slow_road(5, between=("Rivergate", "Juniper"))


def test_nothing_is_no_delivery(mission):
    status = mission.report("Juniper", "delivered", vehicle="truck-1", amount=0, minute=20)
    assert status.villages["Juniper"] == "damaged"


def test_a_truck_that_finds_damage_where_aid_was_reported_is_noted(mission):
    mission.report("Juniper", "delivered", vehicle="truck-1", minute=20)
    status = mission.report("Juniper", "damaged", vehicle="truck-2", minute=60)
    assert "delivered to Juniper, at 08:20" in " ".join(status.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"truck_capacity": 2, "demand": 1, "reload_time": 5}, {"objective": "last-delivery"}],
)
def test_every_open_village_is_on_a_trucks_list_at_all_times(options, demo_files, tmp_path):
    fleet = {"depot": "Rivergate", "trucks": 3, "drones": 1, "drone_endurance": 60}
    region = outrider.read(demo_files / "villages.csv", **fleet, **options)
    mission = Mission.start(region, tmp_path / "op.db", effort=0.1)
    status, scenario = mission.lose_vehicle("truck-1", minute=5), region.problem.sample_damage(0.4)
    while report := next_report(status, scenario):
        open_ = {name for name, state in status.villages.items() if state in ("unknown", "damaged")}
        assert open_ <= planned(status)
        status = mission.report(**report)


@pytest.mark.slow
def test_a_held_truck_is_due_nowhere(mission):
    mission.hold("truck-1", minute=5)
    assert "truck-1" not in exported(mission)["mission-villages.csv"]


def test_a_second_caller_still_counts_when_the_first_is_undone(mission):
    mission.report("Juniper", "damaged", minute=1)
    mission.report("Juniper", "damaged", minute=30)
    assert mission.undo(1).villages["Juniper"] == "damaged"


@pytest.mark.slow
def test_a_position_is_held_against_the_list(mission):
    place = mission.region.problem.places[mission.region.problem.index["Juniper"]]
    with pytest.raises(InputError, match="is listed, 11 km from that position"):
        mission.report("Juniper", "intact", at=(place.y + 0.1, place.x))
    status = mission.report("Jupiter", "intact", at=(place.y, place.x))
    assert "added beside Juniper" in " ".join(status.notes)


@pytest.mark.slow
def test_a_hold_for_a_repair_outlasts_the_night(mission):
    mission.hold("truck-2", minute=5)
    mission.hold(minute=10)
    status = mission.resume(minute=500)
    assert [order.action for order in status.orders[:2]] == ["go", "hold"]
    assert "Still held" in " ".join(status.notes)
    assert order(mission.resume(minute=510), "truck-2").action != "hold"
