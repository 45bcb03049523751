"""A truck's speed, by the tags of a road."""

import pytest

from outrider import InputError
from outrider.roads.rules import TruckProfile, ferry_minutes
from tests.support.maps import DIRECT, ROUND, on_map, road
from tests.support.osm import tags

CLASSES = {"motorway": 80, "trunk": 60, "primary": 50, "secondary": 40, "tertiary": 30}
CLASSES |= {"unclassified": 25, "road": 25, "residential": 20, "service": 15}
CLASSES |= {"living_street": 10, "track": 10, "ferry": 5, "ford": 5, "trunk_link": 60}
SLOWED_TO = {
    "surface": {
        80: "asphalt concrete",
        40: "unpaved gravel fine_gravel ground dirt grass pebblestone sett",
        30: "cobblestone unhewn_cobblestone clay",
        20: "earth stone rock rocky sand",
        10: "mud ice snow",
    },
    "tracktype": {80: "grade1", 40: "grade2", 30: "grade3", 8: "grade4", 5: "grade5"},
    "smoothness": {80: "good", 40: "bad", 20: "very_bad", 10: "horrible", 5: "very_horrible"},
}


def kph(text, **profile):
    """Along the road, which is 0 if it is barred."""
    passage = TruckProfile(**profile).way({"highway": "motorway"} | tags(text))
    return 0 if passage.barred else passage.speeds[0]


def test_each_class_has_its_speed():
    assert {name: kph(f"highway={name}") for name in CLASSES} == CLASSES


@pytest.mark.parametrize("key", SLOWED_TO)
def test_a_poor_surface_has_a_top_speed(key):
    expected = {value: top for top, values in SLOWED_TO[key].items() for value in values.split()}
    assert {value: kph(f"{key}={value}") for value in expected} == expected


@pytest.mark.parametrize("text", ["surface=gravel", "tracktype=grade2", "maxspeed=100"])
def test_no_tag_speeds_a_truck_up(text):
    assert kph(f"highway=service|{text}") == 15


@pytest.mark.parametrize(
    ("limit", "speed"),
    [
        ("30 km/h", 30),
        ("30kmh", 30),
        ("30 kph", 30),
        ("10 mph", 16.09344),
        ("10 knots", 18.52),
        ("walk", 6),
        ("de:zone:20", 20),
        ("0", 80),
        ("signals", 80),
    ],
)
def test_a_speed_limit_is_read_in_its_unit(limit, speed):
    assert kph(f"maxspeed={limit}") == pytest.approx(speed)


@pytest.mark.parametrize(("name", "speed"), [("busway", 20), ("pedestrian", 10), ("path", 0)])
def test_a_busway_or_a_pedestrian_street_is_driven_only_by_permission(name, speed):
    permissions = "", "hgv=yes", "emergency=yes"
    assert [kph(f"highway={name}|{text}") for text in permissions] == [0, speed, speed]


@pytest.mark.parametrize(
    ("text", "overrides", "speed"),
    [
        ("highway=track", {"track": 35}, 35),
        ("highway=track", {"track": 0}, 0),
        ("highway=track|surface=mud", {"track": 35}, 10),
        ("highway=path", {"path": 4}, 4),
        ("highway=trunk_link", {"trunk": 35}, 35),
        ("highway=trunk_link", {"trunk": 35, "trunk_link": 12}, 12),
        ("highway=trunk", {"trunk_link": 12}, 60),
        ("ford=yes", {"ford": 2}, 2),
        ("highway=track|ford=yes", {"ford": 30}, 10),
        ("ford=no", {"ford": 0}, 80),
    ],
)
def test_the_user_sets_the_speed_of_a_class(text, overrides, speed):
    assert kph(text, overrides=overrides) == speed


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("", 45),
        ("surface=mud|maxspeed=20", 45),
        ("highway=track", 7),
        ("highway=ferry", 5),
        ("highway=path", 0),
    ],
)
def test_one_speed_for_all_roads_spares_ferries_and_the_classes_that_were_given(text, speed):
    assert kph(text, uniform=45, overrides={"track": 7}) == speed


@pytest.mark.parametrize(
    ("overrides", "fault"),
    [
        ({"trak": 5}, "no class 'trak'.*Did you mean 'track'"),
        ({"zzz": 5}, "no class 'zzz'. Choose motorway, trunk"),
        ({"track": -1}, "Give km/h"),
        ({"track": 1001}, "Give km/h"),
    ],
)
def test_a_speed_for_no_class_or_beyond_reason_is_refused(overrides, fault):
    assert kph("highway=track", overrides={"track": 1000}) == 1000
    with pytest.raises(InputError, match=fault):
        TruckProfile(overrides)


@pytest.mark.parametrize(
    ("duration", "minutes"),
    [
        ("45", 45),
        ("01:20", 80),
        ("1:20:30", 80.5),
        ("pt1h5m30s", 65.5),
        ("1 h 20 min", 80),
        ("0", None),
        ("soon", None),
    ],
)
def test_a_ferrys_duration_is_read_however_it_is_written(duration, minutes):
    assert ferry_minutes(duration) == minutes


def test_a_ferry_that_sails_one_way_takes_its_duration_that_way_only(tmp_path):
    ferry = road(DIRECT, route="ferry", duration="2", oneway="yes")
    assert on_map(tmp_path, [ferry, road(ROUND)]).km() == (2, 10)


def test_only_a_ferry_is_timed_by_its_duration(tmp_path):
    assert on_map(tmp_path, [road(DIRECT, duration="2")]).km() == (4, 4)


def test_a_truck_takes_the_quickest_way_and_not_the_shortest(tmp_path):
    roads = [road(DIRECT, highway="track"), road(ROUND)]
    assert on_map(tmp_path, roads, truck_speed=None).km() == (12, 12)


def test_each_part_of_a_road_is_driven_at_its_speed_in_that_direction(tmp_path):
    roads = [road(DIRECT[:2]), road(DIRECT[1:], **{"maxspeed:backward": "20"})]
    assert on_map(tmp_path, roads, truck_speed=None).km() == (2.4 + 2.4, 2.4 + 6)


def test_a_merged_line_is_as_slow_as_the_slowest_of_its_ways(tmp_path):
    merged = road(DIRECT, highway=["primary", "track", "trunk"])
    assert on_map(tmp_path, [merged], truck_speed=None).km() == (24, 24)
