"""Takes back an entry of the log."""

from dataclasses import replace

from outrider.missions import events, reports
from outrider.missions.log_lines import entry_in_words
from outrider.missions.reports import Report
from outrider.missions.situation import Situation
from outrider.missions.turn import Entry, Snapshot, Turn
from outrider.model.errors import InputError
from outrider.model.problem import DEPOT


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
    earlier, note = (
        turn.snapshot_of(number - 1),
        f"Entry {number} ({entry_in_words(entry)}) is undone.",
    )
    if turn.snapshot_of(number)["made_by"] != number:  # it changed nothing
        return turn.restored(turn.last, [note])
    if turn.last["made_by"] == number:
        return turn.restored(earlier, [f"{note} The orders from before it hold again."])
    situation, vehicle = turn.situation(), entry.get("vehicle")
    others = [other for other in turn.effective if other is not entry]
    later = [other for other in others if other["number"] > number]
    undisturbed = entry["kind"] != "added" and all(e["kind"] != "undo" for e in turn.log[number:])
    if undisturbed and all(other["minute"] < entry["minute"] for other in others):
        return _replayed(turn, earlier, later, note)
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
    return events.replanned(turn, situation, [note])


def _replayed(turn: Turn, earlier: Snapshot, later: list[Entry], note: str) -> Snapshot:
    """An entry that put the clock forward has distorted all that followed, so that is taken again."""
    turn.last = earlier
    for entry in later:
        kind, vehicle, minute = entry["kind"], entry["vehicle"], entry["minute"]
        if kind == "report":
            village = turn.region_with([]).problem.index[entry["village"]]
            turn.last = events.take_report(turn, Report(village, entry["status"], vehicle, minute))
        elif kind == "closure":
            turn.last = events.take_closure(turn, entry["closed"], vehicle, minute)
        elif kind == "lost":
            turn.last = events.take_loss(turn, vehicle, minute)
        else:
            turn.last = events.take_addition(turn, vehicle.partition("-")[0], minute)
    return turn.restored(turn.last, [note]) | {"made_by": len(turn.log)}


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
