"""Ruin and recreate: takes out a few strings of neighbouring stops, and puts each stop back.

It follows Christiaens and Vanden Berghe's slack induction by string removals: adjacent string
removal, and then greedy insertion with blinks. A blink skips a position at random.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats
from outrider.jit import boolean, by_reference, inline, integer, kernel, subroutine
from outrider.jit.random_numbers import (
    metropolis_threshold,
    random_below,
    random_bits,
    random_share,
)
from outrider.model.vehicles.evaluator import fits, holds
from outrider.solver.search.energy import accept, energy, marginal_energy
from outrider.solver.search.insertion import detour, insert, remove, time_added
from outrider.solver.search.state import NOWHERE, Indices, SearchState, head_of

_MOST_STRINGS, _LONGEST_STRING = 3, 11
_NEIGHBOURS_TRIED = 7  # a village is tried before and after each
_NEAR_BLINK_ONE_IN, _FAR_BLINK_ONE_IN = 60, 32  # skipping a position now and then varies ties
_LONG_LEGS = 12
# A look at far positions tries this many more trips than there are vehicles. Only a village that
# has found no position at all tries every trip.
_MORE_TRIPS_TRIED = 3

# The share of rounds that also try far positions: the ends of trips, and the longest legs.
_FAR_SHARE, _FAR_SHARE_IF_SMALL, _SMALL = 0.35, 0.8, 40

# With loads, the share of rounds that put their first village into a random trip. Otherwise no new
# trip would be opened, since one village alone never pays for it.
_NEW_TRIP_SHARE = 0.1


@by_reference
class RuinRecreate(NamedTuple):
    """The move's working arrays."""

    near: Indices  # each village's nearest villages, nearest first
    removed: Indices  # in the order of removal
    was_after: Indices  # the node that each of them followed
    queue: Indices  # in the order of reinsertion
    long_legs: Indices  # nodes whose legs pass villages that are near neither end
    neighbours: Indices  # of the village that is being inserted
    open_trips: Indices  # those with a position for it
    best_after: Indices  # by trip: the best such position
    best_detour: Floats  # infinite for the other trips
    far_share: float
    new_trip_share: float


def new_ruin_recreate(near: Indices, villages: int, trips: int, loads: bool) -> RuinRecreate:
    """Return the working arrays for so many villages and trips.

    `near` lists each village's nearest villages, and `loads` says whether any truck has a capacity.
    """
    removed, was_after, queue = np.zeros((3, _MOST_STRINGS * _LONGEST_STRING), dtype=np.uint32)
    return RuinRecreate(
        near=near,
        removed=removed,
        was_after=was_after,
        queue=queue,
        long_legs=np.zeros(min(_LONG_LEGS, villages), dtype=np.uint32),
        neighbours=np.zeros(_NEIGHBOURS_TRIED, dtype=np.uint32),
        open_trips=np.zeros(trips + 1, dtype=np.uint32),
        best_after=np.zeros(trips, dtype=np.uint32),
        best_detour=np.full(trips, np.inf),
        far_share=_FAR_SHARE_IF_SMALL if villages < _SMALL else _FAR_SHARE,
        new_trip_share=_NEW_TRIP_SHARE if loads else 0.0,
    )


@kernel
def ruin_and_recreate(
    search: SearchState, move: RuinRecreate, rounds: int, temperature: float
) -> None:
    """Play `rounds` rounds, and keep or undo each by the Metropolis rule at `temperature`."""
    accept(search, boolean(True))
    _find_long_legs(search, move)
    for _ in range(rounds):
        threshold = metropolis_threshold(search.random, temperature)
        removed, rise = _remove_strings(search, move)
        placed = _reinsert(search, move, removed, threshold - rise)
        limit = search.control[0]["energy"] + threshold
        if placed == removed and energy(search) < limit and _all_trips_fit(search):
            accept(search, boolean(False))
            continue
        for i in range(placed):
            remove(search, integer(move.queue[i]))
        for i in range(removed - 1, -1, -1):
            insert(search, integer(move.removed[i]), integer(move.was_after[i]))


