"""When a pilot with no radio must give up a sortie and fly home.

The rule holds for flights at a steady pace, up to the slowest that the reserve pays for. Take a
drone that is s times slower than planned, and turns after p of planned flight, at a planned time b
from its base. It needs s(p + b) in all. So the latest safe time is the least s·p at which that is
the whole battery.

Straight flights are timed with no wind, so the way home may be the slower half. Their pilot also
turns back once the drone is so late that the sortie would use more than half of the reserve.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from outrider.basics.numbers import no_later
from outrider.model.vehicles.vehicle_type import VehicleType

# The rule names the last village that a punctual drone reaches before the safe time, so that such a
# drone need not turn back. That can make the time earlier. If less than this share of the safe time
# would be left, the rule names the sortie's last village instead.
_LEAST_KEPT = 0.75


class TurnBack(NamedTuple):
    """The rule to fly straight home at `time`, unless the village `unless_at` has been reached."""

    time: float
    unless_at: int


class Course(NamedTuple):
    """A sortie as it is planned, with times that count from its start.

    Each of the `points`, up to the last village, pairs the time flown with the time of the way
    back from there. `total` is the time of the whole sortie.
    """

    points: list[tuple[float, float]]
    reached: list[float]  # when it has looked at each village
    total: float


def slowest_allowed(drone: VehicleType) -> float:
    """Return how many times slower than planned a drone may be for its turn-back time to hold.

    At this multiple of its planned time, the longest way home uses up the reserve.
    """
    return 1 + 2 * drone.reserve / drone.endurance


def longest_in_the_air(drone: VehicleType) -> float:
    """Return the time after take-off at which a pilot must land, wherever the drone is.

    No turn-back time can bring home a drone whose way home is slow enough. The last quarter of the
    reserve is then kept for a landing.
    """
    return drone.full_battery - drone.reserve / 4


def turn_back(
    drone: VehicleType, origin: int, depart: float, takeoff: float, stops: Sequence[int]
) -> TurnBack | None:
    """Return the rule for a drone that leaves `origin` at `depart` for the first trip of `stops`.

    Its battery has run since `takeoff`. The result is None if the drone only goes home, or has
    unlimited endurance.
    """
    villages = list(stops[: stops.index(drone.base)] if drone.base in stops else stops)
    if not villages or not drone.on_battery:
        return None
    back = drone.plan_profile.to_base
    battery = takeoff + drone.full_battery - depart
    course = [(0.0, back.item(origin))]  # the time flown so far, and the way back from there
    reached = []
    for here, there in pairwise((origin, *villages)):
        flown = course[-1][0] + drone.time(here, there)
        arrival = max(course[-1][0], flown - drone.look)
        course += [(arrival, back.item(there)), (flown, back.item(there))]
        reached.append(flown)
    flight = Course(course, reached, sum(course[-1]))
    limits = deadlines(flight, battery, drone.reserve, slowest_allowed(drone))
    limits[-1] = min(limits[-1], _latest_on_pace(flight, reached[-1], battery, drone.reserve))
    last = max((n for n, flown in enumerate(reached) if no_later(flown, limits[-1])), default=-1)
    checked = last if limits[last] >= max(_LEAST_KEPT * limits[-1], reached[last]) else -1
    return TurnBack(depart + limits[checked], villages[checked])


def deadlines(flight: Course, battery: float, reserve: float, slowest: float) -> list[float]:
    """Return for each village the time at which to turn back unless it has been reached.

    The times count from the start of the flight. Any one of them alone makes a safe rule.
    """
    time = max(0.0, _latest_safe(flight.points, battery, slowest))
    before_last = (
        _latest_on_pace(flight, flown, battery, reserve) for flown in flight.reached[:-1]
    )
    return [*(min(time, latest) for latest in before_last), time]


def _latest_on_pace(flight: Course, flown: float, battery: float, reserve: float) -> float:
    """Return by when a drone must have flown so far, to end with half of its reserve at that pace."""
    return max(0.0, flown * (battery - reserve / 2) / flight.total) if flight.total else flown


def _latest_safe(course: list[tuple[float, float]], battery: float, slowest: float) -> float:
    """Return the latest time at which a drone, however slow up to `slowest`, can still turn back.

    Between two points of the course, the way back is at most what linear interpolation gives.
    """
    limit = battery / slowest  # on the planned flight and the way back together
    if max(map(sum, course)) <= limit:
        return max(slowest * course[-1][0], battery - slowest * max(back for _, back in course))
    times = [battery * flown / (flown + back) for flown, back in course if flown + back > limit]
    for (flown, back), (next_flown, next_back) in pairwise(course):
        if flown + back <= limit < next_flown + next_back:
            share = (limit - flown - back) / (next_flown + next_back - flown - back)
            times.append(slowest * (flown + share * (next_flown - flown)))
    return min(times)
