"""Checks the entries that close, slow or reopen a road, and makes events of them."""

import math
from collections.abc import Iterator

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.closed_at_start import closed_at_start, reopening, village_cut_off
from outrider.missions.entries.declarations import Position
from outrider.missions.entries.lookup import (
    find_place,
    find_vehicle,
    x_and_y,
)
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event, Spot
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.road_changes import middle_of_way, share_before
from outrider.missions.status.detours import change_in_words
from outrider.model.travel.network import great_circle_km
from outrider.roads.matching import POINT_REACH_M


def close_road(recorder: Recorder, minute: float, entered: declared.CloseRoad) -> Iterator[Event]:
    """Yield the closure. It counts as a repeat if the road is closed and no truck stands there."""
    known = recorder.known
    spot, ends = _spot(recorder, entered.at, entered.between)
    name = None if entered.vehicle is None else find_vehicle(known, entered.vehicle)
    truck = name if name and known.crews[name].kind == "truck" else None  # a drone has only seen it
    repeats = None
    if known.roads.get(spot) == math.inf and not truck:
        closures = [event for event in ev.in_force(recorder.log) if event.kind == "closure"]
        repeats = [closure.number for closure in closures if closure.spot == spot][-1]
        recorder.notes.append("That road is closed already.")
    yield ev.RoadClosed(minute=minute, closed=spot, between=ends, vehicle=truck, repeats=repeats)


def slow_road(recorder: Recorder, minute: float, entered: declared.SlowRoad) -> Iterator[Event]:
    """Yield the delay. It replaces an earlier one that lies at the same place."""
    delay = entered.delay
    if not 0 < delay <= 1e6:
        raise InputError(f"The delay is {delay:g}. Give the minutes that passing takes longer.")
    spot, ends = _spot(recorder, entered.at, entered.between)
    if len(near := _changes_near(recorder, spot, ends, along=False)) == 1:
        spot, ends = near[0], recorder.known.road_names[near[0]]
    if recorder.known.roads.get(spot) == math.inf:
        raise InputError("That road is closed. If it is open again, but slow, reopen it first.")
    yield ev.RoadSlowed(minute=minute, spot=spot, between=ends, delay=delay)


def reopen_road(recorder: Recorder, minute: float, entered: declared.ReopenRoad) -> Iterator[Event]:
    """Yield the end of the one closure or delay that lies there. Refuse if there is not just one.

    One that was entered in this mission comes before any that its files had made.
    """
    known, near = recorder.known, []
    if not any(village_cut_off(recorder, name) for name in entered.between or ()):
        near = _changes_near(recorder, *_spot(recorder, entered.at, entered.between), along=True)
    found = near or closed_at_start(recorder, entered)
    if len(found) != 1:
        listed = " ".join(
            change_in_words(recorder.situation, spot) for spot in found or known.roads
        )
        fault = "No road was closed or slowed there."
        if found:
            fault = "Several changes lie there. Give one's position."
        raise InputError(f"{fault} {listed}".strip())
    if near:
        yield ev.RoadReopened(minute=minute, spot=near[0], between=known.road_names[near[0]])
    else:
        yield reopening(recorder, minute, found[0])


def _spot(
    recorder: Recorder, at: Position | None, between: tuple[str, str] | None
) -> tuple[Spot, tuple[str, ...]]:
    """Return the spot `at` a position, or halfway `between` two places, and those places' names."""
    known, region = recorder.known, recorder.situation.without_road_changes
    if (at is None) == (between is None):
        on_page = "a position, or the two places that it lies between"
        either = Message("--at LAT,LON or --between A B", on_page, field="at")
        raise InputError("Say where on the road: either " + either + ".")
    if at is not None:
        if region.roads is None:
            how = Message(" with --between A B", on_page="", field="between")
            raise InputError("This mission has no road file. Name the leg's two ends" + how + ".")
        spot = x_and_y(at, geographic=True)
        if region.roads.distance(np.array(spot)) > POINT_REACH_M:
            raise InputError(
                f"No road is within {POINT_REACH_M:g} m of that point. Give a point on the road."
            )
        return spot, ()
    ends = sorted({find_place(known, region, name) for name in between or ()})
    if len(ends) < 2:
        raise InputError("A road lies between two different places. Name another.")
    first, second = ends
    names = known.places[first].id, known.places[second].id
    if region.roads is not None:
        return middle_of_way(region.roads, first, second), names
    if (edges := region.problem.network.edges) is not None and (first, second) not in edges:
        raise InputError(
            f"No edge joins {names[0]!r} and {names[1]!r}. Name the two ends of one edge."
        )
    return (first, second), names


def _changes_near(
    recorder: Recorder, spot: Spot, ends: tuple[str, ...], *, along: bool
) -> list[Spot]:
    """Return the closures and delays at the spot, or within reach of a spot given by position.

    With `along`, a spot that was given by its `ends` stands for the whole way between them.
    """
    known, region = recorder.known, recorder.situation.without_road_changes
    if spot in known.roads:
        return [spot]
    if region.roads is None or (ends and not along):
        return []
    if ends:
        leg = known.index[ends[0]], known.index[ends[1]]
        return [
            changed
            for changed in known.roads
            if share_before(region, region, leg, changed) is not None
        ]
    return [
        (lon, lat)
        for lon, lat in known.roads
        if 1000 * great_circle_km(lat, lon, spot[1], spot[0]) <= POINT_REACH_M
    ]
