"""The optimum by trying everything. It shares no code with the solvers."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product
from types import SimpleNamespace


def plain_vehicle(problem, start, passing=False):
    fleet, drone = problem.fleet, start.kind == "drone"
    row = next((own for own in fleet.vehicles if own.name == start.name), None)
    row = row or SimpleNamespace(base=None, speed=None, capacity=None, endurance=None)
    network = (problem.drone_network if drone else None) or problem.network
    times = (network.times / (row.speed or (fleet.alpha if drone else 1))).tolist()
    for via, a, b in product(range(len(times)), repeat=3) if passing else ():
        times[a][b] = min(times[a][b], times[a][via] + times[via][b])
    capacity = math.inf if drone else row.capacity or fleet.capacity
    all_aid = sum(problem.places[village].demand for village in problem.villages)
    return SimpleNamespace(
        times=times,
        base=problem.ids.index(row.base) if row.base else 0,
        capacity=capacity if capacity <= all_aid else math.inf,
        endurance=row.endurance or fleet.endurance if drone else math.inf,
        turnaround=fleet.swap_time if drone else fleet.reload_time,
    )


def _finish(request, start, passing):
    """The function from a set of villages to this vehicle's soonest return."""
    places, own = request.problem.places, plain_vehicle(request.problem, start, passing)
    one_trip = own.capacity == own.endurance == math.inf

    @cache
    def shortest(origin, stops):
        paths = ([origin, *order, own.base] for order in permutations(stops))
        return min(sum(own.times[a][b] for a, b in pairwise(path)) for path in paths)

    @cache
    def trips(origin, battery, load, stops, first=False):
        best = math.inf
        for size in range(not first, len(stops) + 1):
            for trip in combinations(stops, size):
                time, rest = shortest(origin, trip), tuple(v for v in stops if v not in trip)
                aid = sum(places[v].demand for v in trip if v not in request.intact)
                if max(time / (battery or 1e-300), aid / (load or 1e-300)) > 1 + 1e-12:
                    continue
                if rest and not one_trip:
                    later = trips(own.base, own.endurance, own.capacity, rest)
                    best = min(best, time + own.turnaround + later)
                elif not rest:
                    best = min(best, time)
        return best

    @cache
    def finish(stops):
        load = min(start.load, own.capacity)
        time = start.ready + trips(start.node, start.battery, load, stops, first=True)
        if start.kind == "truck":
            return time + sum(places[v].service for v in stops if v not in request.intact)
        barred = any(v in request.for_trucks or places[v].truck_only for v in stops)
        return math.inf if barred else time

    return finish


def brute_force(request, passing=False):
    """With `passing`, vehicles may pass any place on their way; else each village is met once."""
    villages = sorted(request.villages)
    finishes = [_finish(request, start, passing) for start in request.starts]
    return min(
        max(
            finish(tuple(v for v, owner in zip(villages, owners, strict=True) if owner == number))
            for number, finish in enumerate(finishes)
        )
        for owners in product(range(len(finishes)), repeat=len(villages))
    )
