"""Shares the villages out among the vehicles, given what each subset would cost each of them.

Throughout, `costs[v][S]` is the cost to vehicle v of the subset with the bit mask S.
"""

import sys
from collections.abc import Callable, Sequence

import numpy as np

from outrider.basics.numbers import TOLERANCE, Floats
from outrider.solver.dp import kernels

ANY_COST = sys.float_info.max  # as a cap, it rules out only infinite costs

Checkpoint = Callable[[float], None]
"""Called now and then during a long convolution, with the share done. It may raise."""


def convolve(
    costs: Floats, other_costs: Floats, cap: float, add: bool, out: Floats, checkpoint: Checkpoint
) -> None:
    """Run `kernels.convolve` to its end, and call `checkpoint` between its portions of work."""
    done = 0
    while (done := kernels.convolve(costs, other_costs, cap, add, out, done)) < len(costs):
        checkpoint(done / len(costs))


def partition(costs: Sequence[Floats], checkpoint: Checkpoint) -> list[int]:
    """Return a subset for each vehicle, with the least makespan and then the least total time."""
    return share_out(costs, least_largest(costs, checkpoint) * (1 + TOLERANCE / 10), checkpoint)


def share_out(costs: Sequence[Floats], cap: float, checkpoint: Checkpoint) -> list[int]:
    """Return a subset for each vehicle, with the least sum of costs and no cost above `cap`."""
    cap = min(cap, ANY_COST)
    layers = _layers(costs, cap, True, checkpoint)
    left = len(costs[0]) - 1
    subsets = []
    for vehicle_costs, earlier_costs in zip(costs[:0:-1], layers[::-1], strict=False):
        _, subset = kernels.best_split(vehicle_costs, earlier_costs, cap, True, left)
        subsets.append(subset)
        left ^= subset
    return [left, *subsets[::-1]]


def least_sum(costs: Sequence[Floats], cap: float, checkpoint: Checkpoint) -> float:
    """Return the least sum of the vehicles' costs over all ways to share out the villages.

    `cap` only saves work: a result above it may not be the least.
    """
    if len(costs) == 1:
        return costs[0].item(-1)
    earlier_costs = _layers(costs, min(cap, ANY_COST), True, checkpoint)[-1]
    return kernels.best_split(costs[-1], earlier_costs, ANY_COST, True, len(earlier_costs) - 1)[0]


def least_largest(costs: Sequence[Floats], checkpoint: Checkpoint) -> float:
    """Return the least that the largest of the vehicles' costs can be, over all share-outs."""
    everything = len(costs[0]) - 1
    if len(costs) == 1:
        return costs[0].item(everything)
    if len(costs) == 2:
        return kernels.best_split(costs[1], costs[0], ANY_COST, False, everything)[0]
    # A low cap rules out most subsets, so several failed passes cost less than one with no cap.
    singles = 1 << np.arange(everything.bit_length())
    cap = float(np.min([cost[singles] for cost in costs], axis=0).max(initial=0))
    while True:
        earlier_costs = _layers(costs, cap, False, checkpoint)[-1]
        makespan, _ = kernels.best_split(costs[-1], earlier_costs, ANY_COST, False, everything)
        if makespan <= cap:
            return makespan
        next_cost = min(float(cost.min(where=cost > cap, initial=ANY_COST)) for cost in costs)
        cap = min(makespan, max(1.15 * cap, next_cost))


def _layers(costs: Sequence[Floats], cap: float, add: bool, checkpoint: Checkpoint) -> list[Floats]:
    """Return the least cost of each subset when the first 1, 2, … vehicles share it.

    The last of several vehicles gets no layer, since only the whole set is asked of it.
    """
    layers = [np.where(costs[0] <= cap, costs[0], np.inf)]
    for vehicle_costs in costs[1:-1]:
        layers.append(np.full(len(vehicle_costs), np.inf))
        convolve(vehicle_costs, layers[-2], cap, add, layers[-1], checkpoint)
    return layers
