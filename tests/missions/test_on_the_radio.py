"""Orders and alarms as a coordinator reads them out."""

import pytest

from outrider import InputError, Mission
from tests.support.crews import a_point_on, alarms, longest_leg, order
from tests.support.server import shown


def test_a_drone_whose_battery_has_ended_gets_one_order_and_that_is_to_land(mission, laptop):
    laptop.minute = 80
    for status in (mission.status(), mission.set_time("09:20")):
        assert ("battery", "drone-1") in alarms(status)
        text = order(status, "drone-1").text
        assert "land at the nearest safe spot" in text and "Turn back" not in text


def test_a_crew_that_says_it_is_late_is_overdue_only_after_that(mission, laptop):
    truck = longest_leg(mission.status())
    laptop.minute, alarm = truck.due + 60, ("overdue", truck.vehicle)
    before = mission.status()
    status = mission.report_late(truck.vehicle, 20)
    assert alarms(before) - alarms(status) == {alarm} and status.orders == before.orders
    assert ("battery", "drone-1") in alarms(mission.report_late("drone-1", 30))
    laptop.minute += 31
    assert alarm in alarms(mission.status())
    with pytest.raises(InputError, match="hold the vehicle"):
        mission.report_late(truck.vehicle, 2000)


@pytest.mark.slow
def test_trucks_hear_that_a_road_is_open_again_unless_it_has_closed_since(mission):
    at = a_point_on(mission, longest_leg(mission.status()), 0.5)
    mission.close_road(at=at)
    mission.radioed()
    mission.reopen_road(at=at)
    status = mission.note("later")
    for truck in ("truck-1", "truck-2"):
        assert (
            "The road is open again near" in order(status, truck).text and truck in status.changed
        )
    text = order(mission.close_road(at=at), "truck-1").text
    assert "The road is closed" in text and "open again" not in text


@pytest.mark.slow
def test_a_list_that_changes_beyond_reading_out_is_not_read_out(region, tmp_path):
    mission = Mission.start(region, tmp_path / "three.db", "truck-only", trucks=3, drones=0)
    mission.radioed()
    mission.lose_vehicle("truck-2", minute=0)
    status = mission.lose_vehicle("truck-3", minute=0)
    assert "ask for each next stop" in order(status, "truck-1").text
    mission.radioed()
    status = mission.add_village("Far Farm", at=(46.1, 10.2), minute=0)
    assert "New on your list: Far Farm." in order(status, "truck-1").text


def test_a_village_has_waited_since_its_first_report_however_it_is_settled(mission):
    mission.report("Juniper", "damaged", minute=2)
    mission.report("Juniper", "intact", minute=3)
    mission.settle("Juniper", "damaged", minute=9)
    mission.mark_urgent("Red Cliff", minute=9)
    waiting = {row["village"]: row["since"] for row in shown(mission)["waiting"]}
    assert waiting == {"Juniper": 2, "Red Cliff": None}


def test_a_time_that_is_hardly_meant_is_pointed_out(mission, laptop):
    laptop.minute = 30
    assert "before the start" in mission.report("Juniper", "intact", time="7:20").notes[0]
    laptop.minute = 400
    assert "5 h 40 min ago" in mission.report("Red Cliff", "intact", time="9:00").notes[0]
    with pytest.raises(InputError, match="has not come"):
        mission.start_clock("17:00")


@pytest.mark.slow
def test_a_village_that_is_added_anew_has_its_new_figures(mission):
    mission.add_village("Far Farm", at=(46.1, 10.2), people=500)
    mission.undo()
    mission.add_village("Far Farm", at=(46.1, 10.2), people=50)
    assert mission.region.problem.places[-1].people == 50
