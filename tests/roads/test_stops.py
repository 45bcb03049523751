"""Where a truck stops for a village, and when it cannot."""

import pytest

from outrider import Mission
from tests.support.maps import DIRECT, box, degrees, line, on_map, point, road

PLACES = {"depot": (0, 0), "Near": (1000, 0), "Far": (2000, 100)}
LANE = road([(4000, 0), (4000, 400), (2000, 400)])  # it ends 300 m from Far, 6.4 km from the depot
RIVER = line([(-900, 50), (3500, 50)], waterway="river")


def across(**tags):
    """Far's own road, over a bridge with these tags."""
    return [road(DIRECT), road([(2000, 0), (2000, 60)], **tags), road([(2000, 60), (2000, 100)])]


@pytest.mark.parametrize(
    "tags",
    [{"tunnel": "yes"}, {"bridge": "viaduct"}, {"highway": "motorway", "oneway": "no"}],
    ids=str,
)
def test_a_truck_passes_by_where_it_cannot_unload(tags, tmp_path):
    roads = [road([(0, 0), (1000, 0)]), road([(1000, 0), (4000, 0)], **tags)]
    assert on_map(tmp_path, [*roads, LANE], places=PLACES).km("Far") == (6.4, 6.4)
    assert "motorways, tunnels" in on_map(tmp_path, roads, places=PLACES).skipped["Far"]


def test_a_truck_stops_on_the_villages_side_of_a_river(tmp_path):
    assert on_map(tmp_path, [road(DIRECT), LANE, RIVER], places=PLACES).km("Far") == (6.4, 6.4)


def test_a_village_with_no_road_is_served_across_a_line_and_not_across_wide_water(tmp_path):
    found = on_map(tmp_path, [road(DIRECT), RIVER], places=PLACES)
    assert found.km("Far") == (2, 2) and "'Far' has no road on its side of a river" in found.said
    lake = box(-900, 20, 4900, 80, natural="water")
    assert (
        "water lies between" in on_map(tmp_path, [road(DIRECT), lake], places=PLACES).skipped["Far"]
    )


def test_people_walk_round_a_pond(tmp_path):
    pond = box(1990, 40, 2010, 60, natural="water")
    assert on_map(tmp_path, [road(DIRECT), pond], places=PLACES).km("Far") == (2, 2)


@pytest.mark.parametrize(
    ("roads", "closed"),
    [
        (across(), [point(2000, 30)]),
        (across(), [line([(2000, 0), (2000, 60)])]),
        (across(damage_gra="Destroyed"), None),
        (across(highway=None, **{"destroyed:highway": "tertiary"}), None),
        (across(bridge="yes", maxweight="3.5"), None),
        (across(highway=None, route="ferry", foot="yes"), None),
        ([*across(), point(2000, 30, barrier="debris")], None),
        ([*across(bridge="yes"), point(2000, 30, barrier="bollard")], None),
    ],
)
def test_a_village_behind_its_only_bridge_is_cut_off(roads, closed, tmp_path):
    assert "cut it off" in on_map(tmp_path, roads, closed, PLACES).skipped["Far"]


@pytest.mark.parametrize(
    "roads", [across(access="private"), [*across(), point(2000, 1, barrier="bollard")]]
)
def test_aid_is_carried_past_a_gate_on_dry_land(roads, tmp_path):
    assert on_map(tmp_path, roads, places=PLACES).km("Far") == (2, 2)


def test_a_village_on_a_closed_street_is_served_from_its_end(tmp_path):
    found = on_map(tmp_path, [road(DIRECT)], [box(1900, -50, 2100, 50)], PLACES)
    assert found.km("Far") == (1.9, 1.9)


@pytest.mark.parametrize(("gap", "served"), [(220, False), (10, True)])
def test_roads_of_its_own_that_lie_apart_are_no_slip_of_the_map(gap, served, tmp_path):
    far_road = road([(2000, gap), (2000, 221), (4000, 221)])
    found = on_map(tmp_path, [road(DIRECT), far_road], places=PLACES | {"Far": (3000, 221)})
    assert ("Far" not in found.skipped) == served


@pytest.mark.parametrize(("x", "cut_off"), [(995, ["Near", "Far"]), (1005, ["Far"])])
def test_a_closure_just_beyond_a_stop_leaves_that_in_reach(x, cut_off, tmp_path):
    region = on_map(tmp_path, [road(DIRECT)], places=PLACES, trucks=1).region
    mission = Mission.start(region, tmp_path / "op.db", effort=0.1)
    assert mission.close_road(at=degrees((x, 0))[::-1], minute=0).cut_off == cut_off


def test_a_mission_cuts_off_the_same_village_and_stops_by_the_same_rules(tmp_path):
    region = on_map(tmp_path, [*across(), LANE, RIVER], places=PLACES, trucks=1).region
    mission = Mission.start(region, tmp_path / "op.db", effort=0.1)
    assert mission.close_road(at=degrees((2000, 30))[::-1], minute=0).cut_off == ["Far"]
    mission.report("Near", "intact", minute=0)
    status = mission.add_village("New", at=degrees((3000, 100))[::-1], minute=0)
    assert "Trucks stop 0.3 km from New" in " ".join(status.notes)
