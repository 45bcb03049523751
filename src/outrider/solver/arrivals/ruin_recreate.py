"""Takes strings of near villages out of the routes, and puts each back where it costs least.

The ruin is that of Christiaens and Vanden Berghe's SISR.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.jit import boolean, by_reference, inline, integer, kernel, subroutine
from outrider.jit.random_numbers import metropolis_threshold, one_in, random_below, random_share
from outrider.solver.arrivals.moves import Move, restore, try_moves
from outrider.solver.arrivals.routes import (
    NOWHERE,
    Search,
    cost_of,
    keep_if_best,
    overload_of,
    refresh,
    reprice,
)

_LONGEST_STRING, _MEAN_REMOVED = 10, 10
_NEAREST = 10  # villages beside which an insertion is tried
_SKIP_ONE_IN = 50
_PENALTY_STEP, _PENALTY_RANGE = 1.01, 1e12
_PLAIN, _RELOAD_BEFORE, _RELOAD_AFTER = 0, 1, 2

# Of the draws for the order of reinsertion, the last that puts each of these first. The rest shuffle.
_MOST_PEOPLE, _LARGEST_LOAD, _CLOSEST, _FARTHEST, _ORDERS = 0, 1, 2, 4, 8


@by_reference
class Ruin(NamedTuple):
    removed: Ints
    keys: Floats  # that they are sorted by
    touched: Flags  # by truck


class Insertion(NamedTuple):
    change: float
    truck: int
    after: int  # a position
    way: int


def new_ruin(villages: int, trucks: int) -> Ruin:
    return Ruin(np.zeros(villages, np.int64), np.zeros(villages), np.zeros(trucks, np.bool_))


@kernel
def play_rounds(
    search: Search, ruin: Ruin, move: Move, rounds: int, moves: int, temperature: float
) -> None:
    """Each is one ruin and recreate, and then some `moves`.

    The penalty on overloads rises while there are any, so that about half of the plans fit.
    """
    control = search.control[0]
    for _ in range(rounds):
        reprice(search)
        _ruin_and_recreate(search, ruin, temperature)
        step = 1 / _PENALTY_STEP if keep_if_best(search) else _PENALTY_STEP
        try_moves(search, move, moves, temperature)
        least = control["least_penalty"]
        control["penalty"] = min(max(control["penalty"] * step, least), least * _PENALTY_RANGE)


@kernel
def complete(search: Search, missing: Ints) -> None:
    """Insert these villages with no overload, and take the plan as the best so far."""
    control = search.control[0]
    for village in missing:
        search.truck_of[village] = NOWHERE
    for village in missing:
        best = Insertion(np.inf, integer(NOWHERE), integer(0), integer(_PLAIN))
        for truck in range(len(search.trucks)):
            for after in range(search.trucks[truck]["size"] + 1):
                best = _cheaper(search, best, village, truck, after, boolean(True))
        _insert(search, village, best)
    control["best_value"] = control["best_makespan"] = control["best_total"] = np.inf
    keep_if_best(search)


@subroutine
def _ruin_and_recreate(search: Search, ruin: Ruin, temperature: float) -> None:
    change = 0.0
    for truck in range(len(search.trucks)):
        ruin.touched[truck] = False
        change -= search.trucks[truck]["cost"]
    count = _remove_strings(search, ruin)
    _sort(search, ruin, count)
    for village in ruin.removed[:count]:
        best = _best_insertion(search, village)
        _save(search, ruin, best.truck)
        _insert(search, village, best)
    for own in search.trucks:
        change += own["cost"]
    if change >= metropolis_threshold(search.random, temperature):
        for truck in range(len(search.trucks)):
            if ruin.touched[truck]:
                restore(search, truck)


@inline
def _save(search: Search, ruin: Ruin, truck: int) -> None:
    if not ruin.touched[truck]:
        ruin.touched[truck] = True
        search.trucks[truck]["saved_size"] = size = search.trucks[truck]["size"]
        for position in range(1, size + 1):
            search.saved_stops[truck, position] = search.stops[truck, position]


@subroutine
def _remove_strings(search: Search, ruin: Ruin) -> int:
    random, count = search.random, 0
    seed = search.villages[random_below(random, len(search.villages))]
    wanted = 1 + random_below(random, integer(2 * _MEAN_REMOVED - 4))
    for rank in range(-1, search.near.shape[1]):
        village = seed if rank < 0 else search.near[seed, rank]
        truck, position = search.truck_of[village], search.position_of[village]
        if truck == NOWHERE or (ruin.touched[truck] and not one_in(random, integer(3))):
            continue
        _save(search, ruin, truck)
        own, stops = search.trucks[truck], search.stops[truck]
        length = 1 + random_below(random, min(own["size"], _LONGEST_STRING))
        first = min(max(1, position - random_below(random, length)), own["size"] - length + 1)
        for at in range(first, first + length):
            stop = stops[at]
            if stop != own["base"] and stop != NOWHERE:
                ruin.removed[count], search.truck_of[stop], stops[at] = stop, NOWHERE, NOWHERE
                count += 1
            elif one_in(random, integer(4)):
                stops[at] = NOWHERE
        if count >= wanted:
            break
    for truck in range(len(search.trucks)):
        if ruin.touched[truck]:
            refresh(search, truck)
    return count


@inline
def _sort(search: Search, ruin: Ruin, count: int) -> None:
    """At random; or the largest loads, the most people, the farthest or the nearest first."""
    kind, base = random_below(search.random, integer(_ORDERS)), search.trucks[0]["base"]
    for n in range(count):
        village, key = ruin.removed[n], random_share(search.random)
        if kind <= _LARGEST_LOAD:
            first = search.people if kind == _MOST_PEOPLE else search.demand
            key = key * 1e-6 - first[village]
        elif kind <= _FARTHEST:
            key = search.times[base, village] * (1 if kind == _CLOSEST else -1)
        while n and ruin.keys[n - 1] > key:
            ruin.removed[n], ruin.keys[n] = ruin.removed[n - 1], ruin.keys[n - 1]
            n -= 1
        ruin.removed[n], ruin.keys[n] = village, key


@subroutine
def _best_insertion(search: Search, village: int) -> Insertion:
    """At either end of any trip, or beside a near village."""
    best, soft = Insertion(np.inf, integer(0), integer(0), integer(_PLAIN)), boolean(False)
    for truck in range(len(search.trucks)):
        begin = integer(0)
        while begin <= search.trucks[truck]["size"]:
            end = integer(search.sums[truck, begin + 1]["next_reload"])
            best = _cheaper(search, best, village, truck, begin, soft)
            best = _cheaper(search, best, village, truck, end - 1, soft)
            begin = end
    tried = 0
    for other in search.near[village]:
        truck, position = search.truck_of[other], search.position_of[other]
        if truck != NOWHERE and not one_in(search.random, integer(_SKIP_ONE_IN)):
            best = _cheaper(search, best, village, truck, position, soft)
            best = _cheaper(search, best, village, truck, position - 1, soft)
            tried += 1
            if tried == _NEAREST:
                break
    return best


@inline
def _cheaper(
    search: Search, best: Insertion, village: int, truck: int, after: int, must_fit: bool
) -> Insertion:
    """`best`, or the village behind this position, with or without a new reload beside it."""
    own, times, sums = search.trucks[truck], search.times, search.sums[truck]
    at, behind, last = sums[after], sums[after + 1], after == own["size"]
    origin, target, base = search.stops[truck, after], search.stops[truck, after + 1], own["base"]
    pace, demand = own["pace"], search.demand[village]
    leaves = pace * at["driven"] + behind["stayed"]
    later = sums[own["size"] + 1]["people"] - behind["people"]
    head = behind["load"] - sums[at["last_reload"]]["load"]
    tail = sums[behind["next_reload"]]["load"] - behind["load"]
    others = own["overload"] - overload_of(search, truck, head + tail)
    overload = overload_of(search, truck, head + tail + demand)
    for way in range(3 if overload > 0 or (last and own["load_limit"] < np.inf) else 1):
        there, onward = pace * times[origin, village], pace * times[village, target]
        if way == _RELOAD_BEFORE:
            there = pace * (times[origin, base] + times[base, village]) + own["turnaround"]
            overload = overload_of(search, truck, head) + overload_of(search, truck, tail + demand)
        elif way == _RELOAD_AFTER:
            onward = pace * (times[village, base] + times[base, target]) + own["turnaround"]
            overload = overload_of(search, truck, head + demand) + overload_of(search, truck, tail)
        if (way == _RELOAD_AFTER and last) or (must_fit and overload > 0):
            continue
        done = there + search.service[village]
        delay = done + onward - pace * (behind["driven"] - at["driven"])
        waited = own["waited"] + search.people[village] * (leaves + there) + later * delay
        end = leaves + done if last else own["end"] + delay
        change = cost_of(search, waited, end, own["home"] + delay, others + overload) - own["cost"]
        if change < best.change:
            best = Insertion(change, truck, after, way)
    return best


@subroutine
def _insert(search: Search, village: int, chosen: Insertion) -> None:
    own, stops = search.trucks[chosen.truck], search.stops[chosen.truck]
    added = 1 if chosen.way == _PLAIN else 2
    for position in range(own["size"], chosen.after, -1):
        stops[position + added] = stops[position]
    stops[chosen.after + 1] = stops[chosen.after + added] = own["base"]
    stops[chosen.after + 1 + (chosen.way == _RELOAD_BEFORE)] = village
    own["size"] += added
    refresh(search, chosen.truck)
