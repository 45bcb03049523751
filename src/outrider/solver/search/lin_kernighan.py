"""Finds k-opt moves worth evaluating, by Lin and Kernighan's criterion: each step must still gain.

They include 2-opt, Or-opt and 2-opt* (the swap of two trips' tails), and change the large-scale
shape of a plan, which ruin and recreate cannot.
"""

from typing import NamedTuple

import numpy as np

from outrider.jit import boolean, inline, integer, kernel, subroutine
from outrider.model.numbers import Floats, Ints
from outrider.model.random_numbers import (
    metropolis_threshold,
    random_below,
    random_bits,
    random_share,
)
from outrider.solver.search.energy import accept
from outrider.solver.search.k_opt import MOST_CUTS, KOpt, try_k_opt, update_prefix_sums
from outrider.solver.search.state import NOWHERE, Indices, SearchState, head_of, leg_between

_RANDOM_TWO_OPT_SHARE, _TRIP_SWAP_SHARE = 0.1, 0.05
_MOST_SEQUENTIAL_CUTS = 5
_MOST_PATCHED_CUTS = 3
# Trips from two bases cannot swap tails, so most moves between them need a patch on those trips.
_PATCHING, _PATCHING_BETWEEN_BASES = (5, 1), (40, 6)  # patches and draws
_NO_GAIN = 1e-9  # as a share: such a move only puts back the legs that it cut

# Work is counted in steps of the depth-first search. The others are what they cost beside one.
_MOST_STEPS = 500
_STEPS_TO_EVALUATE, _STEPS_TO_APPLY, _STEPS_OF_RANDOM_TWO_OPT = 5, 20, 10


class LinKernighan(NamedTuple):
    """The working arrays of the depth-first search."""

    candidates: Indices  # for each node, the villages that a new leg from it may lead to
    gains: Floats  # by depth: legs cut minus legs joined
    tried: Ints  # by depth: how many ways on have been tried
    patches: int  # tried for a move
    draws: int  # of a patch's first cut, until it lies on one of the move's trips
    trip_swap_share: float  # of the moves


def new_lin_kernighan(candidates: Indices, several_bases: bool, loads: bool) -> LinKernighan:
    gains, tried = np.zeros(MOST_CUTS), np.zeros(MOST_CUTS, dtype=np.int64)
    patching = _PATCHING_BETWEEN_BASES if several_bases else _PATCHING
    return LinKernighan(candidates, gains, tried, *patching, _TRIP_SWAP_SHARE * loads)


@kernel
def lin_kernighan(
    search: SearchState, move: KOpt, chain: LinKernighan, steps: int, temperature: float
) -> None:
    for t in range(len(search.trips)):
        update_prefix_sums(search, move, t)
    accept(search, boolean(True))
    while steps > 0:
        threshold = metropolis_threshold(search.random, temperature)
        cut_at_random(search, move, integer(0))
        draw = random_share(search.random)
        if draw < _RANDOM_TWO_OPT_SHARE + chain.trip_swap_share:
            _random_two_opt(search, move, threshold, draw >= _RANDOM_TWO_OPT_SHARE)
            steps -= _STEPS_OF_RANDOM_TWO_OPT
        else:
            steps -= _sequential_move(search, move, chain, threshold)


@inline
def _cut_at(search: SearchState, move: KOpt, cut: int, node: int, forward: int) -> bool:
    """Make the leg after or before `node` the cut with this number, unless it is cut already."""
    other = search.nodes[node]["next"] if forward else search.nodes[node]["prev"]
    if other == NOWHERE:
        return False
    for end in range(2 * cut):
        if move.ends[end]["node"] == node and move.ends[end ^ 1]["node"] == other:
            return False
    move.ends[2 * cut]["node"], move.ends[2 * cut + 1]["node"] = node, other
    return True


@subroutine
def cut_at_random(search: SearchState, move: KOpt, cut: int) -> None:
    while True:
        node = random_below(search.random, len(search.nodes))
        if _cut_at(search, move, cut, node, random_bits(search.random) & 1):
            return


@inline
def close_cycle(move: KOpt, first_cut: int, cuts: int) -> None:
    """Join each cut to the next, and the last one to the first: an alternating cycle."""
    for cut in range(first_cut, cuts):
        end, partner = 2 * cut + 1, 2 * (cut + 1 if cut + 1 < cuts else first_cut)
        move.ends[end]["partner"], move.ends[partner]["partner"] = partner, end


@subroutine
def _random_two_opt(search: SearchState, move: KOpt, threshold: float, whole_trips: bool) -> None:
    """A move that saves no distance can still pay, by giving work to a better vehicle.

    With both cuts at the head, two trips change places.
    """
    cut_at_random(search, move, integer(1))
    if whole_trips:
        one, other = (
            _trip_at(search, move, integer(0)),
            random_below(search.random, len(search.trips)),
        )
        if one == other:
            return
        _cut_at(search, move, integer(0), head_of(search, one), integer(1))
        move.ends[2]["node"] = search.nodes[head_of(search, other)]["next"]
        move.ends[3]["node"] = head_of(search, other)
    close_cycle(move, 0, 2)
    try_k_opt(search, move, integer(2), search.control[0]["energy"] + threshold)


