"""A problem's times, fleet and objective as people read them."""

import math
from collections import Counter
from collections.abc import Callable
from datetime import date

import numpy as np

from outrider.basics.choices import RouteKind
from outrider.basics.wording import amount, counted, some_of
from outrider.model.calendar.hours import DAY, shift_hours
from outrider.model.problem import (
    Place,
    Problem,
    depots,
    has_loads,
    has_people,
    has_shifts,
    vehicle_types,
)
from outrider.model.travel.links import SIGHT_M, Spot
from outrider.model.travel.network import great_circle_km
from outrider.model.vehicles.fleet import (
    carried_drones,
    listed,
    on_the_ground,
    sort_of,
    truck_capacities,
)


def clock(time: float, problem: Problem) -> str:
    """Return a time as text: in hours and minutes on a map, and otherwise as a plain number."""
    if not problem.geographic:
        return f"{time:,.2f}".rstrip("0").rstrip(".") if time >= 100 else f"{time:.4g}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def each_damaged_with(probability: float | None) -> str:
    """Return the clause that says how damage was sampled. None means each village's own chance."""
    chance = "its own probability" if probability is None else f"probability {probability:g}"
    return f"each village is damaged with {chance}"


def summary(problem: Problem) -> str:
    """Return one line that names the problem's number of villages, its bases and its fleet."""
    fleet, types = problem.fleet, vehicle_types(problem)
    sorts = Counter[str](map(sort_of, listed(fleet)[: fleet.trucks])) or {"truck": 0}
    trucks = ", ".join(counted(count, sort) for sort, count in sorts.items())
    drones = counted(fleet.drones, "drone")
    if has_loads(problem):
        trucks += f" (capacity {_range(truck_capacities(fleet), amount)})"
    if drone_types := types[fleet.trucks :]:
        facts = [] if fleet.vehicles else [f"α = {fleet.alpha:g}"]
        if problem.limited_range:
            endurances = [drone.full_battery for drone in drone_types]
            facts.append(f"endurance {_range(endurances, lambda time: clock(time, problem))}")
            if fleet.battery_reserve:
                facts.append(f"{fleet.battery_reserve:g}% in reserve")
        if carried := len(carried_drones(fleet)):
            facts.append("carried" if carried == fleet.drones else f"{carried} carried")
        if facts:
            drones += f" ({', '.join(facts)})"
    bases = some_of(problem.ids[base] for base in sorted({vehicle.base for vehicle in types}))
    return (
        f"{counted(len(problem.villages), 'village')} from {bases}, "
        f"with {trucks} and {drones if drone_types else 'no drones'}"
    )


def _range(limits: list[float], worded: Callable[[float], str]) -> str:
    """Return "least to most" for these limits, or a single value if they are all equal."""
    ends = sorted({min(limits), max(limits)})
    return " to ".join(worded(end) if end < math.inf else "unlimited" for end in ends)


MEASURE_NAMES = {
    "last-return": "makespan",
    "last-delivery": "last delivery",
    "waiting": "mean wait",
}


def notes_on_times(problem: Problem) -> str:
    """Return the sentences on the calendar and on how the driving is timed, which may be none."""
    return f"{calendar_in_words(problem)} {straight_lines_notice(problem)}".strip()


def how_waits_count(problem: Problem) -> str:
    """Return the sentences that explain what a wait is, and how the mean wait is weighted."""
    weighed = "weighted by their people" if has_people(problem) else "each counting alike"
    nights = ", and counts the nights" if has_shifts(problem) else ""
    return f"A wait lasts until a truck arrives with the aid{nights}. The mean is over damaged villages, {weighed}."


def run_name(policy: str, objective: str, problem: Problem) -> str:
    """Return a run's label: its policy, and its objective if that is not the problem's."""
    return policy if objective == problem.objective else f"{policy}, for {objective}"


def date_and_time(minute: float, problem: Problem) -> str:
    """Return a minute since the start as "14:20 on 2 Mar", or as `clock` does with no calendar."""
    if problem.calendar is None:
        return clock(minute, problem)
    moment = problem.calendar.moment(minute + 1e-6)
    return f"{moment:%H:%M} on {moment.day} {moment:%b}"


def day_name(day: date, first: date) -> str:
    """Return a day's heading, such as "Day 2, Tuesday 3 March 2026"."""
    return f"Day {(day - first).days + 1}, {day:%A} {day.day} {day:%B %Y}"


def calendar_in_words(problem: Problem) -> str:
    """Return sentences on when the crews set out, work and rest, or "" if there is no calendar."""
    if (calendar := problem.calendar) is None:
        return ""
    start = f"The start is at {date_and_time(0, problem)} {calendar.moment(0):%Y} ({calendar.timezone})."
    vehicles = [vehicle for vehicle in listed(problem.fleet) if vehicle.carrier is None]
    shifts = dict.fromkeys(vehicle.shift or calendar.shift for vehicle in vehicles)
    if not any(shifts):
        return start
    hours = " or ".join(map(_shift_in_words, shifts))
    sleep = "at their base" if calendar.nights == "base" else "at the last place that they reach"
    aircraft = dict.fromkeys(f"{sort_of(v)}s" for v in listed(problem.fleet) if v.flies)
    by_day = aircraft and problem.geographic and not calendar.night_flights
    flights = f" {' and '.join(aircraft).capitalize()} fly only by daylight." if by_day else ""
    return f"{start} Crews work {hours}, and those of trucks sleep {sleep}.{flights}"


def _shift_in_words(shift: str | None) -> str:
    if shift is None:
        return "round the clock"
    if (hours := shift_hours(shift)) is None:
        return "from sunrise to sunset"
    return "from {:02}:{:02} to {:02}:{:02}".format(
        *divmod(hours[0], 60), *divmod(hours[1] % DAY, 60)
    )


def power_of(kind: RouteKind) -> str:
    """Return the word for what limits the flight of an aircraft of this kind."""
    return "battery" if kind == "drone" else "fuel"


def handover_in_words(place: Place) -> str:
    """Return a sentence that tells a driver where the village's stop was moved to, or "" if it was not."""
    if place.handover is None:
        return ""
    lon, lat = place.handover
    return f"Stop at {lat:.5f}, {lon:.5f} for a handover, and do not drive on to {place.id}."


def straight_lines_notice(problem: Problem) -> str:
    """Return a sentence that says so if trucks are timed along straight lines, and otherwise ""."""
    if not (problem.straight_lines and on_the_ground(problem.fleet)):
        return ""
    return "There is no road file, so driving times are along straight lines, even across water and mountains."


def nearest_place(problem: Problem, spot: Spot) -> str:
    """Return the name of the village or the depot that is nearest to a longitude and latitude."""
    named = sorted(problem.villages | depots(problem))
    lon, lat = np.array([(problem.places[n].x, problem.places[n].y) for n in named], np.float64).T
    return problem.ids[named[great_circle_km(spot[1], spot[0], lat, lon).argmin()]]


def check_in_words(problem: Problem, stretch: int) -> str:
    """Return what a pilot is to do at a stretch of road, or "" for any other place."""
    place = problem.places[stretch]
    if not place.stretch:
        return ""
    lon, lat = place.x or 0.0, place.y or 0.0
    return (
        f"Look at every road within {SIGHT_M:g} m of {lat:.5f}, {lon:.5f}, near "
        f"{nearest_place(problem, (lon, lat))}. Report open only if a truck can pass on all of them. If "
        "not, report blocked, and where."
    )
