"""The adversaries behind the paper's three lower bounds on any policy's competitive ratio.

Each decides whether a village is damaged only when a vehicle gets there, so it can be played
against a policy of any kind. α is `fleet.alpha`. A fleet needs at least one truck and one drone,
and one that a lemma does not allow raises an `InputError`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from outrider.engine.operation import Sightings
from outrider.engine.simulator import run_against
from outrider.engine.state import State
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem, Scenario
from outrider.model.vehicles.fleet import Fleet
from outrider.policies.catalogue import PolicyLike, make_policy
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request
from outrider.theory.extremes import require
from outrider.theory.graphs import star
from outrider.theory.guarantees import drones_per_truck, require_both_kinds, whole

__all__ = ["Adversary", "Match", "fast_drones", "similar_speeds", "slow_drones"]


@dataclass(frozen=True)
class Match:
    """The result of playing a policy against an adversary.

    `scenario` holds the damage that the adversary ended up with, and `plan` is what the policy did.
    `optimum` is the least makespan when that damage is known from the start.
    """

    scenario: Scenario
    plan: Plan
    optimum: float

    @property
    def competitive_ratio(self) -> float:
        """The policy's makespan divided by the optimum."""
        return self.plan.makespan / self.optimum


@dataclass(frozen=True)
class Adversary:
    """An opponent that chooses the damage while a policy runs.

    - `problem` is the instance on which it plays.
    - `ratio` is the competitive ratio that it forces at least.
    - `budget` is the most villages that it damages.
    - `wants(state, vehicle, village)` says whether to damage the village that the vehicle with this
      number has just reached. It is asked until the budget is spent.
    """

    problem: Problem
    ratio: float
    budget: int
    wants: Callable[[State, int, int], bool]  # whether what this vehicle sees should be damaged

    def play(self, policy: PolicyLike) -> Match:
        """Run `policy` against this adversary, and return the `Match`.

        `policy` is a built-in name, "module:Class", "file.py:Class", a class or an instance.
        """
        damaged: list[int] = []

        def reveal(observe: Callable[[], State], sightings: Sightings) -> list[int]:
            state = observe()
            # Where a truck and a drone arrive together, the truck's sighting counts.
            seen_by = {village: vehicle for vehicle, village in reversed(sightings)}
            for village, vehicle in sorted(seen_by.items()):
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
    """Return the adversary of Lemma 24, for a `fleet` in which 1/α is a whole number.

    It damages the villages that drones see, and forces a competitive ratio of min(2, 1 +
    α⌈drones/trucks⌉).
    """
    ratio = min(2, 1 + fleet.alpha * drones_per_truck(fleet))
    driven = (whole(1 / fleet.alpha) or 0) * fleet.trucks
    require(driven, "a whole 1/α")
    return Adversary(star(fleet, fleet.drones + driven), ratio, driven, _seen_by_drone)


def fast_drones(fleet: Fleet) -> Adversary:
    """Return the adversary of Lemma 25, for a `fleet` in which α is a whole number.

    It damages one village that a drone sees late, and forces a competitive ratio of 2 − 1/(2α).
    """
    require_both_kinds(fleet)
    require(whole(fleet.alpha), "a whole alpha")
    late = 2 - 1 / fleet.alpha

    def wants(state: State, vehicle: int, village: int) -> bool:
        # A truck that is already on its way there would make the damage harmless.
        truck_is_coming = any(
            truck.node == village and truck.ready < late + 1 for truck in state.trucks
        )
        return (
            _seen_by_drone(state, vehicle, village)
            and state.time > late - 1e-9
            and not truck_is_coming
        )

    villages = round(fleet.alpha) * fleet.drones + fleet.trucks
    return Adversary(star(fleet, villages), 2 - 1 / (2 * fleet.alpha), 1, wants)


def similar_speeds(fleet: Fleet) -> Adversary:
    """Return the adversary of Lemma 26, for a `fleet` in which α is from 1/2 to 2.

    It damages the first village that a drone sees, and forces a competitive ratio of min(2α, 2/α).
    """
    require_both_kinds(fleet)
    require(0.5 <= fleet.alpha <= 2, "alpha from 0.5 to 2")
    problem = star(fleet, fleet.trucks + fleet.drones)
    return Adversary(problem, min(2 * fleet.alpha, 2 / fleet.alpha), 1, _seen_by_drone)
