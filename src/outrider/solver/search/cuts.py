"""Puts a k-opt move together, cut by cut, from each node's candidates for a new leg."""

import numpy as np

from outrider.jit import inline, integer, subroutine
from outrider.jit.random_numbers import random_below, random_bits
from outrider.solver.search.k_opt import KOpt
from outrider.solver.search.state import NOWHERE, SearchState, leg_between

# A village that a new leg may lead to, and that leg's time in the quicker direction.
CANDIDATE = np.dtype([("village", "u4"), ("time", "f8")], align=True)

# Work is counted in steps: candidates looked at. These are what they cost beside one.
STEPS_TO_EVALUATE, STEPS_TO_APPLY = 5, 20

_NO_GAIN = 1e-9  # as a share: such a move only puts back the legs that it cut


@inline
def node_at(move: KOpt, end: int) -> int:
    return integer(move.ends[np.uint32(end)]["node"])


@inline
def beside(search: SearchState, node: int, forward: int) -> int:
    return integer(search.nodes[node]["next"] if forward else search.nodes[node]["prev"])


@inline
def adjacent(search: SearchState, node: int, other: int) -> bool:
    links = search.nodes[node]
    touching: bool = other == links["next"] or other == links["prev"]
    return touching


@inline
def leg_beside(search: SearchState, layer: int, node: int, forward: int) -> float:
    """The time of the leg after or before `node`, in this layer."""
    origin = node if forward else integer(search.nodes[node]["prev"])
    if len(search.times) > 1:
        return leg_between(search, layer, origin, integer(search.nodes[origin]["next"]))
    leg: float = search.nodes[origin]["leg"]
    return leg


@inline
def new_leg(search: SearchState, layer: int, node: int, other: int) -> float:
    """In the quicker direction, since it is not yet known which will be driven."""
    time = leg_between(search, layer, node, other)
    if search.control[0]["symmetric"]:
        return time
    return min(time, leg_between(search, layer, other, node))


@inline
def worth_trying(closed: float, gain: float, threshold: float) -> bool:
    """For a move with this gain before and after it is `closed`. Both include the `threshold`."""
    return closed > 0 and abs(closed - threshold) > _NO_GAIN * gain


@inline
def cut_at(search: SearchState, move: KOpt, cut: int, node: int, forward: int) -> bool:
    """Make the leg after or before `node` the cut with this number, unless it is cut already."""
    other = beside(search, node, forward)
    if other == NOWHERE:
        return False
    for end in range(2 * cut):
        if node_at(move, end) == node and node_at(move, end ^ 1) == other:
            return False
    move.ends[2 * cut]["node"], move.ends[2 * cut + 1]["node"] = node, other
    return True


@subroutine
def cut_at_random(search: SearchState, move: KOpt, cut: int, layer: int) -> float:
    """Returns the leg's time in `layer`, or in its own if that is NOWHERE."""
    while True:
        node, forward = (
            random_below(search.random, len(search.nodes)),
            random_bits(search.random) & 1,
        )
        if cut_at(search, move, cut, node, forward):
            own = integer(search.trips[search.nodes[node]["trip"]]["layer"])
            return leg_beside(search, own if layer == NOWHERE else layer, node, forward)


@inline
def close_cycle(move: KOpt, first_cut: int, cuts: int) -> None:
    """Join each cut to the next, and the last one to the first: an alternating cycle."""
    for cut in range(first_cut, cuts):
        end, partner = 2 * cut + 1, 2 * (cut + 1 if cut + 1 < cuts else first_cut)
        move.ends[end]["partner"], move.ends[partner]["partner"] = partner, end
