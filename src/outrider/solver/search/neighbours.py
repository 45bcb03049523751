"""Finds the villages that the search tries beside each other, from travel times alone."""

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit import inline, integer, kernel
from outrider.solver.search.state import Indices


def neighbour_lists(
    times: Floats,
    symmetric: bool,
    places: Ints,
    villages: int,
    nearest: int,
    close: int,
    width: int,
) -> tuple[Indices, Indices]:
    """Return, for each of `places`, its `nearest` nearest villages and its `width` candidates.

    The first `villages` of the places are the villages, and the lists hold indices of those. In a
    cluster, all of the nearest villages may lie on one side. So the candidates are the `close`
    nearest, and then the nearest in each other direction.
    """
    near = np.empty((len(places), min(nearest, villages - 1)), dtype=np.uint32)
    candidates = np.zeros((len(places), min(width, villages - 1)), dtype=np.uint32)
    distances, remaining = np.empty(villages), np.empty(villages, dtype=np.uint32)
    _fill_lists(
        times, symmetric, places.astype(np.uint32), near, candidates, close, distances, remaining
    )
    return near, candidates


@kernel
def _fill_lists(
    times: Floats,
    symmetric: bool,
    places: Indices,
    near: Indices,
    candidates: Indices,
    close: int,
    distances: Floats,
    remaining: Indices,
) -> None:
    for node in range(len(places)):
        if node > len(distances) and places[node] == places[node - 1]:  # one base, for many trips
            for slot in range(near.shape[1]):
                near[node, slot] = near[node - 1, slot]
            for slot in range(candidates.shape[1]):
                candidates[node, slot] = candidates[node - 1, slot]
            continue
        place = places[node]
        for other in range(len(distances)):
            distances[other] = times[place, places[other]]
        if not symmetric:
            for other in range(len(distances)):
                distances[other] = min(distances[other], times[places[other], place])
        if node < len(distances):
            distances[node] = np.inf
        _find_nearest(near, node, distances)
        for slot in range(candidates.shape[1]):
            candidates[node, slot] = near[node, slot]
        if close < candidates.shape[1]:
            _add_directions(times, places, candidates, node, close, distances, remaining)


@inline
def _find_nearest(near: Indices, node: int, distances: Floats) -> None:
    """Fill `near[node]` with the nearest villages, by insertion sort.

    Villages come roughly in order, so the previous node's nearest rule out most of the others.
    """
    width, farthest, count = near.shape[1], np.inf if node == 0 else 0.0, integer(0)
    for slot in range(width if node else 0):
        other = near[node - 1, slot]
        farthest = max(farthest, distances[node - 1] if other == node else distances[other])
    for other in range(len(distances) if width else 0):
        distance = distances[other]
        if distance > farthest or other == node:
            continue
        slot = count
        while slot > 0 and distances[near[node, slot - 1]] > distance:
            if slot < width:
                near[node, slot] = near[node, slot - 1]
            slot -= 1
        if slot < width:
            near[node, slot] = other
        count = min(count + 1, width)
        if count == width:
            farthest = distances[near[node, width - 1]]


@inline
def _add_directions(
    times: Floats,
    places: Indices,
    candidates: Indices,
    node: int,
    close: int,
    distances: Floats,
    remaining: Indices,
) -> None:
    """Replace the node's last candidates by the nearest villages in directions not yet covered."""
    count, last = np.uint32(0), candidates.shape[1]
    best, least = integer(0), np.inf
    for other in range(len(distances)):
        if 0 < distances[other] < np.inf:  # what is at the same spot lies in no direction
            remaining[count] = other
            count = np.uint32(count + 1)
            if distances[other] < least:
                best, least = other, distances[other]
    while count and close < last:
        if least > distances[candidates[node, last - 1]]:
            last -= 1
            candidates[node, last] = best
        found, gate, kept, least = best, places[best], np.uint32(0), np.inf
        for i in range(count):  # what lies behind the gate is reached through it
            village = remaining[kept] = remaining[i]
            remains = (times[gate, places[village]] >= distances[village]) & (village != found)
            kept = np.uint32(kept + remains)
            if (distances[village] < least) & remains:
                best, least = integer(village), distances[village]
        count = kept
