"""Random changes to the trucks' lists. Every village keeps at least one call."""

from enum import IntEnum
from typing import NamedTuple

from outrider.basics.numbers import Ints, Records
from outrider.jit import by_reference, inline, integer, subroutine
from outrider.jit.random_numbers import RandomState, one_in, random_below
from outrider.solver.split.calls import (
    UNTIL_SERVED,
    Lists,
    Reload,
    call,
    reload_of,
    village_of,
    visits_of,
)
from outrider.solver.split.timing import Work


class Move(IntEnum):
    """The kinds of move."""

    RELOCATE = 0  # a string of calls
    EXCHANGE = 1  # two strings
    TWO_OPT = 2  # reverse a part of a list, or swap the tails of two
    SHARE = 3  # add a call at a village that has one
    DROP = 4  # one of a village's several calls
    RECAST = 5  # change a call's reload or its visits
    GATHER = 6  # move all of a village's calls to one time


_LONGEST_STRING, _RELOADS = 4, len(Reload)


@by_reference
class Moves(NamedTuple):
    """What the moves choose from, and their working arrays."""

    random: RandomState
    choices: Ints  # each `Move`, as often as its weight
    near: Ints  # by place: its nearest villages
    made: Records  # as in the `Trace` of the lists before the move
    strings: Ints  # two rows of room for the calls that are moved


class _Spot(NamedTuple):
    truck: int
    position: int


@subroutine
def random_move(work: Work, lists: Lists, moves: Moves) -> None:
    """Change the lists, which must have a call."""
    move, here = moves.choices[_below(moves, len(moves.choices))], _any_call(lists, moves)
    packed = lists.calls[here.truck, here.position]
    village = village_of(packed)
    if move == Move.RECAST:
        lists.calls[here.truck, here.position] = _recast(moves, packed, here)
    elif move == Move.DROP:
        _drop(lists, moves, here)
    else:
        there = _partner(lists, moves, here)
        if move == Move.GATHER:
            _gather(lists, moves, village, there)
        elif move == Move.SHARE:
            if work.divisible[village] and lists.sizes.sum() < lists.calls.shape[1]:
                moves.strings[0, 0] = _any_kind(moves, village)
                _paste(lists, _beside(lists, moves, there), moves.strings[0, :1])
        elif move == Move.RELOCATE:
            _relocate(lists, moves, here, _beside(lists, moves, there))
        elif move == Move.EXCHANGE:
            _exchange(lists, moves, here, there, _length(moves), _length(moves))
        elif here.truck != there.truck:
            room = lists.calls.shape[1]
            _exchange(lists, moves, _beside(lists, moves, here), there, room, room)
        else:
            first, last = min(here.position, there.position), max(here.position, there.position)
            end = min(last + 1, lists.sizes[here.truck])
            _reverse(lists.calls[here.truck, first + _below(moves, 2) : end])


@inline
def _below(moves: Moves, limit: int) -> int:
    return random_below(moves.random, integer(limit))


@inline
def _chance(moves: Moves, times: int) -> bool:
    return one_in(moves.random, integer(times))


@inline
def _length(moves: Moves) -> int:
    return 1 + _below(moves, 1 + _below(moves, _LONGEST_STRING))


@subroutine
def _any_call(lists: Lists, moves: Moves) -> _Spot:
    truck, position = 0, _below(moves, lists.sizes.sum())
    while position >= lists.sizes[truck]:
        truck, position = truck + 1, position - lists.sizes[truck]
    return _Spot(truck, position)


@subroutine
def _call_at(lists: Lists, moves: Moves, village: int, but: _Spot) -> _Spot:
    """Return one of the village's calls other than `but`, or that one if there is no other."""
    found, count = but, 0
    for truck in range(len(lists.sizes)):
        for position in range(lists.sizes[truck]):
            if (
                village_of(lists.calls[truck, position]) == village
                and _Spot(truck, position) != but
            ):
                count += 1
                found = _Spot(truck, position) if _chance(moves, count) else found
    return found


@subroutine
def _at_time(lists: Lists, moves: Moves, truck: int, time: float) -> _Spot:
    """Return the truck's first call that begins at this time or later, or else the list's end."""
    position = 0
    while position < lists.sizes[truck] and moves.made[truck, position]["began"] < time:
        position += 1
    return _Spot(truck, position)


