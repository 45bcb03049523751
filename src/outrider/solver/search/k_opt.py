"""Evaluates and applies any k-opt move, within a trip or across several.

A move is a row of `ends`: the legs (0, 1), (2, 3), … are cut, and each end is joined to its
`partner`. The cuts leave segments. Following the joins from one end of a trip to another strings
those into new trips, and prefix sums time each segment without walking through it.
"""

from typing import Any, NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints, Records
from outrider.jit import boolean, by_reference, inline, integer, subroutine
from outrider.model.vehicles.evaluator import Segment, fits, join, stay, waypoint
from outrider.solver.search.energy import accept, energy
from outrider.solver.search.state import (
    NOWHERE,
    Indices,
    SearchState,
    head_of,
    leg_between,
    resize,
)

MOST_CUTS = 25
_TRIP_SHIFT = 32

# Sums from a trip's head, up to and including each node. `position` orders the nodes by trip, and
# then along it.
PREFIX = np.dtype(
    [
        ("position", "i8"),
        ("truck_stops", "i8"),
        ("service", "f8"),
        ("load", "f8"),
    ]
)

# An end of a cut leg. `opposite` is the other end of its segment, or NOWHERE if the segment runs to
# a head or tail. Such a segment is called outer. `earlier` says that the end comes before the cut.
END = np.dtype([(name, "u4") for name in ("node", "partner", "opposite", "earlier", "traced")])

# A trip as the move would make it. Its segments follow those of the previous new trip in
# `KOpt.segments`, up to `segments_end`. `first` and `last` are the ends at which its first and last
# outer segments were cut.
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
    # The sums of the legs, by node and layer. A segment may be reversed, or go to another vehicle.
    forward: Floats
    backward: Floats
    ends: Records
    cuts: Indices  # the earlier end of each cut leg, in the order of the trips
    positions: Ints  # of those ends
    segments: Indices  # first and last village of each, as it would be driven
    new_trips: Records


def new_k_opt(nodes: int, layers: int) -> KOpt:
    """Return the working arrays for a layout with these numbers of nodes and layers."""
    return KOpt(
        prefix=np.zeros(nodes, PREFIX),
        forward=np.zeros((nodes, layers)),
        backward=np.zeros((nodes, layers)),
        ends=np.zeros(2 * MOST_CUTS, END),
        cuts=np.zeros(MOST_CUTS + 1, dtype=np.uint32),
        positions=np.zeros(MOST_CUTS, dtype=np.int64),
        segments=np.zeros((2 * MOST_CUTS, 2), dtype=np.uint32),
        new_trips=np.zeros(MOST_CUTS, NEW_TRIP),
    )


@inline
def position_of(move: KOpt, node: int) -> int:
    """Return a number that orders the nodes by trip, and then along the trip."""
    return integer(move.prefix[node]["position"])


@subroutine
def update_prefix_sums(search: SearchState, move: KOpt, node: int) -> None:
    """Work out the prefix sums again from `node` to its trip's tail.

    The trip's duration and load are refreshed too.
    """
    trip_index = integer(search.nodes[node]["trip"])
    trip, head = search.trips[trip_index], head_of(search, trip_index)
    layer, symmetric = integer(trip["layer"]), search.control[0]["symmetric"]
    move.prefix[head]["position"] = trip_index << _TRIP_SHIFT
    here = move.prefix[node]
    position, truck_stops = here["position"], here["truck_stops"]
    service, load, travel = here["service"], here["load"], move.forward[node, layer]
    while node != head + 1:
        following = integer(search.nodes[node]["next"])
        stop, there = search.nodes[following], move.prefix[following]
        position += 1
        truck_stops += stop["needs_truck"]
        service += stop["service"]
        load += stop["demand"]
        travel += search.nodes[node]["leg"]
        there["position"], there["truck_stops"] = position, truck_stops
        there["service"], there["load"], move.forward[following, layer] = service, load, travel
        for other in range(len(search.times)):
            if other != layer:
                leg = leg_between(search, other, node, following)
                move.forward[following, other] = move.forward[node, other] + leg
            if not symmetric:
                leg = leg_between(search, other, following, node)
                move.backward[following, other] = move.backward[node, other] + leg
        node = following
    stops = position - (trip_index << _TRIP_SHIFT) - 1
    resize(search, trip, travel * trip["pace"] + stay(trip, service), stops)
    trip["load"] = trip["unloaded"] + load


@subroutine
def try_k_opt(search: SearchState, move: KOpt, cuts: int, limit: float) -> float:
    """Apply the move in `move.ends` if its trips fit and the new energy is below `limit`.

    Return the predicted energy if the move was applied, and infinity if it was not.
    """
    _sort_cuts(move, cuts)
    trips = _trace_new_trips(search, move, cuts)
    _keep_vehicles(search, move, trips)
    if trips == 0 or not _time_new_trips(search, move, trips):
        return np.inf
    # The energy is convex, so its first-order estimate is a lower bound, and far quicker to get.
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
    """Return the trip that the node at this `end` of the move now belongs to."""
    return integer(search.nodes[move.ends[end]["node"]]["trip"])


