"""Compiled minimum spanning trees, under the node penalties of Held and Karp's bound."""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit import by_reference, inline, kernel


@by_reference
class Layer(NamedTuple):
    """The weighted times of the trucks, or of the drones."""

    times: Floats
    weight: float
    half_stays: Floats  # by node, weighted already; infinite where the vehicle may not go


@by_reference
class Costs(NamedTuple):
    """What the edges between villages cost.

    An edge costs the least weighted time of any vehicle that may use it, in either direction.
    """

    first: Layer
    second: Layer
    one_layer: bool
    symmetric: bool
    places: Ints


@inline
def _cost_in(layer: Layer, costs: Costs, a: int, b: int) -> float:
    time = layer.times[costs.places[a], costs.places[b]]
    if not costs.symmetric:
        time = min(time, layer.times[costs.places[b], costs.places[a]])
    cost: float = layer.weight * time + (layer.half_stays[a] + layer.half_stays[b])
    return cost


@inline
def _edge_cost(costs: Costs, a: int, b: int) -> float:
    cost = _cost_in(costs.first, costs, a, b)
    return cost if costs.one_layer else min(cost, _cost_in(costs.second, costs, a, b))


@kernel
def full_tree(costs: Costs, penalties: Floats, ends: Ints, lengths: Floats) -> None:
    """Find the minimum spanning tree over all pairs under `penalties`, by Prim's algorithm.

    The two nodes of edge i are written to `ends[i]`, and its cost without penalties to
    `lengths[i]`.
    """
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
        for i in range(best, done, -1):  # shifts, so that the matrix is still read in order
            ends[i, 0], ends[i, 1], lengths[i] = ends[i - 1, 0], ends[i - 1, 1], lengths[i - 1]
        ends[done, 0], ends[done, 1] = newest, parent
        lengths[done] = _edge_cost(costs, newest, parent)


@kernel
def edge_costs(costs: Costs, ends: Ints, out: Floats) -> None:
    """Write to `out` the cost of each edge in `ends`, without penalties."""
    for i in range(len(ends)):
        out[i] = _edge_cost(costs, ends[i, 0], ends[i, 1])


@kernel
def sparse_tree(ends: Ints, order: Ints, leaders: Ints, chosen: Ints) -> None:
    """Write to `chosen` the edges of a minimum spanning tree, by Kruskal's algorithm.

    `order` sorts the edges in `ends` by cost, and they must connect all nodes. `leaders` is working
    space for the union-find.
    """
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