@subroutine
def _partner(lists: Lists, moves: Moves, here: _Spot) -> _Spot:
    """Return a call at a near village, one at about the same time, or any. It may be a list's end."""
    kind, truck = _below(moves, 4), _below(moves, len(lists.sizes))
    if kind < 2 and moves.near.shape[1]:
        village = village_of(lists.calls[here.truck, here.position])
        other = moves.near[village, _below(moves, 1 + _below(moves, moves.near.shape[1]))]
        return _call_at(lists, moves, other, here)
    if kind == 2:
        position = _at_time(
            lists, moves, truck, moves.made[here.truck, here.position]["began"]
        ).position
        return _Spot(truck, min(max(position + _below(moves, 4) - 2, 0), lists.sizes[truck]))
    return _Spot(truck, _below(moves, lists.sizes[truck] + 1))


@inline
def _beside(lists: Lists, moves: Moves, spot: _Spot) -> _Spot:
    return _Spot(spot.truck, min(spot.position + _below(moves, 2), lists.sizes[spot.truck]))


@subroutine
def _any_kind(moves: Moves, village: int) -> int:
    reload = Reload.ALWAYS.value if _chance(moves, 6) else _below(moves, 2)
    return call(village, reload, integer(UNTIL_SERVED if _chance(moves, 2) else 1))


@inline
def _recast(moves: Moves, packed: int, here: _Spot) -> int:
    village, reload, visits = village_of(packed), reload_of(packed), visits_of(packed)
    kind, made = _below(moves, 5), moves.made[here.truck, here.position]["visits"]
    if kind < 2:
        reload = (reload + 1 + kind) % _RELOADS
    else:
        visits = UNTIL_SERVED if kind == 2 else made + 1 if kind == 3 else max(1, made - 1)
    return call(village, reload, visits)


@inline
def _drop(lists: Lists, moves: Moves, here: _Spot) -> None:
    village = village_of(lists.calls[here.truck, here.position])
    other = _call_at(lists, moves, village, here)
    if other != here:
        lists.calls[other.truck, other.position] = call(
            village, reload_of(lists.calls[other.truck, other.position]), integer(UNTIL_SERVED)
        )
        _cut(lists, here, integer(1), moves.strings[0])


@inline
def _relocate(lists: Lists, moves: Moves, here: _Spot, there: _Spot) -> None:
    count = _cut(lists, here, _length(moves), moves.strings[0])
    string, position = moves.strings[0, :count], there.position
    if there.truck == here.truck and position > here.position:
        position = max(here.position, position - count)
    if _chance(moves, 3):
        _reverse(string)
    if _chance(moves, 3):
        string[0] = _any_kind(moves, village_of(string[0]))
    _paste(lists, _Spot(there.truck, position), string)


@subroutine
def _exchange(lists: Lists, moves: Moves, one: _Spot, other: _Spot, ones: int, others: int) -> None:
    """Swap the string of so many calls from `one` on with that from the `other` on."""
    if other < one:
        one, other = other, one
    if one.truck == other.truck:
        ones = min(ones, other.position - one.position)
    later = moves.strings[1, : _cut(lists, other, others, moves.strings[1])]
    earlier = moves.strings[0, : _cut(lists, one, ones, moves.strings[0])]
    shift = len(earlier) if one.truck == other.truck else 0
    _paste(lists, _Spot(other.truck, other.position - shift), earlier)
    _paste(lists, one, later)


@inline
def _gather(lists: Lists, moves: Moves, village: int, there: _Spot) -> None:
    if there.position == lists.sizes[there.truck]:
        return
    time = moves.made[there.truck, there.position]["began"]
    for truck in range(len(lists.sizes)):
        for position in range(lists.sizes[truck]):
            if village_of(lists.calls[truck, position]) == village:
                target = _at_time(lists, moves, truck, time).position
                _cut(lists, _Spot(truck, position), integer(1), moves.strings[0])
                _paste(lists, _Spot(truck, target - (target > position)), moves.strings[0, :1])
                break


@subroutine
def _cut(lists: Lists, spot: _Spot, count: int, string: Ints) -> int:
    """Move up to `count` calls from the `spot` on into the `string`, and return how many."""
    calls = lists.calls[spot.truck, spot.position : lists.sizes[spot.truck]]
    count = min(count, len(calls))
    for n in range(count):
        string[n] = calls[n]
    for n in range(count, len(calls)):
        calls[n - count] = calls[n]
    lists.sizes[spot.truck] -= count
    return count


@subroutine
def _paste(lists: Lists, spot: _Spot, string: Ints) -> None:
    calls = lists.calls[spot.truck]
    for position in range(lists.sizes[spot.truck] - 1, spot.position - 1, -1):
        calls[position + len(string)] = calls[position]
    for n in range(len(string)):
        calls[spot.position + n] = string[n]
    lists.sizes[spot.truck] += len(string)


@subroutine
def _reverse(calls: Ints) -> None:
    for n in range(len(calls) // 2):
        calls[n], calls[-1 - n] = calls[-1 - n], calls[n]
