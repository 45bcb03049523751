"""A village where drones are based keeps its aid, its people and its place."""

import json

import pytest

import outrider
from outrider import Mission
from tests.support import hills, maps
from tests.support.crews import play

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

VILLAGES = """name,lat,lon,people,demand
Vella,42.50,1.52,,
Ordino,42.55,1.53,3000,30
Encamp,42.53,1.58,1000,10
Airstrip,42.52,1.55,,
"""
FLEET = "name,kind,base\nAlpha,truck,Vella\nKite,drone,Ordino\n"
QUICK = {"samples": 0, "effort": 0.05}


@pytest.fixture
def read(read_text, tmp_path):
    def with_fleet(fleet=FLEET, villages=VILLAGES, **options):
        (tmp_path / "f.csv").write_text(fleet)
        return read_text("v.csv", villages, fleet=tmp_path / "f.csv", **options)

    return with_fleet


def villages_of(problem):
    return {problem.ids[village] for village in problem.villages}


def test_the_drones_get_a_base_beside_the_village(read):
    problem = read().problem
    village, base = (problem.places[problem.index[id_]] for id_ in ("Ordino", "base at Ordino"))
    assert (village.people, village.demand, village.depot) == (3000, 30, False)
    assert (base.x, base.y, base.depot) == (village.x, village.y, True)
    assert problem.fleet.vehicles[1].base == "base at Ordino"


def test_a_launch_point_by_name_keeps_its_village(read_text):
    region = read_text("v.csv", VILLAGES, depot="Vella", launch="Ordino")
    assert "Ordino" in villages_of(region.problem)
    assert region.airspace.launch_points == ("base at Ordino",)


def test_the_village_is_kept_if_its_drone_is_listed_first(read):
    assert "Ordino" in villages_of(read("kind,base\ndrone,Ordino\ntruck,Vella\n").problem)


@pytest.mark.parametrize(
    ("fleet", "options", "base"),
    [
        (FLEET + "Bravo,truck,Ordino\n", {}, "Ordino"),
        (FLEET, {"depot": "Ordino"}, "Ordino"),
        (FLEET.replace("Ordino", "Airstrip"), {}, "Airstrip"),
    ],
)
def test_a_trucks_base_the_depot_and_a_row_with_no_needs_are_no_villages(
    fleet, options, base, read
):
    problem = read(fleet, **options).problem
    assert base not in villages_of(problem) and len(problem.places) == 4


def test_trucks_drive_to_it_by_the_matrix(read, tmp_path):
    (tmp_path / "m.csv").write_text(",Vella,Ordino\nVella,0,7\nOrdino,9,0\n")
    for villages in ("name,lat,lon\nVella,42.5,1.5\nOrdino,42.6,1.5\n", "name\nVella\nOrdino\n"):
        region = read(villages=villages, matrix=tmp_path / "m.csv")
        assert outrider.simulate(region, "truck-only", damage_probability=1).makespan == 16


def test_trucks_drive_to_it_by_road(tmp_path):
    (tmp_path / "f.csv").write_text("kind,base\ntruck,depot\ndrone,East\n")
    assert maps.on_map(tmp_path, [maps.road(maps.ROUND)], fleet=tmp_path / "f.csv").km() == (10, 10)


@pytest.mark.slow
def test_an_instance_keeps_the_village_only_for_crews(tmp_path):
    vehicles = [{"name": "Alpha", "kind": "truck"}, {"name": "Kite", "kind": "drone", "base": "b"}]
    instance = {
        "depot": "d",
        "nodes": [{"id": "d"}, {"id": "a", "demand": 1}, {"id": "b", "demand": 3}],
        "edges": [["d", "a", 4], ["a", "b", 6]],
        "fleet": {"vehicles": vehicles},
    }
    (path := tmp_path / "i.json").write_text(json.dumps(instance))
    assert villages_of(outrider.solve(path).problem) == {"a"}
    plan = outrider.plan(path, **QUICK)
    assert (plan.aid.at_most, plan.routes[0].finish) == (4, 20)
    mission = Mission.start(path, tmp_path / "op.db", effort=0.05)
    status = play(mission, mission.region.problem.with_damage("ab"))
    assert status.villages == {"a": "served", "b": "served"}


@pytest.mark.slow
def test_the_drone_looks_at_it_over_terrain(tmp_path):
    places = {"depot": (0, 0), "East": (4000, 0), "Far": (4000, 3000)}
    planned = hills.planned(tmp_path, places, hills.ridge, launch="East")
    assert planned.seen == {"base at East", "East", "Far"} and planned.sorties


def test_the_base_does_not_hide_it_on_the_map(read, tmp_path, page):
    outrider.plan(read(), out=tmp_path, **QUICK)
    page.goto((tmp_path / "report.html").as_uri())
    village, base = (
        page.get_by_title(name, exact=True).bounding_box() for name in ("Ordino", "base at Ordino")
    )
    assert village["y"] - base["y"] > 20 and page.errors == []


@pytest.mark.slow
def test_a_mission_serves_it_and_can_add_a_drone_there(read, tmp_path, laptop):
    mission = Mission.start(read(), tmp_path / "op.db", effort=0.05)
    assert mission.add_vehicle("drone", base="Ordino").orders[-1].origin == "base at Ordino"
    status = play(mission, mission.region.problem.with_damage(["Ordino"]))
    assert status.finished and status.villages["Ordino"] == "served"
