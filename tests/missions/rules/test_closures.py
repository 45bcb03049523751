"""Roads that are closed, slow or open again."""

import pytest
from pytest import approx

from outrider import Fleet, FleetVehicle, InputError, Mission
from tests.support.crews import planned
from tests.support.tiny import (
    LINE,
    ONE,
    lat_lon,
    notes,
    tiny,
    tiny_map,
    truck,
    truck_says,
    way,
)


def test_without_a_road_file_only_the_direct_leg_is_closed(start):
    mission = start(tiny({"A": (40, 0), "N": (40, 30)}))
    mission.report("N", "intact", minute=0)
    status = mission.close_road(between=("A", "D"), minute=0)
    assert (status.cut_off, status.roads) == ([], ["The road is closed between D and A."])
    assert "Take the detour to A by N (40 min longer)." in truck(status).note
    assert status.expected_finish == approx(2 * (50 + 30))


def test_between_closes_the_middle_of_the_quickest_way(on_roads):
    status = on_roads.close_road(between=("D", "B"), minute=0)
    assert status.roads == [
        "The road is closed between D and B, at {:.5f}, {:.5f}.".format(*lat_lon(15))
    ]


def test_an_order_names_the_closure_on_its_leg_and_the_detour(on_roads):
    on_roads.report("N", "intact", minute=0)
    status = on_roads.close_road(at=lat_lon(15), minute=0)
    closure = "The road is closed near A, at {:.5f}, {:.5f}.".format(*lat_lon(15))
    assert truck(status).text == f"Go to A. {closure} Take the detour to A by N (30 min longer)."
    assert truck(status).arrive == approx(50, abs=0.01)
    assert f"truck-1: {closure}" in notes(status)


def test_a_detour_past_no_village_is_named_by_a_point_on_it(start):
    loop = [(0, 0), (0, 5), (5, 5), (10, 5), (10, 0)]
    mission = start(tiny_map(ONE, [[(0, 0), (10, 0)], loop]))
    note = truck(mission.close_road(at=lat_lon(5), minute=0)).note
    assert "by the road at {:.5f}, {:.5f} (10 min longer)".format(*lat_lon(5, 5)) in note


def test_a_point_must_be_within_100_m_of_a_road(on_roads):
    with pytest.raises(InputError, match="No road is within 100 m"):
        on_roads.close_road(at=lat_lon(25, 0.105))
    assert on_roads.close_road(at=lat_lon(25, 0.095)).cut_off == ["B"]


def test_a_road_is_reopened_by_a_point_within_100_m_of_its_closure(on_roads):
    status = on_roads.close_road(at=lat_lon(25), minute=1)
    assert "Closed roads now part the depot from B." in status.notes
    with pytest.raises(InputError, match="No road was closed or slowed there"):
        on_roads.reopen_road(at=lat_lon(25.105))
    status = on_roads.reopen_road(at=lat_lon(25.095))
    assert "Trucks can reach B again." in status.notes and "B" in planned(status)


def test_between_reopens_the_one_change_that_lies_on_that_way(on_roads):
    for point in ((22, 0), (28, 0), (0, 5)):
        on_roads.close_road(at=lat_lon(*point))
    with pytest.raises(InputError, match="Several changes lie there"):
        on_roads.reopen_road(between=("A", "B"))
    assert len(on_roads.reopen_road(between=("D", "N")).roads) == 2


def test_a_place_on_the_road_must_be_given_in_one_clear_way(dead_end):
    for where, message in [
        ({}, "either --at"),
        ({"at": lat_lon(5), "between": ("D", "A")}, "either --at"),
        ({"at": lat_lon(5)}, "no road file"),
        ({"between": ("A", "a")}, "two different places"),
        ({"between": ("A", "C")}, "No edge joins 'A' and 'C'"),
    ]:
        with pytest.raises(InputError, match=message):
            dead_end.close_road(**where)


def test_a_slow_road_delays_each_passage_in_both_directions(start):
    mission = start(tiny(ONE, edges="DA"))
    status = mission.slow_road(4, between=("D", "A"), minute=0)
    assert (truck(status).arrive, status.expected_finish, status.cost["finish"]) == (14, 28, 8)
    assert status.roads == ["The road is slower by 4 min between D and A."]


@pytest.mark.parametrize(("minute", "due"), [(3, 10 + 4), (12, 12 + 4)])
def test_a_truck_on_a_slow_road_has_the_delay_ahead_of_it_once(minute, due, dead_end):
    dead_end.slow_road(4, between=("D", "A"), minute=minute)
    assert truck(dead_end.report("C", "intact", minute=minute)).due == due
    assert truck_says(dead_end, "A", "intact", 25).pace["truck"] == 1


