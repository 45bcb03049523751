"""Plays a plan over sampled damage.

Drones fly their routes whatever they find. A truck follows its route, skips each village that is
known to be intact by the time it would set out, and waits for a report where that should pay.
"""

import math

import numpy as np

from outrider.jit import inline, kernel, subroutine
from outrider.model.problem import DEPOT
from outrider.policies.adaptive.guard import check_route
from outrider.policies.adaptive.world import BLOCK, Routes, Sheet, World

_PROBABLY = 0.7  # expected stops
_PATIENCE = 1.5  # above 1, since other reports come in during a wait
_SLACK_GROWTH = 0.7  # for each unit of time


@kernel
def assess(world: World, routes: Routes, sheet: Sheet) -> float:
    """Fill the sheet, and return the plan's cost: about the expected time left."""
    fly(world, routes, sheet)
    for truck in range(world.trucks):
        check_route(world, routes, truck, sheet)
        find_anchors(world, routes, truck, sheet)
    for first in range(0, len(sheet.cost), BLOCK):
        for truck in range(world.trucks):
            drive(world, routes, truck, sheet, first)
        price(world, sheet, first)
    total = 0.0
    for cost in sheet.cost:
        total += cost
    return total / len(sheet.cost)


@subroutine
def fly(world: World, routes: Routes, sheet: Sheet) -> None:
    for place in range(len(sheet.known_at)):
        sheet.known_at[place] = world.seen_at[place]
    limit = 0.0
    for allowed in world.allowed:
        limit = max(limit, allowed)
    for drone in range(world.trucks, len(routes.sizes)):
        node, clock = world.node[drone], world.ready[drone]
        empty_at, must_land = clock + world.battery[drone], False
        for stop in routes.stops[drone, : routes.sizes[drone]]:
            if stop == DEPOT:
                must_land = node != DEPOT or world.battery[drone] < world.endurance
                continue
            there = clock + world.flying[node, stop] * world.pace
            if must_land or there + world.flying[stop, DEPOT] * world.pace > empty_at * (1 + 1e-10):
                clock += world.flying[node, DEPOT] * world.pace + world.swap_time
                empty_at, must_land = clock + world.endurance, False
                there = clock + world.flying[DEPOT, stop] * world.pace
            node, clock = stop, there
            if world.scoutable[stop]:
                sheet.known_at[stop] = min(sheet.known_at[stop], clock)
        clock += world.flying[node, DEPOT] * world.pace
        sheet.slack[drone] = limit - clock
        sheet.finish[drone, 0] = clock


@inline
def _need(world: World, sheet: Sheet, stop: int) -> float:
    chance: float = world.chance[stop]
    return 1.0 if sheet.known_at[stop] == np.inf else chance


@subroutine
def find_anchors(world: World, routes: Routes, truck: int, sheet: Sheet) -> None:
    """For each stop, the later one by which the truck has probably been needed again."""
    stops, count = routes.stops[truck], routes.sizes[truck]
    end, between = count, 0.0  # the need of the stops after `position` and before `end`
    for position in range(count - 1, -1, -1):
        while end > position + 1 and between >= _PROBABLY:
            end -= 1
            between -= _need(world, sheet, stops[end])
        sheet.anchor[truck, position] = stops[end] if end < count else DEPOT
        between += _need(world, sheet, stops[position])


@inline
def patience(world: World, place: int, stop: int, anchor: int) -> float:
    """How long a report on `stop` is worth waiting for: the detour that it may save."""
    driving, here, there = world.driving, np.uint64(place), np.uint64(stop)
    detour = (
        driving[here, there] + driving[there, np.uint64(anchor)] - driving[here, np.uint64(anchor)]
    )
    worth: float = _PATIENCE * (1 - world.chance[there]) * detour
    return worth


@kernel
def worth_waiting(world: World, routes: Routes, truck: int, sheet: Sheet) -> bool:
    """Whether the truck should wait for the report on its first stop."""
    stop = routes.stops[truck, 0]
    worth = patience(world, world.node[truck], stop, sheet.anchor[truck, 0])
    wait: float = sheet.known_at[stop] - world.ready[truck]
    return 0 < wait < worth


@subroutine
def drive(world: World, routes: Routes, truck: int, sheet: Sheet, first: int) -> None:
    """One truck's finish in a block of samples."""
    clock, last, ready = sheet.finish[truck, first : first + BLOCK], sheet.last, world.ready[truck]
    for sample in range(BLOCK):
        clock[sample], last[sample] = ready, world.node[truck]
    for position in range(routes.sizes[truck]):
        stop = routes.stops[truck, position]
        known_at, service = sheet.known_at[stop], world.service[stop]
        damage, legs = world.damage[stop, first : first + BLOCK], world.driving[:, stop]
        if known_at == np.inf:
            for sample in range(BLOCK):
                clock[sample] += legs[np.uint64(last[sample])] + service * damage[sample]
                last[sample] = stop
            continue
        anchor, latest = sheet.anchor[truck, position], sheet.latest[truck, position]
        for sample in range(BLOCK):  # free of branches, which would be mispredicted
            time, leg = clock[sample], legs[np.uint64(last[sample])]
            # Villages found intact on the way will have bought slack that `latest` lacks.
            safe = known_at + leg <= latest + _SLACK_GROWTH * (time - ready)
            worth = known_at - time < patience(world, last[sample], stop, anchor)
            informed = (known_at <= time) | (safe & worth)
            goes = damage[sample] | (not informed)
            clock[sample] = max(time, known_at * informed) + leg * goes + service * damage[sample]
            last[sample] += (stop - last[sample]) * goes
    for sample in range(BLOCK):
        clock[sample] += world.driving[last[sample], DEPOT]


@inline
def _power(share: float) -> float:
    for _ in range(4):
        share *= share
    return share


@subroutine
def price(world: World, sheet: Sheet, first: int) -> None:
    """The longest time left. In a large fleet most moves would not change that, so the 16-norm
    and the mean of all vehicles' times count a little too.
    """
    vehicles = max(2, len(world.node))
    unit = 1 / max(world.allowed[0], 1e-9)
    drones = flown = landed = 0.0
    for drone in range(world.trucks, len(world.node)):
        drones += _power((sheet.finish[drone, 0] - world.now) * unit)
        flown += sheet.finish[drone, 0] - world.now
        landed = max(landed, sheet.finish[drone, 0] - world.now)
    for sample in range(first, first + BLOCK):
        powers, total, longest = drones, flown, landed
        for truck in range(world.trucks):
            left = sheet.finish[truck, sample] - world.now
            powers += _power(left * unit)
            total += left
            longest = max(longest, left)
        norm = math.sqrt(math.sqrt(math.sqrt(math.sqrt(powers)))) / unit
        gentle = 0.45 * (norm - longest) + 0.03 * total / vehicles
        sheet.cost[sample] = longest + (1 - 2 / vehicles) * gentle + 0.003 * total / vehicles
