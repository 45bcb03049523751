"""Things that go wrong in the field, one test for each. Most are in the valleys."""

import json
import re
from dataclasses import replace
from itertools import groupby, pairwise

import pytest

import outrider
from outrider import Fleet, InputError, Mission, Network, Place, Problem
from tests.support.crews import (
    a_point_on,
    alarms,
    exported,
    longest_leg,
    next_report,
    order,
    planned,
    play,
)
from tests.support.field import Conditions, Field
from tests.support.server import shown
from tests.support.valleys import DEPOT, just_before


def until(mission, wanted, scenario=None):
    """Punctual crews, up to the first status that is wanted."""
    scenario = scenario or mission.region.problem.with_damage([])
    status = mission.status()
    while not wanted(status):
        status = mission.report(**next_report(status, scenario))
    return status


def homebound(status):
    """A drone that is to land, and then to fly again."""
    drones = (order for order in status.orders if order.kind == "drone")
    return next((drone for drone in drones if drone.next == DEPOT and len(drone.stops) > 1), None)


def flown(mission, slowness, turns_back=False):
    damaged = mission.region.problem.sample_damage(0.3).damaged
    return Field(
        mission, damaged, Conditions((slowness, slowness), turns_back=turns_back), 0
    ).play()


@pytest.mark.slow
def test_a_drone_that_misses_its_call_home_is_called_home(valleys):
    drone = homebound(until(valleys, homebound))
    status = valleys.report(drone.stops[0], "intact", vehicle=drone.vehicle, minute=36)
    assert order(status, drone.vehicle).next == DEPOT
    assert order(status, drone.vehicle).battery_until == pytest.approx(35)
    assert ("battery", drone.vehicle) in alarms(status)
    landed = valleys.report(DEPOT, "arrived", vehicle=drone.vehicle, minute=40)
    assert order(landed, drone.vehicle).battery_until >= 40 + 5 + 35
    assert ("battery", drone.vehicle) not in alarms(landed)


@pytest.mark.slow
def test_a_drone_that_is_half_a_minute_late_home_is_overdue(valleys):
    drone = homebound(until(valleys, homebound))
    late = order(valleys.report("Granite", "intact", minute=drone.arrive + 0.5), drone.vehicle)
    assert (late.next, late.overdue) == (DEPOT, pytest.approx(0.5))
    assert late.battery_until == drone.battery_until


@pytest.mark.slow
@pytest.mark.parametrize(
    ("slowness", "turns_back", "allowed"), [(1.1, False, 0), (1.4, False, 0.1), (1.4, True, 0)]
)
def test_slow_drones_get_home(slowness, turns_back, allowed, valleys):
    field = flown(valleys, slowness, turns_back)
    assert field.faults == [] and len(field.sorties) >= 6
    assert sum(share > 1 for share in field.sorties) <= allowed * len(field.sorties)
    assert field.status.pace["drone"] == pytest.approx(slowness, rel=0.1)


def test_lists_show_the_real_trips(valleys):
    problem, status, sorties = valleys.region.problem, valleys.status(), 0
    for drone in (drone for drone in status.orders if drone.kind == "drone"):
        stops = [drone.origin, drone.next, *drone.stops]
        assert all(a != b for a, b in pairwise(stops))
        for at_depot, villages in groupby(stops, key=lambda stop: stop == DEPOT):
            legs = pairwise(problem.index[stop] for stop in (DEPOT, *villages, DEPOT))
            assert sum(problem.time("drone", *leg) for leg in legs) <= 28 + 1e-6
            sorties += not at_depot
    assert sorties > 2


def test_a_slow_truck_is_before_a_closure_until_it_says_otherwise(valleys):
    truck = longest_leg(valleys.status())
    at = a_point_on(valleys, truck, 0.3)
    turned = order(valleys.close_road(at=at, minute=truck.arrive + 5), truck.vehicle)
    assert turned.next == DEPOT and "Turn back" in turned.text and f"{at[0]:.5f}" in turned.text


def test_a_named_truck_is_always_turned_back(valleys):
    at = just_before("Basalt", "Chalk")
    valleys.close_road(at=at, minute=0)
    for truck in (truck for truck in valleys.status().orders if truck.kind == "truck"):
        status = valleys.close_road(at=at, vehicle=truck.vehicle, minute=10)
        assert order(status, truck.vehicle).next == DEPOT
        assert "closed already" not in " ".join(status.notes)
    assert status.roads == ["The road is closed near Chalk, at {:.5f}, {:.5f}.".format(*at)]


