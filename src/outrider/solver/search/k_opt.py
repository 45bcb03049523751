"""Evaluates and applies any k-opt move, within a trip or across several.

A move is a row of `ends`: the legs (0, 1), (2, 3), … are cut, and each end is joined to its
`partner`. The cuts leave segments. Following the joins from one end of a trip to another strings
those into new trips, and prefix sums time each segment without walking through it.
"""

from typing import Any, NamedTuple

import numpy as np

from outrider.basics.numbers import Ints, Records
from outrider.jit import boolean, by_reference, inline, integer, subroutine
from outrider.model.rules.evaluator import Segment, fits, join, stay, waypoint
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

MOST_CUTS = 25
_TRIP_SHIFT = 32

# Sums from a trip's head, up to and including each node. Legs are summed in every layer and in
# both directions, since a segment may be reversed, or go to another vehicle.
# `position` orders the nodes by trip, and then along it.
PREFIX = np.dtype(
    [
        ("position", "i8"),
        ("truck_stops", "i8"),
        ("service", "f8"),
        ("load", "f8"),
        ("forward", "f8", MOST_LAYERS),
        ("backward", "f8", MOST_LAYERS),
    ]
)

# An end of a cut leg. `opposite` is the other end of its segment, or NOWHERE at a head or tail.
# `earlier` says that it comes before the cut.
END = np.dtype([(name, "u4") for name in ("node", "partner", "opposite", "earlier", "traced")])

# A trip as the move would make it, of the segments before `segments_end`. It runs from the
# outer segment at the end `first` to that at the end `last`.
NEW_TRIP = np.dtype(
    [
        *((name, "u4") for name in ("trip", "first", "last", "segments_end", "stops")),
        ("duration", "f8"),
    ],
    align=True,
)


@by_reference
class KOpt(NamedTuple):
    """The move's working arrays."""

    prefix: Records  # by node
    ends: Records
    cuts: Indices  # the earlier end of each cut leg, in the order of the trips
    positions: Ints  # of those ends
    segments: Indices  # first and last village of each, as it would be driven
    new_trips: Records


def new_k_opt(nodes: int) -> KOpt:
    return KOpt(
        prefix=np.zeros(nodes, PREFIX),
        ends=np.zeros(2 * MOST_CUTS, END),
        cuts=np.zeros(MOST_CUTS + 1, dtype=np.uint32),
        positions=np.zeros(MOST_CUTS, dtype=np.int64),
        segments=np.zeros((2 * MOST_CUTS, 2), dtype=np.uint32),
        new_trips=np.zeros(MOST_CUTS, NEW_TRIP),
    )


@inline
def position_of(move: KOpt, node: int) -> int:
    return integer(move.prefix[node]["position"])


@subroutine
def update_prefix_sums(search: SearchState, move: KOpt, node: int) -> None:
    """From the links and legs after `node`. Its trip's duration and load are refreshed too."""
    t = integer(search.nodes[node]["trip"])
    trip, head = search.trips[t], head_of(search, t)
    layer, symmetric = integer(trip["layer"]), search.control[0]["symmetric"]
    move.prefix[head]["position"] = t << _TRIP_SHIFT
    here = move.prefix[node]
    position, truck_stops = here["position"], here["truck_stops"]
    service, load, travel = here["service"], here["load"], here["forward"][layer]
    while node != head + 1:
        following = integer(search.nodes[node]["next"])
        stop, there = search.nodes[following], move.prefix[following]
        position += 1
        truck_stops += stop["needs_truck"]
        service += stop["service"]
        load += stop["demand"]
        travel += search.nodes[node]["leg"]
        there["position"], there["truck_stops"] = position, truck_stops
        there["service"], there["load"], there["forward"][layer] = service, load, travel
        if len(search.times) > 1:
            leg = leg_between(search, 1 - layer, node, following)
            there["forward"][1 - layer] = here["forward"][1 - layer] + leg
        if not symmetric:
            for each in range(len(search.times)):
                leg = leg_between(search, each, following, node)
                there["backward"][each] = here["backward"][each] + leg
        node, here = following, there
    stops = position - (t << _TRIP_SHIFT) - 1
    resize(search, trip, travel * trip["pace"] + stay(trip, service), stops)
    trip["load"] = trip["unloaded"] + load


