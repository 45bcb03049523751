"""Small changes to one route or two. Each cuts routes into pieces, and joins them another way."""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Ints
from outrider.jit import boolean, by_reference, inline, integer, subroutine
from outrider.jit.random_numbers import metropolis_threshold, one_in, random_below
from outrider.solver.arrivals.routes import (
    Search,
    draft_cost,
    extended,
    keep_if_best,
    new_draft,
    refresh,
)

_MOST_PIECES = 5
_NEAREST = 12
_HOPELESS = 20  # temperatures uphill: no threshold is drawn for such a move

# Of 32 draws: up to which one the village goes beside each of these. After that, anywhere.
_DRAWS = 32
_NEAR_VILLAGE, _LAST_RELOAD, _NEXT_RELOAD = 26, 29, 31
# The same for the kind of move. After that, an exchange.
_MOVE_RELOAD, _MOVE_TRIP, _REVERSE = 2, 4, 14

# The bits of an exchange's draw. Three of them say how long its runs are: up to these values,
# both whole tails, one whole tail, or any number of stops. After that, `_FEW_STOPS`.
_ONWARD, _TURNED, _LENGTH_SHIFT, _BEHIND, _TAKES_BACK = 1, 2, 2, 32, 64
_BOTH_TAILS, _WHOLE_TAIL, _ANY_LENGTH, _FEW_STOPS = 1, 2, 3, 3


@by_reference
class Move(NamedTuple):
    """The new routes of up to two trucks. Each begins with a piece of its own, from position 0."""

    pieces: Ints  # by route and piece: the truck that has it now, its first and its last position
    counts: Ints  # by route


def new_move() -> Move:
    return Move(np.zeros((2, _MOST_PIECES, 3), dtype=np.int64), np.zeros(2, dtype=np.int64))


@subroutine
def try_moves(search: Search, move: Move, count: int, temperature: float) -> None:
    for _ in range(count):
        if not propose(search, move):
            continue
        change = price(search, move)
        if change < _HOPELESS * temperature and change < metropolis_threshold(
            search.random, temperature
        ):
            apply(search, move)
            keep_if_best(search)


@inline
def _add(move: Move, route: int, truck: int, low: int, high: int, backwards: bool) -> None:
    if low <= high:
        piece = move.pieces[route, move.counts[route]]
        piece[0], piece[1], piece[2] = truck, high if backwards else low, low if backwards else high
        move.counts[route] += 1


@inline
def _keep(move: Move, route: int, truck: int, low: int, high: int) -> None:
    _add(move, route, truck, low, high, boolean(False))


@inline
def propose(search: Search, move: Move) -> bool:
    """Most moves bring a village beside a near one; the others, beside a start or a reload."""
    random = search.random
    move.counts[0] = move.counts[1] = 0
    village = search.villages[random_below(random, len(search.villages))]
    truck, position = search.truck_of[village], search.position_of[village]
    beside = random_below(random, integer(_DRAWS))
    if beside < _NEAR_VILLAGE and search.near.shape[1]:
        other = search.near[village, random_below(random, min(_NEAREST, search.near.shape[1]))]
        host, anchor = search.truck_of[other], search.position_of[other]
    else:
        host = random_below(random, len(search.trucks))
        anchor = random_below(random, search.trucks[host]["size"] + 1)
        at = search.sums[host, anchor]
        if beside < _NEXT_RELOAD:
            anchor = at["last_reload"] if beside < _LAST_RELOAD else at["next_reload"]
    kind = random_below(random, integer(_DRAWS))
    if kind < _MOVE_TRIP and search.trucks[truck]["load_limit"] < np.inf:
        if kind < _MOVE_RELOAD:
            return _move_reload(search, move, truck, position)
        return _move_trip(search, move, truck, position, host, anchor)
    if kind < _REVERSE and host == truck:
        return _reverse(search, move, truck, min(position, anchor), max(position, anchor))
    return _exchange_near(search, move, truck, position, host, anchor)


@inline
def _reverse(search: Search, move: Move, truck: int, low: int, high: int) -> bool:
    size = search.trucks[truck]["size"]
    if high > size or (low > 0 and one_in(search.random, integer(2))):
        high -= 1
    else:
        low += 1
    if not 0 < low < high:
        return False
    _keep(move, integer(0), truck, integer(0), low - 1)
    _add(move, integer(0), truck, low, high, boolean(True))
    _keep(move, integer(0), truck, high + 1, size)
    return True


@inline
def _length(search: Search, kind: int, least: int, most: int) -> int:
    """A few stops, any number, or all that there are."""
    if kind < _WHOLE_TAIL:
        return most
    span = most - least + 1
    return least + random_below(
        search.random, span if kind < _ANY_LENGTH else min(span, _FEW_STOPS)
    )