@kernel
def cheapest_insertion(
    search: SearchState, move: RuinRecreate, villages: Indices, preferred: Indices
) -> int:
    """Insert each village where it is cheapest, on its preferred vehicle if that has room.

    Return how many were inserted before one found no room at all.
    """
    for i in range(len(villages)):
        village, best = integer(villages[i]), integer(NOWHERE)
        for vehicle in (integer(preferred[i]), integer(NOWHERE)):
            open_count = integer(0)
            for t in range(len(search.trips)):
                if vehicle == NOWHERE or search.trips[t]["vehicle"] == vehicle:
                    after = head_of(search, t)
                    for _ in range(search.trips[t]["stops"] + 1):
                        open_count = _try_position(search, move, village, after, open_count)
                        after = integer(search.nodes[after]["next"])
            best = _best_position(search, move, village, open_count)
            if best != NOWHERE:
                break
        if best == NOWHERE:
            return i
        insert(search, village, best)
    return len(villages)


@subroutine
def _find_long_legs(search: SearchState, move: RuinRecreate) -> None:
    """Fill `move.long_legs` with villages that are followed by some of the longest legs."""
    longest = move.long_legs
    for i in range(len(longest)):
        longest[i] = i
    for village in range(len(longest), search.control[0]["villages"]):
        rising = village
        if search.nodes[rising]["leg"] > search.nodes[longest[-1]]["leg"]:
            for i in range(len(longest)):
                if search.nodes[rising]["leg"] > search.nodes[longest[i]]["leg"]:
                    rising, longest[i] = integer(longest[i]), rising


@inline
def _all_trips_fit(search: SearchState) -> bool:
    """Return whether every trip is within its vehicle's endurance.

    Even a removal can lengthen a trip, where a detour is quicker than the direct leg.
    """
    for t in range(len(search.trips)):
        trip = search.trips[t]
        if not fits(trip, trip["used"] + trip["duration"], integer(0), 0.0):
            return False
    return True


@inline
def _remove_strings(search: SearchState, move: RuinRecreate) -> tuple[int, float]:
    """Remove strings of stops through a random village and its nearest neighbours.

    Return the number of villages removed, and the energy's rise to the first order.
    """
    villages = integer(search.control[0]["villages"])
    centre = random_below(search.random, villages)
    strings = 1 + random_below(search.random, integer(_MOST_STRINGS))
    removed, rise = integer(0), 0.0
    for rank in range(-1, move.near.shape[1]):
        first = centre if rank < 0 else integer(move.near[centre, rank])
        if search.nodes[first]["trip"] == NOWHERE:
            continue
        length = 1 + random_below(search.random, integer(_LONGEST_STRING))
        for _ in range(random_below(search.random, length)):
            if search.nodes[first]["prev"] < villages:
                first = integer(search.nodes[first]["prev"])
        before = search.nodes[first]["prev"]
        for _ in range(length):
            village = integer(search.nodes[before]["next"])
            if village >= villages:
                break
            move.removed[removed], move.was_after[removed] = village, before
            removed += 1
            rise += remove(search, village)
        strings -= 1
        if strings == 0:
            break
    return removed, rise


@inline
def _reinsert(search: SearchState, move: RuinRecreate, removed: int, budget: float) -> int:
    """Put the removed villages back in random order, and return how many were placed.

    The energy is convex, so the round is given up once its first-order rise exceeds `budget`.
    """
    for i in range(removed):
        other = random_below(search.random, i + 1)
        move.queue[i] = move.queue[other]
        move.queue[other] = move.removed[i]
    look_far = random_share(search.random) < move.far_share
    forced = move.new_trip_share > 0 and random_share(search.random) < move.new_trip_share
    for i in range(removed):
        village, best = integer(move.queue[i]), integer(NOWHERE)
        if forced and i == 0:
            head = head_of(search, random_below(search.random, len(search.trips)))
            open_count = _try_position(search, move, village, head, integer(0))
            best = _best_position(search, move, village, open_count)
        if best == NOWHERE:
            open_count = _try_near_positions(search, move, village)
            if look_far:
                open_count = _try_far_positions(search, move, village, open_count, boolean(False))
            best = _best_position(search, move, village, open_count)
        if best == NOWHERE:
            open_count = _try_far_positions(search, move, village, integer(0), boolean(True))
            best = _best_position(search, move, village, open_count)
        if best == NOWHERE or budget < 0:
            return i
        budget -= insert(search, village, best)
    return removed