@inline
def _trip_at(search: SearchState, move: KOpt, cut: int) -> int:
    return integer(search.nodes[move.ends[2 * cut]["node"]]["trip"])


@inline
def _joined_length(search: SearchState, move: KOpt, layer: int, end: int, other_end: int) -> float:
    """In the quicker direction, since it is not yet known which will be driven."""
    a, b = move.ends[end]["node"], move.ends[other_end]["node"]
    time = leg_between(search, layer, a, b)
    return time if search.control[0]["symmetric"] else min(time, leg_between(search, layer, b, a))


@inline
def _cut_length(search: SearchState, move: KOpt, layer: int, cut: int) -> float:
    a, b = move.ends[2 * cut]["node"], move.ends[2 * cut + 1]["node"]
    if search.nodes[a]["next"] != b:
        a, b = b, a
    return leg_between(search, layer, a, b)


@inline
def _adjacent(search: SearchState, node: int, other: int) -> bool:
    links = search.nodes[node]
    adjacent: bool = other == node or other == links["next"] or other == links["prev"]
    return adjacent


@inline
def _sequential_move(search: SearchState, move: KOpt, chain: LinKernighan, threshold: float) -> int:
    """Depth-first search from the first cut, until a move is made. Returns its steps.

    From the loose end, a way on leads to a candidate, or to an end of a random trip, and cuts one
    of the two legs there.
    """
    layer = search.trips[_trip_at(search, move, integer(0))]["layer"]
    limit = search.control[0]["energy"] + threshold
    width = chain.candidates.shape[1] + 1
    first_rank = random_below(search.random, width)
    depth, steps = integer(1), 0
    chain.gains[1], chain.tried[1] = _cut_length(search, move, layer, 0) + threshold, 0
    while depth and steps < _MOST_STEPS:
        way = chain.tried[depth]
        if way == 2 * width:
            depth -= 1
            continue
        steps += 1
        chain.tried[depth] += 1
        loose, forward = move.ends[2 * depth - 1]["node"], way & 1
        rank = (way >> 1) + first_rank
        rank -= width if rank >= width else 0
        if rank == width - 1:
            target = head_of(search, random_below(search.random, len(search.trips))) + 1 - forward
        else:
            target = integer(chain.candidates[loose, rank])
        move.ends[2 * depth]["node"] = target
        gain = chain.gains[depth] - _joined_length(search, move, layer, 2 * depth - 1, 2 * depth)
        if gain <= 0 or _adjacent(search, loose, target):
            chain.tried[depth] += 1 - forward  # its other leg is no better
            continue
        if not _cut_at(search, move, depth, target, forward):
            continue
        cuts = depth + 1
        gain += _cut_length(search, move, layer, depth)
        closed = gain - _joined_length(search, move, layer, 0, 2 * depth + 1)
        if closed > 0 and abs(closed - threshold) > _NO_GAIN * gain:
            steps += _STEPS_TO_EVALUATE
            close_cycle(move, 0, cuts)
            if try_k_opt(search, move, cuts, limit) < limit or (
                cuts <= _MOST_PATCHED_CUTS
                and _patch(search, move, chain, cuts, closed, layer, limit)
            ):
                return steps + _STEPS_TO_APPLY
        if cuts < _MOST_SEQUENTIAL_CUTS:
            depth += 1
            chain.gains[depth], chain.tried[depth] = gain, 0
    return steps + 1


@inline
def _cut_near(search: SearchState, move: KOpt, cut: int, draws: int) -> None:
    """At random, and if so many draws find one, on a trip of the first two cuts."""
    for _ in range(draws):
        cut_at_random(search, move, cut)
        trip = _trip_at(search, move, cut)
        if trip == _trip_at(search, move, integer(0)) or trip == _trip_at(search, move, integer(1)):
            return


@subroutine
def _patch(
    search: SearchState,
    move: KOpt,
    chain: LinKernighan,
    cuts: int,
    gain: float,
    layer: int,
    limit: float,
) -> bool:
    """A non-sequential move: a 2-opt elsewhere may absorb a subtour, or even out the work."""
    for _ in range(chain.patches):
        _cut_near(search, move, cuts, chain.draws)
        loose = move.ends[2 * cuts + 1]["node"]
        rank = random_below(search.random, chain.candidates.shape[1])
        target = integer(chain.candidates[loose, rank])
        if _adjacent(search, loose, target):
            continue
        if not _cut_at(search, move, cuts + 1, target, random_bits(search.random) & 1):
            continue
        more = _cut_length(search, move, layer, cuts) + _cut_length(search, move, layer, cuts + 1)
        more -= _joined_length(search, move, layer, 2 * cuts + 1, 2 * cuts + 2)
        if gain + more > _joined_length(search, move, layer, 2 * cuts, 2 * cuts + 3):
            close_cycle(move, cuts, cuts + 2)
            if try_k_opt(search, move, cuts + 2, limit) < limit:
                return True
    return False
