"""Cuts a tour for Regretless into consecutive segments: the truck's first, then the drones'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import TOLERANCE, Flags, Floats, Ints, no_later
from outrider.engine.state import Vehicle, as_followed
from outrider.jit import kernel
from outrider.model.vehicles.evaluator import Profile
from outrider.model.vehicles.step import end_trip, setting_out, step_in_range
from outrider.model.vehicles.trips import Tour, Tours
from outrider.solver.request import Request, type_of

_TIE = TOLERANCE / 10  # a share that is well within what counts as the same time
_GAIN = 1e-13  # a gain below this share is rounding


class Cut(NamedTuple):
    """One tour, shared out between its truck and that truck's drones."""

    longest: float  # the last return, if each vehicle goes home after its segment
    total: float  # the sum of those times of return
    driven: Tour  # the truck's segment
    rest: Tour  # the tour after the truck's segment
    flown: Tours  # each drone's segment as it is flown: backwards, and with its swaps


def best_cut(
    request: Request,
    truck: Vehicle,
    drones: Sequence[Vehicle],
    tour: Tour,
    latest: float,
    may_turn: bool,
) -> Cut:
    """Return the cut of `tour` with the earliest last return. No drone lands after `latest`.

    Ties go to the least total time. If `may_turn`, the reversed tour is tried too, provided that it
    takes the truck no longer.
    """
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
    truck_type = type_of(problem, truck)
    times = truck_type.network.times
    path = np.array([truck.node, *tour])
    driving = truck.ready + times[path, truck_type.base] * truck_type.pace
    driving[1:] += np.cumsum(times[path[:-1], stops] * truck_type.pace + problem.service[stops])
    types = [type_of(problem, drone) for drone in drones]
    barred = {drone_type: request.truck_stops | drone_type.cannot_take for drone_type in types}
    in_reach = {
        drone_type: np.array([stop not in barred[drone_type] for stop in tour], np.bool_)
        for drone_type in barred
    }
    ends = np.zeros((len(drones), len(path)), dtype=np.int64)

    def share_out(cap: float, summed: bool) -> float:
        """Fill `ends`, and return the least maximum or sum of the returns, each within `cap`."""
        best = np.where(driving <= cap, driving, np.inf)
        limit = min(cap, latest * (1 + _TIE))
        for drone, vehicle, borders in zip(drones, types, ends, strict=True):
            start = drone.node, float(drone.ready), vehicle.used(drone.node, drone.battery)
            _add_drone(
                vehicle.plan_profile, *start, stops, in_reach[vehicle], limit, summed, best, borders
            )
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
    summed: bool,
    best: Floats,
    borders: Ints,
) -> None:
    """Lower each `best[j]`, the cost of the first j stops, with a drone that flies the last few.

    The drone flies them backwards, and `borders[j]` gets the index at which its segment begins. A
    cost is the sum of the times of return if `summed`, and otherwise their maximum. A village that
    the drone cannot take stays unseen, and so falls to the truck when that replans.
    """
    for end in range(len(stops), -1, -1):
        borders[end] = end
        at = setting_out(drone, place, ready, used, 0.0)
        for first in range(end - 1, -1, -1):
            if in_reach[first]:
                at = step_in_range(drone, at, stops[first])
            if at.arrived > limit or not at.feasible:
                break
            home = end_trip(drone, at)
            cost = best[first] + home.arrived if summed else max(best[first], home.arrived)
            if home.feasible and home.arrived <= limit and cost < best[end] * (1 - _GAIN):
                best[end], borders[end] = cost, first
