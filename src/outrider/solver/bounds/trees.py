"""Compiled spanning trees under Held and Karp's node penalties."""

from typing import NamedTuple

import numpy as np

from outrider.jit import inline, kernel
from outrider.model.numbers import Flags, Floats, Ints


class Costs(NamedTuple):
    """An edge costs the least weighted time of any vehicle that may use it, in either direction."""

    truck_times: Floats
    drone_times: Floats
    truck_weight: float  # 0 where the request has none of that kind
    drone_weight: float
    symmetric: bool
    places: Ints
    truck_only: Flags
    service: Floats


@inline
def _edge_cost(costs: Costs, a: int, b: int) -> float:
    origin, target = costs.places[a], costs.places[b]
    cost = np.inf
    if costs.truck_weight:
        time = costs.truck_times[origin, target]
        if not costs.symmetric:
            time = min(time, costs.truck_times[target, origin])
        cost = costs.truck_weight * (time + (costs.service[a] + costs.service[b]) / 2)
    if costs.drone_weight and not (costs.truck_only[a] or costs.truck_only[b]):
        time = costs.drone_times[origin, target]
        if not costs.symmetric:
            time = min(time, costs.drone_times[target, origin])
        cost = min(cost, costs.drone_weight * time)
    return cost


@kernel
def full_tree(costs: Costs, penalties: Floats, ends: Ints, lengths: Floats) -> None:
    """Prim's tree over all pairs. Edge i joins `ends[i]`; `lengths` are without penalties."""
    size = len(penalties)
    for i in range(size - 1):
        ends[i, 0], lengths[i] = i + 1, np.inf
    newest = 0
    for done in range(size - 1):
        best = done
        for i in range(done, size - 1):
            length = (
                _edge_cost(costs, newest, ends[i, 0]) + penalties[newest] + penalties[ends[i, 0]]
            )
            if length < lengths[i]:
                lengths[i], ends[i, 1] = length, newest
            if lengths[i] < lengths[best]:
                best = i
        newest, parent = ends[best, 0], ends[best, 1]
        for i in range(best, done, -1):  # keeps the rest in order, and so the reads in order
            ends[i, 0], ends[i, 1], lengths[i] = ends[i - 1, 0], ends[i - 1, 1], lengths[i - 1]
        ends[done, 0], ends[done, 1] = newest, parent
        lengths[done] = _edge_cost(costs, newest, parent)


@kernel
def edge_costs(costs: Costs, ends: Ints, out: Floats) -> None:
    for i in range(len(ends)):
        out[i] = _edge_cost(costs, ends[i, 0], ends[i, 1])


@kernel
def sparse_tree(ends: Ints, order: Ints, leaders: Ints, chosen: Ints) -> None:
    """Kruskal's tree over edges in `order`, which must connect all nodes."""
    for node in range(len(leaders)):
        leaders[node] = node
    count = 0
    for edge in order:
        a, b = _leader(leaders, ends[edge, 0]), _leader(leaders, ends[edge, 1])
        if a != b:
            leaders[a] = b
            chosen[count] = edge
            count += 1
            if count == len(chosen):
                return


@inline
def _leader(leaders: Ints, node: int) -> int:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node
