"""Simulated annealing of a plan with sorties. It first mends whatever breaks a rule."""

from typing import NamedTuple

from outrider.basics.numbers import Records
from outrider.jit import by_reference, inline, integer, kernel, subroutine
from outrider.jit.random_numbers import metropolis_threshold
from outrider.policies.adaptive.arrays import LAST_DELIVERY, LAST_RETURN, Routes
from outrider.policies.adaptive.carried.arrays import (
    MEETS,
    Scratch,
    SortieData,
    flyer_of,
    village_of,
)
from outrider.policies.adaptive.carried.moves import MoveData, random_move
from outrider.policies.adaptive.carried.timing import ANEW, CHANGED, TRIED, time_drone, time_truck
from outrider.policies.adaptive.norms import rooted, squared

_NORM_SQUARINGS = 3  # the 8-norm, so that each route counts, and the longest most
_MEAN_WEIGHT = 0.003  # for ties
_RETURN_WEIGHT = 0.01  # under the other objectives
_PENALTY = 1e4  # for each unit of excess. A lower one, which lets it through, found no better plans


@by_reference
class Timed(NamedTuple):
    noted: Records  # by vehicle and position
    outcomes: Records  # by vehicle
    trial: Records  # likewise
    scratch: Scratch


@inline
def _softened(data: SortieData, longest: float, powers: float, unit: float) -> float:
    return data.sharpness * longest + (1 - data.sharpness) * rooted(powers, _NORM_SQUARINGS) * unit


@inline
def price(data: SortieData, outcomes: Records) -> tuple[float, float]:
    """The cost, in time from now, and the excess."""
    shared, passed_on, excess, waited, lacking = data.shared, 0.0, 0.0, 0.0, 0.0
    for vehicle in data.routed:
        own = outcomes[vehicle]
        passed_on += own["passed_on"] / shared.trucks
        lacking += own["lacking"] / shared.trucks
        excess, waited = excess + own["excess"], waited + own["waited"]
    unit = max(shared.allowed[0], 1e-100)
    longest = powers = total = latest = delivery_powers = 0.0
    for vehicle in data.routed:
        more = passed_on if vehicle < shared.trucks else 0.0
        left, delivered = (
            outcomes[vehicle]["free"] + more - shared.now,
            outcomes[vehicle]["delivered"],
        )
        longest, powers, total = (
            max(longest, left),
            powers + squared(left / unit, _NORM_SQUARINGS),
            total + left,
        )
        latest = max(latest, delivered + more)
        delivery_powers += squared((delivered + more) / unit, _NORM_SQUARINGS)
    cost = _softened(data, longest, powers, unit) + _MEAN_WEIGHT * total / len(data.routed)
    if shared.goal == LAST_RETURN:
        return cost + lacking, excess
    if shared.goal == LAST_DELIVERY:
        return _softened(data, latest, delivery_powers, unit) + _RETURN_WEIGHT * cost, excess
    return waited + passed_on / 2 + _RETURN_WEIGHT * cost, excess


@subroutine
def _tidy(plan: Routes, vehicle: int, work: MoveData) -> None:
    """A meeting is marked on the truck's own stop where there is one, so that it survives a reversal."""
    stops, driven = plan.stops[vehicle, : plan.sizes[vehicle]], -1
    for position in range(len(stops)):
        driven = driven if flyer_of(stops[position]) else position
        if stops[position] & MEETS:
            if 0 <= driven < position:
                meeting = stops[driven] | MEETS
                for earlier in range(driven, position):
                    stops[earlier] = stops[earlier + 1] & ~MEETS
                stops[position] = meeting
            driven = -1
    for position in range(len(stops)):
        work.vehicle_of[village_of(stops[position])] = vehicle
        work.position_of[village_of(stops[position])] = position


@inline
def _time(
    data: SortieData, plan: Routes, old: Routes, vehicle: int, timed: Timed, how: int
) -> None:
    """Into the `trial`. Unless it is only `TRIED`, that is the outcome too."""
    stops, trial = plan.stops[vehicle, : plan.sizes[vehicle]], timed.trial[vehicle]
    if vehicle < data.shared.trucks:
        routes = stops, old.stops[vehicle, : old.sizes[vehicle]]
        time_truck(data, vehicle, routes, timed.noted[vehicle], trial, timed.scratch, integer(how))
    else:
        time_drone(data, vehicle, stops, trial)
    if how != TRIED:
        timed.outcomes[vehicle] = trial


@inline
def _adopt(
    data: SortieData,
    plan: Routes,
    old: Routes,
    vehicle: int,
    timed: Timed,
    work: MoveData,
    how: int,
) -> None:
    _tidy(plan, vehicle, work)
    _time(data, plan, old, vehicle, timed, how)


@inline
def _same(plan: Routes, other: Routes, vehicle: int) -> bool:
    stops, others, position = plan.stops[vehicle], other.stops[vehicle], 0
    while position < plan.sizes[vehicle] and stops[position] == others[position]:
        position += 1
    return bool(position == plan.sizes[vehicle])


@inline
def _copy(source: Routes, target: Routes, vehicle: int) -> None:
    stops, into = source.stops[vehicle], target.stops[vehicle]
    target.sizes[vehicle] = source.sizes[vehicle]
    for position in range(source.sizes[vehicle]):
        into[position] = stops[position]


@kernel
def anneal(
    data: SortieData,
    plans: tuple[Routes, Routes, Routes],
    timed: Timed,
    work: MoveData,
    moves: int,
    temperature: float,
) -> tuple[float, float, float]:
    """Returns the best plan's cost and excess, and by how much a move's cost was mispredicted at most.

    The plans are the best, the current and a draft. Afterwards `timed` describes the best.
    """
    best, current, draft = plans
    for vehicle in data.routed:
        _adopt(data, best, best, vehicle, timed, work, ANEW)
        _copy(best, current, vehicle)
        _copy(best, draft, vehicle)
    cost, excess = best_cost, best_excess = price(data, timed.outcomes)
    error = 0.0
    for move in range(moves):
        a, b = random_move(draft, work)
        if a == b and _same(draft, current, a):
            continue
        for other in range(1 + (a != b)):
            _time(data, draft, current, b if other else a, timed, TRIED)
        new_cost, new_excess = price(data, timed.trial)
        threshold = metropolis_threshold(work.random, temperature * (1 - move / moves) ** 2)
        accepted = new_cost - cost + _PENALTY * (new_excess - excess) < threshold
        for other in range(1 + (a != b)):
            vehicle = b if other else a
            timed.trial[vehicle] = timed.outcomes[vehicle]
            if accepted:
                _adopt(data, draft, current, vehicle, timed, work, CHANGED)
            _copy(draft if accepted else current, current if accepted else draft, vehicle)
        if accepted:
            cost, excess = price(data, timed.outcomes)
            error = max(error, abs(cost - new_cost))
            if cost + _PENALTY * excess < best_cost + _PENALTY * best_excess:
                best_cost, best_excess = cost, excess
                for vehicle in data.routed:
                    _copy(current, best, vehicle)
    for vehicle in data.routed:
        _adopt(data, best, best, vehicle, timed, work, ANEW)
    cost, excess = price(data, timed.outcomes)
    return cost, excess, max(error, abs(cost - best_cost))
