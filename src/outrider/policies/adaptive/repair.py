"""Brings a plan up to date: drops what is done, and covers what is new."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from outrider.engine.state import Vehicle
from outrider.model.vehicles.trips import without_forced_swaps, without_needless
from outrider.policies.a_priori import can_act_at
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.plan import (
    LANDS,
    PASSES,
    ROAD,
    Plan,
    Route,
    ends_stage,
    flyer_of,
    has_marks,
    is_driven,
    place_of,
    stages,
    unmarked,
)
from outrider.policies.adaptive.portions import with_portions
from outrider.policies.adaptive.rollout import LEAST_PENALTY
from outrider.policies.adaptive.terms import FREE

_KEPT_OF_LATE_ROUTE = 0.9  # at each step of cutting it short
_ROUNDING = 1e-7  # as a share of a route's length


def repair(lookahead: Lookahead, routes: Sequence[Sequence[int]]) -> Plan:
    """Return a plan with what is left of the trucks' `routes` and the drones' orders, and price it."""
    decision = lookahead.decision
    plan = [rest_of_route(decision, truck, routes[truck.number]) for truck in decision.trucks]
    cover(decision, plan)
    plan = with_portions(lookahead, plan)
    plan += [_rest_of_flight(decision, drone) for drone in decision.state.drones]
    lookahead.cost(plan)
    _drop_broken_sorties(lookahead, plan)
    _cut_late_flights(lookahead, plan)
    _begin_safely(lookahead, plan)
    return plan


def rest_of_route(decision: Decision, truck: Vehicle, route: Sequence[int]) -> Route:
    """Return what is left of the truck's route after its commitment."""
    commitment, truck_type = decision.commitments[truck.number], decision.types[truck.number]
    if has_marks(route):
        rest = [stop for stage in stages(route) for stop in _rest_of_stage(decision, truck, stage)]
    else:
        lead = set(commitment.lead) - decision.villages - {truck.base}
        if decision.splits and tuple(route[: len(commitment.lead)]) == commitment.lead:
            route = route[len(commitment.lead) :]  # it may come back to those villages
        done = route.index(commitment.place) if commitment.place in lead.intersection(route) else -1
        route = [s for n, s in enumerate(route) if s not in lead and (s != truck.base or n > done)]
        rest = list(without_needless(truck_type, commitment.place, route, decision.villages))
    return without_idle_reloads(decision, truck, rest)


def without_idle_reloads(decision: Decision, truck: Vehicle, route: Route) -> Route:
    """Return the route without the stops at the base at which the truck will be full anyway."""
    lead, base = decision.commitments[truck.number].lead, truck.base
    full = lead[-1] == base if lead else not can_act_at(decision.state, truck, base)
    while full and route and place_of(route[0]) == base:
        route = route[1:]
    if decision.types[truck.number].limited:
        route = [stop for stop, then in pairwise([*route, base]) if not stop == then == base]
    return route


def _rest_of_stage(decision: Decision, truck: Vehicle, stage: Route) -> Route:
    """A village that no drone need look at any more falls to the truck, as the rollout expected."""
    kept, finds = list[int](), list[int]()
    for stop in stage:
        place = place_of(stop)
        if stop & ROAD:
            kept += [stop] if place in decision.scoutable else []
            continue
        if place not in decision.villages and place != truck.base:
            continue
        if not flyer_of(stop) or place in decision.scoutable:
            kept.append(stop)
        elif is_driven(stop):
            kept.append(place | PASSES)
        else:
            finds.insert(0, place)
    if not any(map(flyer_of, kept)):
        return [*map(place_of, kept), *finds]
    if ends_stage(stage[-1]) and not flyer_of(kept[-1]):
        kept[-1] &= ~PASSES
    elif stage[-1] & LANDS:
        kept[-1] |= LANDS
    return kept + finds