@inline
def _sort_cuts(move: KOpt, cuts: int) -> None:
    """Order the cuts along the trips, and pair up the two ends of each segment between cuts."""
    for cut in range(cuts):
        at_even_end = position_of(move, integer(move.ends[2 * cut]["node"]))
        at_odd_end = position_of(move, integer(move.ends[2 * cut + 1]["node"]))
        slot, position = cut, min(at_even_end, at_odd_end)
        while slot > 0 and move.positions[slot - 1] > position:
            move.cuts[slot], move.positions[slot] = move.cuts[slot - 1], move.positions[slot - 1]
            slot -= 1
        move.cuts[slot], move.positions[slot] = 2 * cut + (at_odd_end < at_even_end), position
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
    """Follow the joins to fill `move.new_trips` and `move.segments`.

    Return the number of new trips, or 0 if some villages would form a subtour.
    """
    trips = segments = traced = spare = integer(0)
    for slot in range(cuts):
        start = integer(move.cuts[slot])
        if move.ends[start]["opposite"] != NOWHERE:
            continue
        new_trip = move.new_trips[trips]
        new_trip["trip"] = trip_at(search, move, start)
        # Two heads joined leave two tails joined, and those make the second trip.
        while move.ends[start]["traced"] or move.ends[start]["opposite"] != NOWHERE:
            start = integer(move.cuts[spare]) ^ 1
            spare += 1
            if spare > cuts:
                return 0
        new_trip["first"] = start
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
        new_trip["last"], new_trip["segments_end"] = end, segments
        trips += 1
    return trips if traced == cuts else 0


@inline
def _add_outer_segment(
    search: SearchState, move: KOpt, end: int, outbound: bool, segments: int
) -> int:
    """Add any villages between `end` and its trip's head or tail. Return the number of segments."""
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
    """Among like vehicles, give each new trip to the one that now has its longer outer segment.

    Otherwise a long route could shed its multiplier by changing vehicles near the base.
    """
    for i in range(trips if trips > 1 else 0):
        new_trip = move.new_trips[i]
        first, last = integer(new_trip["first"]), integer(new_trip["last"])
        longer = _outer_length(search, move, last) > _outer_length(search, move, first)
        wanted = trip_at(search, move, last if longer else first)
        if search.trips[wanted]["kind"] == search.trips[new_trip["trip"]]["kind"]:
            for other in range(trips):
                if move.new_trips[other]["trip"] == wanted:
                    move.new_trips[other]["trip"] = new_trip["trip"]
            new_trip["trip"] = wanted


@inline
def _outer_length(search: SearchState, move: KOpt, end: int) -> float:
    trip_index = trip_at(search, move, end)
    layer = search.trips[trip_index]["layer"]
    so_far: float = move.forward[move.ends[end]["node"], layer]
    whole: float = move.forward[head_of(search, trip_index) + 1, layer]
    return so_far if move.ends[end]["earlier"] else whole - so_far


@inline
def _segment(search: SearchState, move: KOpt, trip: Any, first: int, last: int) -> Segment:
    """Sum up the villages from `first` to `last` of one present trip, as `trip` would take them."""
    forward = position_of(move, first) <= position_of(move, last)
    low, high = (first, last) if forward else (last, first)
    lower, upper, layer = move.prefix[low], move.prefix[high], trip["layer"]
    if forward or search.control[0]["symmetric"]:
        travel = move.forward[high, layer] - move.forward[low, layer]
    else:
        travel = move.backward[high, layer] - move.backward[low, layer]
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
    """Set each new trip's duration and stops. Return False if one does not fit its vehicle."""
    begin = integer(0)
    for i in range(trips):
        new_trip = move.new_trips[i]
        trip, head = search.trips[new_trip["trip"]], head_of(search, integer(new_trip["trip"]))
        whole = waypoint(head)
        for s in range(begin, integer(new_trip["segments_end"])):
            part = _segment(
                search, move, trip, integer(move.segments[s, 0]), integer(move.segments[s, 1])
            )
            whole = _followed_by(search, trip, whole, part)
        whole = _followed_by(search, trip, whole, waypoint(head + 1))
        load = trip["unloaded"] + whole.load
        if not fits(trip, trip["used"] + whole.duration, whole.truck_stops, load):
            return False
        new_trip["duration"], new_trip["stops"] = whole.duration, whole.stops
        begin = integer(new_trip["segments_end"])
    return True


@subroutine
def _swap_durations(search: SearchState, move: KOpt, trips: int) -> float:
    """Swap the durations and stop counts of the present and new trips. A second call undoes it.

    Return the energy's rise, to the first order.
    """
    rise = 0.0
    for i in range(trips):
        new_trip = move.new_trips[i]
        trip = search.trips[new_trip["trip"]]
        duration, stops = trip["duration"], trip["stops"]
        rise += resize(search, trip, new_trip["duration"], integer(new_trip["stops"]))
        new_trip["duration"], new_trip["stops"] = duration, stops
    return rise


@inline
def _relink(search: SearchState, move: KOpt, trips: int) -> None:
    begin = integer(0)
    for i in range(trips):
        trip_index, end = (
            integer(move.new_trips[i]["trip"]),
            integer(move.new_trips[i]["segments_end"]),
        )
        layer = integer(search.trips[trip_index]["layer"])
        unchanged = last = head = head_of(search, trip_index)
        for s in range(begin, end):
            node, final = integer(move.segments[s, 0]), integer(move.segments[s, 1])
            forward = position_of(move, node) <= position_of(move, final)
            if forward and search.nodes[node]["trip"] == trip_index:  # its inner links stay
                if last == head and position_of(move, node) == position_of(move, head) + 1:
                    unchanged = final
                _link(search, layer, last, node)
                last = final
            while last != final:
                following = search.nodes[node]["next"] if forward else search.nodes[node]["prev"]
                _link(search, layer, last, node)
                search.nodes[node]["trip"] = trip_index
                last, node = node, integer(following)
        _link(search, layer, last, head + 1)
        update_prefix_sums(search, move, unchanged)
        begin = end


@inline
def _link(search: SearchState, layer: int, origin: int, target: int) -> None:
    search.nodes[origin]["next"], search.nodes[target]["prev"] = target, origin
    search.nodes[origin]["leg"] = leg_between(search, layer, origin, target)
