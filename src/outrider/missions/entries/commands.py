"""Checks what the coordinator has entered about roads, vehicles and villages, and makes events of it."""

import math
from dataclasses import replace
from statistics import median

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.formats.cells import tidy
from outrider.missions.entries.names import (
    UnknownVillageError,
    candidates,
    find_place,
    find_vehicle,
    find_village,
)
from outrider.missions.log import events as ev
from outrider.missions.log.clock import WATCHES_DIFFER, Time
from outrider.missions.log.events import Event, Spot
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.new_places import distances, stops_for
from outrider.missions.state.partial_fleets import STAND_IN, with_drones
from outrider.missions.state.road_changes import middle_of_way, share_before
from outrider.missions.status.detours import change_in_words
from outrider.missions.tracking.sorties import sortie_ahead
from outrider.model.fleet import KINDS, FleetVehicle, Kind
from outrider.model.network import great_circle_km
from outrider.model.problem import Place, has_loads, vehicle_type
from outrider.region.flights import barrier_to, check_drones
from outrider.region.reader import NOTABLY_OFF_ROAD_M
from outrider.roads.matching import POINT_REACH_M

Position = tuple[float, float]
Ends = tuple[str, str]

_FAR_KM, _FAR_IN_REGIONS = 50.0, 2.0  # a new village beyond both is taken for a slip
_SAME_PLACE_KM, _OTHER_PLACE_KM = 0.3, 2.0


def road_spot(
    recorder: Recorder, at: Position | None, between: Ends | None
) -> tuple[Spot, tuple[str, ...]]:
    """At a latitude and longitude, or halfway between two places; and the names of those."""
    known, region = recorder.known, recorder.situation.unchanged
    if (at is None) == (between is None):
        raise InputError("Say where on the road: either --at LAT,LON or --between A B.")
    if at is not None:
        if region.roads is None:
            raise InputError(
                "This mission has no road file. Name the leg's two ends with --between A B."
            )
        spot = _x_and_y(at, geographic=True)
        if region.roads.distance(np.array(spot)) > POINT_REACH_M:
            raise InputError(
                f"No road is within {POINT_REACH_M:g} m of that point. Give a point on the road."
            )
        return spot, ()
    ends = sorted({find_place(known, region, name) for name in between or ()})
    if len(ends) < 2:
        raise InputError("A road lies between two different places. Name another.")
    (a, b), names = ends, tuple(known.places[end].id for end in ends)
    if region.roads is not None:
        return middle_of_way(region.roads, a, b), names
    if (edges := region.problem.network.edges) is not None and (a, b) not in edges:
        raise InputError(
            "No edge joins {!r} and {!r}. Name the two ends of one edge.".format(*names)
        )
    return (a, b), names


def closure(
    recorder: Recorder,
    minute: float,
    at: Position | None,
    between: Ends | None,
    vehicle: str | None,
) -> Event:
    (spot, names), known = road_spot(recorder, at, between), recorder.known
    name = None if vehicle is None else find_vehicle(known, vehicle)
    truck = name if name and known.crews[name].kind == "truck" else None  # a drone has only seen it
    closed = [
        own for own in ev.counting(recorder.log) if own.kind == "closure" and own.spot == spot
    ]
    repeats = closed[-1].number if known.roads.get(spot) == math.inf and not truck else None
    recorder.notes += ["That road is closed already."] * (repeats is not None)
    return ev.RoadClosed(minute=minute, closed=spot, between=names, vehicle=truck, repeats=repeats)


def slowing(
    recorder: Recorder, minute: float, at: Position | None, between: Ends | None, delay: float
) -> Event:
    if not 0 < delay <= 1e6:
        raise InputError(f"The delay is {delay:g}. Give the minutes that passing takes longer.")
    spot, names = road_spot(recorder, at, between)
    if len(near := _changes_near(recorder, spot, names, along=False)) == 1:
        spot, names = near[0], recorder.known.road_names[near[0]]
    if recorder.known.roads.get(spot) == math.inf:
        raise InputError("That road is closed. If it is open again, but slow, reopen it first.")
    return ev.RoadSlowed(minute=minute, spot=spot, between=names, delay=delay)


