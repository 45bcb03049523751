"""The optimum by trying everything. It shares no code with the solvers."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product


def brute_force(request, passing=False):
    """With `passing`, vehicles may pass any place on their way; else each village is met once."""
    problem, fleet = request.problem, request.problem.fleet
    villages = sorted(request.villages)
    times = {
        "truck": problem.network.times.tolist(),
        "drone": ((problem.drone_network or problem.network).times / fleet.alpha).tolist(),
    }
    for matrix in times.values() if passing else ():
        for via, a, b in product(range(len(matrix)), repeat=3):
            matrix[a][b] = min(matrix[a][b], matrix[a][via] + matrix[via][b])

    @cache
    def shortest(kind, origin, own):
        paths = ([origin, *order, 0] for order in permutations(own))
        return min(sum(times[kind][a][b] for a, b in pairwise(path)) for path in paths)

    @cache
    def flight(origin, battery, own, first=False):
        best = math.inf
        for size in range(not first, len(own) + 1):
            for sortie in combinations(own, size):
                time, rest = (
                    shortest("drone", origin, sortie),
                    tuple(v for v in own if v not in sortie),
                )
                if time > battery * (1 + 1e-12) or (rest and fleet.endurance == math.inf):
                    continue
                later = fleet.swap_time + flight(0, fleet.endurance, rest) if rest else 0
                best = min(best, time + later)
        return best

    @cache
    def finish(start, own):
        if start.kind == "truck":
            service = sum(problem.places[v].service for v in own if v not in request.intact)
            return start.ready + service + shortest("truck", start.node, own)
        if any(v in request.for_trucks or problem.places[v].truck_only for v in own):
            return math.inf
        return start.ready + flight(start.node, start.battery, own, first=True)

    return min(
        max(
            finish(
                start,
                tuple(v for v, owner in zip(villages, owners, strict=True) if owner == number),
            )
            for number, start in enumerate(request.starts)
        )
        for owners in product(range(len(request.starts)), repeat=len(villages))
    )
