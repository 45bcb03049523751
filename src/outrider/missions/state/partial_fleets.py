"""Makes a valid fleet from some of a mission's vehicles, even if no truck is among them."""

from collections.abc import Iterable
from dataclasses import replace

from outrider.model.problem import Problem
from outrider.model.vehicles.fleet import Fleet, FleetVehicle

STAND_IN = FleetVehicle("truck-0", "truck")
"""The truck for a fleet that has none. It never sets out.

A problem needs a truck, since drones may cease to reach every village.
"""


def with_vehicles(
    fleet: Fleet, vehicles: Iterable[FleetVehicle], stand_in: FleetVehicle = STAND_IN
) -> Fleet:
    """Return the fleet with just these vehicles, and with `stand_in` if none is a truck.

    A carried drone whose truck is not among them is put on the first truck.
    """
    listed = tuple(vehicles)
    if not any(vehicle.kind == "truck" for vehicle in listed):
        listed = (stand_in, *listed)
    trucks = [vehicle.name for vehicle in listed if vehicle.kind == "truck"]
    listed = tuple(
        vehicle if vehicle.carrier in (None, *trucks) else replace(vehicle, carrier=trucks[0])
        for vehicle in listed
    )
    return replace(fleet, trucks=len(trucks), drones=len(listed) - len(trucks), vehicles=listed)


def with_drones(problem: Problem, drones: Iterable[FleetVehicle]) -> Problem:
    """Return the problem with just enough of a fleet to time the flights of these drones."""
    return problem.with_fleet(with_vehicles(problem.fleet, drones))
