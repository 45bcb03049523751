"""Replays a timed plan and lists what is wrong with it. It shares no code with the solvers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from outrider.basics.choices import RouteKind
from outrider.model.plans.access_checker import access_faults, can_serve, ways_of
from outrider.model.plans.calendar_checker import calendar_faults, time_to_unload
from outrider.model.plans.plan import Flight, Plan, Route, Visit
from outrider.model.plans.road_checker import (
    is_left_behind,
    on_true_roads,
    with_ways_out,
    without_waits,
)
from outrider.model.problem import DEPOT, Problem, Scenario
from outrider.model.travel.drone_networks import DroneNetworks
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.fleet import FleetVehicle, route_kind

_SLACK = 1e-8  # the share of a time or a load that is forgiven as rounding
_UNLISTED = FleetVehicle("unlisted", "truck")  # all None, so the fleet's values hold


def check(instance: Problem | Scenario, plan: Plan) -> list[str]:
    """Return the faults of `plan`, one sentence each, or [] if it can be carried out as timed.

    Every vehicle must start and end at its base, and keep to its speed, endurance and capacity. If
    `instance` is a `Problem`, every village must be seen. If it is a `Scenario`, a truck must also
    stay at each damaged village for its service time, and where trucks have a capacity, deliver its
    demand. That comes in one visit, unless no truck holds it, or `Fleet.split` is on. With
    shifts, all work must lie within them, no flight may be in the dark, and crews must sleep where asked.
    No vehicle may go where it is barred. A village that none can serve need not be seen or served.
    On a scenario's true roads, no truck may pass a blockage, or be quicker than its leg's draw. A crew
    that those have made late may finish its drive, and a carried drone may wait for it on the ground.
    """
    may_be_late = isinstance(instance, Scenario) and instance.roads is not None
    if isinstance(instance, Scenario):
        instance = on_true_roads(instance)
    problem = instance.problem if isinstance(instance, Scenario) else instance
    damaged = instance.damaged if isinstance(instance, Scenario) else frozenset()
    faults = list(_fleet_faults(problem, plan))
    readable, with_escapes = [], with_ways_out(problem) if may_be_late else problem
    for route in plan.routes:
        if unreadable := list(_unreadable_faults(problem, route)):
            faults += unreadable
        else:
            readable.append(route)
            vehicle = _vehicle(problem, route.vehicle, route.kind)
            is_left = may_be_late and is_left_behind(problem, route)
            faults += _route_faults(route, vehicle, is_left)
            in_the_air = without_waits(route) if may_be_late else route
            faults += calendar_faults(problem, in_the_air, vehicle.base, may_be_late=may_be_late)
            if vehicle.carrier is not None:
                faults += _carried_faults(problem, route, in_the_air, vehicle, plan, is_left)
                continue
            for leg in pairwise(route.visits):
                faults += _leg_faults(with_escapes, route, vehicle, *leg)
            faults += _sortie_faults(route, vehicle)
            if route.kind != "drone":
                faults += _load_faults(route, vehicle)
                faults += access_faults(problem, route)
    faults += _village_faults(problem, damaged, readable)
    # `plan` splits demands unless it is told not to, and its result says so.
    planned = getattr(plan, "problem", problem)
    split = planned.fleet.split if problem.fleet.split is None else problem.fleet.split
    return faults + list(_delivery_faults(instance, readable, bool(split)))


class _Vehicle(NamedTuple):
    """A vehicle's limits, with the fleet's values filled in and the battery reserve taken off."""

    base: str
    speed: float
    capacity: float
    endurance: float
    carrier: str | None
    turnaround: float


def _vehicle(problem: Problem, name: str, kind: RouteKind) -> _Vehicle:
    fleet, is_drone = problem.fleet, kind == "drone"
    listed = next((v for v in fleet.vehicles if v.name == name), _UNLISTED)
    base = next((v for v in fleet.vehicles if v.name == listed.carrier), listed).base
    endurance = listed.endurance or (fleet.endurance if is_drone else math.inf)
    refuelling = (listed.refuel_time or 0.0) if listed.endurance else 0.0
    return _Vehicle(
        problem.ids[DEPOT] if base is None else base,
        listed.speed or (fleet.alpha if is_drone else 1.0),
        listed.capacity or fleet.capacity,
        endurance * (100 - (fleet.battery_reserve or 0)) / 100,
        listed.carrier,
        fleet.swap_time if is_drone else max(fleet.reload_time, refuelling),
    )


def _before(time: float, limit: float) -> bool:
    """Return whether `time` is below `limit` by more than rounding. It also compares loads."""
    return time < limit and time < limit - _SLACK * abs(limit)


def _fleet_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    for kind, size in (("truck", problem.fleet.trucks), ("drone", problem.fleet.drones)):
        used = sum((route.kind == "drone") == (kind == "drone") for route in plan.routes)
        if used > size:
            yield f"The plan uses {used} {kind}s, but the fleet has {size}."
    for vehicle, count in Counter(route.vehicle for route in plan.routes).items():
        if count > 1:
            yield f"{vehicle} has {count} routes."
    listed = {(vehicle.name, route_kind(vehicle)) for vehicle in problem.fleet.vehicles}
    for route in plan.routes:
        if (listed or route.kind == "helicopter") and (route.vehicle, route.kind) not in listed:
            yield f"The fleet has no {route.kind} named {route.vehicle}."


def _unreadable_faults(problem: Problem, route: Route) -> Iterator[str]:
    """Yield the faults that keep a route from being replayed at all."""
    if route.kind not in ("truck", "helicopter", "drone"):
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


def _route_faults(route: Route, vehicle: _Vehicle, is_left: bool) -> Iterator[str]:
    if route.carrier != vehicle.carrier:
        yield f"{route.vehicle} rides on {route.carrier}, but its carrier is {vehicle.carrier}."
    if route.kind == "drone" and any(visit.delivered for visit in route.visits):
        yield f"{route.vehicle} delivers aid, but it is a drone."
    if (start := route.visits[0].node) != vehicle.base:
        yield f"{route.vehicle} starts at {start!r}, not at the depot {vehicle.base!r}."
    if route.visits[-1].node != vehicle.base and not is_left:
        yield f"{route.vehicle} is not home: it ends at {route.visits[-1].node!r}."
    for visit in route.visits:
        if _before(visit.depart, visit.arrive):
            yield f"{route.vehicle} leaves {visit.node!r} before it arrives."


def _leg(origin: Visit, target: Visit) -> str:
    return f"from {origin.node!r} to {target.node!r}"


def _leg_faults(
    problem: Problem,
    route: Route,
    vehicle: _Vehicle,
    origin: Visit,
    target: Visit,
    extra_time: float = 0,
) -> Iterator[str]:
    flies = route.kind == "drone"
    network = (
        (problem.drone_network or problem.network) if flies else ways_of(problem, route.vehicle)
    )
    if isinstance(network, DroneNetworks):
        network = network.others.get(route.vehicle, network)
    a, b = problem.index[origin.node], problem.index[target.node]
    edges = network.edges
    length = network.times.item(a, b) if edges is None or a == b else edges.get((a, b))
    if length is None:
        yield f"{route.vehicle} goes {_leg(origin, target)}, but no edge joins them."
        return
    if length >= NO_WAY and not flies:
        yield f"{route.vehicle} goes {_leg(origin, target)}, but no open way leads there."
        return
    looks = flies and a != b and (b in problem.villages or problem.places[b].stretch)
    look_time = problem.fleet.look_time if looks else 0.0
    needs = length / vehicle.speed + look_time + extra_time
    if _before(target.arrive, origin.depart + needs):
        leg, took = _leg(origin, target), target.arrive - origin.depart
        yield f"{route.vehicle} is too fast {leg}: {took:g}, where it needs {needs:g}."


def _carried_faults(
    problem: Problem, route: Route, in_the_air: Route, drone: _Vehicle, plan: Plan, is_left: bool
) -> Iterator[str]:
    """Yield the faults of a carried drone, which must fly each leg on a sortie or else ride it.

    The sorties of `in_the_air` end when its battery stops running. If it `is_left`, no truck fetches it.
    """
    name, visits, fleet = route.vehicle, route.visits, problem.fleet
    driven = next((truck.visits for truck in plan.routes if truck.vehicle == drone.carrier), ())
    flown = set[int]()  # the indices of the legs that belong to a sortie
    last = 0
    swapped = 0.0
    for sortie, flight in zip(route.sorties, in_the_air.sorties, strict=True):
        leaves = f"{name} takes off from {sortie.origin!r} at time {sortie.takeoff:g}"
        if (span := _sortie_span(problem, visits, sortie, last)) is None:
            yield f"{leaves}, but its visits do not show that sortie."
            continue
        first, last = span
        flown.update(range(first, last))
        network, slow_landing = problem.drone_network, 0.0
        if isinstance(network, DroneNetworks) and len(network.slow_landings):
            ends = problem.index[sortie.origin], problem.index[sortie.to]
            slow_landing = network.slow_landings.item(ends)
        for n in range(first, last):
            extra_time = fleet.takeoff_time * ((n == first) + (n == last - 1) * slow_landing)
            yield from _leg_faults(problem, route, drone, visits[n], visits[n + 1], extra_time)
        if not _stands_at(driven, sortie.origin, sortie.takeoff):
            yield f"{leaves}, when {drone.carrier} is not there."
        is_met = _stands_at(driven, sortie.to, sortie.landing)
        if not (is_met or (is_left and sortie is route.sorties[-1])):
            lands = f"{name} lands at {sortie.to!r} at time {sortie.landing:g}"
            yield f"{lands}, when {drone.carrier} is not there."
        if _before(sortie.takeoff, swapped):
            yield f"{leaves}, before its battery is swapped."
        if _before(sortie.takeoff + drone.endurance, flight.landing):
            lasts = flight.landing - sortie.takeoff
            yield f"{leaves} and flies for {lasts:g}, but its endurance is {drone.endurance:g}."
        swapped = sortie.landing + (fleet.swap_time if drone.endurance < math.inf else 0.0)
    for n, (origin, target) in enumerate(pairwise(visits)):
        if n not in flown and not any(
            (a.node, b.node) == (origin.node, target.node)
            and _same(a.depart, origin.depart)
            and _same(b.arrive, target.arrive)
            for a, b in pairwise(driven)
        ):
            yield f"{name} goes {_leg(origin, target)} on no sortie, and not with {drone.carrier}."


def _sortie_span(
    problem: Problem, visits: tuple[Visit, ...], sortie: Flight, earliest: int
) -> tuple[int, int] | None:
    """Return the indices of the visits at which the sortie begins and ends, or None if none fit.

    It begins at the index `earliest` or later.
    """
    for first in range(earliest, len(visits)):
        if visits[first].node != sortie.origin or not _same(visits[first].depart, sortie.takeoff):
            continue
        passed: tuple[str, ...] = ()
        for last, visit in enumerate(visits[first + 1 :], start=first + 1):
            if (passed, visit.node) == (tuple(sortie.villages), sortie.to):
                stays = last == len(visits) - 1 or not _before(visit.depart, sortie.landing)
                if stays and not _before(sortie.landing, visit.arrive):
                    return first, last
            if problem.index[visit.node] in problem.villages:
                passed += (visit.node,)
    return None


def _stands_at(visits: tuple[Visit, ...], place: str, time: float) -> bool:
    """Return whether the truck with these `visits` is at `place` at `time`.

    A truck is at its base before it sets out, and after it is back.
    """
    return any(
        visit.node == place
        and (n == 0 or not _before(time, visit.arrive))
        and (n == len(visits) - 1 or not _before(visit.depart, time))
        for n, visit in enumerate(visits)
    )


def _same(time: float, other: float) -> bool:
    return not _before(time, other) and not _before(other, time)


def _sortie_faults(route: Route, vehicle: _Vehicle) -> Iterator[str]:
    if vehicle.endurance == math.inf:
        return
    takeoff, source = route.visits[0].depart, "battery" if route.kind == "drone" else "tank"
    for position, visit in enumerate(route.visits[1:], start=2):
        swapped = not _before(visit.depart, visit.arrive + vehicle.turnaround)
        if (visit.node == vehicle.base and swapped) or position == len(route.visits):
            if _before(takeoff + vehicle.endurance, visit.arrive):
                yield (
                    f"{route.vehicle} flies for {visit.arrive - takeoff:g} on one {source} from "
                    f"time {takeoff:g}, but its endurance is {vehicle.endurance:g}."
                )
            takeoff = visit.depart


def _load_faults(route: Route, vehicle: _Vehicle) -> Iterator[str]:
    if vehicle.capacity == math.inf:
        return
    load, since = 0.0, route.visits[0].depart
    for position, visit in enumerate(route.visits, start=1):
        load += visit.delivered
        reloaded = not _before(visit.depart, visit.arrive + vehicle.turnaround)
        if (visit.node == vehicle.base and reloaded) or position == len(route.visits):
            if _before(vehicle.capacity, load):
                yield (
                    f"{route.vehicle} delivers {load:g} from one load after time {since:g}, "
                    f"but its capacity is {vehicle.capacity:g}."
                )
            load, since = 0.0, visit.depart


def _delivery_faults(
    instance: Problem | Scenario, routes: list[Route], split: bool
) -> Iterator[str]:
    problem = instance.problem if isinstance(instance, Scenario) else instance
    damage_known = isinstance(instance, Scenario)
    may_need = instance.damaged if isinstance(instance, Scenario) else problem.villages
    deliveries: dict[str, list[Visit]] = defaultdict(list)
    for visit in [visit for route in routes for visit in route.visits if visit.delivered]:
        deliveries[visit.node].append(visit)
    if not deliveries and not any(place.demand for place in problem.places):
        return
    trucks = problem.fleet.names[: problem.fleet.trucks]
    capacity = {name: _vehicle(problem, name, "truck").capacity for name in trucks}
    limited = min(capacity.values(), default=math.inf) < math.inf
    for position, place in enumerate(problem.places):
        if not place.demand and place.id not in deliveries:
            continue
        visits = deliveries[place.id]
        demand = place.demand if position in may_need else 0.0
        total = math.fsum(visit.delivered for visit in visits)
        able = (capacity[name] for name in trucks if can_serve(problem, name, position))
        short = damage_known and limited and _before(total, demand) and any(able)
        if short or _before(demand, total):
            yield f"{place.id!r} gets {total:g}, but needs {demand:g}."
        holders = (name for name in trucks if demand <= capacity[name])
        if len(visits) > 1 and not split and any(can_serve(problem, h, position) for h in holders):
            yield f"{place.id!r} gets its aid in {len(visits)} parts, though one truck can hold it."
        if any(_before(visit.depart, visit.arrive + place.service) for visit in visits):
            yield f"A truck leaves {place.id!r} before it can have unloaded."


def _village_faults(
    problem: Problem, damaged: frozenset[int], routes: list[Route]
) -> Iterator[str]:
    seen, served = set(), set()
    for route in routes:
        has_time = time_to_unload(problem, route)
        for visit in route.visits:
            village = problem.index[visit.node]
            place = problem.places[village]
            if route.kind != "drone" or not place.truck_only:
                seen.add(village)
            unloads = route.kind == "truck" or (route.kind == "helicopter" and not place.no_landing)
            if unloads and not _before(visit.depart, visit.arrive + place.service):
                served.update([village] if has_time(visit) else [])
    trucks = problem.fleet.names[: problem.fleet.trucks] or (_UNLISTED.name,)

    def within_reach(villages: frozenset[int]) -> list[int]:
        return [v for v in sorted(villages) if any(can_serve(problem, name, v) for name in trucks)]

    for village in within_reach(problem.villages - seen):
        by = " by a truck" if problem.places[village].truck_only else ""
        yield f"{problem.ids[village]!r} is never seen{by}."
    for village in within_reach(damaged - served):
        yield f"{problem.ids[village]!r} is damaged, but no truck serves it."
