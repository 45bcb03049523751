"""The one rule for a route: how long it takes, and whether its trips can be made.

A route is a row of trips from the vehicle's base, with a turnaround between them. A run of stops is
summed up in a `Segment`, and two segments join in constant time, as in Vidal and others'
concatenation of routes. The same functions serve compiled code and Python.
"""

import math
from typing import NamedTuple, Protocol

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.jit import integer, jitable, kernel

# Sums taken in another order round differently. So each stage allows a trip one step of rounding
# more than the stage that it relies on: a village in range fits a planned trip, a planned trip is
# taken as an order, and no order beats the optimum. The step is no round decimal, so that no typed
# endurance or capacity falls between two stages.
IN_RANGE, PLANNED, ORDERED = 1, 2, 3
OPTIMUM = ORDERED  # added to the limit itself, so that the other stages come on top
ROUNDING_STEP = 2.0**-33


def with_rounding(limit: float, stage: int) -> float:
    return limit * (1 + stage * ROUNDING_STEP)


class Limits(Protocol):
    """What `fits` asks of a vehicle: a `Profile`, or a record with these fields."""

    @property
    def trip_limit(self) -> float: ...

    @property
    def load_limit(self) -> float: ...

    @property
    def delivers(self) -> bool: ...


class Profile(NamedTuple):
    """A `VehicleType`, as compiled code can take it."""

    times: Floats
    pace: float  # what `times` are multiplied by
    base: int
    turnaround: float
    endurance: float
    trip_limit: float  # the endurance `with_rounding`
    load_limit: float  # the capacity `with_rounding`
    delivers: bool
    to_base: Floats  # by place: the quickest way back, at the vehicle's pace


class Segment(NamedTuple):
    """A run of stops, timed from the arrival at the first to the departure from the last."""

    first: int
    last: int
    duration: float
    stops: int
    truck_stops: int  # how many of them only a vehicle that delivers may take
    load: float  # what a truck leaves at them


class Position(NamedTuple):
    """A vehicle on its route. It is at the last stop of `trip`."""

    trip: Segment  # since it left its base
    arrived: float
    ready: float
    feasible: bool  # whether the trips before this one fit


@jitable
def stop_at(place: int, stay: float, needs_truck: bool, demand: float) -> Segment:
    return Segment(integer(place), integer(place), stay, integer(1), integer(needs_truck), demand)


@jitable
def look_at(place: int) -> Segment:
    """A stop that takes no time, and that any vehicle may make."""
    return stop_at(place, 0.0, False, 0.0)


@jitable
def waypoint(place: int) -> Segment:
    """A place that is passed, or the base: no stop of a trip."""
    return Segment(integer(place), integer(place), 0.0, integer(0), integer(0), 0.0)


@jitable
def join(before: Segment, leg: float, after: Segment) -> Segment:
    return Segment(
        before.first,
        after.last,
        before.duration + leg + after.duration,
        before.stops + after.stops,
        before.truck_stops + after.truck_stops,
        before.load + after.load,
    )


@jitable
def holds(vehicle: Limits, load: float) -> bool:
    return load <= vehicle.load_limit


@jitable
def fits(vehicle: Limits, duration: float, truck_stops: int, load: float) -> bool:
    """Whether the vehicle can make such a trip, from its base back to its base."""
    may_stop = truck_stops == 0 or bool(vehicle.delivers)
    return duration <= vehicle.trip_limit and may_stop and holds(vehicle, load)


@jitable
def can_return(vehicle: Profile, place: int, used: float) -> bool:
    """Whether a trip that has come this far can still be ended, by the quickest way back."""
    return fits(vehicle, used + vehicle.to_base[place], 0, 0.0)


def latest_departure(vehicle: Profile, place: int, takeoff: float) -> float:
    """The end of any wait at `place`, since hovering drains a battery too."""
    return takeoff + vehicle.endurance - vehicle.to_base.item(place)


