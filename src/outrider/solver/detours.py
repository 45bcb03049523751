"""Handles requests that can only be met by passing through extra places, or through one twice.

A vehicle on a battery may be able to reach a village, or get back from it, only by a detour that is
quicker than the direct leg. The methods know only direct legs. So they are given a matrix in which
each leg from or to a base takes as long as the quickest way, and the places on those ways are added
to the tours afterwards.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from outrider.model.problem import Problem, vehicle_type, vehicle_types
from outrider.model.travel.network import Network
from outrider.model.vehicles.trips import Tour, tour_of, trips_of
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.solver.request import Request, Solution, types_of

_shortened_problems: WeakKeyDictionary[Problem, Problem] = WeakKeyDictionary()


def needs_detours(request: Request) -> bool:
    """Return whether direct legs strand a drone, or leave a village that no trip can reach."""
    types = types_of(request)
    for start, vehicle in zip(request.starts, types, strict=True):
        if not vehicle.on_battery or vehicle.network.metric:
            continue
        base = vehicle.base
        durations = [vehicle.used(start.node, start.battery) + vehicle.time(start.node, base)]
        if all(other.on_battery for other in types):
            durations += [
                vehicle.time(base, stop) + vehicle.time(stop, base) for stop in request.stops
            ]
        if not vehicle.surely_fit(np.array(durations)).all():
            return True
    return False


def on_quickest_ways(request: Request) -> Request:
    """Return the request with each drone's legs from and to its base timed by the quickest way."""
    problem = request.problem
    if problem not in _shortened_problems:
        times = problem.network_of("drone").times.copy()
        for vehicle in _drones_by_base(problem).values():
            vehicle.shorten_base_legs(times)
        _shortened_problems[problem] = replace(problem, drone_network=Network(times))
    return replace(request, problem=_shortened_problems[problem])


def _drones_by_base(problem: Problem) -> dict[int, VehicleType]:
    """Return one type of drone with a limited battery for each base that has any."""
    drones = [vehicle_type(problem, "drone"), *vehicle_types(problem)]
    return {vehicle.base: vehicle for vehicle in drones if vehicle.on_battery}


def with_detours(request: Request, found: Solution) -> Solution:
    """Return the solution `found` on the quickest ways, with a stop at each place passed."""
    by_base = _drones_by_base(request.problem)
    tours = tuple(
        _with_places_passed(vehicle, start.node, tour, by_base) if not vehicle.delivers else tour
        for start, vehicle, tour in zip(request.starts, types_of(request), found.tours, strict=True)
    )
    return Solution.of(request, tours, found.lower_bound, found.method)


def _with_places_passed(
    vehicle: VehicleType, origin: int, tour: Tour, by_base: dict[int, VehicleType]
) -> Tour:
    """Return `tour` with the places that each trip passes on its way out and on its way back."""
    trips = []
    for trip in trips_of(vehicle, tour):
        first = trip[0] if trip else vehicle.base
        way_out = by_base[origin].way_out(first) if origin in by_base else []
        shortened = vehicle.base in by_base and (trip or not way_out)
        way_back = vehicle.way_back(trip[-1] if trip else origin) if shortened else []
        trips.append([*way_out, *trip, *way_back])
        origin = vehicle.base
    return tour_of(vehicle, trips)
