"""Random changes to a plan. Each begins at one village, and most pair it with a near one.

The same moves rearrange the trucks' routes and those of the drones with a base. They are steered by
distance alone, and the rollout judges them.
"""

from enum import IntEnum
from typing import NamedTuple

from outrider.basics.numbers import Flags, Ints
from outrider.jit import by_reference, inline, integer, subroutine
from outrider.jit.random_numbers import RandomState, one_in, random_below
from outrider.policies.adaptive.arrays import Known, Routes
from outrider.policies.adaptive.plan import (
    LANDS,
    ON_THE_WAY,
    PASSES,
    ROAD,
    flown,
    flyer_of,
    place_of,
    unmarked,
)
from outrider.policies.adaptive.sorties import stage_at


class Move(IntEnum):
    """The kinds of move."""

    RELOCATE = 0
    SWAP = 1
    TWO_OPT = 2  # reverse a part of a route, or swap the tails of two
    OR_OPT = 3  # relocate a string of stops
    RETURN = 4  # add, drop or shift a reload or a battery swap
    RECAST = 5  # a carried drone, or its truck, takes over a few stops
    MARK = 6  # change where the truck and its drones meet, or whether it follows them
    SCOUT = 7  # a drone with a base takes a string of a truck's stops
    UNSCOUT = 8
    RESCOUT = 9  # both
    CHECK = 10  # a drone of either kind takes on the check of a road, or gives it up


TRUCKS, DRONES = 0, 1
_STRING_SCALES = 5  # a string has up to 1, 2, 4, 8 or 16 stops
_LONGEST_RECAST, _AT_AN_END_ONE_IN, _NEARBY = 7, 10, 4


@by_reference
class Moves(NamedTuple):
    """What the moves choose from, and their working arrays."""

    random: RandomState
    choices: Ints  # rows of a `Move` and either TRUCKS or DRONES, each as often as its weight
    focus: Ints  # the villages at which a move may begin
    checks: Ints  # the places from which it is worth looking at the roads
    near: Ints  # by place: its nearest villages, and for one of the `checks`, other such places too
    is_base: Flags  # by place
    apart: bool  # whether each village stays with its truck
    vehicle_of: Ints  # by TRUCKS or DRONES, and place; it may be out of date for a drone
    position_of: Ints  # likewise
    string: Ints  # room for the stops that are moved


class _Spot(NamedTuple):
    vehicle: int
    position: int


@inline
def index_route(known: Known, routes: Routes, vehicle: int, moves: Moves) -> None:
    """Note where each of the vehicle's stops stands."""
    layer = integer(vehicle >= known.trucks)
    for position in range(routes.sizes[vehicle]):
        place = place_of(routes.stops[vehicle, position])
        moves.vehicle_of[layer, place], moves.position_of[layer, place] = vehicle, position


@subroutine
def random_move(known: Known, routes: Routes, moves: Moves) -> tuple[int, int]:
    """Change the routes, and return the two vehicles whose routes may have changed."""
    move, layer = moves.choices[_below(moves, len(moves.choices))]
    village = moves.focus[_below(moves, len(moves.focus))]
    here = _spot_of(routes, moves, layer, village)
    if move == Move.SCOUT or move == Move.RESCOUT:
        there = _scout(known, routes, moves, village, move == Move.RESCOUT)
        here = there
    elif move == Move.CHECK:
        here, there = _check(known, routes, moves, layer)
    else:
        if here.vehicle < 0:  # no drone has it
            here = _any_drone_stop(known, routes, moves)
        there = here
        if here.position < routes.sizes[here.vehicle]:
            there = _rearrange(known, routes, moves, move, here)
    for vehicle in (here.vehicle, there.vehicle):
        routes.stops[vehicle, routes.sizes[vehicle]] = known.vehicles[vehicle]["base"]
        if vehicle < known.trucks and known.riders.sizes[vehicle]:
            _clear_idle_marks(routes.stops[vehicle, : routes.sizes[vehicle] + 1])
    return here.vehicle, there.vehicle


@subroutine
def _clear_idle_marks(stops: Ints) -> None:
    """Where no drone flies, a truck passes no meeting. Such marks would only block later moves."""
    first = 0
    while first < len(stops):
        end, flies = stage_at(stops, first)
        for position in range(first, first if flies else end):
            stops[position] = unmarked(stops[position])
        first = end


