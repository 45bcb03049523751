"""When a pilot with no radio must give up a sortie.

The rule holds for straight flights at a steady pace, up to the `slowest` that the reserve pays
for. A drone that is s times slower and turns after p of planned flight, b from its base, needs
s(p + b) in all. So the latest safe time is the least s·p at which that is the whole battery.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from outrider.model.numbers import no_later
from outrider.model.vehicle_type import VehicleType

_LEAST_KEPT = 0.75  # of the time, where it is moved up to a village that is reached on plan


class TurnBack(NamedTuple):
    """Fly straight home at `time`, unless the village `unless_at` has been reached by then."""

    time: float
    unless_at: int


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
    time, total = max(0.0, _latest_safe(course, battery, slowest(drone))), sum(course[-1])
    # Whoever has come this far by then is quick enough for the rest, with half the reserve to spare.
    stretch = (battery - drone.reserve / 2) / total if total else 1.0
    on_plan = [n for n, flown in enumerate(reached) if no_later(flown, time)]
    if on_plan and (n := on_plan[-1]) < len(villages) - 1:
        sooner = min(time, reached[n] * stretch)
        if sooner >= max(_LEAST_KEPT * time, reached[n]):
            return TurnBack(depart + sooner, villages[n])
    return TurnBack(depart + time, villages[-1])


def _latest_safe(course: list[tuple[float, float]], battery: float, slowest: float) -> float:
    """Between two points of the course, the way back is at most what a straight line between gives."""
    limit = battery / slowest  # of the planned flight and the way back together
    if sum(course[-1]) <= limit:
        return max(slowest * course[-1][0], battery - slowest * max(back for _, back in course))
    times = [battery * flown / (flown + back) for flown, back in course if flown + back > limit]
    for (flown, back), (further, then) in pairwise(course):
        if flown + back <= limit < further + then:
            share = (limit - flown - back) / (further + then - flown - back)
            times.append(slowest * (flown + share * (further - flown)))
    return min(times)
