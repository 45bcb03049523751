"""What the verbs return. `to_dict` gives the document that `--json` prints."""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from outrider.basics.numbers import ratio
from outrider.basics.wording import counted
from outrider.inputs.villages.sites import Skipped
from outrider.model.fleet import Fleet
from outrider.model.objectives import Objective
from outrider.model.plans.measures import Measures, measures
from outrider.model.plans.plan import Plan
from outrider.model.plans.timed_trips import with_sorties
from outrider.model.problem import Problem, Scenario
from outrider.model.wording import clock, each_damaged_with
from outrider.runs.drone_bases import DroneBases
from outrider.runs.drone_uses import Use
from outrider.runs.expected_aid import Aid

_USES: dict[Use, str] = {
    "none": "none",
    "own base": "from the depot, or their own base",
    "suggested base": "from the suggested bases",
    "carried": "carried on the trucks (--carried)",
}


class Measured(Plan):
    """A plan with its measures. Waits run from the start until a truck arrives with the aid."""

    def _damage(self) -> tuple[Problem, frozenset[int]]:
        raise NotImplementedError

    @cached_property
    def _measures(self) -> Measures:
        problem, damaged = self._damage()
        return measures(problem, self, damaged)

    @property
    def objective(self) -> Objective:
        return self._damage()[0].objective

    @property
    def value(self) -> float:
        """The measure that the objective names."""
        objective = self.objective
        return self.makespan if objective == "last-return" else self._measures.value(objective)

    @property
    def last_delivery(self) -> float:
        """When the last unloading ends."""
        return self._measures.last_delivery

    @property
    def mean_wait(self) -> float:
        """Weighted by the villages' people, where those are given."""
        return self._measures.mean_wait

    @property
    def longest_wait(self) -> float:
        return self._measures.longest_wait

    def _figures(self) -> dict[str, Any]:
        return {"objective": self.objective, "value": self.value} | self._measures._asdict()

    def to_dict(self) -> dict[str, Any]:
        routes = tuple(with_sorties(self._damage()[0], route) for route in self.routes)
        return self._figures() | Plan(routes).to_dict()


@dataclass(frozen=True)
class Solved(Measured):
    """The best routes found. No plan has a `value` below `lower_bound`.

    From `solve`, on a matrix where a detour can beat the direct leg, that is no plan that visits
    each village once. Where `damaged` is None, the waits are those of all the trucks' stops.
    """

    problem: Problem
    lower_bound: float
    optimal: bool
    method: str
    damaged: frozenset[int] | None = None

    def _damage(self) -> tuple[Problem, frozenset[int]]:
        return self.problem, self.problem.villages if self.damaged is None else self.damaged

    @property
    def gap(self) -> float:
        """The value is proven to be within this share of the optimum."""
        return ratio(self.value, self.lower_bound) - 1

    def proof(self) -> dict[str, Any]:
        bound = self.value if self.optimal else self.lower_bound
        return self._figures() | {"lower_bound": bound, "optimal": self.optimal}

    def to_dict(self) -> dict[str, Any]:
        return self.proof() | {"method": self.method} | super().to_dict()


@dataclass(frozen=True)
class Simulation(Measured):
    """What the vehicles did under one policy."""

    scenario: Scenario
    policy: str

    def _damage(self) -> tuple[Problem, frozenset[int]]:
        return self.scenario.problem, self.scenario.damaged

    def to_dict(self) -> dict[str, Any]:
        return {"policy": self.policy, "damaged": self.scenario.damaged_ids} | super().to_dict()


@dataclass(frozen=True)
class Outcome(Simulation):
    """A run beside the optimum. Its true competitive ratio lies between the two given.

    `drone_impact` is its value over truck-only's, or None where there are no trucks.
    """

    competitive_ratio: float
    competitive_ratio_at_most: float
    drone_impact: float | None

    def to_dict(self) -> dict[str, Any]:
        names = "competitive_ratio", "competitive_ratio_at_most", "drone_impact"
        ratios = {name: getattr(self, name) for name in names}
        finite = {name: None if own == math.inf else own for name, own in ratios.items()}
        return {"policy": self.policy} | self._figures() | finite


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
    """One policy, objective and fleet over sampled damage.

    `mean`, `soonest` and `latest` are of the last return; the later measures are means. `reached`
    holds times, each with the people of damaged villages who are expected to get their aid then.
    """

    policy: str
    trucks: int
    drones: int
    mean: float
    soonest: float
    latest: float
    objective: Objective
    last_delivery: float
    mean_wait: float
    longest_wait: float
    reached: tuple[tuple[float, float], ...] = field(repr=False)

    @property
    def value(self) -> float:
        """The measure that its objective names."""
        return Measures(self.mean, self.last_delivery, self.mean_wait, 0.0).value(self.objective)

    def has(self, fleet: Fleet) -> bool:
        return (self.trucks, self.drones) == (fleet.trucks, fleet.drones)


@dataclass(frozen=True)
class Forecast:
    """`damage_probability` is None where each village's own was used.

    `expectations` are under the objective that was asked for, and `other_objectives` are `adaptive`'s.
    `drone_uses` are too, by where the drones fly from, if batteries limit them.
    """

    samples: int
    damage_probability: float | None
    expectations: tuple[Expectation, ...]
    other_objectives: tuple[Expectation, ...] = ()
    undamaged: int = 0  # samples, which count for the last return alone
    drone_uses: dict[Use, Expectation] = field(default_factory=dict, hash=False)
    carried_left_out: bool = False  # of the uses, to save time

    def drone_gains(self, problem: Problem) -> list[tuple[str, str, str]]:
        """For each use, in words: what it is, the objective's measure, and the gain over no drones."""
        values = {use: row.value for use, row in self.drone_uses.items()}
        return [
            (
                _USES[use],
                clock(value, problem),
                f"{1 - ratio(value, values['none']):.0%}" * (use != "none"),
            )
            for use, value in values.items()
        ]

    def about_carried(self) -> str:
        """How to get the row that was left out."""
        return f"To see the gain if they rode on the trucks, give --samples {self.samples}. That takes longer."

    def describe(self) -> str:
        text = (
            f"From {counted(self.samples, 'sample')} in which {each_damaged_with(self.damage_probability)}, "
            "planned less often and less thoroughly than the real orders, which tend to do a little "
            "better. Small differences may be chance."
        )
        if self.undamaged == self.samples:
            return f"{text} No sample has damage, so they say nothing about waits."
        if self.undamaged:
            hit = self.samples - self.undamaged
            return f"{text} Waits and deliveries are those of the {hit} with damage."
        return text


@dataclass(frozen=True)
class FirstOrders(Measured):
    """The orders before anything is known, timed as if a truck unloaded at each of its stops."""

    problem: Problem
    policy: str
    skipped: tuple[Skipped, ...]
    forecast: Forecast | None
    aid: Aid | None = None
    drone_bases: DroneBases | None = None

    def _damage(self) -> tuple[Problem, frozenset[int]]:
        return self.problem, self.problem.villages

    def to_dict(self) -> dict[str, Any]:
        skipped = [entry._asdict() for entry in self.skipped]
        advice = {"forecast": self.forecast, "aid": self.aid, "drone_bases": self.drone_bases}
        plain = {key: asdict(own) if own else None for key, own in advice.items()}
        if forecast := plain["forecast"]:
            rows = forecast["expectations"] + forecast["other_objectives"]
            for row in (*rows, *forecast["drone_uses"].values()):
                del row["reached"]
        return {"policy": self.policy} | super().to_dict() | {"skipped": skipped} | plain
