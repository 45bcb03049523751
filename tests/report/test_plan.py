import json
from itertools import pairwise

import gpxpy
import osmium
import pytest
import xmlschema

import outrider
from tests.support.paths import shared

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::outrider.InputWarning")]

HOSTILE = [
    "<script>alert(1)</script>",
    "=SUM(A1)",
    "../x",
    "<img src=x onerror=alert(2)>",
    "a & b ]]>",
]


@pytest.fixture(scope="module")
def andorra(tmp_path_factory):
    out = tmp_path_factory.mktemp("andorra")
    options = {"depot": "Andorra la Vella", "trucks": 3, "drones": 2, "drone_endurance": 30}
    villages, roads = shared("villages/andorra_villages.csv"), shared("roads/andorra.osm.pbf")
    return outrider.plan(villages, roads=roads, out=out, samples=1, **options), out


@pytest.fixture
def hostile(tmp_path):
    rows = [f'"{name}",42.{n + 1},13.{n * n % 7},yes' for n, name in enumerate(HOSTILE)]
    (tmp_path / "v.csv").write_text("\n".join(["name,lat,lon,damaged", "depot,42,13,no", *rows]))
    return tmp_path / "v.csv"


def test_no_route_goes_against_a_one_way_street(andorra):
    allowed, one_way = set(), set()
    for way in osmium.FileProcessor(str(shared("roads/andorra.osm.pbf"))).with_locations():
        if way.is_way() and "highway" in way.tags:
            points = [(round(node.lon, 7), round(node.lat, 7)) for node in way.nodes]
            oneway = way.tags.get(
                "oneway", "yes" if way.tags.get("junction") == "roundabout" else "no"
            )
            steps = set(pairwise(points[::-1] if oneway == "-1" else points))
            allowed |= steps | ({(b, a) for a, b in steps} if oneway == "no" else set())
            one_way |= steps if oneway != "no" else set()
    features = json.loads((andorra[1] / "routes.geojson").read_text())["features"]
    tracks = [
        f["geometry"]["coordinates"] for f in features if f["properties"].get("kind") == "truck"
    ]
    driven = {step for track in tracks for step in pairwise(map(tuple, track))}
    assert len(driven & one_way) > 100
    assert not {(b, a) for a, b in driven - allowed} & one_way
    assert len(driven - allowed) <= 4 * 59  # only the steps to and from where a truck stops


def test_no_sortie_is_too_long(andorra):
    plan, out = andorra
    assert outrider.check(plan.problem, plan) == []
    sorties = 0
    for route in plan.routes[3:]:
        for takeoff, landing in pairwise(v for v in route.visits if v.node == "Andorra la Vella"):
            assert landing.arrive - takeoff.depart <= 30 + 1e-6
            sorties += 1
    assert sorties == len(list(out.glob("*.plan"))) > 2


def test_the_gpx_is_valid(andorra):
    schema = xmlschema.XMLSchema(shared("formats/gpx-1.1.xsd"))
    assert [schema.is_valid(path) for path in andorra[1].glob("*.gpx")] == [True] * 5
    for path in andorra[1].glob("truck-*.gpx"):
        assert max(track.get_points_no() for track in gpxpy.parse(path.read_text()).tracks) <= 500


def test_a_sortie_has_the_structure_that_qgroundcontrol_saves(andorra):
    sample = json.loads(shared("formats/qgc_sample.plan").read_text())
    ours = json.loads((andorra[1] / "drone-1-sortie-1.plan").read_text())
    assert ours.keys() == sample.keys()
    assert ours["mission"].keys() == sample["mission"].keys()
    keys = {item["frame"] == 2: item.keys() for item in sample["mission"]["items"]}
    for item in ours["mission"]["items"]:
        assert item.keys() == keys[item["frame"] == 2] and len(item["params"]) == 7
        assert item["command"] != 16 or 42 < item["params"][4] < 43
    assert "terrain" in (andorra[1] / "drone-1-stops.html").read_text()


def test_the_forecast_covers_every_policy_and_neighbouring_fleet(andorra):
    rows = {
        (row.policy, row.trucks, row.drones): row.mean for row in andorra[0].forecast.expectations
    }
    assert len(rows) == 10
    assert rows["adaptive", 3, 2] <= rows["truck-only", 3, 2]
    assert rows["adaptive", 3, 2] < rows["adaptive", 2, 2]


def test_names_stay_text_in_every_file(hostile, tmp_path):
    out = tmp_path / "deep" / "plan"
    outrider.plan(hostile, "truck-only", out=out, samples=0)
    assert {path.parent for path in tmp_path.rglob("*") if path.is_file()} == {tmp_path, out}
    assert {
        point.name[3:] for point in gpxpy.parse((out / "truck-1.gpx").read_text()).waypoints
    } == {
        "depot",
        *HOSTILE,
    }
    for page in out.glob("*.html"):
        assert HOSTILE[0] not in page.read_text() and HOSTILE[3] not in page.read_text()


def test_files_of_an_earlier_plan_are_removed_and_others_kept(hostile, tmp_path):
    for name in ("drone-7-sortie-2.plan", "notes.txt"):
        (tmp_path / name).write_text("old")
    outrider.plan(hostile, out=tmp_path, samples=0)
    assert not (tmp_path / "drone-7-sortie-2.plan").exists()
    assert (tmp_path / "notes.txt").read_text() == "old"


def test_the_report_replays_offline_in_chromium(hostile, tmp_path, page):
    outrider.compare(hostile, out=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())

    def at(position):
        page.get_by_label("Time", exact=True).fill(position)
        return [marker.bounding_box() for marker in page.locator(".vehicle").all()], page.locator(
            ".place.served"
        ).count()

    (start, none), (middle, _), (end, everything) = at("0"), at("400"), at("1000")
    assert len(start) == 2 and start != middle and start == end
    assert (none, everything) == (0, len(HOSTILE))
    assert sorted(page.locator(".place .label").all_text_contents()) == sorted(["depot", *HOSTILE])
    page.get_by_label("Shown on the map").select_option("efhs")
    assert "efhs" in page.locator("#run-name").text_content()
    assert page.errors == []
    assert [url for url in page.requested if not url.startswith("data:")] == [page.url]


def test_a_graph_without_coordinates_is_drawn(worked_example, tmp_path, page):
    outrider.simulate(worked_example, "regretless", out=tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    assert (
        len({tuple(place.bounding_box().values()) for place in page.locator(".place").all()}) == 6
    )
    assert page.errors == []
