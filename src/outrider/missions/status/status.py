"""The status of a mission, with its orders and alarms, as the coordinator is shown it.

The fields are written into the mission's file and sent as JSON, so their names must not change.
"""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from outrider.basics.choices import RouteKind

Action = Literal["go", "unload", "stay", "hold", "lost", "cut off"]


@dataclass(frozen=True)
class Order:
    """What one vehicle is to do: leave `origin`, report from `next`, and go on to its `stops`.

    Times are minutes since the start, and places are given by name. A field that does not apply is
    None, false or empty.

    - `vehicle`, `kind`: the vehicle's name, and "truck", "helicopter" or "drone". A 4x4 is a truck.
    - `action`: "go", "unload", "stay", "hold", "lost" or "cut off".
    - `text`: the whole order in words, to be read out.
    - `origin`, `depart`, `next`, `arrive`: the leg. With no `next`, the vehicle stays at `origin`,
      where it has been since `arrive`. A truck that unloads has its village as both.
    - `stops`: the places that follow. A base among them is a battery swap or a reload.
    - `due`, `overdue`: when its next report is due, and the minutes that have passed since.
    - `turns_back`: whether it must give up the leg that it was on.
    - `note`: what else bears on this leg, such as a closure, a meeting, or the height and way to
      fly.
    - `load`, `amount`: the aid on a truck, and how much of it is to be unloaded here.
    - `to_load`: what it is to load at `next`, where a ration or a stock is counted.
    - `number`: the entry of the log that last changed the order.
    - `added`, `roads`: the villages that are new on a truck's list, and the news of roads. Both are
      emptied when the order is radioed.

    For a crew that works in shifts:

    - `shift_ends`: when the shift of this leg or unloading ends. For a drone, that may be the sunset.
    - `rests_at`: where it must be by then, or None if it may spend the night anywhere.
    - `rests_by`: when it would be there if it went straight on from `next`.
    - `after_rest`: whether the order begins a shift, so that the crew rests until `depart`.
    - `too_far`: the place, if any, for which a truck cannot be back at its base within one shift.

    For a drone, and for a helicopter, whose fuel stands for the battery, and which has no `turn_back`:

    - `takes_off`: whether this leg begins a sortie, and so needs a full battery.
    - `turn_back`, `unless_at`: if it has not looked at the village `unless_at` by the time
      `turn_back`, it flies straight home.
    - `battery_until`: when its battery is empty.
    - `down_by`: when it must land wherever it is, or None if it keeps no reserve.
    - `home_by`: when it would be home if it flew straight there from `next`.
    - `in_the_dark`: whether it has no shift, and is to fly in the dark.

    For a drone that a truck carries:

    - `carrier`: the name of that truck.
    - `meet`: where they are to meet, or None while the drone is aboard.
    - `land_by`: when it lands there at the latest, with or without the truck.
    - `carrier_due`: when the truck is there at the latest, by its orders, or None if it is not
      coming.
    - `carrier_late`: whether the drone must land without the truck.
    - `turns_to`: where it flies if it turns back, or None for where it took off.
    - `lands_beside`: whether the truck is held on its way from or to `meet`, so that the drone
      follows that road from there, and lands beside it.
    """

    vehicle: str
    kind: RouteKind
    action: Action
    next: str | None
    arrive: float
    origin: str
    depart: float
    stops: list[str]
    overdue: float = 0.0
    due: float | None = None
    turn_back: float | None = None
    unless_at: str | None = None
    battery_until: float | None = None
    home_by: float | None = None
    load: float | None = None
    amount: float | None = None
    takes_off: bool = False
    turns_back: bool = False
    note: str = ""
    text: str = field(default="", compare=False)
    number: int = field(default=0, compare=False)
    added: list[str] = field(default_factory=list, compare=False)
    roads: list[str] = field(default_factory=list, compare=False)
    carrier: str | None = None
    meet: str | None = None
    land_by: float | None = None
    carrier_due: float | None = None
    carrier_late: bool = False
    turns_to: str | None = None
    lands_beside: bool = False
    down_by: float | None = None
    to_load: float | None = None
    shift_ends: float | None = None
    rests_at: str | None = None
    rests_by: float | None = None
    after_rest: bool = False
    too_far: str | None = None
    in_the_dark: bool = False


