"""Giving up a sortie: where the automatic return is safe, and the turn-back time that counts on it."""

import math
from typing import NamedTuple

import numpy as np

from outrider.flight.sortie import Sortie
from outrider.model.numbers import Flags, Floats
from outrider.model.turn_back import Flight, TurnBack, deadlines, slowest
from outrider.model.vehicle_type import VehicleType

_STEP = 0.05  # by which the slowness that is allowed for is lowered
_LEEWAY = 1.05  # a drone that is so much slower than planned is still on plan


class Abort(NamedTuple):
    """The rule gets a drone home that is at most `slowest` times as slow as planned."""

    rule: TurnBack
    slowest: float


def minutes_flown(sortie: Sortie) -> Floats:
    """At each sample."""
    return (sortie.takeoff_seconds + sortie.samples.seconds) / 60


def return_outlasts(sortie: Sortie, battery: float) -> Flags:
    """By sample: whether an automatic return from there would end after so many minutes."""
    return minutes_flown(sortie) + _after_pause(sortie) + sortie.return_seconds / 60 > battery


def abort_of(sortie: Sortie, drone: VehicleType, battery: float, pace: float) -> Abort | None:
    """With `battery` minutes left at its start, from which the time counts.

    It allows for as slow a drone as it can without calling back one that is on plan. None if even
    that one would be called back, since a return by way of the return height takes too long.
    """
    villages = sortie.stops[1:-1]
    if not villages or not drone.on_battery:
        return None
    flight = _flight(sortie, pace)
    for slowness in np.arange(slowest(drone), 1 - 1e-9, -_STEP).tolist():
        times = deadlines(flight, battery, drone.reserve, slowness)
        for village, time, reached in list(zip(villages, times, flight.reached, strict=True))[::-1]:
            if math.floor(time) >= _LEEWAY * reached:
                return Abort(TurnBack(time, village), slowness)
    return None


def _after_pause(sortie: Sortie) -> Floats:
    """The minutes that it stays at each sample."""
    paused = np.zeros(len(sortie.samples.seconds))
    paused[sortie.samples.of_waypoints] = sortie.pauses / 60
    return paused


def _flight(sortie: Sortie, pace: float) -> Flight:
    samples, total = sortie.samples, sortie.seconds / 60
    flown, back = minutes_flown(sortie), sortie.return_seconds / 60
    left, at_stops = flown + _after_pause(sortie), samples.of_waypoints[list(sortie.at_stops)]
    if (barred := sortie.return_is_barred).any():
        back = np.where(barred, np.maximum(back, _way_round(sortie, total - left)), back)
    last = at_stops[-2]
    back[last] = max(back[last], total - left[last])  # from there it keeps to the plan
    times = np.column_stack([flown, left])[: last + 1].ravel() * pace
    course = list(zip(times.tolist(), (back[: last + 1].repeat(2) * pace).tolist(), strict=True))
    return Flight(
        [(0.0, course[0][1]), *course], (left[at_stops[1:-1]] * pace).tolist(), total * pace
    )


def _way_round(sortie: Sortie, onward: Floats) -> Floats:
    """On or back along the route, to where the straight way home is free."""
    free, back = ~sortie.return_is_barred, sortie.samples.back / 60
    home = np.where(free, sortie.return_seconds / 60, np.inf)
    retraced = back + np.minimum.accumulate(home - back)
    ahead = onward + np.minimum.accumulate((home - onward)[::-1])[::-1]
    return np.asarray(np.minimum.reduce([retraced, ahead, onward]))
