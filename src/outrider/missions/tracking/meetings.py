"""Keeps each meeting of truck and drone possible, when crews are late or roads are closed.

The remedies are tried in turn: the drone leaves out villages, the truck leaves out stops, and the
meeting moves to where the truck is. Failing those, the drone lands where it was told to, and waits
on the ground.
"""

from outrider.basics.numbers import no_later
from outrider.engine.carrying import drive_to_meeting, time_along, way_to
from outrider.missions.state.situation import Situation
from outrider.model.problem import vehicle_type
from outrider.model.vehicles.evaluator import fits
from outrider.model.vehicles.trips import Tour


def mend_meetings(situation: Situation) -> None:
    """Change the stops of trucks and carried drones so that each meeting can still take place.

    Sorties that have not begun are dropped, since the policy orders them anew.
    """
    for name, crew in situation.known.in_service.items():
        track = situation.track(name)
        track.launches = ()
        if crew.carrier is None:
            continue
        if track.meet is None:
            track.stops = ()
            continue
        if track.takeoff is not None:
            _cut_short(situation, name, track.meet)
            _keep_in_time(situation, name, crew.carrier)
        if can_be_fetched(situation, name):
            _add_stop(situation, crew.carrier, track.meet, directly=False)


def can_be_fetched(situation: Situation, drone: str) -> bool:
    """Return whether the drone's truck is in service, and can drive to any meeting with it."""
    crews, meet = situation.known.crews, situation.track(drone).meet
    truck = crews[drone].carrier
    assert truck is not None
    return not crews[truck].lost and (
        meet is None or meet in situation.reachable_from(situation.track(truck).node, truck)
    )


def joins_held_truck(situation: Situation, drone: str) -> bool:
    """Return whether the drone is to land beside its truck, which is still held on the road."""
    name, track = situation.known.crews[drone].carrier, situation.track(drone)
    assert name is not None
    crew, truck = situation.known.crews[name], situation.track(name)
    on_the_road = truck.moving and crew.held is not None and not crew.lost
    return track.joins_truck and on_the_road and track.meet in (truck.origin, truck.node)


def land_by(situation: Situation, drone: str, takeoff: float) -> float:
    """Return the minute by which a drone that took off at `takeoff` must have landed."""
    return takeoff + vehicle_type(situation.problem, "drone", drone).endurance


def truck_due(situation: Situation, drone: str, meet: int, leaves: float = 0.0) -> float | None:
    """Return the latest minute at which the drone's truck is at `meet`, by its orders.

    The truck sets out no sooner than the minute `leaves`. Return None if it is not coming.
    """
    name = situation.known.crews[drone].carrier
    assert name is not None
    crew, track = situation.known.crews[name], situation.track(name)
    if track.node == meet and not track.moving and not crew.lost:
        return track.since
    if joins_held_truck(situation, drone):
        return crew.held
    if crew.lost or crew.held is not None or meet not in (track.node, *track.stops):
        return None
    way, problem = way_to(meet, track.node, track.stops), situation.problem
    leaves = max(situation.now, track.ready, leaves, 0.0 if track.moving else track.swapped_at)
    return leaves + drive_to_meeting(problem, vehicle_type(problem, "truck", name), way)


def _keep_in_time(situation: Situation, drone: str, truck: str) -> None:
    """If the truck would be late, send it straight to the meeting, or else move the meeting."""
    track = situation.track(drone)
    assert track.meet is not None and track.takeoff is not None
    deadline = land_by(situation, drone, track.takeoff)

    def in_time(place: int) -> bool:
        due = truck_due(situation, drone, place)
        return due is not None and no_later(due, deadline)

    if in_time(track.meet):
        return
    if can_be_fetched(situation, drone):
        _add_stop(situation, truck, track.meet, directly=True)
    truck_at = situation.track(truck).node
    if not in_time(track.meet) and in_time(truck_at) and _reaches(situation, drone, (), truck_at):
        meet_at(situation, drone, truck_at)
        _add_stop(situation, truck, truck_at, directly=True)


def meet_at(situation: Situation, drone: str, place: int) -> None:
    """Move the drone's meeting to `place`, and drop the villages that it then has no time for."""
    track = situation.track(drone)
    assert track.meet is not None
    if place != track.meet:
        track.earlier_meetings += (track.meet,)
    track.meet = place
    _cut_short(situation, drone, place)


def _reaches(situation: Situation, drone: str, villages: Tour, place: int) -> bool:
    """Return whether the drone can finish its leg, fly over `villages`, and still reach `place`."""
    track, drone_type = situation.track(drone), vehicle_type(situation.problem, "drone", drone)
    assert track.takeoff is not None
    way = track.node, *villages, place
    flight = time_along(drone_type, way) + drone_type.landing_delay(track.launched_at, way)
    return fits(
        drone_type.order_profile, max(situation.now, track.ready) + flight - track.takeoff, 0, 0.0
    )


def _cut_short(situation: Situation, drone: str, meet: int) -> None:
    """End the drone's list at `meet`, without villages that are seen, or beyond its battery."""
    track, crew = situation.track(drone), situation.known.crews[drone]
    leg = (track.node,) if track.moving and track.node != meet else ()
    villages = [stop for stop in track.stops[:-1] if stop not in (*leg, meet)]
    wanted = situation.to_see(drone) if crew.held is None else frozenset()
    villages = [village for village in villages if village in wanted]
    while villages and not _reaches(situation, drone, tuple(villages), meet):
        del villages[-1]
    track.left_out += tuple(stop for stop in track.stops[:-1] if stop not in (*leg, *villages))
    track.stops = (*leg, *villages, meet)


def _add_stop(situation: Situation, truck: str, place: int, *, directly: bool) -> None:
    """Put a meeting place on the truck's list, after its present leg and its other meetings.

    If it is on the list already, it is only moved forward with `directly`.
    """
    track = situation.track(truck)
    if track.node == place and not track.moving:
        return
    if place in track.stops and not directly:
        return
    meetings = {situation.track(drone).meet for drone in situation.known.riders(truck)}
    first = track.stops[:1] if track.stops[:1] == (track.node,) else ()
    kept = [stop for stop in dict.fromkeys(track.stops) if stop in meetings]
    ahead = tuple(dict.fromkeys((*first, *kept, place)))
    base = situation.known.crews[truck].base
    track.stops = (*ahead, *(stop for stop in track.stops if stop not in ahead or stop == base))
