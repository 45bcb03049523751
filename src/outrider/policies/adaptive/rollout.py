"""Plays a plan over sampled damage.

Drones fly their routes whatever they find. A truck follows its route, skips each village that is
known to be intact by the time it would set out, and waits for a report where that should pay.
It reloads where the route says so, where it must, and where that is likely to save a second visit.
"""

import numpy as np

from outrider.jit import inline, jitable, kernel, subroutine
from outrider.model.vehicles.evaluator import holds
from outrider.model.vehicles.step import end_trip, setting_out, step_in_range
from outrider.policies.adaptive.arrays import (
    BLOCK,
    LAST_DELIVERY,
    SOONER_AID,
    DecisionData,
    Evaluation,
    Routes,
    profile_of,
)
from outrider.policies.adaptive.guard import check_route
from outrider.policies.adaptive.norms import rooted, squared

_PROBABLY_NEEDED = 0.7  # expected stops
_PATIENCE = 1.5  # above 1, since other reports come in during a wait
_SLACK_GROWTH = 0.7  # for each unit of time

# What counts in a plan's cost beside the longest time left. In a large fleet most moves would not
# change that, so a high norm and the mean of all times count too; and always the mean, for ties.
_NORM_SQUARINGS = 4  # the 16-norm
_NORM_WEIGHT, _MEAN_WEIGHT, _TIE_WEIGHT = 0.45, 0.03, 0.003
_RETURN_WEIGHT = 0.02  # under last-delivery, for ties


@kernel
def evaluate(data: DecisionData, routes: Routes, result: Evaluation) -> float:
    """Fill `result`, and return the plan's cost: about the expected time left."""
    fly(data, routes, result)
    for truck in range(data.trucks):
        check_route(data, routes, truck, result)
        find_next_needed(data, routes, truck, result)
    for first in range(0, len(result.cost), BLOCK):
        for truck in range(data.trucks):
            drive(data, routes, truck, result, first)
        price(data, result, first)
    total = 0.0
    for cost in result.cost:
        total += cost
    return total / len(result.cost)


@subroutine
def fly(data: DecisionData, routes: Routes, result: Evaluation) -> None:
    """When the drones report on each place, and when they land."""
    for place in range(len(result.known_at)):
        result.known_at[place] = data.seen_at[place]
    limit = np.inf if data.goal == LAST_DELIVERY else 0.0
    for allowed in data.allowed:
        limit = max(limit, allowed)
    for drone in range(data.trucks, len(routes.sizes)):
        own = profile_of(data, drone)
        at = setting_out(own, data.node[drone], data.ready[drone], data.used[drone], 0.0)
        for stop in routes.stops[drone, : routes.sizes[drone]]:
            at = step_in_range(own, at, stop)
            if data.scoutable[stop]:
                result.known_at[stop] = min(result.known_at[stop], at.arrived)
        at = end_trip(own, at)
        result.slack[drone] = limit - at.arrived if at.feasible else -np.inf
        result.finish[drone, 0] = at.arrived
    for part, whole in enumerate(data.wholes):
        result.known_at[len(result.known_at) - len(data.wholes) + part] = result.known_at[whole]


@inline
def _need(data: DecisionData, result: Evaluation, stop: int) -> float:
    """The chance that the truck has to go there."""
    chance: float = data.chance[stop]
    return 1.0 if result.known_at[stop] == np.inf else chance


@subroutine
def find_next_needed(data: DecisionData, routes: Routes, truck: int, result: Evaluation) -> None:
    """For each stop, the later one by which the truck has probably been needed again."""
    stops, count = routes.stops[truck], routes.sizes[truck]
    base = data.vehicles[truck]["base"]
    end, between = count, 0.0  # the need of the stops after `position` and before `end`
    for position in range(count - 1, -1, -1):
        while end > position + 1 and between >= _PROBABLY_NEEDED:
            end -= 1
            between -= _need(data, result, stops[end])
        result.next_needed[truck, position] = stops[end] if end < count else base
        between += _need(data, result, stops[position])


