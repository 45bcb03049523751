"""Puts the log, the orders and the outlook into words, for the command line and the console."""

from typing import NamedTuple, assert_never

from outrider.basics.numbers import less, no_later
from outrider.basics.wording import amount, counted, some_of
from outrider.missions.log import events as ev
from outrider.missions.log.clock import Times
from outrider.missions.log.events import Event
from outrider.missions.state.known import Known
from outrider.missions.status.alarms import empty_battery_in_words, missed_turn_back_in_words
from outrider.missions.status.detours import closed_in_words, spot_in_words
from outrider.missions.status.shifts import last_takeoff, rest_in_words, shift_in_words
from outrider.missions.status.status import Order, Status
from outrider.model.problem import depots
from outrider.region.region import Region
from outrider.report.consignments import counts_aid
from outrider.report.packing import items_in_words, units_taken

_NOTICEABLY_LATE = 0.25  # minutes
_MOST_READ_OUT = 5  # new villages that an order names; with more, the crew asks for each stop


class Line(NamedTuple):
    """One entry of the log, as it is shown."""

    number: int
    kind: str
    minute: float
    time: str  # the minute in words
    text: str
    undone: bool  # whether it, or the entry that it repeats, was undone
    undoable: bool


def log_lines(log: list[Event], known: Known, times: Times, unit: str) -> list[Line]:
    """Return a line for each entry of the log, timed by the clock as it was last set."""
    undone, undoable = ev.undone_numbers(log), set(ev.undoable_numbers(log))
    return [
        Line(
            event.number,
            event.kind,
            minute := known.minutes.get(event.number, event.minute),
            times(minute),
            entry_in_words(event, unit),
            (event.repeats or event.number) in undone,
            event.number in undoable,
        )
        for event in log
    ]


def entry_in_words(event: Event, unit: str) -> str:
    """Return what an entry says in a few words, with any entry that it repeats or corrects."""
    corrects = event.corrects if isinstance(event, ev.Report) else None
    refers = {"repeats": event.repeats, "corrects": corrects}
    return _event_in_words(event, unit) + "".join(
        f", {how} {number}" for how, number in refers.items() if number is not None
    )


def _event_in_words(event: Event, unit: str) -> str:
    match event:
        case ev.Started():
            known = f", with {counted(len(event.reports), 'report')}" if event.reports else ""
            return f"Mission started{known}"
        case ev.Report():
            status: str = "reloaded" if event.loaded else event.status
            status += f" {spot_in_words(event.spot, (), on_roads=True)}" if event.spot else ""
            return f"{event.village}: {status}{_source(event.vehicle)}{_figures(event, unit)}"
        case ev.Level():
            return f"{event.vehicle}{_figures(event, unit)}"
        case ev.Late():
            return f"{event.vehicle} needs {event.delay:g} minutes more"
        case ev.Imported():
            return f"{counted(len(event.reports), 'report')} from {event.file}"
        case ev.RoadClosed():
            return f"Road {closed_in_words(event.open_to)} {_where(event)}{_source(event.vehicle)}"
        case ev.RoadSlowed():
            return f"Road slower by {event.delay:g} {_where(event)}"
        case ev.RoadReopened():
            return f"Road open again {_where(event)}"
        case ev.VehicleLost() | ev.VehicleAdded():
            return f"{event.vehicle} {event.kind}"
        case ev.VillageAdded() | ev.VillageDropped() | ev.Urgent():
            return f"{event.village}: {event.kind.removeprefix('village ')}"
        case ev.StopMoved():
            return (
                f"{event.village}: stop moved to {event.position[1]:.5f}, {event.position[0]:.5f}"
            )
        case ev.Settled():
            return f"{event.village}: settled as {event.status}"
        case ev.NeedAdded():
            return f"{event.village}: needs {amount(event.amount, unit)} more"
        case ev.StockAdded():
            change = "added to" if event.amount > 0 else "written off"
            return f"{event.base}: {amount(abs(event.amount), unit)} {change} the stock"
        case ev.Sent():
            return f"{event.vehicle} sent to {event.village}"
        case ev.CheckAsked():
            return f"{event.stretch} is to be checked{_source(event.vehicle)}"
        case ev.Held() | ev.Resumed():
            return f"{event.vehicle or 'Everybody'} {event.kind}"
        case ev.ShiftLengthened():
            return f"{event.vehicle} works {event.minutes:g} minutes longer"
        case ev.Radioed():
            return f"Orders radioed to {', '.join(event.vehicles)}"
        case ev.Noted():
            return f"Note: {event.text}"
        case ev.ClockStarted() | ev.TimeSet():
            return event.kind.capitalize()
        case ev.Undone():
            return f"Entry {event.undoes} undone"
        case _:
            assert_never(event)


def _where(event: ev.RoadClosed | ev.RoadSlowed | ev.RoadReopened) -> str:
    return spot_in_words(event.spot, event.between, on_roads=False)