@subroutine
def try_k_opt(search: SearchState, move: KOpt, cuts: int, limit: float) -> float:
    """Apply the move in `move.ends` if its trips fit, and their energy is below `limit`.

    Returns the energy that it predicted if it did, and infinity if not.
    """
    _sort_cuts(move, cuts)
    trips = _trace_new_trips(search, move, cuts)
    _keep_vehicles(search, move, trips)
    if trips == 0 or not _time_new_trips(search, move, trips):
        return np.inf
    # The energy is convex, so its first order is a bound, and far quicker to work out.
    predicted: float = search.control[0]["energy"] + _swap_durations(search, move, trips)
    if predicted < limit:
        predicted = energy(search)
    if predicted >= limit:
        _swap_durations(search, move, trips)
        return np.inf
    _relink(search, move, trips)
    accept(search, boolean(False))
    return predicted


@inline
def trip_at(search: SearchState, move: KOpt, end: int) -> int:
    return integer(search.nodes[move.ends[end]["node"]]["trip"])


@inline
def _sort_cuts(move: KOpt, cuts: int) -> None:
    """Order the cuts along the trips, and pair up the two ends of each segment between cuts."""
    for cut in range(cuts):
        one = position_of(move, integer(move.ends[2 * cut]["node"]))
        other = position_of(move, integer(move.ends[2 * cut + 1]["node"]))
        slot, position = cut, min(one, other)
        while slot > 0 and move.positions[slot - 1] > position:
            move.cuts[slot], move.positions[slot] = move.cuts[slot - 1], move.positions[slot - 1]
            slot -= 1
        move.cuts[slot], move.positions[slot] = 2 * cut + (other < one), position
    for slot in range(cuts):
        earlier = integer(move.cuts[slot])
        before, after = move.ends[earlier], move.ends[earlier ^ 1]
        before["opposite"] = after["opposite"] = NOWHERE
        before["traced"] = after["traced"] = after["earlier"] = False
        before["earlier"] = True
        if slot and (move.positions[slot - 1] ^ move.positions[slot]) >> _TRIP_SHIFT == 0:
            previous = integer(move.cuts[slot - 1]) ^ 1
            move.ends[previous]["opposite"], before["opposite"] = earlier, previous


@inline
def _trace_new_trips(search: SearchState, move: KOpt, cuts: int) -> int:
    """Returns their number, or 0 if some villages would form a subtour."""
    trips = segments = traced = spare = integer(0)
    for slot in range(cuts):
        start = integer(move.cuts[slot])
        if move.ends[start]["opposite"] != NOWHERE:
            continue
        new = move.new_trips[trips]
        new["trip"] = trip_at(search, move, start)
        # Two heads joined leave two tails joined, and those make the second trip.
        while move.ends[start]["traced"] or move.ends[start]["opposite"] != NOWHERE:
            start = integer(move.cuts[spare]) ^ 1
            spare += 1
            if spare > cuts:
                return 0
        new["first"] = start
        segments = _add_outer_segment(search, move, start, boolean(True), segments)
        while True:
            end = integer(move.ends[start]["partner"])
            move.ends[start]["traced"] = move.ends[end]["traced"] = True
            traced += 1
            start = integer(move.ends[end]["opposite"])
            if start == NOWHERE:
                break
            move.segments[segments, 0] = move.ends[end]["node"]
            move.segments[segments, 1] = move.ends[start]["node"]
            segments += 1
        segments = _add_outer_segment(search, move, end, boolean(False), segments)
        new["last"], new["segments_end"] = end, segments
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
    head = head_of(search, trip_at(search, move, end))
    first, last = search.nodes[head]["next"], search.nodes[head + 1]["prev"]
    outer = first if move.ends[end]["earlier"] else last
    move.segments[segments, 0] = outer if outbound else node
    move.segments[segments, 1] = node if outbound else outer
    return segments + 1


@inline
def _keep_vehicles(search: SearchState, move: KOpt, trips: int) -> None:
    """Among like vehicles, a trip goes to the one that has the longer of its outer segments now.

    Otherwise a long route could shed its multiplier by changing vehicles near the base.
    """
    for i in range(trips if trips > 1 else 0):
        new = move.new_trips[i]
        first, last = integer(new["first"]), integer(new["last"])
        longer = _outer_length(search, move, last) > _outer_length(search, move, first)
        wanted = trip_at(search, move, last if longer else first)
        if search.trips[wanted]["kind"] == search.trips[new["trip"]]["kind"]:
            for other in range(trips):
                if move.new_trips[other]["trip"] == wanted:
                    move.new_trips[other]["trip"] = new["trip"]
            new["trip"] = wanted


