"""Checks what a crew or a caller has said, and makes an event of it."""

import math
from collections.abc import Iterator
from typing import get_args

from outrider.basics.choices import RoadWord
from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.numbers import no_later
from outrider.basics.wording import amount
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.declaring import entry_of
from outrider.missions.entries.doubts import doubts_on_levels, doubts_on_report
from outrider.missions.entries.figures import check_delivery, check_levels
from outrider.missions.entries.lookup import find_place, find_vehicle, kind_of
from outrider.missions.entries.road_checks import find_stretch, road_report
from outrider.missions.entries.villages import add_if_unlisted
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import Crew, Known
from outrider.missions.tracking.carried_drones import has_landed
from outrider.model.problem import vehicle_type

_SAME_REPORT_MINUTES = 10.0  # the same words within this time count as one report
_LONGEST_DELAY = 240  # minutes
_LEVELS = entry_of(declared.ReportLevel).fields


def report(recorder: Recorder, minute: float, entered: declared.Report) -> Iterator[Event]:
    """Yield the report. If its village is new, first yield the event that adds it."""
    if entered.status not in get_args(declared.Said):
        choices = ", ".join(get_args(declared.Said))
        raise InputError(f"There is no status {entered.status!r}. Choose {choices}.")
    if entered.status in get_args(RoadWord):
        find_stretch(recorder, entered.village)
    else:
        yield from add_if_unlisted(recorder, minute, entered)
    known = recorder.known  # read after the yield, so that it holds a new village
    vehicle = None if entered.vehicle is None else find_vehicle(known, entered.vehicle)
    place = find_place(known, recorder.situation.regions.first, entered.village)
    as_said = ev.Report(
        minute=minute,
        village=known.places[place].id,
        status="arrived" if entered.status == "reloaded" else entered.status,
        loaded=entered.status == "reloaded",
        vehicle=vehicle,
        battery=entered.battery,
        load=entered.load,
        amount=entered.amount,
        demand=entered.demand,
    )
    checked = _checked(recorder, road_report(recorder, as_said, entered.at))
    # Bad news is always taken, so a doubt about it is only noted.
    doubts = recorder.notes if checked.status in ("damaged", "blocked") else recorder.doubts
    doubts += doubts_on_report(recorder, checked)
    yield checked


def report_level(
    recorder: Recorder, minute: float, entered: declared.ReportLevel
) -> Iterator[Event]:
    """Yield the level of a drone's battery, or of a truck's load."""
    battery, load = entered.battery, entered.load
    if battery is None and load is None:
        either = "a drone's " + _LEVELS["battery"].mention() + " in percent"
        raise InputError("Give " + either + ", or a truck's " + _LEVELS["load"].mention() + ".")
    name = find_vehicle(recorder.known, entered.vehicle)
    check_levels(recorder.known.crews[name], battery, load)
    level = ev.Level(minute=minute, vehicle=name, battery=battery, load=load)
    recorder.doubts += doubts_on_levels(recorder, name, level)
    yield level


def report_late(recorder: Recorder, minute: float, entered: declared.ReportLate) -> Iterator[Event]:
    """Yield the event that a crew needs so many minutes more."""
    if not 0 <= entered.delay <= _LONGEST_DELAY:
        raise InputError(
            f"The delay is {entered.delay:g}. Give minutes, up to {_LONGEST_DELAY}, or hold the vehicle."
        )
    name = find_vehicle(recorder.known, entered.vehicle)
    yield ev.Late(minute=minute, vehicle=name, delay=entered.delay)


