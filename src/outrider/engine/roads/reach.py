"""What becomes of an operation's work, its orders and its carried drones when a way closes."""

from dataclasses import replace

from outrider.engine.carrying import CarriedDrone, link_carriers
from outrider.engine.looks import send_to_look
from outrider.engine.operation import Operation
from outrider.model.plans.measures import first_looks
from outrider.model.plans.plan import Route
from outrider.model.problem import cut_off, only_to_look_at, waypoints
from outrider.model.vehicles.evaluator import fits
from outrider.model.vehicles.shifts import is_within_shift
from outrider.solver.dispatch import Solver


def keep_within_reach(operation: Operation) -> list[Route]:
    """Take the villages that are cut off out of the work, and what a truck cannot reach off its list.

    Return the routes of the carried drones that are left behind, and so leave the operation.
    """
    lost = cut_off(operation.problem)
    operation.unseen, operation.damaged = operation.unseen - lost, operation.damaged - lost
    operation.found -= lost
    operation.lacking = {v: aid for v, aid in operation.lacking.items() if v not in lost}
    for truck in (mover for mover in operation.movers if mover.type.delivers):
        if not truck.type.out_of_range.isdisjoint(truck.stops):
            stops = (stop for stop in truck.stops if stop not in truck.type.out_of_range)
            truck.order(stops, 0.0, operation.time)
    operation.drop_needless_stops(kept=operation.to_look_at | waypoints(operation.problem))
    drones = [mover for mover in operation.movers if isinstance(mover, CarriedDrone)]
    parted = [drone for drone in drones if drone.meet in drone.truck.type.out_of_range]
    return [_leave(operation, drone) for drone in parted if not _rejoin(drone, operation.time)]


def _rejoin(drone: CarriedDrone, now: float) -> bool:
    """Send a drone to its truck's next place if its battery and its shift allow. Return whether they do."""
    truck, vehicle, leaves = drone.truck, drone.type, max(drone.ready, now)
    flight = vehicle.time(drone.node, truck.node)
    flight += vehicle.landing_delay(drone.launched_at, (drone.node, truck.node))
    takeoff = drone.visits[drone.left_at].depart
    if not fits(vehicle.order_profile, leaves + flight - takeoff, 0, 0.0):
        return False
    if vehicle.has_shifts and not is_within_shift(
        vehicle.shifts, takeoff, leaves + flight - takeoff
    ):
        return False
    drone.order((truck.node,), 0.0, now)
    if truck.moving and truck.stops[:1] != (truck.node,):
        truck.order((truck.node, *truck.stops), 0.0, now)
    return True


def _leave(operation: Operation, drone: CarriedDrone) -> Route:
    """Take out of the operation a drone that lands where no truck can fetch it, and return its route."""
    drone.end_sortie_alone(operation.time)
    fleet = operation.problem.fleet
    others = tuple(vehicle for vehicle in fleet.vehicles if vehicle.name != drone.name)
    fewer = replace(fleet, drones=fleet.drones - 1, vehicles=others)
    operation.problem, operation.replan = operation.problem.with_fleet(fewer), "vehicles"
    operation.movers = [mover for mover in operation.movers if mover is not drone]
    for mover in operation.movers:
        mover.use_problem(operation.problem)
    link_carriers(operation.movers)
    return drone.route()


def look_at_cut_off(operation: Operation, villages: frozenset[int], solver: Solver) -> None:
    """Have drones look at these unseen `villages`, which have just been found to be cut off."""
    problem = operation.problem
    unseen = (operation.to_look_at | villages).difference(first_looks(problem, operation.plan()))
    operation.to_look_at = unseen & only_to_look_at(problem)
    if operation.to_look_at & villages:
        send_to_look(operation.state(), operation.movers, operation.to_look_at, solver)
