import json
import math

import numpy as np
import pytest

import outrider
from tests.support import hills, maps
from tests.support.hills import area, at, planned

ENDS = {"depot": (0, 0), "East": (4000, 0)}
WALL = area(1500, -2000, 2500, 1000)
RING = [at(1500, -2000), at(2500, -2000), at(2500, 1000), at(1500, 1000), at(1500, -2000)]


def gap_to_wall(sortie):
    x, y = hills.metres(sortie)
    return np.hypot(np.maximum(abs(x - 2000) - 500, 0), np.maximum(abs(y + 500) - 1500, 0)).min()


@pytest.mark.parametrize("ground", [None, hills.ridge])
def test_legs_go_round_the_nearer_end_and_the_map_shows_it(ground, tmp_path):
    plan = planned(tmp_path, ENDS, ground, [WALL])
    for sortie in plan.sorties:
        assert 50 <= gap_to_wall(sortie) < 100 and hills.metres(sortie)[1].min() > -1
        assert not ground or sortie.clearance(plan.tile) >= 80
        assert sortie.minutes() <= plan.result.routes[1].finish
    assert plan.result.routes[1].finish > 2 * (2 * math.hypot(1.5, 1) + 1)
    features = json.loads((plan.out / "routes.geojson").read_text())["features"]
    assert len(features[0]["geometry"]["coordinates"]) == 7
    assert "an automatic return would cross a no-fly area" in plan.sheet


def test_a_village_inside_or_walled_in_goes_to_a_truck(tmp_path):
    outer, hole = area(-4000, -900, -2000, 900), area(-3500, -400, -2500, 400)
    outer["geometry"]["coordinates"] += hole["geometry"]["coordinates"]
    places = ENDS | {"Inside": (2000, 0), "Beside": (2000, 1030), "Walled": (-3000, 0)}
    plan = planned(tmp_path, places, None, [WALL, outer])
    assert plan.seen == {"depot", "East"}
    assert "within 50 m of one: 'Inside', 'Beside'" in plan.said and "safe: 'Walled'" in plan.said
    played = outrider.simulate(plan.result.problem, damage_probability=0)
    assert {visit.node for visit in played.routes[0].visits} >= {"Inside", "Beside", "Walled"}


def kml(ring):
    coordinates = " ".join(f"{x},{y}" for x, y in maps.degrees(ring))
    return f"<kml><Placemark><LineString><coordinates>{coordinates}</coordinates></LineString></Placemark></kml>"


