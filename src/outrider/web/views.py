"""Turns a mission into the JSON that the console shows, with times worded in its time zone."""

import math
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.longitudes import around
from outrider.basics.messages import page_wording
from outrider.basics.time_zones import zone_named
from outrider.basics.wording import amount, some_of
from outrider.missions.log import store
from outrider.missions.log.stored_region import unpack_name
from outrider.missions.state.known import Crew
from outrider.missions.state.partial_fleets import with_vehicles
from outrider.missions.state.situation import Situation
from outrider.missions.state.ways import with_ways_of
from outrider.missions.status import wording
from outrider.missions.status.alarms import empty_battery_in_words, missed_turn_back_in_words
from outrider.missions.status.cut_off import closures_in_words, cut_off_villages
from outrider.missions.status.detours import change_in_words
from outrider.missions.status.exports import VillageRow, village_rows
from outrider.missions.status.outlook import routes_ahead
from outrider.missions.status.present import Present
from outrider.missions.status.status import Order, Status
from outrider.model.plans.plan import Plan, Route, Visit
from outrider.model.problem import vehicle_type
from outrider.model.travel.links import Spot
from outrider.model.vehicles.fleet import Fleet, numbered
from outrider.model.wording import power_of, straight_lines_notice
from outrider.region.region import all_roads
from outrider.report.basemap import Line, link_lines
from outrider.report.map_data import legs, positions, routes_data
from outrider.roads.reopening import closed_points, is_closed_at

Json = dict[str, Any]

_LEGS_DRAWN, _LEGS_BEFORE_START = 10, 30  # legs drawn of a route that is not shown alone


def overview(present: Present, identity: str, seen: str | None) -> Json:
    """Return what the console's panes show of the mission with this `identity`.

    The answer has a `version`, which changes with each entry and each new day. If that is the one
    which the page has `seen`, only the parts that change with the clock are sent.
    """
    situation, status, times, log = present
    version = f"{identity}-{len(log)}-{times.clock.moment(status.now).date()}"
    known = situation.known
    fleet = with_vehicles(known.fleet, (crew.vehicle for crew in known.crews.values()))
    by_the_clock = {
        "mission": identity,
        "version": version,
        "minute": status.now,
        "now": times(status.now) if known.clock.running else "",
        "finish": _finish(present),
        "alarms": [vars(alarm) for alarm in status.alarms],
        "vehicles": [_card(present, order, fleet) for order in status.orders],
    }
    return by_the_clock if seen == version else by_the_clock | _versioned_parts(present)


def _versioned_parts(present: Present) -> Json:
    """Return the parts of the overview that change only with its version."""
    situation, status, times, log = present
    known = situation.known
    unit = situation.regions.first.aid_unit
    reached = sum(known.places[village].people or 0 for village in situation.in_state("served"))
    return {
        "name": situation.regions.first.problem.name,
        "practice": known.start.practice,
        "clock_runs": known.clock.running,
        "all_held": known.all_held,
        "finished": status.finished,
        "unit": unit,
        "timezone": status.timezone,
        "counts": wording.counts_in_words(status)
        + (f"; {reached:.0f} people reached" if reached else ""),
        "pace": wording.pace_in_words(status),
        "stock": wording.stock_in_words(status, unit),
        "notes": notes(status),
        "states": _states(present),
        "open_roads": _open_roads(situation),
        "asked": list(map(situation.name, known.checks)),
        "map_version": str((known.added, known.reopened)),
        "waiting": [
            {
                "village": row.village,
                "people": row.people,
                "since": row.reported,
                "state": row.state,
                "needs": row.needs and amount(row.needs, unit),
                "remarks": row.remarks,
            }
            for row in _waiting(present, Plan(()))
        ],
        "cut_off": status.cut_off,
        "about_times": straight_lines_notice(situation.problem),
        "urgent": status.urgent,
        "roads": [_road_change(present, spot) for spot in known.roads],
        "closed_at_start": _closed_at_start(present),
        "orders_from": present.orders_from,
        "log": [line._asdict() for line in wording.log_lines(log, known, times, unit)],
    }


def _states(present: Present) -> list[str]:
    """Return each place's state: a village's, a stretch's, or else "depot" or "junction"."""
    situation, states = present.situation, []
    for number, place in enumerate(situation.known.places):
        if place.stretch:
            states.append(present.status.stretches.get(place.id, "dropped"))
        else:
            other = "junction" if place.junction and not place.depot else "depot"
            states.append(situation.states.get(number, other))
    return states


