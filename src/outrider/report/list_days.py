"""Cuts a stop list into its days. A stop at which the crew rests ends one day, and begins the next."""

from typing import NamedTuple

from outrider.model.plans.days import nights_of
from outrider.model.plans.plan import Route
from outrider.model.problem import Problem, vehicle_type
from outrider.model.vehicles.shifts import is_within_shift
from outrider.model.wording import day_name
from outrider.report.briefing import Briefing
from outrider.report.stop_row import Stop


class Row(NamedTuple):
    """One printed row: the `stop` with this `number`, its times in words, and any day that it begins."""

    number: int
    stop: Stop
    arrive: str
    leave: str
    day: str = ""


def rows_of(problem: Problem, route: Route, stops: list[Stop], briefing: Briefing) -> list[Row]:
    """Return the rows of a stop list. The first of each day has that day's name."""
    rows = []
    for number, stop in enumerate(stops):
        only_leaves = number == 0 or (route.carrier and stop.begins_trip)
        only_arrives = number == len(stops) - 1 or stop.lands
        arrive = "" if only_leaves else briefing.time(stop.visit.arrive)
        leave = "" if only_arrives else briefing.time(stop.visit.depart)
        rows.append(Row(number, stop, arrive, leave))
    if (calendar := problem.calendar) is None or not briefing.date(0.0):
        return rows

    def day_at(minute: float) -> str:
        return day_name(calendar.moment(minute).date(), calendar.moment(0).date())

    if route.carrier is not None:  # it has only sorties, and none spans a night
        days = [day_at(row.stop.visit.depart) if row.stop.begins_trip else "" for row in rows]
        return [
            row._replace(day="" if day in days[:n] else day)
            for n, (row, day) in enumerate(zip(rows, days, strict=True))
        ]
    nights = {(night.visit, night.on_the_road): night for night in nights_of(problem, route)}
    by_day = []
    for row in rows:
        number, leaves = row.number, row.stop.visit.depart
        if not number:
            row = row._replace(day=day_at(leaves))
        elif roadside := nights.get((number - 1, True)):
            row = row._replace(day=day_at(roadside.ends))
        if number and (number, False) in nights:
            evening, row = _evening_and_morning(problem, route, row)
            by_day.append(evening)
            row = row._replace(day=day_at(leaves))
        if roadside := nights.get((number, True)):
            since = briefing.time(roadside.begins)
            row = _advised(
                row, f"The next leg is longer than a shift: rest on the way from {since}."
            )
        by_day.append(row)
    return by_day


def _evening_and_morning(problem: Problem, route: Route, row: Row) -> tuple[Row, Row]:
    """Return the two rows of a stop for the night. Its advice goes with the one that it is for."""
    stop, shifts = row.stop, vehicle_type(problem, route.kind, route.vehicle).shifts
    bare = row._replace(stop=stop._replace(advice="", items="", begins_trip=False))
    if stop.is_village and is_within_shift(shifts, stop.visit.arrive, stop.place.service):
        evening, morning = _advised(row, "Stay the night here."), bare
    else:
        later = ", and unload in the morning" if stop.is_village else ""
        evening, morning = _advised(bare, f"Stay the night here{later}."), row
    return evening._replace(leave=""), morning._replace(arrive="")


def _advised(row: Row, advice: str) -> Row:
    return row._replace(stop=row.stop._replace(advice=f"{row.stop.advice} {advice}".strip()))
