"""What `adaptive` carries from one decision to the next. A mission stores it as JSON."""

from dataclasses import dataclass, field, replace
from typing import Any, Self, TypedDict

from outrider.engine.state import State, must_plan_afresh
from outrider.model.problem import has_road_risk
from outrider.policies.a_priori import Follower
from outrider.policies.adaptive.plan import Plan, Route

VERSION = 1


class Promise(TypedDict):
    """The truck-only tours, and when each would end with no unloading."""

    tours: list[Route]
    travel: list[float]


class Report(TypedDict):
    """A damaged village that still waits. It is overdue once it has waited for its `patience`."""

    village: int
    time: float
    patience: float


@dataclass
class Memory:
    """The fields are written into a mission's file, so a change to them needs a new `VERSION`."""

    version: int = VERSION
    decisions: int = 0  # since it last planned afresh
    searches: int = 0  # the decisions among those at which a truck could act on a new plan
    # The time of the last decision, and how many villages were then unseen and open.
    moment: list[float] = field(default_factory=list)
    plan: Plan = field(default_factory=list)  # the trucks' routes; empty before the first plan
    reports: list[Report] = field(default_factory=list)
    promise_kept: bool = False  # whether the promise that held before this decision still does
    promised_finish: float | None = None
    # For the `TourGuard`. Each truck has a few fallbacks, of which at least one is safe.
    promise: Promise | None = None
    fallbacks: list[list[Route]] = field(default_factory=list)
    # For the `LoadGuard`.
    followers: list[Follower] = field(default_factory=list)
    earliest_end: float = 0.0

    @classmethod
    def of(cls, state: State) -> Self:
        """Return the state's memory, less any plan that was for other roads, vehicles or villages."""
        stored = cls.stored_in(state)
        stored.reports = [report for report in stored.reports if report["village"] in state.damaged]
        if state.memory and state.replan == "roads" and has_road_risk(state.problem):
            # Blockages were expected, so the present orders are a good start.
            return replace(stored, plan=[])
        return cls(reports=stored.reports) if must_plan_afresh(state) else stored

    @classmethod
    def stored_in(cls, state: State) -> Self:
        """Return the state's memory as it is."""
        return cls(**state.memory if "version" in state.memory else _from_unversioned(state.memory))

    def store(self, state: State) -> None:
        """Write it into the state's memory, in place of whatever that held."""
        state.memory.clear()
        state.memory.update(vars(self))


def _from_unversioned(old: dict[str, Any]) -> dict[str, Any]:
    """Convert the memory of a mission that was stored before it had a version.

    The promise and the fallbacks carry over whole. Of a plan with sorties, the trucks keep their
    villages, and the sorties that have not begun are planned again.
    """
    kept = "decisions", "promised_finish", "promise", "fallbacks", "followers", "earliest_end"
    memory = {key: old[key] for key in kept if key in old}
    memory["reports"] = [
        Report(village=village, time=time, patience=patience)
        for village, time, patience in old.get("reports", ())
    ]
    old_place_shift = 13
    with_sorties = [[stop >> old_place_shift for stop in route] for route in old.get("plan", ())]
    memory["plan"] = with_sorties or old.get("routes", [])
    return memory