def _open_roads(situation: Situation) -> list[Line]:
    """Return the lines of the roads that were at risk, and have been reported open."""
    known, lines = situation.known, list[Line]()
    trucks = (name for name, crew in known.crews.items() if not crew.flies)
    states = map(situation.road_state_of, trucks if known.open_stretches else ())
    for state in dict.fromkeys(filter(None, states)):
        links = np.flatnonzero(state.is_open & (state.links.chance > 0))
        lines += link_lines(state.links, links, positions(situation.problem))
    return lines


def stored_mission_in_words(path: Path) -> str:
    """Return a line that describes the mission in this file, for the list of earlier missions."""
    try:
        with store.transaction(path, write=False) as file:
            start, *entries = file.log()
            name = unpack_name(file.get("region") or b"")
    except InputError:
        return "It cannot be read"
    begun = datetime.fromtimestamp(start["received"], zone_named(start.get("timezone")))
    what = "Practice" if start.get("practice") else "Mission"
    return f"“{name}”: {what}, begun {begun:%d %b %Y, %H:%M:%S}, with {len(entries)} entries"


def fleet_warnings(present: Present) -> Iterator[str]:
    """Yield a warning if there is no truck, and one on drones that can reach no village.

    Nothing else on the plan's page says so.
    """
    problem = present.situation.problem
    if all(order.kind == "drone" for order in present.status.orders):
        yield "There is no truck, so no aid will be delivered. The drones only look at the villages."
    idle = [
        order.vehicle
        for order in present.status.orders
        if order.kind == "drone" and order.carrier is None
        if problem.villages <= vehicle_type(problem, "drone", order.vehicle).out_of_range
    ]
    remedy = "Give a base nearer the villages, or a truck to ride on."
    if idle:
        yield f"No village is within the range of {some_of(idle)}. {remedy}"


def notes(status: Status) -> list[str]:
    """Return the status's notes that repeat no alarm and no order, in the page's wording."""
    return list(map(page_wording, wording.other_notes(status)))


def orders_to_radio(status: Status) -> list[str]:
    """Return a line for each order that has changed and has yet to be radioed."""
    return [
        f"{order.vehicle}: {order.text}"
        for order in status.orders
        if order.vehicle in status.changed
    ]


def _waiting(present: Present, plan: Plan) -> list[VillageRow]:
    """Return a row for each village that is damaged or urgent."""
    urgent = (present.situation.known.index[name] for name in present.status.urgent)
    return village_rows(present, plan, sorted(present.situation.in_state("damaged").union(urgent)))


def _finish(present: Present) -> str:
    """Return the words about the expected finish, for the head of the page."""
    _, status, times, _ = present
    if (end := status.expected_finish) is None:
        return "No expected finish"
    if not present.situation.known.clock.running:
        return f"Expected to take {times.span(end)}"
    if status.finished:
        away = any(order.next is not None for order in status.orders)
        return f"Done; home by {times(end)}" if away else "Finished"
    proviso = ", if you resume now" if present.situation.known.all_held else ""
    return f"Expected finish {times(end)}{proviso}"


def _card(present: Present, order: Order, fleet: Fleet) -> Json:
    """Return all that the card of the order's vehicle shows."""
    situation, status, times, _ = present
    crew = situation.known.crews[order.vehicle]
    is_silent = ("overdue", order.vehicle) in [
        (alarm.kind, alarm.subject) for alarm in status.alarms
    ]
    return {
        "name": order.vehicle,
        "numbered": numbered(fleet, order.vehicle),
        "kind": order.kind,
        "action": order.action,
        "next": order.next,
        "base": _landing_or_base(present, order),
        "doing": _doing(present, order),
        "due": wording.due_in_words(order, times),
        "late": order.overdue >= 1 or is_silent or crew.late_until > (order.due or math.inf),
        "aboard": _is_aboard(present, order),
        "yet_due": times.clock.moment(order.due).isoformat()
        if order.due and order.due > status.now
        else None,
        "shown_until": order.arrive,  # the map moves it no further until it has reported
        "heard": _heard(present, crew),
        "levels": [*_load_gauge(present, order, crew), *_power_gauge(present, order, crew)],
        "expected": _expected(present, order),
        "order": order.text,
        "number": order.number,
        "to_radio": order.vehicle in status.changed,
        "carrier": order.carrier,
        "pressing": bool(order.turns_back or order.carrier_late or _is_called_down(present, order)),
        "has_load": crew.load < math.inf,
        "has_shift": vehicle_type(situation.problem, order.kind, order.vehicle).has_shifts,
    }


