"""Turns a vehicle back from its leg, for a closure ahead, a low battery or a hold.

For any other change of plan, a vehicle finishes the leg that it is on.
"""

import math

from outrider.engine.roads.changes import share_before
from outrider.flight.aborting import way_back
from outrider.flight.flights import flights_of
from outrider.missions.state.situation import Situation
from outrider.missions.tracking.meetings import land_by, meet_at
from outrider.missions.tracking.sorties import sortie_ahead
from outrider.model.problem import vehicle_type
from outrider.model.travel.links import RoadChanges, Spot
from outrider.model.vehicles.evaluator import can_return
from outrider.model.vehicles.vehicle_type import VehicleType


def meet_road_changes(situation: Situation, truck: str, before: RoadChanges) -> None:
    """Turn a truck back for a new closure on its leg, or make it later for a new delay.

    It is taken to be before the closure, however long ago it should have passed. `before` holds the
    closures and delays that were known before this entry.
    """
    track = situation.track(truck)
    for spot, delay in situation.changes_for(truck) if track.moving else ():
        is_new = (spot, delay) not in (track.roads if delay == math.inf else before)
        if is_new and delay and (share := _share_before(situation, truck, spot)) is not None:
            if delay == math.inf:
                _turn_back(situation, truck, spot, share)
            else:
                track.ready, track.planned = max(track.ready, situation.now) + delay, None
    # Even if it can still get to the end of its leg, it must not go where it cannot come back from.
    if track.moving and track.node not in situation.reachable_from(track.origin, truck):
        _turn_back(situation, truck, None, 1.0)


def closures_met(situation: Situation, truck: str) -> list[Spot]:
    """Return the closures on the leg that the truck has given up, if they are still in force."""
    roads = dict(situation.changes_for(truck))
    return [spot for spot in situation.track(truck).closures if roads.get(spot) == math.inf]


def stopped_by(situation: Situation, truck: str, spot: Spot) -> None:
    """Turn back a truck that says that it stands before the closure at `spot`.

    That holds whichever way it was thought to take, and even if it was not thought to have left.
    """
    track = situation.track(truck)
    share = (_share_before(situation, truck, spot) or 1.0) if track.moving else 0.0
    _turn_back(situation, truck, spot, share, has_left=True)


def _share_before(situation: Situation, truck: str, spot: Spot) -> float | None:
    track = situation.track(truck)
    unchanged, driven = situation.ways_of(truck, ()), situation.ways_of(truck, track.roads)
    target = track.node if track.given_up is None else track.given_up
    return share_before(unchanged, driven, (track.origin, target), spot)


def _turn_back(
    situation: Situation, truck: str, spot: Spot | None, share: float, *, has_left: bool = False
) -> None:
    """Send a truck back to the start of its leg, of which it has driven at most this `share`."""
    track, now = situation.track(truck), situation.now
    if not track.turned:
        driven = max(0.0, min(now - track.since, (track.ready - track.since) * share))
        target = track.node
        has_left = has_left or (track.moving and now > track.since)
        track.stand(track.origin, now)
        if has_left:
            track.moving, track.ready, track.given_up = True, now + driven, target
    if track.turned and spot is not None and spot not in track.closures:
        track.closures += (spot,)


def recall_if_needed(situation: Situation, drone: str) -> None:
    """Make an aircraft give up its leg if it is held, or if the leg would use half of its reserve."""
    if (truck := situation.known.crews[drone].carrier) is None:
        _recall_to_base(situation, drone)
    else:
        _recall_to_held_truck(situation, drone, truck)
        _recall_carried(situation, drone)


def _recall_to_base(situation: Situation, drone: str) -> None:
    track, drone_type, now = situation.track(drone), situation.mover(drone).type, situation.now
    if not track.moving or track.node == drone_type.base:
        held = situation.known.crews[drone].held is not None
        if held and track.node != drone_type.base and track.stops[:1] != (drone_type.base,):
            track.stops = (drone_type.base, *track.stops)
    elif _must_give_up(situation, drone, drone_type):
        if (back := _way_back(situation, drone)) is None:
            from_ends = (
                drone_type.plan_profile.to_base.item(end) for end in (track.origin, track.node)
            )
            back = track.longest_flight(now, *from_ends), track.retraces
        track.give_up(drone_type.base, now + back[0], retraces=back[1])
        track.stops = (drone_type.base, *track.stops)


