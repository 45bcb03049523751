"""The run of `truck-only`: fixed tours, and a detour to the base whenever the load runs out.

What such a truck does up to its first unseen village follows from the reports so far. So a truck of
another policy can keep to the same order and reloads, and is then never later. See "The promise
with loads" in docs/model.md.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypedDict

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.engine.state import State, Vehicle
from outrider.jit import kernel
from outrider.model.demands import needs_with
from outrider.model.problem import divisible, place_flags
from outrider.model.vehicles.evaluator import Profile
from outrider.model.vehicles.step import bring, end_trip, halt, setting_out, travel
from outrider.model.vehicles.trips import Tour, Tours, with_reloads, without_needless
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.solver.dispatch import Solver
from outrider.solver.request import (
    Request,
    Solution,
    amounts_along,
    ignoring_loads,
    type_of,
    types_of,
)

_ROUNDING = 1e-8  # a share of the capacity; it only admits more ways to reload


def truck_only_tours(state: State, solver: Solver) -> Tours:
    """Return min-max tours for the trucks through the open villages, with no regard to loads.

    If that gives a truck a demand that it cannot hold, the villages are shared out as if all were
    damaged, and each truck gets the shortest tour through its share. A village whose demand is then
    split goes to the truck that would bring most of it.
    """
    request = state.request(state.trucks, state.open, warm=True)
    without_loads = ignoring_loads(request)
    tours = solver.solve(without_loads).tours
    demand = request.problem.demand
    if all(
        truck.can_unload(demand[list(tour)].max(initial=0.0), truck.capacity)
        and truck.cannot_serve.isdisjoint(tour)
        for truck, tour in zip(types_of(request), tours, strict=True)
    ):
        return tours
    shares = _shares(request, solver.solve(request))
    return tuple(
        solver.solve(
            replace(without_loads, starts=(start,), villages=share, warm_start=None)
        ).tours[0]
        for start, share in zip(without_loads.starts, shares, strict=True)
    )


def _shares(request: Request, solution: Solution) -> list[frozenset[int]]:
    """Return, for each truck, the villages to which it brings more than any other."""
    brought = np.full((len(request.starts), len(request.problem.places)), -1.0)
    amounts = solution.amounts or amounts_along(request, solution.tours)
    for row, tour, left in zip(brought, solution.tours, amounts, strict=True):
        row[list(tour)] = 0.0
        np.add.at(row, list(tour), left)
    most = brought.argmax(axis=0)
    return [
        frozenset(village for village in request.villages if most[village] == truck)
        for truck in range(len(request.starts))
    ]


class KnownPart(NamedTuple):
    """The part of a truck's `truck-only` run that the reports so far have fixed.

    It ends with the arrival at the first unseen village, or back at the base if there is none.
    """

    stops: Tour  # with the reloads, and with that last arrival
    rest: Tour  # the tour from that village on
    arrives: float  # the time of that arrival
    load: float  # what is then on board


def known_part(state: State, truck: VehicleType, tour: Sequence[int]) -> KnownPart:
    """Replay the truck's `truck-only` run along `tour` from time 0, as far as it is known."""
    problem, damage = state.problem, place_flags(state.problem, state.damaged | state.served)
    seen = next((n for n, village in enumerate(tour) if village in state.unseen), len(tour))
    way = np.array([*tour, truck.base][: seen + 1])
    needs = problem.service * damage, problem.demand * damage, divisible(problem)
    # A village can take two reloads and two visits, and one more of each for every full load.
    full_loads = int(needs[1][way].sum() / truck.capacity)
    stops = np.empty(4 * seen + 2 * full_loads + 4, np.int64)
    count, arrives, unloaded = _replay(truck.order_profile, truck.empty_at, way, *needs, stops)
    load = max(0.0, truck.capacity - unloaded)
    return KnownPart(tuple(stops[:count].tolist()), tuple(tour[seen:]), arrives, load)


@kernel
def _replay(
    truck: Profile,
    empty_at: float,
    way: Ints,
    service: Floats,
    demand: Floats,
    shared: Flags,
    stops: Ints,
) -> tuple[int, float, float]:
    """Note the `stops` up to the last of `way`. Return their number, the arrival and the aid gone."""
    at, count = setting_out(truck, truck.base, 0.0, 0.0, 0.0), 0
    for position, place in enumerate(way):
        if at.unloaded >= empty_at and place != truck.base:
            at, stops[count], count = end_trip(truck, at), truck.base, count + 1
        at, stops[count], count = travel(truck, at, place), place, count + 1
        if position == len(way) - 1:
            break
        if not demand[place]:
            at = halt(truck, at, service[place], 0.0)
            continue
        at, _, fetched = bring(truck, at, service[place], demand[place], shared[place])
        for _ in range(fetched):
            stops[count], stops[count + 1], count = truck.base, place, count + 2
    return count, at.arrived, at.unloaded


