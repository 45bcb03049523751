"""Requests that can only be met by passing through places that were not asked for, or twice.

A vehicle whose trips are limited may get somewhere, or back, only by a detour that is quicker than
the direct leg. The methods know direct legs alone, so they are given a matrix in which each leg
from or to the base is the quickest way.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from outrider.model.problem import Problem, vehicle_type
from outrider.model.trips import Tour, tour_of, trips_of
from outrider.model.vehicle_type import VehicleType
from outrider.solver.request import Request, Solution, types_of

_shortened: WeakKeyDictionary[Problem, Problem] = WeakKeyDictionary()


def needs_detours(request: Request) -> bool:
    """Whether direct legs strand a vehicle, or leave a village without a trip of its own."""
    types = types_of(request)
    for start, vehicle in zip(request.starts, types, strict=True):
        if not vehicle.limited or vehicle.network.metric:
            continue
        base = vehicle.base
        trips = [vehicle.used(start.node, start.battery) + vehicle.time(start.node, base)]
        if all(other.limited for other in types):
            trips += [vehicle.time(base, stop) + vehicle.time(stop, base) for stop in request.stops]
        if not vehicle.surely_fit(np.array(trips)).all():
            return True
    return False


def on_quickest_ways(request: Request) -> Request:
    problem = request.problem
    if problem not in _shortened:
        flown = vehicle_type(problem, "drone").with_quickest_base_legs()
        _shortened[problem] = replace(problem, drone_network=flown)
    return replace(request, problem=_shortened[problem])


def with_detours(request: Request, found: Solution) -> Solution:
    """What was `found` on the quickest ways, with a stop at each place that those pass."""
    tours = tuple(
        _passing(vehicle, start.node, tour) if vehicle.limited else tour
        for start, vehicle, tour in zip(request.starts, types_of(request), found.tours, strict=True)
    )
    return Solution.of(request, tours, found.lower_bound, found.method)


def _passing(vehicle: VehicleType, origin: int, tour: Tour) -> Tour:
    trips = []
    for trip in trips_of(vehicle, tour):
        out = vehicle.way_out(trip[0]) if trip and origin == vehicle.base else []
        trips.append([*out, *trip, *vehicle.way_back(trip[-1] if trip else origin)])
        origin = vehicle.base
    return tour_of(vehicle, trips)
