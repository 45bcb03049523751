"""Finds k-opt moves worth evaluating, by Lin and Kernighan's rule that each step must still gain.

These moves change the large-scale shape of a plan, which ruin and recreate cannot. Deep moves are
in `chains`. Moves of a few cuts, such as Or-opt and 2-opt* (the swap of two trips' tails), are
searched for here.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Records
from outrider.jit import boolean, by_reference, inline, integer, kernel, subroutine
from outrider.jit.random_numbers import (
    metropolis_threshold,
    random_below,
    random_bits,
    random_share,
)
from outrider.solver.search.chains import Chain, try_chain
from outrider.solver.search.cuts import (
    STEPS_TO_APPLY,
    STEPS_TO_EVALUATE,
    adjacent,
    close_cycle,
    cut_at,
    cut_at_random,
    leg_beside,
    new_leg,
    node_at,
    worth_trying,
)
from outrider.solver.search.energy import accept
from outrider.solver.search.k_opt import KOpt, trip_at, try_k_opt, update_prefix_sums
from outrider.solver.search.state import NOWHERE, Indices, SearchState, head_of

# Shares of the moves. The rest are searched depth first.
_RANDOM_TWO_OPT_SHARE, _TRIP_SWAP_SHARE = 0.2, 0.05
# A search is rugged where trips can seldom be reversed, or swap their tails.
_CHAIN_SHARE, _CHAIN_SHARE_IF_RUGGED = 0.68, 0.1

_MOST_SEQUENTIAL_CUTS = 5
_MOST_PATCHED_CUTS = 3
# Trips from two bases cannot swap tails, so most moves between them need a patch on those trips.
_PATCHING, _PATCHING_BETWEEN_BASES = (5, 1), (40, 6)  # patches and draws
_MOST_STEPS, _STEPS_TO_BEGIN = 300, 2


@by_reference
class LinKernighan(NamedTuple):
    """The working arrays of the depth-first search, and how often each kind of move is tried."""

    candidates: Records  # by layer and node, nearest first
    gains: Floats  # by depth: legs cut minus legs joined
    tried: Indices  # by depth: how many ways on have been tried
    patches: int  # how many are tried for one move
    draws: int  # how often a patch's first cut may be drawn, to land on one of the move's trips
    chain_share: float
    two_opt_share: float
    trip_swap_share: float


def new_lin_kernighan(
    candidates: Records, several_bases: bool, loads: bool, symmetric: bool
) -> LinKernighan:
    """Return the working arrays, with the mix of moves that suits this kind of request."""
    patches, draws = _PATCHING_BETWEEN_BASES if several_bases else _PATCHING
    rugged = several_bases or loads or not symmetric
    return LinKernighan(
        candidates=candidates,
        gains=np.zeros(_MOST_SEQUENTIAL_CUTS),
        tried=np.zeros(_MOST_SEQUENTIAL_CUTS, dtype=np.uint32),
        patches=patches,
        draws=draws,
        chain_share=_CHAIN_SHARE_IF_RUGGED if rugged else _CHAIN_SHARE,
        two_opt_share=_RANDOM_TWO_OPT_SHARE,
        trip_swap_share=_TRIP_SWAP_SHARE if loads else 0.0,
    )


@kernel
def lin_kernighan(
    search: SearchState,
    move: KOpt,
    finder: LinKernighan,
    chain: Chain,
    steps: int,
    temperature: float,
) -> None:
    """Try k-opt moves for `steps` steps of work, and accept them by the Metropolis rule."""
    for t in range(len(search.trips)):
        update_prefix_sums(search, move, head_of(search, t))
    accept(search, boolean(True))
    while steps > 0:
        threshold = metropolis_threshold(search.random, temperature)
        gain = threshold + cut_at_random(search, move, integer(0), integer(NOWHERE))
        draw = random_share(search.random) - finder.chain_share
        steps -= _STEPS_TO_BEGIN
        if draw < 0:
            steps -= try_chain(search, move, chain, finder.candidates, gain, threshold)
        elif draw < finder.two_opt_share + finder.trip_swap_share:
            _random_two_opt(search, move, threshold, draw < finder.trip_swap_share)
            steps -= STEPS_TO_EVALUATE
        else:
            steps -= _sequential_move(search, move, finder, gain, threshold)


@inline
def _random_two_opt(search: SearchState, move: KOpt, threshold: float, whole_trips: bool) -> None:
    """Try a 2-opt move with a random second cut, or with `whole_trips` a swap of two trips.

    A move that saves no distance can still pay, by giving work to a better vehicle.
    """
    cut_at_random(search, move, integer(1), integer(NOWHERE))
    if whole_trips:
        head = head_of(search, trip_at(search, move, integer(0)))
        other_head = head_of(search, random_below(search.random, len(search.trips)))
        if head == other_head:
            return
        move.ends[0]["node"], move.ends[1]["node"] = head, search.nodes[head]["next"]
        move.ends[2]["node"], move.ends[3]["node"] = other_head, search.nodes[other_head]["next"]
    close_cycle(move, integer(0), integer(2))
    try_k_opt(search, move, integer(2), search.control[0]["energy"] + threshold)


@subroutine
def _sequential_move(
    search: SearchState, move: KOpt, finder: LinKernighan, gain: float, threshold: float
) -> int:
    """Search depth first from the first cut, until a move is made or the steps run out.

    From the loose end, each way on leads to a candidate or to an end of a random trip, and cuts one
    of the two legs there. Return the work done, in steps.
    """
    layer = integer(search.trips[trip_at(search, move, integer(0))]["layer"])
    limit, width = search.control[0]["energy"] + threshold, finder.candidates.shape[2]
    depth, steps = integer(1), integer(0)
    finder.gains[1], finder.tried[1] = gain, 0
    while depth and steps < _MOST_STEPS:
        way = integer(finder.tried[depth])
        if way == 2 * width + 2:
            depth -= 1
            continue
        finder.tried[depth] += 1
        loose, rank, forward = node_at(move, 2 * depth - 1), way >> 1, way & 1
        if rank < width:
            candidate = finder.candidates[layer, loose, rank]
            target, gain = integer(candidate["village"]), finder.gains[depth] - candidate["time"]
            if gain <= 0:
                finder.tried[depth] = 2 * width  # the others are farther
        else:
            target = head_of(search, random_below(search.random, len(search.trips))) + 1 - forward
            gain = finder.gains[depth] - new_leg(search, layer, loose, target)
        if gain <= 0 or target == loose or adjacent(search, loose, target):
            continue
        steps += 1
        if not cut_at(search, move, depth, target, forward):
            continue
        cuts = depth + 1
        gain += leg_beside(search, layer, target, forward)
        closed_gain = gain - new_leg(
            search, layer, node_at(move, integer(0)), node_at(move, 2 * depth + 1)
        )
        if worth_trying(closed_gain, gain, threshold):
            steps += STEPS_TO_EVALUATE
            close_cycle(move, integer(0), cuts)
            if try_k_opt(search, move, cuts, limit) < limit or (
                cuts <= _MOST_PATCHED_CUTS
                and _patch(search, move, finder, cuts, closed_gain, layer, limit)
            ):
                return steps + STEPS_TO_APPLY
        if cuts < _MOST_SEQUENTIAL_CUTS:
            depth += 1
            finder.gains[depth], finder.tried[depth] = gain, 0
    return steps


@subroutine
def _patch(
    search: SearchState,
    move: KOpt,
    finder: LinKernighan,
    cuts: int,
    gain: float,
    layer: int,
    limit: float,
) -> bool:
    """Try the move together with a 2-opt move elsewhere, and return whether the two were applied.

    Such a non-sequential move may absorb a subtour, or even out the work.
    """
    first_trip, second_trip = trip_at(search, move, integer(0)), trip_at(search, move, integer(2))
    for _ in range(finder.patches):
        patch_gain = 0.0
        for _ in range(finder.draws):
            patch_gain = cut_at_random(search, move, cuts, layer)
            trip = trip_at(search, move, 2 * cuts)
            if trip == first_trip or trip == second_trip:  # noqa: SIM109
                break
        fixed, loose = node_at(move, 2 * cuts), node_at(move, 2 * cuts + 1)
        candidate = finder.candidates[
            layer, loose, random_below(search.random, finder.candidates.shape[2])
        ]
        target, forward = integer(candidate["village"]), random_bits(search.random) & 1
        if adjacent(search, loose, target) or not cut_at(search, move, cuts + 1, target, forward):
            continue
        patch_gain += leg_beside(search, layer, target, forward) - candidate["time"]
        if gain + patch_gain > new_leg(search, layer, fixed, node_at(move, 2 * cuts + 3)):
            close_cycle(move, cuts, cuts + 2)
            if try_k_opt(search, move, cuts + 2, limit) < limit:
                return True
    return False
