"""Judges and improves plans for one decision, all on the same samples of damage."""

import math

import numpy as np

from outrider.engine.state import State
from outrider.model.numbers import Flags
from outrider.policies.adaptive.belief import belief
from outrider.policies.adaptive.guard import Promise
from outrider.policies.adaptive.improve import anneal
from outrider.policies.adaptive.moves import Hand
from outrider.policies.adaptive.rollout import assess, worth_waiting
from outrider.policies.adaptive.world import Lists, World, as_lists, new_routes, new_sheet
from outrider.solver.search.layout import K

KNOBS = np.array(
    [
        K("ANCH", 0.7),
        K("GAM", 1.0),
        K("CRED", 1.0),
        K("DW", 1.0),
        K("THR", 0.02),
        K("Z", 1.0),
        K("W", 1.0),
    ]
)


class Judge:
    def __init__(self, state: State, promise: Promise, samples: int, random: np.random.Generator):
        self._random = random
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
        return math.inf if self.late(1e-12).any() else cost

    def late(self, tolerance: float) -> Flags:
        """Which vehicles of the plan last judged might break the promise."""
        return np.asarray(self.sheet.slack < -tolerance * self.world.allowed.max())

    def worth_waiting(self, truck: int) -> bool:
        return worth_waiting(self.world, self._routes, truck, self.sheet)

    def improved(self, plan: Lists, moves: int) -> list[list[int]]:
        heat = K("HEAT", 0.1) * self.cost(plan) / max(8, sum(map(len, plan[: self.world.trucks])))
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
        KNOBS,
    )