@dataclass(frozen=True)
class Alarm:
    """Something that needs the coordinator now. It lasts as long as its cause.

    `text` says what is wrong and what to do. `subject` is the name of the vehicle or the place that
    it is about, or empty. `kind` is one of these:

    - "battery": an aircraft may not get home, or is overdue and past its turn-back time.
    - "overdue": a vehicle's report is late.
    - "conflict": the reports on a village disagree.
    - "cut off": no truck can reach known damage, or a truck may be between two closures.
    - "no truck": work is left with no truck to do it.
    - "clock": the laptop's clock is behind an earlier entry.
    - "meeting": a truck will be late for its carried drone, or cannot fetch it.
    - "stock": a base is running out of aid, or has run out, and more may be needed.
    - "shift": a crew will not be at its place for the night when its shift ends.
    """

    kind: Literal[
        "battery",
        "overdue",
        "conflict",
        "cut off",
        "no truck",
        "clock",
        "meeting",
        "stock",
        "shift",
    ]
    subject: str
    text: str


@dataclass(frozen=True)
class Status:
    """How a mission stands: its villages, each vehicle's order, the alarms and the expected finish.

    Times are minutes since the start, and villages and vehicles are given by name.

    - `minute`: the time of the latest entry, which most fields are as of.
    - `now`: the time that the alarms, and what is overdue, are as of.
    - `started`: minute 0 in ISO 8601, or None while the clock waits.
    - `timezone`: the name of the mission's time zone.
    - `villages`: each village's state: "unknown", "intact", "damaged", "served" or "dropped".
    - `reports`: how many reports were entered, repeated and undone ones included.
    - `orders`: an `Order` for each vehicle, the trucks first.
    - `changed`: the vehicles whose orders have yet to be radioed.
    - `alarms`: an `Alarm` for each thing that needs the coordinator now.
    - `notes`: sentences on what the latest entry did.
    - `finished`: whether no work within reach is left. The last orders then lead home.
    - `expected_finish`, `finish_range`: when the last vehicle is expected home, and an early and a
      late estimate of that. Both are None if work is left with no truck, or too little aid.
    - `promised_finish`: the end that the policy promises if no more damage is found, or None if it
      makes no promise.
    - `promise_kept`: whether the first promise, to be no slower than trucks alone, still holds.
    - `cut_off`: the villages, unseen or waiting for aid, that no vehicle in service can bring aid to.
    - `urgent`: the villages that were marked urgent, and are still unseen or waiting.
    - `roads`: a sentence for each closure or delay.
    - `pace`: the time taken over the time planned, for "truck", "drone", "unloading" and any "helicopter".
    - `cost`: after an override, the minutes that it added to the "finish" and to the "mean_wait".
      Otherwise None.
    - `stock`: the aid that is left at each base that can run out, beside that on the trucks.
    - `goes_without`: what each damaged village will lack, unless more stock comes.
    - `straight_lines`: whether trucks are timed along straight lines, for want of a road file.
    - `stretches`: each stretch of road that a drone can check: "at risk", "open" or "blocked".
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
    roads: list[str] = field(default_factory=list)
    pace: dict[str, float] = field(default_factory=dict)
    cost: dict[str, float] | None = None
    started: str | None = None
    timezone: str = ""
    now: float = field(default=0.0, compare=False)
    stock: dict[str, float] = field(default_factory=dict)
    goes_without: dict[str, float] = field(default_factory=dict)
    straight_lines: bool = field(default=False, compare=False)
    stretches: dict[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return the status as plain dicts and lists, with the keys that `--json` prints."""
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """Return the status that `stored` describes, which is a dict as `to_dict` makes it."""
        parsed: dict[str, Any] = {
            "orders": [Order(**order) for order in stored["orders"]],
            "alarms": [Alarm(**alarm) for alarm in stored.get("alarms", ())],
        }
        return cls(**stored | parsed)
