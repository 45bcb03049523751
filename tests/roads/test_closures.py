"""Closures as people draw them, on a direct road of 4 km with a way round of 10."""

import numpy as np
import pytest

from outrider import InputError
from tests.support.maps import DIRECT, ENDS, ROUND, box, line, on_map, point, road

OPEN, SHUT = (4, 4), (10, 10)
PLAIN = [road(DIRECT), road(ROUND)]
WOBBLE = np.random.default_rng(0).normal(0, 5, (100, 2))


@pytest.mark.parametrize(
    "closure",
    [
        point(1000, 60),
        line([(1000, -50), (1000, 50)]),
        line([(1000, 30), (1000, 10)]),
        line(DIRECT),
        line([(-10, 8), (4010, 8)]),
        line([(1000, 35), (1500, 30)]),
        line([(1000, 0), (1004, 0)]),
        line(np.column_stack([np.arange(1000, 1800, 8), np.full(100, 12)]) + WOBBLE),
        box(900, -20, 950, 20),
    ],
    ids=["point", "across", "short", "along", "overshot", "beside", "tiny", "track", "area"],
)
def test_a_closure_forces_the_way_round_and_leaves_that_open(closure, tmp_path):
    found = on_map(tmp_path, PLAIN, [closure])
    assert found.km() == SHUT and "1 of 1 closures meet a road" in found.said


@pytest.mark.parametrize("apart", [10, 45])
@pytest.mark.parametrize(
    "closure", [point(2000, 0), line([(1500, 3), (2500, 3)])], ids=["point", "line"]
)
def test_both_carriageways_are_closed(closure, apart, tmp_path):
    back = [(4000, 0), (3800, -apart), (200, -apart), (0, 0)]
    roads = [road(DIRECT, oneway="yes"), road(back, oneway="yes"), road(ROUND)]
    assert on_map(tmp_path, roads, [closure]).km() == SHUT


@pytest.mark.parametrize(
    "other",
    [[(1000, 0), (1000, 30), (3000, 30)], [(1000, 0), (3000, 300)], [(1000, 0), (1000, 900)]],
    ids=["parallel", "fork", "side road"],
)
def test_a_line_on_another_road_leaves_this_one_open(other, tmp_path):
    roads = [road([(0, 0), (1000, 0), (4000, 0)]), road(ROUND), road(other)]
    found = on_map(tmp_path, roads, [line(other)])
    assert found.km() == OPEN and "1 of 1 closures" in found.said


@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {}], ids=["tagged", "untagged"])
@pytest.mark.parametrize(
    ("closure", "beneath", "above"),
    [
        (line([(1000, -60), (1000, 60)]), True, False),
        (line([(1010, -60), (1010, 60)]), True, False),
        (point(1000, 10), True, False),
        (line([(800, 0), (1200, 0)]), False, True),
        (point(1000, 0), False, False),
    ],
)
def test_a_bridge_and_the_road_beneath_are_closed_apart(closure, beneath, above, tags, tmp_path):
    roads = [*PLAIN, road([(0, 0), (0, -500), (1000, -500), (1000, -60)])]
    roads += [road([(1000, -60), (1000, 60)], **tags), road([(1000, 60), (1000, 2000)])]
    found = on_map(tmp_path, roads, [closure], ENDS | {"Over": (1000, 2000)})
    assert (found.km() == OPEN, not found.skipped) == (beneath, above)


@pytest.mark.parametrize(
    ("apart", "tags"),
    [(12, {"highway": "service"}), (30, {"access": "private"}), (20, {"highway": "path"})],
)
def test_an_exact_trace_of_a_lesser_road_leaves_the_main_road_open(apart, tags, tmp_path):
    beside = [(2000, apart), (2300, apart)]
    roads = [*PLAIN, road([(2000, 0), *beside], **tags)]
    assert on_map(tmp_path, roads, [line(beside)]).km() == OPEN


@pytest.mark.parametrize(
    "closure", [point(2003, 20), line([(1900, 45), (2100, 45)])], ids=["point", "line"]
)
def test_a_closure_that_may_mean_the_road_beside_it_is_named(closure, tmp_path):
    found = on_map(tmp_path, [*PLAIN, road([(2000, 0), (2000, 300)])], [closure])
    assert found.km() == OPEN and "Check on the map: feature 1" in found.said


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({"damage_gra": "No visible damage"}, OPEN),
        ({"Is the road passable?": "yes"}, OPEN),
        ({"obj_type": "212-Railways", "damage_gra": "Destroyed"}, OPEN),
        ({"damaged": "no"}, SHUT),
        ({"condition": "Good"}, SHUT),
        ({"status": "open", "barrier": "debris"}, SHUT),
        ({"status": "open", "type": "Road closure"}, SHUT),
    ],
    ids=str,
)
def test_only_a_clear_word_spares_a_closure(tags, km, tmp_path):
    assert on_map(tmp_path, PLAIN, [line([(1000, 0), (1500, 0)], **tags)]).km() == km


