"""The vehicles and the knowledge of one operation, as time passes."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from outrider.basics.numbers import no_later
from outrider.basics.seeds import policy_is_deciding
from outrider.engine.carrying import load_drones, mover_class
from outrider.engine.mover import Mover
from outrider.engine.policy import Policy, Wait, checked_orders
from outrider.engine.state import Replan, State
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem, vehicle_types
from outrider.model.rules.large_demands import with_all_parts, with_parts_joined
from outrider.solver.dispatch import Solver, for_policy

Sightings = list[tuple[int, int]]
"""Who sees which unseen village at one instant, as (vehicle, village)."""


@dataclass(slots=True)
class Operation:
    problem: Problem
    movers: list[Mover]
    unseen: frozenset[int]
    intact: frozenset[int] = frozenset()
    damaged: frozenset[int] = frozenset()
    served: frozenset[int] = frozenset()
    found: frozenset[int] = frozenset()
    time: float = 0.0
    memory: dict[str, Any] = field(default_factory=dict)
    replan: Replan | None = None

    def __post_init__(self) -> None:
        load_drones(self.movers)

    @classmethod
    def start(cls, problem: Problem) -> Self:
        vehicles = zip(
            problem.fleet.names, problem.fleet.kinds, vehicle_types(problem), strict=True
        )
        movers = [
            mover_class(problem, name)(problem, name, kind, own.base)
            for name, kind, own in vehicles
        ]
        return cls(problem, movers, problem.villages)

    @property
    def work_left(self) -> int:
        return 2 * len(self.unseen) + len(self.damaged)

    def state(self) -> State:
        now = self.time
        vehicles = tuple([mover.observed(number, now) for number, mover in enumerate(self.movers)])
        sets = self.unseen, self.intact, self.damaged, self.served, self.found
        return State(self.problem, now, vehicles, *sets, self.memory, self.replan)

    def plan(self) -> Plan:
        return Plan(with_parts_joined(self.problem, (mover.route() for mover in self.movers)))

    def consult(self, policy: Policy, solver: Solver) -> None:
        """The one boundary to a policy: what it is shown, and what is made of its orders."""
        deciding = policy_is_deciding.set(True)
        try:
            answer = policy.decide(self.state(), for_policy(solver))
            orders = checked_orders(answer, len(self.movers), self.problem)
        finally:
            policy_is_deciding.reset(deciding)
        self.found = frozenset()
        self.give(orders)

    def give(self, orders: Mapping[int, Wait]) -> None:
        for number in sorted(
            orders, reverse=True
        ):  # a truck's stops must suit its drones' new ones
            self.movers[number].take(orders[number], self.time)
        for mover in self.movers:
            mover.go_home_if_idle(bool(self.work_left), self.time)

    def sees_something(self, mover: Mover) -> bool:
        """Whether the vehicle's place is unseen, and it can tell its state."""
        return mover.node in self.unseen and mover.type.can_judge(mover.node)

    def advance(self, reveal: Callable[[Sightings], Iterable[int]]) -> bool:
        """Go on to the next arrivals, where `reveal` says what is damaged. False if none come."""
        while True:
            arrival = departure = math.inf
            for mover in self.movers:
                if mover.moving:
                    if mover.ready < arrival:
                        arrival = mover.ready
                elif mover.stops:
                    departure = min(departure, mover.departure(self.time))
            if arrival == departure == math.inf:
                return False
            if departure == math.inf or not self.leaves_before(departure, arrival):
                self._arrive(arrival, reveal)
                return True
            self.time = departure
            for mover in self.movers:
                if mover.stops and not mover.moving and mover.departure(departure) == departure:
                    mover.depart(departure)

    def leaves_before(self, departure: float, news: float) -> bool:
        """What is learnt at the moment of a later departure can still change it."""
        return departure <= self.time or not no_later(news, departure)

    def _arrive(self, first: float, reveal: Callable[[Sightings], Iterable[int]]) -> None:
        arriving, sightings = [], []
        for number, mover in enumerate(self.movers):
            if mover.moving and no_later(mover.ready, first):
                arriving.append(mover)
                if mover.ready > self.time:
                    self.time = mover.ready
                if self.sees_something(mover):
                    sightings.append((number, mover.node))
        if sightings:
            seen = with_all_parts(self.problem, frozenset([village for _, village in sightings]))
            self.found = seen.intersection(reveal(sightings))
            self.unseen -= seen
            if self.found:
                self.damaged |= self.found
            if len(self.found) < len(seen):
                self.intact |= seen - self.found
        for mover in arriving:
            if mover.arrive(needs_aid=mover.node in self.damaged):
                self.damaged -= {mover.node}
                self.served |= {mover.node}
