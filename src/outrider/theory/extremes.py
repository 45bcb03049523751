"""The extreme instance of each of the paper's lemmas, for any fleet that the lemma allows.

α is `fleet.alpha`. Every lemma needs at least one truck and one drone. A fleet that a lemma does
not allow raises an `InputError`.

Where the paper lets an adversary place the damage, it is placed after a look at the policy's first
orders. Where only one of many tied tours attains the ratio, the policy is handed that one.
"""

import math
from dataclasses import dataclass
from typing import Literal

from outrider.basics.errors import InputError
from outrider.engine.policy import Policy
from outrider.engine.simulator import run
from outrider.engine.timed_orders import first_orders
from outrider.model.problem import Problem, Scenario
from outrider.model.vehicles.fleet import Fleet
from outrider.policies.efha import EFHA
from outrider.policies.regretless import Regretless
from outrider.policies.two_rounds import EFHS, Optimistic
from outrider.solver.dispatch import Solver
from outrider.solver.request import Request
from outrider.theory.graphs import proximate_far, proximate_medium_far, star, two_level_star
from outrider.theory.guarantees import drones_per_truck, require_both_kinds, whole

__all__ = [
    "Extreme",
    "explore_first_worst_ratio",
    "optimistic_best_impact",
    "optimistic_equal_speeds",
    "optimistic_few_slow_drones",
    "optimistic_many_slow_drones",
    "optimistic_unequal_speeds",
    "optimistic_worst_impact",
    "proximate_far",
    "proximate_medium_far",
    "regretless_best_impact",
    "regretless_fast_drones",
    "regretless_slow_drones",
    "regretless_worst_impact",
    "star",
    "two_level_star",
]


@dataclass(frozen=True)
class Extreme:
    """An instance on which a policy attains one of the paper's bounds.

    The lemma says that `policy`, run on `scenario`, has this `ratio`. `measure` says what its
    makespan is divided by: for "competitive_ratio" the optimum with the damage known, and for
    "drone_impact" the makespan of trucks alone.
    """

    scenario: Scenario
    policy: Policy
    measure: Literal["competitive_ratio", "drone_impact"]
    ratio: float

    def measured(self) -> float:
        """Run the policy, and return the ratio that it really has, to compare with `ratio`."""
        problem, solver = self.scenario.problem, Solver()
        trucks_alone = Request.from_depot(problem, ["truck"] * problem.fleet.trucks)
        reference = (
            trucks_alone
            if self.measure == "drone_impact"
            else Request.full_information(self.scenario)
        )
        return run(self.scenario, self.policy, solver).makespan / solver.solve(reference).makespan


def require(holds: object, condition: str) -> None:
    """Raise an `InputError` that names the lemma's `condition`, unless it `holds`."""
    if not holds:
        raise InputError(f"This lemma needs {condition}. Choose such a fleet.")


