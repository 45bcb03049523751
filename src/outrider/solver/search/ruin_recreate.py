"""Ruin and recreate: take out a few strings of neighbouring stops and put each stop back.

After Christiaens and Vanden Berghe's slack induction by string removals: adjacent string removal,
then greedy insertion with blinks.
"""

from typing import NamedTuple

import numpy as np

from outrider.jit import boolean, inline, integer, kernel, subroutine
from outrider.model.evaluator import fits, holds
from outrider.model.numbers import Floats, Ints
from outrider.model.random_numbers import (
    metropolis_threshold,
    random_below,
    random_bits,
    random_share,
)
from outrider.solver.search.energy import accept, energy, marginal_energy
from outrider.solver.search.insertion import insert, insertion_cost, remove
from outrider.solver.search.state import NOWHERE, Indices, SearchState, head_of

_MOST_STRINGS, _LONGEST_STRING = 3, 11
_NEIGHBOURS_TRIED = 6  # a village is tried before and after each
_NEAR_BLINK_ONE_IN, _FAR_BLINK_ONE_IN = 60, 32  # skipping a position now and then varies ties
_LONG_LEGS = 12
_MORE_TRIPS_TRIED = 3  # than there are vehicles, for a village that has a position already

# The share of rounds that also try far positions: the ends of trips, and the longest legs.
_FAR_SHARE, _FAR_SHARE_IF_SMALL, _SMALL = 0.2, 0.8, 40

# With loads, the share of rounds that begin in a random trip: one village never pays for a new one.
_NEW_TRIP_SHARE = 0.1


class RuinRecreate(NamedTuple):
    """The move's working arrays."""

    near: Indices  # each village's nearest villages, nearest first
    removed: Ints  # in the order of removal
    was_after: Ints  # the node that each of them followed
    queue: Ints  # in the order of reinsertion
    long_legs: Ints  # nodes whose legs pass villages that are near neither end
    open_trips: Ints  # those with a position for the village that is being inserted
    best_after: Ints  # by trip: the best such position, or NOWHERE
    best_cost: Floats
    far_share: float
    new_trip_share: float


def new_ruin_recreate(near: Indices, villages: int, trips: int, loads: bool) -> RuinRecreate:
    removed, was_after, queue = np.zeros((3, _MOST_STRINGS * _LONGEST_STRING), dtype=np.int64)
    return RuinRecreate(
        near=near,
        removed=removed,
        was_after=was_after,
        queue=queue,
        long_legs=np.zeros(min(_LONG_LEGS, villages), dtype=np.int64),
        open_trips=np.zeros(trips, dtype=np.int64),
        best_after=np.full(trips, NOWHERE, dtype=np.int64),
        best_cost=np.full(trips, np.inf),
        far_share=_FAR_SHARE_IF_SMALL if villages < _SMALL else _FAR_SHARE,
        new_trip_share=_NEW_TRIP_SHARE * loads,
    )


@kernel
def ruin_and_recreate(
    search: SearchState, move: RuinRecreate, rounds: int, temperature: float
) -> None:
    accept(search, boolean(True))
    _find_long_legs(search, move)
    for _ in range(rounds):
        removed = _remove_strings(search, move)
        placed = _reinsert(search, move, removed)
        limit = search.control[0]["energy"] + metropolis_threshold(search.random, temperature)
        if placed == removed and energy(search) < limit and _all_trips_fit(search):
            accept(search, boolean(False))
            continue
        for i in range(placed - 1, -1, -1):
            remove(search, move.queue[i])
        for i in range(removed - 1, -1, -1):
            insert(search, move.removed[i], move.was_after[i])


@kernel
def cheapest_insertion(
    search: SearchState, move: RuinRecreate, villages: Ints, preferred: Ints
) -> int:
    """Insert each village where it is cheapest, on its preferred vehicle if that has room.

    Returns how many were inserted before one found no room at all.
    """
    for i in range(len(villages)):
        found = integer(0)
        for vehicle in (preferred[i], integer(NOWHERE)):
            for t in range(len(search.trips)):
                if vehicle == NOWHERE or search.trips[t]["vehicle"] == vehicle:
                    after = head_of(search, t)
                    for _ in range(search.trips[t]["stops"] + 1):
                        found = _try_position(search, move, villages[i], after, found)
                        after = integer(search.nodes[after]["next"])
            if found:
                break
        if found == 0:
            return i
        insert(search, villages[i], _best_position(search, move, found))
    return len(villages)


