"""The only reasons not to finish a leg: a closure ahead, a battery that is running out, a hold."""

import math

from outrider.flight.aborting import way_back
from outrider.missions.events import Spot
from outrider.missions.flying import sortie_ahead
from outrider.missions.known import RoadChanges
from outrider.missions.road_changes import share_before
from outrider.missions.situation import Situation
from outrider.model.evaluator import can_return


def meet_road_changes(situation: Situation, truck: str, before: RoadChanges) -> None:
    """A truck is before a closure on its leg, however long ago it should have passed."""
    track = situation.track(truck)
    for spot, delay in situation.known.road_changes if track.moving else ():
        is_new = (spot, delay) not in (track.roads if delay == math.inf else before)
        if is_new and (share := _share_before(situation, truck, spot)) is not None:
            if delay == math.inf:
                _turn_back(situation, truck, spot, share)
            else:
                track.ready, track.planned = max(track.ready, situation.now) + delay, None
    if track.moving and track.node not in situation.side(track.origin):  # there, but never back
        _turn_back(situation, truck, None, 1.0)


def closures_met(situation: Situation, truck: str) -> list[Spot]:
    """Those on the leg that it has given up, unless they have been opened again."""
    roads = situation.known.roads
    return [spot for spot in situation.track(truck).closures if roads.get(spot) == math.inf]


def stopped_by(situation: Situation, truck: str, spot: Spot) -> None:
    """It says that it stands before the closure, whichever way it was thought to take, if any."""
    track = situation.track(truck)
    share = track.moving and _share_before(situation, truck, spot)
    _turn_back(situation, truck, spot, share or 1.0 * track.moving, has_left=True)


def _share_before(situation: Situation, truck: str, spot: Spot) -> float | None:
    track = situation.track(truck)
    driven = situation.regions.region(situation.known, track.roads)
    target = track.node if track.given_up is None else track.given_up
    return share_before(situation.unchanged, driven, (track.origin, target), spot)


def _turn_back(
    situation: Situation, truck: str, spot: Spot | None, share: float, *, has_left: bool = False
) -> None:
    track, now = situation.track(truck), situation.now
    if not track.turned:
        driven = max(0.0, min(now - track.since, (track.ready - track.since) * share))
        target, has_left = track.node, has_left or (track.moving and now > track.since)
        track.stand(track.origin, now)
        if has_left:
            track.moving, track.ready, track.given_up = True, now + driven, target
    if track.turned and spot is not None and spot not in track.closures:
        track.closures += (spot,)


def recall_if_needed(situation: Situation, drone: str) -> None:
    """A drone that is held flies home, and so does one whose leg would take half of its reserve."""
    track, mover, now = situation.track(drone), situation.mover(drone), situation.now
    own, held = mover.type, situation.known.crews[drone].held is not None
    if not track.moving or track.node == own.base:
        if held and track.node != own.base and track.stops[:1] != (own.base,):
            track.stops = (own.base, *track.stops)
        return
    flown = 0.0 if track.takeoff is None else max(now, track.ready) - track.takeoff
    if held or not can_return(own.ordered, track.node, flown - own.reserve / 2):
        back = [own.planned.to_base.item(place) for place in (track.origin, track.node)]
        track.given_up, track.planned = track.node, None
        track.node, track.stops = own.base, (own.base, *track.stops)
        track.ready = now + track.longest_flight(now, *back)
        if sortie := sortie_ahead(situation, drone, (track.origin, track.given_up)):
            pace = situation.presumed.pace["drone"]
            minutes, track.retraces = way_back(sortie, (now - track.since) / pace)
            track.ready = now + minutes * pace