def _checked(recorder: Recorder, report: ev.Report) -> ev.Report:
    """Return the report as it is to be stored, or raise an `InputError` if it cannot be true.

    What follows from the orders is filled in, such as a repeat or a refill, so that the log can be
    read without them.
    """
    known, name, vehicle = recorder.known, report.village, report.vehicle
    place, crew = known.index[name], None if vehicle is None else known.crews[vehicle]
    _check_figures(known, crew, report)
    is_news = known.is_village(place) or report.status in get_args(RoadWord)
    if crew is None and (not is_news or report.status == "arrived"):
        which = Message("--vehicle", on_page="vehicle", field="vehicle")
        raise InputError(f"To report an arrival at {name}, say which " + which + " has arrived.")
    by_drone = crew is not None and crew.kind == "drone"
    loads_at = {crew.base} if crew is not None and crew.flies else recorder.situation.depots
    if report.loaded and (by_drone or place not in loads_at):
        raise InputError("Only a truck reloads, and only at a depot. Report an arrival instead.")
    if known.is_village(place):
        if by_drone and report.status == "delivered":
            raise InputError(
                f"{vehicle} brings no aid. Name the truck, or report damaged or intact."
            )
        can_judge = not (by_drone and known.places[place].truck_only)
        unseen = can_judge and known.state_of(place) == "unknown"
        may_land = crew is not None and crew.carrier is not None
        if report.status == "arrived" and unseen and not may_land:
            raise InputError(f"Nothing is known of {name} yet. Report it as damaged or intact.")
    closes_anew = report.spot is not None and known.roads.get(report.spot) != math.inf
    answers_a_check = place in known.checks and report.status in get_args(RoadWord)
    earlier = None if closes_anew or answers_a_check else _repeated_entry(recorder, report)
    if earlier is not None:
        arrival = report.model_copy(update={"status": "arrived", "amount": None})
        is_back = (
            crew is not None and report.status == "delivered" and _is_due(recorder, report, arrival)
        )
        return arrival if is_back else report.model_copy(update={"repeats": earlier})
    if report.status == "delivered" and known.is_village(place):
        return _delivery(recorder, report, place)
    if crew is not None and place in known.stock:
        report = _with_load_taken(recorder, crew, report)
    if crew is not None and (refilled := _refills(recorder, crew, report)) != (place == crew.base):
        return report.model_copy(update={"refilled": refilled})
    return report


def _with_load_taken(recorder: Recorder, crew: Crew, report: ev.Report) -> ev.Report:
    """Return a report from a base whose stock is counted, with the load that "reloaded" implies."""
    held, unit = (
        recorder.known.stock[recorder.known.index[report.village]],
        recorder.situation.regions.first.aid_unit,
    )
    if report.load is not None and not no_later(report.load, crew.load + held):
        recorder.notes.append(
            f"{report.village} was thought to hold only {amount(held, unit)}. If it has more, add "
            "that to its stock."
        )
    if report.load is not None or not report.loaded:
        return report
    order, last = recorder.order(crew.vehicle.name), crew.last
    if order.next == report.village and order.to_load is not None:  # it took what it was told to
        return report.model_copy(update={"load": crew.load + order.to_load})
    if last and last.village == report.village and last.load is not None:  # or what it has said
        return report.model_copy(update={"load": crew.load})
    return report


def _check_figures(known: Known, crew: Crew | None, report: ev.Report) -> None:
    """Refuse a report with a figure that cannot be true."""
    check_levels(crew, report.battery, report.load)
    for what, value in (("amount", report.amount), ("demand", report.demand)):
        if value is not None and not 0 <= value < 1e15:
            raise InputError(f"The {what} is {value:g}. Give 0 or more.")
        if value and not known.is_village(known.index[report.village]):
            raise InputError(
                f"{report.village} is a {kind_of(known.places[known.index[report.village]])}, and gets no aid. "
                f"Name the village, or leave out the {what}."
            )
    if report.amount is not None and report.status != "delivered":
        raise InputError(
            "An amount goes with the status delivered. For what it needs, give the demand."
        )
    if crew is not None:
        check_delivery(crew, report.amount, report.load)


