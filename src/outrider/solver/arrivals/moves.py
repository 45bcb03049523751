"""Small changes to one route or two. Each cuts routes into pieces, and joins them another way.

A move starts from a random village, and an anchor: the position beside which the village should go.
The truck whose route has the anchor is the host.
"""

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
_HOPELESS = 20  # no threshold is drawn for a move that costs this many times the temperature

# A draw below `_DRAWS` chooses the anchor, by the first of these limits that it is below. A draw
# beyond them all chooses any position.
_DRAWS = 32
_NEAR_VILLAGE, _LAST_RELOAD, _NEXT_RELOAD = 26, 29, 31
# A second draw chooses the kind of move in the same way. Beyond these limits, it is an exchange.
_MOVE_RELOAD, _MOVE_TRIP, _REVERSE = 2, 4, 14

# The bits of an exchange's draw. The three from `_LENGTH_SHIFT` on form a number that says how long
# the exchanged runs are, by the first limit that it is below: both whole tails, one whole tail, or
# any number of stops. Beyond those, a run has at most `_FEW_STOPS`.
_ONWARD, _TURNED, _LENGTH_SHIFT, _BEHIND, _TAKES_BACK = 1, 2, 2, 32, 64
_BOTH_TAILS, _WHOLE_TAIL, _ANY_LENGTH, _FEW_STOPS = 1, 2, 3, 3


@by_reference
class Move(NamedTuple):
    """The new routes of up to two trucks, as pieces of the present routes.

    Each new route begins with a piece of its truck's present route, from position 0.
    """

    pieces: Ints  # by route and piece: the truck that has it now, its first and its last position
    counts: Ints  # by route: its number of pieces, or 0 if the move has no such route


def new_move() -> Move:
    """Return an empty move, for `propose` to fill."""
    return Move(np.zeros((2, _MOST_PIECES, 3), dtype=np.int64), np.zeros(2, dtype=np.int64))


@subroutine
def try_moves(search: Search, move: Move, count: int, temperature: float) -> None:
    """Draw `count` moves, and apply those that the Metropolis rule accepts at `temperature`."""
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
    """Append the truck's positions `low` to `high`, if there are any, to the new `route`."""
    if low <= high:
        piece = move.pieces[route, move.counts[route]]
        piece[0], piece[1], piece[2] = truck, high if backwards else low, low if backwards else high
        move.counts[route] += 1


@inline
def _keep(move: Move, route: int, truck: int, low: int, high: int) -> None:
    _add(move, route, truck, low, high, boolean(False))


@inline
def propose(search: Search, move: Move) -> bool:
    """Fill `move` with a random move. Return False if the draw gave no valid one.

    Most moves bring a village beside a near one, and the others beside a start, a reload or any
    stop.
    """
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
    """Return the length of a run: `most`, any number, or only a few stops, as `kind` says."""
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
    """Propose that a run with the village at one end swaps with a run beside the anchor.

    The run beside the anchor may be empty.
    """
    random = search.random
    size, host_size = search.trucks[truck]["size"], search.trucks[host]["size"]
    choice = random_below(random, integer(256))
    onward, turned = boolean(choice & _ONWARD), boolean(choice & _TURNED)
    kind = (choice >> _LENGTH_SHIFT) & 7
    behind = anchor == 0 or (anchor <= host_size and boolean(choice & _BEHIND))
    length = _length(search, kind, integer(1), size - position + 1 if onward else position)
    host_length = host_size - anchor if behind else anchor - 1
    if host == truck and (anchor < position) == behind:
        host_length = min(host_length, abs(anchor - position) - 1)
    swaps = kind < _BOTH_TAILS or boolean(choice & _TAKES_BACK)
    host_length = _length(search, kind, integer(0), max(0, host_length)) if swaps else 0
    low, host_low = (
        position if onward else position - length + 1,
        anchor + 1 if behind else anchor - host_length,
    )
    run = truck, low, low + length - 1, onward != behind
    return _exchange(search, move, run, (host, host_low, host_low + host_length - 1, turned))


@inline
def _exchange(
    search: Search,
    move: Move,
    run: tuple[int, int, int, bool],
    other_run: tuple[int, int, int, bool],
) -> bool:
    """Propose that two runs change places, and return whether they can.

    Each run is a truck, its first and last position, and whether it is turned round.
    """
    if run[0] == other_run[0]:
        if other_run[1] < run[1] or (other_run[1] == run[1] and other_run[2] < run[2]):
            run, other_run = other_run, run
        truck, route = run[0], integer(0)
        if run[2] >= other_run[1]:
            return False
        _keep(move, route, truck, integer(0), run[1] - 1)
        _add(move, route, truck, other_run[1], other_run[2], other_run[3])
        _keep(move, route, truck, run[2] + 1, other_run[1] - 1)
        _add(move, route, truck, run[1], run[2], run[3])
        _keep(move, route, truck, other_run[2] + 1, search.trucks[truck]["size"])
        return True
    alike = search.trucks[run[0]]["type"] == search.trucks[other_run[0]]["type"]
    for route in range(2):
        truck, low, high, _ = run
        if not alike and search.sums[truck, high]["last_reload"] >= low:
            return False
        _keep(move, route, truck, integer(0), low - 1)
        _add(move, route, other_run[0], other_run[1], other_run[2], other_run[3])
        _keep(move, route, truck, high + 1, search.trucks[truck]["size"])
        run, other_run = other_run, run
    return True


@inline
def _move_reload(search: Search, move: Move, truck: int, position: int) -> bool:
    """Propose to add a reload before the village, to drop one at an end of its trip, or both."""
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
    """Propose that the village's trip goes before the anchor's trip, or changes places with it."""
    at_village = search.sums[truck, position]
    behind_anchor = search.sums[host, min(anchor + 1, search.trucks[host]["size"] + 1)]
    low, high = integer(at_village["last_reload"] + 1), integer(at_village["next_reload"] - 1)
    host_high = integer(behind_anchor["next_reload"] - 1)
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
    """Return by how much `move` would change the cost, before `refresh` drops needless reloads."""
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
    """Give the trucks the new routes in `move`."""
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
