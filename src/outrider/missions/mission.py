"""The mission as programs use it. Any number of processes and threads may hold one file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self, Unpack, get_args

from outrider.basics.errors import InputError
from outrider.formats.cells import tidy
from outrider.formats.files import PathLike, about
from outrider.inputs.report_table import read_reports
from outrider.missions.entries import commands, reports
from outrider.missions.entries.commands import Ends, Position
from outrider.missions.entries.importing import Importer
from outrider.missions.entries.names import find_place, find_vehicle, find_village
from outrider.missions.log import events as ev
from outrider.missions.log import store
from outrider.missions.log.clock import Time
from outrider.missions.log.events import Event, Reported, Verdict
from outrider.missions.recording.journal import Journal, When
from outrider.missions.recording.recorder import Recorder
from outrider.missions.starting import begin, draft_mission
from outrider.missions.status.exports import mission_files
from outrider.missions.status.outlook import routes_ahead
from outrider.missions.status.status import Status
from outrider.model.fleet import Kind
from outrider.model.plans.plan import Plan
from outrider.region.keywords import Keywords, Source
from outrider.region.region import Region
from outrider.report.crew_files import ALTITUDE_M, write_crew_files
from outrider.solver.settings import Progress

_LONGEST_DELAY = 240


class Mission:
    """Opens a mission's file. Each method that records something returns once that is on disk.

    An entry is timed by the clock, or else by a `time` of day, or a `minute` since the start.
    With `preview`, an override returns its orders and its cost, and nothing is recorded.
    """

    def __init__(self, path: PathLike, *, progress: Progress | None = None):
        self.path, self._journal = Path(path), Journal(Path(path), progress)

    @classmethod
    def start(
        cls,
        source: Source,
        path: PathLike,
        policy: str | None = None,
        *,
        altitude: float = ALTITUDE_M,
        timezone: str | None = None,
        known: PathLike | None = None,
        wait: bool = False,
        **options: Unpack[Keywords],
    ) -> Self:
        """Plan as `outrider.plan` does, and keep the operation in a new file.

        `known` is a table of reports so far. With `wait`, nothing moves until `start_clock`.
        """
        store.refuse_existing(Path(path))
        draft = draft_mission(source, policy, altitude, options, timezone, known)
        begin(draft, Path(path), wait=wait)
        return cls(path, progress=options.get("progress"))

    @property
    def region(self) -> Region:
        """As it was read, with the villages that were added."""
        with self._journal.present() as present:
            return present.situation.unchanged

    def status(self, *, minute: float | None = None) -> Status:
        """The orders that were last given, with what is overdue by the clock, or by `minute`."""
        with self._journal.present(minute) as present:
            return present.status

    def log(self) -> list[dict[str, Any]]:
        """Every entry, the oldest first."""
        return self._journal.log()

    def routes(self) -> Plan:
        """The present orders to their end, from where the vehicles are."""
        with self._journal.present() as present:
            return routes_ahead(present.situation)

    def export(self, out: PathLike) -> None:
        """Write the files of `outrider.plan` for what is left, spreadsheets and a situation report."""
        with self._journal.present() as present:
            files = mission_files(present)
        write_crew_files(Path(out), files)

    def report(
        self,
        village: str,
        status: Reported,
        *,
        vehicle: str | None = None,
        minute: float | None = None,
        time: Time | None = None,
        battery: float | None = None,
        load: float | None = None,
        amount: float | None = None,
        demand: float | None = None,
        at: Position | None = None,
    ) -> Status:
        """What is known of a village. With a `vehicle`, also that the vehicle is there.

        `battery` is in percent, `load` what is left on the truck, `amount` what it has delivered,
        and `demand` what the village needs in all. A village that is not listed is added `at`.
        """
        if status not in get_args(Reported):
            raise InputError(
                f"There is no status {status!r}. Choose {', '.join(get_args(Reported))}."
            )

        def add(recorder: Recorder, minute: float) -> list[Event]:
            return commands.unlisted_village(recorder, minute, village, at, demand)

        def tell(recorder: Recorder, minute: float) -> list[Event]:
            known, name = recorder.known, _vehicle(recorder, vehicle)
            place = known.places[find_place(known, recorder.situation.regions.first, village)]
            report = ev.Report(
                minute=minute,
                village=place.id,
                status=status,
                vehicle=name,
                battery=battery,
                load=load,
                amount=amount,
                demand=demand,
            )
            return [reports.checked_report(recorder, report)]

        return self._journal.record(When(minute, time, vehicle is not None), add, tell)

    def report_level(
        self,
        vehicle: str,
        *,
        battery: float | None = None,
        load: float | None = None,
        minute: float | None = None,
        time: Time | None = None,
    ) -> Status:
        """A drone's battery in percent, or a truck's load, wherever the vehicle is."""
        if battery is None and load is None:
            raise InputError("Give a drone's --battery in percent, or a truck's --load.")

        def make(recorder: Recorder, minute: float) -> Event:
            name = find_vehicle(recorder.known, vehicle)
            reports.check_levels(recorder.known.crews[name], battery, load)
            return ev.Level(minute=minute, vehicle=name, battery=battery, load=load)

        return self._record(When(minute, time), make)

    def report_late(
        self, vehicle: str, delay: float, *, minute: float | None = None, time: Time | None = None
    ) -> Status:
        """The crew needs `delay` minutes more. That puts off its overdue alarm, and no battery's."""
        if not 0 <= delay <= _LONGEST_DELAY:
            raise InputError(
                f"The delay is {delay:g}. Give minutes, up to {_LONGEST_DELAY}, or hold the vehicle."
            )
        return self._record(
            When(minute, time),
            lambda recorder, at: ev.Late(
                minute=at, vehicle=find_vehicle(recorder.known, vehicle), delay=delay
            ),
        )

    def import_reports(
        self,
        path: PathLike,
        *,
        columns: Mapping[str, str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        minute: float | None = None,
    ) -> Status:
        """Take the rows of a table that the mission does not have yet, as one entry."""
        with about(path):
            table = read_reports(Path(path), columns or {}, encoding, sheet)

        def make(recorder: Recorder, minute: float) -> list[Event]:
            importer = Importer(recorder.known, recorder.situation.unchanged, minute)
            reports, notes = importer.reports(Path(path), table, recorder.log)
            recorder.notes += notes
            return (
                [ev.Imported(minute=minute, file=Path(path).name, reports=reports)]
                if reports
                else []
            )

        return self._journal.record(When(minute), make)

    def settle(self, village: str, status: Verdict, *, minute: float | None = None) -> Status:
        """Say what holds of a village, whatever has been reported so far."""
        if status not in get_args(Verdict):
            raise InputError(
                f"A village cannot be settled as {status!r}. Choose damaged or intact."
            )
        return self._record(
            When(minute),
            lambda recorder, at: ev.Settled(
                minute=at, village=_village(recorder, village), status=status
            ),
        )

    def close_road(
        self,
        *,
        at: Position | None = None,
        between: Ends | None = None,
        vehicle: str | None = None,
        minute: float | None = None,
        time: Time | None = None,
    ) -> Status:
        """Close the road `at` a latitude and longitude, or halfway `between` two places.

        `vehicle` is the truck that stands before the closure, if one does.
        """
        return self._record(
            When(minute, time),
            lambda recorder, now: commands.closure(recorder, now, at, between, vehicle),
        )

    def slow_road(
        self,
        delay: float,
        *,
        at: Position | None = None,
        between: Ends | None = None,
        minute: float | None = None,
        preview: bool = False,
    ) -> Status:
        """Passing there takes `delay` minutes longer."""
        return self._record(
            When(minute),
            lambda recorder, now: commands.slowing(recorder, now, at, between, delay),
            preview,
        )

    def reopen_road(
        self,
        *,
        at: Position | None = None,
        between: Ends | None = None,
        minute: float | None = None,
        preview: bool = False,
    ) -> Status:
        """End a closure or a delay."""
        return self._record(
            When(minute),
            lambda recorder, now: commands.reopening(recorder, now, at, between),
            preview,
        )

    def lose_vehicle(
        self, vehicle: str, *, minute: float | None = None, time: Time | None = None
    ) -> Status:
        def make(recorder: Recorder, minute: float) -> Event:
            name = find_vehicle(recorder.known, vehicle)
            said = [
                own.number
                for own in ev.counting(recorder.log)
                if own.kind == "lost" and own.vehicle == name
            ]
            return ev.VehicleLost(minute=minute, vehicle=name, repeats=said[-1] if said else None)

        return self._record(When(minute, time), make)

    def add_vehicle(
        self,
        kind: Kind,
        *,
        minute: float | None = None,
        time: Time | None = None,
        name: str | None = None,
        base: str | None = None,
        capacity: float | None = None,
        endurance: float | None = None,
    ) -> Status:
        """One more truck or drone, at its base. In all that is not given, it is like the last."""
        described = kind, name, base, capacity, endurance
        return self._record(
            When(minute, time), lambda recorder, at: commands.new_vehicle(recorder, at, *described)
        )

    def add_village(
        self,
        village: str,
        *,
        at: Position | None = None,
        people: float | None = None,
        demand: float | None = None,
        minute: float | None = None,
        preview: bool = False,
    ) -> Status:
        """A new one `at` a latitude and longitude, or one that was dropped."""
        described = village, at, people, demand
        return self._record(
            When(minute),
            lambda recorder, now: commands.new_village(recorder, now, *described),
            preview,
        )

    def drop_village(
        self, village: str, *, minute: float | None = None, preview: bool = False
    ) -> Status:
        """Nobody is sent there any more, as when others look after it."""
        return self._record(
            When(minute),
            lambda recorder, at: ev.VillageDropped(minute=at, village=_village(recorder, village)),
            preview,
        )

    def mark_urgent(
        self, village: str, *, minute: float | None = None, preview: bool = False
    ) -> Status:
        """The truck that can be there soonest goes next."""
        return self._record(
            When(minute), lambda recorder, at: commands.urgency(recorder, at, village), preview
        )

    def send(
        self, vehicle: str, village: str, *, minute: float | None = None, preview: bool = False
    ) -> Status:
        """The vehicle goes there after the leg that it is on."""
        return self._record(
            When(minute),
            lambda recorder, at: commands.sending(recorder, at, vehicle, village),
            preview,
        )

    def hold(
        self,
        vehicle: str | None = None,
        *,
        minute: float | None = None,
        time: Time | None = None,
        preview: bool = False,
    ) -> Status:
        """Stop a vehicle, or everybody. A drone in the air flies home first."""
        return self._record(
            When(minute, time),
            lambda recorder, at: ev.Held(minute=at, vehicle=_vehicle(recorder, vehicle)),
            preview,
        )

    def resume(
        self,
        vehicle: str | None = None,
        *,
        minute: float | None = None,
        time: Time | None = None,
        preview: bool = False,
    ) -> Status:
        return self._record(
            When(minute, time),
            lambda recorder, at: ev.Resumed(minute=at, vehicle=_vehicle(recorder, vehicle)),
            preview,
        )

    def radioed(self, vehicle: str | None = None, *, number: int | None = None) -> Status:
        """The crew, or every crew, has its orders. One that changed after entry `number` stays marked."""
        return self._journal.record(
            When(), lambda recorder, at: commands.acknowledgement(recorder, at, vehicle, number)
        )

    def note(self, text: str, *, minute: float | None = None, time: Time | None = None) -> Status:
        """For the log and the situation report."""
        if not tidy(text):
            raise InputError("The note is empty. Write something.")
        return self._record(When(minute, time), lambda _, at: ev.Noted(minute=at, text=tidy(text)))

    def start_clock(self, time: Time | None = None) -> Status:
        """The crews set out now, or at this time. It becomes minute 0."""
        return self._record(When(0.0), lambda recorder, _: commands.clock_start(recorder, time))

    def set_time(self, time: Time) -> Status:
        """Say what time it is, if the laptop's clock is wrong. Entries from the future are timed anew."""
        return self._record(When(0.0), lambda recorder, _: commands.time_setting(recorder, time))

    def undo(self, number: int | None = None) -> Status:
        """Take back a log entry, by default the latest that counts. It stays in the log."""
        return self._record(When(), lambda recorder, at: commands.undoing(recorder, at, number))

    def _record(
        self, when: When, make: Callable[[Recorder, float], Event], preview: bool = False
    ) -> Status:
        return self._journal.record(
            when, lambda recorder, at: [make(recorder, at)], preview=preview
        )


def journal_of(mission: Mission) -> Journal:
    """For the command line and the page. It is no method, so that it stays out of the public surface."""
    return mission._journal


def _vehicle(recorder: Recorder, typed: str | None) -> str | None:
    return None if typed is None else find_vehicle(recorder.known, typed)


def _village(recorder: Recorder, typed: str) -> str:
    return recorder.situation.name(
        find_village(recorder.known, recorder.situation.regions.first, typed)
    )
