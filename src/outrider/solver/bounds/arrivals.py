"""Lower bounds on the mean wait and the last delivery, from what trucks can do by a given time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.travel.shortest_paths import path_tree
from outrider.solver.bounds.loads import load_shares
from outrider.solver.request import Request, Start, counted, has_trips, stays, type_of

_STEPS = 600  # of time, in the sum that gives the mean wait
_SAFE = 1 - 1e-12  # keeps rounding from lifting a bound above the optimum


class _Work(NamedTuple):
    """One way to count the time that the villages need against the time that the trucks have."""

    costs: Floats  # by village: the least of the trucks' time that it takes
    begins: Floats  # by truck: the moment from which its time counts
    overhang: float  # the most of a truck's costs that can fall after its last arrival

    def available(self, time: float) -> float:
        """Return how much time all trucks together have had by the moment `time`."""
        return float(np.maximum(0, time - self.begins).sum())


def soonest_bound(request: Request) -> float:
    """Return a quick lower bound on the value, as if each village had a truck of its own."""
    villages = np.array(sorted(counted(request)))
    if not len(villages):
        return 0.0
    soonest = _soonest_arrivals(request, villages)
    problem = request.problem
    if request.objective == "waiting":
        return float(np.average(soonest, weights=problem.people[villages])) * _SAFE
    return float((soonest + problem.service[villages]).max()) * _SAFE


def arrival_bound(request: Request) -> float:
    """Return a lower bound on the mean wait or the last delivery, whichever is the objective.

    It takes longer than `soonest_bound`, and is at least as high.
    """
    villages = np.array(sorted(counted(request)))
    service = request.problem.service[villages]
    ready = np.array([start.ready for start in _trucks(request)])
    legs_in, forest = _legs(request, villages)
    works = [_Work(legs_in + service, ready, service.max()), *_carrying_work(request, villages)]
    # For each number of villages, the least of the trucks' time in which that many are reached.
    # Each truck's last stay does not count, since it comes after the arrival.
    stayed = np.concatenate([np.zeros(len(ready)), np.sort(service)])[: len(villages)]
    time_to_reach = np.cumsum(np.sort(forest) + stayed)
    if request.objective == "waiting":
        bound = _mean_wait(request, villages, works, time_to_reach)
    else:
        works[0] = _Work(forest + service, ready, 0.0)
        bound = max(_just_before(_all_done(work)) for work in works)
    return max(bound * _SAFE, soonest_bound(request))


def _all_done(work: _Work) -> Callable[[float], bool]:
    """Return a test of whether the trucks can have done all of `work` by a given time."""
    return lambda time: work.available(time + work.overhang) >= work.costs.sum() * _SAFE


def _just_before(is_true: Callable[[float], bool]) -> float:
    """Return, by bisection, a time just before `is_true` turns true. It must then stay true."""
    low, high = 0.0, 1.0
    while not is_true(high):
        low, high = high, 2 * high
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if is_true(middle) else (middle, high)
    return low


def _mean_wait(
    request: Request, villages: Ints, works: list[_Work], time_to_reach: Floats
) -> float:
    """Return a lower bound on the mean wait.

    The mean wait is the area above the curve of the share of people reached over time. No plan's
    curve rises above the one used here.
    """
    people = request.problem.people[villages]
    soonest = _soonest_arrivals(request, villages)
    by_size = np.argsort(-people)
    by_yield = [np.argsort(work.costs / people) for work in works]

    def reached(time: float) -> float:
        reachable = soonest <= time
        count = np.searchsorted(time_to_reach * _SAFE, works[0].available(time), side="right")
        most = float(people[by_size[reachable[by_size]][:count]].sum())
        for work, order in zip(works, by_yield, strict=True):
            taken = order[reachable[order]]
            spent, gained = (np.cumsum([0, *amounts[taken]]) for amounts in (work.costs, people))
            most = min(most, float(np.interp(work.available(time + work.overhang), spent, gained)))
        return most / float(people.sum())

    step = _just_before(lambda time: reached(time) > 1 - 1e-9) / _STEPS
    return step * math.fsum(1 - reached(n * step) for n in range(1, _STEPS + 1))


def _trucks(request: Request) -> list[Start]:
    return [start for start in request.starts if start.kind == "truck"]


def _soonest_arrivals(request: Request, villages: Ints) -> Floats:
    """Return the soonest that any truck which may serve it can be at each of `villages`."""
    soonest = np.full(len(request.stops), np.inf)
    indices = np.searchsorted(request.stops, villages)
    for node, ready, truck in {
        (start.node, start.ready, type_of(request.problem, start)) for start in _trucks(request)
    }:
        places = np.array([*request.stops, truck.base])
        times = ready + path_tree(truck.network, node, places, inbound=False).times * truck.pace
        soonest = np.minimum(soonest, np.where(stays(request, truck) < np.inf, times[:-1], np.inf))
    return soonest[indices]


def _legs(request: Request, villages: Ints) -> tuple[Floats, Floats]:
    """Return the shortest leg into each village, and its edge in Prim's tree from the starts."""
    network, trucks = request.problem.network, _trucks(request)
    types = [type_of(request.problem, start) for start in trucks]
    roots = {start.node for start in trucks}
    if not network.metric:  # any other stop may be a shortcut
        roots |= {truck.base for truck in types} | (request.villages - counted(request))
    legs_in = np.full(len(villages), np.inf)
    for root in roots:
        np.minimum(legs_in, network.times[root, villages], out=legs_in)
    edges = legs_in.copy()
    outside = np.ones(len(villages), dtype=np.bool_)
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


def _carrying_work(request: Request, villages: Ints) -> list[_Work]:
    """Return the work of carrying the loads, or an empty list if no vehicle's trips are limited.

    The radial bound on a truck's return also holds for any first part of its route.
    """
    if not has_trips(request):
        return []
    costs, offsets = load_shares(request, np.searchsorted(request.stops, villages))
    overhang = 0.0
    for truck in {type_of(request.problem, start) for start in _trucks(request)}:
        back = truck.network.times[villages, truck.base] * truck.pace
        overhang = max(overhang, (back + request.problem.service[villages]).max())
    return [_Work(costs.min(axis=0), offsets, overhang)]
