"""Prices and anneals plans for one decision, all on the same samples of damage."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit.random_numbers import new_random_state
from outrider.model.problem import has_loads
from outrider.policies.adaptive.annealing import Trail, after_lead, anneal, roll_out
from outrider.policies.adaptive.arrays import (
    PROGRESS,
    Routes,
    known_of,
    new_outcome,
    plan_of,
    routes_of,
)
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.moves import DRONES, TRUCKS, Move, Moves
from outrider.policies.adaptive.plan import Plan, place_of, unmarked
from outrider.policies.adaptive.terms import Terms
from outrider.solver.request import Start
from outrider.solver.search.neighbours import neighbour_lists

_NEAREST = 12
_SHARPNESS = 0.5  # below 1, since work can still be moved when the damage is better known

# How often each move is tried.
_REARRANGING = {Move.RELOCATE: 5, Move.SWAP: 1, Move.TWO_OPT: 4, Move.OR_OPT: 3}
_WITH_RIDERS = {Move.RELOCATE: 12, Move.SWAP: 3, Move.RECAST: 5, Move.MARK: 3}
_SCOUTING = {Move.SCOUT: 4, Move.RESCOUT: 2, Move.UNSCOUT: 1, Move.RELOCATE: 2, Move.TWO_OPT: 2}
_SCOUTING |= {Move.OR_OPT: 2}
_CHECKING = {Move.CHECK: 8}


class Lookahead:
    """After `cost`, the `outcome` and the `trail` describe the plan that was priced."""

    def __init__(self, decision: Decision, terms: Terms):
        self.decision, self.terms, self.known = decision, terms, known_of(decision, _SHARPNESS)
        self._room = 0

    def _routes(self, plan: Plan) -> Routes:
        """Return the plan as an array in which any vehicle could get every stop, and more."""
        if len(self.known.portions) < len(portions := self.decision.portions):
            amounts = np.array([portion.amount for portion in portions])
            self.known = self.known._replace(portions=amounts)
        if (stops := sum(map(len, plan))) + 2 > self._room:
            self._room = room = stops + 2 * len(self.decision.villages) + len(self._checks) + 20
            trucks, samples = self.known.trucks, self.known.damage.shape[1]
            progress = np.empty((trucks, room, samples), PROGRESS)
            self.trail = Trail(progress, np.zeros((trucks, 2), np.int64))
            self.outcome = new_outcome(self.known, room)
        return routes_of(self.known, plan, self._room)

    def cost(self, plan: Plan) -> float:
        """Return the plan's expected cost. It is huge if the plan breaks a rule."""
        self._plan, self.routes = plan, self._routes(plan)
        return roll_out(self.known, self.terms, self.routes, self.outcome, self.trail, True)

    @cached_property
    def free_trucks(self) -> tuple[Start, ...]:
        """Where, when and with what load each truck expects to be free, after its commitment."""
        starts = []
        free = np.empty(self.known.damage.shape[1], PROGRESS)
        for truck in self.decision.trucks:
            after_lead(self.known, truck.number, free)
            truck_type = self.decision.types[truck.number]
            load = max(0.0, truck_type.capacity - float(free["unloaded"].mean()))
            fuel = truck_type.endurance - float(free["used"].mean())
            place, ready = int(free["place"][0]), float(free["ready"].mean())
            starts.append(Start(truck.kind, place, ready, fuel, load=load, name=truck.name))
        return tuple(starts)

    def ends(self) -> Floats:
        """Return when the last vehicle is home in each sample, under the plan last priced."""
        return np.asarray(np.maximum(self.outcome.ends["arrived"].max(0), self.outcome.home.max()))

    def mean_wait(self) -> float:
        """Return the mean wait from now, under the plan last priced."""
        return float(self.outcome.ends["waited"].sum(axis=0).mean())

    def seen_by_trucks(self) -> Floats:
        """Return by when a truck will have got to each place in every sample, if it has to go."""
        seen_by = np.full(len(self.known.chance), np.inf)
        for truck, route in enumerate(self._plan[: self.known.trucks]):
            sure = [n for n, stop in enumerate(route) if stop == unmarked(stop)]
            places = np.array([place_of(route[n]) for n in sure], np.int64)
            after = self.trail.progress[truck, 1:][sure]
            arrivals = np.where(after["place"] == places[:, None], after["arrived"], np.inf)
            np.minimum.at(seen_by, places, arrivals.max(axis=1))
        return seen_by

    def annealed(
        self, plan: Plan, focus: Iterable[int], count: float, heat: float, *, apart: bool = False
    ) -> tuple[float, Plan]:
        """Return the best cost and plan that `count` moves find, each from a village in `focus`.

        The first temperature is `heat` times the cost of a usual leg. With `apart`, no village
        changes trucks.
        """
        plans = self._routes(plan), self._routes(plan), self._routes(plan)
        known = self.known._replace(margin=self._usual_leg / 2)
        places, villages = len(known.chance), np.fromiter(focus, np.int64)
        choices = self._choices
        if not len(villages):  # there may still be roads to check
            villages, choices = self._checks, choices[choices[:, 0] == Move.CHECK]
        moves = Moves(
            random=new_random_state(self.decision.random),
            choices=choices,
            focus=villages,
            checks=self._checks,
            near=self._near,
            is_base=self.decision.flags(frozenset(known.vehicles["base"].tolist())),
            apart=apart,
            vehicle_of=np.zeros((2, places), np.int64),
            position_of=np.full((2, places), -1),
            string=np.empty(self._room - 1, np.int64),
        )
        outcomes = self.outcome, new_outcome(known, self._room)
        count, temperature = math.ceil(count) * bool(len(villages)), heat * self._usual_leg
        cost = anneal(known, self.terms, plans, outcomes, self.trail, moves, count, temperature)
        return cost, plan_of(plans[0])

    @cached_property
    def _checks(self) -> Ints:
        return np.array(sorted(self.decision.to_check & self.decision.scoutable), np.int64)

    @cached_property
    def _choices(self) -> Ints:
        decision = self.decision
        groups = [(TRUCKS, _REARRANGING)]
        # A carried drone's first sortie of a day takes off at the base, if the route says so.
        refills = has_loads(decision.problem) or any(truck.refuels for truck in decision.types)
        if refills or (decision.carried and decision.types[0].sleeps_at_base):
            groups.append((TRUCKS, {Move.RETURN: 3}))
        if decision.carried and decision.scoutable:
            groups.append((TRUCKS, _WITH_RIDERS))
        if decision.based_drones and (decision.state.unseen or len(self._checks)):
            groups.append((DRONES, _SCOUTING | {Move.RETURN: int(decision.problem.limited_range)}))
        if len(self._checks):
            groups += [(TRUCKS, _CHECKING)] if decision.carried else []
            groups += [(DRONES, _CHECKING)] if decision.based_drones else []
        rows = [
            (move, layer)
            for layer, weights in groups
            for move in weights
            for _ in range(weights[move])
        ]
        return np.array(rows, np.int64)

    @cached_property
    def _near(self) -> Ints:
        """By place: the nearest villages of the plan. A base has those of the first village."""
        villages, times = np.array(sorted(self.decision.villages), np.int64), self.known.nearness
        count = min(_NEAREST, max(0, len(villages) - 1))
        near = np.zeros((len(times), count), np.int64)
        if count:
            lists, _ = neighbour_lists(times, False, villages, len(villages), count, 1, 1)
            near[:] = villages[lists[0]]
            near[villages] = villages[lists]
        others = np.append(villages, self._checks)
        flying = self.decision.problem.network_of("drone").times
        for place in self._checks:
            nearest_first = np.argsort(flying[place, others], kind="stable")
            near[place] = others[nearest_first[1 : count + 1]]
        return near

    @cached_property
    def _usual_leg(self) -> float:
        """What a leg between near villages adds to the cost, about."""
        villages, known = list(self.decision.villages), self.known
        if not self._near.shape[1]:
            return 0.0
        leg = float(known.nearness[villages, self._near[villages, :3].T].mean())
        return leg * float(known.vehicles["pace"][0]) / min(known.trucks, len(villages))
