"""What the server holds: a draft until the mission is started, and the mission from then on."""

import io
import math
import threading
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from outrider.missions import wording
from outrider.missions.exports import mission_files
from outrider.missions.journal import Present
from outrider.missions.mission import Mission, present_of
from outrider.missions.outlook import routes_ahead
from outrider.missions.starting import Draft, begin
from outrider.model.errors import InputError
from outrider.model.fleet import numbered
from outrider.model.longitudes import around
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
        self._open: Mission | None = None
        self._opened()

    def report_progress(self, task: str, done: float) -> None:
        self.progress = task, done

    def _opened(self) -> Mission | None:
        """The command line may have started the mission since the server did."""
        if self._open is None and self.path.exists():
            self._open = Mission(self.path, progress=self.report_progress)
        return self._open

    @property
    def started(self) -> bool:
        return self._opened() is not None

    @property
    def mission(self) -> Mission:
        if (opened := self._opened()) is None:
            raise InputError("No mission has been started. Plan one, and start it.")
        return opened

    def start(self, *, wait: bool) -> None:
        with self.planning:
            if self.draft is None or self.started:
                raise InputError("There is no new plan to start. Reload the page.")
            begin(self.draft, self.path, wait=wait)
            self.draft = None

    def map(self) -> dict[str, Any]:
        draft = None if self.started else self.draft
        region = draft.situation.unchanged if draft else self.mission.region
        return region_data(region) | {"summary": summary(region.problem)}

    def view(self, seen: int | None) -> dict[str, Any]:
        """All that the page shows but the map. Only what follows the clock, if it has `seen` every entry."""
        if not self.started:
            if self.draft is None:
                return {"stage": "empty"}
            present = self.draft.present()
            return (
                _by_the_clock(present)
                | _by_entry(present)
                | {"stage": "draft", "warnings": self.warnings}
            )
        with present_of(self.mission) as present:
            view = _by_the_clock(present) | {"stage": "running", "entries": len(present.log)}
            return view if seen == len(present.log) else view | _by_entry(present)

    def archive(self) -> bytes:
        with present_of(self.mission) as present:
            files = mission_files(present)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return packed.getvalue()


def _by_the_clock(present: Present) -> dict[str, Any]:
    status, times = present.status, present.times
    return {
        "now": times(status.now),
        "alarms": [alarm.text for alarm in status.alarms],
        "outlook": wording.outlook_in_words(status, times),
        "words": [order.text for order in status.orders],
        "due": [wording.due_in_words(order, times) for order in status.orders],
    }


def _by_entry(present: Present) -> dict[str, Any]:
    situation, status, times, log = present
    region, points = situation.region, positions(situation.problem)
    closures = [
        around(np.array(at), points[0, 0]).tolist()
        if region.roads
        else points[list(map(int, at))].mean(axis=0).tolist()
        for at, delay in situation.known.road_changes
        if delay == math.inf
    ]
    return {
        "status": status.to_dict(),
        "counts": f"{wording.counts_in_words(status)}. {wording.pace_in_words(status)}",
        "notes": wording.other_notes(status),
        "places": len(points),
        "numbered": {name: numbered(region.problem.fleet, name) for name in situation.known.crews},
        "routes": routes_data(region, routes_ahead(situation)),
        "closures": closures,
        "log": [
            line._asdict() for line in wording.log_lines(log, situation.known, times)[-_LOG_SHOWN:]
        ],
    }
