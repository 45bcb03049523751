"""Replays a timed plan and lists what is wrong with it. It shares no code with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from outrider.model.plan import Plan, Route
from outrider.model.problem import DEPOT, Problem, Scenario

_SLACK = 1e-8


def check(instance: Problem | Scenario, plan: Plan) -> list[str]:
    """The faults of `plan`, one sentence each; none if it can be carried out as timed.

    Against a `Problem`, every village must be seen. Against a `Scenario`, a truck must also
    stay at each damaged village for its service time.
    """
    problem = instance.problem if isinstance(instance, Scenario) else instance
    damaged = instance.damaged if isinstance(instance, Scenario) else frozenset()
    faults = list(_fleet_faults(problem, plan))
    readable = []
    for route in plan.routes:
        if unreadable := list(_unreadable(problem, route)):
            faults += unreadable
        else:
            readable.append(route)
            faults += _route_faults(problem, route)
            if route.kind == "drone":
                faults += _sortie_faults(problem, route)
    return faults + list(_village_faults(problem, damaged, readable))


def _before(time: float, limit: float) -> bool:
    return time < limit - _SLACK * abs(limit)


def _fleet_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    for kind, size in (("truck", problem.fleet.trucks), ("drone", problem.fleet.drones)):
        used = sum(route.kind == kind for route in plan.routes)
        if used > size:
            yield f"The plan uses {used} {kind}s, but the fleet has {size}."
    for vehicle, count in Counter(route.vehicle for route in plan.routes).items():
        if count > 1:
            yield f"{vehicle} has {count} routes."


def _unreadable(problem: Problem, route: Route) -> Iterator[str]:
    if route.kind not in ("truck", "drone"):
        yield f"{route.vehicle} is of the unknown kind {route.kind!r}."
    if not route.visits:
        yield f"{route.vehicle} has no visits, not even the depot."
    for visit in route.visits:
        if visit.node not in problem.index:
            yield f"{route.vehicle} visits the unknown place {visit.node!r}."
        if not (0 <= visit.arrive < math.inf and 0 <= visit.depart < math.inf):
            yield f"{route.vehicle} has an impossible time at {visit.node!r}."


def _route_faults(problem: Problem, route: Route) -> Iterator[str]:
    depot = problem.ids[DEPOT]
    if route.visits[0].node != depot:
        yield f"{route.vehicle} starts at {route.visits[0].node!r}, not at the depot."
    if route.visits[-1].node != depot:
        yield f"{route.vehicle} is not home: it ends at {route.visits[-1].node!r}."
    for visit in route.visits:
        if _before(visit.depart, visit.arrive):
            yield f"{route.vehicle} leaves {visit.node!r} before it arrives."
    network = problem.network_of(route.kind)
    speed = problem.fleet.alpha if route.kind == "drone" else 1.0
    for origin, target in pairwise(route.visits):
        a, b = problem.index[origin.node], problem.index[target.node]
        leg = f"from {origin.node!r} to {target.node!r}"
        length = (
            network.times[a, b] if network.edges is None or a == b else network.edges.get((a, b))
        )
        if length is None:
            yield f"{route.vehicle} goes {leg}, but no edge joins them."
        elif _before(target.arrive, origin.depart + length / speed):
            took = target.arrive - origin.depart
            yield f"{route.vehicle} is too fast {leg}: {took:g}, where it needs {length / speed:g}."


def _sortie_faults(problem: Problem, route: Route) -> Iterator[str]:
    fleet = problem.fleet
    takeoff = route.visits[0].depart
    for position, visit in enumerate(route.visits[1:], start=2):
        swapped = not _before(visit.depart, visit.arrive + fleet.swap_time)
        if (visit.node == problem.ids[DEPOT] and swapped) or position == len(route.visits):
            if _before(takeoff + fleet.endurance, visit.arrive):
                yield (
                    f"{route.vehicle} flies for {visit.arrive - takeoff:g} on one battery from "
                    f"time {takeoff:g}, but its endurance is {fleet.endurance:g}."
                )
            takeoff = visit.depart


def _village_faults(
    problem: Problem, damaged: frozenset[int], routes: list[Route]
) -> Iterator[str]:
    seen, served = set(), set()
    for route in routes:
        for visit in route.visits:
            village = problem.index[visit.node]
            place = problem.places[village]
            if route.kind == "truck" or not place.truck_only:
                seen.add(village)
            if route.kind == "truck" and not _before(visit.depart, visit.arrive + place.service):
                served.add(village)
    for village in sorted(problem.villages - seen):
        by = " by a truck" if problem.places[village].truck_only else ""
        yield f"{problem.ids[village]!r} is never seen{by}."
    for village in sorted(damaged - served):
        yield f"{problem.ids[village]!r} is damaged, but no truck serves it."
