"""The steps by which a k-opt move is put together: cutting legs, and pricing the new ones."""

import numpy as np

from outrider.jit import inline, integer, subroutine
from outrider.jit.random_numbers import random_below, random_bits
from outrider.solver.search.k_opt import KOpt
from outrider.solver.search.state import NOWHERE, SearchState, leg_between

# A village that a new leg may lead to, and that leg's time in the quicker direction.
CANDIDATE = np.dtype([("village", "u4"), ("time", "f8")], align=True)

# Work is counted in steps, and a step is one look at a candidate. Evaluating a move and applying it
# count as this many steps.
STEPS_TO_EVALUATE, STEPS_TO_APPLY = 5, 20

_NO_GAIN = 1e-9  # as a share; a move that gains less only puts back the legs that it cut


@inline
def node_at(move: KOpt, end: int) -> int:
    """Return the node at this `end` of the move. Cut c has the ends 2c and 2c + 1."""
    return integer(move.ends[np.uint32(end)]["node"])


@inline
def beside(search: SearchState, node: int, forward: int) -> int:
    """Return the node after `node` if `forward` is set, and otherwise the one before it."""
    return integer(search.nodes[node]["next"] if forward else search.nodes[node]["prev"])


@inline
def adjacent(search: SearchState, node: int, other: int) -> bool:
    """Return whether `other` comes directly before or after `node`."""
    links = search.nodes[node]
    touching: bool = other == links["next"] or other == links["prev"]
    return touching


@inline
def leg_beside(search: SearchState, layer: int, node: int, forward: int) -> float:
    """Return the time in `layer` of the leg after `node` if `forward`, or else before it."""
    origin = node if forward else integer(search.nodes[node]["prev"])
    if len(search.times) > 1:
        return leg_between(search, layer, origin, integer(search.nodes[origin]["next"]))
    leg: float = search.nodes[origin]["leg"]
    return leg


@inline
def new_leg(search: SearchState, layer: int, node: int, other: int) -> float:
    """Return the time in `layer` of a new leg between two nodes.

    It takes the quicker direction, since it is not yet known which will be driven.
    """
    time = leg_between(search, layer, node, other)
    if search.control[0]["symmetric"]:
        return time
    return min(time, leg_between(search, layer, other, node))


@inline
def worth_trying(closed_gain: float, gain: float, threshold: float) -> bool:
    """Return whether a move may be accepted, and does more than put back the legs that it cut.

    `gain` is the time saved before the last leg closes the move, and `closed_gain` after. Both
    include the `threshold`.
    """
    return closed_gain > 0 and abs(closed_gain - threshold) > _NO_GAIN * gain


@inline
def cut_at(search: SearchState, move: KOpt, cut: int, node: int, forward: int) -> bool:
    """Make the leg after `node`, or before it if not `forward`, the move's cut number `cut`.

    Return False if there is no such leg, or if it is cut already.
    """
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
    """Make a random uncut leg the move's cut number `cut`, and return the leg's time.

    The time is that in `layer`, or in the layer of the leg's trip if `layer` is NOWHERE.
    """
    while True:
        node, forward = (
            random_below(search.random, len(search.nodes)),
            random_bits(search.random) & 1,
        )
        if cut_at(search, move, cut, node, forward):
            trip_layer = integer(search.trips[search.nodes[node]["trip"]]["layer"])
            return leg_beside(search, trip_layer if layer == NOWHERE else layer, node, forward)


@inline
def close_cycle(move: KOpt, first_cut: int, cuts: int) -> None:
    """Join each cut in `range(first_cut, cuts)` to the next, and the last one to the first.

    The cut legs and the new ones then form an alternating cycle.
    """
    for cut in range(first_cut, cuts):
        end, partner = 2 * cut + 1, 2 * (cut + 1 if cut + 1 < cuts else first_cut)
        move.ends[end]["partner"], move.ends[partner]["partner"] = partner, end
