"""Ruin and recreate: take out a few strings of neighbouring stops and put each stop back.

After Christiaens and Vanden Berghe's slack induction by string removals: adjacent string removal,
then greedy insertion with blinks.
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
from outrider.model.rules.evaluator import fits, holds
from outrider.solver.search.energy import accept, energy, marginal_energy
from outrider.solver.search.insertion import detour, insert, remove, time_added
from outrider.solver.search.state import NOWHERE, Indices, SearchState, head_of

_MOST_STRINGS, _LONGEST_STRING = 3, 11
_NEIGHBOURS_TRIED = 7  # a village is tried before and after each
_NEAR_BLINK_ONE_IN, _FAR_BLINK_ONE_IN = 60, 32  # skipping a position now and then varies ties
_LONG_LEGS = 12
_MORE_TRIPS_TRIED = 3  # than there are vehicles, for a village that has a position already

# The share of rounds that also try far positions: the ends of trips, and the longest legs.
_FAR_SHARE, _FAR_SHARE_IF_SMALL, _SMALL = 0.35, 0.8, 40

# With loads, the share of rounds that begin in a random trip: one village never pays for a new one.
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
        new_trip_share=_NEW_TRIP_SHARE * loads,
    )


@kernel
def ruin_and_recreate(
    search: SearchState, move: RuinRecreate, rounds: int, temperature: float
) -> None:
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

    Returns how many were inserted before one found no room at all.
    """
    for i in range(len(villages)):
        village, best = integer(villages[i]), integer(NOWHERE)
        for vehicle in (integer(preferred[i]), integer(NOWHERE)):
            found = integer(0)
            for t in range(len(search.trips)):
                if vehicle == NOWHERE or search.trips[t]["vehicle"] == vehicle:
                    after = head_of(search, t)
                    for _ in range(search.trips[t]["stops"] + 1):
                        found = _try_position(search, move, village, after, found)
                        after = integer(search.nodes[after]["next"])
            best = _best_position(search, move, village, found)
            if best != NOWHERE:
                break
        if best == NOWHERE:
            return i
        insert(search, village, best)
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
                    rising, longest[i] = integer(longest[i]), rising


@inline
def _all_trips_fit(search: SearchState) -> bool:
    """Where detours can be quicker than direct legs, a removal can lengthen a trip."""
    for t in range(len(search.trips)):
        trip = search.trips[t]
        if not fits(trip, trip["used"] + trip["duration"], integer(0), 0.0):
            return False
    return True


@inline
def _remove_strings(search: SearchState, move: RuinRecreate) -> tuple[int, float]:
    """Strings through a random village and its nearest. Returns their villages, and the energy's rise."""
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
    """In random order. Returns how many villages found a position.

    The energy is convex, so the round is lost once its rise to the first order exceeds the `budget`.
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
            found = _try_position(search, move, village, head, integer(0))
            best = _best_position(search, move, village, found)
        if best == NOWHERE:
            found = _try_near_positions(search, move, village)
            if look_far:
                found = _try_far_positions(search, move, village, found, boolean(False))
            best = _best_position(search, move, village, found)
        if best == NOWHERE:
            found = _try_far_positions(search, move, village, integer(0), boolean(True))
            best = _best_position(search, move, village, found)
        if best == NOWHERE or budget < 0:
            return i
        budget -= insert(search, village, best)
    return removed


@inline
def _try_near_positions(search: SearchState, move: RuinRecreate, village: int) -> int:
    """Before and after the nearest villages that are in a trip."""
    blink = random_below(search.random, integer(_NEAR_BLINK_ONE_IN))
    neighbours = integer(0)
    for rank in range(move.near.shape[1]):  # with no branch that the processor would guess wrong
        neighbour = move.neighbours[np.uint32(neighbours)] = move.near[village, rank]
        neighbours += (search.nodes[neighbour]["trip"] != NOWHERE) & (rank != blink)
        if neighbours == _NEIGHBOURS_TRIED:
            break
    found = integer(0)
    for i in range(neighbours):
        after = integer(move.neighbours[i])
        t, before = integer(search.nodes[after]["trip"]), integer(search.nodes[after]["prev"])
        layer = integer(search.trips[t]["layer"])
        later, sooner = (
            detour(search, layer, village, after),
            detour(search, layer, village, before),
        )
        found = _note(move, t, before if sooner < later else after, min(sooner, later), found)
    return found


@inline
def _blinks(search: SearchState) -> bool:
    return random_bits(search.random) % _FAR_BLINK_ONE_IN == 0


@subroutine
def _try_far_positions(
    search: SearchState, move: RuinRecreate, village: int, found: int, every_trip: bool
) -> int:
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
                found = _try_position(search, move, village, after, found)
    for i in range(len(move.long_legs)):
        after = integer(move.long_legs[i])
        if search.nodes[after]["trip"] != NOWHERE and not _blinks(search):
            found = _try_position(search, move, village, after, found)
    return found


@inline
def _try_position(
    search: SearchState, move: RuinRecreate, village: int, after: int, found: int
) -> int:
    t = integer(search.nodes[after]["trip"])
    travel = detour(search, integer(search.trips[t]["layer"]), village, after)
    return _note(move, t, after, travel, found)


@inline
def _note(move: RuinRecreate, t: int, after: int, travel: float, found: int) -> int:
    """Keep the position if it is its trip's best so far. Returns the number of open trips."""
    best, best_after = move.best_detour[t], integer(move.best_after[t])
    move.open_trips[np.uint32(found)] = t
    move.best_after[t], move.best_detour[t] = (
        after if travel < best else best_after,
        min(travel, best),
    )
    return found + integer((best == np.inf) & (travel < best))


@inline
def _best_position(search: SearchState, move: RuinRecreate, village: int, found: int) -> int:
    """Of those noted that fit, the one that raises the energy least. The notes are cleared."""
    best, lowest, node = integer(NOWHERE), np.inf, search.nodes[village]
    for i in range(found):
        t = move.open_trips[i]
        trip = search.trips[t]
        longer = time_added(trip, node, move.best_detour[t])
        move.best_detour[t] = np.inf
        duration = trip["used"] + trip["duration"] + longer
        if fits(trip, duration, integer(node["needs_truck"]), trip["load"] + node["demand"]):
            delay = longer + (0.0 if trip["stops"] else trip["turnaround"])
            cost = marginal_energy(search, trip["vehicle"], delay) if found > 1 else 0.0
            if cost < lowest or best == NOWHERE:
                best, lowest = integer(move.best_after[t]), cost
    return best