@inline
def _patience(data: DecisionData, place: int, stop: int, next_needed: int) -> float:
    """How long a report on `stop` is worth waiting for: the detour that it may save."""
    here, there, onward = np.uint64(place), np.uint64(stop), np.uint64(next_needed)
    detour = data.driving[here, there] + data.driving[there, onward] - data.driving[here, onward]
    worth: float = _PATIENCE * (1 - data.chance[there]) * detour
    return worth


@kernel
def worth_waiting(data: DecisionData, routes: Routes, truck: int, result: Evaluation) -> bool:
    """Whether the truck should wait for the report on its first stop."""
    stop = routes.stops[truck, 0]
    worth = _patience(data, data.node[truck], stop, result.next_needed[truck, 0])
    worth *= data.vehicles[truck]["pace"]
    wait: float = result.known_at[stop] - data.ready[truck]
    return 0 < wait < worth


@subroutine
def drive(data: DecisionData, routes: Routes, truck: int, result: Evaluation, first: int) -> None:
    """One truck's finish in the block of samples from `first`."""
    clock, at = result.finish[truck, first : first + BLOCK], result.truck_at
    for sample in range(BLOCK):
        clock[sample], at[sample] = data.ready[truck], data.node[truck]
        result.aid[truck, first + sample] = 0.0
    own = data.vehicles[truck]
    if own["load_limit"] < np.inf:
        _drive_with_loads(data, routes, truck, result, first)
    else:
        _drive_in_one_trip(data, routes, truck, result, first)
    for sample in range(BLOCK):
        clock[sample] += data.driving[at[sample], own["base"]] * own["pace"]


@inline
def _drive_in_one_trip(
    data: DecisionData, routes: Routes, truck: int, result: Evaluation, first: int
) -> None:
    clock, at = result.finish[truck, first : first + BLOCK], result.truck_at
    ready, pace = data.ready[truck], data.vehicles[truck]["pace"]
    for position in range(routes.sizes[truck]):
        stop = routes.stops[truck, position]
        known_at, service = result.known_at[stop], data.service[stop]
        damage, legs = data.damage[stop, first : first + BLOCK], data.driving[:, stop]
        if known_at == np.inf:
            for sample in range(BLOCK):
                clock[sample] += legs[np.uint64(at[sample])] * pace + service * damage[sample]
                at[sample] = stop
            _note_delivery(data, truck, stop, result, first)
            continue
        onward, latest = result.next_needed[truck, position], result.latest[truck, position]
        for sample in range(BLOCK):  # free of branches, which would be mispredicted
            time, leg = clock[sample], legs[np.uint64(at[sample])] * pace
            # Villages found intact on the way will have bought slack that `latest` lacks.
            safe = known_at + leg <= latest + _SLACK_GROWTH * (time - ready)
            worth = known_at - time < _patience(data, at[sample], stop, onward) * pace
            informed = (known_at <= time) | (safe & worth)
            goes = damage[sample] | (not informed)
            clock[sample] = max(time, known_at * informed) + leg * goes + service * damage[sample]
            at[sample] += (stop - at[sample]) * goes
        _note_delivery(data, truck, stop, result, first)


@inline
def _note_delivery(
    data: DecisionData, truck: int, stop: int, result: Evaluation, first: int
) -> None:
    """In the samples where the truck has just unloaded."""
    if not data.weight[stop]:
        return
    clock, aid = (
        result.finish[truck, first : first + BLOCK],
        result.aid[truck, first : first + BLOCK],
    )
    damage = data.damage[stop, first : first + BLOCK]
    if data.goal == LAST_DELIVERY:
        for sample in range(BLOCK):
            aid[sample] = max(aid[sample], (clock[sample] - data.now) * damage[sample])
    else:
        for sample in range(BLOCK):
            waited = clock[sample] - data.service[stop] - data.now
            aid[sample] += data.weight[stop] * waited * damage[sample]


