"""`solve` under waiting and last-delivery against the best known values, on one thread each."""

import argparse
import csv
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from statistics import fmean

import numpy as np
from joblib import Parallel, delayed

import outrider
from benchmarks.common import shared, uniform
from outrider import Fleet, Network, Place, Problem
from outrider.solver.dispatch import solve
from outrider.solver.request import Request
from outrider.solver.settings import Settings

SETS = {"latency": "waiting", "cumulative": "waiting", "last-arrival": "last-delivery"}
_NEVER = 1e6  # a time that no good plan spends


def read(folder: str, row: dict[str, str]) -> Problem:
    with warnings.catch_warnings(action="ignore"):
        if folder != "latency":
            path, trucks = shared(f"{folder}/{row['instance']}.vrp"), int(row["vehicles"])
            options = {"trucks": trucks, "drones": 0, "reload_time": _NEVER, "service_time": 0}
            return outrider.read(path, objective=SETS[folder], **options).problem
        problem = outrider.read(shared(f"latency/{row['instance']}.tsp")).problem
    # The published sum counts the return. So a copy of the depot is a village that none can leave.
    order = [*range(len(problem.places)), 0]
    times = problem.network.times[np.ix_(order, order)]
    times[-1, 1:-1] = _NEVER
    places = (*problem.places, Place("return"))
    return Problem(places, Network(times), Fleet(1, 0), objective="waiting")


def recomputed(problem: Problem, tours: Sequence[Sequence[int]]) -> float:
    """Return the sum of arrivals, or the last one, from the matrix and with no solver's code."""
    if sorted(stop for tour in tours for stop in tour) != sorted(problem.villages):
        raise ValueError("The routes do not visit every village once, in one trip each.")
    if any(problem.demand[list(tour)].sum() > problem.fleet.capacity for tour in tours):
        raise ValueError("A truck is overloaded.")
    legs = [[problem.network.times[leg] for leg in pairwise((0, *tour))] for tour in tours]
    arrivals = [time for tour_legs in legs for time in accumulate(tour_legs)]
    return float(sum(arrivals) if problem.objective == "waiting" else max(arrivals))


def run(folder: str, row: dict[str, str], seconds: float, seed: int) -> tuple[float, float]:
    """Solve one instance, and return its value, and the lower bound as a share of that."""
    problem = read(folder, row)
    outrider.solve(
        replace(uniform(30, Fleet(2, 0)), objective="waiting"), effort=0.01
    )  # loads code
    found = solve(Request.from_depot(problem), Settings(time_limit=seconds, threads=1, seed=seed))
    return recomputed(problem, found.tours), found.lower_bound / found.value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    for folder in asked.sets:
        with shared(f"{folder}/best_known.csv").open() as file:
            rows = list(csv.DictReader(file))
        found = Parallel(-1)(delayed(run)(folder, row, asked.seconds, asked.seed) for row in rows)
        gaps = {
            row["instance"]: 100 * (value / float(row["best_known"]) - 1)
            for row, (value, _) in zip(rows, found, strict=True)
        }
        print(", ".join(f"{name} {gap:.2f}%" for name, gap in gaps.items() if abs(gap) >= 0.005))
        print(
            f"{folder}: mean {fmean(gaps.values()):.3f}%, worst {max(gaps.values()):.2f}% on "
            f"{len(gaps)} cases; the bound is {fmean(share for _, share in found):.0%} of the value",
            flush=True,
        )


if __name__ == "__main__":
    main()
