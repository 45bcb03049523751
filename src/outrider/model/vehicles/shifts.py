"""Fits work into a vehicle's shifts, in compiled code and in Python alike.

The shifts are rows of a beginning and an end, in order. The last one never ends. A vehicle that works
round the clock has no rows, and none of these functions is called for it.
"""

import math

from outrider.basics.numbers import Floats
from outrider.jit import integer, jitable, jitable_subroutine
from outrider.model.calendar.hours import DAY

_ROUNDING = 1e-9  # minutes; work may fill a shift exactly, however its parts are added up
_LONGEST_WAIT_FOR_LIGHT = 120.0  # minutes for which a truck stands until its drone may fly


@jitable
def shift_at(shifts: Floats, time: float) -> int:
    """Return the number of the shift that is under way at this `time`, or else of the next."""
    number = integer(max(0.0, min(time / DAY, len(shifts) - 1.0)))
    while number > 0 and time <= shifts[number - 1, 1] + _ROUNDING:
        number -= 1
    while time > shifts[number, 1] + _ROUNDING:
        number += 1
    return number


@jitable
def ends_in(shifts: Floats, number: int, time: float) -> bool:
    """Return whether this `time` is no later than the end of the shift with this `number`."""
    return bool(time <= shifts[number, 1] + _ROUNDING)


@jitable
def fits_shift(shifts: Floats, number: int, duration: float) -> bool:
    """Return whether the shift with this `number` is long enough for work of this `duration`."""
    return ends_in(shifts, number, shifts[number, 0] + duration)


@jitable_subroutine
def is_within_shift(shifts: Floats, start: float, duration: float) -> bool:
    """Return whether work from `start` on lies within one shift."""
    number = shift_at(shifts, start)
    return bool(shifts[number, 0] <= start) and ends_in(shifts, number, start + duration)


@jitable_subroutine
def start_of_work(shifts: Floats, ready: float, duration: float) -> float:
    """Return when work can begin so that it ends within its shift: this one, or else the next.

    Work that is too long for the next shift too begins as soon as it can, and pauses for the night.
    """
    number = shift_at(shifts, ready)
    start = max(ready, shifts[number, 0])
    if ends_in(shifts, number, start + duration) or not fits_shift(shifts, number + 1, duration):
        return start
    return float(shifts[number + 1, 0])


@jitable_subroutine
def end_of_work(shifts: Floats, ready: float, duration: float) -> float:
    """Return when work ends that begins as `start_of_work` says."""
    return end_with_pauses(shifts, start_of_work(shifts, ready, duration), duration)


@jitable
def end_with_pauses(shifts: Floats, start: float, duration: float) -> float:
    """Return when work ends that goes on from `start`, and pauses wherever it is when a shift ends."""
    number = shift_at(shifts, start)
    start = max(start, shifts[number, 0])
    while not ends_in(shifts, number, start + duration):
        duration -= shifts[number, 1] - start
        number += 1
        start = shifts[number, 0]
    return start + duration


@jitable_subroutine
def start_of_flight(shifts: Floats, ready: float, duration: float) -> float:
    """Return the first time from `ready` on at which a whole flight fits into a shift."""
    number = shift_at(shifts, ready)
    while not ends_in(shifts, number, max(ready, shifts[number, 0]) + duration):
        number += 1
    return max(ready, float(shifts[number, 0]))


@jitable_subroutine
def takeoff_in_shifts(
    truck: Floats,
    drone: Floats,
    takeoff: float,
    leaves: float,
    drive: float,
    flight: float,
    afterwards: float,
) -> float:
    """Return when a carried drone takes off, given its shifts and its truck's, or infinity if it cannot.

    But for the shifts, it would take off at `takeoff`, and the truck `leaves` for a `drive` to their
    meeting. The truck then needs some time `afterwards` in the same shift.
    """
    if len(truck):
        leaves = start_of_work(truck, leaves, 0.0)
    number = shift_at(drone, max(leaves, takeoff))
    if drone[number, 0] > leaves + _LONGEST_WAIT_FOR_LIGHT:
        return math.inf
    takeoff = max(takeoff, drone[number, 0])
    met = max(takeoff + flight, max(leaves, takeoff) + drive)
    has_time = len(truck) == 0 or is_within_shift(truck, leaves, met + afterwards - leaves)
    return takeoff if has_time and ends_in(drone, number, met) else math.inf
