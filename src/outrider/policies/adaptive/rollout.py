"""Plays a plan over sampled damage, and prices what comes of it.

Drones fly their routes whatever they find. A truck follows its route, and skips each village that
is known to be intact by the time it would set out. It waits for a report where that should pay. It
reloads where its route says so, where it must, and where that is likely to save a second visit. Of a
demand that may be split, it leaves what it has, and comes back until it has brought its portion.
The step adds the nights. A report that comes in while a truck rests spares it the stop in the morning.
"""

import math
from typing import NamedTuple

from outrider.basics.numbers import Ints, Records
from outrider.jit import boolean, inline, integer, jitable, subroutine
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.evaluator import (
    Profile,
    holds,
    part_to_leave,
    round_the_clock,
    takeoff_moment,
)
from outrider.model.vehicles.shifts import takeoff_in_shifts
from outrider.model.vehicles.step import (
    Position,
    before_leg,
    bring,
    end_trip,
    halt,
    reach,
    setting_out,
    step_in_range,
    travel,
)
from outrider.policies.adaptive.arrays import (
    Known,
    Outcome,
    Record,
    Routes,
    demand_at,
    drone_profile,
    truck_profile,
)
from outrider.policies.adaptive.plan import ROAD, flyer_of, is_driven, place_of, portion_of
from outrider.policies.adaptive.sorties import Sorties, stage_at, time_sorties

_PROBABLY_NEEDED, LOOKS_AHEAD = 0.7, 8  # expected stops, among at most so many
_PATIENCE = 1.5  # above 1, since other reports come in during a wait
_SLACK_GROWTH = 0.7  # for each unit of time, as villages are found intact
_NORM_SQUARINGS = 3  # the 8-norm, so that each route counts, and the longest most
_MEAN_WEIGHT = 0.003  # of the mean time beside the latest, for ties
LEAST_PENALTY = 1e3  # for breaking a rule, in lengths of a route


class _Visit(NamedTuple):
    """A place on a truck's way, and what the truck may do about it."""

    stop: int
    demand: float  # what it is to bring
    reported_at: float  # when it is seen by a drone that does not ride on this truck
    flown: float  # or how long after the take-off by one that does
    may_restock: bool


@inline
def penalty_for(known: Known, excess: float) -> float:
    """Return the price of breaking a rule by so much. No gain makes up for the least of it."""
    return LEAST_PENALTY * (excess + known.scale) if excess > 0 else 0.0


@jitable
def worth_restocking(known: Known, truck: Profile, at: Position, stop: int, chance: float) -> bool:
    """Return whether to reload before a village that, by this chance, needs more than is left.

    A truck takes what it has to a portion. Where waits count most, a second visit to a village that
    may get its aid in parts delays only the people of the part that is missing.
    """
    place, demand = place_of(stop), demand_at(known, stop)
    part = part_to_leave(truck, at.unloaded, demand, known.divisible[place])
    if part:
        if portion_of(stop) or not at.spent:
            return False
        chance *= 1 - part / demand if known.weights.mean_wait >= 1 else 1.0
    truck = round_the_clock(truck)
    direct = travel(truck, at, place)
    via_base = travel(truck, end_trip(truck, at), place).arrived - direct.arrived
    fetching = travel(truck, end_trip(truck, direct), place).arrived - direct.arrived
    return chance == 1 or via_base < chance * fetching


@jitable
def patience(truck: Profile, here: int, place: int, onward: int, chance: float) -> float:
    """Return how long a report on `place` is worth waiting for: the detour that it may save."""
    detour = truck.times[here, place] + truck.times[place, onward] - truck.times[here, onward]
    return float(_PATIENCE * (1 - chance) * detour * truck.pace)


@jitable
def next_needed(known: Known, outcome: Outcome, stops: Ints, position: int) -> int:
    """Return the stop after `position` by which the truck has probably been needed again."""
    need, place = 0.0, 0
    for later in range(position + 1, min(position + LOOKS_AHEAD, len(stops))):
        place = place_of(stops[later])
        scouted = flyer_of(stops[later]) > 0 or outcome.reported_at[place] < math.inf
        need += known.chance[place] if scouted else 1.0
        if need >= _PROBABLY_NEEDED:
            break
    return place


@inline
def _worth_at(known: Known, place: int, time: float) -> float:
    """Return what a look at the roads from this place is worth at this time. It falls until it is due."""
    left = known.due[place] - time
    return known.worth[place] * left / (known.due[place] - known.now) if left > 0 else 0.0


