"""What a mission tells its coordinator."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self

from outrider.engine.mover import Mover
from outrider.engine.simulator import orders_as_plan
from outrider.missions.situation import Situation
from outrider.model.fleet import Kind
from outrider.model.problem import DEPOT

Action = Literal["go", "unload", "stay", "lost", "cut off"]


@dataclass(frozen=True)
class Order:
    """Leave `origin` at `depart`, reach `next` at `arrive`, and report there; then `stops`.

    With no `next`, the vehicle stays at `origin`, where it has been since `arrive`.
    """

    vehicle: str
    kind: Kind
    action: Action
    next: str | None
    arrive: float
    origin: str
    depart: float
    stops: list[str]
    overdue: float = 0.0  # minutes since it should have reported from `next`


@dataclass(frozen=True)
class Status:
    """`finished` means that no work within reach is left; the last orders lead home.

    `notes` and `changed`, the vehicles whose next stop is new, tell what the latest entry did.
    """

    reports: int
    minute: float
    villages: dict[str, str]
    orders: list[Order]
    finished: bool
    expected_finish: float
    promised_finish: float | None
    cut_off: list[str]
    notes: list[str]
    changed: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        return replace(cls(**stored), orders=[Order(**order) for order in stored["orders"]])


def order_of(situation: Situation, mover: Mover) -> Order:
    ids, now = situation.region.problem.ids, situation.minute
    here, going = ids[mover.node], mover.copy()
    if mover.name not in situation.unloading and not any(mover is own for own in situation.active):
        action: Action = "lost" if mover.name in situation.lost else "cut off"
        origin = ids[situation.heard.get(mover.name, (0, DEPOT))[1]]
        return Order(mover.name, mover.kind, action, None, min(now, mover.ready), origin, now, [])
    if mover.name in situation.unloading:
        since = mover.visits[-1].arrive
        return Order(
            mover.name,
            mover.kind,
            "unload",
            here,
            since,
            here,
            since,
            [ids[s] for s in mover.stops],
        )
    if not going.moving:
        if not going.stops:
            return Order(
                mover.name, mover.kind, "stay", None, mover.visits[-1].arrive, here, now, []
            )
        going.depart(going.departure(now))
    origin, _, depart = going.visits[-2:][0]
    later = going.stops[1:] if going.stops[:1] == (going.node,) else going.stops
    return Order(
        mover.name,
        mover.kind,
        "go",
        ids[going.node],
        max(going.ready, now),
        origin,
        depart,
        [ids[s] for s in later],
        max(0.0, now - going.ready),
    )


def status_of(
    situation: Situation, previous: Status | None, reports: int, notes: list[str]
) -> Status:
    operation, problem = situation.operation(), situation.region.problem
    movers = sorted(situation.movers, key=lambda mover: not mover.type.delivers)
    orders = [order_of(situation, mover) for mover in movers]
    expected = situation.memory.get("expected_finish") if operation.unseen else None
    if expected is None:
        expected = orders_as_plan(operation).makespan if operation.movers else situation.minute
    waiting = [
        v for v in sorted(situation.cut_off) if situation.status_of(v) in ("unknown", "damaged")
    ]
    return Status(
        reports,
        situation.minute,
        {
            problem.ids[village]: situation.status_of(village)
            for village in sorted(problem.villages)
        },
        orders,
        not operation.work_left and not situation.unloading,
        expected,
        situation.memory.get("promised_finish"),
        [problem.ids[village] for village in waiting],
        notes,
        changes(previous, orders),
    )


def changes(previous: Status | None, orders: list[Order]) -> list[str]:
    """The vehicles that must be told something. Later stops can wait until a crew next reports."""
    before = (
        {order.vehicle: (order.action, order.next) for order in previous.orders} if previous else {}
    )
    return [
        order.vehicle for order in orders if before.get(order.vehicle) != (order.action, order.next)
    ]