def optimistic_best_impact(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 9, on which drones help Optimistic most, for any `fleet`.

    Nothing is damaged, and all vehicles have equal work. The drone impact is 1 / (1 +
    α·drones/trucks).
    """
    require_both_kinds(fleet)
    trucks, drones = fleet.trucks, fleet.drones
    problem = two_level_star(fleet, trucks * trucks, drones * trucks, 1.0, fleet.alpha)
    return Extreme(
        problem.with_damage([]),
        Optimistic(),
        "drone_impact",
        1 / (1 + fleet.alpha * drones / trucks),
    )


def regretless_best_impact(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 10, on which drones help Regretless most.

    It is that of Lemma 9, with the same drone impact, 1 / (1 + α·drones/trucks). The `fleet` must
    have equally many drones for each truck.
    """
    require(drones_per_truck(fleet) * fleet.trucks == fleet.drones, "trucks to divide drones")
    best, trucks = optimistic_best_impact(fleet), fleet.trucks
    villages = sorted(best.scenario.problem.villages)
    tours = [villages[truck::trucks] for truck in range(trucks)]
    return Extreme(best.scenario, Regretless(tours), "drone_impact", best.ratio)


def optimistic_worst_impact(fleet: Fleet, epsilon: float = 0.01) -> Extreme:
    """Return the instance of Lemma 13, on which drones delay Optimistic, for any `fleet`.

    Every village is damaged. The drone impact is 1 + 1/α for α > 1, and otherwise (1 + α) / (1 + ε)
    on the graph `proximate_far`. There ε is `epsilon`, above 0 and at most α/2.

    At α = 1 with more drones than trucks, tied first rounds leave both a village p and its
    neighbour f to drones. The impact is then (2 + ε) / (1 + ε), a little above the lemma's; both
    tend to 2.
    """
    require_both_kinds(fleet)
    if fleet.alpha > 1:
        problem, ratio = star(fleet, min(fleet.trucks, fleet.drones)), 1 + 1 / fleet.alpha
    else:
        problem, ratio = proximate_far(fleet, epsilon), (1 + fleet.alpha) / (1 + epsilon)
    return Extreme(Scenario(problem, problem.villages), Optimistic(), "drone_impact", ratio)


def regretless_worst_impact(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 14, on which drones cannot help Regretless, for any `fleet`.

    Every village is damaged, and the drone impact is 1.
    """
    problem = star(fleet, fleet.trucks + drones_per_truck(fleet))
    return Extreme(Scenario(problem, problem.villages), Regretless(), "drone_impact", 1.0)


def optimistic_equal_speeds(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 17, on which Optimistic has the competitive ratio 2.

    The `fleet` must have α = 1. There is one village for each vehicle, and a drone's is damaged.
    """
    require_both_kinds(fleet)
    require(fleet.alpha == 1, "alpha of 1")
    return _against_optimistic(star(fleet, fleet.trucks + fleet.drones), 1, 2.0)


def optimistic_unequal_speeds(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 18, where Optimistic has the competitive ratio min(2, 1 + α).

    The `fleet` must have α ≠ 1. A drone finds one proximate village of the graph
    `proximate_medium_far` damaged.
    """
    require_both_kinds(fleet)
    return _against_optimistic(proximate_medium_far(fleet), 1, min(2, 1 + fleet.alpha), "p")


def optimistic_many_slow_drones(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 19, on which Optimistic has the competitive ratio 2.

    The `fleet` must have α < 1 ≤ α⌈drones/trucks⌉. The villages that the drones see are damaged, up
    to ⌈1/α⌉ for each truck, which is as much work as a truck has in the first round.
    """
    require(
        fleet.alpha < 1 <= fleet.alpha * drones_per_truck(fleet) + 1e-9, "α < 1 ≤ α⌈drones/trucks⌉"
    )
    driven = (whole(1 / fleet.alpha) or math.ceil(1 / fleet.alpha)) * fleet.trucks
    return _against_optimistic(star(fleet, fleet.drones + driven), driven, 2.0)


def optimistic_few_slow_drones(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 20, on which every drone of Optimistic finds damage.

    The `fleet` must have α⌈drones/trucks⌉ < 1. The competitive ratio is 1 + α⌈drones/trucks⌉.
    """
    excess = fleet.alpha * drones_per_truck(fleet)
    require(excess < 1 - 1e-9, "α⌈drones/trucks⌉ < 1")
    driven = (whole(1 / fleet.alpha) or math.floor(1 / fleet.alpha)) * fleet.trucks
    return _against_optimistic(star(fleet, fleet.drones + driven), fleet.drones, 1 + excess)


def _against_optimistic(problem: Problem, most: int, ratio: float, level: str = "v") -> Extreme:
    """Damage up to `most` of the villages named `level`… that Optimistic leaves to drones."""
    routes = first_orders(problem, Optimistic(), Solver()).routes
    driven = {visit.node for route in routes if route.kind == "truck" for visit in route.visits}
    flown = [id_ for id_ in problem.ids[1:] if id_ not in driven and id_.startswith(level)]
    return Extreme(problem.with_damage(flown[:most]), Optimistic(), "competitive_ratio", ratio)


def regretless_slow_drones(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 22, or of Lemma 21 for α = 1, against Regretless.

    In the `fleet`, 1/α must be a whole number of at most trucks + 1 − ⌈drones/trucks⌉. The damage
    lies on one truck's tour, and the competitive ratio is 1 + α⌈drones/trucks⌉.
    """
    slower = whole(1 / fleet.alpha) or 0
    extra = drones_per_truck(fleet)
    require(
        slower and fleet.trucks >= extra + slower - 1, "whole 1/α ≤ trucks + 1 − ⌈drones/trucks⌉"
    )
    return _against_regretless(
        star(fleet, slower * fleet.trucks + fleet.drones), 1 + fleet.alpha * extra
    )


def regretless_fast_drones(fleet: Fleet) -> Extreme:
    """Return the instance of Lemma 23, against Regretless with fast drones.

    In the `fleet`, α must be a whole number, and trucks ≥ ⌈α·drones/trucks⌉. The damage lies on one
    truck's tour, and the competitive ratio is 1 + ⌈α·drones/trucks⌉.
    """
    require_both_kinds(fleet)
    flown = (whole(fleet.alpha) or 0) * fleet.drones
    extra = math.ceil(flown / fleet.trucks)
    require(flown and fleet.trucks >= extra, "whole α, and trucks ≥ ⌈α·drones/trucks⌉")
    return _against_regretless(star(fleet, fleet.trucks + flown), 1.0 + extra)


def _against_regretless(problem: Problem, ratio: float) -> Extreme:
    """Damage all of the longest tour, except the village that its truck goes to first."""
    villages, trucks = sorted(problem.villages), problem.fleet.trucks
    tours = [villages[truck::trucks] for truck in range(trucks)]
    visits = first_orders(problem, Regretless(tours), Solver()).routes[0].visits
    first = problem.index[visits[1].node] if len(visits) > 1 else tours[0][0]
    return Extreme(
        Scenario(problem, frozenset(tours[0]) - {first}),
        Regretless(tours),
        "competitive_ratio",
        ratio,
    )


def explore_first_worst_ratio(alpha: int, policy: Literal["efhs", "efha"]) -> Extreme:
    """Return the instance of Lemma 27, against the `policy` "efhs" or "efha".

    It has one truck, and one drone that is `alpha` times as fast, which must be a whole number. The
    drone's last village is damaged.

    EFHA has the lemma's competitive ratio, 2 + 1/(2α). For EFHS that is only a lower bound: its
    truck also waits for the drone to land, which makes 2 + 1/α.
    """
    require(whole(alpha), "a whole alpha")
    problem = star(Fleet(1, 1, alpha), int(alpha) + 1)
    last = first_orders(problem, EFHS(), Solver()).routes[1].visits[-2].node
    if policy == "efhs":
        return Extreme(problem.with_damage([last]), EFHS(), "competitive_ratio", 2 + 1 / alpha)
    return Extreme(problem.with_damage([last]), EFHA(), "competitive_ratio", 2 + 1 / (2 * alpha))