def earliest_end(state: State, truck: VehicleType, known: KnownPart) -> float:
    """Return a time before which that run cannot end, whichever unseen villages are damaged.

    It is the shortest path over the places where the truck might reload. Each trip must hold its
    known damage, and must be one that the unseen villages could make overflow.
    """
    if not known.rest:
        return known.arrives
    problem, base, times = state.problem, truck.base, truck.network.times
    stops = np.array(known.rest)
    following = np.append(stops[1:], base)
    is_damaged = place_flags(problem, state.damaged | state.served)[stops]
    may_be_damaged = is_damaged | place_flags(problem, state.unseen)[stops]
    legs = times[stops, following] * truck.pace
    end = float(known.arrives + legs.sum() + problem.service[stops[is_damaged]].sum())
    if truck.capacity == np.inf:
        return end
    home = times[stops, base] * truck.pace + truck.turnaround
    detour_if_short = home + times[base, stops] * truck.pace
    detour_if_empty = home + times[base, following] * truck.pace - legs
    detour_if_empty[-1] = np.inf  # it goes home anyway
    # Trip 0 is under way. Trip i + 1 is loaded just before its first delivery, at stop i or later.
    least, most = (
        np.append(0, np.cumsum(problem.demand[stops] * counted))
        for counted in (is_damaged, may_be_damaged)
    )
    gone = truck.unloaded(known.load)
    shared = divisible(problem)[stops]
    if shared.any():
        if_short = detour_if_short + problem.service[stops] * shared
        detours = np.where(may_be_damaged, np.minimum(if_short, detour_if_empty), np.inf)
        # Only where every demand is split does a truck never reload before it is empty.
        all_split = (shared | (problem.demand[stops] == 0)).all()
        most_gone = gone + most[1:] if all_split else np.full(len(stops), np.inf)
        return end + _forced_detours(truck.capacity, gone + least[1:], most_gone, detours)
    loads = np.append(-gone, least), np.append(-gone, most)
    detours = np.append(0, np.full(len(stops) + 1, np.inf))
    _least_detours(
        truck.capacity, *loads, may_be_damaged, detour_if_short, detour_if_empty, detours
    )
    return end + float(detours[least[-1] - loads[0] <= truck.capacity * (1 + _ROUNDING)].min())


def _forced_detours(capacity: float, least: Floats, most: Floats, detours: Floats) -> float:
    """Return the least that reloads add to a run with split demands, given each stop's `detours`.

    `least` and `most` are the aid delivered by the end of each stop. Each full load that the known
    damage exceeds takes a reload: once that much can have gone, and by the time that it must have.
    """
    shortcuts = float(np.minimum(detours, 0).sum())
    loads = capacity * np.arange(1, least[-1] / capacity * (1 - _ROUNDING))
    firsts = np.searchsorted(most, loads * (1 - _ROUNDING))
    lasts = np.searchsorted(least, loads * (1 + _ROUNDING), side="right")
    cheapest = (detours[first : last + 1].min() for first, last in zip(firsts, lasts, strict=True))
    return shortcuts + sum(max(0.0, float(detour)) for detour in cheapest)


@kernel
def _least_detours(
    capacity: float,
    least: Floats,
    most: Floats,
    may_be_damaged: Flags,
    if_short: Floats,
    if_empty: Floats,
    detours: Floats,
) -> None:
    """Note the least `detours` before each trip. `least` and `most` are the aid delivered before it."""
    full, overfull = capacity * (1 - _ROUNDING), capacity * (1 + _ROUNDING)
    for stop in range(len(may_be_damaged)):
        for served in range(2 * may_be_damaged[stop]):  # it is short there, or empty afterwards
            cheapest, following = np.inf, stop + 1 + served
            for trip in range(following):
                if (
                    least[following] - least[trip] <= overfull
                    and most[stop + 2] - most[trip] >= full
                ):
                    cheapest = min(cheapest, detours[trip])
            detour = if_empty[stop] if served else if_short[stop]
            detours[following] = min(detours[following], cheapest + detour)


class Follower(TypedDict):
    """A truck that copies its `truck-only` run along `tour`. A policy keeps this in its memory.

    The truck drives the stops `ahead`, and then the run from its stop number `copied` on. If
    `copied` is None, `ahead` is all that it has left to do.
    """

    tour: list[int]
    ahead: list[int]
    copied: int | None


def new_follower(tour: Sequence[int]) -> Follower:
    """Return a follower that will copy the run along `tour` from its beginning."""
    return Follower(tour=list(tour), ahead=[], copied=0)


def catch_up(state: State, truck: Vehicle, follower: Follower, known: KnownPart) -> None:
    """Add the newly known stops of the run to a standing truck's `follower`; drop needless ones."""
    truck_type, ahead = type_of(state.problem, truck), follower["ahead"]
    if follower["copied"] is not None:
        ahead += known.stops[follower["copied"] :]
        follower["copied"] = len(known.stops)
    while ahead and ahead[0] == truck.node and not can_act_at(state, truck, truck.node):
        del ahead[0]
    ahead[:] = without_needless(truck_type, truck.node, ahead, state.open)


def can_act_at(state: State, truck: Vehicle, place: int) -> bool:
    """Return whether a stop at `place` would reload the truck, show it something, or unload it."""
    truck_type = type_of(state.problem, truck)
    if place == truck_type.base:
        return truck_type.unloaded(truck.load) > 0
    if place not in state.damaged:
        return place in state.unseen
    need = state.lacking.get(place, state.problem.demand.item(place))
    return not need or truck_type.leaves(need, truck.load, divisible(state.problem).item(place)) > 0


def orders_of(state: State, truck: Vehicle, follower: Follower, known: KnownPart) -> Tour:
    """Return a follower's orders: its stops ahead, the open rest of its tour, and its base.

    The rest of the tour is included so that a crew that hears no more still covers every village.
    """
    if follower["copied"] is None or not known.rest:
        return (*follower["ahead"], truck.base)
    truck_type = type_of(state.problem, truck)
    rest = [village for village in known.rest if village in state.open]
    needs = needs_with(state.problem, state.lacking)[rest]
    # Only a demand that the truck cannot hold is sure to take several visits, if it is damaged.
    if (large := needs * (needs > truck_type.capacity)).any():
        full = truck_type.position(truck.base, 0.0, math.inf)
        rest = list(with_reloads(truck_type, full, rest, large.tolist()))
    return (*follower["ahead"], *rest[rest.index(known.rest[0]) + 1 :], truck.base)
