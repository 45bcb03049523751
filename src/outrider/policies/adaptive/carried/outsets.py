"""Where and when each truck is next free to begin an operation, with its drones aboard."""

from typing import NamedTuple

from outrider.basics.numbers import Floats
from outrider.engine.carrying import time_along
from outrider.engine.state import State, Vehicle
from outrider.model.vehicles.trips import Tour, without_needless
from outrider.solver.request import type_of


class Outset(NamedTuple):
    """A truck that is `deciding` stands, and its next operation begins with this decision."""

    lead: Tour  # the stops that it makes first
    at: int
    deciding: bool
    free: float  # as expected, and likewise the next two
    swapped: float
    load: float
    unloaded: float  # when it is free if all is damaged, and likewise the next
    least_load: float
    landed: float
    scouted: Tour  # what its drones have yet to look at


def riders_of(state: State, truck: Vehicle) -> list[Vehicle]:
    return [drone for drone in state.drones if drone.carrier == truck.number]


def outset_of(state: State, truck: Vehicle, chances: Floats) -> Outset:
    problem, own, riders = state.problem, type_of(state.problem, truck), riders_of(state, truck)
    aloft = [drone for drone in riders if drone.meet is not None]
    lead, at = _lead(state, truck, aloft), truck.node
    arrives = free = unloaded = truck.ready
    load = least_load = truck.load
    for stop in lead:
        leg, open_ = own.time(at, stop), stop in state.open
        service, demand = (open_ * needs.item(stop) for needs in (problem.service, problem.demand))
        if stop == own.base and own.unloaded(least_load):
            service, load, least_load = own.turnaround, own.capacity, own.capacity
        arrives, at, chance = free + leg, stop, chances.item(stop)
        free, unloaded = arrives + chance * service, unloaded + leg + service
        load, least_load = max(0.0, load - chance * demand), max(0.0, least_load - demand)
    landed, swapped = 0.0, state.time if at == truck.node and not truck.moving else arrives
    for drone in riders:
        flier, ready = type_of(problem, drone), drone.ready
        if drone.meet is not None:
            ready += time_along(flier, (drone.node, *drone.stops))
            landed = max(landed, ready)
            ready = max(ready, arrives if lead else 0.0) + flier.turnaround
        swapped = max(swapped, ready)
    scouted = tuple(
        stop for drone in aloft for stop in drone.stops if stop in state.unseen.difference(lead)
    )
    deciding = not truck.moving and not aloft
    expected = max(free, landed), swapped, load
    return Outset(lead, at, deciding, *expected, unloaded, least_load, landed, scouted)


def _lead(state: State, truck: Vehicle, aloft: list[Vehicle]) -> Tour:
    """Its leg, and its stops up to the last place where a drone is to meet it."""
    own, stops = type_of(state.problem, truck), truck.stops
    meetings = {drone.meet for drone in aloft if drone.meet is not None}
    sent = truck.moving and stops[:1] == (truck.node,)
    end = max([sent, *(stops.index(place) + 1 for place in meetings if place in stops)])
    if end == 1:
        return () if stops[0] == truck.node and not truck.moving else stops[:1]
    if not own.network.metric or own.base in stops[:end]:
        return stops[:end]
    return without_needless(own, truck.node, stops[:end], state.open | meetings)
