"""A village that changes trucks outdates two printed lists, so that must be worth a radio call."""

from collections.abc import Container

import numpy as np

from outrider.engine.state import State
from outrider.policies.adaptive.arrays import StopLists
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.solver.request import type_of

_REAL_GAIN = 0.03  # of the cost, which is about the time left


def grows(bases: Container[int], new: StopLists, old: StopLists) -> bool:
    added = (set(own).difference(before) for own, before in zip(new, old, strict=True))
    return any(stop not in bases for stops in added for stop in stops)


def is_small_gain(
    bases: Container[int], new: StopLists, old: StopLists, cost: float, old_cost: float
) -> bool:
    """Whether the trucks' `new` routes add to some list, and gain too little by it."""
    return grows(bases, new, old) and cost > old_cost * (1 - _REAL_GAIN)


def unless_gain_is_small(lookahead: Lookahead, best: StopLists, present: StopLists) -> StopLists:
    """`best`, or else as much of it as leaves each truck its own villages."""
    trucks, bases = lookahead.data.trucks, lookahead.data.vehicles["base"].tolist()
    costs = lookahead.cost(best), lookahead.cost(present)
    if not is_small_gain(bases, best[:trucks], present[:trucks], *costs):
        return best
    pairs = zip(best[:trucks], present, strict=False)
    driven = [new if set(new) == set(old) else old for new, old in pairs]
    mixed = [*driven, *best[trucks:]]
    return mixed if lookahead.safe_cost(mixed) < costs[1] else present


def completed(state: State, driven: StopLists) -> list[list[int]]:
    """The trucks' routes, with each open village that they lack where it adds the least way."""
    routes = [list(route) for route in driven]
    for village in sorted(state.open.difference(*routes)):
        options = []
        for truck, route in zip(state.trucks, routes, strict=True):
            own = type_of(state.problem, truck)
            path, times = np.array([truck.node, *route, own.base]), own.network.times
            detours = (
                times[path[:-1], village] + times[village, path[1:]] - times[path[:-1], path[1:]]
            )
            if village not in own.cannot_serve:
                options.append((detours.min() * own.pace, truck.number, int(detours.argmin())))
        _, number, position = min(options)
        routes[number].insert(position, village)
    return routes