def _source(vehicle: str | None) -> str:
    return f" ({vehicle})" if vehicle else ""


def _figures(event: ev.Report | ev.Level, unit: str) -> str:
    given = ((name, getattr(event, name, None)) for name in ("amount", "demand", "load", "battery"))
    return "".join(
        f", {name} " + (f"{amount(figure)}%" if name == "battery" else amount(figure, unit))
        for name, figure in given
        if figure is not None
    )


def order_in_words(order: Order, status: Status, times: Times, region: Region) -> str:
    """Return an order as it is to be read out to the crew, with aid as the `region` counts it.

    If a drone may not get home, or is past its turn-back time, that replaces all the rest.
    """
    if empty := empty_battery_in_words(order, times):
        return (
            f"Your {'battery' if order.kind == 'drone' else 'tank'} counts as empty at {empty}, "
            f"and may not bring you back. Fly {_landing(order)} only "
            "if you are sure to get there; otherwise land at the nearest safe spot. Then report."
        )
    if passed := missed_turn_back_in_words(order, times):
        return f"Your turn-back time, {passed}, has passed. Fly straight {_way_out(order)}, and report."
    sentences = [rest_in_words(order, times)]
    sentences += [_action(order, status, times, region), _goods(order, status, region)]
    sentences += [_meeting(order, times), order.note]
    sentences += [road for road in order.roads if road not in order.note]
    if order.turn_back is not None:
        unless = f"unless you have looked at {order.unless_at} by then"
        turn = f"Fly straight to {order.turns_to}" if order.turns_to else "Turn back"
        sentences.append(f"{turn} at {times.deadline(order.turn_back)}, {unless}.")
    if order.down_by is not None:
        sentences.append(
            f"If you are still in the air at {times.deadline(order.down_by)}, land where you can."
        )
    sentences.append(shift_in_words(order, times))
    if len(order.added) > _MOST_READ_OUT:
        sentences.append("Your list is out of date: ask for each next stop.")
    elif order.added:
        sentences.append(f"New on your list: {some_of(order.added)}.")
    return " ".join(filter(None, sentences))


def _goods(order: Order, status: Status, region: Region) -> str:
    """Return what a truck is to load, and the items in what it loads or leaves."""
    ration, unit, load = region.ration, region.aid_unit, order.load

    def items(more: float, fewer: float) -> str:
        listed = items_in_words(ration, units_taken(ration, more, fewer))
        return f" That is {listed}." if listed else ""

    if order.action == "unload" and order.amount:
        before = order.amount if load is None else load
        return items(before, less(before, order.amount)).strip()
    if order.action != "go" or load is None or not counts_aid(region):
        return ""
    if order.to_load == 0:
        return "There is nothing for you to load there."
    if order.to_load is not None:
        total = f", for a total of {amount(load + order.to_load, unit)}" if load else ""
        return (
            f"Load {amount(order.to_load, unit)} there{total}.{items(load + order.to_load, load)}"
        )
    if load and order.origin not in status.villages and order.next in status.villages:
        return f"Set out with {amount(load, unit)} on board.{items(load, 0.0)}"
    return ""


def _landing(order: Order) -> str:
    return "home" if order.carrier is None else f"to {order.meet}"


def _way_out(order: Order) -> str:
    if order.carrier is None:
        return "home"
    return f"to {order.turns_to or 'where you took off'}, land"


def _meeting(order: Order, times: Times) -> str:
    if order.meet is None or order.action != "go":
        return ""
    if order.lands_beside:
        return (
            f"{order.carrier} is held on the road near there. Follow that road to it, land beside "
            "it, and report."
        )
    if order.carrier_late:
        why = "is not coming" if order.carrier_due is None else "will be late"
        return f"{order.carrier} {why}: land at {order.meet} without it, and report."
    if order.land_by is None:
        return f"Meet {order.carrier} at {order.meet}, and report the landing."
    by = f"by {times.deadline(order.land_by)}" if times.now < order.land_by else "at once,"
    return f"Meet {order.carrier} at {order.meet}. Land there {by} with or without it, and report."


