"""Regretless's cut: a truck's tour in consecutive segments, the truck's first, then the drones'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.engine.state import Vehicle
from outrider.jit import kernel
from outrider.model.numbers import TOLERANCE, Flags, Floats, Ints, no_later
from outrider.model.problem import DEPOT
from outrider.solver.request import Request, Tour, Tours


class Cut(NamedTuple):
    longest: float
    total: float
    driven: Tour
    rest: Tour  # of the tour, after the truck's segment
    flown: Tours  # as flown: backwards


class Flight(NamedTuple):
    pace: float
    ready: float
    battery: float
    endurance: float
    swap_time: float


def best_cut(
    request: Request, truck: Vehicle, drones: Sequence[Vehicle], tour: Tour, latest: float
) -> Cut:
    """The cut, in either direction, whose longest part is least. No drone lands after `latest`."""
    cut = _cut(request, truck, drones, tour, latest)
    backwards = tour[::-1]
    if drones and no_later(
        request.finish(truck.start, backwards), request.finish(truck.start, tour)
    ):
        other = _cut(request, truck, drones, backwards, latest)
        tied = no_later(other.longest, cut.longest)
        if not no_later(cut.longest, other.longest) or (
            tied and not no_later(cut.total, other.total)
        ):
            return other
    return cut


def _cut(
    request: Request, truck: Vehicle, drones: Sequence[Vehicle], tour: Tour, latest: float
) -> Cut:
    problem, fleet = request.problem, request.problem.fleet
    stops = np.array(tour, dtype=np.int64)
    path = np.array([truck.node, *tour])
    times = problem.network.times
    driving = truck.ready + times[path, DEPOT]
    driving[1:] += np.cumsum(times[path[:-1], stops] + problem.service[stops])
    in_reach = np.array([stop not in request.truck_stops for stop in tour], dtype=np.bool_)
    ends = np.zeros((len(drones), len(path)), dtype=np.int64)

    def share_out(cap: float, add: bool) -> float:
        best = np.where(driving <= cap, driving, np.inf)
        for drone, borders in zip(drones, ends, strict=True):
            flight = Flight(
                problem.pace("drone"),
                *map(float, (drone.ready, drone.battery, fleet.endurance, fleet.swap_time)),
            )
            limit = min(cap, latest * (1 + TOLERANCE / 10))
            network = problem.network_of("drone").times
            _add_drone(network, stops, in_reach, drone.node, flight, limit, add, best, borders)
        return float(best[-1])

    longest = share_out(np.inf, False)
    total = share_out(longest * (1 + TOLERANCE / 10), True)
    flown, end = [], len(tour)
    for borders in ends[::-1]:
        segment = tour[borders[end] : end]
        flown.append(tuple(stop for stop in segment[::-1] if stop not in request.truck_stops))
        end = borders[end]
    return Cut(longest, total, tour[:end], tour[end:], tuple(flown[::-1]))


@kernel
def _add_drone(
    times: Floats,
    stops: Ints,
    in_reach: Flags,
    start: int,
    flight: Flight,
    limit: float,
    add: bool,
    best: Floats,
    borders: Ints,
) -> None:
    """Lower `best[j]`, the cost of the first j stops, by a drone that flies their end backwards.

    It goes home for a new battery only when it must, as a simulated drone does. A village that
    it cannot take stays unseen, and so falls to the truck when that replans.
    """
    pace, ready, first_battery, endurance, swap = flight
    for end in range(len(stops), -1, -1):
        borders[end] = end
        node, clock, empty_at = start, ready, ready + first_battery
        for first in range(end - 1, -1, -1):
            stop = stops[first]
            if in_reach[first]:
                if clock + (times[node, stop] + times[stop, DEPOT]) * pace > empty_at:
                    clock += times[node, DEPOT] * pace + swap
                    node, empty_at = DEPOT, clock + endurance
                clock += times[node, stop] * pace
                node = stop
            if clock > limit:
                break
            landing = clock + times[node, DEPOT] * pace
            cost = best[first] + landing if add else max(best[first], landing)
            if landing <= limit and cost < best[end] * (1 - 1e-13):
                best[end], borders[end] = cost, first
