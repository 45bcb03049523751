"""Makes the files that a mission exports: crew files, two spreadsheets and a situation report."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from outrider.basics.wording import amount, rounded
from outrider.formats.spreadsheet import csv_text
from outrider.missions.log import events as ev
from outrider.missions.status import wording
from outrider.missions.status.cut_off import (
    closures_in_words,
    cut_off_villages,
    with_cut_off_as_skipped,
)
from outrider.missions.status.days import days_so_far
from outrider.missions.status.detours import detour, risk_on_leg
from outrider.missions.status.outlook import loads_left, routes_ahead
from outrider.missions.status.present import Present
from outrider.model.plans.plan import Plan
from outrider.model.wording import straight_lines_notice
from outrider.report.briefing import Briefing
from outrider.report.crew_files import crew_files
from outrider.report.pages import render
from outrider.report.report_page import SoFar, report_html

_UTF8_MARK = "\ufeff"  # or Excel takes the file for the local code page


class VillageRow(NamedTuple):
    """One village in the spreadsheet, whose headings are these names. Times are in minutes."""

    village: str
    code: str
    lat: float | None
    lon: float | None
    state: str
    people: float | None
    reported: float | None  # when the first report that agrees with its state was made
    reported_by: str
    served: float | None  # when it had all that it needs
    needs: float | None  # the aid that it still lacks
    delivered: float | None
    next_truck: str  # the truck that is due there first
    truck_due: float | None
    remarks: str
    unit: str  # of `needs` and `delivered`


def mission_files(present: Present) -> dict[str, str | bytes]:
    """Return the content of each file of an export, by the file's name.

    With no vehicle in service, there are only the spreadsheets and the situation report.
    """
    situation, status, times, _ = present
    plan = routes_ahead(situation)
    villages = village_rows(present, plan, situation.states)
    files: dict[str, str | bytes] = {
        "mission-villages.csv": _UTF8_MARK + _villages_csv(present, villages),
        "mission-log.csv": _UTF8_MARK + _log_csv(present),
        "situation.html": _situation_report(present, villages),
    }
    if not plan.routes:
        return files
    region, clock = with_cut_off_as_skipped(situation), times.clock
    day = clock.moment(status.minute)
    midnight = (
        status.minute - (60 * day.hour + day.minute + day.second / 60) if times.of_day else None
    )
    states: list[str] = [
        situation.states.get(place, "unknown") for place in range(len(region.problem.places))
    ]
    so_far = SoFar(states, status.minute, midnight, times)
    page = report_html(region, {"what is left": plan}, "Present orders", so_far=so_far)
    return (
        files
        | crew_files(region, plan, situation.known.start.altitude, _briefing(present))
        | {"report.html": page}
    )


def _briefing(present: Present) -> Briefing:
    """Return what the crews' files need beyond the routes: the orders, loads and detours."""
    situation, status, times, _ = present
    orders = {}
    for order in status.orders:
        roads = [line for line in status.roads if line not in order.text and order.kind == "truck"]
        orders[order.vehicle] = " ".join([order.text, *roads])
    off_truck = {
        name: track for name, track in situation.presumed.tracks.items() if track.meet is not None
    }
    briefing = Briefing(
        times if times.of_day else times.span,
        orders=orders,
        loads={order.vehicle: order.load for order in status.orders if order.load is not None},
        loads_left=loads_left(situation),
        series=f"E{present.orders_from}-",
        detour=partial(detour, situation),
        risk=partial(risk_on_leg, situation),
        drone_pace=situation.presumed.pace["drone"],
        aloft={name for name, track in off_truck.items() if track.takeoff is not None},
        landed={
            name: situation.name(track.node)
            for name, track in off_truck.items()
            if track.takeoff is None
        },
    )
    if not times.of_day:
        return briefing
    made = times.clock.moment(status.minute)
    return replace(
        briefing,
        about_times=f"As of {made:%d %b %Y, %H:%M} ({status.timezone}).",
        date=lambda minute: f"{times.clock.moment(minute):%d %b %Y}",
    )


