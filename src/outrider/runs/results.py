"""The results of `solve`, `simulate`, `compare` and `plan`.

Their `to_dict` gives the document that `--json` prints.
"""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from outrider.basics.choices import Objective
from outrider.basics.longitudes import around
from outrider.basics.numbers import ratio
from outrider.basics.wording import counted
from outrider.inputs.villages.sites import Skipped
from outrider.model.plans.days import Day, days_of
from outrider.model.plans.measures import Measures, measures
from outrider.model.plans.plan import Plan
from outrider.model.plans.road_log import RoadLog, log_of
from outrider.model.plans.timed_trips import with_sorties
from outrider.model.problem import Problem, Scenario, cut_off
from outrider.model.travel.links import Spot
from outrider.model.vehicles.fleet import Fleet
from outrider.model.wording import clock, each_damaged_with
from outrider.region.cut_off import Handover
from outrider.runs.drone_bases import DroneBases
from outrider.runs.drone_uses import Use
from outrider.runs.expected_aid import Aid

if TYPE_CHECKING:
    from outrider.roads.clearing import Clearing

_USES: dict[Use, str] = {
    "none": "none",
    "own base": "from the depot, or their own base",
    "suggested base": "from the suggested bases",
    "carried": "carried on the trucks (--carried)",
}


def _cut_off(problem: Problem, log: RoadLog | None) -> dict[str, float]:
    known_at = dict.fromkeys(cut_off(problem), 0.0) if log is None else log.cut_off
    return {problem.ids[village]: known_at[village] for village in sorted(known_at)}


def _cut_off_as_data(known_at: dict[str, float]) -> list[dict[str, Any]]:
    return [{"node": village, "known_at": time} for village, time in known_at.items()]


def _about_reach(problem: Problem, log: RoadLog | None = None) -> dict[str, Any]:
    """Return the villages that no vehicle can serve, and whether the driving is along straight lines."""
    villages = _cut_off_as_data(_cut_off(problem, log))
    return {"cut_off": villages, "straight_lines": problem.straight_lines}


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
        """What the plan was made to minimise: "last-return", "last-delivery" or "waiting"."""
        return self._damage()[0].objective

    @property
    def value(self) -> float:
        """The measure that the objective names: `makespan`, `last_delivery` or `mean_wait`."""
        objective = self.objective
        return self.makespan if objective == "last-return" else self._measures.value(objective)

    @property
    def last_delivery(self) -> float:
        """The time at which the last unloading ends, or 0 if no village gets aid."""
        return self._measures.last_delivery

    @property
    def mean_wait(self) -> float:
        """The mean wait for aid, weighted by the villages' people where those are given."""
        return self._measures.mean_wait

    @property
    def longest_wait(self) -> float:
        """The time at which the last aid arrives, or 0 if no village gets any."""
        return self._measures.longest_wait

    @cached_property
    def days(self) -> tuple[Day, ...]:
        """What the plan achieves on each day. It is empty unless a `start` or a `shift` was given."""
        problem, damaged = self._damage()
        return days_of(problem, self, damaged)

    def _figures(self) -> dict[str, Any]:
        return {"objective": self.objective, "value": self.value} | self._measures._asdict()

    def to_dict(self) -> dict[str, Any]:
        """Return the objective, the measures, the routes, the days and what is cut off as data for JSON."""
        routes = tuple(with_sorties(self._damage()[0], route) for route in self.routes)
        days = [day.to_dict() for day in self.days]
        return (
            self._figures()
            | Plan(routes).to_dict()
            | {"days": days}
            | _about_reach(self._damage()[0], log_of(self))
        )


