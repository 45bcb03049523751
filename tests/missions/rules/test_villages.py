"""Villages that are added, and how a typed name is found."""

from dataclasses import replace

import pytest
from pytest import approx

from outrider import Fleet, InputError, Network, Place, Problem
from tests.support.crews import planned
from tests.support.tiny import (
    LINE,
    ONE,
    lat_lon,
    notes,
    tiny,
    truck,
    way,
)


def added(mission):
    return mission.region.problem.places[-1]


def test_a_new_village_is_timed_by_straight_lines(start):
    mission = start(tiny(LINE, Fleet(1, 1)))
    mission.add_village("N", at=lat_lon(0, 40))
    problem = mission.region.problem
    assert [problem.time("truck", place, 4) for place in (0, 3)] == approx([40, 50], abs=0.01)
    assert problem.time("drone", 4, 3) == approx(25, abs=0.01)


def test_where_ways_wind_a_new_village_is_reached_through_the_nearest_place(start):
    """From D, a km takes 1, 2 and 4 minutes. The median of those holds beyond C."""
    times = [[0, 10, 40, 120], [10, 0, 30, 110], [40, 30, 0, 80], [125, 115, 85, 0]]
    mission = start(replace(tiny(LINE), network=Network.from_matrix(times, metric=True)))
    mission.add_village("N", at=lat_lon(33))
    problem = mission.region.problem
    assert (problem.time("truck", 0, 4), problem.time("truck", 4, 0)) == approx((126, 131))


def test_on_a_graph_a_new_village_is_joined_to_the_nearest_place(dead_end):
    dead_end.add_village("N", at=lat_lon(20, 4))
    assert dead_end.region.problem.time("truck", 0, 4) == approx(24)


def test_a_new_village_is_like_the_median_one_in_all_that_is_not_given(start):
    details = {
        name: {"demand": n, "service": 2 * n} for name, n in {"A": 1, "B": 2, "C": 9}.items()
    }
    mission = start(tiny(LINE, Fleet(1, 0, capacity=10), details=details))
    assert "N is taken to need 2," in notes(mission.add_village("N", at=lat_lon(5)))
    assert (added(mission).demand, added(mission).service) == (2, 4)
    assert "taken to need" not in notes(mission.add_village("M", at=lat_lon(6), demand=7))
    assert added(mission).demand == 7


@pytest.mark.parametrize(("farthest", "limit"), [(10, 50), (40, 80)])
def test_a_new_village_lies_within_50_km_or_twice_the_regions_reach(farthest, limit, start):
    mission = start(tiny({"A": (farthest, 0)}))
    with pytest.raises(InputError, match="Give the latitude first"):
        mission.add_village("N", at=lat_lon(-limit - 0.1))
    assert "N" in mission.add_village("N", at=lat_lon(-limit + 0.1)).villages


def test_a_position_is_a_latitude_and_a_longitude(driving):
    for position, message in [
        ((90.1, 0), "is no position"),
        ((0, -180.1), "is no position"),
        ((-90, 180), "km from the nearest place"),
    ]:
        with pytest.raises(InputError, match=message):
            driving.add_village("N", at=position)


def test_a_new_village_needs_a_name_and_places_with_coordinates(start, driving):
    nowhere = start(Problem((Place("D"), Place("A")), tiny(ONE).network, Fleet(1, 0)))
    for mission, name in ((driving, " "), (nowhere, "N")):
        with pytest.raises(InputError, match="can only be added with a name"):
            mission.add_village(name, at=lat_lon(5))


def test_a_new_village_within_300_m_of_another_or_named_like_it_may_be_that_one(driving):
    text = notes(driving.add_village("M", at=lat_lon(10.31)))
    assert "beside" not in text and "taken to need" not in text
    assert "N is added beside B." in notes(driving.add_village("N", at=lat_lon(20.29)))
    assert "c is added beside C." in notes(driving.add_village("c", at=lat_lon(5)))


