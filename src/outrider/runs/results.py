"""What the verbs return. `to_dict` gives the document that `--json` prints."""

from dataclasses import asdict, dataclass
from typing import Any

from outrider.formats.sites import Skipped
from outrider.model.fleet import Fleet
from outrider.model.numbers import ratio
from outrider.model.plan import Plan
from outrider.model.problem import Problem, Scenario
from outrider.model.wording import counted, each_damaged_with
from outrider.runs.aid import Aid
from outrider.runs.drone_bases import DroneBases


@dataclass(frozen=True)
class Solved(Plan):
    """The best routes found. No plan ends before `lower_bound`.

    From `solve`, on a matrix where a detour can beat the direct leg, that is no plan that visits
    each village once.
    """

    problem: Problem
    lower_bound: float
    optimal: bool
    method: str

    @property
    def gap(self) -> float:
        """The makespan is proven to be within this share of the optimum."""
        return ratio(self.makespan, self.lower_bound) - 1

    def proof(self) -> dict[str, Any]:
        bound = self.makespan if self.optimal else self.lower_bound
        return {"makespan": self.makespan, "lower_bound": bound, "optimal": self.optimal}

    def to_dict(self) -> dict[str, Any]:
        return self.proof() | {"method": self.method} | super().to_dict()


@dataclass(frozen=True)
class Simulation(Plan):
    """What the vehicles did under one policy."""

    scenario: Scenario
    policy: str

    def to_dict(self) -> dict[str, Any]:
        return {"policy": self.policy, "damaged": self.scenario.damaged_ids} | super().to_dict()


@dataclass(frozen=True)
class Outcome(Simulation):
    """A run beside the optimum. Its true competitive ratio lies between the two given.

    `drone_impact` is its makespan over truck-only's, or None where there are no trucks.
    """

    competitive_ratio: float
    competitive_ratio_at_most: float
    drone_impact: float | None

    def to_dict(self) -> dict[str, Any]:
        most = self.competitive_ratio_at_most
        return {
            "policy": self.policy,
            "makespan": self.makespan,
            "competitive_ratio": self.competitive_ratio,
            "competitive_ratio_at_most": most if most < float("inf") else None,
            "drone_impact": self.drone_impact,
        }


@dataclass(frozen=True)
class Comparison:
    """`left_out` says why each policy that could not run with this fleet did not."""

    scenario: Scenario
    optimum: Solved
    policies: tuple[Outcome, ...]
    left_out: dict[str, str]

    def __getitem__(self, policy: str) -> Outcome:
        return {outcome.policy: outcome for outcome in self.policies}[policy]

    def to_dict(self) -> dict[str, Any]:
        return {
            "optimum": self.optimum.proof(),
            "policies": [outcome.to_dict() for outcome in self.policies],
            "left_out": [{"policy": name, "reason": why} for name, why in self.left_out.items()],
            "damaged": self.scenario.damaged_ids,
        }


@dataclass(frozen=True)
class Expectation:
    """The finish times of one policy and fleet over sampled damage."""

    policy: str
    trucks: int
    drones: int
    mean: float
    soonest: float
    latest: float

    def has(self, fleet: Fleet) -> bool:
        return (self.trucks, self.drones) == (fleet.trucks, fleet.drones)


@dataclass(frozen=True)
class Forecast:
    """`damage_probability` is None where each village's own was used."""

    samples: int
    damage_probability: float | None
    expectations: tuple[Expectation, ...]

    def describe(self) -> str:
        return (
            f"From {counted(self.samples, 'sample')} in which {each_damaged_with(self.damage_probability)}, "
            "searched less thoroughly than the real orders."
        )


@dataclass(frozen=True)
class FirstOrders(Plan):
    """The orders before anything is known, timed as if a truck unloaded at each of its stops."""

    problem: Problem
    policy: str
    skipped: tuple[Skipped, ...]
    forecast: Forecast | None
    aid: Aid | None = None
    drone_bases: DroneBases | None = None

    def to_dict(self) -> dict[str, Any]:
        skipped = [entry._asdict() for entry in self.skipped]
        advice = {"forecast": self.forecast, "aid": self.aid, "drone_bases": self.drone_bases}
        plain = {key: asdict(own) if own else None for key, own in advice.items()}
        return {"policy": self.policy} | super().to_dict() | {"skipped": skipped} | plain
