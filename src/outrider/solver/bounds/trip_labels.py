"""The compiled search for the trips that would earn more, at given prices, than they cost.

It is Christofides, Mingozzi and Toth's recursion over q-routes. A label is the cheapest way to leave
a village with so many units unloaded. A trip may come back to a village, though not straight back,
so the trips that are searched include every real one.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit import by_reference, inline, kernel

BASE = -1


@by_reference
class Trips(NamedTuple):
    """What the trips of one type of truck take. The arrays are by village, and loads in units."""

    pace: float
    outward: Floats  # the time from the base
    homeward: Floats  # the time to the base, with the reload
    service: Floats
    limit: int  # the load of a full truck
    sizes: Ints  # the demand
    least: Ints  # the least that a visit unloads; above the limit if the truck may not go


@by_reference
class Legs(NamedTuple):
    """The legs that a trip may take. Those into village v begin at the index `first[v]`."""

    first: Ints
    origins: Ints
    times: Floats


@by_reference
class Labels(NamedTuple):
    """The two cheapest ways that come from different places, by units unloaded and by village."""

    costs: Floats
    origins: Ints
    unloaded: Ints  # at this village


@kernel
def fill_labels(
    trips: Trips, legs: Legs, weight: float, earnings: Floats, labels: Labels, lowest: Floats
) -> None:
    """Find the cheapest ways, where a way costs `weight` times its time, less what it earns.

    `earnings` has what a visit earns, by village and by the units that it unloads. The cost of the
    cheapest whole trip with each load and last village is written to `lowest`.
    """
    costs, origins, scale = labels.costs, labels.origins, weight * trips.pace
    count = len(trips.sizes)
    for load in range(trips.limit + 1):
        for village in range(count):
            costs[load, village, 0] = costs[load, village, 1] = np.inf
            origins[load, village, 0] = origins[load, village, 1] = BASE
    for load in range(trips.limit + 1):
        for village in range(count):
            lowest[load, village] = costs[load, village, 0] + weight * trips.homeward[village]
            most = min(trips.sizes[village], trips.limit - load)
            if most < trips.least[village]:
                continue
            best, second, best_origin, second_origin = np.inf, np.inf, BASE, BASE
            if load == 0:
                best = weight * trips.outward[village]
            for leg in range(legs.first[village], legs.first[village + 1]):
                origin, driven = legs.origins[leg], scale * legs.times[leg]
                cost = costs[load, origin, 0] + driven
                if cost >= second:
                    continue
                if origins[load, origin, 0] == village:
                    cost = costs[load, origin, 1] + driven
                if cost < best:
                    best, second, best_origin, second_origin = cost, best, origin, best_origin
                elif cost < second:
                    second, second_origin = cost, origin
            stay = weight * trips.service[village]
            for units in range(trips.least[village], most + 1):
                net = stay - earnings[village, units]
                if best + net < costs[load + units, village, 1]:
                    _offer(labels, load + units, village, best + net, best_origin, units)
                    _offer(labels, load + units, village, second + net, second_origin, units)


@inline
def _offer(labels: Labels, load: int, village: int, cost: float, origin: int, units: int) -> None:
    """Keep a way if it is among the two cheapest that come from different places."""
    costs, origins, unloaded = labels.costs, labels.origins, labels.unloaded
    is_new = origin != origins[load, village, 0]
    if cost < costs[load, village, 0]:
        rank = 0
        if is_new:
            costs[load, village, 1] = costs[load, village, 0]
            origins[load, village, 1] = origins[load, village, 0]
            unloaded[load, village, 1] = unloaded[load, village, 0]
    elif is_new and cost < costs[load, village, 1]:
        rank = 1
    else:
        return
    costs[load, village, rank] = cost
    origins[load, village, rank] = origin
    unloaded[load, village, rank] = units


@kernel
def trace_trips(labels: Labels, ends: Ints, loads: Ints, visits: Ints) -> int:
    """List the visits of the cheapest trips that end at `ends` with `loads`, and return how many.

    Each row of `visits` gets a trip's number, a village, the place before it, and the units left.
    """
    count = 0
    for trip in range(len(ends)):
        village, load, rank = ends[trip], loads[trip], 0
        while village != BASE:
            origin = labels.origins[load, village, rank]
            units = labels.unloaded[load, village, rank]
            visits[count, 0], visits[count, 1] = trip, village
            visits[count, 2], visits[count, 3] = origin, units
            count += 1
            load -= units
            rank = 1 if labels.origins[load, origin, 0] == village else 0
            village = origin
    return count
