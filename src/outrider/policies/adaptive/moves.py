"""Random changes to a plan. Each is steered by distance alone; the rollout judges it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outrider.jit import inline, integer, subroutine
from outrider.model.numbers import Flags, Floats, Ints
from outrider.model.problem import DEPOT
from outrider.policies.adaptive.world import Routes, World


class Hand(NamedTuple):
    held: Ints  # stops that are being moved
    touched: Flags  # by vehicle
    scouted: Flags  # by place
    random: NDArray[np.uint64]


class Group(NamedTuple):
    """The trucks, or the drones."""

    first: int
    end: int
    times: Floats


@inline
def below(hand: Hand, limit: int) -> int:
    hand.random[0] = hand.random[0] * np.uint64(6364136223846793005) + np.uint64(1)
    bits = integer(hand.random[0] >> np.uint64(33))
    return (bits * limit) >> 31


@subroutine
def change(world: World, routes: Routes, hand: Hand) -> None:
    trucks = Group(integer(0), world.trucks, world.driving)
    drones = Group(world.trucks, len(routes.sizes), world.flying)
    choice = below(hand, 20 if drones.first < drones.end else 7)
    group = trucks if choice < 7 else drones
    if choice < 4 or 7 <= choice < 10:
        length = _take(routes, hand, group)
        _put(world, routes, hand, group, length)
    elif choice < 13:
        _cross(world, routes, hand, group)
    elif choice < 19 or world.endurance == np.inf:
        if choice >= 16:
            _take(routes, hand, drones)
        if choice < 18:
            _put(world, routes, hand, drones, _unscouted(world, routes, hand, trucks))
    else:
        drone, position = _anywhere(routes, hand, drones, integer(1))
        hand.held[0] = DEPOT
        _insert(
            routes, hand, drone, position, integer(routes.sizes[drone] + 1 < len(hand.held) // 2)
        )


@subroutine
def _anywhere(routes: Routes, hand: Hand, group: Group, extra: int) -> tuple[int, int]:
    """A random stop, or with `extra` = 1 a random leg, as vehicle and position."""
    total = 0
    for vehicle in range(group.first, group.end):
        total += routes.sizes[vehicle] + extra
    position, vehicle = below(hand, total), group.first
    while total and position >= routes.sizes[vehicle] + extra:
        position -= routes.sizes[vehicle] + extra
        vehicle += 1
    return vehicle, position


@inline
def _string_length(hand: Hand) -> int:
    return 1 + below(hand, 1 << below(hand, 5))


@subroutine
def _take(routes: Routes, hand: Hand, group: Group) -> int:
    """Cut a string of stops out into the hand, and return its length."""
    vehicle, first = _anywhere(routes, hand, group, integer(0))
    length: int = min(_string_length(hand), routes.sizes[vehicle] - first)
    stops = routes.stops[vehicle]
    for i in range(length):
        hand.held[i] = stops[first + i]
    routes.sizes[vehicle] -= length
    for position in range(first, routes.sizes[vehicle]):
        stops[position] = stops[position + length]
    hand.touched[vehicle] = True
    return length


@subroutine
def _unscouted(world: World, routes: Routes, hand: Hand, trucks: Group) -> int:
    """Copy a string of a truck's stops that no drone visits into the hand."""
    for place in range(len(hand.scouted)):
        hand.scouted[place] = False
    for drone in range(trucks.end, len(routes.sizes)):
        for stop in routes.stops[drone, : routes.sizes[drone]]:
            hand.scouted[stop] = True
    truck, position = _anywhere(routes, hand, trucks, integer(0))
    wanted, step, length = _string_length(hand), 2 * below(hand, 2) - 1, 0
    while 0 <= position < routes.sizes[truck] and length < wanted:
        stop = routes.stops[truck, position]
        if world.scoutable[stop] and not hand.scouted[stop]:
            hand.held[length] = stop
            length += 1
        position += step
    return length