@pytest.mark.slow
def test_a_leg_that_cannot_be_drawn_fails_nothing(valleys):
    valleys.report("Tuff", "intact", vehicle="truck-3", minute=14)
    stranded = order(valleys.close_road(at=just_before("Slate", "Tuff"), minute=15), "truck-3")
    assert (stranded.origin, stranded.next, stranded.stops) == ("Tuff", "Tuff", [])
    assert len(shown(valleys)["routes"]) == 5
    assert "truck-3.gpx" in exported(valleys)


@pytest.mark.slow
def test_a_closure_and_its_detour_are_named(mission):
    problem = mission.region.problem
    for village in problem.ids[1:]:
        if not mission.close_road(between=("Rivergate", village), minute=0).cut_off:
            break
        mission.undo()
    truck = order(mission.send("truck-1", village, minute=0), "truck-1")
    named = rf"closed between Rivergate and {village}, at .* Take the detour to {village} by \w"
    assert truck.next == village and re.search(named, truck.text)
    assert re.search(named, exported(mission)["truck-1-stops.html"].partition("<table")[2])


@pytest.mark.slow
def test_drones_look_beyond_a_closure_and_a_truck_there_serves_its_side(valleys):
    valleys.report("Ash", "intact", vehicle="truck-1", minute=12)
    valleys.close_road(between=("Ash", "Fir"), minute=12)
    beyond = set(valleys.status().cut_off)
    assert len(beyond) > 2 and beyond & planned(valleys.status(), "drone")
    valleys.undo()
    valleys.report("Fir", "intact", vehicle="truck-1", minute=15)
    status = valleys.close_road(between=("Ash", "Fir"), minute=15)
    truck = order(status, "truck-1")
    assert {truck.next, *truck.stops} == set(status.cut_off) == beyond - {"Fir"}
    end = play(valleys, valleys.region.problem.with_damage(status.cut_off))
    assert {end.villages[name] for name in status.cut_off} == {"served"}
    assert end.finished and order(end, "truck-1").action == "cut off"


def test_any_open_way_counts(tmp_path):
    corners = {"D": (0, 0), "A": (1, 0), "B": (1, 1), "C": (0, 1)}
    places = tuple(Place(name, *at) for name, at in corners.items())
    square = Problem(places, Network.from_points(list(corners.values())), Fleet(1, 0))
    mission = Mission.start(square, tmp_path / "op.db")
    for leg in ("DA", "DB", "AC"):
        status = mission.close_road(between=tuple(leg), minute=0)
    assert status.cut_off == []
    assert "".join(visit.node for visit in mission.routes().routes[0].visits) == "DCBABCD"


def test_a_road_opens_again_and_the_clock_goes_on(valleys):
    beyond = valleys.close_road(between=("Ash", "Fir"), minute=1).cut_off
    status = valleys.reopen_road(between=("Fir", "Ash"), minute=30)
    assert (status.minute, status.cut_off) == (30, [])
    assert beyond and set(beyond) <= planned(status)


def test_lateness_and_batteries_follow_the_clock(valleys, laptop):
    truck = order(valleys.status(), "truck-1")
    assert (
        valleys.report(truck.next, "damaged", vehicle="truck-1", minute=truck.arrive).finished
        is False
    )
    laptop.minute = 180
    status = valleys.status()
    assert order(status, "truck-1").overdue == pytest.approx(180 - truck.arrive - 10)
    assert {("overdue", order.vehicle) for order in status.orders} <= alarms(status)
    assert {("battery", "drone-1"), ("battery", "drone-2")} <= alarms(status)
    assert "land at the nearest safe spot" in order(status, "drone-1").text


def test_an_order_stays_marked_until_it_is_radioed(valleys):
    truck = longest_leg(valleys.radioed())
    valleys.close_road(at=a_point_on(valleys, truck, 0.7), vehicle=truck.vehicle, minute=1)
    status = valleys.report("Granite", "intact", minute=1.1)
    assert truck.vehicle in status.changed and f"{truck.vehicle} turns back" in " ".join(
        status.notes
    )
    status = valleys.radioed(truck.vehicle)
    assert truck.vehicle not in status.changed and "turns back" not in " ".join(status.notes)