@subroutine
def fly(known: Known, routes: Routes, outcome: Outcome) -> None:
    """Note when the drones with a base report on each place, and when they are home."""
    reported_at = outcome.reported_at
    for place in range(len(reported_at)):
        reported_at[place] = known.seen_at[place]
    for number in known.routed[known.trucks :]:
        drone, row = drone_profile(known, number), known.vehicles[number]
        at = setting_out(drone, row["node"], row["ready"], row["used"], 0.0)
        outcome.gain[number] = 0.0
        for stop in routes.stops[number, : routes.sizes[number]]:
            at = step_in_range(drone, at, stop)
            if known.scoutable[stop]:
                if known.worth[stop] and at.arrived < reported_at[stop]:
                    before = _worth_at(known, stop, reported_at[stop])
                    outcome.gain[number] += _worth_at(known, stop, at.arrived) - before
                reported_at[stop] = 0.0 if known.foresight else min(reported_at[stop], at.arrived)
        at = end_trip(drone, at)
        outcome.home[number] = at.arrived if at.feasible else math.inf


@subroutine
def begin(known: Known, truck: int, trucks: Records) -> None:
    """Start the truck in each sample, and take it through the stops that it is committed to."""
    row, lead = known.vehicles[truck], known.leads.stops[truck, : known.leads.sizes[truck]]
    for now in trucks:
        now["place"], now["unloaded"], now["swapped"] = row["node"], row["unloaded"], row["swapped"]
        now["arrived"], now["ready"], now["takeoff"] = known.now, row["ready"], 0.0
        now["used"] = row["used"]
        now["people"] = now["waited"] = now["delivered"] = now["penalty"] = 0.0
    for position in range(len(lead)):
        last = position == len(lead) - 1
        reported_at = math.inf if last else known.seen_at[lead[position]]
        visit = _Visit(
            lead[position], known.lead_parts[truck, position], reported_at, math.inf, boolean(False)
        )
        _go_to(known, truck, visit, trucks, integer(0))
    for now in trucks:
        if row["landed"]:
            _meet(now, row["landed"], row["swap_time"], len(lead) > 0)
        now["arrived"], now["penalty"] = max(now["arrived"], row["ready"]), 0.0


@inline
def play_stage(
    known: Known,
    truck: int,
    stops: Ints,
    first: int,
    outcome: Outcome,
    trucks: Records,
    sample: int,
) -> int:
    """Take the truck through the stage that begins at `first`, and return where the next begins.

    `trucks` holds its progress in a run of samples, which begins with the number `sample`.
    """
    end, flies = stage_at(stops, first)
    if flies:
        _play_sorties(known, truck, stops, first, end, outcome, trucks, sample)
        return end
    for position in range(first, end):
        place = place_of(stops[position])
        if outcome.reported_at[place] < math.inf:
            _wait_for_report(known, truck, stops, position, outcome, trucks)
        demand = demand_at(known, stops[position])
        visit = _Visit(stops[position], demand, outcome.reported_at[place], math.inf, boolean(True))
        _go_to(known, truck, visit, trucks, sample)
    if end == len(stops):
        _go_home(known, truck, trucks)
    return end


@subroutine
def _play_sorties(
    known: Known,
    truck: int,
    stops: Ints,
    first: int,
    end: int,
    outcome: Outcome,
    trucks: Records,
    sample: int,
) -> None:
    sorties = time_sorties(known, truck, stops, first, end, outcome.flown)
    for now in trucks:
        now["takeoff"] = takeoff_moment(now["swapped"], now["ready"], sorties.spare)
        if known.shifts.shape[1]:
            now["takeoff"] = _takeoff_by_day(known, truck, stops[first:end], sorties, now)
        if now["takeoff"] < math.inf:
            now["ready"] = max(now["ready"], now["takeoff"])
        now["penalty"] += penalty_for(known, sorties.excess)
    for position in range(first, end):
        if is_driven(stops[position]):
            flown = outcome.flown[position] if flyer_of(stops[position]) else math.inf
            visit = _Visit(
                stops[position], demand_at(known, stops[position]), math.inf, flown, boolean(False)
            )
            _go_to(known, truck, visit, trucks, sample)
    if place_of(stops[end - 1]) == known.vehicles[truck]["base"]:
        _go_home(known, truck, trucks)
    for now in trucks:
        if now["takeoff"] < math.inf:
            _meet(now, now["takeoff"] + sorties.longest, sorties.swap_time, sorties.legs > 0)
    meeting = trucks[0]["place"]
    for position in range(end - 1, first - 1, -1):
        if stops[position] & ROAD:
            for now in trucks:
                seen = now["takeoff"] + outcome.flown[position]
                now["penalty"] -= _worth_at(known, place_of(stops[position]), seen)
        elif not (is_driven(stops[position]) or (known.foresight and not known.shifts.shape[1])):
            flown = outcome.flown[position]
            visit = _Visit(
                stops[position], demand_at(known, stops[position]), math.inf, flown, boolean(True)
            )
            _go_to(known, truck, visit, trucks, sample)
    if end == len(stops):
        _go_home(known, truck, trucks)
    elif known.weights.last_return > known.weights.mean_wait:
        _put_off_finds(known, truck, meeting, stops[end : end + LOOKS_AHEAD], trucks)


