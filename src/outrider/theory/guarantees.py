"""What is proven for a fleet, for exact solutions in the paper's model."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

from outrider.basics.errors import InputError
from outrider.model.fleet import Fleet

Measure = Literal["competitive_ratio", "worst_drone_impact", "best_drone_impact"]


@dataclass(frozen=True)
class Bound:
    """The measure lies between `lower` and `upper`. Policy "any" has only a lower bound."""

    policy: str
    measure: Measure
    lower: float
    upper: float | None
    tight: bool


@dataclass(frozen=True)
class Bounds:
    fleet: Fleet
    bounds: tuple[Bound, ...]
    advice: str

    def of(self, policy: str, measure: Measure) -> Bound:
        return {(bound.policy, bound.measure): bound for bound in self.bounds}[policy, measure]

    def to_dict(self) -> dict[str, Any]:
        fleet = {
            "trucks": self.fleet.trucks,
            "drones": self.fleet.drones,
            "alpha": self.fleet.alpha,
        }
        return fleet | {"bounds": [asdict(bound) for bound in self.bounds], "advice": self.advice}


def whole(value: float) -> int | None:
    """The whole number that `value` stands for, such as 3 for 1 / 0.3333333333."""
    return round(value) if value > 0.5 and math.isclose(value, round(value), rel_tol=1e-9) else None


def require_both_kinds(fleet: Fleet) -> None:
    if not fleet.trucks or not fleet.drones:
        raise InputError("The bounds compare trucks with drones. Give at least one of each.")


def drones_per_truck(fleet: Fleet) -> int:
    """The paper's ⌈kd/kt⌉."""
    require_both_kinds(fleet)
    return math.ceil(fleet.drones / fleet.trucks)


def bounds_for(fleet: Fleet) -> Bounds:
    alpha, trucks, drones = fleet.alpha, fleet.trucks, fleet.drones
    share = 1 + alpha * drones_per_truck(fleet)
    optimistic, anybody = min(2.0, share), _any_policy(fleet)
    regretless = max(anybody, _regretless_attains(fleet))
    best = 1 / (1 + alpha * drones / trucks)
    even = drones % trucks == 0
    worst = min(1 + 1 / alpha, 1 + alpha), min(2.0, 1 + math.ceil(trucks / drones) / alpha)
    rows = (
        Bound("any", "competitive_ratio", anybody, None, math.isclose(anybody, optimistic)),
        Bound("any", "worst_drone_impact", 1.0, None, True),  # Lemma 7: all damaged
        Bound("any", "best_drone_impact", 1 / share, None, even),  # Lemma 8
        _between("optimistic", "competitive_ratio", optimistic, optimistic),  # Lemmas 15, 17–20
        _between("optimistic", "worst_drone_impact", *worst),  # Lemmas 13, 11
        _between("optimistic", "best_drone_impact", 1 / share, best),  # Lemmas 8, 9
        _between("regretless", "competitive_ratio", regretless, share),  # Lemmas 21–23, 16
        _between("regretless", "worst_drone_impact", 1.0, 1.0),  # Lemmas 12, 14
        _between("regretless", "best_drone_impact", 1 / share, best if even else 1.0),  # 8, 10
        # The guard gives adaptive the property of Lemma 6, on which 12 and 16 rest.
        _between("adaptive", "competitive_ratio", anybody, share),
        _between("adaptive", "worst_drone_impact", 1.0, 1.0),
    )
    return Bounds(fleet, rows, _advice(share, worst[1]))


def _between(policy: str, measure: Measure, lower: float, upper: float) -> Bound:
    return Bound(policy, measure, lower, upper, math.isclose(lower, upper))


def _any_policy(fleet: Fleet) -> float:
    alpha = fleet.alpha
    proven = [1.0, min(2 * alpha, 2 / alpha)]  # Lemma 26
    if whole(1 / alpha):  # Lemma 24
        proven.append(min(2.0, 1 + alpha * drones_per_truck(fleet)))
    if whole(alpha):  # Lemma 25
        proven.append(2 - 1 / (2 * alpha))
    return max(proven)


def _regretless_attains(fleet: Fleet) -> float:
    """Lemmas 21 and 22 for slow drones, and 23 for fast ones."""
    per_truck, slower, faster = drones_per_truck(fleet), whole(1 / fleet.alpha), whole(fleet.alpha)
    if slower and fleet.trucks >= per_truck + slower - 1:
        return 1 + fleet.alpha * per_truck
    if faster and fleet.trucks >= (extra := math.ceil(faster * fleet.drones / fleet.trucks)):
        return 1.0 + extra
    return 1.0


def _advice(share: float, worst_impact: float) -> str:
    if share <= 2:
        return (
            f"Use adaptive, or of the published policies regretless: with this fleet they are never "
            f"slower than trucks alone and take at most {share:.3g} times the optimum, which is all "
            "that optimistic guarantees."
        )
    return (
        f"Use adaptive or regretless if the drones must never slow you down, though only {share:.3g} "
        "times the optimum is then guaranteed; optimistic guarantees 2 times, but may take up to "
        f"{worst_impact:.3g} times as long as trucks alone."
    )
