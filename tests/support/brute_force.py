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


def _truck_outcomes(request, start, stops):
    """For each order and each choice of reloads: people times waits, last delivery and return."""
    places, own = request.problem.places, plain_vehicle(request.problem, start)
    choices = (False, True) if own.capacity < math.inf else (False,)
    for order, reloads in product(permutations(stops), product(choices, repeat=len(stops))):
        here, time, load = start.node, start.ready, min(start.load, own.capacity)
        waited = last = 0.0
        for village, reload in zip(order, reloads, strict=True):
            if reload:
                time += own.times[here][own.base] + own.turnaround
                here, load = own.base, own.capacity
            time, here = time + own.times[here][village], village
            if village not in request.intact:
                people = places[village].people
                waited += time * (1 if people is None else people)
                last = time = time + places[village].service
                load -= places[village].demand
                if load < -1e-9:
                    break
        else:
            yield waited, last, time + own.times[here][own.base]


def brute_force_arrivals(request):
    """The least value under the request's objective, and the soonest last return that has it."""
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
            least = [min(outcome[not waiting] for outcome in own) for own in shares]
            plans.append((sum(least) if waiting else max(least), shares))
    best = min(value for value, _ in plans)
    makespan = min(
        max(min(o[2] for o in own if waiting or o[1] <= best * (1 + 1e-11)) for own in shares)
        for value, shares in plans
        if value <= best * (1 + 1e-11)
    )
    people = [request.problem.places[v].people for v in served]
    everybody = sum(1 if own is None else own for own in people) if waiting else 1
    return best / (everybody or 1), makespan
