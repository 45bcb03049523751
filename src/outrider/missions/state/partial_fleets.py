"""Fleets of some of a mission's vehicles, which may lack a truck."""

from collections.abc import Iterable
from dataclasses import replace

from outrider.model.fleet import Fleet, FleetVehicle
from outrider.model.problem import Problem

STAND_IN = FleetVehicle("truck-0", "truck")
"""It never sets out. A problem needs a truck, since drones may cease to reach every village."""


def with_vehicles(
    fleet: Fleet, vehicles: Iterable[FleetVehicle], stand_in: FleetVehicle = STAND_IN
) -> Fleet:
    listed = tuple(vehicles)
    if not any(own.kind == "truck" for own in listed):
        listed = (stand_in, *listed)
    trucks = [own.name for own in listed if own.kind == "truck"]
    listed = tuple(
        own if own.carrier in (None, *trucks) else replace(own, carrier=trucks[0]) for own in listed
    )
    return replace(fleet, trucks=len(trucks), drones=len(listed) - len(trucks), vehicles=listed)


def with_drones(problem: Problem, drones: Iterable[FleetVehicle]) -> Problem:
    """Enough of a fleet to time their flights."""
    return problem.with_fleet(with_vehicles(problem.fleet, drones))
