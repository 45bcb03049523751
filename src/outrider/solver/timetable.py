"""Turns a solver's tours into timed routes that list every place reached."""

from collections import Counter

from outrider.model.evaluator import stay, stop_at, travel, visit, waypoint
from outrider.model.plan import Route, Visit
from outrider.model.problem import vehicle_type
from outrider.model.trips import Tour, Tours
from outrider.solver.request import Request, Start


def timed_routes(request: Request, tours: Tours) -> tuple[Route, ...]:
    routes, counts = [], Counter[str]()
    for start, tour in zip(request.starts, tours, strict=True):
        counts[start.kind] += 1
        name = f"{start.kind}-{counts[start.kind]}"
        routes.append(Route(name, start.kind, _visits(request, start, tour)))
    return tuple(routes)


def _visits(request: Request, start: Start, tour: Tour) -> tuple[Visit, ...]:
    vehicle, ids = vehicle_type(request.problem, start.kind), request.problem.ids
    profile, at = vehicle.ordered, vehicle.position(start.node, start.ready, start.battery)
    times = [(start.node, at.arrived, at.ready)]
    for stop in (*tour, vehicle.base):
        while (passed := vehicle.network.step(at.trip.last, stop)) != stop:
            at = travel(profile, at, waypoint(passed))
            times.append((passed, at.arrived, at.ready))
        arrived = times.pop()[1] if stop == at.trip.last else None
        at = visit(profile, at, stop_at(stop, stay(profile, request.service(stop)), False))
        times.append((stop, at.arrived if arrived is None else arrived, at.ready))
    place, arrived, _ = times.pop()
    times.append((place, arrived, arrived))  # no swap follows the last return
    return tuple(Visit(ids[place], float(arrive), float(depart)) for place, arrive, depart in times)
