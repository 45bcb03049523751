"""Regretless's cut: a truck's tour in consecutive segments, the truck's first, then the drones'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import TOLERANCE, Flags, Floats, Ints, no_later
from outrider.engine.state import Vehicle, as_followed
from outrider.jit import kernel
from outrider.model.rules.evaluator import Profile, end_trip, look_at, setting_out, visit_in_range
from outrider.model.rules.trips import Tour, Tours
from outrider.solver.request import Request, type_of

_TIE = TOLERANCE / 10  # well within what counts as the same time
_GAIN = 1e-13  # less than this share is rounding


class Cut(NamedTuple):
    longest: float
    total: float
    driven: Tour
    rest: Tour  # of the tour, after the truck's segment
    flown: Tours  # as flown: backwards, and with their swaps


def best_cut(
    request: Request,
    truck: Vehicle,
    drones: Sequence[Vehicle],
    tour: Tour,
    latest: float,
    may_turn: bool,
) -> Cut:
    """The cut whose longest part is least. No drone lands after `latest`."""
    cut = _cut(request, truck, drones, tour, latest)
    backwards = tour[::-1]
    if (
        drones
        and may_turn
        and no_later(request.finish(truck.start, backwards), request.finish(truck.start, tour))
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
    problem, stops = request.problem, np.array(tour, dtype=np.int64)
    driven = type_of(problem, truck)
    times, path = driven.network.times, np.array([truck.node, *tour])
    driving = truck.ready + times[path, driven.base] * driven.pace
    driving[1:] += np.cumsum(times[path[:-1], stops] * driven.pace + problem.service[stops])
    types = [type_of(problem, drone) for drone in drones]
    barred = {own: request.truck_stops | own.cannot_take for own in types}
    in_reach = {own: np.array([s not in barred[own] for s in tour], np.bool_) for own in barred}
    ends = np.zeros((len(drones), len(path)), dtype=np.int64)

    def share_out(cap: float, add: bool) -> float:
        best = np.where(driving <= cap, driving, np.inf)
        limit = min(cap, latest * (1 + _TIE))
        for drone, vehicle, borders in zip(drones, types, ends, strict=True):
            start = drone.node, float(drone.ready), vehicle.used(drone.node, drone.battery)
            _add_drone(vehicle.planned, *start, stops, in_reach[vehicle], limit, add, best, borders)
        return float(best[-1])

    longest = share_out(np.inf, False)
    total = share_out(longest * (1 + _TIE), True)
    flown, end = [], len(tour)
    for drone, vehicle, borders in zip(drones[::-1], types[::-1], ends[::-1], strict=True):
        segment = [stop for stop in tour[borders[end] : end] if stop not in barred[vehicle]]
        flown.append(as_followed(problem, drone, segment[::-1]))
        end = borders[end]
    return Cut(longest, total, tour[:end], tour[end:], tuple(flown[::-1]))


@kernel
def _add_drone(
    drone: Profile,
    place: int,
    ready: float,
    used: float,
    stops: Ints,
    in_reach: Flags,
    limit: float,
    add: bool,
    best: Floats,
    borders: Ints,
) -> None:
    """Lower `best[j]`, the cost of the first j stops, by a drone that flies their end backwards.

    A village that it cannot take stays unseen, and so falls to the truck when that replans.
    """
    for end in range(len(stops), -1, -1):
        borders[end] = end
        at = setting_out(drone, place, ready, used, 0.0)
        for first in range(end - 1, -1, -1):
            if in_reach[first]:
                at = visit_in_range(drone, at, look_at(stops[first]))
            if at.arrived > limit or not at.feasible:
                break
            home = end_trip(drone, at)
            cost = best[first] + home.arrived if add else max(best[first], home.arrived)
            if home.feasible and home.arrived <= limit and cost < best[end] * (1 - _GAIN):
                best[end], borders[end] = cost, first
