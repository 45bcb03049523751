"""Seeded scenarios aimed at the battery rule, and all that must hold on them.

The endurance is that of a real sortie, exactly or within rounding, and most drone matrices break
the triangle inequality. Only the public interface is used, so any release can be put to this.
"""

from itertools import pairwise

import numpy as np

import outrider
from outrider import Fleet, Network, Place, Problem, Request
from tests.support.brute_force import brute_force
from tests.support.instances import ALL_SHAPES, random_network

SLACK = 1 + 1e-8
MOST_BRUTE_FORCED = 6  # villages
OFF_BY = [0.0] * 8 + [sign * 10.0**-digits for sign in (-1, 1) for digits in (6, 9, 10, 12)]


def one_way_rings(size, random):
    """Return a network with a few quick rings through the depot, and the first of those rings.

    Every other leg is slow.
    """
    times = random.integers(20, 60, (size, size)).astype(float)
    rings = [
        [0, *random.permutation(np.arange(1, size))[: random.integers(1, size)], 0]
        for _ in range(3)
    ]
    for ring in rings:
        times[ring[:-1], ring[1:]] = random.integers(0, 60, len(ring) - 1) / 10
    return Network.from_matrix(times), rings[0]


def tight_scenario(seed, most_villages=8):
    random = np.random.default_rng([11, seed])
    size = int(random.integers(3, most_villages + 2))
    network = random_network(random.choice(ALL_SHAPES), size, random)
    unit = network.times.mean() or 1.0
    sortie = [0, *random.permutation(np.arange(1, size))[: random.integers(1, 5)], 0]
    style = random.choice(["shared", "shared", "points", "matrix", "rings", "rings"])
    flown = None
    if style == "rings":
        flown, sortie = one_way_rings(size, random)
        flown = Network.from_matrix(flown.times * unit / 10)
    elif style != "shared":
        flown = Network.from_matrix(2 * unit * random_network(style, size, random).times)
    trucks, alpha = int(random.choice([1, 1, 2])), float(random.choice([0.7, 1, 1.25, 1.5, 3]))
    if style != "rings" and random.random() < 0.5:  # as Regretless would fly it
        alone = Problem([Place(str(n)) for n in range(size)], network, Fleet(trucks, 0))
        tour = max(outrider.Solver().solve(Request.from_depot(alone)).tours, key=len)
        sortie = [0, *tour[:: random.choice([-1, 1])][: random.integers(1, 5)], 0]
    legs = [(flown or network).times[a, b] for a, b in pairwise(sortie)]
    length = sum(leg / alpha for leg in legs) if random.random() < 0.5 else sum(legs) / alpha
    endurance = float(length * (1 + random.choice(OFF_BY))) or unit
    swap_time = float(unit * random.choice([0, 0.1, 1]))
    service, no_fly = unit * random.choice([0, 0, 0.3]), random.choice([0, 0, 0.2])
    places = [
        Place(f"p{n}", service=float(service), truck_only=bool(n and random.random() < no_fly))
        for n in range(size)
    ]
    fleet = Fleet(trucks, int(random.choice([1, 1, 2, 3])), alpha, endurance, swap_time)
    problem = Problem(places, network, fleet, flown)
    return problem.sample_damage(float(random.choice([0, 0, 0.3, 0.7])), seed=seed)


def faults(scenario, seed=0, effort=0.1):
    """Return each plan that the checker rejects, each broken promise, and each false bound."""
    result = outrider.compare(scenario, seed=seed, effort=effort, threads=1)
    solved = {
        method: outrider.solve(
            scenario, full_information=True, method=method, effort=effort, threads=1
        )
        for method in ("dp", "search")
    }
    plans = {run.policy: run for run in result.policies} | solved | {"optimum": result.optimum}
    found = [
        f"{name}: {fault}"
        for name, plan in plans.items()
        for fault in outrider.check(scenario, plan)
    ]
    for name in ("regretless", "adaptive"):
        if result[name].makespan > result["truck-only"].makespan * SLACK:
            found.append(f"{name} ends later than truck-only")

    once, passing = solved["dp"].makespan, min(plan.makespan for plan in plans.values())
    fleet = scenario.problem.fleet
    if len(scenario.problem.villages) <= MOST_BRUTE_FORCED - (fleet.trucks + fleet.drones > 3):
        request = Request.full_information(scenario)
        once = min(once, brute_force(request))
        passing = min(passing, brute_force(request, passing=True))
    once = min(once, solved["search"].makespan)
    for name, plan, best in (
        ("dp", solved["dp"], once),
        ("search", solved["search"], once),
        ("compare", result.optimum, passing),
    ):
        if (plan.makespan if plan.optimal else plan.lower_bound) > best * SLACK:
            found.append(f"{name} has a bound of {plan.lower_bound}, but a plan takes {best}")
    return found
