"""The promise with loads. The plan is free, but a truck drives a leg only if it keeps a fallback.

A fallback ends no later than truck-only, whatever the damage. It either finishes the truck's own
truck-only tour before truck-only can possibly end, or rejoins that truck's run at its first unseen
village, no later and with no less load. docs/model.md has the proof.
"""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.engine.policy import Wait
from outrider.engine.state import Vehicle
from outrider.jit import kernel
from outrider.model.vehicles.evaluator import Profile
from outrider.model.vehicles.step import step, time_route
from outrider.model.vehicles.trips import Tour, with_reloads
from outrider.policies import a_priori
from outrider.policies.a_priori import KnownPart
from outrider.policies.adaptive.arrays import as_routes
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.guard import NEW_ROUNDING, ROUNDING, order_under_way
from outrider.policies.adaptive.orders import Wish
from outrider.policies.adaptive.plan import flyer_of, place_of
from outrider.policies.adaptive.terms import ONE_LEG, free_terms

_LEGS_TRIED = 4  # of the plan's next stops, since each takes long to check


class _Fallback(NamedTuple):
    slack: float  # by how much the truck could be later
    ahead: Tour
    copied: int | None  # as in a `Follower`


class LoadGuard:
    """The guard for trucks that reload.

    It retraces truck-only's run from the start, so it cannot be made anew after a mishap.
    """

    def __init__(self, decision: Decision):
        self._decision, state, memory = decision, decision.state, decision.memory
        if not memory.followers:
            tours = a_priori.truck_only_tours(state, decision.solver)
            memory.followers = [a_priori.new_follower(tour) for tour in tours]
        self.routes = memory.plan or [follower["tour"] for follower in memory.followers]
        self._known: dict[int, KnownPart] = {}
        for truck, commitment in zip(decision.trucks, decision.commitments, strict=True):
            if commitment.deciding:
                truck_type, follower = decision.types[truck.number], memory.followers[truck.number]
                known = a_priori.known_part(state, truck_type, follower["tour"])
                end = a_priori.earliest_end(state, truck_type, known)
                self._known[truck.number] = known
                memory.earliest_end = max(memory.earliest_end, end)
                a_priori.catch_up(state, truck, follower, known)
        self._end, memory.promise_kept = memory.earliest_end, True
        self.terms = free_terms(decision)._replace(home_by=self._end * (1 + NEW_ROUNDING))
        if decision.carried:
            self._set_rules()

    def _set_rules(self) -> None:
        """A sortie is lost if its truck's leg is refused, so the annealing must know the safe legs."""
        decision, firsts = self._decision, [list[int]() for _ in self._decision.trucks]
        slacks = np.full((len(firsts), len(decision.problem.places)), -self._end)
        for number, known in self._known.items():
            truck, follower = decision.trucks[number], decision.memory.followers[number]
            if not decision.commitments[number].riders:
                continue
            self.terms.rule[number] = ONE_LEG
            stops = a_priori.orders_of(decision.state, truck, follower, known)
            firsts[number] = [s for s in stops[:1] if s in decision.villages or s == truck.base]
            planned = (place_of(stop) for stop in self.routes[number] if not flyer_of(stop))
            tried = islice(filter(decision.villages.__contains__, planned), _LEGS_TRIED)
            for place in {*tried, *firsts[number], truck.base, truck.node}:
                slack = self._fallback(truck, None if place == truck.node else place).slack
                slacks[number, place] = slack + NEW_ROUNDING * self._end
        self.terms = self.terms._replace(leg_slack=slacks, fallbacks=as_routes(firsts))

    def order(self, truck: Vehicle, wish: Wish, slack: float) -> Wait | None:
        """Return an order that begins as the `wish` does, if the truck then still has a fallback.

        A truck with no drones is given that fallback, since its list should hold if it hears no more.
        """
        decision, number = self._decision, truck.number
        commitment, follower = decision.commitments[number], decision.memory.followers[number]
        if not commitment.deciding:
            return order_under_way(decision, truck, wish) if commitment.riders else None
        until = wish.until if wish.way or wish.landed or not decision.open else math.inf
        for first in dict.fromkeys((*wish.way[:1], None)):
            fallback = self._fallback(truck, first)
            if fallback.slack >= -NEW_ROUNDING * self._end:
                follower["ahead"], follower["copied"] = list(fallback.ahead), fallback.copied
                until = min(until, truck.ready + fallback.slack - ROUNDING * self._end)
                leg = 0.0 if first is None else decision.types[number].time(truck.node, first)
                delay = max(wish.leaves, wish.landed - leg) - truck.ready
                in_time = delay <= max(0.0, fallback.slack) + NEW_ROUNDING * self._end
                as_wished = wish.way == (first,) or (not wish.way and wish.landed)
                if commitment.riders and as_wished and in_time:
                    return Wait(until, wish.stops)
                break
        else:
            until = 0.0
        return Wait(until, a_priori.orders_of(decision.state, truck, follower, self._known[number]))

    def _fallback(self, truck: Vehicle, first: int | None) -> _Fallback:
        """Return the fallback with most slack that begins with this stop."""
        decision, known = self._decision, self._known[truck.number]
        truck_type, follower = decision.types[truck.number], decision.memory.followers[truck.number]
        demand, service = decision.needs, decision.problem.service
        at, lead = truck_type.position(truck.node, truck.ready, math.inf, truck.load), []
        left, unloads = decision.open, False
        if first is not None:
            lead.append(first)
            need = demand.item(first) if first in left else 0.0
            part = truck_type.leaves(need, truck.load, decision.divisible.item(first))
            unloads = first in left and part == need
            stay = service.item(first) if unloads or part else 0.0
            at = step(truck_type.plan_profile, at, first, stay, part)
            if unloads:
                left = left - {first}
            elif part:
                demand = demand.copy()
                demand[first] -= part

        def then(stops: list[int], demands: list[float]) -> tuple[Tour, float]:
            """Return the stops with their reloads, and when the truck is home after them."""
            route = with_reloads(truck_type, at, stops, demands)
            start = (
                int(at.place),
                float(at.ready),
                0.0,
                float(at.unloaded),
                np.array(route, np.int64),
            )
            return (*lead, *route), time_route(truck_type.plan_profile, *start, service, demand)[0]

        stops = [village for village in follower["tour"] if village in left]
        ahead, home = then(stops, demand[stops].tolist())
        alone = _Fallback(self._end - home, ahead, None)
        if not known.rest:
            return alone
        meeting = known.rest[0]
        stops = [village for village in follower["tour"][: -len(known.rest)] if village in left]
        needed = known.load if truck_type.capacity < math.inf else 0.0
        if first == meeting and not stops and truck_type.can_unload(needed, truck.load):
            ahead, arrives = (meeting,), at.arrived
        else:
            ahead, home = then([*stops, meeting], [*demand[stops].tolist(), needed])
            arrives = home - truck_type.time(meeting, truck_type.base) - service.item(meeting)
            if unloads and first in decision.state.unseen and first in known.rest:
                arrives -= service.item(first)  # truck-only unloads there too, or neither does
        slack = known.arrives - float(arrives)
        if truck_type.network.metric:
            way = np.array([*known.rest, truck_type.base])
            hit = decision.state.damaged | decision.state.served
            served = service * decision.flags(hit - left)
            slack += _sure_gain(truck_type.plan_profile, way, decision.flags(left), served)
        return _Fallback(slack, ahead, len(known.stops)) if slack > alone.slack else alone


@kernel
def _sure_gain(truck: Profile, way: Ints, needed: Flags, served: Floats) -> float:
    """Return what skipping saves on the rest of the tour, wherever truck-only's reloads turn out.

    `served` is the time that truck-only takes to unload where this truck need not.
    """
    times, base = truck.times, truck.base
    saved, unloading, last, driven, least_detour = 0.0, 0.0, way[0], 0.0, math.inf
    for n in range(1, len(way)):
        here, following = way[n - 1], way[n]
        driven += times[here, following]
        detour = times[here, base] + times[base, following] - times[here, following]
        least_detour = min(least_detour, detour)
        unloading += served[following]
        if needed[following] or following == base:
            shortcut = driven - times[last, following]
            if truck.load_limit < math.inf:
                via_base = times[last, base] + times[base, following]
                shortcut = min(shortcut, driven + least_detour - via_base)
            saved += max(0.0, shortcut)
            last, driven, least_detour = following, 0.0, math.inf
    return saved * truck.pace + unloading
