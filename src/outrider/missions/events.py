"""What each kind of log entry does to a mission."""

from dataclasses import replace

from outrider.engine.mover import Mover
from outrider.missions import reports
from outrider.missions.closed_roads import Closed, cut_off, share_before
from outrider.missions.reports import Report, pass_time
from outrider.missions.situation import Situation
from outrider.missions.status import order_of
from outrider.missions.turn import Entry, Snapshot, Turn
from outrider.model.errors import InputError, some_of
from outrider.model.fleet import Kind
from outrider.model.numbers import no_later
from outrider.model.plan import Visit
from outrider.model.problem import DEPOT
from outrider.region.region import Region


def repeated(turn: Turn, report: Report) -> Entry | None:
    """The entry that said the same, if this report holds nothing new."""
    situation = turn.situation()
    name = situation.region.problem.ids[report.village]
    fact = situation.known.get(report.village)
    if (reports.learnt(fact, report) or ("",))[0] != (fact or ("",))[0]:
        return None
    if report.vehicle is not None:
        order = order_of(situation, situation.mover(report.vehicle))
        elsewhere = situation.heard.get(report.vehicle, (0, DEPOT))[1] != DEPOT
        if (order.action == "go" and order.next == name) or (report.village == DEPOT and elsewhere):
            return None
    same = {"kind": "report", "village": name, "status": report.status, "vehicle": report.vehicle}
    return next(
        (entry for entry in reversed(turn.effective) if same.items() <= entry.items()), None
    )


def take_report(turn: Turn, report: Report) -> Snapshot:
    last, situation = turn.last, turn.situation()
    if reports.confirms_unloading(situation, report):
        reports.take_facts(situation, report)
        snapshot = turn.recorded(situation, [])
        if last["before"]:
            before = turn.situation(last["before"])
            reports.take_facts(before, report)
            snapshot |= {"before": before.to_dict(), "together": last["together"]}
        return snapshot
    on_time = report.vehicle is not None and no_later(situation.minute, report.minute)
    together = [report.vehicle] if report.vehicle and on_time else []
    if (
        together
        and last["before"]
        and no_later(report.minute, situation.minute)
        and together[0] not in last["together"]
    ):
        situation, together = turn.situation(last["before"]), last["together"] + together
        situation.minute = max(situation.minute, report.minute)
    else:
        pass_time(situation, report.minute, report)
    was_served = situation.status_of(report.village) == "served"
    notes = reports.take_facts(situation, report)
    notes += reports.take_position(situation, report, was_served)
    if report.vehicle in situation.lost:
        notes.append(
            f"{report.vehicle} is listed as lost. If it is back, undo that entry, or add a vehicle."
        )
    return turn.decided(situation, notes, together)


def take_closure(turn: Turn, closed: Closed, vehicle: str | None, minute: float) -> Snapshot:
    situation = turn.situation()
    if list(closed) in situation.closed:
        return turn.restored(turn.last, ["That road is closed already."])
    pass_time(situation, minute)
    before, region = situation.region, turn.region_with([*situation.closed, list(closed)])
    situation.closed.append(list(closed))
    notes = [
        note
        for mover in situation.active
        if mover.kind == "truck"
        and (note := _turn_back(situation, mover, region, mover.name == vehicle))
    ]
    situation.move_to(region)
    if beyond := sorted(cut_off(region) - cut_off(before)):
        notes.append(
            f"No truck can now reach {some_of((region.problem.ids[v] for v in beyond), 20)}."
        )
    return _replanned(turn, situation, notes)


def _turn_back(situation: Situation, mover: Mover, closed: Region, found_it: bool) -> str | None:
    """A truck that has the closed stretch ahead of it returns to where it came from."""
    region, now = situation.region, situation.minute
    if not mover.moving or len(mover.visits) < 2:
        return None
    name, _, left = mover.visits[-2]
    origin = region.problem.index[name]
    leg = region.problem.time("truck", origin, mover.node)
    direct = closed.problem.network.step(origin, mover.node) == mover.node
    if direct and no_later(closed.problem.time("truck", origin, mover.node), leg):
        return None
    driven = min(now - left, leg)
    if region.roads is not None:
        open_part = leg * share_before(region.roads, origin, mover.node, situation.closed[-1])
        if driven > open_part and not found_it:
            return None
        driven = min(driven, open_part)
    mover.node, mover.ready, mover.moving = origin, now + driven, driven > 0
    mover.visits = [Visit(name, mover.ready, mover.ready)]
    return f"{mover.name} turns back to {name}." if driven else None


