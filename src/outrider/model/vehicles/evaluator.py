"""The one rule for whether a trip can be made: whether the battery and the load last.

A route is a sequence of trips from the vehicle's base, and `step` times it. For the searches, a run
of stops is summed up in a `Segment`, and two segments join in constant time, as in Vidal and
others' concatenation of routes. The same functions serve compiled code and Python.
"""

import math
from typing import NamedTuple, Protocol

from outrider.basics.numbers import Flags, Floats
from outrider.jit import boolean, integer, jitable

# Sums taken in another order round differently. So each stage allows a trip one step of rounding
# more than the stage that it relies on: a village in range fits a planned trip, a planned trip is
# taken as an order, and no order beats the optimum. The step is no round decimal, so that no typed
# endurance or capacity falls between two stages.
IN_RANGE, PLANNED, ORDERED = 1, 2, 3
OPTIMUM = ORDERED  # widens the fleet's limits themselves, so the other stages come on top of it
ROUNDING_STEP = 2.0**-33


def with_rounding(limit: float, stage: int) -> float:
    """Return an endurance or a capacity, widened by the rounding that `stage` forgives."""
    return limit * (1 + stage * ROUNDING_STEP)


class Limits(Protocol):
    """What `fits` needs to know of a vehicle: a `Profile`, or a record with these fields."""

    @property
    def trip_limit(self) -> float:
        """The longest that a trip may last, with rounding allowed for."""

    @property
    def load_limit(self) -> float:
        """The most that a trip may deliver, with rounding allowed for."""

    @property
    def delivers(self) -> bool:
        """Whether the vehicle brings aid, as a truck does."""


class Profile(NamedTuple):
    """A `VehicleType` in the form that compiled code can take."""

    times: Floats
    pace: float  # what `times` are multiplied by
    base: int
    turnaround: float
    endurance: float
    trip_limit: float  # the endurance `with_rounding`
    capacity: float
    load_limit: float  # the capacity `with_rounding`
    delivers: bool
    to_base: Floats  # the time of the quickest way back from each place, at the vehicle's pace
    shifts: Floats  # as in `shifts.py`; no rows if it works round the clock
    sleeps_at_base: bool


LIMITS = "pace", "turnaround", "endurance", "trip_limit", "capacity", "load_limit"
"""The fields of a `Profile` that are plain numbers, for the searches that keep them in records."""


@jitable
def round_the_clock(vehicle: Profile) -> Profile:
    """Return the vehicle with no shifts, to find how long its work takes whenever it begins."""
    limits = vehicle.endurance, vehicle.trip_limit, vehicle.capacity, vehicle.load_limit
    route = vehicle.times, vehicle.pace, vehicle.base, vehicle.turnaround
    return Profile(
        *route, *limits, vehicle.delivers, vehicle.to_base, vehicle.shifts[:0], boolean(False)
    )


class Segment(NamedTuple):
    """A run of stops, timed from the arrival at the first to the departure from the last."""

    first: int
    last: int
    duration: float
    stops: int
    truck_stops: int  # how many of them only a vehicle that delivers may take
    load: float  # the aid that a truck leaves at these stops


@jitable
def waypoint(place: int) -> Segment:
    """Return the segment of a place that counts as no stop: the base, or one that is passed."""
    return Segment(integer(place), integer(place), 0.0, integer(0), integer(0), 0.0)


@jitable
def join(before: Segment, leg: float, after: Segment) -> Segment:
    """Return the segment of `before`, then a journey that takes `leg`, and then `after`."""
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
    """Return whether the vehicle can carry `load` on one trip."""
    return load <= vehicle.load_limit


@jitable
def part_to_leave(truck: Profile, unloaded: float, need: float, divisible: bool) -> float:
    """Return what a truck leaves of a village's `need`, with so much of its load `unloaded`.

    That is all of it if the load covers it. Otherwise it is all that the truck has, or nothing if
    the demand must be brought whole.
    """
    if holds(truck, unloaded + need):
        return need
    on_board, rounding = truck.capacity - unloaded, truck.load_limit - truck.capacity
    return on_board if divisible and on_board > rounding else 0.0


@jitable
def fits(vehicle: Limits, duration: float, truck_stops: int, load: float) -> bool:
    """Return whether the vehicle can make a trip with these totals, from base to base."""
    may_stop = truck_stops == 0 or bool(vehicle.delivers)
    return duration <= vehicle.trip_limit and may_stop and holds(vehicle, load)


@jitable
def can_return(vehicle: Profile, place: int, used: float) -> bool:
    """Return whether the quickest way back from `place` fits, with `used` of the endurance gone."""
    return fits(vehicle, used + vehicle.to_base[place], 0, 0.0)


def latest_departure(vehicle: Profile, place: int, takeoff: float) -> float:
    """Return when a drone that took off at `takeoff` must leave `place` to get back to its base.

    Any wait there ends by then, since hovering drains a battery too.
    """
    return takeoff + vehicle.endurance - vehicle.to_base.item(place)


@jitable
def takeoff_moment(swapped: float, truck_leaves: float, spare: float) -> float:
    """Return when a carried drone takes off: as early as it can, once its battery is `swapped`.

    Its battery outlasts the truck's drive to their meeting by `spare`, so it must not take off more
    than that long before the truck leaves.
    """
    return max(swapped, truck_leaves - max(0.0, spare))


def battery_left(vehicle: Profile, used: float) -> float:
    """Return the flying time that is left after `used`, which is never below 0."""
    return max(0.0, vehicle.endurance - used)


def usable_battery(vehicle: Profile, place: int, battery: float) -> float:
    """Return the battery to plan with at `place`, given the `battery` that is reported.

    It is capped at the endurance, but always enough to get back: there is no other plan to offer.
    """
    if vehicle.endurance == math.inf:
        return math.inf
    return max(vehicle.to_base.item(place), min(float(battery), vehicle.endurance))


def battery_used(vehicle: Profile, place: int, battery: float) -> float:
    """Return how long a vehicle with this `battery` at `place` is taken to have been on its trip.

    That is 0 for a vehicle with unlimited endurance.
    """
    usable = usable_battery(vehicle, place, battery)
    return vehicle.endurance - usable if usable < math.inf else 0.0


@jitable
def stay(vehicle: Limits, service: float) -> float:
    """Return how long the vehicle stays where unloading takes `service`. A drone does not stay."""
    return service if vehicle.delivers else 0.0


class Needs(NamedTuple):
    """What a stop asks of a vehicle. Each array has one value per place."""

    service: Floats
    needs_truck: Flags
    demand: Floats
