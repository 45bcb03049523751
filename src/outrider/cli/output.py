"""Prints results and a mission's status as tables, or as one JSON document."""

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from outrider import Mission, Status
    from outrider.model.plans.plan import Plan
    from outrider.model.problem import Problem
    from outrider.runs.results import (
        Comparison,
        FirstOrders,
        Forecast,
        Measured,
        Simulation,
        Solved,
    )

_STOPS_SHOWN, _NEXT_STOPS_SHOWN = 40, 3  # of a whole route, and of an order in a mission
_CLOSURES_SHOWN = 5
_MEASURES = {
    "mean_wait": "mean wait",
    "longest_wait": "longest wait",
    "last_delivery": "last delivery",
}
_MEASURE_HEADINGS = [f">{name}" for name in _MEASURES.values()]


def print_json(document: Any) -> None:
    """Print the document as one line of JSON."""
    print(json.dumps(document, allow_nan=False))


def printable(text: str) -> str:
    """Return the text with spaces for control characters, which must not reach the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _plain(text: str) -> str:
    """Return the text as `printable` does, with "?" for what standard output cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "replace").decode(encoding)


def say(text: str) -> None:
    """Print one line on standard output, without characters that the terminal cannot show."""
    print(_plain(text))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. A heading that starts with ">" marks a column of numbers, aligned right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD)
    for heading in headings:
        is_numeric = heading.startswith(">")
        table.add_column(
            _plain(heading.lstrip(">")),
            justify="right" if is_numeric else "left",
            no_wrap=is_numeric,
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(_plain(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 140).print(table)


def print_routes(plan: "Plan", problem: "Problem", unit: str = "") -> None:
    """Print a summary of the problem, and a table of each vehicle's route and time of return."""
    from outrider.basics.wording import amount
    from outrider.model.plans.timed_trips import timed_trips
    from outrider.model.problem import has_loads
    from outrider.model.wording import date_and_time, notes_on_times, summary

    say(f"{summary(problem)}. {notes_on_times(problem)}".strip())
    rows = []
    shows_loads = has_loads(problem)
    for route in plan.routes:
        stops = [visit.node for visit in route.visits]
        trips = timed_trips(problem, route)
        if route.carrier is not None:
            flown = (" > ".join(visit.node for visit in trip.visits) for trip in trips)
            stops = f"rides on {'; '.join([route.carrier, *flown])}".split(" > ")
        if len(stops) > _STOPS_SHOWN:
            stops[_STOPS_SHOWN - 3 : -2] = [f"({len(stops) - _STOPS_SHOWN + 1} more; see --json)"]
        aid = amount(sum(trip.delivered for trip in trips), unit) if route.kind != "drone" else ""
        way = " > ".join(stops) if stops[1:] or route.carrier else "stays"
        load_cells = [len(trips), aid] if shows_loads else []
        rows.append((route.vehicle, date_and_time(route.finish, problem), *load_cells, way))
    load_headings = [">trips", ">aid"] if shows_loads else []
    print_table(["vehicle", ">home at", *load_headings, "route"], rows)


def print_access(orders: "FirstOrders") -> None:
    """Print the villages that get no aid, and the closures that are most worth clearing."""
    from outrider.region.cut_off import gains_in_words, skipped_in_words

    for line in skipped_in_words(orders.skipped, orders.handovers):
        say(f"Not in the plan: {line}")
    if lines := gains_in_words(orders.closures, orders.problem):
        say("Closures, the most worth clearing first:")
    for number, line in enumerate(lines[:_CLOSURES_SHOWN], start=1):
        say(f"{number}. {line}")
    if lines[_CLOSURES_SHOWN:]:
        say("report.html lists the others.")


def _print_cut_off(problem: "Problem") -> None:
    from outrider.basics.wording import some_of
    from outrider.model.problem import cut_off

    if names := some_of((problem.ids[village] for village in sorted(cut_off(problem))), 20):
        say(f"No vehicle can bring aid to {names}, so the waits and deliveries leave that out.")


def print_status(mission: "Mission", status: "Status", json: bool) -> None:
    """Print a mission's alarms, orders, notes and outlook, or with `json` the status as JSON."""
    from outrider.basics.wording import counted
    from outrider.missions.mission import journal_of
    from outrider.missions.status import wording
    from outrider.model.wording import straight_lines_notice

    if json:
        return print_json(status.to_dict())
    with journal_of(mission).present() as present:
        times = replace(present.times, now=status.now)
        stock = wording.stock_in_words(status, present.situation.regions.first.aid_unit)
    zone = f" ({status.timezone})" if times.of_day else ""
    when = f"At {times(status.now)}{zone}" if status.started else "Waiting for start-clock"
    say(f"{when}, after {counted(status.reports, 'report')}: {wording.counts_in_words(status)}.")
    for alarm in status.alarms:
        say(f"ALARM: {alarm.text}")
    rows = [
        (
            order.vehicle,
            "radio" if order.vehicle in status.changed else "",
            order.text,
            wording.due_in_words(order, times),
            ", ".join(order.stops[:_NEXT_STOPS_SHOWN])
            + (", …" if len(order.stops) > _NEXT_STOPS_SHOWN else ""),
        )
        for order in status.orders
    ]
    print_table(["vehicle", "", "order", ">due", "then"], rows)
    cut_off = f"Cut off: {', '.join(status.cut_off)}." if status.cut_off else ""
    for line in filter(
        None,
        (
            *wording.other_notes(status),
            cut_off,
            stock,
            wording.pace_in_words(status),
            straight_lines_notice(times.problem),
        ),
    ):
        say(line)
    return say(wording.outlook_in_words(status, times))


def print_log(mission: "Mission", json: bool) -> None:
    """Print every entry of the mission's log, as a table or with `json` as one document."""
    from outrider.missions.mission import journal_of
    from outrider.missions.status.wording import log_lines

    if json:
        return print_json({"entries": mission.log()})
    with journal_of(mission).present() as present:
        unit = present.situation.regions.first.aid_unit
        lines = log_lines(present.log, present.situation.known, present.times, unit)
    rows = [
        (line.number, line.time, f"{line.text} (undone)" if line.undone else line.text)
        for line in lines
    ]
    return print_table([">entry", ">time", "what"], rows)


def measure_name(result: "Measured") -> str:
    """Return the name, in words, of the measure that the result's objective minimises."""
    from outrider.model.wording import MEASURE_NAMES

    return MEASURE_NAMES[result.objective]


def print_measures(result: "Measured", problem: "Problem", *, damage_known: bool) -> None:
    """Print the waits, the last delivery and the last return, unless the fleet has no trucks.

    Without `damage_known`, the text says that they assume damage wherever a truck stops.
    """
    from outrider.model.wording import clock, how_waits_count

    if problem.fleet.trucks:
        times = (
            f"{name} {clock(getattr(result, key), problem)}" for key, name in _MEASURES.items()
        )
        lead = "Aid" if damage_known else "If every village on a truck's route is damaged"
        say(f"{lead}: {', '.join(times)}; last return {clock(result.makespan, problem)}.")
        say(how_waits_count(problem))
        _print_cut_off(problem)


def print_blockages(run: "Simulation") -> None:
    """Print how many blockages the vehicles found, and when each village proved to be cut off."""
    from outrider.basics.wording import counted, some_of
    from outrider.model.wording import clock

    if run.log is None or not run.log.found:
        return
    problem, in_order = run.scenario.problem, sorted(run.cut_off.items(), key=lambda pair: pair[1])
    say(f"The vehicles found {counted(len(run.log.found), 'blockage')}.")
    if names := some_of((f"{village} ({clock(time, problem)})" for village, time in in_order), 20):
        say(f"Cut off, and so not in the waits, with the time when that was known: {names}.")


def print_days(result: "Measured", unit: str = "") -> None:
    """Print what the result achieves on each day, and any nights away, if it has a calendar."""
    from outrider.model.plans.days import days_in_words

    if rows := days_in_words(result.days, unit):
        first, *figures = (heading.lower() for heading in rows[0])
        print_table(
            [first, *(f">{heading}" for heading in figures)], [list(row.values()) for row in rows]
        )
    for number, day in enumerate(result.days, start=1):
        if day.nights_out:
            say(f"After day {number}, {'; '.join(day.nights_out)}.")


def value_with_proof(result: "Solved", *, each_village_once: bool = True) -> str:
    """Return the result's value in words, with whether it is optimal or how far off it can be.

    `each_village_once` says that the bound covers only tours that visit each village once. The text
    mentions that where a detour could be quicker than the direct leg.
    """
    from outrider.model.problem import vehicle_types
    from outrider.model.wording import clock

    value, bound = (clock(time, result.problem) for time in (result.value, result.lower_bound))
    metric = all(vehicle.network.metric for vehicle in vehicle_types(result.problem))
    once = " among tours that visit each village once" if each_village_once and not metric else ""
    if result.optimal:
        return f"{value}, proven optimal{once}"
    within = f", so within {result.gap:.2%} of optimal" if result.lower_bound else ""
    return f"{value}, not proven optimal: the lower bound is {bound}{within}{once}"


def print_comparison(result: "Comparison") -> None:
    """Print a table of each policy's measures and ratios, and the optimum that they refer to."""
    from outrider.model.wording import clock, how_waits_count, notes_on_times, summary

    problem = result.scenario.problem
    rows = []
    say(
        f"{summary(problem)}; {len(result.scenario.damaged)} damaged. {notes_on_times(problem)}".strip()
    )
    for run in result.policies:
        ratio = f"{run.competitive_ratio:.3f}"
        ratio += "" if result.optimum.optimal else f" to {run.competitive_ratio_at_most:.3f}"
        impact = "" if run.drone_impact is None else f"{run.drone_impact:.3f}"
        times = (clock(getattr(run, key), problem) for key in ("makespan", *_MEASURES))
        rows.append((run.policy, *times, ratio, impact))
    headings = ["policy", ">makespan", *_MEASURE_HEADINGS, ">competitive ratio", ">drone impact"]
    print_table(headings, rows)
    measure = measure_name(result.optimum)
    best = value_with_proof(result.optimum, each_village_once=False)
    known = "damage and the roads" if result.scenario.roads else "damage"
    say(f"With the {known} known from the start: {measure} {best}.")
    say(
        f"The competitive ratio is the {measure} over that optimum; the drone impact, over truck-only's."
    )
    say(how_waits_count(problem))
    _print_cut_off(result.optimum.problem)
    for name, why in result.left_out.items():
        say(f"{name} is left out: {why}.")


def print_forecast(forecast: "Forecast", problem: "Problem") -> None:
    """Print what to expect of each policy and fleet, and what the drones would gain."""
    from outrider.model.wording import MEASURE_NAMES, clock, run_name

    say(f"What to expect. {forecast.describe()}")
    keys = "mean", "soonest", "latest", *_MEASURES
    print_table(
        ["policy", ">trucks", ">drones", ">mean finish", ">soonest", ">latest", *_MEASURE_HEADINGS],
        [
            (
                run_name(row.policy, row.objective, problem),
                row.trucks,
                row.drones,
                *(clock(getattr(row, key), problem) for key in keys),
            )
            for row in forecast.expectations + forecast.other_objectives
        ],
    )
    if gains := forecast.drone_gains(problem):
        say("What the drones would gain, by where they fly from:")
        print_table(["drones", f">{MEASURE_NAMES[problem.objective]}", ">gain"], gains)
    if forecast.carried_left_out:
        say(forecast.about_carried())
