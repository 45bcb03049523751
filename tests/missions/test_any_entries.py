"""A coordinator who enters anything, in any order."""

import random
from contextlib import suppress

import pytest

from outrider import InputError, Mission
from tests.support.crews import exported, next_report, order, planned
from tests.support.field_missions import DEMO, read_quietly
from tests.support.seeds import seeds


def report_due(mission, status, damaged):
    """A delivery is reported once the unloading is over."""
    report = next_report(status, mission.region.problem.with_damage(damaged))
    return report and report | {
        "minute": max(report["minute"], order(status, report["vehicle"]).due)
    }


def enter_something(mission, damaged, draw):
    status = mission.status()
    village, other = draw.sample(sorted(status.villages), 2)
    vehicle, now = draw.choice(status.orders).vehicle, status.minute + draw.choice([0, 0, 3, 20])
    said = draw.choice(["damaged", "intact", "delivered", "arrived"])
    somewhere = 46 + draw.random() / 4, 10 + draw.random() / 3
    due = report_due(mission, status, damaged)
    entries = [
        lambda: mission.report(village, said, vehicle=vehicle, minute=now * draw.choice([1, 0.8])),
        lambda: mission.report(village, said, minute=now, demand=draw.choice([None, 0, 2500])),
        lambda: mission.report(village, "delivered", vehicle=vehicle, amount=100, minute=now),
        lambda: mission.report_level(vehicle, battery=draw.choice([5, 90]), minute=now),
        lambda: mission.report_level(vehicle, load=draw.choice([0, 500]), minute=now),
        lambda: mission.settle(village, said, minute=now),
        lambda: mission.close_road(between=(village, other), minute=now),
        lambda: mission.close_road(between=(village, other), vehicle=vehicle, minute=now),
        lambda: mission.slow_road(9, between=(village, other), minute=now),
        lambda: mission.reopen_road(between=(village, other), minute=now),
        lambda: mission.lose_vehicle(vehicle, minute=now),
        lambda: mission.add_vehicle(draw.choice(["truck", "drone"]), minute=now),
        lambda: mission.add_village(f"New {draw.randrange(3)}", at=somewhere, minute=now),
        lambda: mission.drop_village(village, minute=now),
        lambda: mission.mark_urgent(village, minute=now),
        lambda: mission.send(vehicle, village, minute=now),
        lambda: mission.hold(draw.choice([None, vehicle]), minute=now),
        lambda: mission.resume(draw.choice([None, vehicle]), minute=now),
        lambda: mission.undo(draw.choice([None, draw.randrange(len(mission.log()))])),
        mission.radioed,
    ]
    with suppress(InputError):
        return mission.report(**due) if due and draw.random() < 0.4 else draw.choice(entries)()
    return status


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(3, first=3))
def test_no_village_is_left_out_and_the_mission_can_be_finished(seed, demo_files, tmp_path, laptop):
    draw = random.Random(seed)
    options = DEMO | {"objective": draw.choice(["last-return", "last-delivery", "waiting"])}
    options |= {"roads": demo_files / "roads.geojson"} if seed % 2 else {}
    options |= {"truck_capacity": 1000, "demand": 400, "reload_time": 9} if seed % 3 else {}
    region = read_quietly(demo_files / "villages.csv", **options)
    mission = Mission.start(region, tmp_path / "op.db", effort=0.05, threads=1)
    damaged = draw.sample(region.problem.ids[1:], 6)
    for _ in range(40):
        status = enter_something(mission, damaged, draw)
        open_ = {name for name, state in status.villages.items() if state in ("unknown", "damaged")}
        if not any(alarm.kind == "no truck" for alarm in status.alarms):
            held_at = {order.origin for order in status.orders if order.action == "hold"}
            assert open_ - set(status.cut_off) <= planned(status) | held_at
    assert "situation.html" in exported(mission)
    for entry in (mission.resume, mission.resume, lambda: mission.add_vehicle("truck")):
        status = entry()
    for _ in range(600):
        if report := report_due(mission, status, damaged):
            status = mission.report(**report)
    assert status.finished