@inline
def _outer_length(search: SearchState, move: KOpt, end: int) -> float:
    t = trip_at(search, move, end)
    layer = search.trips[t]["layer"]
    so_far: float = move.prefix[move.ends[end]["node"]]["forward"][layer]
    whole: float = move.prefix[head_of(search, t) + 1]["forward"][layer]
    return so_far if move.ends[end]["earlier"] else whole - so_far


@inline
def _segment(search: SearchState, move: KOpt, trip: Any, first: int, last: int) -> Segment:
    """The villages from `first` to `last` of one present trip, as a part of `trip`."""
    forward = position_of(move, first) <= position_of(move, last)
    low, high = (first, last) if forward else (last, first)
    lower, upper, layer = move.prefix[low], move.prefix[high], trip["layer"]
    if forward or search.control[0]["symmetric"]:
        travel = upper["forward"][layer] - lower["forward"][layer]
    else:
        travel = upper["backward"][layer] - lower["backward"][layer]
    service = upper["service"] - lower["service"] + search.nodes[low]["service"]
    return Segment(
        first,
        last,
        travel * trip["pace"] + stay(trip, service),
        upper["position"] - lower["position"] + 1,
        upper["truck_stops"] - lower["truck_stops"] + search.nodes[low]["needs_truck"],
        upper["load"] - lower["load"] + search.nodes[low]["demand"],
    )


@inline
def _followed_by(search: SearchState, trip: Any, before: Segment, after: Segment) -> Segment:
    leg = leg_between(search, integer(trip["layer"]), before.last, after.first)
    return join(before, leg * trip["pace"], after)


@inline
def _time_new_trips(search: SearchState, move: KOpt, trips: int) -> bool:
    """False if one of them does not fit its vehicle."""
    begin = integer(0)
    for i in range(trips):
        new = move.new_trips[i]
        trip, head = search.trips[new["trip"]], head_of(search, integer(new["trip"]))
        whole = waypoint(head)
        for s in range(begin, integer(new["segments_end"])):
            part = _segment(
                search, move, trip, integer(move.segments[s, 0]), integer(move.segments[s, 1])
            )
            whole = _followed_by(search, trip, whole, part)
        whole = _followed_by(search, trip, whole, waypoint(head + 1))
        load = trip["unloaded"] + whole.load
        if not fits(trip, trip["used"] + whole.duration, whole.truck_stops, load):
            return False
        new["duration"], new["stops"] = whole.duration, whole.stops
        begin = integer(new["segments_end"])
    return True


@subroutine
def _swap_durations(search: SearchState, move: KOpt, trips: int) -> float:
    """Between the present trips and the new ones, so that a second call undoes the first.

    Returns the energy's rise, to the first order.
    """
    rise = 0.0
    for i in range(trips):
        new = move.new_trips[i]
        trip = search.trips[new["trip"]]
        duration, stops = trip["duration"], trip["stops"]
        rise += resize(search, trip, new["duration"], integer(new["stops"]))
        new["duration"], new["stops"] = duration, stops
    return rise


@inline
def _relink(search: SearchState, move: KOpt, trips: int) -> None:
    begin = integer(0)
    for i in range(trips):
        t, end = integer(move.new_trips[i]["trip"]), integer(move.new_trips[i]["segments_end"])
        layer = integer(search.trips[t]["layer"])
        unchanged = last = head = head_of(search, t)
        for s in range(begin, end):
            node, final = integer(move.segments[s, 0]), integer(move.segments[s, 1])
            forward = position_of(move, node) <= position_of(move, final)
            if forward and search.nodes[node]["trip"] == t:  # its inner links stay
                if last == head and position_of(move, node) == position_of(move, head) + 1:
                    unchanged = final
                _link(search, layer, last, node)
                last = final
            while last != final:
                following = search.nodes[node]["next"] if forward else search.nodes[node]["prev"]
                _link(search, layer, last, node)
                search.nodes[node]["trip"] = t
                last, node = node, integer(following)
        _link(search, layer, last, head + 1)
        update_prefix_sums(search, move, unchanged)
        begin = end


@inline
def _link(search: SearchState, layer: int, origin: int, target: int) -> None:
    search.nodes[origin]["next"], search.nodes[target]["prev"] = target, origin
    search.nodes[origin]["leg"] = leg_between(search, layer, origin, target)
