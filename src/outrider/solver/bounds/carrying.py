"""How much the trucks can have carried by a given time, judged by the prices of the demands.

Prices hold for any trips, and so for a route that is cut short: the truck finishes the unloading
that it has begun, and drives home.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.travel.shortest_paths import path_tree
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.solver.bounds.closure import without_shortcuts
from outrider.solver.bounds.loads import Prices, radial_prices
from outrider.solver.bounds.trip_prices import trip_prices
from outrider.solver.request import Request, needs_of, types_of
from outrider.solver.search.layout import carries_loads
from outrider.solver.settings import Deadline

_RATES = 48  # of exchange between people and prices


@dataclass(frozen=True)
class Carrying:
    """Prices for some villages, and what a truck's last trip takes. Rows are trucks."""

    prices: Prices
    demand: Floats
    service: Floats
    load_limits: Floats
    outward: Floats  # the quickest way from the base to each village, with the reload before it
    homeward: Floats

    def may_be_done(self, time: float) -> bool:
        """Return whether the trucks may have earned all of the prices when they unload by `time`."""
        prices = self.prices
        worked = np.maximum(0, time + self.homeward.max(axis=1) - prices.offsets)
        return bool(
            prices.weights @ worked >= (prices.villages.sum() + prices.visits) * (1 - 1e-12)
        )

    def most_reached(self, people: Floats, soonest: Floats) -> Callable[[float], float]:
        """Return a function that gives the most people whom the trucks can have reached by a time.

        Nobody is reached before `soonest`. Let the prices be worth people, at any rate. Then a
        village has a surplus of people over its price, and the rest must be earned. A truck earns
        the worth of its time so far, and of the rest of the trip that it is on. But on that trip it
        reaches no more people than a load can serve, which offsets a long way out.
        """
        prices = self.prices
        priced = prices.villages > 0
        yields = np.append(people[priced] / prices.villages[priced], 0)
        rates = np.quantile(yields, np.linspace(0, 1, _RATES), method="nearest")[:, None]
        order = np.argsort(soonest)
        surplus = np.maximum(0, people - rates * prices.villages)[:, order]
        surplus_within = np.cumsum(np.hstack([np.zeros_like(rates), surplus]), axis=1)
        worth = rates * prices.weights  # of each truck's time
        densest = (people / self.demand).max() if self.demand.all() else np.inf
        rest_of_trip = np.array(
            [
                np.minimum(
                    of_time[:, None] * (self.service + self.homeward),
                    self.load_limits[:, None] * densest - of_time[:, None] * self.outward,
                ).max(axis=1)
                for of_time in worth
            ]
        )
        earned_at_zero = rest_of_trip - worth * prices.offsets
        in_order = soonest[order]

        def most(time: float) -> float:
            earned = np.maximum(0, worth * time + earned_at_zero).sum(axis=1)
            return float(
                (surplus_within[:, np.searchsorted(in_order, time, "right")] + earned).min()
            )

        return most


def ways_of_carrying(request: Request, villages: Ints, deadline: Deadline) -> list[Carrying]:
    """Return the work of supplying `villages` under each set of prices, or none without loads."""
    if not carries_loads(request):
        return []
    chosen = np.searchsorted(request.stops, villages)
    found = [radial_prices(request, chosen)]
    closed = without_shortcuts(request, deadline.share(0.5))
    if closed is not None and (prices := trip_prices(closed, chosen, deadline)):
        found.append(prices)
    trucks = [vehicle for vehicle in types_of(request) if vehicle.delivers]
    load_limits = np.array([truck.plan_profile.load_limit for truck in trucks])
    outward, homeward = np.stack([_ways(request, truck)[:, chosen] for truck in trucks], axis=1)
    needs = needs_of(request)
    demand, service = needs.demand[villages], needs.service[villages]
    return [Carrying(prices, demand, service, load_limits, outward, homeward) for prices in found]


def _ways(request: Request, truck: VehicleType) -> Floats:
    """Return two rows: the truck's time to each stop with the reload before it, and its time home."""
    places = np.array([*request.stops, *{start.node for start in request.starts}])
    out = path_tree(truck.network, truck.base, places, inbound=False).times * truck.pace
    return np.array([out + truck.turnaround, truck.network.times[places, truck.base] * truck.pace])