def take_loss(turn: Turn, vehicle: str, minute: float) -> Snapshot:
    situation = turn.situation()
    if vehicle in situation.lost:
        return turn.restored(turn.last, [f"{vehicle} is listed as lost already."])
    pass_time(situation, minute)
    situation.lost.append(vehicle)
    situation.unloading.pop(vehicle, None)
    return _replanned(turn, situation, [])


def new_name(situation: Situation, kind: Kind) -> str:
    return f"{kind}-{1 + sum(mover.kind == kind for mover in situation.movers)}"


def take_addition(turn: Turn, kind: Kind, minute: float) -> Snapshot:
    situation = turn.situation()
    pass_time(situation, minute)
    name = new_name(situation, kind)
    situation.movers.append(Mover(situation.region.problem, name, kind, ready=situation.minute))
    return _replanned(turn, situation, [f"{name} starts from the depot."])


def _replanned(turn: Turn, situation: Situation, notes: list[str]) -> Snapshot:
    situation.memory = {}
    return turn.decided(situation, notes)


def entry_to_undo(turn: Turn, number: int | None) -> Entry:
    effective = {entry["number"]: entry for entry in turn.effective}
    if number is not None and 0 < number < len(turn.log):
        number = turn.log[number].get("repeats", number)
    if number is None and effective:
        return effective[max(effective)]
    if number not in effective:
        what = (
            "There is nothing to undo."
            if number is None
            else f"Entry {number} is no report or event that still counts."
        )
        raise InputError(f"{what} `outrider mission log` lists the entries.")
    return effective[number]


def take_undo(turn: Turn, entry: Entry) -> Snapshot:
    """The latest entry is undone by going back. For an earlier one, what followed it stands."""
    number = entry["number"]
    earlier, note = turn.snapshot_of(number - 1), f"Entry {number} is undone."
    if turn.snapshot_of(number)["made_by"] != number:  # it changed nothing
        return turn.restored(turn.last, [note])
    if turn.last["made_by"] == number:
        return turn.restored(earlier, [f"{note} The orders from before it hold again."])
    situation, vehicle = turn.situation(), entry.get("vehicle")
    others = [other for other in turn.effective if other is not entry]
    if entry["kind"] == "report":
        _forget_report(situation, entry, others, turn.situation(earlier["after"]))
    elif entry["kind"] == "closure":
        situation.closed.remove(entry["closed"])
        situation.move_to(turn.region_with(situation.closed))
    elif entry["kind"] == "lost" and vehicle in situation.lost:
        situation.lost.remove(vehicle)
    elif entry["kind"] == "added" and vehicle and vehicle not in situation.lost:
        situation.lost.append(vehicle)
        situation.unloading.pop(vehicle, None)
    return _replanned(turn, situation, [note])


def _forget_report(
    situation: Situation, entry: Entry, others: list[Entry], earlier: Situation
) -> None:
    village = situation.region.problem.index[entry["village"]]
    situation.known.pop(village, None)
    for other in others:
        if other["kind"] == "report" and other["village"] == entry["village"]:
            report = Report(village, other["status"], other["vehicle"], other["minute"])
            if fact := reports.learnt(situation.known.get(village), report):
                situation.known[village] = fact
    if situation.status_of(village) != "damaged":
        situation.unloading = {
            truck: at for truck, at in situation.unloading.items() if at != village
        }
    name = entry["vehicle"]
    if name and tuple(situation.heard.get(name, ())) == (entry["minute"], village):
        # Nothing has been heard from the vehicle since, so it is where it was thought to be before.
        mover = replace(earlier.mover(name), problem=situation.region.problem)
        situation.movers = [mover if own.name == name else own for own in situation.movers]
        situation.heard[name] = earlier.heard.get(name, (0.0, DEPOT))
        situation.unloading.pop(name, None)
        if name in earlier.unloading and situation.status_of(earlier.unloading[name]) == "damaged":
            situation.unloading[name] = earlier.unloading[name]