def _delivery(recorder: Recorder, report: ev.Report, village: int) -> ev.Report:
    """Return the report of a delivery, with its truck and amount where the orders imply them.

    If the village needs more than this truck brought, a report with no amount means what it brought.
    A report with an amount corrects the truck's last one, if that was a delivery at this village
    and the truck cannot have made a second delivery since.
    """
    known, tracks = recorder.known, recorder.situation.presumed.tracks
    unloading_here = [
        name
        for name, track in tracks.items()
        if track.unloading is not None and track.node == village
    ]
    vehicle = report.vehicle or (unloading_here[0] if len(unloading_here) == 1 else None)
    report = report.model_copy(update={"vehicle": vehicle})
    if vehicle is None:
        return report
    crew, needs = known.crews[vehicle], known.needs(village)
    if report.amount is not None:
        last = crew.last
        if (
            last
            and (last.village, last.status) == (report.village, "delivered")
            and not _is_due(recorder, last, report)
        ):
            recorder.notes.append(f"This corrects the delivery of entry {last.number}.")
            return report.model_copy(update={"corrects": last.number})
    elif known.state_of(village) != "served":
        part = tracks[vehicle].unloading if vehicle in unloading_here else crew.load
        if part is not None and not no_later(needs, part):
            if vehicle not in unloading_here:
                recorder.notes.append(
                    f"{vehicle} had only {part:g}. If it left more, give the amount."
                )
            return report.model_copy(update={"amount": part})
    return report


def _refills(recorder: Recorder, crew: Crew, report: ev.Report) -> bool:
    """Return whether the report means that the vehicle has landed or reloaded.

    That is so at its base, unless its orders only lead through there. A carried drone has a rule of
    its own.
    """
    if report.loaded:
        return True
    name, problem, place = (
        crew.vehicle.name,
        recorder.situation.problem,
        recorder.known.index[report.village],
    )
    if crew.carrier is not None:
        return has_landed(recorder.situation, name, report)
    track, vehicle = recorder.situation.track(name), vehicle_type(problem, crew.kind, name)
    if place != vehicle.base or not track.stops or track.stops[0] == place:
        return place in (vehicle.base, crew.base)
    next_place = track.node if track.moving else vehicle.network.step(track.node, track.stops[0])
    return next_place != place or track.turned


def _repeated_entry(recorder: Recorder, report: ev.Report) -> int | None:
    """Return the number of the entry that this report repeats, or None if it holds news.

    The same words from a vehicle more than `_SAME_REPORT_MINUTES` later are usually news, since
    they say where it is at that time.
    """
    village, known = report.village, recorder.known
    on_village = [
        news
        for event in ev.in_force(recorder.log)
        for news in ev.reports_in(event) or [event]
        if isinstance(news, ev.Report | ev.Settled | ev.NeedAdded) and news.village == village
    ]
    for earlier in reversed(on_village):
        if not isinstance(earlier, ev.Report):
            return None
        if not _says_the_same(earlier, report):
            continue
        lately = (
            abs(report.minute - known.minutes.get(earlier.number, earlier.minute))
            <= _SAME_REPORT_MINUTES
        )
        if report.vehicle is None:
            same_delivery = (
                earlier is on_village[-1] and report.status == "delivered" and report.amount is None
            )
            return earlier.number if lately or same_delivery else None
        if (lately and not _is_due(recorder, earlier, report)) or _is_beyond_its_load(
            recorder, report
        ):
            return earlier.number
    return None


def _says_the_same(earlier: ev.Report, report: ev.Report) -> bool:
    """Return whether the report has the earlier one's status and source, and no new figure."""
    figures = (
        (getattr(report, field), getattr(earlier, field))
        for field in ("battery", "load", "amount", "demand", "spot")
    )
    same_source = report.vehicle == earlier.vehicle or (
        report.vehicle is None and report.status == "delivered"
    )
    return (
        report.status == earlier.status
        and (earlier.loaded or not report.loaded)
        and same_source
        and all(new in (None, old) for new, old in figures)
    )


def _is_due(recorder: Recorder, earlier: ev.Report, report: ev.Report) -> bool:
    """Return whether the vehicle has been ordered to do this again, and can have done it.

    It can once half of the order's time has passed, or if it is to unload from this very minute.
    """
    order = recorder.order(report.vehicle or "")
    if order.next != report.village or (order.action == "unload") != (report.status == "delivered"):
        return False
    on_arrival = order.action == "unload" and earlier.minute < order.depart == report.minute
    return on_arrival or no_later((order.depart + (order.due or order.arrive)) / 2, report.minute)


def _is_beyond_its_load(recorder: Recorder, report: ev.Report) -> bool:
    """Return whether the amount reported is more than the truck has left.

    A second report of such an amount is a repeat, however late it comes, and no second delivery.
    """
    return not no_later(report.amount or 0.0, recorder.known.crews[report.vehicle or ""].load)
