"""Which villages the search tries beside each other, judged from travel times alone."""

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
    """For each of `places`, of which the first are the villages: nearest villages, and candidates.

    In a cluster all of the nearest lie on one side, so the candidates are the `close` nearest and
    then the nearest in each other direction.
    """
    near = np.empty((len(places), min(nearest, villages - 1)), dtype=np.uint32)
    candidates = np.zeros((len(places), min(width, villages - 1)), dtype=np.uint32)
    spans, open_ = np.empty(villages), np.empty(villages, dtype=np.uint32)
    _fill(times, symmetric, places.astype(np.uint32), near, candidates, close, spans, open_)
    return near, candidates


@kernel
def _fill(
    times: Floats,
    symmetric: bool,
    places: Indices,
    near: Indices,
    candidates: Indices,
    close: int,
    spans: Floats,
    open_: Indices,
) -> None:
    for node in range(len(places)):
        if node > len(spans) and places[node] == places[node - 1]:  # one base, for many trips
            for slot in range(near.shape[1]):
                near[node, slot] = near[node - 1, slot]
            for slot in range(candidates.shape[1]):
                candidates[node, slot] = candidates[node - 1, slot]
            continue
        place = places[node]
        for other in range(len(spans)):
            spans[other] = times[place, places[other]]
        if not symmetric:
            for other in range(len(spans)):
                spans[other] = min(spans[other], times[places[other], place])
        if node < len(spans):
            spans[node] = np.inf
        _find_nearest(near, node, spans)
        for slot in range(candidates.shape[1]):
            candidates[node, slot] = near[node, slot]
        if close < candidates.shape[1]:
            _add_directions(times, places, candidates, node, close, spans, open_)


@inline
def _find_nearest(near: Indices, node: int, spans: Floats) -> None:
    """By insertion. Villages come roughly in order, so the last node's nearest rule out most others."""
    width, farthest, count = near.shape[1], np.inf if node == 0 else 0.0, integer(0)
    for slot in range(width if node else 0):
        other = near[node - 1, slot]
        farthest = max(farthest, spans[node - 1] if other == node else spans[other])
    for other in range(len(spans) if width else 0):
        span = spans[other]
        if span > farthest or other == node:
            continue
        slot = count
        while slot > 0 and spans[near[node, slot - 1]] > span:
            if slot < width:
                near[node, slot] = near[node, slot - 1]
            slot -= 1
        if slot < width:
            near[node, slot] = other
        count = min(count + 1, width)
        if count == width:
            farthest = spans[near[node, width - 1]]


@inline
def _add_directions(
    times: Floats,
    places: Indices,
    candidates: Indices,
    node: int,
    close: int,
    spans: Floats,
    open_: Indices,
) -> None:
    count, last = np.uint32(0), candidates.shape[1]
    best, least = integer(0), np.inf
    for other in range(len(spans)):
        if 0 < spans[other] < np.inf:  # what is at the same spot lies in no direction
            open_[count] = other
            count = np.uint32(count + 1)
            if spans[other] < least:
                best, least = other, spans[other]
    while count and close < last:
        if least > spans[candidates[node, last - 1]]:
            last -= 1
            candidates[node, last] = best
        found, gate, kept, least = best, places[best], np.uint32(0), np.inf
        for i in range(count):  # what lies behind the gate is reached through it
            village = open_[kept] = open_[i]
            stays = (times[gate, places[village]] >= spans[village]) & (village != found)
            kept = np.uint32(kept + stays)
            if (spans[village] < least) & stays:
                best, least = integer(village), spans[village]
        count = kept
