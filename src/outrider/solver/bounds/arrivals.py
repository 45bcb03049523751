"""Bounds on the mean wait and the last delivery, from how much the trucks can do by a given time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.shortest_paths import path_tree
from outrider.solver.bounds.loads import load_shares
from outrider.solver.request import Request, Start, counted, has_trips, stays, type_of

_STEPS = 600
_SAFE = 1 - 1e-12


class _Work(NamedTuple):
    """What each village takes of the trucks' time at the least, and when each truck's time begins."""

    costs: Floats
    begins: Floats
    overhang: float  # the most of a truck's costs that can fall after its last arrival

    def available(self, time: float) -> float:
        return float(np.maximum(0, time - self.begins).sum())


def soonest_bound(request: Request) -> float:
    """As if each village had a truck of its own."""
    villages = np.array(sorted(counted(request)))
    if not len(villages):
        return 0.0
    soonest, problem = _soonest_arrivals(request, villages), request.problem
    if request.objective == "waiting":
        return float(np.average(soonest, weights=problem.people[villages])) * _SAFE
    return float((soonest + problem.service[villages]).max()) * _SAFE


def arrival_bound(request: Request) -> float:
    villages = np.array(sorted(counted(request)))
    service = request.problem.service[villages]
    ready = np.array([start.ready for start in _trucks(request)])
    legs_in, forest = _legs(request, villages)
    works = [_Work(legs_in + service, ready, service.max()), *_carrying(request, villages)]
    # The least time in which so many villages are reached. Each truck's last stay comes after.
    stayed = np.concatenate([np.zeros(len(ready)), np.sort(service)])[: len(villages)]
    reaching = np.cumsum(np.sort(forest) + stayed)
    if request.objective == "waiting":
        bound = _mean_wait(request, villages, works, reaching)
    else:
        works[0] = _Work(forest + service, ready, 0.0)
        bound = max(_first_time(_all_done(work)) for work in works)
    return max(bound * _SAFE, soonest_bound(request))


def _all_done(work: _Work) -> Callable[[float], bool]:
    return lambda time: work.available(time + work.overhang) >= work.costs.sum() * _SAFE


def _first_time(holds: Callable[[float], bool]) -> float:
    """Just before something that then stays true."""
    low, high = 0.0, 1.0
    while not holds(high):
        low, high = high, 2 * high
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low


def _mean_wait(request: Request, villages: Ints, works: list[_Work], reaching: Floats) -> float:
    """The mean wait is the area above the curve of people reached, and this curve is above any."""
    people, soonest = request.problem.people[villages], _soonest_arrivals(request, villages)
    by_size = np.argsort(-people)
    by_yield = [np.argsort(work.costs / people) for work in works]

    def reached(time: float) -> float:
        near = soonest <= time
        count = np.searchsorted(reaching * _SAFE, works[0].available(time), side="right")
        most = float(people[by_size[near[by_size]][:count]].sum())
        for work, order in zip(works, by_yield, strict=True):
            taken = order[near[order]]
            spent, gained = (np.cumsum([0, *own[taken]]) for own in (work.costs, people))
            most = min(most, float(np.interp(work.available(time + work.overhang), spent, gained)))
        return most / float(people.sum())

    step = _first_time(lambda time: reached(time) > 1 - 1e-9) / _STEPS
    return step * math.fsum(1 - reached(n * step) for n in range(1, _STEPS + 1))


def _trucks(request: Request) -> list[Start]:
    return [start for start in request.starts if start.kind == "truck"]


def _soonest_arrivals(request: Request, villages: Ints) -> Floats:
    soonest, at = np.full(len(request.stops), np.inf), np.searchsorted(request.stops, villages)
    for node, ready, truck in {
        (start.node, start.ready, type_of(request.problem, start)) for start in _trucks(request)
    }:
        places = np.array([*request.stops, truck.base])
        times = ready + path_tree(truck.network, node, places, inbound=False).times * truck.pace
        soonest = np.minimum(soonest, np.where(stays(request, truck) < np.inf, times[:-1], np.inf))
    return soonest[at]


def _legs(request: Request, villages: Ints) -> tuple[Floats, Floats]:
    """By village: the shortest leg into it, and its edge in Prim's tree from the trucks' starts."""
    network, trucks = request.problem.network, _trucks(request)
    types, roots = [type_of(request.problem, s) for s in trucks], {start.node for start in trucks}
    if not network.metric:  # any other stop may be a shortcut
        roots |= {truck.base for truck in types} | (request.villages - counted(request))
    legs_in = np.full(len(villages), np.inf)
    for root in roots:
        np.minimum(legs_in, network.times[root, villages], out=legs_in)
    edges, outside = legs_in.copy(), np.ones(len(villages), dtype=np.bool_)
    for _ in villages:
        newest = np.where(outside, edges, np.inf).argmin()
        outside[newest] = False
        legs = network.times[villages[newest], villages]
        legs[newest] = np.inf
        np.minimum(legs_in, legs, out=legs_in)
        if not network.symmetric:
            legs = np.minimum(legs, network.times[villages, villages[newest]])
        np.minimum(edges, legs, out=edges, where=outside)
    pace = min(truck.pace for truck in types)
    return legs_in * pace, edges * pace


def _carrying(request: Request, villages: Ints) -> list[_Work]:
    """The radial bound on a truck's return holds for any first part of its route."""
    if not has_trips(request):
        return []
    costs, offsets = load_shares(request, np.searchsorted(request.stops, villages))
    overhang = 0.0
    for truck in {type_of(request.problem, start) for start in _trucks(request)}:
        back = truck.network.times[villages, truck.base] * truck.pace
        overhang = max(overhang, (back + request.problem.service[villages]).max())
    return [_Work(costs.min(axis=0), offsets, overhang)]