FILES = {
    "outline.kml": kml(RING),
    "wkt.csv": 'name,WKT\nAirport,"POLYGON (({}))"\n'.format(
        ",".join(f"{x} {y}" for x, y in maps.degrees(RING))
    ),
    "circle.csv": "name,lon,lat,radius (km)\nHelipad,{},{},1.7\n".format(
        *maps.degrees(at(2000, -500))
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_any_file_of_areas_will_do(name, tmp_path):
    (tmp_path / name).write_text(FILES[name])
    assert gap_to_wall(planned(tmp_path, ENDS, no_fly=tmp_path / name).sorties[0]) >= 50


@pytest.mark.parametrize(
    "tags",
    [
        {"radio": 118.5, "radius": "1700 m"},
        {"RadiusKM": 1.7},
        {"radius": 1.7, "unit": "km"},
        {"inner radius": 200, "outer radius": 1700},
    ],
)
def test_a_radius_is_read_in_its_unit(tags, tmp_path):
    sortie = planned(tmp_path, ENDS, None, [maps.point(*at(2000, 0), **tags)]).sorties[0]
    x, y = hills.metres(sortie)
    assert 1750 <= np.hypot(x - 2000, y).min() < 1800


def test_an_outline_that_crosses_itself_bars_both_halves(tmp_path):
    bow = [at(1000, -900), at(3000, 900), at(3000, -900), at(1000, 900), at(1000, -900)]
    places = ENDS | {"Left": (1300, 0), "Right": (2700, 0)}
    assert planned(tmp_path, places, None, [maps.feature("Polygon", [bow], {})]).seen == ENDS.keys()


@pytest.mark.parametrize(
    "features, fault",
    [
        ([area(-500, -500, 500, 500)], "take off from 'depot', which lies in a no-fly area"),
        ([maps.point(*at(2000, 0), name="Helipad")], "'Helipad'.* is no area"),
        ([maps.point(*at(2000, 0), radius=2)], "with its unit"),
        ([maps.point(*at(2000, 0), radius_chains=2000)], "unit 'chains'"),
    ],
)
def test_what_cannot_be_kept_out_of_is_refused(features, fault, tmp_path):
    with pytest.raises(outrider.InputError, match=fault):
        planned(tmp_path, ENDS, None, features)


def test_features_that_bar_nothing_are_named(tmp_path):
    plan = planned(
        tmp_path, ENDS, None, [area(90_000, 0, 91_000, 900), maps.line(RING[:3], name="Cable")]
    )
    assert (
        "has no radius: feature 2 ('Cable')" in plan.said
        and "None of its areas is near" in plan.said
    )


def test_the_report_draws_the_areas(tmp_path, page):
    page.goto((planned(tmp_path, ENDS, None, [WALL]).out / "report.html").as_uri())
    assert page.locator("path.no-fly").count() == 1 and page.errors == []
    assert page.locator("[data-key=no_fly]").is_visible()


def lat_first(x, y):
    return list(maps.degrees(at(x, y)))[::-1]


def qgc(polygons=(), circles=()):
    fence = {"version": 2, "polygons": list(polygons), "circles": list(circles)}
    return {"fileType": "Plan", "mission": {"items": []}, "geoFence": fence}


def ed269(restriction, projection):
    volume = {"uomDimensions": "M", "horizontalProjection": projection}
    return {"identifier": "Z", "restriction": restriction, "geometry": [volume]}


def collection(*features):
    return json.loads(maps.geojson(*features))


def with_rings(*areas):
    rings = [ring for each in areas for ring in each["geometry"]["coordinates"]]
    return collection({"geometry": {"type": "Polygon", "coordinates": rings}, "properties": {}})


CORNERS = [(3500, -500), (4500, -500), (4500, 500), (3500, 500)]
AROUND_EAST, AROUND_WEST = area(3500, -500, 4500, 500), area(-4500, -500, -3500, 500)
CIRCLE = {"type": "Circle", "center": lat_first(4600, 0)[::-1], "radius": 900}
ZONES = {
    "a second outline": with_rings(area(0, 3000, 100, 3100), AROUND_EAST),
    "a hole first": with_rings(area(4300, 300, 4400, 400), AROUND_EAST),
    "an outline twice": with_rings(AROUND_EAST, AROUND_EAST),
    "an island in a hole": with_rings(
        area(2000, -2000, 6000, 2000), area(2500, -1500, 5500, 1500), AROUND_EAST
    ),
    "a line's buffer": collection(maps.line([at(4300, -900), at(4300, 900)], buffer_m=400)),
    "an area's buffer": collection(area(4300, -100, 4400, 100, buffer="0.4 km")),
    "an area's own radius": collection(area(3500, -500, 4500, 500, radius=9000)),
    "a nested radius": collection(maps.point(*at(4600, 0), style={"radius": 900})),
    "ED-269": {
        "UASZoneList": [
            ed269("REQ_AUTHORISATION", CIRCLE),
            ed269("NO_RESTRICTION", AROUND_WEST["geometry"]),
        ]
    },
    "a fence to keep out of": qgc(
        [{"inclusion": False, "polygon": [lat_first(*c) for c in CORNERS]}]
    ),
    "a fence to stay in": qgc(
        circles=[{"inclusion": True, "circle": {"center": lat_first(-2000, 0), "radius": 3000}}]
    ),
}


@pytest.mark.parametrize("name", ZONES)
def test_no_zone_is_lost_or_turned_inside_out(name, tmp_path):
    (path := tmp_path / "zones.json").write_text(json.dumps(ZONES[name]))
    assert planned(tmp_path, ENDS | {"West": (-4000, 0)}, no_fly=path).seen == {"depot", "West"}


def test_a_wide_circle_to_stay_inside_is_not_drawn_too_large(tmp_path):
    circle = {"center": lat_first(-19_980 + 4000, 0), "radius": 19_960}
    (path := tmp_path / "a.plan").write_text(
        json.dumps(qgc(circles=[{"inclusion": True, "circle": circle}]))
    )
    assert planned(tmp_path, ENDS | {"West": (-4000, 0)}, no_fly=path).seen == {"depot", "West"}
