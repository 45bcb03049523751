"""Sends drones where a report would most change what the trucks do, for the time that it takes.

A report is worth the detour that it may spare a truck, times the people behind that stop; and the
waiting that it may cut, here and at the villages whose chances move with this one's. It is worth
nothing once a truck has set out for the village.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.engine.state import State, Vehicle, as_followed, work_for
from outrider.model.large_demands import wholes
from outrider.model.vehicles.step import Position, end_trip, step_in_range
from outrider.model.vehicles.trips import Tours
from outrider.policies.adaptive.belief import Belief
from outrider.solver.arrivals.annealer import Deliveries
from outrider.solver.request import type_of, types_of

_STOPS_AHEAD = 3  # a drone gets new orders at each stop, so more are listed only at the start
_MOST_MOVED = 200  # villages whose waits a report is held against
_OWN_SHARE, _OTHERS_SHARE = 0.5, 0.25  # of a wait, that a report can cut
_FLIGHT_SPREAD_OVER = 3  # stops: near a valuable village there tend to be more
_TIE = 1e-3  # of the mean weight, so that a last stop's detour counts too


class _Planned(NamedTuple):
    """By place, under the trucks' plan. Times count from now."""

    sets_out: Floats  # when the truck leaves for it
    later_than_need_be: Floats
    delay: Floats  # its detour, times the people behind it


def scouting_orders(
    state: State,
    believed: Belief,
    people: Floats,
    deliveries: Deliveries,
    tours: Tours,
    *,
    whole: bool,
) -> dict[int, Sequence[int]]:
    """With `whole`, the drones' lists go on for as long as there is anything to gain."""
    coming = {
        own.node
        for own in state.vehicles
        if own.moving and type_of(state.problem, own).can_judge(own.node)
    }
    wanted = work_for(state, state.drones).difference(wholes(state.problem), coming)
    routes = {drone.number: [drone.base] * (drone.node == drone.base) for drone in state.drones}
    if wanted:
        reports = _Reports(state, believed, people, deliveries, tours, np.array(sorted(wanted)))
        flying = {drone: _setting_out(state, drone) for drone in state.drones}
        while flying:
            drone = min(flying, key=lambda own: flying[own].ready)
            at, route = flying.pop(drone), routes[drone.number]
            if (stop := reports.take_best(drone, at)) is not None:
                route.append(stop)
                if whole or len(route) < _STOPS_AHEAD:
                    own = type_of(state.problem, drone)
                    flying[drone] = step_in_range(own.plan_profile, at, stop)
    return {
        drone.number: (*as_followed(state.problem, drone, routes[drone.number]), drone.base)
        for drone in state.drones
    }


def _setting_out(state: State, drone: Vehicle) -> Position:
    """At its base, it swaps first."""
    own = type_of(state.problem, drone)
    at = own.position(drone.node, drone.ready - state.time, drone.battery)
    return end_trip(own.plan_profile, at) if drone.node == own.base else at


class _Reports:
    """What a report on each of the `villages` is worth, as the drones take them one by one."""

    def __init__(
        self,
        state: State,
        believed: Belief,
        people: Floats,
        deliveries: Deliveries,
        tours: Tours,
        villages: Ints,
    ):
        problem, planned = state.problem, _planned(deliveries, tours)
        self._problem, self._villages = problem, villages
        self._too_late = planned.sets_out[villages]
        chance = believed.chances[villages]
        self._variance = np.maximum(chance * (1 - chance), 1e-9)
        at_stake = people * planned.later_than_need_be
        self._direct = (1 - chance) * planned.delay[villages]
        self._direct += _OWN_SHARE * self._variance * at_stake[villages]

        spread = believed.by_hypothesis - believed.by_hypothesis.mean(axis=1, keepdims=True)
        spread /= np.sqrt(spread.shape[1])
        moved = deliveries.villages[:: 1 + len(deliveries.villages) // _MOST_MOVED]
        self._spread = spread[villages]
        covariance = np.abs(np.einsum("vh,uh->vu", self._spread, spread[moved]))
        self._indirect = np.einsum("vu,u->v", covariance, at_stake[moved])
        self._indirect *= _OTHERS_SHARE * len(deliveries.villages) / max(1, len(moved))
        self._uncertainty = np.maximum((self._spread**2).sum(axis=1), 1e-12)
        self._usual_leg = _usual_leg(problem.network_of("drone").times, villages)
        self._allowed = {
            own: np.isin(villages, list(own.cannot_take), invert=True)
            for own in {type_of(problem, drone) for drone in state.drones}
        }

    def take_best(self, drone: Vehicle, at: Position) -> int | None:
        own, villages = type_of(self._problem, drone), self._villages
        times, to_base, here = own.network.times, own.plan_profile.to_base, at.place
        flight = times[here, villages] * own.pace
        by_base = to_base[here] + own.turnaround + times[own.base, villages] * own.pace
        fits = at.used + flight + to_base[villages] <= own.endurance
        flight = np.where(fits, flight, by_base)
        in_time = self._allowed[own] & (at.ready + flight < self._too_late)
        effort = flight + _FLIGHT_SPREAD_OVER * self._usual_leg * own.pace
        worth = (self._direct + self._indirect) * in_time / effort
        best = int(worth.argmax())
        if not worth[best] > 0:
            return None
        self._too_late[best] = -np.inf
        shared = np.einsum("vh,h->v", self._spread, self._spread[best]) ** 2
        self._indirect *= np.clip(1 - shared / (self._uncertainty * self._variance[best]), 0, 1)
        return villages.item(best)


def _usual_leg(times: Floats, villages: Ints) -> float:
    """From some of the villages to the nearest other place."""
    legs = times[villages[:: 1 + len(villages) // 32]]
    nearest = legs.min(axis=1, where=legs > 0, initial=legs.max())
    return float(nearest.mean()) or 1.0


def _planned(deliveries: Deliveries, tours: Tours) -> _Planned:
    request, people = deliveries.request, deliveries.people
    times = request.problem.network.times
    sets_out, arrives, delay = np.zeros((3, len(people)))
    soonest, least = np.full(len(people), np.inf), _TIE * (people.mean() or 1.0)
    for start, truck, tour in zip(request.starts, types_of(request), tours, strict=True):
        soonest = np.minimum(soonest, start.ready + times[start.node] * truck.pace)
        if tour:
            path = np.array([start.node, *tour, truck.base])
            stops, legs = path[1:-1], times[path[:-1], path[1:]] * truck.pace
            stays = np.where(stops == truck.base, truck.turnaround, deliveries.service[stops])
            arrives[stops] = start.ready + np.cumsum(legs[:-1] + stays) - stays
            sets_out[stops] = arrives[stops] - legs[:-1]
            detours = legs[:-1] + legs[1:] - times[path[:-2], path[2:]] * truck.pace
            behind = np.cumsum(people[stops][::-1])[::-1] - people[stops]
            delay[stops] = np.maximum(detours, _TIE * deliveries.mean_leg) * (behind + least)
    return _Planned(sets_out, np.maximum(0, arrives - soonest), delay)
