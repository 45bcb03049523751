"""Tracks a carried drone: aboard, in the air, or on the ground waiting for its truck.

It lands only by a report, and its truck reaches it only by a report.
"""

from outrider.basics.numbers import no_later
from outrider.engine.carrying import Carrier
from outrider.missions.log.events import Report
from outrider.missions.state.known import Crew
from outrider.missions.state.pace import Timing
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import joins_held_truck
from outrider.model.problem import vehicle_type


def has_landed(situation: Situation, drone: str, report: Report) -> bool:
    """Return whether a carried drone's report counts as a landing.

    It does if it comes from where the drone was to land, where it took off or where its truck is,
    or if it says "arrived" at a place that was never on this sortie. It never does from a village
    that is still on the drone's list, or from a place on a graph that it was ordered to fly over.
    """
    known, track = situation.known, situation.track(drone)
    place, carrier = known.index[report.village], known.crews[drone].carrier
    assert carrier is not None
    truck = situation.track(carrier)
    flies_over = track.moving and place == track.node and track.stops[:1] not in ((), (place,))
    if place in track.stops[:-1] or flies_over:
        return False
    with_truck = truck.node, truck.origin, known.crews[carrier].place
    stated = track.meet, *track.stops[-1:], *track.earlier_meetings, track.launched_at
    lands_there = report.status == "arrived" and place not in track.left_out
    return place in (*stated, *with_truck) or lands_there


def take_report(situation: Situation, crew: Crew, report: Report) -> list[str]:
    """Put a carried drone where it reported from, and return notes for the coordinator."""
    name, place, minute = crew.vehicle.name, crew.place, report.minute
    assert crew.carrier is not None
    track, truck = situation.track(name), situation.track(crew.carrier)
    as_ordered = track.moving and track.node == place and no_later(minute, track.ready)
    situation.presumed.delayed |= track.meet is not None and not as_ordered
    if has_landed(situation, name, report):
        if track.meet is None and place in (truck.node, truck.origin):
            return []  # it rides, and has passed on what its crew saw
        if place == track.meet and joins_held_truck(situation, name):
            track.stand(truck.origin, minute)
            track.takeoff, track.stops, track.earlier_meetings = None, (), ()
            _put_aboard(situation, name, minute)
            return []
        elsewhere = track.meet not in (None, place) and place != truck.node
        unconfirmed = truck.moving and place == truck.origin
        track.stand(place, minute)
        track.meet, track.takeoff, track.stops, track.earlier_meetings = place, None, (), ()
        if unconfirmed:
            return [
                f"{crew.carrier} is taken to have left {report.village}, and is to come back for "
                f"{name}. If it is still there, report that. If {name} is aboard, report it from "
                "the truck's next stop."
            ]
        if elsewhere:
            return [f"{name} has landed at {report.village}, and must be fetched there."]
        return []
    notes = []
    if track.takeoff is None:  # its battery may have been running since it was last swapped
        track.meet, track.launched_at = (truck.node, *track.stops)[-1], truck.origin
        track.takeoff = min(
            minute, max(track.swapped_at, situation.known.crews[crew.carrier].since)
        )
        notes.append(f"{name} was thought to be on the ground, and is now taken to be in the air.")
    elif track.moving and track.node == place and track.planned and crew.held is None:
        situation.presumed.timings.append(
            Timing(report.number, "drone", track.planned, minute - track.since)
        )
        track.allow_for_early_takeoff(minute)
    assert track.meet is not None
    track.stops = (*(stop for stop in track.stops[:-1] if stop != place), track.meet)
    track.stand(place, minute)
    return notes


def pick_up(situation: Situation) -> None:
    """Put each drone that waits on the ground aboard, once its truck has reported from there."""
    for name in situation.known.carriers:
        truck = situation.mover(name)
        assert isinstance(truck, Carrier)
        for drone in truck.awaited:
            track = situation.track(drone.name)
            if track.takeoff is None:
                _put_aboard(situation, drone.name, max(track.since, situation.track(name).since))


def _put_aboard(situation: Situation, drone: str, minute: float) -> None:
    track = situation.track(drone)
    track.meet, track.launched_at, track.left_out = None, None, ()
    track.swapped_at = minute + vehicle_type(situation.problem, "drone", drone).turnaround


def put_clock_back(situation: Situation, drone: str, minutes: float) -> None:
    """Correct a carried drone's track after the clock was set back by so many `minutes`.

    A take-off that no report has confirmed is taken to be yet to come.
    """
    known, track = situation.known, situation.track(drone)
    crew = known.crews[drone]
    assert crew.carrier is not None
    confirmed = crew.last is not None and crew.since > crew.refilled
    truck_at = situation.track(crew.carrier).node
    if track.takeoff is not None and not confirmed and truck_at == track.launched_at:
        track.stand(truck_at, crew.since)
        track.meet = track.takeoff = track.launched_at = None
    if track.takeoff is not None:
        track.stand(crew.place if confirmed else track.origin, min(track.since, known.minute))
        track.takeoff = max(min(track.takeoff, crew.refilled), track.takeoff - minutes)
    track.since, track.ready = min(track.since, known.minute), min(track.ready, known.minute)
    swap_time = known.fleet.swap_time if crew.last else 0.0
    track.swapped_at = min(track.swapped_at, known.minute + swap_time)
