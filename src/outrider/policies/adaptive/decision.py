"""All that the parts of the planner share during one decision."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.basics.seeds import solver_seed
from outrider.engine.state import State, work_for
from outrider.model.demands import needs_with
from outrider.model.problem import divisible, has_road_risk, place_flags
from outrider.policies.adaptive.belief import Belief, belief
from outrider.policies.adaptive.commitments import commitments
from outrider.policies.adaptive.memory import Memory
from outrider.policies.adaptive.plan import Plan, numbered, without_portion
from outrider.solver.dispatch import SMALL_REGION, Solver
from outrider.solver.request import type_of

if TYPE_CHECKING:
    from outrider.engine.roads.state import ChosenWays

_SAMPLES_TIMES_VILLAGES, _FEWEST_SAMPLES = 3200, 32


class Portion(NamedTuple):
    """What one stop of a plan brings of a demand that is split."""

    amount: float  # if the village is damaged
    visits: int  # as many as that is expected to take


class RoadChecks(NamedTuple):
    """By place: what a look at the roads is `worth` now, and the time by which it is worth nothing."""

    worth: Floats
    due: Floats


class Decision:
    """The state as the planner reads it, with the policy's memory and its random numbers.

    With `steady`, crews carry printed lists, so a village changes trucks only for a real gain. Where
    roads are at risk, its problem has the times that are to be expected, with what blockages may waste.
    """

    most_samples = 64

    def __init__(self, state: State, solver: Solver, memory: Memory, *, steady: bool = False):
        self.chosen_ways: dict[int, ChosenWays] = {}  # by truck, where its roads are at risk
        if has_road_risk(state.problem):
            from outrider.engine.roads.state import chosen_ways, in_expectation

            self.chosen_ways = chosen_ways(state.problem)
            state = replace(state, problem=in_expectation(state.problem))
        # No look at the roads is worth anything until the policy calls `take`.
        self.checks = RoadChecks(*np.zeros((2, len(state.problem.places))))
        self.state, self.problem, self.solver, self.memory = state, state.problem, solver, memory
        self.trucks, self.open = state.trucks, state.open
        self.types = [type_of(state.problem, vehicle) for vehicle in state.vehicles]
        self.based_drones = [drone for drone in state.drones if drone.carrier is None]
        self.commitments = commitments(state)
        self.needs = needs_with(state.problem, state.lacking)
        self.divisible = divisible(state.problem)
        self.splits = bool(self.divisible.any() and self.divisible[list(self.open)].any())
        self.portions = [Portion(math.nan, 0)]  # by their number in a stop, where 0 means none
        self.lead_parts, self.unclaimed = self._claims()
        self.carried = any(commitment.riders for commitment in self.commitments)
        self.truck_decides = any(commitment.deciding for commitment in self.commitments)
        self.drone_decides = any(not drone.moving for drone in self.based_drones)
        self.small = len(state.problem.villages) <= SMALL_REGION
        self.first = memory.decisions == 0
        # Whether the plan was made for other driving times, or there is none.
        self.new_times = self.first or state.replan == "roads"
        self._moment = [float(state.time), len(state.unseen), len(self.open)]
        # Whether time has passed, or news has come, since the last decision.
        self.is_new_moment = self._moment != memory.moment
        self.steady = steady and not self.small and not (self.first and state.replan is None)
        # In a large simulation, each order is replaced long before its later stops are due.
        self.lists_matter = self.first or self.small or steady
        # Seeded like the solver's search. The true damage is drawn by a generator of another kind.
        self.random = np.random.default_rng([solver_seed(solver.settings.seed), memory.decisions])

    def _claims(self) -> tuple[list[list[float]], Floats]:
        """Return what each truck will leave at the stops of its lead, and what that leaves open.

        A truck that has too little for a demand that must come whole will fetch it.
        """
        unclaimed, parts = self.needs.copy(), [list[float]() for _ in self.trucks]
        for truck in sorted(self.trucks, key=lambda truck: truck.ready):
            truck_type, load = self.types[truck.number], truck.load
            for stop in self.commitments[truck.number].lead:
                part = unclaimed.item(stop) if stop in self.open else 0.0
                if self.divisible[stop]:
                    part = truck_type.leaves(part, load, divisible=True)
                    unclaimed[stop] -= part
                load = truck_type.capacity if stop == truck.base else max(0.0, load - part)
                parts[truck.number].append(part)
        return parts, unclaimed

    @cached_property
    def villages(self) -> frozenset[int]:
        """The open villages that the plan must hold: those that the trucks' leads will not serve."""
        return self.open.difference(
            stop
            for commitment, truck_type in zip(self.commitments, self.types, strict=False)
            for stop in set(commitment.lead) - truck_type.cannot_serve
            if not (self.divisible[stop] and self.unclaimed[stop])
        )

    def with_portion(self, stop: int, portion: Portion) -> int:
        """Return the stop with this portion. It means that only during this decision."""
        self.portions.append(portion)
        return numbered(stop, len(self.portions) - 1)

    @cached_property
    def belief(self) -> Belief:
        """The chances of damage, and the samples on which every plan of this decision is priced."""
        samples = _SAMPLES_TIMES_VILLAGES // max(1, len(self.open))
        samples = min(max(samples, _FEWEST_SAMPLES), self.most_samples)
        return belief(self.state, samples, self.random)

    @cached_property
    def cut_off_chances(self) -> Floats:
        """The chance that blockages which nobody has seen keep every truck from each place."""
        chances = np.ones(len(self.problem.places)) * bool(self.chosen_ways)
        for ways in dict.fromkeys(self.chosen_ways.values()):
            stops, bases = ways.links.stops, [truck.base for truck in self.trucks]
            is_apart = [
                ~np.isin(parts[stops], parts[stops[bases]]) for _, parts in ways.state.trials
            ]
            chances = np.minimum(chances, np.mean(is_apart, axis=0))
        return chances

    @cached_property
    def seen_at(self) -> Floats:
        """When each unseen village will be seen by a vehicle that is on its way, or infinity."""
        times = np.full(len(self.problem.places), np.inf)
        arrivals = [
            (vehicle.node, vehicle.ready)
            for vehicle, vehicle_type in zip(self.state.vehicles, self.types, strict=True)
            if vehicle.moving and vehicle_type.can_judge(vehicle.node)
        ]
        for commitment in self.commitments:
            arrivals += commitment.reports.items()
        for place, time in arrivals:
            if place in self.state.unseen or place in self.to_check:
                times[place] = min(times[place], time)
        return times

    @cached_property
    def scoutable(self) -> frozenset[int]:
        """The villages and the roads that a drone could look at, and that nobody is about to see."""
        about_to_be_seen = frozenset(np.flatnonzero(self.seen_at < np.inf).tolist())
        return (work_for(self.state, self.state.drones) | self.to_check) - about_to_be_seen

    @cached_property
    def to_check(self) -> frozenset[int]:
        """The places, other than villages, from which it is worth looking at the roads."""
        return frozenset(np.flatnonzero(self.checks.worth).tolist()) - self.problem.villages

    def take(self, checks: RoadChecks) -> None:
        """Have the plan weigh these checks of roads."""
        self.checks = checks
        for name in ("to_check", "seen_at", "scoutable"):
            vars(self).pop(name, None)

    def changes_nothing(self) -> bool:
        """Return whether nobody can begin anything new, and nobody reads the later orders."""
        if self.lists_matter or self.state.replan or self.truck_decides or self.drone_decides:
            return False
        pairs = zip(self.trucks, self.commitments, strict=True)
        return all(truck.stops[: len(c.lead)] == c.lead for truck, c in pairs)

    def remember(self, plan: Plan) -> None:
        """Store the memory for the next decision, with this plan."""
        routes = plan[: len(self.trucks)]
        if self.splits:
            routes = [list(map(without_portion, route)) for route in routes]
        self.memory.plan = routes
        self.memory.moment = self._moment
        self.memory.decisions += 1
        self.memory.searches += self.truck_decides
        self.memory.store(self.state)

    def flags(self, places: frozenset[int]) -> Flags:
        """Return, for each of the problem's places, whether it is one of these."""
        return place_flags(self.problem, places)
