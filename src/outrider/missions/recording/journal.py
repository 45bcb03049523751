"""An open mission file: it shows how the mission stands, and records new entries."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from outrider.basics.errors import InputError
from outrider.formats.disk import remove_drafts_of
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
from outrider.options.table import Progress
from outrider.solver.settings import Settings

_LONGEST_MINUTES = 1e11
_OVERTAKEN = 0.5  # minutes by which a queued entry may be timed late, to keep the log in order
_SUSPECT_SILENCE = 90.0  # minutes after which a jump of the clock is as likely as a silence


class When(NamedTuple):
    """When an entry happened: at a `minute` since the start, at a `time` of day, or else now."""

    minute: float | None = None
    time: Time | None = None
    starts_clock: bool = False  # whether it starts a clock that waits, as a crew's report does


class Queued(NamedTuple):
    """An entry from the console's queue, which may have been sent before."""

    key: str  # the same each time that the entry is sent
    seconds: float  # how long it has waited since it was made
    confirmed: bool = False  # whether the coordinator has said that it is true, though unlikely


class UnconfirmedError(InputError):
    """A queued entry is unlikely to be true, and is recorded only once it is confirmed."""


class ReplacedError(InputError):
    """The file now holds another mission."""


class Journal:
    """An open mission file, which keeps the log and the region in memory between transactions.

    Each transaction first reads the entries that others have added to the file meanwhile.
    """

    def __init__(self, path: Path, progress: Progress | None):
        self.path, self._lock = path, threading.RLock()
        self._stored: list[dict[str, Any]] = []
        self._log: list[Event] = []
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
        remove_drafts_of(path)  # none can become the mission any more

    def log(self) -> list[dict[str, Any]]:
        """Return every entry as it is stored, the oldest first."""
        with self._open(write=False):
            return [dict(entry) for entry in self._stored]

    @contextmanager
    def present(self, minute: float | None = None) -> Iterator[Present]:
        """Give the block the mission as it stands, by the clock or else at `minute`.

        The file stays open meanwhile, since it holds the travel times for the changed roads.
        """
        with self._open(write=False) as file:
            log, last = list(self._log), snapshot.snapshot_from(file.snapshot())
            known = known_from(self._regions.first.problem, log)
            status = self._shown(last, known, log, minute)
            times = Times(known.clock, self._regions.first.problem, status.now)
            yield Present(Situation(self._regions, known, last.presumed), status, times, log)

    @contextmanager
    def taking(self, queued: Queued) -> Iterator[None]:
        """Treat what the block records as this queued entry.

        It counts as received when it was made, and is not recorded again if the log has its key.
        """
        with self._lock:
            self._queued = queued
            try:
                yield
            finally:
                self._queued = None

    def record(
        self,
        when: When,
        events_of: Callable[[Recorder, float], Iterable[Event]],
        *,
        preview: bool = False,
    ) -> Status:
        """Record what the user has entered, in one transaction, and return the new status.

        `events_of` gets the recorder and the entry's minute, checks what was entered, and yields the
        events to add. The recorder takes each before the next is asked for. All of them are stored,
        or none. With `preview`, none is stored. If the recorder has doubts, a queued entry raises
        `UnconfirmedError`, and any other is taken with a note.
        """
        with self._open(write=not preview) as file:
            made = dict[int, snapshot.Snapshot]()

            def snapshot_of(number: int) -> snapshot.Snapshot:
                return made.get(number) or snapshot.snapshot_from(file.snapshot(number))

            key, waited, confirmed = self._queued or (None, 0.0, False)
            recorder = Recorder(self._regions, list(self._log), snapshot_of, time.time() - waited)
            if taken := [
                logged.number for logged in recorder.log if key is not None and logged.key == key
            ]:
                return self._result(recorder, notes=snapshot_of(taken[-1]).status.notes)
            minute = self._minute(recorder, when, waited)
            for event in events_of(recorder, minute):
                if recorder.doubts and not confirmed:
                    if self._queued:
                        raise UnconfirmedError(" ".join(recorder.doubts))
                    recorder.notes.append(
                        " ".join([*recorder.doubts, "If this is wrong, undo it."])
                    )
                event = ev.stamped(event, len(recorder.log), recorder.received, key)
                made[event.number] = recorder.take(event)
                if not preview:
                    file.append(ev.as_stored(event), snapshot.as_stored(recorder.last))
        if not made:
            return self._result(recorder, notes=recorder.notes, cost=None)
        previewed = ["This is a preview. Nothing was recorded."] if preview else []
        return self._result(recorder, notes=recorder.last.status.notes + previewed)

    def _result(self, recorder: Recorder, **changes: Any) -> Status:
        """Return the recorder's latest status as of now, with these changes to its fields."""
        last = replace(recorder.last, status=replace(recorder.last.status, **changes))
        return self._shown(last, recorder.known, recorder.log, None)

    def _minute(self, recorder: Recorder, when: When, waited: float) -> float:
        """Return the minute of a new entry, and add a note to the recorder if it looks wrong.

        `waited` is the seconds that the entry has spent in the console's queue.
        """
        known, received = recorder.known, recorder.received
        if when.starts_clock:
            known = replace(known, clock=replace(known.clock, running=True))
        now = known.now(received)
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
        # While this entry was queued, a later one came in from another screen.
        if _OVERTAKEN < now - made <= waited / 60 and known.clock.running:
            return max(0.0, made)
        silence = now - known.minute
        if (
            min(silence, (received - _last_received(recorder.log)) / 60) > _SUSPECT_SILENCE
            and not known.all_held
            and not any(order.after_rest for order in recorder.last.status.orders)
        ):
            recorder.notes.append(
                f"By this laptop's clock it is {times(now)}, {times.span(silence)} after the entry before. "
                "If the clock has jumped, set the time."
            )
        return now

    def _shown(
        self, last: snapshot.Snapshot, known: Known, log: list[Event], minute: float | None
    ) -> Status:
        """Return the status as of now or of `minute`, with an alarm if the laptop is behind."""
        laptop = time.time()
        now = max(last.status.minute, known.now(laptop) if minute is None else minute)
        # A start that the user gave may be yet to come.
        if minute is None and not now and known.start.origin and known.clock.running:
            now = min(now, known.clock.minute_at(laptop))
        status = as_of(last.status, known, self._regions.first, now, last.unanswered)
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
        """Read the entries that are new in the file, and return the whole log."""
        new = file.log(len(self._log))
        self._log += map(ev.event_from, new)
        self._stored += new
        return self._log


def _last_received(log: list[Event]) -> float:
    """Return the latest timestamp that the laptop's clock has shown since the time was set."""
    first = max((event.number for event in log if isinstance(event, ev.TimeSet)), default=0)
    return max(event.received for event in log[first:])
