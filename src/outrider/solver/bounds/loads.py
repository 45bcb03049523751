"""Lower bounds that follow from the loads that the trucks must carry."""

import math

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.travel.shortest_paths import path_tree
from outrider.solver.request import Request, needs_of, stays, types_of

_STEPS = 200  # in which the trucks' weights are adjusted


def _for_trucks(request: Request) -> Ints:
    """Return the indices in `request.stops` of the villages where a truck must unload."""
    needs, stops = needs_of(request), list(request.stops)
    trucks_only = all(vehicle.delivers for vehicle in types_of(request))
    return np.flatnonzero((needs.needs_truck[stops] | trucks_only) & (needs.demand[stops] > 0))


def fewest_trips(request: Request) -> int:
    """Return a lower bound, of 1 or more, on the number of trips that the demand needs."""
    load_limits = [
        vehicle.plan_profile.load_limit for vehicle in types_of(request) if vehicle.delivers
    ]
    demand = needs_of(request).demand[list(request.stops)][_for_trucks(request)].sum()
    return max(1, math.ceil(demand / max(load_limits, default=math.inf) - 1e-9))


def radial_bound(request: Request) -> float:
    """Return Haimovich and Rinnooy Kan's bound on the last return, or 0 if loads play no part.

    A village costs its share of a full load, times its round trip. That holds because a trip lasts
    at least as long as the round trip to any of its villages, and so at least as long as their mean
    weighted by demand. Any weighted mean of the trucks' finishes is at most the makespan. The
    weights are raised for the trucks that the cheapest share-out leaves busiest.
    """
    chosen = _for_trucks(request)
    if not len(chosen) or not any(vehicle.capacity < math.inf for vehicle in types_of(request)):
        return 0.0
    costs, offsets = load_shares(request, chosen)
    weights, best = np.full(len(costs), 1 / len(costs)), 0.0
    for step in range(_STEPS):
        weighted = weights[:, None] * costs
        cheapest = weighted.min(axis=0)
        best = max(best, float(cheapest.sum() + weights @ offsets))
        takes = weighted <= cheapest * (1 + 1e-9)
        busy = offsets + (np.where(takes, costs, 0) / takes.sum(axis=0)).sum(axis=1)
        if np.ptp(busy) <= 1e-9 * best:
            break
        weights *= np.exp((busy - busy.max()) / np.ptp(busy) / (1 + step / 2))
        weights /= weights.sum()
    return best * (1 - 1e-12)


def load_shares(request: Request, chosen: Ints) -> tuple[Floats, Floats]:
    """Return the least that each village adds to each truck's finish, and each truck's offset.

    A truck is home no sooner than its offset plus the costs of its villages. `chosen` holds the
    villages' indices in `request.stops`. The costs have a row for each truck.
    """
    stops, costs, offsets = np.array(request.stops), [], []
    demand = needs_of(request).demand[stops[chosen]]
    for start, truck in zip(request.starts, types_of(request), strict=True):
        if truck.delivers:
            places = np.array([*stops, start.node])
            out = path_tree(truck.network, truck.base, places, inbound=False).times * truck.pace
            back = path_tree(truck.network, truck.base, places, inbound=True).times * truck.pace
            round_trips = (out + back)[chosen] + truck.turnaround
            costs.append(
                demand / truck.plan_profile.load_limit * round_trips + stays(request, truck)[chosen]
            )
            # The trip under way counts as if it had begun at the base; no reload follows the last.
            offsets.append(start.ready - out[-1] - truck.turnaround)
    return np.array(costs), np.array(offsets)