@inline
def _try_near_positions(search: SearchState, move: RuinRecreate, village: int) -> int:
    """Note the positions beside the nearest villages in trips. Return the number of open trips."""
    blink = random_below(search.random, integer(_NEAR_BLINK_ONE_IN))
    neighbours = integer(0)
    for rank in range(move.near.shape[1]):  # with no branch that the processor would guess wrong
        neighbour = move.neighbours[np.uint32(neighbours)] = move.near[village, rank]
        neighbours += (search.nodes[neighbour]["trip"] != NOWHERE) & (rank != blink)
        if neighbours == _NEIGHBOURS_TRIED:
            break
    open_count = integer(0)
    for i in range(neighbours):
        after = integer(move.neighbours[i])
        trip_index, before = (
            integer(search.nodes[after]["trip"]),
            integer(search.nodes[after]["prev"]),
        )
        layer = integer(search.trips[trip_index]["layer"])
        detour_after, detour_before = (
            detour(search, layer, village, after),
            detour(search, layer, village, before),
        )
        open_count = _note_position(
            move,
            trip_index,
            before if detour_before < detour_after else after,
            min(detour_before, detour_after),
            open_count,
        )
    return open_count


@inline
def _blinks(search: SearchState) -> bool:
    return random_bits(search.random) % _FAR_BLINK_ONE_IN == 0


@subroutine
def _try_far_positions(
    search: SearchState, move: RuinRecreate, village: int, open_count: int, every_trip: bool
) -> int:
    """Note the positions at the ends of trips and on long legs. Return the number of open trips."""
    trips = tried = len(search.trips)
    t, demand = integer(0), search.nodes[village]["demand"]
    if trips > len(search.vehicles) and not every_trip:
        tried, t = (
            min(trips, len(search.vehicles) + _MORE_TRIPS_TRIED),
            random_below(search.random, trips),
        )
    for _ in range(tried):
        trip, head, t = search.trips[t], head_of(search, t), t + 1 if t + 1 < trips else 0
        if demand and not holds(trip, trip["load"] + demand):
            continue
        for after in (head, integer(search.nodes[head + 1]["prev"])):
            if not _blinks(search):
                open_count = _try_position(search, move, village, after, open_count)
    for i in range(len(move.long_legs)):
        after = integer(move.long_legs[i])
        if search.nodes[after]["trip"] != NOWHERE and not _blinks(search):
            open_count = _try_position(search, move, village, after, open_count)
    return open_count


@inline
def _try_position(
    search: SearchState, move: RuinRecreate, village: int, after: int, open_count: int
) -> int:
    trip_index = integer(search.nodes[after]["trip"])
    travel = detour(search, integer(search.trips[trip_index]["layer"]), village, after)
    return _note_position(move, trip_index, after, travel, open_count)


@inline
def _note_position(
    move: RuinRecreate, trip_index: int, after: int, travel: float, open_count: int
) -> int:
    """Keep the position if it is its trip's best so far, and return the number of open trips."""
    best, best_after = move.best_detour[trip_index], integer(move.best_after[trip_index])
    move.open_trips[np.uint32(open_count)] = trip_index
    move.best_after[trip_index], move.best_detour[trip_index] = (
        after if travel < best else best_after,
        min(travel, best),
    )
    return open_count + integer((best == np.inf) & (travel < best))


@inline
def _best_position(search: SearchState, move: RuinRecreate, village: int, open_count: int) -> int:
    """Return the noted position that fits and raises the energy least, or NOWHERE if none fits.

    A position is the node that the village would follow. The notes are cleared.
    """
    best, lowest, node = integer(NOWHERE), np.inf, search.nodes[village]
    for i in range(open_count):
        t = move.open_trips[i]
        trip = search.trips[t]
        longer = time_added(trip, node, move.best_detour[t])
        move.best_detour[t] = np.inf
        duration = trip["used"] + trip["duration"] + longer
        if fits(trip, duration, integer(node["needs_truck"]), trip["load"] + node["demand"]):
            delay = longer + (0.0 if trip["stops"] else trip["turnaround"])
            cost = marginal_energy(search, trip["vehicle"], delay) if open_count > 1 else 0.0
            if cost < lowest or best == NOWHERE:
                best, lowest = integer(move.best_after[t]), cost
    return best
