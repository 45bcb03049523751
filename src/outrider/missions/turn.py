"""One entry of the log being taken: from the last stored snapshot to the next."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from outrider.missions.closed_roads import Closed
from outrider.missions.deciding import decide
from outrider.missions.situation import Situation
from outrider.missions.status import Status, changes, status_of
from outrider.region.region import Region
from outrider.solver.dispatch import Solver
from outrider.solver.settings import Settings

Entry = dict[str, Any]
Snapshot = dict[str, Any]
"""`after` is the situation with its orders, and `made_by` the entry that led to it.

`before` is the same moment without the last decision, and `together` the vehicles that have
reported at it. A report for the same minute joins them, as arrivals do in the simulator.
"""

_AFRESH_EFFORT = 2  # a plan for another fleet or other roads needs more than a repair


class Turn:
    def __init__(
        self,
        snapshot_of: Callable[[int], Snapshot],
        log: Sequence[Entry],
        settings: Settings,
        region_with: Callable[[Sequence[Closed]], Region],
    ):
        self.snapshot_of, self.log = snapshot_of, log
        self.settings, self.region_with = settings, region_with
        self.last = snapshot_of(len(log) - 1)
        self.status = Status.from_dict(self.last["status"])
        self.reports = self.status.reports

    @property
    def effective(self) -> list[Entry]:
        """The entries that count: not undone, and neither an undo nor a repeat."""
        undone = {entry["undoes"] for entry in self.log if entry["kind"] == "undo"}
        return [
            e
            for e in self.log[1:]
            if e["number"] not in undone and e["kind"] != "undo" and "repeats" not in e
        ]

    def situation(self, stored: dict[str, Any] | None = None) -> Situation:
        """A copy to work on: by default of the present one."""
        own = json.loads(json.dumps(stored or self.last["after"]))
        return Situation.from_dict(own, self.region_with(own["closed"]))

    def decided(
        self, situation: Situation, notes: list[str], together: Sequence[str] = ()
    ) -> Snapshot:
        before = json.loads(json.dumps(situation.to_dict())) if together else None
        effort = self.settings.effort * (1 if situation.memory else _AFRESH_EFFORT)
        notes = notes + decide(
            situation, self.log[0]["policy"], Solver(replace(self.settings, effort=effort))
        )
        return self.recorded(situation, notes) | {"before": before, "together": list(together)}

    def recorded(self, situation: Situation, notes: list[str]) -> Snapshot:
        status = status_of(situation, self.status, self.reports, notes)
        made = {"made_by": len(self.log), "after": situation.to_dict(), "status": status.to_dict()}
        return made | {"before": None, "together": []}

    def restored(self, snapshot: Snapshot, notes: list[str]) -> Snapshot:
        changed = changes(self.status, Status.from_dict(snapshot["status"]).orders)
        news = {"reports": self.reports, "notes": notes, "changed": changed}
        return snapshot | {"status": snapshot["status"] | news}
