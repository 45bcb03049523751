"""Finds the optimum by trying everything. It shares no code with the solvers."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product
from types import SimpleNamespace


def plain_vehicle(problem, start, passing=False):
    fleet, drone = problem.fleet, start.kind == "drone"
    row = next((vehicle for vehicle in fleet.vehicles if vehicle.name == start.name), None)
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
    """Return a function that gives this vehicle's soonest return from a set of villages."""
    places, vehicle = request.problem.places, plain_vehicle(request.problem, start, passing)
    one_trip = vehicle.capacity == vehicle.endurance == math.inf

    @cache
    def shortest(origin, stops):
        paths = ([origin, *order, vehicle.base] for order in permutations(stops))
        return min(sum(vehicle.times[a][b] for a, b in pairwise(path)) for path in paths)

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
                    later = trips(vehicle.base, vehicle.endurance, vehicle.capacity, rest)
                    best = min(best, time + vehicle.turnaround + later)
                elif not rest:
                    best = min(best, time)
        return best

    @cache
    def finish(stops):
        load = min(start.load, vehicle.capacity)
        time = start.ready + trips(start.node, start.battery, load, stops, first=True)
        if start.kind == "truck":
            return time + sum(places[v].service for v in stops if v not in request.intact)
        barred = any(v in request.for_trucks or places[v].truck_only for v in stops)
        return math.inf if barred else time

    return finish


def brute_force(request, passing=False):
    """Return the least makespan of the request.

    With `passing`, vehicles may pass any place on their way. Otherwise each village is met once.
    """
    villages = sorted(request.villages)
    finishes = [_finish(request, start, passing) for start in request.starts]
    return min(
        max(
            finish(tuple(v for v, owner in zip(villages, owners, strict=True) if owner == number))
            for number, finish in enumerate(finishes)
        )
        for owners in product(range(len(finishes)), repeat=len(villages))
    )


def _truck_outcomes(request, start, stops):
    """Yield the truck's outcome for each order of the stops and each choice of reloads.

    An outcome is the sum of people times waits, the last delivery, and the time of return.
    """
    places, truck = request.problem.places, plain_vehicle(request.problem, start)
    choices = (False, True) if truck.capacity < math.inf else (False,)
    for order, reloads in product(permutations(stops), product(choices, repeat=len(stops))):
        here, time, load = start.node, start.ready, min(start.load, truck.capacity)
        waited = last = 0.0
        for village, reload in zip(order, reloads, strict=True):
            if reload:
                time += truck.times[here][truck.base] + truck.turnaround
                here, load = truck.base, truck.capacity
            time, here = time + truck.times[here][village], village
            if village not in request.intact:
                people = places[village].people
                waited += time * (1 if people is None else people)
                last = time = time + places[village].service
                load -= places[village].demand
                if load < -1e-9:
                    break
        else:
            yield waited, last, time + truck.times[here][truck.base]


def brute_force_arrivals(request):
    """Return the least value of the request's objective, and the soonest last return with it."""
    villages, served = sorted(request.villages), request.villages - request.intact
    flights = [_finish(request, start, False) for start in request.starts]

    @cache
    def outcomes(number, stops):
        if (start := request.starts[number]).kind == "truck":
            found = sorted({*_truck_outcomes(request, start, stops)})
            return [o for o in found if not waiting or o[0] <= found[0][0] * (1 + 1e-11)]
        return [(0.0, 0.0, flights[number](stops))] * (flights[number](stops) < math.inf)

    waiting, plans = request.objective == "waiting", []
    for owners in product(range(len(flights)), repeat=len(villages)):
        shares = [
            outcomes(n, tuple(v for v, owner in zip(villages, owners, strict=True) if owner == n))
            for n in range(len(flights))
        ]
        if all(shares):
            least = [min(outcome[not waiting] for outcome in share) for share in shares]
            plans.append((sum(least) if waiting else max(least), shares))
    best = min(value for value, _ in plans)
    makespan = min(
        max(min(o[2] for o in share if waiting or o[1] <= best * (1 + 1e-11)) for share in shares)
        for value, shares in plans
        if value <= best * (1 + 1e-11)
    )
    people = [request.problem.places[v].people for v in served]
    everybody = sum(1 if count is None else count for count in people) if waiting else 1
    return best / (everybody or 1), makespan