def test_a_second_delay_at_the_same_spot_replaces_the_first(on_roads):
    on_roads.slow_road(4, at=lat_lon(5), minute=0)
    status = on_roads.slow_road(6, at=lat_lon(5.05), minute=0)
    assert len(status.roads) == 1 and truck(status).arrive == approx(26, abs=0.01)
    assert len(on_roads.slow_road(1, between=("D", "B"), minute=0).roads) == 2


def test_a_delay_is_above_0(dead_end):
    with pytest.raises(InputError, match="The delay is 0"):
        dead_end.slow_road(0, between=("D", "A"))
    assert "slower by under a minute" in dead_end.slow_road(0.9, between=("D", "A")).roads[0]


def test_the_mission_is_finished_when_only_villages_that_are_cut_off_are_left(dead_end):
    assert not dead_end.close_road(between=("A", "B"), minute=0).finished
    status = truck_says(dead_end, "A", "intact", 10)
    assert (status.finished, status.cut_off, way(truck(status))) == (True, ["B", "C"], "D")


def test_a_truck_beyond_a_closure_serves_its_side_and_stays_there(start):
    mission = start(tiny(LINE, edges="DA AB BC"))
    truck_says(mission, "A", "intact", 10)
    status = mission.close_road(between=("D", "A"), minute=10)
    assert (way(truck(status)), status.finished, status.expected_finish) == ("BC", False, 30)
    truck_says(mission, "B", "intact", 20)
    status = truck_says(mission, "C", "intact", 30)
    assert truck(status).text.startswith("Cut off; stay at C.") and status.finished


@pytest.mark.parametrize(("load", "ahead"), [(0.5, "B"), (0, "")])
def test_a_truck_beyond_a_closure_goes_on_only_while_it_has_aid(load, ahead, start):
    line = tiny({"A": (10, 0), "B": (20, 0)}, Fleet(1, 0, capacity=10), edges="DA AB", demand=2)
    mission = start(line)
    truck_says(mission, "A", "intact", 10, load=load)
    assert way(truck(mission.close_road(between=("D", "A"), minute=10))) == ahead


def test_a_truck_that_is_parted_from_its_base_takes_the_nearest_depot(start):
    bases = {"truck-1": None, "truck-2": "C", "truck-3": "B"}
    fleet = Fleet.of(FleetVehicle(name, "truck", base) for name, base in bases.items())
    mission = start(tiny(LINE, fleet, edges="DA AB BC"))
    truck_says(mission, "A", "intact", 10)
    assert way(truck(mission.close_road(between=("D", "A"), minute=10))) == "B"


@pytest.mark.parametrize(("closed", "scouts"), [(("B", "C"), 1), (("A", "B"), 2)])
def test_villages_that_are_cut_off_get_their_share_of_the_drones(closed, scouts, start):
    mission = start(tiny(LINE, Fleet(1, 3), edges="DA AB BC"), "truck-only")
    status = mission.close_road(between=closed, minute=0)
    assert planned(status, "drone") - {None, "D"} == set(status.cut_off)
    assert all(order.action == "stay" for order in status.orders[1 + scouts :])


def test_a_closure_is_kept_in_the_file(on_roads):
    on_roads.close_road(at=lat_lon(5), minute=0)
    on_roads.close_road(at=lat_lon(25), minute=0)
    status = Mission(on_roads.path).report("N", "intact", minute=0)
    assert status.cut_off == ["B"] and truck(status).arrive == approx(50, abs=0.01)


def test_only_the_villages_that_an_entry_cuts_off_or_brings_back_are_noted(dead_end):
    dead_end.close_road(between=("B", "C"))
    assert "part the depot from B." in notes(dead_end.close_road(between=("A", "B")))
    assert "Trucks can reach B again." in notes(dead_end.reopen_road(between=("A", "B")))
    with pytest.raises(InputError, match=r"No road was closed.*closed between B and C"):
        dead_end.reopen_road(between=("A", "B"))


def test_a_detour_is_named_by_3_of_its_villages_at_most(start):
    villages = {"A": (50, 0)} | {name: (10 * n, 5) for n, name in enumerate("PQRS", 1)}
    loop = [(0, 0), (0, 5), (50, 5), (50, 0)]
    mission = start(tiny_map(villages, [[(0, 0), (50, 0)], loop]))
    mission.send("truck-1", "A")
    assert "to A by P, R (10 min longer)" in truck(mission.close_road(at=lat_lon(25))).note


def test_a_detour_is_timed_at_the_real_pace(on_roads):
    status = truck_says(on_roads, "A", "intact", 45)
    assert status.pace["truck"] == 1.15
    on_roads.report("B", "intact", minute=45)
    on_roads.report("N", "intact", minute=45)
    assert "(34 min longer)" in truck(on_roads.close_road(at=lat_lon(5), minute=45)).note