def test_a_new_village_over_250_m_from_the_road_gets_a_warning(on_roads):
    assert "Trucks stop" not in notes(on_roads.add_village("P", at=lat_lon(5, -0.24)))
    assert "Trucks stop 0.3 km from Q" in notes(on_roads.add_village("Q", at=lat_lon(7, -0.26)))
    assert on_roads.region.problem.time("truck", 4, 5) == approx(2, abs=0.01)


def test_a_position_with_a_listed_name_must_be_within_2_km_of_it(driving):
    with pytest.raises(InputError, match="'B' is listed, 2 km from that position"):
        driving.report("B", "intact", at=lat_lon(22.1))
    assert driving.report("B", "intact", at=lat_lon(21.9)).villages["B"] == "intact"


def test_a_village_that_a_report_adds_is_listed_with_the_reported_demand(start):
    mission = start(tiny(LINE, Fleet(1, 0, capacity=10), demand=1))
    mission.report("N", "damaged", at=lat_lon(5), demand=3)
    assert mission.region.problem.places[-1].demand == 3


def test_a_village_is_not_added_if_its_report_is_refused(driving):
    with pytest.raises(InputError, match="An amount goes with"):
        driving.report("N", "damaged", at=lat_lon(5), amount=1)
    assert list(driving.status().villages) == ["A", "B", "C"]


def test_a_dropped_village_is_taken_back_as_it_was_listed(driving):
    driving.drop_village("B")
    assert "as it was listed" not in notes(driving.add_village("B"))
    driving.drop_village("C")
    status = driving.add_village("C", at=lat_lon(5))
    assert "as it was listed" in notes(status) and way(truck(status)) == "ABCD"


def test_a_village_whose_adding_is_undone_is_on_no_list(driving):
    driving.add_village("N", at=lat_lon(35))
    driving.report("C", "intact")
    assert way(truck(driving.undo(1))) == "ABD"


def test_a_name_is_found_without_case_accents_or_what_parts_its_words(start):
    names = ["Piè d'Oro", "Km 1.5", "Km 15", "St. Anne", "Colle #1"]
    mission = start(tiny({name: (number, 0) for number, name in enumerate(names, 1)}))
    for typed in ("PIE-DORO", "km1.5", "km_15", "stanne", "colle", "Depot"):
        mission.report(typed, "intact", vehicle="Truck 1")
    assert [entry["village"] for entry in mission.log()[1:]] == [*names, "D"]


def test_the_closer_spelling_wins_and_a_tie_is_refused(start):
    mission = start(tiny({"Mè": (1, 0), "Mé": (2, 0), "Lo": (3, 0), "LO": (4, 0)}))
    with pytest.raises(InputError, match="could be 'Mè' or 'Mé'"):
        mission.report("me", "intact")
    for typed in ("MÉ", "LO"):
        mission.report(typed, "intact")
    assert [entry["village"] for entry in mission.log()[1:]] == ["Mé", "LO"]


def test_a_village_that_the_plan_skipped_can_be_added(start, read_text):
    mission = start(read_text("v.csv", "name,lat,lon\nDepot,0,20\nA,0,20.1\nB,,\n", trucks=1))
    with pytest.raises(InputError, match="'B' is not part of this mission"):
        mission.report("b", "damaged")
    assert "B" in planned(mission.report("B", "damaged", at=(0, 20.2)))
    assert mission.region.skipped == ()


def test_a_new_village_is_timed_at_the_regions_speed_wherever_the_depot_is(start):
    places = tuple(Place(name, x, y) for name, x, y in (("D", 1, 2), ("A", 4, 6)))
    mission = start(Problem(places, Network.from_matrix([[0, 15], [15, 0]]), Fleet(1, 0)))
    mission.add_village("N", at=(1, 102))
    assert mission.region.problem.time("truck", 0, 2) == approx(3 * 100)


def test_a_new_village_gets_a_stop_on_the_nearest_road_within_5_km(on_roads):
    assert "Trucks stop 4.9 km from P" in notes(on_roads.add_village("P", at=lat_lon(-4.9, 7)))
    assert on_roads.region.problem.time("truck", 0, 4) == approx(7, abs=0.01)
