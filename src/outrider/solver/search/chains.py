"""Lin and Kernighan's deep move: a greedy chain of 2-opt moves, of which the best start is made.

After the first cut the plan is a path, through the base, from a fixed end to a loose one. Each step
joins the loose end to a candidate, and cuts the leg there that leaves a path again. No link changes
meanwhile: the path is kept as a short list of stretches of the present trips.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints, Records
from outrider.jit import by_reference, inline, integer, subroutine
from outrider.jit.random_numbers import random_bits, random_share
from outrider.solver.search.cuts import (
    STEPS_TO_APPLY,
    STEPS_TO_EVALUATE,
    adjacent,
    beside,
    close_cycle,
    leg_beside,
    new_leg,
    node_at,
    worth_trying,
)
from outrider.solver.search.k_opt import MOST_CUTS, KOpt, position_of, trip_at, try_k_opt
from outrider.solver.search.state import NOWHERE, SearchState, head_of

# The first steps are partly random, so that a second chain from the same cut goes another way.
_RANDOM_STEPS = 3
_CLOSINGS_TRIED = 3  # since the one that saves most travel may share the work out badly


@by_reference
class Chain(NamedTuple):
    """The move's working arrays."""

    firsts: Ints  # the positions at which each stretch of the path begins
    lasts: Ints  # and those at which each ends
    gains: Floats  # by cut: the gain of the move that is closed after it


def new_chain() -> Chain:
    """Return working arrays for a chain of up to `MOST_CUTS` cuts."""
    firsts, lasts = np.zeros((2, 2 * MOST_CUTS + 1), dtype=np.int64)
    return Chain(firsts, lasts, np.zeros(MOST_CUTS))


@subroutine
def try_chain(
    search: SearchState,
    move: KOpt,
    chain: Chain,
    candidates: Records,
    gain: float,
    threshold: float,
) -> int:
    """Grow a chain from the first cut in `move`, and apply a start of it if one is good enough.

    `gain` is the time of the cut leg plus `threshold`, which is how far the energy may rise. Return
    the work done, in steps.
    """
    fixed, loose = node_at(move, integer(0)), node_at(move, integer(1))
    trip_index = trip_at(search, move, integer(0))
    layer, head = integer(search.trips[trip_index]["layer"]), head_of(search, trip_index)
    onward = integer(search.nodes[fixed]["next"] == loose)
    chain.firsts[0], chain.lasts[0] = position_of(move, fixed), position_of(move, head + 1 - onward)
    chain.firsts[1], chain.lasts[1] = position_of(move, head + onward), position_of(move, loose)
    stretches, cuts, steps = integer(2), integer(1), integer(0)
    at_base = integer(0)  # the stretch that ends at the base
    while cuts < MOST_CUTS:
        best_score, best_gain = -np.inf, 0.0
        target = other = stretch = integer(NOWHERE)
        for rank in range(candidates.shape[2]):
            candidate = candidates[layer, loose, rank]
            village, partial_gain = integer(candidate["village"]), gain - candidate["time"]
            if partial_gain <= 0:
                break
            if village == fixed or adjacent(search, loose, village):
                continue
            steps += 1
            position = position_of(move, village)
            within = _stretch_of(chain, stretches, position)
            if within == NOWHERE:
                forward = random_bits(search.random) & 1
            elif position == chain.lasts[within]:  # the leg to cut was joined by this chain
                continue
            else:
                forward = integer(chain.lasts[within] > position)
            score = partial_gain = partial_gain + leg_beside(search, layer, village, forward)
            if cuts <= _RANDOM_STEPS:
                score += gain * random_share(search.random)
            if score > best_score:
                best_score, best_gain, stretch = score, partial_gain, within
                target, other = village, beside(search, village, forward)
        if target == NOWHERE:
            break
        if stretch == NOWHERE:  # another trip joins the path, at the base
            head = head_of(search, integer(search.nodes[target]["trip"]))
            onward, stretch = integer(search.nodes[target]["next"] == other), at_base + 1
            for i in range(stretches, stretch, -1):
                chain.firsts[i], chain.lasts[i] = chain.firsts[i - 1], chain.lasts[i - 1]
            chain.firsts[stretch] = position_of(move, head + 1 - onward)
            chain.lasts[stretch] = position_of(move, head + onward)
            stretches += 1
        _reverse_after(
            chain, stretches, stretch, position_of(move, target), position_of(move, other)
        )
        if at_base >= stretch:
            at_base = stretches + stretch - at_base - 1
        move.ends[2 * cuts]["node"], move.ends[2 * cuts + 1]["node"] = target, other
        closed_gain = best_gain - new_leg(search, layer, fixed, other)
        chain.gains[cuts] = closed_gain if worth_trying(closed_gain, best_gain, threshold) else 0.0
        gain, loose, stretches, cuts = best_gain, other, stretches + 1, cuts + 1
        steps += 1 + cuts // 6
        if loose >= search.control[0]["villages"]:
            break
    return steps + _try_closings(search, move, chain, cuts, search.control[0]["energy"] + threshold)


@inline
def _stretch_of(chain: Chain, stretches: int, position: int) -> int:
    """Return the stretch that holds `position`, or NOWHERE if it is not on the path."""
    found = integer(NOWHERE)
    for i in range(stretches):
        first, last = chain.firsts[i], chain.lasts[i]
        found = i if min(first, last) <= position <= max(first, last) else found
    return found


@inline
def _reverse_after(chain: Chain, stretches: int, stretch: int, target: int, other: int) -> None:
    """Cut `stretch` between the positions `target` and `other`, and reverse the path after it."""
    chain.firsts[stretches], chain.lasts[stretches] = chain.lasts[stretch], other
    chain.lasts[stretch] = target
    i, j = stretch + 1, stretches - 1
    while i <= j:
        first, last = chain.firsts[i], chain.lasts[i]
        chain.firsts[i], chain.lasts[i] = chain.lasts[j], chain.firsts[j]
        chain.firsts[j], chain.lasts[j] = last, first
        i, j = i + 1, j - 1


@inline
def _try_closings(search: SearchState, move: KOpt, chain: Chain, cuts: int, limit: float) -> int:
    """Try the closings that gain most, until one has an energy below `limit`. Return the steps."""
    steps = chain.gains[0] = 0
    for _ in range(_CLOSINGS_TRIED):
        best = integer(0)
        for cut in range(1, cuts):
            if chain.gains[cut] > chain.gains[best]:
                best = cut
        if best == 0:
            break
        steps += STEPS_TO_EVALUATE + 2 * best
        close_cycle(move, integer(0), best + 1)
        if try_k_opt(search, move, best + 1, limit) < limit:
            return steps + STEPS_TO_APPLY
        chain.gains[best] = 0
    return steps