def _recall_to_held_truck(situation: Situation, drone: str, name: str) -> None:
    """Send a carried drone in the air to its truck, if that is held and the battery allows.

    A truck that is held on the road is found from the nearer end of its leg.
    """
    crew, now = situation.known.crews[name], situation.now
    track, truck = situation.track(drone), situation.track(name)
    if crew.held is None or crew.lost or track.takeoff is None or track.turned:
        return
    if not truck.moving and track.meet == truck.node == track.node:
        return  # it is on its way there already
    beyond = {truck.node: 0.0}  # the most minutes from each place on to the truck
    if truck.moving:
        flight = vehicle_type(situation.problem, "drone", drone).time(truck.origin, truck.node)
        leg = truck.ready - truck.since
        share = min(1.0, max(0.0, crew.held - truck.since) / leg) if leg and not truck.turned else 1
        beyond = {
            truck.node: (1 - share) * max(leg, flight),
            truck.origin: share * max(leg, flight),
        }
    ways = [
        (way[0] + onward, place, way[1])
        for place, onward in beyond.items()
        if (way := _way_to(situation, drone, place))
    ]
    minutes, place, retraces = min(ways, default=(math.inf, 0, False))
    if now + minutes <= land_by(situation, drone, track.takeoff) and minutes < math.inf:
        track.give_up(place, now + minutes, retraces=retraces)
        track.moving, track.joins_truck, track.stops = True, True, (place,)
        meet_at(situation, drone, place)


def _way_to(situation: Situation, drone: str, place: int) -> tuple[float, bool] | None:
    """Return the most minutes that a carried drone needs to a place, and whether it retraces.

    Return None if no safe way is known. Over terrain, only the way back to its take-off is.
    """
    track, flown = situation.track(drone), vehicle_type(situation.problem, "drone", drone)
    if flights_of(situation.problem, situation.with_road_changes.airspace).aircraft:
        return _way_back(situation, drone) if track.moving and place == track.launched_at else None
    if track.moving and place == track.node:
        return max(0.0, track.ready - situation.now), False
    behind, ahead = (flown.time(end, place) for end in (track.origin, track.node))
    return track.longest_flight(situation.now, behind, ahead), False


def _recall_carried(situation: Situation, drone: str) -> None:
    """Send a carried drone that must give up its leg to its meeting place, or back.

    Over terrain it goes back to where it took off, since only its own track and the automatic
    return are known to be safe. It does so too where that is nearer than a meeting place that it
    might not reach.
    """
    track, now = situation.track(drone), situation.now
    under_way = track.moving and not track.turned and track.meet != track.node
    if not under_way or track.takeoff is None or track.meet is None:
        return
    assert track.launched_at is not None
    drone_type = vehicle_type(situation.problem, "drone", drone).landing_at(track.meet)
    if not _must_give_up(situation, drone, drone_type):
        return

    def straight_to(place: int) -> float:
        from_ends = (drone_type.time(end, place) for end in (track.origin, track.node))
        return track.longest_flight(now, *from_ends)

    place, minutes, retraces = track.meet, straight_to(track.meet), False
    if back := _way_back(situation, drone):
        place = track.launched_at
        minutes, retraces = back
        if minutes > max(0.0, track.ready - now) + drone_type.plan_profile.to_base.item(track.node):
            return
    elif now + minutes > track.takeoff + drone_type.full_battery - drone_type.reserve / 2:
        minutes, place = min((straight_to(end), end) for end in (place, track.launched_at))
    track.give_up(place, now + minutes, retraces=retraces)
    track.stops = (place,)
    meet_at(situation, drone, place)


def _must_give_up(situation: Situation, drone: str, drone_type: VehicleType) -> bool:
    track = situation.track(drone)
    at_learnt_pace = track.since + (track.planned or 0.0) * situation.pace_of(drone)
    arrives = max(situation.now, track.ready, at_learnt_pace)
    flown = 0.0 if track.takeoff is None else arrives - track.takeoff
    held = situation.known.crews[drone].held is not None
    return held or not can_return(
        drone_type.order_profile, track.node, flown - drone_type.reserve / 2
    )


def _way_back(situation: Situation, drone: str) -> tuple[float, bool] | None:
    """Return the minutes back to where the drone took off, and whether it retraces its leg.

    Return None where flights are straight lines, or where no way is known.
    """
    track, pace = situation.track(drone), situation.presumed.pace["drone"]
    if (sortie := sortie_ahead(situation, drone, (track.origin, track.node))) is None:
        return None
    minutes, retraces = way_back(sortie, (situation.now - track.since) / pace)
    return minutes * pace, retraces