@inline
def _exchange_near(
    search: Search, move: Move, truck: int, position: int, host: int, anchor: int
) -> bool:
    """A run that ends in the village takes the place of one beside the anchor, which may be empty."""
    random = search.random
    size, host_size = search.trucks[truck]["size"], search.trucks[host]["size"]
    choice = random_below(random, integer(256))
    onward, turned = boolean(choice & _ONWARD), boolean(choice & _TURNED)
    kind = (choice >> _LENGTH_SHIFT) & 7
    behind = anchor == 0 or (anchor <= host_size and boolean(choice & _BEHIND))
    own = _length(search, kind, integer(1), size - position + 1 if onward else position)
    theirs = host_size - anchor if behind else anchor - 1
    if host == truck and (anchor < position) == behind:
        theirs = min(theirs, abs(anchor - position) - 1)
    swaps = kind < _BOTH_TAILS or boolean(choice & _TAKES_BACK)
    theirs = _length(search, kind, integer(0), max(0, theirs)) if swaps else 0
    low, host_low = (
        position if onward else position - own + 1,
        anchor + 1 if behind else anchor - theirs,
    )
    ours = truck, low, low + own - 1, onward != behind
    return _exchange(search, move, ours, (host, host_low, host_low + theirs - 1, turned))


@inline
def _exchange(
    search: Search, move: Move, one: tuple[int, int, int, bool], other: tuple[int, int, int, bool]
) -> bool:
    """Each run is a truck, its first and last position, and whether it is turned round."""
    if one[0] == other[0]:
        if other[1] < one[1] or (other[1] == one[1] and other[2] < one[2]):
            one, other = other, one
        truck, route = one[0], integer(0)
        if one[2] >= other[1]:
            return False
        _keep(move, route, truck, integer(0), one[1] - 1)
        _add(move, route, truck, other[1], other[2], other[3])
        _keep(move, route, truck, one[2] + 1, other[1] - 1)
        _add(move, route, truck, one[1], one[2], one[3])
        _keep(move, route, truck, other[2] + 1, search.trucks[truck]["size"])
        return True
    alike = search.trucks[one[0]]["type"] == search.trucks[other[0]]["type"]
    for route in range(2):
        truck, low, high, _ = one
        if not alike and search.sums[truck, high]["last_reload"] >= low:
            return False
        _keep(move, route, truck, integer(0), low - 1)
        _add(move, route, other[0], other[1], other[2], other[3])
        _keep(move, route, truck, high + 1, search.trucks[truck]["size"])
        one, other = other, one
    return True


@inline
def _move_reload(search: Search, move: Move, truck: int, position: int) -> bool:
    """Reload before the village, or not at an end of its trip, or both."""
    at, size, route = search.sums[truck, position], search.trucks[truck]["size"], integer(0)
    kind = random_below(search.random, integer(5))
    adds, only_adds = kind < 2, kind == 4  # otherwise it only drops one
    dropped = at["last_reload"] if kind & 1 else at["next_reload"]
    if only_adds or not 0 < dropped <= size:
        dropped, adds = size + 1, True
    if dropped < position:
        _keep(move, route, truck, integer(0), dropped - 1)
    _keep(move, route, truck, dropped + 1 if dropped < position else 0, position - 1)
    if adds:
        _keep(move, route, truck, size + 1, size + 1)
    _keep(move, route, truck, position, size if dropped < position else dropped - 1)
    if dropped > position:
        _keep(move, route, truck, dropped + 1, size)
    return True


@inline
def _move_trip(
    search: Search, move: Move, truck: int, position: int, host: int, anchor: int
) -> bool:
    """The village's trip goes before the anchor's, or changes places with it."""
    own = search.sums[truck, position]
    theirs = search.sums[host, min(anchor + 1, search.trucks[host]["size"] + 1)]
    low, high = integer(own["last_reload"] + 1), integer(own["next_reload"] - 1)
    host_high = integer(theirs["next_reload"] - 1)
    host_low = integer(search.sums[host, host_high]["last_reload"] + 1)
    if one_in(search.random, integer(2)):
        high, host_high = high + 1, host_low - 1
        if high > search.trucks[truck]["size"] and search.trucks[host]["size"] < host_low:
            return False
    forwards = boolean(False)
    return _exchange(
        search, move, (truck, low, high, forwards), (host, host_low, host_high, forwards)
    )


@inline
def price(search: Search, move: Move) -> float:
    """By how much the move would change the cost, before `refresh` drops a reload."""
    change = 0.0
    for route in range(2):
        if move.counts[route]:
            pieces = move.pieces[route]
            truck, last = pieces[0, 0], pieces[0, 2]
            draft = new_draft(search, truck, last)
            for n in range(1, move.counts[route]):
                draft = extended(search, truck, draft, pieces[n, 0], pieces[n, 1], pieces[n, 2])
            delivers = last > 0 or move.counts[route] > 1
            change += draft_cost(search, truck, draft, delivers) - search.trucks[truck]["cost"]
    return change


@subroutine
def apply(search: Search, move: Move) -> None:
    for route in range(2):
        if move.counts[route]:
            truck, size = move.pieces[route, 0, 0], -1
            for n in range(move.counts[route]):
                piece = move.pieces[route, n]
                step = 1 if piece[1] <= piece[2] else -1
                for position in range(piece[1], piece[2] + step, step):
                    size += 1
                    search.saved_stops[truck, size] = search.stops[piece[0], position]
            search.trucks[truck]["saved_size"] = size
    for route in range(2):
        if move.counts[route]:
            restore(search, move.pieces[route, 0, 0])


@subroutine
def restore(search: Search, truck: int) -> None:
    """Make the truck's saved stops its route."""
    search.trucks[truck]["size"] = size = search.trucks[truck]["saved_size"]
    for position in range(1, size + 1):
        search.stops[truck, position] = search.saved_stops[truck, position]
    refresh(search, truck)
