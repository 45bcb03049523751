"""A coordinator who enters anything, in any order."""

import json
import random
from contextlib import suppress

import pytest

from outrider import InputError, Mission
from outrider.formats.spreadsheet import csv_text
from outrider.generators.demo_region import write_demo
from tests.support.any_entries import any_entry, report_all_due, report_due
from tests.support.blockages import any_policy, town
from tests.support.crews import exported, planned
from tests.support.field_missions import DEMO, read_quietly, risk_on
from tests.support.seeds import seeds
from tests.support.server import shown


def enter_something(mission, damaged, draw):
    status = mission.status()
    method, arguments = any_entry(mission, status, damaged, draw)
    with suppress(InputError):
        return getattr(mission, method)(**arguments)
    return status


@pytest.mark.slow
@pytest.mark.parametrize("feature", [None, "base", "field", "risk"])
@pytest.mark.parametrize("seed", seeds(3, first=3))
def test_no_village_is_left_out_and_the_mission_can_be_finished(
    seed, feature, demo_files, tmp_path, laptop
):
    draw = random.Random(seed)
    options = DEMO | {"objective": draw.choice(["last-return", "last-delivery", "waiting"])}
    options |= {"roads": demo_files / "roads.geojson"} if seed % 2 else {}
    options |= {"truck_capacity": 1000, "demand": 400, "reload_time": 9} if seed % 3 else {}
    nights = feature
    if feature == "risk":
        options |= {"roads": (roads := demo_files / "roads.geojson"), "carried": seed % 4 == 0}
        options["road_risk"] = risk_on(roads, tmp_path, draw)
        nights = draw.choice([None, None, "base", "field"])
    if nights:
        options |= {"start": "2026-03-02 08:00", "timezone": "Europe/Rome", "nights": nights}
        options |= {"shift": "05:00-09:30", "carried": seed % 4 == 0}
    region = read_quietly(demo_files / "villages.csv", **options)
    mission = Mission.start(region, tmp_path / "op.db", effort=0.05, threads=1)
    damaged = draw.sample(list(mission.status().villages), 6)
    for _ in range(40):
        status = enter_something(mission, damaged, draw)
        open_ = {name for name, state in status.villages.items() if state in ("unknown", "damaged")}
        if not any(alarm.kind == "no truck" for alarm in status.alarms):
            held_at = {order.origin for order in status.orders if order.action == "hold"}
            flown = {v.node for r in mission.routes().routes if r.carrier for v in r.visits}
            assert open_ - set(status.cut_off) <= planned(status) | held_at | flown
    assert "situation.html" in exported(mission)
    for entry in (mission.resume, mission.resume, lambda: mission.add_vehicle("truck")):
        status = entry()
    status = report_all_due(mission, status, damaged)
    assert status.finished


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::outrider.InputWarning")
@pytest.mark.parametrize("seed", seeds(6))
def test_a_mission_in_a_town_with_roads_at_risk_can_be_finished(seed, tmp_path, laptop):
    """Towns have one-way streets, and may have 4x4s, helicopters, shifts and carried drones."""
    draw, region = random.Random(seed), town(seed, tmp_path, with_risk=True).read(blocked=[])
    policy = any_policy(seed, region.problem)
    mission = Mission.start(region, tmp_path / "op.db", policy, effort=0.05, threads=1)
    damaged = list(mission.status().villages)[::2]
    for _ in range(30):
        enter_something(mission, damaged, draw)
    assert "situation.html" in exported(mission)
    json.dumps(shown(mission), allow_nan=False)
    for entry in (mission.resume, mission.resume, lambda: mission.add_vehicle("truck")):
        status = entry()
    assert report_all_due(mission, status, damaged).finished


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
def test_no_more_is_ever_ordered_than_the_stock_and_more_of_it_ends_the_work(
    seed, tmp_path, laptop
):
    draw = random.Random(seed)
    (ration := tmp_path / "r.csv").write_text("item,unit,kg,per person\nRice,bag,10,0.05\n")
    options = DEMO | {"objective": draw.choice(["last-return", "last-delivery", "waiting"])}
    options |= {"stock": draw.choice([0, 700, 2600]), "split": draw.choice([True, False])}
    options |= {"truck_capacity": 1000, "reload_time": 9} if seed % 4 else {}
    options |= {"ration": ration} if seed % 3 else {"demand": 400, "columns": {"demand": ""}}
    region = read_quietly(write_demo(tmp_path)[0], carried=seed % 2 == 1, **options)
    mission = Mission.start(region, tmp_path / "op.db", effort=0.05, threads=1)
    damaged = draw.sample(region.problem.ids[1:], 9)
    for step in range(60):
        status = enter_something(mission, damaged, draw)
        (left,) = status.stock.values()
        assert 0 <= sum(order.to_load or 0 for order in status.orders) <= left + 1e-6
        if step % 10 == 0:
            listed = sum(v.delivered for route in mission.routes().routes for v in route.visits)
            assert listed <= left + sum(order.load or 0 for order in status.orders) + 1e-6
            assert "situation.html" in exported(mission)
    for entry in (mission.resume, mission.resume, lambda: mission.add_vehicle("truck")):
        status = entry()
    for more in (1, 100_000):
        status = mission.add_stock(more)
        for _ in range(300):
            if report := report_due(mission, status, damaged):
                status = mission.report(**report)
        assert report_due(mission, status, damaged) is None
    assert status.finished


SOUND = {"date": "2026-03-02", "time": "08:20", "review_status": "", "lat": "", "lon": ""}
FLAWS = [
    {"date": "2024-03-02"},
    {"time": "19:00"},
    {"time": "08:20 PST"},
    {"review_status": "REJECTED"},
    {"review_status": "on hold"},
    {"lat": "48.0", "lon": "12.0"},
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(4))
def test_only_sound_rows_clear_villages_whatever_the_mission(seed, demo_files, tmp_path, laptop):
    draw = random.Random(seed)
    options = DEMO | {"objective": draw.choice(["last-return", "last-delivery", "waiting"])}
    options |= {"carried": True} if seed % 2 else {}
    options |= {"truck_capacity": 1000, "demand": 400, "reload_time": 9} if seed % 3 else {}
    region = read_quietly(demo_files / "villages.csv", **options)
    mission = Mission.start(
        region, tmp_path / "op.db", effort=0.05, threads=1, timezone="Europe/Rome"
    )
    laptop.minute = 30
    flaws = {name: draw.choice([{}, draw.choice(FLAWS)]) for name in region.problem.ids[1:]}
    rows = [
        {"village": name, "status": draw.choice(["intact", "delivered"])} | SOUND | flaw
        for name, flaw in flaws.items()
    ]
    (path := tmp_path / "rows.csv").write_text(csv_text([rows[0], *(row.values() for row in rows)]))
    status = mission.import_reports(path)
    unknown = {name for name, state in status.villages.items() if state == "unknown"}
    assert unknown == set(filter(flaws.get, flaws))
    assert "0 new reports" in mission.import_reports(path).notes[0]
    for _ in range(200):
        if report := report_due(mission, status, sorted(unknown)[::2]):
            status = mission.report(**report)
    assert status.finished and "unknown" not in status.villages.values()
