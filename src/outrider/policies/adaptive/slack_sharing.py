"""Two trucks exchange the ends of their fallbacks, so that one which is ahead lends its slack.

This only searches, by running sums. The guard then times the exchange that it suggests.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.policies.adaptive.plan import Route
from outrider.policies.adaptive.terms import Terms


class Fallback(NamedTuple):
    """A truck's fallback, which begins at `origin`."""

    truck: VehicleType
    origin: int
    slack: float
    tour: Route


class _Pieces(NamedTuple):
    """The first part of a way, for each place at which it can be cut."""

    joint: Ints  # the place next to the cut
    time: Floats
    credit: Floats  # and by truck-only tour


def best_exchange(
    terms: Terms, one: Fallback, other: Fallback
) -> tuple[float, tuple[Route, Route]]:
    """Return the lesser of the two slacks after the best exchange, and the two new tours."""
    options = []
    for theirs in (other.tour, other.tour[::-1]):
        ours = _slacks(terms, one, one.tour, theirs)
        slack = np.minimum(ours, _slacks(terms, other, theirs, one.tour).T)
        i, j = np.unravel_index(slack.argmax(), slack.shape)
        options.append((slack.item(i, j), (one.tour[:i] + theirs[j:], theirs[:j] + one.tour[i:])))
    return max(options)


def _slacks(terms: Terms, fallback: Fallback, heads: Route, tails: Route) -> Floats:
    """Return the truck's slack by where it leaves the `heads`, and where it joins the `tails`."""
    truck, times = fallback.truck, fallback.truck.network.times
    present = _pieces(terms, times, [fallback.origin, *fallback.tour, truck.base], truck.pace)
    free_at = (terms.allowed + present.credit[-1]).max() - present.time[-1] - fallback.slack
    head = _pieces(terms, times, [fallback.origin, *heads], truck.pace)
    backwards = _pieces(terms, times.T, [truck.base, *tails[::-1]], truck.pace)
    tail = _Pieces(backwards.joint[::-1], backwards.time[::-1], backwards.credit[::-1])
    ends = head.time[:, None] + times[np.ix_(head.joint, tail.joint)] * truck.pace + tail.time
    limits = np.full(ends.shape, -np.inf)
    for tour, allowed in enumerate(terms.allowed):
        np.maximum(
            limits, (allowed + head.credit[:, tour, None]) + tail.credit[:, tour], out=limits
        )
    return np.asarray(limits - ends - free_at)


def _pieces(terms: Terms, times: Floats, way: Route, pace: float) -> _Pieces:
    """The first place of the `way` is no stop."""
    places = np.array(way)
    service = np.append(0, terms.service[places[1:]])
    legs = np.append(0, times[places[:-1], places[1:]] * pace)
    shared = terms.tour_of[places, None] == np.arange(len(terms.allowed))
    return _Pieces(places, (legs + service).cumsum(), (shared * service[:, None]).cumsum(axis=0))