@pytest.mark.slow
@pytest.mark.parametrize(("with_loads", "most"), [(False, 3), (True, 8)])
def test_a_list_that_grows_is_marked_and_seldom_does(with_loads, most, valleys, tmp_path):
    if with_loads:
        problem = valleys.region.problem
        places = tuple(replace(place, demand=min(n, 1)) for n, place in enumerate(problem.places))
        fleet = replace(problem.fleet, capacity=4, reload_time=20)
        problem = replace(problem, places=places, fleet=fleet, objective="waiting")
        valleys = Mission.start(problem, tmp_path / "loads.db")
    scenario, status, grown = valleys.region.problem.sample_damage(0.3), valleys.radioed(), 0
    while report := next_report(status, scenario):
        before, status = status, valleys.report(**report)
        for old, new in zip(before.orders[:3], status.orders, strict=False):
            if gained := set(new.stops) - {old.next, new.next, DEPOT, *old.stops}:
                assert new.vehicle in status.changed and gained <= set(new.added)
                grown += new.vehicle != report["vehicle"]
        status = valleys.radioed()
    assert status.finished and grown <= most


def test_a_truck_unloads_at_damage_that_is_not_on_its_list(valleys):
    stranger = next(
        order for order in valleys.status().orders if "Chalk" not in (order.next, *order.stops)
    )
    status = valleys.report("Chalk", "damaged", vehicle=stranger.vehicle, minute=8)
    assert (order(status, stranger.vehicle).action, order(status, stranger.vehicle).next) == (
        "unload",
        "Chalk",
    )
    assert all(order.next != order.origin for order in status.orders if order.action == "go")
    assert all("Chalk" not in order.stops for order in status.orders)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["drone-1", None])
def test_a_relayed_intact_does_not_undo_a_trucks_damaged(source, valleys):
    valleys.report("Chalk", "intact", vehicle="drone-1", minute=6)
    valleys.report("Chalk", "damaged", vehicle="truck-1", minute=12)
    valleys.report("Chalk", "intact", vehicle=source, minute=18)
    status = valleys.report("Granite", "intact", minute=19)
    assert status.villages["Chalk"] == "damaged" and ("conflict", "Chalk") in alarms(status)
    status = valleys.settle("Chalk", "intact", minute=20)
    assert status.villages["Chalk"] == "intact" and ("conflict", "Chalk") not in alarms(status)
    assert order(status, "truck-1").action != "unload"


def test_a_drone_cannot_judge_a_village_that_is_for_trucks_only(tmp_path):
    places = Place("D"), Place("cellar", truck_only=True), Place("b")
    problem = Problem(places, Network.from_points([(0, 0), (1, 0), (0, 1)]), Fleet(1, 1))
    status = Mission.start(problem, tmp_path / "op.db").report(
        "cellar", "intact", vehicle="drone-1", minute=0.5
    )
    assert status.villages["cellar"] == "unknown" and "cellar" in planned(status)
    assert order(status, "drone-1").origin == "cellar"


def test_a_later_minute_is_a_new_position(valleys):
    valleys.report("Chalk", "intact", vehicle="truck-1", minute=10)
    valleys.report("Granite", "intact", vehicle="truck-1", minute=20)
    truck = order(valleys.report("Chalk", "intact", vehicle="truck-1", minute=97), "truck-1")
    assert (truck.origin, truck.depart) == ("Chalk", pytest.approx(97, abs=10))
    assert "repeats" not in valleys.log()[-1]


@pytest.mark.parametrize("skipped", ["Bản Mè,,\n", ""])
def test_an_exact_name_never_matches_another_village(skipped, read_text, tmp_path):
    text = f"name,lat,lon\nDepot,21,104\nBản Mé,21.1,104\n{skipped}Nà Tấu,21,104.1\n"
    mission = Mission.start(read_text("v.csv", text, trucks=1), tmp_path / "op.db")
    with pytest.raises(InputError, match="'Bản Mè'"):
        mission.report("Bản Mè", "damaged")
    assert mission.report("na tau", "intact").villages == {"Bản Mé": "unknown", "Nà Tấu": "intact"}


@pytest.mark.slow
def test_a_village_that_is_not_listed_can_be_added_with_its_report(valleys):
    with pytest.raises(InputError, match="To add it, give its position"):
        valleys.report("New Barn", "damaged", minute=3)
    status = valleys.report("New Barn", "damaged", minute=3, at=just_before("Basalt", "Chalk"))
    assert status.villages["New Barn"] == "damaged" and "New Barn" in planned(status)
    reopened = Mission(valleys.path)
    end = play(reopened, reopened.region.problem.with_damage(["New Barn"]))
    assert end.villages["New Barn"] == "served"


