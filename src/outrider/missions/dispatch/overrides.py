"""Turns the coordinator's overrides, such as `send` and `mark-urgent`, into stops that come first.

The policy then plans from where those stops leave each vehicle.
"""

import math
from dataclasses import replace

from outrider.engine.carrying import Carrier
from outrider.engine.mover import Mover
from outrider.engine.operation import Operation
from outrider.missions.dispatch.teams import Team
from outrider.model.problem import divisible
from outrider.model.vehicles.step import Position, step
from outrider.model.vehicles.trips import Tour, with_reloads, with_swaps


def override_stops(team: Team, operation: Operation) -> dict[str, list[int]]:
    """Return the stops that must come first, for each vehicle of the team that has any.

    They are the village that it was sent to, the stretches that it was asked to check, and any urgent
    village for which it is the truck that can be there soonest. A truck's meetings with its drones come before both.
    """
    known = team.situation.known
    overrides: dict[str, list[int]] = {}
    for mover in operation.movers:
        village = known.crews[mover.name].sent_to
        if village is None or team.situation.states[village] == "dropped":
            continue
        vehicle = mover.type
        if village not in vehicle.out_of_range and (village in team.side or not vehicle.delivers):
            overrides[mover.name] = [village]
    for drone in operation.movers:
        checks = (stretch for stretch, name in known.checks.items() if name == drone.name)
        if asked := [stretch for stretch in checks if stretch not in drone.type.out_of_range]:
            overrides.setdefault(drone.name, []).extend(asked)
    trucks = [mover for mover in operation.movers if mover.type.delivers]
    open_villages = operation.unseen | operation.damaged
    for village in known.urgent:
        if any(village in overrides.get(truck.name, ()) for truck in trucks):
            continue
        arrivals = []
        for truck in trucks:
            if village in open_villages and village not in truck.type.cannot_serve:
                stops = [*overrides.get(truck.name, ()), village]
                _, position, _ = _stops_through(operation, truck, stops)
                arrivals.append((position.arrived, truck.name))
        if arrivals:
            overrides.setdefault(min(arrivals)[1], []).append(village)
    for truck in trucks:
        if meetings := _meetings_first(team, truck, has_override=truck.name in overrides):
            later = [stop for stop in overrides.get(truck.name, ()) if stop not in meetings]
            overrides[truck.name] = meetings + later
    return overrides


def _meetings_first(team: Team, truck: Mover, *, has_override: bool) -> list[int]:
    """Return the truck's meeting places, in order, if they must come before the policy's stops.

    They must if the policy does not know of a meeting, or if an override would put one off.
    """
    situation = team.situation
    meetings = {name: situation.track(name).meet for name in situation.known.riders(truck.name)}
    policy_plans_them = not has_override and situation.known.start.policy == "adaptive"
    if policy_plans_them and all(
        meet is None or name in team.vehicles for name, meet in meetings.items()
    ):
        return []
    to_meet = set(meetings.values()) - ({None} if truck.moving else {truck.node})
    ahead = []
    for stop in truck.stops:
        if stop in to_meet:
            to_meet.remove(stop)
            ahead.append(stop)
    return ahead


def after_override(operation: Operation, mover: Mover, villages: list[int]) -> tuple[Tour, Mover]:
    """Return the stops that take a vehicle to `villages`, and a copy of it heading for the last.

    The stops include any reload or battery swap that it needs on the way. What a truck does at
    them is taken out of the operation's work.
    """
    stops, position, parts = _stops_through(operation, mover, villages)
    for village in stops if mover.type.delivers else ():
        if village in parts and parts[village] < operation.need(village):
            operation.deliver(village, parts[village])
        else:
            operation.unseen -= {village}
            operation.damaged -= {village}
    rest = tuple(stop for stop in mover.stops if stop not in stops or stop == mover.type.base)
    takeoff = position.ready - position.used if mover.type.on_battery else None
    load = mover.type.load_at(position)
    after = replace(
        mover, node=stops[-1], ready=position.ready, moving=True, takeoff=takeoff, load=load
    )
    if isinstance(after, Carrier):
        after.drones = {}
    after.order(rest, 0.0, operation.time)
    return stops, after


def _stops_through(
    operation: Operation, mover: Mover, villages: list[int]
) -> tuple[Tour, Position, dict[int, float]]:
    """Return the stops that take a vehicle to `villages`, and its position after the last.

    It first finishes the leg that it is on. The third value has what it leaves of each demand that
    may be split.
    """
    vehicle, problem = mover.type, operation.problem
    start = mover.observed(0, operation.time)
    position = vehicle.position(start.node, start.ready, start.battery, start.load)
    needy = (
        (operation.unseen | operation.damaged) - vehicle.cannot_serve
        if vehicle.delivers
        else frozenset()
    )
    under_way = mover.moving and mover.stops[:1] == (mover.node,) and mover.node != villages[0]
    first = (mover.node,) if under_way else ()
    shared = divisible(problem)
    if vehicle.delivers:
        # For a demand that may be split, it sets out with what it has, unless that is nothing.
        at_hand = vehicle.capacity if vehicle.is_empty(start.load) else start.load
        demands = [
            min(operation.need(village), at_hand if shared[village] else math.inf)
            if village in needy
            else 0.0
            for village in villages
        ]
        later = with_reloads(vehicle, position, villages, demands)
    else:
        swapped = step(vehicle.order_profile, position, mover.node) if under_way else position
        later = with_swaps(vehicle, vehicle.order_profile, swapped, villages)
    stops = later if not first or later[:1] == first else (*first, *later)
    parts = {}
    for stop in stops:
        unloads = stop in needy and (stop in villages or stop in operation.damaged)
        service = problem.service[stop] if unloads else 0.0
        demand = operation.need(stop) if unloads else 0.0
        if shared[stop] and stop in needy:
            parts[stop] = vehicle.leaves(operation.need(stop), vehicle.load_at(position), True)
            demand = min(demand, parts[stop])
        position = step(vehicle.order_profile, position, stop, service, demand)
    return stops, position, parts
