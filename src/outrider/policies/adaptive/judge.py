"""Judges and improves plans for one decision, all on the same samples of damage."""

import math

import numpy as np

from outrider.engine.state import State
from outrider.model.numbers import Flags, Floats
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.guard import Promise
from outrider.policies.adaptive.improve import anneal
from outrider.policies.adaptive.moves import Hand
from outrider.policies.adaptive.rollout import assess, worth_waiting
from outrider.policies.adaptive.world import BLOCK, Lists, World, as_lists, new_routes, new_sheet

ROUNDING = 1e-7  # as a share of the promised time
_BLOCKS_BY_VILLAGES = 600


class Judge:
    def __init__(self, state: State, promise: Promise, random: np.random.Generator):
        self._random = random
        samples = BLOCK * int(np.clip(_BLOCKS_BY_VILLAGES // max(1, len(state.open)), 6, 32))
        self.world = _world(state, promise, samples, random)
        self._room = 0
        self._make_room([vehicle.stops for vehicle in state.vehicles])

    def _make_room(self, plan: Lists) -> None:
        """Any vehicle might get every stop, and a drone a swap between any two."""
        room = 2 * (len(self.world.unseen) + sum(map(len, plan))) + 8
        if room > self._room:
            self._room, self.sheet = room, new_sheet(self.world, room)

    def cost(self, plan: Lists) -> float:
        """About the expected time left. Afterwards `sheet` describes this plan."""
        self._make_room(plan)
        self._routes = new_routes(plan, self._room)
        return assess(self.world, self._routes, self.sheet)

    def safe_cost(self, plan: Lists) -> float:
        """Infinite for a plan that might break the promise."""
        cost = self.cost(plan)
        return math.inf if self.sheet.slack.min() < -1e-12 * self.promised else cost

    @property
    def promised(self) -> float:
        """The end of the truck-only tours, if no more damage is found."""
        return float(self.world.allowed.max())

    def late(self, plan: Lists) -> Flags:
        """Which vehicles might break the promise, by more than rounding explains."""
        self.cost(plan)
        return np.asarray(self.sheet.slack < -ROUNDING * self.promised)

    def ends(self, plan: Lists) -> Floats:
        """When the last vehicle is home, by sample."""
        self.cost(plan)
        trucks, drones = np.split(self.sheet.finish, [self.world.trucks])
        return np.asarray(np.maximum(trucks.max(axis=0), drones[:, 0].max(initial=0)))

    def worth_waiting(self, truck: int) -> bool:
        return worth_waiting(self.world, self._routes, truck, self.sheet)

    def improved(self, plan: Lists, moves: int) -> list[list[int]]:
        stops = max(8, sum(map(len, plan[: self.world.trucks])))
        heat = self.cost(plan) / stops * 0.5 * min(1, math.sqrt(20 / stops))
        plans = new_routes(plan, self._room), self._routes, new_routes(plan, self._room)
        hand = Hand(
            np.zeros(self._room, dtype=np.int64),
            np.zeros(len(plan), dtype=np.bool_),
            np.zeros(len(self.world.unseen), dtype=np.bool_),
            self._random.integers(1 << 62, size=1, dtype=np.uint64),
        )
        anneal(
            self.world, plans, (self.sheet, new_sheet(self.world, self._room)), hand, moves, heat
        )
        return as_lists(plans[0])


def _world(state: State, promise: Promise, samples: int, random: np.random.Generator) -> World:
    problem, size = state.problem, len(state.problem.places)
    unseen, open_ = np.zeros((2, size), dtype=np.bool_)
    unseen[list(state.unseen)] = open_[list(state.open)] = True
    seen_at = np.full(size, np.inf)
    for vehicle in state.vehicles:
        can_judge = vehicle.kind == "truck" or not problem.places[vehicle.node].truck_only
        if vehicle.moving and unseen[vehicle.node] and can_judge:
            seen_at[vehicle.node] = min(seen_at[vehicle.node], vehicle.ready)
    scoutable = unseen & (seen_at == np.inf)
    scoutable[list(problem.beyond_drones)] = False
    return World(
        problem.network.times,
        problem.network_of("drone").times,
        problem.pace("drone"),
        float(problem.fleet.endurance),
        float(problem.fleet.swap_time),
        float(state.time),
        len(state.trucks),
        np.array([vehicle.node for vehicle in state.vehicles], dtype=np.int64),
        np.array([vehicle.ready for vehicle in state.vehicles], dtype=np.float64),
        np.array([vehicle.battery for vehicle in state.vehicles], dtype=np.float64),
        problem.service * open_,
        unseen,
        scoutable,
        seen_at,
        *belief(state, samples, random),
        *promise.terms(state),
    )
