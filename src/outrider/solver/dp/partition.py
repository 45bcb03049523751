"""Shares villages out, given what each subset would cost each vehicle."""

import sys
from collections.abc import Callable, Sequence

import numpy as np

from outrider.basics.numbers import TOLERANCE, Floats
from outrider.solver.dp import kernels

ANY_COST = sys.float_info.max

Pause = Callable[[float], None]
"""Called now and then during a long convolution, with the share done. It may raise."""


def convolve(own: Floats, others: Floats, cap: float, add: bool, out: Floats, pause: Pause) -> None:
    done = 0
    while (done := kernels.convolve(own, others, cap, add, out, done)) < len(own):
        pause(done / len(own))


def partition(costs: Sequence[Floats], pause: Pause) -> list[int]:
    """A subset for each vehicle: least makespan first, then least total time."""
    return share_out(costs, least_largest(costs, pause) * (1 + TOLERANCE / 10), pause)


def share_out(costs: Sequence[Floats], cap: float, pause: Pause) -> list[int]:
    """The subsets with the least sum of costs, of which none is above `cap`."""
    cap = min(cap, ANY_COST)
    layers = _layers(costs, cap, True, pause)
    left = len(costs[0]) - 1
    subsets = []
    for own, others in zip(costs[:0:-1], layers[::-1], strict=False):
        _, mine = kernels.best_split(own, others, cap, True, left)
        subsets.append(mine)
        left ^= mine
    return [left, *subsets[::-1]]


def least_sum(costs: Sequence[Floats], cap: float, pause: Pause) -> float:
    if len(costs) == 1:
        return costs[0].item(-1)
    others = _layers(costs, min(cap, ANY_COST), True, pause)[-1]
    return kernels.best_split(costs[-1], others, ANY_COST, True, len(others) - 1)[0]


def least_largest(costs: Sequence[Floats], pause: Pause) -> float:
    everything = len(costs[0]) - 1
    if len(costs) == 1:
        return costs[0].item(everything)
    if len(costs) == 2:
        return kernels.best_split(costs[1], costs[0], ANY_COST, False, everything)[0]
    # A low cap rules out most subsets, so several failed passes cost less than one with no cap.
    singles = 1 << np.arange(everything.bit_length())
    cap = float(np.min([cost[singles] for cost in costs], axis=0).max(initial=0))
    while True:
        others = _layers(costs, cap, False, pause)[-1]
        makespan, _ = kernels.best_split(costs[-1], others, ANY_COST, False, everything)
        if makespan <= cap:
            return makespan
        next_cost = min(float(cost.min(where=cost > cap, initial=ANY_COST)) for cost in costs)
        cap = min(makespan, max(1.15 * cap, next_cost))


def _layers(costs: Sequence[Floats], cap: float, add: bool, pause: Pause) -> list[Floats]:
    """For the first 1, 2, … vehicles but the last: the best way to share out each subset."""
    layers = [np.where(costs[0] <= cap, costs[0], np.inf)]
    for own in costs[1:-1]:
        layers.append(np.full(len(own), np.inf))
        convolve(own, layers[-2], cap, add, layers[-1], pause)
    return layers
