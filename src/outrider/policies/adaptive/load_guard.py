"""The promise with loads. The plan is free; a truck takes its next step only if it keeps a way back.

That way is a fallback that ends no later than truck-only, whatever the damage. It either finishes
the truck's own truck-only tour before truck-only can possibly end, or rejoins that truck's run at
its first unseen village, no later and with no less load. docs/model.md has the proof.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outrider.engine.policy import Wait
from outrider.engine.state import State, Vehicle
from outrider.model.vehicles.step import end_trip, step
from outrider.model.vehicles.trips import Tour, with_reloads
from outrider.policies import a_priori
from outrider.policies.a_priori import Follower, KnownPart
from outrider.policies.adaptive.arrays import StopLists
from outrider.policies.adaptive.free_routes import next_step
from outrider.policies.adaptive.guard import Terms
from outrider.policies.adaptive.lookahead import ROUNDING, Lookahead
from outrider.solver.dispatch import Solver
from outrider.solver.request import type_of

_SAME_TIME = 1e-12  # as a share


class Fallback(NamedTuple):
    slack: float  # by how much the truck could be later
    ahead: Tour
    copied: int | None  # as in a `Follower`


class LoadGuard:
    """For one decision. The trucks' free routes and their fallbacks are in the state's memory."""

    def __init__(self, state: State, solver: Solver):
        self._state, memory = state, state.memory
        if "followers" not in memory:
            tours = a_priori.truck_only_tours(state, solver)
            memory["followers"] = [a_priori.new_follower(tour) for tour in tours]
            memory["routes"], memory["earliest_end"] = [list(tour) for tour in tours], 0.0
        self._followers: list[Follower] = memory["followers"]
        self._known: list[KnownPart] = []
        for truck, follower in zip(state.trucks, self._followers, strict=True):
            own = type_of(state.problem, truck)
            self._known.append(known := a_priori.known_part(state, own, follower["tour"]))
            end = a_priori.earliest_end(state, own, known)
            memory["earliest_end"] = max(memory["earliest_end"], end)
        self._end: float = memory["earliest_end"]

    @property
    def terms(self) -> Terms:
        """For the drones, which must be home before truck-only can possibly end."""
        return Terms(np.full(len(self._state.problem.places), -1), np.array([self._end]))

    def orders(self, lookahead: Lookahead, plan: StopLists) -> dict[int, Wait]:
        """For the plan last evaluated. A truck that is moving gets its orders when it arrives."""
        state, orders = self._state, {}
        for truck in state.trucks:
            if truck.moving:
                continue
            self.catch_up(truck)
            wanted, until = next_step(state, lookahead, truck, plan[truck.number])
            for first in (wanted, None) if wanted is not None else (None,):
                if (slack := self.take(truck, first)) is not None:
                    until = min(until, truck.ready + slack - ROUNDING * self._end)
                    break
            else:
                until = 0.0
            orders[truck.number] = Wait(until, self.stops(truck))
        return orders

    def catch_up(self, truck: Vehicle) -> None:
        """For a truck that stands, before anything else is asked of it."""
        number = truck.number
        a_priori.catch_up(self._state, truck, self._followers[number], self._known[number])

    def slack(self, truck: Vehicle, first: int | None) -> float | None:
        """Of the best fallback that begins with this stop. None if there is none."""
        return self._in_time(self._fallback(truck, first))

    def take(self, truck: Vehicle, first: int | None) -> float | None:
        """As `slack`, and that fallback becomes the truck's."""
        fallback, follower = self._fallback(truck, first), self._followers[truck.number]
        if (slack := self._in_time(fallback)) is not None:
            follower["ahead"], follower["copied"] = list(fallback.ahead), fallback.copied
        return slack

    def stops(self, truck: Vehicle) -> Tour:
        number = truck.number
        return a_priori.orders_of(self._state, truck, self._followers[number], self._known[number])

    def _in_time(self, fallback: Fallback) -> float | None:
        return fallback.slack if fallback.slack >= -_SAME_TIME * self._end else None

    def _fallback(self, truck: Vehicle, first: int | None) -> Fallback:
        """The one with most slack that begins with this stop."""
        state, known = self._state, self._known[truck.number]
        own, tour = type_of(state.problem, truck), self._followers[truck.number]["tour"]
        demand, service = state.problem.demand, state.problem.service
        at, lead = own.position(truck.node, truck.ready, math.inf, truck.load), []
        left, unloads = state.open, False
        if first is not None:
            lead.append(first)
            unloads = first in left and own.can_unload(demand.item(first), truck.load)
            needs = service.item(first) * unloads, demand.item(first) * unloads
            at = step(own.plan_profile, at, first, *needs)
            left = left - {first} if unloads else left

        def then(stops: list[int], demands: list[float]) -> tuple[Tour, float, float]:
            """With their reloads; and the arrival at the last of them, and back home."""
            route, end = with_reloads(own, at, stops, demands), at
            for place in route:
                end = step(own.plan_profile, end, place, service.item(place), demand.item(place))
            return (*lead, *route), end.arrived, end_trip(own.plan_profile, end).arrived

        stops = [village for village in tour if village in left]
        ahead, _, home = then(stops, demand[stops].tolist())
        alone = Fallback(self._end - home, ahead, None)
        if not known.rest:
            return alone
        meeting = known.rest[0]
        stops = [village for village in tour[: -len(known.rest)] if village in left]
        needed = known.load if own.capacity < math.inf else 0.0
        if first == meeting and not stops and own.can_unload(needed, truck.load):
            ahead, arrives = (meeting,), at.arrived
        else:
            ahead, arrives, _ = then([*stops, meeting], [*demand[stops].tolist(), needed])
            if unloads and first in state.unseen and first in known.rest:
                arrives -= service.item(first)  # truck-only unloads there too, or neither does
        slack = known.arrives - arrives + self._sure_gain(truck, known, left)
        return max(alone, Fallback(slack, ahead, len(known.stops)), key=lambda own: own.slack)

    def _sure_gain(self, truck: Vehicle, known: KnownPart, left: frozenset[int]) -> float:
        """What it saves after the meeting by skipping, wherever truck-only's reloads turn out to be."""
        state, own = self._state, type_of(self._state.problem, truck)
        if not own.network.metric:
            return 0.0
        time, base, hit = own.time, own.base, state.damaged | state.served
        gain, last, way, least_detour = 0.0, known.rest[0], 0.0, math.inf
        for here, following in pairwise((*known.rest, base)):
            way += time(here, following)
            detour = time(here, base) + time(base, following) - time(here, following)
            least_detour = min(least_detour, detour)
            if following in left or following == base:
                saved = way - time(last, following)
                if own.capacity < math.inf:
                    saved = min(
                        saved, way + least_detour - time(last, base) - time(base, following)
                    )
                gain += max(0.0, saved)
                last, way, least_detour = following, 0.0, math.inf
            elif following in hit:
                gain += state.problem.service.item(following)
        return gain
