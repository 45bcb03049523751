"""Trucks' routes that are kept in the state's memory, since the orders may differ from them."""

import math
from collections.abc import Sequence

from outrider.engine.policy import Wait
from outrider.engine.state import State, Vehicle
from outrider.model.vehicles.trips import only
from outrider.policies.a_priori import can_act_at
from outrider.policies.adaptive.arrays import StopLists
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.rollout import worth_restocking
from outrider.solver.request import type_of


def bound_for(state: State) -> dict[int, int]:
    """By truck: the village at the end of its leg, if it was sent there to unload."""
    trucks = {
        truck.node: truck.number
        for truck in state.trucks
        if truck.moving
        and truck.stops[:1] == (truck.node,)
        and truck.node in state.open
        and truck.node not in type_of(state.problem, truck).cannot_serve
    }
    return {number: village for village, number in trucks.items()}


def remember(state: State, plan: StopLists) -> None:
    state.memory["routes"] = [list(route) for route in plan[: len(state.trucks)]]


def remembered(state: State) -> list[list[int]]:
    """Brought up to date. A truck that is on its way to unload does that first."""
    first, routes = bound_for(state), []
    others = state.open.difference(first.values())
    for truck, route in zip(state.trucks, state.memory["routes"], strict=True):
        stops = only(type_of(state.problem, truck), route, others)
        if stops[:1] == (truck.base,) and not can_act_at(state, truck, truck.base):
            stops = stops[1:]
        routes.append([first[truck.number], *stops] if truck.number in first else list(stops))
    return routes


def restocks(state: State, truck: Vehicle, stop: int, chance: float) -> bool:
    """Whether to reload before a village with this chance of damage."""
    own = type_of(state.problem, truck)
    if own.can_unload(state.problem.demand.item(stop), truck.load):
        return False
    from_base = own.turnaround + own.time(own.base, stop)
    ways = (own.time(origin, own.base) + from_base for origin in (truck.node, stop))
    return worth_restocking(chance, own.time(truck.node, stop), *ways)


def next_step(
    state: State, lookahead: Lookahead, truck: Vehicle, route: Sequence[int]
) -> tuple[int | None, float]:
    """Where the plan last evaluated would have the truck go, if anywhere, and until when to wait."""
    base, stop = truck.base, next((stop for stop in route if stop != truck.base), None)
    if stop is None:
        if truck.node != base or can_act_at(state, truck, base):
            return base, 0.0
        return None, math.inf if state.open else 0.0
    if route[0] == base and can_act_at(state, truck, base):
        return base, 0.0
    waits = route[0] == stop and lookahead.worth_waiting(truck.number)
    until = float(lookahead.evaluation.known_at[stop]) if waits else 0.0
    return base if restocks(state, truck, stop, lookahead.data.chance[stop]) else stop, until


def free_orders(state: State, lookahead: Lookahead, plan: StopLists) -> dict[int, Wait]:
    """Where no promise binds the trucks. One that is moving gets its orders when it arrives."""
    orders = {}
    for truck, route in zip(state.trucks, plan, strict=False):
        if not truck.moving:
            step, until = next_step(state, lookahead, truck, route)
            reload = [truck.base] * (step == truck.base)
            stops = only(type_of(state.problem, truck), [*reload, *route], state.open)
            orders[truck.number] = Wait(until if stops else 0.0, (*stops, truck.base))
    return orders


def lists_under_way(state: State) -> dict[int, tuple[int, ...]]:
    """For the trucks that are moving, which may not hear again before their next stop."""
    lists = {}
    for truck, route in zip(state.trucks, remembered(state), strict=True):
        if truck.moving:
            leg = (truck.node,) * (truck.stops[:1] == (truck.node,))
            lists[truck.number] = (*leg, *route[tuple(route[:1]) == leg :], truck.base)
    return lists
