"""Turns a solver's tours into timed routes that list every place reached."""

from collections import Counter
from collections.abc import Sequence

from outrider.model.plans.plan import Route, Visit
from outrider.model.vehicles.step import step, travel
from outrider.model.vehicles.trips import Tour
from outrider.solver.request import Request, Solution, Start, amounts_along, needs_of, type_of


def timed_routes(request: Request, solution: Solution) -> tuple[Route, ...]:
    """Return a named, timed route for each of the tours, with the places passed on the way."""
    routes, counts = [], Counter[str]()
    amounts = solution.amounts or amounts_along(request, solution.tours)
    for start, tour, left in zip(request.starts, solution.tours, amounts, strict=True):
        counts[start.kind] += 1
        name = start.name or f"{start.kind}-{counts[start.kind]}"
        routes.append(Route(name, start.kind, _visits(request, start, tour, left)))
    return tuple(routes)


def _visits(
    request: Request, start: Start, tour: Tour, amounts: Sequence[float]
) -> tuple[Visit, ...]:
    vehicle = type_of(request.problem, start)
    ids = request.problem.ids
    needs = needs_of(request)
    profile = vehicle.order_profile
    position = vehicle.position(start.node, start.ready, start.battery, start.load)
    # Each row holds a place, the arrival, the departure, and the amount delivered.
    times = [(start.node, position.arrived, position.ready, 0.0)]
    for stop, demand in zip((*tour, vehicle.base), (*amounts, 0.0), strict=True):
        while (passed := vehicle.network.step(position.place, stop)) != stop:
            position = travel(profile, position, passed)
            times.append((passed, position.arrived, position.ready, 0.0))
        arrived = times.pop()[1] if stop == position.place else None
        position = step(profile, position, stop, needs.service.item(stop), demand)
        times.append(
            (stop, position.arrived if arrived is None else arrived, position.ready, demand)
        )
    place, arrived, *_ = times.pop()
    times.append((place, arrived, arrived, 0.0))  # no turnaround follows the last return
    return tuple(
        Visit(ids[place], float(arrive), float(depart), delivered=delivered)
        for place, arrive, depart, delivered in times
    )
