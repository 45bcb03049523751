"""The protocol of a guard, which keeps the promise never to end later than truck-only."""

from collections.abc import Sequence
from typing import Protocol

from outrider.engine.policy import Orders, Sortie, Wait
from outrider.engine.state import Vehicle
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.orders import Wish, drone_order, truck_wish
from outrider.policies.adaptive.plan import Plan
from outrider.policies.adaptive.terms import Terms, free_terms

# As shares of the promised time: what rounding can have done to the orders that are being followed,
# and by how much new ones may be late.
ROUNDING, NEW_ROUNDING = 1e-7, 1e-12


class Guard(Protocol):
    """It is made for one decision, and notes in the memory how the promise stands."""

    @property
    def routes(self) -> Sequence[Sequence[int]]:
        """The trucks' routes to plan on from."""

    @property
    def terms(self) -> Terms:
        """What the annealing must keep to."""

    def order(self, truck: Vehicle, wish: Wish, slack: float) -> Wait | None:
        """Return the truck's order: its `wish` if that is safe. None leaves its order as it is.

        `slack` is that of the truck's planned route under the `terms`.
        """


class NoGuard:
    """Where nothing is promised, every wish is granted."""

    def __init__(self, decision: Decision):
        memory = decision.memory
        orders = [truck.stops for truck in decision.trucks]
        self.routes = memory.plan if decision.carried and memory.plan else orders
        self.terms = free_terms(decision)
        memory.promise_kept, memory.followers = False, []

    def order(self, truck: Vehicle, wish: Wish, slack: float) -> Wait | None:
        """Return the `wish`."""
        return Wait(wish.until, wish.stops)


def guarded_orders(guard: Guard, lookahead: Lookahead, plan: Plan, before: Plan) -> Orders:
    """Return the orders for the `plan`, which must be the last priced, as far as they are safe.

    A drone whose route is as `before`, with nothing left out of its order, keeps that order.
    """
    decision, orders = lookahead.decision, dict[int, Wait]()
    for truck in decision.trucks:
        wish = truck_wish(lookahead, truck, plan[truck.number])
        if order := guard.order(truck, wish, lookahead.outcome.slack.item(truck.number)):
            orders[truck.number] = order
    if decision.first and decision.carried:
        _list_every_village(decision, orders)
    for drone in decision.based_drones:
        route = plan[drone.number]
        if route != before[drone.number] or {*route, drone.base} != set(drone.stops):
            orders[drone.number] = Wait(0.0, drone_order(decision, drone, route))
    return orders


def _list_every_village(decision: Decision, orders: dict[int, Wait]) -> None:
    """Add a last trip for each village that is on no list, since a crew may hear no more.

    That happens where one truck is granted its wish, and another gets its fallback.
    """
    listed = {
        stop
        for vehicle in decision.state.vehicles
        if vehicle.meet is not None
        for stop in vehicle.stops
    }
    for truck in decision.trucks:
        for stop in orders[truck.number].stops if truck.number in orders else truck.stops:
            listed.update(stop.villages if isinstance(stop, Sortie) else [stop])
    left = decision.villages - listed
    for truck in decision.trucks:
        added = sorted(left - decision.types[truck.number].cannot_serve)
        if added and decision.commitments[truck.number].riders and truck.number in orders:
            until, stops = orders[truck.number]
            orders[truck.number] = Wait(until, [*stops, *added, truck.base])
            left = left.difference(added)


def order_under_way(decision: Decision, truck: Vehicle, wish: Wish) -> Wait | None:
    """Return the order of a truck that will be guarded again before it begins a new stage."""
    only_passing = truck.moving and not decision.commitments[truck.number].lead
    if only_passing and truck.node in wish.stops:
        return None  # it might stop there before its fallback is checked
    return Wait(0.0, wish.stops)
