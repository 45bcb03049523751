"""Checks the entries that add, drop, move, settle or hurry a village, and makes events of them."""

from collections.abc import Iterator
from statistics import median
from typing import get_args

import numpy as np

from outrider.basics.choices import Verdict
from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.flight.flights import flights_of
from outrider.formats.cells import tidy
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.lookup import (
    UnknownVillageError,
    candidates,
    find_place,
    find_village,
    x_and_y,
)
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.new_places import distances, stop_for
from outrider.missions.state.ways import base_of_class, class_for, driven_builds
from outrider.missions.status.cut_off import nearest_points
from outrider.model.problem import Place, has_loads, waypoints
from outrider.region.flight_barriers import barrier_to
from outrider.region.region import all_roads, roads_for
from outrider.roads.snapping import NOTABLY_OFF_ROAD_M

_FAR_KM, _FAR_IN_REGIONS = 50.0, 2.0  # a new village beyond both is taken for a slip
_SAME_PLACE_KM, _OTHER_PLACE_KM = 0.3, 2.0


def add_village(recorder: Recorder, minute: float, entered: declared.AddVillage) -> Iterator[Event]:
    """Yield the new village, or the return of a dropped one.

    In all that is not given, a new village is like the median one.
    """
    known, region = recorder.known, recorder.situation.without_road_changes
    problem, name = region.problem, tidy(entered.village)
    at, people, demand = entered.at, entered.people, entered.demand
    if name in known.index or at is None:
        village = find_village(known, region, name)
        if known.state_of(village) != "dropped":
            raise InputError(f"{known.places[village].id!r} is part of the mission already.")
        if at is None or village < known.first_added:
            if (at, people, demand) != (None, None, None):
                recorder.notes.append(
                    "It is taken back as it was listed. Report its demand to correct that."
                )
            yield ev.VillageAdded(minute=minute, village=known.places[village].id)
            return
    if not name or any(place.x is None for place in problem.places):
        raise InputError(
            "A village can only be added with a name, and where the places have coordinates."
        )
    x, y = x_and_y(at, problem.geographic)
    _check_position(recorder, name, x, y)
    villages = [problem.places[village] for village in problem.villages]
    if demand is None:
        demand = median(village.demand for village in villages)
        if has_loads(problem):
            recorder.notes.append(
                f"{name} is taken to need {demand:g}, as the median village does. "
                "Report its demand to correct that."
            )
    service = median(village.service for village in villages)
    place = Place(name, x, y, service, demand=demand, people=people)  # which checks the figures
    if barrier := barrier_to(flights_of(problem, region.airspace), (x, y)):
        recorder.notes.append(f"{name} is left to the trucks, since it {barrier.reason}.")
    yield ev.VillageAdded(
        minute=minute,
        village=name,
        position=(x, y),
        people=people,
        demand=place.demand,
        service=place.service,
        may_be_cut_off=True,
    )


def _check_position(recorder: Recorder, name: str, x: float, y: float) -> None:
    """Refuse a new village that lies far off. Warn if it may be a listed one, or has no road."""
    known, region = recorder.known, recorder.situation.without_road_changes
    problem = region.problem
    away = distances(problem, x, y)
    extent = distances(problem, problem.places[0].x or 0, problem.places[0].y or 0).max()
    if problem.geographic and away.min() > max(_FAR_KM, _FAR_IN_REGIONS * extent):
        raise InputError(
            f"That position is {away.min():,.0f} km from the nearest place. Give the latitude first."
        )
    alike = candidates(known, region, name)
    away[list(waypoints(problem))] = np.inf
    if problem.geographic and away.min() < _SAME_PLACE_KM:
        alike.append(problem.ids[int(away.argmin())])
    if similar := [
        other for other in dict.fromkeys(alike) if other in known.index and other != name
    ]:
        recorder.notes.append(
            f"{name} is added beside {some_of(similar)}. If they are one, undo this."
        )
    classes = dict.fromkeys(class_for(region, build) for build in driven_builds(problem))
    stops = [
        stop_for(roads, base_of_class(region, build), (x, y))
        for build in filter(None, classes)
        if (roads := roads_for(region, build)) is not None
    ]
    usable = [stop for stop in stops if not stop.fault]
    if stops and not usable:
        recorder.notes.append(
            f"No truck can get to {name}: "
            + stops[0].fault
            + ". To bring aid as near as they can, move its stop."
        )
    if any(stop.across_river for stop in usable):
        recorder.notes.append(f"A river lies between {name} and its stop.")
    if (metres := max((stop.metres for stop in usable), default=0.0)) > NOTABLY_OFF_ROAD_M:
        recorder.notes.append(
            f"Trucks stop {metres / 1000:.1f} km from {name}, and the rest of the way is not timed."
        )


