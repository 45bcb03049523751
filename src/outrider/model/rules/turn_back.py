"""When a pilot with no radio must give up a sortie.

The rule holds for flights at a steady pace, up to the `slowest` that the reserve pays
for. A drone that is s times slower and turns after p of planned flight, b from its base, needs
s(p + b) in all. So the latest safe time is the least s·p at which that is the whole battery.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from outrider.basics.numbers import no_later
from outrider.model.vehicle_type import VehicleType

_LEAST_KEPT = 0.75  # of the time, where it is moved up to a village that is reached on plan


class TurnBack(NamedTuple):
    """Fly straight home at `time`, unless the village `unless_at` has been reached by then."""

    time: float
    unless_at: int


class Course(NamedTuple):
    """As planned. The `course` pairs the time flown with the way back, up to the last village."""

    course: list[tuple[float, float]]
    reached: list[float]  # when it has looked at each village
    total: float


def slowest(drone: VehicleType) -> float:
    """At this multiple of its planned time, the longest way home uses up the reserve."""
    return 1 + 2 * drone.reserve / drone.endurance


def turn_back(
    drone: VehicleType, origin: int, depart: float, takeoff: float, stops: Sequence[int]
) -> TurnBack | None:
    """For the sortie that leaves `origin` for `stops`. None if it only goes home."""
    villages = list(stops[: stops.index(drone.base)] if drone.base in stops else stops)
    if not villages or not drone.on_battery:
        return None
    back, battery = drone.planned.to_base, takeoff + drone.full_battery - depart
    course, reached = [(0.0, back.item(origin))], []  # flown so far, and the way back from there
    for here, there in pairwise((origin, *villages)):
        flown = course[-1][0] + drone.time(here, there)
        over = max(course[-1][0], flown - drone.look)
        course += [(over, back.item(there)), (flown, back.item(there))]
        reached.append(flown)
    flight = Course(course, reached, sum(course[-1]))
    times = deadlines(flight, battery, drone.reserve, slowest(drone))
    n = max((n for n, flown in enumerate(reached) if no_later(flown, times[-1])), default=-1)
    checked = n if times[n] >= max(_LEAST_KEPT * times[-1], reached[n]) else -1
    return TurnBack(depart + times[checked], villages[checked])


def deadlines(flight: Course, battery: float, reserve: float, slowest: float) -> list[float]:
    """For each village, from the flight's start. Any one of them makes a safe rule."""
    time = max(0.0, _latest_safe(flight.course, battery, slowest))
    # Whoever has come this far by then is quick enough for the rest, with half the reserve to spare.
    stretch = (battery - reserve / 2) / flight.total if flight.total else 1.0
    return [*(min(time, flown * stretch) for flown in flight.reached[:-1]), time]


def _latest_safe(course: list[tuple[float, float]], battery: float, slowest: float) -> float:
    """Between two points of the course, the way back is at most what a straight line between gives."""
    limit = battery / slowest  # of the planned flight and the way back together
    if max(map(sum, course)) <= limit:
        return max(slowest * course[-1][0], battery - slowest * max(back for _, back in course))
    times = [battery * flown / (flown + back) for flown, back in course if flown + back > limit]
    for (flown, back), (further, then) in pairwise(course):
        if flown + back <= limit < further + then:
            share = (limit - flown - back) / (further + then - flown - back)
            times.append(slowest * (flown + share * (further - flown)))
    return min(times)
