"""Times the present orders to their end, as if every unseen village were damaged."""

import math
from collections import Counter

from outrider.basics.numbers import Flags, no_later
from outrider.engine.carrying import Carrier
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.engine.policy import Policy
from outrider.engine.simulator import first_decision
from outrider.model.plans.measures import measures
from outrider.model.plans.plan import Plan
from outrider.model.plans.timed_trips import timed_trips
from outrider.model.problem import Problem, divisible
from outrider.model.vehicles.trips import Tour, tour_of, trips_of, with_reloads
from outrider.solver.dispatch import Solver

_FEW = 0.1  # of the visits; to bring no more than these whole changes too little to try it


def first_orders(problem: Problem, policy: Policy, solver: Solver) -> Plan:
    """Return the policy's first orders as a plan, timed as if every village were damaged."""
    return orders_as_plan(first_decision(problem, policy, solver))


def orders_as_plan(operation: Operation) -> Plan:
    """Return the present orders played to their end, as if every unseen village were damaged.

    Where demands may be split, a truck either fills each trip, or reloads so as to bring whole what
    it can. Whichever is better for the objective holds.
    """
    problem, shared = operation.problem, divisible(operation.problem)
    plans = [_played(operation, shared)]
    trucks = [mover for mover in operation.movers if mover.type.delivers]
    if shared.any():
        visits = Counter(stop for truck in trucks for stop in truck.stops)
        in_parts = shared.copy()
        for truck in trucks:
            for stop in truck.stops:
                if visits[stop] == 1 and operation.need(stop) <= truck.type.capacity:
                    in_parts[stop] = False
        whole, in_all = (in_parts != shared).sum(), sum(map(visits.__getitem__, problem.villages))
        if whole > _FEW * in_all:
            plans.append(_played(operation, in_parts))
    return _best_of(plans[::-1], operation)


def without_needless_visits(operation: Operation, plan: Plan) -> Plan:
    """Return the `plan` of the first orders, less the parts that a later trip has room to bring.

    Those arise because the orders were not made for damage everywhere. They stay if the plan
    would be worse without them.
    """
    problem = operation.problem
    trucks = {mover.name: mover for mover in operation.movers if mover.type.delivers}
    routes = [route for route in plan.routes if route.vehicle in trucks]
    room: list[float] = []  # by trip
    deliveries = []
    for route in routes:
        for trip in timed_trips(problem, route):
            for index, visit in enumerate(trip.visits, start=trip.first):
                if visit.delivered:
                    deliveries.append((visit, route.vehicle, index, len(room)))
            room.append(trucks[route.vehicle].type.capacity - trip.delivered)
    last_trip, dropped = dict[str, int](), set[tuple[str, int]]()
    for visit, name, index, trip_number in sorted(deliveries, key=lambda made: -made[0].arrive):
        finishing = last_trip.setdefault(visit.node, trip_number)
        may_go = finishing != trip_number and not _has_sorties(trucks[name])
        if may_go and visit.delivered <= room[finishing]:
            room[finishing] -= visit.delivered
            dropped.add((name, index))
    if not dropped:
        return plan
    tidied = operation.copy()
    for mover, route in zip(tidied.movers, routes, strict=False):
        if not _has_sorties(mover):
            ordered = {*mover.stops, mover.type.base}
            kept = (v for n, v in enumerate(route.visits) if (mover.name, n) not in dropped)
            stops = (problem.index[visit.node] for visit in kept)
            mover.order([stop for stop in stops if stop in ordered], mover.not_before, 0.0)
    return _best_of([_played(tidied, divisible(problem)), plan], operation)


def _best_of(plans: list[Plan], operation: Operation) -> Plan:
    """Return the first of the plans that are best for the objective, if all is damaged."""
    problem, needy = operation.problem, operation.unseen | operation.damaged
    return min(plans, key=lambda plan: measures(problem, plan, needy).value(problem.objective))


def _played(operation: Operation, in_parts: Flags) -> Plan:
    """Play the orders, with reloads planned for all demands but those that come `in_parts`."""
    ahead = operation.copy()
    for mover in ahead.movers:
        # A carrier's reloads are planned with its sorties, whose batteries they count against.
        # A night at the base is a reload too, so there the others follow from it, stop by stop.
        plans_reloads = not (isinstance(mover, Carrier) or mover.type.sleeps_at_base)
        if mover.type.capacity < math.inf and plans_reloads:
            _plan_reloads(ahead, mover, in_parts)
        mover.end_at_base(ahead.time)
    splits = divisible(ahead.problem).any()
    trucks = [
        mover
        for mover in ahead.movers
        if mover.type.delivers and (splits or mover.type.sleeps_at_base)
    ]
    while True:
        under_way = [truck for truck in trucks if truck.moving]
        for truck in trucks:
            if truck.stops and not truck.moving and not _has_sorties(truck):
                _set_out_usefully(ahead, truck, under_way)
                under_way.append(truck)
        if not ahead.advance(lambda _: operation.unseen):
            return ahead.plan()


def _plan_reloads(operation: Operation, mover: Mover, in_parts: Flags) -> None:
    """Add the reloads that a truck would plan for the demands that it brings whole."""
    truck, trips = mover.type, list[Tour]()
    needy = (operation.unseen | operation.damaged) - truck.cannot_serve
    at = truck.position(mover.node, 0.0, math.inf, mover.load)
    for trip in trips_of(truck, mover.stops):
        demands = [operation.need(s) if s in needy and not in_parts[s] else 0.0 for s in trip]
        trips.append(with_reloads(truck, at, trip, demands) if any(demands) else trip)
        at = truck.position(truck.base, 0.0, math.inf)
    mover.order(tour_of(truck, trips), mover.not_before, 0.0)


def _has_sorties(truck: Mover) -> bool:
    """Return whether sorties are timed by the truck's stops, which must then stay as they are."""
    if not isinstance(truck, Carrier):
        return False
    return bool(truck.launches) or any(
        drone.stops or drone.meet is not None for drone in truck.drones.values()
    )


def _set_out_usefully(operation: Operation, truck: Mover, under_way: list[Mover]) -> None:
    """Spare a truck a visit to a village that has its aid, or one with too little to leave any.

    How many visits a shared demand takes depends on what the trucks before have left there.
    """
    base, shared, stops = truck.type.base, divisible(operation.problem), truck.stops
    first = 0
    while first < len(stops) and (
        stops[first] == base
        or (shared[stops[first]] and _is_covered(operation, stops[first], under_way))
    ):
        first += 1
    if first == len(stops):
        truck.order(stops[-1:], truck.not_before, operation.time)
        return
    village = stops[first]
    needy = village in operation.unseen or village in operation.damaged
    need = operation.need(village) if needy and village not in truck.type.cannot_serve else 0.0
    is_short = need > 0 and not truck.type.leaves(need, truck.load, shared.item(village))
    reload = (base,) if is_short or base in stops[:first] else ()
    if (*reload, village) != stops[: first + 1]:
        truck.order((*reload, *stops[first:]), truck.not_before, operation.time)


def _is_covered(operation: Operation, village: int, under_way: list[Mover]) -> bool:
    """Return whether the village has all its aid, counting the loads that are on their way to it."""
    coming = (truck.load for truck in under_way if truck.stops[:1] == (village,))
    return village in operation.served or no_later(operation.need(village), sum(coming))