def reopening(
    recorder: Recorder, minute: float, at: Position | None, between: Ends | None
) -> Event:
    known = recorder.known
    near = _changes_near(recorder, *road_spot(recorder, at, between), along=True)
    if len(near) != 1:
        listed = " ".join(
            change_in_words(recorder.situation, spot) for spot in (near or known.roads)
        )
        what = (
            "Several changes lie there. Give one's position."
            if near
            else "No road was closed or slowed there in this mission."
        )
        raise InputError(f"{what} {listed}".strip())
    return ev.RoadReopened(minute=minute, spot=near[0], between=known.road_names[near[0]])


def _changes_near(
    recorder: Recorder, spot: Spot, names: tuple[str, ...], *, along: bool
) -> list[Spot]:
    """With `along`, anywhere on the way between the two places."""
    known, region = recorder.known, recorder.situation.unchanged
    if spot in known.roads or region.roads is None:
        return [spot] * (spot in known.roads)
    if names:
        leg = known.index[names[0]], known.index[names[1]]
        return [
            own
            for own in known.roads
            if along and share_before(region, region, leg, own) is not None
        ]
    return [
        own
        for own in known.roads
        if 1000 * great_circle_km(own[1], own[0], spot[1], spot[0]) <= POINT_REACH_M
    ]


def new_vehicle(
    recorder: Recorder,
    minute: float,
    kind: Kind,
    name: str | None,
    base: str | None,
    capacity: float | None,
    endurance: float | None,
) -> Event:
    """In all that is not given, it is like the last of its kind."""
    known, situation = recorder.known, recorder.situation
    if kind not in KINDS:
        raise InputError(f"There is no kind of vehicle {kind!r}. Choose truck or drone.")
    alike = [crew.vehicle for crew in known.crews.values() if crew.kind == kind]
    free = (
        own
        for n in range(len(alike) + 1, len(known.crews) + 2)
        if (own := f"{kind}-{n}") not in known.crews
    )
    name = next(free) if name is None else tidy(name)
    if name in known.crews or name == STAND_IN.name:
        raise InputError(f"The name {name!r} is taken. Give another.")
    like = replace(alike[-1], carrier=None) if alike else FleetVehicle(name, kind)
    if alike and alike[-1].carrier is not None:
        recorder.notes.append(f"{name} flies from its base, and rides on no truck.")
    if base is not None:
        place = find_place(known, situation.regions.first, base)
        allowed = (
            situation.depots
            if kind == "truck"
            else [p for p in range(len(known.places)) if not known.is_village(p)]
        )
        if place not in allowed:
            raise InputError(
                f"{base!r} is no base for a {kind}. Choose {some_of(map(situation.name, sorted(allowed)))}."
            )
        like = replace(like, base=situation.name(place))
    limits = {"capacity": capacity, "endurance": endurance}
    given = {what: value for what, value in limits.items() if value is not None}
    vehicle = replace(like, name=name, **given)  # type: ignore[arg-type]
    if kind == "drone" and (airspace := situation.ground.airspace):
        check_drones(with_drones(situation.ground.problem, [vehicle]), airspace)
    if (
        kind == "drone"
        and situation.problem.geographic
        and (vehicle.endurance or known.fleet.endurance) == math.inf
    ):
        recorder.notes.append(
            f"{name} has no endurance, so its sorties may last longer than any battery."
        )
    return ev.VehicleAdded(minute=minute, vehicle=name, described=vehicle)


