import base64
import io
import json
import re
from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import outrider
from outrider import Mission
from outrider.flight.airspace import Airspace
from outrider.flight.flat_map import FlatMap
from outrider.flight.terrain import Terrain
from outrider.region.region import Region
from outrider.report.basemap import basemap
from tests.support.pages import PHONE, overflow, serious_faults
from tests.support.paths import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

VILLAGES = "name,lat,lon\nBase,42,13\nA,42,13.03\n"
# Machado, Oliveira and Fernandes (2009), for linear RGB.
COLOUR_BLINDNESS = {
    "none": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def shapes(*features):
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {
                    "type": "Feature",
                    "properties": tags,
                    "geometry": {"type": kind, "coordinates": at},
                }
                for kind, at, tags in features
            ],
        }
    )


def test_a_mission_keeps_roads_by_class_water_and_the_hazard(read_text, tmp_path):
    lines = {
        kind: [[13 + n / 100, 42], [13.01 + n / 100, 42]]
        for n, kind in enumerate(("primary", "tertiary", "track"))
    }
    pond = [[13.01, 42.01], [13.012, 42.01], [13.012, 42.012], [13.01, 42.01]]
    river, flood = (
        [[13, 42.015], [13.03, 42.016]],
        [[13.02, 41.99], [13.04, 41.99], [13.04, 42.02], [13.02, 41.99]],
    )
    (roads := tmp_path / "roads.geojson").write_text(
        shapes(
            *(("LineString", at, {"highway": kind}) for kind, at in lines.items()),
            ("Polygon", [pond], {"natural": "water"}),
            ("LineString", river, {"waterway": "river"}),
            ("LineString", [[20, 50], [20.1, 50]], {"waterway": "river"}),
        )
    )
    (hazard := tmp_path / "flood.geojson").write_text(shapes(("Polygon", [flood], {})))
    region = read_text("v.csv", VILLAGES, roads=roads, hazard=hazard, trucks=1)
    drawn = basemap(Mission.start(region, tmp_path / "op.db").region)
    assert drawn["roads"] == {
        "main": [lines["primary"]],
        "road": [lines["tertiary"]],
        "track": [lines["track"]],
    }
    assert (drawn["lakes"], drawn["rivers"], drawn["hazard"]) == ([pond], [river], [flood])


def test_a_hill_is_shaded_where_it_stands_and_to_its_south_east(read_text):
    problem = read_text("v.csv", VILLAGES).problem
    flat_map = FlatMap.round_about(np.array([(13.0, 42.0), (13.03, 42.0)]))
    north, east = np.mgrid[: flat_map.height : 50, : flat_map.width : 50] + 25
    x, y = flat_map.metres(np.array([13.04, 42.02]))
    heights = np.maximum(0, 800 - np.hypot(east - x, north - y)).astype(np.float32)
    heights[:9] = np.inf
    region = Region(problem, airspace=Airspace(flat_map, terrain=Terrain(50, heights, heights)))
    relief = basemap(region)["relief"]
    grey = np.array(Image.open(io.BytesIO(base64.b64decode(relief["image"].partition(",")[2]))))
    row, column = (np.argwhere(grey < 200).mean(axis=0) + 0.5) / grey.shape
    (west, south), (east, north) = relief["corners"]
    assert 13.04 < west + column * (east - west) < 13.046
    assert 42.015 < north - row * (north - south) < 42.02


@pytest.mark.parametrize("sight", COLOUR_BLINDNESS)
def test_the_vehicles_colours_stay_apart(sight):
    script = (ROOT / "src/outrider/report/assets/routes.js").read_text()
    colours = re.findall(r"#(\w{6})", re.search("COLOURS = .*", script)[0])
    rgb = np.array([list(bytes.fromhex(colour)) for colour in colours]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    seen = np.clip(linear @ np.transpose(COLOUR_BLINDNESS[sight]), 0, 1)
    xyz = seen @ np.transpose([[0.434, 0.376, 0.19], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
    assert len(lab) == 8 and min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 25


@pytest.mark.parametrize("screen", [PHONE], ids=["phone"])
def test_three_damaged_places_stand_out_among_379_on_a_phone(read_text, tmp_path, page):
    spots = np.random.default_rng(0).random((379, 2)) / 4 + (42, 13)
    damaged = (
        np.hypot(*(spots - position).T).argmin()
        for position in [(42.05, 13.05), (42.1, 13.2), (42.2, 13.1)]
    )
    names = dict(zip(damaged, ("Amatrice", "Núrsia", "Visso"), strict=True))
    rows = [f"{names.get(n, f'P{n}')},{lat},{lon}" for n, (lat, lon) in enumerate(spots)]
    region = read_text("v.csv", "\n".join(["name,lat,lon", *rows]), trucks=2)
    mission = Mission.start(region, tmp_path / "op.db", "truck-only", effort=0.02)
    for name in names.values():
        mission.report(name, "damaged")
    mission.export(tmp_path)
    page.goto((tmp_path / "report.html").as_uri())

    assert {*page.locator(".place.damaged .label:visible").all_inner_texts()} == {*names.values()}
    assert 10 < page.locator("#map .cluster").count() < 100
    assert overflow(page)[0] == 0 and serious_faults(page) == []
    assert re.fullmatch(r"(\d\d:00 ?){2,}", " ".join(page.locator("#axis span").all_inner_texts()))
    page.get_by_label("Find a village").fill("p77")
    page.keyboard.press("Enter")
    expect(page.locator(".label", has_text="P77")).to_be_visible()
    page.get_by_role("button", name="Show truck-2 alone").tap()
    assert page.locator(".vehicle").count() == 1 and page.locator(".arrow").count() > 0
    assert page.locator(".stop-number").first.inner_text() == "1" and page.errors == []


@pytest.mark.slow
def test_the_demo_has_batteries_loads_and_people():
    result = outrider.demo(effort=0.02)
    problem, run = result.scenario.problem, result["adaptive"]
    assert problem.limited_range and problem.people.sum() > 1000
    assert problem.demand[sorted(result.scenario.damaged)].sum() > 2 * problem.fleet.capacity
    assert any(
        route.finish > problem.fleet.endurance for route in run.routes if route.kind == "drone"
    )
