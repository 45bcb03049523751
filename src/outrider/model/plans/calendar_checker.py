"""The checker's rules on shifts, nights and daylight. They share no code with the step.

The hours are read off the local clock, and daylight off the sun's height over each place.
"""

import math
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise

from outrider.model.calendar.hours import DAY, first_moment, shift_hours
from outrider.model.plans.access_checker import ways_of
from outrider.model.plans.plan import Route, Visit
from outrider.model.problem import Problem, daylight_in
from outrider.model.vehicles.fleet import FleetVehicle

_SLACK = 1e-6  # minutes
_LOWEST_SUN = -1.0  # degrees; it rises at about -0.83, and the formulas differ a little
_MOST_OVERTIME = 180.0  # minutes
_DAYS_AFTER = 3  # the shifts beyond a route's end that still bear on it


def calendar_faults(
    problem: Problem, route: Route, base: str, *, may_be_late: bool = False
) -> Iterator[str]:
    """Yield the faults of the route against the calendar, given the name of its vehicle's `base`.

    A truck that `may_be_late` must unload within its shift, and begin each leg within it or soon after.
    """
    if problem.calendar is None or len(route.visits) < 2:
        return
    shifts = _Shifts(problem, route)
    if route.kind != "truck":
        yield from _flight_faults(problem, route, base, shifts)
        return
    has_time = time_to_unload(problem, route)
    for visit, following in pairwise(route.visits):
        if visit.delivered and not has_time(visit):
            yield f"{route.vehicle} unloads at {visit.node!r} outside its shift."
        ends = problem.index[visit.node], problem.index[following.node]
        leg = ways_of(problem, route.vehicle).times.item(ends) / (shifts.vehicle.speed or 1.0)
        is_long = shifts.are_too_short(visit.depart, leg)
        is_in_time = shifts.hold(visit.depart, following.arrive) or (
            is_long and shifts.have_room(visit.depart, following.arrive, leg)
        )
        if not (is_in_time or (may_be_late and shifts.are_just_over(visit.depart))):
            yield f"{route.vehicle} drives from {visit.node!r} to {following.node!r} outside its shift."
    if problem.calendar.nights == "base" and not may_be_late:
        yield from _night_faults(problem, route, base, shifts)


def time_to_unload(problem: Problem, route: Route) -> Callable[[Visit], bool]:
    """Return the test of whether a visit of the route has room in the shifts for an unloading."""
    if problem.calendar is None:
        return lambda _: True
    shifts, service = _Shifts(problem, route), problem.service
    return lambda visit: shifts.have_room(
        visit.arrive, visit.depart, service[problem.index[visit.node]]
    )


class _Shifts:
    """The shifts of a route's vehicle, as far as the route goes. Daylight is checked apart."""

    def __init__(self, problem: Problem, route: Route):
        listed = {vehicle.name: vehicle for vehicle in problem.fleet.vehicles}
        self._problem, self._until = problem, route.finish + _DAYS_AFTER * DAY
        self.vehicle = listed.get(route.vehicle, FleetVehicle(route.vehicle, "truck"))
        assert problem.calendar is not None
        carrier = listed.get(self.vehicle.carrier or "")
        self.hours = self.vehicle.shift or (carrier and carrier.shift) or problem.calendar.shift
        self.spans = self._spans(self.vehicle.shift if carrier else self.hours)

    def _spans(self, text: str | None) -> list[list[float]]:
        calendar, vehicle = self._problem.calendar, self.vehicle
        assert calendar is not None
        first, spans = calendar.moment(0).date(), [(-math.inf, math.inf)]
        if text and (hours := shift_hours(text)):
            midnights = (
                datetime.combine(first + timedelta(days=day), time())
                for day in range(-1, int(self._until / DAY) + 2)
            )
            spans = [
                (
                    calendar.minute_of(midnight + timedelta(minutes=hours[0])),
                    calendar.minute_of(midnight + timedelta(minutes=hours[1])),
                )
                for midnight in midnights
            ]
        elif text:
            spans = list(daylight_in(self._problem, calendar))
        spans += [
            (since, until) for name, since, until in calendar.overtime if name == vehicle.name
        ]
        since = -math.inf
        if vehicle.available_from:
            since = calendar.minute_of(first_moment(vehicle.available_from, first))
        joined: list[list[float]] = []
        for begins, ends in sorted(span for span in spans if span[1] > since):
            if joined and begins <= joined[-1][1]:
                joined[-1][1] = max(joined[-1][1], ends)
            else:
                joined.append([max(begins, since), ends])
        return joined

    def hold(self, start: float, end: float) -> bool:
        """Return whether all the time from `start` to `end` lies in one shift."""
        return any(a - _SLACK <= start and end <= b + _SLACK for a, b in self.spans)

    def are_just_over(self, minute: float) -> bool:
        """Return whether the minute lies in a shift, or in the overtime that a late crew may need."""
        return any(a - _SLACK <= minute <= b + _MOST_OVERTIME + _SLACK for a, b in self.spans)

    def are_too_short(self, near: float, duration: float) -> bool:
        """Return whether some shift of the days around the minute `near` cannot hold such work."""
        lengths = [b - a for a, b in self.spans if b >= near - DAY][: _DAYS_AFTER + 1]
        return duration > min(lengths, default=0.0)

    def have_room(self, start: float, end: float, duration: float) -> bool:
        """Return whether work fits between the two times: in one shift, or if too long in several."""
        parts = [max(0.0, min(b, end) - max(a, start)) for a, b in self.spans]
        room = sum(parts) if self.are_too_short(start, duration) else max(parts, default=0.0)
        return duration <= room + _SLACK


