"""The coordinator is in charge."""

import pytest

from outrider import InputError, Mission
from tests.support.crews import alarms, exported, next_report, order, planned, play


def last_stop(status, truck="truck-1"):
    return order(status, truck).stops[-2]


def visits(mission, scenario):
    """Who reports from where, to the end."""
    status, made = mission.status(), []
    while report := next_report(status, scenario):
        made.append((report["vehicle"], report["village"], report["minute"]))
        status = mission.report(**report)
    assert status.finished
    return made


@pytest.mark.slow
def test_an_urgent_village_is_the_next_stop_of_the_truck_that_is_there_soonest(mission, region):
    problem, before = region.problem, mission.report("Juniper", "intact", minute=0.5)
    village = last_stop(before)
    soonest = min(
        truck.arrive + problem.time("truck", problem.index[truck.next], problem.index[village])
        for truck in before.orders[:2]
    )
    assert mission.mark_urgent(village, minute=0.5).urgent == [village]
    made = visits(mission, problem.with_damage([village]))
    arrivals = [at for vehicle, there, at in made if there == village and vehicle != "drone-1"]
    assert arrivals[0] == pytest.approx(soonest) and mission.status().urgent == []


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", ["truck-2", "drone-1"])
def test_a_vehicle_that_is_sent_goes_there_after_its_leg_whatever_else_is_reported(
    vehicle, mission, region
):
    ahead = {order.next for order in mission.status().orders}
    village = next(name for name in ("Juniper", "Fern Valley", "Iron Mill") if name not in ahead)
    before = mission.report(village, "intact", minute=0.5)
    mission.send(vehicle, village, minute=1)
    visited = [there for who, there, _ in visits(mission, region.scenario()) if who == vehicle]
    first_stops = [stop for stop in dict.fromkeys(visited) if stop != "Rivergate"][:2]
    assert first_stops == [order(before, vehicle).next, village]


def test_the_cost_of_an_override_is_shown_and_a_preview_records_nothing(mission):
    before = mission.status()
    preview = mission.hold("truck-1", preview=True)
    assert preview.cost["finish"] == pytest.approx(preview.expected_finish - before.expected_finish)
    assert preview.cost["finish"] > 30 and preview.cost["mean_wait"] > 0
    assert " later, and the mean wait for aid is " in " ".join(preview.notes)
    assert (mission.status(), len(mission.log())) == (before, 1)
    assert mission.hold("truck-1").orders == preview.orders


@pytest.mark.slow
def test_a_held_trucks_villages_go_to_the_others_until_it_resumes(mission, region):
    status = mission.hold("truck-1", minute=1)
    assert set(status.villages) <= {order(status, "truck-2").next, *order(status, "truck-2").stops}
    assert order(mission.status(minute=500), "truck-1").overdue == 0
    assert len(order(mission.resume("truck-1", minute=3), "truck-1").stops) > 3
    assert play(mission, region.scenario()).finished


@pytest.mark.slow
def test_a_dropped_village_leaves_every_list_until_it_is_added_again(mission, region):
    village = last_stop(mission.status())
    status = mission.drop_village(village, minute=0)
    assert village not in planned(status) | planned(status, "drone")
    assert play(mission, region.scenario()).villages[village] == "dropped"
    status = mission.add_village(village)
    assert village in planned(status) and not status.finished


@pytest.mark.slow
@pytest.mark.parametrize("on_roads", [True, False])
def test_an_added_village_is_as_far_as_if_it_had_been_listed(
    on_roads, demo_files, read_text, tmp_path
):
    options = {"depot": "Rivergate", "trucks": 1, "drones": 1} | (
        {"roads": demo_files / "roads.geojson"} if on_roads else {}
    )
    *others, last = (demo_files / "villages.csv").read_text().splitlines()
    whole = read_text("whole.csv", "\n".join([*others, last]), **options).problem
    mission = Mission.start(
        read_text("most.csv", "\n".join(others), **options), tmp_path / "op.db", effort=0.1
    )
    place = whole.places[-1]
    assert place.id in planned(mission.add_village(place.id, at=(place.y, place.x)))
    for kind in ("truck", "drone"):
        assert Mission(mission.path).region.problem.network_of(kind).times == pytest.approx(
            whole.network_of(kind).times, rel=1e-4
        )
    assert place.id not in planned(mission.undo())


