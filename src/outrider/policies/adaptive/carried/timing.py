"""A route's times for the expected damage. After a move, only the operations that it bears on are timed."""

from outrider.basics.numbers import Ints, Records
from outrider.jit import inline, subroutine
from outrider.model.vehicles.step import end_trip, setting_out, step_in_range
from outrider.policies.adaptive.arrays import LAST_RETURN, profile_of
from outrider.policies.adaptive.carried.arrays import (
    MEETS,
    RELOADS,
    Record,
    Scratch,
    SortieData,
    flyer_of,
    forbidden,
    village_of,
)
from outrider.policies.adaptive.carried.operation import LEGS_AHEAD, operate

ANEW, TRIED, CHANGED = 0, 1, 2
_SAME = 1e-9


@inline
def _unchanged(stops: Ints, old: Ints) -> tuple[int, int]:
    """Where the first operation begins that a change bears on, and how many last stops are the same."""
    shorter, position, same = min(len(stops), len(old)), 0, 0
    while position < shorter and stops[position] == old[position]:
        position += 1
    while same < shorter - position and stops[len(stops) - 1 - same] == old[len(old) - 1 - same]:
        same += 1
    passed = 0
    while position > 0 and (passed < LEGS_AHEAD or not stops[position - 1] & MEETS):
        position -= 1
        passed += not flyer_of(stops[position])
    return position, same


@inline
def _in_step(now: Record, was: Record, loads: bool) -> bool:
    """Whether all that follows is the same, but for a shift in time."""
    lag = now["swapped"] - now["free"] - (was["swapped"] - was["free"])
    same_load = now["unloaded"] == was["unloaded"] or not loads
    return bool(now["at"] == was["at"] and abs(lag) < _SAME and same_load)


@inline
def _shift(later: Record, now: Record, was: Record, weight: float, intact: float) -> None:
    """By what `now` differs from `was`. `weight` and `intact` are of the stops between."""
    shift = now["free"] - was["free"]
    later["free"] += shift
    later["swapped"] += shift
    later["waited"] += now["waited"] - was["waited"] + weight * shift
    later["delivered"] += (1 - intact) * shift + intact * (now["delivered"] - was["delivered"])
    later["excess"] += now["excess"] - was["excess"]
    later["lacking"] = now["lacking"]


@subroutine
def time_truck(
    data: SortieData,
    truck: int,
    routes: tuple[Ints, Ints],
    noted: Records,
    outcome: Record,
    scratch: Scratch,
    how: int,
) -> None:
    """The first of the `routes`. `noted` has the progress wherever an operation of the second begins.

    Unless it is timed `ANEW`, `outcome` is that of the second, and the first is timed only from
    where they differ until they are in step again. If it is `CHANGED` for good, it is noted too.
    """
    shared, (stops, old), now, fresh = data.shared, routes, scratch.progress[0], scratch.noted
    first, same = (0, -1) if how == ANEW else _unchanged(stops, old)
    if how == ANEW:
        now["at"], now["free"] = shared.node[truck], shared.ready[truck]
        now["swapped"], now["unloaded"] = data.swapped[truck], shared.unloaded[truck]
        now["waited"] = now["delivered"] = now["excess"] = now["lacking"] = 0.0
    else:
        scratch.progress[0] = noted[first]
    position, longer = first, len(stops) - len(old)
    while position <= len(stops):
        there = position - longer
        beyond = min(there, position) >= max(1, data.guarded.horizon)
        unchanged = beyond and position > first and position >= len(stops) - same
        if unchanged and old[there - 1] & MEETS and _in_step(now, noted[there], shared.loads):
            break
        if how != TRIED:
            fresh[position] = now
        position = operate(data, truck, stops, position, now, scratch)
    if position <= len(stops):
        was = noted[position - longer]
        _shift(outcome, now, was, was["later_weight"], was["later_intact"])
    else:
        outcome["free"], outcome["waited"] = now["free"], now["waited"]
        outcome["delivered"], outcome["excess"] = now["delivered"], now["excess"]
        outcome["lacking"] = now["lacking"]
    if how != TRIED:
        _note(data, stops, first, position, longer, noted, scratch)


@inline
def _note(
    data: SortieData,
    stops: Ints,
    first: int,
    end: int,
    longer: int,
    noted: Records,
    scratch: Scratch,
) -> None:
    """What was timed between these positions, and the rest as it is shifted by that."""
    shared, fresh, weight, intact = data.shared, scratch.noted, 0.0, 1.0
    for position in range(end, len(stops) + 1):
        if stops[position - 1] & MEETS:
            fresh[position] = noted[position - longer]
            _shift(fresh[position], scratch.progress[0], noted[end - longer], weight, intact)
        if shared.goal != LAST_RETURN and position < len(stops):
            weight += shared.weight[village_of(stops[position])]
            intact *= 1 - shared.chance[village_of(stops[position])]
    weight, intact = 0.0, 1.0
    for position in range(len(stops), -1, -1):
        if shared.goal != LAST_RETURN and position < len(stops):
            weight += shared.weight[village_of(stops[position])]
            intact *= 1 - shared.chance[village_of(stops[position])]
        if position == 0 or stops[position - 1] & MEETS:
            if position >= first:
                noted[position] = fresh[position]
            noted[position]["later_weight"], noted[position]["later_intact"] = weight, intact


@subroutine
def time_drone(data: SortieData, drone: int, stops: Ints, outcome: Record) -> None:
    """One that flies from a base. A truck comes for what it finds from the first truck's base."""
    shared = data.shared
    own, truck = profile_of(shared, drone), shared.vehicles[0]
    at = setting_out(own, shared.node[drone], shared.ready[drone], shared.used[drone], 0.0)
    waited = delivered = passed_on = excess = finish = 0.0
    for code in stops:
        stop = village_of(code)
        at = step_in_range(own, end_trip(own, at) if code & RELOADS else at, stop)
        chance, service = data.found[stop], shared.service[stop]
        drive = shared.driving[truck["base"], stop] * truck["pace"]
        arrives = at.arrived + drive - shared.now
        waited += shared.weight[stop] * arrives
        delivered += chance * (arrives + service - delivered)
        finish += chance * (at.arrived + data.aside[stop] + service + drive - finish)
        passed_on += chance * (data.aside[stop] + service)
        excess += 0.0 if shared.scoutable[stop] else forbidden(data)
    at = end_trip(own, at)
    excess += max(0.0, at.arrived - data.guarded.drones_home_by)
    outcome["free"], outcome["waited"] = max(at.arrived, finish), waited
    outcome["delivered"], outcome["passed_on"] = delivered, passed_on
    outcome["excess"] = excess + (0.0 if at.feasible else forbidden(data))
