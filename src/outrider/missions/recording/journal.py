"""An open mission file, with what is worth keeping in memory between transactions."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from outrider.basics.errors import InputError
from outrider.missions.log import events as ev
from outrider.missions.log import store
from outrider.missions.log.clock import WATCHES_DIFFER, Time, Times
from outrider.missions.log.events import Event
from outrider.missions.log.stored_region import unpack
from outrider.missions.recording import snapshot
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import Known, known_from
from outrider.missions.state.regions import Regions
from outrider.missions.state.situation import Situation
from outrider.missions.status.assembly import as_of
from outrider.missions.status.present import Present
from outrider.missions.status.status import Alarm, Status
from outrider.solver.settings import Progress, Settings

_LONGEST_MINUTES = 1e11
_OVERTAKEN = 0.5  # minutes by which a queued entry may be later, to keep the order of the log
_SUSPECT_SILENCE = 90.0  # minutes after which a jump of the clock is as likely as no entry


class When(NamedTuple):
    """By default, the clock says."""

    minute: float | None = None
    time: Time | None = None
    starts_clock: bool = False  # as a report from a crew does


class Queued(NamedTuple):
    """An entry that has waited `seconds` since it was made, and may have been sent before."""

    key: str
    seconds: float


class ReplacedError(InputError):
    """The file now holds another mission."""


class Journal:
    def __init__(self, path: Path, progress: Progress | None):
        self.path, self._lock = path, threading.RLock()
        self._stored, self._log = list[dict[str, Any]](), list[Event]()
        self._queued: Queued | None = None
        with store.transaction(path, write=False) as file:
            file.check()
            self.identity = file.identity()
            log, packed = self._entries(file), file.get("region")
            if packed is None or not log or log[-1].number != len(log) - 1:
                raise store.DamagedError("a part of it is missing")
            start = log[0]
            assert isinstance(start, ev.Started)
            settings = Settings(seed=start.seed, effort=start.effort, progress=progress)
            self._regions = Regions(unpack(packed), settings)

    def log(self) -> list[dict[str, Any]]:
        with self._open(write=False):
            return [dict(entry) for entry in self._stored]

    @contextmanager
    def present(self, minute: float | None = None) -> Iterator[Present]:
        """The file stays open meanwhile, since it holds the roads as they were changed."""
        with self._open(write=False) as file:
            log, last = list(self._log), snapshot.snapshot_from(file.snapshot())
            known = known_from(self._regions.first.problem, log)
            status = self._shown(last.status, known, log, minute)
            times = Times(known.clock, self._regions.first.problem, status.now)
            yield Present(Situation(self._regions, known, last.presumed), status, times, log)

    @contextmanager
    def taking(self, queued: Queued) -> Iterator[None]:
        """What is recorded meanwhile counts as received when it was made, and only once."""
        with self._lock:
            self._queued = queued
            try:
                yield
            finally:
                self._queued = None

    def record(
        self, when: When, *steps: Callable[[Recorder, float], list[Event]], preview: bool = False
    ) -> Status:
        """Each step checks what was entered, and returns an event or none. All are stored, or none."""
        with self._open(write=not preview) as file:
            made = dict[int, snapshot.Snapshot]()

            def snapshot_of(number: int) -> snapshot.Snapshot:
                return made.get(number) or snapshot.snapshot_from(file.snapshot(number))

            key, waited = self._queued or (None, 0.0)
            recorder = Recorder(self._regions, list(self._log), snapshot_of, time.time() - waited)
            if taken := [own.number for own in recorder.log if key is not None and own.key == key]:
                notes = snapshot_of(taken[-1]).status.notes
                return self._shown(
                    replace(recorder.last.status, notes=notes), recorder.known, recorder.log, None
                )
            minute = self._minute(recorder, when, waited)
            for step in steps:
                for event in step(recorder, minute):
                    event = ev.stamped(event, len(recorder.log), recorder.received, key)
                    made[event.number] = recorder.take(event)
                    if not preview:
                        file.append(ev.as_stored(event), snapshot.as_stored(recorder.last))
        status = (
            recorder.last.status
            if made
            else replace(recorder.last.status, notes=recorder.notes, cost=None)
        )
        if preview:
            status = replace(
                status, notes=[*status.notes, "This is a preview. Nothing was recorded."]
            )
        return self._shown(status, recorder.known, recorder.log, None)

    def _minute(self, recorder: Recorder, when: When, waited: float) -> float:
        known, received = recorder.known, recorder.received
        if when.starts_clock:
            known = replace(known, clock=replace(known.clock, running=True))
        now = _now(known, received)
        if when.minute is not None and when.time is not None:
            raise InputError("Both a time and a minute are given. Keep one.")
        if when.minute is not None:
            if not 0 <= when.minute < _LONGEST_MINUTES:
                raise InputError(
                    f"The minute is {when.minute:g}. Give the minutes since the start, 0 or more."
                )
            return float(when.minute)
        times = Times(replace(known.clock, running=True), self._regions.first.problem, now)
        if when.time is not None:
            latest = max(now, known.clock.minute_at(received))
            minute = known.clock.minute_of(when.time, latest)
            if minute > latest + WATCHES_DIFFER:
                raise InputError(
                    f"{when.time} would be {known.clock.moment(minute):%d %b %H:%M}, which has not come: it is "
                    f"{known.clock.moment(latest):%H:%M}. Give the day too, or set the time if the clock is wrong."
                )
            if known.clock.running and minute < -1:
                recorder.notes.append(
                    f"{when.time} is before the start, so this counts as of {times(0)}."
                )
            elif known.clock.running and latest - minute > _SUSPECT_SILENCE:
                ago = times.span(latest - minute)
                recorder.notes.append(
                    f"{when.time} was {ago} ago. If that is not meant, undo this."
                )
            return min(max(0.0, minute), latest) if known.clock.running else 0.0
        made = known.clock.minute_at(received)
        if _OVERTAKEN < now - made <= waited / 60 and known.clock.running:  # by another screen
            return max(0.0, made)
        silence = now - known.minute
        if (
            min(silence, (received - _last_received(recorder.log)) / 60) > _SUSPECT_SILENCE
            and not known.all_held
        ):
            recorder.notes.append(
                f"By this laptop's clock it is {times(now)}, {times.span(silence)} after the entry before. "
                "If the clock has jumped, set the time."
            )
        return now

    def _shown(
        self, status: Status, known: Known, log: list[Event], minute: float | None
    ) -> Status:
        laptop = time.time()
        now = max(status.minute, _now(known, laptop) if minute is None else minute)
        status = as_of(status, known, self._regions.first, now)
        if (behind := (_last_received(log) - laptop) / 60) > WATCHES_DIFFER:
            text = (
                f"The clock has jumped: this laptop is {behind:,.0f} minutes behind an earlier entry. "
                "Until you set the time, entries are mistimed, and nobody shows as overdue."
            )
            notes = [*status.notes, text]
            status = replace(status, alarms=[Alarm("clock", "", text), *status.alarms], notes=notes)
        return status

    @contextmanager
    def _open(self, *, write: bool) -> Iterator[store.Store]:
        with self._lock, store.transaction(self.path, write=write) as file:
            if file.identity() != self.identity:
                raise ReplacedError(
                    "It now holds another mission. Nothing was recorded. Open it again."
                )
            self._entries(file)
            self._regions.file = file
            try:
                yield file
            except InputError as error:
                error.file = error.file or ""  # the entry is at fault, and not the mission's file
                raise
            finally:
                self._regions.file = None

    def _entries(self, file: store.Store) -> list[Event]:
        new = file.log(len(self._log))
        self._log += map(ev.event_from, new)
        self._stored += new
        return self._log


def _now(known: Known, laptop: float) -> float:
    return max(known.minute, known.clock.minute_at(laptop) if known.clock.running else 0.0)


def _last_received(log: list[Event]) -> float:
    """The latest that the laptop's clock has shown since the time was last set."""
    first = max((own.number for own in log if isinstance(own, ev.TimeSet)), default=0)
    return max(event.received for event in log[first:])
