"""Checks the entries that close, slow or reopen a road, and makes events of them."""

import math
from collections.abc import Iterator

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.engine.roads.changes import Ways, middle_of_way, share_before
from outrider.inputs.roads.access import access_in_cell
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.closed_at_start import closed_at_start
from outrider.missions.entries.declarations import Position
from outrider.missions.entries.lookup import (
    find_place,
    find_vehicle,
    x_and_y,
)
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.ways import driven_builds, ways_in
from outrider.missions.status.detours import change_in_words
from outrider.model.problem import admits
from outrider.model.travel.links import Spot
from outrider.model.travel.network import great_circle_km
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.builds import CLOSED, OPEN, Access
from outrider.model.vehicles.fleet import weight_of
from outrider.region.region import all_roads
from outrider.roads.matching import POINT_REACH_M


def close_road(recorder: Recorder, minute: float, entered: declared.CloseRoad) -> Iterator[Event]:
    """Yield the closure. It counts as a repeat if the road is closed so and no truck stands there."""
    known, open_to = recorder.known, _open_to(entered.open_to)
    name = None if entered.vehicle is None else find_vehicle(known, entered.vehicle)
    truck = name if name and not known.crews[name].flies else None  # an aircraft has only seen it
    if truck and admits(open_to, known.crews[truck].build, known.fleet):
        raise InputError(
            f"The road has stopped {truck}, so it is not open to {open_to}. Leave one of those out."
        )
    spot, ends = _spot(recorder, entered.at, entered.between, truck)
    repeats = None
    if known.roads.get(spot) == math.inf and known.open_to[spot] == open_to and not truck:
        logged = ev.in_force(recorder.log)
        closures = [event for event in logged if isinstance(event, ev.RoadClosed | ev.Report)]
        repeats = [closure.number for closure in closures if closure.spot == spot][-1]
        recorder.notes.append("That road is closed already.")
    elif open_to != CLOSED:
        passing = (
            f"{name} ({weight_of(crew.build, known.fleet):g} t)"
            for name, crew in known.in_service.items()
            if not crew.flies and admits(open_to, crew.build, known.fleet)
        )
        recorder.notes.append(
            f"Of our vehicles, it stays open to {some_of(passing, 20) or 'none'}."
        )
    yield ev.RoadClosed(
        minute=minute,
        closed=spot,
        between=ends,
        vehicle=truck,
        repeats=repeats,
        max_weight=open_to.weight_limit,
        off_road_only=open_to.off_road_only,
    )


def _open_to(words: str | None) -> Access:
    if words is None or words.strip().casefold() in ("", "nobody"):
        return CLOSED
    try:
        access = access_in_cell(words)
    except ValueError as error:
        raise InputError(f"It is not clear who can pass from {words!r}. {error}") from None
    if access == OPEN:
        raise InputError(
            f"{words!r} means that every truck can pass. If so, reopen the road instead."
        )
    return access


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
    if (
        entered.between is None
        or entered.at is not None
        or _ways_between(recorder, _ends(recorder, entered.between))
    ):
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
        yield ev.RoadReopened(minute=minute, spot=found[0], between=(), closed_at_start=True)


def _spot(
    recorder: Recorder,
    at: Position | None,
    between: tuple[str, str] | None,
    truck: str | None = None,
) -> tuple[Spot, tuple[str, ...]]:
    """Return the spot `at` a position, or halfway `between` two places, and those places' names.

    The way between them is that of the `truck`, or else of the first class of truck that has one.
    """
    known, region = recorder.known, recorder.situation.without_road_changes
    if (at is None) == (between is None):
        on_page = "a position, or the two places that it lies between"
        either = Message("--at LAT,LON or --between A B", on_page, field="at")
        raise InputError("Say where on the road: either " + either + ".")
    if at is not None:
        return spot_on_the_road(recorder, at), ()
    assert between is not None
    first, second = leg = _ends(recorder, between)
    names = known.places[first].id, known.places[second].id
    if region.roads is not None:
        ways = _ways_between(recorder, leg, truck)
        if not ways:
            raise InputError(
                f"No open road joins {names[0]} and {names[1]}. Give a point on the road instead."
            )
        assert ways[0].roads is not None
        spot = middle_of_way(ways[0].roads, first, second)
        if any(share_before(other, other, leg, spot) is None for other in ways[1:]):
            recorder.notes.append(
                "Some trucks take another road between those places, and that is not changed."
            )
        return spot, names
    if (edges := region.problem.network.edges) is not None and (first, second) not in edges:
        raise InputError(
            f"No edge joins {names[0]!r} and {names[1]!r}. Name the two ends of one edge."
        )
    return (first, second), names


def spot_on_the_road(recorder: Recorder, at: Position) -> Spot:
    """Return the spot `at` a position, unless no road of the mission is near it."""
    region = recorder.situation.without_road_changes
    if region.roads is None:
        how = Message(" with --between A B", on_page="", field="between")
        raise InputError("This mission has no road file. Name the leg's two ends" + how + ".")
    spot = x_and_y(at, geographic=True)
    if min(roads.distance(np.array(spot)) for roads in all_roads(region)) > POINT_REACH_M:
        raise InputError(
            f"No road is within {POINT_REACH_M:g} m of that point. Give a point on the road."
        )
    return spot


def _ends(recorder: Recorder, between: tuple[str, str]) -> tuple[int, int]:
    ends = sorted(
        {find_place(recorder.known, recorder.situation.regions.first, name) for name in between}
    )
    if any(recorder.known.places[end].stretch for end in ends):
        raise InputError("A stretch is no end of a road. Report it as blocked, or give a position.")
    if len(ends) < 2:
        raise InputError("A road lies between two different places. Name another.")
    return ends[0], ends[1]


def _ways_between(recorder: Recorder, leg: tuple[int, int], truck: str | None = None) -> list[Ways]:
    """Return the ways of each class that joins two places if no entry closes a road, the `truck`'s first."""
    region = recorder.situation.without_road_changes
    builds = [recorder.known.crews[truck].build] if truck else []
    ways = dict.fromkeys(
        ways_in(region, build) for build in (*builds, *driven_builds(region.problem))
    )
    return [its for its in ways if its.roads is None or its.network.times[leg] < NO_WAY]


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
        classes = _ways_between(recorder, leg)
        return [
            changed
            for changed in known.roads
            if any(share_before(ways, ways, leg, changed) is not None for ways in classes)
        ]
    return [
        (lon, lat)
        for lon, lat in known.roads
        if 1000 * great_circle_km(lat, lon, spot[1], spot[0]) <= POINT_REACH_M
    ]
