"""The kinds of entry in a mission's log, and helpers for reading the log.

Entries refer to villages and vehicles by name. Their fields are written into the mission's file, so
the names of the fields must not change.
"""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from outrider.basics.choices import Reported, RoadWord, Verdict
from outrider.model.travel.links import Spot
from outrider.model.vehicles.builds import Access
from outrider.model.vehicles.fleet import FleetVehicle


class Entry(BaseModel):
    """The fields that every entry of the log has."""

    model_config = ConfigDict(frozen=True, populate_by_name=True)

    number: int = 0  # its position in the log, from 0
    minute: float = 0.0  # when it happened, in minutes since the start
    received: float = 0.0  # when it was entered, as a Unix timestamp by the laptop's clock
    repeats: int | None = None  # an earlier entry that said the same; this one then changes nothing
    key: str | None = None  # given by the console, to recognise the entry if it is sent again


class Report(Entry):
    """News of a village or a stretch of road. If it names a `vehicle`, it also says that the vehicle is there."""

    kind: Literal["report"] = "report"
    village: str  # or a base, a junction or a stretch
    status: Reported | RoadWord
    vehicle: str | None
    battery: float | None = None  # percent
    load: float | None = None  # the aid that is left on the truck
    amount: float | None = None  # the aid delivered; None means all that was needed
    demand: float | None = None  # the aid that the village needs in all
    corrects: int | None = None  # the entry with this truck's delivery, which this one replaces
    # Whether the vehicle has landed or reloaded. None means that it has if this is its base.
    refilled: bool | None = None
    loaded: bool = False  # whether the truck has not only arrived, but has also taken its load
    row: str | None = None  # identifies an imported row, so that it is not imported twice
    spot: Spot | None = None  # where a stretch is blocked


class Level(Entry):
    """A drone's battery level or a truck's load, reported from wherever the vehicle is."""

    kind: Literal["level"] = "level"
    vehicle: str
    battery: float | None = None  # percent
    load: float | None = None  # the aid that is left on the truck


class Late(Entry):
    """The crew was heard, and expects to make its report within `delay` minutes."""

    kind: Literal["late"] = "late"
    vehicle: str
    delay: float


class Imported(Entry):
    """The reports that were read from one table. Together they are one entry."""

    kind: Literal["import"] = "import"
    file: str  # the table's file name
    reports: tuple[Report, ...]


class Started(Entry):
    """The first entry of every log, with the mission's settings."""

    kind: Literal["start"] = "start"
    policy: str
    seed: int
    effort: float
    altitude: float  # metres, for the drones' flight plans
    timezone: str | None = None
    origin: float | None = None  # the Unix time of minute 0, if that is not when it was `received`
    waits: bool = False  # whether nothing moves until the clock is started
    practice: bool = False  # whether it was started as a practice run in the console
    reports: tuple[Report, ...] = ()  # what was known before the start
    stock: dict[str, float] = {}  # what each base held before the first loads, if it can run out


class RoadClosed(Entry):
    """A road is closed at a spot, to every truck or to all that its limits do not admit."""

    kind: Literal["closure"] = "closure"
    spot: Spot = Field(alias="closed")  # stored under the key "closed"
    between: tuple[str, ...]  # the two places that it was said to lie between, or empty
    vehicle: str | None  # the truck that stands before the closure, if one does
    max_weight: float | None = 0.0  # of those that can pass, in tonnes; None if there is no limit
    off_road_only: bool = False

    @property
    def open_to(self) -> Access:
        """Which vehicles can still pass."""
        return Access.of(self.max_weight, self.off_road_only)


class RoadSlowed(Entry):
    """A road is open, but passing a spot on it takes `delay` minutes longer."""

    kind: Literal["slow"] = "slow"
    spot: Spot
    between: tuple[str, ...]  # as in `RoadClosed`
    delay: float


class VehicleLost(Entry):
    """A vehicle is out of service."""

    kind: Literal["lost"] = "lost"
    vehicle: str


class VehicleAdded(Entry):
    """A new vehicle joins the fleet at its base."""

    kind: Literal["added"] = "added"
    vehicle: str
    described: FleetVehicle | None = None  # if None, the name tells whether it is a truck


class VillageAdded(Entry):
    """A village joins the mission. With no `position`, one that was dropped is taken back."""

    kind: Literal["village added"] = "village added"
    village: str
    position: tuple[float, float] | None = None  # x and y: on a map, longitude and latitude
    people: float | None = None
    demand: float = 0.0
    service: float = 0.0  # the minutes that unloading takes there
    truck_only: bool = False  # whether it cannot be judged from the air
    # Whether it waits if trucks cannot get there. Up to version 2, they stopped as near as they could.
    may_be_cut_off: bool = False


class StopMoved(Entry):
    """Trucks are to leave a village's aid at another `position`, for a handover."""

    kind: Literal["stop moved"] = "stop moved"
    village: str
    position: tuple[float, float]  # longitude and latitude


class RoadReopened(Entry):
    """The closure or the delay at a spot has ended."""

    kind: Literal["reopened"] = "reopened"
    spot: Spot
    between: tuple[str, ...]  # as in `RoadClosed`
    closed_at_start: bool = False  # whether the mission's files had closed it, and no entry
    # Earlier files left out the villages that were cut off. These are those that the road let join.
    villages: tuple[VillageAdded, ...] = ()


class VillageDropped(Entry):
    """Nobody is to be sent to a village any more."""

    kind: Literal["village dropped"] = "village dropped"
    village: str


class Urgent(Entry):
    """A village is to be the next stop of the truck that can be there soonest."""

    kind: Literal["urgent"] = "urgent"
    village: str