@pytest.mark.slow
def test_a_slow_road_delays_the_truck_that_is_on_it_and_later_plans(mission):
    truck = order(mission.status(), "truck-1")
    leg = {"between": ("Rivergate", truck.next), "minute": 0.5}
    slowed = order(mission.slow_road(2, **leg), "truck-1")
    assert slowed.arrive == pytest.approx(truck.arrive + 2) and "slower by 2 min" in slowed.note
    mission.undo()
    mission.slow_road(2, **leg | {"minute": 0})
    assert order(mission.send("truck-1", truck.next, minute=0), "truck-1").arrive == pytest.approx(
        truck.arrive + 2, abs=0.01
    )
    assert order(mission.reopen_road(**leg | {"minute": 0}), "truck-1").arrive == pytest.approx(
        truck.arrive
    )


def test_a_note_changes_no_order_and_is_printed(mission):
    before = mission.status()
    assert mission.note("Fuel at <b>Juniper</b>").orders == before.orders
    assert "Fuel at &lt;b&gt;Juniper" in exported(mission)["situation.html"]


def test_an_order_that_changed_while_it_was_read_out_stays_marked(mission):
    read_out = order(mission.status(), "truck-1")
    mission.send("truck-1", last_stop(mission.status()))
    assert "truck-1" in mission.radioed("truck-1", number=read_out.number).changed
    assert mission.radioed().changed == []
    assert "truck-1" in mission.undo().changed and mission.log()[-1]["undoes"] == 1


def test_a_low_battery_calls_a_drone_home_in_mid_leg(mission):
    drone = order(mission.status(), "drone-1")
    midway = drone.arrive / 2
    assert (
        order(mission.report_level("drone-1", battery=90, minute=midway), "drone-1").next
        == drone.next
    )
    status = mission.report_level("drone-1", battery=2, minute=midway)
    assert order(status, "drone-1").next == "Rivergate" and ("battery", "drone-1") in alarms(status)
    assert order(status, "drone-1").battery_until == pytest.approx(midway + 1.2)


def test_a_landing_that_is_reported_late_gives_the_battery_that_was_doubted(mission):
    assert ("battery", "drone-1") in alarms(
        mission.report("Old Quarry", "intact", vehicle="drone-1", minute=62)
    )
    status = mission.report("Rivergate", "arrived", vehicle="drone-1", minute=50)
    assert order(status, "drone-1").battery_until == 110 and not alarms(status) & {
        ("battery", "drone-1")
    }
    assert ("battery", "drone-1") in alarms(mission.undo(2))


def test_a_repeated_landing_gives_no_second_battery(mission):
    landed = order(mission.report("Rivergate", "arrived", vehicle="drone-1", minute=20), "drone-1")
    again = order(mission.report("Rivergate", "arrived", vehicle="drone-1", minute=28), "drone-1")
    assert again.battery_until == landed.battery_until == 85


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (lambda m: m.send("truck-1", "Rivergate"), "is a depot"),
        (lambda m: m.add_village("Juniper", at=(46, 10)), "already"),
        (lambda m: m.add_village("Eyrie", at=(10.2, 46.4)), "latitude first"),
        (lambda m: m.add_village("Eyrie"), "give its position"),
        (lambda m: m.reopen_road(between=("Juniper", "Rivergate")), "No road was closed"),
        (lambda m: m.slow_road(-1, between=("Juniper", "Rivergate")), "The delay is -1"),
        (lambda m: m.close_road(at=(0, 0)), "No road is within"),
        (lambda m: m.report_level("truck-1", battery=50), "needs its drone"),
        (lambda m: m.report_level("drone-1", battery=0.4), "such as 40"),
        (lambda m: m.report_level("truck-1", load=5), "has a capacity"),
        (lambda m: m.report("Juniper", "intact", time="teatime"), "is no time"),
        (lambda m: m.report("Juniper", "intact", time="09:00"), "has not come"),
        (lambda m: m.report("Eyrie", "arrived", at=(46.1, 10.1)), "which --vehicle"),
        (lambda m: m.add_vehicle("truck", name="truck-1"), "is taken"),
        (lambda m: m.settle("Juniper", "served"), "Choose damaged or intact"),
    ],
)
def test_a_faulty_entry_is_refused_and_not_logged(entry, message, mission):
    with pytest.raises(InputError, match=message):
        entry(mission)
    assert len(mission.log()) == 1
