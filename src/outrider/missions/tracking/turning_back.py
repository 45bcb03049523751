"""The only reasons not to finish a leg: a closure ahead, a battery that is running out, a hold."""

import math

from outrider.flight.aborting import way_back
from outrider.missions.log.events import Spot
from outrider.missions.state.known import RoadChanges
from outrider.missions.state.road_changes import share_before
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import meet_at
from outrider.missions.tracking.sorties import sortie_ahead
from outrider.model.problem import vehicle_type
from outrider.model.rules.evaluator import can_return
from outrider.model.vehicle_type import VehicleType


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
    """A drone gives up its leg if it is held, or if that leg would take half of its reserve."""
    if situation.known.crews[drone].carrier is None:
        _recall_to_base(situation, drone)
    else:
        _recall_carried(situation, drone)


def _recall_to_base(situation: Situation, drone: str) -> None:
    track, own, now = situation.track(drone), situation.mover(drone).type, situation.now
    if not track.moving or track.node == own.base:
        held = situation.known.crews[drone].held is not None
        if held and track.node != own.base and track.stops[:1] != (own.base,):
            track.stops = (own.base, *track.stops)
    elif _must_give_up(situation, drone, own):
        if (back := _way_back(situation, drone)) is None:
            from_ends = (own.planned.to_base.item(end) for end in (track.origin, track.node))
            back = track.longest_flight(now, *from_ends), track.retraces
        track.give_up(own.base, now + back[0], retraces=back[1])
        track.stops = (own.base, *track.stops)


def _recall_carried(situation: Situation, drone: str) -> None:
    """Over terrain only its own track and the automatic return are known to be safe, so it goes back.

    It does so too where that is nearer than a meeting place that it might not reach.
    """
    track, now = situation.track(drone), situation.now
    under_way = track.moving and not track.turned and track.meet != track.node
    if not under_way or track.takeoff is None or track.meet is None:
        return
    assert track.launched_at is not None
    own = vehicle_type(situation.problem, "drone", drone).landing_at(track.meet)
    if not _must_give_up(situation, drone, own):
        return

    def straight_to(place: int) -> float:
        from_ends = (own.time(end, place) for end in (track.origin, track.node))
        return track.longest_flight(now, *from_ends)

    place, minutes, retraces = track.meet, straight_to(track.meet), False
    if back := _way_back(situation, drone):
        place, (minutes, retraces) = track.launched_at, back
        if minutes > max(0.0, track.ready - now) + own.planned.to_base.item(track.node):
            return
    elif now + minutes > track.takeoff + own.full_battery - own.reserve / 2:
        minutes, place = min((straight_to(end), end) for end in (place, track.launched_at))
    track.give_up(place, now + minutes, retraces=retraces)
    track.stops = (place,)
    meet_at(situation, drone, place)


def _must_give_up(situation: Situation, drone: str, own: VehicleType) -> bool:
    track = situation.track(drone)
    flown = 0.0 if track.takeoff is None else max(situation.now, track.ready) - track.takeoff
    held = situation.known.crews[drone].held is not None
    return held or not can_return(own.ordered, track.node, flown - own.reserve / 2)


def _way_back(situation: Situation, drone: str) -> tuple[float, bool] | None:
    """Where flights are timed: the minutes to where it took off, and whether it retraces its leg."""
    track, pace = situation.track(drone), situation.presumed.pace["drone"]
    if (sortie := sortie_ahead(situation, drone, (track.origin, track.node))) is None:
        return None
    minutes, retraces = way_back(sortie, (situation.now - track.since) / pace)
    return minutes * pace, retraces