def _is_called_down(present: Present, order: Order) -> bool:
    """Return whether a drone is past its turn-back time, or its battery may not get it home."""
    return bool(
        missed_turn_back_in_words(order, present.times)
        or empty_battery_in_words(order, present.times)
    )


def _is_aboard(present: Present, order: Order) -> bool:
    yet_to_leave = order.takes_off and order.depart > present.status.now
    return order.carrier is not None and (order.meet is None or yet_to_leave)


def _heard(present: Present, crew: Crew) -> str | None:
    """Return when the crew was last heard, with its place or its delay, or None if never."""
    if crew.heard is None:
        return None
    if crew.late_until:
        return f"{present.times(crew.heard)}: late until {present.times(crew.late_until)}"
    heard_at_place = crew.last is not None and crew.since == crew.heard
    place = f", {present.situation.name(crew.place)}" if heard_at_place else ""
    return present.times(crew.heard) + place


def _landing_or_base(present: Present, order: Order) -> str | None:
    """Return the name of the vehicle's base, or of the place where a carried drone is to land."""
    if order.carrier is None:
        return present.situation.name(present.situation.known.crews[order.vehicle].base)
    return order.turns_to if missed_turn_back_in_words(order, present.times) else order.meet


def _doing(present: Present, order: Order) -> str:
    """Return a few words for what the vehicle is doing now."""
    if empty_battery_in_words(order, present.times):
        return f"To {order.next}: must land"
    if missed_turn_back_in_words(order, present.times):
        return f"To {order.next}: must turn back"
    if order.lands_beside:
        return f"Back to {order.carrier}"
    if order.after_rest and order.depart > present.status.now:
        return f"Rests at {order.origin} until {present.times(order.depart)}"
    if order.action == "go":
        leaves = order.depart > present.status.now and present.situation.known.clock.running
        return f"To {order.next}" + (f", leaves {present.times(order.depart)}" if leaves else "")
    if order.action == "stay" and order.carrier is not None:
        return f"On {order.carrier}" if order.meet is None else f"Waits at {order.meet}"
    doing = {
        "unload": "Unloading at",
        "stay": "At",
        "hold": "Held; last at",
        "lost": "Lost; last at",
    }
    return f"{doing.get(order.action, 'Cut off at')} {order.origin}"


def _load_gauge(present: Present, order: Order, crew: Crew) -> Iterator[Json]:
    """Yield the text and the share for a card's gauge of the load, if the vehicle has one."""
    unit = present.situation.regions.first.aid_unit
    if order.load is not None and crew.capacity == math.inf:
        yield {"text": f"Load {amount(order.load, unit)}", "share": 1 if order.load else 0}
    elif order.load is not None:
        text = f"Load {amount(order.load)} of {amount(crew.capacity, unit)}"
        yield {"text": text, "share": order.load / crew.capacity}


def _power_gauge(present: Present, order: Order, crew: Crew) -> Iterator[Json]:
    """Yield the gauge of the battery or fuel, as reckoned from the take-off and from any reported level."""
    situation, status, times, _ = present
    if order.battery_until is None:
        return
    endurance = crew.vehicle.endurance or situation.known.fleet.endurance
    power = power_of(order.kind).capitalize()
    if not situation.known.clock.running:
        yield {"text": f"{power} of {times.span(endurance)}", "share": 1}
    else:
        share = min(1.0, max(0.0, (order.battery_until - status.now) / endurance))
        yield {
            "text": f"{power} until {times.deadline(order.battery_until)}",
            "share": round(share, 2),
        }


def _expected(present: Present, order: Order) -> list[tuple[str, str, str]]:
    """Return the reports that the crew may give next, as place, status and button label."""
    if order.next is None:
        return []
    if order.action == "unload":
        return [(order.next, "delivered", "Delivered")]
    known = present.situation.known
    state = present.status.villages.get(order.next)
    base = _landing_or_base(present, order)
    if order.kind != "drone":
        can_judge = state in ("unknown", "damaged")
    else:
        can_judge = state == "unknown" and not known.places[known.index[order.next]].truck_only
    expected = []
    if can_judge:
        expected += [(order.next, "intact", "Intact"), (order.next, "damaged", "Damaged")]
    elif can_judge := order.next in present.status.stretches:
        expected += [(order.next, "open", "Open"), (order.next, "blocked", "Blocked")]
    if order.kind != "truck" and base and (order.next == base or _is_called_down(present, order)):
        expected.append((base, "arrived", "Landed"))
    if not can_judge and (order.kind == "truck" or order.next != base):
        expected.insert(0, (order.next, "arrived", "Arrived"))
    if order.next == base and order.load is not None and order.stops:
        expected.append((base, "reloaded", "Reloaded"))
    return expected


