"""Random changes to a plan. Each is steered by distance alone; the rollout evaluates it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.jit import by_reference, inline, integer, subroutine
from outrider.jit.random_numbers import RandomState, one_in, random_below
from outrider.policies.adaptive.arrays import DecisionData, Routes


class Move(IntEnum):
    TRUCK_OR_OPT = 0  # relocate a string of stops, within a route or to another
    TRUCK_TWO_OPT = 1  # 2-opt within a route, or 2-opt* between two
    DRONE_OR_OPT = 2
    DRONE_TWO_OPT = 3
    ADD_SCOUTING = 4  # give a drone a string of a truck's stops
    REPLACE_SCOUTING = 5
    DROP_SCOUTING = 6
    ADD_SWAP = 7  # end a trip before the battery forces it
    ADD_RELOAD = 8
    DROP_RELOAD = 9


_TRUCK_WEIGHTS = {Move.TRUCK_OR_OPT: 4, Move.TRUCK_TWO_OPT: 3}
_DRONE_WEIGHTS = {
    Move.DRONE_OR_OPT: 3,
    Move.DRONE_TWO_OPT: 3,
    Move.ADD_SCOUTING: 3,
    Move.REPLACE_SCOUTING: 2,
    Move.DROP_SCOUTING: 1,
}
_LOAD_WEIGHTS = {Move.ADD_RELOAD: 1, Move.DROP_RELOAD: 1}
_STRING_SCALES = 5  # a string has up to 1, 2, 4, 8 or 16 stops
_BLINK_ONE_IN = 3  # a better position is passed over
_WRONG_WAY_ONE_IN = 6  # a string is inserted in its worse direction
_FIRST_LEG_ONE_IN = 8  # 2-opt cuts the first leg, which is the one that will really be driven
_WINDOW_DIVISOR = 3  # a window reaches up to a third of a route to each side


class Scope(IntEnum):
    """Where a move looks for its second place. All are equally likely."""

    ALL_ROUTES = 0
    ONE_ROUTE = 1
    WINDOW = 2


_SCOPES = len(Scope)


@by_reference
class MoveData(NamedTuple):
    """The moves' working arrays."""

    choices: Ints  # each move, as often as its weight
    string: Ints  # stops that are being moved
    touched: Flags  # by vehicle
    scouted: Flags  # by place
    random: RandomState


class Group(NamedTuple):
    """The trucks, or the drones."""

    first: int
    end: int
    times: Floats


def new_move_data(data: DecisionData, room: int, random: RandomState) -> MoveData:
    choices = [move for move, weight in _TRUCK_WEIGHTS.items() for _ in range(weight)]
    if len(data.node) > data.trucks:
        choices += [move for move, weight in _DRONE_WEIGHTS.items() for _ in range(weight)]
        swaps = (data.vehicles["trip_limit"] < np.inf).any()
        choices.append(Move.ADD_SWAP if swaps else Move.DROP_SCOUTING)
    if data.loads:
        choices += [move for move, weight in _LOAD_WEIGHTS.items() for _ in range(weight)]
    return MoveData(
        choices=np.array(choices, dtype=np.int64),
        string=np.zeros(room, dtype=np.int64),
        touched=np.zeros(len(data.node), dtype=np.bool_),
        scouted=np.zeros(len(data.unseen), dtype=np.bool_),
        random=random,
    )


@subroutine
def random_move(data: DecisionData, routes: Routes, work: MoveData) -> None:
    trucks = Group(integer(0), data.trucks, data.driving)
    drones = Group(data.trucks, len(routes.sizes), data.flying)
    move = work.choices[random_below(work.random, len(work.choices))]
    group = trucks if move == Move.TRUCK_OR_OPT or move == Move.TRUCK_TWO_OPT else drones
    if move == Move.TRUCK_OR_OPT or move == Move.DRONE_OR_OPT:
        _insert_cheaply(data, routes, work, group, _remove_string(routes, work, group))
    elif move == Move.TRUCK_TWO_OPT or move == Move.DRONE_TWO_OPT:
        _two_opt(data, routes, work, group)
    elif move == Move.ADD_SWAP or move == Move.ADD_RELOAD:
        _add_return(data, routes, work, drones if move == Move.ADD_SWAP else trucks)
    elif move == Move.DROP_RELOAD:
        _drop_return(data, routes, work, trucks)
    else:
        if move != Move.ADD_SCOUTING:
            _remove_string(routes, work, drones)
        if move != Move.DROP_SCOUTING:
            _insert_cheaply(data, routes, work, drones, _copy_unscouted(data, routes, work, trucks))
    if len(data.depots):
        _return_to_own_bases(data, routes, work)


