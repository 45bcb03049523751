"""What each truck is bound to do before it can follow a new plan."""

from typing import NamedTuple

from outrider.engine.state import State, Vehicle
from outrider.model.vehicles.step import travel
from outrider.model.vehicles.trips import Tour, without_needless
from outrider.solver.request import type_of


class Commitment(NamedTuple):
    """A truck finishes its leg, and meets the drones that it has launched."""

    lead: Tour  # the stops that it makes first
    place: int  # where it is after those
    deciding: bool  # it stands with its drones aboard, so its next stage begins now
    riders: tuple[Vehicle, ...]  # the drones that ride on it
    swapped: float  # when those aboard can take off again
    landed: float  # when the last of those in the air can land; 0 if none is
    swap_time: float  # what those then need
    reports: dict[int, float]  # when they will be over each of their stops


def commitments(state: State) -> list[Commitment]:
    """Return each truck's commitment, in the order of their numbers."""
    trucks = state.trucks
    riders: list[list[Vehicle]] = [[] for _ in trucks]
    for drone in state.drones:
        if drone.carrier is not None:
            riders[drone.carrier].append(drone)
    return [_commitment(state, truck, riders[truck.number]) for truck in trucks]


def _commitment(state: State, truck: Vehicle, riders: list[Vehicle]) -> Commitment:
    aloft = [drone for drone in riders if drone.meet is not None]
    lead = _lead(state, truck, aloft)
    aboard = (drone.ready for drone in riders if drone.meet is None)
    swapped = max([truck.ready if truck.moving and not lead else state.time, *aboard])
    landed, swap_time, reports = 0.0, 0.0, {}
    for drone in aloft:
        drone_type = type_of(state.problem, drone)
        at = drone_type.position(drone.node, drone.ready, drone.battery)
        for stop in drone.stops:
            at = travel(drone_type.order_profile, at, stop)
            reports[stop] = float(at.arrived)
        delay = drone_type.landing_delay(drone.launched_at, (drone.node, *drone.stops))
        landed = max(landed, float(at.arrived) + delay)
        swap_time = max(swap_time, drone_type.turnaround)
    place, deciding = (truck.node, *lead)[-1], not truck.moving and not aloft
    return Commitment(lead, place, deciding, tuple(riders), swapped, landed, swap_time, reports)


def _lead(state: State, truck: Vehicle, aloft: list[Vehicle]) -> Tour:
    """Return the stop that it is heading for, and all up to the last meeting with a drone."""
    truck_type, stops = type_of(state.problem, truck), truck.stops
    meetings = {drone.meet for drone in aloft if drone.meet is not None}
    sent = truck.moving and stops[:1] == (truck.node,)
    end = max([sent, *(stops.index(place) + 1 for place in meetings if place in stops)])
    if end == 1 and stops[0] == truck.node and not truck.moving:
        return ()
    if end <= 1 or not truck_type.network.metric or truck_type.base in stops[:end]:
        return stops[:end]
    return without_needless(truck_type, truck.node, stops[:end], state.open | meetings)