def _night_faults(problem: Problem, route: Route, base: str, shifts: _Shifts) -> Iterator[str]:
    """Yield a fault for each trip that spans a night, though all its villages are within a day."""
    home, speed = problem.index[base], shifts.vehicle.speed or 1.0
    times = ways_of(problem, route.vehicle).times
    for trip in _trips(route.visits, base):
        places = (problem.index[visit.node] for visit in trip)
        longest = max(
            (times[home, place] + times[place, home]) / speed + problem.service[place]
            for place in places
        )
        leaves, back = trip[0].depart, trip[-1].arrive
        if not shifts.hold(leaves, back) and not any(
            shifts.are_too_short(visit.arrive, longest) for visit in trip
        ):
            yield f"{route.vehicle} leaves its base at time {leaves:g}, and is not back for the night."


def _trips(visits: tuple[Visit, ...], base: str) -> Iterator[tuple[Visit, ...]]:
    at_base = [n for n, visit in enumerate(visits) if visit.node == base]
    return (visits[first : last + 1] for first, last in pairwise(at_base) if last > first + 1)


def _flight_faults(problem: Problem, route: Route, base: str, shifts: _Shifts) -> Iterator[str]:
    assert problem.calendar is not None
    flights = [(s.origin, s.takeoff, s.to, s.landing) for s in route.sorties if route.carrier]
    if route.carrier is None:
        trips = _trips(route.visits, base)
        flights = [(base, trip[0].depart, base, trip[-1].arrive) for trip in trips]
    needs_light = shifts.hours and problem.geographic and not problem.calendar.night_flights
    for origin, takeoff, to, landing in flights:
        flies = f"{route.vehicle} flies from time {takeoff:g} to {landing:g}"
        if not shifts.hold(takeoff, landing):
            yield f"{flies}, outside its shift."
        over = [(origin, takeoff), (to, landing)]
        over += [(v.node, v.arrive) for v in route.visits if takeoff < v.arrive < landing]
        over += [(origin, takeoff + 60 * hour) for hour in range(int((landing - takeoff) / 60))]
        if needs_light and any(_is_dark(problem, place, minute) for place, minute in over):
            yield f"{flies}, when it is dark."


def _is_dark(problem: Problem, name: str, minute: float) -> bool:
    from astral import Observer, sun

    place, calendar = problem.places[problem.index[name]], problem.calendar
    if calendar is None or place.x is None or place.y is None:
        return False
    observer = Observer(place.y, (place.x + 180) % 360 - 180)
    moment = calendar.moment(minute).astimezone(UTC)
    return sun.elevation(observer, moment, with_refraction=False) < _LOWEST_SUN
