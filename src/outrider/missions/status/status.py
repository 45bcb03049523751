"""What a mission tells its coordinator. Times are minutes since the start."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from outrider.model.fleet import Kind

Action = Literal["go", "unload", "stay", "hold", "lost", "cut off"]


@dataclass(frozen=True)
class Order:
    """Leave `origin` at `depart`, reach `next` at `arrive`, and report there; then `stops`.

    With no `next`, the vehicle stays at `origin`, where it has been since `arrive`. A drone that
    has not looked at `unless_at` by its `turn_back` time flies straight home. `text` says it all
    in words, and `note` names the closure, or the height and way, for this leg. Until the order is radioed,
    `added` holds the villages that are new on its list, and `roads` the news of roads.

    A drone with a `carrier` is to `meet` it at a place, and lands there by `land_by` with or without
    it. With no `meet`, it is aboard. `carrier_due` is None if that truck is not coming.
    """

    vehicle: str
    kind: Kind
    action: Action
    next: str | None
    arrive: float
    origin: str
    depart: float
    stops: list[str]
    overdue: float = 0.0  # minutes since its report was `due`
    due: float | None = None
    turn_back: float | None = None
    unless_at: str | None = None
    battery_until: float | None = None
    home_by: float | None = None  # if it flew straight home from `next`
    load: float | None = None
    amount: float | None = None  # to unload
    takes_off: bool = False  # on this leg, with a full battery
    turns_back: bool = False
    note: str = ""
    text: str = field(default="", compare=False)
    number: int = field(default=0, compare=False)  # of the entry that last changed it
    added: list[str] = field(default_factory=list, compare=False)
    roads: list[str] = field(default_factory=list, compare=False)
    carrier: str | None = None
    meet: str | None = None
    land_by: float | None = None
    carrier_due: float | None = None  # at the latest, by its orders
    carrier_late: bool = False
    turns_to: str | None = None  # where a turn-back leads, if not to where it took off


@dataclass(frozen=True)
class Alarm:
    """It lasts as long as its cause. `subject` is a vehicle or a place, or empty."""

    kind: Literal["battery", "overdue", "conflict", "cut off", "no truck", "clock", "meeting"]
    subject: str
    text: str


@dataclass(frozen=True)
class Status:
    """As of the latest entry's `minute`; `alarms` and what is overdue, as of `now`.

    `finished` means that no work within reach is left; the last orders lead home. `changed` lists
    the vehicles whose orders have yet to be radioed. `notes` tell what the latest entry did, and
    `cost` what an override added to the "finish" and to the "mean_wait".
    """

    reports: int
    minute: float
    villages: dict[str, str]
    orders: list[Order]
    finished: bool
    expected_finish: float | None
    promised_finish: float | None
    cut_off: list[str]
    notes: list[str]
    changed: list[str]
    finish_range: list[float] | None = None
    promise_kept: bool = True
    alarms: list[Alarm] = field(default_factory=list)
    urgent: list[str] = field(default_factory=list)
    roads: list[str] = field(default_factory=list)  # a sentence for each closure or delay
    pace: dict[str, float] = field(default_factory=dict)
    cost: dict[str, float] | None = None
    started: str | None = None  # minute 0 in ISO 8601, once the clock runs
    timezone: str = ""
    now: float = field(default=0.0, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        parsed: dict[str, Any] = {
            "orders": [Order(**order) for order in stored["orders"]],
            "alarms": [Alarm(**alarm) for alarm in stored.get("alarms", ())],
        }
        return cls(**stored | parsed)