@inline
def _rearrange(known: Known, routes: Routes, moves: Moves, move: int, here: _Spot) -> _Spot:
    there = here
    if move == Move.RETURN:
        _change_return(known, routes, moves, here)
    elif move == Move.RECAST:
        _recast(known, routes, moves, here)
    elif move == Move.MARK:
        _mark(routes, moves, here)
    elif move == Move.UNSCOUT:
        _cut(routes, here, _string_length(moves), moves.string)
    else:
        there = _partner(known, routes, moves, here)
        if move == Move.RELOCATE:
            _relocate(known, routes, moves, here, there)
        elif move == Move.SWAP:
            _swap(routes, moves, here, there)
        elif move == Move.OR_OPT:
            _or_opt(known, routes, moves, here, there)
        else:
            _two_opt(known, routes, moves, here, there)
    return there


@inline
def _chance(moves: Moves, times: int) -> bool:
    return one_in(moves.random, integer(times))


@inline
def _below(moves: Moves, limit: int) -> int:
    return random_below(moves.random, integer(limit))


@inline
def _string_length(moves: Moves) -> int:
    return 1 + _below(moves, 1 << _below(moves, _STRING_SCALES))


@inline
def _nearby(routes: Routes, moves: Moves, spot: _Spot) -> _Spot:
    position = spot.position + _below(moves, 2 * _NEARBY + 1) - _NEARBY
    return _Spot(spot.vehicle, min(max(position, 0), routes.sizes[spot.vehicle]))


@inline
def _spot_of(routes: Routes, moves: Moves, layer: int, village: int) -> _Spot:
    """Return where the village stands among the trucks' or the drones' stops; vehicle -1 if not."""
    vehicle, position = moves.vehicle_of[layer, village], moves.position_of[layer, village]
    listed = 0 <= position < routes.sizes[vehicle]
    if listed and place_of(routes.stops[vehicle, position]) == village:
        return _Spot(vehicle, position)
    return _Spot(integer(-1), integer(0))


@inline
def _any_drone_stop(known: Known, routes: Routes, moves: Moves) -> _Spot:
    drone = known.routed[known.trucks + _below(moves, len(known.routed) - known.trucks)]
    return _Spot(drone, _below(moves, routes.sizes[drone]))


@subroutine
def _beside(known: Known, routes: Routes, moves: Moves, layer: int, village: int) -> _Spot:
    """Return the stop of a near village, or now and then the start or the end of a route."""
    neighbours = moves.near.shape[1]
    if neighbours and not _chance(moves, _AT_AN_END_ONE_IN):
        for _ in range(_NEARBY):
            other = moves.near[village, _below(moves, 1 + _below(moves, neighbours))]
            spot = _spot_of(routes, moves, layer, other)
            if spot.vehicle >= 0:
                return spot
    vehicle = _below(moves, known.trucks)
    if layer == DRONES:
        vehicle, position = _any_drone_stop(known, routes, moves)
        if _chance(moves, 3):
            return _Spot(vehicle, position)
    return _Spot(vehicle, routes.sizes[vehicle] * _below(moves, 2))


@inline
def _partner(known: Known, routes: Routes, moves: Moves, here: _Spot) -> _Spot:
    layer, village = (
        integer(here.vehicle >= known.trucks),
        place_of(routes.stops[here.vehicle, here.position]),
    )
    there = _beside(known, routes, moves, layer, village)
    if moves.apart and layer == TRUCKS and there.vehicle != here.vehicle:
        return _nearby(routes, moves, here)
    return there


@subroutine
def _cut(routes: Routes, spot: _Spot, count: int, string: Ints) -> int:
    """Move up to `count` stops from the `spot` on into the `string`, and return how many."""
    stops = routes.stops[spot.vehicle, spot.position : routes.sizes[spot.vehicle]]
    taken, rest = stops[:count], stops[count:]
    for n in range(len(taken)):
        string[n] = taken[n]
    for n in range(len(rest)):
        stops[n] = rest[n]
    routes.sizes[spot.vehicle] -= len(taken)
    return len(taken)


@subroutine
def _paste(known: Known, routes: Routes, moves: Moves, spot: _Spot, string: Ints) -> None:
    """Insert the `string`. A return leads to this vehicle's base, and a sortie takes its drones."""
    vehicle, count = spot.vehicle, len(string)
    stops, riders = (
        routes.stops[vehicle],
        known.riders.sizes[vehicle] if vehicle < known.trucks else 0,
    )
    for position in range(routes.sizes[vehicle] - 1, spot.position - 1, -1):
        stops[position + count] = stops[position]
    for n in range(count):
        stop = string[n]
        if moves.is_base[place_of(stop)]:
            stop = known.vehicles[vehicle]["base"]
        elif flyer_of(stop) > riders or not riders:
            stop = flown(unmarked(stop), riders)
        stops[spot.position + n] = stop
    routes.sizes[vehicle] += count