def new_village(
    recorder: Recorder,
    minute: float,
    name: str,
    at: Position | None,
    people: float | None,
    demand: float | None,
) -> Event:
    """In all that is not given, it is like the median village."""
    known, region, name = recorder.known, recorder.situation.unchanged, tidy(name)
    problem = region.problem
    if name in known.index or at is None:
        village = find_village(known, region, name)
        if known.state_of(village) != "dropped":
            raise InputError(f"{known.places[village].id!r} is part of the mission already.")
        if at is None or village < known.first_added:
            ignored = "It is taken back as it was listed. Report its demand to correct that."
            recorder.notes += [ignored] * ((at, people, demand) != (None, None, None))
            return ev.VillageAdded(minute=minute, village=known.places[village].id)
    if not name or any(place.x is None for place in problem.places):
        raise InputError(
            "A village can only be added with a name, and where the places have coordinates."
        )
    assert at is not None
    x, y = _x_and_y(at, problem.geographic)
    away = distances(problem, x, y)
    extent = distances(problem, problem.places[0].x or 0, problem.places[0].y or 0).max()
    if problem.geographic and away.min() > max(_FAR_KM, _FAR_IN_REGIONS * extent):
        raise InputError(
            f"That position is {away.min():,.0f} km from the nearest place. Give the latitude first."
        )
    close_by = [problem.ids[int(away.argmin())]] * bool(
        problem.geographic and away.min() < _SAME_PLACE_KM
    )
    alike = dict.fromkeys([*candidates(known, region, name), *close_by])
    if similar := [own for own in alike if own in known.index and own != name]:
        recorder.notes.append(
            f"{name} is added beside {some_of(similar)}. If they are one, undo this."
        )
    for stop in stops_for(region.roads, [(x, y)]) if region.roads else ():
        recorder.notes += [f"A river lies between {name} and its stop."] * stop.across_river
        if stop.fault or stop.metres > NOTABLY_OFF_ROAD_M:
            why = f" A plan would skip it: {stop.fault}." if stop.fault else ""
            recorder.notes.append(
                f"Trucks stop {stop.metres / 1000:.1f} km from {name}, and the rest of the way is "
                f"not timed.{why}"
            )
    villages = [problem.places[village] for village in problem.villages]
    if demand is None:
        demand = median(own.demand for own in villages)
        taken = f"{name} is taken to need {demand:g}, as the median village does."
        recorder.notes += [f"{taken} Report its demand to correct that."] * has_loads(problem)
    place = Place(name, x, y, median(own.service for own in villages), demand=demand, people=people)
    if region.airspace and (barrier := barrier_to(region.airspace, problem, (x, y))):
        recorder.notes.append(f"{name} is left to the trucks, since it {barrier.reason}.")
    return ev.VillageAdded(
        minute=minute,
        village=name,
        position=(x, y),
        people=people,
        demand=place.demand,
        service=place.service,
    )


def unlisted_village(
    recorder: Recorder, minute: float, typed: str, at: Position | None, demand: float | None
) -> list[Event]:
    """For a report: its village is added `at` a position, unless it is listed, and lies there."""
    problem = recorder.situation.unchanged.problem
    try:
        place = find_place(recorder.known, recorder.situation.regions.first, typed)
    except UnknownVillageError:
        if at is None:
            raise
        return [new_village(recorder, minute, typed, at, None, demand)]
    if at is not None and problem.geographic:
        km = distances(problem, *_x_and_y(at, geographic=True)).item(place)
        if km > _OTHER_PLACE_KM:
            raise InputError(
                f"{problem.ids[place]!r} is listed, {km:.0f} km from that position. Leave the position "
                "out, or give the other village a name of its own."
            )
    return []


def _x_and_y(at: Position, geographic: bool) -> tuple[float, float]:
    first, second = map(float, at)
    limits = (90, 180) if geographic else (1e15, 1e15)
    if not (abs(first) <= limits[0] and abs(second) <= limits[1]):
        raise InputError(f"{at} is no position. Give a latitude, then a longitude, in degrees.")
    return (second, first) if geographic else (first, second)


def urgency(recorder: Recorder, minute: float, typed: str) -> Event:
    situation = recorder.situation
    village = find_village(recorder.known, situation.regions.first, typed)
    name = situation.name(village)
    if village not in situation.open:
        raise InputError(
            f"{name} is {situation.states[village]}. If it needs aid, settle it as damaged, or add it again."
        )
    if village in situation.cut_off:
        recorder.notes.append(
            f"{name} is cut off from the depot. It comes first once a truck can reach it."
        )
    return ev.Urgent(minute=minute, village=name)


