"""Truck-only with loads: a priori tours, and a detour to the base whenever the load runs out.

What that truck does up to its first unseen village follows from the reports so far. So another
truck can keep to the same order and reloads, and is then never later. See docs/model.md.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypedDict

import numpy as np

from outrider.engine.state import State, Vehicle
from outrider.model.rules.trips import Tour, Tours, without_needless
from outrider.model.vehicle_type import VehicleType
from outrider.solver.dispatch import Solver
from outrider.solver.request import ignoring_loads, type_of, types_of

_ROUNDING = 1e-8  # of a load; it only admits more ways to reload


def truck_only_tours(state: State, solver: Solver) -> Tours:
    """Min-max tours through the open villages, with no regard to loads.

    If that gives a truck a village that it cannot hold, they are shared out as for full damage.
    """
    request = state.request(state.trucks, state.open, warm=True)
    unloaded = ignoring_loads(request)
    tours = solver.solve(unloaded).tours
    pairs = zip(types_of(request), tours, strict=True)
    if all(truck.cannot_serve.isdisjoint(tour) for truck, tour in pairs):
        return tours
    shares = (state.open.intersection(tour) for tour in solver.solve(request).tours)
    return tuple(
        solver.solve(replace(unloaded, starts=(start,), villages=own, warm_start=None)).tours[0]
        for start, own in zip(unloaded.starts, shares, strict=True)
    )


class KnownPart(NamedTuple):
    """A truck-only run, as far as its arrival at the first unseen village, or else back home."""

    stops: Tour  # with its reloads, and with that arrival
    rest: Tour  # of the tour, from that village on
    arrives: float
    load: float


def known_part(state: State, truck: VehicleType, tour: Sequence[int]) -> KnownPart:
    problem, hit = state.problem, state.damaged | state.served
    stops, time, load = [truck.base], 0.0, truck.capacity

    def go(place: int) -> None:
        nonlocal time
        time += truck.time(stops[-1], place)
        stops.append(place)

    def reload() -> None:
        nonlocal time, load
        go(truck.base)
        time, load = time + truck.turnaround, truck.capacity

    for position, village in enumerate(tour):
        if truck.is_empty(load):
            reload()
        go(village)
        if village in state.unseen:
            return KnownPart(tuple(stops[1:]), tuple(tour[position:]), time, load)
        if village in hit:
            if not truck.can_unload(problem.demand.item(village), load):
                reload()
                go(village)
            time, load = time + problem.service.item(village), load - problem.demand.item(village)
    go(truck.base)
    return KnownPart(tuple(stops[1:]), (), time, load)


def earliest_end(state: State, truck: VehicleType, known: KnownPart) -> float:
    """No damage among the unseen villages brings that truck home sooner.

    It is the shortest path over the places where the truck might reload. Each trip must hold its
    known damage, and could be made to overflow by the unseen villages.
    """
    if not known.rest:
        return known.arrives
    problem, base, times = state.problem, truck.base, truck.network.times
    stops = np.array(known.rest)
    following = np.append(stops[1:], base)
    hit = np.isin(stops, list(state.damaged | state.served))
    may_be = hit | np.isin(stops, list(state.unseen))
    legs = times[stops, following] * truck.pace
    end = float(known.arrives + legs.sum() + problem.service[stops[hit]].sum())
    if truck.capacity == np.inf:
        return end
    home = times[stops, base] * truck.pace + truck.turnaround
    if_short = home + times[base, stops] * truck.pace
    if_empty = home + times[base, following] * truck.pace - legs
    if_empty[-1] = np.inf  # it goes home anyway
    # Trip 0 is under way. Trip i + 1 is loaded just before its first delivery, at stop i or later.
    least, most = (np.append(0, np.cumsum(problem.demand[stops] * own)) for own in (hit, may_be))
    gone = truck.unloaded(known.load)
    least_before, most_before = np.append(-gone, least), np.append(-gone, most)
    detours = np.append(0, np.full(len(stops) + 1, np.inf))
    full, overfull = truck.capacity * (1 - _ROUNDING), truck.capacity * (1 + _ROUNDING)

    def cheapest(served_up_to: int, full_at: int) -> float:
        possible = least[served_up_to] - least_before <= overfull
        possible &= most[full_at + 1] - most_before >= full
        return float(detours.min(where=possible, initial=np.inf))

    for i in np.flatnonzero(may_be).tolist():
        detours[i + 1] = min(detours[i + 1], cheapest(i, i) + if_short[i])
        detours[i + 2] = cheapest(i + 1, i) + if_empty[i]
    return end + float(detours[least[-1] - least_before <= overfull].min())


class Follower(TypedDict):
    """A truck that drives `ahead`, and then the truck-only run from its stop number `copied` on.

    With `copied` at None, `ahead` is all that it has left to do. A policy keeps it in its memory.
    """

    tour: list[int]
    ahead: list[int]
    copied: int | None


def new_follower(tour: Sequence[int]) -> Follower:
    return Follower(tour=list(tour), ahead=[], copied=0)


def catch_up(state: State, truck: Vehicle, follower: Follower, known: KnownPart) -> None:
    """For a truck that stands: add what has become known of the run, and drop what is needless."""
    own, ahead = type_of(state.problem, truck), follower["ahead"]
    if follower["copied"] is not None:
        ahead += known.stops[follower["copied"] :]
        follower["copied"] = len(known.stops)
    while ahead and ahead[0] == truck.node and not can_act_at(state, truck, truck.node):
        del ahead[0]
    ahead[:] = without_needless(own, truck.node, ahead, state.open)


def can_act_at(state: State, truck: Vehicle, place: int) -> bool:
    """Whether a stop there would reload the truck, show it something, or unload it."""
    own = type_of(state.problem, truck)
    if place == own.base:
        return own.unloaded(truck.load) > 0
    serves = place in state.damaged and own.can_unload(state.problem.demand.item(place), truck.load)
    return serves or place in state.unseen


def orders_of(state: State, truck: Vehicle, follower: Follower, known: KnownPart) -> Tour:
    """With the rest of its tour, so that a crew that hears no more still covers every village."""
    later = known.rest[1:] if follower["copied"] is not None else ()
    return (*follower["ahead"], *(stop for stop in later if stop in state.open), truck.base)