@inline
def _return_to_own_bases(data: DecisionData, routes: Routes, work: MoveData) -> None:
    """A return that has moved to another vehicle leads to that one's base."""
    for vehicle in range(len(routes.sizes)):
        for position in range(routes.sizes[vehicle] * work.touched[vehicle]):
            if data.depots[routes.stops[vehicle, position]]:
                routes.stops[vehicle, position] = data.vehicles[vehicle]["base"]


@subroutine
def _anywhere(routes: Routes, work: MoveData, group: Group, extra: int) -> tuple[int, int]:
    """A random stop, or with `extra` = 1 a random leg, as vehicle and position."""
    total = 0
    for vehicle in range(group.first, group.end):
        total += routes.sizes[vehicle] + extra
    position, vehicle = random_below(work.random, total), group.first
    while total and position >= routes.sizes[vehicle] + extra:
        position -= routes.sizes[vehicle] + extra
        vehicle += 1
    return vehicle, position


@inline
def _string_length(work: MoveData) -> int:
    return 1 + random_below(work.random, 1 << random_below(work.random, integer(_STRING_SCALES)))


@inline
def _blinks(work: MoveData) -> bool:
    return one_in(work.random, integer(_BLINK_ONE_IN))


@subroutine
def _remove_string(routes: Routes, work: MoveData, group: Group) -> int:
    """Cut a string of stops out into `work.string`, and return its length."""
    vehicle, first = _anywhere(routes, work, group, integer(0))
    length: int = min(_string_length(work), routes.sizes[vehicle] - first)
    _remove(routes, work, vehicle, first, length)
    return length


@inline
def _remove(routes: Routes, work: MoveData, vehicle: int, first: int, length: int) -> None:
    stops = routes.stops[vehicle]
    for i in range(length):
        work.string[i] = stops[first + i]
    routes.sizes[vehicle] -= length
    for position in range(first, routes.sizes[vehicle]):
        stops[position] = stops[position + length]
    work.touched[vehicle] = True


@subroutine
def _copy_unscouted(data: DecisionData, routes: Routes, work: MoveData, trucks: Group) -> int:
    """Copy a string of a truck's stops that no drone visits, and return its length."""
    for place in range(len(work.scouted)):
        work.scouted[place] = False
    for drone in range(trucks.end, len(routes.sizes)):
        for stop in routes.stops[drone, : routes.sizes[drone]]:
            work.scouted[stop] = True
    truck, position = _anywhere(routes, work, trucks, integer(0))
    wanted, length = _string_length(work), 0
    step = -1 if one_in(work.random, integer(2)) else 1
    while 0 <= position < routes.sizes[truck] and length < wanted:
        stop = routes.stops[truck, position]
        if data.scoutable[stop] and not work.scouted[stop]:
            work.string[length] = stop
            length += 1
        position += step
    return length