@dataclass(frozen=True)
class Solved(Measured):
    """The best routes that the solver found, and how far from the optimum they can be.

    - `routes`: one timed route for each vehicle.
    - `problem`: the problem that was solved.
    - `lower_bound`: no plan has a `value` below this. From `solve`, on a matrix where a detour can
      beat the direct leg, that holds only for plans that visit each village once.
    - `optimal`: whether the routes are proven to be the best.
    - `method`: the name of the method that found them.
    - `damaged`: the damaged villages, as indices into the problem's places. If it is None, the
      waits are those of all the trucks' stops.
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
        """The share by which `value` exceeds `lower_bound`, which limits its gap to the optimum."""
        return ratio(self.value, self.lower_bound) - 1

    def proof(self) -> dict[str, Any]:
        """Return the measures, the lower bound and whether it is met, as data for JSON."""
        bound = self.value if self.optimal else self.lower_bound
        return self._figures() | {"lower_bound": bound, "optimal": self.optimal}

    def to_dict(self) -> dict[str, Any]:
        """Return the `proof`, the method and the routes, as `solve --json` prints them."""
        return self.proof() | {"method": self.method} | super().to_dict()


@dataclass(frozen=True)
class Simulation(Measured):
    """What the vehicles did under one policy.

    `routes` has one timed route for each vehicle, `scenario` is the problem with its true damage,
    and `policy` is the policy's name. `log` is for `cut_off` and the report: it holds what the run found
    out about the roads, and is None where those hold no surprise.
    """

    scenario: Scenario
    policy: str
    log: RoadLog | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def cut_off(self) -> dict[str, float]:
        """The time from which each village was known to be beyond every vehicle's reach, by its id."""
        return _cut_off(self.scenario.problem, self.log)

    def _damage(self) -> tuple[Problem, frozenset[int]]:
        return self.scenario.problem, self.scenario.damaged

    def to_dict(self) -> dict[str, Any]:
        """Return the policy, the damaged villages, the measures and the routes as data for JSON."""
        about = {"policy": self.policy, "damaged": self.scenario.damaged_ids} | super().to_dict()
        return about | {"blockages": self._blockages()}

    def _blockages(self) -> list[dict[str, Any]]:
        problem = self.scenario.problem

        def where(spot: Spot) -> dict[str, Any]:
            if problem.network.edges is None:
                lon, lat = around(np.array(spot)).round(6).tolist()
                return {"lat": lat, "lon": lon}
            return {"between": [problem.ids[int(end)] for end in spot]}

        found = self.log.found if self.log else []
        return [where(spot) | {"known_at": time, "seen_by": by} for time, by, spot in found]


@dataclass(frozen=True)
class Outcome(Simulation):
    """One policy's run in a comparison, set beside the optimum.

    - `routes`, `scenario`, `policy`: as in a `Simulation`.
    - `competitive_ratio`: the run's value over that of the best plan known.
    - `competitive_ratio_at_most`: its value over the lower bound. The true ratio lies between the
      two.
    - `drone_impact`: its value over `truck-only`'s, or None where there are no trucks.
    """

    competitive_ratio: float
    competitive_ratio_at_most: float
    drone_impact: float | None

    def to_dict(self) -> dict[str, Any]:
        """Return the policy, the measures and the ratios for JSON. An infinite ratio is None."""
        names = "competitive_ratio", "competitive_ratio_at_most", "drone_impact"
        ratios = {name: getattr(self, name) for name in names}
        finite = {name: None if value == math.inf else value for name, value in ratios.items()}
        known = {"cut_off": _cut_off_as_data(self.cut_off)}
        return {"policy": self.policy} | self._figures() | finite | known


@dataclass(frozen=True)
class Comparison:
    """Several policies' runs on the same damage. `comparison["adaptive"]` gives one by name.

    - `scenario`: the problem with its true damage.
    - `optimum`: the best plan found with the damage known from the start.
    - `policies`: an `Outcome` for each policy that ran.
    - `left_out`: for each policy that could not run with this fleet, by name, the reason why.
    """

    scenario: Scenario
    optimum: Solved
    policies: tuple[Outcome, ...]
    left_out: dict[str, str]

    def __getitem__(self, policy: str) -> Outcome:
        return {outcome.policy: outcome for outcome in self.policies}[policy]

    def to_dict(self) -> dict[str, Any]:
        """Return the figures of the optimum and of each policy, but no routes, as data for JSON."""
        return {
            "optimum": self.optimum.proof(),
            "policies": [outcome.to_dict() for outcome in self.policies],
            "left_out": [{"policy": name, "reason": why} for name, why in self.left_out.items()],
            "damaged": self.scenario.damaged_ids,
        } | _about_reach(self.optimum.problem)