@jitable
def worth_restocking(chance: float, leg: float, via_base: float, round_trip: float) -> bool:
    """Whether to reload before a village that would need more than the truck has."""
    return chance == 1 or via_base - leg < chance * round_trip


@subroutine
def _drive_with_loads(
    data: DecisionData, routes: Routes, truck: int, result: Evaluation, first: int
) -> None:
    clock, at = result.finish[truck, first : first + BLOCK], result.truck_at
    own, unloaded, due = data.vehicles[truck], result.unloaded, result.reload_due
    base, pace, to_base = own["base"], own["pace"], data.to_base[truck]
    for sample in range(BLOCK):
        unloaded[sample], due[sample] = data.unloaded[truck], False
    for position in range(routes.sizes[truck]):
        stop = routes.stops[truck, position]
        if stop == base:
            for sample in range(BLOCK):
                due[sample] = unloaded[sample] > 0
            continue
        known_at, onward = result.known_at[stop], result.next_needed[truck, position]
        from_base = own["turnaround"] + data.driving[base, stop] * pace
        round_trip, demand = to_base[stop] + from_base, data.demand[stop]
        for sample in range(BLOCK):
            here, time, damaged = at[sample], clock[sample], data.damage[stop, first + sample]
            informed = known_at <= time
            if not informed and known_at - time < _patience(data, here, stop, onward) * pace:
                informed, clock[sample] = True, known_at
            if informed and not damaged:
                continue
            leg, via_base = data.driving[here, stop] * pace, to_base[here] + from_base
            short = not holds(own, unloaded[sample] + demand)
            chance = 1.0 if informed else data.chance[stop]
            if due[sample] or (short and worth_restocking(chance, leg, via_base, round_trip)):
                leg, unloaded[sample] = via_base, 0.0
            elif short and damaged:
                leg, unloaded[sample] = leg + round_trip, 0.0
            clock[sample] += leg + data.service[stop] * damaged
            unloaded[sample] += demand * damaged
            at[sample], due[sample] = stop, False
        _note_delivery(data, truck, stop, result, first)


@subroutine
def price(data: DecisionData, result: Evaluation, first: int) -> None:
    """The cost of each sample in the block from `first`."""
    vehicles = max(2, len(data.node))
    unit = 1 / max(data.allowed[0], 1e-9)
    drone_powers = drone_total = drone_longest = 0.0
    for drone in range(data.trucks, len(data.node)):
        left = result.finish[drone, 0] - data.now
        drone_powers += squared(left * unit, _NORM_SQUARINGS)
        drone_total += left
        drone_longest = max(drone_longest, left)
    for sample in range(first, first + BLOCK):
        powers, total, longest = drone_powers, drone_total, drone_longest
        aid_powers = aid_total = aid_longest = 0.0
        for truck in range(data.trucks):
            left, aid = result.finish[truck, sample] - data.now, result.aid[truck, sample]
            powers, total, longest = (
                powers + squared(left * unit, _NORM_SQUARINGS),
                total + left,
                max(longest, left),
            )
            aid_total += aid
            if data.goal == LAST_DELIVERY:
                aid_powers, aid_longest = (
                    aid_powers + squared(aid * unit, _NORM_SQUARINGS),
                    max(aid_longest, aid),
                )
        if data.goal == SOONER_AID:
            result.cost[sample] = longest + aid_total
            continue
        cost = _softened(
            longest, rooted(powers, _NORM_SQUARINGS) / unit, total / vehicles, vehicles
        )
        if data.goal == LAST_DELIVERY:
            trucks, norm = max(2, data.trucks), rooted(aid_powers, _NORM_SQUARINGS) / unit
            cost = _RETURN_WEIGHT * cost + _softened(aid_longest, norm, aid_total / trucks, trucks)
        result.cost[sample] = cost


@inline
def _softened(longest: float, norm: float, mean: float, count: int) -> float:
    others = _NORM_WEIGHT * (norm - longest) + _MEAN_WEIGHT * mean
    return longest + (1 - 2 / count) * others + _TIE_WEIGHT * mean
