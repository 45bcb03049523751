"""Evaluates and improves plans for one decision, all on the same samples of damage."""

import math
from copy import copy
from operator import attrgetter

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.engine.state import State, work_for
from outrider.jit.random_numbers import new_random_state
from outrider.model.large_demands import wholes
from outrider.model.problem import has_loads
from outrider.policies.adaptive.annealing import anneal
from outrider.policies.adaptive.arrays import (
    BLOCK,
    LAST_DELIVERY,
    LAST_RETURN,
    SOONER_AID,
    VEHICLE,
    DecisionData,
    StopLists,
    as_lists,
    new_evaluation,
    new_routes,
)
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.guard import Terms
from outrider.policies.adaptive.moves import new_move_data
from outrider.policies.adaptive.rollout import evaluate, worth_waiting
from outrider.solver.request import type_of

_numbers = attrgetter(*VEHICLE.names or ())

# As shares of the promised time: what rounding can have done to the plan that is being driven, and
# by how much a new plan may be late.
ROUNDING, _NEW_PLAN_ROUNDING = 1e-7, 1e-12

_BLOCKS_TIMES_VILLAGES, _FEWEST_BLOCKS, _MOST_BLOCKS = 600, 6, 32

# The first temperature, as a share of the cost of one stop. It is lower for longer plans.
_TEMPERATURE, _FEWEST_STOPS, _COOLER_FROM_STOPS = 0.5, 8, 20


class Lookahead:
    def __init__(self, state: State, terms: Terms, random: np.random.Generator):
        self._random = random
        blocks = _BLOCKS_TIMES_VILLAGES // max(1, len(state.open))
        samples = BLOCK * min(max(blocks, _FEWEST_BLOCKS), _MOST_BLOCKS)
        self.data = decision_data(state, terms, samples, random)
        self.room = 0
        self._make_room([vehicle.stops for vehicle in state.vehicles])

    def for_sooner_aid(self, weight: Floats) -> "Lookahead":
        """On the same samples. Its cost is the last return, plus each arrival times its `weight`."""
        other = copy(self)
        other.data = self.data._replace(goal=SOONER_AID, weight=weight)
        other.evaluation = new_evaluation(other.data, self.room)
        return other

    def _make_room(self, plan: StopLists) -> None:
        """Any vehicle might get every stop, and a drone a swap between any two."""
        room = 2 * (len(self.data.unseen) + sum(map(len, plan))) + 8
        if room > self.room:
            self.room, self.evaluation = room, new_evaluation(self.data, room)

    def cost(self, plan: StopLists) -> float:
        """About the expected time left. Afterwards `evaluation` describes this plan."""
        self._make_room(plan)
        self._routes = new_routes(plan, self.room)
        return evaluate(self.data, self._routes, self.evaluation)

    def safe_cost(self, plan: StopLists) -> float:
        """Infinite for a plan that might break the promise."""
        cost = self.cost(plan)
        late = self.evaluation.slack.min() < -_NEW_PLAN_ROUNDING * self.promised
        return math.inf if late else cost

    @property
    def promised(self) -> float:
        """The end of the truck-only tours, if no more damage is found."""
        return float(self.data.allowed.max())

    def late(self, plan: StopLists) -> Flags:
        """Which vehicles might break the promise, by more than rounding explains."""
        self.cost(plan)
        return np.asarray(self.evaluation.slack < -ROUNDING * self.promised)

    def ends(self, plan: StopLists) -> Floats:
        """When the last vehicle is home, by sample."""
        self.cost(plan)
        trucks, drones = np.split(self.evaluation.finish, [self.data.trucks])
        return np.asarray(np.maximum(trucks.max(axis=0), drones[:, 0].max(initial=0)))

    def worth_waiting(self, truck: int) -> bool:
        return worth_waiting(self.data, self._routes, truck, self.evaluation)

    def annealed(self, plan: StopLists, moves: int, heat: float = 1.0) -> list[list[int]]:
        stops = max(_FEWEST_STOPS, sum(map(len, plan[: self.data.trucks])))
        temperature = self.cost(plan) / stops * _TEMPERATURE * heat
        temperature *= min(1, math.sqrt(_COOLER_FROM_STOPS / stops))
        best, draft = new_routes(plan, self.room), new_routes(plan, self.room)
        evaluations = self.evaluation, new_evaluation(self.data, self.room)
        work = new_move_data(self.data, self.room, new_random_state(self._random))
        anneal(self.data, (best, self._routes, draft), evaluations, work, moves, temperature)
        return as_lists(best)


def decision_data(
    state: State, terms: Terms, samples: int, random: np.random.Generator
) -> DecisionData:
    problem, size = state.problem, len(state.problem.places)
    types = [type_of(problem, vehicle) for vehicle in state.vehicles]
    unseen, open_, scoutable = np.zeros((3, size), dtype=np.bool_)
    unseen[list(state.unseen)] = open_[list(state.open)] = True
    seen_at, (used, unloaded) = np.full(size, np.inf), np.empty((2, len(types)))
    whole = wholes(problem)
    for vehicle, own in zip(state.vehicles, types, strict=True):
        used[vehicle.number] = own.used(vehicle.node, vehicle.battery)
        unloaded[vehicle.number] = own.unloaded(vehicle.load)
        if vehicle.moving and unseen[vehicle.node] and own.can_judge(vehicle.node):
            village = whole.get(vehicle.node, vehicle.node)
            seen_at[village] = min(seen_at[village], vehicle.ready)
    scoutable[list(work_for(state, state.drones).difference(whole))] = True
    chance, damage, _ = belief(state, samples, random)
    bases = list({own.base for own in types})
    delivers = problem.objective == "last-delivery"
    return DecisionData(
        now=float(state.time),
        goal=LAST_DELIVERY if delivers else LAST_RETURN,
        trucks=len(state.trucks),
        loads=has_loads(problem),
        driving=problem.network.times,
        flying=problem.network_of("drone").times,
        wholes=np.array(list(whole.values()), dtype=np.int64),
        depots=np.isin(np.arange(size), bases) if bases[1:] else np.empty(0, dtype=np.bool_),
        vehicles=np.array([_numbers(own.plan_profile) for own in types], dtype=VEHICLE),
        to_base=np.array([own.plan_profile.to_base for own in types]),
        node=np.array([vehicle.node for vehicle in state.vehicles], dtype=np.int64),
        ready=np.array([vehicle.ready for vehicle in state.vehicles], dtype=np.float64),
        used=used,
        unloaded=unloaded,
        service=problem.service * open_,
        demand=problem.demand * open_,
        weight=1.0 * open_ * delivers,
        unseen=unseen,
        scoutable=scoutable & (seen_at == np.inf),
        seen_at=seen_at,
        chance=chance,
        damage=damage,
        owner=terms.owner,
        allowed=terms.allowed,
    )
