"""Which villages the search tries beside each other, judged from travel times alone."""

import numpy as np

from outrider.jit import kernel
from outrider.model.numbers import Floats, Ints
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
    near = np.empty((len(places), min(nearest, villages - 1)), dtype=np.int32)
    candidates = np.zeros((len(places), min(width, villages - 1)), dtype=np.int32)
    spans, open_ = np.empty(villages), np.empty(villages, dtype=np.int64)
    _fill(times, symmetric, places, near, candidates, close, spans, open_)
    return near, candidates


@kernel
def _fill(
    times: Floats,
    symmetric: bool,
    places: Ints,
    near: Indices,
    candidates: Indices,
    close: int,
    spans: Floats,
    open_: Ints,
) -> None:
    for node in range(len(places)):
        if node > len(spans) and places[node] == places[node - 1]:  # one base, for many trips
            for slot in range(near.shape[1]):
                near[node, slot] = near[node - 1, slot]
            for slot in range(candidates.shape[1]):
                candidates[node, slot] = candidates[node - 1, slot]
            continue
        count = 0
        for other in range(len(spans)):
            span = times[places[node], places[other]]
            spans[other] = span if symmetric else min(span, times[places[other], places[node]])
            if other == node:
                continue
            open_[count] = other
            count += spans[other] > 0  # what is at the same spot lies in no direction
            slot = min(other - (node < other), near.shape[1])
            while slot and spans[near[node, slot - 1]] > spans[other]:
                if slot < near.shape[1]:
                    near[node, slot] = near[node, slot - 1]
                slot -= 1
            if slot < near.shape[1]:
                near[node, slot] = other

        chosen = min(close, candidates.shape[1])
        for slot in range(candidates.shape[1]):
            candidates[node, slot] = near[node, slot]
        last = candidates.shape[1]
        while count and chosen < last:
            best = open_[0]
            for other in open_[:count]:
                if spans[other] < spans[best]:
                    best = other
            if spans[best] > spans[candidates[node, last - 1]]:
                last -= 1
                candidates[node, last] = best
            kept = 0
            for other in open_[:count]:  # what lies behind `best` is reached through it
                open_[kept] = other
                kept += other != best and times[places[best], places[other]] >= spans[other]
            count = kept
