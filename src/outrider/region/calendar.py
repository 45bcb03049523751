"""Gives a region its calendar, from the options and the shifts in the fleet's table."""

import math
import re
import time
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from typing import Any

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.time_zones import name_of_zone, zone_named
from outrider.basics.wording import some_of
from outrider.model.calendar.calendar import DAYS_AHEAD, Calendar
from outrider.model.calendar.hours import DAY, first_moment, shift_hours
from outrider.model.problem import DEPOT, Problem, has_shifts, vehicle_types
from outrider.model.wording import date_and_time
from outrider.options.table import option

CALENDAR_OPTIONS = "start", "timezone", "shift", "nights", "night_flights"

_MOST_HOURS_FROM_THE_SUN = 3.5  # no country's clocks are further from it
_HOURS_AGO = 6  # a time with no date is the first such since then


def with_calendar(problem: Problem, options: Mapping[str, Any], *, starts_now: bool) -> Problem:
    """Return the problem with the calendar that the `options` give it, or change in it.

    With no start given, it `starts_now`, or else when the next shift begins.
    """
    given = {name: options[name] for name in CALENDAR_OPTIONS if options.get(name)}
    zone, old = zone_named(given.get("timezone")), problem.calendar
    _check_shift(given.get("shift"))
    listed = any(vehicle.shift or vehicle.available_from for vehicle in problem.fleet.vehicles)
    if not (old or listed or "start" in given or "shift" in given):
        if given.get("nights") == "field":
            caution(option("nights") + " changes nothing without " + option("shift") + ".")
        return problem
    if old and not given and not (starts_now and old.start_is_assumed):
        return problem
    if old is None or "timezone" in given:
        given["timezone"] = name_of_zone(zone)
    typed = given.pop("start", None)
    calendar = replace(old or Calendar(0.0, "UTC", start_is_assumed=True), **given)
    if typed is not None:
        moment, has_time = _start(typed, zone_named(calendar.timezone))
        calendar = replace(calendar, start=moment.timestamp(), start_is_assumed=False)
        problem = replace(problem, calendar=calendar)
        problem = problem if has_time else _from_next_shift(problem)
    elif calendar.start_is_assumed and starts_now:
        problem = replace(problem, calendar=replace(calendar, start=time.time()))
    elif calendar.start_is_assumed:
        this_minute = 60.0 * math.floor(time.time() / 60)
        problem = _from_next_shift(replace(problem, calendar=replace(calendar, start=this_minute)))
        caution(
            f"The crews are taken to set out at {date_and_time(0, problem)}. For another time, give "
            + option("start")
            + "."
        )
    else:
        problem = replace(problem, calendar=calendar)
    _warn_of_time_zone(problem)
    _warn_of_idle_vehicles(problem)
    return problem


def _check_shift(text: str | None) -> None:
    try:
        if text is not None:
            shift_hours(text)
    except ValueError as error:
        raise InputError(option("shift") + f" is {text!r}. {error}") from None


def _start(typed: object, zone: tzinfo) -> tuple[datetime, bool]:
    """Return the start that the user gave, and whether it has a time of day."""
    text, now = str(typed).strip(), datetime.fromtimestamp(time.time(), zone)
    try:
        if re.fullmatch(r"\d\d?:\d\d", text):
            since = now - timedelta(hours=_HOURS_AGO)
            moment = first_moment(text, since.date()).replace(tzinfo=zone)
            return moment + timedelta(days=moment < since), True
        if not re.match(r"(19[7-9]|2[01]\d)\d[-/.]", text):
            raise ValueError(text)
        has_zone = re.search(r":\d\d(\.\d+)? ?(Z|[+-]\d\d:?\d\d)$", text)
        is_iso = has_zone or re.search(r":\d\d:\d\d", text)
        moment = datetime.fromisoformat(text) if is_iso else first_moment(text, now.date())
    except ValueError:
        mend = "Write the date and the time like '2026-03-02 06:00'."
        raise InputError(option("start") + f" is {text[:60]!r}. {mend}") from None
    return moment.replace(tzinfo=moment.tzinfo or zone), ":" in text


def _from_next_shift(problem: Problem) -> Problem:
    """Return the problem with its start put off until the first shift that begins within a day."""
    assert problem.calendar is not None
    begins = (begins for vehicle in vehicle_types(problem) for begins, _ in vehicle.shifts[:3])
    wait = min((float(minute) for minute in begins if 0 <= minute <= DAY), default=0.0)
    start = float(round(problem.calendar.start + 60 * wait))
    return replace(problem, calendar=replace(problem.calendar, start=start))


def _warn_of_time_zone(problem: Problem) -> None:
    """Warn if the clocks are so far from the sun that the zone is probably another place's."""
    calendar, longitude = problem.calendar, problem.places[DEPOT].x
    if calendar is None or longitude is None or not problem.geographic:
        return
    offset = (calendar.moment(0).utcoffset() or timedelta()) / timedelta(hours=1)
    if (apart := abs((offset - longitude / 15 + 12) % 24 - 12)) > _MOST_HOURS_FROM_THE_SUN:
        caution(
            f"The clocks of {calendar.timezone} are {apart:.0f} hours from the sun in this region, so "
            "the shifts may lie in the night. Give the region's own zone with "
            + option("timezone")
            + "."
        )


def _warn_of_idle_vehicles(problem: Problem) -> None:
    """Warn of the vehicles that cannot work in the first day, unless the user has said so."""
    if not has_shifts(problem):
        return
    fleet = problem.fleet
    put_off = {vehicle.name for vehicle in fleet.vehicles if vehicle.available_from}
    put_off |= {vehicle.name for vehicle in fleet.vehicles if vehicle.carrier in put_off}
    firsts = {
        name: float(vehicle.shifts[0, 0])
        for name, vehicle in zip(fleet.names, vehicle_types(problem), strict=True)
        if vehicle.has_shifts and vehicle.shifts[0, 0] > DAY and name not in put_off
    }
    if firsts:
        first = min(firsts.values())
        when = f"before {date_and_time(first, problem)}" if first < DAYS_AHEAD * DAY else "at all"
        caution(
            f"There is no daylight in the shift of {some_of(firsts)} {when}. Give other hours, or let "
            "aircraft fly in the dark with " + option("night_flights") + "."
        )
