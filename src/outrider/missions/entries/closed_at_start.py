"""Reopens a road that the mission's files had closed, and takes in the villages behind it."""

from dataclasses import replace

from outrider.basics.wording import some_of
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.lookup import candidates, find_place, x_and_y
from outrider.missions.log import events as ev
from outrider.missions.log.events import Spot
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.new_places import stops_for, with_stops
from outrider.model.problem import Place
from outrider.roads.closures import share_before
from outrider.roads.reopening import closed_point_near, closed_points


def still_cut_off(recorder: Recorder) -> dict[str, Place]:
    """Return the villages that closed roads have kept out of the mission so far, by name."""
    behind = recorder.situation.regions.first.behind_closures
    taken_in = {
        village.village
        for event in ev.in_force(recorder.log)
        for village in (event.villages if isinstance(event, ev.RoadReopened) else [event])
        if isinstance(village, ev.VillageAdded)
    }
    return {place.id: place for place in behind if place.id not in taken_in}


def village_cut_off(recorder: Recorder, typed: str) -> Place | None:
    """Return the village that was typed, if closed roads have kept it out of the mission."""
    names = candidates(recorder.known, recorder.situation.regions.first, typed)
    return still_cut_off(recorder).get(names[0]) if len(names) == 1 else None


def closed_at_start(recorder: Recorder, entered: declared.ReopenRoad) -> list[Spot]:
    """Return a spot for each road that has been closed from the start, where the entry says.

    Between two places, that is anywhere on the way that would be quickest with every road open.
    """
    known, region = recorder.known, recorder.situation.without_road_changes
    if (roads := region.roads) is None or not (spots := closed_points(roads.graph)):
        return []
    if entered.at is not None:
        near = closed_point_near(roads.graph, x_and_y(entered.at, geographic=True))
        return [near] if near else []
    ends = [
        village_cut_off(recorder, name) or known.places[find_place(known, region, name)]
        for name in entered.between or ()
    ]
    all_open = replace(roads, graph=roads.graph.without_closures())
    way = with_stops(all_open, [(end.x or 0.0, end.y or 0.0) for end in ends]).way(-2, -1)
    return [spot for spot in spots if share_before(roads, way, spot) is not None]


def reopening(recorder: Recorder, minute: float, spot: Spot) -> ev.RoadReopened:
    """Return the event that opens the road at this spot, with the villages that it leads to."""
    roads = recorder.situation.regions.with_reopened((*recorder.known.reopened, spot)).roads
    assert roads is not None
    cut_off = list(still_cut_off(recorder).values())
    stops = stops_for(roads, [(place.x or 0.0, place.y or 0.0) for place in cut_off])
    reached = [place for place, stop in zip(cut_off, stops, strict=True) if not stop.fault]
    if reached:
        names = some_of((place.id for place in reached), 20)
        recorder.notes.append(f"The plan now takes in {names}, which that road had cut off.")
    villages = tuple(
        ev.VillageAdded(
            village=place.id,
            position=(place.x or 0.0, place.y or 0.0),
            people=place.people,
            demand=place.demand,
            service=place.service,
            truck_only=place.truck_only,
        )
        for place in reached
    )
    return ev.RoadReopened(
        minute=minute, spot=spot, between=(), closed_at_start=True, villages=villages
    )
