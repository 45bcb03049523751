"""Routes as lists of stops, in which the base marks the end of a trip."""

from collections.abc import Container, Iterable, Sequence
from itertools import pairwise

from outrider.model.evaluator import (
    Position,
    Profile,
    between_trips,
    end_trip,
    look_at,
    strands,
    visit,
)
from outrider.model.vehicle_type import VehicleType

Trip = tuple[int, ...]
"""The stops between two visits to the base. A route's first trip is the one under way."""

Tour = tuple[int, ...]
"""A vehicle's stops, without its start and its last return. Its base between them is a swap."""

Tours = tuple[Tour, ...]


def trips_of(vehicle: VehicleType, stops: Iterable[int]) -> list[Trip]:
    trips: list[list[int]] = [[]]
    for stop in stops:
        if stop != vehicle.base:
            trips[-1].append(stop)
        elif vehicle.limited:
            trips.append([])
    return [tuple(trip) for trip in trips]


def tour_of(vehicle: VehicleType, trips: Sequence[Sequence[int]]) -> Tour:
    """Empty trips are left out, but for the first: it is the way back from the start."""
    first, *later = trips
    return (*first, *(stop for trip in later if trip for stop in (vehicle.base, *trip)))


def only(vehicle: VehicleType, stops: Iterable[int], wanted: Container[int]) -> Tour:
    """The same trips, with the `wanted` stops alone."""
    trips = trips_of(vehicle, stops)
    return tour_of(vehicle, [[stop for stop in trip if stop in wanted] for trip in trips])


def without_needless(
    vehicle: VehicleType, origin: int, stops: Sequence[int], wanted: Container[int]
) -> Tour:
    """Drop the stops that are not `wanted`, but no shortcut: no trip gets longer."""
    if vehicle.network.metric:
        return only(vehicle, stops, wanted)
    trips: list[list[int]] = [[]]
    here, time = origin, vehicle.time
    for stop, following in pairwise((*stops, vehicle.base)):
        if stop == vehicle.base and vehicle.limited:
            trips.append([])
        elif stop in wanted or time(here, stop) + time(stop, following) < time(here, following):
            trips[-1].append(stop)
        else:
            continue
        here = stop
    from_base = trips if origin == vehicle.base else trips[1:]
    for trip in from_base:
        if not any(stop in wanted for stop in trip):
            trip.clear()
    return tour_of(vehicle, trips)


def with_swaps(vehicle: VehicleType, profile: Profile, at: Position, stops: Iterable[int]) -> Tour:
    """`stops` as they can be followed, by the `profile` for planning or for taking orders.

    Trips that fit stay as they are. Otherwise the vehicle goes back as late as it can, and passes
    other places where only that is short enough. Stops that no trip can reach are left out.
    """
    if not vehicle.limited:
        return tuple(stops)
    route: list[int] = []

    def go(*places: int) -> None:
        nonlocal at
        for place in places:
            at = visit(profile, at, look_at(place))
            route.append(place)

    def go_back() -> None:
        for place in vehicle.way_back(at.trip.last):
            if end_trip(profile, at).feasible:
                break
            go(place)
        if not between_trips(profile, at):
            go(vehicle.base)

    for stop in stops:
        if stop == vehicle.base:
            go_back()
        elif not strands(profile, at, look_at(stop)):
            go(stop)
        elif stop not in vehicle.out_of_range:
            go_back()
            go(*vehicle.way_out(stop) if strands(profile, at, look_at(stop)) else (), stop)
    return tuple(route)


def without_forced_swaps(vehicle: VehicleType, at: Position, stops: Sequence[int]) -> Tour:
    """The giant tour that `with_swaps` turns back into these trips."""
    if not vehicle.limited:
        return tuple(stops)
    kept, profile = [], vehicle.planned
    for stop, following in pairwise((*stops, vehicle.base)):
        if stop != vehicle.base or not strands(profile, at, look_at(following)):
            kept.append(stop)
        at = visit(profile, at, look_at(stop))
    return tuple(kept)
