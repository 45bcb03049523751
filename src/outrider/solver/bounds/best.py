"""Combines the lower bounds on the last return."""

from dataclasses import replace

from outrider.solver.bounds.held_karp import held_karp_bound
from outrider.solver.bounds.loads import radial_bound
from outrider.solver.bounds.round_trips import round_trip_bound
from outrider.solver.request import Request, types_of
from outrider.solver.settings import Deadline


def best_bound(request: Request, deadline: Deadline) -> float:
    """Return the highest lower bound on the last return that can be found by the deadline."""
    bound = max(round_trip_bound(request), radial_bound(request))
    vehicles = zip(request.starts, types_of(request), strict=True)
    trucks = tuple(start for start, vehicle in vehicles if vehicle.delivers)
    # The trucks must at least visit the villages that need them. That is a bound only on a metric
    # network: elsewhere, a stop that is left out may have been a shortcut.
    if request.truck_stops and len(trucks) < len(request.starts) and request.problem.network.metric:
        trucks_alone = replace(
            request, starts=trucks, villages=request.truck_stops, warm_start=None
        )
        bound = max(bound, held_karp_bound(trucks_alone, deadline.share(0.5)))
    return max(bound, held_karp_bound(request, deadline))
