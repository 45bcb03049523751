"""Anneals a plan on its rollouts, never leaving the plans that keep the promise."""

import math

import numpy as np

from outrider.jit import boolean, inline, kernel, subroutine
from outrider.policies.adaptive.guard import check_route
from outrider.policies.adaptive.moves import Hand, below, change
from outrider.policies.adaptive.rollout import drive, find_anchors, fly, price
from outrider.policies.adaptive.world import BLOCK, Routes, Sheet, World


@kernel
def anneal(
    world: World,
    plans: tuple[Routes, Routes, Routes],
    sheets: tuple[Sheet, Sheet],
    hand: Hand,
    moves: int,
    heat: float,
) -> None:
    """The plans are the best, the current and a draft, equal at first; the sheets the last two's."""
    best, current, draft = plans
    sheet, trial = sheets
    above_best = 0.0
    for move in range(moves):
        for vehicle in range(len(hand.touched)):
            hand.touched[vehicle] = False
        for _ in range(1 + (below(hand, 5) == 0)):
            change(world, draft, hand)
        allowance = (
            -heat * (1 - move / moves) ** 2 * math.log((below(hand, 1 << 20) + 1) / (1 << 20))
        )
        rise = np.inf
        if _differs(current, draft, hand):
            rise = _rise(world, draft, sheet, trial, hand, allowance)
        if rise >= allowance:
            _copy(current, draft, hand, boolean(False))
            continue
        _copy(draft, current, hand, boolean(False))
        _adopt(world, trial, sheet, hand)
        above_best += rise
        if above_best < 0:
            _copy(current, best, hand, boolean(True))
            above_best = 0.0


@inline
def _differs(current: Routes, draft: Routes, hand: Hand) -> bool:
    """Unmarks the routes that came out as they were."""
    differs = False
    for vehicle in range(len(hand.touched)):
        if hand.touched[vehicle] and draft.sizes[vehicle] == current.sizes[vehicle]:
            same = True
            for position in range(draft.sizes[vehicle]):
                same &= draft.stops[vehicle, position] == current.stops[vehicle, position]
            hand.touched[vehicle] = not same
        differs |= hand.touched[vehicle]
    return differs


@subroutine
def _copy(source: Routes, target: Routes, hand: Hand, whole: bool) -> None:
    for vehicle in range(len(source.sizes)):
        if whole or hand.touched[vehicle]:
            target.sizes[vehicle] = source.sizes[vehicle]
            for position in range(source.sizes[vehicle]):
                target.stops[vehicle, position] = source.stops[vehicle, position]


@inline
def _drones_touched(world: World, hand: Hand) -> bool:
    touched = False
    for drone in range(world.trucks, len(hand.touched)):
        touched |= hand.touched[drone]
    return touched


@inline
def _unsafe(world: World, sheet: Sheet, trial: Sheet, vehicle: int) -> bool:
    """Rounding may have left the present plan a hair late, and must not bar its equals."""
    unsafe: bool = trial.slack[vehicle] < min(0.0, sheet.slack[vehicle]) - 1e-14 * world.allowed[0]
    return unsafe


@subroutine
def _rise(
    world: World, draft: Routes, sheet: Sheet, trial: Sheet, hand: Hand, allowance: float
) -> float:
    """By how much the draft costs more. Infinite if it is unsafe, or soon proves clearly worse."""
    everybody = _drones_touched(world, hand)
    for truck in range(world.trucks):
        if everybody or hand.touched[truck]:
            check_route(world, draft, truck, trial)
            if _unsafe(world, sheet, trial, truck):
                return np.inf
    fly(world, draft, trial)
    for drone in range(world.trucks, len(draft.sizes)):
        if _unsafe(world, sheet, trial, drone):
            return np.inf
    total = squares = 0.0
    for first in range(0, len(sheet.cost), BLOCK):
        for truck in range(world.trucks):
            if not (everybody or hand.touched[truck]):
                for sample in range(first, first + BLOCK):
                    trial.finish[truck, sample] = sheet.finish[truck, sample]
                continue
            if first == 0:
                find_anchors(world, draft, truck, trial)
            drive(world, draft, truck, trial, first)
        price(world, trial, first)
        for sample in range(first, first + BLOCK):
            total += trial.cost[sample] - sheet.cost[sample]
            squares += (trial.cost[sample] - sheet.cost[sample]) ** 2
        mean = total / (first + BLOCK)
        error = math.sqrt(max(0.0, squares - total * mean)) / (first + BLOCK)
        if mean - error > allowance:
            return np.inf
    return total / len(sheet.cost)


@inline
def _adopt(world: World, trial: Sheet, sheet: Sheet, hand: Hand) -> None:
    for sample in range(len(sheet.cost)):
        sheet.cost[sample] = trial.cost[sample]
        for truck in range(world.trucks):
            sheet.finish[truck, sample] = trial.finish[truck, sample]
    for vehicle in range(len(hand.touched)):
        if hand.touched[vehicle]:
            sheet.slack[vehicle] = trial.slack[vehicle]
