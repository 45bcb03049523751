"""Gaps to the best-known values for min-max tours from several depots, at 10 s on one thread."""

import argparse
import csv
import json
import math
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from joblib import Parallel, delayed

import outrider
from benchmarks.common import shared, uniform
from benchmarks.minmax import RECORDS
from outrider import Fleet, FleetVehicle, Network, Place, Problem


class Case(NamedTuple):
    points: dict[str, tuple[float, float]]  # depots are D1, D2, …, and villages keep their numbers
    bases: list[str]  # by vehicle


def read(name: str) -> Case:
    lines = shared(f"multidepot/{name}.txt").read_text().splitlines()
    title, *rows = (line.split() for line in lines if line.strip())
    depots, villages = rows[: int(title[2])], rows[int(title[2]) :][: int(title[1])]
    points = {f"D{n}": (float(row[1]), float(row[2])) for n, row in enumerate(depots, start=1)}
    bases = [base for base, row in zip(points, depots, strict=True) for _ in range(int(row[3]))]
    points |= {str(n): (float(row[1]), float(row[2])) for n, row in enumerate(villages, start=1)}
    return Case(points, bases)


def recomputed(case: Case, routes: list[list[str]]) -> float:
    """Return the longest route's length, from the coordinates and with none of Outrider's code."""
    villages = sorted(name for name in case.points if not name.startswith("D"))
    if sorted(stop for route in routes for stop in route[1:-1]) != villages or any(
        {route[0], route[-1]} != {base} for route, base in zip(routes, case.bases, strict=True)
    ):
        raise ValueError("The routes do not visit every village once, from each vehicle's depot.")
    points = case.points
    return max(sum(math.dist(points[a], points[b]) for a, b in pairwise(route)) for route in routes)


def run(name: str, seconds: float, seed: int) -> list[list[str]]:
    case = read(name)
    problem = Problem(
        tuple(Place(id_, *at, depot=id_.startswith("D")) for id_, at in case.points.items()),
        Network.from_points(list(case.points.values())),
        Fleet.of(FleetVehicle(f"T{n}", "truck", base) for n, base in enumerate(case.bases)),
    )
    outrider.solve(uniform(30, Fleet(2, 0)), effort=0.01)  # loads the compiled code
    plan = outrider.solve(problem, time_limit=seconds, threads=1, seed=seed)
    return [[visit.node for visit in route.visits] for route in plan.routes]


def keep_record(name: str, value: float, routes: list[list[str]]) -> None:
    path = RECORDS / f"{name}.json"
    if not path.exists() or value < json.loads(path.read_text())["makespan"] - 1e-9:
        record = {"instance": name, "makespan": value, "routes": routes}
        path.write_text(json.dumps(record, separators=(",", ":")) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    with shared("multidepot/best_known.csv").open() as file:
        known = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    jobs = (delayed(run)(name, asked.seconds, asked.seed) for name in known)
    gaps = []
    for name, routes in zip(known, Parallel(-1, return_as="generator")(jobs), strict=True):
        value, note = recomputed(read(name), routes), ""
        gaps.append(100 * (value / known[name] - 1))
        if value < known[name] - 1e-3:
            keep_record(name, value, routes)
            note = f" (record: {value:.4f} < {known[name]})"
        print(f"{name:6} {gaps[-1]:6.2f}%{note}", flush=True)
    print(f"mean {fmean(gaps):.2f}%, worst {max(gaps):.2f}% on {len(gaps)} cases")


if __name__ == "__main__":
    main()