@pytest.mark.slow
def test_crews_stop_for_the_night(valleys, laptop):
    evening = until(valleys, lambda status: status.minute > 20)
    laptop.minute = evening.minute
    status = valleys.hold()
    assert {order.action for order in status.orders[:3]} == {"hold"}
    for drone in (drone for drone in status.orders if drone.action == "go"):
        assert (drone.kind, drone.next) == ("drone", DEPOT)
        valleys.report(DEPOT, "arrived", vehicle=drone.vehicle, minute=drone.arrive)
    laptop.minute += 600
    night = valleys.status()
    assert {(order.action, order.overdue) for order in night.orders} == {("hold", 0)}
    assert not night.alarms
    morning = valleys.resume()
    assert not morning.alarms and morning.expected_finish == pytest.approx(
        night.expected_finish, abs=20
    )
    last = next(entry for entry in valleys.log()[::-1] if entry.get("vehicle") == "truck-1")
    valleys.report(last["village"], last["status"], vehicle="truck-1")
    assert "repeats" not in valleys.log()[-1]
    assert play(valleys, valleys.region.problem.with_damage([])).finished


@pytest.mark.slow
@pytest.mark.parametrize("wait", [True, False])
def test_the_clock_starts_when_the_coordinator_says_so(wait, region, tmp_path, laptop):
    mission = Mission.start(
        region, tmp_path / "op.db", wait=wait, timezone="Europe/Andorra", effort=0.1
    )
    first, laptop.minute = mission.status(), 70
    assert "truck-1-stops.html" in exported(mission)
    assert bool(mission.status().alarms) != wait
    status = mission.start_clock()
    assert (status.started, status.now, status.alarms) == ("2026-03-02T09:10:00+01:00", 0, [])
    assert status.orders == first.orders
    laptop.minute = 75
    assert mission.report("Juniper", "intact").minute == 5


@pytest.mark.parametrize("jump", [120, -1440])
def test_a_jump_of_the_clock_is_noticed_and_the_time_can_be_set(jump, valleys, laptop):
    laptop.minute = 2
    valleys.report("Chalk", "intact")
    laptop.minute = 3 + jump
    assert "set the time" in " ".join(valleys.report("Granite", "intact").notes)
    laptop.minute = 4 + jump * (jump < 0)
    assert ("clock", "") in alarms(valleys.report("Ash", "intact"))
    status = valleys.set_time("08:05")
    assert (status.minute, status.now) == (5, 5) and ("clock", "") not in alarms(status)
    assert {status.villages[name] for name in ("Chalk", "Granite", "Ash")} == {"intact"}
    assert order(status, "drone-1").battery_until == pytest.approx(35)
    laptop.minute += 2
    assert valleys.report("Quartz", "intact").minute == 7


@pytest.mark.slow
def test_the_pace_is_learnt_and_the_promise_is_given_up(valleys, tmp_path):
    valleys = Mission.start(valleys.region, tmp_path / "full-effort.db")
    field = flown(valleys, 1.4)
    _, expected, (earliest, latest) = next(
        outlook for outlook in field.outlooks if outlook[0] > field.now / 2
    )
    assert expected == pytest.approx(field.now, rel=0.1) and earliest < expected < latest
    assert field.status.pace == pytest.approx(
        dict.fromkeys(("truck", "drone", "unloading"), 1.4), rel=0.1
    )
    assert not field.status.promise_kept


def test_with_no_truck_there_is_no_expected_finish(valleys):
    for truck in ("truck-1", "truck-2", "truck-3"):
        status = valleys.lose_vehicle(truck, minute=1)
    assert (status.expected_finish, status.finish_range, status.finished) == (None, None, False)
    assert ("no truck", DEPOT) in alarms(status) and len(planned(status, "drone")) > 20


@pytest.mark.slow
def test_exports_show_what_is_known_and_what_is_left(valleys):
    status = until(valleys, homebound, valleys.region.problem.sample_damage(0.3))
    files, problem = exported(valleys), valleys.region.problem
    assert "Nothing is known" not in files["report.html"]
    shown = json.loads(
        re.search(r'type="application/json">(.*?)</script>', files["report.html"])[1]
    )
    assert shown["so_far"]["states"][1:] == list(status.villages.values())
    unseen = {
        (round(place.y, 7), round(place.x, 7))
        for place in problem.places
        if status.villages.get(place.id, "unknown") == "unknown"
    }
    plans = [json.loads(text) for name, text in files.items() if name.endswith(".plan")]
    waypoints = {
        tuple(item["params"][4:6])
        for plan in plans
        for item in plan["mission"]["items"]
        if item["command"] == 16
    }
    assert len(waypoints) > 2 and waypoints <= unseen
    assert outrider.Mission(valleys.path).status() == status