def sending(recorder: Recorder, minute: float, vehicle: str, typed: str) -> Event:
    known, situation = recorder.known, recorder.situation
    name, village = (
        find_vehicle(known, vehicle),
        find_village(known, situation.regions.first, typed),
    )
    crew, track, target = known.crews[name], situation.track(name), situation.name(village)
    if crew.lost or (crew.held is not None and not known.all_held):
        raise InputError(f"{name} is {'listed as lost' if crew.lost else 'held. Resume it first'}.")
    if crew.carrier is not None:
        raise InputError(f"{name} rides on {crew.carrier}, and has no base to fly from. Send that.")
    if situation.states[village] == "dropped":
        raise InputError(f"{target} was dropped. Add it again first.")
    if crew.kind == "truck" and village not in situation.side(track.node):
        raise InputError(
            f"No open road leads {name} to {target} and back. Reopen one, or send another vehicle."
        )
    if village in vehicle_type(situation.problem, crew.kind, name).out_of_range:
        raise InputError(f"{name} cannot reach {target} and return with its reserve. Send a truck.")
    airspace = situation.ground.airspace
    timed = crew.kind == "drone" and airspace and airspace.timed
    if timed and not sortie_ahead(situation, name, (crew.base, village)):
        raise InputError(f"{name} has no safe way to {target}. Send a truck.")
    if track.node == village and not track.moving:
        raise InputError(f"{name} last reported from {target}. To keep it there, hold it.")
    return ev.Sent(minute=minute, vehicle=name, village=target)


def acknowledgement(
    recorder: Recorder, minute: float, vehicle: str | None, number: int | None
) -> list[Event]:
    status = recorder.last.status
    names = status.changed if vehicle is None else [find_vehicle(recorder.known, vehicle)]
    if newer := [
        own.vehicle
        for own in status.orders
        if own.vehicle in names and number is not None and own.number > number
    ]:
        recorder.notes.append(
            f"The orders of {some_of(newer)} have changed since then, and stay marked."
        )
    told = tuple(name for name in names if name in status.changed and name not in newer)
    return [ev.Radioed(minute=minute, vehicles=told)] if told else []


def undoing(recorder: Recorder, minute: float, number: int | None) -> Event:
    undoable = [event.number for event in ev.counting(recorder.log) if ev.can_be_undone(event)]
    if number is not None and 0 < number < len(recorder.log):
        number = recorder.log[number].repeats or number
    if number is None and undoable:
        number, latest = (
            undoable[-1],
            next(own for own in reversed(recorder.log) if own.kind != "radioed"),
        )
        if latest.repeats in undoable[:-1]:
            recorder.notes.append(
                f"The latest entry was only a repeat of entry {latest.repeats}, which still counts."
            )
    if number not in undoable:
        what = (
            "There is nothing to undo."
            if number is None
            else f"Entry {number} is no report or event that still counts."
        )
        raise InputError(f"{what} `outrider mission log` lists the entries.")
    return ev.Undone(minute=minute, undoes=number)


def clock_start(recorder: Recorder, typed: Time | None) -> Event:
    clock, now = recorder.known.clock, recorder.known.clock.minute_at(recorder.received)
    if typed is None and any(crew.last for crew in recorder.known.crews.values()):
        raise InputError("Crews have reported already. Give the time at which they set out.")
    later = now if typed is None else clock.minute_of(typed, now)
    if later > now + WATCHES_DIFFER:
        raise InputError(
            f"{typed} has not come: it is {clock.moment(now):%H:%M}. Start the clock once the crews set out."
        )
    return ev.ClockStarted(minute=max(0.0, now - later), origin=clock.origin + 60 * later)


def time_setting(recorder: Recorder, typed: Time) -> Event:
    clock = recorder.known.clock
    minute = clock.minute_of(typed, recorder.known.minute)
    if minute < -1 and clock.running:
        started = f"{clock.moment(0):%d %b %H:%M}"
        raise InputError(
            f"The mission began at {started}, after {typed}. If that is wrong, start the clock anew first."
        )
    return ev.TimeSet(
        minute=max(0.0, minute) * clock.running,
        offset=clock.origin + 60 * minute - recorder.received,
    )
