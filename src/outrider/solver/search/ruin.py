"""Ruin and recreate: take out a few strings of neighbouring stops and put each stop back.

After Christiaens and Vanden Berghe's slack induction by string removals.
"""

import math
from typing import NamedTuple

import numpy as np

from outrider.jit import boolean, inline, integer, kernel, subroutine
from outrider.model.numbers import Floats, Ints
from outrider.solver.search.energy import energy, price, settle
from outrider.solver.search.links import detour, link, unlink
from outrider.solver.search.state import (
    NOWHERE,
    Indices,
    Search,
    head_of,
    random_below,
    random_bits,
    random_share,
)

_MOST_STRINGS, _LONGEST_STRING = 3, 11
MOST_REMOVED = _MOST_STRINGS * _LONGEST_STRING
_NEIGHBOURS_ASKED = 6
_BLINK_ONE_IN = 60
LONG_LEGS = 12


class Workbench(NamedTuple):
    near: Indices  # each village's nearest villages, nearest first
    removed: Ints  # in the order of removal
    was_after: Ints  # the node that each of them followed
    queue: Ints  # in the order of reinsertion
    long_legs: Ints  # nodes whose legs pass villages that are near neither end
    offered: Ints  # routes that have a place for the village in hand
    offer_after: Ints  # by route: the best such place, or NOWHERE
    offer_detour: Floats
    far_share: float  # of the rounds that also try places far from a village


@kernel
def ruin_and_recreate(search: Search, bench: Workbench, rounds: int, temperature: float) -> None:
    settle(search, boolean(True))
    _find_long_legs(search, bench)
    for _ in range(rounds):
        removed = _ruin(search, bench)
        placed = _recreate(search, bench, removed)
        limit = search.control[0]["energy"] - temperature * math.log(random_share(search))
        if placed == removed and energy(search) < limit and _within_range(search):
            settle(search, boolean(False))
            continue
        for i in range(placed - 1, -1, -1):
            unlink(search, bench.queue[i])
        for i in range(removed - 1, -1, -1):
            link(search, bench.removed[i], bench.was_after[i])


@kernel
def complete(search: Search, bench: Workbench, villages: Ints, preferred: Ints) -> int:
    """Insert each village where it is cheapest, on its preferred vehicle if that has room.

    Returns how many were inserted before one found no room at all.
    """
    for i in range(len(villages)):
        offers = integer(0)
        for vehicle in (preferred[i], integer(NOWHERE)):
            for r in range(len(search.routes)):
                if vehicle == NOWHERE or search.routes[r]["vehicle"] == vehicle:
                    after = head_of(search, r)
                    for _ in range(search.routes[r]["count"] + 1):
                        offers = _offer(search, bench, villages[i], after, offers)
                        after = integer(search.nodes[after]["next"])
            if offers:
                break
        if offers == 0:
            return i
        link(search, villages[i], _best_offer(search, bench, offers))
    return len(villages)


@subroutine
def _find_long_legs(search: Search, bench: Workbench) -> None:
    longest = bench.long_legs
    for i in range(len(longest)):
        longest[i] = i
    for village in range(len(longest), search.control[0]["villages"]):
        rising = village
        if search.nodes[rising]["leg"] > search.nodes[longest[-1]]["leg"]:
            for i in range(len(longest)):
                if search.nodes[rising]["leg"] > search.nodes[longest[i]]["leg"]:
                    rising, longest[i] = longest[i], rising


@inline
def _within_range(search: Search) -> bool:
    """Where detours can be quicker than direct legs, a removal can overstretch a sortie."""
    for r in range(len(search.routes)):
        if search.routes[r]["length"] > search.routes[r]["limit"]:
            return False
    return True


@inline
def _ruin(search: Search, bench: Workbench) -> int:
    villages = search.control[0]["villages"]
    centre = random_below(search, villages)
    strings = 1 + random_below(search, integer(_MOST_STRINGS))
    removed = integer(0)
    for rank in range(-1, bench.near.shape[1]):
        first = centre if rank < 0 else integer(bench.near[centre, rank])
        if search.nodes[first]["route"] == NOWHERE:
            continue
        length = 1 + random_below(search, integer(_LONGEST_STRING))
        for _ in range(random_below(search, length)):
            if search.nodes[first]["prev"] < villages:
                first = integer(search.nodes[first]["prev"])
        before = search.nodes[first]["prev"]
        for _ in range(length):
            village = integer(search.nodes[before]["next"])
            if village >= villages:
                break
            bench.removed[removed], bench.was_after[removed] = village, before
            removed += 1
            unlink(search, village)
        strings -= 1
        if strings == 0:
            break
    return removed


@inline
def _recreate(search: Search, bench: Workbench, removed: int) -> int:
    """Returns how many villages found a place."""
    for i in range(removed):
        other = random_below(search, i + 1)
        bench.queue[i] = bench.queue[other]
        bench.queue[other] = bench.removed[i]
    look_far = random_share(search) < bench.far_share
    for i in range(removed):
        village = bench.queue[i]
        offers = _offers_nearby(search, bench, village)
        if look_far or offers == 0:
            offers = _offers_afar(search, bench, village, offers)
        if offers == 0:
            return i
        link(search, village, _best_offer(search, bench, offers))
    return removed


@inline
def _offers_nearby(search: Search, bench: Workbench, village: int) -> int:
    offers, asked = integer(0), 0
    blink = random_below(search, integer(_BLINK_ONE_IN))  # skipping one now and then varies ties
    for rank in range(bench.near.shape[1]):
        neighbour = integer(bench.near[village, rank])
        if search.nodes[neighbour]["route"] == NOWHERE or rank == blink:
            continue
        offers = _offer(search, bench, village, neighbour, offers)
        offers = _offer(search, bench, village, integer(search.nodes[neighbour]["prev"]), offers)
        asked += 1
        if asked == _NEIGHBOURS_ASKED:
            break
    return offers


@subroutine
def _offers_afar(search: Search, bench: Workbench, village: int, offers: int) -> int:
    for r in range(len(search.routes)):
        head = head_of(search, r)
        for after in (head, integer(search.nodes[head + 1]["prev"])):
            if random_bits(search) & 31:
                offers = _offer(search, bench, village, after, offers)
    for after in bench.long_legs:
        if search.nodes[after]["route"] != NOWHERE and random_bits(search) & 31:
            offers = _offer(search, bench, village, after, offers)
    return offers


@inline
def _offer(search: Search, bench: Workbench, village: int, after: int, offers: int) -> int:
    """Note the place if it is its route's best so far. Returns the number of routes on offer."""
    r = np.uint32(search.nodes[np.uint32(after)]["route"])
    longer = detour(search, village, after)
    if longer >= bench.offer_detour[r]:
        return offers
    route = search.routes[r]
    if route["drone"] and (
        search.nodes[village]["truck_only"] or route["length"] + longer > route["limit"]
    ):
        return offers
    if bench.offer_after[r] == NOWHERE:
        bench.offered[offers] = r
        offers += 1
    bench.offer_after[r], bench.offer_detour[r] = after, longer
    return offers


@inline
def _best_offer(search: Search, bench: Workbench, offers: int) -> int:
    best: int = bench.offer_after[bench.offered[0]]
    lowest = np.inf
    for r in bench.offered[:offers]:
        if offers > 1:
            route = search.routes[r]
            delay = bench.offer_detour[r] + (0.0 if route["count"] else route["swap"])
            cost = price(search, route["vehicle"], delay)
            if cost < lowest:
                best, lowest = bench.offer_after[r], cost
        bench.offer_after[r], bench.offer_detour[r] = NOWHERE, np.inf
    return best