@jitable
def takeoff_moment(swapped: float, truck_leaves: float, spare: float) -> float:
    """Of a carried drone, whose battery lasts the truck's drive to their meeting with `spare` left."""
    return max(swapped, truck_leaves - max(0.0, spare))


def battery_left(vehicle: Profile, used: float) -> float:
    return max(0.0, vehicle.endurance - used)


def usable_battery(vehicle: Profile, place: int, battery: float) -> float:
    """The battery to plan with. It is enough to get back: there is no other plan to offer."""
    if vehicle.endurance == math.inf:
        return math.inf
    return max(vehicle.to_base.item(place), min(float(battery), vehicle.endurance))


def battery_used(vehicle: Profile, place: int, battery: float) -> float:
    """How far into its present trip a vehicle with this battery is taken to be."""
    usable = usable_battery(vehicle, place, battery)
    return vehicle.endurance - usable if usable < math.inf else 0.0


@jitable
def stay(vehicle: Limits, service: float) -> float:
    """How long the vehicle stays where unloading takes `service`."""
    return service if vehicle.delivers else 0.0


@jitable
def setting_out(
    vehicle: Profile, place: int, ready: float, used: float, unloaded: float
) -> Position:
    """At `place`, with this much of the battery `used`, and of the load `unloaded`."""
    trip = Segment(vehicle.base, integer(place), used, integer(0), integer(0), unloaded)
    return Position(trip, ready, ready, True)


@jitable
def between_trips(vehicle: Profile, at: Position) -> bool:
    trip = at.trip
    return trip.last == vehicle.base and trip.duration == 0 and trip.stops == 0 and trip.load == 0


@jitable
def travel(vehicle: Profile, at: Position, stop: Segment) -> Position:
    """One leg further on the same trip, even if that passes the base."""
    leg = vehicle.times[at.trip.last, stop.first] * vehicle.pace
    arrived = at.ready + leg
    return Position(join(at.trip, leg, stop), arrived, arrived + stop.duration, at.feasible)


@jitable
def end_trip(vehicle: Profile, at: Position) -> Position:
    """Straight back to the base, and ready for another trip."""
    if between_trips(vehicle, at):
        return at
    trip, arrived, _, feasible = travel(vehicle, at, waypoint(vehicle.base))
    return Position(
        waypoint(vehicle.base),
        arrived,
        arrived + vehicle.turnaround,
        feasible and fits(vehicle, trip.duration, trip.truck_stops, trip.load),
    )


@jitable
def visit(vehicle: Profile, at: Position, stop: Segment) -> Position:
    """The next stop of a route. The base, as a stop, ends a trip."""
    return end_trip(vehicle, at) if stop.first == vehicle.base else travel(vehicle, at, stop)


@jitable
def strands(vehicle: Profile, at: Position, stop: Segment) -> bool:
    """Whether, having gone on to `stop`, the vehicle could not get back by any way."""
    return not can_return(vehicle, stop.last, travel(vehicle, at, stop).trip.duration)


@jitable
def visit_in_range(vehicle: Profile, at: Position, stop: Segment) -> Position:
    """`visit`, but on a new trip if the present one cannot take the stop."""
    if stop.first == vehicle.base or strands(vehicle, at, stop):
        at = end_trip(vehicle, at)
    return at if stop.first == vehicle.base else travel(vehicle, at, stop)


class Needs(NamedTuple):
    """What a stop asks of a vehicle, by place."""

    service: Floats
    needs_truck: Flags
    demand: Floats


@kernel
def time_route(
    vehicle: Profile,
    place: int,
    ready: float,
    used: float,
    unloaded: float,
    stops: Ints,
    service: Floats,
    needs_truck: Flags,
    demand: Floats,
) -> tuple[float, bool]:
    """When the vehicle is back after `stops`, and whether each trip fits. Arrays are by place."""
    at = setting_out(vehicle, place, ready, used, unloaded)
    for stop in stops:
        stays = stay(vehicle, service[stop])
        at = visit(vehicle, at, stop_at(stop, stays, needs_truck[stop], demand[stop]))
    at = end_trip(vehicle, at)
    return at.arrived, at.feasible
