"""Checks the entries that add, lose, send, hold or radio a vehicle, and makes events of them."""

import math
from collections.abc import Iterator
from dataclasses import replace

from outrider.basics.errors import InputError
from outrider.basics.numbers import no_later
from outrider.basics.wording import some_of
from outrider.formats.cells import tidy
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.lookup import (
    find_place,
    find_vehicle,
    find_village,
)
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.new_places import speed_in_the_air
from outrider.missions.state.partial_fleets import STAND_IN, with_drones
from outrider.missions.state.ways import class_for, driven_builds
from outrider.missions.status.assembly import as_of
from outrider.missions.tracking.sorties import can_visit
from outrider.model.calendar.calendar import Overtime
from outrider.model.problem import access_of, barred_by_access, depots, vehicle_type
from outrider.model.vehicles.builds import SORTS
from outrider.model.vehicles.fleet import (
    CHOICE_OF_SORTS,
    Fleet,
    FleetVehicle,
    build_of,
    route_kind,
    sort_of,
    weight_of,
)
from outrider.region.airspace import check_helipad
from outrider.region.depot import name_of_base_at
from outrider.region.flight_barriers import check_drones

_MOST_OVERTIME = 720  # minutes
_FASTEST = 500  # km/h


def add_vehicle(recorder: Recorder, minute: float, entered: declared.AddVehicle) -> Iterator[Event]:
    """Yield the new vehicle. In all that is not given, it is like the last of its kind."""
    known, situation, kind = recorder.known, recorder.situation, entered.kind
    if kind not in SORTS:
        raise InputError(f"There is no kind of vehicle {kind!r}. Choose {CHOICE_OF_SORTS}.")
    alike = [crew.vehicle for crew in known.crews.values() if sort_of(crew.vehicle) == kind]
    usual = FleetVehicle(kind, **SORTS[kind])
    called = route_kind(usual)
    first = sum(crew.route_kind == called for crew in known.crews.values()) + 1
    numbered = (f"{called}-{number}" for number in range(first, first + len(known.crews) + 1))
    unused = (name for name in numbered if name not in known.crews)
    name = next(unused) if entered.name is None else tidy(entered.name)
    if name in known.crews or name == STAND_IN.name:
        raise InputError(f"The name {name!r} is taken. Give another.")
    like = (
        replace(
            _nearest_in_weight(known.fleet, alike, entered.weight),
            carrier=None,
            available_from=None,
        )
        if alike
        else usual
    )
    is_limited = any(crew.capacity < math.inf for crew in known.crews.values())
    if kind in ("4x4", "helicopter") and not alike and is_limited and entered.capacity is None:
        raise InputError(f"The mission has no {kind} to be like. Give what it carries.")
    if entered.weight is not None and like.flies:
        raise InputError("Only a vehicle that drives is given a weight. Leave it out.")
    if alike and alike[-1].carrier is not None:
        recorder.notes.append(f"{name} flies from its base, and rides on no truck.")
    vehicle = replace(
        like,
        name=name,
        base=like.base if entered.base is None else _base(recorder, like, entered.base),
        capacity=like.capacity if entered.capacity is None else entered.capacity,
        endurance=like.endurance if entered.endurance is None else entered.endurance,
        weight=like.weight if entered.weight is None else entered.weight,
    )
    if like.weight and entered.weight is None:
        recorder.notes.append(
            f"{name} is taken to weigh {like.weight:g} t when loaded. If it is heavier, undo this, and give its weight."
        )
    if kind == "helicopter":
        vehicle = _as_helicopter(recorder, vehicle, entered, is_first=not alike)
    elif (entered.speed, entered.refuel_time) != (None, None):
        raise InputError("Only a helicopter is given a speed or a time to refuel. Leave those out.")
    elif not vehicle.flies:
        _check_its_roads(recorder, vehicle)
    if kind == "drone" and (airspace := situation.with_road_changes.airspace):
        check_drones(with_drones(situation.with_road_changes.problem, [vehicle]), airspace)
    endless = (vehicle.endurance or known.fleet.endurance) == math.inf
    if kind == "drone" and situation.problem.geographic and endless:
        recorder.notes.append(
            f"{name} has no endurance, so its sorties may last longer than any battery."
        )
    yield ev.VehicleAdded(minute=minute, vehicle=name, described=vehicle)