def cover(decision: Decision, routes: Plan) -> None:
    """Insert each village that the trucks' `routes` lack where it adds the least way."""
    listed = (map(place_of, route) for route in routes)
    for village in sorted(decision.villages.difference(*listed)):
        options = []
        for number, route in enumerate(routes):
            truck = decision.types[number]
            driven = [n for n, stop in enumerate(route) if not flyer_of(stop)]
            origin, times = decision.commitments[number].place, truck.network.times
            way = np.array([origin, *(place_of(route[n]) for n in driven), truck.base])
            detours = times[way[:-1], village] + times[village, way[1:]] - times[way[:-1], way[1:]]
            position = [-1, *driven][int(detours.argmin())] + 1
            unable = village in truck.cannot_serve
            options.append((unable, detours.min() * truck.pace, number, position))
        *_, number, position = min(options)
        routes[number].insert(position, village)


def _rest_of_flight(decision: Decision, drone: Vehicle) -> Route:
    if drone.carrier is not None:
        return []
    drone_type, state = decision.types[drone.number], decision.state
    wanted = drone_type.of_use(state.unseen | decision.to_check, state.damaged)
    stops = without_needless(drone_type, drone.node, drone.stops, wanted)
    at = drone_type.position(drone.node, drone.ready, drone.battery)
    return list(without_forced_swaps(drone_type, at, stops))


def _drop_broken_sorties(lookahead: Lookahead, plan: Plan) -> None:
    """Give each truck the villages of those sorties that can no longer be flown."""
    least = LEAST_PENALTY * lookahead.known.scale / 2  # a charge for slack is far less
    for truck, route in zip(lookahead.decision.trucks, plan, strict=False):
        while has_marks(route) and lookahead.outcome.ends["penalty"][truck.number, 0] >= least:
            penalties = lookahead.trail.progress["penalty"][truck.number, : len(route) + 1, 0]
            so_far = [*penalties, lookahead.outcome.ends["penalty"][truck.number, 0]]
            before, first = list(route), 0
            for stage in filter(None, stages([*route, truck.base])):
                end = first + len(stage)
                if so_far[end] - so_far[first] >= least:
                    route[first:end] = map(unmarked, route[first:end])
                first = end
            route[:] = [stop for stop in route if flyer_of(stop) or not stop & ROAD]
            if route == before:
                break
            lookahead.cost(plan)  # the next sortie may now take off from another place


def _cut_late_flights(lookahead: Lookahead, plan: Plan) -> None:
    """Cut short the route of each drone that would be late, at most to the quickest way home."""
    least = -_ROUNDING * lookahead.known.scale
    for drone in lookahead.decision.based_drones:
        route = plan[drone.number]
        while route and lookahead.outcome.slack[drone.number] < least:
            del route[int(len(route) * _KEPT_OF_LATE_ROUTE) :]
            lookahead.cost(plan)
        if lookahead.outcome.slack[drone.number] < least:
            route += lookahead.decision.types[drone.number].way_back(drone.node)
            lookahead.cost(plan)


def _begin_safely(lookahead: Lookahead, plan: Plan) -> None:
    """Have each truck whose first stage would be refused begin as its fallback does.

    Left to itself, the annealing would take any move that mends this, however much it spoils.
    """
    terms, trucks = lookahead.terms, lookahead.known.trucks
    for truck in np.flatnonzero((terms.rule != FREE) & (terms.fallbacks.sizes > 0)).tolist():
        if lookahead.outcome.slack[truck] < 0:
            first = terms.fallbacks.stops.item(truck, 0)
            if first in lookahead.decision.villages:
                plan[:trucks] = [[s for s in r if place_of(s) != first] for r in plan[:trucks]]
            plan[truck].insert(0, first)
            lookahead.cost(plan)
            _drop_broken_sorties(lookahead, plan)


def without_late_looks(lookahead: Lookahead, plan: Plan) -> Plan:
    """Return the plan without the drones' stops that a truck will have reached first, and price it."""
    cost, trucks = lookahead.cost(plan), lookahead.known.trucks
    if any(plan[trucks:]):
        late = lookahead.known.scoutable & (
            lookahead.outcome.reported_at > lookahead.seen_by_trucks()
        )
        fewer = plan[:trucks] + [
            [stop for stop in route if not late[stop]] for route in plan[trucks:]
        ]
        if fewer != plan:
            if lookahead.cost(fewer) <= cost:  # a stop may be a shortcut
                return fewer
            lookahead.cost(plan)
    return plan
