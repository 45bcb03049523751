"""The one step that takes a vehicle to its next stop: the journey, and the unloading or turnaround.

The simulator, the planner, its guards and the evaluator all time a route by this step, in compiled
code and in Python alike. The simulator takes its two halves apart, since it learns between them
whether the village needs aid.
"""

import math
from typing import NamedTuple

from outrider.basics.numbers import Floats, Ints
from outrider.jit import boolean, integer, jitable, kernel
from outrider.model.vehicles.evaluator import Profile, can_return, fits, part_to_leave


class Position(NamedTuple):
    """How far a vehicle has come on its route."""

    place: int
    arrived: float
    ready: float  # when it can leave again
    used: float  # the time that the present trip has taken
    unloaded: float  # the aid that it has delivered on this trip
    spent: bool  # whether its base would swap its battery, or reload it
    feasible: bool  # whether the trips before this one fit


@jitable
def setting_out(
    vehicle: Profile, place: int, ready: float, used: float, unloaded: float
) -> Position:
    """Return the position of a vehicle that can leave `place` at the time `ready`.

    On its present trip it has `used` this much of its battery, and `unloaded` this much aid.
    """
    flying = vehicle.endurance < math.inf and (used > 0 or place != vehicle.base)
    spent = flying or (vehicle.load_limit < math.inf and unloaded > 0)
    return Position(integer(place), ready, ready, used, unloaded, spent, True)


@jitable
def travel(vehicle: Profile, at: Position, place: int) -> Position:
    """Return the position on arrival at `place`, before anything is done there."""
    leg = vehicle.times[at.place, place] * vehicle.pace
    arrived = at.ready + leg
    spent = at.spent or (vehicle.endurance < math.inf and place != at.place)
    return Position(place, arrived, arrived, at.used + leg, at.unloaded, spent, at.feasible)


@jitable
def halt(vehicle: Profile, at: Position, service: float, demand: float) -> Position:
    """Return the position after a stop where the vehicle is.

    At its base that ends the trip. Elsewhere a truck stays for the `service` time and leaves the
    `demand`, and a drone only looks.
    """
    place, arrived, ready, used, unloaded, spent, feasible = at
    if place == vehicle.base:
        ready += vehicle.turnaround if spent else 0.0
        feasible = feasible and fits(vehicle, used, 0, unloaded)
        return Position(place, arrived, ready, 0.0, 0.0, False, feasible)
    if not vehicle.delivers:
        return at
    spent = spent or (vehicle.load_limit < math.inf and demand > 0)
    return Position(
        place, arrived, ready + service, used + service, unloaded + demand, spent, feasible
    )


@jitable
def step(
    vehicle: Profile, at: Position, place: int, service: float = 0.0, demand: float = 0.0
) -> Position:
    """Return the position after the next stop of a route, which is at `place`."""
    return halt(vehicle, travel(vehicle, at, place), service, demand)


@jitable
def between_trips(vehicle: Profile, at: Position) -> bool:
    """Return whether the vehicle is at its base, with nothing to swap or to reload."""
    return at.place == vehicle.base and not at.spent


@jitable
def end_trip(vehicle: Profile, at: Position) -> Position:
    """Return the position after the step back to the base, unless the trip has already ended."""
    return at if between_trips(vehicle, at) else step(vehicle, at, vehicle.base, 0.0, 0.0)


@jitable
def bring(
    truck: Profile, at: Position, service: float, demand: float, divisible: bool
) -> tuple[Position, float, int]:
    """Bring a `demand` above 0 to the village where the truck has arrived, fetching loads as needed.

    Return its position afterwards, the mean time at which the aid arrived, and the loads it fetched.
    """
    village, rest, arrived, fetched = at.place, demand, 0.0, 0
    while True:
        part = part_to_leave(truck, at.unloaded, rest, divisible)
        if fetched and not divisible:  # even if it is too much, which is for the caller to refuse
            part = rest
        if part:
            arrived += at.arrived * (part / demand)
            at, rest = halt(truck, at, service, part), rest - part
        if not rest:
            return at, arrived, fetched
        at, fetched = travel(truck, end_trip(truck, at), village), fetched + 1


@jitable
def strands(vehicle: Profile, at: Position, place: int) -> bool:
    """Return whether going on to `place` would leave the vehicle unable to get back by any way."""
    return not can_return(vehicle, place, travel(vehicle, at, place).used)


@jitable
def step_in_range(vehicle: Profile, at: Position, place: int) -> Position:
    """Return the position after a look at `place`, on a new trip if this one would not last."""
    if place == vehicle.base or strands(vehicle, at, place):
        at = end_trip(vehicle, at)
    return at if place == vehicle.base else step(vehicle, at, place, 0.0, 0.0)


@kernel
def time_route(
    vehicle: Profile,
    place: int,
    ready: float,
    used: float,
    unloaded: float,
    stops: Ints,
    service: Floats,
    demand: Floats,
) -> tuple[float, bool]:
    """Return when the vehicle is back at its base after `stops`, and whether every trip fits.

    It starts as in `setting_out`. `service` and `demand` have a value for each place.
    """
    at = setting_out(vehicle, place, ready, used, unloaded)
    for stop in stops:
        if stop != vehicle.base or not between_trips(vehicle, at):
            at = step(vehicle, at, stop, service[stop], demand[stop])
    at = end_trip(vehicle, at)
    return at.arrived, boolean(at.feasible)