@inline
def _ends(world: World, routes: Routes, vehicle: int, leg: int) -> tuple[int, int]:
    origin = routes.stops[vehicle, leg - 1] if leg else world.node[vehicle]
    return origin, routes.stops[vehicle, leg] if leg < routes.sizes[vehicle] else DEPOT


@inline
def _scope(routes: Routes, hand: Hand, group: Group) -> tuple[int, int, int, int]:
    """Which vehicles and legs to choose from: all, or one vehicle's, or a stretch of those."""
    choice = below(hand, 3)
    if choice == 0:
        return group.first, group.end, 0, len(hand.held)
    vehicle = group.first + below(hand, group.end - group.first)
    if choice == 1:
        return vehicle, vehicle + 1, 0, len(hand.held)
    middle, reach = (
        below(hand, routes.sizes[vehicle] + 1),
        below(hand, routes.sizes[vehicle] // 3 + 1),
    )
    return vehicle, vehicle + 1, max(0, middle - reach), middle + reach


@subroutine
def _put(world: World, routes: Routes, hand: Hand, group: Group, length: int) -> None:
    """Insert the string in hand, either way round, at a leg where it adds little."""
    if length == 0:
        return
    head, tail, times = hand.held[0], hand.held[length - 1], group.times
    first, end, low, high = _scope(routes, hand, group)
    least, best_vehicle, best_leg, turn = np.inf, first, low, False
    for vehicle in range(first, end):
        for leg in range(low, min(high, routes.sizes[vehicle]) + 1):
            origin, target = _ends(world, routes, vehicle, leg)
            ahead = times[origin, head] + times[tail, target]
            back = times[origin, tail] + times[head, target]
            added = min(ahead, back) - times[origin, target]
            if added < least and below(hand, 3):
                least, best_vehicle, best_leg, turn = added, vehicle, leg, back < ahead
    if turn != (below(hand, 6) == 0):
        _reverse(hand.held, integer(0), length)
    _insert(routes, hand, best_vehicle, best_leg, length)


@subroutine
def _insert(routes: Routes, hand: Hand, vehicle: int, leg: int, length: int) -> None:
    stops = routes.stops[vehicle]
    for position in range(routes.sizes[vehicle] - 1, leg - 1, -1):
        stops[position + length] = stops[position]
    for i in range(length):
        stops[leg + i] = hand.held[i]
    routes.sizes[vehicle] += length
    hand.touched[vehicle] = True


@subroutine
def _reverse(stops: Ints, first: int, end: int) -> None:
    for i in range((end - first) // 2):
        stops[first + i], stops[end - 1 - i] = stops[end - 1 - i], stops[first + i]


@subroutine
def _cross(world: World, routes: Routes, hand: Hand, group: Group) -> None:
    """2-opt within a route, or the exchange of two routes' tails."""
    own, cut = _anywhere(routes, hand, group, integer(1))
    cut *= below(hand, 8) > 0  # the first leg is the one that will really be driven
    a, b = _ends(world, routes, own, cut)
    first, end, low, high = _scope(routes, hand, group)
    least, other, other_cut, times = np.inf, own, routes.sizes[own], group.times
    for vehicle in range(first, end):
        for leg in range(low, min(high, routes.sizes[vehicle]) + 1):
            c, d = _ends(world, routes, vehicle, leg)
            joined = times[a, c] + times[b, d] if vehicle == own else times[a, d] + times[c, b]
            added = joined - times[c, d]
            if added < least and (vehicle != own or abs(leg - cut) > 1) and below(hand, 3):
                least, other, other_cut = added, vehicle, leg
    hand.touched[own] = hand.touched[other] = True
    if other == own:
        _reverse(routes.stops[own], min(cut, other_cut), max(cut, other_cut))
        return
    mine, theirs = routes.sizes[own] - cut, routes.sizes[other] - other_cut
    for i in range(mine):
        hand.held[i] = routes.stops[own, cut + i]
    for i in range(theirs):
        routes.stops[own, cut + i] = routes.stops[other, other_cut + i]
    routes.sizes[own], routes.sizes[other] = cut + theirs, other_cut
    _insert(routes, hand, other, other_cut, mine)
