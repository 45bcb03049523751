"""Turns a solver's tours into timed routes that list every place reached."""

from outrider.model.plan import Route, Visit
from outrider.model.problem import DEPOT
from outrider.solver.request import Request, Start, Tour, Tours


def timed_routes(request: Request, tours: Tours) -> tuple[Route, ...]:
    routes = []
    counts = {"truck": 0, "drone": 0}
    for start, tour in zip(request.starts, tours, strict=True):
        counts[start.kind] += 1
        name = f"{start.kind}-{counts[start.kind]}"
        routes.append(Route(name, start.kind, _visits(request, start, tour)))
    return tuple(routes)


def _visits(request: Request, start: Start, tour: Tour) -> tuple[Visit, ...]:
    problem = request.problem
    network = problem.network_of(start.kind)
    node, clock = start.node, start.ready
    visits = [Visit(problem.ids[node], clock, clock)]
    for position, stop in enumerate((*tour, DEPOT)):
        while node != stop:
            reached = network.step(node, stop)
            clock += problem.time(start.kind, node, reached)
            node = reached
            visits.append(Visit(problem.ids[node], clock, clock))
        if start.kind == "truck":
            clock += request.service(stop)
        elif stop == DEPOT and position < len(tour):
            clock += problem.fleet.swap_time
        visits[-1] = visits[-1]._replace(depart=clock)
    return tuple(visits)
