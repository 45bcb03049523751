"""Replays a timed plan and lists what is wrong with it. It shares no code with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from outrider.model.fleet import FleetVehicle, Kind
from outrider.model.plan import Plan, Route, Visit
from outrider.model.problem import DEPOT, Problem, Scenario

_SLACK = 1e-8
_UNLISTED = FleetVehicle("unlisted", "truck")  # it has no values of its own


def check(instance: Problem | Scenario, plan: Plan) -> list[str]:
    """The faults of `plan`, one sentence each; none if it can be carried out as timed.

    Against a `Problem`, every village must be seen. Against a `Scenario`, a truck must also
    stay at each damaged village for its service time, and where trucks have a capacity, deliver
    its demand.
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
            vehicle = _vehicle(problem, route.vehicle, route.kind)
            faults += _route_faults(problem, route, vehicle)
            trip_faults = _sortie_faults if route.kind == "drone" else _load_faults
            faults += trip_faults(problem, route, vehicle)
    faults += _village_faults(problem, damaged, readable)
    return faults + list(_delivery_faults(instance, readable))


class _Vehicle(NamedTuple):
    base: str
    speed: float
    capacity: float
    endurance: float


def _vehicle(problem: Problem, name: str, kind: Kind) -> _Vehicle:
    fleet = problem.fleet
    own = next((v for v in fleet.vehicles if v.name == name), _UNLISTED)
    return _Vehicle(
        problem.ids[DEPOT] if own.base is None else own.base,
        own.speed or (fleet.alpha if kind == "drone" else 1.0),
        own.capacity or fleet.capacity,
        (own.endurance or fleet.endurance) * (100 - (fleet.battery_reserve or 0)) / 100,
    )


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
    listed = {(vehicle.name, vehicle.kind) for vehicle in problem.fleet.vehicles}
    for route in plan.routes:
        if listed and (route.vehicle, route.kind) not in listed:
            yield f"The fleet has no {route.kind} named {route.vehicle}."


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
        if not 0 <= visit.delivered < math.inf:
            yield f"{route.vehicle} delivers an impossible amount at {visit.node!r}."


def _route_faults(problem: Problem, route: Route, vehicle: _Vehicle) -> Iterator[str]:
    if (start := route.visits[0].node) != vehicle.base:
        yield f"{route.vehicle} starts at {start!r}, not at the depot {vehicle.base!r}."
    if route.visits[-1].node != vehicle.base:
        yield f"{route.vehicle} is not home: it ends at {route.visits[-1].node!r}."
    for visit in route.visits:
        if _before(visit.depart, visit.arrive):
            yield f"{route.vehicle} leaves {visit.node!r} before it arrives."
    flies, speed = route.kind == "drone", vehicle.speed
    network = (problem.drone_network if flies else None) or problem.network
    for origin, target in pairwise(route.visits):
        a, b = problem.index[origin.node], problem.index[target.node]
        leg = f"from {origin.node!r} to {target.node!r}"
        length = (
            network.times[a, b] if network.edges is None or a == b else network.edges.get((a, b))
        )
        if length is None:
            yield f"{route.vehicle} goes {leg}, but no edge joins them."
            continue
        looks = flies and a != b and b in problem.villages
        needs = length / speed + problem.fleet.look_time * looks
        if _before(target.arrive, origin.depart + needs):
            took = target.arrive - origin.depart
            yield f"{route.vehicle} is too fast {leg}: {took:g}, where it needs {needs:g}."


def _sortie_faults(problem: Problem, route: Route, vehicle: _Vehicle) -> Iterator[str]:
    if any(visit.delivered for visit in route.visits):
        yield f"{route.vehicle} delivers aid, but it is a drone."
    fleet = problem.fleet
    takeoff = route.visits[0].depart
    for position, visit in enumerate(route.visits[1:], start=2):
        swapped = not _before(visit.depart, visit.arrive + fleet.swap_time)
        if (visit.node == vehicle.base and swapped) or position == len(route.visits):
            if _before(takeoff + vehicle.endurance, visit.arrive):
                yield (
                    f"{route.vehicle} flies for {visit.arrive - takeoff:g} on one battery from "
                    f"time {takeoff:g}, but its endurance is {vehicle.endurance:g}."
                )
            takeoff = visit.depart


def _load_faults(problem: Problem, route: Route, vehicle: _Vehicle) -> Iterator[str]:
    if vehicle.capacity == math.inf:
        return
    load, since = 0.0, route.visits[0].depart
    for position, visit in enumerate(route.visits, start=1):
        load += visit.delivered
        reloaded = not _before(visit.depart, visit.arrive + problem.fleet.reload_time)
        if (visit.node == vehicle.base and reloaded) or position == len(route.visits):
            if _before(vehicle.capacity, load):
                yield (
                    f"{route.vehicle} delivers {load:g} from one load after time {since:g}, "
                    f"but its capacity is {vehicle.capacity:g}."
                )
            load, since = 0.0, visit.depart


def _delivery_faults(instance: Problem | Scenario, routes: list[Route]) -> Iterator[str]:
    problem = instance.problem if isinstance(instance, Scenario) else instance
    known = isinstance(instance, Scenario)
    may_need = instance.damaged if isinstance(instance, Scenario) else problem.villages
    trucks = problem.fleet.names[: problem.fleet.trucks]
    capacities = [_vehicle(problem, name, "truck").capacity for name in trucks] or [math.inf]
    deliveries = defaultdict[str, list[Visit]](list)
    for visit in (visit for route in routes for visit in route.visits if visit.delivered):
        deliveries[visit.node].append(visit)
    for position, place in enumerate(problem.places):
        if not place.demand and place.id not in deliveries:
            continue
        visits, demand = deliveries[place.id], place.demand * (position in may_need)
        total = math.fsum(visit.delivered for visit in visits)
        short = known and min(capacities) < math.inf and _before(total, demand)
        if short or _before(demand, total):
            yield f"{place.id!r} gets {total:g}, but needs {demand:g}."
        if len(visits) > 1 and demand <= max(capacities):
            yield f"{place.id!r} gets its aid in {len(visits)} parts, though one truck can hold it."
        if any(_before(visit.depart, visit.arrive + place.service) for visit in visits):
            yield f"A truck leaves {place.id!r} before it can have unloaded."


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
