"""The entries of a mission's log. They name villages and vehicles as people do."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from outrider.model.fleet import FleetVehicle

Reported = Literal["damaged", "intact", "delivered", "arrived"]
Verdict = Literal["damaged", "intact"]

Spot = tuple[float, float]
"""With roads, a longitude and a latitude. Without, the positions of a direct leg's two places."""


class Entry(BaseModel):
    """It happened at `minute` of the mission, and was `received` at that second of the laptop's clock.

    The console gives it a `key`, by which it is recognised if it is sent again.
    """

    model_config = ConfigDict(frozen=True, populate_by_name=True)

    number: int = 0
    minute: float = 0.0
    received: float = 0.0
    repeats: int | None = None
    key: str | None = None


class Report(Entry):
    """With a `vehicle`, also that it is there. A delivery with no `amount` is all that was needed."""

    kind: Literal["report"] = "report"
    village: str
    status: Reported
    vehicle: str | None
    battery: float | None = None  # percent
    load: float | None = None
    amount: float | None = None
    demand: float | None = None
    corrects: int | None = None  # the entry with this truck's delivery, which this one replaces
    refilled: bool | None = None  # by default, whether this is the vehicle's base
    row: str | None = None  # tells the rows of tables apart


class Level(Entry):
    kind: Literal["level"] = "level"
    vehicle: str
    battery: float | None = None
    load: float | None = None


class Late(Entry):
    """The crew was heard, and expects to make its report within `delay` minutes."""

    kind: Literal["late"] = "late"
    vehicle: str
    delay: float


class Imported(Entry):
    kind: Literal["import"] = "import"
    file: str
    reports: tuple[Report, ...]


class Started(Entry):
    kind: Literal["start"] = "start"
    policy: str
    seed: int
    effort: float
    altitude: float
    timezone: str | None = None
    waits: bool = False
    practice: bool = False
    reports: tuple[Report, ...] = ()


class RoadClosed(Entry):
    kind: Literal["closure"] = "closure"
    spot: Spot = Field(alias="closed")
    between: tuple[str, ...]
    vehicle: str | None


class RoadSlowed(Entry):
    kind: Literal["slow"] = "slow"
    spot: Spot
    between: tuple[str, ...]
    delay: float


class RoadReopened(Entry):
    kind: Literal["reopened"] = "reopened"
    spot: Spot
    between: tuple[str, ...]


class VehicleLost(Entry):
    kind: Literal["lost"] = "lost"
    vehicle: str


class VehicleAdded(Entry):
    kind: Literal["added"] = "added"
    vehicle: str
    described: FleetVehicle | None = None  # by default, the name tells the kind


class VillageAdded(Entry):
    """With no position, a dropped village is taken back."""

    kind: Literal["village added"] = "village added"
    village: str
    position: tuple[float, float] | None = None  # x and y
    people: float | None = None
    demand: float = 0.0
    service: float = 0.0


class VillageDropped(Entry):
    kind: Literal["village dropped"] = "village dropped"
    village: str


class Urgent(Entry):
    kind: Literal["urgent"] = "urgent"
    village: str


class Settled(Entry):
    kind: Literal["settled"] = "settled"
    village: str
    status: Verdict


class Sent(Entry):
    kind: Literal["sent"] = "sent"
    vehicle: str
    village: str


class Held(Entry):
    kind: Literal["held"] = "held"
    vehicle: str | None  # or everybody


class Resumed(Entry):
    kind: Literal["resumed"] = "resumed"
    vehicle: str | None


class Radioed(Entry):
    kind: Literal["radioed"] = "radioed"
    vehicles: tuple[str, ...]


class Noted(Entry):
    kind: Literal["note"] = "note"
    text: str


class ClockStarted(Entry):
    kind: Literal["clock started"] = "clock started"
    origin: float  # the true second of minute 0


class TimeSet(Entry):
    kind: Literal["time set"] = "time set"
    offset: float  # seconds from the laptop's clock to the true time


class Undone(Entry):
    kind: Literal["undo"] = "undo"
    undoes: int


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
    | Urgent
    | Settled
    | Sent
    | Held
    | Resumed
    | Radioed
    | Noted
    | ClockStarted
    | TimeSet
    | Undone
)

OVERRIDES = (
    VillageAdded | VillageDropped | Urgent | Sent | Held | Resumed | RoadSlowed | RoadReopened
)
"""The coordinator's own choices, whose cost is shown."""

ASIDES = Radioed | Noted | Late
"""They change no plan, and do not move the mission's minute on."""

_EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


def event_from(stored: dict[str, Any]) -> Event:
    return _EVENT.validate_python(stored)


def as_stored(event: Event) -> dict[str, Any]:
    always = {"number": event.number, "kind": event.kind, "minute": event.minute}
    return always | event.model_dump(by_alias=True, exclude_defaults=True)


def undone_numbers(log: list[Event]) -> set[int]:
    return {event.undoes for event in log if isinstance(event, Undone)}


def counting(log: list[Event]) -> list[Event]:
    """The entries that count: not undone, and neither an undo nor a repeat."""
    undone = undone_numbers(log)
    return [
        event
        for event in log
        if event.repeats is None and event.number not in undone and not isinstance(event, Undone)
    ]


def can_be_undone(event: Event) -> bool:
    return event.repeats is None and not isinstance(event, Started | Undone | Radioed)


def reports_in(event: Event) -> tuple[Report, ...]:
    if isinstance(event, Started | Imported):
        return event.reports
    return (event,) if isinstance(event, Report) else ()


def stamped(event: Event, number: int, received: float, key: str | None = None) -> Event:
    """With its place in the log, which the rows of a table share."""
    stamp = {"number": number, "received": received}
    event = event.model_copy(update={"key": key})
    if isinstance(event, Imported):
        rows = tuple(report.model_copy(update=stamp) for report in event.reports)
        return event.model_copy(update=stamp | {"reports": rows})
    return event.model_copy(update=stamp)
