"""Finds exchanges of legs worth judging, by Lin and Kernighan's rule: each step must still gain.

They include 2-opt, Or-opt and the exchange of two routes' tails, and change the large-scale
shape of a plan, which ruin and recreate cannot.
"""

import math
from typing import NamedTuple

from outrider.jit import boolean, inline, integer, kernel, subroutine
from outrider.model.numbers import Floats, Ints
from outrider.solver.search.energy import settle
from outrider.solver.search.rewire import Loom, measure, try_exchange
from outrider.solver.search.state import (
    NOWHERE,
    Indices,
    Search,
    head_of,
    leg_between,
    random_below,
    random_bits,
    random_share,
)

_BLIND_SHARE = 0.1
_DEEPEST, _MOST_STEPS = 5, 500
_DEEPEST_MENDED, _MENDS_TRIED = 3, 5


class Chain(NamedTuple):
    candidates: Indices  # for each node, the villages that a new leg from it may lead to
    gains: Floats  # by depth: legs cut minus legs joined
    tried: Ints  # by depth: how many ways on have been tried


@kernel
def exchange_legs(search: Search, loom: Loom, chain: Chain, steps: int, temperature: float) -> None:
    for r in range(len(search.routes)):
        measure(search, loom, r)
    settle(search, boolean(True))
    while steps > 0:
        allowance = -temperature * math.log(random_share(search))
        _cut_at_random(search, loom, integer(0))
        if random_share(search) < _BLIND_SHARE:
            _any_two_legs(search, loom, allowance)
            steps -= 10
        else:
            steps -= _deepen(search, loom, chain, allowance)


@inline
def _cut_at(search: Search, loom: Loom, cut: int, node: int, forward: int) -> bool:
    """Make the leg after or before `node` the cut with this number, unless it is cut already."""
    other = search.nodes[node]["next"] if forward else search.nodes[node]["prev"]
    if other == NOWHERE:
        return False
    for end in range(2 * cut):
        if loom.ends[end]["node"] == node and loom.ends[end ^ 1]["node"] == other:
            return False
    loom.ends[2 * cut]["node"], loom.ends[2 * cut + 1]["node"] = node, other
    return True


@subroutine
def _cut_at_random(search: Search, loom: Loom, cut: int) -> None:
    while not _cut_at(
        search, loom, cut, random_below(search, len(search.nodes)), random_bits(search) & 1
    ):
        pass


@inline
def _close(loom: Loom, first_cut: int, cuts: int) -> None:
    """Join each cut to the next, and the last one to the first."""
    for cut in range(first_cut, cuts):
        end, partner = 2 * cut + 1, 2 * (cut + 1 if cut + 1 < cuts else first_cut)
        loom.ends[end]["partner"], loom.ends[partner]["partner"] = partner, end


@subroutine
def _any_two_legs(search: Search, loom: Loom, allowance: float) -> None:
    """An exchange that saves no distance can still pay, by moving work to a better vehicle."""
    _cut_at_random(search, loom, integer(1))
    _close(loom, 0, 2)
    try_exchange(search, loom, integer(2), search.control[0]["energy"] + allowance)


@inline
def _span(search: Search, loom: Loom, layer: int, end: int, other_end: int) -> float:
    a, b = loom.ends[end]["node"], loom.ends[other_end]["node"]
    time = leg_between(search, layer, a, b)
    return time if search.control[0]["symmetric"] else min(time, leg_between(search, layer, b, a))


@inline
def _cut_length(search: Search, loom: Loom, layer: int, cut: int) -> float:
    a, b = loom.ends[2 * cut]["node"], loom.ends[2 * cut + 1]["node"]
    if search.nodes[a]["next"] != b:
        a, b = b, a
    return leg_between(search, layer, a, b)


@inline
def _deepen(search: Search, loom: Loom, chain: Chain, allowance: float) -> int:
    """Depth-first search from the first cut, until an exchange is made. Returns its steps."""
    layer = search.routes[search.nodes[loom.ends[0]["node"]]["route"]]["layer"]
    limit = search.control[0]["energy"] + allowance
    width = chain.candidates.shape[1] + 1
    turn = random_below(search, width)
    depth, steps = integer(1), 0
    chain.gains[1], chain.tried[1] = _cut_length(search, loom, layer, 0) + allowance, 0
    while depth and steps < _MOST_STEPS:
        way = chain.tried[depth]
        if way == 2 * width:
            depth -= 1
            continue
        steps += 1
        chain.tried[depth] += 1
        loose = loom.ends[2 * depth - 1]["node"]
        rank = (way >> 1) + turn
        rank -= width if rank >= width else 0
        if rank == width - 1:
            target = head_of(search, random_below(search, len(search.routes))) + (way & 1 ^ 1)
        else:
            target = integer(chain.candidates[loose, rank])
        loom.ends[2 * depth]["node"] = target
        gain = chain.gains[depth] - _span(search, loom, layer, 2 * depth - 1, 2 * depth)
        node = search.nodes[loose]
        if gain <= 0 or target == loose or target == node["next"] or target == node["prev"]:
            chain.tried[depth] += 1 - (way & 1)
            continue
        if not _cut_at(search, loom, depth, target, way & 1):
            continue
        gain += _cut_length(search, loom, layer, depth)
        closed = gain - _span(search, loom, layer, 0, 2 * depth + 1)
        if closed > 0 and abs(closed - allowance) > 1e-9 * gain:
            steps += 5
            _close(loom, 0, depth + 1)
            if try_exchange(search, loom, depth + 1, limit):
                return steps + 20
            if depth < _DEEPEST_MENDED and _mend(
                search, loom, chain, depth + 1, closed, layer, limit
            ):
                return steps + 20
        if depth + 1 < _DEEPEST:
            depth += 1
            chain.gains[depth], chain.tried[depth] = gain, 0
    return steps + 1


@subroutine
def _mend(
    search: Search, loom: Loom, chain: Chain, cuts: int, credit: float, layer: int, limit: float
) -> bool:
    """A gain that leaves a loop, or an uneven load, may be saved by a second exchange elsewhere."""
    for _ in range(_MENDS_TRIED):
        _cut_at_random(search, loom, cuts)
        loose = loom.ends[2 * cuts + 1]["node"]
        target = integer(chain.candidates[loose, random_below(search, chain.candidates.shape[1])])
        node = search.nodes[loose]
        if target == loose or target == node["next"] or target == node["prev"]:
            continue
        if not _cut_at(search, loom, cuts + 1, target, random_bits(search) & 1):
            continue
        gain = _cut_length(search, loom, layer, cuts) + _cut_length(search, loom, layer, cuts + 1)
        gain -= _span(search, loom, layer, 2 * cuts + 1, 2 * cuts + 2)
        if credit + gain > _span(search, loom, layer, 2 * cuts, 2 * cuts + 3):
            _close(loom, cuts, cuts + 2)
            if try_exchange(search, loom, cuts + 2, limit):
                return True
    return False
