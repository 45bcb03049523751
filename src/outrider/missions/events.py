"""What each kind of log entry does to a mission."""

from outrider.engine.mover import Mover
from outrider.missions import reports
from outrider.missions.closed_roads import Closed, cut_off, share_before
from outrider.missions.reports import Report, pass_time
from outrider.missions.situation import Situation
from outrider.missions.status import order_of
from outrider.missions.turn import Entry, Snapshot, Turn
from outrider.model.errors import some_of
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
    if report.minute > 2 * turn.status.expected_finish > 0:
        notes.append(
            f"Minute {report.minute:g} is long after the expected finish. If it is mistyped, undo this."
        )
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
        if mover.type.delivers
        and (note := _turn_back(situation, mover, region, mover.name == vehicle))
    ]
    situation.move_to(region)
    if beyond := sorted(cut_off(region) - cut_off(before)):
        notes.append(
            f"Closed roads now part the depot from {some_of((region.problem.ids[v] for v in beyond), 20)}."
        )
    return replanned(turn, situation, notes)


def _turn_back(situation: Situation, mover: Mover, closed: Region, found_it: bool) -> str | None:
    """A truck that has the closed stretch ahead of it returns to where it came from."""
    region, now = situation.region, situation.minute
    if not mover.moving or len(mover.visits) < 2:
        return None
    name, _, left = mover.visits[-2]
    origin = region.problem.index[name]
    leg = mover.type.time(origin, mover.node)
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
    return replanned(turn, situation, [])


def new_name(situation: Situation, kind: Kind) -> str:
    return f"{kind}-{1 + sum(mover.kind == kind for mover in situation.movers)}"


def take_addition(turn: Turn, kind: Kind, minute: float) -> Snapshot:
    situation = turn.situation()
    pass_time(situation, minute)
    name = new_name(situation, kind)
    situation.movers.append(Mover(situation.region.problem, name, kind, ready=situation.minute))
    return replanned(turn, situation, [f"{name} starts from the depot."])


def replanned(turn: Turn, situation: Situation, notes: list[str]) -> Snapshot:
    situation.memory = {}
    return turn.decided(situation, notes)
