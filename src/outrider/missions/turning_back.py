"""The only reasons not to finish a leg: a closure ahead, a battery that is running out, a hold."""

import math

from outrider.missions.events import Spot
from outrider.missions.known import RoadChanges
from outrider.missions.road_changes import share_before
from outrider.missions.situation import Situation
from outrider.model.evaluator import can_return


def meet_road_changes(situation: Situation, truck: str, before: RoadChanges) -> None:
    """A truck is before a closure on its leg, however long ago it should have passed."""
    track = situation.track(truck)
    if not track.moving or track.turned:
        return
    for spot, delay in situation.known.road_changes:
        is_new = (spot, delay) not in (track.roads if delay == math.inf else before)
        if is_new and (share := _share_before(situation, truck, spot)) is not None:
            if delay == math.inf:
                turn_back(situation, truck, spot, share)
                return
            track.ready, track.planned = max(track.ready, situation.now) + delay, None
    if track.node not in situation.side(track.origin):  # it would get there, but never back
        turn_back(situation, truck, None, 1.0)


def stopped_by(situation: Situation, truck: str, spot: Spot) -> None:
    """It says that it stands before the closure, whichever way it was thought to take, if any."""
    track = situation.track(truck)
    if not track.turned:
        target, share = track.node, track.moving and _share_before(situation, truck, spot)
        turn_back(situation, truck, spot, share or 1.0 * track.moving)
        track.moving, track.turned = True, (target, spot)


def _share_before(situation: Situation, truck: str, spot: Spot) -> float | None:
    track = situation.track(truck)
    driven = situation.regions.region(situation.known, track.roads)
    return share_before(situation.unchanged, driven, (track.origin, track.node), spot)


def turn_back(situation: Situation, truck: str, spot: Spot | None, share: float) -> None:
    track, now = situation.track(truck), situation.now
    driven = min(now - track.since, (track.ready - track.since) * share)
    target, set_out = track.node, now > track.since
    track.stand(track.origin, now)
    if set_out:
        track.moving, track.ready, track.turned = True, now + driven, (target, spot)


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
        track.turned, track.planned = (track.node, None), None
        track.node, track.stops = own.base, (own.base, *track.stops)
        track.ready = now + min(back[0] + now - track.since, max(back))
