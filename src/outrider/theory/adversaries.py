"""The adversaries behind the three lower bounds for any policy.

Each decides whether a village is damaged only when a vehicle gets there, so it can be played
against a policy of any kind.
"""

from collections.abc import Callable
from dataclasses import dataclass

from outrider.engine.operation import Sightings
from outrider.engine.simulator import run_against
from outrider.engine.state import State
from outrider.model.fleet import Fleet
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem, Scenario
from outrider.policies.catalogue import PolicyLike, make_policy
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request
from outrider.theory.extremes import require
from outrider.theory.graphs import star
from outrider.theory.guarantees import drones_per_truck, require_both_kinds, whole

__all__ = ["Adversary", "Match", "fast_drones", "similar_speeds", "slow_drones"]


@dataclass(frozen=True)
class Match:
    """The damage that the adversary ended up with, and what the policy did."""

    scenario: Scenario
    plan: Plan
    optimum: float

    @property
    def competitive_ratio(self) -> float:
        return self.plan.makespan / self.optimum


@dataclass(frozen=True)
class Adversary:
    """It forces at least `ratio`, with at most `budget` damaged villages."""

    problem: Problem
    ratio: float
    budget: int
    wants: Callable[[State, int, int], bool]  # whether what this vehicle sees should be damaged

    def play(self, policy: PolicyLike) -> Match:
        damaged: list[int] = []

        def reveal(observe: Callable[[], State], sightings: Sightings) -> list[int]:
            state = observe()
            # Where a truck and a drone arrive together, the truck's sighting is the one that counts.
            first = {village: vehicle for vehicle, village in reversed(sightings)}
            for village, vehicle in sorted(first.items()):
                if len(damaged) < self.budget and self.wants(state, vehicle, village):
                    damaged.append(village)
            return damaged

        solver = Solver()
        plan = run_against(self.problem, reveal, make_policy(policy), solver)
        scenario = Scenario(self.problem, frozenset(damaged))
        return Match(scenario, plan, solver.solve(Request.full_information(scenario)).makespan)


def _seen_by_drone(state: State, vehicle: int, _: int) -> bool:
    return state.vehicles[vehicle].kind == "drone"


def slow_drones(fleet: Fleet) -> Adversary:
    """Lemma 24, for whole 1/α: what drones see is damaged. Forces min(2, 1 + α⌈kd/kt⌉)."""
    ratio, driven = (
        min(2, 1 + fleet.alpha * drones_per_truck(fleet)),
        (whole(1 / fleet.alpha) or 0) * fleet.trucks,
    )
    require(driven, "a whole 1/α")
    return Adversary(star(fleet, fleet.drones + driven), ratio, driven, _seen_by_drone)


def fast_drones(fleet: Fleet) -> Adversary:
    """Lemma 25, for whole α: a village that a drone sees late is damaged. Forces 2 − 1/(2α)."""
    require_both_kinds(fleet)
    require(whole(fleet.alpha), "a whole alpha")
    late = 2 - 1 / fleet.alpha

    def wants(state: State, vehicle: int, village: int) -> bool:
        # A truck that is already on its way there would make the damage harmless.
        met = any(truck.node == village and truck.ready < late + 1 for truck in state.trucks)
        return _seen_by_drone(state, vehicle, village) and state.time > late - 1e-9 and not met

    villages = round(fleet.alpha) * fleet.drones + fleet.trucks
    return Adversary(star(fleet, villages), 2 - 1 / (2 * fleet.alpha), 1, wants)


def similar_speeds(fleet: Fleet) -> Adversary:
    """Lemma 26, for α from 1/2 to 2: the first that a drone sees is damaged. Forces min(2α, 2/α)."""
    require_both_kinds(fleet)
    require(0.5 <= fleet.alpha <= 2, "alpha from 0.5 to 2")
    problem = star(fleet, fleet.trucks + fleet.drones)
    return Adversary(problem, min(2 * fleet.alpha, 2 / fleet.alpha), 1, _seen_by_drone)
