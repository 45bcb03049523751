"""Works out when and how to give up a sortie.

The turn-back time counts on the automatic return wherever that return is safe.
"""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.flight.sortie import Sortie
from outrider.model.vehicles.turn_back import Course, TurnBack, deadlines, slowest_allowed
from outrider.model.vehicles.vehicle_type import VehicleType

_SLOWNESS_STEP = 0.05  # by how much each try lowers the slowness that we allow for
_LEEWAY = 1.05  # a drone that takes this multiple of its planned time is still on plan
_LEAST_SLOWEST = 1.1  # a rule must hold for at least this multiple of the planned time
RETRACE = "Turn back along the route, and not by the automatic return, which takes too long."


class Abort(NamedTuple):
    """When and how to give up a sortie.

    The `rule` gets a drone home if it is at most `slowest` times as slow as planned.
    """

    rule: TurnBack
    slowest: float
    retraces: bool = False  # whether it flies back along the route, since a return takes too long
    lands_at_takeoff: bool = False  # whether a carried drone then lands where its truck has left
    straight_to_landing: bool = False  # whether it flies to its planned landing place instead


def minutes_flown(sortie: Sortie) -> Floats:
    """Return the minutes from the start of the sortie until it reaches each of its samples."""
    return (sortie.takeoff_seconds + sortie.samples.seconds) / 60


def barred_by(sortie: Sortie) -> str:
    """Return, in words, what may lie in the way of an automatic return."""
    airspace = sortie.airspace
    barriers = ["a no-fly area"] if airspace.no_fly else []
    if sortie.aircraft.carried and airspace.terrain:
        barriers.append("ground that it cannot clear")
    return " or ".join(barriers)


def return_outlasts(sortie: Sortie, battery: float) -> Flags:
    """Flag the samples from which an automatic return would outlast the battery.

    `battery` is the minutes that the battery has left at the start of the sortie.
    """
    return minutes_flown(sortie) + _pause_minutes(sortie) + sortie.return_seconds / 60 > battery


def abort_of(sortie: Sortie, drone: VehicleType, battery: float, pace: float) -> Abort | None:
    """Return when and how to give up a sortie that starts with `battery` minutes left.

    The turn-back time is in minutes from that start, and `pace` multiplies the planned times. The
    rule allows for as slow a drone as it can without calling back one that is on plan. It counts on
    the automatic return if it can, and otherwise on retracing the route.

    Return None if even a drone on plan would be called back, if the sortie has no village, or if no
    battery limits the drone.
    """
    villages = sortie.stops[1:-1]
    if not villages or not drone.on_battery:
        return None
    for retraces in (False, True):
        back = _retrace_minutes(sortie) if retraces else _return_minutes(sortie)
        course = _course(sortie, back, pace)
        for slowness in np.arange(
            slowest_allowed(drone), _LEAST_SLOWEST - 1e-9, -_SLOWNESS_STEP
        ).tolist():
            times = deadlines(course, battery, drone.reserve, slowness)
            for n in reversed(range(len(villages))):
                if math.floor(times[n]) >= _LEEWAY * course.reached[n]:
                    return Abort(
                        TurnBack(times[n], villages[n]), slowness, retraces, sortie.lands_away
                    )
    return None


def way_back(sortie: Sortie, flown: float) -> tuple[float, bool]:
    """Return the minutes home after `flown` minutes on the first leg, and whether to retrace it.

    The drone retraces the leg if that is quicker, or if the automatic return is barred anywhere on
    the part that it has flown.
    """
    end = sortie.samples.of_waypoints[sortie.at_stops[1]]
    sample = min(end, int(np.searchsorted(minutes_flown(sortie), flown)))
    straight, retraced = (
        sortie.return_seconds.item(sample) / 60,
        _retrace_minutes(sortie).item(sample),
    )
    retraces = retraced < straight or bool(sortie.return_is_barred[: sample + 1].any())
    return retraced if retraces else straight, retraces


def _pause_minutes(sortie: Sortie) -> Floats:
    """Return the minutes that the drone stays at each sample."""
    paused = np.zeros(len(sortie.samples.seconds))
    paused[sortie.samples.of_waypoints] = sortie.pauses / 60
    return paused


def _course(sortie: Sortie, back: Floats, pace: float) -> Course:
    """Return the sortie as a `Course` at this `pace`, given the minutes `back` from each sample."""
    flown, total = minutes_flown(sortie), sortie.seconds / 60
    departures = flown + _pause_minutes(sortie)
    at_stops = sortie.samples.of_waypoints[list(sortie.at_stops)]
    last_village = at_stops[-2]
    back[last_village] = max(
        back[last_village], total - departures[last_village]
    )  # from there it keeps to the plan
    times = np.column_stack([flown, departures])[: last_village + 1].ravel() * pace
    course = list(
        zip(times.tolist(), (back[: last_village + 1].repeat(2) * pace).tolist(), strict=True)
    )
    reached = (departures[at_stops[1:-1]] * pace).tolist()
    return Course([(0.0, course[0][1]), *course], reached, total * pace)


def _return_minutes(sortie: Sortie) -> Floats:
    """Return the minutes of an automatic return from each sample.

    Where the return is barred, the drone first flies on or back along the route to where it is not.
    """
    barred, straight = sortie.return_is_barred, sortie.return_seconds / 60
    flown, back = minutes_flown(sortie), sortie.samples.back / 60
    unbarred = np.where(barred, np.inf, straight)
    retraced = back + np.minimum.accumulate(unbarred - back)
    ahead = np.minimum.accumulate((unbarred + flown)[::-1])[::-1] - flown
    return np.where(barred, np.minimum(retraced, ahead), straight)


def _retrace_minutes(sortie: Sortie) -> Floats:
    """Return the minutes from each sample back along the route, and home from where that began."""
    landing = sortie.airspace.rules.landing_seconds(sortie.climb) / 60
    return sortie.samples.back / 60 + (
        landing if sortie.takeoff_seconds else _return_minutes(sortie)[0]
    )
