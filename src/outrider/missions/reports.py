"""What a report says about a village, and about the vehicle that sent it."""

from typing import Literal, NamedTuple

from outrider.engine.mover import Mover
from outrider.missions.situation import Known, Situation
from outrider.model.numbers import no_later
from outrider.model.plan import Visit
from outrider.model.problem import DEPOT

Reported = Literal["damaged", "intact", "delivered", "arrived"]


class Report(NamedTuple):
    village: int
    status: Reported
    vehicle: str | None
    minute: float


def learnt(before: tuple[Known, float] | None, report: Report) -> tuple[Known, float] | None:
    """A delivery is final. Otherwise the later observation counts, whichever was reported first."""
    if report.village == DEPOT or report.status == "arrived" or (before and before[0] == "served"):
        return before
    if report.status == "delivered":
        return "served", report.minute
    if before and report.minute < before[1]:
        return before
    return report.status, report.minute


def pass_time(situation: Situation, minute: float, report: Report | None = None) -> None:
    """Presume that vehicles follow their orders, as far as places with nothing to report.

    One that is overdue anywhere else is late: it is still on its way there.
    """
    if report is not None and report.vehicle is None and not max(minute, situation.minute):
        return  # what is known at the start comes before any departure
    operation = situation.operation()
    for mover in operation.movers:
        while mover.name not in situation.unloading:
            if not mover.moving:
                if not mover.stops or not operation.leaves_before(
                    mover.departure(operation.time), minute
                ):
                    break
                mover.depart(mover.departure(operation.time))
            news = operation.sees_something(mover) or (
                mover.type.delivers and mover.node in operation.damaged
            )
            reporting = report is not None and (report.vehicle, report.village) == (
                mover.name,
                mover.node,
            )
            if news or reporting or no_later(minute, mover.ready):
                break
            mover.arrive(needs_aid=False)
    situation.minute = max(situation.minute, minute)


def confirms_unloading(situation: Situation, report: Report) -> bool:
    """A delivery that was counted on, and no later than expected, calls for no new orders."""
    trucks = [name for name, village in situation.unloading.items() if village == report.village]
    expected = bool(trucks) and report.vehicle in (None, *trucks) and report.status == "delivered"
    return expected and no_later(report.minute, situation.mover(trucks[0]).ready)


def take_facts(situation: Situation, report: Report) -> list[str]:
    """Returns what the coordinator should know."""
    village, name = report.village, situation.region.problem.ids[report.village]
    before = situation.status_of(village)
    if fact := learnt(situation.known.get(village), report):
        situation.known[village] = fact
    after = situation.status_of(village)
    if after != "damaged":
        situation.unloading = {
            truck: at for truck, at in situation.unloading.items() if at != village
        }
    elif before != "damaged":
        situation.found.append(village)
    if before == "intact" and after == "damaged":
        situation.memory = {}  # every plan so far has counted on it being intact
    if {before, after} == {"intact", "damaged"}:
        return [
            f"{name} was reported {before} before. The later report counts; undo it if it is wrong."
        ]
    if {after, report.status} == {"intact", "damaged"}:
        return [f"{name} stays {after}, as a later report says."]
    if before == "served" and report.status in ("intact", "damaged") and report.vehicle is None:
        return [f"Aid has been delivered to {name}. If not, undo that report."]
    return []


def take_position(situation: Situation, report: Report, was_served: bool) -> list[str]:
    """Put the vehicle where it reported from, unless it has been heard from since."""
    if report.vehicle is None:
        return []
    last_minute, last_place = situation.heard.get(report.vehicle, (0.0, DEPOT))
    if report.minute < last_minute or report.vehicle in situation.lost:
        return []
    mover, village, ids = (
        situation.mover(report.vehicle),
        report.village,
        situation.region.problem.ids,
    )
    situation.heard[mover.name] = report.minute, village
    if mover.node == village == last_place and not mover.moving:
        mover.ready = max(mover.ready, report.minute)
        return []
    notes = []
    if mover.name in situation.unloading:
        situation.memory = {}
        left = ids[situation.unloading.pop(mover.name)]
        notes.append(
            f"{mover.name} left {left} without reporting a delivery, so it is planned again."
        )
    if mover.node != village:
        if mover.moving and village != last_place:
            notes.append(
                f"{mover.name} was expected at {ids[mover.node]}. Its orders now start from {ids[village]}."
            )
        _divert(mover, report)
    # A delivery is reported when the unloading is over, or else on arrival.
    arrived = min(mover.ready, report.minute) if report.status == "delivered" else report.minute
    mover.ready, mover.visits = arrived, [Visit(ids[village], arrived, arrived)]
    needs_aid = not was_served and situation.status_of(village) in ("damaged", "served")
    unloads = mover.arrive(needs_aid and village not in situation.unloading.values())
    if unloads and situation.status_of(village) == "damaged":
        situation.unloading[mover.name] = village
    mover.ready = max(mover.ready, report.minute)
    return notes


def _divert(mover: Mover, report: Report) -> None:
    village = report.village
    mover.node, mover.ready = village, report.minute
    if village == DEPOT or village in mover.stops:
        mover.stops = (village, *(stop for stop in mover.stops if stop != village or stop == DEPOT))
    if mover.type.limited and mover.takeoff is None:
        mover.takeoff = report.minute - mover.type.time(mover.type.base, village)
