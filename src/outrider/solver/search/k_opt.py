"""Evaluates and applies any k-opt move, within a trip or across several.

A move is a row of `ends`: the legs (0, 1), (2, 3), … are cut, and each end is joined to its
`partner`. The cuts leave segments. Following the joins from one end of a trip to another strings
those into new trips, and prefix sums time each segment without walking through it.
"""

from typing import Any, NamedTuple

import numpy as np

from outrider.jit import boolean, inline, integer, subroutine
from outrider.model.evaluator import Segment, fits, join, stay, waypoint
from outrider.model.numbers import Ints, Records
from outrider.solver.search.energy import accept, energy
from outrider.solver.search.state import (
    MOST_LAYERS,
    NOWHERE,
    Indices,
    SearchState,
    head_of,
    leg_between,
    resize,
)

MOST_CUTS = 6

# Sums from a trip's head, up to and including each node. Legs are summed in every layer and in
# both directions, since a segment may be reversed, or go to another vehicle.
PREFIX = np.dtype(
    [
        ("rank", "i4"),
        ("truck_stops", "i4"),
        ("service", "f8"),
        ("load", "f8"),
        ("forward", "f8", MOST_LAYERS),
        ("backward", "f8", MOST_LAYERS),
    ]
)

# An end of a cut leg. `opposite` is the other end of its segment, or NOWHERE at a head or tail.
# `earlier` says that it comes before the cut.
END = np.dtype([(name, "i8") for name in ("node", "partner", "opposite", "earlier", "traced")])

# A trip as the move would make it, of the segments before `segments_end`.
NEW_TRIP = np.dtype([("trip", "i8"), ("segments_end", "i8"), ("stops", "i8"), ("duration", "f8")])


class KOpt(NamedTuple):
    """The move's working arrays."""

    prefix: Records  # by node
    ends: Records
    cuts: Ints  # the earlier end of each cut leg, in the order of the trips
    segments: Ints  # first and last village of each, as it would be driven
    new_trips: Records
    order: Indices  # the villages of the new trips


def new_k_opt(nodes: int) -> KOpt:
    return KOpt(
        prefix=np.zeros(nodes, PREFIX),
        ends=np.zeros(2 * MOST_CUTS, END),
        cuts=np.zeros(MOST_CUTS + 1, dtype=np.int64),
        segments=np.zeros((2 * MOST_CUTS, 2), dtype=np.int64),
        new_trips=np.zeros(MOST_CUTS, NEW_TRIP),
        order=np.zeros(nodes, dtype=np.int32),
    )


@subroutine
def update_prefix_sums(search: SearchState, move: KOpt, t: int) -> None:
    """From a trip's links. Its legs, duration and load are refreshed too."""
    trip, node = search.trips[t], head_of(search, t)
    tail = node + 1
    while node != tail:
        following = search.nodes[node]["next"]
        here, there = move.prefix[node], move.prefix[following]
        there["rank"] = here["rank"] + 1
        there["truck_stops"] = here["truck_stops"] + search.nodes[following]["needs_truck"]
        there["service"] = here["service"] + search.nodes[following]["service"]
        there["load"] = here["load"] + search.nodes[following]["demand"]
        for layer in range(len(search.times)):
            leg = leg_between(search, layer, node, integer(following))
            there["forward"][layer] = here["forward"][layer] + leg
            if layer == trip["layer"]:
                search.nodes[node]["leg"] = leg
            if not search.control[0]["symmetric"]:
                leg = leg_between(search, layer, integer(following), node)
            there["backward"][layer] = here["backward"][layer] + leg
        node = integer(following)
    whole = move.prefix[tail]
    duration = whole["forward"][trip["layer"]] * trip["pace"] + stay(trip, whole["service"])
    resize(search, trip, duration, whole["rank"] - 1)
    trip["load"] = trip["unloaded"] + whole["load"]


@subroutine
def try_k_opt(search: SearchState, move: KOpt, cuts: int, limit: float) -> float:
    """Apply the move in `move.ends` if its trips fit, and their energy is below `limit`.

    Returns the energy that it predicted if it did, and infinity if not.
    """
    _sort_cuts(search, move, cuts)
    trips = _trace_new_trips(search, move, cuts)
    if trips == 0 or not _time_new_trips(search, move, trips):
        return np.inf
    _swap_durations(search, move, trips)
    predicted = energy(search)
    if predicted >= limit:
        _swap_durations(search, move, trips)
        return np.inf
    _relink(search, move, trips)
    accept(search, boolean(False))
    return predicted


@inline
def _trip_of(search: SearchState, move: KOpt, end: int) -> int:
    trip: int = search.nodes[move.ends[end]["node"]]["trip"]
    return trip


@inline
def _position(search: SearchState, move: KOpt, end: int) -> int:
    """Orders the ends by trip, and then along it."""
    rank: int = move.prefix[move.ends[end]["node"]]["rank"]
    return (_trip_of(search, move, end) << 32) + rank


@inline
def _sort_cuts(search: SearchState, move: KOpt, cuts: int) -> None:
    """Order the cuts along the trips, and pair up the two ends of each segment between cuts."""
    for cut in range(cuts):
        earlier = 2 * cut
        if _position(search, move, earlier + 1) < _position(search, move, earlier):
            earlier += 1
        slot, position = cut, _position(search, move, earlier)
        while slot and _position(search, move, move.cuts[slot - 1]) > position:
            move.cuts[slot] = move.cuts[slot - 1]
            slot -= 1
        move.cuts[slot] = earlier
    for slot in range(cuts):
        earlier = move.cuts[slot]
        for end in (earlier, earlier ^ 1):
            move.ends[end]["opposite"], move.ends[end]["traced"] = NOWHERE, False
            move.ends[end]["earlier"] = end == earlier
        previous = move.cuts[slot - 1] ^ 1
        if slot and _trip_of(search, move, previous) == _trip_of(search, move, earlier):
            move.ends[previous]["opposite"], move.ends[earlier]["opposite"] = earlier, previous


