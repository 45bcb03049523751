"""Two trucks exchange the ends of their fallbacks, so that one which is ahead lends its slack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.policies.adaptive.arrays import DecisionData
from outrider.policies.adaptive.carried.outsets import Outset

Fallback = tuple[int, Outset, list[int]]  # with its truck's number first


class _Pieces(NamedTuple):
    """Of a fallback, for each place at which it can be cut."""

    joint: Ints  # the place next to the cut
    time: Floats
    credit: Floats  # and by truck-only tour


def best_exchange(
    data: DecisionData, pair: Sequence[Fallback]
) -> tuple[float, tuple[list[int], list[int]]]:
    """The lesser of the two slacks, and the new fallbacks. The stops of a lead get no credit here."""
    one, other = pair
    options = []
    for backwards in (False, True):
        theirs = other[2][::-1] if backwards else other[2]
        turned = other[0], other[1], theirs
        slack = np.minimum(_slacks(data, one, theirs), _slacks(data, turned, one[2]).T)
        i, j = np.unravel_index(slack.argmax(), slack.shape)
        options.append((slack.item(i, j), (one[2][:i] + theirs[j:], theirs[:j] + one[2][i:])))
    return max(options)


def _slacks(data: DecisionData, own: Fallback, theirs: list[int]) -> Floats:
    """By where its own fallback ends, and where it takes up theirs."""
    number, outset, tour = own
    pace, base = data.vehicles["pace"][number], data.vehicles["base"][number]
    head = _pieces(data, data.driving, [outset.at, *tour], pace)
    tail = _pieces(data, data.driving.T, [base, *theirs[::-1]], pace)
    joint, time, credit = tail.joint[::-1], tail.time[::-1], tail.credit[::-1]
    ends = head.time[:, None] + data.driving[np.ix_(head.joint, joint)] * pace + time
    limits = (data.allowed + head.credit[:, None] + credit).max(axis=2)
    return np.asarray(limits - ends - max(outset.unloaded, outset.landed))


def _pieces(data: DecisionData, times: Floats, way: list[int], pace: float) -> _Pieces:
    """From the first place of the `way`, which is no stop."""
    places = np.array(way)
    stops = places[1:]
    steps = times[places[:-1], stops] * pace + data.service[stops]
    shared = (data.owner[stops, None] == np.arange(len(data.allowed))) & data.unseen[stops, None]
    credit = np.vstack([np.zeros(len(data.allowed)), shared * data.service[stops, None]])
    return _Pieces(places, np.append(0, steps.cumsum()), credit.cumsum(axis=0))
