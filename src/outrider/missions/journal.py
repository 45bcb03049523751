"""An open mission file, with what is worth keeping in memory between transactions."""

import hashlib
import json
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from outrider.engine.simulator import orders_as_plan
from outrider.missions import store
from outrider.missions.closed_roads import Closed, with_closed
from outrider.missions.packing import pack, unpack
from outrider.missions.situation import Situation
from outrider.missions.status import Status
from outrider.missions.turn import Entry, Snapshot, Turn
from outrider.model.errors import InputError
from outrider.model.plan import Plan
from outrider.region.region import Region
from outrider.report.crew_files import crew_files
from outrider.report.replay import report_html
from outrider.solver.settings import Progress, Settings

_LONGEST_MINUTES = 1e11


class Journal:
    def __init__(self, path: Path, progress: Progress | None):
        self.path = path
        self._lock, self._regions = threading.RLock(), dict[str, Region]()
        with store.transaction(path, write=False) as file:
            file.check()
            self._log, packed = file.log(), file.get("region")
            if packed is None or not self._log or self._log[-1]["number"] != len(self._log) - 1:
                raise store.DamagedError("a part of it is missing")
        self.region, self.start = unpack(packed), self._log[0]
        self._settings = Settings(
            seed=self.start["seed"], effort=self.start["effort"], progress=progress
        )

    def clock(self) -> float:
        return max(0.0, round((time.time() - float(self.start["received"])) / 60, 3))

    def status(self) -> Status:
        with store.transaction(self.path, write=False) as file:
            return Status.from_dict(file.snapshot()["status"])

    def log(self) -> list[Entry]:
        with self._lock, store.transaction(self.path, write=False) as file:
            return [dict(entry) for entry in self._entries(file)]

    def record(
        self, kind: str, minute: float | None, take: Callable[[Turn, Entry], Snapshot]
    ) -> Status:
        """`take` completes the entry, and returns the snapshot that follows from it."""
        if minute is not None and not 0 <= minute < _LONGEST_MINUTES:
            raise InputError(
                f"The minute is {minute:g}. Give the minutes since the start, 0 or more."
            )
        with self._lock, store.transaction(self.path, write=True) as file:
            log = self._entries(file)
            turn = Turn(file.snapshot, log, self._settings, partial(self._region_with, file))
            when = max(self.clock(), turn.status.minute) if minute is None else float(minute)
            entry = {"number": len(log), "kind": kind, "minute": when, "received": time.time()}
            snapshot = take(turn, entry)
            file.append(entry, snapshot)
        return Status.from_dict(snapshot["status"])

    def ahead(self) -> tuple[Situation, Plan]:
        """The present situation, and its orders to their end."""
        with self._lock, store.transaction(self.path, write=False) as file:
            stored = file.snapshot()["after"]
            situation = Situation.from_dict(stored, self._region_with(file, stored["closed"]))
        return situation, orders_as_plan(situation.operation())

    def files(self) -> dict[str, str]:
        situation, plan = self.ahead()
        if not plan.routes:
            raise InputError("No vehicle is in service, so there are no orders. Add one.")
        page = report_html(situation.region, {self.start["policy"]: plan}, "Present orders")
        return crew_files(situation.region, plan, self.start["altitude"]) | {"report.html": page}

    def _entries(self, file: store.Store) -> list[Entry]:
        self._log += file.log(len(self._log))
        return self._log

    def _region_with(self, file: store.Store, closed: Sequence[Closed]) -> Region:
        """Timing the roads again can take minutes, so the result is stored."""
        if not closed:
            return self.region
        name = "region-" + hashlib.sha256(json.dumps(closed).encode()).hexdigest()[:24]
        if name not in self._regions:
            packed = file.get(name)
            region = unpack(packed) if packed else with_closed(self.region, closed, self._settings)
            if packed is None and file.writable:
                file.put(name, pack(region))
            self._regions = dict(list(self._regions.items())[-1:]) | {name: region}
        return self._regions[name]
