"""The mission as programs use it. Any number of processes and threads may hold one file."""

from pathlib import Path
from typing import Any, Self, Unpack, get_args

from outrider.formats.files import PathLike
from outrider.missions import events, store, undoing
from outrider.missions.closed_roads import Closed, middle_of_way
from outrider.missions.journal import Journal
from outrider.missions.names import find_place, find_vehicle
from outrider.missions.reports import Report, Reported
from outrider.missions.starting import begin, draft_mission
from outrider.missions.status import Status
from outrider.missions.turn import Entry, Snapshot, Turn
from outrider.model.errors import InputError
from outrider.model.fleet import Kind
from outrider.model.plan import Plan
from outrider.model.problem import DEPOT
from outrider.region.keywords import Keywords, Source
from outrider.report.crew_files import ALTITUDE_M, write_crew_files
from outrider.solver.settings import Progress


class Mission:
    """Opens a mission's file. Each method that records something returns once that is on disk.

    A `minute` counts from the start of the mission, and by default is read from the clock.
    """

    def __init__(self, path: PathLike, *, progress: Progress | None = None):
        self._journal = Journal(Path(path), progress)
        self.path, self.region = Path(path), self._journal.region

    @classmethod
    def start(
        cls,
        source: Source,
        path: PathLike,
        policy: str | None = None,
        *,
        altitude: float = ALTITUDE_M,
        **options: Unpack[Keywords],
    ) -> Self:
        """Plan as `outrider.plan` does, and keep the operation in a new file."""
        store.refuse_existing(Path(path))
        begin(draft_mission(source, policy, altitude, options), Path(path))
        return cls(path, progress=options.get("progress"))

    def status(self) -> Status:
        """The orders that were last given, exactly as they were stored."""
        return self._journal.status()

    def log(self) -> list[dict[str, Any]]:
        """Every entry, the oldest first."""
        return self._journal.log()

    def report(
        self,
        village: str,
        status: Reported,
        *,
        vehicle: str | None = None,
        minute: float | None = None,
    ) -> Status:
        """What is known of a village. With a `vehicle`, also that the vehicle is there."""
        if status not in get_args(Reported):
            raise InputError(
                f"There is no status {status!r}. Choose {', '.join(get_args(Reported))}."
            )
        place = find_place(self.region, village)

        def take(turn: Turn, entry: Entry) -> Snapshot:
            name = _vehicle(turn, vehicle)
            _check_report(turn, self.region.problem.ids[place], place, status, name)
            entry |= {"village": self.region.problem.ids[place], "status": status, "vehicle": name}
            report = Report(place, status, name, entry["minute"])
            turn.reports += 1
            if earlier := events.repeated(turn, report):
                entry["repeats"] = earlier["number"]
                return turn.restored(
                    turn.last, [f"This repeats entry {earlier['number']}, so nothing changes."]
                )
            return events.take_report(turn, report)

        return self._journal.record("report", minute, take)

    def close_road(
        self,
        *,
        at: tuple[float, float] | None = None,
        between: tuple[str, str] | None = None,
        vehicle: str | None = None,
        minute: float | None = None,
    ) -> Status:
        """Close the road `at` a latitude and longitude, or halfway `between` two places.

        `vehicle` is the truck that stands before the closure, if one does.
        """
        if (at is None) == (between is None):
            raise InputError("Say where the road is closed: either --at LAT,LON or --between A B.")
        if at is not None and self.region.roads is None:
            raise InputError(
                "This mission has no road file. Name the leg's two ends with --between A B."
            )
        if at is not None and not (abs(at[0]) <= 90 and abs(at[1]) <= 180):
            raise InputError(f"{at} is no position. Give a latitude, then a longitude, in degrees.")
        ends = sorted({find_place(self.region, name) for name in between or ()})
        if between and len(ends) < 2:
            raise InputError("A road lies between two different places. Name another.")

        def take(turn: Turn, entry: Entry) -> Snapshot:
            closed: Closed = ends if at is None else [float(at[1]), float(at[0])]
            if at is None and self.region.roads is not None:
                closed = middle_of_way(self.region.roads, *ends)
            entry |= {"closed": closed, "vehicle": _vehicle(turn, vehicle)}
            entry["between"] = [self.region.problem.ids[end] for end in ends]
            return events.take_closure(turn, closed, entry["vehicle"], entry["minute"])

        return self._journal.record("closure", minute, take)

    def lose_vehicle(self, vehicle: str, *, minute: float | None = None) -> Status:
        def take(turn: Turn, entry: Entry) -> Snapshot:
            entry["vehicle"] = _vehicle(turn, vehicle)
            return events.take_loss(turn, entry["vehicle"], entry["minute"])

        return self._journal.record("lost", minute, take)

    def add_vehicle(self, kind: Kind, *, minute: float | None = None) -> Status:
        """One more truck or drone, at the depot."""
        if kind not in get_args(Kind):
            raise InputError(f"There is no kind of vehicle {kind!r}. Choose truck or drone.")

        def take(turn: Turn, entry: Entry) -> Snapshot:
            entry["vehicle"] = events.new_name(turn.situation(), kind)
            return events.take_addition(turn, kind, entry["minute"])

        return self._journal.record("added", minute, take)

    def undo(self, number: int | None = None) -> Status:
        """Take back a log entry, by default the latest that counts. It stays in the log."""

        def take(turn: Turn, entry: Entry) -> Snapshot:
            undone = undoing.entry_to_undo(turn, number)
            entry["undoes"] = undone["number"]
            return undoing.take_undo(turn, undone)

        return self._journal.record("undo", None, take)

    def routes(self) -> Plan:
        """The present orders to their end, from where the vehicles are."""
        return self._journal.ahead()[1]

    def export(self, out: PathLike) -> None:
        """Write the present orders into a folder, in the files of `outrider.plan`."""
        write_crew_files(Path(out), self._journal.files())


def _vehicle(turn: Turn, typed: str | None) -> str | None:
    return (
        None
        if typed is None
        else find_vehicle([order.vehicle for order in turn.status.orders], typed)
    )


def _check_report(turn: Turn, name: str, place: int, status: Reported, vehicle: str | None) -> None:
    if vehicle is None and (place == DEPOT or status == "arrived"):
        raise InputError(f"To report an arrival at {name}, say which --vehicle has arrived.")
    if place != DEPOT and status == "delivered" and vehicle and vehicle.startswith("drone"):
        raise InputError(f"{vehicle} brings no aid. Name the truck, or report damaged or intact.")
    if status == "arrived" and turn.status.villages.get(name) == "unknown":
        raise InputError(f"Nothing is known of {name} yet. Report it as damaged or intact.")
