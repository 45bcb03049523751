"""Giving up a sortie: where the automatic return is safe, and the turn-back time that counts on it."""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.flight.sortie import Sortie
from outrider.model.vehicles.turn_back import Course, TurnBack, deadlines, slowest
from outrider.model.vehicles.vehicle_type import VehicleType

_STEP = 0.05  # by which the slowness that is allowed for is lowered
_LEEWAY = 1.05  # a drone that is so much slower than planned is still on plan
_LEAST_SLOWEST = 1.1
RETRACE = "Turn back along the route, and not by the automatic return, which takes too long."


class Abort(NamedTuple):
    """The rule gets a drone home that is at most `slowest` times as slow as planned."""

    rule: TurnBack
    slowest: float
    retraces: bool = False  # whether it flies back along the route, since a return takes too long
    lands_at_takeoff: bool = False  # whether a carried drone then lands where its truck has left
    straight_to_landing: bool = False  # whether it flies to its planned landing place instead


def minutes_flown(sortie: Sortie) -> Floats:
    """At each sample."""
    return (sortie.takeoff_seconds + sortie.samples.seconds) / 60


def barred_by(sortie: Sortie) -> str:
    """In words, what may lie in the way of an automatic return."""
    airspace = sortie.airspace
    barriers = ["a no-fly area"] if airspace.no_fly else []
    barriers += ["ground that it cannot clear"] * bool(sortie.aircraft.carried and airspace.terrain)
    return " or ".join(barriers)


def return_outlasts(sortie: Sortie, battery: float) -> Flags:
    """By sample: whether an automatic return from there would end after so many minutes."""
    return minutes_flown(sortie) + _after_pause(sortie) + sortie.return_seconds / 60 > battery


def abort_of(sortie: Sortie, drone: VehicleType, battery: float, pace: float) -> Abort | None:
    """With `battery` minutes left at its start, from which the time counts.

    It allows for as slow a drone as it can without calling back one that is on plan, and counts
    on the automatic return if it can. None if even a drone on plan would be called back.
    """
    villages = sortie.stops[1:-1]
    if not villages or not drone.on_battery:
        return None
    for retraces in (False, True):
        flight = _flight(sortie, _retracing(sortie) if retraces else _returning(sortie), pace)
        for slowness in np.arange(slowest(drone), _LEAST_SLOWEST - 1e-9, -_STEP).tolist():
            times = deadlines(flight, battery, drone.reserve, slowness)
            for n in reversed(range(len(villages))):
                if math.floor(times[n]) >= _LEEWAY * flight.reached[n]:
                    return Abort(
                        TurnBack(times[n], villages[n]), slowness, retraces, sortie.lands_away
                    )
    return None


def way_back(sortie: Sortie, flown: float) -> tuple[float, bool]:
    """The minutes home after so many on its first leg, and whether those retrace the route."""
    end = sortie.samples.of_waypoints[sortie.at_stops[1]]
    sample = min(end, int(np.searchsorted(minutes_flown(sortie), flown)))
    straight, retraced = sortie.return_seconds.item(sample) / 60, _retracing(sortie).item(sample)
    retraces = retraced < straight or bool(sortie.return_is_barred[: sample + 1].any())
    return retraced if retraces else straight, retraces


def _after_pause(sortie: Sortie) -> Floats:
    """The minutes that it stays at each sample."""
    paused = np.zeros(len(sortie.samples.seconds))
    paused[sortie.samples.of_waypoints] = sortie.pauses / 60
    return paused


def _flight(sortie: Sortie, back: Floats, pace: float) -> Course:
    flown, total = minutes_flown(sortie), sortie.seconds / 60
    left, at_stops = (
        flown + _after_pause(sortie),
        sortie.samples.of_waypoints[list(sortie.at_stops)],
    )
    last = at_stops[-2]
    back[last] = max(back[last], total - left[last])  # from there it keeps to the plan
    times = np.column_stack([flown, left])[: last + 1].ravel() * pace
    course = list(zip(times.tolist(), (back[: last + 1].repeat(2) * pace).tolist(), strict=True))
    reached = (left[at_stops[1:-1]] * pace).tolist()
    return Course([(0.0, course[0][1]), *course], reached, total * pace)


def _returning(sortie: Sortie) -> Floats:
    """The minutes of an automatic return. Where that is barred, it first flies on or back."""
    barred, straight = sortie.return_is_barred, sortie.return_seconds / 60
    flown, back = minutes_flown(sortie), sortie.samples.back / 60
    free = np.where(barred, np.inf, straight)
    retraced = back + np.minimum.accumulate(free - back)
    ahead = np.minimum.accumulate((free + flown)[::-1])[::-1] - flown
    return np.where(barred, np.minimum(retraced, ahead), straight)


def _retracing(sortie: Sortie) -> Floats:
    """The minutes back along the route, and home from where that began."""
    landing = sortie.airspace.rules.landing_seconds(sortie.climb) / 60
    return sortie.samples.back / 60 + (landing if sortie.takeoff_seconds else _returning(sortie)[0])