@subroutine
def _reverse(stops: Ints, flyer: int) -> None:
    """With a `flyer` of 0 or more, only its own villages change places, and the marks stay."""
    first, last = 0, len(stops) - 1
    while first < last:
        if flyer >= 0 and flyer_of(stops[first]) != flyer:
            first += 1
        elif flyer >= 0 and flyer_of(stops[last]) != flyer:
            last -= 1
        else:
            difference = stops[first] ^ stops[last]
            difference = unmarked(difference) if flyer >= 0 else difference
            stops[first], stops[last] = stops[first] ^ difference, stops[last] ^ difference
            first, last = first + 1, last - 1


@inline
def _any_flyer(known: Known, moves: Moves, vehicle: int) -> int:
    return _below(moves, known.riders.sizes[vehicle] + 1) if vehicle < known.trucks else 0


@inline
def _with_any_marks(moves: Moves, place: int, flyer: int) -> int:
    if flyer:
        return flown(place, flyer) | ON_THE_WAY * _chance(moves, 4) | LANDS * _chance(moves, 10)
    return place | PASSES * _chance(moves, 2)


@inline
def _relocate(known: Known, routes: Routes, moves: Moves, here: _Spot, there: _Spot) -> None:
    """Put the village beside the other stop. Mostly, whoever takes that one takes it too."""
    vehicle, flyer = there.vehicle, flyer_of(routes.stops[there.vehicle, there.position])
    target = _Spot(vehicle, min(there.position + _below(moves, 2), routes.sizes[vehicle]))
    other = _any_flyer(known, moves, vehicle)
    if other != flyer and _chance(moves, 2):
        flyer, target = other, _nearby(routes, moves, target) if _chance(moves, 2) else target
    _cut(routes, here, integer(1), moves.string)
    moves.string[0] = _with_any_marks(moves, unmarked(moves.string[0]), flyer)
    shifted = here.vehicle == vehicle and here.position < target.position
    _paste(known, routes, moves, _Spot(vehicle, target.position - shifted), moves.string[:1])


@inline
def _swap(routes: Routes, moves: Moves, here: _Spot, there: _Spot) -> None:
    one, other = (
        unmarked(routes.stops[here.vehicle, here.position]),
        unmarked(routes.stops[there.vehicle, there.position]),
    )
    if not (moves.is_base[place_of(one)] or moves.is_base[place_of(other)]):
        routes.stops[here.vehicle, here.position] ^= one ^ other
        routes.stops[there.vehicle, there.position] ^= one ^ other


@inline
def _or_opt(known: Known, routes: Routes, moves: Moves, here: _Spot, there: _Spot) -> None:
    """Move a string that begins or ends `here`, with that end next to the stop `there`."""
    count, forwards, after = 1 + _string_length(moves), _chance(moves, 2), _chance(moves, 2)
    count = min(
        count, routes.sizes[here.vehicle] - here.position if forwards else here.position + 1
    )
    first = here.position if forwards else here.position + 1 - count
    target = min(there.position + after, routes.sizes[there.vehicle])
    if here.vehicle == there.vehicle and target > first:
        if target < first + count:
            return
        target -= count
    _cut(routes, _Spot(here.vehicle, first), count, moves.string)
    if forwards != after:
        _reverse(moves.string[:count], integer(-1))
    _paste(known, routes, moves, _Spot(there.vehicle, target), moves.string[:count])


@inline
def _two_opt(known: Known, routes: Routes, moves: Moves, here: _Spot, there: _Spot) -> None:
    if here.vehicle != there.vehicle:
        behind, room = _Spot(here.vehicle, here.position + 1), len(moves.string)
        one = _cut(routes, behind, room, moves.string)
        other = _cut(routes, there, room, moves.string[one:])
        _paste(known, routes, moves, there, moves.string[:one])
        _paste(known, routes, moves, behind, moves.string[one : one + other])
        return
    shift, stops = _below(moves, 2), routes.stops[here.vehicle, : routes.sizes[here.vehicle]]
    first, end = min(here.position, there.position), max(here.position, there.position)
    flyer = flyer_of(stops[here.position]) if _chance(moves, 2) else -1
    _reverse(stops[first + shift * (first > 0 or _chance(moves, 2)) : end + shift], integer(flyer))


@inline
def _has_room(known: Known, routes: Routes, moves: Moves, count: int) -> bool:
    """Return whether so many more stops would still fit, if one vehicle were to get them all."""
    for vehicle in known.routed:
        count += routes.sizes[vehicle]
    return count < len(moves.string)


@inline
def _change_return(known: Known, routes: Routes, moves: Moves, here: _Spot) -> None:
    vehicle, kind = here.vehicle, _below(moves, 3)  # drop the next one, shift it, or add one
    base, position = known.vehicles[vehicle]["base"], here.position
    direction = 1 if _chance(moves, 2) else -1
    while kind < 2 and 0 <= position < routes.sizes[vehicle]:
        if place_of(routes.stops[vehicle, position]) == base:
            _cut(routes, _Spot(vehicle, position), integer(1), moves.string)
            break
        position += direction
    if kind > 0 and _has_room(known, routes, moves, integer(1)):
        moves.string[0] = base
        spot = _Spot(vehicle, min(here.position, routes.sizes[vehicle]))
        _paste(known, routes, moves, spot, moves.string[:1])


