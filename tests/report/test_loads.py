"""What `plan` tells crews and the coordinator about loads and bases."""

import csv
import json
import math
import re
from dataclasses import replace

import pytest

import outrider
from outrider import Fleet, Network, Place, Problem
from tests.support.loads import LINE
from tests.support.paths import shared

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::outrider.InputWarning")]

SIGN = "../<b>Bravo</b>"
FLEET = f"""name,kind,base,speed,capacity,endurance
Alpha,truck,City of Maasin,30,25000,
{SIGN},truck,Ormoc City,35,40000,
Kite,drone,"11.1,124.9",72,,35
"""


@pytest.fixture(scope="module")
def leyte(tmp_path_factory):
    """The region, its plan and the plan's folder. Tacloban needs more than any truck holds."""
    folder = tmp_path_factory.mktemp("leyte")
    (folder / "fleet.csv").write_text(FLEET)
    region = outrider.read(
        shared("disasters/haiyan2013_leyte.csv"),
        columns={"demand": "housing units"},
        fleet=folder / "fleet.csv",
        service_time=20,
        reload_time=30,
    )
    return region, outrider.plan(region, out=folder / "out", samples=1, effort=0.1), folder / "out"


def test_leyte_passes_the_checker(leyte):
    region, plan, _ = leyte
    problem = region.problem
    assert outrider.check(outrider.Scenario(problem, problem.villages), plan) == []
    result = outrider.compare(region, effort=0.05)
    assert len(result.policies) == 6 and result["adaptive"].drone_impact <= 1
    for run in (result.optimum, *result.policies):
        assert outrider.check(result.scenario, run) == []


def test_a_stop_list_says_what_to_load_and_leave_and_when_to_go_back(leyte, page):
    _, plan, out = leyte
    page.goto((out / "truck-2--b_Bravo_b-stops.html").as_uri())
    assert page.locator("h1").text_content() == f"Stops of {SIGN}"
    cells = page.locator("td:nth-child(6)").all_text_contents()
    first, *between, _ = plan.routes[1].visits
    assert cells[0].startswith("Load up to a total of 40000.") and len(cells) == len(between) + 2
    for visit, cell in zip(between, cells[1:], strict=False):
        wanted = (
            "Go back. Load up to a total of 40000."
            if visit.node == first.node
            else f"leave {visit.delivered:g}"
        )
        assert wanted in cell
    assert any(re.fullmatch(r"If damaged, leave \d+ of its \d+\.", cell) for cell in cells)


def test_a_drone_takes_off_and_lands_at_its_own_field_at_its_own_speed(leyte):
    sorties = [json.loads(path.read_text())["mission"] for path in leyte[2].glob("drone-1--*.plan")]
    assert sorties
    for sortie in sorties:
        assert [item["params"][4:6] for item in sortie["items"][:: len(sortie["items"]) - 1]] == [
            [11.1, 124.9]
        ] * 2
        assert sortie["hoverSpeed"] == pytest.approx(20)


def test_the_report_shows_trips_depots_and_the_aid_to_expect(leyte, page):
    region, plan, out = leyte
    page.goto((out / "report.html").as_uri())
    trips = sum(
        visit.node == route.visits[0].node
        for route in plan.routes[:2]
        for visit in route.visits[1:]
    )
    total = page.locator("#trips tr").last.locator("td").all_text_contents()
    assert total == ["All", str(trips), "", "", f"{region.problem.demand.sum():.0f}"]
    assert page.locator(".place.depot").count() == 3
    assert page.locator(".call-sign").all_text_contents() == ["Alpha", SIGN, "Kite"]
    assert "from Ormoc City: about" in page.locator("#aid").text_content()
    assert page.errors == []


def test_files_of_a_vehicle_that_has_left_the_fleet_are_removed(tmp_path):
    for name in ("drone-1--Kite-sortie-2.plan", "truck-2-waybills.html", "truck-1-notes.gpx"):
        (tmp_path / name).write_text("old")
    outrider.plan(LINE, out=tmp_path, samples=0)
    assert {path.name for path in tmp_path.iterdir()} == {
        "truck-1-notes.gpx",
        "truck-1-stops.html",
        "truck-1-waybills.html",
        "report.html",
    }


def test_the_aid_to_expect():
    chances = zip(LINE.places, (None, 1, 0.5, 0), strict=True)
    known = replace(LINE, places=tuple(replace(p, damage_probability=c) for p, c in chances))
    aid = outrider.plan(known, samples=0).to_dict()["aid"]
    assert (aid["expected"], aid["at_most"], aid["damage_probability"]) == (3, 6, None)
    assert list(aid["bases"]) == [{"base": "home", "expected": 3, "at_most": 6}]
    assert outrider.plan(known, samples=0, damage_probability=0.25).aid.expected == 1.5


def test_drone_bases_are_suggested_where_they_reach_more():
    xs = (0, 1, 10, 11, 12, 20, 21)
    places = tuple(Place(f"km {x}", x, 0) for x in xs)
    problem = Problem(
        places, Network.from_points([(x, 0) for x in xs]), Fleet(1, 2, 1, 2, battery_reserve=0)
    )
    assert outrider.plan(problem, samples=0).drone_bases.describe(problem)[:2] == [
        "From km 11 (11,0), a drone reaches 3 of these 6 villages; from km 0, 1.",
        "From km 20 (20,0), another would add 2.",
    ]
    far = outrider.plan(problem.with_fleet(Fleet(1, 2, 1, 42 / 0.8)), samples=0).drone_bases
    assert (far.suggested, far.in_use[0].reaches) == ((), 6)
    assert outrider.plan(problem.with_fleet(Fleet(1, 2)), samples=0).drone_bases is None


def test_the_base_suggested_for_norcia_is_the_best_village():
    path = shared("disasters/norcia2016.csv")
    with path.open(encoding="utf-8") as file:
        points = [(float(row["lat"]), float(row["lon"])) for row in csv.DictReader(file)][1:]

    def km(a, b):
        (lat1, lon1), (lat2, lon2) = map(math.radians, a), map(math.radians, b)
        cosine = math.sin(lat1) * math.sin(lat2)
        cosine += math.cos(lat1) * math.cos(lat2) * math.cos(lon1 - lon2)
        return 6371 * math.acos(min(1, cosine))

    most = max(sum(km(site, other) <= 17.5 for other in points) for site in points)
    bases = outrider.plan(
        path, "truck-only", drone_endurance=35, battery_reserve=0, samples=0, effort=0.01
    ).drone_bases
    assert (bases.suggested[0].reaches, bases.in_use[0].reaches) == (most, 0)