def _road_change(present: Present, spot: Spot) -> Json:
    """Return a closed or slowed road for the map. `where` holds the fields that reopen it."""
    situation = present.situation
    region = situation.without_road_changes
    points = positions(region.problem)
    where: Json
    if region.roads:
        point = around(np.array(spot), points[0, 0])
        where = {"at": spot[::-1]}
    else:
        ends = [int(end) for end in spot]
        point = points[ends].mean(axis=0)
        where = {"between": list(map(situation.name, ends))}
    closed = situation.known.roads[spot] == math.inf
    text = change_in_words(situation, spot)
    return {"point": point.tolist(), "where": where, "closed": closed, "text": text}


def _closed_at_start(present: Present) -> list[Json]:
    """Return each road that the mission's files have closed, and that has not been reopened."""
    classes, spots = all_roads(present.situation.without_road_changes), list[Spot]()
    for number, roads in enumerate(classes):  # a closure that several classes share is listed once
        spots += [
            spot
            for spot in closed_points(roads.graph)
            if not any(is_closed_at(earlier.graph, spot) for earlier in classes[:number])
        ]
    closed = [
        {"where": {"at": spot[::-1]}, "text": change_in_words(present.situation, spot)}
        for spot in spots
    ]
    return sorted(closed, key=lambda road: str(road["text"]))


def access(present: Present) -> Json:
    """Return the villages that are cut off, and the closures with the most worth clearing first."""
    villages = [village._asdict() for village in cut_off_villages(present.situation)]
    return {"villages": villages, "closures": closures_in_words(present.situation)}


def ahead(present: Present, vehicle: str | None) -> Json:
    """Return the routes that lie ahead, and which truck comes when to each waiting village.

    The routes are cut to their first legs. That of the `vehicle` which is shown alone is also given
    whole, with the time of each stop.
    """
    situation, _, times, _ = present
    plan = routes_ahead(situation)
    most_legs = _LEGS_DRAWN if situation.known.clock.running else _LEGS_BEFORE_START
    shown_alone = [route for route in plan.routes if route.vehicle == vehicle]
    return {
        "routes": _drawn(present, plan, most_legs),
        "counts": {route.vehicle: len(route.visits) - 1 for route in plan.routes},
        "comes": [
            (row.village, row.next_truck, row.truck_due, times(row.truck_due))
            for row in _waiting(present, plan)
            if row.truck_due is not None
        ],
        "alone": next(iter(_drawn(present, Plan(tuple(shown_alone)))), None),
        "stops": [stop for route in shown_alone for stop in _stops(present, route)],
    }


def _drawn(present: Present, plan: Plan, most_legs: int | None = None) -> list[Json]:
    """Return the routes for the map, each with any leg on which its vehicle is coming back."""
    return [
        route | {"given_up": _leg_given_up(present.situation, route["vehicle"])}
        for route in routes_data(present.situation.region, plan, most_legs)
    ]


def _leg_given_up(situation: Situation, vehicle: str) -> Json | None:
    """Return the line and the minutes of the leg, if the vehicle has turned back to its start."""
    track, kind = situation.track(vehicle), situation.known.crews[vehicle].route_kind
    if track.given_up is None or track.node != track.origin:
        return None
    region, crew = situation.region, situation.known.crews[vehicle]
    if not crew.flies:  # it took the roads as they were known then
        region = with_ways_of(region, crew.build, situation.ways_of(vehicle, track.roads))
    ends = track.origin, track.given_up
    leg = Route(vehicle, kind, tuple(Visit(situation.name(end), 0.0, 0.0) for end in ends))
    (line,) = legs(region, leg, positions(region.problem))
    minutes = vehicle_type(region.problem, kind, vehicle).time(*ends)
    return (
        {"line": np.round(line, 5).tolist(), "minutes": minutes} if 0 < minutes < math.inf else None
    )


def _stops(present: Present, route: Route) -> list[tuple[str, str]]:
    return [(visit.node, present.times(visit.arrive)) for visit in route.visits[1:]]