@inline
def _recast(known: Known, routes: Routes, moves: Moves, here: _Spot) -> None:
    """Half of the time, the truck first drives on to a later stop, and the drone looks ahead."""
    stops = routes.stops[here.vehicle, here.position : routes.sizes[here.vehicle]]
    flyer = _any_flyer(known, moves, here.vehicle)
    count = min(len(stops), 1 if _chance(moves, 3) else 1 + _below(moves, _LONGEST_RECAST))
    marks = _with_any_marks(moves, integer(0), flyer) & ~LANDS
    for n in range(count):
        if not moves.is_base[place_of(stops[n])]:
            stops[n] = unmarked(stops[n]) | marks
    if flyer and count > 1 and _chance(moves, 3):
        meeting = _below(moves, count)
        _reverse(stops[meeting:count], integer(-1))
        stops[count - 1] = unmarked(stops[count - 1])
    elif flyer and not marks & ON_THE_WAY and _chance(moves, 2):
        if here.position > 0 and not _chance(moves, 4):
            _reverse(routes.stops[here.vehicle, here.position - 1 :][: count + 1], integer(-1))
        elif flyer_of(stops[count - 1]):
            _reverse(stops[:count], integer(-1))
            stops[count - 1] |= LANDS


@inline
def _mark(routes: Routes, moves: Moves, here: _Spot) -> None:
    """Set or clear a mark, and half of the time one nearby too, so that a meeting can shift."""
    spot = here
    for _ in range(1 + _chance(moves, 2)):
        if spot.position < routes.sizes[spot.vehicle]:
            drone_mark = LANDS if _chance(moves, 3) else ON_THE_WAY
            routes.stops[spot.vehicle, spot.position] ^= (
                drone_mark if flyer_of(routes.stops[spot.vehicle, spot.position]) else PASSES
            )
        spot = _nearby(routes, moves, here)


@inline
def _scout(known: Known, routes: Routes, moves: Moves, village: int, replaces: bool) -> _Spot:
    """Give a drone some stops of a truck's from the `village` on, which no drone has yet."""
    there = _beside(known, routes, moves, integer(DRONES), village)
    here = _spot_of(routes, moves, integer(TRUCKS), village)
    wanted, count, position = _string_length(moves), 0, here.position
    direction, after = 1 if _chance(moves, 2) else -1, _chance(moves, 2)
    if not _has_room(known, routes, moves, wanted):
        return there
    while 0 <= position < routes.sizes[here.vehicle] and count < wanted:
        stop = routes.stops[here.vehicle, position]
        place = place_of(stop)
        if not flyer_of(stop) and known.scoutable[place]:
            moves.string[count] = place
            count += _spot_of(routes, moves, integer(DRONES), place).vehicle < 0
        position += direction
    if not after:
        _reverse(moves.string[:count], integer(-1))
    there = _Spot(there.vehicle, min(there.position + after, routes.sizes[there.vehicle]))
    _paste(known, routes, moves, there, moves.string[:count])
    if replaces:
        dropped = _Spot(there.vehicle, _below(moves, routes.sizes[there.vehicle]))
        _cut(routes, dropped, _string_length(moves), moves.string)
    return there


@subroutine
def _check(known: Known, routes: Routes, moves: Moves, layer: int) -> tuple[_Spot, _Spot]:
    """Take one of the checks off its route, or put it on one, or both. Return where it was and is."""
    place = moves.checks[_below(moves, len(moves.checks))]
    here = _spot_of(routes, moves, layer, place)
    if here.vehicle >= 0:
        _cut(routes, here, integer(1), moves.string)
        if _chance(moves, 2):
            return here, here
    there = _beside(known, routes, moves, layer, place)
    there = _Spot(
        there.vehicle, min(there.position + _below(moves, 2), routes.sizes[there.vehicle])
    )
    riders = known.riders.sizes[there.vehicle] if layer == TRUCKS else 0
    is_taken = _spot_of(routes, moves, 1 - layer, place).vehicle >= 0
    if _has_room(known, routes, moves, integer(1)) and (riders or layer == DRONES) and not is_taken:
        moves.string[0] = place
        if riders:
            lands = LANDS * _chance(moves, 3)
            moves.string[0] = flown(place, 1 + _below(moves, riders)) | ROAD | lands
        _paste(known, routes, moves, there, moves.string[:1])
    return (there if here.vehicle < 0 else here), there
