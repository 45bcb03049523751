"""Lower bounds that follow from the loads that the trucks must carry."""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.model.problem import divisible
from outrider.model.travel.shortest_paths import path_tree
from outrider.solver.request import Request, needs_of, stays, types_of
from outrider.solver.search.layout import carries_loads

_STEPS = 200  # in which the trucks' weights are adjusted


class Prices(NamedTuple):
    """A price for each village's demand, such that no trip earns more than its weighted time.

    A trip earns the part of each price that it delivers. So the trucks' weighted times add up to at
    least the sum of the prices. A truck's time counts from its offset.
    """

    villages: Floats
    visits: float  # what the visits to the shared demands earn beyond that, once all are met
    weights: Floats  # by truck; they add up to 1
    offsets: Floats  # by truck

    def bound(self) -> float:
        """Return the least weighted mean of the trucks' returns, and so of the last return."""
        return float(self.villages.sum() + self.visits + self.weights @ self.offsets) * (1 - 1e-12)


def to_unload(request: Request) -> Ints:
    """Return the indices in `request.stops` of the villages where a truck must unload."""
    needs, stops = needs_of(request), list(request.stops)
    trucks_only = all(vehicle.delivers for vehicle in types_of(request))
    return np.flatnonzero((needs.needs_truck[stops] | trucks_only) & (needs.demand[stops] > 0))


def shared_demands(request: Request) -> Flags:
    """Return, for each of `request.stops`, whether several visits may share what it lacks."""
    stops = list(request.stops)
    return np.logical_and(divisible(request.problem)[stops], needs_of(request).demand[stops] > 0)


def fewest_loads(request: Request, amounts: Floats) -> Floats:
    """Return a lower bound, of 1 or more, on the number of loads that bring each of `amounts`."""
    trucks = (vehicle for vehicle in types_of(request) if vehicle.delivers)
    largest = max((truck.plan_profile.load_limit for truck in trucks), default=math.inf)
    return np.maximum(1, np.ceil(amounts / largest - 1e-9))


def fewest_trips(request: Request, *, whole_only: bool = False) -> int:
    """Return a lower bound, of 1 or more, on the number of trips that the demand needs.

    With `whole_only`, the demands that several visits may share are left out.
    """
    chosen = to_unload(request)
    if whole_only:
        chosen = chosen[~shared_demands(request)[chosen]]
    demand = needs_of(request).demand[list(request.stops)][chosen]
    return int(fewest_loads(request, demand.sum(keepdims=True)).item())


def radial_bound(request: Request) -> float:
    """Return Haimovich and Rinnooy Kan's bound on the last return, or 0 if loads play no part."""
    chosen = to_unload(request)
    if not len(chosen) or not carries_loads(request):
        return 0.0
    return radial_prices(request, chosen).bound()


def radial_prices(request: Request, chosen: Ints) -> Prices:
    """Return the prices that give the radial bound, for the `chosen` villages.

    Each village is priced at its cheapest truck's weighted `_load_shares`. If trucks share it, each
    spends at least its part of that. Any visits that are still lacking cost their service time, at
    the least weight. The weights are raised for the trucks that the cheapest share-out leaves busiest.
    """
    costs, offsets = _load_shares(request, chosen)
    further_service = _further_service(request, chosen)
    weights, found = np.full(len(costs), 1 / len(costs)), []
    for step in range(_STEPS):
        weighted = weights[:, None] * costs
        cheapest = weighted.min(axis=0)
        with_all_visits = (weighted + weights.min() * further_service).min(axis=0)
        visits = float(np.maximum(0, with_all_visits - cheapest).sum())
        found.append(Prices(cheapest, visits, weights, offsets))
        takes = weighted <= cheapest * (1 + 1e-9)
        busy = offsets + (np.where(takes, costs, 0) / takes.sum(axis=0)).sum(axis=1)
        if np.ptp(busy) <= 1e-9 * abs(busy.max()):
            break
        weights = weights * np.exp((busy - busy.max()) / np.ptp(busy) / (1 + step / 2))
        weights /= weights.sum()
    return max(found, key=Prices.bound)


def _further_service(request: Request, chosen: Ints) -> Floats:
    """Return the service time of the fewest visits, less that which each truck's costs include."""
    needs, villages = needs_of(request), np.array(request.stops)[chosen]
    limits = [truck.plan_profile.load_limit for truck in types_of(request) if truck.delivers]
    included = np.maximum(1, needs.demand[villages] / np.array(limits)[:, None])
    lacking = fewest_loads(request, needs.demand[villages]) - included
    further: Floats = lacking * needs.service[villages]
    return further


def _load_shares(request: Request, chosen: Ints) -> tuple[Floats, Floats]:
    """Return the least that each village adds to each truck's finish, and each truck's offset.

    A village costs its share of a full load, times its round trip. That holds because a trip lasts
    at least as long as the round trip to any of its villages, and so at least as long as their mean
    weighted by the amounts. It also costs a service time for each load, and at least one. A truck
    that brings a part of the demand spends at least that part of both.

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
            loads = demand / truck.plan_profile.load_limit
            costs.append(loads * round_trips + np.maximum(1, loads) * stays(request, truck)[chosen])
            # The trip under way counts as if it had begun at the base; no reload follows the last.
            offsets.append(start.ready - out[-1] - truck.turnaround)
    return np.array(costs), np.array(offsets)