def test_an_area_on_the_other_side_of_the_earth_closes_nothing(tmp_path):
    assert on_map(tmp_path, PLAIN, [box(-20_100_000, -9000, -19_900_000, 9000)]).km() == OPEN


def test_no_truck_crosses_a_closed_road_at_a_junction(tmp_path):
    roads = [
        road([(-900, 0), (0, 0), (900, 0)]),
        road([(0, 0), (-500, 900)]),
        road([(0, 0), (500, 900)]),
    ]
    places = {"depot": (-500, 900), "Near": (-250, 450), "Beyond": (500, 900)}
    assert [*on_map(tmp_path, roads, [line([(-400, -9), (400, -9)])], places).skipped] == ["Beyond"]


def test_a_chord_closes_the_winding_road_between_its_ends(tmp_path):
    winding = [(0, 0), (1000, 0), (1000, -300), (1300, -300), (1300, 0), (4000, 0)]
    assert (
        on_map(tmp_path, [road(winding), road(ROUND)], [line([(1000, 0), (1300, 0)])]).km() == SHUT
    )


@pytest.mark.parametrize(
    ("tags", "km", "said"),
    [
        ({"radius": "500 m"}, SHUT, "within 500 m"),
        ({"Radius (km)": 0.5}, SHUT, "close 0.80 km"),
        ({"radius": 250}, OPEN, "No road is closed"),
        ({"radius": 2}, OPEN, "with its unit"),
    ],
)
def test_a_point_with_a_radius_closes_all_within_it(tags, km, said, tmp_path):
    found = on_map(tmp_path, PLAIN, [point(1000, 300, **tags)])
    assert found.km() == km and said in found.said


def test_a_radius_never_closes_less_than_its_point(tmp_path):
    assert on_map(tmp_path, PLAIN, [point(1000, 60, radius="20 m")]).km() == SHUT


def test_an_account_is_given_of_every_closure(tmp_path):
    closed = [
        line([(1000, 0), (2032, 0)]),
        point(1000, 900, name="Mill bridge"),
        point(0, 1500, Status="Reopened"),
        {"properties": {"name": "Ford"}, "geometry": None},
        point(3000, 70),
    ]
    found = on_map(tmp_path, PLAIN, closed)
    assert found.km() == SHUT
    for part in (
        "2 of 3 closures meet a road, and close 1.03 km",
        "No road is closed by feature 2 ('Mill bridge')",
        "marked as open or undamaged (feature 3: status=reopened)",
        "feature 4 ('Ford'), which has no geometry",
        "feature 5 lies 70 m from the road",
    ):
        assert part in found.said


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("c.geojson", '{"features": []}', "no point, line or area"),
        ("c.kml", "<kml><GroundOverlay/></kml>", "no point, line or area"),
        ("c.csv", "name,lat,lon\na,0,20.01\nb,,\n", r"row 3 \('b'\) has no coordinates"),
        ("c.csv", 'WKT,name\n"LINESTRING (20 0, 20.01)",a\n', "In row 2.*Write it as WKT"),
        ("c.csv", "x,y\n390400,1105600\n", "Give --crs"),
    ],
)
def test_closures_that_cannot_be_placed_are_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        on_map(tmp_path, PLAIN, tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        "X,Y\n20.01,0\n",
        "start_lat,start_lon,end_lat,end_lon\n0.001,20.01,-0.001,20.01\n",
        "geopoint,geotrace\n0.0135 20.0 300 5,0.0 20.01 300 5;0.0 20.02 300 5\n",
        "lat,lon,WKT\n,,POINT (20.01 0)\n",
        "lat,lon,direction\n0,20.01,West\n",
        'WKT\n"MULTILINESTRING ((20.01 0, 20.02 0))"\n',
        "note,geotrace\nslide,0.0 20.01 300 5;0.0 20.02 300 5\n",
        'lat,lon,geometry\n1,20,"LINESTRING (20.01 0, 20.02 0)"\n',
        'geom,id\n"SRID=3857;POINT (2227503 0)",1\n',
    ],
)
def test_a_table_of_closures(text, tmp_path):
    (tmp_path / "c.csv").write_text(text)
    assert on_map(tmp_path, PLAIN, tmp_path / "c.csv").km() == SHUT


def test_swapped_closures_are_noticed(tmp_path):
    (tmp_path / "c.csv").write_text("lat,lon\n20.01,0\n")
    assert "look swapped" in on_map(tmp_path, PLAIN, tmp_path / "c.csv").said
