"""Requests that can only be met by passing through places that were not asked for, or twice.

A vehicle whose trips are limited may get somewhere, or back, only by a detour that is quicker than
the direct leg. The methods know direct legs alone, so they are given the metric closure.
"""

from dataclasses import replace

import numpy as np

from outrider.model.network import Network
from outrider.model.shortest_paths import metric_closure
from outrider.model.trips import Tour
from outrider.solver.request import Request, Solution, types_of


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
    flown = metric_closure(request.problem.network_of("drone"))
    return replace(request, problem=replace(request.problem, drone_network=flown))


def with_detours(request: Request, relaxed: Request, found: Solution) -> Solution:
    """The answer to the `relaxed` request, with a stop at each place that it passes."""
    tours = tuple(
        tour
        if vehicle.network is own.network
        else _passing(vehicle.network, start.node, tour, vehicle.base)
        for start, own, vehicle, tour in zip(
            request.starts, types_of(request), types_of(relaxed), found.tours, strict=True
        )
    )
    return Solution.of(request, tours, found.lower_bound, found.method)


def _passing(network: Network, place: int, tour: Tour, base: int) -> Tour:
    stops = []
    for stop in (*tour, base):
        while (place := network.step(place, stop)) != stop:
            stops.append(place)
        stops.append(stop)
    return tuple(stops[:-1])
