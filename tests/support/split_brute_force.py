"""Finds the optimum with split deliveries, in whole units. It shares no code with the solvers.

Once the routes are fixed, the amounts are a transport problem. So if all demands and capacities are
whole numbers, fractions of a unit gain nothing on a metric network.
"""

import math
from functools import cache
from itertools import product
from types import SimpleNamespace

from tests.support.brute_force import plain_vehicle


def split_optimum(scenario, starts=None, passing=False):
    """Return the least value of the problem's objective, with the damage known.

    The vehicles start full at their bases, unless `starts` are given. With `passing`, they may pass
    any place on their way. Otherwise a village is only met to unload there, or once if it is intact.
    """
    problem = scenario.problem
    starts = starts or _at_bases(problem)
    villages = _villages(scenario)
    values = [_value_of_share(problem, villages, start, passing) for start in starts]
    waiting = problem.objective == "waiting"
    together = sum if waiting else max

    @cache
    def best(number, units):
        if number == len(starts) - 1:
            return values[number](units)
        return min(
            together((values[number](share), best(number + 1, _less(units, share))))
            for share in product(*(range(count + 1) for count in units))
        )

    everybody = sum(village.people for village in villages) if waiting else 1
    return best(0, tuple(village.units for village in villages)) / (everybody or 1)


def _less(units, share):
    return tuple(count - taken for count, taken in zip(units, share, strict=True))


def _at_bases(problem):
    fleet = problem.fleet
    names = [vehicle.name for vehicle in fleet.vehicles] or [None] * len(fleet.kinds)
    starts = [
        SimpleNamespace(kind=kind, name=name, ready=0.0, battery=math.inf, load=math.inf)
        for kind, name in zip(fleet.kinds, names, strict=True)
    ]
    for start in starts:
        start.node = plain_vehicle(problem, start).base
    return starts


def _villages(scenario):
    """Return what each village needs, as `units` of one `size`. What is not split is one unit."""
    problem, villages = scenario.problem, []
    trucks = [start for start in _at_bases(problem) if start.kind == "truck"]
    capacities = [plain_vehicle(problem, start).capacity for start in trucks] or [math.inf]
    may_split = problem.fleet.split and min(capacities) < math.inf
    for position in sorted(problem.villages):
        place, damaged = problem.places[position], position in scenario.damaged
        demand = place.demand if damaged else 0
        split = demand > (0 if may_split else max(capacities))
        assert not split or demand == int(demand), "a demand that is split must be a whole number"
        village = SimpleNamespace(
            position=position,
            damaged=damaged,
            needs_truck=damaged or place.truck_only,
            service=place.service if damaged else 0.0,
            people=problem.people[position] if damaged else 0.0,
            units=int(demand) if split else 1,
            size=1 if split else demand,
        )
        villages.append(village)
    return villages


def _value_of_share(problem, villages, start, passing):
    """Return a function that gives the least value with which this vehicle brings some units."""
    vehicle, objective = plain_vehicle(problem, start, passing), problem.objective
    base, times, drone = vehicle.base, vehicle.times, start.kind == "drone"
    full = vehicle.endurance if drone else vehicle.capacity

    @cache
    def rate(units):
        """Return what a unit of time adds to the value, while these units are still to come."""
        to_come = [(v, count) for v, count in zip(villages, units, strict=True) if count]
        if objective == "waiting":
            return sum(v.people * count / v.units for v, count in to_come)
        return objective == "last-return" or any(v.damaged for v, _ in to_come)

    @cache
    def onward(here, left, units):
        """Return the least that the rest of the route adds, with `left` of the load or battery."""
        best, home = math.inf, times[here][base]
        if not drone or home <= left + 1e-9:
            if not any(units):
                return rate(units) * home
            if here != base or left < full:
                stay = vehicle.turnaround if left < full or (drone and full < math.inf) else 0.0
                best = rate(units) * (home + stay) + onward(base, full, units)
        for n, village in enumerate(villages):
            leg = times[here][village.position]
            for count in range(1, units[n] + 1):
                used = leg if drone else count * village.size
                if used > left + 1e-9 or (drone and village.needs_truck):
                    break
                rest = (*units[:n], units[n] - count, *units[n + 1 :])
                unloading = rate(rest if objective == "waiting" else units) * village.service
                later = onward(village.position, left - used, rest)
                best = min(best, rate(units) * leg + unloading + later)
        return best

    left = min(full, start.battery if drone else start.load)
    return lambda units: rate(units) * start.ready + onward(start.node, left, units)