@dataclass(frozen=True)
class Expectation:
    """What to expect of one policy, objective and fleet, over the samples of damage.

    `mean`, `soonest` and `latest` are times of the last return. `last_delivery` and the two waits
    are means over the samples with damage. `reached` holds times, each with the people of damaged
    villages who are expected to get their aid then.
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
        """The mean of the measure that the objective names."""
        return Measures(self.mean, self.last_delivery, self.mean_wait, 0.0).value(self.objective)

    def has(self, fleet: Fleet) -> bool:
        """Return whether this row is for as many trucks and drones as `fleet` has."""
        return (self.trucks, self.drones) == (fleet.trucks, fleet.drones)


@dataclass(frozen=True)
class Forecast:
    """What to expect of the operation, from playing it on `samples` samples of damage.

    - `damage_probability`: each village's chance of damage, or None where its own was used.
    - `expectations`: a row for each policy and fleet, under the objective that was asked for.
    - `other_objectives`: `adaptive`'s rows under the other objectives.
    - `undamaged`: how many samples have no damage. They count for the last return alone.
    - `drone_uses`: the default policy's rows by where the drones fly from, if batteries limit them.
    - `carried_left_out`: whether the row for carried drones was left out, to save time.
    - `blockages`: whether roads are blocked in the samples too, by their chances.
    """

    samples: int
    damage_probability: float | None
    expectations: tuple[Expectation, ...]
    other_objectives: tuple[Expectation, ...] = ()
    undamaged: int = 0
    drone_uses: dict[Use, Expectation] = field(default_factory=dict, hash=False)
    carried_left_out: bool = False
    blockages: bool = False

    def drone_gains(self, problem: Problem) -> list[tuple[str, str, str]]:
        """Return a row of text for each use of the drones: its name, its value and its gain.

        The value is the objective's measure, and the gain is over having no drones.
        """
        values = {use: row.value for use, row in self.drone_uses.items()}
        return [
            (
                _USES[use],
                clock(value, problem),
                "" if use == "none" else f"{1 - ratio(value, values['none']):.0%}",
            )
            for use, value in values.items()
        ]

    def about_carried(self) -> str:
        """Return a hint on how to get the row for carried drones, where it was left out."""
        return f"To see the gain if they rode on the trucks, give --samples {self.samples}. That takes longer."

    def describe(self) -> str:
        """Return a note on how the forecast was made, and how far to trust it."""
        text = (
            f"From {counted(self.samples, 'sample')} in which {each_damaged_with(self.damage_probability)}, "
            "planned less often and less thoroughly than the real orders, which tend to do a little "
            "better. Small differences may be chance."
        )
        if self.blockages:
            text += " Roads are blocked by their chances, and villages that are then cut off do not count."
        if self.undamaged == self.samples:
            return f"{text} No sample has damage, so they say nothing about waits."
        if self.undamaged:
            hit = self.samples - self.undamaged
            return f"{text} Waits and deliveries are those of the {hit} with damage."
        return text


@dataclass(frozen=True)
class FirstOrders(Measured):
    """The orders before anything is known, timed as if a truck unloaded at each of its stops.

    - `routes`: one timed route for each vehicle.
    - `problem`: the problem that was planned.
    - `policy`: the name of the policy that gave the orders.
    - `skipped`: the villages that no vehicle can bring aid to, each with the reason.
    - `forecast`: what to expect over samples of damage, or None if no forecast was made.
    - `aid`: how much aid to have ready and how far the stock goes, or None if there is no demand.
    - `drone_bases`: how many villages the drones reach from their bases and from better ones, or
      None if there is no such advice.
    - `handovers`: for each skipped village on a map, the nearest point that a truck reaches.
    - `closures`: what opening each closure would gain, the most worth clearing first.
    """

    problem: Problem
    policy: str
    skipped: tuple[Skipped, ...]
    forecast: Forecast | None
    aid: Aid | None = None
    drone_bases: DroneBases | None = None
    handovers: tuple[Handover, ...] = ()
    closures: tuple["Clearing", ...] = ()

    def _damage(self) -> tuple[Problem, frozenset[int]]:
        return self.problem, self.problem.villages

    def to_dict(self) -> dict[str, Any]:
        """Return the orders, their measures and the advice, as `plan --json` prints them."""
        skipped = [entry._asdict() for entry in self.skipped]
        advice = {"forecast": self.forecast, "aid": self.aid, "drone_bases": self.drone_bases}
        plain = {key: asdict(part) if part else None for key, part in advice.items()}
        if forecast := plain["forecast"]:
            rows = forecast["expectations"] + forecast["other_objectives"]
            for row in (*rows, *forecast["drone_uses"].values()):
                del row["reached"]
        access = {
            "skipped": skipped,
            "handovers": list(map(asdict, self.handovers)),
            "closures": list(map(asdict, self.closures)),
        }
        return {"policy": self.policy} | super().to_dict() | access | plain