@inline
def _add_return(data: DecisionData, routes: Routes, work: MoveData, group: Group) -> None:
    vehicle, leg = _anywhere(routes, work, group, integer(1))
    work.string[0], stops = data.vehicles[vehicle]["base"], 0
    for other in range(group.first, group.end):  # any one of them might get all
        stops += routes.sizes[other]
    _insert(routes, work, vehicle, leg, integer(stops + 1 < len(work.string) // 2))


@inline
def _drop_return(data: DecisionData, routes: Routes, work: MoveData, group: Group) -> None:
    """The first one after a random stop."""
    vehicle, first = _anywhere(routes, work, group, integer(0))
    for position in range(first, routes.sizes[vehicle]):
        if routes.stops[vehicle, position] == data.vehicles[vehicle]["base"]:
            _remove(routes, work, vehicle, position, integer(1))
            return


@inline
def _ends(data: DecisionData, routes: Routes, vehicle: int, leg: int) -> tuple[int, int]:
    origin = routes.stops[vehicle, leg - 1] if leg else data.node[vehicle]
    last = leg == routes.sizes[vehicle]
    return origin, data.vehicles[vehicle]["base"] if last else routes.stops[vehicle, leg]


@inline
def _random_scope(routes: Routes, work: MoveData, group: Group) -> tuple[int, int, int, int]:
    """The range of vehicles, and the first and last leg of each, to choose from."""
    scope = random_below(work.random, integer(_SCOPES))
    if scope == Scope.ALL_ROUTES:
        return group.first, group.end, 0, len(work.string)
    vehicle = group.first + random_below(work.random, group.end - group.first)
    if scope == Scope.ONE_ROUTE:
        return vehicle, vehicle + 1, 0, len(work.string)
    middle = random_below(work.random, routes.sizes[vehicle] + 1)
    reach = random_below(work.random, routes.sizes[vehicle] // _WINDOW_DIVISOR + 1)
    return vehicle, vehicle + 1, max(0, middle - reach), middle + reach


@subroutine
def _insert_cheaply(
    data: DecisionData, routes: Routes, work: MoveData, group: Group, length: int
) -> None:
    """Insert `work.string`, either way round, at a leg where it adds little."""
    if length == 0:
        return
    head, tail, times = work.string[0], work.string[length - 1], group.times
    first, end, low, high = _random_scope(routes, work, group)
    least, best_vehicle, best_leg, reverse = np.inf, first, low, False
    for vehicle in range(first, end):
        for leg in range(low, min(high, routes.sizes[vehicle]) + 1):
            origin, target = _ends(data, routes, vehicle, leg)
            forward = times[origin, head] + times[tail, target]
            backward = times[origin, tail] + times[head, target]
            added = min(forward, backward) - times[origin, target]
            if added < least and not _blinks(work):
                least, best_vehicle, best_leg, reverse = added, vehicle, leg, backward < forward
    if reverse != one_in(work.random, integer(_WRONG_WAY_ONE_IN)):
        _reverse(work.string, integer(0), length)
    _insert(routes, work, best_vehicle, best_leg, length)


@subroutine
def _insert(routes: Routes, work: MoveData, vehicle: int, leg: int, length: int) -> None:
    stops = routes.stops[vehicle]
    for position in range(routes.sizes[vehicle] - 1, leg - 1, -1):
        stops[position + length] = stops[position]
    for i in range(length):
        stops[leg + i] = work.string[i]
    routes.sizes[vehicle] += length
    work.touched[vehicle] = True


@subroutine
def _reverse(stops: Ints, first: int, end: int) -> None:
    for i in range((end - first) // 2):
        stops[first + i], stops[end - 1 - i] = stops[end - 1 - i], stops[first + i]


@subroutine
def _two_opt(data: DecisionData, routes: Routes, work: MoveData, group: Group) -> None:
    """Cut a random leg and one that suits it; reverse what lies between, or swap the tails."""
    own, cut = _anywhere(routes, work, group, integer(1))
    if one_in(work.random, integer(_FIRST_LEG_ONE_IN)):
        cut = 0
    a, b = _ends(data, routes, own, cut)
    first, end, low, high = _random_scope(routes, work, group)
    least, other, other_cut, times = np.inf, own, routes.sizes[own], group.times
    for vehicle in range(first, end):
        for leg in range(low, min(high, routes.sizes[vehicle]) + 1):
            c, d = _ends(data, routes, vehicle, leg)
            joined = times[a, c] + times[b, d] if vehicle == own else times[a, d] + times[c, b]
            added = joined - times[c, d]
            if added < least and (vehicle != own or abs(leg - cut) > 1) and not _blinks(work):
                least, other, other_cut = added, vehicle, leg
    work.touched[own] = work.touched[other] = True
    if other == own:
        _reverse(routes.stops[own], min(cut, other_cut), max(cut, other_cut))
    else:
        _swap_tails(routes, work, own, cut, other, other_cut)


@inline
def _swap_tails(
    routes: Routes, work: MoveData, own: int, cut: int, other: int, other_cut: int
) -> None:
    mine, theirs = routes.sizes[own] - cut, routes.sizes[other] - other_cut
    for i in range(mine):
        work.string[i] = routes.stops[own, cut + i]
    for i in range(theirs):
        routes.stops[own, cut + i] = routes.stops[other, other_cut + i]
    routes.sizes[own], routes.sizes[other] = cut + theirs, other_cut
    _insert(routes, work, other, other_cut, mine)