@subroutine
def _takeoff_by_day(known: Known, truck: int, stage: Ints, sorties: Sorties, now: Record) -> float:
    """Return the take-off as the shifts and the daylight allow it.

    It is infinite if the sorties are given up. No report then comes, so the truck goes itself.
    """
    vehicle, at, meeting = truck_profile(known, truck), _position(now), now["place"]
    leaves, flyers = now["ready"], 0
    for stop in stage:
        flyers |= 1 << min(flyer_of(stop), 62)
        if is_driven(stop):
            if meeting == at.place:
                leaves = before_leg(
                    vehicle, at, place_of(stop), known.service[place_of(stop)]
                ).ready
            meeting = place_of(stop)
    afterwards = 0.0
    if vehicle.sleeps_at_base:
        afterwards = known.service[meeting] * (sorties.legs > 0) + vehicle.to_base[meeting]
        if at.place != vehicle.base and leaves > now["ready"]:
            return math.inf  # it goes home first
    takeoff = takeoff_moment(now["swapped"], leaves, sorties.spare)
    for flyer in range(1, known.riders.sizes[truck] + 1):
        shifts = drone_profile(known, known.riders.stops[truck, flyer - 1]).shifts
        if flyers >> min(flyer, 62) & 1 and len(shifts) and takeoff < math.inf:
            times = takeoff, leaves, sorties.drive, sorties.longest, afterwards
            takeoff = takeoff_in_shifts(vehicle.shifts, shifts, *times)
    return takeoff


@subroutine
def _put_off_finds(known: Known, truck: int, meeting: int, ahead: Ints, trucks: Records) -> None:
    """Give back the time that a later plan would save by serving the finds on a later leg."""
    times, pace = truck_profile(known, truck).times, known.vehicles[truck]["pace"]
    for now in trucks:
        find, here, at_once, least = now["place"], meeting, -1.0, math.inf
        if find == meeting:
            continue
        for stop in ahead:
            if not flyer_of(stop):
                there = place_of(stop)
                detour = max(0.0, times[here, find] + times[find, there] - times[here, there])
                at_once = detour if at_once < 0 else at_once
                least, here = min(least, detour), there
        saved = max(0.0, at_once - least) * pace
        now["arrived"] -= saved
        now["ready"] -= saved
        now["swapped"] -= saved


@inline
def _meet(now: Record, landed: float, swap_time: float, has_moved: bool) -> None:
    """Whichever comes first waits. The truck can unload meanwhile, and drive during the swap."""
    met = max(now["arrived"], landed) if has_moved else landed
    now["arrived"], now["ready"] = max(now["arrived"], landed), max(now["ready"], landed)
    now["swapped"] = max(now["swapped"], met + swap_time)


@inline
def _position(now: Record) -> Position:
    used, unloaded = now["used"], now["unloaded"]
    spent = used + unloaded > 0
    return Position(now["place"], now["arrived"], now["ready"], used, unloaded, spent, True)


@inline
def _move(now: Record, at: Position) -> None:
    now["place"], now["arrived"], now["ready"] = at.place, at.arrived, at.ready
    now["used"], now["unloaded"] = (at.used, at.unloaded) if at.spent else (0.0, 0.0)
    now["swapped"] = max(now["swapped"], at.arrived)


@inline
def _go_home(known: Known, truck: int, trucks: Records) -> None:
    vehicle = truck_profile(known, truck)
    for now in trucks:
        _move(now, end_trip(vehicle, _position(now)))