@subroutine
def _find_long_legs(search: SearchState, move: RuinRecreate) -> None:
    longest = move.long_legs
    for i in range(len(longest)):
        longest[i] = i
    for village in range(len(longest), search.control[0]["villages"]):
        rising = village
        if search.nodes[rising]["leg"] > search.nodes[longest[-1]]["leg"]:
            for i in range(len(longest)):
                if search.nodes[rising]["leg"] > search.nodes[longest[i]]["leg"]:
                    rising, longest[i] = longest[i], rising


@inline
def _all_trips_fit(search: SearchState) -> bool:
    """Where detours can be quicker than direct legs, a removal can lengthen a trip."""
    for t in range(len(search.trips)):
        trip = search.trips[t]
        if not fits(trip, trip["used"] + trip["duration"], 0, 0.0):
            return False
    return True


@inline
def _remove_strings(search: SearchState, move: RuinRecreate) -> int:
    """Strings through a random village and its nearest. Returns how many villages that took."""
    villages = search.control[0]["villages"]
    centre = random_below(search.random, villages)
    strings = 1 + random_below(search.random, integer(_MOST_STRINGS))
    removed = integer(0)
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
            remove(search, village)
        strings -= 1
        if strings == 0:
            break
    return removed


@inline
def _reinsert(search: SearchState, move: RuinRecreate, removed: int) -> int:
    """In random order. Returns how many villages found a position."""
    for i in range(removed):
        other = random_below(search.random, i + 1)
        move.queue[i] = move.queue[other]
        move.queue[other] = move.removed[i]
    look_far = random_share(search.random) < move.far_share
    forced = integer(0)
    if move.new_trip_share and random_share(search.random) < move.new_trip_share:
        head = head_of(search, random_below(search.random, len(search.trips)))
        forced = _try_position(search, move, move.queue[0], head, forced)
    for i in range(removed):
        village, found = move.queue[i], forced
        if i or not forced:
            found = _try_near_positions(search, move, village)
            if look_far or found == 0:
                found = _try_far_positions(search, move, village, found)
        if found == 0:
            return i
        insert(search, village, _best_position(search, move, found))
    return removed


@inline
def _try_near_positions(search: SearchState, move: RuinRecreate, village: int) -> int:
    found, tried = integer(0), 0
    blink = random_below(search.random, integer(_NEAR_BLINK_ONE_IN))
    for rank in range(move.near.shape[1]):
        neighbour = integer(move.near[village, rank])
        if search.nodes[neighbour]["trip"] == NOWHERE or rank == blink:
            continue
        found = _try_position(search, move, village, neighbour, found)
        before = integer(search.nodes[neighbour]["prev"])
        found = _try_position(search, move, village, before, found)
        tried += 1
        if tried == _NEIGHBOURS_TRIED:
            break
    return found


@inline
def _blinks(search: SearchState) -> bool:
    return random_bits(search.random) % _FAR_BLINK_ONE_IN == 0


@subroutine
def _try_far_positions(search: SearchState, move: RuinRecreate, village: int, found: int) -> int:
    trips = tried = len(search.trips)
    t, demand = integer(0), search.nodes[village]["demand"]
    if trips > len(search.vehicles) and found:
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
                found = _try_position(search, move, village, after, found)
    for after in move.long_legs:
        if search.nodes[after]["trip"] != NOWHERE and not _blinks(search):
            found = _try_position(search, move, village, after, found)
    return found


@inline
def _try_position(
    search: SearchState, move: RuinRecreate, village: int, after: int, found: int
) -> int:
    """Note the position if it is its trip's best so far. Returns the number of open trips."""
    t = np.uint32(search.nodes[np.uint32(after)]["trip"])
    longer = insertion_cost(search, village, after)
    if longer >= move.best_cost[t]:
        return found
    trip, node = search.trips[t], search.nodes[np.uint32(village)]
    duration = trip["used"] + trip["duration"] + longer
    if not fits(trip, duration, node["needs_truck"], trip["load"] + node["demand"]):
        return found
    if move.best_after[t] == NOWHERE:
        move.open_trips[found] = t
        found += 1
    move.best_after[t], move.best_cost[t] = after, longer
    return found


@inline
def _best_position(search: SearchState, move: RuinRecreate, found: int) -> int:
    """Of those noted, the one that raises the energy least. The notes are cleared."""
    best: int = move.best_after[move.open_trips[0]]
    lowest = np.inf
    for t in move.open_trips[:found]:
        if found > 1:
            trip = search.trips[t]
            delay = move.best_cost[t] + (0.0 if trip["stops"] else trip["turnaround"])
            cost = marginal_energy(search, trip["vehicle"], delay)
            if cost < lowest:
                best, lowest = move.best_after[t], cost
        move.best_after[t], move.best_cost[t] = NOWHERE, np.inf
    return best