def _nearest_in_weight(
    fleet: Fleet, alike: list[FleetVehicle], weight: float | None
) -> FleetVehicle:
    """Return the lightest of these vehicles that is no lighter than any given `weight`, or else the last."""
    no_lighter = [v for v in alike if weight and weight_of(v, fleet) >= weight]
    return min(no_lighter, key=lambda v: weight_of(v, fleet), default=alike[-1])


def _as_helicopter(
    recorder: Recorder, vehicle: FleetVehicle, entered: declared.AddVehicle, *, is_first: bool
) -> FleetVehicle:
    """Return the vehicle with the speed and the time to refuel that were entered."""
    first, speed = recorder.situation.regions.first, entered.speed
    if is_first and None in (speed, entered.endurance):
        raise InputError(
            "The mission has no helicopter to be like. Give its speed and its endurance."
        )
    if speed is not None:
        if not 0 < speed <= _FASTEST:
            raise InputError(f"The speed is {speed:g}. Give more than 0, and at most {_FASTEST}.")
        unit = speed_in_the_air(first) if first.problem.geographic else 1.0
        vehicle = replace(vehicle, speed=speed / unit)
    if entered.refuel_time is not None:
        vehicle = replace(vehicle, refuel_time=entered.refuel_time)
    check_helipad(first.problem, first.airspace, vehicle)
    return vehicle


def _check_its_roads(recorder: Recorder, truck: FleetVehicle) -> None:
    """Refuse a truck that no roads were read for. Say so if it is to use those of another."""
    first, build = recorder.situation.regions.first, build_of(truck)
    if class_for(first, build) is None:
        raise InputError(
            f"The roads were read only for other vehicles, so it is not known where {truck.name} can "
            "drive. Add one of a kind that the mission began with, and no heavier."
        )
    if first.roads is not None and build not in driven_builds(first.problem):
        recorder.notes.append(
            f"The roads were not read for {truck.name}, so it keeps to those of the trucks that are no "
            "lighter. It passes the closures that are entered as open to it."
        )


def _base(recorder: Recorder, vehicle: FleetVehicle, typed: str) -> str:
    """Return the name of the base that was typed. A truck that drives needs one where trucks load."""
    known, situation = recorder.known, recorder.situation
    place = find_place(known, situation.regions.first, typed)
    if vehicle.flies:
        place = known.index.get(name_of_base_at(situation.name(place)), place)
    allowed = depots(situation.problem) if vehicle.flies else situation.depots
    if place not in allowed:
        choices = some_of(map(situation.name, sorted(allowed)))
        raise InputError(f"{typed!r} is no base for a {sort_of(vehicle)}. Choose {choices}.")
    return situation.name(place)


def lose_vehicle(
    recorder: Recorder, minute: float, entered: declared.LoseVehicle
) -> Iterator[Event]:
    """Yield the loss. It counts as a repeat if the vehicle is listed as lost already."""
    name = find_vehicle(recorder.known, entered.vehicle)
    losses = [event for event in ev.in_force(recorder.log) if event.kind == "lost"]
    earlier = [loss.number for loss in losses if loss.vehicle == name]
    yield ev.VehicleLost(minute=minute, vehicle=name, repeats=earlier[-1] if earlier else None)


def send(recorder: Recorder, minute: float, entered: declared.Send) -> Iterator[Event]:
    """Yield the order to go to a village next, unless the vehicle cannot go there and return."""
    known, situation = recorder.known, recorder.situation
    name = find_vehicle(known, entered.vehicle)
    village = find_village(known, situation.regions.first, entered.village)
    crew, track, target = known.crews[name], situation.track(name), situation.name(village)
    if crew.lost:
        raise InputError(f"{name} is listed as lost.")
    if crew.held is not None and not known.all_held:
        raise InputError(f"{name} is held. Resume it first.")
    if crew.carrier is not None:
        raise InputError(f"{name} rides on {crew.carrier}, and has no base to fly from. Send that.")
    if situation.states[village] == "dropped":
        raise InputError(f"{target} was dropped. Add it again first.")
    if crew.is_helicopter and known.places[village].no_landing:
        raise InputError(f"{target} has nowhere to land. Send a truck, or a drone to look.")
    if village in barred_by_access(situation.problem, crew.build):
        access = access_of(situation.problem, village)
        raise InputError(
            f"{target} is open to {access}, and so not to {name}. Send one that may enter, or a helicopter."
        )
    if not crew.flies and village not in situation.reachable_from(track.node, name):
        raise InputError(
            f"No open road leads {name} to {target} and back. Reopen one, or send another vehicle."
        )
    if crew.is_helicopter and village not in situation.reachable_from(crew.base, name):
        raise InputError(
            f"{name} has no way to {target} outside the no-fly areas. Send a truck, if one can get there."
        )
    if crew.flies and village in vehicle_type(situation.problem, crew.kind, name).out_of_range:
        raise InputError(f"{name} cannot reach {target} and return with its reserve. Send a truck.")
    if crew.kind == "drone" and not can_visit(situation, name, village):
        raise InputError(f"{name} has no safe way to {target}. Send a truck.")
    if track.node == village and not track.moving:
        raise InputError(f"{name} last reported from {target}. To keep it there, hold it.")
    yield ev.Sent(minute=minute, vehicle=name, village=target)


