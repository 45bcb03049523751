"""A coordinator who enters anything, in any order."""

from tests.support.crews import next_report, order


def report_due(mission, status, damaged):
    """Return the report that is due next. A delivery is reported once the unloading is over."""
    report = next_report(status, mission.region.problem.with_damage(damaged))
    return report and report | {
        "minute": max(report["minute"], order(status, report["vehicle"]).due)
    }


def report_all_due(mission, status, damaged):
    """Enter each report as it falls due, up to 600 of them, and return the last status."""
    for _ in range(600):
        if report := report_due(mission, status, damaged):
            status = mission.report(**report)
    return status


def any_entry(mission, status, damaged, draw, share_due=0.4):
    """Return the name of a method of the mission, and its arguments. It may well be refused."""
    village, other = draw.sample(sorted(status.villages), 2)
    vehicle, now = draw.choice(status.orders).vehicle, status.now + draw.choice([0, 0, 3, 20])
    said = draw.choice(["damaged", "intact", "delivered", "arrived"])
    somewhere = 46 + draw.random() / 4, 10 + draw.random() / 3
    if (due := report_due(mission, status, damaged)) and draw.random() < share_due:
        return "report", due
    has_shifts = mission.region.problem.calendar is not None
    news, road = {"village": village, "status": said}, {"between": (village, other)}
    about_stretches = []
    if status.stretches:
        stretch, word = draw.choice(sorted(status.stretches)), draw.choice(["open", "blocked"])
        about_stretches = [
            ("report", {"village": stretch, "status": word}),
            ("report", {"village": stretch, "status": word, "vehicle": vehicle}),
            ("report", news | {"village": stretch, "vehicle": vehicle}),
            ("check_road", {"stretch": stretch, "vehicle": draw.choice([None, vehicle])}),
            ("check_road", {"at": somewhere}),
            ("check_road", {"at": tuple(draw.choice(mission.region.roads.graph.points)[::-1])}),
            ("send", {"vehicle": vehicle, "village": stretch}),
            (draw.choice(["drop_village", "mark_urgent"]), {"village": stretch}),
        ]
    method, arguments = draw.choice(
        [
            ("report", news | {"vehicle": vehicle, "minute": now * draw.choice([1, 0.8])}),
            ("report", news | {"demand": draw.choice([None, 0, 2500])}),
            ("report", news | {"status": "delivered", "vehicle": vehicle, "amount": 100}),
            ("report_level", {"vehicle": vehicle, "battery": draw.choice([5, 90])}),
            ("report_level", {"vehicle": vehicle, "load": draw.choice([0, 500])}),
            ("report_late", {"vehicle": vehicle, "delay": 10}),
            ("settle", news),
            ("add_need", {"village": village, "amount": draw.choice([50, 1500])}),
            ("add_stock", {"amount": draw.choice([30, 1200])}),
            ("close_road", road),
            ("close_road", road | {"vehicle": vehicle}),
            ("slow_road", road | {"delay": 9}),
            ("reopen_road", road),
            ("lose_vehicle", {"vehicle": vehicle}),
            ("add_vehicle", {"kind": draw.choice(["truck", "drone"])}),
            ("add_village", {"village": f"New {draw.randrange(3)}", "at": somewhere}),
            ("drop_village", {"village": village}),
            ("mark_urgent", {"village": village}),
            ("send", {"vehicle": vehicle, "village": village}),
            ("hold", {"vehicle": draw.choice([None, vehicle])}),
            ("resume", {"vehicle": vehicle}),
            ("resume", {}),
            ("undo", {"number": draw.choice([None, draw.randrange(len(mission.log()))])}),
            ("radioed", {}),
            *[("lengthen_shift", {"vehicle": vehicle, "minutes": 25})] * has_shifts,
            *about_stretches * 2,
        ]
    )
    return method, arguments if method in ("undo", "radioed") else {"minute": now} | arguments
