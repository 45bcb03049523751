"""The proven bounds on each policy for a fleet. They assume exact tours and the paper's model."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

from outrider.basics.errors import InputError
from outrider.model.vehicles.fleet import Fleet

Measure = Literal["competitive_ratio", "worst_drone_impact", "best_drone_impact"]


@dataclass(frozen=True)
class Bound:
    """What is proven about one measure of one policy.

    - `policy` is a policy's name, or "any" for a bound that no deterministic policy can beat.
    - `measure` is "competitive_ratio", "worst_drone_impact" or "best_drone_impact". The first is
      the worst makespan over the optimum with the damage known. A drone impact is the makespan over
      that of trucks alone.
    - `lower` and `upper` enclose the measure. For "any", `upper` is None.
    - `tight` says that the two are equal, or for "any", that some policy attains `lower`.
    """

    policy: str
    measure: Measure
    lower: float
    upper: float | None
    tight: bool


@dataclass(frozen=True)
class Bounds:
    """All the `bounds` that are proven for a `fleet`, and `advice` on which policy to choose."""

    fleet: Fleet
    bounds: tuple[Bound, ...]
    advice: str

    def of(self, policy: str, measure: Measure) -> Bound:
        """Return the bound on this `measure` of this `policy`, or raise `KeyError` if it has none.

        `policy` is "any", "optimistic", "regretless" or "adaptive". `Bound` lists the measures.
        """
        return {(bound.policy, bound.measure): bound for bound in self.bounds}[policy, measure]

    def to_dict(self) -> dict[str, Any]:
        """Return the fleet's size and alpha, the bounds and the advice as a dict for JSON."""
        fleet = {
            "trucks": self.fleet.trucks,
            "drones": self.fleet.drones,
            "alpha": self.fleet.alpha,
        }
        return fleet | {"bounds": [asdict(bound) for bound in self.bounds], "advice": self.advice}


def whole(value: float) -> int | None:
    """Return the whole number that `value` stands for, such as 3 for 1 / 0.3333333333.

    Return None if it is not close to a whole number of 1 or more.
    """
    return round(value) if value > 0.5 and math.isclose(value, round(value), rel_tol=1e-9) else None


def require_both_kinds(fleet: Fleet) -> None:
    """Raise an `InputError` unless the fleet has at least one truck and one drone."""
    if not fleet.trucks or not fleet.drones:
        raise InputError("The bounds compare trucks with drones. Give at least one of each.")


def drones_per_truck(fleet: Fleet) -> int:
    """Return ⌈drones/trucks⌉, which the paper writes ⌈kd/kt⌉."""
    require_both_kinds(fleet)
    return math.ceil(fleet.drones / fleet.trucks)


def bounds_for(fleet: Fleet) -> Bounds:
    """Return every bound that is proven for a fleet of this size and alpha."""
    alpha, trucks, drones = fleet.alpha, fleet.trucks, fleet.drones
    guaranteed = 1 + alpha * drones_per_truck(fleet)
    optimistic = min(2.0, guaranteed)
    any_policy = _forced_on_any_policy(fleet)
    regretless = max(any_policy, _regretless_attains(fleet))
    best = 1 / (1 + alpha * drones / trucks)
    even = drones % trucks == 0
    worst = min(1 + 1 / alpha, 1 + alpha), min(2.0, 1 + math.ceil(trucks / drones) / alpha)
    rows = (
        Bound("any", "competitive_ratio", any_policy, None, math.isclose(any_policy, optimistic)),
        Bound("any", "worst_drone_impact", 1.0, None, True),  # Lemma 7: all damaged
        Bound("any", "best_drone_impact", 1 / guaranteed, None, even),  # Lemma 8
        _between("optimistic", "competitive_ratio", optimistic, optimistic),  # Lemmas 15, 17–20
        _between("optimistic", "worst_drone_impact", *worst),  # Lemmas 13, 11
        _between("optimistic", "best_drone_impact", 1 / guaranteed, best),  # Lemmas 8, 9
        _between("regretless", "competitive_ratio", regretless, guaranteed),  # Lemmas 21–23, 16
        _between("regretless", "worst_drone_impact", 1.0, 1.0),  # Lemmas 12, 14
        _between("regretless", "best_drone_impact", 1 / guaranteed, best if even else 1.0),  # 8, 10
        # The guard gives adaptive the property of Lemma 6, on which 12 and 16 rest.
        _between("adaptive", "competitive_ratio", any_policy, guaranteed),
        _between("adaptive", "worst_drone_impact", 1.0, 1.0),
    )
    return Bounds(fleet, rows, _advice(guaranteed, worst[1]))


def _between(policy: str, measure: Measure, lower: float, upper: float) -> Bound:
    return Bound(policy, measure, lower, upper, math.isclose(lower, upper))


def _forced_on_any_policy(fleet: Fleet) -> float:
    """Return the highest competitive ratio that an adversary is proven to force on any policy."""
    alpha = fleet.alpha
    proven = [1.0, min(2 * alpha, 2 / alpha)]  # Lemma 26
    if whole(1 / alpha):  # Lemma 24
        proven.append(min(2.0, 1 + alpha * drones_per_truck(fleet)))
    if whole(alpha):  # Lemma 25
        proven.append(2 - 1 / (2 * alpha))
    return max(proven)


def _regretless_attains(fleet: Fleet) -> float:
    """Return the competitive ratio that Regretless is proven to reach on some instance, or 1.

    Lemmas 21 and 22 give it for slow drones, and Lemma 23 for fast ones.
    """
    per_truck = drones_per_truck(fleet)
    slower, faster = whole(1 / fleet.alpha), whole(fleet.alpha)
    if slower and fleet.trucks >= per_truck + slower - 1:
        return 1 + fleet.alpha * per_truck
    if faster and fleet.trucks >= (extra := math.ceil(faster * fleet.drones / fleet.trucks)):
        return 1.0 + extra
    return 1.0


def _advice(guaranteed: float, worst_impact: float) -> str:
    if guaranteed <= 2:
        return (
            f"Use adaptive, or of the published policies regretless: with this fleet they are never "
            f"slower than trucks alone and take at most {guaranteed:.3g} times the optimum, which is all "
            "that optimistic guarantees."
        )
    return (
        f"Use adaptive or regretless if the drones must never slow you down, though only {guaranteed:.3g} "
        "times the optimum is then guaranteed; optimistic guarantees 2 times, but may take up to "
        f"{worst_impact:.3g} times as long as trucks alone."
    )
