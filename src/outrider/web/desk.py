"""What the server holds: a draft until the mission is started, and the mission from then on."""

import io
import threading
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from outrider.engine.simulator import orders_as_plan
from outrider.missions.journal import Journal
from outrider.missions.log_lines import log_lines, order_in_words
from outrider.missions.mission import Mission
from outrider.missions.situation import Situation
from outrider.missions.starting import Draft, begin
from outrider.missions.status import Status, status_of
from outrider.model.errors import InputError
from outrider.model.plan import Plan
from outrider.model.wording import summary
from outrider.report.drawing import positions, region_data, routes_data

_LOG_SHOWN = 200


class Desk:
    def __init__(self, path: Path):
        self.path = path
        self.planning = threading.Lock()
        self.progress: tuple[str, float] = ("", 0.0)
        self.draft: Draft | None = None
        self.warnings: list[str] = []
        self._open: tuple[Mission, Journal] | None = None
        self._opened()

    def report_progress(self, task: str, done: float) -> None:
        self.progress = task, done

    def _opened(self) -> tuple[Mission, Journal] | None:
        """The command line may have started the mission since the server did."""
        if self._open is None and self.path.exists():
            self._open = Mission(self.path, progress=self.report_progress), Journal(self.path, None)
        return self._open

    @property
    def started(self) -> bool:
        return self._opened() is not None

    def _running(self) -> tuple[Mission, Journal]:
        if (opened := self._opened()) is None:
            raise InputError("No mission has been started. Plan one, and start it.")
        return opened

    @property
    def mission(self) -> Mission:
        return self._running()[0]

    def start(self) -> None:
        with self.planning:
            if self.draft is None or self.started:
                raise InputError("There is no new plan to start. Reload the page.")
            begin(self.draft, self.path)
            self.draft = None

    def map(self) -> dict[str, Any]:
        region = (
            self.draft.situation.region if self.draft and not self.started else self.mission.region
        )
        return region_data(region) | {"summary": summary(region.problem)}

    def view(self, seen: int | None) -> dict[str, Any]:
        """All that the page shows but the map. Only the clock, if it has `seen` every entry."""
        if not self.started:
            if self.draft is None:
                return {"stage": "empty"}
            situation = self.draft.situation
            shown = _shown(
                situation, orders_as_plan(situation.operation()), status_of(situation, None, 0, [])
            )
            return shown | {"stage": "draft", "warnings": self.warnings}
        journal = self._running()[1]
        log = journal.log()
        view = {"stage": "running", "clock": journal.clock(), "entries": len(log)}
        if seen == len(log):
            return view
        lines = [line._asdict() for line in log_lines(log)[-_LOG_SHOWN:]]
        return view | _shown(*journal.ahead(), journal.status()) | {"log": lines}

    def archive(self) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self._running()[1].files().items():
                archive.writestr(name, content)
        return packed.getvalue()


def _shown(situation: Situation, plan: Plan, status: Status) -> dict[str, Any]:
    region, points = situation.region, positions(situation.region.problem)
    closures = [
        list(at) if region.roads else points[list(map(int, at))].mean(axis=0).tolist()
        for at in situation.closed
    ]
    return {
        "status": asdict(status),
        "words": [order_in_words(order, status.minute, region.problem) for order in status.orders],
        "routes": routes_data(situation.region, plan),
        "closures": closures,
    }