class Settled(Entry):
    """The coordinator's verdict on a village, which replaces the reports on it so far."""

    kind: Literal["settled"] = "settled"
    village: str
    status: Verdict


class NeedAdded(Entry):
    """A village that was served, or that waits for aid, needs this `amount` more."""

    kind: Literal["need added"] = "need added"
    village: str
    amount: float


class StockAdded(Entry):
    """This `amount` of aid has arrived at a base. One below 0 is written off."""

    kind: Literal["stock added"] = "stock added"
    base: str
    amount: float


class Sent(Entry):
    """The coordinator makes a village the next stop of a vehicle."""

    kind: Literal["sent"] = "sent"
    vehicle: str
    village: str


class CheckAsked(Entry):
    """The coordinator wants a stretch of road looked at. With a `position`, it is a new one."""

    kind: Literal["check asked"] = "check asked"
    stretch: str
    position: tuple[float, float] | None = None  # longitude and latitude
    vehicle: str | None = None  # the drone with a base that goes; None if it is left to the policy


class Held(Entry):
    """A vehicle is to stop until it is resumed."""

    kind: Literal["held"] = "held"
    vehicle: str | None  # None means everybody


class Resumed(Entry):
    """A vehicle that was held may go on."""

    kind: Literal["resumed"] = "resumed"
    vehicle: str | None  # None means everybody


class ShiftLengthened(Entry):
    """A crew's shift, which was to end at the minute `since`, lasts so many `minutes` longer."""

    kind: Literal["shift lengthened"] = "shift lengthened"
    vehicle: str
    since: float
    minutes: float


class Radioed(Entry):
    """The crews of these vehicles have been told their orders."""

    kind: Literal["radioed"] = "radioed"
    vehicles: tuple[str, ...]


class Noted(Entry):
    """A note by the coordinator, for the log and the situation report."""

    kind: Literal["note"] = "note"
    text: str


class ClockStarted(Entry):
    """The crews have set out, and the time at which they did becomes minute 0."""

    kind: Literal["clock started"] = "clock started"
    origin: float  # the true time of minute 0, as a Unix timestamp


class TimeSet(Entry):
    """The coordinator has said what time it is, because the laptop's clock is wrong."""

    kind: Literal["time set"] = "time set"
    offset: float  # seconds to add to the laptop's clock to get the true time


class Undone(Entry):
    """An earlier entry is taken back. It stays in the log, but no longer counts."""

    kind: Literal["undo"] = "undo"
    undoes: int  # that entry's number


Event = (
    Started
    | Report
    | Level
    | Late
    | Imported
    | RoadClosed
    | RoadSlowed
    | RoadReopened
    | VehicleLost
    | VehicleAdded
    | VillageAdded
    | VillageDropped
    | StopMoved
    | Urgent
    | Settled
    | NeedAdded
    | StockAdded
    | Sent
    | CheckAsked
    | Held
    | Resumed
    | ShiftLengthened
    | Radioed
    | Noted
    | ClockStarted
    | TimeSet
    | Undone
)

OVERRIDES = (
    VillageAdded
    | VillageDropped
    | StopMoved
    | Urgent
    | Sent
    | CheckAsked
    | Held
    | Resumed
    | RoadSlowed
    | RoadReopened
    | ShiftLengthened
)
"""The coordinator's own choices, whose cost is shown."""

ASIDES = Radioed | Noted | Late
"""The entries that change no plan, and do not move the mission's minute on."""

_EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


def event_from(stored: dict[str, Any]) -> Event:
    """Return the event that a stored entry of the log describes."""
    return _EVENT.validate_python(stored)


def as_stored(event: Event) -> dict[str, Any]:
    """Return an event as it is stored. Most fields are left out if they have their default."""
    always = {"number": event.number, "kind": event.kind, "minute": event.minute}
    return always | event.model_dump(by_alias=True, exclude_defaults=True)


def undone_numbers(log: list[Event]) -> set[int]:
    """Return the numbers of the entries that have been undone."""
    return {event.undoes for event in log if isinstance(event, Undone)}


def in_force(log: list[Event]) -> list[Event]:
    """Return the entries that count: those that are not undone, and are no undo and no repeat."""
    undone = undone_numbers(log)
    return [
        event
        for event in log
        if event.repeats is None and event.number not in undone and not isinstance(event, Undone)
    ]


def undoable_numbers(log: list[Event]) -> list[int]:
    """Return the numbers of the entries that the coordinator may take back, the oldest first.

    A change of the clock is not among them once later entries have been timed by it. Nor is then the
    reopening of a road that was closed at the start, since a truck may be beyond it.
    """
    counting = in_force(log)[1:]
    latest = max((event.number for event in counting if not isinstance(event, ASIDES)), default=0)
    return [event.number for event in counting if event.number == latest or not _is_built_on(event)]


def _is_built_on(event: Event) -> bool:
    reopens = isinstance(event, RoadReopened) and event.closed_at_start
    return reopens or isinstance(event, ClockStarted | TimeSet)


def reports_in(event: Event) -> tuple[Report, ...]:
    """Return the reports that an entry holds: itself, the rows of its table, or none."""
    if isinstance(event, Started | Imported):
        return event.reports
    return (event,) if isinstance(event, Report) else ()


def stamped(event: Event, number: int, received: float, key: str | None = None) -> Event:
    """Return the event with its `number` in the log, the time it was `received`, and its `key`.

    The rows of an imported table get the same number and time as their entry.
    """
    stamp = {"number": number, "received": received}
    event = event.model_copy(update={"key": key})
    if isinstance(event, Imported):
        rows = tuple(report.model_copy(update=stamp) for report in event.reports)
        return event.model_copy(update=stamp | {"reports": rows})
    return event.model_copy(update=stamp)