def hold(recorder: Recorder, minute: float, entered: declared.Hold) -> Iterator[Event]:
    """Yield the hold of one vehicle, or of everybody."""
    name = None if entered.vehicle is None else find_vehicle(recorder.known, entered.vehicle)
    yield ev.Held(minute=minute, vehicle=name)


def resume(recorder: Recorder, minute: float, entered: declared.Resume) -> Iterator[Event]:
    """Yield the end of a hold, for one vehicle or for everybody."""
    name = None if entered.vehicle is None else find_vehicle(recorder.known, entered.vehicle)
    yield ev.Resumed(minute=minute, vehicle=name)


def lengthen_shift(
    recorder: Recorder, minute: float, entered: declared.LengthenShift
) -> Iterator[Event]:
    """Yield the later end of the crew's present or latest shift."""
    situation, name = recorder.situation, find_vehicle(recorder.known, entered.vehicle)
    crew, problem, times = recorder.known.crews[name], situation.problem, situation.times
    if not 0 < entered.minutes <= _MOST_OVERTIME:
        raise InputError(
            f"That is {entered.minutes:g} minutes longer. Give up to {_MOST_OVERTIME}, and more than 0."
        )
    vehicle = vehicle_type(problem, crew.kind, name)
    ends = vehicle.end_of_latest_shift(minute)
    if problem.calendar is None or not vehicle.has_shifts or ends == math.inf:
        raise InputError(f"{name} has no shift, and works round the clock. To stop it, hold it.")
    if ends is None:
        begins = times(vehicle.shifts[0, 0])
        raise InputError(f"The first shift of {name} has not begun. Lengthen it from {begins} on.")
    longer = Overtime(name, ends, ends + entered.minutes)
    if longer.until <= minute:
        raise InputError(
            f"The shift of {name} ended at {times(ends)}. Give the minutes from then on."
        )
    calendar = replace(problem.calendar, overtime=(*problem.calendar.overtime, longer))
    lengthened = vehicle_type(replace(problem, calendar=calendar), crew.kind, name)
    until = min(longer.until, lengthened.end_of_latest_shift(minute) or ends)
    if no_later(until, ends):
        limit = (
            "the sunset" if crew.carrier is None else f"the sunset, or the shift of {crew.carrier}"
        )
        raise InputError(f"{name} must stop at {times(ends)} in any case, because of {limit}.")
    recorder.notes.append(f"{name} now works until {times(until)}.")
    yield ev.ShiftLengthened(minute=minute, vehicle=name, since=ends, minutes=entered.minutes)


def radioed(recorder: Recorder, minute: float, entered: declared.Radioed) -> Iterator[Event]:
    """Yield the event that these crews have their orders, or nothing if none had yet to hear."""
    status = as_of(recorder.last.status, recorder.known, recorder.situation.regions.first, minute)
    names = status.changed
    if entered.vehicle is not None:
        names = [find_vehicle(recorder.known, entered.vehicle)]
    last_seen = math.inf if entered.number is None else entered.number
    newer = [
        order.vehicle
        for order in status.orders
        if order.vehicle in names and order.number > last_seen
    ]
    if newer:
        recorder.notes.append(
            f"The orders of {some_of(newer)} have changed since then, and stay marked."
        )
    if told := tuple(name for name in names if name in status.changed and name not in newer):
        yield ev.Radioed(minute=minute, vehicles=told)
