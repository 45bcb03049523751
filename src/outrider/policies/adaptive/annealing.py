"""Simulated annealing of a plan on its rollouts, never leaving the plans that keep the promise."""

import math

import numpy as np

from outrider.jit import boolean, inline, integer, kernel, subroutine
from outrider.jit.random_numbers import metropolis_threshold, one_in
from outrider.policies.adaptive.arrays import BLOCK, DecisionData, Evaluation, Routes
from outrider.policies.adaptive.guard import check_route
from outrider.policies.adaptive.moves import MoveData, random_move
from outrider.policies.adaptive.rollout import drive, find_next_needed, fly, price

_DOUBLE_MOVE_ONE_IN = 5
_SAME_SLACK = 1e-14  # as a share of the promised time


@kernel
def anneal(
    data: DecisionData,
    plans: tuple[Routes, Routes, Routes],
    evaluations: tuple[Evaluation, Evaluation],
    work: MoveData,
    moves: int,
    temperature: float,
) -> float:
    """Returns by how much the current plan's cost has changed, as the sum of its moves' changes.

    The plans are the best, the current and a draft, all equal at first. The evaluations are those
    of the current plan and of the draft. The temperature falls quadratically to 0.
    """
    best, current, draft = plans
    present, trial = evaluations
    change = best_change = 0.0
    for move in range(moves):
        for vehicle in range(len(work.touched)):
            work.touched[vehicle] = False
        for _ in range(1 + one_in(work.random, integer(_DOUBLE_MOVE_ONE_IN))):
            random_move(data, draft, work)
        threshold = metropolis_threshold(work.random, temperature * (1 - move / moves) ** 2)
        delta = np.inf
        if _differs(current, draft, work):
            delta = _delta(data, draft, present, trial, work, threshold)
        if delta >= threshold:
            _copy(current, draft, work, boolean(False))
            continue
        _copy(draft, current, work, boolean(False))
        _adopt(data, trial, present, work)
        change += delta
        if change < best_change:
            _copy(current, best, work, boolean(True))
            best_change = change
    return change


@inline
def _differs(current: Routes, draft: Routes, work: MoveData) -> bool:
    """Unmarks the routes that came out as they were."""
    differs = False
    for vehicle in range(len(work.touched)):
        if work.touched[vehicle] and draft.sizes[vehicle] == current.sizes[vehicle]:
            same = True
            for position in range(draft.sizes[vehicle]):
                same &= draft.stops[vehicle, position] == current.stops[vehicle, position]
            work.touched[vehicle] = not same
        differs |= work.touched[vehicle]
    return differs


@subroutine
def _copy(source: Routes, target: Routes, work: MoveData, whole: bool) -> None:
    for vehicle in range(len(source.sizes)):
        if whole or work.touched[vehicle]:
            target.sizes[vehicle] = source.sizes[vehicle]
            for position in range(source.sizes[vehicle]):
                target.stops[vehicle, position] = source.stops[vehicle, position]


@inline
def _drones_touched(data: DecisionData, work: MoveData) -> bool:
    touched = False
    for drone in range(data.trucks, len(work.touched)):
        touched |= work.touched[drone]
    return touched


@inline
def _unsafe(data: DecisionData, present: Evaluation, trial: Evaluation, vehicle: int) -> bool:
    """Rounding may have left the present plan a hair late, and must not bar its equals."""
    least = min(0.0, present.slack[vehicle]) - _SAME_SLACK * data.allowed[0]
    unsafe: bool = trial.slack[vehicle] < least
    return unsafe


@subroutine
def _delta(
    data: DecisionData,
    draft: Routes,
    present: Evaluation,
    trial: Evaluation,
    work: MoveData,
    threshold: float,
) -> float:
    """By how much the draft costs more. Infinite if it is unsafe, or soon proves clearly worse.

    Samples are raced block by block: once the mean is a standard error above `threshold`, the
    rest are not rolled out.
    """
    everybody = _drones_touched(data, work)
    for truck in range(data.trucks):
        if everybody or work.touched[truck]:
            check_route(data, draft, truck, trial)
            if _unsafe(data, present, trial, truck):
                return np.inf
    fly(data, draft, trial)
    for drone in range(data.trucks, len(draft.sizes)):
        if _unsafe(data, present, trial, drone):
            return np.inf
    total = squares = 0.0
    for first in range(0, len(present.cost), BLOCK):
        for truck in range(data.trucks):
            if not (everybody or work.touched[truck]):
                for sample in range(first, first + BLOCK):
                    trial.finish[truck, sample] = present.finish[truck, sample]
                    trial.aid[truck, sample] = present.aid[truck, sample]
                continue
            if first == 0:
                find_next_needed(data, draft, truck, trial)
            drive(data, draft, truck, trial, first)
        price(data, trial, first)
        for sample in range(first, first + BLOCK):
            total += trial.cost[sample] - present.cost[sample]
            squares += (trial.cost[sample] - present.cost[sample]) ** 2
        mean = total / (first + BLOCK)
        error = math.sqrt(max(0.0, squares - total * mean)) / (first + BLOCK)
        if mean - error > threshold:
            return np.inf
    return total / len(present.cost)


@inline
def _adopt(data: DecisionData, trial: Evaluation, present: Evaluation, work: MoveData) -> None:
    for sample in range(len(present.cost)):
        present.cost[sample] = trial.cost[sample]
        for truck in range(data.trucks):
            present.finish[truck, sample] = trial.finish[truck, sample]
            present.aid[truck, sample] = trial.aid[truck, sample]
    for vehicle in range(len(work.touched)):
        if work.touched[vehicle]:
            present.slack[vehicle] = trial.slack[vehicle]
