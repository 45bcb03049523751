"""Plays an operation event by event. The damage stays here: a policy is handed only a `State`."""

import math
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

from outrider.engine.mover import Mover
from outrider.engine.policy import Orders, Policy, Wait
from outrider.engine.state import State
from outrider.model.errors import PolicyError, some_of
from outrider.model.numbers import no_later
from outrider.model.plan import Plan
from outrider.model.problem import DEPOT, Problem, Scenario
from outrider.solver.dispatch import Solver

Reveal = Callable[[State, list[tuple[int, int]]], Iterable[int]]
"""Given the state and who sees what now, as (vehicle, village), returns the damaged villages."""


def run(scenario: Scenario, policy: Policy, solver: Solver) -> Plan:
    def reveal(_: State, sightings: list[tuple[int, int]]) -> list[int]:
        return [village for _, village in sightings if village in scenario.damaged]

    return run_against(scenario.problem, reveal, policy, solver)


def run_against(problem: Problem, reveal: Reveal, policy: Policy, solver: Solver) -> Plan:
    """Play until all work is done and everybody is home. `reveal` may be an adversary."""
    operation = _Operation(problem, reveal)
    patience = 1000 + 20 * len(problem.places) * len(problem.fleet.kinds)
    fruitless = 0
    while True:
        operation.give(policy.decide(operation.state(), solver))
        work = operation.work_left
        if not operation.advance():
            break
        fruitless = fruitless + 1 if operation.work_left == work else 0
        if fruitless > patience:
            raise PolicyError(f"The policy made {patience} moves in a row that achieved nothing.")
    if left := operation.unseen | operation.damaged:
        raise PolicyError(
            f"At time {operation.time:g} no vehicle has orders, but these villages are unseen or "
            f"unserved: {some_of(repr(problem.ids[village]) for village in sorted(left))}."
        )
    return Plan(tuple(mover.route() for mover in operation.movers))


class _Operation:
    def __init__(self, problem: Problem, reveal: Reveal):
        self.problem, self._reveal = problem, reveal
        self.movers = [Mover(problem, number) for number in range(len(problem.fleet.kinds))]
        self.time = 0.0
        self.unseen = problem.villages
        self.intact = self.damaged = self.served = self.found = frozenset[int]()
        self._memory: dict[str, Any] = {}
        self._state: State | None = None

    @property
    def work_left(self) -> int:
        return 2 * len(self.unseen) + len(self.damaged)

    def state(self) -> State:
        vehicles = tuple([mover.observed(self.time) for mover in self.movers])
        sets = self.unseen, self.intact, self.damaged, self.served, self.found
        self._state = State(self.problem, self.time, vehicles, *sets, self._memory)
        return self._state

    def give(self, orders: Orders) -> None:
        self.found = frozenset()
        for number, order in checked_orders(orders, len(self.movers), self.problem).items():
            self.movers[number].order(tuple(order.stops), max(self.time, order.until))

    def advance(self) -> bool:
        """Go on to the next arrivals. False if there will be none."""
        while True:
            arrival = departure = math.inf
            for mover in self.movers:
                if mover.moving:
                    arrival = min(arrival, mover.ready)
                    continue
                if not mover.stops and mover.node != DEPOT and self._must_go_home(mover):
                    mover.order((DEPOT,), self.time)
                if mover.stops:
                    departure = min(departure, mover.departure(self.time))
            # What is learnt at the moment of a departure can still change it.
            if departure > self.time and no_later(arrival, departure) or departure == math.inf:
                if arrival < math.inf:
                    self._arrive([m for m in self.movers if m.moving and no_later(m.ready, arrival)])
                return arrival < math.inf
            self.time = departure
            for mover in self.movers:
                if mover.stops and not mover.moving and mover.departure(departure) == departure:
                    mover.depart(departure)

    def _must_go_home(self, mover: Mover) -> bool:
        return not self.work_left or (mover.kind == "drone" and self.problem.limited_range)

    def _arrive(self, movers: list[Mover]) -> None:
        self.time = max(self.time, *(mover.ready for mover in movers))
        sightings = [
            (mover.number, mover.node)
            for mover in movers
            if mover.node in self.unseen
            and (mover.kind == "truck" or not self.problem.places[mover.node].truck_only)
        ]
        if sightings and self._state is not None:
            seen = frozenset(village for _, village in sightings)
            self.found = seen.intersection(self._reveal(self._state, sightings))
            self.unseen -= seen
            self.intact |= seen - self.found
            self.damaged |= self.found
        for mover in movers:
            if mover.arrive(needs_aid=mover.node in self.damaged):
                self.damaged -= {mover.node}
                self.served |= {mover.node}


def checked_orders(orders: Orders, vehicles: int, problem: Problem) -> dict[int, Wait]:
    """A policy's answer in one shape, or an error that says what is wrong with it."""
    if not hasattr(orders, "items"):
        raise PolicyError(
            f"decide returned {orders!r}. Return a dict from vehicle number to stops, "
            "or {} to change nothing."
        )
    checked = {}
    for number, order in orders.items():
        if not isinstance(number, Integral) or not 0 <= number < vehicles:
            raise PolicyError(f"There is no vehicle number {number!r}. Use `vehicle.number`.")
        until, stops = order if isinstance(order, Wait) else (0.0, order)
        if not isinstance(stops, Iterable) or not math.isfinite(until):
            raise PolicyError(f"Vehicle {number} got {order!r}. Give a list of stops, or a Wait.")
        stops = tuple(stops)
        if strangers := set(stops) - problem.villages - {DEPOT}:
            raise PolicyError(
                f"Vehicle {number} was sent to {some_of(map(repr, strangers))}. "
                "A stop is a position in `problem.places`."
            )
        checked[number] = Wait(until, tuple(map(int, stops)))
    return checked
