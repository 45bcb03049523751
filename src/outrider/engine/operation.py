"""A relief operation under way: its vehicles, what is known, and the step to the next event."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self

from outrider.basics.numbers import no_later
from outrider.basics.seeds import policy_is_deciding
from outrider.engine.carrying import CarriedDrone, Carrier, link_carriers, mover_class
from outrider.engine.looks import after_looks, behind_looks, looks_ahead
from outrider.engine.mover import Mover, Need
from outrider.engine.policy import Policy, Wait, checked_orders
from outrider.engine.state import Replan, State
from outrider.model.demands import Lacking, check_number_of_loads
from outrider.model.plans.plan import Plan
from outrider.model.problem import (
    Problem,
    as_if_no_nights,
    divisible,
    only_to_look_at,
    servable,
    vehicle_types,
)
from outrider.model.vehicles.trips import without_needless
from outrider.solver.dispatch import Solver, for_policy

Sightings = list[tuple[int, int]]
"""The unseen villages that are reached at one instant, as (vehicle number, village) pairs."""


class Ground(Protocol):
    """The true roads of a simulation, which turn trucks back and make them late."""

    def set_out(self, mover: Mover, now: float) -> None:
        """Have the vehicle depart, and note in its `surprise` when its leg will really be over."""

    def end_legs(self, first: float) -> None:
        """Of the trucks whose time has come at `first`, time those that arrive, and stop the others."""

    def look_round(self, arrived: list[Mover]) -> None:
        """Tell the operation what the vehicles have now learnt of the roads."""


@dataclass(slots=True)
class Operation:
    """The changing state of one run, in a simulation or in a mission.

    `movers` has one `Mover` for each vehicle, in the order of their numbers. The other fields mean
    what they do in the `State` that a policy is shown.
    """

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
    lacking: Lacking = field(default_factory=dict)  # replaced and never changed, as the sets are
    to_look_at: frozenset[int] = frozenset()  # villages that no vehicle can serve, as in `looks.py`
    ground: Ground | None = None

    def __post_init__(self) -> None:
        link_carriers(self.movers)

    @classmethod
    def start(cls, problem: Problem) -> Self:
        """Return the operation at time 0, with each vehicle at its base and each village unseen."""
        check_number_of_loads(problem)
        vehicles = zip(
            problem.fleet.names, problem.fleet.kinds, vehicle_types(problem), strict=True
        )
        movers = [
            mover_class(problem, name)(problem, name, kind, vehicle.base)
            for name, kind, vehicle in vehicles
        ]
        return cls(problem, movers, servable(problem), to_look_at=only_to_look_at(problem))

    @property
    def work_left(self) -> int:
        """A count that falls with each sighting and each delivery, and is 0 when all is done.

        An unseen village counts twice, since it may need both.
        """
        return 2 * len(self.unseen) + len(self.damaged)

    def state(self) -> State:
        """Return what a policy is shown at this moment."""
        now = self.time
        vehicles = tuple([mover.observed(number, now) for number, mover in enumerate(self.movers)])
        villages = self.unseen, self.intact, self.damaged, self.served, self.found
        return State(self.problem, now, vehicles, *villages, self.memory, self.replan, self.lacking)

    def plan(self) -> Plan:
        """Return the routes so far."""
        return Plan(tuple(mover.route() for mover in self.movers))

    def consult(self, policy: Policy, solver: Solver) -> None:
        """Ask the policy for orders, check them, and give them to the vehicles.

        This is the one boundary to a policy. It hides the run's seed, which drew the damage. A
        policy that was made for crews who never rest is not shown the shifts, and the vehicles keep them.
        """
        state, looks = self.state(), {}
        if self.to_look_at:
            looks = looks_ahead(self.movers, self.to_look_at)
            state = after_looks(state, looks)
        if self.problem.calendar and getattr(policy, "_ignores_shifts", False):
            state = replace(state, problem=as_if_no_nights(self.problem))
        deciding = policy_is_deciding.set(True)
        try:
            answer = policy.decide(state, for_policy(solver))
            orders = checked_orders(answer, len(self.movers), self.problem)
        finally:
            policy_is_deciding.reset(deciding)
        self.found = frozenset()
        self.give(behind_looks(orders, looks) if looks else orders)

    def give(self, orders: Mapping[int, Wait]) -> None:
        """Hand out the orders by vehicle number, and send home the idle vehicles that should go."""
        # Drones come first, since a truck's stops are checked against its drones' new ones.
        for number in sorted(orders, reverse=True):
            self.movers[number].take(orders[number], self.time)
        for mover in self.movers:
            mover.go_home_if_idle(bool(self.work_left), self.time)

    def sees_something(self, mover: Mover) -> bool:
        """Return whether the vehicle's place is an unseen village that it can judge."""
        return mover.node in self.unseen and mover.type.can_judge(mover.node)

    def advance(self, reveal: Callable[[Sightings], Iterable[int]]) -> bool:
        """Move time on to the next arrivals. Return False if no vehicle will arrive anywhere.

        `reveal` is given the sightings of that instant, and says which villages are damaged.
        """
        while True:
            arrival = departure = math.inf
            for mover in self.movers:
                if mover.moving:
                    if mover.ready + mover.surprise < arrival:
                        arrival = mover.ready + mover.surprise
                elif mover.has_leg:
                    departure = min(departure, mover.departure(self.time))
            if arrival == departure == math.inf:
                return False
            if departure == math.inf or not self.leaves_before(departure, arrival):
                self._arrive(arrival, reveal)
                return True
            self.time = departure
            for mover in self.movers:
                if not mover.moving and mover.has_leg and mover.departure(departure) == departure:
                    if self.ground is None:
                        mover.depart(departure)
                    else:
                        self.ground.set_out(mover, departure)

    def leaves_before(self, departure: float, next_arrival: float) -> bool:
        """Return whether a vehicle due to leave at `departure` goes before `next_arrival`.

        What is learnt at the very moment of a future departure comes first, and can still change
        it.
        """
        return departure <= self.time or not no_later(next_arrival, departure)

    def _arrive(self, first: float, reveal: Callable[[Sightings], Iterable[int]]) -> None:
        """End every leg that ends at the time `first`, and reveal what those vehicles see."""
        arriving, sightings = [], []
        if self.ground is not None:
            self.ground.end_legs(first)
        for number, mover in enumerate(self.movers):
            if mover.moving and no_later(mover.ready + mover.surprise, first):
                arriving.append(mover)
                if mover.ready > self.time:
                    self.time = mover.ready
                if self.sees_something(mover):
                    sightings.append((number, mover.node))
        if sightings:
            seen = frozenset([village for _, village in sightings])
            self.found = seen.intersection(reveal(sightings))
            self.unseen -= seen
            if self.found:
                self.damaged |= self.found
            if len(self.found) < len(seen):
                self.intact |= seen - self.found
        for mover in arriving:
            self.end_leg(mover)
        if self.ground is not None:
            self.ground.look_round(arriving)

    def drop_needless_stops(self, kept: frozenset[int] = frozenset()) -> None:
        """Take off each vehicle's list the stops at which it has nothing to do, unless they are `kept`.

        What is left is the policy's warm start, and the orders of any vehicle that it leaves out.
        """
        for mover in self.movers:
            if isinstance(mover, Carrier | CarriedDrone):
                continue  # a meeting place is needed, whatever its state
            vehicle = mover.type
            wanted = vehicle.of_use(
                self.unseen | (frozenset() if vehicle.delivers else kept), self.damaged
            )
            stops = without_needless(vehicle, mover.node, mover.stops, wanted)
            home = (vehicle.base,) if vehicle.base in mover.stops[-1:] else ()
            mover.order((*stops, *home), 0.0, self.time)

    def copy(self) -> Self:
        """Return an operation whose vehicles can move on without changing this one."""
        return replace(self, movers=[mover.copy() for mover in self.movers])

    def need(self, village: int) -> float:
        """Return the aid that the village still needs if it is damaged."""
        return self.lacking.get(village, self.problem.demand.item(village))

    def end_leg(self, mover: Mover) -> float | None:
        """Let the vehicle arrive at its `node`. Return the aid that it leaves, if it unloads."""
        village = mover.node
        if village not in self.damaged:
            return mover.arrive(None)
        others_come = divisible(self.problem).item(village) and any(
            other is not mover and other.type.delivers and village in other.stops
            for other in self.movers
        )
        amount = mover.arrive(Need(self.need(village), others_come))
        if amount is not None:
            self.deliver(village, amount)
        return amount

    def deliver(self, village: int, amount: float) -> None:
        """Count this aid towards the village's need. With all of it, the village is served."""
        rest = self.need(village) - amount
        if rest > 0:
            self.lacking = {**self.lacking, village: rest}
            return
        if village in self.lacking:
            self.lacking = {other: aid for other, aid in self.lacking.items() if other != village}
        self.damaged -= {village}
        self.served |= {village}
