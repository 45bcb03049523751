"""The optimum by trying everything. It shares no code with the solvers."""

import math
from functools import cache
from itertools import pairwise, permutations, product


def brute_force(request):
    problem, fleet = request.problem, request.problem.fleet
    villages = sorted(request.villages)

    def length(kind, path):
        network = (
            problem.drone_network if kind == "drone" and problem.drone_network else problem.network
        )
        return sum(network.times[a, b] for a, b in pairwise(path)) / (
            fleet.alpha if kind == "drone" else 1
        )

    def flight(start, order):
        best = math.inf
        for swaps in (
            product([False, True], repeat=len(order))
            if fleet.endurance < math.inf
            else [[False] * len(order)]
        ):
            sorties = [[start.node]]
            for village, swap in zip(order, swaps, strict=True):
                sorties += [[0]] * swap
                sorties[-1].append(village)
            times = [length("drone", [*sortie, 0]) for sortie in sorties]
            if times[0] <= start.battery * (1 + 1e-12) and max(
                times[1:], default=0
            ) <= fleet.endurance * (1 + 1e-12):
                best = min(best, sum(times) + fleet.swap_time * sum(swaps))
        return best

    @cache
    def finish(start, own):
        if start.kind == "truck":
            service = sum(problem.places[v].service for v in own if v not in request.intact)
            return (
                start.ready
                + service
                + min(length("truck", [start.node, *order, 0]) for order in permutations(own))
            )
        if any(v in request.for_trucks or problem.places[v].truck_only for v in own):
            return math.inf
        return start.ready + min(flight(start, order) for order in permutations(own))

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
