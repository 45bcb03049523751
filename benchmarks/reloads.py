"""Makespans with reloads: ours at 10 s beside PyVRP's at 60 s, each on one thread.

PyVRP minimises distance, so it bisects on a limit to each route's duration, and goes on from its
last plan at each step. Needs `pip install '.[benchmark]'`.
"""

import argparse
import math
import warnings
from itertools import pairwise
from statistics import fmean

import numpy as np
from joblib import Parallel, delayed

import outrider
from benchmarks.common import uniform
from outrider import Fleet, FleetVehicle, Network, Place, Problem

CASES = 20
_STEPS = 10  # of the bisection, after which the interval is below 0.1%
_SCALE = 100  # PyVRP's whole numbers, in each unit of time

Routes = list[list[int]]  # by truck: its stops, with its base wherever it reloads


def case(number: int, seed: int = 0) -> Problem:
    """Draw a problem of 50 to 400 villages, scattered or in clusters, and 1 to 3 depots.

    In every second case the trucks differ in speed and capacity.
    """
    random = np.random.default_rng([seed, number])
    villages = round(50 * 8 ** (number / (CASES - 1)))
    depots, trucks = 1 + number % 3, int(random.integers(3, 9))
    points = 1000 * random.random((depots + villages, 2))
    if number // 2 % 2:
        centres = 1000 * random.random((6, 2))
        points[depots:] = random.normal(centres[random.integers(6, size=villages)], 70)
    demands = random.integers(1, 21, len(points))
    usual = demands[depots:].sum() / trucks / random.uniform(2, 5)  # so many trips for each truck
    vehicles = [
        FleetVehicle(
            f"T{n}",
            "truck",
            str(n % depots),
            float(random.choice([0.8, 1, 1.25])) if number % 2 else 1.0,
            max(20, round(usual * (random.choice([0.6, 1, 1.4]) if number % 2 else 1))),
        )
        for n in range(trucks)
    ]
    service = float(random.choice([0, 10]))
    places = tuple(
        Place(str(n), x, y, service, demand=float(demand))
        for n, ((x, y), demand) in enumerate(zip(points.tolist(), demands, strict=True))
    )
    fleet = Fleet.of(vehicles, reload_time=float(random.choice([0, 30])))
    return Problem(places, Network.from_points(points), fleet)


def recomputed(problem: Problem, routes: Routes) -> float:
    """Return the makespan, from the coordinates and with none of Outrider's arithmetic."""
    places, finishes, served = problem.places, [], []
    for truck, stops in zip(problem.fleet.vehicles, routes, strict=True):
        base, time, load = int(truck.base or 0), 0.0, 0.0
        for a, b in pairwise([base, *stops, base]):
            way = math.hypot(places[a].x - places[b].x, places[a].y - places[b].y)
            time += way / truck.speed + (places[b].service if b != base else 0)
            load = load + places[b].demand if b != base else 0
            if load > truck.capacity:
                raise ValueError(f"{truck.name} is overloaded.")
        finishes.append(time + problem.fleet.reload_time * stops.count(base))
        served += [stop for stop in stops if stop != base]
    if sorted(served) != sorted(problem.villages):
        raise ValueError("The routes do not serve every village once.")
    return max(finishes)


def ours(problem: Problem, seconds: float) -> float:
    outrider.solve(uniform(30, Fleet(2, 0)), effort=0.01)  # loads the compiled code
    plan = outrider.solve(problem, time_limit=seconds, threads=1)
    return recomputed(problem, [[int(v.node) for v in route.visits[1:-1]] for route in plan.routes])


def pyvrp(problem: Problem, seconds: float) -> float:
    from pyvrp import Route, Solution, solve
    from pyvrp.stop import MaxRuntime

    warnings.simplefilter("ignore")  # it warns whenever a limit proves too low
    trucks, clients = problem.fleet.vehicles, sorted(problem.villages)
    low, high, last = 0.0, math.inf, []
    for step in range(_STEPS):
        limit = min((low + high) / 2, 1.15 * low) if step else math.inf
        data = _pyvrp_data(problem, limit)
        start = Solution(data, [Route(data, *route) for route in last]) if step else None
        stop = MaxRuntime(seconds / _STEPS)
        found = solve(data, stop, seed=step, collect_stats=False, initial_solution=start).best
        if not step:
            low = found.distance() / _SCALE / sum(truck.speed for truck in trucks)
            low += problem.service.sum() / len(trucks)
        if not found.is_feasible():
            low = limit if step else low
            if step:
                continue
        last, routes = [], [[] for _ in trucks]
        for route in found.routes():
            inner = list(route)[1:-1]
            last.append((inner, route.vehicle_type()))
            routes[route.vehicle_type()] = [
                stop.idx if stop.is_depot() else clients[stop.idx] for stop in inner
            ]
        if found.is_feasible():
            high = min(high, recomputed(problem, routes))
            low = min(low, 0.995 * high)  # a step that failed may only have lacked time
    return high


def _pyvrp_data(problem: Problem, limit: float) -> object:
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType

    places, trucks = problem.places, problem.fleet.vehicles
    reload = round(_SCALE * problem.fleet.reload_time)
    # It loads before the first trip too, so the limit allows for that.
    shift = {"shift_duration": round(_SCALE * limit) + reload} if limit < math.inf else {}
    lengths = _SCALE * problem.network.times
    return ProblemData(
        [Location(place.x, place.y) for place in places],
        [
            Client(n, [round(_SCALE * places[n].demand)], [], round(_SCALE * places[n].service))
            for n in sorted(problem.villages)
        ],
        [Depot(n, service_duration=reload) for n in range(len(places) - len(problem.villages))],
        [
            VehicleType(
                capacity=[round(_SCALE * truck.capacity)],
                start_depot=int(truck.base),
                end_depot=int(truck.base),
                reload_depots=[int(truck.base)],
                profile=number,
                **shift,
            )
            for number, truck in enumerate(trucks)
        ],
        [np.rint(lengths).astype(np.int64) for _ in trucks],
        [np.rint(lengths / truck.speed).astype(np.int64) for truck in trucks],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the cases")
    seed = parser.parse_args().seed
    problems = [case(number, seed) for number in range(CASES)]
    jobs = (
        delayed(run)(problem, time)
        for problem in problems
        for run, time in ((pyvrp, 60), (ours, 10))
    )
    results, gaps = Parallel(-1, return_as="generator")(jobs), []
    for problem in problems:
        theirs, makespan = next(results), next(results)
        gaps.append(100 * (makespan / theirs - 1))
        size = f"{len(problem.villages)} villages, {problem.fleet.trucks} trucks"
        print(
            f"{size:23} PyVRP {theirs:8.1f}  Outrider {makespan:8.1f}  {gaps[-1]:+.2f}%", flush=True
        )
    ahead = sum(gap < 0 for gap in gaps)
    print(
        f"mean {fmean(gaps):+.2f}%, from {min(gaps):+.2f}% to {max(gaps):+.2f}%; lower on {ahead}"
    )


if __name__ == "__main__":
    main()
