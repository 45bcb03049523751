"""Solves a request exactly from subset tables, or refuses it for want of memory."""

import math

from outrider.model.vehicles.trips import Tour
from outrider.solver.dp.memory import check_memory
from outrider.solver.dp.partition import partition
from outrider.solver.dp.table import known_table, table_bytes, table_for
from outrider.solver.dp.vehicle import VehicleCosts
from outrider.solver.request import Request, Solution, has_trips, types_of
from outrider.solver.settings import Deadline, OutOfTimeError, Settings


def solve_dp(request: Request, settings: Settings, deadline: Deadline) -> Solution:
    """Return optimal tours for the last return, with the least total time among those.

    Raises `TooLargeError` if there is too little memory, and `OutOfTimeError` if the deadline
    passes during long work.
    """
    _check_memory(request)
    types = types_of(request)
    tables = {
        vehicle_type: table_for(vehicle_type, request.stops, settings, deadline)
        for vehicle_type in set(types)
    }
    if len(request.starts) == 1 and not has_trips(request):
        tour = tables[types[0]].path(request.starts[0].node, request.stops)
        return Solution.of(request, (tour,), math.inf, "dp")

    def checkpoint(done: float) -> None:
        settings.report("Sharing out the villages", done)
        if deadline.passed:
            raise OutOfTimeError

    distinct_costs: dict[object, VehicleCosts] = {}
    vehicles, settled = [], _settled_villages(request)
    for start, vehicle in zip(request.starts, types, strict=True):
        key = tuple(start), start.load, vehicle  # whatever its name
        if key not in distinct_costs:
            distinct_costs[key] = VehicleCosts(request, start, tables[vehicle], checkpoint, settled)
        vehicles.append(distinct_costs[key])
    subsets = partition([vehicle.finishes for vehicle in vehicles], checkpoint)
    tours = tuple(vehicle.tour(subset) for vehicle, subset in zip(vehicles, subsets, strict=True))
    return Solution.of(request, tours, math.inf, "dp")


def _settled_villages(request: Request) -> Tour:
    """Return the villages that need a truck, if they can be given to one beforehand.

    They can if there is only one truck, and it is at its base and has no limit on its trips. Each
    such village halves the number of subsets to share out.
    """
    pairs = zip(request.starts, types_of(request), strict=True)
    trucks = [(start, vehicle) for start, vehicle in pairs if vehicle.delivers]
    if len(trucks) != 1 or trucks[0][1].limited or trucks[0][0].node != trucks[0][1].base:
        return ()
    return tuple(sorted(request.truck_stops))


def _check_memory(request: Request) -> None:
    size = len(request.stops)
    sharing = {(vehicle.network, vehicle.base): vehicle for vehicle in types_of(request)}
    missing = sum(known_table(vehicle, request.stops) is None for vehicle in sharing.values())
    arrays = len(request.starts) + len(set(request.starts)) * (4 if has_trips(request) else 1) + 3
    check_memory(missing * table_bytes(size) + (8 * arrays << size), size)
