"""The mission as programs use it. Any number of processes and threads may hold one file."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, Unpack

from outrider.formats.files import PathLike
from outrider.missions.entries import (
    clock_and_log,
    importing,
    reports,
    road_checks,
    roads,
    supplies,
    vehicles,
    villages,
)
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.declaring import Entry, entry_of
from outrider.missions.log import store
from outrider.missions.log.events import Event
from outrider.missions.recording.journal import Journal, When
from outrider.missions.recording.recorder import Recorder
from outrider.missions.starting import begin, draft_mission
from outrider.missions.status.exports import mission_files
from outrider.missions.status.outlook import routes_ahead
from outrider.missions.status.status import Status
from outrider.model.plans.plan import Plan
from outrider.options.table import Keywords, Progress, usual
from outrider.region.keywords import Source
from outrider.region.region import Region
from outrider.report.crew_files import write_crew_files

Fields = ParamSpec("Fields")
Entered = TypeVar("Entered")


def _method(
    declaration: Callable[Fields, Entered],
    events_of: Callable[[Recorder, float, Entered], Iterable[Event]],
) -> Callable[Concatenate["Mission", Fields], Status]:
    """Return a method that takes the entry's fields, and records the events that they make."""

    def method(self: "Mission", /, *args: Fields.args, **kwargs: Fields.kwargs) -> Status:
        entered = declaration(*args, **kwargs)
        return self._journal.record(
            _when(entered),
            lambda recorder, minute: events_of(recorder, minute, entered),
            preview=getattr(entered, "preview", False),
        )

    entry = entry_of(declaration)
    method.__name__, method.__qualname__ = entry.method, f"Mission.{entry.method}"
    method.__doc__ = _docstring(entry)
    method.__dict__["__signature__"] = _signature(entry)
    return method


def _when(entered: object) -> When:
    if isinstance(entered, declared.StartClock | declared.SetTime):
        return When(minute=0.0)  # their `time` sets the clock, and is not read by it
    by_crew = isinstance(entered, declared.Report) and entered.vehicle is not None
    return When(getattr(entered, "minute", None), getattr(entered, "time", None), by_crew)


def _signature(entry: Entry) -> inspect.Signature:
    parameters = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    for name, parameter in entry.signature.parameters.items():
        parameters.append(parameter.replace(annotation=entry.fields[name].type))
    return inspect.Signature(parameters, return_annotation=Status)


def _docstring(entry: Entry) -> str:
    arguments = "\n".join(f"- {field.description}" for field in entry.fields.values())
    return f"{entry.docstring}\n\n{arguments}\n\nReturns the status, with the orders that follow."


class Mission:
    """A live operation, kept in the file at `path`. `Mission.start` makes that file.

    `progress` is called with the task in hand and the share of it that is done.

    Each method that records an entry returns once it is on disk, or raises an `InputError` and
    records nothing. An entry is timed by the clock, or else by a `time` of day, or by a `minute`
    since the start. With `preview`, an override returns its orders and its cost, and is not recorded.
    """

    def __init__(self, path: PathLike, *, progress: Progress | None = None):
        self.path = Path(path)
        self._journal = Journal(self.path, progress)

    @classmethod
    def start(  # type: ignore[misc]  # `timezone` is named here as well as in the options
        cls,
        source: Source,
        path: PathLike,
        policy: str | None = None,
        *,
        altitude: float = usual("altitude"),
        timezone: str | None = None,
        known: PathLike | None = None,
        wait: bool = False,
        **options: Unpack[Keywords],
    ) -> Self:
        """Plan as `outrider.plan` does, keep the operation in a new file at `path`, and return it.

        `source` is the file of villages, or what `read` made of it. `policy` names a built-in one.
        `altitude` is the drones' metres above the terrain. `timezone` is a name such as Asia/Manila,
        by default this computer's. `known` is a table of the reports so far. With `wait`, nothing
        moves until `start_clock`. The `options` are those of `outrider.read`. The mission's clock
        counts from their `start`, or else from now.
        """
        store.refuse_existing(Path(path))
        if timezone is not None:
            options["timezone"] = timezone
        draft = draft_mission(source, policy=policy, altitude=altitude, known=known, **options)
        begin(draft, Path(path), wait=wait)
        return cls(path, progress=options.get("progress"))

    @property
    def region(self) -> Region:
        """The region as it was read, with the villages that were added since."""
        with self._journal.present() as present:
            return present.situation.without_road_changes

    def status(self, *, minute: float | None = None) -> Status:
        """Return the orders that were last given, and the alarms as of now, or as of `minute`."""
        with self._journal.present(minute) as present:
            return present.status

    def log(self) -> list[dict[str, Any]]:
        """Return every entry as it is stored, the oldest first."""
        return self._journal.log()

    def routes(self) -> Plan:
        """Return the present orders as timed routes, from where the vehicles are to the end."""
        with self._journal.present() as present:
            return routes_ahead(present.situation)

    def export(self, out: PathLike) -> None:
        """Write the crews' files for the work that is left into the folder `out`.

        Spreadsheets of the villages and the log, and a situation report, go there too.
        """
        with self._journal.present() as present:
            files = mission_files(present)
        write_crew_files(Path(out), files)

    # Each entry's declaration, with the function that checks it and makes events of it.
    report = _method(declared.Report, reports.report)
    report_level = _method(declared.ReportLevel, reports.report_level)
    report_late = _method(declared.ReportLate, reports.report_late)
    import_reports = _method(declared.ImportReports, importing.import_reports)
    add_need = _method(declared.AddNeed, supplies.add_need)
    add_stock = _method(declared.AddStock, supplies.add_stock)
    close_road = _method(declared.CloseRoad, roads.close_road)
    slow_road = _method(declared.SlowRoad, roads.slow_road)
    reopen_road = _method(declared.ReopenRoad, roads.reopen_road)
    check_road = _method(declared.CheckRoad, road_checks.check_road)
    add_village = _method(declared.AddVillage, villages.add_village)
    move_stop = _method(declared.MoveStop, villages.move_stop)
    drop_village = _method(declared.DropVillage, villages.drop_village)
    mark_urgent = _method(declared.MarkUrgent, villages.mark_urgent)
    settle = _method(declared.Settle, villages.settle)
    add_vehicle = _method(declared.AddVehicle, vehicles.add_vehicle)
    lose_vehicle = _method(declared.LoseVehicle, vehicles.lose_vehicle)
    send = _method(declared.Send, vehicles.send)
    hold = _method(declared.Hold, vehicles.hold)
    resume = _method(declared.Resume, vehicles.resume)
    lengthen_shift = _method(declared.LengthenShift, vehicles.lengthen_shift)
    radioed = _method(declared.Radioed, vehicles.radioed)
    note = _method(declared.Note, clock_and_log.note)
    undo = _method(declared.Undo, clock_and_log.undo)
    start_clock = _method(declared.StartClock, clock_and_log.start_clock)
    set_time = _method(declared.SetTime, clock_and_log.set_time)


def journal_of(mission: Mission) -> Journal:
    """Return the mission's open file, for the command line and the console.

    It is no method, so that it stays out of the public surface.
    """
    return mission._journal