@subroutine
def _go_to(known: Known, truck: int, visit: _Visit, trucks: Records, sample: int) -> None:
    """Take the truck to one place in each sample, unless it knows that there is no need."""
    vehicle, place = truck_profile(known, truck), place_of(visit.stop)
    if place == vehicle.base:
        for now in trucks:
            if now["used"] + now["unloaded"] > 0 or vehicle.sleeps_at_base:
                _move(now, end_trip(vehicle, _position(now)))
        return
    service, demand, chance = known.service[place], visit.demand, known.chance[place]
    if known.barred[truck, place] or visit.stop & ROAD:
        for now in trucks:
            now["penalty"] += penalty_for(known, demand or known.scale)
        if vehicle.times[vehicle.base, place] >= NO_WAY:
            return
    # The wait counts by its chance, which is steadier than by each sample's luck.
    waiting, counts = known.people[place] * chance, 1.0 * (known.people[place] > 0)
    waiting *= demand / known.demand[place] if known.demand[place] else 1.0
    damage, start = known.damage[place, sample:], known.now
    for n in range(len(trucks)):
        now, damaged = trucks[n], damage[n]
        at = before_leg(vehicle, _position(now), place, service)
        informed = min(visit.reported_at, now["takeoff"] + visit.flown) <= at.ready
        if known.foresight and informed:
            continue
        there = travel(vehicle, at, place)
        if holds(vehicle, at.unloaded + demand):
            served = there.arrived
            after = halt(vehicle, there, service * damaged, demand * damaged)
        else:
            believed = 1.0 if informed else chance
            if visit.may_restock and worth_restocking(known, vehicle, at, visit.stop, believed):
                there = reach(vehicle, end_trip(vehicle, at), place, service)
            after, served, _ = bring(vehicle, there, service, demand, known.divisible[place])
            after = after if damaged else there
        now["people"] += waiting
        now["waited"] += waiting * (served - start)
        now["delivered"] = max(now["delivered"], (after.ready - start) * damaged * counts)
        if damaged >= informed:  # in one comparison, since a branch on the damage is mispredicted
            _move(now, after)


@inline
def _wait_for_report(
    known: Known, truck: int, stops: Ints, position: int, outcome: Outcome, trucks: Records
) -> None:
    """Wait for the report on the stop at `position`, where that should pay and be allowed."""
    vehicle, place = truck_profile(known, truck), place_of(stops[position])
    onward, chance = next_needed(known, outcome, stops, position), known.chance[place]
    for now in trucks:
        wait = outcome.reported_at[place] - now["ready"]
        grown = _SLACK_GROWTH * (now["ready"] - known.vehicles[truck]["ready"])
        allowed = 0 < wait < outcome.slack[truck] + grown
        if allowed and wait < patience(vehicle, now["place"], place, onward, chance):
            now["ready"] = outcome.reported_at[place]


@subroutine
def price(known: Known, outcome: Outcome, first: int, end: int) -> None:
    """Note the cost of each sample from `first` to `end`, in time from now."""
    weights, penalty, landings = known.weights, known.unchecked, _Latest(0.0, 0.0, 0.0)
    for vehicle in known.routed:
        penalty += outcome.penalty[vehicle]
        if vehicle >= known.trucks and outcome.home[vehicle] < math.inf:
            landings = _with_time(known, landings, outcome.home[vehicle] - known.now)
    for sample in range(first, end):
        cost, returns, deliveries = penalty, landings, _Latest(0.0, 0.0, 0.0)
        for truck in range(known.trucks):
            end_of_route = outcome.ends[truck, sample]
            cost += end_of_route["penalty"] + weights.mean_wait * end_of_route["waited"]
            returns = _with_time(known, returns, end_of_route["arrived"] - known.now)
            deliveries = _with_time(known, deliveries, end_of_route["delivered"])
        cost += weights.last_return * _softened(known, returns, len(known.routed))
        if weights.last_delivery:
            cost += weights.last_delivery * _softened(known, deliveries, known.trucks)
        outcome.cost[sample] = cost


class _Latest(NamedTuple):
    """The latest of some times. Most moves do not change it, so a high norm counts beside it."""

    latest: float
    powers: float
    total: float


@inline
def _with_time(known: Known, times: _Latest, time: float) -> _Latest:
    power = time * (1 / known.scale)
    for _ in range(_NORM_SQUARINGS):
        power *= power
    return _Latest(max(times.latest, time), times.powers + power, times.total + time)


@inline
def _softened(known: Known, times: _Latest, count: int) -> float:
    norm = times.powers
    for _ in range(_NORM_SQUARINGS):
        norm = math.sqrt(norm)
    softness = (1 - known.sharpness) * (norm * known.scale - times.latest)
    return times.latest + softness + _MEAN_WEIGHT * times.total / count