def move_stop(recorder: Recorder, minute: float, entered: declared.MoveStop) -> Iterator[Event]:
    """Yield the village's new stop, which is by default the nearest point that a truck reaches."""
    situation, known = recorder.situation, recorder.known
    village = find_village(known, situation.regions.first, entered.village)
    name, problem = situation.name(village), situation.problem
    if not problem.geographic or situation.regions.first.problem.network.edges is not None:
        raise InputError("A stop can only be moved on a map. Drop the village, and add another.")
    for truck, crew in known.trucks_in_service.items():
        track = situation.track(truck)
        if not crew.flies and village in (track.origin, track.given_up):
            raise InputError(
                f"{truck} is at {name} or near it. Move the stop once it has reported from elsewhere."
            )
    if entered.at is not None:
        x, y = x_and_y(entered.at, geographic=True)
    else:
        by_road = any(
            village in situation.reachable_from(crew.base, truck)
            for truck, crew in known.trucks_in_service.items()
            if not crew.flies
        )
        nearest = [] if by_road else nearest_points(situation, [village])
        if not nearest:
            why = f"A truck can reach {name} already" if by_road else "No truck is in service"
            raise InputError(f"{why}. To move its stop all the same, give the position.")
        x, y = nearest[0].lon, nearest[0].lat
    km = distances(problem, x, y).item(village)
    if km > _FAR_KM:
        raise InputError(f"That position is {km:,.0f} km from {name}. Give the latitude first.")
    roads = all_roads(situation.without_road_changes)
    if roads and min(its.distance(np.array([x, y])) for its in roads) > NOTABLY_OFF_ROAD_M:
        raise InputError(
            f"No road is within {NOTABLY_OFF_ROAD_M} m of that point. Give a point on a road."
        )
    recorder.notes.append(
        f"Trucks now stop at {y:.5f}, {x:.5f}, which is {km:.1f} km from {name} in a straight line. Tell "
        "its people, and check that they can get there."
    )
    yield ev.StopMoved(minute=minute, village=name, position=(x, y))


def add_if_unlisted(recorder: Recorder, minute: float, report: declared.Report) -> Iterator[Event]:
    """Yield the report's village as a new one, if it is not listed and the report gives its position.

    Refuse a position that lies far from the listed village of that name.
    """
    problem = recorder.situation.without_road_changes.problem
    try:
        place = find_place(recorder.known, recorder.situation.regions.first, report.village)
    except UnknownVillageError:
        if report.at is None:
            raise
        new = declared.AddVillage(report.village, at=report.at, demand=report.demand)
        yield from add_village(recorder, minute, new)
        return
    if report.at is not None and problem.geographic:
        km = distances(problem, *x_and_y(report.at, geographic=True)).item(place)
        if km > _OTHER_PLACE_KM:
            raise InputError(
                f"{problem.ids[place]!r} is listed, {km:.0f} km from that position. Leave the position "
                "out, or give the other village a name of its own."
            )


def drop_village(
    recorder: Recorder, minute: float, entered: declared.DropVillage
) -> Iterator[Event]:
    """Yield the event that nobody is to be sent to the village."""
    village = find_village(recorder.known, recorder.situation.regions.first, entered.village)
    yield ev.VillageDropped(minute=minute, village=recorder.situation.name(village))


def settle(recorder: Recorder, minute: float, entered: declared.Settle) -> Iterator[Event]:
    """Yield the coordinator's word on whether the village is damaged."""
    status = entered.status
    if status not in get_args(Verdict):
        raise InputError(f"A village cannot be settled as {status!r}. Choose damaged or intact.")
    village = find_village(recorder.known, recorder.situation.regions.first, entered.village)
    yield ev.Settled(minute=minute, village=recorder.situation.name(village), status=status)


def mark_urgent(recorder: Recorder, minute: float, entered: declared.MarkUrgent) -> Iterator[Event]:
    """Yield the event that the village comes first. It must be unseen, or waiting for aid."""
    situation = recorder.situation
    village = find_village(recorder.known, situation.regions.first, entered.village)
    name = situation.name(village)
    if village not in situation.open:
        raise InputError(
            f"{name} is {situation.states[village]}. If it needs aid, settle it as damaged, or add it again."
        )
    if village in situation.cut_off:
        recorder.notes.append(
            f"{name} is cut off from the depot. It comes first once a truck can reach it."
        )
    yield ev.Urgent(minute=minute, village=name)