def village_rows(present: Present, plan: Plan, villages: Iterable[int]) -> list[VillageRow]:
    """Return a row for each of these villages. `plan` says which truck is due there, and when."""
    situation, status, known = present.situation, present.status, present.situation.known
    codes = dict(situation.regions.first.codes)
    due: dict[str, tuple[float, str]] = {}  # by place: when the first truck is there, and which
    for route in plan.routes:
        if route.kind == "drone" or known.crews[route.vehicle].held is not None:
            continue
        unloads = situation.track(route.vehicle).unloading is not None
        leaves_first_place = not unloads and len(route.visits) > 1
        for visit in route.visits[1:] if leaves_first_place else route.visits:
            due[visit.node] = min(
                due.get(visit.node, (math.inf, "")), (visit.arrive, route.vehicle)
            )
    rows = []
    has_demands = situation.problem.demand.any()
    for number in villages:
        place, village = known.places[number], known.villages[number]
        state = situation.states[number]
        agreeing = [
            sighting
            for sighting in village.sightings
            if (sighting.status == "intact") == (state == "intact")
        ]
        arrives, truck = due.get(place.id, (None, "")) if number in situation.open else (None, "")
        remarks = {
            "urgent": place.id in status.urgent,
            "cut off": number in situation.cut_off,
            "reports disagree": village.disputed,
            "short of stock": place.id in status.goes_without,
        }
        rows.append(
            VillageRow(
                place.id,
                codes.get(place.id, ""),
                place.y,
                place.x,
                state,
                place.people and (int(place.people) if place.people % 1 == 0 else place.people),
                agreeing[0].minute if agreeing else None,
                agreeing[0].source or "" if agreeing else "",
                village.served,
                rounded(known.needs(number)) if has_demands and state == "damaged" else None,
                rounded(village.delivered) or None,
                truck,
                arrives,
                ", ".join(remark for remark, holds in remarks.items() if holds),
                situation.regions.first.aid_unit,
            )
        )
    return rows


def _stamp(present: Present, minute: float | None) -> str | float | None:
    """Return a minute as a date and time that a spreadsheet reads, if there is a time of day."""
    if minute is None or not present.times.of_day:
        return minute and round(minute, 2)
    return f"{present.times.clock.moment(minute):%Y-%m-%d %H:%M}"


def _villages_csv(present: Present, villages: list[VillageRow]) -> str:
    timed = "reported", "served", "truck_due"
    headings = list(VillageRow._fields)
    if not present.times.problem.geographic:
        headings[2:4] = "y", "x"
    rows = [
        [_stamp(present, cell) if name in timed else cell for name, cell in row._asdict().items()]
        for row in villages
    ]
    skipped = [
        [site.name, "", None, None, "not in the plan", *[None] * 8, site.reason, ""]
        for site in present.situation.not_placed
    ]
    return csv_text([headings, *rows, *skipped])


def _log_csv(present: Present) -> str:
    rows: list[list[object]] = [
        ["entry", "time", "minute", "kind", "village", "vehicle", "what", "undone"]
    ]
    unit = present.situation.regions.first.aid_unit
    for line in wording.log_lines(present.log, present.situation.known, present.times, unit):
        event = present.log[line.number]
        parts = ev.reports_in(event) if event.kind != "report" else ()
        for logged, minute in ((event, line.minute), *((part, part.minute) for part in parts)):
            names = getattr(logged, "village", None), getattr(logged, "vehicle", None)
            what = wording.entry_in_words(logged, unit)
            rows.append(
                [
                    line.number,
                    _stamp(present, minute),
                    round(minute, 2),
                    logged.kind,
                    *names,
                    what,
                    "yes" if line.undone else "",
                ]
            )
    return csv_text(rows)


def _situation_report(present: Present, villages: list[VillageRow]) -> str:
    situation, status, times, log = present
    waiting = [row for row in villages if row.state == "damaged"]
    return render(
        "missions/status/situation_report.html",
        name=situation.problem.name,
        as_of=f"{times.clock.moment(status.now):%d %b %Y, %H:%M} ({status.timezone})"
        if times.of_day
        else times(status.now),
        status=status,
        time=times,
        due=partial(wording.due_in_words, times=times),
        aid=partial(amount, unit=situation.regions.first.aid_unit),
        summary=[
            wording.counts_in_words(status) + ".",
            wording.outlook_in_words(status, times),
            wording.stock_in_words(status, situation.regions.first.aid_unit),
            wording.pace_in_words(status),
            straight_lines_notice(situation.problem),
        ],
        days=days_so_far(present),
        waiting=sorted(waiting, key=lambda row: (row.truck_due is not None, row.truck_due)),
        served=sorted(
            (row for row in villages if row.served is not None), key=lambda row: row.served or 0
        ),
        unseen=[row for row in villages if row.state == "unknown"],
        dropped=[row.village for row in villages if row.state == "dropped"],
        skipped=situation.not_placed,
        cut_off=cut_off_villages(situation),
        closures=closures_in_words(situation),
        heard={
            name: crew.last and (situation.name(crew.place), crew.since)
            for name, crew in situation.known.crews.items()
        },
        notes=[
            (situation.known.minutes[event.number], event.text)
            for event in ev.in_force(log)
            if isinstance(event, ev.Noted)
        ],
    )
