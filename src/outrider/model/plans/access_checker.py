"""The checker's rules on where each truck may go. They read the fleet and the places themselves."""

import math
from collections.abc import Iterator

from outrider.model.plans.plan import Route
from outrider.model.problem import DEPOT, Problem, vehicle_type
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.fleet import FleetVehicle, build_of

_UNLISTED = FleetVehicle("unlisted", "truck")
_SURELY = 1 + 1e-12  # a trip within this factor of the endurance fits, however it is added up


def _listed(problem: Problem, name: str) -> FleetVehicle:
    return next((truck for truck in problem.fleet.vehicles if truck.name == name), _UNLISTED)


def ways_of(problem: Problem, name: str) -> Network:
    """Return the network that was given for the truck or helicopter of this name."""
    return problem.networks.get(build_of(_listed(problem, name)), problem.network)


def access_faults(problem: Problem, route: Route) -> Iterator[str]:
    """Yield a fault for each visit to a village that bars the vehicle, or where it cannot land."""
    truck = _listed(problem, route.vehicle)
    for visit in route.visits:
        village = problem.index[visit.node]
        if not _may_enter(problem, truck, village):
            yield f"{route.vehicle} drives to {visit.node!r}, whose access bars it."
        if visit.delivered and truck.flies and problem.places[village].no_landing:
            yield f"{route.vehicle} unloads at {visit.node!r}, where it cannot land."


def _may_enter(problem: Problem, truck: FleetVehicle, village: int) -> bool:
    place = problem.places[village]
    if truck.flies or village not in problem.villages:
        return True
    heaviest = math.inf if place.max_weight is None else place.max_weight
    is_light_enough = (truck.weight or problem.fleet.truck_weight) <= heaviest
    return is_light_enough and (truck.off_road or not place.off_road_only)


def can_serve(problem: Problem, name: str, village: int) -> bool:
    """Return whether the truck or helicopter of this name can go to the village, unload and return."""
    truck, place = _listed(problem, name), problem.places[village]
    base, network = (
        DEPOT if truck.base is None else problem.index[truck.base],
        ways_of(problem, name),
    )
    there_and_back = network.times.item(base, village) + network.times.item(village, base)
    if there_and_back >= NO_WAY or not _may_enter(problem, truck, village):
        return False
    if not truck.flies:
        return network.edges is None or village in _joined_to(problem, truck, base, network)
    usable = (truck.endurance or math.inf) * (100 - (problem.fleet.battery_reserve or 0)) / 100
    longest = min(usable, vehicle_type(problem, "truck", name).working_day) * _SURELY
    trip = there_and_back / (truck.speed or 1.0) + place.service
    return trip <= longest and longest > 0 and not place.no_landing


def _joined_to(problem: Problem, truck: FleetVehicle, base: int, graph: Network) -> set[int]:
    """Return the places that the graph's edges lead to through villages that admit the truck."""
    passable = (edge for edge, length in (graph.edges or {}).items() if length < NO_WAY)
    edges = [edge for edge in passable if _may_enter(problem, truck, edge[1])]
    reached = {base}
    while further := {b for a, b in edges if a in reached} - reached:
        reached |= further
    return reached