@inline
def _trace_new_trips(search: SearchState, move: KOpt, cuts: int) -> int:
    """Returns their number, or 0 if some villages would form a subtour."""
    trips = segments = traced = spare = 0
    for slot in range(cuts):
        start = move.cuts[slot]
        if move.ends[start]["opposite"] != NOWHERE:
            continue
        trip = _trip_of(search, move, start)
        # Two heads joined leave two tails joined, and those make the second trip.
        while move.ends[start]["traced"] or move.ends[start]["opposite"] != NOWHERE:
            start = move.cuts[spare] ^ 1
            spare += 1
            if spare > cuts:
                return 0
        segments = _add_outer_segment(search, move, start, True, segments)
        while True:
            end = move.ends[start]["partner"]
            move.ends[start]["traced"] = move.ends[end]["traced"] = True
            traced += 1
            start = move.ends[end]["opposite"]
            if start == NOWHERE:
                break
            move.segments[segments, 0] = move.ends[end]["node"]
            move.segments[segments, 1] = move.ends[start]["node"]
            segments += 1
        segments = _add_outer_segment(search, move, end, False, segments)
        move.new_trips[trips]["trip"], move.new_trips[trips]["segments_end"] = trip, segments
        trips += 1
    return trips if traced == cuts else 0


@inline
def _add_outer_segment(
    search: SearchState, move: KOpt, end: int, outbound: bool, segments: int
) -> int:
    """The villages, if any, between a cut and its trip's head or tail."""
    node = move.ends[end]["node"]
    if node >= search.control[0]["villages"]:
        return segments
    head = head_of(search, search.nodes[node]["trip"])
    first, last = search.nodes[head]["next"], search.nodes[head + 1]["prev"]
    outer = first if move.ends[end]["earlier"] else last
    move.segments[segments, 0] = outer if outbound else node
    move.segments[segments, 1] = node if outbound else outer
    return segments + 1


@inline
def _segment(search: SearchState, move: KOpt, trip: Any, first: int, last: int) -> Segment:
    """The villages from `first` to `last` of one present trip, as a part of `trip`."""
    forward = move.prefix[first]["rank"] <= move.prefix[last]["rank"]
    low, high = (first, last) if forward else (last, first)
    lower, upper, layer = move.prefix[low], move.prefix[high], trip["layer"]
    if forward:
        travel = upper["forward"][layer] - lower["forward"][layer]
    else:
        travel = upper["backward"][layer] - lower["backward"][layer]
    service = upper["service"] - lower["service"] + search.nodes[low]["service"]
    return Segment(
        first,
        last,
        travel * trip["pace"] + stay(trip, service),
        upper["rank"] - lower["rank"] + 1,
        upper["truck_stops"] - lower["truck_stops"] + search.nodes[low]["needs_truck"],
        upper["load"] - lower["load"] + search.nodes[low]["demand"],
    )


@inline
def _followed_by(search: SearchState, trip: Any, before: Segment, after: Segment) -> Segment:
    leg = leg_between(search, trip["layer"], before.last, after.first)
    return join(before, leg * trip["pace"], after)


@inline
def _time_new_trips(search: SearchState, move: KOpt, trips: int) -> bool:
    """False if one of them does not fit its vehicle."""
    begin = 0
    for i in range(trips):
        new = move.new_trips[i]
        trip, head = search.trips[new["trip"]], head_of(search, new["trip"])
        whole = waypoint(head)
        for s in range(begin, new["segments_end"]):
            part = _segment(search, move, trip, move.segments[s, 0], move.segments[s, 1])
            whole = _followed_by(search, trip, whole, part)
        whole = _followed_by(search, trip, whole, waypoint(head + 1))
        load = trip["unloaded"] + whole.load
        if not fits(trip, trip["used"] + whole.duration, whole.truck_stops, load):
            return False
        new["duration"], new["stops"], begin = whole.duration, whole.stops, new["segments_end"]
    return True


@subroutine
def _swap_durations(search: SearchState, move: KOpt, trips: int) -> None:
    """Between the present trips and the new ones, so that a second call undoes the first."""
    for i in range(trips):
        new = move.new_trips[i]
        trip = search.trips[new["trip"]]
        duration, stops = trip["duration"], trip["stops"]
        resize(search, trip, new["duration"], new["stops"])
        new["duration"], new["stops"] = duration, stops


@inline
def _relink(search: SearchState, move: KOpt, trips: int) -> None:
    listed = 0
    for s in range(move.new_trips[trips - 1]["segments_end"]):
        node, last = move.segments[s, 0], move.segments[s, 1]
        steps = move.prefix[last]["rank"] - move.prefix[node]["rank"]
        for _ in range(abs(steps) + 1):
            move.order[listed] = node
            listed += 1
            node = search.nodes[node]["next"] if steps > 0 else search.nodes[node]["prev"]
    listed = 0
    for i in range(trips):
        t = move.new_trips[i]["trip"]
        last = head = head_of(search, t)
        for village in move.order[listed : listed + search.trips[t]["stops"]]:
            search.nodes[last]["next"], search.nodes[village]["prev"] = village, last
            search.nodes[village]["trip"] = t
            last = village
        search.nodes[last]["next"], search.nodes[head + 1]["prev"] = head + 1, last
        listed += search.trips[t]["stops"]
        update_prefix_sums(search, move, t)
