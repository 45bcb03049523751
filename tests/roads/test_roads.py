"""On a grid at the equator, where one step is 0.01 degrees and takes a minute at STEP km/h."""

import json

import numpy as np
import pytest

STEP = 1.11195 * 60
VILLAGES = "name,lat,lon\ndepot,0,0\neast,0,0.01\n"
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
TOWN = """<osm version="0.6">
<node id="-1" lat="0" lon="0"/><node id="2" lat="0" lon="0.01"/>
<node id="3" lat="0.01" lon="0.01"/><node id="4" lat="0.01" lon="0"/>
<way id="1"><nd ref="2"/><nd ref="-1"/><tag k="highway" v="primary"/><tag k="oneway" v="-1"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="-1"/><nd ref="99"/><tag k="highway" v="track"/></way>
<way id="3"><nd ref="2"/><nd ref="-1"/><tag k="highway" v="footway"/></way></osm>"""
GRAPHML = """<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/><key id="g" attr.name="geometry"/>
<key id="h" attr.name="highway"/><graph edgedefault="directed">
<node id="a"><data key="x">0</data><data key="y">0</data></node>
<node id="b"><data key="x">0.01</data><data key="y">0</data></node>
<edge source="a" target="b"><data key="h">['primary', 'residential']</data></edge>
<edge source="b" target="a"><data key="g">LINESTRING (0.01 0, 0.01 0.01, 0 0.01, 0 0)</data></edge>
</graph></graphml>"""


def geometry(kind, points):
    return {"type": kind, "coordinates": (np.array(points) / 100).tolist()}


def lines(*roads):
    return json.dumps(
        {
            "features": [
                {"properties": tags, "geometry": geometry("LineString", way)} for tags, way in roads
            ]
        }
    )


@pytest.fixture
def on_roads(read_text, tmp_path):
    def read(roads, villages=VILLAGES, name="roads.geojson", closed=None, **options):
        (tmp_path / name).write_text(roads)
        if closed:
            (tmp_path / "closed.geojson").write_text(json.dumps(closed))
            options["closed"] = tmp_path / "closed.geojson"
        return read_text(
            "v.csv", villages, roads=tmp_path / name, **{"truck_speed": STEP} | options
        )

    return read


def there_and_back(region):
    return pytest.approx(
        (region.problem.time("truck", 0, 1), region.problem.time("truck", 1, 0)), rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "roads"),
    [
        ("r.osm", TOWN),
        ("r.graphml", GRAPHML),
        ("r.geojson", lines(({"oneway": "yes"}, SQUARE), ({"railway": "rail"}, SQUARE))),
    ],
    ids=["osm", "graphml", "geojson"],
)
def test_one_way_streets_in_every_format(name, roads, on_roads):
    region = on_roads(roads, name=name)
    assert there_and_back(region) == (1, 3)
    assert region.problem.time("drone", 1, 0) == pytest.approx(0.5, rel=1e-3)


def test_speeds_by_class_can_be_overridden(on_roads):
    region = on_roads(TOWN, name="r.osm", truck_speed=None, road_speeds={"track": 5})
    assert there_and_back(region) == (STEP / 50, 3 * STEP / 5)


def test_a_village_snaps_between_vertices_and_never_to_an_island(on_roads):
    roads = lines(
        ({}, [(0, 0), (10, 0)]), ({}, [(3.9, 0.5), (4.1, 0.5)]), ({}, [(0, 0.01), (0.01, 0.01)])
    )
    region = on_roads(roads, "name,lat,lon\ndepot,0.0001,0\nnear,0.005,0.04\nfar,0.05,0.04\n")
    assert there_and_back(region) == (4, 4)
    assert [name for name, reason in region.skipped if "5.6 km from any road" in reason] == ["far"]


@pytest.mark.parametrize(("lat", "lon"), [(42.5, 1.5), (-40, 170), (60, -120)])
def test_closures_work_far_from_the_equator_and_from_greenwich(lat, lon, on_roads):
    corner = np.array([lon, lat]) * 100
    roads = lines(({}, 5 * np.array(SQUARE) + corner))
    villages = f"name,lat,lon\ndepot,{lat},{lon}\neast,{lat},{lon + 0.05}\n"
    direct = on_roads(roads, villages).problem.time("truck", 0, 1)
    closed = on_roads(roads, villages, closed=geometry("Point", corner + np.array([2.5, 0])))
    assert closed.problem.time("truck", 0, 1) == pytest.approx(direct + 10, rel=1e-2)


def test_a_village_behind_a_closure_is_skipped_and_one_before_it_is_not(on_roads):
    region = on_roads(
        lines(({}, [(0, 0), (2, 0)])),
        VILLAGES + "beyond,0,0.02\n",
        closed=geometry("Point", (1.5, 0)),
    )
    assert there_and_back(region) == (1, 1)
    assert [name for name, reason in region.skipped if "closed roads" in reason] == ["beyond"]