def _action(order: Order, status: Status, times: Times, region: Region) -> str:
    if order.action == "unload":
        aid = f" {amount(order.amount, region.aid_unit)}" if order.amount else ""
        return f"Unload{aid} at {order.next}, then report delivered."
    if order.action == "hold":
        return "Hold where you are."
    if order.action == "stay" and order.carrier is not None:
        if order.meet is None:
            lost = any(
                other.vehicle == order.carrier and other.action == "lost" for other in status.orders
            )
            return (
                f"Stay with {order.carrier}."
                if lost
                else f"Ride on {order.carrier}. Do not take off."
            )
        if order.carrier_due is None:
            return f"Stay on the ground at {order.meet}, and do not take off. {order.carrier} is not coming."
        return f"Stay on the ground at {order.meet} until {order.carrier} is there."
    if order.action != "go":
        where = {"stay": "Stay at", "lost": "Lost; last at", "cut off": "Cut off; stay at"}
        grounded = " Do not take off." if order.kind != "truck" and order.action == "stay" else ""
        return f"{where[order.action]} {order.origin}.{grounded}"
    at_depot = region.problem.index.get(order.next or "") in depots(region.problem)
    home = at_depot and order.carrier is None
    goes = "Go to" if order.kind == "truck" else "Fly home to" if home else "Fly to"
    if order.turns_back and order.carrier is not None:
        return f"Give up the sortie, and fly to {order.next} now."
    if order.turns_back:
        return f"Turn back to {order.next} now, and report from there."
    if order.origin == order.next:
        return (
            f"{'Reload' if order.kind == 'truck' else 'Land'} at {order.next}, then report."
            if at_depot or order.next == order.meet
            else f"Report from {order.next}."
        )
    leave = ""
    if not (no_later(order.depart, times.now) or order.after_rest):
        leave = f"Leave {order.origin} at {times(order.depart)}. "
    misses_truck = order.carrier is not None and (order.carrier_late or order.overdue)
    latest = last_takeoff(order)
    if order.takes_off and (
        misses_truck or (latest is not None and times.now > latest + _NOTICEABLY_LATE)
    ):
        leave = "If you are still on the ground, stay there, and report. Otherwise: "
    elif order.takes_off:
        left = times.now > order.depart + _NOTICEABLY_LATE
        leave += "If you are still on the ground, take" if left else "Take"
        leave += f" off with {'a full battery' if order.kind == 'drone' else 'full tanks'}. "
    return f"{leave}{goes} {order.next}."


def due_in_words(order: Order, times: Times) -> str:
    """Return when a vehicle's report is due and how late it is, or "" if none is expected."""
    if order.action not in ("go", "unload") or empty_battery_in_words(order, times):
        return ""
    late = f", {times.span(order.overdue)} overdue" if order.overdue >= _NOTICEABLY_LATE else ""
    return times(order.arrive if order.due is None else order.due) + late


def counts_in_words(status: Status) -> str:
    """Return how many villages are in each state, as in "3 not yet seen, 2 intact, ..."."""
    states = list(status.villages.values())
    named = {
        "unknown": "not yet seen",
        "intact": "intact",
        "damaged": "waiting",
        "served": "served",
    }
    if "dropped" in states:
        named["dropped"] = "dropped"
    return ", ".join(f"{states.count(state)} {words}" for state, words in named.items())


def outlook_in_words(status: Status, times: Times) -> str:
    """Return the expected finish and its range in words, or why there is none."""
    if status.expected_finish is None and (status.goes_without or 0 in status.stock.values()):
        return "There is no expected finish, since the aid in hand is too little for the work."
    if status.expected_finish is None:
        return "There is no expected finish, since work is left with no truck."
    if status.finished:
        end = times(status.expected_finish)
        return f"All work within reach is done. The vehicles in service are home by {end}."
    span = " to ".join(map(times, status.finish_range or ()))
    finish_range = f" ({span})" if span else ""
    held = any(order.action == "hold" and order.stops for order in status.orders)
    condition = ", if work resumes now" if held else ""
    return f"Expected finish: {times(status.expected_finish)}{finish_range}{condition}."


def stock_in_words(status: Status, unit: str) -> str:
    """Return a sentence on what the bases and the trucks hold, or "" if no stock is counted."""
    if not status.stock:
        return ""
    at_bases = ", ".join(f"{amount(left, unit)} at {base}" for base, left in status.stock.items())
    on_trucks = amount(sum(order.load or 0.0 for order in status.orders), unit)
    return f"Stock: {at_bases}, and {on_trucks} on the trucks or set aside for them."


def pace_in_words(status: Status) -> str:
    """Return a sentence on each activity that is slower or quicker than planned, or else ""."""
    named = {
        "truck": "Driving",
        "drone": "Flying",
        "helicopter": "Flying by helicopter",
        "unloading": "Unloading",
    }
    paces = [
        f"{named[activity]} has taken {abs(pace - 1):.0%} "
        f"{'more' if pace > 1 else 'less'} time than planned."
        for activity, pace in status.pace.items()
        if pace != 1
    ]
    return " ".join([*paces, "The orders allow for that."]) if paces else ""


def other_notes(status: Status) -> list[str]:
    """Return the notes that repeat no alarm and no order, for a view that shows those too."""
    shown = {alarm.text for alarm in status.alarms} | {
        pending_note(order) for order in status.orders
    }
    return [note for note in status.notes if note not in shown]


def pending_note(order: Order) -> str:
    """Return a note on an order's turn-back, or on a truck's leg, or "" if there is none.

    It is shown among the status's notes until the order is radioed.
    """
    if order.turns_back:
        return f"{order.vehicle} turns back to {order.next}. {order.note}".strip()
    return f"{order.vehicle}: {order.note}" if order.note and order.kind == "truck" else ""
